"""Text in a form that compares equal however it was typed."""

import re
import unicodedata


def plain(text: object) -> str:
    """Lower case, half width, trimmed, with ordinary minus signs and no invisible characters."""
    folded = unicodedata.normalize("NFKC", str(text)).casefold().replace("−", "-")
    return re.sub("[\u200b-\u200f\ufeff]", "", folded).strip()


def key(text: object) -> str:
    """A header or category without its case, width, spaces and punctuation.

    >>> key(" Ｈｅｉｇｈｔ (m) ") == key("height_m")
    True
    """
    return re.sub(r"[\W_]+", "", plain(text))
