"""A result brought up to date with field reports, from its own layers alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from geoquake._ledger import Ledger
from geoquake._notes import Note
from geoquake._notes.storage import from_json
from geoquake.study._summary import note_rows, total_rows
from geoquake.subjects._core.reports import Update
from geoquake.subjects._list import SUBJECTS

# The first release stored its notes as sentences alone. This began those that count the reports that were not used.
_FIRST_RELEASES_COUNT = "Field reports: "


def _is_outdated(text: str, stored: object, update: Update) -> bool:
    note = from_json(stored)
    return note.message in update.outdated if isinstance(note, Note) else text.startswith(_FIRST_RELEASES_COUNT)


def _updated_summary(summary: pd.DataFrame, update: Update) -> pd.DataFrame:
    stored = summary.get("message", [None] * len(summary))
    is_outdated = [_is_outdated(text, message, update) for text, message in zip(summary["text"], stored, strict=True)]
    kept = summary[~pd.Series(is_outdated, summary.index)].copy()

    # A total that is there already keeps its place.
    totals = total_rows(update.totals)
    values = totals.set_index("name")["value"]
    is_updated = (kept["kind"] == "total") & kept["name"].isin(values.index)
    kept.loc[is_updated, "value"] = kept["name"][is_updated].map(values)
    new_totals = totals[~totals["name"].isin(kept["name"][is_updated])]

    warnings = note_rows("warning", update.warnings)
    # Without its empty columns, which would turn those of the summary into objects.
    new_warnings = warnings.loc[~warnings["text"].isin(kept["text"]), ["kind", "text", "message"]]
    return pd.concat([table for table in (kept, new_totals, new_warnings) if len(table)], ignore_index=True)


def with_reports(
    layers: Mapping[str, Any], sources: Sequence[Any], settings: Mapping[str, Any], reach_m: float, ledger: Ledger
) -> dict[str, Any]:
    """The layers after any edits to their column ``reported``, and then each source of reports."""
    update = Update(dict(layers), settings, sources, reach_m, ledger)
    for subject in SUBJECTS:
        subject.enter_reports(update)
    if not update.is_new:
        return update.layers
    for subject in SUBJECTS:
        subject.follow_reports(update)
    return update.layers | {"summary": _updated_summary(update.layers["summary"], update)}
