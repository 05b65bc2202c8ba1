"""How a config names a design's features: by name, by number from 1, or as x1, x2, and so on."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count, islice, product
from string import ascii_lowercase

import numpy as np

from goals.utils._errors import InputError, suggestion
from goals.utils._types import Array


def numbered(features: int) -> list[str]:
    return [f"x{place}" for place in range(1, features + 1)]


def level_names(levels: int) -> list[str]:
    """a to z, and then aa, ab and so on."""
    words = (word for length in count(1) for word in product(ascii_lowercase, repeat=length))
    return ["".join(word) for word in islice(words, levels)]


def comparable(text: str) -> str:
    """Python reads a formula's names in this form, in which an accent has one spelling."""
    return unicodedata.normalize("NFKC", text)


def locate(names: Sequence[str], features: Iterable[int | str]) -> Array:
    """Column positions. A feature's own name outranks another's place."""
    positions = {comparable(name): position for position, name in enumerate(names)}
    found = []
    for feature in features:
        if isinstance(feature, str) and comparable(feature) in positions:
            found.append(positions[comparable(feature)])
            continue
        place = re.fullmatch(r"x?([1-9]\d*)", str(feature))
        if not place:
            raise InputError(f"the design has no feature {feature!r}. {suggestion(feature, names)}")
        if int(place[1]) > len(names):
            raise InputError(f"feature {feature} is named, but the design has only {len(names)}.")
        found.append(int(place[1]) - 1)
    return np.array(found, dtype=int)
