"""Local and global variable importance in nonlinear regression.

The public interface is `__all__` and `goals.methods.score`. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from goals import methods
    from goals.importance._explain import explain
    from goals.importance._interactions import interactions
    from goals.importance._rate import rate
    from goals.importance._result import Explanation
    from goals.importance._shapley import shapley
    from goals.methods._returned import MethodResult
    from goals.models._classifier import GaussianProcessClassifier
    from goals.models._gaussian_process import GaussianProcess
    from goals.models._network import BayesianNetwork
    from goals.plots._pairs import plot_interactions
    from goals.steps.bench._loading import load_replicate

__all__ = [
    "BayesianNetwork",
    "Explanation",
    "GaussianProcess",
    "GaussianProcessClassifier",
    "MethodResult",
    "explain",
    "interactions",
    "load_replicate",
    "methods",
    "plot_interactions",
    "rate",
    "shapley",
]

# Every workflow job imports this package, so names load on first use.
_HOMES = {
    "BayesianNetwork": "models._network",
    "Explanation": "importance._result",
    "GaussianProcess": "models._gaussian_process",
    "GaussianProcessClassifier": "models._classifier",
    "MethodResult": "methods._returned",
    "explain": "importance._explain",
    "interactions": "importance._interactions",
    "load_replicate": "steps.bench._loading",
    "plot_interactions": "plots._pairs",
    "rate": "importance._rate",
    "shapley": "importance._shapley",
}


def __getattr__(name: str) -> Any:
    if name == "methods":
        return import_module("goals.methods")
    if name == "__version__":
        return import_module("importlib.metadata").version("goals-workflow")
    if name in _HOMES:
        return getattr(import_module(f"goals.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'goals' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
