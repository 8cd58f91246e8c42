"""Notes and labels as JSON, in which a result stores them and a Dask worker hands them back."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from geoquake._notes.figures import Count, Listed, Noun, Private, Span
from geoquake._notes.note import Note, known_messages
from geoquake._notes.words import Sayable, Words

_KINDS: dict[str, Any] = {kind.__name__.lower(): kind for kind in (Words, Noun, Count, Span, Listed, Private)}


def _plain(figure: Any) -> Any:
    if isinstance(figure, Note):
        return {"id": figure.message.id, "figures": {name: _plain(part) for name, part in figure.figures.items()}}
    if isinstance(figure, Sayable | Noun):
        values = {field.name: _plain(getattr(figure, field.name)) for field in fields(figure)}  # type: ignore[arg-type]
        return {"kind": type(figure).__name__.lower(), **values}
    if isinstance(figure, tuple):
        return [_plain(item) for item in figure]
    return figure.item() if isinstance(figure, np.generic) else figure


def _restored(stored: Any) -> Any:
    if isinstance(stored, list):
        return tuple(_restored(item) for item in stored)
    if not isinstance(stored, dict):
        return stored
    if "id" in stored:
        figures = {name: _restored(part) for name, part in stored["figures"].items()}
        return Note(known_messages()[stored["id"]], figures)
    values = {name: _restored(value) for name, value in stored.items() if name != "kind"}
    return _KINDS[stored["kind"]](**values)


def to_json(text: Note | Words) -> str:
    """A note as its id and figures, or a label as its words."""
    return json.dumps(_plain(text), ensure_ascii=False)


def from_json(stored: object, english: str | None = None) -> Note | Words | None:
    """What `to_json` wrote.

    Parameters
    ----------
    stored
        The JSON, or a null.
    english
        The sentence that was stored beside it, if any.

    Returns
    -------
    None if it cannot be read, or no longer says what ``english`` does. The message may be of another release, or
    someone may have edited the table.
    """
    if not isinstance(stored, str):
        return None
    try:
        text = _restored(json.loads(stored))
        # Saying it shows whether the figures fit the blanks.
        if isinstance(text, Note | Words) and text.say("ja") and english in (None, text.say("en")):
            return text
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    return None
