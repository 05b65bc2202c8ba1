"""Our tests of each feature, as `goals explain` makes them. They are not the paper's."""

from collections.abc import Collection

import numpy as np

from goals.methods._design import Design
from goals.mixed_model._pvalues import sidak
from goals.utils._schema import choice
from goals.utils._types import Array, Arrays

TITLE = "GOALS test (ours)"
CITATION = "This software's own"
SETTINGS = {
    "test": choice("p_any", "p", "p_interaction"),
    "outcome": choice("continuous", "binary"),
}
TAKES_OUTCOMES = True
GIVES = ("p",)
MODEL = {"kernel": "rbf", "theta": "median", "noise": "auto"}


def result(
    design: Design, y: Array, wanted: Collection[str], *, test: str, outcome: str, **_: object
) -> Arrays:
    from goals.importance._explain import explain
    from goals.methods._factors import fit_for_tests
    from goals.models._posterior import parts_of

    model = fit_for_tests(design, y, **MODEL, outcome=outcome)
    each = [
        explain(
            model,
            uncertainty=True,
            interaction_tests=test != "p",
            chromosomes=design.chromosomes,
            local=False,
            target_class=label,
        ).table[test]
        for label in getattr(model, "classes_", [None])[-len(parts_of(model)) :]
    ]
    p = np.min([table.sort_index().to_numpy(dtype=float) for table in each], axis=0)
    # Of several classes, the best counts (Šidák 1967).
    return {"p": p if len(each) == 1 else np.exp(sidak(np.log(p.clip(1e-300)), len(each)))}
