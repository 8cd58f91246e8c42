"""A table of past earthquakes, each with the damage that was counted."""

import pandas as pd

from geoquake._ledger import Ledger
from geoquake._notes import Listed, Private, Span
from geoquake.errors import InputError
from geoquake.io._columns.schema import Column, numbers
from geoquake.io._columns.values import quantity
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer
from geoquake.io._tables import messages

# A refit leaves out every earthquake in turn, so the work grows with the square of their number.
MAX_EARTHQUAKES = 200
COUNTS = {
    "total_collapse": "collapsed",
    "half_collapse": "half_collapsed",
    "direct_deaths": "deaths",
    "injured": "injured",
}
"""The total of a study that each column is compared with."""

_HOMES = quantity("棟")
_PEOPLE = quantity("人")
_COLUMNS = (
    Column("id", "event name 地震名"),
    Column("study"),
    numbers("total_collapse", "collapsed 全壊", 0, 1e8, _HOMES),
    numbers("half_collapse", "half_collapsed 半壊", 0, 1e8, _HOMES),
    # Not "deaths": official totals include those who died in the months after.
    numbers("direct_deaths", "直接死", 0, 1e8, _PEOPLE),
    numbers("injured", "負傷者", 0, 1e8, _PEOPLE),
)


def _warn_of_fractions(table: pd.DataFrame, origin: str, ledger: Ledger) -> None:
    """A count such as 1.234 is most likely 1,234."""
    for name in COUNTS:
        fractions = table[name][table[name] % 1 > 0]
        if len(fractions):
            ledger.warn(messages.COUNT_NOT_WHOLE(file=origin, column=name, value=Span.of(fractions.iloc[0])))


def read_record(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """Read the damage that was counted in past earthquakes. One with no count of total collapse is left out.

    Returns
    -------
    A row for each ``id``: the path of its ``study``, and the counts under the names of a study's totals.
    """
    table = read_columns_of(spec, "catalogue", _COLUMNS, ledger, required=("id",))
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
        earthquakes = Private(Listed(tuple(table["id"][uncounted])), messages.SOME_EARTHQUAKES)
        ledger.warn(messages.NO_COLLAPSE_COUNT(file=origin, earthquakes=earthquakes))
    _warn_of_fractions(table, origin, ledger)
    return table[~uncounted].set_index("id").rename(columns=COUNTS)
