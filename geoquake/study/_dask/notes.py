"""What the workers noted: as JSON on its way back, and then in the driver's ledger."""

from collections.abc import Iterable, Sequence
from typing import TypedDict

from geoquake._ledger import Ledger, as_users
from geoquake._notes import Note
from geoquake._notes.merging import merged
from geoquake._notes.storage import from_json, to_json
from geoquake.errors import GeoquakeError
from geoquake.models import catalogue


class TaskNotes(TypedDict):
    """What one task recorded in its ledger. Each note is as `to_json` gives it.

    Attributes
    ----------
    doubts
        The layer, the file and the note of each. They are not among the ``warnings``.
    models
        The standing and the citation of each model that was used.
    """

    assumptions: list[str]
    warnings: list[str]
    doubts: list[tuple[str, str, str]]
    models: dict[str, tuple[str, str]]


def notes_of(ledger: Ledger) -> TaskNotes:
    """All that a task's ledger has to hand back."""
    stored = {sentence: to_json(note) for sentence, note in ledger.notes.items()}
    doubts = {str(fact.note): fact for fact in ledger.facts.values() if fact.kind == "doubt"}
    return {
        "assumptions": [stored[sentence] for sentence in ledger.assumptions],
        "warnings": [stored[sentence] for sentence in ledger.warnings if sentence not in doubts],
        "doubts": [(fact.layer, fact.file, stored[sentence]) for sentence, fact in doubts.items()],
        "models": {name: (info.standing, info.citation) for name, info in ledger.models.items()},
    }


def _restored(stored: str) -> Note:
    note = from_json(stored)
    if not isinstance(note, Note):
        raise GeoquakeError(f"A Dask worker left a note that cannot be read: {stored}")
    return note


def _joined(stored: Iterable[str]) -> list[Note]:
    return merged(map(_restored, stored))


def record_notes(tasks: Sequence[TaskNotes], ledger: Ledger) -> None:
    """Record the notes of all tasks as those of one run, with their counts added up."""
    for note in _joined(stored for task in tasks for stored in task["assumptions"]):
        ledger.assume(note)
    # A doubt is about one file, and stands as it is.
    for task in tasks:
        for layer, file, stored in task["doubts"]:
            ledger.doubt(layer, file, _restored(stored))
    for note in _joined(stored for task in tasks for stored in task["warnings"]):
        ledger.warn(note)

    built_in = catalogue()
    used = {name: model for task in tasks for name, model in task["models"].items()}
    for name, (standing, citation) in used.items():
        ledger.models[name] = as_users(built_in[name], citation) if standing == "user" else built_in[name]
