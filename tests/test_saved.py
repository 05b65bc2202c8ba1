"""Files that a release wrote must open in every later one. Never rewrite the fixture."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import goals
from goals._files import load_arrays

REFERENCE = Path(__file__).parent / "reference"
VERSION_1 = REFERENCE / "explanation-v1.zip"


def test_a_version_1_explanation_opens():
    result = goals.Explanation.load(VERSION_1)
    np.testing.assert_allclose(result.local, pd.read_csv(REFERENCE / "local_scores.csv"), atol=1e-9)
    assert list(result.table) == ["mean", "rms", "sd", "lfsr", "z", "p", "q"]
    np.testing.assert_allclose(result.table["mean"], result.local.mean()[result.table.index])


def test_later_versions_and_damaged_files_are_refused(tmp_path):
    with zipfile.ZipFile(later := tmp_path / "later.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format_version": 99}))
    np.savez(arrays := tmp_path / "later.npz", format_version=99)
    (damaged := tmp_path / "damaged.zip").write_bytes(VERSION_1.read_bytes()[:900])
    for load, newer in ((goals.Explanation.load, later), (load_arrays, arrays)):
        with pytest.raises(ValueError, match="format version 99"):
            load(newer)
        with pytest.raises(ValueError, match="damaged"):
            load(damaged)
