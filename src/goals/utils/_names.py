"""What a column's name suggests that it holds."""

import re
from collections.abc import Iterable


def words(*patterns: str) -> re.Pattern[str]:
    """It matches whole words of a `spaced` name."""
    return re.compile(rf"(?:^| )(?:{'|'.join(patterns)})(?: |$)")


LATITUDE = words(r"lat|latitude")
EAST = words(r"lon|long|lng|longitude|easting|x ?coord\w*|(?:coord\w*|utm) ?(?:x|e)")
NORTH = words(r"lat|latitude|northing|y ?coord\w*|(?:coord\w*|utm) ?(?:y|n)")


def spaced(name: object) -> str:
    """In lower case, with single spaces between its words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", str(name)).casefold()


def first_match(pattern: re.Pattern[str], names: Iterable[str]) -> str | None:
    return next((name for name in names if pattern.search(spaced(name))), None)


def coordinate_names(names: list[str]) -> list[str]:
    """Two, or none."""
    for patterns in ((EAST, NORTH), (words("^x$"), words("^y$"))):
        east, north = (first_match(pattern, names) for pattern in patterns)
        if east and north and east != north:
            return [east, north]
    return []
