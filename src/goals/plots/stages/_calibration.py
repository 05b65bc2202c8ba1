"""Error rates and power of our tests, and of SCANONE."""

from goals.plots._style import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY
from goals.plots.stages._means import mean_parts
from goals.plots.stages._parts import Part, Shown
from goals.plots.stages._sweeps import Measure, of_tests

TESTS = {
    "goals_z": ("GOALS z, left out (Bonferroni if family-wise)", BLUE, "o"),
    "goals_any": ("GOALS p_any (Bonferroni if family-wise)", BLACK, "P"),
    "goals_interaction": ("GOALS p_interaction (Bonferroni if family-wise)", GREY, "X"),
    "goals_z_background": ("GOALS z, against the background", ORANGE, "v"),
    "goals_mean_max_t": ("GOALS mean, max-T", SKY, "s"),
    "goals_rms_max_t": ("GOALS rms, max-T", GREEN, "^"),
    "scanone": ("SCANONE (Bonferroni if family-wise)", PINK, "D"),
}


def parts(shown: Shown) -> list[Part]:
    table = shown.tables["calibration"]
    level = shown.options["level"]
    measures = [
        Measure("unlinked_type_i_error", "Type I error, unlinked", level, (0, None)),
        Measure("type_i_error", "Type I error, any null feature", level, (0, None)),
        Measure("family_wise_error", "Family-wise error", level, (0, None)),
        Measure("power", f"Power at {level:g}"),
        Measure("family_wise_power", "Power, family-wise"),
    ]
    if table["unlinked_type_i_error"].equals(table["type_i_error"]):  # as without chromosomes
        del measures[0]
    return mean_parts(shown, table, measures, of_tests(TESTS))
