"""The layers and figures of water."""

from geoquake._notes import Words
from geoquake.subjects._core.outputs import LayerSpec, Quantity

PIPE_LAYER = LayerSpec("pipes", "repair_rate_per_km", compared=True, ids=("pipe_id",))
NODE_LAYER = LayerSpec("water_nodes", "p_cut_off", compared=True)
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
)
NODES_CUT_OFF = Quantity(
    "water_nodes_cut_off", "share", Words("Pipe junctions cut off from all sources", "水源から切り離される節点")
)
