"""ROC curves for each scenario, as in Figure 3, or their areas over its sweep."""

import math
from typing import Any

from goals.plots._style import panel_title
from goals.plots.stages._parts import Canvas, Part, Shown
from goals.plots.stages._roc import roc, roc_and_precision
from goals.plots.stages._sweeps import Measure, of_methods, sweep_part

AUC = Measure("auc", "AUC", limits=(None, 1.01))
POWER = Measure("power", "Power at 5% false positives")
PRECISION = Measure("average_precision", "Average precision")
PAPERS_LIMIT = 0.2  # the false positive rate at which the paper's curves end
FEWEST_FOR_LIMIT = 50  # among fewer features, the first false positive comes near that limit


def parts(shown: Shown) -> list[Part]:
    """Learnt weights gain most at the top of a ranking, so their figure adds the precision."""
    precise = shown.stage == "learnt_weights"
    areas = shown.tables["auc"]
    curves = shown.tables["curves"]
    series = of_methods(shown)
    count = len(shown.titles)
    columns = 1 if count < 2 else 2 if count < 9 or precise else 3
    rows = math.ceil(count / columns)

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(rows, columns * (1 + precise), squeeze=False).reshape(
            -1, 1 + precise
        )
        for i, (scenario, title) in enumerate(shown.titles.items()):
            limit = PAPERS_LIMIT if shown.features[scenario] >= FEWEST_FOR_LIMIT else 1.0
            own = (table[table["scenario"] == scenario] for table in (curves, areas))
            plot: Any = roc_and_precision if precise else roc
            plot(*own, series.titles, series.styles, limit, *grid[i])
            panel_title(grid[i, 0], first + i, title, 34 if precise else 44)
        for ax in grid[count:].flat:
            ax.remove()
        canvas.supxlabel(
            f"Replicates per scenario: {shown.options['replicates']}. AUC is the area of the whole "
            f"curve." + " AP is the average precision. Learnt weights are ours." * precise
        )

    height = max(2.7 if precise else 3.3, 1.1 + 0.16 * len(series.titles))
    return [
        Part((7.6 if precise else 6.2) * columns, height * rows + 0.3, count, draw),
        sweep_part(areas, shown.sweeps, [AUC, PRECISION if precise else POWER], series),
    ]
