"""The columns of streets, bridges and evacuation sites."""

from dataclasses import replace

from geoquake.io._columns import values
from geoquake.io._columns.common import GEOFABRIK_DIRECTIONS, LEVELS, YEAR_BUILT
from geoquake.io._columns.schema import Column, Schema, categories, flags, numbers

WIDTH = numbers(
    "width_m",
    "width 幅員 幅員m 道路幅員 est_width yh:WIDTH 幅員区分 rnkWidth vt_rnkwidth",
    0.1,
    300,
    values.least(values.length_m),
    unknown=(0, 999, 9999),
)

# OpenStreetMap names the kind of structure in place of yes.
_BRIDGE_WORDS = (
    "bridge viaduct aqueduct boardwalk cantilever covered movable trestle low_water_crossing simple_brunnel "
    "suspension swing 橋 橋梁 高架 高架橋 橋・高架"
)
_TUNNEL_WORDS = "tunnel culvert flooded avalanche_protector passage covered トンネル 隧道 地下道 アンダーパス"

STREETS = Schema(
    "streets",
    ("line", "polygon"),
    (
        WIDTH,
        Column("road_class", "highway fclass", values.words),
        numbers("lanes", "車線数", 0.5, 30, values.least(values.quantity("車線")), unknown=(0, 9999)),
        Column(
            "oneway",
            "一方通行",
            values.direction,
            (-1, 1),
            expected="Expected yes, no, or -1 for one-way against the line's direction.",
            dialects={"b": GEOFABRIK_DIRECTIONS},
        ),
        flags("bridge", "橋梁 高架", values.flag_or(_BRIDGE_WORDS, "平面 一般部 通常部", "橋")),
        flags(
            "tunnel", "トンネル", values.flag_or(_TUNNEL_WORDS, "building_passage 平面 一般部 通常部", "トンネル|隧道")
        ),
        Column(
            "road_level",
            "layer level 階層順 lvOrder vt_lvorder",
            values.least(values.number),
            LEVELS,
            expected="Expected a whole number.",
            lenient=True,
        ),
    ),
    unique_shapes=True,
    needs_attributes=True,
    lists_assets=True,
    is_checked=True,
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
        # A bridge's own lognormal fragility curve, for major damage.
        numbers("median_pgv_cms", "", 1, 10_000),
        numbers("median_pga_gal", "", 10, 100_000),
        numbers("beta", "", 0.01, 3),
    ),
    needs_attributes=True,
    lists_assets=True,
    is_checked=True,
)

SITES = Schema(
    "sites",
    ("point", "polygon"),
    (
        Column("name", "施設名 施設・場所名 名称 避難場所名 P20_002"),
        flags("for_earthquake", "地震 災害種別_地震 assembly_point:earthquake"),
        flags("for_fire", "大規模な火事 災害種別_大規模な火事 assembly_point:fire"),
    ),
    lists_assets=True,
    is_checked=True,
)
