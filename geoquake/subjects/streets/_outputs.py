"""The layers and figures of streets, evacuation and field reports."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import BLACK, GREEN, SAFE_TO_DANGEROUS, Graded, Look, Map, Mark, Panel, Special
from geoquake.subjects._core.outputs import LayerSpec, Quantity

REPORTED = (
    Special(Words("reported open", "通行可の報告"), GREEN, "reported", ("open",)),
    Special(Words("reported closed", "通行不可の報告"), "#c51bc7", "reported", ("closed",)),
)
"""The classes of the links and bridges that a field report is about."""
_TOO_NARROW = Special(
    Words("too narrow to begin with", "もともと幅員不足"), BLACK, "too_narrow", (True,), on=("p_blocked", "p_passable")
)
_NO_WAY_OUT = Special(
    Words("no way out to begin with", "もともと経路なし"),
    BLACK,
    "access",
    ("too_narrow", "disconnected"),
    on=("p_reach*",),
)
_DESTINATION = Special(Words("destination", "避難先"), GREEN, "is_destination", (True,), on=("p_reach*",))

STREET_LAYER = LayerSpec(
    "streets",
    "p_blocked",
    compared=True,
    ids=("link_id",),
    look=Look(level=35, frames=3, special=(_TOO_NARROW, *REPORTED)),
)
CROSSING_LAYER = LayerSpec(
    "crossings",
    "p_reach_shortest",
    compared=True,
    look=Look(level=70, visible="never", point_mm=1.6, backdrop="streets", special=(_NO_WAY_OUT, _DESTINATION)),
)
_SURROUNDED = Special(
    Words("site surrounded by fire", "火災に囲まれる避難場所"), "#c51bc7", "surrounded", (True,), on=("status",)
)
_MAPS_OF_FIRE = ("hour", "p_burn", "burn_time_h", "p_closed_by_fire", "p_surrounded")
_MAPS_OF_EVACUATION = ("p_passable", "p_reach*", "evacuation_difficulty")
_SURROUNDED_MARK = Mark(
    _SURROUNDED.label, "cross", _SURROUNDED.colour, on=_MAPS_OF_FIRE + _MAPS_OF_EVACUATION, where="surrounded"
)
SITE_LAYER = LayerSpec(
    "sites",
    "status",
    look=Look(Panel.NONE, level=85, backdrop="streets", special=(_SURROUNDED,), mark=_SURROUNDED_MARK),
)
REPORT_LAYER = LayerSpec("reports", "state", look=Look(Panel.NONE, level=90, backdrop="streets"))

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
    in_explorer=True,
)
CLOSED_BY_FIRE = Quantity(
    "closed_by_fire_km", "km", Words("Streets closed by fire at hour {hour:g}", "{hour:g} 時間後に火災で通れない道路")
)
CROSSINGS = Quantity("crossings", "crossings", Words("Crossings", "交差点数"), counts=True)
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
    in_zone_table=True,
    ranks_zones=3,
    maps=(Map("zones", Panel.IF_ROOM),),
)
DIFFICULTY_BEFORE = Quantity(
    "evacuation_difficulty_before", "share", Words("The same before any earthquake", "地震前の避難困難率")
)
SITES_JOINED = Quantity(
    "sites_joined", "sites", Words("Evacuation sites joined to the streets", "道路につないだ避難場所"), counts=True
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
REPORTS = Quantity("reports", "reports", Words("Field reports in force", "有効な現地報告"), counts=True)

_GETTING_THROUGH = Graded((0.25, 0.5, 0.75, 0.9, 0.95), SAFE_TO_DANGEROUS, percent=True, low_is_worse=True)
P_BLOCKED = Quantity("p_blocked", title=Words("Probability of blockage by debris", "がれきによる道路閉塞確率"))
P_CLOSED_BY_FIRE = Quantity(
    "p_closed_by_fire",
    title=Words("Probability of closure by fire", "火災で通れない確率"),
    maps=(Map("streets", Panel.IF_ROOM),),
)
P_PASSABLE = Quantity(
    "p_passable", title=Words("Probability of being passable", "通行できる確率"), scale=_GETTING_THROUGH
)
P_PASSABLE_ESTIMATE = Quantity("p_passable_estimate", scale=_GETTING_THROUGH)
P_REACH_SHORTEST = Quantity(
    "p_reach_shortest",
    title=Words("Probability of getting out, shortest route", "避難できる確率（最短経路）"),
    scale=_GETTING_THROUGH,
)
P_REACH_BEST = Quantity(
    "p_reach_best",
    title=Words("Probability of getting out, best route", "避難できる確率（最も確実な経路）"),
    scale=_GETTING_THROUGH,
)
P_REACH_ANY = Quantity(
    "p_reach_any",
    title=Words("Probability of getting out, any route", "避難できる確率（いずれかの経路）"),
    scale=_GETTING_THROUGH,
)
P_REACH_ANY_ON_FOOT = Quantity("p_reach_any_on_foot", scale=_GETTING_THROUGH)
