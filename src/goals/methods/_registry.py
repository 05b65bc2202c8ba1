"""Where each method lives.

A method's module has TITLE, CITATION, SETTINGS (JSON-schema properties with defaults) and one of:

- `score(design, y, *, seed, threads, **settings)`, which gives a number for each feature;
- `result(design, y, wanted, *, seed, threads, **settings)`, which gives arrays named as the parts
  of a `MethodResult`. GIVES lists those other than the scores.

It imports heavy libraries inside its functions, because the Snakefile reads SETTINGS. It may add:

- `predictor`, which is called as `score` and gives a `Predictor`, or else `local_scores`. Either
  lets the method's local scores be measured;
- `factors(**settings)`, the work that depends on the design alone;
- `TAKES_OUTCOMES`, if it heeds the design's `outcome` and what comes `beside` y;
- `check(**settings)`, which refuses at the dry run what could not work;
- `user_files(**settings)`, the files whose change reruns it.
"""

from importlib import import_module
from types import ModuleType

from goals.utils._errors import InputError, suggestion
from goals.utils._schema import complete
from goals.utils._types import Settings

MODULES = {
    "goals": "goals.methods.adapters._goals",
    "goals_test": "goals.methods.adapters._goals_test",
    "least_squares": "goals.methods.adapters._least_squares",
    "rate": "goals.methods.adapters._rate",
    "scanone": "goals.methods.adapters._scanone",
    "lasso": "goals.methods.adapters._lasso",
    "elastic_net": "goals.methods.adapters._elastic_net",
    "rf": "goals.methods.adapters._rf",
    "gbm": "goals.methods.adapters._gbm",
    "bart": "goals.methods.adapters._bart",
    "network": "goals.methods.adapters._network",
    "estimator": "goals.methods.adapters._estimator",
    "permutation": "goals.methods.adapters._permutation",
    "tree_shap": "goals.methods.adapters._tree_shap",
    "function": "goals.methods.adapters._function",
    "command": "goals.methods.adapters._command",
}


def load_method(name: str) -> ModuleType:
    if name not in MODULES:
        raise InputError(f"{name!r} is not a method. {suggestion(name, MODULES)}")
    return import_module(MODULES[name])


def parts_given(name: str) -> tuple[str, ...]:
    """Whatever predicts has local scores and pairs, by the GOALS operator."""
    module = load_method(name)
    by_prediction = ("attributions", "pairs") if hasattr(module, "predictor") else ()
    local = ("local",) if by_prediction or hasattr(module, "local_scores") else ()
    return ("scores", *local, *getattr(module, "GIVES", by_prediction))


def method_settings(name: str, settings: Settings, place: str) -> Settings:
    """The checked settings of a method, with its defaults."""
    return complete(settings, load_method(name).SETTINGS, place)


def method_options(entry: Settings) -> Settings:
    """Of a config's entry, the keys that are the method's own."""
    return {k: v for k, v in entry.items() if k not in ("method", "title", "timeout", "sweep")}


def runs_users_code(name: str, settings: Settings) -> bool:
    """If so, a crash is the user's result to record. Otherwise it is a fault of ours."""
    if name == "permutation":
        return settings["estimator"] != load_method(name).SETTINGS["estimator"]["default"]
    return name in ("function", "command", "estimator")
