"""The table and figure of error rates and power."""

import pandas as pd

from goals.evaluate._error_rates import error_rates
from goals.ground._tables import write_tsv
from goals.plots._rates import rates
from goals.plots._style import null_line, panel_title, saved_figure
from goals.steps._batches import load_batches
from goals.steps._job import Job

PANELS = {
    "unlinked_type_i_error": "Type I error, unlinked",
    "type_i_error": "Any non-causal feature",
    "family_wise_error": "The same, family-wise",
    "power": "Power",
    "family_wise_power": "Power, family-wise",
}


def run(job: Job) -> None:
    titles, level, rows = job.settings["titles"], job.settings["level"], []
    for scenario in titles:
        traits = load_batches(job, "traits", scenario)
        causal, unlinked = traits["causal"], traits.get("unlinked", ~traits["causal"])
        # If every feature has a small effect, they are the background, and none is a signal.
        causal &= ~causal.all(axis=1, keepdims=True)
        for test, found in load_batches(job, "calibration", scenario).items():
            gives_p = found.dtype != bool
            alone = found < level if gives_p else None
            jointly = found < level / found.shape[1] if gives_p else found
            counts = {"scenario": scenario, "test": test, "replicates": len(found)}
            rows.append(counts | error_rates(alone, jointly, causal, unlinked))
    table = pd.DataFrame(rows)
    write_tsv(job.output["table"], table, digits=6)
    with saved_figure(13, 1.6 + 0.6 * len(titles), job.output["png"], job.output["pdf"]) as figure:
        grid = figure.subplots(1, len(PANELS), sharey=True)
        for i, (ax, (column, title)) in enumerate(zip(grid, PANELS.items(), strict=True)):
            rates(table, column, titles, ax)
            panel_title(ax, i, title)
            ax.set_xlabel("Rate, with 95% interval")
            if "error" in column:
                null_line(ax, level, f"Nominal {level:.0%}", vertical=True)
            else:
                ax.set_xlim(0, 1)
        figure.legend(*grid[1].get_legend_handles_labels(), loc="outside lower center", ncols=3)
