"""One trait's table: every feature, its position and every method's score."""

from goals.steps._job import Job
from goals.study.writing._results import ANNOTATION, Results, read_scores
from goals.utils._tables import write_tsv, write_xlsx


def run(job: Job) -> None:
    models = [Results(folder).table for folder in job.input["models"]]
    table = models[0].filter(ANNOTATION)
    for i, (name, scores) in enumerate(zip(job.settings["models"], models, strict=True)):
        model_scores = scores.drop(columns=ANNOTATION, errors="ignore")
        model_scores = model_scores.add_prefix(f"goals_{name}_" if i else "goals_")
        # Models may keep different samples, and so different features.
        features = table.index.append(model_scores.index.difference(table.index, sort=False))
        table = table.reindex(features).fillna(scores.filter(ANNOTATION)).join(model_scores)
    for label, path in zip(job.settings["methods"], job.input["methods"], strict=True):
        table[label if label not in table else f"method_{label}"] = read_scores(path)["score"]
    table = table.reset_index()
    write_tsv(job.output["tsv"], table)
    write_xlsx(job.output["xlsx"], {"scores": table})
