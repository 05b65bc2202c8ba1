"""What a stage's figure shows, and the parts that it is made of, one above the other."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure, SubFigure

from goals.plots._style import saved_figure
from goals.utils._types import Settings

Canvas = Figure | SubFigure


@dataclass(frozen=True)
class Shown:
    """A scenario is among `titles` or among `sweeps`. `points` has the title of every point of
    both, and `features` its number of features. `methods` has each one's title and kind.

    The `tables` name a scenario and its swept values, and the `replicates` name the point.
    """

    stage: str
    options: Settings
    titles: dict[str, str]
    sweeps: Settings
    points: dict[str, str]
    features: dict[str, int]
    methods: dict[str, tuple[str, str]]
    tables: dict[str, pd.DataFrame]
    replicates: pd.DataFrame


@dataclass(frozen=True)
class Part:
    """Its size is in inches. `draw` is told the number of its first panel, for the letters."""

    width: float
    height: float
    panels: int
    draw: Callable[[Canvas, int], None]


def save_parts(parts: list[Part], *paths: str | Path) -> None:
    parts = [part for part in parts if part.panels] or [Part(4, 1, 1, _say_nothing_was_fitted)]
    heights = [part.height for part in parts]
    with saved_figure(max(part.width for part in parts), sum(heights), *paths) as figure:
        canvases: list[Canvas] = [figure]
        if len(parts) > 1:
            canvases = list(
                figure.subfigures(len(parts), height_ratios=heights, squeeze=False).flat
            )
        first = 0
        for canvas, part in zip(canvases, parts, strict=True):
            part.draw(canvas, first)
            first += part.panels


def _say_nothing_was_fitted(canvas: Canvas, first: int) -> None:
    canvas.text(0.5, 0.5, "Every fit failed", ha="center", va="center")
