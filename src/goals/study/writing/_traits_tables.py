"""The tables of many traits, written a block at a time as the traits are analysed."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from scipy.special import ndtr

from goals.data._dataset import Dataset
from goals.study.analysis._facts import note_approximation, sampling_facts
from goals.study.analysis._fit import ModelSpec, Options
from goals.study.analysis.many._block import Block
from goals.study.analysis.many._routes import analyse_traits
from goals.study.writing._folder import summary_header, write_summary
from goals.utils._errors import InputError, examples
from goals.utils._numbers import written_p
from goals.utils._progress import progress_bar
from goals.utils._tables import write_tsv

LEADS_ONLY = (
    "With several traits, rms is given for each trait's lead variants only. For local scores and "
    "tests of interactions, run a trait on its own."
)
LABELS = pa.dictionary(pa.int32(), pa.string())
SCHEMA = pa.schema(
    [("trait", LABELS), ("feature", LABELS), ("mean", pa.float32()), ("z", pa.float32())]
    + [(name, pa.float64()) for name in "pq"]
)


def write_traits(data: Dataset, spec: ModelSpec, options: Options, folder: Path) -> pd.DataFrame:
    """Gives the table of traits."""
    assert data.traits
    log = data.log
    failed = dict(data.traits.failed)
    annotation = data.annotation
    fits: list[pd.DataFrame] = []
    loci: list[pd.DataFrame] = []
    path = folder / "associations.parquet"
    with (
        parquet.ParquetWriter(path, SCHEMA, use_dictionary=["trait", "feature"]) as file,
        progress_bar(data.traits.values.shape[1], "Traits") as bar,
    ):
        for block in analyse_traits(data, spec, options, failed):
            file.write_table(_associations(block))
            tested = (~np.isnan(block.z)).sum(axis=1)
            fits.append(block.fits.assign(p=written_p(block.fits["p"].to_numpy()), features=tested))
            if block.loci is not None:
                loci.append(block.loci)
            if annotation is not None and block.annotation is not annotation:
                annotation = _with_new_rows(annotation, block.annotation)
            bar.update(len(block.fits))
    if not fits:
        causes = examples(f"{trait}: {cause}" for trait, cause in failed.items())
        raise InputError(f"No trait can be analysed: {causes}")

    tables = {}
    if loci:
        tables["loci"] = pd.concat([table for table in loci if len(table)] or loci[:1])
    traits = _trait_table(data, pd.concat(fits), tables.get("loci"), failed)
    _note_traits(data, traits, failed)
    tables |= {"traits": traits, "quality": log.count_table(), "left_out": log.removed_table()}
    if annotation is not None:
        tables["features"] = annotation.reset_index()
    for name, frame in tables.items():
        write_tsv(folder / f"{name}.tsv", frame)
    facts = {
        "samples": data.X.shape[0],
        "features": data.X.shape[1],
        "covariates": [] if data.covariates is None else list(data.covariates),
        "solver": data.solver,
    } | sampling_facts(data)
    summary = {"fit": facts, "options": asdict(options), "quality": log.counts}
    write_summary(folder, summary_header() | summary | {"notices": log.notices})
    return traits


def _with_new_rows(table: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    new = other[~other.index.isin(table.index)]
    return pd.concat([table, new]) if len(new) else table


def _trait_table(
    data: Dataset, fits: pd.DataFrame, loci: pd.DataFrame | None, failed: dict[str, str]
) -> pd.DataFrame:
    """In the order of the phenotype file, with the failures last."""
    assert data.traits
    table = fits.rename_axis("trait")
    tested = table.pop("features").astype("Int64")
    table.insert(0, "case", table.index.map(data.traits.cases))
    table.insert(0, "outcome", np.where(table["case"].isna(), "continuous", "binary"))
    if loci is not None:
        table["loci"] = loci["trait"].value_counts().reindex(table.index, fill_value=0)
    analysed = [name for name in data.traits.values if name in table.index]
    table = table.reindex(analysed + list(failed))
    return table.assign(failure=table.index.map(failed), features=tested).reset_index()


def _note_traits(data: Dataset, traits: pd.DataFrame, failed: dict[str, str]) -> None:
    log = data.log
    log.count("traits analysed", len(traits) - len(failed))
    log.remove("trait", failed, "see traits.tsv")
    if (traits["features"].dropna() != data.X.shape[1]).any():
        log.notice(
            "Features are filtered among each trait's own samples, so traits differ in which are "
            "tested. traits.tsv counts them, and associations.parquet has only those."
        )
    if "approximation_error" in traits:
        note_approximation(data, traits["approximation_error"].max())
    log.notice(LEADS_ONLY)


def _associations(block: Block) -> pa.Table:
    tested = ~np.isnan(block.z)
    trait, feature = np.nonzero(tested)
    z = block.z[tested]
    columns = [
        _labels(trait, block.fits.index),
        _labels(feature, block.features),
        block.mean[tested].astype(np.float32),
        z.astype(np.float32),
        2 * ndtr(-np.abs(z)),
        block.q[tested],
    ]
    return pa.table(columns, schema=SCHEMA)


def _labels(codes: np.ndarray, names: pd.Index) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(
        codes.astype(np.int32), pa.array(names.astype(str), pa.string())
    )
