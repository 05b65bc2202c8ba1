"""Check a published run: its summaries against its stored values, and a sample of those values
against what today's code and config give."""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from publishing import studies
from publishing.runs import Run
from publishing.summaries import as_text, write_claims, write_summaries

from goals.pipeline.jobs._simulation import Simulation
from goals.pipeline.jobs._studies import Study
from goals.steps.bench._measure import measured
from goals.utils._errors import InputError
from goals.utils._tables import read_parquet

# Another processor, or another number of threads, changes the order of sums. Learnt weights are
# found in single precision, where that reaches the fourth digit.
RELATIVE = 1e-3
ABSOLUTE = 1e-9  # for a value that is 0 but for rounding
PRINTED = 2e-5  # of a summary against its replicates: tables have six digits
NOT_RESULTS = ["file", "seconds", "cause", "fatal"]
MOST_SHOWN = 20


@dataclass
class Findings:
    compared: int = 0
    differences: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


def verify(run: Run, seed: int, count: int) -> Findings:
    if not run.record()["parts"]:
        raise InputError(f"{run.name} is not published.")
    found = Findings()
    stored = {}
    for section in run.sections:
        if run.stored(section).exists():
            stored[section] = read_parquet(run.stored(section))
        else:
            found.unchecked.append(f"{section}: its replicates are not stored.")
    _check_summaries(run, stored, found)
    scratch = f"verify-{uuid.uuid4().hex[:8]}"  # so that nothing is taken from an earlier run
    try:
        _check_sample(run, stored, scratch, np.random.default_rng(seed), count, found)
    finally:
        for folder in ("results", ".snakemake/jobs"):
            shutil.rmtree(Path(folder, scratch), ignore_errors=True)
    print(f"{run.name}: {found.compared:,} values compared, and {len(found.differences):,} differ.")
    for line in found.differences[:MOST_SHOWN]:
        print(f"  Differs: {line}")
    for line in found.unchecked:
        print(f"  Not checked: {line}")
    return found


def _check_summaries(run: Run, stored: dict[str, pd.DataFrame], found: Findings) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for section, values in list(stored.items()):
            if section in run.stages and (gap := _incomplete(run, section, values)):
                found.differences.append(f"{section}: {gap}")
                del stored[section]
            else:
                write_summaries(run, section, values, Path(scratch))
        if len(stored) == len(run.sections):
            write_claims(run, run.folder / "tables", Path(scratch))
        for path in sorted(Path(scratch).glob("*.tsv")):
            published = run.folder / "tables" / path.name
            if not published.exists():
                found.differences.append(f"{path.name} is not published.")
                continue
            given, derived = as_text(published), as_text(path)
            if given.shape != derived.shape or list(given) != list(derived):
                found.differences.append(f"{path.name} has other rows or columns than it should.")
                continue
            found.compared += given.size
            for row, column in np.argwhere((given != derived).to_numpy()):
                a, b = given.iat[row, column], derived.iat[row, column]
                if not _agree(*pd.to_numeric([a, b], errors="coerce"), PRINTED, equal_nan=False):
                    place = f"{path.name}, line {row + 2}, {given.columns[column]}"
                    found.differences.append(f"{place} is {a}, but the stored values give {b}.")


def _incomplete(run: Run, stage: str, values: pd.DataFrame) -> str:
    """How the stored replicates differ from those that the config asks for."""
    plan = Simulation(run.config, run.results)
    methods = plan.methods(stage) if "methods" in run.config[stage] else values["method"].unique()
    wanted = set(product(plan.scenarios(stage), methods, range(1, plan.replicates(stage) + 1)))
    held = set(values[["scenario", "method", "replicate"]].itertuples(index=False, name=None))
    if "methods" not in run.config[stage]:  # which tests a model has depends on the scenario
        wanted, held = ({(key[0], key[2]) for key in keys} for keys in (wanted, held))
    return f"only the config or the record has {min(wanted ^ held)}." if wanted ^ held else ""


def _check_sample(
    run: Run,
    stored: dict[str, pd.DataFrame],
    scratch: str,
    rng: np.random.Generator,
    count: int,
    found: Findings,
) -> None:
    results = f"results/{scratch}"
    plan = Simulation(run.config, results)
    samples: dict[str, Any] = {}
    targets = []
    for section in stored:
        try:
            for file in run.sources(section)[0]:
                file.fetch()
        except InputError as error:
            found.unchecked.append(f"{section} was not recomputed. {error}")
            continue
        if section in run.stages:
            traits = list(product(plan.scenarios(section), range(1, plan.replicates(section) + 1)))
            drawn = [traits[i] for i in sorted(rng.permutation(len(traits))[:count])]
            samples[section] = plan.tabulation(section, [(s, f"{r}-{r}") for s, r in drawn])
            fits = (
                file for batch in samples[section]["batches"] for file in batch["fits"].values()
            )
            targets += [f"{results}/{file}" for file in fits]
        else:
            study = Study(run.config, results, section)
            drawn = rng.permutation(list(study.traits))[: (count + 1) // 2].tolist()
            samples[section] = study, drawn
            targets += studies.files_of(study, drawn)
        print(f"{run.name}, {section}: recomputing {', '.join(map(str, drawn)) or 'all traits'}")
    if targets and not run.make(targets, scratch):
        found.differences.append("the sample could not be made again.")
        return
    for section, sample in samples.items():
        if section in run.stages:
            again, keys = measured(sample), ["scenario", "method", "replicate"]
        else:
            again, keys = studies.values_of(*sample), ["trait", "method", "model"]
        for line in _differences(stored[section].set_index(keys), again.set_index(keys), found):
            found.differences.append(f"{section}, {line}")


def _differences(stored: pd.DataFrame, again: pd.DataFrame, found: Findings) -> Iterator[str]:
    published = stored.drop(columns=NOT_RESULTS, errors="ignore").to_dict("index")
    for key, row in again.drop(columns=NOT_RESULTS, errors="ignore").to_dict("index").items():
        place = " ".join(map(str, key))
        if key not in published:
            yield f"{place} is not stored."
            continue
        if row.get("failed") and not published[key]["failed"]:
            yield f"{place} now fails: {again.at[key, 'cause']}"
            continue
        for name, now in row.items():
            then = published[key].get(name)
            if np.ndim(now) and not np.ndim(then):  # for a figure, and kept of one replicate only
                continue
            found.compared += np.size(now)
            if np.shape(then) != np.shape(now):
                yield f"{place}: {name} has {np.size(then)} values, and now {np.size(now)}."
                continue
            tied = _tied(row["score"]) if name in studies.OF_LEADERS and np.ndim(now) else set()
            # As objects, or a gap in a list of names would become the word "nan".
            cells = (np.asarray(values, dtype=object).ravel() for values in (then, now))
            for i, (a, b) in enumerate(zip(*cells, strict=True)):
                if i not in tied and not _agree(a, b, RELATIVE):
                    yield f"{place}: {name} is published as {a}, and is now {b}."
                    break


def _tied(scores: list[float]) -> set[int]:
    """The places at which rounding may swap two features. The last may tie with one beyond it."""
    close = np.flatnonzero(np.isclose(scores[:-1], scores[1:], rtol=RELATIVE, atol=0)).tolist()
    return {*close, *(place + 1 for place in close), len(scores) - 1}


def _agree(first: Any, second: Any, share: float, equal_nan: bool = True) -> bool:
    if pd.isna(first) or pd.isna(second):
        return equal_nan and pd.isna(first) and pd.isna(second)
    if isinstance(first, str) or isinstance(second, str):
        return first == second
    return bool(np.isclose(float(first), float(second), rtol=share, atol=ABSOLUTE))
