import json
import os
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
from browser import rendered
from click.testing import CliRunner
from files import cohort, write_plink, write_vcf
from scipy.stats import norm
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import KFold, cross_val_predict

import goals
from goals.cli._main import main
from goals.study.analysis import _one_trait as _analysis
from goals.study.writing import _folder

GENOTYPES, PHENOTYPES = cohort()
HOSTILE = ["=1+1", "<b>", "<script>document.title='run'</script>", "$x^$"]


def explain(*arguments):
    return CliRunner().invoke(main, ["explain", *map(str, arguments)], catch_exceptions=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def table(tmp_path):
    GENOTYPES.join(PHENOTYPES["y"]).to_csv(path := tmp_path / "table.csv")
    return path


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "bed", "vcf"])
def test_every_format_gives_the_librarys_scores(suffix, tmp_path):
    write = {
        "csv": GENOTYPES.to_csv,
        "xlsx": GENOTYPES.to_excel,
        "parquet": GENOTYPES.to_parquet,
        "bed": lambda path: write_plink(path, GENOTYPES),
        "vcf": lambda path: write_vcf(path, GENOTYPES),
    }
    write[suffix](data := tmp_path / f"my data.{suffix}")
    PHENOTYPES.sample(frac=1, random_state=0).to_csv(pheno := tmp_path / "pheno.csv")
    out = tmp_path / "out"
    run = explain(
        data, "--covariates", "age", "sex", "--target", "y", "--pheno", pheno, "--out", out
    )
    assert run.exit_code == 0 and "4  missing values imputed by the mean" in run.output

    X = GENOTYPES.fillna(GENOTYPES.mean())
    model = goals.GaussianProcess().fit(X, PHENOTYPES["y"], PHENOTYPES[["age", "sex"]])
    chromosomes = {"bed": np.repeat([1, 2], 6), "vcf": [1] * 12}.get(suffix)
    expected = goals.explain(model, uncertainty=True, chromosomes=chromosomes)
    found = pd.read_csv(out / "global.tsv", sep="\t", index_col="feature")
    pd.testing.assert_frame_equal(found.iloc[:, :7], expected.table, rtol=1e-8)
    local = pd.read_csv(out / "local.tsv", sep="\t", dtype={"sample": str}, index_col="sample")
    pd.testing.assert_frame_equal(local, expected.local, rtol=1e-8, check_names=False)
    assert set(found["test"]) == {expected.test}
    assert found.index[0] == "rs3" and found["mean"].iloc[0] > 0
    assert set(found.get("counted_allele", "G")) == {"G"}


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    data = (
        GENOTYPES.iloc[:, :4]
        .set_axis(HOSTILE, axis=1)
        .join(PHENOTYPES.rename(columns={"y": "<i>y"}))
    )
    data.to_csv(folder / "data.csv")
    options = ["--group", "sex", "--pairs", 4, "--permutations", 19, "--out", folder / "out"]
    assert explain(folder / "data.csv", "--target", "<i>y", *options).exit_code == 0
    return folder / "out"


def test_names_stay_text_in_the_workbook(hostile):
    cells = openpyxl.load_workbook(hostile / "global.xlsx")["global"]["A"]
    assert {cell.data_type for cell in cells} == {"s"} and set(HOSTILE) < {c.value for c in cells}


def test_names_stay_text_in_a_real_browser(hostile, tmp_path):
    dom = rendered(hostile / "summary.html", tmp_path)
    assert "<title>GOALS: &lt;i&gt;y</title>" in dom and '<th scope="row">&lt;b&gt;</th>' in dom
    assert not any(markup in dom for markup in ("<b>", "<i>", "<script", 'src="http'))
    assert dom.count('src="data:image/png') == 7


def test_local_scores_of_many_features_are_cut_to_the_top(table, tmp_path, monkeypatch):
    monkeypatch.setattr(_analysis, "FEW_FEATURES", 5)
    monkeypatch.setattr(_analysis, "TOP_LOCAL", 3)
    for flags, kept in (([], 3), (["--all-local"], 12)):
        explain(table, "--target", "y", "--out", tmp_path / "out", *flags)
        saved = goals.Explanation.load(tmp_path / "out/explanation.zip")
        assert set(saved.local) == set(saved.table.index[:kept]) and len(saved.table) == 12


def test_results_are_replaced_whole_or_not_at_all(table, tmp_path, monkeypatch):
    arguments = [table, "--target", "y", "--out", out := tmp_path / "out"]
    explain(*arguments, "--pairs", 3)
    (out / "notes.txt").write_text("mine")
    before, replace = contents(out), os.replace

    def fail_midway(source, target):
        if target == out / "local.tsv" and source.parent.name == "new":
            raise OSError(28, "No space left on device")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(_folder.os, "replace", fail_midway)
        run = explain(*arguments, "--xi", 2)
    assert run.exit_code == 1 and "No space left" in run.output and contents(out) == before
    assert explain(*arguments, "--xi", 2, "--no-interaction-tests").exit_code == 0
    listed = json.loads((out / "summary.json").read_text())["files"]
    assert (
        set(contents(out)) == {*listed, "summary.json", "notes.txt"} and "pairs.tsv" not in listed
    )


def test_a_users_own_file_is_not_overwritten(table, tmp_path):
    (tmp_path / "global.tsv").write_text("mine")
    run = explain(table, "--target", "y", "--out", tmp_path)
    assert run.exit_code == 1 and "will not replace it" in run.output
    assert set(contents(tmp_path)) == {"global.tsv", "table.csv"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--target", "rs33"], "Did you mean 'rs3'"),
        (["--target", "y", "--pheno", "absent.csv"], "absent.csv: there is no such file"),
        (["--target", "y", "--covariates", "y"], "Is y itself among them"),
        (["--target", "y", "--covariates", "IID", "--categorical", "IID"], "an identifier"),
        (["--target", "y", "--id", "name"], "no identifier column 'name'"),
        (["--target", "y", "--noise", "none"], "not auto or a positive number"),
        (["--target", "y", "--xi", "0"], "other than 0"),
    ],
)
def test_a_mistake_gives_one_message_and_leaves_nothing(arguments, message, table, tmp_path):
    run = explain(table, "--out", tmp_path / "out", *arguments)
    assert run.exit_code != 0 and message in run.output and run.output.count("Error") == 1
    assert not (tmp_path / "out").exists()


def test_a_saved_result_opens_whole(frame, tmp_path):
    X, y = frame
    X = X.assign(kind=pd.Categorical(np.where(y > 7, "high", "low")))
    result = goals.explain(goals.GaussianProcess().fit(X, y), uncertainty=True)
    result.save(tmp_path / "saved.zip")
    loaded = goals.Explanation.load(tmp_path / "saved.zip")
    pd.testing.assert_frame_equal(loaded.local, result.local, check_exact=True)
    pd.testing.assert_frame_equal(loaded.table, result.table, check_exact=True)
    assert [t.get_text() for t in loaded.plot_dependence("kind").get_xticklabels()] == [
        "high",
        "low",
    ]
    with pytest.raises(ValueError, match="needs a result straight from"):
        loaded.local_sd("a")


def test_learnt_weights_with_cross_validation(table, tmp_path):
    flags = table, "--target", "y", "--out", tmp_path / "out", "--feature-weights"
    said = explain(*flags, "learn", "--folds", "3").output
    fit = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))["fit"]
    assert "Cross-validated R²" in said and "conditional on them" in said and "loo_r2" not in fit
    scores, sets = (
        pd.read_csv(tmp_path / f"out/{name}.tsv", sep="\t") for name in ("global", "sets")
    )
    assert sets["feature"][0] == scores["feature"][0] and scores["inclusion"][0] > 0.99
    # On the same folds, it lies between lines through every feature and through the true one.
    X, y = GENOTYPES.fillna(GENOTYPES.mean()), PHENOTYPES["y"]
    folds = KFold(3, shuffle=True, random_state=0)
    blind, told = (
        r2_score(y, cross_val_predict(LinearRegression(), known, y, cv=folds))
        for known in (X, X[["rs3"]])
    )
    assert fit["converged"] and blind < fit["cv_r2"] < told
    (tmp_path / "weights.csv").write_text(f"Feature;Weight\n{scores['feature'][0]};0,0\n")
    explain(*flags, tmp_path / "weights.csv")
    last = pd.read_csv(tmp_path / "out/global.tsv", sep="\t").iloc[-1]
    assert (last["feature"], last["weight"]) == (scores["feature"][0], 0)


def test_a_tiny_p_is_written_from_its_logarithm_and_a_small_table_gets_no_qq(tmp_path, rng):
    X = pd.DataFrame(rng.integers(2, size=(1900, 3)), columns=list("abc"))
    X.assign(y=23_400 * (X["a"] + 0.05 * rng.standard_normal(1900))).to_csv(
        tmp_path / "t.csv", index=False
    )
    explain(tmp_path / "t.csv", "--target", "y", "--out", tmp_path / "out")
    row = pd.read_csv(tmp_path / "out/global.tsv", sep="\t", dtype=str).iloc[0]
    logarithm = np.log(2) + norm.logsf(float(row["z"]))
    assert logarithm < -800 and float(Decimal(row["p"]).ln()) == pytest.approx(logarithm, rel=1e-4)
    page = (tmp_path / "out/summary.html").read_text(encoding="utf-8")
    assert f"{Decimal(row['p']):.3g}" in page and "e+04" not in page and "Inflation" not in page
