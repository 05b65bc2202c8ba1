"""A fingerprint of the code behind a job, which comments, layout and location do not change."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from goals.utils._digests import remembered

SOURCE_ROOT = Path(__file__).parents[3]
PARSER = sys.version.encode() + Path(__file__).read_bytes()
TEMPLATE_SUFFIX = ".html.jinja"


@cache
def fingerprint(*modules: str) -> str:
    digests = [f"{module} {_read(module)[0]}" for module in sorted(closure(*modules))]
    return hashlib.sha256("\n".join(digests).encode()).hexdigest()[:16]


def closure(*modules: str) -> set[str]:
    """These modules, and every module of this package that they import."""
    seen: set[str] = set()
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in seen and _path(module).is_file():
            seen.add(module)
            pending.extend(_read(module)[1])
    return seen


@cache
def _path(module: str) -> Path:
    return SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """A digest of the parsed module and of the templates that it names; and what it imports.

    Parsing all modules would add a second to every run, so the user's cache keeps the results.
    """
    path = _path(module)
    source = path.read_bytes()
    if TEMPLATE_SUFFIX.encode() in source:  # its digest depends on other files too
        return _parse(path, source)
    state = hashlib.sha256(PARSER + source).hexdigest()
    digest, imports = remembered(path, state, lambda: _parse(path, source))
    return digest, imports


def _parse(path: Path, source: bytes) -> tuple[str, list[str]]:
    imports: list[str] = []
    templates: list[Path] = []
    tree = ast.parse(source)
    for node in _without_docstrings(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("goals."):
            imports += [str(node.module), *(f"{node.module}.{name.name}" for name in node.names)]
        elif isinstance(node, ast.Constant) and str(node.value).endswith(TEMPLATE_SUFFIX):
            templates += path.parent.glob(str(node.value))
    parts = [ast.dump(tree), *(template.read_text(encoding="utf-8") for template in templates)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest(), imports


def _without_docstrings(tree: ast.Module) -> Iterator[ast.AST]:
    for node in ast.walk(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node, clean=False) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
        yield node
