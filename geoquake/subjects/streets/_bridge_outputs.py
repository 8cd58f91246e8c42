"""The layers and figures of bridges."""

from geoquake._notes import Words
from geoquake.subjects._core.outputs import LayerSpec, Quantity

BRIDGE_LAYER = LayerSpec("bridges", "p_major")
BRIDGE_LINKS = LayerSpec("bridge_links")

BRIDGES = Quantity("bridges", "bridges", Words("Bridges", "橋梁数"))
NOT_ASSESSED = Quantity("bridges_not_assessed", "bridges", Words("Bridges not assessed", "評価していない橋梁"))
CLOSED = Quantity("bridges_closed", "bridges", Words("Bridges fallen or closed", "通行できない橋梁"))
