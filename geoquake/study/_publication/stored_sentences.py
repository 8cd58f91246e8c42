"""Notes that a stored result has only as English sentences, made fit to publish.

The first release stored no ids or figures, and a later result can have a message that this release cannot read. This
is the one place where publication matches a sentence. The patterns are of the first release's wording.
"""

import re

_FIRST_ROW = re.compile(r" \(first: [^()]*\)")
_QUOTED_CELLS = re.compile(r"cannot use .*\. Taken as unknown")
_NUMBER = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d+)?")
# A number, at most one word such as "wooden", and a noun of which a few could point to a household.
_COUNT = re.compile(
    r"(?<![\w.,])(?P<number>\d[\d,]*(?:\.\d+)?)(?P<noun>(?: [a-z-]+)?? (?:building|row|footprint|household|home))s?\b"
)


def _public_count(count: re.Match[str], min_count: int) -> str:
    number = float(count["number"].replace(",", ""))
    return f"fewer than {min_count}{count['noun']}s" if 0 < number < min_count else count[0]


def public_sentence(text: str, min_count: int, study_is_small: bool) -> str:
    """A sentence that names no row, quotes no cell and counts no few. In a small study it keeps no number at all."""
    text = _FIRST_ROW.sub("", text)
    text = _QUOTED_CELLS.sub("cannot use some values. Taken as unknown", text)
    if study_is_small:
        return _NUMBER.sub("#", text)
    return _COUNT.sub(lambda count: _public_count(count, min_count), text)
