"""The layers and figures of fire."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Look, Map, Panel
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects.fire._sums import p_fire

CLUSTERS = LayerSpec("clusters", "p_burn", look=Look(Panel.NONE, level=15, visible="never"))

FIRE_OUTLINES = LayerSpec("fire_outlines", "hour", look=Look(Panel.NONE, level=16, visible="never"))
FIRE_HOURS = LayerSpec("fire_hours")
IGNITIONS = LayerSpec("ignitions", "hour", look=Look(Panel.NONE, level=70))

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
BURNED_IN_CALM = Quantity("burned_in_calm", "buildings", Words("Burned in calm", "焼失棟数（無風）"))
BURNED_IN_WIND = Quantity("burned_in_wind", "buildings", Words("Burned in a wind of 8 m/s", "焼失棟数（風速 8 m/s）"))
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
    "burn_time_h", title=Words("Hour at which it catches, if it does", "着火までの時間（焼失する場合）")
)
P_ENGINE_REACHES = Quantity(
    "p_engine_reaches", title=Words("Probability that a fire engine gets there", "消防車が到達できる確率")
)
P_SURROUNDED = Quantity("p_surrounded", title=Words("Probability that fire surrounds it", "火災に囲まれる確率"))
SITES_SURROUNDED = Quantity(
    "sites_surrounded",
    "sites",
    Words("Sites that fire surrounds by hour {hour:g}", "{hour:g} 時間後までに火災に囲まれる避難場所"),
    counts=True,
)
