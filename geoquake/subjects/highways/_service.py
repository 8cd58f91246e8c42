"""The lanes and the capacity that highways keep."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.margin import rows_in_place, sum_in_place
from geoquake.subjects._core.outputs import Total
from geoquake.subjects._core.subject import Layers
from geoquake.subjects.highways import _outputs as outputs
from geoquake.subjects.highways._corridors import whole_lanes
from geoquake.subjects.streets._blockage.passage import after_bridges, road_km
from geoquake.subjects.streets._network.network import Network


def highway_service(highways: pd.DataFrame) -> dict[str, FloatArray]:
    """The lanes and capacity in service, after debris, bridges and any field reports, from the layer of highways."""
    lanes = floats(highways["lanes"])
    p_bridge_closed = floats(highways.get("p_bridge_closed", 0.0))
    estimate = after_bridges(floats(highways["lanes_left"]), p_bridge_closed)

    # A report with no width leaves every lane, unless it closes the link: then p_passable is 0.
    in_reported_width = whole_lanes(
        lanes, column_or_nan(highways, "reported_width_m"), floats(highways["roadway_width_m"])
    )
    reported = np.fmin(in_reported_width, lanes) * floats(highways["p_passable"])
    lanes_open = np.where(highways["reported"].notna(), reported, estimate)

    capacity_left = floats(highways["capacity"]) * lanes_open / lanes
    return {
        "lanes_open": lanes_open,
        "capacity_left": capacity_left,
        "traffic_unserved": np.maximum(floats(highways["traffic"]) - capacity_left, 0),
    }


def highway_layer(network: Network, results: dict[str, Any]) -> gpd.GeoDataFrame:
    """The layer of highways: the ``results`` of debris and passage, and the service that follows from them."""
    service = highway_service(network.with_results(results))
    return network.with_results(results | service)


def highway_totals(layers: Layers) -> list[Total]:
    """The summary's rows, from a result's layer of highways."""
    highways = layers["highways"]
    counted = rows_in_place(highways, layers)
    km = road_km(highways)
    lanes_lost = floats(highways["lanes"] - highways["lanes_open"])
    return [
        outputs.LENGTH.total(np.nansum(km[counted])),
        outputs.NOT_ASSESSED.total(np.nansum(km[counted & np.isnan(lanes_lost)])),
        outputs.LANES_LOST.total(sum_in_place(km * lanes_lost, counted)),
    ]
