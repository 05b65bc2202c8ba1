"""The docs against the published tables."""

from pathlib import Path

import pandas as pd
import pytest
from publishing.quotes import QUOTE, pages, refreshed
from publishing.records import costs

ROOT = Path(__file__).parents[1]


def test_a_quoted_number_follows_its_table(tmp_path):
    (tmp_path / "t.tsv").write_text("a\tb\tv\nx\ty z\t0.1234\ny z\tx\t1234.5\n")
    text = "9.9<!--t.v a=x %-->, 0.00<!--t.v b=y+z - -->, 1<!--t.v b=x--> and 7"
    wanted = "12.3<!--t.v a=x %-->, −0.12<!--t.v b=y+z - -->, 1,234<!--t.v b=x--> and 7"
    assert refreshed(text, tmp_path) == wanted
    with pytest.raises(ValueError, match="names 2 rows"):
        refreshed("1<!--t.v x-->", tmp_path)


def test_wall_time_counts_overlaps_once_and_pauses_never():
    spans = {"start": [60, 120, 130, 600], "end": [240, 300, 140, 660], "stage": list("aaba")}
    table = costs(pd.DataFrame(spans | {"cpu_seconds": 30, "peak_gb": 1})).set_index("stage")
    assert table.loc["all", ["wall_minutes", "cpu_minutes"]].tolist() == [5, 2]


@pytest.mark.parametrize("page", pages(ROOT), ids=lambda page: page.name)
def test_the_docs_quote_the_published_tables(page):
    text = page.read_text(encoding="utf-8")
    assert len(QUOTE.findall(text)) == text.count("<!--")
    assert refreshed(text, ROOT / "results/published/tables") == text
