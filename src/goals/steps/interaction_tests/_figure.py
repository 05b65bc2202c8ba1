"""The table and figure of the error rates and power of the tests of interactions."""

import numpy as np
import pandas as pd

from goals.evaluate._error_rates import error_rates
from goals.ground._tables import write_tsv
from goals.plots._rates import INTERACTION_TESTS, rates
from goals.plots._style import null_line, panel_title, saved_figure
from goals.simulate._panel import Panel
from goals.steps._batches import load_batches
from goals.steps._job import Job

STRICT = 1e-3


def run(job: Job) -> None:
    titles, level, rows = job.settings["titles"], job.settings["level"], []
    for scenario, path in zip(titles, job.input["designs"], strict=True):
        found, panel = load_batches(job, "interaction_tests", scenario), Panel.load(path)
        interacting = np.zeros(found["goals_interaction"].shape, dtype=bool)
        for own, pairs in zip(
            interacting, load_batches(job, "traits", scenario)["pairs"], strict=True
        ):
            own[pairs.ravel()] = True
        unlinked = np.array([panel.unlinked_to(own) for own in interacting])
        for test in INTERACTION_TESTS:
            row = {"scenario": scenario, "test": test, "replicates": len(unlinked)}
            for prefix, limit in (("", level), ("strict_", STRICT)):
                each = error_rates(found[test] < limit, found[test] < limit, interacting, unlinked)
                for name, key in (("type_i_error", "unlinked_type_i_error"), ("power", "power")):
                    row |= {prefix + name + end: each[key + end] for end in ("", "_se")}
            with_pair = np.mean(found["pairs"] > 0) if test == "goals_interaction" else np.nan
            rows.append(row | {"traits_with_a_pair": with_pair})
    write_tsv(job.output["table"], table := pd.DataFrame(rows), digits=6)
    panels = {
        "type_i_error": (f"Type I error at {level:g}", level),
        "strict_type_i_error": (f"Type I error at {STRICT:g}", STRICT),
        "power": (f"Power at {level:g}", None),
    }
    with saved_figure(11, 1.6 + 0.5 * len(titles), job.output["png"], job.output["pdf"]) as figure:
        grid = figure.subplots(1, len(panels), sharey=True)
        for i, (ax, (column, (title, nominal))) in enumerate(
            zip(grid, panels.items(), strict=True)
        ):
            rates(table, column, titles, ax, INTERACTION_TESTS).set_xlabel(
                "Rate, with 95% interval"
            )
            panel_title(ax, i, title)
            if nominal:
                null_line(ax, nominal, "Nominal", vertical=True)
            ax.set_xlim(0, max(ax.get_xlim()[1], 1.2 * nominal) if nominal else 1)
            ax.locator_params(axis="x", nbins=5)
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
