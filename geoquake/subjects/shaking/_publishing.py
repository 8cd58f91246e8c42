"""What may be published of shaking and the ground: all of it, since no building has a part in them."""

from geoquake.subjects._core.publishing import Publishing

PUBLISHING = Publishing(
    open_columns={
        "shaking": ("mesh_code",),
        "stations": ("station_id", "name", "(predicted|residual|left_out)_pg[av](_cms|_gal)?"),
        "boreholes": (
            "borehole_id",
            "name",
            "groundwater_depth_m",
            "not_assessed_m",
            "pl",
            "(partial|total)_pga_gal",
            "note",
        ),
        "soil_names": ("soil_name", "soil", "basis", "boreholes", "thickness_m"),
        "thresholds": ("class", "boreholes", "(partial|total)_(pga_gal|pgv_cms|jma_intensity)(_low|_high)?"),
    },
    open_everywhere=(
        # Shaking.
        "pga_gal",
        "pgv_cms",
        "jma_intensity",
        "jma_class",
        "mmi",
        "distance_km",
        "sigma_log10_pgv",
        "near_source",
        # The ground.
        "vs30",
        "sigma_log10_vs30",
        "microzone",
        "landform",
        "ground_type",
        # Liquefaction.
        "base_map",
        "susceptibility",
        "liquefaction",
        "p_liquefaction",
        "p_liquefaction_in_cell",
        "settlement_m",
        "lateral_spread_m",
    ),
    open_totals=(
        "(jma_intensity|pgv_cms|pga_gal)_(min|max)",
        r"cells_\w*not_assessed",
        "liquefaction_(total|partial)",
        "stations_used",
        "(bias|rms|rms_left_out)_pg[av]",
    ),
)
