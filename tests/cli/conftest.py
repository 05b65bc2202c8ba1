import json
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner

from goals.cli._main import main
from goals.study.analysis import _facts, _one_trait
from goals.study.analysis._facts import MOST_COMPARED
from goals.study.writing import _page


@pytest.fixture
def command(tmp_path, monkeypatch):
    """`goals explain` in an empty folder, without what takes most of its time.

    That is the drawing, the local scores of all but a genome's leading variants and, unless it is
    `compared`, the trial of other models on a table.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_page, "_plots", lambda results: [])
    monkeypatch.setattr(_page, "_effect_panels", lambda results, folder: None)
    monkeypatch.setattr(_page, "render", lambda *given, **named: "")
    monkeypatch.setattr(_one_trait, "FEW_FEATURES", 100)
    monkeypatch.setattr(_one_trait, "TOP_LOCAL", 10)
    out = tmp_path / "out"

    def read(name, index=None):
        return pd.read_csv(out / f"{name}.tsv", sep="\t", index_col=index, na_values="#NA")

    def command(arguments, fails=False, compared=False):
        monkeypatch.setattr(_facts, "MOST_COMPARED", MOST_COMPARED if compared else 0)
        given = ["explain", *arguments.split(), "--out", str(out)]
        run = CliRunner().invoke(main, given, catch_exceptions=False)
        assert (run.exit_code != 0) == fails, run.output
        if fails:
            return run.output
        summary = json.loads(Path(out, "summary.json").read_text(encoding="utf-8"))
        notes, table = " ".join(summary["notices"]), read("global", "feature")
        return SimpleNamespace(
            **summary["fit"], notes=notes, table=table, text=run.output, read=read
        )

    return command
