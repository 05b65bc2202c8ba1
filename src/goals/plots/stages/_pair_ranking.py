"""How well each method ranks the pairs that interact."""

from goals.plots.stages._means import mean_parts
from goals.plots.stages._parts import Part, Shown
from goals.plots.stages._sweeps import Measure, of_methods


def parts(shown: Shown) -> list[Part]:
    auc = Measure("auc", "AUC of pairs", limits=(None, 1.01))
    return mean_parts(shown, shown.tables["pair_ranking"], [auc], of_methods(shown))
