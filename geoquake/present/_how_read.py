"""How the inputs were understood, in words."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from geoquake._ledger import counted

HEADING = "How the files were read"
LABELS = {
    "used": "used",
    "unused": "not used",
    "near_miss": "near misses",
    "estimated": "estimated",
    "left_out": "left out",
}
_MOST_UNUSED = 20


def _item(row: Any, say: Callable[[str], str]) -> str:
    """One fact, mostly in signs that need no translation."""
    column, taken_as, note = (None if pd.isna(text) else text for text in (row.column, row.taken_as, row.note))
    if row.kind == "left_out":
        name = say(str(note))
        note = None
    else:
        name = " -> ".join(dict.fromkeys(filter(None, [column, taken_as]))) + "?" * (row.kind == "near_miss")
    details = "; ".join(filter(None, [None if pd.isna(row.rows) else f"{row.rows:,}", note]))
    return f"{name} ({details})" if details else str(name)


def by_file(how_read: pd.DataFrame, say: Callable[[str], str] = str) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """For each file of each layer: a line that names it, and its facts under their `LABELS`. ``say`` translates."""
    for (layer, file), rows in how_read[how_read["kind"] != "doubt"].groupby(["layer", "file"], sort=False):
        about = [file] * (file != layer)
        for row in rows[rows["kind"] == "file"].itertuples():
            about += [] if pd.isna(row.rows) else [say(counted(row.rows, "row"))]
            about += [] if pd.isna(row.note) else [row.note]
        facts = {
            label: [_item(row, say) for row in rows[rows["kind"] == kind].itertuples()]
            for kind, label in LABELS.items()
        }
        unused = facts[LABELS["unused"]]
        if len(unused) > _MOST_UNUSED:
            unused[_MOST_UNUSED:] = [f"... ({len(unused):,})"]
        yield f"{layer}: {', '.join(about)}", {label: items for label, items in facts.items() if items}
