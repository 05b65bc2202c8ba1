"""What a study's traits share: the top hits, the fits, and a QQ plot for each."""

import pandas as pd

from goals.plots._qq import qq
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job
from goals.study.writing._results import Results, read_scores
from goals.utils._tables import write_tsv

TOP = 10


def run(job: Job) -> None:
    titles, models, methods = (job.settings[key] for key in ("titles", "models", "methods"))
    folders = iter(job.input["models"])
    method_files = iter(job.input["methods"])
    hits = []
    fits = []
    size = 3.4 * len(titles), 3.1 * len(models)
    with saved_figure(*size, job.output["png"], job.output["pdf"]) as figure:
        grid = figure.subplots(len(models), len(titles), squeeze=False)
        for j, (trait, title) in enumerate(titles.items()):
            tables = {}
            for i, model in enumerate(models):
                results = Results(next(folders))
                table = tables[model] = results.table
                facts = results.summary["fit"]
                kept = ("samples", "features", "theta", "noise", "loo_r2", "test", "cv_r2")
                fits.append(
                    {"trait": trait, "model": model} | {key: facts.get(key) for key in kept}
                )
                if "z" in table:
                    qq(table["z"], grid[i, j])
                else:
                    grid[i, j].set_axis_off()
                    grid[i, j].text(0.5, 0.5, "This model gives no p values.", ha="center")
                panel_title(grid[i, j], i * len(titles) + j, f"{title}, {model}", 34)
            ranked = {("goals", model): table.index for model, table in tables.items()}
            for label in methods:
                scores = read_scores(next(method_files))["score"]
                ranked[label, models[0]] = scores[scores > 0].nlargest(TOP).index
            for (method, model), features in ranked.items():
                top = tables[model].filter(["chromosome", "gene"]).loc[features[:TOP]].reset_index()
                shared = top["feature"].isin(tables[models[0]].index[:TOP]).astype(int)
                keys = {"trait": trait, "method": method, "model": model, "rank": top.index + 1}
                hits.append(pd.DataFrame(keys).join(top).assign(in_goals_top_ten=shared))
    write_tsv(job.output["top_hits"], pd.concat(hits))
    write_tsv(job.output["fits"], pd.DataFrame(fits), digits=6)
