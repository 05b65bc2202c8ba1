import json
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner

from goals.cli._main import main
from goals.study.writing import _page


@pytest.fixture
def command(tmp_path, monkeypatch):
    """`goals explain` in an empty folder, without the drawing that is most of its time."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_page, "_plots", lambda results: [])
    monkeypatch.setattr(_page, "render", lambda *given, **named: "")
    out = tmp_path / "out"

    def read(name, index=None):
        return pd.read_csv(out / f"{name}.tsv", sep="\t", index_col=index, na_values="#NA")

    def command(arguments, fails=False):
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
