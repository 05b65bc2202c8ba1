"""Local scores, one point per sample."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from goals.plots._style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    LIGHT_GREY,
    ORANGE,
    PINK,
    axes,
    null_line,
    plain,
)
from goals.utils._types import Array, Settings

COLOURS = [BLUE, ORANGE, GREEN, PINK, BLACK]
POINTS: Settings = {"s": 7, "linewidths": 0, "rasterized": True}


def jitter(count: int, width: float) -> Array:
    return np.random.default_rng(0).uniform(-width, width, count)


def strip(local: pd.DataFrame, values: Array, ax: Axes | None = None) -> Axes:
    ax = axes(ax, height=1.2 + 0.35 * local.shape[1])
    ranks = pd.DataFrame(values).rank(pct=True)
    ranks = ((ranks - ranks.min()) / (ranks.max() - ranks.min())).to_numpy()
    scale = ScalarMappable(cmap="viridis")
    scale.set_clim(0, 1)
    for place in range(local.shape[1]):
        colours = GREY if np.isnan(ranks[:, place]).all() else scale.to_rgba(ranks[:, place])
        ax.scatter(local.iloc[:, place], place + jitter(len(local), 0.3), c=colours, **POINTS)
    null_line(ax, 0, vertical=True)
    ax.set_yticks(range(local.shape[1]), [plain(name) for name in local.columns])
    ax.set(xlabel="Local score", ylim=(local.shape[1] - 0.4, -0.6))
    bar = ax.figure.colorbar(scale, ax=ax, label="Feature value", aspect=30)
    bar.set_ticks([0, 1], labels=["low", "high"])
    return ax


def dependence(
    scores: pd.Series,
    values: pd.Series,
    levels: list[str] | None,
    ax: Axes | None = None,
    shade: tuple[pd.Series, list[str] | None] | None = None,
    band: Array | None = None,
) -> Axes:
    """`shade` is another feature's values and levels, which colour the points. `band` is half the
    width of each score's interval."""
    ax = axes(ax)
    distinct = np.unique(values.dropna())
    few = 1 < len(distinct) <= 8
    spread = jitter(len(values), 0.15 * np.diff(distinct).min()) if few else 0
    if shade is None:
        ax.scatter(values + spread, scores, color=BLUE, alpha=0.7, **POINTS)
    else:
        _shaded((values + spread).to_numpy(), scores.to_numpy(), *shade, ax)
    if band is not None:
        # A line for each row, since rows with one value of the feature may have different scores.
        ends = scores - band, scores + band
        ax.vlines(values + spread, *ends, color="#E4E4E4", linewidth=2.5, zorder=0, rasterized=True)
    if levels:
        slant: Settings = {"rotation": 45, "ha": "right"} if len(levels) > 4 else {}
        ax.set_xticks(range(len(levels)), [plain(level, 14) for level in levels], **slant)
    elif few and len(distinct) <= 4:
        ax.set_xticks(distinct)
    null_line(ax, 0)
    ax.set(xlabel=plain(values.name), ylabel=f"Local score of {plain(scores.name, 24)}")
    return ax


def _shaded(x: Array, y: Array, by: pd.Series, levels: list[str] | None, ax: Axes) -> None:
    distinct = np.unique(by.dropna())
    if len(distinct) > len(COLOURS):
        low, high = np.nanquantile(by, [0.02, 0.98])
        points = ax.scatter(x, y, c=by, cmap="viridis", vmin=low, vmax=high, **POINTS)
        bar = ax.figure.colorbar(points, ax=ax, label=plain(by.name), aspect=30)
        if levels:
            bar.set_ticks(range(len(levels)), labels=[plain(level, 14) for level in levels])
        return
    for value, colour in zip(distinct, COLOURS, strict=False):
        label = plain(levels[int(value)], 14) if levels else f"{value:.3g}"
        in_group = (by == value).to_numpy()
        ax.scatter(x[in_group], y[in_group], color=colour, alpha=0.7, label=f" {label}", **POINTS)
    ax.legend(title=plain(by.name, 20), loc="upper left", bbox_to_anchor=(1, 1), markerscale=2)


def by_sample(scores: Array, has_effect: Array, ax: Axes | None = None) -> Axes:
    ax = axes(ax)
    colours = np.where(has_effect, BLUE, LIGHT_GREY).tolist()
    ax.scatter(np.arange(1, len(scores) + 1), scores, c=colours, **POINTS)
    null_line(ax, 0)
    return ax
