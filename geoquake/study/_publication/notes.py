"""Warnings and assumptions without what they say of single rows."""

import re

_FIRST_ROW = re.compile(r" \(first: [^()]*\)")
_QUOTED_CELLS = re.compile(r"cannot use .*\. Taken as unknown")
_COUNT = re.compile(r"(?<![\w.,])(\d[\d,]*(?:\.\d+)?)((?: [a-z-]+)?? (?:building|row|footprint|household|home))s?\b")


def _at_least(found: re.Match[str], min_count: int) -> str:
    is_few = 0 < float(found[1].replace(",", "")) < min_count
    return f"fewer than {min_count}{found[2]}s" if is_few else found[0]


def public_note(text: str, min_count: int, study_is_small: bool) -> str:
    """A note that names no row, quotes no cell and counts no few. In a small study it keeps no figure at all."""
    text = _QUOTED_CELLS.sub("cannot use some values. Taken as unknown", _FIRST_ROW.sub("", text))
    if study_is_small:
        return re.sub(r"(?<![\w.])\d[\d,]*(?:\.\d+)?", "#", text)
    return _COUNT.sub(lambda found: _at_least(found, min_count), text)
