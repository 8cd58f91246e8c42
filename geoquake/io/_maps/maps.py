"""A quantity that varies from place to place: one number, a raster, polygons or points."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
import shapely
from pydantic import Field, WrapValidator

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._ledger import Fact, Ledger
from geoquake._settings import Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, TOKYO_DATUM, box_around, move
from geoquake.io._columns.names import unit_in_name
from geoquake.io._columns.plausible import oddity
from geoquake.io._columns.quantities import LANDFORM, VS30
from geoquake.io._columns.schema import Column, Schema
from geoquake.io._columns.units import own_unit
from geoquake.io._layers.datum import note_datum
from geoquake.io._layers.layer import Loaded, check_keys, load
from geoquake.io._layers.source import Layer, existing
from geoquake.io._maps import messages
from geoquake.io._maps.bands import choose_band, raster_unit
from geoquake.io._maps.number_or_layer import number_or_layer
from geoquake.io._maps.raster import is_raster
from geoquake.io._maps.samplers import Sampler, check_limits, grid_sampler, point_sampler, polygon_sampler
from geoquake.io.formats import _jshis, _usgs


class MapLayer(Layer):
    """A raster, polygons or points to take values from.

    Parameters
    ----------
    band
        The band of a raster, counted from 1. By default the one named after the quantity, or the only one.
    max_distance_m
        For points: a place further than this from the nearest, in metres, has no value. By default there is no limit.
    """

    band: int | None = Field(default=None, ge=1)
    max_distance_m: Positive | None = None


if TYPE_CHECKING:
    MapSource = Any
else:
    MapSource = Annotated[MapLayer | None, WrapValidator(number_or_layer)]


@dataclass(frozen=True)
class Map:
    """Values by position. ``at(lon, lat, ledger)`` gives null where the map has none."""

    origin: str
    """Its file, or its section of the study, for messages."""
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
    """Whether it stands for a continuous surface, as a ShakeMap or elevation does."""
    classes: tuple[str, ...] = ()
    """Every class that the rules of a composite can give."""
    drawn_classes: tuple[str, ...] = ()
    """Every class in a vector file, inside the study or not."""
    pixel_m: float | None = None
    """The size of a composite's pixels."""
    points_box: tuple[float, ...] | None = None
    """The box of its points, for a map that has no edge."""
    vs30: "Map | None" = None
    """For a map of landforms whose file gives Vs30 too."""

    @property
    def extent(self) -> tuple[float, ...]:
        """The box that it covers, or else that of its points. One value for everywhere has neither."""
        box = self.box or self.points_box
        assert box is not None
        return box


def _uniform_map(value: float, column: Column, section: str, ledger: Ledger) -> Map:
    check_limits(np.array(value), column, section)
    if oddity(column.name, np.array([value], dtype=float)) is not None:
        ledger.doubt(section, section, messages.ODD_NUMBER(section=section, value=value))

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        return np.where(np.isnan(lon), np.nan, value)

    return Map(section, at)


def _warn_of_unused_unit(spec: MapLayer, column: Column, section: str, ledger: Ledger) -> None:
    if column.name in spec.units:
        ledger.warn(messages.UNIT_NOT_USED(file=spec.path.name, section=section))


def jshis_maps(spec: MapLayer, columns: dict[str, Column], section: str, ledger: Ledger) -> dict[str, Map]:
    """Maps from a J-SHIS file, by the name of their quantity. ``columns`` has the quantity under each header."""
    table = _jshis.MeshTable.read(spec.path, list(columns))
    origin = spec.path.name
    if table.tokyo_datum:
        corners = np.array(table.box).reshape(2, 2)
        note_datum(origin, TOKYO_DATUM, corners, ledger, section)
    ledger.record(Fact(section, origin, "file", rows=len(table.keys), note="J-SHIS"))
    maps = {}
    for header, column in columns.items():
        _warn_of_unused_unit(spec, column, section, ledger)
        cells_with_value = int(np.isfinite(table.values[header]).sum())
        ledger.record(Fact(section, origin, "used", header, column.name, cells_with_value))
        sampler = grid_sampler(partial(table.at, header), column, spec, section)
        maps[column.name] = Map(origin, sampler, table.box, own_unit(column.name))
    return maps


def _jshis_header(spec: MapLayer, headers: list[str], column: Column) -> str | None:
    """Which of a J-SHIS file's headers holds a quantity, if any does."""
    names = [spec.columns[column.name]] if column.name in spec.columns else column.names
    if column.name == "jma_intensity":
        names = [*names, "SI"]
    return next((name.upper() for name in names if name.upper() in headers), None)


def _jshis_map(spec: MapLayer, headers: list[str], column: Column, section: str, ledger: Ledger) -> Map:
    header = _jshis_header(spec, headers, column)
    if header is None:
        raise InputError(f"{spec.path.name} has no column for {column.name}. It has: {', '.join(headers)}.")
    columns = {header: column}
    if column is not LANDFORM:
        return jshis_maps(spec, columns, section, ledger)[column.name]
    vs30_header = _jshis_header(spec, headers, VS30)
    if vs30_header is not None:
        columns[vs30_header] = VS30
    maps = jshis_maps(spec, columns, section, ledger)
    return replace(maps[column.name], vs30=maps.get("vs30"))


def shakemap_map(grid: _usgs.ShakeMap, column: Column, spec: MapLayer, section: str, ledger: Ledger) -> Map:
    """The map of one quantity in a ShakeMap grid, which was read from ``spec``."""
    origin = spec.path.name
    if column.name not in grid.values:
        raise InputError(f"{origin} has no {column.name}. It has: {', '.join(grid.values) or 'nothing known'}.")
    _warn_of_unused_unit(spec, column, section, ledger)
    ledger.record(Fact(section, origin, "file", note="ShakeMap grid"))
    ledger.record(Fact(section, origin, "used", "grid", column.name))
    sampler = grid_sampler(partial(grid.at, column.name), column, spec, section)
    return Map(origin, sampler, grid.box, own_unit(column.name), smooth=True)


def _raster_map(spec: MapLayer, column: Column, section: str, ledger: Ledger) -> Map:
    check_keys(spec.replace(columns={}, values={}), section, (column,))
    origin = spec.path.name
    raster = choose_band(spec.path, column, spec.band, spec.layer, spec.crs)
    description = raster.describe()
    unit = raster_unit(raster, column, spec.units.get(column.name), description.unit, section, ledger)
    for file in raster.files():
        ledger.note_file(file)
    with raster.opened() as (dataset, crs):
        corners = np.array(dataset.bounds).reshape(2, 2)
        note_datum(origin, crs, corners, ledger, section)

    band = raster.variable or f"band {raster.band}"
    unit_name = None if unit is None else unit.name
    unit_note = None if unit is None else f"in {unit.name}"
    ledger.record(Fact(section, origin, "file", note=f"raster, {crs.name}"))
    ledger.record(Fact(section, origin, "used", band, column.name, note=unit_note))
    sampler = grid_sampler(raster.at, column, spec, section, unit, raster.class_names())
    return Map(origin, sampler, description.box, unit_name)


def _map_of_features(layer: Loaded, values: ObjectArray, spec: MapLayer) -> Map | None:
    """The map that a layer's points or polygons make with some values; None if no row has a value and a shape."""
    usable = pd.notna(values) & ~shapely.is_missing(layer.geometry)
    if not usable.any():
        return None
    origin = layer.raw.origin
    shapes = layer.geometry[usable]
    crs = layer.frame.crs
    assert crs is not None
    box = box_around(*layer.corners())
    are_points = (shapely.get_dimensions(shapes) == 0).all()
    if are_points:
        sampler = point_sampler(move(shapes, crs, LONLAT), values[usable], origin, spec.max_distance_m)
        return Map(origin, sampler, points_box=box)
    return Map(origin, polygon_sampler(shapes, values[usable], crs), box)


def _stated_unit(layer: Loaded, column: Column, spec: MapLayer) -> str | None:
    """The unit of a layer's column, as the user, the table or the column's name gives it."""
    header = layer.sources[column.name][0]
    # A header such as pga_gal names the quantity, and is often put over numbers in any unit.
    if header == column.name and column.name not in spec.units:
        return None
    return spec.units.get(column.name) or layer.raw.units.get(header) or unit_in_name(header, column.name)


def _vector_map(spec: MapLayer, column: Column, section: str, ledger: Ledger, outline_will_do: bool) -> Map:
    columns = (column, VS30) if column is LANDFORM else (column,)
    layer = load(spec, Schema(section, ("polygon", "point"), columns), ledger)
    origin = layer.raw.origin
    values = layer.values[column.name].to_numpy()
    if not layer.sources[column.name]:
        if not outline_will_do:
            headers = ", ".join(map(str, layer.frame.columns))
            raise InputError(
                f"{origin} has no column {column.name}. It has: {headers}. Name yours in "
                f'{section}: {{ path = "...", columns = {{ {column.name} = "..." }} }}.'
            )
        values = np.full(len(values), "present", dtype=object)
    vector_map = _map_of_features(layer, values, spec)
    if vector_map is None:
        raise InputError(f"{origin}: no row has both a position and a value of {column.name}.")
    if column is LANDFORM:
        vs30 = _map_of_features(layer, layer.values["vs30"].to_numpy(), spec)
        return replace(vector_map, vs30=vs30)
    if column.limits:
        return replace(vector_map, unit=_stated_unit(layer, column, spec))
    classes = layer.values[column.name].dropna().unique()
    return replace(vector_map, drawn_classes=tuple(classes))


def read_map(
    spec: MapLayer | float, column: Column, section: str, ledger: Ledger, outline_will_do: bool = False
) -> Map:
    """Open a map of one quantity, or of classes.

    Parameters
    ----------
    spec
        One number for everywhere, or a raster, a J-SHIS file, a ShakeMap grid, polygons or points.
    column
        What the map holds.
    section
        Its place in the study file, for messages.
    outline_will_do
        Whether polygons or points that lack the column are accepted, as having the value ``present``.
    """
    if isinstance(spec, int | float):
        return _uniform_map(spec, column, section, ledger)
    if spec.path is not None:
        ledger.note_file(existing(spec.path))
        if is_raster(spec.path):
            return _raster_map(spec, column, section, ledger)
        jshis_headers = _jshis.columns_of(spec.path)
        if jshis_headers:
            return _jshis_map(spec, jshis_headers, column, section, ledger)
        shakemap = _usgs.read_shakemap(spec.path)
        if shakemap is not None:
            return shakemap_map(shakemap, column, spec, section, ledger)
    return _vector_map(spec, column, section, ledger, outline_will_do)
