import re
from pathlib import Path


def test_the_tutorial_runs_and_finds_what_it_says(tmp_path, monkeypatch):
    text = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert set(names["found"].index) == {"dose", "age", "weight"}
    assert "dose" in names["tree_found"].index and set(names["tree_found"].index) <= set(
        names["found"].index
    )
    assert names["pairs"].iloc[0, :2].tolist() == ["age", "weight"]
    assert names["result"].table.loc[["age", "weight"], "mean"].abs().max() < 0.2
    assert set(names["chosen"].index[:3]) == {"dose", "age", "weight"}
    assert (tmp_path / "age.png").is_file() and (tmp_path / "trees.png").is_file()
