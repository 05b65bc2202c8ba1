"""Draw a results folder's plots and its page, from its tables alone."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from goals.importance._result import Explanation
from goals.importance._significance import DESCRIPTIONS
from goals.mixed_model.families._by_name import of_summary
from goals.plots._arcs import arcs
from goals.plots._bars import bars
from goals.plots._classes import TOP, class_means
from goals.plots._curves import PANEL_WIDTH, effect_panels
from goals.plots._fonts import MissingFont
from goals.plots._groups import by_group
from goals.plots._html import embedded, listing, render
from goals.plots._manhattan import manhattan, of_table, suits_manhattan
from goals.plots._pairs import plot_interactions
from goals.plots._qq import FEWEST_TESTS, qq
from goals.plots._row import row
from goals.plots._style import saved_figure
from goals.study.writing._effects import effect_sentences, fit_measures, model_sentence, quantity
from goals.study.writing._findings import PAIR_LEVEL, findings_of
from goals.study.writing._folder import write_summary
from goals.study.writing._results import Results
from goals.utils._files import write_text
from goals.utils._types import Settings

LEVEL = 0.05
PAGE_ROWS = 20
IN_FILES = ["test", "lfsr", "z", "p_any", "p_interaction", "other_allele", "ploidy"]

# A file name, a caption, a width and height in inches, and what to draw on the axes.
Plot = tuple[str, str, float, float, Callable[..., Any]]


def write_page(folder: Path) -> list[str]:
    """Gives the notices that drawing has added."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        figures = drawn(_plots(results := Results(folder)), folder)
        panels = _effect_panels(results, folder)
        rows = drawn(_row_plots(results), folder)
    added = [str(each.message) for each in caught or [] if each.category is MissingFont][:1]
    results.summary["notices"] += added
    loci = results.extra("loci")
    sets = results.extra("sets")
    page = render(
        Path(__file__).with_name("summary.html.jinja"),
        **results.summary,
        features=listing(
            results.table.drop(columns=IN_FILES, errors="ignore").reset_index(), PAGE_ROWS
        ),
        loci=None
        if loci is None
        else listing(loci.drop(columns=IN_FILES, errors="ignore"), PAGE_ROWS),
        sets=None if sets is None else listing(sets.drop(columns="members"), PAGE_ROWS),
        findings=findings_of(results),
        quantity=quantity(results.summary["fit"]),
        ratio=of_summary(results.summary["fit"]).ratio,
        measures=fit_measures(results.summary["fit"]),
        effects={} if results.summary.get("caveats", {}).get("unreliable") else _effects(results),
        pairs=_tested(results.extra("pairs")),
        environment=_tested(results.extra("environment")),
        test=DESCRIPTIONS.get(results.scored.test or "", ""),
        model=model_sentence(results.summary["fit"]),
        figures=figures,
        panels=panels,
        rows=rows,
    )
    write_text(folder / "summary.html", page)
    write_summary(folder, results.summary)
    return added


def drawn(plots: Iterable[Plot], folder: Path) -> list[Settings]:
    figures = []
    for name, caption, width, height, draw in plots:
        with saved_figure(width, height, folder / f"{name}.png") as figure:
            draw(ax=figure.subplots())
        image = embedded(folder / f"{name}.png")
        figures.append({"caption": caption, "image": image, "wide": width > 7})
    return figures


def _effect_panels(results: Results, folder: Path) -> Settings | None:
    effects, *sources = map(results.extra, ("effects", "curves", "contrasts"))
    if effects is None or results.summary.get("caveats", {}).get("unreliable"):
        return None
    known = {name: own for t in sources if t is not None for name, own in t.groupby("feature")}
    if not (tables := {name: known[name] for name in effects["feature"] if name in known}):
        return None
    with saved_figure(0.9 + PANEL_WIDTH * len(tables), 2.4, folder / "effects.png") as figure:
        effect_panels(tables, quantity(results.summary["fit"]), figure)
    caption = (
        "A number's curve is its accumulated local effect, about its average. A level is set "
        "against the hollow one. Bands and bars are 95% intervals."
    )
    return {"caption": caption, "image": embedded(folder / "effects.png"), "wide": True}


def _row_plots(results: Results) -> Iterator[Plot]:
    if (reports := results.extra("rows")) is None:
        return
    for number, (name, report) in enumerate(reports.groupby("sample", sort=False), 1):
        if number > PAGE_ROWS:
            return
        shown = report.head(PAGE_ROWS)
        caption = f"What changing one feature would do for {name}."
        if len(shown) < len(results.table):
            caption += f" These are its {len(shown)} largest changes."
        draw = partial(row, shown, quantity(results.summary["fit"]))
        yield f"row_{number}", caption, 5.5, 1.4 + 0.22 * len(shown), draw


def _effects(results: Results) -> dict[str, list[str]]:
    """Under the name of each class, or of none."""
    facts = results.summary["fit"]
    if "classes" not in facts:
        found = {"": effect_sentences(results.extra("effects"), results.extra("contrasts"), facts)}
    else:
        tables = results.extra("classes_effects"), results.extra("classes_contrasts")
        found = {}
        for label in facts["classes"]:
            effects, contrasts = (None if t is None else t[t["class"] == label] for t in tables)
            found[label] = effect_sentences(effects, contrasts, facts | {"case": label})
            found[label] = found[label] or [
                "No one feature can be shown to matter, given the rest."
            ]
    return {label: sentences for label, sentences in found.items() if sentences}


def _tested(table: pd.DataFrame | None) -> Settings | None:
    if table is None or "q" not in table or table.empty:
        return None
    return listing(
        table.loc[:, ~table.columns.str.contains("_position|^z$|normal_scores")], PAGE_ROWS // 2
    )


def _plots(results: Results) -> Iterator[Plot]:
    result = Explanation(results.scored)
    table = results.table
    summary = results.summary
    best = table.index[0]
    height = 1.2 + 0.22 * min(len(table), PAGE_ROWS)
    if (classes := results.extra("classes")) is not None:
        caption = "The leading features' average effects on each class."
        rows = min(len(table), TOP) * len(summary["fit"]["classes"])
        yield "classes", caption, 5.5, 1.8 + 0.1 * rows, partial(class_means, classes)
    if suits_manhattan(len(table), results.positions):
        yield _manhattan(results)
    if "inclusion" in table and suits_manhattan(len(table), results.positions):
        caption = "The chance that each feature has an effect of its own. Linked markers share it."
        draw = partial(manhattan, results.scored.table["inclusion"], results.positions, "Inclusion")
        yield "inclusion", caption, 11, 3.2, draw
    for score, caption in (
        ("rms", "The size of the local scores, whatever their sign. Interactions count here."),
        ("mean", "The average change in prediction, which reads like a regression slope."),
    ):
        draw = partial(bars, table, score, PAGE_ROWS, summary["thresholds"].get(score))
        yield score, caption, 5.5, height, draw
    caption = "Local scores of the leading features, one point per sample."
    yield "local", caption, 5.5, 1.4 + 0.3 * min(len(table), 10), result.plot_strip
    caption = "The top feature's local scores against its value."
    partners = {a: b for a, b in results.scored.partners.items() if {a, b} <= set(result.local)}
    if (shown := next((name for name in table.index[:3] if name in partners), best)) in partners:
        caption = f"Local scores of {shown} against its value, coloured by its strongest partner."
    if results.scored.local_sd is not None and shown in results.scored.local_sd:
        caption += " Grey shows their 95% intervals."
    yield "dependence", caption, 5.5, 4.4, partial(result.plot_dependence, shown)
    if summary.get("group") and (local := results.extra("top_local")) is not None:
        top_scores = local[local["feature"] == best]
        scores = top_scores["goals"].rename(best)
        labels = top_scores["group"].rename(summary["group"])
        caption = "The top feature's local scores by group. Diamonds are means."
        intervals = results.extra("by_group")
        if intervals is not None and "lower" in intervals:
            intervals = intervals[intervals["feature"] == best].set_index("group")
            caption += " Thick lines are their 95% intervals."
        else:
            intervals = None
        yield (
            "by_group",
            caption,
            5.5,
            4.4,
            partial(by_group, scores, labels, 8, intervals=intervals),
        )
    pairs = results.extra("pairs")
    if pairs is not None and "z" in pairs and results.positions is not None:
        if len(pairs := pairs[pairs["q"] < PAIR_LEVEL]):
            caption = f"Pairs of loci that interact, with q < {PAIR_LEVEL}."
            yield "pairs", caption, 11, 3.2, partial(arcs, pairs, results.positions)
    elif pairs is not None and len(pairs) > (not summary["options"]["pairs"]):
        by = "rms" if "rms" in pairs else "score"  # which is all that older folders have
        caption = "Each pair's interaction. Grey pairs are not in pairs.tsv."
        yield "pairs", caption, 5.5, 4.6, partial(plot_interactions, pairs, by=by)
    if "z" in table and len(table) >= FEWEST_TESTS:
        caption = "p values, against those expected if no feature had an effect."
        if results.positions is not None:
            caption += " Every marker that is linked to a true locus rises above the line."
        yield "qq", caption, 5.5, 4.4, partial(qq, table["z"])


def _manhattan(results: Results) -> Plot:
    table = results.scored.table
    summary = results.summary
    score = "p" if "z" in table else summary["options"]["rank_by"]
    threshold = LEVEL / len(table) if score == "p" else summary["thresholds"].get(score)
    caption = "Every feature. The ten highest peaks are named."
    leads = None
    if (loci := results.extra("loci")) is not None:
        threshold = summary["fit"]["genome_wide_p"]
        leads = pd.Index(loci["feature"])
        caption = "Every variant. Leads are marked, and the ten highest peaks are named."
    if score == "p":
        caption += " Chance alone passes the line in at most 5% of studies."
    draw = partial(of_table, table, score, results.positions, threshold, 10, leads=leads)
    return "manhattan", caption, 11, 3.2, draw
