"""The docs against the published tables."""

from pathlib import Path

import pandas as pd
import pytest
from publishing.index import index_page
from publishing.quotes import QUOTE, pages, published_tables, refreshed
from publishing.records import costs
from publishing.verify import Findings, _differences

ROOT = Path(__file__).parents[1]


def test_a_quoted_number_follows_its_table(tmp_path):
    (tmp_path / "t.tsv").write_text("a\tb\tv\nx\ty z\t0.1234\ny z\tx\t1234.5\n")
    text = "9.9<!--t.v a=x %-->, 0.00<!--t.v b=y+z - -->, 1<!--t.v b=x--> and 7"
    wanted = "12.3<!--t.v a=x %-->, −0.12<!--t.v b=y+z - -->, 1,234<!--t.v b=x--> and 7"
    tables = {"t": tmp_path / "t.tsv"}
    assert refreshed(text, tables) == wanted
    with pytest.raises(ValueError, match="names 2 rows"):
        refreshed("1<!--t.v x-->", tables)


def test_marks_and_means_follow_their_table(tmp_path):
    (tmp_path / "t.tsv").write_text(
        "s\tm\tv\tleading\tfailed\np\ta\t1\tno\t2\np\tb\t8\tyes\t0\nq\ta\t4\tno\t0\nq\tb\t2\tno\t0"
    )
    text = "**0<!--t.v p a @lead-->** none<!--t.v p b @lead--> 0.0<!--t.v @geometric a /b-->"
    wanted = "1<!--t.v p a @lead--> † **8.000<!--t.v p b @lead-->** 0.5<!--t.v @geometric a /b-->"
    assert refreshed(text, {"t": tmp_path / "t.tsv"}) == wanted


def test_a_gap_among_names_agrees_with_its_stored_copy(tmp_path):
    def genes(*names):
        return pd.DataFrame({"gene": [list(names)], "score": [[2.0, 1.0, 0.5]]}, index=["hdl"])

    genes(float("nan"), "Apoa2", "Fcer1g").to_parquet(tmp_path / "stored.parquet")
    stored = pd.read_parquet(tmp_path / "stored.parquet")
    assert not list(_differences(stored, genes(float("nan"), "Apoa2", "Fcer1g"), Findings()))
    assert list(_differences(stored, genes("Mpz", "Apoa2", "Fcer1g"), Findings()))


def test_a_fit_that_now_fails_gives_its_cause():
    stored = pd.DataFrame({"failed": 0, "power": 0.6}, index=[("wine", "cfi")])
    again = stored.assign(failed=1, power=float("nan"), cause="No module named 'hidimstat'")
    said = list(_differences(stored, again, Findings()))
    assert said == ["wine cfi now fails: No module named 'hidimstat'"]


def test_the_index_is_up_to_date(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert index_page() == (ROOT / "results/published/README.md").read_text(encoding="utf-8")


def test_wall_time_counts_overlaps_once_and_pauses_never():
    spans = {"start": [60, 120, 130, 600], "end": [240, 300, 140, 660], "stage": list("aaba")}
    table = costs(pd.DataFrame(spans | {"cpu_seconds": 30, "peak_gb": 1})).set_index("stage")
    assert table.loc["all", ["wall_minutes", "cpu_minutes"]].tolist() == [5, 2]


@pytest.mark.parametrize("page", pages(ROOT), ids=lambda page: page.name)
def test_the_docs_quote_the_published_tables(page):
    text = page.read_text(encoding="utf-8")
    assert len(QUOTE.findall(text)) == text.count("<!--")
    assert refreshed(text, published_tables()) == text
