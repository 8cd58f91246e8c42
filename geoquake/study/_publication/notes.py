"""Warnings and assumptions without what they say of single rows, or of a few."""

import re
from dataclasses import replace
from functools import partial

from geoquake._notes import Count, Figure, Listed, Note, Private, Span, Words
from geoquake._notes.figures import BARE, worded
from geoquake.study._publication import messages

_NO_NUMBER = "#"
# Digits that are part of a name, as in "vs30", are no number.
_NUMBER = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d+)?", re.ASCII)
_BOUNDS = (messages.FEWER_THAN, messages.FEWER_THAN_NUMBER)


def _in_words(figure: Figure) -> Words:
    return Words(worded(figure, "en"), worded(figure, "ja"))


def _public_count(count: Count, min_count: int) -> Figure:
    # The stored figure must tell no more than the sentence does.
    shown = round(float(count.number), count.decimals)
    if not (count.noun.is_private and 0 < shown < min_count):
        return replace(count, number=shown)
    has_noun = count.noun.japanese != BARE.japanese
    fewer_than = messages.FEWER_THAN if has_noun else messages.FEWER_THAN_NUMBER
    return fewer_than(count=Count(min_count, count.noun))


def _without_small_counts(figure: Figure, min_count: int) -> Figure:
    """What stands for one figure in a study that is large enough. Those within it have been dealt with."""
    if isinstance(figure, Private):
        return figure.instead
    if isinstance(figure, Count):
        return _public_count(figure, min_count)
    if isinstance(figure, Span):
        # Its ends have more digits than it shows.
        return _in_words(figure)
    if isinstance(figure, Note) and figure.message in _BOUNDS and isinstance(figure.figures["count"], Note):
        # It was published before, with a lower min_count. The new bound takes the old one's place.
        return figure.figures["count"]
    return figure


def _without_numbers(figure: Figure) -> Figure:
    """What stands for one figure in a small study. Those within it have been dealt with."""
    if isinstance(figure, Private):
        return figure.instead
    if isinstance(figure, Note | Listed):
        return figure
    if isinstance(figure, Count):
        # Always the plural, since the singular would tell the number.
        return Words(f"{_NO_NUMBER} {figure.noun.many}".rstrip(), figure.noun.japanese.format(_NO_NUMBER))
    if isinstance(figure, Span | Words):
        return Words(_NUMBER.sub(_NO_NUMBER, figure.say("en")), _NUMBER.sub(_NO_NUMBER, figure.say("ja")))
    return _NUMBER.sub(_NO_NUMBER, figure) if isinstance(figure, str) else _NO_NUMBER


def public_note(note: Note, min_count: int, study_is_small: bool) -> Note:
    """A note that names no row, quotes no cell and counts no few. In a small study no number is left in its figures.

    >>> from geoquake._notes.messages import rows_not_assessed
    >>> note = rows_not_assessed("houses.csv", "duplicate", 3, first=12)
    >>> public_note(note, 10, study_is_small=False).say("en")
    'houses.csv: fewer than 10 rows not assessed: duplicate.'
    >>> public_note(note, 10, study_is_small=True).say("en")
    'houses.csv: # rows not assessed: duplicate.'
    """
    if study_is_small:
        return note.rewritten(_without_numbers)
    return note.rewritten(partial(_without_small_counts, min_count=min_count))
