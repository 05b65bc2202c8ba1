import gzip
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from files import by_message

from goals.utils._errors import InputError

CLEAN = """id,y,größe,dose
007,1.5,0.25,1
7,-2.25,1.5,0
s3,0.5,-3.5,2
s4,4.125,2.75,1
s5,-9,0.5,-9
s6,3.5,1.25,2
"""
EXPECTED = pd.DataFrame(
    {"größe": [0.25, 1.5, -3.5, 2.75, 0.5, 1.25], "dose": [1.0, 0, 2, 1, -9, 2]},
    ["007", "7", "s3", "s4", "s5", "s6"],
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "aligned by spaces": "  " + CLEAN.replace(",", "   "),
    "tabs and spaces": CLEAN.replace(",", " ").replace(" ", "\t", 3),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', EUROPEAN).replace(";", ","),
    "separator hint": "sep=;\n" + EUROPEAN,
    "title": "Cohort of 2024\n\n" + CLEAN,
    "title with commas": "Cohort, wave 2, final\n" + CLEAN,
    "padded title": "Cohort,,,\n,,,\n" + CLEAN,
    "comments": "# made by a script, today\n## second line\n" + CLEAN,
    "empty rows": CLEAN.replace("\ns3", "\n\n,,,\n  \ns3") + "\n,,,\n",
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", " \n"),
    "other letter case": CLEAN.replace("id,y", "ID,Y"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "R write.csv": CLEAN.replace("id,", '"",'),
    "R write.table": CLEAN.replace("id,", "").replace(",", " "),
    "typographic minus": CLEAN.replace("-", "−"),
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(form, load):
    data = load(FORMS[form])
    assert data.X.to_dict() == EXPECTED.to_dict()
    assert data.y.tolist() == [1.5, -2.25, 0.5, 4.125, -9, 3.5]


def test_another_alphabet_in_a_code_page(load):
    content = CLEAN.replace("größe", "температура").encode("cp1251")
    guessed = load(content)
    assert guessed.X.to_numpy().tolist() == EXPECTED.to_numpy().tolist()
    assert any("--encoding" in notice for notice in guessed.log.notices)
    assert list(load(content, encoding="cp1251").X) == ["температура", "dose"]


@pytest.mark.parametrize("gap", ["NA", ".", "", "nan", "#N/A"])
def test_missing_cells_are_counted(gap, load):
    data = load(CLEAN.replace("7,-2.25", f"7,{gap}").replace("2.75", gap))
    assert data.X.loc["s4", "größe"] == np.mean([0.25, -3.5, 0.5, 1.25])
    assert data.log.counts["missing values imputed by the mean"] == 1
    assert ("sample", "7", "missing target") in data.log.removed


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2.75", "high"), "data.csv, line 5, column 'größe': 'high' is not a plain"),
        ("T\n\n" + CLEAN.replace("2.75", "<0.1"), "line 7, column 'größe': '<0.1'"),
        (CLEAN.replace("2.75", "inf"), "line 5, column 'größe'"),
        (CLEAN.replace("2.75", "1e999"), "line 5, column 'größe': it is infinite"),
        (re.sub(r"(\d)\n", r"\1%\n", CLEAN), "line 2, column 'dose': '1%'"),
        (EUROPEAN.replace("2,75", "2.75"), "line 5, column 'größe'.*decimal mark is ','"),
        ("y\tx\n" + "1,234\t2\n5,678\t3\n" * 3, "line 2, column 'y'.*thousands separator"),
        (CLEAN.replace("2.75,1", "2.75"), r"line 5: it has 3 cell\(s\)"),
        (CLEAN.replace("2.75,1", "2,75,1"), r"line 5: it has 5 cell\(s\)"),
        (CLEAN.replace("s3", '"s3'), "line 4"),
        (CLEAN.replace("dose", "größe"), "line 1: two columns are both named 'größe'"),
        (CLEAN.replace("größe", ""), "line 1: column 3 has values but no name"),
        (CLEAN.partition("\n")[2], "line 1: expected column names"),
        (CLEAN.replace("id,y", "id,yy"), "no target column 'y'. Did you mean 'yy'"),
        (CLEAN.replace("s4", "s3"), "lines 4 and 5: duplicate sample identifier 's3'"),
        (CLEAN.replace("s4", ""), "line 5, column 'id': the sample identifier is empty"),
        ("y,x\n" + "1,2\n1,3\n" * 3, "the target is constant"),
        ("y,x\n1,2\n2,3\n", "only 2 samples"),
        ("y,x\n" + "1,2\n2,2\n" * 3, "no feature is left"),
        (CLEAN + "Total,0,3,-3\n", "line 8: the last row, 'Total', looks like a summary"),
        (CLEAN.encode("utf-8-sig").replace(b"s4", b"s\xe94"), "line 5: the text is not utf-8"),
        (CLEAN.encode("utf-16-be"), "--encoding"),
        ("y,x\n", "no rows below the header"),
        ("\n\n", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\r" + bytes(range(65, 120)), "not a text table"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged or cut short"),
        (b"PAR1 cut short", "Parquet file cannot be read"),
        (b"PK\x03\x04 cut short", "not a readable XLSX"),
    ],
    ids=by_message,
)
def test_faults_are_named(content, message, load):
    with pytest.raises(InputError, match=message):
        load(content)


def test_an_ambiguous_comma_can_be_declared(load):
    assert load("y\tx\n" + "1,234\t2\n5,678\t3\n" * 3, decimal=",").y.iloc[0] == 1.234


def test_identifiers_never_become_features(load):
    rows = [f"{i},m{i},{100 + i},{i % 2},{i**2},{i % 3}" for i in range(1, 9)]
    data = load("\n".join([",tag,patient_id,FID,y,x", *rows]))
    assert list(data.X) == ["x"] and data.X.index[0] == "101"
    assert data.log.counts["columns left out: identifier"] == 3


def test_a_running_number_and_a_camel_case_name_are_identifiers(load):
    data = load("subj,StudyID,y,x\n" + "".join(f"{9 - i},{i**3},{i**2},{i}\n" for i in range(8)))
    assert list(data.X) == ["x"] and data.X.index[0] == "9"


def test_text_is_a_category_and_codes_can_be_declared_one(load):
    rows = [f"{i**2},{['b', 'a', 'NA'][i % 3]},{i % 4},{'FM'[i % 2]},k" for i in range(12)]
    data = load(
        "\n".join(["y,diet,site,sex,same", *rows]), covariates=["Sex"], categorical=["site"]
    )
    assert data.X["diet"].cat.categories.tolist() == ["a", "b", "(missing)"]
    assert data.X["site"].cat.categories.tolist() == ["0", "1", "2", "3"]
    assert list(data.X) == ["diet", "site"] and data.covariates["sex"].tolist() == list("FM" * 6)
    assert ("feature", "same", "constant or empty") in data.log.removed


@pytest.mark.parametrize("labels", [("0", "1"), ("case", "control")])
def test_a_binary_target_gets_a_notice(labels, load):
    data = load("y,x\n" + "".join(f"{labels[i % 2]},{i}\n" for i in range(8)))
    assert data.y.tolist() == [0, 1] * 4
    assert any("modelled as continuous" in notice for notice in data.log.notices)


def test_a_workbook_with_a_title_padded_identifiers_and_two_sheets(load, tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Cohort"],
        [],
        [" Sample ID", "Y ", "x"],
        *([i, i**2, i / 4] for i in range(1, 7)),
    ]:
        book.active.append(row)
    book.active["A4"].number_format = "000"
    book.save(path := tmp_path / "data.xlsx")
    assert load(path).X["x"].head(2).to_dict() == {"001": 0.25, "2": 0.5}
    book.active["C6"] = "n.d."
    book.create_sheet("notes").append(["a", "b"])
    book.save(path)
    with pytest.raises(InputError, match=r"'Sheet', 'notes'\. Choose one"):
        load(path)
    with pytest.raises(InputError, match=r"row 6, column 'x': 'n\.d\.'"):
        load(path, sheet="sheet")


def test_a_parquet_index_names_the_samples(load, tmp_path):
    EXPECTED.assign(y=range(6)).to_parquet(path := tmp_path / "data.parquet")
    assert load(path).X.to_dict() == EXPECTED.to_dict()
