"""GOALS, and RATE on the same fit, for one trait under one model."""

import logging
from pathlib import Path

import pandas as pd

from goals.importance._rate import rate
from goals.models._posterior import needs_exact
from goals.steps._job import Job
from goals.steps.studies._data import load_trait
from goals.study.analysis._fit import ModelSpec, Options
from goals.study.analysis._one_trait import analyse
from goals.study.analysis._stored_fit import StoredFit
from goals.study.writing._folder import replacing
from goals.study.writing._tables import write_tables
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    model = ModelSpec(**job.settings["model"])
    options = Options(**job.settings["options"])
    data = load_trait(job, model.adjust)
    if data.solver != "exact" and job.settings["rate"]:
        raise needs_exact("RATE")
    analysis = analyse(data, model, options)
    with replacing(Path(job.output["folder"])) as folder:
        stored = (
            StoredFit.of(analysis.fit, options.test == "sparse") if job.settings["scan"] else None
        )
        write_tables(analysis, folder)
        for projection in job.settings["rate"]:
            scores = rate(analysis.fit.model, projection=projection)["rate"][data.X.columns]
            table = pd.DataFrame({"feature": data.X.columns, "score": scores.to_numpy()})
            write_tsv(folder / f"rate_{projection}.tsv", table)
        if stored:
            stored.save(folder / "fit.npz")
    logging.getLogger(__name__).info(data.log.text())
