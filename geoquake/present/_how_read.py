"""How the inputs were understood, in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from geoquake._notes import Count
from geoquake._notes.messages import ROW
from geoquake.present import _messages as messages
from geoquake.present._language import Language, Value

_MOST_UNUSED = 20


def doubts_in(how_read: pd.DataFrame | None) -> list[str]:
    """The warnings that an input may not mean what it was taken for. The summary has each with the same text."""
    if how_read is None:
        return []
    return list(how_read.loc[how_read["kind"] == "doubt", "note"])


def _fact_text(fact: Any, say: Language) -> str:
    """One fact, mostly in signs that need no translation: ``floors -> storeys (120; from ft)``."""
    details = [] if pd.isna(fact.rows) else [f"{fact.rows:,}"]
    if fact.kind == "left_out":
        name = say(Value(str(fact.note)))
    else:
        names = [name for name in (fact.column, fact.taken_as) if pd.notna(name) and name]
        name = " -> ".join(dict.fromkeys(names))
        if fact.kind == "near_miss":
            name += "?"
        if pd.notna(fact.note) and fact.note:
            details.append(fact.note)
    return f"{name} ({'; '.join(details)})" if details else name


def _file_line(layer: str, file: str, facts: pd.DataFrame, say: Language) -> str:
    about = [] if file == layer else [file]
    fact: Any
    for fact in facts[facts["kind"] == "file"].itertuples():
        if pd.notna(fact.rows):
            about.append(say(Count(fact.rows, ROW)))
        if pd.notna(fact.note):
            about.append(fact.note)
    return f"{layer}: {', '.join(about)}"


def _by_label(facts: pd.DataFrame, say: Language) -> dict[str, list[str]]:
    by_label = {}
    for kind, label in messages.KINDS_OF_FACT.items():
        texts = [_fact_text(fact, say) for fact in facts[facts["kind"] == kind].itertuples()]
        if kind == "unused" and len(texts) > _MOST_UNUSED:
            texts = [*texts[:_MOST_UNUSED], f"... ({len(texts):,})"]
        if texts:
            by_label[say(label)] = texts
    return by_label


def by_file(how_read: pd.DataFrame | None, say: Language) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """For each file of each layer: a line that names it, and its facts under labels such as "not used"."""
    if how_read is None:
        return
    without_doubts = how_read[how_read["kind"] != "doubt"]
    for (layer, file), facts in without_doubts.groupby(["layer", "file"], sort=False):
        yield _file_line(str(layer), str(file), facts, say), _by_label(facts, say)
