"""The error for a user's mistake, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake that the user can put right. Commands print it without a traceback."""


class Doubtful(UserWarning):
    """The findings may be wrong until the user acts."""


def examples(values: Iterable[object], most: int = 5) -> str:
    """List the first few values, and count the rest."""
    shown = [repr(str(value)) if isinstance(value, str) else str(value) for value in values]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def suggestion(word: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known word, or else lists the choices."""
    choices = {str(choice).casefold(): str(choice) for choice in known}
    nearest = get_close_matches(str(word).casefold(), choices, n=1)
    if nearest:
        return f"Did you mean {choices[nearest[0]]!r}?"
    return f"The choices are {examples(choices.values(), 15)}." if choices else "There are none."


class UnreliableTests(UserWarning):
    """An assumption of the tests fails, so their p values should not be taken as findings."""


class HiddenSet(UserWarning):
    """Some features matter together, though none can be shown to on its own."""
