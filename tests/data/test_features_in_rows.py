import numpy as np
import pandas as pd
import pytest
from files import cohort, write_plink

from goals.utils._errors import InputError

GENOTYPES, PHENOTYPES = cohort()
PHENO, FILLED = PHENOTYPES.to_csv(), GENOTYPES.fillna(GENOTYPES.mean())
PLACES = pd.DataFrame(
    {"chromosome": list("111111222222"), "position": range(100, 1300, 100)}, GENOTYPES.columns
)


def letters(calls, gap):
    return GENOTYPES.T.map(lambda dosage: gap if np.isnan(dosage) else calls[int(dosage)])


def hapmap(calls, gap):
    facts = {
        "alleles": "T/C",
        "chrom": PLACES["chromosome"],
        "pos": PLACES["position"],
        "strand": "+",
    }
    facts |= dict.fromkeys(
        ["assembly#", "center", "protLSID", "assayLSID", "panelLSID", "QCcode"], "NA"
    )
    return pd.DataFrame(facts).join(letters(calls, gap)).to_csv(sep="\t", index_label="rs#")


def traw():
    facts = {"CHR": PLACES["chromosome"], "SNP": PLACES.index, "(C)M": 0, "POS": PLACES["position"]}
    table = pd.DataFrame(facts | {"COUNTED": "C", "ALT": "T"}).join(
        GENOTYPES.T.add_prefix("fam_1_")
    )
    return table.to_csv(sep="\t", index=False, na_rep="NA")


FORMS = {
    "numbers": (GENOTYPES.T.to_csv(), None),
    "numbers with places": (PLACES.join(GENOTYPES.T).to_csv(index_label="marker"), None),
    "R's row names": (GENOTYPES.T.to_csv(sep=" ", index_label=False, na_rep="NA"), None),
    "a cross": (letters("AHB", "-").to_csv(), "B"),
    "pairs": (letters(["AA", "GA", "GG"], "NN").to_csv(), "G"),
    "slashes": (letters(["a/a", "a/g", "g/g"], "./.").to_csv(), "G"),
    "HapMap": (hapmap(["TT", "CT", "CC"], "NN"), "C"),
    "HapMap in IUPAC codes": (hapmap("TYC", "N"), "C"),
    "traw": (traw(), "C"),
}


@pytest.mark.parametrize("form", FORMS)
def test_markers_in_rows_give_the_same_dosages(form, load):
    content, counted = FORMS[form]
    data = load(content, PHENO)
    np.testing.assert_allclose(data.X, FILLED)
    assert list(data.X) == list(GENOTYPES) and data.y.tolist() == PHENOTYPES["y"].tolist()
    if counted:
        assert set(data.annotation["counted_allele"]) == {counted}
    if data.positions is not None or form in ("HapMap", "traw", "numbers with places"):
        assert data.positions[list(PLACES)].to_dict() == PLACES.to_dict()


def test_the_layout_can_be_forced_and_may_hold_the_target(load):
    data = load(GENOTYPES.join(PHENOTYPES["y"]).T.to_csv(), features_in_rows=True)
    np.testing.assert_allclose(data.X, FILLED)
    assert data.y.to_dict() == PHENOTYPES["y"].to_dict()


def test_a_bad_call_is_named_and_a_third_allele_is_counted(load):
    table = letters(["AA", "AG", "GG"], "NA")
    table.loc["rs2", "007"] = "CC"
    assert ("feature", "rs2", "multi-allelic") in load(table.to_csv(), PHENO).log.removed
    table.loc["rs2", "007"] = "fail"
    with pytest.raises(
        InputError, match=r"'rs2' \(row 4\), sample '007': 'fail' is not a genotype"
    ):
        load(table.to_csv(), PHENO)


@pytest.mark.parametrize("form", ["table", "other names", "map", "bim", "raw"])
def test_a_map_places_the_features(form, load, tmp_path):
    path, data = tmp_path / "places.txt", GENOTYPES.to_csv()
    PLACES[::-1].to_csv(path, index_label="feature")
    if form == "other names":
        PLACES.set_axis(["CHR", "BP"], axis=1).to_csv(path, sep=" ", index_label="SNP")
    if form == "map":
        lines = (f"{row.chromosome} {row.Index} 0 {row.position}\n" for row in PLACES.itertuples())
        (path := tmp_path / "places.map").write_text("".join(lines))
    if form == "bim":
        path = write_plink(tmp_path / "places.bed", GENOTYPES).with_suffix(".bim")
    if form == "raw":
        pedigree = pd.DataFrame(
            {"FID": 0, "IID": GENOTYPES.index, "PAT": 0, "MAT": 0, "SEX": 1, "PHENOTYPE": -9},
            GENOTYPES.index,
        )
        data = pedigree.join(GENOTYPES.add_suffix("_G")).to_csv(sep=" ", index=False, na_rep="NA")
    found = load(data, PHENO, map=str(path)).positions
    assert found[list(PLACES)].to_dict("list") == PLACES.to_dict("list")
    assert form != "raw" or set(found["counted_allele"]) == {"G"}


@pytest.mark.parametrize(
    ("places", "message"),
    [
        (PLACES[1:], "no row for 'rs0'"),
        (pd.concat([PLACES, PLACES[:1].assign(position=5)]), "'rs0' has two places"),
        (PLACES.drop(columns="position").assign(gene="g"), "no 'position'"),
    ],
)
def test_a_faulty_map_is_refused(places, message, load, tmp_path):
    places.to_csv(path := tmp_path / "map.csv", index_label="feature")
    with pytest.raises(InputError, match=message):
        load(GENOTYPES.to_csv(), PHENO, map=str(path))


def test_a_map_that_a_spreadsheet_rewrote(load, tmp_path):
    (tmp_path / "map.csv").write_text("feature,chromosome,position\na,1.0,1.200\nb,2.0,300\n")
    rows = "".join(f"{i % 3},{i % 2},{i * i}\n" for i in range(8))
    data = load(f"a,b,y\n{rows}", map=str(tmp_path / "map.csv"))
    assert data.positions["chromosome"].tolist() == ["1", "2"]
    assert "line 2, column 'position': 1.2 is no whole number" in data.log.text()
