"""Finding the classes of a map in a table."""

import difflib
import re
from collections.abc import Collection

import pandas as pd

from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake.errors import InputError
from geoquake.hazard import _messages as messages

_MOST_ABSENT_SHOWN = 8
_MOST_KNOWN_SHOWN = 30
_MOST_SUSPECTS_SHOWN = 10
# Two names that difflib finds this similar may be one name and its misspelling.
_NEARLY_THE_SAME = 0.75


def rows_by_class(classes: "pd.Categorical[str]", table: pd.DataFrame, complete: bool = True) -> list[pd.DataFrame]:
    """The rows of a table for each category of ``classes``, matched on its column ``class``.

    If the table should be ``complete``, a category with no row is an error.
    """
    keys = table["class"].map(plain)
    rows_of_each = [table[keys == plain(name)] for name in classes.categories]
    absent = [name for name, rows in zip(classes.categories, rows_of_each, strict=True) if rows.empty]
    if complete and absent:
        shown = ", ".join(map(repr, absent[:_MOST_ABSENT_SHOWN]))
        known = ", ".join(table["class"].unique()[:_MOST_KNOWN_SHOWN])
        raise InputError(f"{table.attrs['origin']} has no row for the class {shown} of the map. It has: {known}.")
    return rows_of_each


def _nearly_repeated(names: Collection[str]) -> list[str]:
    """The names that are nearly another of them."""
    # Names that differ only in a number, as zone 1 and zone 2 do, are meant to.
    name_of_stem = {re.sub(r"\d+", "", name): name for name in names}
    repeated = []
    for stem, name in name_of_stem.items():
        other_stems = name_of_stem.keys() - {stem}
        if difflib.get_close_matches(stem, other_stems, n=1, cutoff=_NEARLY_THE_SAME):
            repeated.append(name)
    return repeated


def warn_of_other_classes(on_map: Collection[str], table: pd.DataFrame, ledger: Ledger) -> None:
    """Warn of rows of a table of factors that may be mistyped, and so never used.

    ``on_map`` is every class of the map, or empty if they are not known. A class is then suspect when it is nearly
    another of the table.
    """
    as_written = {plain(name): name for name in table["class"]}
    if on_map:
        mapped = {plain(name) for name in on_map}
        suspects = sorted(as_written.keys() - mapped)
    else:
        suspects = _nearly_repeated(as_written)
    if suspects:
        origin = table.attrs["origin"]
        shown = tuple(as_written[name] for name in suspects[:_MOST_SUSPECTS_SHOWN])
        ledger.doubt("ground.factors", origin, messages.CLASSES_NOT_ON_MAP(file=origin, classes=Listed(shown)))
