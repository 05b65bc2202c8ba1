"""Load one trait of a study, as its job's settings describe it."""

from dataclasses import replace

from goals.data._dataset import Dataset
from goals.data._memory import Needs
from goals.data._spec import DataSpec, Roles
from goals.steps._job import Job
from goals.study._data import load_dataset


def load_trait(
    job: Job, adjust: bool, drop_near_duplicates: bool = False, needs: Needs | None = None
) -> Dataset:
    spec, roles = DataSpec(**job.settings["data"]), Roles(**job.settings["roles"])
    if not adjust:  # unused covariates are still no features
        roles = replace(roles, adjust=False)
    if drop_near_duplicates:
        spec = replace(spec, drop_near_duplicates=True)
    return load_dataset(spec, roles, needs)
