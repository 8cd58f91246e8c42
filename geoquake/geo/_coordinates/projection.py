"""Metres on the ground, whatever CRS the data came in."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer

from geoquake._arrays import FloatArray, ObjectArray, floats
from geoquake.errors import InputError
from geoquake.geo._parallel import in_parts

LONLAT = "EPSG:4326"
TOKYO_DATUM = "EPSG:4301"
EARTH_RADIUS_M = 6_371_000.0
MAX_HALF_WIDTH_KM = 3000


@lru_cache(maxsize=64)
def transformer(source: Any, target: Any) -> Transformer:
    return Transformer.from_crs(CRS(source).to_2d(), CRS(target).to_2d(), always_xy=True)


def move_points(x: ArrayLike, y: ArrayLike, source: Any, target: Any) -> tuple[FloatArray, FloatArray]:
    """Coordinates in another CRS; NaN where a point is missing or cannot be moved."""
    xs, ys = np.broadcast_arrays(floats(x), floats(y))
    flat_x, flat_y, shift = xs.ravel(), ys.ravel(), transformer(source, target)

    def job(part: slice) -> FloatArray:
        # pyproj takes an array of one element for a scalar, which numpy no longer allows.
        padded_x, padded_y = (np.append(axis[part], [np.nan, np.nan]) for axis in (flat_x, flat_y))
        return floats(shift.transform(padded_x, padded_y))[:, :-2]

    moved = np.hstack(in_parts(job, xs.size, 250_000))
    moved[np.isinf(moved)] = np.nan
    return moved[0].reshape(xs.shape), moved[1].reshape(xs.shape)


def move(geometry: ArrayLike, source: Any, target: Any) -> ObjectArray:
    """Geometries in another CRS, in two dimensions."""
    moved = shapely.transform(geometry, lambda xy: np.column_stack(move_points(xy[:, 0], xy[:, 1], source, target)))
    return np.asarray(moved, dtype=object)


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> FloatArray:
    """Earth-centred directions, with x, y and z on the last axis."""
    lam, phi = np.broadcast_arrays(np.radians(floats(lon)), np.radians(floats(lat)))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def wrap(lon: ArrayLike, around: float = 0.0) -> FloatArray:
    """Longitudes within 180 degrees of ``around``."""
    given = floats(lon)
    return floats(given - 360 * np.round((given - around) / 360))


@dataclass(frozen=True)
class Plane:
    """A transverse Mercator plane about a study's own meridian."""

    lon: float
    lat: float

    @classmethod
    def around(cls, lon: ArrayLike, lat: ArrayLike) -> Self:
        """The plane for the given points. Its origin is rounded, so that it hangs on no single point."""
        known = np.isfinite(floats(lon)) & np.isfinite(floats(lat))
        x, y = floats(lon)[known], floats(lat)[known]
        if not known.any():
            raise InputError("No feature has a position.")
        x = wrap(x, x[0])
        if np.ptp(x) / 2 * 111.2 * np.cos(np.radians(np.abs(y).min())) > MAX_HALF_WIDTH_KM:
            raise InputError(
                f"The data runs from longitude {x.min():.2f} to {x.max():.2f}, and a study can be at most "
                f"{2 * MAX_HALF_WIDTH_KM:,} km wide. Look for stray features, such as one at 0, 0."
            )
        # The offset keeps data that is centred on a round number away from the rounding step.
        middle = [np.round((values.min() + values.max()) / 2 + 1e-4, 1) for values in (x, y)]
        return cls(round(float(wrap(middle[0])), 1), float(middle[1]))

    @cached_property
    def crs(self) -> CRS:
        return CRS(f"+proj=tmerc +lat_0={self.lat} +lon_0={self.lon} +k=1 +datum=WGS84 +units=m +type=crs")

    def project(self, geometry: ArrayLike, crs: Any) -> ObjectArray:
        return move(geometry, crs, self.crs)

    def unproject(self, geometry: ArrayLike, crs: Any) -> ObjectArray:
        return move(geometry, self.crs, crs)

    def lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
        return move_points(x, y, self.crs, LONLAT)

    def xy(self, lon: ArrayLike, lat: ArrayLike) -> tuple[FloatArray, FloatArray]:
        return move_points(lon, lat, LONLAT, self.crs)

    def length_m(self, geometry: ObjectArray) -> FloatArray:
        """Lengths on the ground, to the micrometre so that the input's CRS leaves no trace."""
        return floats(np.round(shapely.length(geometry) / _stretch(geometry), 6))

    def area_m2(self, geometry: ObjectArray) -> FloatArray:
        """Areas on the ground."""
        return floats(np.round(shapely.area(geometry) / _stretch(geometry) ** 2, 4))


def _stretch(geometry: ObjectArray) -> FloatArray:
    """The plane's scale factor, which grows away from its meridian."""
    west, _, east, _ = shapely.bounds(geometry).T
    return floats(np.cosh((west + east) / 2 / EARTH_RADIUS_M))


def centres(geometry: ObjectArray) -> tuple[FloatArray, FloatArray]:
    """x and y of each centroid; NaN for a missing or empty geometry."""
    xy = np.full((len(geometry), 2), np.nan)
    found, index = shapely.get_coordinates(shapely.centroid(geometry), return_index=True)
    xy[index] = found
    return xy[:, 0], xy[:, 1]


def corners(geometry: ObjectArray, crs: Any) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude of a few points that span the geometries."""
    box = shapely.bounds(geometry)
    if CRS(crs).is_geographic:
        box[:, 0::2] = wrap(box[:, 0::2], box[np.nanargmin(box[:, 1]), 0])
    outermost = np.append(np.nanargmin(box[:, :2], axis=0), np.nanargmax(box[:, 2:], axis=0))
    x, y = shapely.get_coordinates(geometry[outermost]).T
    return move_points(x, y, crs, LONLAT)


def box_around(lon: FloatArray, lat: FloatArray) -> tuple[float, ...]:
    """West, south, east and north of some points. Across the antimeridian, one of the edges passes 180."""
    lon = wrap(lon, lon[0])
    return lon.min(), lat.min(), lon.max(), lat.max()
