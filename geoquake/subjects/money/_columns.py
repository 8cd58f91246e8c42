"""A valuation roll, the towns around it, and tables of incomes."""

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.common import MUNICIPALITY, YEAR_BUILT
from geoquake.io._columns.schema import Column, Schema, categories, flags, numbers
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer

CLASSES = ("house", "masonry", "concrete_to_1935", "concrete_1936_1977", "concrete_from_1978")
_MONEY = _values.quantity(r"nz\$|\$|¥|円")
_TOWN = Column("town", "city local_authority locality")

ROLL = Schema(
    "portfolio",
    ("point", "polygon"),
    (
        _TOWN,
        numbers("capital_value", "cv", 0, 1e15, _MONEY),
        numbers("land_value", "lv", 0, 1e15, _MONEY),
        numbers("value", "improved_value building_value", 0, 1e15, _MONEY),
        numbers("valuation_year", "", 1800, 2200, _values.year),
        categories(
            "material",
            "const_material construction structure",
            {
                "wood": "timber w 木造",
                "masonry": "brick stone unreinforced_masonry urm",
                "concrete": "rc reinforced_concrete steel rc造",
            },
        ),
        Column(
            YEAR_BUILT.name,
            f"age {YEAR_BUILT.aliases}",
            YEAR_BUILT.parse,
            YEAR_BUILT.limits,
            YEAR_BUILT.unknown,
            YEAR_BUILT.expected,
        ),
        categories("building_class", "", dict.fromkeys(CLASSES, "")),
        flags("is_house", "residential", _values.flag_or("house residential")),
        flags("government", "crown", _values.flag_or("government crown", "private")),
        Column("microzone", "mzone"),
        numbers("mmi_increment", "increment", -1, 2),
    ),
)
TOWNS = Schema(
    "portfolio.towns",
    ("point", "polygon"),
    (
        Column(_TOWN.name, f"{_TOWN.aliases} name"),
        numbers("housing_value", "", 0, 1e15, _MONEY),
        numbers("building_value", "", 0, 1e15, _MONEY),
        numbers("valuation_year", "", 1800, 2200, _values.year),
        Column("model_town"),
    ),
)
_INCOMES = (MUNICIPALITY, *(numbers(name, "", 0, 1e9) for name in ("low", "middle", "high")))


def read_incomes(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """Households or shares with low, middle and high incomes, by municipality."""
    table = read_columns_of(spec, "contents.income", _INCOMES, ledger, tuple(column.name for column in _INCOMES))
    origin, table = table.attrs["origin"], table.set_index("municipality")
    if (bad := table.index.duplicated() | (table.sum(axis="columns") == 0)).any():
        raise InputError(f'{origin}: "{table.index[bad][0]}" is in two rows, or has no households.')
    return table
