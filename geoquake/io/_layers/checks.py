"""Warnings about a layer as a whole: that nothing in it was recognised, or that its rows are not what they seem."""

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake.geo._coordinates.projection import LONLAT, move_points
from geoquake.io._columns.cells import column_named, words_in
from geoquake.io._columns.messages import IN_FILE
from geoquake.io._columns.plausible import HOUSE_IN_FEET, odd_beside_outlines
from geoquake.io._columns.schema import Schema
from geoquake.io._layers import messages
from geoquake.io._layers.geometry import POSITION_COLUMNS
from geoquake.io._layers.source import Raw, crs_of

# Names of a column that says how many buildings a row stands for.
_COUNT_HEADERS = ("number", "count", "buildings", "num_buildings", "棟数", "建物棟数")
_METRES_PER_DEGREE = 111_200
_MOST_HEADERS_SHOWN = 8


def _rough_areas_m2(frame: gpd.GeoDataFrame) -> FloatArray:
    """Areas within a few per cent, from the scale of the CRS at the layer's middle."""
    shapes = frame.geometry.to_numpy()
    x, y = np.nanmedian(shapely.bounds(shapes)[:, :2], axis=0)
    # Measure a square of about 10 m, by its corner and the two corners next to that.
    side = 1e-4 if crs_of(frame).is_geographic else 10.0
    lon, lat = move_points([x, x + side, x], [y, y, y + side], frame.crs, LONLAT)
    east = (lon[1:] - lon[0]) * np.cos(np.radians(lat[0]))
    north = lat[1:] - lat[0]
    square_m2 = abs(east[0] * north[1] - east[1] * north[0]) * _METRES_PER_DEGREE**2
    return floats(shapely.area(shapes) * square_m2 / side**2)


def _check_buildings(raw: Raw, frame: gpd.GeoDataFrame, values: pd.DataFrame, ledger: Ledger) -> None:
    header = column_named(raw, *_COUNT_HEADERS)
    if header is not None:
        counts = pd.to_numeric(raw.frame[header], errors="coerce")
        if (counts > 1).any():
            ledger.doubt("buildings", raw.origin, messages.ROWS_MAY_BE_COUNTS(file=raw.origin, header=header))
    # The outlines are measured only if there is something to hold against them.
    if (values["height_m"] > HOUSE_IN_FEET).any() or values["floor_area_m2"].notna().any():
        for odd in odd_beside_outlines(values, _rough_areas_m2(frame)):
            ledger.doubt("buildings", raw.origin, IN_FILE(file=raw.origin, oddity=odd))


def _check_stated_datum(raw: Raw, frame: gpd.GeoDataFrame, layer: str, ledger: Ledger) -> None:
    """Warn if a column says that rows are on the Tokyo Datum, and the CRS does not."""
    header = column_named(raw, "測地系", "datum")
    if header is None:
        return
    # 日本測地系2000 and 2011 are today's.
    says_tokyo = any(re.search("日本測地系(?! ?20)|旧|tokyo", word) for word in words_in(raw, header).cat.categories)
    datum = crs_of(frame).datum
    is_on_tokyo = datum is not None and datum.name.startswith("Tokyo")
    if says_tokyo and not is_on_tokyo:
        ledger.doubt(layer, raw.origin, messages.TOKYO_ROWS_NOT_SHIFTED(file=raw.origin, header=header))


def _warn_of_nothing_recognised(raw: Raw, frame: gpd.GeoDataFrame, schema: Schema, ledger: Ledger) -> None:
    """For a layer that has none of the standard columns: warn if it has other attributes."""
    # Road polygons need no attributes, since their widths are measured.
    if "line" in schema.shapes and (shapely.get_dimensions(frame.geometry.to_numpy()) == 2).any():
        return
    positions = {column_named(raw, name) for column in POSITION_COLUMNS for name in column.names}
    attributes = [str(name) for name in frame.columns if name not in (*positions, frame.active_geometry_name)]
    if not attributes:
        return
    shown = attributes[:_MOST_HEADERS_SHOWN]
    if len(attributes) > len(shown):
        shown.append("...")
    note = messages.NOTHING_RECOGNISED(file=raw.origin, headers=Listed(tuple(shown)), section=schema.name)
    ledger.doubt(schema.name, raw.origin, note)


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
    if schema.needs_attributes and not any(sources.values()):
        _warn_of_nothing_recognised(raw, frame, schema, ledger)
