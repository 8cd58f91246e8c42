"""The layers and figures of streets, evacuation and field reports."""

from geoquake._notes import Words
from geoquake.subjects._core.outputs import LayerSpec, Quantity

STREET_LAYER = LayerSpec("streets", "p_blocked", compared=True, ids=("link_id",))
CROSSING_LAYER = LayerSpec("crossings", "p_reach_shortest", compared=True)
SITE_LAYER = LayerSpec("sites", "status")
REPORT_LAYER = LayerSpec("reports", "state")

LENGTH = Quantity("streets_km", "km", Words("Streets", "道路延長"))
NOT_ASSESSED = Quantity(
    "streets_not_assessed_km", "km", Words("Streets not assessed for debris", "閉塞を評価していない道路")
)
TOO_NARROW = Quantity(
    "too_narrow_km", "km", Words("Streets under {width_m:g} m to begin with", "もともと幅員不足の道路")
)
BLOCKED = Quantity(
    "blocked_km",
    "km",
    Words("Other streets blocked by debris", "がれきで閉塞する道路"),
    alone=Words("Streets blocked by debris", "がれきで閉塞する道路"),
    drawn=True,
    headline=True,
)
CROSSINGS = Quantity("crossings", "crossings", Words("Crossings", "交差点数"))
CROSSINGS_NOT_ASSESSED = Quantity(
    "crossings_not_assessed", "crossings", Words("Crossings not assessed", "評価していない交差点")
)
CROSSINGS_AT_EDGE = Quantity(
    "crossings_at_edge", "crossings", Words("Crossings at the edge of the data", "データの端にある交差点")
)
DIFFICULTY = Quantity(
    "evacuation_difficulty",
    "share",
    Words("Evacuation difficulty, {route} route", "避難困難率"),
    title=Words("Evacuation difficulty", "避難困難率"),
    always_in=("zones",),
    compared=True,
    headline=True,
)
DIFFICULTY_BEFORE = Quantity(
    "evacuation_difficulty_before", "share", Words("The same before any earthquake", "地震前の避難困難率")
)
SITES_JOINED = Quantity(
    "sites_joined", "sites", Words("Evacuation sites joined to the streets", "道路につないだ避難場所")
)
CUT_OFF = Quantity(
    "residents_cut_off",
    "people",
    Words("Residents cut off from fire engines", "消防車が到達できない居住者"),
    drawn=True,
    compared=True,
    headline=True,
)
CUT_OFF_ON_FOOT = Quantity(
    "residents_cut_off_on_foot", "people", Words("Residents cut off on foot", "徒歩でも避難できない居住者"), drawn=True
)
CUT_OFF_BEFORE = Quantity(
    "residents_cut_off_before",
    "people",
    Words("Residents cut off from fire engines before any earthquake", "地震前から消防車が到達できない居住者"),
)
BEYOND_STREETS = Quantity(
    "residents_beyond_streets",
    "people",
    Words("Residents beyond the streets that were assessed", "評価した道路から離れた居住者"),
)
REPORTS = Quantity("reports", "reports", Words("Field reports in force", "有効な現地報告"))
