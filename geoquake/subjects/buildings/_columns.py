"""The columns of buildings, and of the layers that tell of their use."""

from dataclasses import replace

from geoquake.io._columns.common import HEADS, MUNICIPALITY, STOREYS, STRUCTURE, YEAR_BUILT
from geoquake.io._columns.schema import Schema, numbers
from geoquake.io._columns.uses import BUILDING_CLASS, BUSINESS, FIRE_RESISTANCE, USE
from geoquake.io._columns.values import length_m, quantity

_SQUARE_METRES = quantity("m2|平米")

BUILDINGS = Schema(
    "buildings",
    ("polygon", "point"),
    (
        STRUCTURE,
        STOREYS,
        numbers(
            "height_m",
            "height measuredHeight 高さ 高さm 計測高さ 建物高さ",
            0.01,
            1000,
            length_m,
            unknown=(-1, 0, 9999),
        ),
        YEAR_BUILT,
        numbers("footprint_m2", "建築面積 建築面積m2", 0.01, 1e7, _SQUARE_METRES, unknown=(0, 9999)),
        numbers(
            "floor_area_m2", "延床面積 延べ面積 延床面積m2 totalFloorArea", 0.01, 1e7, _SQUARE_METRES, unknown=(0, 9999)
        ),
        USE,
        BUSINESS,
        FIRE_RESISTANCE,
        BUILDING_CLASS,
        numbers("residents", "居住者数 居住人口 住民数", 0, 1e6, HEADS, unknown=(9999,)),
        numbers("day_occupants", "昼間人口", 0, 1e6, HEADS, unknown=(9999,)),
        numbers("households", "dwellings 世帯数 戸数 building:flats", 0, 1e5, quantity("世帯|戸"), unknown=(9999,)),
        numbers("value", "replacement_value 再調達価額 評価額", 0, 1e15, quantity("円|¥|\\$")),
        MUNICIPALITY,
    ),
    unique_shapes=True,
    needs_attributes=True,
    lists_assets=True,
    is_checked=True,
)

POINTS_OF_INTEREST = Schema(
    "points_of_interest",
    ("point", "polygon"),
    (replace(BUSINESS, aliases="業種 業態 category kind type use 種別 amenity shop tourism fclass"),),
    is_checked=True,
)
COMMERCIAL_AREAS = Schema("commercial_areas", ("polygon",), (), is_checked=True)
