"""Files that PLINK 2 wrote, against the same genotypes as a .bed."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from files import cohort, vcf_text, write_plink
from threadpoolctl import threadpool_limits

from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset
from goals.utils._errors import InputError

pytestmark = pytest.mark.skipif(not shutil.which("plink2"), reason="needs PLINK 2 on the PATH")
GENOTYPES, PHENOTYPES = cohort()
FORMATS = {
    "g.pgen": "--make-pgen",
    "g.pvar.zst": "--make-pgen vzs",
    "g.bgen": "--export bgen-1.2 ref-first",
    "g.sample": "--export bgen-1.2 bits=8",
}


def convert(folder, how, source="--bfile in"):
    write_plink(folder / "in.bed", GENOTYPES, pheno=PHENOTYPES["y"].astype(str).tolist())
    command = ["plink2", *source.split(), *how.split(), "--out", "g", "--threads", "1"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def counting(data, allele):
    X = data.frame()
    return X.where(np.broadcast_to(data.annotation["counted_allele"] == allele, X.shape), 2 - X)


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_holds_the_dosages_of_the_bed(name, load, tmp_path):
    convert(tmp_path, FORMATS[name])
    phenotypes = PHENOTYPES.iloc[3:].to_csv()
    ours, bed = load(tmp_path / name, phenotypes), load(tmp_path / "in.bed", phenotypes)
    pd.testing.assert_frame_equal(counting(ours, "G"), bed.frame(), atol=1e-6)
    assert set(ours.annotation["counted_allele"]) == {"A" if name == "g.sample" else "G"}
    pd.testing.assert_frame_equal(*(d.annotation[["chromosome", "position"]] for d in (ours, bed)))
    np.testing.assert_allclose(load(tmp_path / name, target="PHENO1").y, PHENOTYPES["y"], rtol=1e-5)


@pytest.mark.parametrize("name", ["g.pgen", "g.bgen"])
def test_imputed_dosages_and_phased_calls(name, load, tmp_path, rng):
    dosages = rng.uniform(0, 2, 40).round(3)
    phased = rng.integers(0, 2, (40, 2))
    records = [
        ("imputed", "G", "DS", list(map(str, dosages))),
        ("phased", "G", "GT", [f"{a}|{b}" for a, b in phased]),
    ]
    (tmp_path / "in.vcf").write_text(vcf_text(GENOTYPES.index, records))
    convert(tmp_path, FORMATS[name], "--vcf in.vcf dosage=DS")
    data = load(tmp_path / name, PHENOTYPES.to_csv())
    np.testing.assert_allclose(data.frame(), np.c_[dosages, phased.sum(axis=1)], atol=2e-4)


def test_a_multi_allelic_variant_is_listed_and_shifts_no_other(load, tmp_path):
    records = [("three", "G,T", "GT", ["1/2", "0/2"] * 20), ("two", "G", "GT", ["0/1", "1/1"] * 20)]
    (tmp_path / "in.vcf").write_text(vcf_text(GENOTYPES.index, records))
    convert(tmp_path, "--make-pgen", "--vcf in.vcf")
    data = load(tmp_path / "g.pgen", PHENOTYPES.to_csv())
    assert data.frame()["two"].tolist() == [1, 2] * 20
    assert data.log.removed == [("feature", "three", "multi-allelic")]


@pytest.mark.parametrize("name", ["g.pgen", "g.pvar", "g.psam", "g.pvar.zst", "g.bgen", "g.sample"])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
def test_a_file_that_is_cut_short_is_refused(name, share, load, tmp_path):
    convert(tmp_path, FORMATS.get(name, "--make-pgen"))
    content = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match=name[1:].removesuffix(".zst")):
        load(tmp_path / name, PHENOTYPES.to_csv())


def test_a_sample_file_in_another_order_is_refused(load, tmp_path):
    convert(tmp_path, FORMATS["g.bgen"])
    lines = (tmp_path / "g.sample").read_text().splitlines()
    (tmp_path / "other.sample").write_text("\n".join(lines[:2] + lines[:1:-1]))
    with pytest.raises(InputError, match=r"other\.sample: .* another order"):
        load(tmp_path / "g.bgen", PHENOTYPES.to_csv(), sample=str(tmp_path / "other.sample"))


@pytest.mark.parametrize("layout", ["0 {}", "{}", "#IID\n{}", "#FID\tIID\n0\t{}", "0,{}"], ids=repr)
def test_keep_and_extract_choose_what_plink_does(layout, load, tmp_path):
    *header, line = layout.split("\n")
    kept = [*GENOTYPES.index[::2], "999"]
    (tmp_path / "keep").write_text("\r\n".join([*header, *map(line.format, kept)]))
    (tmp_path / "plain").write_text("\n".join(f"0 {name}" for name in kept))
    (tmp_path / "extract").write_text("rs7 rs3\nrs1\nrs99\n")
    convert(tmp_path, "--keep plain --extract extract --make-bed")
    GENOTYPES.to_csv(tmp_path / "in.csv")
    lists = {name: str(tmp_path / name) for name in ("keep", "extract")}
    for name in ("in.bed", "in.csv"):
        data = load(tmp_path / name, PHENOTYPES.to_csv(), **lists)
        np.testing.assert_array_equal(
            data.frame(), load(tmp_path / "g.bed", PHENOTYPES.to_csv()).frame()
        )
        assert "'999'" in data.log.text() and "'rs99'" in data.log.text()
    with pytest.raises(InputError, match="extract: it lists no sample"):
        load(tmp_path / "in.bed", PHENOTYPES.to_csv(), keep=lists["extract"])


@pytest.mark.parametrize("name", ["in.bed", "g.pgen", "g.bgen", "g.vcf"])
def test_every_format_is_read_in_several_blocks_on_several_threads(name, tmp_path, monkeypatch):
    monkeypatch.setattr("goals.utils._columns.block_width", lambda rows: 3)
    monkeypatch.chdir(tmp_path)
    convert(tmp_path, FORMATS.get(name, "--export vcf id-paste=iid"))
    PHENOTYPES.to_csv("traits.csv")
    with threadpool_limits(2):
        data = load_dataset(DataSpec(path=name, phenotypes="traits.csv"), Roles("y"))
    expected = load_dataset(DataSpec(path="in.bed", phenotypes="traits.csv"), Roles("y"))
    np.testing.assert_allclose(counting(data, "G"), counting(expected, "G"), atol=1e-3)
