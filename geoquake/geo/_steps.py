"""Sampling points for zones and links, as functions on GeoDataFrames."""

from collections.abc import Callable
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geoquake._arrays import FloatArray, ObjectArray, group_count, objects
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.geo._overlay.sampling import Samples, along, lattice


class _Kind(NamedTuple):
    """A kind of shape: how it is sampled, and the measure that its points share out."""

    noun: str
    dimension: int
    sample: Callable[[ObjectArray, float], Samples]
    column: str
    measure: Callable[[Plane, ObjectArray], FloatArray]


_POLYGON = _Kind("polygon", 2, lattice, "area_m2", Plane.area_m2)
_LINE = _Kind("line", 1, along, "length_m", Plane.length_m)


def _sampled(features: gpd.GeoDataFrame, spacing_m: float, kind: _Kind) -> gpd.GeoDataFrame:
    if features.crs is None:
        raise InputError("The features have no CRS. State it with set_crs.")
    if not spacing_m > 0:
        raise InputError(f"spacing_m should be greater than 0, not {spacing_m}.")
    geometry = features.geometry.to_numpy()
    geometry = np.where(shapely.get_dimensions(geometry) == kind.dimension, geometry, np.array(None))
    if np.isnan(shapely.bounds(geometry)).all():
        raise InputError(f"The features hold no {kind.noun}.")

    plane = Plane.around(*corners(geometry, features.crs))
    shapes = shapely.make_valid(plane.project(geometry, features.crs), method="structure")
    owner, x, y = kind.sample(shapes, spacing_m)

    order = np.argsort(owner, kind="stable")
    owner = owner[order]
    points = plane.unproject(objects(shapely.points(x[order], y[order])), features.crs)
    share = kind.measure(plane, shapes)[owner] / group_count(owner, len(shapes))[owner]
    return gpd.GeoDataFrame({kind.column: share}, features.index[owner], geometry=points, crs=features.crs)


def points_in_zones(zones: gpd.GeoDataFrame, spacing_m: float = 50.0) -> gpd.GeoDataFrame:
    """Points on a square lattice in each polygon, each standing for an equal part of it.

    A polygon so thin that it catches no point of the lattice still gets one point.

    Parameters
    ----------
    zones
        Polygons, in any CRS. A row that is no polygon gets no points.
    spacing_m
        The distance between neighbouring points, in metres on the ground. The default is 50.

    Returns
    -------
    geopandas.GeoDataFrame
        The points, in the CRS of ``zones``. Each has its zone's index, and in ``area_m2`` the part of the zone that
        it stands for.

    Raises
    ------
    geoquake.InputError
        If ``zones`` has no CRS or no polygon, or the spacing is not positive or needs over 100 million points.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq, shapely
    >>> zones = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 200, 100)], crs="EPSG:6677")
    >>> points = gq.geo.points_in_zones(zones, spacing_m=50)
    >>> len(points), round(points["area_m2"].iloc[0], -1).item()
    (8, 2500.0)
    """
    return _sampled(zones, spacing_m, _POLYGON)


def points_along_links(links: gpd.GeoDataFrame, spacing_m: float = 25.0) -> gpd.GeoDataFrame:
    """Cut each line into equal stretches, and give the middle of each.

    Parameters
    ----------
    links
        Lines, such as streets, in any CRS. A row that is no line gets no points.
    spacing_m
        The greatest length of a stretch, in metres on the ground. The default is 25.

    Returns
    -------
    geopandas.GeoDataFrame
        The points, in the CRS of ``links``. Each has its line's index, and in ``length_m`` the length of the stretch
        that it stands for.

    Raises
    ------
    geoquake.InputError
        If ``links`` has no CRS or no line, or the spacing is not positive or needs over 100 million points.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq, shapely
    >>> links = gpd.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (90, 0)])], crs="EPSG:6677")
    >>> gq.geo.points_along_links(links, spacing_m=25)["length_m"].round(1).tolist()
    [22.5, 22.5, 22.5, 22.5]
    """
    return _sampled(links, spacing_m, _LINE)
