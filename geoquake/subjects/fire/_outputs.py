"""The layers and figures of fire."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Look, Map, Panel
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects.fire._sums import p_fire

CLUSTERS = LayerSpec("clusters", "p_burn", look=Look(Panel.NONE, level=15, visible="never"))

P_BURN = Quantity(
    "p_burn",
    title=Words("Probability of burning", "焼失確率"),
    always_in=("buildings",),
    maps=(Map("buildings", Panel.EARLY),),
)
OUTBREAKS = Quantity("outbreaks", "fires", Words("Fires", "出火件数"), adds_up=("p_outbreak",), counts=True)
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
