import re
import shutil
from pathlib import Path

import pytest
from public import public_data

TEXT = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
SECTIONS = TEXT.split("\n## ")
(REAL,) = (section for section in SECTIONS if "titanic.csv" in section)


def run(*sections):
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", "".join(sections), re.DOTALL)), names)
    return names


def test_the_real_interaction_is_as_told(tmp_path, monkeypatch):
    shutil.copy(public_data("titanic.csv", "the Titanic's passengers") / "titanic.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    names = run(SECTIONS[0], REAL)
    table, first = names["tested"].table, names["partners"].iloc[0]
    assert set(table.query("q_any < 0.05").index) == {"sex", "pclass", "age", "sibsp"}
    assert set(table.query("q_interaction < 0.05").index) == {"sex", "pclass"}
    assert first[["first", "second"]].tolist() == ["pclass", "sex"] and first["q"] < 0.001
    assert names["cost"].tolist() == pytest.approx([-0.55, -0.66, -0.39], abs=0.005)


def test_the_tutorial_runs_and_finds_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run(*(section for section in SECTIONS if section is not REAL))
    assert set(names["found"].index) == {"dose", "age", "weight"}
    assert set(names["tree_found"].index) == {"dose", "age", "weight"}
    assert names["pairs"].iloc[0, :2].tolist() == ["age", "weight"]
    assert names["result"].table.loc[["age", "weight"], "mean"].abs().max() < 0.2
    halves = names["halves"].set_index(["feature", "group"])
    assert halves.loc["age", "mean"].tolist() == pytest.approx([0.8, -0.8], abs=0.15)
    assert (
        halves.loc["age", "p_differ"].max() < 1e-6 and halves.loc["dose", "p_differ"].min() > 0.05
    )
    assert (tmp_path / "age.png").is_file() and (tmp_path / "trees.png").is_file()
