"""Analyse every trait, and write the results a block at a time."""

import warnings
from collections.abc import Iterator
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from scipy.special import ndtr

from goals.association._laws import normal_tail
from goals.data._dataset import Dataset
from goals.ground._errors import InputError, examples
from goals.ground._numbers import written_p
from goals.ground._progress import progress_bar
from goals.ground._tables import write_tsv
from goals.importance._explain import make_tester
from goals.models._covariates import Covariates
from goals.study._fit import Fit, ModelSpec, Options
from goals.study._folder import FORMAT, FORMAT_VERSION, write_summary
from goals.study.many._block import Block
from goals.study.many._by_passes import ByPasses
from goals.study.many._by_spectrum import BySpectrum
from goals.study.many._shared import can_share

ONE_TRAIT_ONLY = (
    "permutations",
    "pairs",
    "folds",
    "interact_with",
    "all_local",
    "interaction_tests",
)
LEADS_ONLY = (
    "With several traits, rms is given for each trait's lead variants only. For local scores and "
    "tests of interactions, run a trait on its own."
)
LABELS = pa.dictionary(pa.int32(), pa.string())
SCHEMA = pa.schema(
    [("trait", LABELS), ("feature", LABELS), ("mean", pa.float32()), ("z", pa.float32())]
    + [(name, pa.float64()) for name in "pq"]
)


def check_options(options: Options, group: str | None) -> None:
    if given := [name for name in ONE_TRAIT_ONLY if getattr(options, name)] + ["group"] * bool(
        group
    ):
        raise InputError(
            f"--{given[0].replace('_', '-')} is for one target. Run that trait on its own."
        )


def write_traits(data: Dataset, spec: ModelSpec, options: Options, folder: Path) -> pd.DataFrame:
    """Gives the table of traits."""
    assert data.traits
    fits, loci, failed, log = [], [], dict(data.traits.failed), data.log
    features = pa.array(data.X.columns.astype(str), pa.string())
    with (
        parquet.ParquetWriter(
            folder / "associations.parquet", SCHEMA, use_dictionary=["trait", "feature"]
        ) as file,
        progress_bar(data.traits.values.shape[1], "Traits") as bar,
    ):
        for block in _blocks(data, spec, options, failed):
            file.write_table(_associations(block, features))
            best = np.abs(block.z).argmax(axis=1)
            p = written_p(normal_tail(block.z[np.arange(len(best)), best]))
            fits.append(block.fits.assign(feature=data.X.columns[best], p=p))
            loci += [] if block.loci is None else [block.loci]
            bar.update(len(best))
    if not fits:
        raise InputError(
            f"No trait can be analysed: {examples(f'{k}: {v}' for k, v in failed.items())}"
        )
    table = pd.concat(fits).rename_axis("trait")
    table.insert(0, "case", table.index.map(data.traits.cases))
    table.insert(0, "outcome", np.where(table["case"].isna(), "continuous", "binary"))
    if loci:
        write_tsv(
            folder / "loci.tsv", every := pd.concat([own for own in loci if len(own)] or loci[:1])
        )
        table["loci"] = every["trait"].value_counts().reindex(table.index, fill_value=0)
    table = table.reindex(
        [name for name in data.traits.values if name in table.index] + list(failed)
    )
    table = table.assign(failure=table.index.map(failed)).reset_index()
    log.count("traits analysed", len(table) - len(failed))
    log.remove("trait", failed, "see traits.tsv")
    log.notice(LEADS_ONLY)
    tables = {"traits": table, "quality": log.count_table(), "left_out": log.removed_table()}
    tables |= {} if data.annotation is None else {"features": data.annotation.reset_index()}
    for name, frame in tables.items():
        write_tsv(folder / f"{name}.tsv", frame)
    sizes = dict(zip(("samples", "features"), data.X.shape, strict=True))
    facts = sizes | {
        "covariates": [] if data.covariates is None else list(data.covariates),
        "solver": data.solver,
    }
    summary = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "goals_version": version("goals-workflow"),
    }
    summary |= {
        "fit": facts,
        "options": asdict(options),
        "quality": log.counts,
        "notices": log.notices,
    }
    write_summary(folder, summary)
    return table


def _blocks(
    data: Dataset, spec: ModelSpec, options: Options, failed: dict[str, str]
) -> Iterator[Block]:
    assert data.traits
    values, shared = data.traits.values, []
    if can_share(data, spec, options):
        covariates = Covariates(data.covariates, len(values)).columns
        for name in values.columns.difference(list(data.traits.cases), sort=False):
            # What the covariates explain exactly goes alone, and so fails with its own cause.
            seen = values[name].notna().to_numpy()
            shared += [name] * _leaves_something(values[name].to_numpy()[seen], covariates[seen])
    if shared:
        route = BySpectrum if data.solver == "exact" else ByPasses
        yield from route(data, spec, options).blocks(values[shared])
    for name in values.columns.difference(shared, sort=False):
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


def _leaves_something(y: np.ndarray, covariates: np.ndarray) -> bool:
    if not covariates.size:
        return True
    fixed = np.column_stack([np.ones(len(y)), covariates])
    beta, _, rank, _ = np.linalg.lstsq(fixed, y)
    return bool(rank < len(y) - 2 and (y - fixed @ beta).std() > 1e-9 * y.std())


def _alone(data: Dataset, spec: ModelSpec, options: Options) -> Block:
    """A fit of its own, on the features that were read once for all."""
    fit, places = Fit(data, spec, options.seed), data.positions
    tester = make_tester(fit.scorer(options), None if places is None else places["chromosome"])
    scored = fit.score(options, uncertainty=True, tester=tester, test=options.test)
    facts = {
        "samples": len(data.y),
        "noise": fit.model.noise_,
        "loo_r2": getattr(fit.model, "loo_r2_", np.nan),
    }
    if data.solver != "exact":
        facts["approximation_error"] = getattr(fit.model, "approximation_error_", np.nan)
    loci = None
    if places is not None:
        loci, facts["genome_wide_p"] = scored.loci(places)
        loci.insert(0, "trait", data.y.name)
    fits = pd.DataFrame(facts | {"test": scored.test}, [data.y.name])
    mean, z, q = scored.table[["mean", "z", "q"]].to_numpy().T[:, None]
    return Block(fits, mean, z, q, loci)


def _associations(block: Block, features: pa.Array) -> pa.Table:
    trait, feature = np.indices(block.z.shape, np.int32).reshape(2, -1)
    names = pa.array(block.fits.index.astype(str), pa.string())
    labels = [
        pa.DictionaryArray.from_arrays(*pair) for pair in ((trait, names), (feature, features))
    ]
    numbers = (
        block.mean.astype(np.float32),
        block.z.astype(np.float32),
        2 * ndtr(-np.abs(block.z)),
        block.q,
    )
    return pa.table([*labels, *(own.ravel() for own in numbers)], schema=SCHEMA)
