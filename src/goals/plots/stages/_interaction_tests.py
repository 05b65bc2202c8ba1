"""Error rates and power of the tests of interactions."""

from goals.plots._style import BLUE, ORANGE, PINK
from goals.plots.stages._means import mean_parts
from goals.plots.stages._parts import Part, Shown
from goals.plots.stages._sweeps import Measure, of_tests

TESTS = {
    "goals_interaction": ("GOALS p_interaction (ours)", BLUE, "o"),
    "equal_partners": ("Equal partners, like MAPIT", ORANGE, "v"),
    "plink_pairs": ("Best pair, by PLINK's test", PINK, "D"),
}


def parts(shown: Shown) -> list[Part]:
    level = shown.options["level"]
    measures = [
        Measure("type_i_error", f"Type I error at {level:g}", level, (0, None)),
        Measure("strict_type_i_error", "Type I error at 0.001", 0.001, (0, None)),
        Measure("power", f"Power at {level:g}"),
    ]
    return mean_parts(shown, shown.tables["interaction_tests"], measures, of_tests(TESTS))
