"""Distances from the surface of a spherical earth to points and plane figures beneath it.

``lon`` and ``lat`` are in degrees. A figure's ``corners`` are rows of longitude, latitude and depth in km.
"""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod

from geoquake._arrays import FloatArray, floats
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, unit_vectors

_SPHERE = Geod(a=EARTH_RADIUS_M, b=EARTH_RADIUS_M)
# An edge shorter than this is a point, and a triangle smaller than this is a line.
_LEAST_SQUARED_LENGTH_KM2 = 1e-18
_LEAST_TWICE_AREA_KM2 = 1e-9

# How finely `to_any_rectangle_km` samples what it averages over.
_DISTANCES = 200
_AZIMUTHS = 24
_PLACES_ALONG_STRIKE = 8
_PLACES_DOWN_DIP = 6


def _position_km(lon: ArrayLike, lat: ArrayLike, depth_km: ArrayLike = 0.0) -> FloatArray:
    """x, y and z from the centre of the earth, on the last axis."""
    radius_km = EARTH_RADIUS_M / 1000 - floats(depth_km)
    return unit_vectors(lon, lat) * radius_km[..., np.newaxis]


def rectangle_corners(
    lon: float, lat: float, strike_deg: float, dip_deg: float, length_km: float, width_km: float, top_km: float
) -> FloatArray:
    """The four corners of a dipping rectangle, in order around it, top edge first.

    The top edge starts under ``lon``, ``lat`` at the depth ``top_km``, and runs ``length_km`` towards ``strike_deg``,
    clockwise from north. The rectangle dips to the right of it, and ``width_km`` is measured down the dip.
    """
    end_lon, end_lat, back_azimuth_deg = _SPHERE.fwd(lon, lat, strike_deg, length_km * 1000)
    across_m = width_km * 1000 * np.cos(np.radians(dip_deg))
    bottom_km = top_km + width_km * np.sin(np.radians(dip_deg))
    below_end = _SPHERE.fwd(end_lon, end_lat, back_azimuth_deg - 90, across_m)[:2]
    below_start = _SPHERE.fwd(lon, lat, strike_deg + 90, across_m)[:2]
    return floats([(lon, lat, top_km), (end_lon, end_lat, top_km), (*below_end, bottom_km), (*below_start, bottom_km)])


def _to_edge(points: FloatArray, start: FloatArray, end: FloatArray) -> FloatArray:
    edge = end - start
    squared_length = max(float(edge @ edge), _LEAST_SQUARED_LENGTH_KM2)
    # How far along the edge its nearest point is, from 0 to 1.
    share = np.clip((points - start) @ edge / squared_length, 0, 1)
    return floats(np.linalg.norm(points - start - share[..., np.newaxis] * edge, axis=-1))


def _to_triangle(points: FloatArray, corners: FloatArray) -> FloatArray:
    """To its plane for a point that lies square above the triangle, and to its nearest edge for any other."""
    first, second, third = corners
    edges = [(first, second), (second, third), (third, first)]
    to_nearest_edge = floats(np.min([_to_edge(points, start, end) for start, end in edges], axis=0))
    normal = np.cross(second - first, third - first)
    twice_area = np.linalg.norm(normal)
    if twice_area < _LEAST_TWICE_AREA_KM2:
        return to_nearest_edge

    is_above = np.ones(points.shape[:-1], dtype=bool)
    for start, end in edges:
        inwards = np.cross(normal, end - start)
        is_above &= (points - start) @ inwards >= 0
    to_plane = np.abs((points - first) @ normal) / twice_area
    return floats(np.where(is_above, to_plane, to_nearest_edge))


def to_point_km(lon: ArrayLike, lat: ArrayLike, point: tuple[float, float, float]) -> FloatArray:
    """Straight-line distance to a point given as longitude, latitude and depth in km."""
    return floats(np.linalg.norm(_position_km(lon, lat) - _position_km(*point), axis=-1))


def to_quadrilateral_km(lon: ArrayLike, lat: ArrayLike, corners: FloatArray) -> FloatArray:
    """Shortest straight-line distance to a quadrilateral. It is taken as two triangles, so it need not be flat."""
    sites = _position_km(lon, lat)
    vertices = _position_km(*corners.T)
    to_first_half = _to_triangle(sites, vertices[[0, 1, 2]])
    to_second_half = _to_triangle(sites, vertices[[0, 2, 3]])
    return floats(np.minimum(to_first_half, to_second_half))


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

    # 1. The cases: a site's distance and direction from the epicentre, and how much of the rectangle lies behind
    #    the hypocentre along the strike and above it up the dip.
    farthest_km = 20 * length_km + 100
    epicentral = np.append(0, np.geomspace(0.2, farthest_km, _DISTANCES))
    radius, azimuth, behind, above = np.meshgrid(
        epicentral,
        2 * np.pi * _middles(_AZIMUTHS),
        length_km * _middles(_PLACES_ALONG_STRIKE),
        np.minimum(width_km * _middles(_PLACES_DOWN_DIP), depth_km / sine),
        indexing="ij",
        sparse=True,
    )

    # 2. The site from the hypocentre: along the strike, up the dip, and square to the plane.
    along = radius * np.cos(azimuth)
    across = radius * np.sin(azimuth)
    up_dip = across * cosine + depth_km * sine
    off_plane = depth_km * cosine - across * sine

    # 3. Its distance from the rectangle, averaged over all the cases of one epicentral distance.
    past_end = along - np.clip(along, -behind, length_km - behind)
    past_edge = up_dip - np.clip(up_dip, above - width_km, above)
    mean_distance = np.sqrt(past_end**2 + past_edge**2 + off_plane**2).mean(axis=(1, 2, 3))

    # 4. That is a table of how much nearer the rectangle is than the hypocentre. Each real site is looked up in it.
    hypocentral = np.hypot(epicentral, depth_km)
    nearer_by = np.interp(to_hypocentre_km, hypocentral, hypocentral - mean_distance)
    return floats(to_hypocentre_km - nearer_by)


def to_outline_km(lon: ArrayLike, lat: ArrayLike, corners: FloatArray) -> FloatArray:
    """Distance along the surface to the convex outline of the ground above some corners; 0 within it."""
    origin = unit_vectors(corners[0, 0], corners[0, 1])
    east = unit_vectors(corners[0, 0] + 90, 0)
    north = np.cross(origin, east)

    def projected_km(point_lon: ArrayLike, point_lat: ArrayLike) -> FloatArray:
        """On the azimuthal equidistant projection about the first corner."""
        direction = unit_vectors(point_lon, point_lat)
        sideways = np.stack([direction @ east, direction @ north], axis=-1)
        angle = np.arctan2(np.linalg.norm(sideways, axis=-1), direction @ origin)
        # `sideways` is sin(angle) long, and is stretched to the angle itself. sinc does so even at 0.
        return floats(sideways / np.sinc(angle / np.pi)[..., np.newaxis] * EARTH_RADIUS_M / 1000)

    outline = shapely.convex_hull(shapely.multipoints(projected_km(corners[:, 0], corners[:, 1])))
    sites = shapely.points(projected_km(lon, lat))
    return floats(shapely.distance(sites, outline))
