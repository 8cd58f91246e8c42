"""The table that says how each input was understood."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from geoquake._ledger import Fact, Ledger
from geoquake.io._columns.schema import distinct
from geoquake.subjects._list import all_schemas

_KINDS = ("file", "used", "unused", "near_miss", "estimated", "left_out", "doubt")


def _estimates(name: str, file: str, layer: pd.DataFrame) -> Iterator[Fact]:
    """How many rows of a result's layer have each attribute filled in."""
    codes, lists = distinct(layer["estimated"])
    counts = np.bincount(codes[codes >= 0], minlength=len(lists))
    rows: dict[str, int] = {}
    for attributes, count in zip(lists, counts, strict=True):
        for attribute in filter(None, attributes.split(",")):
            rows[attribute] = rows.get(attribute, 0) + int(count)
    for attribute, count in rows.items():
        yield Fact(name, file, "estimated", taken_as=attribute, rows=count)


def how_read_table(ledger: Ledger, layers: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each `Fact` in the ledger, and for each attribute that the result's ``layers`` mark as estimated."""
    facts = list(ledger.facts.values())
    # A column is recorded as unused by each step that reads others beside it.
    explained = {(fact.layer, fact.file, fact.column) for fact in facts if fact.kind in ("used", "near_miss")}
    facts = [fact for fact in facts if fact.kind != "unused" or (fact.layer, fact.file, fact.column) not in explained]

    files = {fact.layer: fact.file for fact in reversed(facts) if fact.kind == "file"}
    for name, file in files.items():
        if "estimated" in layers.get(name, ()):
            facts += _estimates(name, file, layers[name])

    sections = list(dict.fromkeys(fact.layer for fact in facts))

    def place(fact: Fact) -> tuple[int, int, str]:
        name = fact.taken_as if fact.kind == "estimated" else ""
        return sections.index(fact.layer), _KINDS.index(fact.kind), name or ""

    facts.sort(key=place)
    kinds = dict.fromkeys(Fact._fields, "string") | {"rows": "Int64"}
    return pd.DataFrame(facts, columns=list(Fact._fields)).astype(kinds)


def unrecognised_layers(how_read: pd.DataFrame) -> list[str]:
    """The layers of which only the position was read, though their results hang on their attributes."""
    used = how_read[(how_read["kind"] == "used") & ~how_read["taken_as"].isin(["lon", "lat", "geometry", "status"])]
    given = set(how_read.loc[how_read["kind"] == "file", "layer"])
    return [
        name
        for name in all_schemas()
        if all_schemas()[name].needs_attributes and name in given - set(used.loc[used["rows"] > 0, "layer"])
    ]
