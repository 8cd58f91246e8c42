"""A quantity that varies from place to place: one number, a raster, polygons or points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
import scipy
import shapely
from pydantic import Field, ValidationInfo, WrapValidator
from pyproj import CRS

from geoquake._arrays import FloatArray, ObjectArray, take
from geoquake._folding import plain
from geoquake._ledger import Fact, Ledger, counted
from geoquake._settings import Positive, locate
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import (
    EARTH_RADIUS_M,
    LONLAT,
    TOKYO_DATUM,
    box_around,
    centres,
    move,
    move_points,
    unit_vectors,
    wrap,
)
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.io._columns import values as _values
from geoquake.io._columns.names import unit_in_name
from geoquake.io._columns.plausible import odd_alone, unit_hint
from geoquake.io._columns.quantities import LANDFORM, VS30
from geoquake.io._columns.schema import Column, Schema, understood
from geoquake.io._columns.units import Unit, is_unit, own_unit
from geoquake.io._layers.datum import note_datum
from geoquake.io._layers.layer import Loaded, check_keys, load
from geoquake.io._layers.source import Layer, existing
from geoquake.io._maps import raster as _raster
from geoquake.io._maps.bands import choose_band, raster_unit
from geoquake.io._maps.stations import CLASS_RANGES, jma_class
from geoquake.io.formats import _jshis, _usgs

Sampler = Callable[[FloatArray, FloatArray, Ledger], ObjectArray]


class MapLayer(Layer):
    """A raster, polygons or points to take values from.

    Attributes
    ----------
    band
        The band of a raster. By default the one named after the quantity, or the only one.
    max_distance_m
        For points: a place further than this from the nearest has no value.
    """

    band: int | None = Field(default=None, ge=1)
    max_distance_m: Positive | None = None


def _low_end_of_class(text: str) -> float | None:
    """Where a class of intensity such as 6強 starts; None for any other text, a plain 6 included."""
    try:
        name = jma_class(text)
    except ValueError:
        return None
    return None if name.isdecimal() else CLASS_RANGES[name][0]


def _quoted_number(text: str) -> float | None:
    """The number in a text that is no path."""
    folded = plain(text)
    low = _low_end_of_class(folded)
    if low is not None:
        raise ValueError(
            f'"{text}" is a class. Give the instrumental intensity: a number from {low} to {low + 0.4:.1f}.'
        )
    if is_unit(_values.split_unit(folded)[1]):
        raise ValueError(f'write "{text}" as a number alone, in geoquake\'s unit.')
    try:
        return _values.number(folded)
    except ValueError:
        return None


def _number_or_layer(given: Any, as_layer: Callable[[Any], Any], info: ValidationInfo) -> Any:
    if isinstance(given, bool):
        raise ValueError("should be a number or a path, not true or false")
    # A folder may well be named after a mesh code.
    if isinstance(given, str) and not locate(given, info).exists():
        number = _quoted_number(given)
        given = given if number is None else number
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
    """The unit that its numbers were in, if that was stated. They are in geoquake's by now."""
    magnitude: float | None = None
    """Of the earthquake, if the map is of shaking and says so."""
    holds_scatter: bool = False
    """Whether it is a level of a hazard map, which has the scatter of shaking in it already."""
    smooth: bool = False
    classes: tuple[str, ...] = ()
    drawn_classes: tuple[str, ...] = ()
    """Every class in a vector file, inside the study or not."""
    pixel_m: float | None = None
    points_box: tuple[float, ...] | None = None
    """The box of its points, for a map that has no edge."""
    vs30: "Map | None" = None
    """For a map of landforms whose file gives Vs30 too."""

    @property
    def extent(self) -> tuple[float, ...]:
        box = self.box or self.points_box
        assert box is not None
        return box


def _check_limits(values: FloatArray, column: Column, origin: str) -> None:
    assert column.limits is not None
    bad = (values < column.limits[0]) | (values > column.limits[1])
    if bad.any():
        nodata = " If that value stands for no data, declare it as the raster's nodata."
        cure = (unit_hint(column.name, values) or nodata) if values.ndim else ""
        raise InputError(f"{origin}: {column.name} is {values[bad].flat[0]:g}. {column.expected}{cure}")


def _coded(
    read: Callable[[FloatArray, FloatArray], FloatArray],
    column: Column,
    spec: MapLayer,
    section: str,
    unit: Unit | None = None,
    names: dict[float, str] | None = None,
) -> Sampler:
    """A sampler for a file of numbers in some ``unit``, which are checked; or else of the codes of classes."""
    origin = spec.path.name
    unknown = column.unknown_in(unit)

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        values = read(lon, lat)
        values[np.isin(values, (-9999, *unknown))] = np.nan
        if column.limits:
            values = values if unit is None else unit.convert(values)
            _check_limits(values, column, origin)
            odd = odd_alone(column.name, values, confirmed=unit is not None and unit.factor == 1)
            if odd is not None:
                ledger.doubt(section, origin, f"{origin}: {odd}")
            return values
        index, codes = pd.factorize(values)
        named = np.array([(names or {}).get(code, code) for code in codes], dtype=object)
        return take(understood(named, column, spec.values.get(column.name, {}), origin), index, None)

    return at


def _warn_of_unused_unit(spec: MapLayer, column: Column, section: str, ledger: Ledger) -> None:
    if column.name in spec.units:
        origin = spec.path.name
        ledger.warn(f"{origin} states its own units, which stand. The unit under [{section}] was not used.")


def jshis_maps(spec: MapLayer, columns: dict[str, Column], section: str, ledger: Ledger) -> dict[str, Map]:
    """A map for each of some columns of a J-SHIS file, by the quantity that it holds."""
    table = _jshis.MeshTable.read(spec.path, list(columns))
    origin = spec.path.name
    if table.tokyo_datum:
        note_datum(origin, TOKYO_DATUM, np.array(table.box).reshape(2, 2), ledger, section)
    ledger.record(Fact(section, origin, "file", rows=len(table.keys), note="J-SHIS"))
    maps = {}
    for name, column in columns.items():
        _warn_of_unused_unit(spec, column, section, ledger)
        ledger.record(Fact(section, origin, "used", name, column.name, int(np.isfinite(table.values[name]).sum())))
        sampler = _coded(partial(table.at, name), column, spec, section)
        maps[column.name] = Map(origin, sampler, table.box, own_unit(column.name))
    return maps


def _jshis_map(spec: MapLayer, held: list[str], column: Column, section: str, ledger: Ledger) -> Map:
    def find(wanted: Column) -> dict[str, Column]:
        names = [spec.columns[wanted.name]] if wanted.name in spec.columns else wanted.names
        names = [*names, "SI"] if wanted.name == "jma_intensity" else names
        return next(({name.upper(): wanted} for name in names if name.upper() in held), {})

    if not find(column):
        raise InputError(f"{spec.path.name} has no column for {column.name}. It has: {', '.join(held)}.")
    maps = jshis_maps(spec, find(column) | (find(VS30) if column is LANDFORM else {}), section, ledger)
    return replace(maps[column.name], vs30=maps.get("vs30") if column is LANDFORM else None)


def shakemap_map(grid: _usgs.ShakeMap, column: Column, spec: MapLayer, section: str, ledger: Ledger) -> Map:
    origin = spec.path.name
    if column.name not in grid.values:
        raise InputError(f"{origin} has no {column.name}. It has: {', '.join(grid.values) or 'nothing known'}.")
    _warn_of_unused_unit(spec, column, section, ledger)
    ledger.record(Fact(section, origin, "file", note="ShakeMap grid"))
    ledger.record(Fact(section, origin, "used", "grid", column.name))
    sampler = _coded(partial(grid.at, column.name), column, spec, section)
    return Map(origin, sampler, grid.box, own_unit(column.name), smooth=True)


def _raster_map(spec: MapLayer, column: Column, section: str, ledger: Ledger) -> Map:
    check_keys(spec.replace(columns={}, values={}), section, (column,))
    origin = spec.path.name
    raster = choose_band(spec.path, column, spec.band, spec.layer, spec.crs)
    stated, _, box = raster.describe()
    unit = raster_unit(raster, column, spec.units.get(column.name), stated, section, ledger)
    for file in raster.files():
        ledger.note_file(file)
    with raster.opened() as (dataset, crs):
        note_datum(origin, crs, np.array(dataset.bounds).reshape(2, 2), ledger, section)
    ledger.record(Fact(section, origin, "file", note=f"raster, {crs.name}"))
    note = unit and f"in {unit.name}"
    ledger.record(Fact(section, origin, "used", raster.variable or f"band {raster.band}", column.name, note=note))
    return Map(origin, _coded(raster.at, column, spec, section, unit, raster.class_names()), box, unit and unit.name)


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
    tree = scipy.spatial.KDTree(unit_vectors(x[order], y[order]) * EARTH_RADIUS_M)

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        placed, nearest = ~np.isnan(lon), np.full(len(lon), -1)
        distance, found = tree.query(unit_vectors(lon[placed], lat[placed]) * EARTH_RADIUS_M)
        nearest[placed] = np.where(distance <= (reach_m or np.inf), order[found], -1)
        ledger.assume(f"Each place takes the nearest of {counted(len(values), 'point')} in {origin}.")
        if reach_m is None and (distance > 5000).any():
            ledger.warn(
                f"Some places are more than 5 km from any point of {origin}. Set max_distance_m to leave them out."
            )
        return take(values, nearest)

    return at


def _vector_map(layer: Loaded, values: ObjectArray, spec: MapLayer) -> Map | None:
    known = pd.notna(values) & ~shapely.is_missing(layer.geometry)
    if not known.any():
        return None
    origin, shapes, crs, box = layer.raw.origin, layer.geometry[known], layer.frame.crs, box_around(*layer.corners())
    if (shapely.get_dimensions(shapes) == 0).all():
        nearest = _point_sampler(move(shapes, crs, LONLAT), values[known], origin, spec.max_distance_m)
        return Map(origin, nearest, points_box=box)
    return Map(origin, _polygon_sampler(shapes, values[known], crs), box)


def read_map(
    spec: MapLayer | float, column: Column, section: str, ledger: Ledger, outline_will_do: bool = False
) -> Map:
    """Open a map of one quantity. ``section`` is its place in the study file, for messages."""
    if isinstance(spec, int | float):
        _check_limits(np.array(spec), column, section)
        odd = odd_alone(column.name, np.array([spec], dtype=float))
        if odd is not None:
            ledger.doubt(section, section, f"{section} is {spec:g}, which is unusual. Check its unit.")
        return Map(section, lambda lon, lat, ledger: np.where(np.isnan(lon), np.nan, spec))
    if spec.path is not None:
        ledger.note_file(existing(spec.path))
        if spec.path.suffix.lower() in _raster.SUFFIXES:
            return _raster_map(spec, column, section, ledger)
        if held := _jshis.columns_of(spec.path):
            return _jshis_map(spec, held, column, section, ledger)
        if (grid := _usgs.read_shakemap(spec.path)) is not None:
            return shakemap_map(grid, column, spec, section, ledger)
    layer = load(
        spec, Schema(section, ("polygon", "point"), (column, VS30) if column is LANDFORM else (column,)), ledger
    )
    origin, values = layer.raw.origin, layer.values[column.name].to_numpy()
    if not layer.sources[column.name]:
        if not outline_will_do:
            raise InputError(
                f"{origin} has no column {column.name}. It has: {', '.join(map(str, layer.frame.columns))}. Name "
                f"yours in "
                f'{section}: {{ path = "...", columns = {{ {column.name} = "..." }} }}.'
            )
        values = np.full(len(values), "present", dtype=object)
    if (found := _vector_map(layer, values, spec)) is None:
        raise InputError(f"{origin}: no row has both a position and a value of {column.name}.")
    if column is LANDFORM:
        return replace(found, vs30=_vector_map(layer, layer.values["vs30"].to_numpy(), spec))
    if not column.limits:
        return replace(found, drawn_classes=tuple(layer.values[column.name].dropna().unique()))
    header = layer.sources[column.name][0]
    stated = spec.units.get(column.name) or layer.raw.units.get(header) or unit_in_name(header, column.name)
    # A header such as pga_gal names the quantity, and is often put over numbers in any unit.
    return replace(found, unit=None if header == column.name and column.name not in spec.units else stated)
