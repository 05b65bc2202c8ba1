"""Build the model that a config names: a process for its outcome, or a regressor by its path."""

from pkgutil import resolve_name
from typing import Any

from goals.mixed_model.families._family import Family
from goals.utils._errors import InputError
from goals.utils._types import Settings
from goals.utils._user_code import import_from_here


def process_for(kind: type[Family], horizon: float | None, *settings: Any) -> Any:
    """`settings` are the first arguments, which both estimators share."""
    # Here, since planning a workflow must not wait for scikit-learn.
    from goals.models._classifier import GaussianProcessClassifier
    from goals.models._gaussian_process import GaussianProcess

    if kind.most_labels:
        return GaussianProcessClassifier(*settings)
    return GaussianProcess(*settings).set_params(outcome=kind.name, horizon=horizon)


def build_estimator(path: str, arguments: Settings, seed: int) -> Any:
    import_from_here()
    try:
        kind = resolve_name(path)
    except (ImportError, AttributeError, ValueError, OSError, SyntaxError) as error:
        hint = " On macOS, run `brew install libomp`." if "libomp" in str(error) else ""
        raise InputError(f"The estimator {path!r} cannot be imported: {error}{hint}") from error
    if not all(hasattr(kind, needed) for needed in ("fit", "predict", "get_params")):
        raise InputError(f"{path!r} is not a class with scikit-learn's estimator interface.")
    try:
        model = kind(**arguments)
    except TypeError as error:
        raise InputError(f"The arguments of {path!r} are wrong: {error}") from error
    if "random_state" in model.get_params() and "random_state" not in arguments:
        model.set_params(random_state=seed)
    return model
