"""The table ``summary`` of a published result."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._notes import Note, Words
from geoquake._notes.storage import from_json, to_json
from geoquake.study._publication import messages
from geoquake.study._publication.decisions import Decisions
from geoquake.study._publication.notes import public_note
from geoquake.study._publication.stored_sentences import public_sentence

_NOTE_KINDS = ("warning", "assumption")


class _Wording(NamedTuple):
    """A row's columns ``text`` and ``message``."""

    text: str
    message: str | None


def _of_note(note: Note) -> _Wording:
    return _Wording(note.say("en"), to_json(note))


def _public_wording(kind: str, text: str, stored: object, min_count: int, study_is_small: bool) -> _Wording:
    """The message is always written anew, so that nothing that was stored in it passes unread."""
    message = from_json(stored, text)
    if kind not in _NOTE_KINDS:
        # A total's label is made of fixed words and settings.
        return _Wording(text, to_json(message) if isinstance(message, Words) else None)
    if not isinstance(message, Note):
        return _Wording(public_sentence(text, min_count, study_is_small), None)
    return _of_note(public_note(message, min_count, study_is_small))


def _with_public_totals(summary: pd.DataFrame, decisions: Decisions) -> pd.DataFrame:
    """A copy without the totals that are left out, and with no value for those that are hidden."""
    is_hidden = summary["name"].map({name: decisions.hides_total(name) for name in decisions.totals})
    is_total = summary["kind"] == "total"
    table = summary.copy()
    table.loc[is_total & is_hidden.eq(True), "value"] = np.nan
    return table[~(is_total & is_hidden.isna())]


def public_summary(decisions: Decisions) -> pd.DataFrame:
    """The totals that may be shown, the notes without what they say of a few, and a last note that says so."""
    min_count = decisions.result.min_count
    study_is_small = decisions.study_is_small()
    table = _with_public_totals(decisions.result.layers["summary"], decisions)

    # The first release stored no messages.
    stored = table["message"] if "message" in table else [None] * len(table)
    rows = zip(table["kind"], table["text"], stored, strict=True)
    wordings = [_public_wording(kind, text, message, min_count, study_is_small) for kind, text, message in rows]
    table = table.assign(
        text=pd.array([wording.text for wording in wordings], dtype="str"),
        message=pd.array([wording.message for wording in wordings], dtype="str"),
    )

    last = _of_note(messages.SUPPRESSED(min_count=min_count))
    table = pd.concat([table, pd.DataFrame([{"kind": "assumption", **last._asdict()}])], ignore_index=True)
    # Notes that differed only in what is now hidden come once.
    return table.drop_duplicates(table.columns.drop("message"), ignore_index=True)
