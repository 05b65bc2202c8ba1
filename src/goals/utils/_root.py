"""Where the workflow's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def workflow_root() -> Path:
    """The workflow bundled in the wheel, or the checkout's own in an editable install."""
    bundled = PACKAGE / "_bundle"
    return bundled if bundled.is_dir() else PACKAGE.parents[1]
