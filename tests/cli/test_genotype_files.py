"""Genotype files as cohorts come, against the same genotypes in one clean VCF."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cohort_files import HALVES, IDS, TRAITS, G, J, N, bgen, hapmap, pgen, variants, vcf
from scipy import stats
from scipy.optimize import minimize
from scipy.special import expit, log_expit

P = "--pheno traits.txt --target y"
CLEAN = []


@pytest.fixture
def explain(command):
    TRAITS.to_csv("traits.txt", sep="\t", na_rep="NA")
    vcf("cohort.vcf")
    return command


@pytest.fixture
def is_clean(explain):
    if not CLEAN:
        CLEAN.append(explain(f"cohort.vcf {P}").table)
        assert CLEAN[0]["z"].idxmax() == "rs100" and CLEAN[0]["z"].max() > 6

    def is_clean(arguments):
        columns = ["mean", "rms", "z", "chromosome", "position", "counted_allele"]
        table = explain(f"{arguments} {P}").table[columns].sort_index()
        pd.testing.assert_frame_equal(table, CLEAN[0][columns].sort_index(), atol=1e-7)

    return is_clean


@pytest.mark.parametrize("change", ["WHERE 0", "WHERE rsid = 'rs1'", "", None])
def test_no_index_misnames_a_variant(change, is_clean):
    bgen("g.bgen")
    if change is None:
        Path("g.bgen.bgi").write_bytes(b"")
    else:
        with closing(sqlite3.connect("g.bgen.bgi")) as index, index:
            index.execute(f"DELETE FROM Variant {change}")
    is_clean("g.bgen")


def test_haploid_calls_count_0_or_2(explain):
    haploid = np.where(np.arange(N)[:, None] < 100, G // 2 * 2, G).astype(np.int8)
    sites = variants(np.repeat(["1", "X"], J // 2))
    bgen("g.bgen", sites, haploid=100)
    pgen("g", sites, haploid)
    vcf("g.vcf", sites, haploid)
    tables = [explain(f"g.{suffix} {P}").table[["mean", "z"]] for suffix in ("vcf", "bgen", "pgen")]
    for table in tables[1:]:
        pd.testing.assert_frame_equal(table, tables[0], atol=1e-6)


def test_every_spelling_is_one_chromosome(explain, is_clean):
    vcf(
        "g.vcf",
        variants([("{}", "chr{}", "Chr0{}")[j % 3].format(c) for j, c in enumerate(HALVES)]),
    )
    is_clean("g.vcf")
    sites = variants([f"chr{c}" if j % 2 else f"{c}.0" for j, c in enumerate(HALVES)])
    sites.to_csv("map.csv", index=False, header=["chr", "pos", "snp", "a", "b"])
    is_clean("cohort.vcf --map map.csv")
    Path("dots.csv").write_text("snp;chr;pos\nrs0;1;1\nrs1;1;1.001\n")
    assert "thousands separator" in explain(f"cohort.vcf {P} --map dots.csv", True)
    sites.loc[7, "#CHROM"] = "#DIV/0!"
    pgen("g", sites)
    assert "g.pvar, variant 'rs7': '#DIV/0!' is not a chromosome" in explain(f"g.pgen {P}", True)
    sites.to_csv("map.csv", index=False, header=["chr", "pos", "snp", "a", "b"])
    assert "map.csv, line 9, column 'chr'" in explain(f"cohort.vcf {P} --map map.csv", True)


def test_a_file_for_each_chromosome(explain, is_clean):
    for name, sites in variants().groupby("#CHROM"):
        pgen(f"chr{name}", sites)
        bgen(f"chr{name}.bgen", sites)
        hapmap(f"chr{name}.hmp.txt", sites)
    vcf("turned.vcf", variants()[J // 2 :].reset_index(drop=True), G[::-1, J // 2 :], IDS[::-1])
    is_clean("chr1.pgen chr1.psam chr2.pgen")
    is_clean("chr2.bgen chr1.bgen")
    is_clean("chr1.pgen turned.vcf")
    is_clean("chr1.hmp.txt chr2.hmp.txt")
    assert "both hold the variant 'rs0'" in explain(f"chr1.pgen chr1.bgen {P}", True)
    assert "--pheno" in explain("chr1.pgen traits.txt --target y", True)
    pgen("fewer", variants()[J // 2 :], G[3:], IDS[3:])
    found = explain(f"chr1.pgen fewer.pgen {P}")
    assert found.samples == N - 3 and "3 sample(s) are not in every" in found.notes


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_one_chromosome_is_tested_by_regression(solver, explain):
    pgen("chr1", variants()[: J // 2])
    found = explain(f"chr1.pgen {P} --solver {solver}")
    fit = stats.linregress(G[:, 100], TRAITS["y"])
    assert found.table.loc["rs100", "z"] == pytest.approx(fit.rvalue * np.sqrt(N - 1), rel=1e-6)
    assert found.test == "regression" and "relatedness is not corrected" in found.notes


def test_the_types_of_a_sample_file_are_followed(explain):
    bgen("g.bgen")
    shifted = TRAITS["y"] + np.array([0, 3, -3, 3, -3, 0])[TRAITS["centre"]]
    rows = zip(IDS, [0] * 10 + [1, 2] * 145, TRAITS["centre"], shifted, strict=True)
    lines = [
        "ID_1 ID_2 missing sex centre y",
        "0 0 0 D D P",
        *(f"0 {i} 0 {s} {c} {y}" for i, s, c, y in rows),
    ]
    Path("typed.sample").write_text("\n".join(lines))
    own = explain("g.bgen --sample typed.sample --target y --covariates centre")
    declared = explain(f"cohort.vcf {P} --covariates centre --categorical centre")
    np.testing.assert_allclose(own.table["z"], declared.table["z"], atol=1e-5)
    beside = explain("cohort.vcf --pheno typed.sample --covar typed.sample --target y")
    assert (beside.samples, beside.covariates) == (N - 10, ["sex", "centre"])


def test_what_plink_2_reads(explain, is_clean):
    pgen("g")
    sites, samples = variants(), Path("g.psam").read_text()
    Path("g.pvar").write_text("#a comment\n## another\n" + sites.to_csv(sep="\t", index=False))
    Path("g.psam").write_text("#made by hand\n" + samples)
    is_clean("g.pgen")
    sites[["#CHROM", "ID", "POS", "ALT", "REF"]].to_csv(
        "g.pvar", sep=" ", index=False, header=False
    )
    Path("g.psam").write_text(samples.removeprefix("#"))
    is_clean("g.pgen")
    Path("g.pvar").rename("g.bim")
    Path("g.psam").unlink()
    Path("g.fam").write_text("".join(f"0 {name} 0 0 1\n" for name in IDS))
    for name in ("g.pgen", "g.fam", "g"):
        is_clean(name)
    pd.DataFrame({"#IID": IDS, "site": ["NONE"] * 25 + ["a", "b", "c", "d", "e"] * 55}).to_csv(
        "g.psam", sep="\t", index=False
    )
    assert explain(f"g.pgen {P} --covariates site").samples == 275


def test_samples_are_told_apart_by_their_source(explain):
    pgen("g")
    ids = pd.DataFrame({"#IID": np.repeat(IDS[: N // 2], 2), "SID": ["blood", "saliva"] * (N // 2)})
    ids.to_csv("g.psam", sep="\t", index=False)
    ids.assign(y=TRAITS["y"].to_numpy())[::-1].to_csv("by_source.txt", sep="\t", index=False)
    found = explain("g.pgen --pheno by_source.txt --target y").table
    np.testing.assert_allclose(found["z"], explain(f"cohort.vcf {P}").table["z"], atol=1e-7)
    shared = explain(f"g.pgen {P}")
    assert shared.samples == N and "has no SID" in shared.notes


@pytest.mark.parametrize("call", ["XX", "AN", "NG", "A-", "X"])
def test_half_a_call_is_missing(call, explain):
    hapmap("g.hmp.txt", first=call)
    found = explain(f"g.hmp.txt {P}")
    assert found.features == J and "200  missing values imputed" in found.text


def test_alleles_may_come_from_the_calls(is_clean):
    hapmap("g.hmp.txt", alleles="NA", header="SNPalleles")
    is_clean("g.hmp.txt")


def test_an_empty_covariate_is_named(explain):
    assert "missing: 'blank' in 300." in explain(f"cohort.vcf {P} --covariates age blank", True)


@pytest.mark.parametrize("flags", ["", "--test background", "--solver approximate"])
def test_a_rare_variant_gets_firths_estimate(flags, explain):
    carrier, cases = np.arange(N) < 6, TRAITS["status"].to_numpy() == 2
    vcf("g.vcf", genotypes=np.where(np.arange(J) == 4, carrier[:, None], G))
    found = explain(f"g.vcf --pheno traits.txt --target status --outcome binary {flags}")
    design = np.column_stack([np.ones(N), carrier])

    def information(b):
        return design.T @ (design * (expit(design @ b) * expit(-design @ b))[:, None])

    def loss(b):
        return (
            -log_expit((2 * cases - 1) * (design @ b)).sum()
            - np.linalg.slogdet(information(b))[1] / 2
        )

    best, row = minimize(loss, [0, 0]).x, found.read("gwas_ssf", "rsid").loc["rs4"]
    assert row["beta"] == pytest.approx(best[1], abs=0.25)
    assert row["standard_error"] == pytest.approx(
        np.linalg.inv(information(best))[1, 1] ** 0.5, abs=0.05
    )


@pytest.mark.parametrize(
    ("names", "spacing", "written", "left_out"),
    [
        ("1 23 25 26", 1, {1: 100, 23: 200, 25: 100}, set()),
        ("chr1 chrX chrY chrM", 1, {1: 100, 23: 100, 24: 100, 25: 100}, set()),
        ("23 25 X MT", 1, {23: 100, 25: 100}, {"X", "MT"}),
        ("23 24 25 26", 100, {23: 100, 24: 100, 25: 100}, {"26"}),
    ],
)
def test_chromosomes_are_never_merged(names, spacing, written, left_out, explain):
    sites = variants(np.repeat(names.split(), J // 4))
    vcf("g.vcf", sites.assign(POS=sites["POS"] * spacing))
    found = explain(f"g.vcf {P}")
    assert found.read("gwas_ssf")["chromosome"].value_counts().to_dict() == written
    assert found.table["chromosome"].nunique() == 4
    if left_out:
        assert set(found.read("gwas_ssf_left_out")["chromosome"].astype(str)) == left_out


def test_gwas_ssf_holds_only_what_the_standard_allows(explain):
    sites, genotypes = variants(np.repeat(["1", "Y"], J // 2)), G.copy()
    sites.loc[1, ["REF", "ALT"]], sites.loc[3, "ID"], genotypes[:120, J // 2 :] = (
        ["I", "D"],
        "rs2",
        3,
    )
    vcf("g.vcf", sites, genotypes)
    TRAITS.assign(known=G[:, 100]).to_csv("traits.txt", sep="\t", na_rep="NA")
    found = explain(f"g.vcf {P} --covariates known")
    ssf = found.read("gwas_ssf")
    assert found.read("gwas_ssf_left_out")["feature"].tolist() == ["rs1", "rs100"]
    assert "1 with alleles that are not nucleotides" in found.notes and ssf.notna().all(axis=None)
    assert (ssf["rsid"] == "rs2").sum() == 2
    assert ssf.groupby("chromosome")["n"].max().to_dict() == {1: 300, 24: 180}


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_a_variant_against_a_numeric_and_a_categorical_covariate(solver, explain):
    x, site = G - G.mean(axis=0), np.array(list("abcab"))[TRAITS["centre"] - 1]
    y = TRAITS["y"] + x[:, 300] * (TRAITS["age"] - 45) / 15 + 2 * x[:, 20] * (site == "c")
    TRAITS.assign(y=y, site=site).to_csv("traits.txt", sep="\t", na_rep="NA")
    tests = explain(f"cohort.vcf {P} --interact-with age site --solver {solver}").read(
        "environment"
    )
    best = tests.groupby("covariate").first()
    assert best["q"].max() < 0.01 and len(tests) == 2 * J
    np.testing.assert_allclose(best["feature"].str[2:].astype(int), [300, 20], atol=3)
