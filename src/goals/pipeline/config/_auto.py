"""The choices that we recommend for a data set: `--auto`, and a study's `auto`."""

from collections.abc import Callable, Collection
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from goals.association._scan import SPARSE
from goals.data._dataset import Dataset, read_dataset
from goals.data._log import QualityLog
from goals.data._samples import Samples
from goals.data._sources import open_sources
from goals.data._spec import DataSpec, Roles
from goals.data._traits import read_traits
from goals.data._variables import read_target
from goals.data.tables._table import Table, find_column
from goals.mixed_model.families._by_name import OPTIONS, check_options, likely_outcome
from goals.models._settings import ADAPTIVE, DEFAULT_FOLDS, MOST_TABLE_COLUMNS, MOST_TABLE_FEATURES
from goals.utils._errors import InputError
from goals.utils._memory import MemoryEstimate
from goals.utils._types import Settings

MOST_CODES = 4  # with more, they may be the grades of a scale, whose order helps the fit
# Whoever gives one of these wants a kernel that has it, and the adaptive kernel has not.
NOT_ADAPTIVE = {"theta", "noise", "feature_weights", "solver", "permutations"}
NEED_A_KERNEL = {"models", "methods", "robustness", "scan"}  # of a study's keys


def recommended(
    spec: DataSpec,
    roles: Roles,
    given: Collection[str],
    named: Callable[[str], str] = "`{}`".format,
) -> Settings:
    """Values for the options that are not `given`. `categorical` adds to the given columns."""
    chosen: Settings = {}
    if "outcome" not in given and (outcome := _outcome(spec, roles)) != roles.outcome:
        chosen["outcome"] = outcome
        roles = replace(roles, outcome=outcome)
    check_options(roles.kind, vars(roles), named)
    data = read_dataset(spec, roles, MemoryEstimate(solver="approximate"))
    if data.positions is not None:
        chromosomes = data.positions["chromosome"].nunique()
        if chromosomes > 1 and not roles.kind.ratio:
            chosen["test"] = SPARSE
    elif data.is_table and data.X.shape[1] <= MOST_TABLE_FEATURES:
        chosen |= _for_table(data, given)
    return {key: value for key, value in chosen.items() if key not in given or key == "categorical"}


def choose_for_study(study: Settings) -> None:
    """Fills in what was not written. A study has one outcome, so its traits must agree on it."""
    spec = DataSpec(**study["data"])
    columns = {t.get("column", name): t.get("case") for name, t in study.get("traits", {}).items()}
    shared = {f.name: study[f.name] for f in fields(Roles) if f.name in study}
    shared |= {"environments": study.get("interact_with", ()), "others": list(columns)}
    targets = {None: None} if study.get("all_targets") else columns
    given = {*study, *(["kernel"] if NEED_A_KERNEL & set(study) else [])}
    each = [recommended(spec, Roles(y, case=case, **shared), given) for y, case in targets.items()]
    if len({chosen.get("outcome") for chosen in each}) > 1:
        raise InputError("its traits are of different kinds. Set `outcome`, or split the study.")
    for key, value in each[0].items() if each else []:
        if any(chosen.get(key) != value for chosen in each):
            continue
        if key == "categorical":
            study["data"][key] = [*spec.categorical, *value]
        else:
            study.update({"models": [ADAPTIVE]} if key == "kernel" else {key: value})


def _outcome(spec: DataSpec, roles: Roles) -> str:
    log = QualityLog()
    sources = open_sources(spec, roles, log)
    samples = Samples(sources, spec, roles, log)
    if roles.target is None:
        traits = read_traits(samples, sources, replace(roles, outcome="binary"), log)
        return "binary" if traits.cases else roles.outcome
    if not any(table.find(roles.target) for table in samples.tables):
        return roles.outcome  # reading the data says best what is missing
    table, name = find_column(samples.tables, roles.target, "target")
    values = table.labels(name) if table.numbers(name) is None else read_target(table, name, log)
    is_genome = not isinstance(sources.main, Table) or sources.main.annotation is not None
    options = {key: getattr(roles, key) for key in (*OPTIONS, "case", "transform")}
    y = samples.aligned(table, values)[samples.kept].dropna().to_numpy()
    return likely_outcome(y, options, is_genome or bool(spec.map))


def _for_table(data: Dataset, given: Collection[str]) -> Settings:
    X = data.frame()
    coded = _coded(data)
    levels = X[[*X.select_dtypes("category"), *coded]].nunique()
    columns = X.shape[1] + (levels - 1).sum()
    chosen: Settings = {}
    if columns <= MOST_TABLE_COLUMNS and NOT_ADAPTIVE.isdisjoint(given):
        chosen["kernel"] = ADAPTIVE
    chosen["shift"] = "inward"
    if data.traits is None and _fewest_to_share_out(data) >= 2 * DEFAULT_FOLDS:
        chosen["folds"] = DEFAULT_FOLDS
    if coded:
        chosen["categorical"] = coded
    return chosen


def _fewest_to_share_out(data: Dataset) -> int:
    """Of distinct rows, of clusters, times or places, and of the rows of any one class."""
    counts = [len(pd.concat([data.frame(), data.y], axis=1).drop_duplicates())]
    counts += data.dependence.nunique().tolist()
    if (strata := data.family.strata) is not None:
        counts += np.unique(strata, return_counts=True)[1].tolist()
    return min(counts)


def _coded(data: Dataset) -> list[str]:
    """Flags, and codes such as 1, 2 and 3. Their levels must come in the order of their values."""
    table = data.reader.sources.main
    if not isinstance(table, Table):
        return []
    numbers = data.frame().select_dtypes("number")
    coded = []
    for name in numbers.columns[numbers.nunique() <= MOST_CODES + 1]:  # one value may fill gaps
        if (values := table.numbers(name)) is not None:
            cells = pd.Series(values, table.labels(name)).iloc[data.reader.rows].dropna()
            levels = cells.groupby(level=0).first().tolist()
            is_flag = len(levels) == 2 and levels[0] < levels[1]
            if is_flag or levels == list(range(1, MOST_CODES + 1))[: len(levels)]:
                coded.append(name)
    return coded
