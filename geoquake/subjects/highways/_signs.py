"""How ``geoquake init`` tells a layer of highways."""

from geoquake.subjects._core.signs import LayerSign

SIGNS = (
    # Other lines can have a capacity too, so their signs come first.
    LayerSign(
        "highways", ("line",), ("roadway_width_m", "capacity", "traffic"), words="highways|幹線|緊急輸送", rank=1
    ),
)
