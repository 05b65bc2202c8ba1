"""Build a regressor that a config names by its import path."""

from pkgutil import resolve_name
from typing import Any

from goals.utils._errors import InputError
from goals.utils._types import Settings
from goals.utils._user_code import import_from_here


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
