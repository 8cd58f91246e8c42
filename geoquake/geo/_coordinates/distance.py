"""Distances from the surface of a spherical earth to points and plane figures beneath it."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod

from geoquake._arrays import FloatArray, floats
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, unit_vectors

_SPHERE = Geod(a=EARTH_RADIUS_M, b=EARTH_RADIUS_M)


def _position_km(lon: ArrayLike, lat: ArrayLike, depth_km: ArrayLike = 0.0) -> FloatArray:
    return unit_vectors(lon, lat) * (EARTH_RADIUS_M / 1000 - floats(depth_km))[..., np.newaxis]


def rectangle_corners(
    lon: float, lat: float, strike_deg: float, dip_deg: float, length_km: float, width_km: float, top_km: float
) -> FloatArray:
    """Longitude, latitude and depth of the four corners, top edge first. The dip is to the right."""
    end_lon, end_lat, back_deg = _SPHERE.fwd(lon, lat, strike_deg, length_km * 1000)
    across_m = width_km * 1000 * np.cos(np.radians(dip_deg))
    bottom_km = top_km + width_km * np.sin(np.radians(dip_deg))
    below_end = _SPHERE.fwd(end_lon, end_lat, back_deg - 90, across_m)[:2]
    below_start = _SPHERE.fwd(lon, lat, strike_deg + 90, across_m)[:2]
    return floats([(lon, lat, top_km), (end_lon, end_lat, top_km), (*below_end, bottom_km), (*below_start, bottom_km)])


def _to_edge(points: FloatArray, start: FloatArray, end: FloatArray) -> FloatArray:
    edge = end - start
    along = np.clip((points - start) @ edge / max(float(edge @ edge), 1e-18), 0, 1)
    return floats(np.linalg.norm(points - start - along[..., np.newaxis] * edge, axis=-1))


def _to_triangle(points: FloatArray, corners: FloatArray) -> FloatArray:
    edges = [(corners[i], corners[(i + 1) % 3]) for i in range(3)]
    nearest = floats(np.min([_to_edge(points, start, end) for start, end in edges], axis=0))
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    if (size := np.linalg.norm(normal)) < 1e-9:
        return nearest
    above = np.all([(points - start) @ np.cross(normal, end - start) >= 0 for start, end in edges], axis=0)
    return floats(np.where(above, np.abs((points - corners[0]) @ normal) / size, nearest))


def to_point_km(lon: ArrayLike, lat: ArrayLike, point: tuple[float, float, float]) -> FloatArray:
    """Straight-line distance to a point given as longitude, latitude and depth."""
    return floats(np.linalg.norm(_position_km(lon, lat) - _position_km(*point), axis=-1))


def to_quadrilateral_km(lon: ArrayLike, lat: ArrayLike, corners: FloatArray) -> FloatArray:
    """Shortest straight-line distance to a quadrilateral, whose corners need not lie in one plane."""
    points, solid = _position_km(lon, lat), _position_km(*corners.T)
    return floats(np.minimum(_to_triangle(points, solid[[0, 1, 2]]), _to_triangle(points, solid[[0, 2, 3]])))


def _middles(count: int) -> FloatArray:
    """The middles of equal parts of the range from 0 to 1."""
    return floats((np.arange(count) + 0.5) / count)


def to_any_rectangle_km(
    to_hypocentre_km: FloatArray, depth_km: float, length_km: float, width_km: float, dip_deg: float
) -> FloatArray:
    """Mean distance to a rectangle of known size and dip, over every strike and every place of the hypocentre on it.

    A rectangle that would break the surface is moved down its dip. The earth is flat here, which matters little to
    the amount by which the rectangle is nearer than the hypocentre.
    """
    sine = np.sin(np.radians(dip_deg))
    cosine = np.cos(np.radians(dip_deg))
    epicentral = np.append(0, np.geomspace(0.2, 20 * length_km + 100, 200))
    radius, azimuth, behind, above = np.meshgrid(
        epicentral,
        2 * np.pi * _middles(24),
        length_km * _middles(8),
        np.minimum(width_km * _middles(6), depth_km / sine),
        indexing="ij",
        sparse=True,
    )

    # The site from the hypocentre: along the strike, up the dip, and square to the plane.
    along = radius * np.cos(azimuth)
    across = radius * np.sin(azimuth)
    up_dip = across * cosine + depth_km * sine
    off_plane = depth_km * cosine - across * sine

    past_end = along - np.clip(along, -behind, length_km - behind)
    past_edge = up_dip - np.clip(up_dip, above - width_km, above)
    mean_distance = np.sqrt(past_end**2 + past_edge**2 + off_plane**2).mean(axis=(1, 2, 3))
    hypocentral = np.hypot(epicentral, depth_km)
    return floats(to_hypocentre_km - np.interp(to_hypocentre_km, hypocentral, hypocentral - mean_distance))


def to_outline_km(lon: ArrayLike, lat: ArrayLike, corners: FloatArray) -> FloatArray:
    """Distance along the surface to the ground above some corners; 0 over them."""
    origin = unit_vectors(corners[0, 0], corners[0, 1])
    east = unit_vectors(corners[0, 0] + 90, 0)

    def equidistant(x: ArrayLike, y: ArrayLike) -> FloatArray:
        direction = unit_vectors(x, y)
        sideways = np.stack([direction @ east, direction @ np.cross(origin, east)], axis=-1)
        angle = np.arctan2(np.linalg.norm(sideways, axis=-1), direction @ origin)
        return floats(sideways / np.sinc(angle / np.pi)[..., np.newaxis] * EARTH_RADIUS_M / 1000)

    outline = shapely.convex_hull(shapely.multipoints(equidistant(corners[:, 0], corners[:, 1])))
    return floats(shapely.distance(shapely.points(equidistant(lon, lat)), outline))
