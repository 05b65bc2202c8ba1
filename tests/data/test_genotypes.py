import gzip

import numpy as np
import pandas as pd
import pytest
from files import by_message, cohort, vcf_text, write_plink

import goals
from goals.data import _dataset
from goals.utils import _columns
from goals.utils._errors import InputError

GENOTYPES, PHENOTYPES = cohort()
PHENO = PHENOTYPES.to_csv()
SIX = list("abcdef")
SIX_PHENO = "id,y\n" + "".join(f"{name},{i}\n" for i, name in enumerate(SIX))


def test_vcf_dosages(load):
    records = [
        ("dosed", "G", "GT:DS", ["0/0:0.1", "0/1:0.9", "1/1:1.7", "0/1:.", "0/0:0", "1/1:2"]),
        ("multi", "G,T", "GT", ["0/2", "0/1", "1/1", "0/0", "0/0", "2/2"]),
        (".", "T", "GT", ["0", "1", "0|1", "./1", "1/1", "0/0"]),
    ]
    data = load(gzip.compress(vcf_text(SIX, records).encode()), SIX_PHENO, name="data.vcf.gz")
    expected = {"dosed": [0.1, 0.9, 1.7, 1, 0, 2], "1:300:A:T": [0, 2, 1, 1, 2, 0]}
    assert data.frame().to_dict("list") == expected
    assert data.annotation["counted_allele"].tolist() == ["G", "T"]
    assert data.log.removed == [("feature", "multi", "multi-allelic")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (vcf_text(SIX, [("a", "G", "GT", ["0/1"] * 6), ("b", "G", "GT", ["0/1"])]), "variant 2"),
        (vcf_text(list("aabcde"), []), "duplicate sample identifiers 'a'"),
        (vcf_text(SIX, []), "no biallelic variants"),
        (vcf_text(SIX, [("a", "G", "DS", ["3"] * 6)]), "1:100: a dosage"),
        ("id,y\n", "a VCF starts with"),
    ],
    ids=by_message,
)
def test_vcf_faults_are_named(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text, SIX_PHENO, name="data.vcf")


def test_plink_faults_are_named(load, tmp_path):
    bed = write_plink(tmp_path / "a.b.bed", GENOTYPES)
    assert load(tmp_path / "a.b", PHENO).X.shape == (40, 12)
    bed.write_bytes(bed.read_bytes()[:-5])
    with pytest.raises(InputError, match="cut short"):
        load(bed, PHENO)
    bed.with_suffix(".bim").write_text("1 rs1 0 100 G A\n1 rs2 0 200 G\n")
    with pytest.raises(InputError, match=r"a\.b\.bim, line 2"):
        load(bed, PHENO)
    bed.with_suffix(".fam").unlink()
    with pytest.raises(InputError, match=r"a\.b\.fam: there is no such file"):
        load(bed, PHENO)


def test_filters_name_what_they_remove(load, tmp_path):
    genotypes = GENOTYPES.assign(
        same=1.0, rare=[1.0] + [2.0] * 39, gappy=[np.nan] * 20 + [0, 1] * 10
    )
    for source in (write_plink(tmp_path / "g.bed", genotypes), genotypes.to_csv()):
        data = load(source, PHENO, min_maf=0.05, min_call_rate=0.9, ignore=["rs1"])
        assert list(data.X.columns) == list(GENOTYPES.drop(columns="rs1"))
        assert {name: reason for _, name, reason in data.log.removed} == {
            "rs1": "ignored on request",
            "gappy": "call rate below 0.9",
            "same": "constant or empty",
            "rare": "minor allele frequency below 0.05",
        }


def test_imputation_by_family(load, tmp_path):
    families = pd.Series(["a"] * 9 + ["alone"] + ["b"] * 30, GENOTYPES.index)
    bed = write_plink(tmp_path / "g.bed", GENOTYPES, families)
    expected = GENOTYPES.fillna(GENOTYPES.groupby(families).transform("mean")).fillna(
        GENOTYPES.mean()
    )
    np.testing.assert_allclose(load(bed, PHENO, family="FID").frame(), expected)
    np.testing.assert_allclose(load(bed, PHENO).frame(), GENOTYPES.fillna(GENOTYPES.mean()))


def test_near_duplicates_can_be_dropped(load):
    genotypes, phenotypes = cohort(variants=200)
    genotypes.iloc[30, 3:] = genotypes.iloc[11, 3:]
    data = load(genotypes.to_csv(), phenotypes.to_csv(), drop_near_duplicates=True)
    assert data.log.removed == [("sample", "031", "near-duplicate")]


def test_streaming_reads_small_blocks_and_changes_no_score(load, tmp_path, monkeypatch):
    genotypes, phenotypes = cohort(variants=364)
    monkeypatch.setattr(_dataset, "IN_MEMORY_CELLS", 0)
    monkeypatch.setattr(_columns, "BLOCK_CELLS", 1)
    monkeypatch.setattr("goals.models.kernels._kernel.EXACT_WORK", 0)
    data = load(write_plink(tmp_path / "g.bed", genotypes), phenotypes.to_csv())
    bed, widths = data.X.source.source, []
    take = bed.take
    bed.take = lambda columns: widths.append(len(columns)) or take(columns)
    streamed = goals.explain(goals.GaussianProcess().fit(data.X, data.y), uncertainty=True, local=5)
    whole = goals.GaussianProcess().fit(genotypes.fillna(genotypes.mean()), phenotypes["y"])
    expected = goals.explain(whole, uncertainty=True).table
    pd.testing.assert_frame_equal(streamed.table, expected, rtol=1e-7, check_index_type=False)
    assert max(widths) == 64


def test_a_job_too_large_is_refused_with_the_size_that_fits(load, tmp_path):
    genotypes, phenotypes = cohort(samples=6000)
    bed = write_plink(tmp_path / "g.bed", genotypes)
    with pytest.raises(
        InputError, match=r"6,000 samples.*need about \d\.\d GB.*fits is ([\d,]+)"
    ) as refusal:
        load(bed, phenotypes.to_csv(), max_memory_gb=1.5)
    largest = int(str(refusal.value).split("fits is ")[1].split(".")[0].replace(",", ""))
    assert len(load(bed, phenotypes.head(largest).to_csv(), max_memory_gb=1.5).y) == largest
    with pytest.raises(InputError, match="need about"):
        load(bed, phenotypes.head(largest + 1).to_csv(), max_memory_gb=1.5)
