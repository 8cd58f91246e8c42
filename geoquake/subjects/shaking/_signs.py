"""How ``geoquake init`` tells layers of shaking and of the ground."""

from geoquake.subjects._core.signs import LayerSign

SIGNS = (
    LayerSign("boreholes", ("point",), ("n_value",)),
    LayerSign("stations", ("point",), ("pgv_cms", "pga_gal", "jma_intensity", "jma_class")),
    LayerSign("ground.vs30", ("point", "polygon"), ("vs30",)),
    LayerSign("shaking", ("polygon",), ("pgv_cms", "pga_gal", "jma_intensity")),
)
