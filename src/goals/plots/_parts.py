"""A figure made of parts that stand one above the other."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure, SubFigure

from goals.plots._style import saved_figure

Canvas = Figure | SubFigure


@dataclass(frozen=True)
class Part:
    """Its size is in inches. `draw` is told the number of its first panel, for the letters."""

    width: float
    height: float
    panels: int
    draw: Callable[[Canvas, int], None]


def save_parts(parts: list[Part], *paths: str | Path) -> None:
    parts = [part for part in parts if part.panels]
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
