"""Which road or bridge each field report is about, and which report stands."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray
from geoquake._settings import Positive
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._layers.source import Layer

ID_OF = {"streets": "link_id", "highways": "link_id", "bridges": "bridge_id"}
_CONTENT = ["report_id", "time", "state", "network", "link_id", "bridge_id", "clear_width_m", "note"]


class ReportLayer(Layer):
    """The ``[reports]`` section. A position further than ``max_distance_m`` from any road is not used."""

    max_distance_m: Positive = 30.0


def _nearest(points: ObjectArray, shapes: ObjectArray, reach_m: float) -> tuple[IntArray, FloatArray]:
    """For each point, the nearest shape within reach, or -1; and the distance to the nearest of all."""
    from rtree.index import Index

    rows, boxes = np.flatnonzero(~shapely.is_missing(shapes)), shapely.bounds(shapes)
    index = Index((int(row), tuple(boxes[row]), None) for row in rows)
    found, gaps = np.full(len(points), -1), np.full(len(points), np.nan)
    for number, (x, y) in enumerate(shapely.get_coordinates(points)):
        # The nearest box need not hold the nearest shape, but its shape says how far to look.
        radius = shapely.distance(points[number], shapes[next(index.nearest((x, y)))]) + 0.01
        near = np.sort(list(index.intersection((x - radius, y - radius, x + radius, y + radius))))
        distance = np.round(shapely.distance(points[number], shapes[near]), 2)
        found[number], gaps[number] = near[distance.argmin()] if distance.min() <= reach_m else -1, distance.min()
    return found, gaps


def _snapped(reports: gpd.GeoDataFrame, name: str, layer: gpd.GeoDataFrame, reach_m: float) -> gpd.GeoDataFrame:
    shapes = (layer.geometry.where(layer["from_node"].notna()) if "from_node" in layer else layer.geometry).to_numpy()
    plane = Plane.around(*corners(shapes, layer.crs))
    points = plane.project(reports.geometry.to_numpy(), reports.crs)
    placed = np.isfinite(shapely.bounds(points)).all(axis=1)
    row, distance = np.full(len(points), -1), np.full(len(points), np.nan)
    row[placed], distance[placed] = _nearest(points[placed], plane.project(shapes, layer.crs), reach_m)
    target = layer[ID_OF[name]].reset_index(drop=True).reindex(row).to_numpy()
    return reports.assign(
        **{ID_OF[name]: target}, network=name, distance_m=distance, status=np.where(row < 0, "too far", "ok")
    )


def placed(reports: gpd.GeoDataFrame, layers: Mapping[str, Any], reach_m: float) -> gpd.GeoDataFrame:
    """The reports with their targets. A position on a road that is both a street and a highway gives a row for each."""
    roads = [name for name in ("streets", "highways") if name in layers]
    reports = reports.reset_index(drop=True).assign(distance_m=np.nan, status="ok")
    named = reports[["link_id", "bridge_id"]].notna().any(axis="columns")
    implied = np.where(reports["bridge_id"].notna(), "bridges", (roads or ["streets"])[0])
    by_id = reports[named].assign(
        network=reports["network"].where(reports["network"].notna() & reports["bridge_id"].isna(), implied)[named]
    )
    for name, column in ID_OF.items():
        known = by_id[column].isin(layers[name][column] if name in layers else [])
        by_id.loc[(by_id["network"] == name) & ~known, "status"] = f"no such {column.removesuffix('_id')}"
    loose = reports[~named & reports.geometry.notna()]
    tries = [
        _snapped(loose[wanted], name, layers[name], reach_m)
        for name in ID_OF
        if name in layers
        and (wanted := (loose["network"] == name) | (loose["network"].isna() & (name in (roads or ["bridges"])))).any()
    ]
    found = pd.concat([loose.assign(status="too far"), *tries]).sort_values("distance_m", kind="stable")
    found = found[(found["status"] == "ok") | ~found.index.duplicated()]
    return pd.concat([by_id, found, reports[~named & reports.geometry.isna()]]).sort_index(kind="stable")


def added(log: gpd.GeoDataFrame | None, reports: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The log with one more batch. A dated report that it has already is not entered again."""
    batch = reports.assign(batch=1 if log is None else log["batch"].max() + 1)
    whole = pd.concat([log, batch], ignore_index=True).astype({"link_id": "Int64"})
    content = whole[_CONTENT].astype("string").fillna("").assign(at=shapely.to_wkt(whole.geometry.to_numpy(), 6))
    return whole[~(content.duplicated() & (whole["time"].notna() | whole["report_id"].notna()))].reset_index(drop=True)


def judged(log: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The log from oldest to latest, with a status that says which reports stand.

    A report with no time is as late as any that came with it or before it. Of two at one time, the later batch wins,
    and within a batch closed wins over open.
    """
    times = log["time"].astype("string").fillna("")
    latest = times.groupby(log["batch"]).max().astype(object).cummax()
    order = log.assign(
        when=times.where(times != "", log["batch"].map(latest)),
        undated=times == "",
        rank=log["state"].map({"open": 0, "closed": 1, "withdrawn": 2}),
    ).sort_values(["when", "batch", "undated", "rank", "clear_width_m"], ascending=[True] * 4 + [False], kind="stable")
    log = log.loc[order.index].reset_index(drop=True)
    usable, cancels = log["status"].isin(["ok", "superseded", "withdrawn"]), log["state"] == "withdrawn"
    place = pd.Series(np.arange(len(log)))
    target = log["network"].astype("string") + log["bridge_id"].astype("string").fillna(log["link_id"].astype("string"))
    by_id = cancels & log["report_id"].notna() & log["report_id"].isin(log["report_id"][~cancels])
    gone = log["report_id"].isin(log["report_id"][by_id])
    gone |= place < place.where(cancels & usable & ~by_id).groupby(target).transform("max")
    live = usable & ~cancels & ~gone
    stands = place == place.where(live).groupby(target).transform("max")
    status = np.select(
        [cancels & ~by_id & target.isna() & usable, ~usable, cancels | stands, gone],
        ["no such report", log["status"], "ok", "withdrawn"],
        "superseded",
    )
    return log.assign(status=np.where((log["status"] == "no such report") & by_id, "ok", status))


def standing(log: gpd.GeoDataFrame | None, name: str, layer: pd.DataFrame) -> pd.DataFrame:
    """For each row of a layer, the report that stands: its ``state``, ``time``, ``clear_width_m`` and ``order``."""
    columns = ["state", "time", "clear_width_m", "order"]
    if log is None:
        return pd.DataFrame(np.nan, layer.index, columns).astype({"state": object, "time": object})
    rows = log.assign(order=np.arange(len(log)))[
        (log["status"] == "ok") & (log["state"] != "withdrawn") & (log["network"] == name)
    ]
    return rows.set_index(ID_OF[name])[columns].reindex(layer[ID_OF[name]]).set_axis(layer.index)
