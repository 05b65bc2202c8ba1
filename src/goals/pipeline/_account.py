"""What a run says of itself: which verdicts are illustrative, its page, and its closing lines."""

import csv
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import jinja2

from goals.ground._types import Settings
from goals.pipeline._config import stage_scenarios
from goals.pipeline._sizes import design_shape
from goals.pipeline._studies import Study

# By stage: its tables, and the paper's replicates, samples and features.
PAPER_SIZES = {
    "comparison": (("auc", "auc_differences", "auc_replicates", "timings"), (100, 2938, 5747)),
    "proof_of_concept": (("proof_of_concept",), (100, 2000, 25)),
    "local_example": (("local_example",), (1, 2000, 25)),
    "pairs": (("pairs",), (100, 2000, 25)),
}
# By stage: its figure, and that figure's title.
FIGURES = {
    "proof_of_concept": ("fig1", "Global scores in small simulations (the paper's Figure 1)"),
    "local_example": ("fig2", "Local scores in two populations (the paper's Figure 2)"),
    "comparison": ("fig3", "How well each method ranks causes (the paper's Figure 3)"),
    "pairs": ("pairs", "Scores of pairs (ours)"),
    "learnt_weights": ("learnt_weights", "Learnt weights beside other methods (ours)"),
    "calibration": ("calibration", "Error and power of the tests (ours)"),
    "interaction_tests": (
        "interaction_tests",
        "Error and power of the tests of interactions (ours)",
    ),
}
FEWEST_FOR_QQ = 100  # features


def record_path(config: Settings, name: str) -> str:
    """Configs that share a results folder each keep their own page and provenance."""
    return f"results/{config['name']}/{config['record'] + '.' if 'record' in config else ''}{name}"


def small_tables(config: Settings) -> list[str]:
    """Those that come from fewer replicates, samples or features than the paper's."""
    small: list[str] = []
    for stage, (tables, least) in PAPER_SIZES.items():
        options = config.get(stage, {})
        for scenario in stage_scenarios(options) if options else []:
            shape = design_shape(config["designs"][config["scenarios"][scenario]["design"]])
            sizes = options.get("replicates", 1), *shape
            if any(size < needed for size, needed in zip(sizes, least, strict=True)):
                small += tables
                break
    return small


def page_settings(
    config: Settings, studies: list[Study], stages: list[str], captions: Path
) -> Settings:
    """Captions are those of Snakemake's report."""

    def caption(name: str) -> str:
        template = jinja2.Template((captions / f"{name}.rst").read_text(encoding="utf-8"))
        return " ".join(template.render(snakemake=SimpleNamespace(config=config)).split())

    studies = studies if "studies" in stages else []
    return {
        "name": config.get("record", config["name"]),
        "stages": stages,
        "simulated": {stage: _simulated(config, stage) for stage in FIGURES if stage in stages},
        "titles": {
            section: {name: entry["title"] for name, entry in config[section].items()}
            for section in ("scenarios", "methods")
        },
        "figures": {
            name: {"title": title, "caption": caption(kind)}
            for name, kind, title in _figures(studies, stages)
        },
        "pages": {
            title: f"{folder.split('/', 2)[2]}/summary.html"
            for study in studies
            for folder, title in study.pages().items()
        },
    }


def _simulated(config: Settings, stage: str) -> Settings:
    scenarios = stage_scenarios(config[stage])
    designs = (config["designs"][config["scenarios"][name]["design"]] for name in scenarios)
    return {
        "figure": FIGURES[stage][0],
        "title": FIGURES[stage][1],
        "scenarios": len(scenarios),
        "replicates": config[stage].get("replicates", 1),
        "sizes": [f"{n:,} × {j:,}" for n, j in sorted(set(map(design_shape, designs)))],
    }


def _figures(studies: list[Study], stages: list[str]) -> Iterator[tuple[str, str, str]]:
    """Each figure's name, that of its caption, and its title."""
    yield from ((name, name, title) for stage, (name, title) in FIGURES.items() if stage in stages)
    for study in (study for study in studies if study.traits):
        for entry in study.traits.values():
            for which in study.figure_methods():
                shown = "global scores" if which == "figure" else "the other methods"
                yield entry[which], "study_figure", f"{entry['title']} ({study.name}): {shown}"
        yield study.entry["local_figure"], "study_local", f"Local scores ({study.name})"
        if study.shape[1] >= FEWEST_FOR_QQ:
            yield f"{study.name}_qq", "study_qq", f"p values against chance ({study.name})"
        if study.entry["robustness"]:
            yield (
                f"{study.name}_robustness",
                "robustness",
                f"Ranks under other models ({study.name})",
            )


def closing_lines(page: str, stages: list[str]) -> list[str]:
    folder, lines = Path(page).parent, []
    if figures := sorted(path.stem for path in folder.glob("figures/[!.]*.png")):
        listed = f"Figures in {folder / 'figures'}: {', '.join(figures)}"
        lines += textwrap.wrap(listed, 100, subsequent_indent="  ", max_lines=6)
    if (claims := folder / "tables/claims.tsv").exists() and "claims" in stages:
        with claims.open(encoding="utf-8", newline="") as stream:
            rows = list(csv.DictReader(stream, delimiter="\t"))
        tally = Counter(row["verdict"] for row in rows)
        words = {"holds": "hold", "does not hold": "do not hold"}
        order = ("holds", "does not hold", "inconclusive", "not run")
        counts = [f"{tally[key]} {words.get(key, key)}" for key in order if tally[key]]
        lines.append(f"The paper's claims: {', '.join(counts)}.")
        if small := sum(row.get("illustrative") == "yes" for row in rows):
            lines.append(
                f"  {small} verdicts are illustrative: the run is below the paper's sizes."
            )
    if Path(page).exists():
        lines.append(f"Open {page}")
    return lines
