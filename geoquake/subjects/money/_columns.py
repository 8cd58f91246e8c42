"""The columns of a valuation roll and of the towns around it, and tables of incomes."""

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import MUNICIPALITY, YEAR_BUILT
from geoquake.io._columns.schema import Column, Schema, categories, flags, numbers
from geoquake.io._columns.values import flag_or, quantity, year
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer

# Birss's classes of building, each of which has its damage curve.
CLASSES = ("house", "masonry", "concrete_to_1935", "concrete_1936_1977", "concrete_from_1978")

_MOST_MONEY = 1e15
_parse_money = quantity(r"nz\$|\$|¥|円")


def _money(name: str, aliases: str = "") -> Column:
    return numbers(name, aliases, 0, _MOST_MONEY, _parse_money)


_TOWN = Column("town", "city local_authority locality")
_VALUATION_YEAR = numbers("valuation_year", "", 1800, 2200, year)
_MATERIAL = categories(
    "material",
    "const_material construction structure",
    {
        "wood": "timber w 木造",
        "masonry": "brick stone unreinforced_masonry urm",
        "concrete": "rc reinforced_concrete steel rc造",
    },
)
# On a valuation roll, the column "age" holds a code for when the building was built.
_YEAR_BUILT = Column(
    YEAR_BUILT.name,
    f"age {YEAR_BUILT.aliases}",
    YEAR_BUILT.parse,
    YEAR_BUILT.limits,
    YEAR_BUILT.unknown,
    YEAR_BUILT.expected,
)

ROLL = Schema(
    "portfolio",
    ("point", "polygon"),
    (
        _TOWN,
        _money("capital_value", "cv"),
        _money("land_value", "lv"),
        _money("value", "improved_value building_value"),
        _VALUATION_YEAR,
        _MATERIAL,
        _YEAR_BUILT,
        categories("building_class", "", dict.fromkeys(CLASSES, "")),
        flags("is_house", "residential", flag_or("house residential")),
        flags("government", "crown", flag_or("government crown", "private")),
        Column("microzone", "mzone"),
        numbers("mmi_increment", "increment", -1, 2),
    ),
)
TOWNS = Schema(
    "portfolio.towns",
    ("point", "polygon"),
    (
        Column(_TOWN.name, f"{_TOWN.aliases} name"),
        _money("housing_value"),
        _money("building_value"),
        _VALUATION_YEAR,
        Column("model_town"),
    ),
)
_INCOMES = (MUNICIPALITY, *(numbers(name, "", 0, 1e9) for name in ("low", "middle", "high")))


def read_incomes(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """Read the households, or their shares, that have low, middle and high incomes. The index is the municipality."""
    required = tuple(column.name for column in _INCOMES)
    table = read_columns_of(spec, "contents.income", _INCOMES, ledger, required)
    origin = table.attrs["origin"]
    table = table.set_index("municipality")
    has_no_households = table.sum(axis="columns") == 0
    is_faulty = table.index.duplicated() | has_no_households
    if is_faulty.any():
        raise InputError(f'{origin}: "{table.index[is_faulty][0]}" is in two rows, or has no households.')
    return table
