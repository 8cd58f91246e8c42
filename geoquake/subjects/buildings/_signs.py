"""How ``geoquake init`` tells the layers and tables of the buildings."""

from geoquake.subjects._core.signs import LayerSign, TableSign

SIGNS = (
    # Shelters, bridges and roads also have a structure, a height or a year, so their signs come first.
    LayerSign("commercial_areas", ("polygon",), words="commercial|商業", rank=3),
    LayerSign(
        "buildings",
        ("point", "polygon"),
        ("structure", "storeys", "height_m", "year_built", "floor_area_m2"),
        words="building|bldg|建物|建築",
        rank=3,
        covers_district=True,
    ),
    # Almost any layer has a column such as "type" or "category", which can stand for the business.
    LayerSign("points_of_interest", ("point",), ("business",), words=r"\bpois?\b", rank=5),
    TableSign("housing", header="nonwoodshare|houseswood|非木造率", rank=1),
    TableSign("building_counts", ("zone_id", "structure"), rank=3),
)
