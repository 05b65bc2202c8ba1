"""The commands of the README and the guides, run as they are written."""

import re
import shutil

import pandas as pd
import pytest
from benchmarks.known_loci import near
from configs import ROOT
from manual import check_output, follow, section
from public import public_data

from goals.data.public._yeast import places

pytestmark = pytest.mark.usefixtures("warm_process")
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_output_that_was_not_printed_is_noticed():
    check_output("a 1.0\n...\nc 2e-9", "a   1.01\nb\nc 2.1e-9")
    for shown in ("a 2.0", "c 2e-9\na 1.0", "d"):
        with pytest.raises(AssertionError):
            check_output(shown, "a 1.0\nc 2e-9")


def test_the_readmes_scenario_gives_a_rising_power_curve(tmp_path):
    follow(section("README.md", "A scenario of your own"), tmp_path)
    auc = pd.read_csv(tmp_path / "results/curve/tables/auc.tsv", sep="\t")
    by_size = auc.groupby("samples")["auc"].mean()
    assert len(auc) == 9 and by_size[300] > by_size[50]


def test_the_readmes_bicycles_show_the_hour_with_the_working_day(tmp_path):
    """The server has only the summer's hours: fewer would be cross-validated, and take longer."""
    hires = pd.read_csv(public_data("Bikeshare.csv", "the bicycle hires") / "Bikeshare.csv")
    served = tmp_path / "served"
    served.mkdir()
    hires.query("120 < day < 250").to_csv(served / "Bikeshare.csv", index=False)
    printed = follow(section("README.md", "Data of your own"), tmp_path, served)
    pairs = pd.read_csv(tmp_path / "bike/pairs.tsv", sep="\t")
    assert pairs.loc[0, ["first", "second"]].tolist() == ["hr", "workingday"]
    assert "cannot be trusted" not in printed and (tmp_path / "bike/summary.html").is_file()


def test_the_guide_to_the_paper(tmp_path):
    public_data("mice.RData", "the mouse data")
    printed = follow((ROOT / "docs/guide-paper.md").read_text(encoding="utf-8"), tmp_path)
    assert printed.count("Nothing was run") == 3


@pytest.mark.parametrize("title", ["A test", "The same from R"])
def test_the_guide_to_a_method(title, tmp_path):
    if title.endswith("R") and not shutil.which("Rscript"):
        pytest.skip("needs Rscript on the PATH")
    printed = follow(section("docs/guide-method.md", title), tmp_path)
    assert "index.html" in printed and "failed" not in printed


def test_the_guide_to_a_table(tmp_path):
    follow(section("docs/guide-data.md", "A table"), tmp_path)
    page = (tmp_path / "diabetes/summary.html").read_text("utf-8")
    assert "bmi: a rise of" in page and "Few shifts stay among the data" in page


def test_the_guide_to_a_genome_finds_the_published_loci(tmp_path, yeast_folder):
    follow(section("docs/guide-data.md", "A genome"), tmp_path, yeast_folder)
    table, loci = (pd.read_csv(tmp_path / f"copper/{n}.tsv", sep="\t") for n in ("global", "loci"))
    known = pd.read_csv(yeast_folder / "yeast_qtl.tsv", sep="\t").query("trait == 'Copper'")
    known["chromosome"] = known["chromosome"].map("chr{:02}".format)
    bundled = places(pd.Index(table["feature"]))  # the map that the bundled study makes
    assert (bundled["chromosome"].str.zfill(2).radd("chr") == table["chromosome"].values).all()
    assert (bundled["position"] == table["position"].values).all()

    assert near(known.nlargest(3, "lod"), loci.head(3), 5000).all()
    assert near(known, table[table["q"] < 0.05], 30_000).mean() > 0.85
    assert len(loci) > len(known) / 2 and near(loci, known, 60_000).mean() > 0.8
    page = (tmp_path / "copper/summary.html").read_text(encoding="utf-8")
    assert page.index(loci["feature"][0]) < page.index("Leading features")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles}
