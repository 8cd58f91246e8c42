"""Warnings and assumptions as data: an id and figures, which become a sentence only when they are shown.

Each folder declares its messages, in both languages, in a module whose name ends in ``messages.py``::

    NO_YEAR = Message("bridges.no_year", "{bridges} have no year.", "{bridges}は架設年が不明です。")

    ledger.assume(messages.NO_YEAR(bridges=Count(undated.sum(), BRIDGE)))

A figure is a name or a number, or one of the kinds in `figures`. The kind says how to word it in each language, how
the figures of a run's partitions add up, and whether it may be published.
"""

from geoquake._notes.figures import Count, Figure, Listed, Noun, Private, Span
from geoquake._notes.note import Message, Note
from geoquake._notes.words import LanguageCode, Words, declare_terms, term

__all__ = [
    "Count",
    "Figure",
    "LanguageCode",
    "Listed",
    "Message",
    "Note",
    "Noun",
    "Private",
    "Span",
    "Words",
    "declare_terms",
    "term",
]
