"""The table of building counts by zone."""

import math
import re

import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.common import ZONE_ID
from geoquake.io._columns.schema import Column, Schema, numbers
from geoquake.io._layers.layer import check_keys, read_raw, required_values
from geoquake.io._layers.source import Layer, Raw
from geoquake.io._tables.statistics import FIRST_YEAR, LAST_YEAR
from geoquake.subjects.buildings._columns import BUILDINGS


def _ends(text: str) -> tuple[str, str]:
    """The two ends of a range, either of which may be empty. A single value is both."""
    text = re.sub(r"^(?:to|until|<=|≤)\s*(.*)|(.*?)(?:以前|以下|まで)$", r"-\1\2", text)
    text = re.sub(r"^(?:from|since|>=|≥)\s*(.*)|(.*?)(?:以降|以後|以上|\+)$", r"\1\2-", text)
    ends = [end.strip() for end in re.split(r"[-~〜–]| to ", text)]
    if len(ends) > 2 or not any(ends):
        raise ValueError(text)
    return ends[0], ends[-1]


def period(text: str) -> str:
    """
    >>> period("1971-80"), period("昭和56年以降"), period("~1950"), period("s46~55")
    ('1971-1980', '1981-2100', '1800-1950', '1971-1980')
    """
    low, high = _ends(text)
    first = _values.year(low) if low else FIRST_YEAR
    if low and (short := re.fullmatch(r"(\d\d?)年?", high)):
        high = (re.sub(r"[\d元].*", "", low) or low[:2]) + short[1]
    last = _values.year(high) if high else LAST_YEAR
    last += 100 * (last < first and len(low) == 4)
    if not FIRST_YEAR <= first <= last <= LAST_YEAR:
        raise ValueError(text)
    return f"{first:.0f}-{last:.0f}"


def storey_group(text: str) -> float:
    """The middle of a group, rounded up; for one that is open above, its lower end.

    >>> storey_group("1-2"), storey_group("3~5階"), storey_group("6階以上")
    (2.0, 4.0, 6.0)
    """
    low, high = _ends(text)
    return float(math.ceil((_values.storeys(low or "1") + _values.storeys(high or low)) / 2))


_COUNTS = (
    ZONE_ID,
    numbers("count", "buildings 棟数 建物棟数", 0, 1e8, _values.quantity("棟")),
    numbers("storeys", "storey_group stories floors 階数 階数区分", 0.5, 200, storey_group, (0, 9999)),
    Column("period", "year_built 建築年 建築年代 年代 建築時期", period, expected="Expected years such as 1971-1980."),
    *(
        column
        for column in BUILDINGS.columns
        if column.name in ("structure", "use", "fire_resistance", "footprint_m2", "floor_area_m2", "value")
    ),
)


def read_building_counts(spec: Layer, ledger: Ledger) -> tuple[Raw, pd.DataFrame]:
    """A row per zone and kind of building. Areas and values are those of one building."""
    check_keys(spec, "building_counts", _COUNTS)
    raw = read_raw(spec, Schema("building_counts", (), _COUNTS), ledger)
    spec = spec.replace(values={**spec.values, "count": {"-": 0, **spec.values.get("count", {})}})
    values = required_values(raw, spec, "building_counts", _COUNTS, ("zone_id",), ledger)
    if np.isnan(floats(values["count"])).all():
        raise InputError(f"{raw.origin} has no column count, with the number of buildings in each row.")
    return raw, values
