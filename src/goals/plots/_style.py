"""The look that all figures share, and how they are saved."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from goals.plots._fonts import use_fonts_with_every_letter
from goals.utils._files import atomic

# Okabe and Ito's colour-blind-safe palette.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PINK = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#707070"
LIGHT_GREY = "#B8B8B8"
PALETTE = [VERMILION, ORANGE, PINK, GREEN, BLACK, GREY, SKY]
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 7),
    "legend.frameon": False,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "figure.labelsize": 8,
    "pdf.fonttype": 42,
}


@contextmanager
def saved_figure(width: float, height: float, *paths: str | Path) -> Iterator[Figure]:
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        use_fonts_with_every_letter(figure)
        for path in paths:
            with atomic(path) as scratch:
                figure.savefig(scratch, dpi=200)
            figure.set_layout_engine("none")  # one layout serves every format


def axes(ax: Axes | None, width: float = 6, height: float = 4) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    with mpl.rc_context(STYLE):
        return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def plain(text: object, most: int = 40) -> str:
    """A user's text, shortened to fit and never read as mathematics."""
    label = " ".join(str(text).split())
    return (label if len(label) <= most else label[: most - 1] + "…").replace("$", r"\$")


def panel_title(ax: Axes | SubFigure, position: int, text: str, width: int = 60) -> None:
    letter = chr(ord("A") + position) if position < 26 else str(position + 1)
    lines = textwrap.fill(plain(text, 3 * width), width)
    title = rf"$\mathbf{{{letter}}}$  {lines}"
    if isinstance(ax, SubFigure):
        ax.suptitle(title, x=0.02, ha="left", fontsize=STYLE["axes.titlesize"])
    else:
        ax.set_title(title)


def null_line(ax: Axes, level: float, label: str | None = None, *, vertical: bool = False) -> Any:
    draw = ax.axvline if vertical else ax.axhline
    colour = BLACK if label is None else VERMILION
    return draw(level, color=colour, linestyle="--", linewidth=0.8, label=label)
