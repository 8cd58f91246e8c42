"""Sampling points for zones and links, as functions on GeoDataFrames."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import shapely

from geoquake._arrays import FloatArray, ObjectArray, group_count
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.geo._overlay.sampling import Samples, along, lattice


def _sampled(
    features: gpd.GeoDataFrame,
    spacing_m: float,
    dimension: int,
    sample: Callable[[ObjectArray, float], Samples],
    weight: Callable[[Plane, ObjectArray], FloatArray],
) -> gpd.GeoDataFrame:
    if features.crs is None:
        raise InputError("The features have no CRS. State it with set_crs.")
    if not spacing_m > 0:
        raise InputError(f"spacing_m should be greater than 0, not {spacing_m}.")
    drawn = features.geometry.to_numpy()
    drawn = np.where(shapely.get_dimensions(drawn) == dimension, drawn, np.array(None))
    if np.isnan(shapely.bounds(drawn)).all():
        raise InputError(f"The features hold no {'polygon' if dimension == 2 else 'line'}.")
    plane = Plane.around(*corners(drawn, features.crs))
    shapes = shapely.make_valid(plane.project(drawn, features.crs), method="structure")
    owner, x, y = sample(shapes, spacing_m)
    order = np.argsort(owner, kind="stable")
    owner, points = owner[order], plane.unproject(shapely.points(x[order], y[order]), features.crs)
    share = weight(plane, shapes)[owner] / group_count(owner, len(shapes))[owner]
    return gpd.GeoDataFrame({weight.__name__: share}, features.index[owner], geometry=points, crs=features.crs)


def points_in_zones(zones: gpd.GeoDataFrame, spacing_m: float = 50.0) -> gpd.GeoDataFrame:
    """Points on a square lattice in each polygon. A sliver that catches none still gets one.

    Each point has its zone's index, and in ``area_m2`` the part of the zone that it stands for.
    """
    return _sampled(zones, spacing_m, 2, lattice, Plane.area_m2)


def points_along_links(links: gpd.GeoDataFrame, spacing_m: float = 25.0) -> gpd.GeoDataFrame:
    """The middles of equal stretches of each line, none longer than the spacing.

    Each point has its line's index, and in ``length_m`` the stretch that it stands for.
    """
    return _sampled(links, spacing_m, 1, along, Plane.length_m)
