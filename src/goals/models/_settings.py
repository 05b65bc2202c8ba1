"""The settings of a Gaussian process, as a schema that the command and the config share."""

from goals.models.kernels._profiles import PROFILES
from goals.utils._errors import InputError
from goals.utils._schema import choice
from goals.utils._types import Settings

ADAPTIVE = "adaptive"
# The largest table for the adaptive kernel and for a table's tests. The time of both grows faster
# than the number of features. A category has a column for each level.
MOST_TABLE_FEATURES = 300
MOST_TABLE_COLUMNS = 600
DEFAULT_FOLDS = 5
MODEL_SETTINGS: Settings = {
    "kernel": choice(*PROFILES, ADAPTIVE),
    "theta": {
        "anyOf": [
            {"enum": ["median", "inverse_features"]},
            {"type": "number", "exclusiveMinimum": 0},
        ],
        "description": '"median", "inverse_features" or a positive number',
        "default": "median",
    },
    "noise": {
        "anyOf": [{"const": "auto"}, {"type": "number", "exclusiveMinimum": 0}],
        "description": '"auto" or a positive number',
        "default": "auto",
    },
}
WEIGHT_SETTINGS: Settings = {
    "feature_weights": {
        "anyOf": [
            {"enum": ["equal", "learn"]},
            {"type": "array", "items": {"type": "number", "minimum": 0}},
            {"type": "object", "additionalProperties": {"type": "number", "minimum": 0}},
        ],
        "description": '"equal", "learn", or numbers of at least 0, in a list or by name',
        "default": "equal",
    }
}
SOLVERS = "auto", "exact", "approximate"
SOLVER_SETTINGS: Settings = {"solver": choice(*SOLVERS)}
NO_PERMUTATIONS = "rows in clusters, time or space cannot be permuted freely. Use p or q instead."
NO_ADAPTIVE_THRESHOLDS = "the adaptive kernel has chosen its terms by y. Use q_any instead."
NO_THRESHOLDS = (
    "learnt weights have seen y, so a permutation threshold at those weights would be too low. "
    "Use inclusion or q instead."
)


def check_learnable(kernel: str, theta: object, place: str = "") -> None:
    if kernel != "rbf":
        raise InputError(f"{place}weights are learnt for the rbf kernel only, not for {kernel!r}.")
    if theta != "median":
        raise InputError(f"{place}θ is learnt along with the weights, so leave theta unset.")


def check_adaptive(settings: Settings, place: str = "") -> None:
    """It finds its own length scales, noise and weights, so a setting of those would be ignored."""
    defaults = {"theta": "median", "noise": "auto", "feature_weights": "equal", "solver": "auto"}
    for key, default in defaults.items():
        given = settings.get(key, default)
        if settings["kernel"] == ADAPTIVE and not (isinstance(given, str) and given == default):
            raise InputError(f"{place}the adaptive kernel sets its own {key}, so leave that unset.")


def suits_linear_solver(kernel: str, options: Settings) -> bool:
    """Whether a genome's run asks for nothing that the approximate solver's linear kernel lacks.

    There a feature has one local score for all samples, and a pair has none.
    """
    exact_only = ("pairs", "group", "all_local", "posterior_features", "robustness")
    return kernel in ("rbf", "linear") and not any(options.get(key) for key in exact_only)
