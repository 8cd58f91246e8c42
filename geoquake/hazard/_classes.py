"""Finding the classes of a map in a table."""

import pandas as pd

from geoquake._folding import plain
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
