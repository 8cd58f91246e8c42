"""The columns that several layers or formats share, under their standard Japanese and OpenStreetMap names."""

import re
from dataclasses import replace

from geoquake.io._columns.schema import Column, categories, numbers
from geoquake.io._columns.values import category, least, municipality, quantity, storeys, year

# Each structure with its other spellings. The numbers are PLATEAU's buildingStructureType codes.
STRUCTURES = {
    "wood": "w w造 wooden timber timber_framing 木 木造 木造・土蔵造 土蔵造 防火木造 601",
    "rc": "rc造 src src造 concrete reinforced_concrete 鉄筋コンクリート 鉄筋コンクリート造 鉄骨鉄筋コンクリート造 "
    "鉄骨鉄筋コンクリート 鉄筋 602 603",
    "steel": "s s造 steel_frame 鉄骨 鉄骨造 重量鉄骨造 604",
    "light_steel": "ls lgs ls造 light_gauge_steel 軽量鉄骨 軽量鉄骨造 605",
    "non_wood": "nw non_wooden 非木造 cb cb造 brick masonry stone コンクリートブロック造 ブロック造 レンガ造 "
    "れんが造 石造 "
    "レンガ造・コンクリートブロック造・石造 606 610",
    "unknown": "9999 611",
}

_structure_word = category(STRUCTURES)


def _structure(text: str) -> str | None:
    """A structure from its name, or from the land registry's description, which goes on to the roof and the storeys.

    >>> _structure("木造瓦葺2階建"), _structure("鉄筋コンクリート造陸屋根5階建")
    ('wood', 'rc')
    """
    registered = re.fullmatch("([^造]+造)[^造]*(?:葺き?|[ふぶ]き|屋根|建て?)", text)
    return _structure_word(registered[1] if registered else text)


STRUCTURE = replace(
    categories(
        "structure",
        "構造 構造種別 建物構造 主体構造 buildingStructureType structure_type building:structure",
        STRUCTURES,
    ),
    parse=_structure,
)
STOREYS = numbers(
    "storeys",
    "地上階数 storeysAboveGround stories floors levels 階数 building:levels num_floors",
    0.5,
    200,
    least(storeys),
    unknown=(-1, 0, 999, 9999),
)
YEAR_BUILT = numbers(
    "year_built",
    "built construction_year 建築年 建築年次 建築年月 建築年月日 建設年 竣工年 yearOfConstruction start_date",
    600,
    2100,
    year,
    unknown=(0, 1, 9999),
)
MUNICIPALITY = Column(
    "municipality",
    "municipality_code city_code 市区町村コード 区市町村コード 全国地方公共団体コード 行政区域コード",
    municipality,
)
ZONE_ID = Column("zone_id", "KEY_CODE 町丁目コード 町丁字コード 地域コード zone_code zone code id")
# Parsers of a number of people and of households, which may be followed by its counter word.
HEADS = quantity("人")
HOUSEHOLDS = quantity("世帯")
_MOST_PEOPLE = 2e9
_AGES = (
    numbers("age_0_14", "総数15歳未満 15歳未満 年少人口 0～14歳人口総数", 0, _MOST_PEOPLE, HEADS),
    numbers("age_15_64", "総数15～64歳 15～64歳 生産年齢人口 15～64歳人口総数", 0, _MOST_PEOPLE, HEADS),
    numbers("age_65_plus", "総数65歳以上 65歳以上 老年人口 65歳以上人口総数", 0, _MOST_PEOPLE, HEADS),
    numbers("age_75_plus", "総数75歳以上 75歳以上 75歳以上人口総数", 0, _MOST_PEOPLE, HEADS),
)
PEOPLE = (
    numbers("population", "JINKO 人口 総人口 人口総数 夜間人口 pop 総数、年齢「不詳」含む", 0, _MOST_PEOPLE, HEADS),
    numbers("day_population", "昼間人口", 0, _MOST_PEOPLE, HEADS),
    numbers("households", "SETAI 世帯数 世帯 世帯総数", 0, _MOST_PEOPLE, HOUSEHOLDS),
    *_AGES,
)
FLOOR_BANDS = ("households_floors_1_2", "households_floors_3_5", "households_floors_6_plus")
AGE_GROUPS = tuple(column.name for column in _AGES)

# Geofabrik's shapefiles write B for both ways, F for as drawn and T for against.
GEOFABRIK_DIRECTIONS = {"f": "yes", "t": "-1"}
# The limits of a feature's level above or below the ground, as in OpenStreetMap's tag "layer".
LEVELS = (-20, 20)
