"""Load one trait of a study, as its job's settings describe it."""

from dataclasses import replace
from math import inf

from goals.data._dataset import Dataset
from goals.data._spec import DataSpec, Roles
from goals.steps._job import Job
from goals.study.analysis._data import load_dataset
from goals.utils._memory import MemoryEstimate, available_bytes


def load_trait(job: Job, adjust: bool, drop_near_duplicates: bool = False) -> Dataset:
    """The job stays within what its rule asked for, however large the node is."""
    limit = min(job.memory_gb or inf, job.settings["limit"] or available_bytes() / 1e9)
    spec = DataSpec(**job.settings["data"], max_memory_gb=limit)
    spec = replace(spec, drop_near_duplicates=spec.drop_near_duplicates or drop_near_duplicates)
    roles = Roles(**job.settings["roles"], adjust=adjust)  # unused covariates are still no features
    return load_dataset(spec, roles, MemoryEstimate(**job.settings["needs"]))
