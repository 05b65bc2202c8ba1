"""Scores along the genome. The strongest loci are numbered above the plot and named beside it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.optimize import isotonic_regression
from scipy.special import log_ndtr

from goals.plots._style import BLUE, GREY, LIGHT_GREY, SKY, VERMILION, axes, null_line, plain
from goals.utils._chromosomes import chromosome_keys, in_order
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

LABELS = {"mean": "|mean local score|", "rms": "rms of local scores", "p": r"$-\log_{10} p$"}
MOST_BARS = 40
NUMBER_SPACING, LOCUS_WIDTH = 0.024, 0.025  # of the axis's width


def suits_manhattan(features: int, positions: pd.DataFrame | None) -> bool:
    """Otherwise there are few enough for a bar each."""
    return positions is not None or features > MOST_BARS


def minus_log_p(z: pd.Series) -> pd.Series:
    """From z, because p itself can underflow."""
    return -(np.log(2) + log_ndtr(-z.abs())) / np.log(10)


def of_table(
    table: pd.DataFrame,
    score: str,
    positions: pd.DataFrame | None,
    threshold: float | None,
    top: int,
    ax: Axes | None = None,
    leads: pd.Index | None = None,
) -> Axes:
    values = minus_log_p(table["z"]) if score == "p" else table[score].abs()
    level = -np.log10(threshold) if score == "p" and threshold is not None else threshold
    return manhattan(values, positions, LABELS[score], level, top=top, ax=ax, leads=leads)


def manhattan(
    scores: pd.Series,
    positions: pd.DataFrame | None,
    label: str,
    threshold: float | None = None,
    threshold_name: str = "Threshold",
    top: int = 10,
    ax: Axes | None = None,
    leads: pd.Index | None = None,
) -> Axes:
    """`leads`, strongest first, are marked, and named in place of the highest scores. Where the
    features have `positions`, a peak gets one name."""
    ax = axes(ax, width=10, height=3)
    x, chromosome = _lay_out(scores.index, positions, ax)
    y = scores.to_numpy()
    for parity, colour in enumerate((BLUE, SKY)):
        chosen = chromosome % 2 == parity
        ax.plot(x[chosen], y[chosen], ".", color=colour, ms=3.5, mew=0, rasterized=True)
    ranked = np.argsort(-y, kind="stable") if leads is None else scores.index.get_indexer(leads)
    ranked = ranked[y[ranked] > 0]
    best = ranked[:top] if positions is None else _peaks(ranked, x, chromosome, top)
    marked = best if leads is None else ranked
    # A threshold far above every score would flatten them, so the legend gives it instead.
    off_scale = threshold is not None and threshold > 2 * y.max()
    highest = (y.max() if off_scale else max(y.max(), threshold or 0)) or 1
    ax.set(xlim=(-0.01, 1.01), ylim=(0, 1.2 * highest), ylabel=label)
    ax.plot(x[marked], y[marked], "o", color=VERMILION, ms=4, mec="white", mew=0.4)
    _number(ax, x[best], y[best], 1.11 * highest)
    genes = positions["gene"] if positions is not None and "gene" in positions else pd.Series()
    names = []
    for rank, feature in enumerate(scores.index[best], 1):
        gene = genes.get(feature)
        near = f" ({plain(gene, 16)})" if isinstance(gene, str) and gene else ""
        names.append(f"{rank}  {plain(feature, 26)}{near}")
    handles = [Line2D([], [], linestyle="") for _ in names]
    if threshold is not None:
        handles.append(null_line(ax, threshold, threshold_name))
        remark = f"\n({threshold:.2g}, above the axis)" if off_scale else ""
        names.append(threshold_name + remark)
    ax.legend(
        handles,
        names,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        borderaxespad=0,
        labelspacing=0.25,
        handlelength=1.5,
        handletextpad=0.4,
    )
    return ax


def _peaks(ranked: Array, x: Array, chromosome: Array, top: int) -> Array:
    """The first of those that have no better one near them."""
    places = x[ranked] + chromosome[ranked]
    found = list[int]()
    covered = np.zeros(len(ranked), dtype=bool)
    # The best of each narrow bin stands for the rest, so that a long list costs little.
    for i in np.sort(np.unique(places // (LOCUS_WIDTH / 10), return_index=True)[1]):
        if not covered[i]:
            found.append(ranked[i])
        if len(found) >= top:
            break
        covered |= np.abs(places - places[i]) < LOCUS_WIDTH
    return np.array(found[:top], dtype=int)


def shaded_genome(positions: pd.DataFrame, ax: Axes) -> pd.Series:
    """Draw the chromosomes as bands, and give each feature's place."""
    x, chromosome = _lay_out(positions.index, positions, ax)
    for places in (x[chromosome == number] for number in np.unique(chromosome)[::2]):
        ax.axvspan(places.min(), places.max(), color=LIGHT_GREY, alpha=0.2, lw=0, zorder=0)
    ax.set_xlim(-0.01, 1.01)
    return pd.Series(x, positions.index)


def _lay_out(features: pd.Index, positions: pd.DataFrame | None, ax: Axes) -> tuple[Array, Array]:
    """Each feature's place between 0 and 1, and its chromosome's number; sets the x axis."""
    if positions is None:
        ticks = np.unique(np.linspace(0, len(features) - 1, 6).round())
        span = max(len(features) - 1, 1)
        ax.set_xticks(ticks / span, [f"{tick + 1:,.0f}" for tick in ticks])
        ax.set_xlabel("Feature, in input order")
        return np.arange(len(features)) / span, np.zeros(len(features), dtype=int)
    column = "position_cm" if "position_cm" in positions else "position"
    if not {"chromosome", column} <= set(positions):
        raise InputError("positions needs the columns chromosome and position.")
    placed = positions.reindex(features)
    if (lacking := placed[["chromosome", column]].isna().any(axis=1)).any():
        raise InputError(f"positions has no place for {examples(features[lacking])}.")
    names = in_order(text := chromosome_keys(placed["chromosome"]))
    number = pd.Index(names).get_indexer(text)
    position = placed[column].astype(float)
    low = position.groupby(number).min()
    high = position.groupby(number).max()
    lengths = (high - low).to_numpy()
    gap = 0.006 * lengths.sum() or 1
    ends = np.cumsum(lengths + gap)
    starts = ends - lengths - gap / 2
    middles = (starts + lengths / 2) / ends[-1]
    last = -1.0
    shown = []
    for i, middle in enumerate(middles):
        if middle - last > 0.008 + 0.008 * len(names[i]):
            shown.append(i)
            last = middle
    ax.set_xticks(middles[shown], [plain(names[i], 10) for i in shown])
    ax.set_xlabel("Chromosome")
    return (starts[number] + position.to_numpy() - low.to_numpy()[number]) / ends[-1], number


def _number(ax: Axes, x: Array, y: Array, height: float) -> None:
    """Put each rank as near its point as it can be while keeping clear of its neighbours."""
    if len(x) == 0:
        return
    order = np.argsort(x, kind="stable")
    steps = min(NUMBER_SPACING, 0.98 / len(x)) * np.arange(len(x))
    places = np.clip(isotonic_regression(x[order] - steps).x, 0.005, 0.995 - steps[-1]) + steps
    for i, place in zip(order, places, strict=True):
        path = [x[i], x[i], place], [y[i], 0.92 * height, 0.99 * height]
        ax.plot(*path, color=LIGHT_GREY, linewidth=0.5, zorder=1)
        ax.text(place, height, str(i + 1), ha="center", va="bottom", fontsize=7.5, color=GREY)
