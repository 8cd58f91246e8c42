"""The table of building counts by zone."""

import math
import re

import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import ZONE_ID
from geoquake.io._columns.schema import Column, Schema, numbers
from geoquake.io._columns.values import quantity, storeys, year
from geoquake.io._layers.layer import check_keys, read_raw, required_values
from geoquake.io._layers.source import Layer, Raw
from geoquake.io._tables.statistics import FIRST_YEAR, LAST_YEAR
from geoquake.subjects.buildings._columns import BUILDINGS

_OPEN_BELOW = re.compile(r"^(?:to|until|<=|≤)\s*(.*)|(.*?)(?:以前|以下|まで)$")
_OPEN_ABOVE = re.compile(r"^(?:from|since|>=|≥)\s*(.*)|(.*?)(?:以降|以後|以上|\+)$")
_BETWEEN_ENDS = re.compile(r"[-~〜–]| to ")
_SHORT_YEAR = re.compile(r"(\d\d?)年?")
# What follows the name of a Japanese era. 元 is an era's first year.
_AFTER_ERA = re.compile(r"[\d元].*")


def _ends(text: str) -> tuple[str, str]:
    """The two ends of a range, either of which may be empty. A single value is both."""
    text = _OPEN_BELOW.sub(r"-\1\2", text)
    text = _OPEN_ABOVE.sub(r"\1\2-", text)
    ends = [end.strip() for end in _BETWEEN_ENDS.split(text)]
    if len(ends) > 2 or not any(ends):
        raise ValueError(text)
    return ends[0], ends[-1]


def _in_full(end: str, start: str) -> str:
    """The last year of a period. One of only one or two digits takes the era, or else the century, of the first."""
    short = _SHORT_YEAR.fullmatch(end)
    if not (start and short):
        return end
    era = _AFTER_ERA.sub("", start)
    century = start[:2]
    return (era or century) + short[1]


def period(text: str) -> str:
    """A period of construction in any usual spelling, as ``first-last``. Raises ValueError if it is not one.

    >>> period("1971-80"), period("昭和56年以降"), period("~1950"), period("s46~55")
    ('1971-1980', '1981-2100', '1800-1950', '1971-1980')
    """
    start, end = _ends(text)
    first = year(start) if start else FIRST_YEAR
    last = year(_in_full(end, start)) if end else LAST_YEAR
    if last < first and len(start) == len("1991"):
        # As in 1991-05, which ends in the next century.
        last += 100
    if not FIRST_YEAR <= first <= last <= LAST_YEAR:
        raise ValueError(text)
    return f"{first:.0f}-{last:.0f}"


def storey_group(text: str) -> float:
    """The storeys that stand for a group: its middle, rounded up, or the lower end of one that is open above.

    >>> storey_group("1-2"), storey_group("3~5階"), storey_group("6階以上")
    (2.0, 4.0, 6.0)
    """
    low, high = _ends(text)
    fewest = storeys(low or "1")
    most = storeys(high or low)
    return float(math.ceil((fewest + most) / 2))


_AS_FOR_BUILDINGS = ("structure", "use", "fire_resistance", "footprint_m2", "floor_area_m2", "value")
_COUNTS = (
    ZONE_ID,
    numbers("count", "buildings 棟数 建物棟数", 0, 1e8, quantity("棟")),
    numbers("storeys", "storey_group stories floors 階数 階数区分", 0.5, 200, storey_group, unknown=(0, 9999)),
    Column("period", "year_built 建築年 建築年代 年代 建築時期", period, expected="Expected years such as 1971-1980."),
    *(column for column in BUILDINGS.columns if column.name in _AS_FOR_BUILDINGS),
)


def read_building_counts(spec: Layer, ledger: Ledger) -> tuple[Raw, pd.DataFrame]:
    """The table as it was read, and its standard columns.

    It has a row for each zone and kind of building. Areas and values are those of one building.
    """
    check_keys(spec, "building_counts", _COUNTS)
    raw = read_raw(spec, Schema("building_counts", (), _COUNTS), ledger)
    # Japanese statistics write a dash for none.
    count_spellings = {"-": 0, **spec.values.get("count", {})}
    spec = spec.replace(values={**spec.values, "count": count_spellings})
    values = required_values(raw, spec, "building_counts", _COUNTS, ("zone_id",), ledger)
    if np.isnan(floats(values["count"])).all():
        raise InputError(f"{raw.origin} has no column count, with the number of buildings in each row.")
    return raw, values
