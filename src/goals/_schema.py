"""Check settings against a JSON schema, in words that a user can act on, and fill in defaults."""

import re
from copy import deepcopy
from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from goals._errors import InputError, suggestion
from goals._types import Settings


def count(default: int, minimum: int = 1) -> Settings:
    return {"type": "integer", "minimum": minimum, "default": default}


def fraction(default: float) -> Settings:
    return {"type": "number", "exclusiveMinimum": 0, "maximum": 1, "default": default}


def choice(default: Any, *others: Any) -> Settings:
    return {"enum": [default, *others], "default": default}


def complete(settings: Settings, properties: Settings, place: str) -> Settings:
    """Check a flat group of settings, and return it with every default filled in."""
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    check(settings, schema, place)
    return with_defaults(settings, schema)


def check(value: Any, schema: Settings, place: str = "") -> None:
    errors = list(Draft202012Validator(schema).iter_errors(value))
    if errors:
        # A misspelt key often explains the other errors, so it comes first.
        misspelt = [error for error in errors if error.validator == "additionalProperties"]
        raise InputError(_describe(best_match(misspelt or errors), place))


def with_defaults(value: Any, schema: Settings) -> Any:
    if not isinstance(value, dict):
        return value
    properties = schema.get("properties", {})
    defaults = {key: rule["default"] for key, rule in properties.items() if "default" in rule}
    others = schema.get("additionalProperties")
    others = others if isinstance(others, dict) else {}
    return {
        key: with_defaults(item, properties.get(key, others))
        for key, item in (deepcopy(defaults) | value).items()
    }


def _describe(error: Any, place: str) -> str:
    while error.parent is not None and "description" not in error.schema:
        error = error.parent
    where = ".".join(str(part) for part in (place, *error.absolute_path) if part != "")
    if error.validator == "additionalProperties":
        known = error.schema.get("properties", {})
        unknown = next(key for key in error.instance if key not in known)
        cause = f"unknown key {unknown!r}. {suggestion(unknown, known)}"
    elif error.validator == "enum":
        cause = f"{error.instance!r} is unknown. {suggestion(error.instance, error.schema['enum'])}"
    elif "description" in error.schema:
        cause = f"{error.instance!r} is not {error.schema['description']}."
    else:
        cause = f"{error.message}."
    if isinstance(error.instance, str) and re.fullmatch(r"\d+[eE][-+]?\d+", error.instance):
        cause += " YAML reads a number such as 1e-3 as text: write 1.0e-3."
    return f"{where}: {cause}" if where else cause
