"""Warnings about a layer as a whole: that nothing in it was recognised, or that its rows are not what they seem."""

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import LONLAT, move_points
from geoquake.io._columns.cells import column_named, words_in
from geoquake.io._columns.plausible import HOUSE_IN_FEET, odd_beside_outlines
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.geometry import POSITION_COLUMNS
from geoquake.io._layers.source import Raw

_COUNTS = ("number", "count", "buildings", "num_buildings", "棟数", "建物棟数")
_METRES_PER_DEGREE = 111_200
_SHOWN = 8


def _rough_areas_m2(frame: gpd.GeoDataFrame) -> FloatArray:
    """Areas within a few per cent, from the scale of the CRS at the layer's middle."""
    shapes = frame.geometry.to_numpy()
    x, y = np.nanmedian(shapely.bounds(shapes)[:, :2], axis=0)
    step = 1e-4 if frame.crs.is_geographic else 10.0
    lon, lat = move_points([x, x + step, x], [y, y, y + step], frame.crs, LONLAT)
    east = (lon[1:] - lon[0]) * np.cos(np.radians(lat[0]))
    north = lat[1:] - lat[0]
    square_m2 = abs(east[0] * north[1] - east[1] * north[0]) * _METRES_PER_DEGREE**2
    return floats(shapely.area(shapes) * square_m2 / step**2)


def _check_buildings(raw: Raw, frame: gpd.GeoDataFrame, values: pd.DataFrame, ledger: Ledger) -> None:
    counts = column_named(raw, *_COUNTS)
    if counts is not None and (pd.to_numeric(raw.frame[counts], errors="coerce") > 1).any():
        ledger.doubt(
            "buildings",
            raw.origin,
            f'{raw.origin}: each row is taken as one building. If its column "{counts}" says how many a row stands '
            "for, give the table under [building_counts] instead.",
        )
    if (values["height_m"] > HOUSE_IN_FEET).any() or values["floor_area_m2"].notna().any():
        for odd in odd_beside_outlines(values, _rough_areas_m2(frame)):
            ledger.doubt("buildings", raw.origin, f"{raw.origin}: {odd}")


def _check_stated_datum(raw: Raw, frame: gpd.GeoDataFrame, layer: str, ledger: Ledger) -> None:
    name = column_named(raw, "測地系", "datum")
    # 日本測地系2000 and 2011 are today's.
    says_old = any(re.search("日本測地系(?! ?20)|旧|tokyo", word) for word in words_in(raw, name).cat.categories)
    if says_old and not frame.crs.datum.name.startswith("Tokyo"):
        ledger.doubt(
            layer,
            raw.origin,
            f'{raw.origin}, column "{name}": rows on the Tokyo Datum were not shifted, and are about 450 m off. If '
            'all are on it, add crs = "EPSG:4301" beside the path.',
        )


def check_layer(
    raw: Raw,
    frame: gpd.GeoDataFrame,
    values: pd.DataFrame,
    sources: Mapping[str, list[str]],
    schema: Schema,
    ledger: Ledger,
) -> None:
    """Warn of what is odd about a layer whose rows have been placed (``frame``) and read (``values``)."""
    _check_stated_datum(raw, frame, schema.name, ledger)
    if schema.name == "buildings":
        _check_buildings(raw, frame, values, ledger)
    if not schema.needs_attributes or any(sources.values()):
        return
    # The widths of road polygons are measured.
    if "line" in schema.shapes and (shapely.get_dimensions(frame.geometry.to_numpy()) == 2).any():
        return
    positions = {column_named(raw, name) for column in POSITION_COLUMNS for name in column.names}
    own = [str(name) for name in frame.columns if name not in (*positions, frame.active_geometry_name)]
    if own:
        shown = ", ".join(own[:_SHOWN]) + (", ..." if len(own) > _SHOWN else "")
        ledger.doubt(
            schema.name,
            raw.origin,
            f"{raw.origin}: none of its columns was recognised ({shown}), so every attribute is a default. Name "
            f"yours under [{schema.name}] columns.",
        )
