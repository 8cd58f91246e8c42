"""What may be published of water. The pipes' rank is left out, since it uses the buildings near each pipe."""

from geoquake.subjects._core.publishing import AreaFigure, Publishing

_OF_ANY_PIPE = ("material", "diameter_mm", "resistant_joints", "length_m", "repair_rate_per_km", "repairs")

PUBLISHING = Publishing(
    open_columns={
        "pipes": (
            "pipe_id",
            *_OF_ANY_PIPE,
            "year_laid",
            "role",
            "flow",
            "method",
            "p_damage",
            "score_(vulnerability|age|importance)",
        ),
        "pipe_lengths": ("zone_id", *_OF_ANY_PIPE, "counted_m"),
        "water_nodes": ("node_id", "kind", "segment", "p_cut_off"),
    },
    open_in_areas=("pipe_km", "(main|minor|pipe)_repairs", "repair_rate_per_km", r"outage_\w+", "p_water_cut_off"),
    open_totals=(
        "pipes_km",
        "pipes_not_assessed_km",
        "pipe_repairs",
        "main_repairs",
        "repair_days",
        "water_nodes_cut_off",
        "water_nodes_not_assessed",
    ),
    # These follow from an area's number of households or people.
    area_figures=(AreaFigure("customers"), AreaFigure("service_repairs"), AreaFigure("people_without_water")),
)
