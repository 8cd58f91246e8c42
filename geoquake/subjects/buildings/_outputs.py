"""The layers and figures of the buildings."""

import numpy as np

from geoquake._arrays import FloatArray
from geoquake._notes import Words
from geoquake.subjects._core.looks import Look, Panel
from geoquake.subjects._core.outputs import Gap, LayerSpec, Quantity
from geoquake.subjects.buildings import _messages as messages

BUILDING_LAYER = LayerSpec(
    "buildings", "p_collapse", compared=True, ids=("building_id", "gml_id"), look=Look(Panel.EARLY, level=20, frames=1)
)
COUNT_TABLE = LayerSpec("building_counts")


def _homes_half_collapsed(p_half_or_worse: FloatArray, p_collapse: FloatArray, homes: FloatArray) -> FloatArray:
    return (p_half_or_worse - p_collapse) * homes


BUILDINGS = Quantity(
    "buildings",
    "buildings",
    Words("Buildings", "建物棟数"),
    always_in=("zones",),
    headline=True,
    in_zone_table=True,
    counts=True,
)
NOT_ASSESSED = Quantity(
    "buildings_not_assessed",
    "buildings",
    Words("Buildings not assessed, and in no total", "評価しておらず合計に含まない建物"),
)
LIQUEFACTION_NOT_ASSESSED = Quantity(
    "buildings_liquefaction_not_assessed",
    "buildings",
    Words("Buildings not assessed for liquefaction", "液状化を評価していない建物"),
)
HOMES = Quantity(
    "homes", "buildings", Words("Homes", "住家の棟数"), adds_up=("homes",), title=Words("Homes", "住家の棟数")
)
COLLAPSED = Quantity(
    "collapsed",
    "buildings",
    Words("Totally collapsed", "全壊棟数"),
    adds_up=("p_collapse",),
    always_in=("zones",),
    drawn=True,
    yearly=Words("Total collapses a year", "年平均の全壊棟数"),
    compared=True,
    headline=True,
    title=Words("Totally collapsed buildings", "全壊棟数"),
    in_explorer=True,
    in_zone_table=True,
    ranks_zones=2,
)
COLLAPSED_BY_LIQUEFACTION = Quantity(
    "collapsed_liquefaction",
    "buildings",
    Words("Of those, by liquefaction alone", "うち液状化のみによるもの"),
    adds_up=("p_collapse_liquefaction",),
    gap=Gap(LIQUEFACTION_NOT_ASSESSED, messages.LIQUEFACTION_UNKNOWN),
)
HALF_COLLAPSED = Quantity(
    "half_collapsed",
    "buildings",
    Words("Half collapsed", "半壊棟数"),
    adds_up=("p_half_or_worse", "p_collapse"),
    combine=np.subtract,
    always_in=("zones",),
    drawn=True,
    compared=True,
    headline=True,
    title=Words("Half-collapsed buildings", "半壊棟数"),
)
HOMES_COLLAPSED = Quantity(
    "homes_collapsed",
    "buildings",
    Words("Homes totally collapsed", "住家の全壊棟数"),
    adds_up=("p_collapse", "homes"),
    combine=np.multiply,
    compared=True,
    title=Words("Totally collapsed homes", "住家の全壊棟数"),
)
HOMES_HALF_COLLAPSED = Quantity(
    "homes_half_collapsed",
    "buildings",
    Words("Homes half collapsed", "住家の半壊棟数"),
    adds_up=("p_half_or_worse", "p_collapse", "homes"),
    combine=_homes_half_collapsed,
    compared=True,
    title=Words("Half-collapsed homes", "住家の半壊棟数"),
)
COLLAPSED_OFFICIAL = Quantity(
    "collapsed_official",
    "buildings",
    Words("Totally collapsed, by the official method", "全壊棟数（内閣府の手法）"),
    adds_up=("p_collapse_official",),
    headline=True,
    title=Words("Totally collapsed buildings, by the official method", "全壊棟数（内閣府の手法）"),
)
COLLAPSED_BEST_ESTIMATE = Quantity(
    "collapsed_best_estimate",
    "buildings",
    Words("Totally collapsed, by the best estimate", "全壊棟数（最良推定）"),
    adds_up=("p_collapse_best_estimate",),
    headline=True,
    title=Words("Totally collapsed buildings, by the best estimate", "全壊棟数（最良推定）"),
)
COLLAPSED_ON_FIRM_GROUND = Quantity(
    "collapsed_on_vs30_400",
    "buildings",
    Words("Totally collapsed if Vs30 were 400 m/s", "Vs30 が 400 m/s の場合の全壊棟数"),
)
OUTSIDE_ZONES = Quantity(
    "buildings_outside_zones", "buildings", Words("Buildings outside every zone", "どの地区にも入らない建物")
)
IN_MARGIN = Quantity(
    "buildings_in_margin",
    "buildings",
    Words("Buildings in the margin, and in no total", "周辺部にあり合計に含まない建物"),
)
COLLAPSED_OUTSIDE_ZONES = Quantity(
    "collapsed_outside_zones", "buildings", Words("Totally collapsed, of those", "そのうち全壊")
)

P_COLLAPSE = Quantity("p_collapse", title=Words("Probability of total collapse", "全壊確率"))
P_HALF_OR_WORSE = Quantity("p_half_or_worse", title=Words("Probability of half collapse or worse", "半壊以上の確率"))
P_FALL_DOWN = Quantity("p_fall_down", title=Words("Probability of falling down", "倒壊確率"))
P_FURNITURE_FALLS = Quantity("p_furniture_falls", title=Words("Probability that furniture falls", "家具の転倒確率"))
P_COLLAPSE_OFFICIAL = Quantity(
    "p_collapse_official",
    title=Words("Probability of total collapse, by the official method", "全壊確率（内閣府の手法）"),
)
P_COLLAPSE_BEST_ESTIMATE = Quantity(
    "p_collapse_best_estimate",
    title=Words("Probability of total collapse, by the best estimate", "全壊確率（最良推定）"),
)
