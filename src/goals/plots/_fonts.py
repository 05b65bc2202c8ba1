"""Installed fonts for the letters that the usual one lacks."""

import warnings
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from goals.utils._errors import examples


def use_fonts_with_every_letter(figure: Figure) -> None:
    usual = font_manager.findfont(font_manager.FontProperties())
    unreadable = []
    for text in figure.findobj(Text):
        if lacking := _lacking(usual, frozenset(text.get_text())):
            families, lacking = _families_with(lacking)
            text.set_fontfamily([*text.get_fontfamily(), *families])
            unreadable += [text.get_text()] * bool(lacking)
    if unreadable:
        warnings.warn(
            f"No installed font has the letters of {examples(dict.fromkeys(unreadable), 2)}, so "
            f"the plots show boxes. Install one, such as Noto, and clear Matplotlib's cache.",
            MissingFont,
            stacklevel=2,
        )


class MissingFont(UserWarning):
    """Some of a plot's letters are drawn as boxes."""


@cache
def _families_with(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Their names, and the letters that are still lacking."""
    families = []
    for font in font_manager.fontManager.ttflist:
        # Last Resort has a box for every letter.
        if "last" not in font.name.casefold() and (left := _lacking(font.fname, letters)) < letters:
            families.append(font.name)
            letters = left
    return families, letters


def _lacking(path: str, letters: frozenset[str]) -> frozenset[str]:
    unusual = [letter for letter in letters if not letter.isascii()]
    return frozenset(c for c in unusual if not font_manager.get_font(path).get_char_index(ord(c)))
