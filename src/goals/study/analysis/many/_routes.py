"""Analyse many traits. Those that can share a kernel do, and the others are fitted one by one."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from goals.association._scan import SPARSE
from goals.data._dataset import Dataset
from goals.data._traits import SHARED_KERNEL_SHARE, gap_patterns
from goals.importance._explain import make_tester
from goals.importance._significance import check_sparse
from goals.models._covariates import Covariates
from goals.study.analysis._fit import Fit, ModelSpec, Options
from goals.study.analysis.many._block import Block
from goals.study.analysis.many._by_passes import ByPasses
from goals.study.analysis.many._by_spectrum import BySpectrum
from goals.study.analysis.many._shared import can_share
from goals.utils._errors import InputError
from goals.utils._types import Array

ONE_TRAIT_ONLY = (
    "permutations",
    "pairs",
    "folds",
    "rows",
    "interact_with",
    "all_local",
    "interaction_tests",
)


def check_options(options: Options, group: str | None) -> None:
    given = [name for name in ONE_TRAIT_ONLY if getattr(options, name)]
    if group:
        given.append("group")
    if given:
        flag = given[0].replace("_", "-")
        raise InputError(f"--{flag} is for one target. Run that trait on its own.")


def analyse_traits(
    data: Dataset, spec: ModelSpec, options: Options, failed: dict[str, str]
) -> Iterator[Block]:
    """The cause of each trait's failure is added to `failed`."""
    assert data.traits
    if options.test == SPARSE:
        check_sparse(None if data.positions is None else data.positions["chromosome"], True)
    values = data.traits.values
    shared = _sharing_traits(data) if can_share(data, spec, options) else values.columns[:0]
    alone = list(values.columns.difference(shared, sort=False))
    route = BySpectrum if data.solver == "exact" else ByPasses

    # A trait that most samples lack is cheaper, and more exact, on a kernel of its own samples.
    common = values[shared].notna().mean() >= SHARED_KERNEL_SHARE
    if common.any():
        yield from route(data, spec, options).blocks(values[shared[common]])
    for traits, seen in gap_patterns(values[shared[~common]].to_numpy()):
        names = shared[~common][traits]
        if len(names) == 1:
            alone.append(names[0])
            continue
        try:
            subset = data.on_rows(np.flatnonzero(seen))
            yield from route(subset, spec, options).blocks(values.loc[seen, names])
        except InputError as error:
            failed |= dict.fromkeys(names, str(error))

    for name in alone:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                block = _alone(data.of_trait(name), spec, options)
            except InputError as error:
                failed[name] = str(error)
                continue
        for warning in caught:
            data.log.notice(f"{name}: {warning.message}")
        yield block


def _sharing_traits(data: Dataset) -> pd.Index:
    """The continuous ones. One that the covariates explain goes alone, to fail with its cause."""
    assert data.traits
    values = data.traits.values
    covariates = Covariates(data.covariates, len(values)).columns
    names = values.columns.difference(list(data.traits.cases), sort=False)
    return names[
        np.array([_leaves_something(values[n].to_numpy(), covariates) for n in names], bool)
    ]


def _leaves_something(y: Array, covariates: Array) -> bool:
    if not covariates.size:
        return True
    seen = ~np.isnan(y)
    y = y[seen]
    fixed = np.column_stack([np.ones(len(y)), covariates[seen]])
    beta, _, rank, _ = np.linalg.lstsq(fixed, y)
    return bool(rank < len(y) - 2 and (y - fixed @ beta).std() > 1e-9 * y.std())


def _alone(data: Dataset, spec: ModelSpec, options: Options) -> Block:
    """The fit and tests of a run of this one trait."""
    fit = Fit(data, spec, options.seed)
    places = data.positions
    tester = make_tester(
        fit.scorer(options), None if places is None else places["chromosome"], options.test
    )
    # In a table, a feature may matter through its curve or its pairs alone.
    scored = fit.score(
        options,
        uncertainty=True,
        tester=tester,
        test=options.test,
        interaction_tests=tester.is_table,
    )
    facts = {
        "samples": len(data.y),
        "noise": fit.model.noise_,
        "loo_r2": getattr(fit.model, "loo_r2_", np.nan),
    }
    if getattr(fit.model, "solver_", "") == "approximate":
        facts["approximation_error"] = getattr(fit.model, "approximation_error_", np.nan)
    loci = None
    if places is not None:
        loci, facts["genome_wide_p"] = scored.loci(places)
        loci.insert(0, "trait", data.y.name)
    log_p = scored.logs["p_any" if tester.is_table else "p"]
    facts |= {"test": scored.test, "feature": log_p.idxmin(), "p": log_p.min()}
    mean, z, q = scored.table[["mean", "z", "q"]].to_numpy().T[:, None]
    fits = pd.DataFrame(facts, [data.y.name])
    return Block(fits, scored.table.index, data.annotation, mean, z, q, loci)
