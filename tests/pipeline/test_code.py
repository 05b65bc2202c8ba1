import pytest

from goals.methods._registry import MODULES
from goals.pipeline.jobs._code import SOURCE_ROOT, closure

DRAWING = ("figure", "plot", "page", "local", "overview")
STEPS = [
    f"goals.steps.{path.parent.name}.{path.stem}"
    for path in sorted(SOURCE_ROOT.glob("goals/steps/*/_[a-z]*.py"))
]


def test_a_fit_depends_on_its_own_code_only():
    names = {
        name.rpartition(".")[2] for name in closure("goals.steps.bench.fits._method", MODULES["rf"])
    }
    assert "_level_forest" in names and not names & {"_bart", "_kernels", "_registry"}


@pytest.mark.parametrize("step", STEPS)
def test_a_step_draws_or_fits_but_never_both(step):
    used = closure(step)
    assert ("goals.plots._style" in used or "goals.plots._html" in used) == step.endswith(DRAWING)
    assert not (
        step.endswith(DRAWING) and used & {"goals.study.analysis._fit", "goals.methods._factors"}
    )
