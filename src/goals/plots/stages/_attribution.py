"""How well each method's attributions rank the features that act in a row."""

from goals.plots.stages._means import mean_parts
from goals.plots.stages._parts import Part, Shown
from goals.plots.stages._sweeps import Measure, of_methods


def parts(shown: Shown) -> list[Part]:
    auc = Measure("auc", "AUC within rows", limits=(None, 1.01))
    return mean_parts(shown, shown.tables["attribution"], [auc], of_methods(shown))
