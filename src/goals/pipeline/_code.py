"""The source files behind a job. Rules list them as inputs, so that a code change reruns it."""

import ast
from functools import cache
from pathlib import Path

SOURCE_ROOT = Path(__file__).parents[2]


def source_files(*modules: str) -> list[str]:
    """These modules' files, and those of every module of this package that they import."""
    seen: set[str] = set()
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in seen and _path(module).is_file():
            seen.add(module)
            pending.extend(_imports(module))
    return sorted(str(_path(module)) for module in seen)


def _path(module: str) -> Path:
    return SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _imports(module: str) -> list[str]:
    found = []
    for node in ast.walk(ast.parse(_path(module).read_bytes())):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("goals."):
            found += [str(node.module), *(f"{node.module}.{name.name}" for name in node.names)]
    return found
