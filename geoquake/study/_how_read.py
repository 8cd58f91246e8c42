"""The table that says how each input was understood."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from geoquake._ledger import Fact, Ledger
from geoquake.io._columns.conversion import distinct
from geoquake.subjects._list import all_schemas

# In the order of each layer's rows.
_KINDS = ("file", "used", "unused", "near_miss", "estimated", "left_out", "doubt")
# These say where a feature is, or whether it is there, and nothing of what it is like.
_NO_ATTRIBUTES = ("lon", "lat", "geometry", "status")


def _without_false_unused(facts: list[Fact]) -> list[Fact]:
    """A column is recorded as unused by each step that reads others beside it, though another step may use it."""
    explained = {(fact.layer, fact.file, fact.column) for fact in facts if fact.kind in ("used", "near_miss")}
    return [fact for fact in facts if fact.kind != "unused" or (fact.layer, fact.file, fact.column) not in explained]


def _estimates(name: str, file: str, layer: pd.DataFrame) -> list[Fact]:
    """How many rows of a result's layer have each attribute filled in."""
    # Each cell is a list of attributes with commas between them, and few lists are distinct.
    codes, lists = distinct(layer["estimated"])
    rows_by_list = np.bincount(codes[codes >= 0], minlength=len(lists))
    rows_by_attribute: Counter[str] = Counter()
    for attributes, rows in zip(lists, rows_by_list, strict=True):
        for attribute in filter(None, attributes.split(",")):
            rows_by_attribute[attribute] += int(rows)
    return [
        Fact(name, file, "estimated", taken_as=attribute, rows=rows) for attribute, rows in rows_by_attribute.items()
    ]


def how_read_table(ledger: Ledger, layers: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each `Fact` in the ledger, and for each attribute that the result's ``layers`` mark as estimated."""
    facts = _without_false_unused(list(ledger.facts.values()))

    first_files: dict[str, str] = {}
    for fact in facts:
        if fact.kind == "file":
            first_files.setdefault(fact.layer, fact.file)
    for name, file in first_files.items():
        if name in layers and "estimated" in layers[name]:
            facts += _estimates(name, file, layers[name])

    sections = list(dict.fromkeys(fact.layer for fact in facts))

    def place(fact: Fact) -> tuple[int, int, str]:
        # Estimates go by name, so that their order does not hang on that of the rows. The rest stay as they came.
        name = fact.taken_as if fact.kind == "estimated" else None
        return sections.index(fact.layer), _KINDS.index(fact.kind), name or ""

    facts.sort(key=place)
    dtypes = dict.fromkeys(Fact._fields, "string") | {"rows": "Int64"}
    return pd.DataFrame(facts, columns=list(Fact._fields)).astype(dtypes)


def unrecognised_layers(how_read: pd.DataFrame) -> list[str]:
    """The layers of which only the position was read, though their results hang on their attributes."""
    given = set(how_read.loc[how_read["kind"] == "file", "layer"])
    attributes = how_read[(how_read["kind"] == "used") & ~how_read["taken_as"].isin(_NO_ATTRIBUTES)]
    with_attributes = set(attributes.loc[attributes["rows"] > 0, "layer"])
    without_attributes = given - with_attributes
    return [name for name, schema in all_schemas().items() if schema.needs_attributes and name in without_attributes]
