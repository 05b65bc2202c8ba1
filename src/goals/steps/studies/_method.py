"""One compared method on one trait."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd

from goals.data._dataset import Dataset
from goals.methods._design import Design
from goals.methods._result import feature_scores
from goals.models._encoding import Encoding
from goals.steps._isolated import isolated_fits
from goals.steps._job import Job
from goals.steps.studies._data import load_trait
from goals.study.analysis._data import adjusted_target, encoded
from goals.utils._errors import InputError
from goals.utils._tables import write_tsv
from goals.utils._types import Arrays

# These take a category whole. Every other method scores its levels, and the best one counts.
WHOLE_CATEGORIES = ("function", "command", "permutation", "tree_shap")


def run(job: Job) -> None:
    (outcome,) = isolated_fits(job, _prepare, 1)
    if outcome.cause:
        raise InputError(f"methods.{job.settings['label']}: {outcome.cause}")
    print(f"The fit took {outcome.seconds:.1f} CPU seconds.")
    write_tsv(job.output["scores"], pd.DataFrame(outcome.results))


def _prepare(job: Job) -> Callable[[int], Arrays]:
    data = load_trait(job, job.settings["adjust"])
    source, encoding = encoded(data)
    X = np.ascontiguousarray(source.take(slice(None)))
    y = adjusted_target(data)
    whole = job.settings["method"] in WHOLE_CATEGORIES
    design = (
        Design(X, None, _by_position(encoding), lambda: _with_gaps(data)) if whole else Design(X)
    )
    options = job.settings["options"] | {"seed": job.settings["seed"], "threads": job.threads}

    def fit(index: int) -> Arrays:
        scores = feature_scores(import_module(job.settings["module"]), design, y, **options)
        if not whole:
            scores = np.maximum.reduceat(scores, encoding.starts[:-1])
        return {"feature": encoding.names.to_numpy(), "score": scores}

    return fit


def _by_position(encoding: Encoding) -> Encoding:
    return replace(encoding, names=pd.RangeIndex(len(encoding.names)))


def _with_gaps(data: Dataset) -> pd.DataFrame:
    frame = data.frame().copy()
    for name, missing in data.log.gaps.items():
        frame[name] = frame[name].mask(missing)
    return frame
