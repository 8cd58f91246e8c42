"""The layers and figures of water."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Graded, Look, Panel, Ranked
from geoquake.subjects._core.outputs import LayerSpec, Quantity

PIPE_LAYER = LayerSpec(
    "pipes",
    "repair_rate_per_km",
    compared=True,
    ids=("pipe_id",),
    look=Look(Panel.IF_ROOM, level=30, visible="without_buildings", frames=4),
)
NODE_LAYER = LayerSpec(
    "water_nodes", "p_cut_off", compared=True, look=Look(Panel.NONE, level=60, visible="never", point_mm=1.6)
)
LENGTH_TABLE = LayerSpec("pipe_lengths")

LENGTH = Quantity("pipes_km", "km", Words("Water pipes assessed", "評価した水道管の延長"))
NOT_ASSESSED = Quantity("pipes_not_assessed_km", "km", Words("Pipes not wholly assessed", "評価しきれない水道管"))
REPAIRS_OF_PIPE = Quantity("repairs", compared=True)
REPAIRS = Quantity(
    "pipe_repairs",
    "repairs",
    Words("Repairs to them", "水道管の被害件数"),
    alone=Words("Repairs to water pipes", "水道管の被害件数"),
    drawn=True,
    compared=True,
    headline=True,
    counts=True,
)
MAIN_REPAIRS = Quantity("main_repairs", "repairs", Words("Of those, to mains", "うち本管"))
SERVICE_REPAIRS = Quantity("service_repairs", "repairs", Words("Repairs to service pipes", "給水管の被害件数"))
REPAIR_DAYS = Quantity("repair_days", "days", Words("Time to repair with {crews:g} crews", "復旧日数"))
WITHOUT_WATER = Quantity(
    "people_without_water",
    "people",
    Words("Without water the next day", "翌日の断水人口"),
    drawn=True,
    compared=True,
    headline=True,
    title=Words("People without water the next day", "翌日の断水人口"),
    in_explorer=True,
    in_zone_table=True,
    ranks_zones=4,
)
NODES_CUT_OFF = Quantity(
    "water_nodes_cut_off", "share", Words("Pipe junctions cut off from all sources", "水源から切り離される節点")
)

REPAIR_RATE = Quantity(
    "repair_rate_per_km",
    title=Words("Pipe repairs per km", "管路の被害件数（1 km あたり）"),
    # The two classes of Ogawa & Sekine's Fig. 4, in their colours.
    scale=Graded((0.15, 0.25), ("#91bfdb", "#8e44ad", "#e31a1c")),
)
P_CUT_OFF = Quantity("p_cut_off", title=Words("Probability of being cut off from water", "水源から切り離される確率"))
RETROFIT_RANK = Quantity("retrofit_rank", title=Words("Retrofit rank", "更新の優先順位"), scale=Ranked())
