"""The lanes and the capacity that highways keep."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, known_sum
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.outputs import Total
from geoquake.subjects.highways import _outputs as outputs
from geoquake.subjects.streets._passage import after_bridges, road_km


def highway_service(highways: pd.DataFrame) -> dict[str, FloatArray]:
    """The lanes and capacity in service, after debris, bridges and any field reports."""
    lanes, roadway = floats(highways["lanes"]), floats(highways["roadway_width_m"])
    estimate = after_bridges(floats(highways["lanes_left"]), floats(highways.get("p_bridge_closed", 0.0)))
    seen = np.fmin(np.floor(lanes * column_or_nan(highways, "reported_width_m") / roadway + 0.1), lanes)
    lanes_open = np.where(highways["reported"].notna(), seen * floats(highways["p_passable"]), estimate)
    capacity = floats(highways["capacity"]) * lanes_open / lanes
    return {
        "lanes_open": lanes_open,
        "capacity_left": capacity,
        "traffic_unserved": np.maximum(floats(highways["traffic"]) - capacity, 0),
    }


def highway_totals(highways: pd.DataFrame) -> list[Total]:
    """The summary's rows, from the layer of highways."""
    km = road_km(highways)
    lanes_lost = floats(highways["lanes"] - highways["lanes_open"])
    return [
        outputs.LENGTH.total(np.nansum(km)),
        outputs.NOT_ASSESSED.total(np.nansum(km[np.isnan(lanes_lost)])),
        outputs.LANES_LOST.total(known_sum(km * lanes_lost)),
    ]
