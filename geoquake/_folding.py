"""Text in a form that compares equal however it was typed."""

import re
import unicodedata

# Zero-width spaces and joiners, marks of direction, and the byte order mark.
_INVISIBLE = re.compile("[\u200b-\u200f\ufeff]")
_NOT_LETTER_OR_DIGIT = re.compile(r"[\W_]+")


def plain(text: object) -> str:
    """Lower case, half width, trimmed, with ordinary minus signs and no invisible characters."""
    half_width = unicodedata.normalize("NFKC", str(text))
    folded = half_width.casefold().replace("−", "-")
    return _INVISIBLE.sub("", folded).strip()


def key(text: object) -> str:
    """A header or category without its case, width, spaces and punctuation.

    >>> key(" Ｈｅｉｇｈｔ (m) ") == key("height_m")
    True
    """
    return _NOT_LETTER_OR_DIGIT.sub("", plain(text))
