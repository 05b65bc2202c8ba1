"""Each method's type I error, false discovery rate and power."""

from goals.plots.stages._means import mean_parts
from goals.plots.stages._parts import Part, Shown
from goals.plots.stages._sweeps import Measure, of_methods


def parts(shown: Shown) -> list[Part]:
    level = shown.options["level"]
    measures = [
        Measure("type_i", f"Type I error at {level:g}", level, (0, None)),
        Measure("fdr", "False discovery rate", shown.options["fdr"], (0, None)),
        Measure("power", "Share of causes selected"),
    ]
    return mean_parts(shown, shown.tables["selection"], measures, of_methods(shown))
