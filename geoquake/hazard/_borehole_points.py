"""Boreholes as a layer of points."""

from typing import Any, cast

import geopandas as gpd

from geoquake.hazard._boreholes import Logs


def borehole_layer(logs: Logs, columns: dict[str, Any], crs: Any = None) -> gpd.GeoDataFrame:
    """A point for each borehole, in ``crs`` or else in that of the input.

    It has the logs' own columns, and then ``columns``. A ``status`` among those takes the place of the logs' own.
    """
    has_position = logs.layer.status[logs.first] == "ok"
    first_rows = cast(gpd.GeoSeries, logs.layer.frame.geometry.iloc[logs.first])
    points = first_rows.where(has_position)
    if crs:
        points = points.to_crs(crs)

    added = dict(columns)
    added.setdefault("status", logs.holes["status"])
    table = logs.holes.drop(columns="status").assign(**added)
    return gpd.GeoDataFrame(table, geometry=points.array)
