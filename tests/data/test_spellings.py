"""Numbers, dates, gaps and compression, as other programs write them."""

import bz2
import gzip
import lzma

import numpy as np
import pandas as pd
import pyarrow
import pytest
from files import bgzip, by_message, cohort, vcf_text, write_plink

from goals.utils._errors import InputError

GENOTYPES, PHENOTYPES = cohort()
SIX = list("abcdef")
SIX_PHENO = "id,y\n" + "".join(f"{name},{i}\n" for i, name in enumerate(SIX))
PACKERS = {
    "gzip": gzip.compress,
    "bgzip": bgzip,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda content: pyarrow.compress(content, "zstd", asbytes=True),
}


def column(*cells, separator=","):
    rows = [("id", "y", "x"), *((f"s{i}", i**2, f'"{cell}"') for i, cell in enumerate(cells))]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "separator", "options"),
    [
        (["1,234.50", "(12.5)", "1,000", "7", "2,000,000"], ",", {}),
        (["1.234,50", "-12,5", "1.000", "7", "2.000.000"], ";", {}),
        (["1 234,50", "(12,5)", "1\u00a0000", "7", "2 000 000"], ";", {}),
        (["1'234.50", "−12.5", "1'000", "7", "2e6"], ",", {}),
        (["1234.5", "-12.5", "1,000", "7", "2000000"], ",", {"decimal": "."}),
    ],
)
def test_grouped_digits_and_brackets(cells, separator, options, load):
    data = load(column(*cells, separator=separator), **options)
    assert data.X["x"].tolist() == [1234.5, -12.5, 1000, 7, 2e6]


@pytest.mark.parametrize("odd", ["1,000", "12,34.5", "(-3)"])
def test_a_number_with_no_sure_reading_is_refused(odd, load):
    with pytest.raises(InputError, match="line 4, column 'x'"):
        load(column(1.5, 2.5, odd, 3.5, 4.5))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d-%b-%Y",
        "%B %d, %Y",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
def test_dates_are_days(form, load):
    days = [0, 3, 13, 40, 400]
    dates = pd.Timestamp("2023-01-02") + pd.to_timedelta(days, "D")
    data = load(column(*dates.strftime(form)))
    assert (data.X["x"] - data.X["x"].min()).tolist() == days


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            ["01/02/2023", "03/02/2023"] * 3,
            "line 2, column 'x': '01/02/2023' could have the day or",
        ),
        (["13/02/2023", "02/13/2023"] * 3, "could have the day or the month first"),
        (["2023-01-02"] * 4 + ["soon"], "line 6, column 'x': 'soon' is not a date"),
        (["2023-01-02"] * 4 + ["2023-02-30"], "'2023-02-30' is not a date"),
    ],
)
def test_doubtful_dates_are_refused(cells, message, load):
    with pytest.raises(InputError, match=message):
        load(column(*cells))


@pytest.mark.parametrize(("cell", "code"), [("-999.0", -999), ("9999", "9999"), ("n.d.", "n.d.")])
def test_a_declared_code_is_missing_in_features_too(cell, code, load):
    text = column(1, 2, cell, 4, 5)
    assert load(text, missing=[code]).X["x"].tolist() == [1, 2, 3, 4, 5]
    if code != "n.d.":
        assert any(f"--missing {code}" in notice for notice in load(text).log.notices)


def test_a_usual_code_among_like_values_gets_no_notice(load):
    assert not any("--missing" in note for note in load(column(85, 99, 104, 91, 120)).log.notices)


@pytest.mark.parametrize(
    ("values", "kept"), [([0, 1, 2, 1], 30), ([0.0, 1.0, 2.0, 2.0], 30), ([0, 1, 1, 0], 40)]
)
def test_plinks_case_status_in_a_phenotype_file(values, kept, load, tmp_path):
    lines = "".join(f"0 {name} {values[i % 4]} {i % 3}\n" for i, name in enumerate(GENOTYPES.index))
    bed = write_plink(tmp_path / "g.bed", GENOTYPES)
    assert len(load(bed, "FID IID y count\n" + lines, covariates=["count"]).y) == kept


@pytest.mark.parametrize("kind", PACKERS)
def test_a_compressed_table_is_read_whole_or_refused(kind, load):
    packed = PACKERS[kind](GENOTYPES.join(PHENOTYPES["y"]).to_csv().encode())
    assert load(packed).X.shape == (40, 12)
    for length in (len(packed) // 2, len(packed) - 28, len(packed) - 2):
        with pytest.raises(InputError, match=r"data\.csv: .*cut short"):
            load(packed[:length])


@pytest.mark.parametrize("kind", ["gzip", "bgzip", "plain"])
def test_a_vcf_is_read_whole_or_refused(kind, load):
    calls = ["0/0", "0/1", "1/1", "0/1", "0/0", "1/1"]
    text = vcf_text(SIX, [(f"v{i}", "G", "GT", calls) for i in range(3000)]).encode()
    packed = PACKERS.get(kind, bytes)(text)
    assert load(packed, SIX_PHENO, name="misnamed.txt").X.shape == (6, 3000)
    for length in (len(packed) - 2, len(packed) - 3, len(packed) - 28):
        with pytest.raises(InputError, match="cut short"):
            load(packed[:length], SIX_PHENO, name="data.vcf.gz")


@pytest.mark.parametrize(
    ("fields", "calls", "expected"),
    [
        ("GT:DS", ["0:0.1", "1:0.9", "0/1:1.1", "1/1:2", "0/0:0", "1:1"], [0.2, 1.8, 1.1, 2, 0, 2]),
        ("GT:DS", ["0:0.2", "1:1.8", "0/1:1.1", "1/1:2", "0/0:0", "1:2"], [0.2, 1.8, 1.1, 2, 0, 2]),
        ("GT:DS", [".:0.9", "0/0:0", "0/1:1", "1/1:2", "0/0:0", "1/1:2"], [0.9, 0, 1, 2, 0, 2]),
        ("GT", ["0/0/0/1", "0/1/1/1", "1/1/1/1", "0/0/0/0", "0/1", "0/0/1/1"], [1, 3, 4, 0, 2, 2]),
    ],
)
def test_dosages_run_to_the_ploidy(fields, calls, expected, load):
    data = load(vcf_text(SIX, [("v", "G", fields, calls)]), SIX_PHENO, name="d.vcf", min_maf=0.4)
    np.testing.assert_allclose(data.frame()["v"], expected)


def test_a_fam_that_lost_a_line_is_noticed(load, tmp_path):
    fam = write_plink(tmp_path / "g.bed", GENOTYPES).with_suffix(".fam")
    fam.write_text(fam.read_text().partition("\n")[2])
    assert any(
        "beyond the last sample" in note for note in load(fam, PHENOTYPES.to_csv()).log.notices
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ped", "f i 0 0 1 1 A A\n", "PLINK text fileset.*plink --file .*a --make-bed"),
        ("a.tped", "1 rs1 0 1 A A\n", "plink --tfile"),
        ("a.gen", "1 rs1 1 A G 1 0 0\n", "plink2 --gen"),
        ("a.sav", b"$FL2@(#) SPSS", "an SPSS file"),
        ("a.csv", "a,b,y\nmg,cm,kg\n" + "1,2,3\n2,1,4\n" * 3, "line 2: .* a row of units"),
    ],
    ids=by_message,
)
def test_what_is_not_read_is_named(name, content, message, load):
    with pytest.raises(InputError, match=message):
        load(content, name=name)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
@pytest.mark.parametrize("first", ["", "absent|F|1\n"])
def test_a_phenotype_file_without_header_or_families(separator, first, load):
    lines = first + "".join(f"{row.Index}|{row.sex}|{row.y}\n" for row in PHENOTYPES.itertuples())
    data = load(GENOTYPES.to_csv(), lines.replace("|", separator), target="PHENO2")
    assert data.y.to_dict() == PHENOTYPES["y"].to_dict()
