"""What a user's config says beyond the defaults. A key that restates its default says nothing."""

from pathlib import Path
from typing import Any

from goals.pipeline.config._files import load_defaults, load_schema, merged
from goals.pipeline.config._resolve import filled_in
from goals.utils._schema import as_declared
from goals.utils._types import Settings

# By section: the key that decides which defaults an entry has.
SECTIONS = {"designs": "kind", "scenarios": "", "methods": "method", "models": "", "studies": ""}


def default_config(root: Path) -> Settings:
    schema = load_schema(root)
    return filled_in(as_declared(load_defaults(root), schema), schema)


def written_keys(config: Settings, given: Settings, root: Path) -> Settings:
    """The part of `given` that differs from the defaults, with the values of `config`."""
    schema = load_schema(root)
    defaults = default_config(root)
    # The same entries, as they would be had the user written no more than their names.
    skeleton = {key: config[key] for key in ("scenario_defaults", "batch_size")}
    for section, key in SECTIONS.items():
        entries = config[section].items()
        skeleton[section] = {name: {key: entry[key]} if key else {} for name, entry in entries}
    bare = filled_in(as_declared(merged(load_defaults(root), skeleton), schema), schema)
    written = _differences(given, config, bare)
    for section, key in SECTIONS.items():
        for name, entry in config[section].items():
            before = defaults[section].get(name)
            if before is None or before.get(key) != entry.get(key):
                written.setdefault(section, {}).setdefault(name, {})
    return written


def _differences(given: Settings, resolved: Settings, bare: Settings) -> Settings:
    found: dict[str, Any] = {}
    for name, value in given.items():
        key = str(name)
        now = resolved.get(key, value)
        before = bare.get(key)
        if all(isinstance(each, dict) for each in (value, now, before)):
            if inner := _differences(value, now, before):  # type: ignore[arg-type]
                found[key] = inner
        elif now != before:
            found[key] = now
    return found
