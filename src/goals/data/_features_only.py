"""A file's features without any target, for simulating traits on them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from goals.data import _roles
from goals.data._dataset import read_genotypes
from goals.data._log import QualityLog
from goals.data._samples import Samples
from goals.data._sources import open_sources
from goals.data._spec import DataSpec, Roles
from goals.data._variables import read_features
from goals.data.tables._table import Table
from goals.utils._types import Array


@dataclass(frozen=True)
class FeatureTable:
    """`gaps` marks the cells of X that were filled in, and `group` labels the rows."""

    X: pd.DataFrame
    gaps: Array
    group: pd.Series | None
    log: QualityLog


def read_feature_table(spec: DataSpec, group: str | None) -> FeatureTable:
    log = QualityLog()
    roles = Roles(None, group=group)
    sources = open_sources(spec, roles, log)
    samples = Samples(sources, spec, roles, log)
    rows = np.flatnonzero(samples.kept)
    if isinstance(sources.main, Table):
        X = read_features(sources.main, samples.not_features, rows, None, spec, log)
    else:
        stream, _ = read_genotypes(sources.main, rows, samples.index, None, spec, [], log)
        X = pd.DataFrame(stream.source.take(slice(None)), columns=stream.columns)
    labels = samples.labels(group, "clusters")
    _roles.note_idle_options(spec, roles, sources, samples, log)
    gaps = np.zeros(X.shape, dtype=bool)
    for name, missing in log.gaps.items():
        gaps[:, X.columns.get_loc(name)] = missing
    return FeatureTable(X, gaps, labels, log)
