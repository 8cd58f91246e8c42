"""Rows that lie far from all the others of their layer."""

import geopandas as gpd
import numpy as np
import shapely

from geoquake._arrays import BoolArray, bools
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, LONLAT, MAX_HALF_WIDTH_KM, move_points, unit_vectors
from geoquake.io._layers.source import Raw

STRAY = "far from the other rows"
_FAR_KM = 100
# A row is far if it is this many times as far from the middle as most rows are.
_FAR_TIMES = 20
_MOST = 0.75
_FEWEST_ROWS = 3
# These come for a whole prefecture, far islands and all.
_WITH_ISLANDS = ("zones", "sites", "points_of_interest", "commercial_areas")


def find_strays(raw: Raw, frame: gpd.GeoDataFrame, layer: str, ledger: Ledger) -> BoolArray:
    """The rows too far off to be in one study with the rest. Nearer ones, as on an island, only get a warning."""
    box = shapely.bounds(frame.geometry.to_numpy())
    x = box[:, 0]
    y = box[:, 1]
    units_per_km = 1 / 111 if frame.crs.is_geographic else 1000
    span = max(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y))
    if span < _FAR_KM / 2 * units_per_km or np.isfinite(x).sum() < _FEWEST_ROWS:
        return np.zeros(len(frame), dtype=bool)

    directions = unit_vectors(*move_points(x, y, frame.crs, LONLAT))
    middle = np.nanmedian(directions, axis=0)
    distance_km = np.arccos(np.clip(directions @ middle / np.linalg.norm(middle), -1, 1)) * EARTH_RADIUS_M / 1000
    usual_km = np.nanquantile(distance_km, _MOST, method="lower")
    far = distance_km > max(_FAR_KM, _FAR_TIMES * usual_km)
    # A place that cannot be moved to degrees at all is no nearer.
    stray = (far & (distance_km > MAX_HALF_WIDTH_KM)) | (np.isnan(distance_km) & np.isfinite(x))
    queried = far & ~stray & (layer not in _WITH_ISLANDS)
    for rows, outcome in ((stray, "They are left out."), (queried, "They are assessed where they are.")):
        if rows.any():
            first = np.argmax(rows)
            ledger.doubt(
                layer,
                raw.origin,
                f"{raw.origin}: {counted(rows.sum(), 'row')} far from the others (first: row {raw.rows[first]}, at "
                f"{x[first]:.6g}, {y[first]:.6g}). Check the positions. {outcome}",
            )
    return bools(stray)
