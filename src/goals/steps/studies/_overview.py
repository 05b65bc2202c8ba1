"""What a study's traits share: the top hits, the fits, and a QQ plot for each."""

import pandas as pd

from goals.plots._qq import qq
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job
from goals.steps.studies._values import fit_table, top_hits, trait_values
from goals.study.writing._results import Results
from goals.utils._tables import write_summary


def run(job: Job) -> None:
    titles, models, methods = (job.settings[key] for key in ("titles", "models", "methods"))
    folders = iter(job.input["models"])
    method_files = iter(job.input["methods"])
    values = []
    size = 3.4 * len(titles), 3.1 * len(models)
    with saved_figure(*size, job.output["png"], job.output["pdf"]) as figure:
        grid = figure.subplots(len(models), len(titles), squeeze=False)
        for j, (trait, title) in enumerate(titles.items()):
            fits = {model: next(folders) for model in models}
            values.append(trait_values(trait, fits, {each: next(method_files) for each in methods}))
            for i, (model, folder) in enumerate(fits.items()):
                if "z" in (table := Results(folder).table):
                    qq(table["z"], grid[i, j])
                else:
                    grid[i, j].set_axis_off()
                    grid[i, j].text(0.5, 0.5, "This model gives no p values.", ha="center")
                panel_title(grid[i, j], i * len(titles) + j, f"{title}, {model}", 34)
    write_summary(job.output["top_hits"], top_hits(pd.concat(values)))
    write_summary(job.output["fits"], fit_table(pd.concat(values)))
