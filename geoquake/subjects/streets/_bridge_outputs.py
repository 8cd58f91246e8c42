"""The layers and figures of bridges."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Look, Panel
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects.streets._outputs import REPORTED

BRIDGE_LAYER = LayerSpec("bridges", "p_major", look=Look(Panel.NONE, level=80, backdrop="streets", special=REPORTED))
BRIDGE_LINKS = LayerSpec("bridge_links")

BRIDGES = Quantity("bridges", "bridges", Words("Bridges", "橋梁数"), counts=True)
NOT_ASSESSED = Quantity("bridges_not_assessed", "bridges", Words("Bridges not assessed", "評価していない橋梁"))
CLOSED = Quantity("bridges_closed", "bridges", Words("Bridges fallen or closed", "通行できない橋梁"))
P_MAJOR = Quantity("p_major", title=Words("Probability that the bridge falls", "落橋確率"))
