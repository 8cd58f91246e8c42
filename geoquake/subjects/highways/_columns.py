"""The columns of highways."""

from dataclasses import replace

from geoquake.io._columns import values
from geoquake.io._columns.schema import categories, numbers
from geoquake.subjects.streets._columns import STREETS

# A highway has the columns of a street, and those of its cross-section and its traffic.
HIGHWAYS = replace(
    STREETS,
    name="highways",
    columns=(
        *STREETS.columns,
        numbers("roadway_width_m", "車道幅員 車道幅", 0.1, 200, values.length_m, (0, 9999)),
        numbers("sidewalk_width_m", "歩道幅員 歩道幅", 0, 50, values.length_m, (9999,)),
        numbers("median_width_m", "中央帯幅員 中央分離帯幅員", 0, 100, values.length_m, (9999,)),
        numbers("capacity", "交通容量", 0, 1e7, values.quantity("台")),
        numbers("traffic", "交通量", 0, 1e7, values.quantity("台")),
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
