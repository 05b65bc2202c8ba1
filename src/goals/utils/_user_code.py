"""A user's own Python function, which a config names as FILE.py:NAME or MODULE:NAME.

A dry run only reads the file. It is first run inside the job that needs it.
"""

import ast
import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from goals.utils._digests import content_digest
from goals.utils._errors import InputError, suggestion
from goals.utils._root import workflow_root
from goals.utils._types import Settings

FUNCTION_SCHEMA: Settings = {
    "type": "string",
    "pattern": r"^.+:[^\W\d]\w*$",
    "description": "a file and a function in it, such as mine.py:score",
}


def check_function(
    reference: str, inputs: tuple[str, ...], arguments: Settings, perhaps: tuple[str, ...] = ()
) -> None:
    """Refuse a function that is not there, or cannot take these `inputs` and `arguments`. It may
    also ask for what the workflow `perhaps` gives."""
    location, _, name = reference.rpartition(":")
    path = source_file(location)
    if path is None:
        raise InputError(f"there is no file or module {location!r}.")
    if path.suffix != ".py":  # a compiled module has no source to read
        return
    tree = _parse(path)
    defined = set(_defined_names(tree))
    if name not in defined and "*" not in defined:
        functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
        raise InputError(f"{location} has no function {name!r}. {suggestion(name, functions)}")
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and node.name == name and not node.decorator_list:
            _check_parameters(reference, node.args, inputs, arguments, perhaps)


def call_function(reference: str, *inputs: Any, arguments: Settings, **offered: Any) -> Any:
    """The function gets what is `offered`, such as a seed, if it has a use for it."""
    function = _load_function(reference)
    parameters = inspect.signature(function).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    taken = {name: value for name, value in offered.items() if name in parameters or takes_any}
    return function(*inputs, **taken, **arguments)


def source_file(location: str) -> Path | None:
    """The file behind a path or a module's name. The folder of the run counts as importable."""
    if location.endswith(".py"):
        bundled = [workflow_root() / location] if location.startswith("config/") else []
        return next(filter(Path.is_file, (Path(location), *bundled)), None)
    import_from_here()
    try:
        spec = find_spec(location)
    except (ImportError, ValueError):
        return None
    return Path(spec.origin) if spec and spec.origin else None


def import_from_here() -> None:
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())


def files_digest(paths: Iterable[Path]) -> str:
    """It changes with these files' contents, and with those of the packages that they import."""
    digests: dict[Path, str] = {}
    pending = [path.resolve() for path in paths]
    while pending:
        path = pending.pop()
        if path not in digests:
            digests[path] = content_digest(path)
            # What a library imports in turn would be most of what is installed.
            if path.suffix == ".py" and not is_installed(path):
                pending.extend(_imported_files(path))
    return hashlib.sha256("".join(sorted(digests.values())).encode()).hexdigest()[:16]


def is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


@cache
def _load_function(reference: str) -> Callable[..., Any]:
    location, _, name = reference.rpartition(":")
    path = source_file(location)
    if path is None:
        raise InputError(f"There is no file or module {location!r}.")
    if not location.endswith(".py"):
        return getattr(import_module(location), name)
    sys.path.append(str(path.resolve().parent))  # for the files beside it
    # Its own name could be that of a module that is loaded already, such as `random`.
    module_name = f"_user_{path.stem}" if path.stem in sys.modules else path.stem
    spec = spec_from_file_location(module_name, path)
    assert spec
    module = sys.modules[module_name] = module_from_spec(spec)
    # From the source, since Python's cache misses an edit that keeps the size within a second.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return getattr(module, name)


def _parse(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes(), str(path))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}.") from None


def _defined_names(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def _check_parameters(
    reference: str,
    declared: ast.arguments,
    inputs: tuple[str, ...],
    arguments: Settings,
    perhaps: tuple[str, ...],
) -> None:
    positional = [each.arg for each in (*declared.posonlyargs, *declared.args)]
    if len(positional) < len(inputs) and not declared.vararg:
        raise InputError(f"{reference} must take {' and '.join(inputs)} as its first arguments.")
    if "seed" in arguments:
        raise InputError("`seed` is given by the workflow, so it cannot be among `arguments`.")
    keyword_only = [each.arg for each in declared.kwonlyargs]
    known = positional[len(inputs) :] + keyword_only
    for name in arguments:
        if name not in known and not declared.kwarg:
            raise InputError(f"{reference} has no argument {name!r}. {suggestion(name, known)}")
    required = positional[len(inputs) : len(positional) - len(declared.defaults)]
    defaults = zip(keyword_only, declared.kw_defaults, strict=True)
    required += [name for name, default in defaults if default is None]
    for name in required:
        if name not in ("seed", *perhaps, *arguments):
            raise InputError(f"{reference} needs {name!r}. Give it under `arguments`.")


def _imported_files(path: Path) -> Iterator[Path]:
    """Those of the modules and packages that it imports, other than Python's own and this one."""
    try:
        tree = _parse(path)
    except InputError:  # the job that runs it will say so
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [node.module] if node.module else [alias.name for alias in node.names]
        else:
            continue
        for name in {name.split(".")[0] for name in names}:
            spec = PathFinder.find_spec(name, [str(path.parent), os.getcwd()])
            if spec is None and name not in {*sys.stdlib_module_names, "goals", "__main__"}:
                spec = find_spec(name)
            if spec and spec.submodule_search_locations:
                for folder in spec.submodule_search_locations:
                    yield from Path(folder).resolve().rglob("*.py")
            elif spec and spec.origin:
                yield Path(spec.origin).resolve()
