"""What a job is told of the method that it runs."""

from goals.methods._registry import MODULES, load_method, runs_users_code
from goals.pipeline._config import method_options
from goals.utils._types import Settings
from goals.utils._user_code import files_digest


def method_slice(config: Settings, label: str) -> Settings:
    entry = config["methods"][label]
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


def method_modules(config: Settings, label: str) -> list[str]:
    """The modules that a job imports by name."""
    entry = config["methods"][label]
    by_name = entry["method"] == "network" or entry.get("estimator", "").startswith("goals.")
    return [MODULES[entry["method"]], *(["goals.models._network"] if by_name else [])]
