"""How ``geoquake init`` tells the layers, tables and networks of water."""

from geoquake.subjects._core.signs import FileSign, LayerSign, TableSign

SIGNS = (
    LayerSign("valves", ("point",), words="valve|弁"),
    LayerSign("hydrants", ("point",), words="hydrant|消火栓"),
    LayerSign("sources", ("point",), words="source|reservoir|配水池|給水所"),
    LayerSign("pipes", ("line",), ("material", "diameter_mm"), words="pipe|管路|水道", covers_district=True),
    TableSign("pipe_lengths", ("zone_id", "material")),
    FileSign("pipes", ".inp", "an EPANET network", needs='crs = "...", and material under [water]'),
)
