"""Functions that give a map's values at some places: from a grid, from polygons or from the nearest point."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy
import shapely
from pyproj import CRS

from geoquake._arrays import FloatArray, ObjectArray, floats, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, LONLAT, centres, move_points, unit_vectors, wrap
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.io._columns.messages import IN_FILE
from geoquake.io._columns.plausible import oddity, unit_hint
from geoquake.io._columns.schema import Column, understood
from geoquake.io._columns.units import Unit
from geoquake.io._layers.source import Layer
from geoquake.io._maps import messages

Sampler = Callable[[FloatArray, FloatArray, Ledger], ObjectArray]
"""Gives the value at each longitude and latitude, or a null where there is none."""

# Many files use this for no data without declaring it.
_USUAL_NODATA = -9999
# Roughly, which is enough for the tolerance of a point on a polygon's edge.
_DEGREES_PER_M = 1e-5
_FAR_FROM_POINT_M = 5000


def check_limits(values: FloatArray, column: Column, origin: str) -> None:
    """Refuse numbers that a quantity cannot have. ``values`` are a map's, or a single number with no dimension."""
    assert column.limits is not None
    low, high = column.limits
    outside = (values < low) | (values > high)
    if not outside.any():
        return
    cure = ""
    if values.ndim:
        declare_nodata = " If that value stands for no data, declare it as the raster's nodata."
        cure = unit_hint(column.name, values) or declare_nodata
    raise InputError(f"{origin}: {column.name} is {values[outside].flat[0]:g}. {column.expected}{cure}")


def grid_sampler(
    read: Callable[[FloatArray, FloatArray], FloatArray],
    column: Column,
    spec: Layer,
    section: str,
    unit: Unit | None = None,
    class_names: Mapping[float, str] | None = None,
) -> Sampler:
    """A sampler for a raster or a mesh table, which holds a quantity or else the codes of classes.

    Parameters
    ----------
    read
        Gives the file's own numbers at some longitudes and latitudes.
    column
        What the file holds. A column with limits is a quantity, whose numbers are converted and checked.
    spec, section
        The file, with the user's translations of its codes, and its place in the study file.
    unit
        The unit of the file's numbers; None if they need no converting.
    class_names
        The name of each code, if the file gives them.
    """
    origin = spec.path.name
    unknown = (_USUAL_NODATA, *column.unknown_in(unit))
    names: Mapping[float, Any] = class_names or {}

    def as_quantity(values: FloatArray, ledger: Ledger) -> FloatArray:
        if unit is not None:
            values = unit.convert(values)
        check_limits(values, column, origin)
        is_confirmed = unit is not None and unit.factor == 1
        odd = oddity(column.name, values, confirmed=is_confirmed)
        if odd is not None:
            ledger.doubt(section, origin, IN_FILE(file=origin, oddity=odd))
        return values

    def as_classes(values: FloatArray) -> ObjectArray:
        code_of_place, codes = pd.factorize(values)
        named = np.array([names.get(code, code) for code in codes], dtype=object)
        classes = understood(named, column, spec.values.get(column.name, {}), origin)
        return take(classes, code_of_place, None)

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        values = read(lon, lat)
        values[np.isin(values, unknown)] = np.nan
        return as_quantity(values, ledger) if column.limits else as_classes(values)

    return at


def polygon_sampler(polygons: ObjectArray, values: ObjectArray, crs: CRS) -> Sampler:
    """A sampler that gives the value of the polygon that holds each place.

    Places are taken to the map's own CRS, so that a national map is never reprojected.
    """
    tree = shapely.STRtree(polygons)
    units_per_m = _DEGREES_PER_M if crs.is_geographic else 1.0
    middle_x = shapely.total_bounds(polygons)[0::2].mean()

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        x, y = move_points(lon, lat, LONLAT, crs)
        if crs.is_geographic:
            x = wrap(x, middle_x)
        if np.isnan(x).all():
            return take(values, np.full(len(x), -1))
        around_places = shapely.box(np.nanmin(x), np.nanmin(y), np.nanmax(x), np.nanmax(y))
        near = tree.query(around_places.buffer(units_per_m))
        # Ties between polygons go by their values, so that the order of the rows plays no part.
        rank, _ = pd.factorize(values[near], sort=True)
        in_metres = shapely.transform(polygons[near], lambda xy: xy / units_per_m)
        holder = holding_polygon(x / units_per_m, y / units_per_m, in_metres, rank)
        return take(values[near], holder)

    return at


def point_sampler(points: ObjectArray, values: ObjectArray, origin: str, reach_m: float | None) -> Sampler:
    """A sampler that gives the value of the nearest of some ``points`` in degrees, if one is within ``reach_m``."""
    point_lon, point_lat = centres(points)
    # Sorted, so that the order of the rows does not decide between two points that are equally near.
    rank, _ = pd.factorize(values, sort=True)
    order = np.lexsort((rank, np.round(point_lon, 8), np.round(point_lat, 8)))
    tree = scipy.spatial.KDTree(unit_vectors(point_lon[order], point_lat[order]) * EARTH_RADIUS_M)

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        placed = ~np.isnan(lon)
        distance_m, neighbour = tree.query(unit_vectors(lon[placed], lat[placed]) * EARTH_RADIUS_M)
        nearest = np.full(len(lon), -1)
        nearest[placed] = np.where(distance_m <= (reach_m or np.inf), order[neighbour], -1)
        ledger.assume(messages.NEAREST_POINT(points=Count(len(values), messages.MAP_POINT), file=origin))
        if reach_m is None and (floats(distance_m) > _FAR_FROM_POINT_M).any():
            ledger.warn(messages.FAR_FROM_POINTS(km=_FAR_FROM_POINT_M / 1000, file=origin))
        return take(values, nearest)

    return at
