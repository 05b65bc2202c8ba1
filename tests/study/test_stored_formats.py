"""Files that a release wrote must open in every later one. Never rewrite the fixture."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import goals
from goals.simulate._panel import Panel
from goals.study.analysis._stored_fit import StoredFit
from goals.study.writing._folder import replacing
from goals.study.writing._page import write_page
from goals.study.writing._results import Results
from goals.study.writing._traits_page import write_traits_page
from goals.utils._files import load_arrays
from goals.utils._tables import read_parquet

REFERENCE = Path(__file__).parents[1] / "reference"
VERSION_1 = REFERENCE / "explanation-v1.zip"


def test_a_version_1_explanation_opens():
    result = goals.Explanation.load(VERSION_1)
    np.testing.assert_allclose(result.local, pd.read_csv(REFERENCE / "local_scores.csv"), atol=1e-9)
    assert list(result.table) == ["mean", "rms", "sd", "lfsr", "z", "p", "q"]
    np.testing.assert_allclose(result.table["mean"], result.local.mean()[result.table.index])


def test_a_version_1_results_folder_opens_whole_and_can_be_replaced(tmp_path):
    folder = Path(shutil.copytree(REFERENCE / "results-v1", tmp_path / "results"))
    results = Results(folder)
    assert sorted(results.summary["files"]) == sorted(
        {p.name for p in folder.iterdir()} - {"summary.json"}
    )
    saved = goals.Explanation.load(folder / "explanation.zip")
    assert saved.test == "background"
    pd.testing.assert_frame_equal(results.table, saved.table, rtol=1e-10, check_index_type=False)
    np.testing.assert_allclose(results.extra("local").set_index("sample"), saved.local, rtol=1e-10)
    assert len(results.extra("pairs")) == 3 and len(results.extra("by_group")) == 6
    write_page(folder)
    assert "the tested one too" in (folder / "summary.html").read_text(encoding="utf-8")
    with replacing(folder) as new:
        (new / "summary.json").write_text("{}")
    assert [path.name for path in folder.iterdir()] == ["summary.json"]


def test_a_version_1_folder_of_many_traits_opens_whole_and_can_be_replaced(tmp_path):
    folder = Path(shutil.copytree(REFERENCE / "many-traits-v1", tmp_path / "results"))
    assert Results(folder).extra("loci")["feature"].tolist() == ["v1", "v7"]
    assert len(pd.read_parquet(folder / "associations.parquet")) == 18
    (folder / "summary.html").unlink()
    write_traits_page(folder)
    page = (folder / "summary.html").read_text(encoding="utf-8")
    assert "v7" in page and "It is constant." in page
    with replacing(folder) as new:
        (new / "summary.json").write_text("{}")
    assert [path.name for path in folder.iterdir()] == ["summary.json"]


def test_version_1_workflow_files_open():
    panel = Panel.load(REFERENCE / "design-v1.npz")
    traits, fits = (load_arrays(REFERENCE / f"{name}-v1.npz") for name in ("traits", "scores"))
    assert panel.values.shape == (20, 6) and panel.unlinked_to(traits["causal"][0]).sum() == 4
    correlations = np.corrcoef(panel.standardized.T, traits["y"][0])[-1, :-1]
    assert (np.argsort(fits["scores"][0]) == np.argsort(np.abs(correlations))).all()


def test_version_1_local_scores_open():
    fits = load_arrays(REFERENCE / "local_scores-v1.npz")
    assert fits["error"].mean() == pytest.approx(0.234319, abs=1e-6)
    assert fits["drawn"].shape == (3, 2, 2, 600) and not any(fits["failure"])


def test_a_version_1_fit_tests_the_features_that_it_was_fitted_to():
    """Features a, b and c lie on chromosomes 1, 1 and 2."""
    fit = StoredFit.load(REFERENCE / "fit-v1.npz")
    X = np.load(REFERENCE / "results-v1/explanation.zip")["values"]
    assert fit.samples[0] == "s0"
    assert fit.null_for(pd.Series(["chr2", "1", "X"])).tolist() == [1, 0, 2]
    np.testing.assert_allclose(fit.nulls[0].test(X[:, :2]).z, [4.251, 0.784], atol=1e-3)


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


def test_version_1_of_a_stages_replicates_opens_whole():
    values = read_parquet(Path(__file__).parents[1] / "reference/replicates-v1.parquet")
    assert values.shape == (600, 13) and not values["failed"].any()
    errors = values.groupby("method")["type_i"].mean()
    assert errors["least_squares"] == pytest.approx(0.377, abs=1e-3)
