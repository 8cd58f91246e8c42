"""Housing statistics by municipality, and the columns that count buildings by period."""

import re
from typing import NamedTuple

import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, ints, take
from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import MUNICIPALITY
from geoquake.io._columns.schema import Schema, numbers, read_columns
from geoquake.io._layers.layer import check_keys, read_raw, required_values
from geoquake.io._layers.source import Layer, Raw

FIRST_YEAR, LAST_YEAR = 1800, 2100
_PERIOD_COLUMN = re.compile(r"(?:(wood|non_wood)_)?built_(?:to_(\d{4})|from_(\d{4})|(\d{4})_(\d{4}))")
DWELLINGS = tuple(f"{kind}_{structure}" for kind in ("houses", "apartments") for structure in ("wood", "non_wood"))
_HOUSING = (
    MUNICIPALITY,
    *(numbers(name, "", 0, 1e9) for name in DWELLINGS),
    numbers("non_wood_share", "非木造率", 0, 1),
)


class Periods(NamedTuple):
    """Counts or shares, with a row per area and a column per period of construction."""

    first_year: FloatArray
    last_year: FloatArray
    counts: FloatArray


def read_periods(raw: Raw, section: str, ledger: Ledger) -> dict[bool, Periods]:
    """The columns named like ``wood_built_1971_1980``, for wood (True) and for the rest (False)."""
    named = {
        str(name): found for name in raw.frame if (found := _PERIOD_COLUMN.fullmatch(re.sub("[- ]", "_", plain(name))))
    }
    columns = tuple(numbers(name, "", 0, 1e9) for name in named)
    zero = Layer(data=raw.frame, values={name: {"-": 0} for name in named})
    values, periods = read_columns(raw, zero, section, columns, False, ledger)[0], {}
    for wood, prefix in ((True, "wood"), (False, "non_wood")):
        own = [name for name in named if named[name][1] == prefix] or [name for name in named if not named[name][1]]
        spans = sorted(
            (
                float(named[name][3] or named[name][4] or FIRST_YEAR),
                float(named[name][2] or named[name][5] or LAST_YEAR),
                name,
            )
            for name in own
        )
        if spans:
            first, last, names = zip(*spans, strict=True)
            if (floats(first) > last).any() or (floats(first[1:]) <= last[:-1]).any():
                raise InputError(f"{raw.origin}: the periods {', '.join(names)} overlap, or one ends before it starts.")
            periods[wood] = Periods(floats(first), floats(last), floats(values[list(names)]))
    return periods


class Housing(NamedTuple):
    """Housing statistics, with a row per municipality."""

    table: pd.DataFrame
    periods: dict[bool, Periods]
    origin: str

    def rows_of(self, municipality: pd.Series) -> IntArray:
        """The row of each municipality, or -1. A table of one row also serves where none is known."""
        towns = pd.Categorical(municipality)
        found = take(self.table.index.get_indexer(towns.categories), ints(towns.codes), -1)
        if len(self.table) == 1:
            found[pd.isna(towns)] = 0
        return ints(found)


def read_housing(spec: Layer, ledger: Ledger) -> Housing:
    check_keys(spec, "housing", _HOUSING)
    raw = read_raw(spec, Schema("housing", (), _HOUSING), ledger)
    spec = spec.replace(values={name: {"-": 0} for name in DWELLINGS} | dict(spec.values))
    table = required_values(raw, spec, "housing", _HOUSING, ("municipality",), ledger).set_index("municipality")
    periods = read_periods(raw, "housing", ledger)
    if table.index.has_duplicates:
        raise InputError(f'{raw.origin} has two rows for "{table.index[table.index.duplicated()][0]}".')
    if table.isna().all(axis=None) and not periods:
        raise InputError(f"{raw.origin} has none of {', '.join(table.columns)}, and no column like built_1971_1980.")
    return Housing(table, periods, raw.origin)
