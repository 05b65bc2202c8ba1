"""Notice a checkout whose code is not the code that runs."""

from pathlib import Path

from goals.pipeline.jobs._code import SOURCE_ROOT


def installed_copy_note(root: Path) -> str | None:
    """`pip install .` copies the package, so later edits to the checkout do not reach a run."""
    checkout = root / "src/goals"
    running = SOURCE_ROOT / "goals"
    if not checkout.is_dir() or checkout.samefile(running):
        return None
    for path in sorted([*checkout.rglob("*.py"), *checkout.rglob("*.jinja")]):
        copy = running / path.relative_to(checkout)
        if not copy.is_file() or copy.read_bytes() != path.read_bytes():
            return (
                f"the installed package differs from src/, first in {path.relative_to(root)}, and "
                f"the installed one runs. To run the checkout's: pip install --editable ."
            )
    return None
