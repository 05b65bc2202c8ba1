"""The file of a saved Explanation: a zip of JSON, Parquet and NumPy members."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from goals.importance._scored import FeatureValues, Scored
from goals.utils._errors import InputError
from goals.utils._files import atomic

FORMAT = "goals-explanation"
FORMAT_VERSION = 1


def save_scores(result: Scored, path: str | Path) -> None:
    table = result.table
    values = result.feature_values()
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "local_rows_of_table": table.index.get_indexer(result.local.columns).tolist(),
        "local_columns_name": result.local.columns.name,
        "levels": values.levels,
        "test": result.test,
        "partners": [
            table.index.get_indexer(list(pair)).tolist() for pair in result.partners.items()
        ],
    }
    arrays = {"local": result.local.to_numpy(), "values": values.matrix}
    if result.row_weights is not None:
        arrays["row_weights"] = result.row_weights
    if result.local_sd is not None:
        arrays["local_sd"] = result.local_sd.to_numpy()
        manifest["local_sd_rows_of_table"] = table.index.get_indexer(
            result.local_sd.columns
        ).tolist()
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr("manifest.json", json.dumps(manifest))
        archive.writestr("table.parquet", _parquet(table))
        archive.writestr("samples.parquet", _parquet(pd.DataFrame(index=result.local.index)))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load_scores(path: str | Path) -> Scored:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            version = manifest["format_version"]
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path}: the file has format version {version}, but this release reads up "
                    f"to version {FORMAT_VERSION}. Upgrade GOALS."
                )
            table, samples = (
                pd.read_parquet(io.BytesIO(archive.read(f"{name}.parquet")))
                for name in ("table", "samples")
            )
            scores, values = (np.load(archive.open(f"{name}.npy")) for name in ("local", "values"))
            weighted = "row_weights.npy" in archive.namelist()
            weights = np.load(archive.open("row_weights.npy")) if weighted else None
            local_sd = None
            if "local_sd_rows_of_table" in manifest:
                named = table.index[manifest["local_sd_rows_of_table"]]
                local_sd = pd.DataFrame(np.load(archive.open("local_sd.npy")), samples.index, named)
    except (zipfile.BadZipFile, KeyError, json.JSONDecodeError) as error:
        raise InputError(f"{path}: this file is damaged, or is not a saved Explanation.") from error
    columns = table.index[manifest["local_rows_of_table"]].rename(manifest["local_columns_name"])
    test = manifest.get("test", "background" if "z" in table else None)  # once the only test
    local = pd.DataFrame(scores, samples.index, columns, copy=False)
    levels = {int(column): names for column, names in manifest["levels"].items()}
    partners = {table.index[a]: table.index[b] for a, b in manifest.get("partners", []) if b >= 0}
    return Scored(
        local,
        table,
        None,
        test,
        FeatureValues(values, levels),
        partners,
        local_sd=local_sd,
        row_weights=weights,
    )


def _parquet(frame: pd.DataFrame) -> bytes:
    mixed = frame.index.nlevels == 1 and frame.index.inferred_type.startswith("mixed")
    # Parquet has one type per column, so labels of several types become text.
    return (frame.rename(index=str) if mixed else frame).to_parquet(index=True)
