"""Find the target and covariates among the tables, and say which files and options were idle."""

from dataclasses import replace

import numpy as np
import pandas as pd

from goals.data._labels import read_binary, read_classes
from goals.data._log import QualityLog
from goals.data._matching import names_subjects
from goals.data._samples import Samples
from goals.data._sources import Sources
from goals.data._spec import DataSpec, Roles
from goals.data._variables import read_target, read_variable
from goals.data.tables._numbers import NUMBER
from goals.data.tables._table import Table, find_column, name_key
from goals.utils._errors import InputError, examples
from goals.utils._names import coordinate_names


def target(samples: Samples, roles: Roles, log: QualityLog) -> tuple[pd.Series, str, Roles]:
    """y, the file that it is from, and the roles with the target's labels settled."""
    assert roles.target
    table, column = find_used(samples.tables, roles.target, "target", log)
    if (most := roles.kind.most_labels) > 2:
        values, classes = read_classes(table, column, roles.case, most, log)
        roles = replace(roles, classes=classes)
    elif most:
        values, case = read_binary(table, column, roles.case, log)
        roles = replace(roles, case=case)
    else:
        values = read_target(table, column, log)
    return samples.aligned(table, values).rename(column), table.path, roles


def covariates(samples: Samples, sources: Sources, roles: Roles, log: QualityLog) -> pd.DataFrame:
    covariate_table = sources.covariates
    names = roles.covariates
    if covariate_table is not None and not names:
        if not (names := samples.unassigned(covariate_table)) and not roles.environments:
            raise InputError(
                f"{covariate_table.path}: the file has no column left to be a covariate."
            )
        if roles.adjust and names:
            path = covariate_table.path
            log.notice(f"The covariates are all the columns of {path}: {examples(names, 40)}.")
    names = [*names, *roles.environments]
    if covariate_table is not None:  # a column that the features share with it must not count twice
        samples.not_features |= {found for name in names if (found := samples.main.find(name))}
    tables = sorted(samples.tables, key=lambda table: table is not covariate_table)
    columns = {}
    for name in names if roles.adjust else []:
        table, column = find_used(tables, name, "covariate", log)
        columns[column] = samples.aligned(table, read_variable(table, column, log))
    return pd.DataFrame(columns, index=samples.index)


def dependence(samples: Samples, roles: Roles, log: QualityLog) -> pd.DataFrame:
    """With the columns "clusters" and "time", or the two of space. Samples without them leave."""
    columns = {}
    if roles.cluster:
        columns["clusters"] = samples.labels(roles.cluster, "cluster")
    named = {"time": roles.time} if roles.time else {f"space {name}": name for name in roles.space}
    for key, name in named.items():
        table, column = find_used(samples.tables, name, key.split()[0], log)
        values = read_variable(table, column, log)
        if values.dtype == object:
            row = int(pd.notna(values).argmax())
            raise InputError(f"{table.place(column, row)}: {values[row]!r} is no number or date.")
        columns[key] = samples.aligned(table, values)
    frame = pd.DataFrame(columns, samples.index)
    if lacking := int((samples.kept & frame.isna().any(axis=1)).sum()):
        what = "place" if roles.space else "cluster or time"
        log.notice(f"{lacking:,} sample(s) without a {what.replace('or', 'or a')} are left out.")
        samples.keep(frame.notna().all(axis=1), f"missing {what}")
    return frame


def sex_and_direction(samples: Samples, roles: Roles) -> pd.DataFrame:
    """PLINK's SEX, or R/qtl's sex and pgm, from the file of the genotypes."""
    traits = {name_key(name) for name in (roles.target, *roles.others) if name}
    found = {}
    for name in {"sex", "pgm"} - traits:
        for table in (each for each in samples.tables if each.path == samples.main.path):
            if (column := table.find(name)) and pd.notna(labels := table.labels(column)).any():
                found[column] = samples.aligned(table, labels)
                break
    return pd.DataFrame(found, samples.index).sort_index(axis=1)


def possible_coordinates(samples: Samples, roles: Roles) -> pd.DataFrame:
    """Those that are no features, for a check of the residuals."""
    table = samples.main
    names = coordinate_names(sorted(samples.not_features - {table.find(roles.target or "")}))
    cells = {name: np.char.replace(table.text(name).astype(str), ",", ".") for name in names}
    return pd.DataFrame(cells, samples.index).apply(pd.to_numeric, errors="coerce")


def possible_clusters(samples: Samples, spec: DataSpec, roles: Roles) -> pd.DataFrame:
    """Labels that could mark repeated measures, for a check of the residuals."""
    table = samples.main
    named = [table.find(name) for name in (roles.group, spec.family) if name]
    ignored = [table.find(name) for name in spec.ignore]
    words = [
        name for name in ignored if name and not all(map(NUMBER.fullmatch, table.text(name)[:9]))
    ]
    subjects = [name for name in table.columns if names_subjects(name)]
    names = [name for name in dict.fromkeys([*named, *subjects, *words]) if name]
    return pd.DataFrame({name: table.text(name) for name in names}, samples.index)


def note_lone_levels(frame: pd.DataFrame, log: QualityLog) -> None:
    for name, column in frame.items():
        counts = column.value_counts()
        if (len(counts) == 2 or column.dtype.kind != "f") and len(
            lone := counts.index[counts == 1]
        ):
            log.notice(
                f"The covariate {name!r} has only one sample at {examples(lone)}. It fits such a "
                f"sample exactly, so that sample informs neither the scores nor R²."
            )


def note_idle_options(
    spec: DataSpec, roles: Roles, sources: Sources, samples: Samples, log: QualityLog
) -> None:
    causes = {
        "sheet": "no file is a workbook",
        "encoding": "no text table was read",
        "decimal": "no table was read",
        "min_maf": "no feature is coded as a marker, such as from 0 to 2",
        "sample": "the data is not a BGEN file",
        "features_in_rows": "the features are not in a table",
    }
    for key, cause in causes.items():
        if getattr(spec, key) and key not in log.used:
            log.notice(f"--{key.replace('_', '-')} has no effect: {cause}.")
    for code in spec.missing:
        if f"missing {str(code).strip()}" not in log.used:
            log.notice(f"--missing {code} has no effect: no table cell in use holds it.")
    for name in spec.categorical if roles.adjust and not roles.others else []:
        if f"categorical {find_column(samples.tables, name, 'categorical')[1]}" not in log.used:
            log.notice(f"--categorical {name} has no effect: it is neither feature nor covariate.")
    labels = [name for name in (roles.group, spec.family, roles.cluster) if name]
    for table in sources.sides if roles.adjust and not roles.others else []:
        if f"file {table.path}" not in log.used and not any(map(table.find, labels)):
            log.notice(f"No column of {table.path} is used. It only limits the samples.")


def find_used(tables: list[Table], name: str, role: str, log: QualityLog) -> tuple[Table, str]:
    table, column = find_column(tables, name, role)
    log.used.add(f"file {table.path}")
    if any(other.path != table.path and other.find(name) is not None for other in tables):
        log.notice(f"Several files have the {role} {column!r}. That of {table.path} is used.")
    return table, column
