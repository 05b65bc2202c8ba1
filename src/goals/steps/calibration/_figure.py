"""The table and figure of error rates and power."""

import numpy as np
import pandas as pd

from goals.evaluate._error_rates import error_rates
from goals.mixed_model._pvalues import benjamini_hochberg
from goals.plots._parts import Canvas, Part, save_parts
from goals.plots._rates import TESTS, as_series, rates
from goals.plots._style import null_line, panel_title
from goals.plots._sweeps import Measure, sweep_part
from goals.steps._batches import interacting_features, load_batches, with_swept_columns
from goals.steps._job import Job
from goals.utils._tables import write_tsv
from goals.utils._types import Array

PANELS = {
    "unlinked_type_i_error": "Type I error, unlinked",
    "type_i_error": "Type I error, any null feature",
    "family_wise_error": "Family-wise error",
    "power": "Power",
    "family_wise_power": "Power, family-wise",
}


def run(job: Job) -> None:
    titles = job.settings["titles"]
    level = job.settings["level"]
    table = with_swept_columns(job, _error_table(job))
    write_tsv(job.output["table"], table, digits=6)
    tests = {name: style for name, style in TESTS.items() if (table["test"] == name).any()}
    panels = dict(PANELS)
    if table["unlinked_type_i_error"].equals(table["type_i_error"]):  # as without chromosomes
        del panels["unlinked_type_i_error"]

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(1, len(panels), sharey=True)
        for i, (ax, (column, title)) in enumerate(zip(grid, panels.items(), strict=True)):
            rates(table, column, titles, ax, tests)
            panel_title(ax, first + i, title)
            ax.set_xlabel("Rate, with 95% interval")
            if "error" in column:
                null_line(ax, level, f"Nominal {level:.0%}", vertical=True)
                ax.set_xlim(0, max(ax.get_xlim()[1], 1.2 * level))
            else:
                ax.set_xlim(0, 1.02)
        canvas.legend(*grid[1].get_legend_handles_labels(), loc="outside lower center", ncols=3)

    measures = [
        Measure("unlinked_type_i_error", "Type I error", level, (0, None)),
        Measure("family_wise_error", "Family-wise error", level, (0, None)),
        Measure("power", "Power"),
        Measure("family_wise_power", "Family-wise power"),
    ]
    parts = [
        Part(13, 1.6 + 0.6 * len(titles), len(panels) if titles else 0, draw),
        sweep_part(table, job.settings["sweeps"], measures, as_series(tests)),
    ]
    save_parts(parts, job.output["png"], job.output["pdf"])


def _error_table(job: Job) -> pd.DataFrame:
    level = job.settings["level"]
    rows = []
    for scenario in job.settings["scenarios"]:
        traits = load_batches(job, "traits", scenario)
        causal = traits["causal"]
        unlinked = traits.get("unlinked", ~traits["causal"])
        if scenario not in job.settings["own_signal"]:
            # If every feature has a small effect, they are the background, and none is a signal.
            causal &= ~causal.all(axis=1, keepdims=True)
        for test, found in load_batches(job, "calibration", scenario).items():
            gives_p = found.dtype != bool
            alone = found < level if gives_p else None
            jointly = found < level / found.shape[1] if gives_p else found
            truth, idle = causal, unlinked
            if test == "goals_interaction":
                truth = interacting_features(job, scenario, found.shape)
                idle = ~truth
            row = {"scenario": scenario, "test": test, "replicates": len(found)}
            row |= error_rates(alone, jointly, truth, idle) | {"failed": 0}
            rows.append(
                row | {"any_false_q": _any_false_q(found, truth, level) if gives_p else np.nan}
            )
    return pd.DataFrame(rows)


def _any_false_q(p: Array, truth: Array, level: float) -> float:
    """The share of traits in which a summary would name a feature without the effect."""
    q = np.exp(benjamini_hochberg(np.log(np.maximum(p, 1e-300))))
    return float(((q < level) & ~truth).any(axis=1).mean())
