"""Genomes that would give false loci, and the formats of other programs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bed_reader import to_bed
from click.testing import CliRunner
from cohort_files import IDS, TRAITS, G, J, N

from goals.cli._main import main

NAMES = [f"rs{j}" for j in range(J)]
CHROMOSOMES = np.repeat(["1", "2", "3", "4"], [10, 190, 100, 100])
POSITIONS = 1000 * np.arange(J) + 1
QUICK = "--no-interaction-tests"


def write(genotypes, chromosomes=CHROMOSOMES, sex=None, **traits):
    ids = [f"s{i}" for i in range(len(genotypes))]
    facts = {"sid": NAMES, "chromosome": chromosomes, "bp_position": POSITIONS}
    to_bed("g.bed", genotypes.astype(float), facts | {"iid": ids, "sex": sex})
    pd.DataFrame(traits, pd.Index(ids, name="IID")).to_csv("t.csv")
    return "g.bed --pheno t.csv"


def many(arguments):
    run = CliRunner().invoke(main, f"explain {arguments} --out many", catch_exceptions=False)
    assert run.exit_code == 0, run.output
    return pd.read_csv("many/traits.tsv", sep="\t", index_col="trait"), run.output


def inflation(table):
    return (table.loc[table["chromosome"] != 2, "z"] ** 2).mean()


def test_an_exposures_curve_is_no_interaction(command, rng):
    bmi, noise = 1.5 * G[:, 300] + rng.standard_normal(N), rng.standard_normal(N)
    curved = (bmi - bmi.mean()) ** 2 + noise
    files = write(G, bmi=bmi, curved=curved, true=curved + 0.8 * bmi * G[:, 50])
    tests = [
        command(f"{files} --target {name} --interact-with bmi {QUICK}").read(
            "environment", "feature"
        )
        for name in ("curved", "true")
    ]
    assert tests[0]["q"].min() > 0.05 and tests[1].loc["rs50", "q"] < 0.01


def test_sex_is_named_as_the_cause_of_loci_on_x(command, rng):
    male, on_x = np.arange(N) % 2, np.arange(J) >= 300
    genotypes = np.where(on_x, (G > 0) * (1 + male[:, None]), G)
    weight = 2 * male + rng.standard_normal(N)
    files = write(genotypes, np.where(on_x, "X", CHROMOSOMES), 2 - male, weight=weight)
    assert "--covariates SEX" in command(f"{files} --target weight {QUICK}").notes
    found = command(f"{files} --target weight --covariates SEX {QUICK}")
    assert found.read("loci").empty and "Sex affects" not in found.notes


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_each_traits_own_samples_count_in_the_filters(share, command, rng):
    seen = np.arange(N) < share * N
    frequency = np.where(
        seen[:, None], np.resize([0.3, 0.005, 0.06], J), np.resize([0.3, 0.5, 0], J)
    )
    traits = {name: np.where(seen, rng.gamma(2, size=N), np.nan) for name in "ab"}
    files = write(rng.binomial(2, frequency), **traits, whole=rng.standard_normal(N))
    table, _ = many(f"{files} --all-targets --min-maf 0.05")
    tested = pd.read_parquet("many/associations.parquet").groupby("trait", observed=True)["feature"]
    for name in ("a", "whole"):
        alone = command(f"{files} --target {name} --min-maf 0.05 {QUICK}").table
        assert set(tested.get_group(name)) == set(alone.index)
        assert table.loc[name, "features"] == len(alone) < J


def test_traits_with_many_gaps_get_the_kernel_of_their_own_samples(command, rng):
    traits = {name: np.where(rng.random(N) < 0.7, np.nan, TRAITS["y"]) for name in "ab"}
    table, _ = many(f"{(files := write(G, **traits))} --all-targets")
    assert table.loc["a", "p"] == pytest.approx(
        command(f"{files} --target a {QUICK}").table["p"].min()
    )


def test_ranks_cure_the_loci_of_skewed_noise(command, rng):
    traits = {f"t{i}": rng.lognormal(size=N) for i in range(20)}
    files = write(rng.binomial(2, rng.uniform(0.003, 0.02, J), (N, J)), **traits)
    table, text = many(f"{files} --all-targets")
    assert (table["loci"] > 0).sum() > 10 and "--transform rank" in text
    assert (many(f"{files} --all-targets --transform rank")[0]["loci"] > 0).sum() <= 2


def test_two_values_are_binary_and_three_are_not(command):
    y = TRAITS["y"].to_numpy()
    files = write(G, sick=1 * (y > 1.5), grade=1 + np.digitize(y, [0, 1.5]))
    assert "The target 'sick' is binary" in many(f"{files} --all-targets")[1]
    table, _ = many(f"{files} --all-targets --outcome binary")
    assert table["outcome"].to_dict() == {"sick": "binary", "grade": "continuous"}


@pytest.mark.parametrize("ploidy", [1, 2])
def test_inbred_and_imputed_markers_are_filtered(ploidy, command, rng):
    dosages = rng.binomial(ploidy, rng.uniform(0.02, 0.98, 120), (N, 120))
    dosages = np.abs(dosages - (ploidy - 1) * rng.uniform(0, 0.02, dosages.shape)).round(3)
    pd.DataFrame(dosages).add_prefix("rs").assign(y=TRAITS["y"].to_numpy()).to_csv("t.csv")
    found = command("t.csv --target y --min-maf 0.105 --test background " + QUICK)
    frequency = dosages.mean(axis=0) / ploidy
    assert found.features == (np.minimum(frequency, 1 - frequency) >= 0.105).sum()
    assert ("as in inbred lines" in found.notes) == (ploidy == 1)


@pytest.mark.parametrize("solver", ["exact", "approximate"])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_replicated_lines_are_named_and_averaged(solver, noise, command, rng):
    line = np.arange(600) // 4
    y = (G[:150, 100] + rng.standard_normal(150))[line] + noise * rng.standard_normal(600)
    files = f"{write(G[line], y=y, line=line)} --target y --solver {solver}"
    if solver == "approximate" or not noise:
        found = command(f"{files} {QUICK}")
        assert "450 samples have the features of an earlier one: 's1'" in found.notes
        assert "--cluster" in found.notes and "No feature is named" in found.text
    found = command(f"{files} --cluster line {QUICK if solver == 'exact' else ''}")
    assert found.read("loci")["chromosome"].tolist() == [2] and inflation(found.table) < 1.5


@pytest.mark.parametrize("flags", ["--solver exact", "--solver approximate", "--outcome binary"])
def test_clusters_that_share_some_genes_and_an_environment(flags, command, rng):
    cage = np.arange(600) // 10
    genotypes = rng.binomial(2, rng.beta(1.5, 1.5, (60, J))[cage])
    y = 2 * rng.standard_normal(60)[cage] + rng.standard_normal(600)
    files = write(genotypes, y=1 * (y > 0) if "binary" in flags else y, cage=cage)
    found = command(f"{files} --target y --cluster cage {flags} --folds 2")
    assert 0.6 < (found.table["z"] ** 2).mean() < 1.3 and found.table["q_any"].min() > 0.02
    assert "time serves the tests of a table" in command(
        f"{files} --target y --time cage", fails=True
    )


def test_calls_that_are_missing_by_the_trait_get_a_notice(command, rng):
    y = rng.standard_normal(N)
    untyped = (np.abs(y) < 1.3)[:, None] & (np.arange(J) % 2 == 1)
    files = f"{write(np.where(untyped, np.nan, G), y=y)} --target y {QUICK}"
    assert "missing depends on 'y'" in command(files).notes
    assert "missing depends" not in command(f"{files} --min-call-rate 0.9").notes
    write(np.where(rng.random((N, J)) < 0.2, np.nan, G), y=y)
    assert "missing depends" not in command(files).notes


def test_pairs_on_one_chromosome_get_a_notice(command):
    files = write(G, ["1"] * J, y=TRAITS["y"].to_numpy())
    assert "such pairs can mislead" in command(f"{files} --target y --pairs 3").notes


def text(name, rows, separator):
    Path(name).write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))


@pytest.fixture
def other_formats(command):
    """Gives the clean file's z, adjusted for age."""
    y, age = TRAITS["y"].to_numpy(), TRAITS["age"].to_numpy()
    codes = np.where(np.arange(N * J).reshape(N, J) % 97 == 0, 3, G)
    files = write(np.where(codes == 3, np.nan, codes), y=y, age=age)
    letters, dosages = np.array([["A", "H", "B", "-"], ["0", "1", "2", "NA"]])[:, codes.T]
    markers = [[NAMES[j], CHROMOSOMES[j], j / 2, *letters[j]] for j in range(J)]
    rotated = [["y", "", "", *y], ["age", "", "", *age], *markers]
    text("rotated.csv", rotated, ",")
    text("cross.csv", zip(*rotated, strict=True), ",")
    notes = [["A cross, as exported"], ["Date", "2026-03-01"]]
    text("titled.csv", [*notes, *zip(*rotated[2:], *rotated[:2], [""] * (N + 3), strict=True)], ",")
    text("named.csv", zip(["id", "", "", *IDS], *rotated, strict=True), ";")
    text("unplaced.csv", zip(*(row[:2] + row[3:] for row in rotated), strict=True), ",")
    text("mean.geno", ([NAMES[j], "G", "A", *dosages[j]] for j in range(J)), ", ")
    text("mean.anno", zip(NAMES, POSITIONS, CHROMOSOMES, strict=True), ", ")
    text("mean.pheno", zip(y, strict=True), "")
    text("mean.covar", ([1, years] for years in age), " ")
    text("genes.bed", [["#chr", "start", "end", "gene_id", *IDS], ["chr1", 9, 10, "y", *y]], "\t")
    text("rows.txt", [["id", *IDS], ["y", *y], ["other", *age]], "\t")
    text("ages.txt", [IDS, ["age", *age]], "\t")
    text("snps.txt", [["snpid", *IDS], *([NAMES[j], *dosages[j]] for j in range(J))], "\t")
    text(
        "places.txt",
        [["snp", "chr", "pos"], *zip(NAMES, CHROMOSOMES, POSITIONS, strict=True)],
        "\t",
    )
    return command(f"{files} --target y --covariates age {QUICK}").table["z"]


def test_other_programs_formats_give_the_clean_result(other_formats, command):
    for files in (
        *(
            f"{name}.csv --target y --covariates age"
            for name in ("cross", "rotated", "titled", "named", "unplaced")
        ),
        "mean.geno --pheno mean.pheno --covar mean.covar --map mean.anno --target PHENO1",
        "g.bed --pheno genes.bed --covar ages.txt --target y",
        "snps.txt --pheno rows.txt --covar ages.txt --map places.txt --target y",
    ):
        found = command(f"{files} {QUICK}")
        np.testing.assert_allclose(found.table["z"][NAMES], other_formats[NAMES], atol=1e-6)
        assert found.read("loci")["chromosome"].tolist() == [2]
    assert many("cross.csv --all-targets")[0].index.tolist() == ["y", "age"]
    Path("mean.pheno").write_text("1\n2\n")
    assert "it has 2 rows, but mean.geno has 300" in command(
        "mean.geno --pheno mean.pheno --target PHENO1", fails=True
    )
