"""A table of past earthquakes, each with the damage that was counted."""

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.schema import Column, numbers
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer

# Every earthquake is left out in turn, so the work grows with the square of their number.
MAX_EARTHQUAKES = 200
COUNTS = {
    "total_collapse": "collapsed",
    "half_collapse": "half_collapsed",
    "direct_deaths": "deaths",
    "injured": "injured",
}
"""The total of a study that each column is compared with."""

_HOMES = _values.quantity("棟")
_PEOPLE = _values.quantity("人")
_COLUMNS = (
    Column("id", "event name 地震名"),
    Column("study"),
    numbers("total_collapse", "collapsed 全壊", 0, 1e8, _HOMES),
    numbers("half_collapse", "half_collapsed 半壊", 0, 1e8, _HOMES),
    # Not "deaths": official totals include those who died in the months after.
    numbers("direct_deaths", "直接死", 0, 1e8, _PEOPLE),
    numbers("injured", "負傷者", 0, 1e8, _PEOPLE),
)


def read_record(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """By ``id``: the path of each ``study``, and the counts under the names of a study's totals."""
    table = read_columns_of(spec, "catalogue", _COLUMNS, ledger, ("id",))
    origin = table.attrs["origin"]
    repeated = table["id"][table["id"].duplicated()]
    if len(repeated):
        raise InputError(f'{origin} has two rows for "{repeated.iloc[0]}".')
    if len(table) > MAX_EARTHQUAKES:
        raise InputError(f"{origin} has {len(table):,} earthquakes, and the limit is {MAX_EARTHQUAKES}.")
    uncounted = table["total_collapse"].isna()
    if uncounted.all():
        raise InputError(f"{origin} has no column total_collapse, with the homes that each earthquake destroyed.")
    if uncounted.any():
        ledger.warn(f"{origin}: not used, for want of total_collapse: {', '.join(table['id'][uncounted])}.")
    for name in COUNTS:
        broken = table[name][table[name] % 1 > 0]
        if len(broken):
            ledger.warn(
                f"{origin}: {name} is {broken.iloc[0]:g}, which is no whole number. If its point marks thousands, "
                "remove it."
            )
    return table[~uncounted].set_index("id").rename(columns=COUNTS)
