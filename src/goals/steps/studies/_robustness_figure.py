"""The robustness figure and table: a row per trait."""

import pandas as pd

from goals.plots._robustness import against_noise
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job
from goals.steps.studies._values import robustness_of
from goals.utils._tables import write_summary

VARIANTS = {
    "as_configured": "as configured",
    "no_near_duplicates": "no near-duplicates",
    "covariates": "with covariates",
    "no_covariates": "no covariates",
}


def run(job: Job) -> None:
    titles = job.settings["titles"]
    tables = dict(zip(titles, map(robustness_of, titles, job.input["tables"]), strict=True))
    write_summary(job.output["table"], pd.concat(tables.values()))
    with saved_figure(
        11.5, 3.1 * len(titles) + 0.3, job.output["png"], job.output["pdf"]
    ) as figure:
        rows = figure.subfigures(len(titles), 1, squeeze=False)[:, 0]
        for i, (row, (trait, table)) in enumerate(zip(rows, tables.items(), strict=True)):
            swept = table[table["variant"] != "model"]
            place = ("chr " + swept["chromosome"] + ", ").where(swept["chromosome"] != "NA", "")
            swept = swept.assign(
                name=swept["feature"] + " (" + place + swept["top_in"] + ")",
                variant=swept["variant"].map(VARIANTS),
            )
            *ranks, fit = row.subplots(1, swept["variant"].nunique() + 1)
            first = i * (len(ranks) + 1)
            for j, (variant, part) in enumerate(swept.groupby("variant", sort=False)):
                against_noise(part, "rank", "name", ranks[j]).set_ylabel("" if j else "Rank")
                panel_title(ranks[j], first + j, f"{titles[trait]}, {variant}", 34)
            against_noise(swept, "loo_r2", "variant", fit, grey=True).set_ylabel("Leave-one-out R²")
            panel_title(fit, first + len(ranks), f"{titles[trait]}, accuracy", 34)
            row.legend(*ranks[0].get_legend_handles_labels(), loc="outside lower left", ncols=2)
            row.legend(*fit.get_legend_handles_labels(), loc="outside lower right", ncols=2)
        figure.supxlabel(
            f"The {job.settings['model']} model with its noise varied. Open markers are at the "
            f"estimated σ². Each feature is named with the model that ranks it in the top two."
        )
