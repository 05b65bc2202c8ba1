"""What a run says of itself: which verdicts are illustrative, its page, and its closing lines."""

import csv
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import jinja2

from goals.pipeline._described import stored_settings
from goals.pipeline._sizes import design_shape
from goals.pipeline._stages import STAGES, figure_names
from goals.pipeline._sweeps import stage_points
from goals.pipeline.jobs._studies import Study
from goals.utils._types import Settings

RECORD_FILES = {
    "config": "config.resolved.yaml",
    "seeds": "seeds.tsv",
    "citations": "citations.tsv",
    "versions": "versions.tsv",
}
FEWEST_FOR_QQ = 100  # features
FAILURES_NAMED = 8  # methods


def record_path(config: Settings, name: str) -> str:
    """Configs that share a results folder each keep their own page and provenance."""
    return f"results/{config['name']}/{config['record'] + '.' if 'record' in config else ''}{name}"


def small_tables(config: Settings) -> list[str]:
    """Those that come from fewer replicates, samples or features than the paper's."""
    small: list[str] = []
    for name, stage in STAGES.items():
        if stage.paper_size is None or name not in config:
            continue
        replicates = config[name].get("replicates", 1)
        sizes = [(replicates, *design_shape(p.design)) for p in stage_points(config, name)]
        if any(
            size < least for row in sizes for size, least in zip(row, stage.paper_size, strict=True)
        ):
            small += stage.tables
    return small


def page_settings(
    config: Settings, studies: list[Study], stages: list[str], described: Settings, captions: Path
) -> Settings:
    """`described` has the settings of each simulated stage. Captions are those of the report."""

    def caption(name: str) -> str:
        template = jinja2.Template((captions / f"{name}.rst").read_text(encoding="utf-8"))
        return " ".join(template.render(snakemake=SimpleNamespace(config=config)).split())

    simulated = {stage: described[stage] for stage in STAGES if stage in stages}
    return {
        "name": config.get("record", config["name"]),
        "seed": config["seed"],
        "record": [Path(record_path(config, name)).name for name in RECORD_FILES.values()],
        "stages": stages,
        "simulated": simulated,
        "captions": {stage: caption(figure_names(stage)[0]) for stage in simulated},
        "keys": {stage: caption(next(iter(STAGES[stage].tables.values()))) for stage in simulated},
        "figures": {
            name: {"title": title, "caption": caption(kind)}
            for name, kind, title in _study_figures(studies)
        },
        "pages": {
            title: f"{folder.split('/', 2)[2]}/summary.html"
            for study in studies
            for folder, title in study.pages().items()
        },
    }


def _study_figures(studies: list[Study]) -> Iterator[tuple[str, str, str]]:
    """Each figure's name, that of its caption, and its title."""
    for study in (study for study in studies if study.traits):
        for entry in study.traits.values():
            for which in study.figure_methods():
                shown = "global scores" if which == "figure" else "the other methods"
                yield entry[which], "study_figure", f"{entry['title']} ({study.name}): {shown}"
        yield study.entry["local_figure"], "study_local", f"Local scores ({study.name})"
        if study.shape[1] >= FEWEST_FOR_QQ:
            yield f"{study.name}_qq", "study_qq", f"p values against chance ({study.name})"
        if study.entry["robustness"]:
            title = f"Ranks under other models ({study.name})"
            yield f"{study.name}_robustness", "robustness", title


def failure_lines(folder: Path, stages: list[str]) -> list[str]:
    """A sentence for each method with failed fits, which gives its commonest cause."""
    causes: dict[str, Counter[str]] = defaultdict(Counter)
    rows = [row for row in _rows(folder / "tables/failures.tsv") if row.get("stage") in stages]
    for row in {(row["file"], row["replicate"]): row for row in rows}.values():  # stages share fits
        causes[row["method"]][row["cause"]] += 1
    lines = []
    for method, counts in causes.items():
        others = f" (and {len(counts) - 1} other cause(s))" if len(counts) > 1 else ""
        commonest = counts.most_common(1)[0][0]
        lines.append(f"methods.{method} failed in {counts.total()} fit(s){others}: {commonest}")
    return lines


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def failed_files(folder: str) -> set[str]:
    return {f"{folder}/{row['file']}" for row in _rows(Path(folder, "tables/failures.tsv"))}


def closing_lines(page: str, stages: list[str]) -> list[str]:
    folder = Path(page).parent
    lines = failure_lines(folder, stages)[:FAILURES_NAMED]
    if lines:
        lines.append(
            f"Failed fits are in no mean. {folder / 'tables/failures.tsv'} lists them all. Once "
            f"their cause is mended, --retry-failed fits them again."
        )
    figures = sorted(path.stem for path in folder.glob("figures/[!.]*.png"))
    if made_with := stored_settings(folder, "comparison"):  # its figure has two names
        spare = set(figure_names("comparison")) - {made_with.get("figure")}
        figures = [name for name in figures if name not in spare]
    if figures:
        listed = f"Figures in {folder / 'figures'}: {', '.join(figures)}"
        lines += textwrap.wrap(listed, 100, subsequent_indent="  ", max_lines=6)
    if "claims" in stages and (rows := _rows(folder / "tables/claims.tsv")):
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
