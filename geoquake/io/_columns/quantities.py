"""The columns for what maps of the ground and of shaking hold."""

from geoquake.io._columns.schema import Column, categories, numbers
from geoquake.io._columns.values import length_m, quantity, share_or_flag
from geoquake.models.amplification import LANDFORMS

VS30 = numbers("vs30", "avs30 avs vs30_m_s vs30_ms svel 平均s波速度", 30, 4000, quantity("m/s"), (0, 9999))
AMPLIFICATION = numbers("amplification", "arv factor pgv_amplification 増幅率 地盤増幅率", 0.05, 30, unknown=(0, 9999))
PGA_AMPLIFICATION = numbers("pga_amplification", "ara", 0.05, 30, unknown=(0, 9999))
SOFT_GROUND = Column("soft_ground", "alluvium soft 沖積", share_or_flag, (0, 1), expected="Expected yes, no or 0 to 1.")
GROUNDWATER = numbers(
    "groundwater_depth_m",
    "groundwater water_table water_table_depth_m wtd 地下水位 孔内水位",
    0,
    3000,
    length_m,
    (9999,),
)
WETNESS = (
    GROUNDWATER,
    numbers("cti", "twi", -10, 60),
    numbers("precipitation_mm", "precipitation precip precip_mm 年降水量", 0, 30_000),
    numbers("water_distance_km", "dist_water_km", 0, 5000),
    numbers("coast_distance_km", "dist_coast_km", 0, 5000),
    numbers("river_distance_km", "dist_river_km", 0, 5000),
)

# In the order of `LANDFORMS`, which is that of their codes in J-SHIS, from 1.
_LANDFORMS_IN_JAPANESE = (
    "山地", "山麓地", "丘陵", "火山地", "火山山麓地", "火山性丘陵", "岩石台地", "砂礫質台地", "火山灰台地 ローム台地",
    "谷底低地", "扇状地", "自然堤防", "後背湿地", "旧河道・旧池沼 旧河道", "三角州・海岸低地 三角州", "砂州・砂礫州",
    "砂丘", "砂丘・砂州間低地 砂州・砂丘間低地", "干拓地", "埋立地", "磯・岩礁", "河原", "河道", "湖沼",
)  # fmt: skip
_LANDFORM_SPELLINGS = {
    name: f"{code} {japanese}"
    for code, (name, japanese) in enumerate(zip(LANDFORMS, _LANDFORMS_IN_JAPANESE, strict=True), start=1)
}
LANDFORM = categories(
    "landform", "jcode jname 微地形区分 微地形 地形区分", _LANDFORM_SPELLINGS | {"unknown": "0 9999 沿岸海域"}
)
MICROZONE = Column("microzone", "class zone 区分 地盤区分")
BASE_MAP = Column("base_map", "class zone 区分 液状化区分")
GROUND_TYPE = categories(
    "ground_type",
    "class 地盤種別 地盤区分 地盤",
    {
        "alluvial_plain": "沖積平地 沖積平野 沖積低地",
        "terrace": "段丘 台地",
        "valley": "谷 旧水部 谷・旧水部 谷底低地",
        "disturbed_hill": "改変山地 改変丘陵",
        "stiff": "良質地盤",
    },
)
SUSCEPTIBILITY = categories(
    "susceptibility",
    "class liquefaction_susceptibility",
    {"very_high": "vh 5", "high": "h 4", "moderate": "m 3", "low": "l 2", "very_low": "vl 1", "none": "n 0"},
)

MOTIONS = {
    column.name: column
    for column in (
        numbers("pgv_cms", "pgv 最大速度", 0, 1000, quantity("cm/s|kine")),
        numbers("pga_gal", "pga 最大加速度", 0, 6000, quantity("cm/s2|gal"), (9999,)),
        numbers("jma_intensity", "jma 計測震度", -3, 8, unknown=(9999,)),
        numbers("mmi", "", 1, 12, unknown=(0, 9999)),
    )
}


def quantity_named(name: str, classes: bool) -> Column:
    """geoquake's column of a name. For any other name, a column of free text if ``classes``, or else of any numbers."""
    of_numbers = (VS30, AMPLIFICATION, PGA_AMPLIFICATION, *WETNESS, *MOTIONS.values())
    of_classes = (LANDFORM, MICROZONE, BASE_MAP, GROUND_TYPE, SUSCEPTIBILITY)
    for column in (*of_numbers, *of_classes):
        if column.name == name:
            return column
    return Column(name) if classes else numbers(name, "", -1e30, 1e30)
