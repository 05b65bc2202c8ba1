"""Our tests of each feature, as `goals explain` makes them. They are not the paper's."""

from collections.abc import Collection

from goals.methods._design import Design
from goals.utils._schema import choice
from goals.utils._types import Array, Arrays

TITLE = "GOALS test (ours)"
CITATION = "This software's own"
SETTINGS = {
    "test": choice("p_any", "p", "p_interaction"),
    "outcome": choice("continuous", "binary"),
}
GIVES = ("p",)
MODEL = {"kernel": "rbf", "theta": "median", "noise": "auto"}


def result(
    design: Design, y: Array, wanted: Collection[str], *, test: str, outcome: str, **_: object
) -> Arrays:
    from goals.importance._explain import explain
    from goals.methods._factors import fit_for_tests

    table = explain(
        fit_for_tests(design, y, **MODEL, outcome=outcome),
        uncertainty=True,
        interaction_tests=test != "p",
        chromosomes=design.chromosomes,
        local=False,
    ).table
    return {"p": table[test].sort_index().to_numpy(dtype=float)}
