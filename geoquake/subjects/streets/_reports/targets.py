"""Which road or bridge each field report is about."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray
from geoquake.geo._coordinates.projection import Plane, corners

ID_OF = {"streets": "link_id", "highways": "link_id", "bridges": "bridge_id"}
"""The layers that a report can be about, each with its column of ids."""

# Distances are compared to the centimetre, so that a tie goes to the first row and not to rounding error.
_CENTIMETRE = 0.01


def _nearest(points: ObjectArray, shapes: ObjectArray, reach_m: float) -> tuple[IntArray, FloatArray]:
    """For each point, the nearest shape within reach, or -1; and the distance to the nearest of all."""
    # Only reports with positions need rtree, so no other run waits for it to load.
    from rtree.index import Index

    boxes = shapely.bounds(shapes)
    index = Index((int(row), tuple(boxes[row]), None) for row in np.flatnonzero(~shapely.is_missing(shapes)))
    nearest = np.full(len(points), -1)
    nearest_m = np.full(len(points), np.nan)
    for number, (x, y) in enumerate(shapely.get_coordinates(points)):
        # The nearest box need not hold the nearest shape, but its shape says how far to look.
        in_nearest_box = shapes[next(index.nearest((x, y)))]
        radius_m = shapely.distance(points[number], in_nearest_box) + _CENTIMETRE
        candidates = np.sort(list(index.intersection((x - radius_m, y - radius_m, x + radius_m, y + radius_m))))
        distance_m = np.round(shapely.distance(points[number], shapes[candidates]), 2)
        nearest_m[number] = distance_m.min()
        if distance_m.min() <= reach_m:
            nearest[number] = candidates[distance_m.argmin()]
    return nearest, nearest_m


def _snapped(reports: gpd.GeoDataFrame, name: str, layer: gpd.GeoDataFrame, reach_m: float) -> gpd.GeoDataFrame:
    """Reports with positions, each with the nearest feature of one layer, or with the status "too far"."""
    geometry = layer.geometry
    if "from_node" in layer:
        # A row that gave no link is no road.
        geometry = geometry.where(layer["from_node"].notna())
    shapes = geometry.to_numpy()
    plane = Plane.around(*corners(shapes, layer.crs))
    points = plane.project(reports.geometry.to_numpy(), reports.crs)

    # A point on the far side of the Earth has no place on the plane.
    on_plane = np.isfinite(shapely.bounds(points)).all(axis=1)
    row = np.full(len(points), -1)
    distance_m = np.full(len(points), np.nan)
    row[on_plane], distance_m[on_plane] = _nearest(points[on_plane], plane.project(shapes, layer.crs), reach_m)

    id_column = ID_OF[name]
    ids = layer[id_column].reset_index(drop=True).reindex(row).to_numpy()
    status = np.where(row < 0, "too far", "ok")
    return reports.assign(**{id_column: ids}, network=name, distance_m=distance_m, status=status)


def _by_id(reports: gpd.GeoDataFrame, layers: Mapping[str, Any], usual_road: str) -> gpd.GeoDataFrame:
    """Reports that give an id, each with its layer, and with a status that says so if the layer has no such id.

    ``usual_road`` is the layer of a ``link_id`` whose report names none.
    """
    names_a_bridge = reports["bridge_id"].notna()
    names_its_road = reports["network"].notna() & ~names_a_bridge
    implied = np.where(names_a_bridge, "bridges", usual_road)
    reports = reports.assign(network=reports["network"].where(names_its_road, implied))
    for name, id_column in ID_OF.items():
        ids = layers[name][id_column] if name in layers else []
        is_unknown = (reports["network"] == name) & ~reports[id_column].isin(ids)
        reports.loc[is_unknown, "status"] = "no such bridge" if name == "bridges" else "no such link"
    return reports


def _by_position(
    reports: gpd.GeoDataFrame, layers: Mapping[str, Any], usual_layers: list[str], reach_m: float
) -> gpd.GeoDataFrame:
    """Reports that give only a position: a row for each layer that has a feature within reach, or one "too far".

    ``usual_layers`` are searched for a report that names no layer.
    """
    attempts = [reports.assign(status="too far")]
    for name in ID_OF:
        is_for_layer = reports["network"] == name
        if name in usual_layers:
            is_for_layer |= reports["network"].isna()
        if name in layers and is_for_layer.any():
            attempts.append(_snapped(reports[is_for_layer], name, layers[name], reach_m))

    # Every hit is kept. A report with none keeps its nearest miss, which says how far off it was.
    nearest_first = pd.concat(attempts).sort_values("distance_m", kind="stable")
    is_kept = (nearest_first["status"] == "ok") | ~nearest_first.index.duplicated()
    return nearest_first.loc[is_kept]


def with_targets(reports: gpd.GeoDataFrame, layers: Mapping[str, Any], reach_m: float) -> gpd.GeoDataFrame:
    """The reports, each with the ``network`` and the id of its feature in a result's ``layers``, and a ``status``.

    A position on a road that is both a street and a highway gives a row for each. One that is further than ``reach_m``
    from every road is "too far".
    """
    roads = [name for name in ("streets", "highways") if name in layers]
    reports = reports.reset_index(drop=True).assign(distance_m=np.nan, status="ok")
    has_id = reports[["link_id", "bridge_id"]].notna().any(axis="columns")
    has_position = reports.geometry.notna()

    by_id = _by_id(reports[has_id], layers, roads[0] if roads else "streets")
    by_position = _by_position(reports[~has_id & has_position], layers, roads or ["bridges"], reach_m)
    # The rest withdraw an earlier report by its report_id.
    withdrawals = reports[~has_id & ~has_position]
    return pd.concat([by_id, by_position, withdrawals]).sort_index(kind="stable")
