"""A quantity that varies from place to place: one number, a raster, polygons or points."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
import shapely
from pydantic import Field, WrapValidator
from pyproj import CRS
from scipy.spatial import KDTree

from geoquake._arrays import FloatArray, ObjectArray, take
from geoquake._ledger import Ledger, counted
from geoquake._settings import Positive
from geoquake.errors import InputError
from geoquake.geo._joins import holding_polygon
from geoquake.geo._projection import EARTH_RADIUS_M, LONLAT, box_around, centres, move, move_points, unit_vectors, wrap
from geoquake.io import _raster
from geoquake.io._layer import load
from geoquake.io._schema import Column, Schema
from geoquake.io._source import Layer, existing
from geoquake.io._text import key

Sampler = Callable[[FloatArray, FloatArray, Ledger], ObjectArray]


class MapLayer(Layer):
    """A raster, polygons or points to take values from.

    Attributes
    ----------
    band
        The band of a raster. By default the one named after the quantity, or else the first.
    max_distance_m
        For points: a place further than this from the nearest has no value.
    """

    band: int | None = Field(default=None, ge=1)
    max_distance_m: Positive | None = None


def _number_or_layer(given: Any, as_layer: Callable[[Any], Any]) -> Any:
    if isinstance(given, bool):
        raise ValueError("should be a number or a path, not true or false")
    if isinstance(given, Real) and not np.isfinite(float(given)):
        raise ValueError(f"should be a number or a path, not {given}")
    return float(given) if isinstance(given, Real) else as_layer(given)


if TYPE_CHECKING:
    MapSource = Any
else:
    MapSource = Annotated[MapLayer | None, WrapValidator(_number_or_layer)]


@dataclass(frozen=True)
class Map:
    """Values by position. ``at(lon, lat, ledger)`` gives null where the map has none."""

    origin: str
    at: Sampler
    box: tuple[float, ...] | None = None
    """West, south, east and north of all that it covers; None if it has no edge."""
    unit: str | None = None


def _check_limits(values: FloatArray, column: Column, origin: str) -> None:
    assert column.limits is not None
    if (bad := (values < column.limits[0]) | (values > column.limits[1])).any():
        cure = " If that value stands for no data, declare it as the raster's nodata." if values.ndim else ""
        raise InputError(f"{origin}: {column.name} is {values[bad].flat[0]:g}. {column.expected}{cure}")


def _raster_map(spec: MapLayer, column: Column, ledger: Ledger) -> Map:
    ledger._read(existing(spec.path))
    origin, band = spec.path.name, spec.band
    if band is None:
        bands = [key(name) for name in _raster.Raster(spec.path, 1, spec.crs).describe()[1]]
        band = next((bands.index(key(name)) + 1 for name in column.names if key(name) in bands), None)
        if band is None and len(bands) > 1:
            raise InputError(
                f"{origin} has {len(bands)} bands, and none is named {column.name}. Choose one with band = 1."
            )
    raster = _raster.Raster(spec.path, band or 1, spec.crs)
    unit, _, box = raster.describe()

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
        values = raster.at(lon, lat)
        values[np.isin(values, (-9999, *column.unknown))] = np.nan
        _check_limits(values, column, origin)
        return values

    return Map(origin, at, box, unit)


def _polygon_sampler(shapes: ObjectArray, values: ObjectArray, crs: CRS) -> Sampler:
    """Places are taken to the map's own CRS, so that a national map is never reprojected."""
    tree = shapely.STRtree(shapes)
    units_per_m = 1e-5 if crs.is_geographic else 1.0
    middle = shapely.total_bounds(shapes)[0::2].mean()

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        x, y = move_points(lon, lat, LONLAT, crs)
        x = wrap(x, middle) if crs.is_geographic else x
        if np.isnan(x).all():
            return take(values, np.full(len(x), -1))
        near = tree.query(shapely.box(np.nanmin(x), np.nanmin(y), np.nanmax(x), np.nanmax(y)).buffer(units_per_m))
        rank = pd.factorize(values[near], sort=True)[0]
        in_metres = shapely.transform(shapes[near], lambda xy: xy / units_per_m)
        return take(values[near], holding_polygon(x / units_per_m, y / units_per_m, in_metres, rank))

    return at


def _point_sampler(shapes: ObjectArray, values: ObjectArray, origin: str, reach_m: float | None) -> Sampler:
    x, y = centres(shapes)
    order = np.lexsort((pd.factorize(values, sort=True)[0], np.round(x, 8), np.round(y, 8)))
    tree = KDTree(unit_vectors(x[order], y[order]) * EARTH_RADIUS_M)

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        placed, nearest = ~np.isnan(lon), np.full(len(lon), -1)
        distance, found = tree.query(unit_vectors(lon[placed], lat[placed]) * EARTH_RADIUS_M)
        nearest[placed] = np.where(distance <= (reach_m or np.inf), order[found], -1)
        ledger._assume(f"Each place takes the nearest of {counted(len(values), 'point')} in {origin}.")
        if reach_m is None and (distance > 5000).any():
            ledger._warn(
                f"Some places are more than 5 km from any point of {origin}. Set max_distance_m to leave them out."
            )
        return take(values, nearest)

    return at


def read_map(spec: MapLayer | float, column: Column, section: str, ledger: Ledger) -> Map:
    """Open a map of one quantity. ``section`` is its place in the study file, for messages."""
    if isinstance(spec, int | float):
        _check_limits(np.array(spec), column, section)
        return Map(section, lambda lon, lat, ledger: np.where(np.isnan(lon), np.nan, spec))
    if spec.path is not None and spec.path.suffix.lower() in _raster.SUFFIXES:
        return _raster_map(spec, column, ledger)
    layer = load(spec, Schema(section, ("polygon", "point"), (column,)), ledger)
    origin = layer.raw.origin
    if not layer.sources[column.name]:
        raise InputError(
            f"{origin} has no column {column.name}. It has: {', '.join(map(str, layer.frame.columns))}. Name yours in "
            f'{section}: {{ path = "...", columns = {{ {column.name} = "..." }} }}.'
        )
    known = layer.values[column.name].notna().to_numpy() & ~shapely.is_missing(layer.geometry)
    if not known.any():
        raise InputError(f"{origin}: no row has both a position and a value of {column.name}.")
    shapes, values, crs = layer.geometry[known], layer.values[column.name].to_numpy()[known], layer.frame.crs
    if (shapely.get_dimensions(shapes) == 0).all():
        return Map(origin, _point_sampler(move(shapes, crs, LONLAT), values, origin, spec.max_distance_m))
    return Map(origin, _polygon_sampler(shapes, values, crs), box_around(*layer.corners()))
