"""The columns of each layer, under their standard Japanese and OpenStreetMap names."""

import re
from dataclasses import replace

from geoquake.io import _uses, _values
from geoquake.io._pipe_schema import FITTINGS, PIPES
from geoquake.io._schema import Column, Schema, categories, flags, numbers

# The numbers are PLATEAU's buildingStructureType codes.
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

_structure_word = _values.category(STRUCTURES)


def _structure(text: str) -> str | None:
    """The land registry writes the roof and the storeys after the one structure.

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
    _values.least(_values.storeys),
    unknown=(-1, 0, 999, 9999),
)
YEAR_BUILT = numbers(
    "year_built",
    "built construction_year 建築年 建築年次 建築年月 建築年月日 建設年 竣工年 yearOfConstruction start_date",
    600,
    2100,
    _values.year,
    unknown=(0, 1, 9999),
)
MUNICIPALITY = Column(
    "municipality",
    "municipality_code city_code 市区町村コード 区市町村コード 全国地方公共団体コード 行政区域コード",
    _values.municipality,
)
ZONE_ID = Column("zone_id", "KEY_CODE 町丁目コード 町丁字コード 地域コード zone_code zone code id")
_HEADS, _HOUSEHOLDS = _values.quantity("人"), _values.quantity("世帯")
PEOPLE = (
    numbers("population", "JINKO 人口 総人口 人口総数 夜間人口 pop 総数、年齢「不詳」含む", 0, 2e9, _HEADS),
    numbers("day_population", "昼間人口", 0, 2e9, _HEADS),
    numbers("households", "SETAI 世帯数 世帯 世帯総数", 0, 2e9, _HOUSEHOLDS),
    numbers("age_0_14", "総数15歳未満 15歳未満 年少人口 0～14歳人口総数", 0, 2e9, _HEADS),
    numbers("age_15_64", "総数15～64歳 15～64歳 生産年齢人口 15～64歳人口総数", 0, 2e9, _HEADS),
    numbers("age_65_plus", "総数65歳以上 65歳以上 老年人口 65歳以上人口総数", 0, 2e9, _HEADS),
    numbers("age_75_plus", "総数75歳以上 75歳以上 75歳以上人口総数", 0, 2e9, _HEADS),
)
FLOOR_BANDS = ("households_floors_1_2", "households_floors_3_5", "households_floors_6_plus")
AGE_GROUPS = tuple(column.name for column in PEOPLE[3:])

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
            _values.length_m,
            (-1, 0, 9999),
        ),
        YEAR_BUILT,
        numbers("footprint_m2", "建築面積 建築面積m2", 0.01, 1e7, _values.quantity("m2|平米"), (0, 9999)),
        numbers(
            "floor_area_m2",
            "延床面積 延べ面積 延床面積m2 totalFloorArea",
            0.01,
            1e7,
            _values.quantity("m2|平米"),
            (0, 9999),
        ),
        _uses.USE,
        _uses.BUSINESS,
        _uses.FIRE_RESISTANCE,
        _uses.BUILDING_CLASS,
        numbers("residents", "居住者数 居住人口 住民数", 0, 1e6, _HEADS, (9999,)),
        numbers("day_occupants", "昼間人口", 0, 1e6, _HEADS, (9999,)),
        numbers("households", "dwellings 世帯数 戸数 building:flats", 0, 1e5, _values.quantity("世帯|戸"), (9999,)),
        numbers("value", "replacement_value 再調達価額 評価額", 0, 1e15, _values.quantity("円|¥|\\$")),
        MUNICIPALITY,
    ),
    unique_shapes=True,
)

ZONES = Schema(
    "zones",
    ("polygon",),
    (
        ZONE_ID,
        Column("name", "MOJI S_NAME 町丁目名 町丁目 名称 zone_name"),
        *PEOPLE,
        *(numbers(name, "", 0, 2e9, _HOUSEHOLDS) for name in FLOOR_BANDS),
        numbers("area_m2", "", 0, 1e13, _values.quantity("m2|平米"), (0,)),
        numbers("customers", "給水件数 給水戸数", 0, 2e9, _values.quantity("件|戸")),
        MUNICIPALITY,
    ),
)

# A zone that has to hold no building, street or pipe can be a point.
ZONES_OR_POINTS = replace(ZONES, shapes=("polygon", "point"))

WIDTH = numbers(
    "width_m",
    "width 幅員 幅員m 道路幅員 est_width yh:WIDTH 幅員区分 rnkWidth vt_rnkwidth",
    0.1,
    300,
    _values.least(_values.length_m),
    unknown=(0, 999, 9999),
)

# Geofabrik's shapefiles write B for both ways, F for as drawn and T for against.
GEOFABRIK_DIRECTIONS = {"f": "yes", "t": "-1"}
LEVELS = (-20, 20)
# OpenStreetMap names the kind of structure in place of yes.
_BRIDGES = (
    "bridge viaduct aqueduct boardwalk cantilever covered movable trestle low_water_crossing simple_brunnel "
    "suspension swing 橋 橋梁 高架 高架橋 橋・高架"
)
_TUNNELS = "tunnel culvert flooded avalanche_protector passage covered トンネル 隧道 地下道 アンダーパス"

STREETS = Schema(
    "streets",
    ("line", "polygon"),
    (
        WIDTH,
        Column("road_class", "highway fclass", _values.words),
        numbers("lanes", "車線数", 0.5, 30, _values.least(_values.quantity("車線")), unknown=(0, 9999)),
        Column(
            "oneway",
            "一方通行",
            _values.direction,
            (-1, 1),
            expected="Expected yes, no, or -1 for one-way against the line's direction.",
            dialects={"b": GEOFABRIK_DIRECTIONS},
        ),
        flags("bridge", "橋梁 高架", _values.flag_or(_BRIDGES, "平面 一般部 通常部", "橋")),
        flags("tunnel", "トンネル", _values.flag_or(_TUNNELS, "building_passage 平面 一般部 通常部", "トンネル|隧道")),
        Column(
            "road_level",
            "layer level 階層順 lvOrder vt_lvorder",
            _values.least(_values.number),
            LEVELS,
            expected="Expected a whole number.",
            lenient=True,
        ),
    ),
    unique_shapes=True,
)

HIGHWAYS = replace(
    STREETS,
    name="highways",
    columns=(
        *STREETS.columns,
        numbers("roadway_width_m", "車道幅員 車道幅", 0.1, 200, _values.length_m, (0, 9999)),
        numbers("sidewalk_width_m", "歩道幅員 歩道幅", 0, 50, _values.length_m, (9999,)),
        numbers("median_width_m", "中央帯幅員 中央分離帯幅員", 0, 100, _values.length_m, (9999,)),
        numbers("capacity", "交通容量", 0, 1e7, _values.quantity("台")),
        numbers("traffic", "交通量", 0, 1e7, _values.quantity("台")),
        numbers("footbridges", "歩道橋 歩道橋数 横断歩道橋", 0, 100),
        categories(
            "section",
            "道路構造 構造区分",
            {
                "at_grade": "ground 平面 平面部 土工",
                "viaduct": "elevated bridge 高架 高架橋 橋梁",
                "overpass": "flyover オーバーパス 陸橋 跨道橋 跨線橋",
                "underpass": "アンダーパス",
                "tunnel": "トンネル",
            },
        ),
    ),
)

BRIDGES = Schema(
    "bridges",
    ("point", "line", "polygon"),
    (
        Column("bridge_id", "橋梁番号 橋梁コード id code"),
        Column("name", "橋梁名 橋名 名称"),
        replace(YEAR_BUILT, aliases=f"架設年 架設年次 架設年度 {YEAR_BUILT.aliases}"),
        replace(YEAR_BUILT, name="design_year", aliases="適用示方書 示方書年 耐震補強年"),
        categories(
            "kind", "橋梁種別", {"road": "道路橋", "footbridge": "pedestrian 歩道橋 横断歩道橋", "railway": "鉄道橋"}
        ),
        numbers("median_pgv_cms", "", 1, 10_000),
        numbers("median_pga_gal", "", 10, 100_000),
        numbers("beta", "", 0.01, 3),
    ),
)

SITES = Schema(
    "sites",
    ("point", "polygon"),
    (
        Column("name", "施設名 施設・場所名 名称 避難場所名 P20_002"),
        flags("for_earthquake", "地震 災害種別_地震 assembly_point:earthquake"),
        flags("for_fire", "大規模な火事 災害種別_大規模な火事 assembly_point:fire"),
    ),
)

POINTS_OF_INTEREST = Schema(
    "points_of_interest",
    ("point", "polygon"),
    (replace(_uses.BUSINESS, aliases="業種 業態 category kind type use 種別 amenity shop tourism fclass"),),
)
COMMERCIAL_AREAS = Schema("commercial_areas", ("polygon",), ())

SCHEMAS = {
    schema.name: schema
    for schema in (
        BUILDINGS,
        ZONES_OR_POINTS,
        STREETS,
        HIGHWAYS,
        BRIDGES,
        PIPES,
        *FITTINGS,
        SITES,
        POINTS_OF_INTEREST,
        COMMERCIAL_AREAS,
    )
}
