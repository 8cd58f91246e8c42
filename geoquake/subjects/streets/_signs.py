"""How ``geoquake init`` tells layers of streets, evacuation sites and bridges."""

from geoquake.subjects._core.signs import LayerSign

STREET_SIGNS = (
    LayerSign("sites", ("point", "polygon"), ("for_earthquake", "for_fire"), words="site|shelter|evacuat|避難"),
    # Bridges and highways often have "road" in their names, so their signs come first.
    LayerSign("streets", ("line", "polygon"), words="street|road|道路", rank=2, covers_district=True),
)
BRIDGE_SIGNS = (LayerSign("bridges", ("point", "line", "polygon"), ("design_year",), words="bridge|橋"),)
