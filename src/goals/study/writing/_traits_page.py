"""The page of many traits, from their tables alone."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from goals.plots._html import listing, render
from goals.plots._traits import MOST_NAMED, fit_histogram, shared_loci, trait_map
from goals.study.writing._folder import write_summary
from goals.study.writing._page import Plot, drawn
from goals.study.writing._results import Results, read_scores
from goals.utils._files import write_text
from goals.utils._tables import read_tsv

REGIONS = 250
PAGE_ROWS = 50


def write_traits_page(folder: Path) -> None:
    results = Results(folder)
    traits = read_tsv(folder / "traits.tsv", "trait", "feature", "case", "failure")
    failed = traits["samples"].isna()
    loci = results.extra("loci")
    regions = None
    fitted = traits[~failed].astype({"samples": int})
    plots = list[Plot]()
    if loci is not None and len(loci):
        positions = read_scores(folder / "features.tsv")
        regions = _regions(loci, positions)
        height = 1.2 + 0.15 * min(len(fitted), MOST_NAMED)
        draw = partial(trait_map, loci, pd.Index(fitted["trait"]), positions)
        plots.append(("traits", "Each trait's lead variants.", 11, max(height, 2.5), draw))
        caption = f"How many traits have a lead in each of about {REGIONS} equal regions."
        plots.append(("shared", caption, 11, 2.6, partial(shared_loci, regions, positions)))
    if len(r2 := fitted["loo_r2"].dropna()) > 10:
        plots.append(
            ("fits", "How well each trait is predicted.", 7.2, 2.6, partial(fit_histogram, r2))
        )
    strongest = fitted.sort_values("p", kind="stable").filter(
        ["trait", "outcome", "samples", "loo_r2", "loci", "feature", "p"]
    )
    page = render(
        Path(__file__).with_name("traits.html.jinja"),
        **results.summary,
        traits=listing(strongest.astype({"loci": int} if "loci" in strongest else {}), PAGE_ROWS),
        failed=listing(traits.loc[failed, ["trait", "failure"]], PAGE_ROWS),
        loci=None if loci is None else {"count": len(loci), "traits": loci["trait"].nunique()},
        regions=None if regions is None else listing(regions[regions["traits"] > 1], 10),
        figures=drawn(plots, folder),
    )
    write_text(folder / "summary.html", page)
    write_summary(folder, results.summary)


def _regions(loci: pd.DataFrame, positions: pd.DataFrame) -> pd.DataFrame:
    """Those with a lead, by their number of traits. Each is named by its commonest lead."""
    unit = "position_cm" if "position_cm" in positions else "position"
    width = positions.groupby("chromosome")[unit].agg(np.ptp).sum() / REGIONS or 1
    grouped = loci.groupby([loci["chromosome"], loci[unit] // width])
    table = grouped.agg(
        feature=("feature", lambda leads: leads.mode()[0]), traits=("trait", "nunique")
    )
    table = table.reset_index(drop=True).join(positions[["chromosome", unit]], on="feature")
    return table.sort_values("traits", ascending=False, kind="stable")
