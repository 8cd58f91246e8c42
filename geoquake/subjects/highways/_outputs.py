"""The layer and the figures of highways."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Graded, Look, Panel
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects.streets._outputs import REPORTED

HIGHWAY_LAYER = LayerSpec(
    "highways",
    "blocked_width_pct",
    compared=True,
    look=Look(Panel.NONE, level=40, line_mm=0.9, backdrop="streets", frames=5, special=REPORTED),
)

LENGTH = Quantity("highways_km", "km", Words("Highways", "幹線道路の延長"))
NOT_ASSESSED = Quantity("highways_not_assessed_km", "km", Words("Highways not assessed", "評価していない幹線道路"))
LANES_LOST = Quantity("highway_lane_km_lost", "km", Words("Lanes of highway lost", "使えなくなる車線の延長"))
BLOCKED_WIDTH = Quantity(
    "blocked_width_pct",
    title=Words("Roadway blocked by debris (%)", "がれきでふさがれる道路幅の割合（%）"),
    scale=Graded((1, 5, 10, 25)),
)
