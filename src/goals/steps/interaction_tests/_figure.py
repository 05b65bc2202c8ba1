"""The table and figure of the error rates and power of the tests of interactions."""

import numpy as np
import pandas as pd

from goals.evaluate._error_rates import error_rates
from goals.plots._parts import Canvas, Part, save_parts
from goals.plots._rates import INTERACTION_TESTS, as_series, rates
from goals.plots._style import null_line, panel_title
from goals.plots._sweeps import Measure, sweep_part
from goals.simulate._panel import Panel
from goals.steps._batches import interacting_features, load_batches, with_swept_columns
from goals.steps._job import Job
from goals.utils._tables import write_tsv

STRICT = 1e-3


def run(job: Job) -> None:
    titles = job.settings["titles"]
    level = job.settings["level"]
    table = with_swept_columns(job, _error_table(job))
    write_tsv(job.output["table"], table, digits=6)
    measures = [
        Measure("type_i_error", f"Type I error at {level:g}", level, (0, None)),
        Measure("strict_type_i_error", f"Type I error at {STRICT:g}", STRICT, (0, None)),
        Measure("power", f"Power at {level:g}"),
    ]

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(1, len(measures), sharey=True)
        for i, (ax, measure) in enumerate(zip(grid, measures, strict=True)):
            rates(table, measure.column, titles, ax, INTERACTION_TESTS)
            ax.set_xlabel("Rate, with 95% interval")
            panel_title(ax, first + i, measure.label)
            if measure.nominal:
                null_line(ax, measure.nominal, "Nominal", vertical=True)
            ax.set_xlim(
                0, max(ax.get_xlim()[1], 1.2 * measure.nominal) if measure.nominal else 1.02
            )
            ax.locator_params(axis="x", nbins=5)
        canvas.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)

    parts = [
        Part(11, 1.6 + 0.5 * len(titles), len(measures) if titles else 0, draw),
        sweep_part(table, job.settings["sweeps"], measures, as_series(INTERACTION_TESTS)),
    ]
    save_parts(parts, job.output["png"], job.output["pdf"])


def _error_table(job: Job) -> pd.DataFrame:
    rows = []
    for scenario in job.settings["scenarios"]:
        found = load_batches(job, "interaction_tests", scenario)
        panel = Panel.load(job.settings["designs"][scenario])
        interacting = interacting_features(job, scenario, found["goals_interaction"].shape)
        unlinked = np.array([panel.unlinked_to(features) for features in interacting])
        for test in INTERACTION_TESTS:
            row = {"scenario": scenario, "test": test, "replicates": len(unlinked)}
            for prefix, limit in (("", job.settings["level"]), ("strict_", STRICT)):
                each = error_rates(found[test] < limit, found[test] < limit, interacting, unlinked)
                for name, key in (("type_i_error", "unlinked_type_i_error"), ("power", "power")):
                    row |= {prefix + name + end: each[key + end] for end in ("", "_se")}
            with_pair = np.mean(found["pairs"] > 0) if test == "goals_interaction" else np.nan
            rows.append(row | {"traits_with_a_pair": with_pair, "failed": 0})
    return pd.DataFrame(rows)
