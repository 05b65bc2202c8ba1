"""The bundled defaults and schema, and the faults of a config file that loading it would hide."""

import re
from functools import cache
from itertools import chain
from pathlib import Path

import yaml

from goals.models._settings import MODEL_SETTINGS, SOLVER_SETTINGS, WEIGHT_SETTINGS
from goals.utils._errors import InputError
from goals.utils._types import Settings

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
DEFAULT_FILES = ("config/config.yaml", "config/claims.yaml")
MOST_VALUES = 1_000_000  # once every alias is written out
MOST_LEVELS = 50
MOST_DIGITS = 40  # of a whole number; a seed of 128 bits has 39
# What a word processor or a web page puts in the place of a space.
ODD_SPACES = "\t\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000"
# Where YAML needs a plain space: in the indentation, and after a colon, a comma or a dash.
MISPLACED_SPACE = re.compile(rf"(?:^ *(?:- *)*|[:,\[{{] *)([{ODD_SPACES}])")


def load_defaults(root: Path) -> Settings:
    return merged(*(_load(root / name) for name in DEFAULT_FILES))


def load_schema(root: Path) -> Settings:
    schema = merged(_load(root / "workflow/schemas/config.schema.yaml"))
    model = schema["properties"]["models"]["additionalProperties"]
    model["properties"] = MODEL_SETTINGS | WEIGHT_SETTINGS | SOLVER_SETTINGS | model["properties"]
    return schema


def merged(*configs: Settings) -> Settings:
    """A copy, in which later mappings merge key by key and all other values replace."""
    result: Settings = {}
    for config in configs:
        for key, value in config.items():
            if isinstance(value, dict):
                before = result.get(key)
                value = merged(before if isinstance(before, dict) else {}, value)
            result[key] = value
    return result


def check_config_file(path: str | Path) -> None:
    """YAML keeps the last of two equal keys in silence, and its errors name no cause."""
    try:
        text = Path(path).read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save it as that.") from None
    if text.lstrip().startswith("{"):  # JSON, in which a tab is a space
        text = text.replace("\t", " ")
    lines = text.split("\n")
    try:
        document = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        _refuse_odd_spaces(path, lines, range(len(lines)))
        _refuse_tab(path, lines, error)
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: this is not valid YAML: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: this is not valid YAML: {error}.") from None
    except RecursionError:
        raise InputError(f"{path}: its values are nested too deeply.") from None
    if document is not None:
        _count_values(path, document, {}, 0)
        _check_node(path, lines, document, "", set())


@cache
def _load(path: Path) -> Settings:
    return yaml.load(path.read_text(encoding="utf-8"), LOADER)


def _refuse_odd_spaces(path: str | Path, lines: list[str], numbers: range) -> None:
    for number in numbers:
        unquoted = re.sub(r"""".*?"|'.*?'|#.*""", '""', lines[number])
        if found := MISPLACED_SPACE.search(unquoted):
            kind = (
                "a tab" if found[1] == "\t" else f"a no-break or other special space ({found[1]!a})"
            )
            raise InputError(f"{path}, line {number + 1}: it has {kind}. Use plain spaces.")


def _refuse_tab(path: str | Path, lines: list[str], error: yaml.MarkedYAMLError) -> None:
    if error.problem_mark and "\t" in lines[error.problem_mark.line]:
        raise InputError(
            f"{path}, line {error.problem_mark.line + 1}: it has a tab. Use plain spaces."
        )


def _count_values(path: str | Path, node: yaml.Node, counts: dict[int, int], level: int) -> int:
    """Aliases can make a few lines stand for billions of values, or for a value within itself."""
    place = f"{path}, line {node.start_mark.line + 1}"
    if isinstance(node, yaml.ScalarNode):
        if node.tag.endswith(":int") and len(node.value) > MOST_DIGITS:
            raise InputError(f"{place}: a whole number may have at most {MOST_DIGITS} digits.")
        return 1
    if counts.get(id(node)) == 0:
        raise InputError(f"{place}: this anchor holds an alias of itself.")
    if level > MOST_LEVELS:
        raise InputError(f"{place}: its values are nested more than {MOST_LEVELS} deep.")
    if id(node) not in counts:
        counts[id(node)] = 0
        inner = node.value if isinstance(node, yaml.SequenceNode) else chain(*node.value)
        counts[id(node)] = 1 + sum(_count_values(path, each, counts, level + 1) for each in inner)
    if counts[id(node)] > MOST_VALUES:
        raise InputError(f"{place}: its aliases stand for more than {MOST_VALUES:,} values.")
    return counts[id(node)]


def _check_node(
    path: str | Path, lines: list[str], node: yaml.Node, place: str, seen: set[int]
) -> None:
    if id(node) in seen:  # an alias
        return
    seen.add(id(node))
    if isinstance(node, yaml.ScalarNode):
        # A special space that YAML took for a letter of a key or of a value.
        if node.style is None and re.search(f"(^|:)[{ODD_SPACES}]", node.value):
            _refuse_odd_spaces(path, lines, range(node.start_mark.line, node.end_mark.line + 1))
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_node(path, lines, item, place, seen)
    else:
        first_lines: dict[str, int] = {}
        for key, value in node.value:
            name = f"{place}{key.value}"
            line = key.start_mark.line + 1
            if name in first_lines and key.value != "<<":
                raise InputError(
                    f"{path}, line {line}: {name} is given twice, first on line "
                    f"{first_lines[name]}. Join the two, or rename one."
                )
            first_lines[name] = line
            _check_node(path, lines, key, place, seen)
            _check_node(path, lines, value, f"{name}.", seen)
