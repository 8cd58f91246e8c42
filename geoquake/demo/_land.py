"""The demo's geography. It is drawn on a square plan, in metres, and bent into shape at the end."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoquake._arrays import FloatArray, floats
from geoquake.geo._coordinates.projection import LONLAT

WIDTH_M = 2880.0
HEIGHT_M = 2160.0
CRS = "EPSG:6677"
# In Tokyo Bay, where nobody can take it for a real ward.
_ORIGIN = (0.0, -53_000.0)
# The landforms go on this far beyond the town, and the terrain this far.
MARGIN_M = 300
_TERRAIN_MARGIN_M = 3000
# A shape gets a vertex this often, so that it can be bent.
_VERTEX_EVERY_M = 45

_BLUFF_MEAN_X = 1150
VALLEY_HALF_WIDTH_M = 70
# x and y of the middle of each, and its radius.
_OLD_QUARTERS = ((1760, 1380, 430), (1830, 330, 300), (480, 760, 250))


class _Landform(NamedTuple):
    vs30: int
    gsi_code: int
    elevation_m: int


_LANDFORMS = {
    "loam terrace": _Landform(330, 10301, 25),
    "valley bottom": _Landform(200, 10601, 16),
    "back marsh": _Landform(170, 10703, 1),
    "former channel": _Landform(145, 10704, 0),
    "natural levee": _Landform(210, 10503, 3),
}


def _bend(xy: FloatArray) -> FloatArray:
    x, y = xy.T
    east = x + 45 * np.sin(y / 420 + 0.6) + 16 * np.sin(x / 330 + y / 260)
    north = y + 55 * np.sin(x / 560) + 14 * np.sin(y / 300 - x / 240)
    return floats(np.round(np.column_stack([east, north]) + _ORIGIN, 2))


def bent(columns: dict[str, Any], geometry: Any) -> gpd.GeoDataFrame:
    """A layer from shapes on the plan, bent so that no street is quite straight."""
    shapes = shapely.transform(shapely.segmentize(geometry, _VERTEX_EVERY_M), _bend)
    return gpd.GeoDataFrame(columns, geometry=shapely.make_valid(shapes, method="structure"), crs=CRS)


def serial_ids(prefix: str, count: int, digits: int) -> NDArray[np.str_]:
    """Ids for ``count`` features, such as B001, B002 and so on."""
    numbers = np.arange(1, count + 1).astype(str)
    return np.char.add(prefix, np.char.zfill(numbers, digits))


def river_x(y: FloatArray) -> FloatArray:
    """The middle of the river, which runs through the lowland from north to south."""
    return floats(2330 + 130 * np.sin(y / 380))


def channel_x(y: FloatArray) -> FloatArray:
    """The middle of the river's former channel."""
    return floats(1750 + 190 * np.sin(y / 260))


def bluff_x(y: FloatArray) -> FloatArray:
    """The terrace lies west of this line, and the lowland east."""
    return floats(_BLUFF_MEAN_X + 170 * np.sin(y / 330 + 1) - 0.1 * (y - 1000))


def valley_y(x: FloatArray) -> FloatArray:
    """The middle of the valley that cuts the terrace from west to east."""
    return floats(1250 + 110 * np.sin(x / 210))


def old_quarter(x: FloatArray, y: FloatArray) -> FloatArray:
    """From 0 to 1: how much of the lanes and houses from before the war is left."""
    shares = []
    for middle_x, middle_y, radius_m in _OLD_QUARTERS:
        radii_away = np.hypot(x - middle_x, y - middle_y) / radius_m
        shares.append(np.exp(-(radii_away**3)))
    return floats(np.max(shares, axis=0))


def _band(x: FloatArray, y: FloatArray, half_width_m: float) -> shapely.Polygon:
    """The land along the line through some points."""
    return shapely.buffer(shapely.LineString(np.column_stack([x, y])), half_width_m)


# Where the lines that run from south to north have their vertices.
_VERTEX_Y = np.linspace(-MARGIN_M, HEIGHT_M + MARGIN_M, 70)
RIVER = _band(river_x(_VERTEX_Y), _VERTEX_Y, 32)
PARKS = {"Terrace Park": shapely.box(184, 1624, 446, 1826), "Riverside Park": shapely.box(2524, 814, 2696, 1016)}


def ground() -> gpd.GeoDataFrame:
    """Landforms with their Vs30."""
    land = shapely.box(-MARGIN_M, -MARGIN_M, WIDTH_M + MARGIN_M, HEIGHT_M + MARGIN_M)
    bluff = zip(bluff_x(_VERTEX_Y), _VERTEX_Y, strict=True)
    upland = shapely.Polygon([(-MARGIN_M, -MARGIN_M), *bluff, (-MARGIN_M, HEIGHT_M + MARGIN_M)])
    valley_x = np.linspace(-MARGIN_M, 1500, 40)
    valley = _band(valley_x, valley_y(valley_x), VALLEY_HALF_WIDTH_M) & upland
    levee = shapely.buffer(RIVER, 130) & land
    channel = _band(channel_x(_VERTEX_Y), _VERTEX_Y, 55) & land
    shapes = {
        "loam terrace": upland - valley,
        "valley bottom": valley,
        "back marsh": land - upland - levee - channel,
        "former channel": channel - upland - levee,
        "natural levee": levee,
    }
    vs30 = [_LANDFORMS[name].vs30 for name in shapes]
    return bent({"landform": list(shapes), "vs30": vs30}, list(shapes.values()))


def terrain() -> gpd.GeoDataFrame:
    """The same landforms under GSI's codes, with their heights, in a terrace and a plain that go on for 3 km."""
    south = -_TERRAIN_MARGIN_M
    north = HEIGHT_M + _TERRAIN_MARGIN_M
    terrace = shapely.box(-_TERRAIN_MARGIN_M, south, _BLUFF_MEAN_X, north)
    plain = shapely.box(_BLUFF_MEAN_X, south, WIDTH_M + _TERRAIN_MARGIN_M, north)
    surroundings = bent({"landform": ["loam terrace", "back marsh"]}, [terrace, plain])
    layer = pd.concat([ground(), surroundings], ignore_index=True)
    landforms = [_LANDFORMS[name] for name in layer["landform"]]
    columns = {
        "code": [landform.gsi_code for landform in landforms],
        "elevation_m": [landform.elevation_m for landform in landforms],
    }
    return gpd.GeoDataFrame(layer[["geometry"]].assign(**columns))


def fires() -> pd.DataFrame:
    """Two known fires in the largest old quarter. The second starts later, and downwind of the first."""
    points = bent({}, shapely.points([(1665, 1494), (1845, 1269)])).geometry.to_crs(LONLAT)
    return pd.DataFrame({"lon": points.x.round(6), "lat": points.y.round(6), "hour": [0, 2]})


def sites() -> gpd.GeoDataFrame:
    """The parks, which are the evacuation sites."""
    return bent({"name": list(PARKS)}, list(PARKS.values()))
