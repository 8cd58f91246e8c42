"""Rows that lie far from all the others of their layer."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geoquake._arrays import BoolArray, FloatArray, bools, floats
from geoquake._ledger import Ledger
from geoquake._notes import Count, Private
from geoquake._notes.messages import ROW
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, LONLAT, MAX_HALF_WIDTH_KM, move_points, unit_vectors
from geoquake.io._layers import messages
from geoquake.io._layers.source import Raw, crs_of

STRAY = "far from the other rows"
# A row is far if it is over this distance from the middle, and this many times as far as this share of rows are.
_FAR_KM = 100
_FAR_TIMES = 20
_MOST = 0.75
_KM_PER_DEGREE = 111
_FEWEST_ROWS = 3
# These come for a whole prefecture, far islands and all.
_WITH_ISLANDS = ("zones", "sites", "points_of_interest", "commercial_areas")


def _may_have_strays(x: FloatArray, y: FloatArray, crs: CRS) -> bool:
    """A quick test, which spares most layers the change of CRS."""
    units_per_km = 1 / _KM_PER_DEGREE if crs.is_geographic else 1000
    span = max(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y))
    is_compact = span < _FAR_KM / 2 * units_per_km
    return bool(not is_compact and np.isfinite(x).sum() >= _FEWEST_ROWS)


def _km_from_middle(x: FloatArray, y: FloatArray, crs: CRS) -> FloatArray:
    """Each point's distance along the earth from the median of them all."""
    lon, lat = move_points(x, y, crs, LONLAT)
    # Directions from the earth's centre have no break at the antimeridian.
    directions = unit_vectors(lon, lat)
    middle = np.nanmedian(directions, axis=0)
    cosine = np.clip(directions @ middle / np.linalg.norm(middle), -1, 1)
    return floats(np.arccos(cosine) * EARTH_RADIUS_M / 1000)


def find_strays(raw: Raw, frame: gpd.GeoDataFrame, layer: str, ledger: Ledger) -> BoolArray:
    """The rows too far off to be in one study with the rest. Nearer ones, as on an island, only get a warning.

    ``frame`` has the placed rows, and ``layer`` is their section of the study.
    """
    bounds = shapely.bounds(frame.geometry.to_numpy())
    x = bounds[:, 0]
    y = bounds[:, 1]
    if not _may_have_strays(x, y, crs_of(frame)):
        return np.zeros(len(frame), dtype=bool)

    distance_km = _km_from_middle(x, y, crs_of(frame))
    usual_km = np.nanquantile(distance_km, _MOST, method="lower")
    is_far = distance_km > max(_FAR_KM, _FAR_TIMES * usual_km)
    # A place that cannot be moved to degrees at all is no nearer.
    is_off_the_map = np.isnan(distance_km) & np.isfinite(x)
    is_stray = (is_far & (distance_km > MAX_HALF_WIDTH_KM)) | is_off_the_map

    outcomes = [(is_stray, messages.THEY_ARE_LEFT_OUT)]
    if layer not in _WITH_ISLANDS:
        outcomes.append((is_far & ~is_stray, messages.THEY_ARE_ASSESSED))
    for rows, outcome in outcomes:
        if rows.any():
            first = np.argmax(rows)
            example = Private(messages.FIRST_FAR_ROW(row=str(raw.rows[first]), x=x[first], y=y[first]))
            note = messages.FAR_ROWS(file=raw.origin, rows=Count(rows.sum(), ROW), first=example, outcome=outcome)
            ledger.doubt(layer, raw.origin, note)
    return bools(is_stray)
