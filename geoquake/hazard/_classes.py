"""Finding the classes of a map in a table."""

import difflib
import re
from collections.abc import Collection

import pandas as pd

from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError


def rows_by_class(classes: pd.Categorical, table: pd.DataFrame, complete: bool = True) -> list[pd.DataFrame]:
    """The table's rows for each of the categories. A ``complete`` table may lack none."""
    keys = table["class"].map(plain)
    found = [table[keys == plain(name)] for name in classes.categories]
    if complete and (absent := [name for name, rows in zip(classes.categories, found, strict=True) if rows.empty]):
        raise InputError(
            f"{table.attrs['origin']} has no row for the class {', '.join(map(repr, absent[:8]))} of the map. "
            f"It has: {', '.join(table['class'].unique()[:30])}."
        )
    return found


def warn_of_other_classes(on_map: Collection[str], table: pd.DataFrame, ledger: Ledger) -> None:
    """Warn of rows of a table of factors that may be mistyped, and so never used.

    Parameters
    ----------
    on_map
        All classes of the map. If they are not known, a class is suspect when it is nearly another of the table.
    """
    names = {plain(name): name for name in table["class"]}
    if on_map:
        suspect = sorted(names.keys() - set(map(plain, on_map)))
    else:
        # Names that differ only in a number, as zone 1 and zone 2 do, are meant to.
        words = {re.sub(r"\d+", "", name): name for name in names}
        suspect = [words[word] for word in words if difflib.get_close_matches(word, words.keys() - {word}, 1, 0.75)]
    if suspect:
        origin = table.attrs["origin"]
        ledger.doubt(
            "ground.factors",
            origin,
            f"{origin} has rows that the map may lack: {', '.join(names[name] for name in suspect[:10])}. If one is "
            "mistyped, it is never used.",
        )
