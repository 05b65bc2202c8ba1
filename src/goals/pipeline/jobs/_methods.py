"""What a job is told of the method that it runs."""

from goals.methods._registry import MODULES, load_method, method_options, runs_users_code
from goals.utils._types import Settings
from goals.utils._user_code import files_digest


def method_slice(label: str, entry: Settings) -> Settings:
    name = entry["method"]
    options = method_options(entry)
    user_files = getattr(load_method(name), "user_files", None)
    return {
        "label": label,
        "method": name,
        "module": MODULES[name],
        "options": options,
        "timeout": entry.get("timeout"),
        "built_in": not runs_users_code(name, options),
        "user_files": files_digest(user_files(**options)) if user_files else None,
    }


def method_modules(entry: Settings) -> list[str]:
    """The modules that a job imports by name."""
    by_name = entry["method"] == "network" or entry.get("estimator", "").startswith("goals.")
    return [MODULES[entry["method"]], *(["goals.models._network"] if by_name else [])]
