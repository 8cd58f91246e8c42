"""What may be published of highways."""

from geoquake.subjects._core.publishing import Publishing
from geoquake.subjects.streets._publishing import OF_ANY_ROAD, RoadRules


class HighwayRules(RoadRules):
    """Debris, and the lanes that it takes, are shown where enough buildings stand beside the link."""

    layer = "highways"
    debris_columns = (
        "p_blocked",
        "p_passable",
        "p_passable_estimate",
        "blocked_width_pct",
        "lanes_left",
        "width_after_clearing_m",
        "lanes_after_clearing",
        "lanes_open",
        "capacity_left",
        "traffic_unserved",
    )
    debris_total = "highway_lane_km_lost"


PUBLISHING = Publishing(
    open_columns={
        "highways": (*OF_ANY_ROAD, "(roadway|sidewalk|median)_width_m", "capacity", "traffic", "footbridges", "section")
    },
    open_totals=("highways_km", "highways_not_assessed_km"),
    rules=HighwayRules,
)
