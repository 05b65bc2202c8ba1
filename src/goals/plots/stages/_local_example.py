"""Figure 2: local GOALS scores beside Shapley values for one simulated trait."""

from matplotlib.lines import Line2D

from goals.plots._local import by_sample
from goals.plots._style import BLUE, LIGHT_GREY, panel_title
from goals.plots.stages._parts import Canvas, Part, Shown


def parts(shown: Shown) -> list[Part]:
    count = len(shown.options["features"])

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(2, count, squeeze=False, sharex=True, sharey="row")
        for i, fit in enumerate(shown.replicates.itertuples()):
            method = fit.method.upper()
            local, affected = (values.reshape(count, -1) for values in (fit.local, fit.affected))
            for j, name in enumerate(fit.features):
                by_sample(local[j], affected[j], grid[i, j])
                panel_title(grid[i, j], i * count + j, f"{method}, feature {name}", 36)
                grid[i, j].set(
                    xlabel="Sample" if i else "", ylabel="" if j else f"Local {method} score"
                )
        canvas.legend(
            [Line2D([], [], color=each, marker="o", linestyle="") for each in (BLUE, LIGHT_GREY)],
            ["Has an effect in this sample", "Has none"],
            loc="outside lower center",
            ncols=2,
        )

    return [Part(3.3 * count, 5.2, 2 * count, draw)]
