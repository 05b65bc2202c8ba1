"""Small made-up files that are easy to misread, and the right outcome of each."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import goals

CASES = Path(__file__).parents[1] / "cases"
P = "--pheno traits.txt --target y"


@pytest.fixture
def explain(command, monkeypatch):
    monkeypatch.chdir(CASES)
    return command


def test_a_covariate_file_alone_gives_all_its_columns(explain):
    alone = explain(f"cohort.bed {P} --covar covariates.txt")
    named = explain(f"cohort.bed {P} --covar covariates.txt --covariates sex age")
    assert alone.covariates == ["sex", "age"] and "'sex', 'age'" in alone.notes
    pd.testing.assert_frame_equal(alone.table, named.table)
    assert explain(f"cohort.bed {P} --covar covariates.txt --ignore sex").covariates == ["age"]


def test_a_workbooks_text_cells_take_the_decimal_mark(explain):
    found = explain("text_commas.xlsx --target y --decimal ,")
    cells = pd.read_excel(CASES / "text_commas.xlsx", dtype=str, index_col="id")
    clean = cells.apply(lambda column: column.str.replace(",", ".")).astype(float)
    expected = goals.explain(goals.GaussianProcess().fit(clean[["a", "b", "c"]], clean["y"]))
    np.testing.assert_allclose(found.table["mean"], expected.table["mean"], rtol=1e-6)


def test_a_sheet_that_is_not_there_is_an_error(explain):
    message = explain("text_commas.xlsx --target y --decimal , --sheet results", fails=True)
    assert "no filled sheet 'results'. Its sheets are '" in message


def test_zero_is_a_missing_case_status(explain):
    assert explain("cohort.bed --target PHENOTYPE").samples == 54


def test_a_far_code_is_named_and_can_be_declared(explain):
    found = explain("cohort.bed --pheno minus_nine.csv --target y")
    assert found.samples == 60 and "-9 (5 cell(s))" in found.notes and "--missing -9" in found.notes
    declared = explain("cohort.bed --missing -9 -99 --pheno minus_nine.csv --target y")
    assert declared.samples == 55 and "--missing -99 has no effect" in declared.notes


def test_dosages_and_calls_agree_on_x(explain):
    tables = [explain(f"{name}.vcf {P}").table for name in ("x_dosages", "x_calls")]
    pd.testing.assert_frame_equal(*tables)


def test_a_vcf_cut_between_blocks_is_refused(explain):
    assert "cut_short.vcf.gz: the BGZF end marker" in explain(f"cut_short.vcf.gz {P}", fails=True)


@pytest.mark.parametrize(
    ("name", "covariate", "notice"),
    [
        ("dates", "visit", "a number of days"),
        ("lone_level", "site", "only one sample at 'lone'"),
        ("misspelt_level", "site", "'North', 'North.', 'north' differ only in case or punctuation"),
    ],
)
def test_a_covariate_leaves_the_fit_sound(name, covariate, notice, explain):
    found = explain(f"{name}.csv --target y --covariates {covariate}")
    assert found.loo_r2 == pytest.approx(0.75, abs=0.03) and notice in found.notes
    assert "may be noise" not in found.notes


@pytest.mark.parametrize(
    ("arguments", "notice"),
    [
        ("cohort.bed --pheno no_header_words.txt --target PHENO1", "has no header"),
        (f"undeclared_ds.vcf {P}", "does not declare DS"),
        (f"tetraploid.vcf {P}", ""),
        ("index_twice.parquet --target y", "'id' identifies the samples"),
        ("units_row.csv --target y", "line 2 is a row of units"),
    ],
)
def test_an_ordinary_file_is_read_whole(arguments, notice, explain):
    found = explain(arguments)
    assert found.samples == 60 and notice in found.notes


@pytest.mark.parametrize(
    ("arguments", "notice"),
    [
        ("dates.csv --target y --ignore visit --sheet a", "--sheet has no effect"),
        ("dates.csv --target y --ignore visit --min-maf 0.1", "--min-maf has no effect"),
        ("dates.csv --target y --ignore visit --seed 3", "--seed has no effect"),
        ("dates.csv --target y --ignore visit --xi 1 --xi 2", "--xi is given more than once"),
        ("index_twice.parquet --target y --encoding cp1252", "--encoding has no effect"),
        ("cohort.bed --target PHENOTYPE --decimal ,", "--decimal has no effect"),
        ("cohort.bed --target PHENOTYPE --features-in-rows", "--features-in-rows has no effect"),
        ("cohort.bed --target PHENOTYPE --pheno traits.txt", "No column of traits.txt is used"),
        (
            f"cohort.bed {P} --covar covariates.txt --covariates age --categorical sex",
            "sex has no effect",
        ),
        (f"dates.csv {P} --ignore visit", "Several files have the target 'y'"),
    ],
)
def test_an_option_that_does_nothing_is_named(arguments, notice, explain):
    assert notice in explain(arguments).text
