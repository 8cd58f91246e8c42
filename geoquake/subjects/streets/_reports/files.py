"""Reading field reports: what someone saw on a road or a bridge, and when."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import ObjectArray
from geoquake._ledger import Ledger
from geoquake._settings import Positive, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.io._columns.schema import Column, Schema, categories, numbers
from geoquake.io._columns.times import iso_time
from geoquake.io._columns.values import length_m
from geoquake.io._layers.geometry import POSITION_COLUMNS, has_positions, located
from geoquake.io._layers.layer import check_keys, read_raw, required_values
from geoquake.io._layers.source import Layer

REPORT_FORMAT_VERSION = 1

STATE = categories(
    "state",
    "reported 状況 状態 通行可否 status",
    {
        "open": "passable clear ok 通行可 通行可能 可 開通 異常なし",
        "closed": "blocked impassable fallen collapsed 通行止 通行止め 通行不可 不可 閉塞 落橋",
        "withdrawn": "withdraw cancelled 取消 取り消し 撤回",
    },
)
_COLUMNS = (
    Column("report_id", "報告番号"),
    Column(
        "time",
        "reported_at datetime timestamp 日時 報告日時",
        iso_time,
        expected="Expected a time like 2026-01-05 09:30, with its whole date and the year first.",
    ),
    STATE,
    categories("network", "", {"streets": "street", "highways": "highway", "bridges": "bridge"}),
    numbers("link_id", "link", 0, 1e12),
    Column("bridge_id", "橋梁番号"),
    numbers("clear_width_m", "通行可能幅", 0, 300, length_m),
    Column("note", "comment 備考"),
    numbers("version", "", 1, 1000),
)


class ReportLayer(Layer):
    """The ``[reports]`` section: a `~geoquake.Layer` of what people have seen on roads and bridges.

    Parameters
    ----------
    max_distance_m
        A report that gives only a position is about the nearest road within this distance. If there is none, it is not
        used. In m; 30 by default.
    """

    max_distance_m: Positive = 30.0


def _as_points(shapes: ObjectArray) -> ObjectArray:
    """A point for each shape: the middle of a line, or a point inside a polygon. None where it has no position."""
    is_placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    points = shapely.point_on_surface(np.where(is_placed, shapes, np.array(None)))
    is_line = shapely.get_dimensions(shapes) == 1
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return points


def read_reports(source: Any, ledger: Ledger) -> gpd.GeoDataFrame:
    """Reports from a path, a table or a `Layer`: their standard columns, and any position as a point in degrees."""
    spec = source if isinstance(source, Layer) else parse_settings(Layer, source, "reports")
    check_keys(spec, "reports", (*_COLUMNS, *POSITION_COLUMNS))
    raw = read_raw(spec, Schema("reports", ("point",), _COLUMNS), ledger)
    values = required_values(raw, spec, "reports", _COLUMNS, ("state",), ledger)
    version = values.pop("version").max()
    if version > REPORT_FORMAT_VERSION:
        raise InputError(
            f"{raw.origin} has format version {version:g}, and this geoquake reads up to {REPORT_FORMAT_VERSION}."
        )

    points = np.full(len(values), None)
    if has_positions(raw, spec):
        shapes = located(raw, spec, "reports", ledger).geometry.to_crs(LONLAT)
        points = _as_points(shapes.to_numpy())

    names_a_feature = values[["link_id", "bridge_id"]].notna().any(axis="columns")
    withdraws_by_id = values["report_id"].notna() & (values["state"] == "withdrawn")
    is_about_nothing = ~names_a_feature & pd.isna(points) & ~withdraws_by_id
    if is_about_nothing.any():
        row = raw.rows[is_about_nothing][0]
        raise InputError(f"{raw.origin}, row {row}: a report needs a link_id, a bridge_id or a position.")
    return gpd.GeoDataFrame(values, geometry=points, crs=LONLAT)
