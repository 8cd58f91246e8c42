"""What is said of borehole logs in XML as they are read."""

from geoquake._notes import Message, Noun, declare_terms

# Every partition of a run on Dask reads all the logs.
LOG = Noun("log", "logs", "柱状図{}本", is_partitioned=False)
FILE = Noun("file", "files", "{}個のファイル", is_partitioned=False)

declare_terms({"unreadable": "読み取り不能", "not vertical": "鉛直でない"})

UNREADABLE_LOG = Message(
    "borehole_xml.unreadable_log",
    "A log could not be read, and is not assessed: {fault}",
    "読み取れず、評価していない柱状図があります：{fault}",
)
LOGS_WITH_REMARK = Message(
    "borehole_xml.logs_with_remark",
    "{file}, {logs}{first}: {remark}",
    "{file} の{logs}{first}：{remark}",
)
FIRST_LOG = Message("borehole_xml.first_log", " (first: {name})", "（最初は {name}）")
SOME_LOGS = Message("borehole_xml.some_logs", "{file} ({logs})", "{file}（{logs}）")
OTHER_XML = Message(
    "borehole_xml.other_xml",
    "{file}: XML that is no borehole log was passed over, in {files}.",
    "{file}：柱状図ではない XML（{files}）は読み飛ばしました。",
)


def _remark(english: str, japanese: str) -> str:
    """A sentence for a borehole's ``note`` column. A result holds it in English, so it is declared as a term."""
    declare_terms({english: japanese})
    return english


OTHER_UNIT = _remark(
    "Penetration is read in the unit that makes a whole drive 30 cm, which is not that of its version.",
    "貫入量は、版の規定とは異なりますが、本打ちが 30 cm になる単位で読みました。",
)
DRY_HOLE = _remark(
    "The hole is recorded as dry, which gives no water level.",
    "「水位無し」と記録されており、水位は得られません。",
)
UNDATED_ZERO_LEVEL = _remark(
    "A water level of 0 with no date is taken as a blank.",
    "測定日のない水位 0 は未記入とみなしました。",
)
LEVEL_BELOW_HOLE = _remark(
    "A water level below the end of the hole is taken as a blank.",
    "孔底より深い水位は未記入とみなしました。",
)
ONLY_ZERO_LEVEL = _remark(
    "The only water level is 0, and is taken as water at the surface, though it may stand for a blank.",
    "水位の記録は 0 のみで、地表面の水位としましたが、未記入の可能性があります。",
)
WATER_ABOVE_GROUND = _remark(
    "The water stands above the ground, and is taken as at it.",
    "水位が地表より高いため、地表面としました。",
)
CONFINED_WATER = _remark(
    "The latest water level is of confined or perched water, and is taken as the water table.",
    "最新の水位は被圧水または宙水のものですが、地下水位としました。",
)
STRATA_OUT_OF_ORDER = _remark(
    "A stratum has no depth, or does not end below the one before it. The rest are taken by depth.",
    "深度のない地層、または前の地層より深くない地層があります。残りは深度順に読みました。",
)
HOLE_LEANS = _remark(
    "The hole leans by up to 20 degrees, and lengths along it are taken as depths.",
    "孔の傾きは 20 度以内で、孔に沿った長さを深度としました。",
)
ANGLE_FROM_HORIZONTAL = _remark(
    "The hole's angle is 90 degrees, which is horizontal, but it has N values and is taken as vertical.",
    "角度は 90 度（水平）ですが、N 値があるため鉛直としました。",
)
OTHER_VERSION = _remark(
    "The version is not from 2 to 4, and is read by the elements that it shares with those.",
    "版が 2〜4 ではないため、それらと共通の要素で読みました。",
)
