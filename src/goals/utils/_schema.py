"""Check settings against a JSON schema, in words that a user can act on, and fill in defaults."""

import re
from copy import deepcopy
from decimal import Decimal
from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from goals.utils._errors import InputError, suggestion
from goals.utils._types import Settings

TEXT_OR_NUMBER = {"string", "integer", "number"}


def count(default: int, minimum: int = 1) -> Settings:
    return {"type": "integer", "minimum": minimum, "default": default}


def fraction(default: float) -> Settings:
    return {"type": "number", "exclusiveMinimum": 0, "maximum": 1, "default": default}


def choice(default: Any, *others: Any) -> Settings:
    return {"enum": [default, *others], "default": default}


def complete(settings: Settings, properties: Settings, place: str) -> Settings:
    """Check a flat group of settings, and return it with every default filled in."""
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    settings = as_declared(settings, schema)
    check(settings, schema, place)
    return with_defaults(settings, schema)


def as_declared(value: Any, schema: Settings) -> Any:
    """Give each value the type that the schema wants, where it has only one such reading.

    YAML reads 1e-3 as text and 2024 as a number, and Snakemake's --config makes text of much.
    """
    if isinstance(value, dict):
        if schema.get("x-free"):  # an estimator's arguments, which have no schema
            return {key: _free_reading(item) for key, item in sorted(value.items())}
        mappings = (rule for rule in schema.get("anyOf", []) if rule.get("type") == "object")
        schema = next(mappings, schema)
        named = schema.get("properties", {})
        others = schema.get("additionalProperties")
        others = others if isinstance(others, dict) else {}
        # The order of numbers by name means nothing, and so must rerun nothing.
        keys = sorted(value, key=str) if others.get("type") in ("number", "integer") else value
        return {key: as_declared(value[key], named.get(key, others)) for key in keys}
    if isinstance(value, list):
        lists = [rule for rule in (schema, *schema.get("anyOf", [])) if "items" in rule]
        return [as_declared(item, lists[0]["items"]) for item in value] if lists else value
    value = _scalar_as_declared(value, schema)
    kinds = _kinds(schema)
    # Where any number will do, 1 and 1.0 are one setting.
    return float(value) if type(value) is int and kinds & TEXT_OR_NUMBER == {"number"} else value


def _kinds(schema: Settings) -> set[str]:
    rules = (schema, *schema.get("anyOf", []))
    types = [rule["type"] for rule in rules if "type" in rule]
    return {kind for each in types for kind in ([each] if isinstance(each, str) else each)}


def _scalar_as_declared(value: Any, schema: Settings) -> Any:
    if isinstance(value, float) and value.is_integer() and _kinds(schema) >= {"integer"}:
        return int(value)
    other = _plain_reading(value) if isinstance(value, str) else str(value)
    if other == value or isinstance(value, bool | None):
        return value
    valid = Draft202012Validator(schema).is_valid
    if schema.get("type") == ["string", "null"] and other is None:
        return None
    # A number out of range is still better reported as one.
    numeric = isinstance(value, str) and schema.get("type") in ("number", "integer")
    return other if numeric or (not valid(value) and valid(other)) else value


def _plain_reading(text: str) -> Any:
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        whole = float(text).is_integer() and not re.fullmatch(r"[^eE]*\.[^eE]*", text)
        return int(Decimal(text)) if whole else float(text)
    return {"true": True, "false": False, "null": None}.get(text.lower(), text)


def _free_reading(value: Any) -> Any:
    if isinstance(value, list):
        return [_free_reading(item) for item in value]
    return _plain_reading(value) if isinstance(value, str) else value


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
    filled = deepcopy(defaults) | value
    # In the schema's order, whatever order they were written in.
    keys = [*(key for key in properties if key in filled), *filled]
    return {
        key: with_defaults(filled[key], properties.get(key, others)) for key in dict.fromkeys(keys)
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
    return f"{where}: {cause}" if where else cause
