"""The layers and figures of fire."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Advance, Course, Graded, Look, Map, Mark, Panel, Special
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects.fire._sums import out_of_reach, p_fire

CLUSTERS = LayerSpec("clusters", "p_burn", look=Look(Panel.NONE, level=15, visible="never"))

_HOURS = (1, 2, 4, 8, 12, 24)
# From the earliest hours to the latest.
_REDS = ("#67001f", "#b10026", "#e31a1c", "#fc6a32", "#fea546", "#fed976", "#fff3b0")
_BLUES = ("#2d3184", "#3f5aa9", "#5a85c2", "#82add6", "#abcde6", "#cfe3f2", "#e6f0f8")
_EARLY_IS_WORSE = Graded(_HOURS, _REDS[::-1], low_is_worse=True)
_NEEDS_SPREAD = 'It needs buildings with footprints and [fire] method = "spread".'

FIRE_HOURS = LayerSpec(
    "fire_hours",
    course=Course(Words("Burned buildings against time", "焼失棟数の推移"), "hour", ("burned",)),
    if_absent=_NEEDS_SPREAD,
)
_KNOWN_FIRE = Mark(
    Words("known fire", "出火点"), "star", "#ffffff", on=("hour", "p_burn", "burn_time_h", "p_closed_by_fire")
)
IGNITIONS = LayerSpec(
    "ignitions",
    "hour",
    look=Look(Panel.NONE, level=80, point_mm=5, backdrop="streets", mark=_KNOWN_FIRE),
    if_absent="It needs [fire] ignitions.",
)
_SPREAD = Advance(
    Words("Where fire has got to, by hour and chance", "時間別・確率別の延焼範囲"),
    time="hour",
    chance="p_at_least",
    ends=_HOURS,
    by_time=Words("by hour {time:g}", "{time:g} 時間後まで"),
    colours=((0.1, _BLUES), (0.5, _REDS)),
    course=FIRE_HOURS.name,
    origins=IGNITIONS.name,
    close_ups=("burn_time_h", "p_closed_by_fire"),
)
FIRE_OUTLINES = LayerSpec(
    "fire_outlines",
    "hour",
    look=Look(Panel.FIRST, level=25, backdrop="buildings", advance=_SPREAD),
    if_absent=(
        "Outlines need some building with a chance of burning of 10 % or more, as known fires in [fire] ignitions "
        "give. A published result has none."
    ),
)

HOUR = Quantity("hour", title=Words("Hours after the earthquake", "地震後の経過時間（時間）"), scale=_EARLY_IS_WORSE)
P_AT_LEAST = Quantity("p_at_least", title=Words("Least probability of burning within it", "範囲内の焼失確率の下限"))

P_BURN = Quantity(
    "p_burn",
    title=Words("Probability of burning", "焼失確率"),
    always_in=("buildings",),
    maps=(Map("buildings", Panel.EARLY),),
)
OUTBREAKS = Quantity("outbreaks", "fires", Words("Fires", "出火件数"), adds_up=("p_outbreak",), counts=True)
BY_STOVES = Quantity(
    "outbreaks_stoves",
    "fires",
    Words("Of those, from stoves and other flames", "うち火気器具などから"),
    alone=Words("Fires from stoves and other flames", "火気器具などからの出火件数"),
    adds_up=("p_outbreak_stoves",),
    counts=True,
)
BY_ELECTRICITY = Quantity(
    "outbreaks_electricity",
    "fires",
    Words("Of those, from electricity", "うち電気から"),
    alone=Words("Fires from electricity", "電気からの出火件数"),
    adds_up=("p_outbreak_electricity",),
    counts=True,
)
BY_COLLAPSE = Quantity(
    "outbreaks_collapse",
    "fires",
    Words("Of those, in collapsed buildings", "うち全壊した建物から"),
    alone=Words("Fires in collapsed buildings", "全壊した建物からの出火件数"),
    adds_up=("p_outbreak_collapse",),
    counts=True,
)
UNREACHED = Quantity(
    "outbreaks_unreached",
    "fires",
    Words("Fires that no engine can reach", "消防車が到達できない件数"),
    adds_up=("p_outbreak", "p_engine_reaches"),
    combine=out_of_reach,
    counts=True,
)
PUT_OUT = Quantity(
    "outbreaks_put_out",
    "fires",
    Words("Fires that brigades put out", "消防が消し止める件数"),
    adds_up=("p_outbreak_put_out",),
    counts=True,
)
BURNED = Quantity(
    "burned",
    "buildings",
    Words("Burned", "焼失棟数"),
    adds_up=("p_burn",),
    always_in=("zones",),
    drawn=True,
    yearly=Words("Buildings burned a year", "年平均の焼失棟数"),
    compared=True,
    headline=True,
    title=Words("Burned buildings", "焼失棟数"),
    in_explorer=True,
    in_zone_table=True,
)
BURNED_IN_CALM = Quantity("burned_in_calm", "buildings", Words("Burned in calm", "焼失棟数（無風）"), headline=True)
BURNED_IN_WIND = Quantity(
    "burned_in_wind",
    "buildings",
    Words("Burned in a wind of 8 m/s", "焼失棟数（風速 8 m/s）"),
    headline=True,
    in_explorer=True,
)
BURNED_IF_BARE = Quantity(
    "burned_if_bare_wood",
    "buildings",
    Words("Burned, if wood of unknown class is bare", "焼失棟数（耐火性能が不明な木造を裸木造とした場合）"),
    headline=True,
)
DESTROYED = Quantity(
    "destroyed",
    "buildings",
    Words("Collapsed or burned, counted once", "全壊・焼失棟数（重複を除く）"),
    adds_up=("p_destroyed",),
    compared=True,
)
P_FIRE = Quantity("p_fire", title=Words("Probability that any building burns", "焼失する建物がある確率"), derive=p_fire)
P_OUTBREAK = Quantity("p_outbreak", title=Words("Probability that a fire starts", "出火確率"))
P_DESTROYED = Quantity("p_destroyed", title=Words("Probability of collapse or burning", "全壊または焼失の確率"))
BURN_TIME = Quantity(
    "burn_time_h",
    title=Words("Hour at which it catches, if it does", "着火までの時間（焼失する場合）"),
    scale=_EARLY_IS_WORSE,
    special=(
        # Nearly any building can have a fire of its own at hour 0, which would paint a safe town in the worst class.
        Special(Words("chance under 1 %", "焼失確率 1 % 未満"), "#91bfdb", "p_burn", below=0.01),
        Special(Words("does not burn", "焼失しない"), "#d0e1f2", "p_burn", (0.0,)),
    ),
    maps=(Map("buildings", Panel.NONE),),
)
P_ENGINE_REACHES = Quantity(
    "p_engine_reaches", title=Words("Probability that a fire engine gets there", "消防車が到達できる確率")
)
P_SURROUNDED = Quantity(
    "p_surrounded",
    title=Words("Probability that fire surrounds it", "火災に囲まれる確率"),
    maps=(Map("sites", Panel.NONE),),
)
SITES_SURROUNDED = Quantity(
    "sites_surrounded",
    "sites",
    Words("Sites that fire surrounds by hour {hour:g}", "{hour:g} 時間後までに火災に囲まれる避難場所"),
    counts=True,
)
