"""The layer and the figures of highways."""

from geoquake._notes import Words
from geoquake.subjects._core.outputs import LayerSpec, Quantity

HIGHWAY_LAYER = LayerSpec("highways", "blocked_width_pct", compared=True)

LENGTH = Quantity("highways_km", "km", Words("Highways", "幹線道路の延長"))
NOT_ASSESSED = Quantity("highways_not_assessed_km", "km", Words("Highways not assessed", "評価していない幹線道路"))
LANES_LOST = Quantity("highway_lane_km_lost", "km", Words("Lanes of highway lost", "使えなくなる車線の延長"))
