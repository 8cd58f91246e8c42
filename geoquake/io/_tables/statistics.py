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

# The ends of a period that is open at its start or at its end.
FIRST_YEAR = 1800
LAST_YEAR = 2100
_PERIOD_COLUMN = re.compile(
    r"(?:(?P<structure>wood|non_wood)_)?built_"
    r"(?:to_(?P<to>\d{4})|from_(?P<from>\d{4})|(?P<first>\d{4})_(?P<last>\d{4}))"
)
# Official statistics write a dash for none.
_DASH_IS_ZERO = {"-": 0}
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


class _PeriodColumn(NamedTuple):
    """A column of counts for one period. They sort by their years."""

    first_year: float
    last_year: float
    header: str
    structure: str | None


def _period_columns(raw: Raw) -> list[_PeriodColumn]:
    columns = []
    for header in raw.frame:
        match = _PERIOD_COLUMN.fullmatch(re.sub("[- ]", "_", plain(header)))
        if match:
            first_year = float(match["from"] or match["first"] or FIRST_YEAR)
            last_year = float(match["to"] or match["last"] or LAST_YEAR)
            columns.append(_PeriodColumn(first_year, last_year, str(header), match["structure"]))
    return columns


def _as_periods(columns: list[_PeriodColumn], counts: pd.DataFrame, origin: str) -> Periods:
    columns = sorted(columns)
    first_year = floats([column.first_year for column in columns])
    last_year = floats([column.last_year for column in columns])
    headers = [column.header for column in columns]
    runs_backwards = first_year > last_year
    overlaps_previous = first_year[1:] <= last_year[:-1]
    if runs_backwards.any() or overlaps_previous.any():
        raise InputError(f"{origin}: the periods {', '.join(headers)} overlap, or one ends before it starts.")
    return Periods(first_year, last_year, floats(counts[headers]))


def read_periods(raw: Raw, section: str, ledger: Ledger) -> dict[bool, Periods]:
    """The columns named like ``wood_built_1971_1980``, for wood (True) and for the rest (False).

    Columns that name no structure, like ``built_to_1970``, serve for a structure that has none of its own.
    """
    period_columns = _period_columns(raw)
    headers = [column.header for column in period_columns]
    spec = Layer(data=raw.frame, values=dict.fromkeys(headers, _DASH_IS_ZERO))
    columns = tuple(numbers(header, "", 0, 1e9) for header in headers)
    counts, _ = read_columns(raw, spec, section, columns, lenient=False, ledger=ledger)

    of_any_structure = [column for column in period_columns if column.structure is None]
    periods = {}
    for is_wood, structure in ((True, "wood"), (False, "non_wood")):
        of_structure = [column for column in period_columns if column.structure == structure]
        chosen = of_structure or of_any_structure
        if chosen:
            periods[is_wood] = _as_periods(chosen, counts, raw.origin)
    return periods


class Housing(NamedTuple):
    """Housing statistics, with a row per municipality."""

    table: pd.DataFrame
    periods: dict[bool, Periods]
    origin: str

    def rows_of(self, municipality: pd.Series) -> IntArray:
        """The row of each municipality, or -1. A table of one row also serves where none is known."""
        towns = pd.Categorical(municipality)
        row_of_town = self.table.index.get_indexer(towns.categories)
        rows = take(row_of_town, ints(towns.codes), -1)
        if len(self.table) == 1:
            rows[pd.isna(towns)] = 0
        return ints(rows)


def read_housing(spec: Layer, ledger: Ledger) -> Housing:
    """Read the table of the study's section ``[housing]``."""
    check_keys(spec, "housing", _HOUSING)
    raw = read_raw(spec, Schema("housing", (), _HOUSING), ledger)
    spec = spec.replace(values={**dict.fromkeys(DWELLINGS, _DASH_IS_ZERO), **spec.values})
    table = required_values(raw, spec, "housing", _HOUSING, ("municipality",), ledger).set_index("municipality")
    periods = read_periods(raw, "housing", ledger)
    if table.index.has_duplicates:
        repeated = table.index[table.index.duplicated()]
        raise InputError(f'{raw.origin} has two rows for "{repeated[0]}".')
    if table.isna().all(axis=None) and not periods:
        raise InputError(f"{raw.origin} has none of {', '.join(table.columns)}, and no column like built_1971_1980.")
    return Housing(table, periods, raw.origin)
