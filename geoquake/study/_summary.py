"""A result's table ``summary``: its totals, warnings, assumptions and models."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake._notes import Note
from geoquake._notes.merging import merged
from geoquake._notes.messages import OUT_OF_RANGE
from geoquake._notes.storage import to_json
from geoquake.subjects._core.outputs import Total

# The text is in English. The message is its id and figures, or a label's words, from which any language is shown.
_COLUMNS = ["kind", "name", "value", "unit", "text", "message"]


def total_rows(totals: Iterable[Total]) -> pd.DataFrame:
    """Rows of the summary."""
    rows = [("total", name, float(value), unit, label.en, to_json(label)) for name, value, unit, label in totals]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _note_row(kind: str, note: Note) -> tuple[Any, ...]:
    return kind, None, np.nan, None, note.say("en"), to_json(note)


def note_rows(kind: str, notes: Iterable[Note]) -> pd.DataFrame:
    """Rows of the summary, of the ``kind`` warning or assumption."""
    return pd.DataFrame([_note_row(kind, note) for note in notes], columns=_COLUMNS)


def _with_ranges_joined(warnings: list[Note]) -> list[Note]:
    """One warning for each limit of a model, however many steps passed it."""
    alike: dict[Any, list[Note]] = {}
    for place, note in enumerate(warnings):
        is_range = note.message == OUT_OF_RANGE
        alike.setdefault((note.figures["model"], note.figures["argument"]) if is_range else place, []).append(note)
    return [note for notes in alike.values() for note in merged(notes)]


def summary_table(totals: Iterable[Total], ledger: Ledger) -> pd.DataFrame:
    """Totals, then warnings, assumptions and the models with their standing."""
    warnings = _with_ranges_joined([ledger.notes[sentence] for sentence in ledger.warnings])
    rows = list(total_rows(totals).itertuples(index=False, name=None))
    rows += [_note_row("warning", note) for note in warnings]
    rows += [_note_row("assumption", ledger.notes[sentence]) for sentence in ledger.assumptions]
    rows += [("model", name, np.nan, None, info.standing, None) for name, info in sorted(ledger.models.items())]
    return pd.DataFrame(rows, columns=_COLUMNS)
