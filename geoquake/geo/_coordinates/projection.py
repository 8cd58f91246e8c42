"""Metres on the ground, whatever CRS the data came in.

Wherever a CRS is asked for, it is anything hashable that ``pyproj.CRS`` takes.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer

from geoquake._arrays import FloatArray, ObjectArray, floats, objects
from geoquake.errors import InputError
from geoquake.geo._parallel import in_parts

LONLAT = "EPSG:4326"
TOKYO_DATUM = "EPSG:4301"
EARTH_RADIUS_M = 6_371_000.0
MAX_HALF_WIDTH_KM = 3000

_KM_PER_DEGREE = 111.2
_POINTS_PER_PART = 250_000
# It keeps data that is centred on a round number away from where the rounding of the origin turns.
_ORIGIN_NUDGE_DEG = 1e-4


@lru_cache(maxsize=64)
def transformer(source: Any, target: Any) -> Transformer:
    """The transformation between two CRSs, in two dimensions, with x or longitude first."""
    return Transformer.from_crs(CRS(source).to_2d(), CRS(target).to_2d(), always_xy=True)


def move_points(x: ArrayLike, y: ArrayLike, source: Any, target: Any) -> tuple[FloatArray, FloatArray]:
    """Coordinates in another CRS; NaN where a point is missing or cannot be moved."""
    x, y = np.broadcast_arrays(floats(x), floats(y))
    flat_x = x.ravel()
    flat_y = y.ravel()
    transform = transformer(source, target).transform

    def job(part: slice) -> FloatArray:
        # pyproj takes an array of one element for a scalar, which numpy no longer allows. So two points are added.
        padded_x = np.append(flat_x[part], [np.nan, np.nan])
        padded_y = np.append(flat_y[part], [np.nan, np.nan])
        return floats(transform(padded_x, padded_y))[:, :-2]

    moved = np.hstack(in_parts(job, x.size, _POINTS_PER_PART))
    moved[np.isinf(moved)] = np.nan
    return moved[0].reshape(x.shape), moved[1].reshape(x.shape)


def move_xy(xy: FloatArray, source: Any, target: Any) -> FloatArray:
    """As `move_points`, for rows of x and y."""
    return np.column_stack(move_points(xy[:, 0], xy[:, 1], source, target))


def move(geometry: ArrayLike | shapely.Geometry, source: Any, target: Any) -> ObjectArray:
    """Geometries in another CRS, in two dimensions."""
    return objects(shapely.transform(objects(geometry), lambda xy: move_xy(xy, source, target)))


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> FloatArray:
    """Directions from the centre of the earth to points given in degrees, with x, y and z on the last axis."""
    lon_rad, lat_rad = np.broadcast_arrays(np.radians(floats(lon)), np.radians(floats(lat)))
    x = np.cos(lat_rad) * np.cos(lon_rad)
    y = np.cos(lat_rad) * np.sin(lon_rad)
    z = np.sin(lat_rad)
    return np.stack([x, y, z], axis=-1)


def wrap(lon: ArrayLike, around: float = 0.0) -> FloatArray:
    """The same longitudes, with whole turns added or taken off so that they lie within 180 degrees of ``around``."""
    lon = floats(lon)
    return floats(lon - 360 * np.round((lon - around) / 360))


def _rounded_middle(degrees: FloatArray) -> float:
    middle = (degrees.min() + degrees.max()) / 2
    return float(np.round(middle + _ORIGIN_NUDGE_DEG, 1))


@dataclass(frozen=True)
class Plane:
    """A transverse Mercator plane in metres, whose origin ``lon``, ``lat`` is in the middle of a study."""

    lon: float
    lat: float

    @classmethod
    def around(cls, lon: ArrayLike, lat: ArrayLike) -> Self:
        """The plane for some points. Its origin is rounded to 0.1 degree, so that it hangs on no single point."""
        known = np.isfinite(floats(lon)) & np.isfinite(floats(lat))
        lon = floats(lon)[known]
        lat = floats(lat)[known]
        if not known.any():
            raise InputError("No feature has a position.")
        # The points may lie on both sides of the antimeridian.
        lon = wrap(lon, lon[0])
        nearest_equator = np.abs(lat).min()
        half_width_km = np.ptp(lon) / 2 * _KM_PER_DEGREE * np.cos(np.radians(nearest_equator))
        if half_width_km > MAX_HALF_WIDTH_KM:
            raise InputError(
                f"The data runs from longitude {lon.min():.2f} to {lon.max():.2f}, and a study can be at most "
                f"{2 * MAX_HALF_WIDTH_KM:,} km wide. Look for stray features, such as one at 0, 0."
            )
        meridian = float(wrap(_rounded_middle(lon)))
        return cls(round(meridian, 1), _rounded_middle(lat))

    @cached_property
    def crs(self) -> CRS:
        """The plane as a CRS."""
        return CRS(f"+proj=tmerc +lat_0={self.lat} +lon_0={self.lon} +k=1 +datum=WGS84 +units=m +type=crs")

    def project(self, geometry: ArrayLike | shapely.Geometry, crs: Any) -> ObjectArray:
        """Geometries that are in ``crs``, on the plane."""
        return move(geometry, crs, self.crs)

    def unproject(self, geometry: ArrayLike | shapely.Geometry, crs: Any) -> ObjectArray:
        """Geometries that are on the plane, in ``crs``."""
        return move(geometry, self.crs, crs)

    def lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of points on the plane."""
        return move_points(x, y, self.crs, LONLAT)

    def xy(self, lon: ArrayLike, lat: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Metres east and north on the plane, of points given in degrees."""
        return move_points(lon, lat, LONLAT, self.crs)

    def length_m(self, geometry: ObjectArray) -> FloatArray:
        """Lengths on the ground of geometries on the plane, rounded so that the input's CRS leaves no trace."""
        scale = _scale_factor(shapely.bounds(geometry))
        return floats(np.round(shapely.length(geometry) / scale, 6))

    def area_m2(self, geometry: ObjectArray) -> FloatArray:
        """Areas on the ground of geometries on the plane."""
        return ground_area_m2(shapely.area(geometry), shapely.bounds(geometry))


def _scale_factor(bounds: FloatArray) -> FloatArray:
    """Metres on a `Plane` per metre on the ground, in the middle of each box. It grows away from the meridian."""
    west, _, east, _ = bounds.T
    return floats(np.cosh((west + east) / 2 / EARTH_RADIUS_M))


def ground_area_m2(area: FloatArray, bounds: FloatArray) -> FloatArray:
    """Areas on the ground, from the areas and bounds of shapes on a `Plane`. They are rounded as lengths are."""
    return floats(np.round(area / _scale_factor(bounds) ** 2, 4))


def centres(geometry: ObjectArray) -> tuple[FloatArray, FloatArray]:
    """x and y of each centroid; NaN for a missing or empty geometry."""
    xy = np.full((len(geometry), 2), np.nan)
    centroids, rows = shapely.get_coordinates(shapely.centroid(geometry), return_index=True)
    xy[rows] = centroids
    return xy[:, 0], xy[:, 1]


def corners(geometry: ObjectArray, crs: Any) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude of a few points that span the geometries: the vertices of the four outermost ones."""
    bounds = shapely.bounds(geometry)
    if CRS(crs).is_geographic:
        # West and east are measured from one of the geometries, in case they lie across the antimeridian.
        southernmost = np.nanargmin(bounds[:, 1])
        bounds[:, 0::2] = wrap(bounds[:, 0::2], bounds[southernmost, 0])
    west_and_south = np.nanargmin(bounds[:, :2], axis=0)
    east_and_north = np.nanargmax(bounds[:, 2:], axis=0)
    outermost = geometry[np.append(west_and_south, east_and_north)]
    x, y = shapely.get_coordinates(outermost).T
    return move_points(x, y, crs, LONLAT)


def box_around(lon: FloatArray, lat: FloatArray) -> tuple[float, ...]:
    """West, south, east and north of some points. Across the antimeridian, one of the edges passes 180."""
    lon = wrap(lon, lon[0])
    return lon.min(), lat.min(), lon.max(), lat.max()
