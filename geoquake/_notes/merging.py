"""Notes that differ only in their figures, as one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from geoquake._notes.figures import Compound, Count, Figure, Private, Span
from geoquake._notes.note import Note


def _without_data(figure: Figure) -> Figure:
    """A figure with nothing left of what may differ between partitions."""
    if isinstance(figure, Count) and figure.noun.is_partitioned:
        return replace(figure, number=0)
    if isinstance(figure, Span):
        return replace(figure, low=0, high=0)
    return "" if isinstance(figure, Private) else figure


def _combined(alike: Sequence[Any]) -> Any:
    """One figure for several that have the same form."""
    first = alike[0]
    if isinstance(first, Count) and first.noun.is_partitioned:
        return replace(first, number=sum(float(count.number) for count in alike))
    if isinstance(first, Span):
        return replace(first, low=min(span.low for span in alike), high=max(span.high for span in alike))
    if isinstance(first, Compound) and not isinstance(first, Private):
        by_place = zip(*(figure.parts() for figure in alike), strict=True)
        return first.with_parts(_combined(parts) for parts in by_place)
    return first


def merged(notes: Iterable[Note]) -> list[Note]:
    """The notes of several partitions, as those of the whole: counts are added, and spans are joined."""
    by_form: dict[str, list[Note]] = {}
    for note in notes:
        by_form.setdefault(repr(note.rewritten(_without_data)), []).append(note)
    return [_combined(alike) for alike in by_form.values()]
