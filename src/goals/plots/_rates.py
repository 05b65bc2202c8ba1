"""Error rates or power: a row per scenario, and a marker per test."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._style import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY, axes, plain
from goals.plots._sweeps import Series

TESTS = {
    "goals_z": ("GOALS z, left out (Bonferroni if family-wise)", BLUE, "o"),
    "goals_any": ("GOALS p_any (Bonferroni if family-wise)", BLACK, "P"),
    "goals_interaction": ("GOALS p_interaction (Bonferroni if family-wise)", GREY, "X"),
    "goals_z_background": ("GOALS z, against the background", ORANGE, "v"),
    "goals_mean_max_t": ("GOALS mean, max-T", SKY, "s"),
    "goals_rms_max_t": ("GOALS rms, max-T", GREEN, "^"),
    "scanone": ("SCANONE (Bonferroni if family-wise)", PINK, "D"),
}


INTERACTION_TESTS = {
    "goals_interaction": ("GOALS p_interaction (ours)", BLUE, "o"),
    "equal_partners": ("Equal partners, like MAPIT", ORANGE, "v"),
    "plink_pairs": ("Best pair, by PLINK's test", PINK, "D"),
}


def rates(
    table: pd.DataFrame,
    column: str,
    titles: dict[str, str],
    ax: Axes | None = None,
    tests: dict[str, tuple[str, str, str]] = TESTS,
) -> Axes:
    ax = axes(ax)
    scenarios = pd.Index(list(titles))
    for offset, (test, (label, colour, marker)) in zip(
        np.linspace(-0.32, 0.32, len(tests)), tests.items(), strict=True
    ):
        rows = table[(table["test"] == test) & table["scenario"].isin(scenarios)]
        places = scenarios.get_indexer(rows["scenario"]) + offset
        error = 1.96 * rows[f"{column}_se"].fillna(0)
        ax.errorbar(rows[column], places, xerr=error, fmt=marker, color=colour, ms=4, label=label)
    for between in np.arange(len(scenarios) - 1) + 0.5:
        ax.axhline(between, color="#E4E4E4", linewidth=0.6)
    labels = [textwrap.fill(plain(title, 60), 30) for title in titles.values()]
    ax.set_yticks(range(len(scenarios)), labels)
    ax.set(ylim=(len(scenarios) - 0.5, -0.5), xlim=(0, None))
    return ax


def as_series(tests: dict[str, tuple[str, str, str]]) -> Series:
    """The same labels, colours and markers, for curves over a sweep."""
    titles = {test: label for test, (label, _, _) in tests.items()}
    styles = {test: {"color": colour, "marker": mark} for test, (_, colour, mark) in tests.items()}
    return Series("test", titles, styles)
