"""The products of USGS ShakeMap: grid.xml, rupture.json and stationlist.json."""

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Fact, Ledger
from geoquake._notes import Count
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, wrap
from geoquake.io._columns.units import require_unit
from geoquake.io._files.archive import files_in
from geoquake.io._files.text import read_text
from geoquake.io._files.xml import local_name, parse_xml
from geoquake.io._layers.source import Raw, existing
from geoquake.io.formats import _messages as messages
from geoquake.models.ground_motion import GAL_PER_G

_FIELDS = {"PGA": "pga_gal", "PGV": "pgv_cms", "MMI": "mmi", "SVEL": "vs30"}
_USUAL_UNITS = {"PGA": "%g", "PGV": "cm/s"}
# A channel that was worked out from the others is named for how, and often flagged for having no direction.
_DERIVED_CHANNEL = re.compile("rotd|greater|mean|average|derived|vector", re.IGNORECASE)
# What looking into JSON raises when it has another shape than expected.
_MISSHAPEN = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)
_HEAD_BYTES = 4096
# A value in a grid that is negative, or this large, is no measurement.
_NO_VALUE_FROM = 1e6
_MAGNITUDE_LIMITS = (3, 10)
# Longitude, latitude and depth in km, either side of zero.
_CORNER_LIMITS = (360, 90, 800)
_ORIGIN_KEYS = {"magnitude": "mag", "lon": "lon", "lat": "lat", "depth_km": "depth"}


@dataclass(frozen=True)
class ShakeMap:
    """Values at the points of a regular grid, south to north and west to east, in geoquake's units."""

    box: tuple[float, ...]
    """West, south, east and north, in degrees."""
    values: dict[str, FloatArray]
    """By geoquake's name for the quantity."""
    magnitude: float | None

    def at(self, name: str, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """One quantity, interpolated between the four points around each place; NaN outside the grid."""
        from scipy.interpolate import interpn

        west, south, east, north = self.box
        values = self.values[name]
        row_count, column_count = values.shape
        axes = (np.linspace(south, north, row_count), np.linspace(west, east, column_count))
        lon = wrap(lon, (west + east) / 2)
        # Rounding keeps a point of the grid's edge on it after any reprojection.
        places = (np.round(lat, 9), np.round(lon, 9))
        return floats(interpn(axes, values, places, bounds_error=False))


def _number(value: Any) -> float:
    """NaN for null, "null" and anything else that is no number."""
    try:
        number = float(value)
    except _MISSHAPEN:
        return math.nan
    return number if math.isfinite(number) else math.nan


class _Layout(NamedTuple):
    """A grid's box, and its number of points each way."""

    box: tuple[float, float, float, float]
    across: float
    up: float


def _layout(specification: Element, origin: str) -> _Layout:
    west, south, east, north = (
        _number(specification.get(name)) for name in ("lon_min", "lat_min", "lon_max", "lat_max")
    )
    across = _number(specification.get("nlon"))
    up = _number(specification.get("nlat"))
    # The grid crosses the date line.
    if east < west:
        east += 360
    if not (west < east <= 540 and -90 <= south < north <= 90 and across >= 2 and up >= 2):
        raise InputError(f"{origin}: <grid_specification> does not give the bounds and size of a grid.")
    return _Layout((west, south, east, north), across, up)


def _grid_numbers(grid_data: Element, layout: _Layout, field_count: int, origin: str) -> FloatArray:
    """The numbers by row, column and field, with the rows in the file's order."""
    try:
        numbers = np.array((grid_data.text or "").split(), dtype=float)
    except ValueError as error:
        raise InputError(f"{origin}, <grid_data>: {error}.") from None
    if numbers.size != int(layout.across) * int(layout.up) * field_count:
        raise InputError(
            f"{origin} should hold {layout.across:g} by {layout.up:g} points of {field_count} values, and holds "
            f"{numbers.size:,} values. Is the file complete?"
        )
    return numbers.reshape(int(layout.up), int(layout.across), -1)


def _grid_values(numbers: FloatArray, fields: list[Element], origin: str) -> dict[str, FloatArray]:
    """Each field that geoquake knows, from south to north and in geoquake's unit."""
    by_name = {field.get("name", "").upper(): field for field in fields}
    position = {name: _number(field.get("index")) - 1 for name, field in by_name.items()}
    if sorted(position.values()) != list(range(len(fields))):
        raise InputError(f"{origin}: the <grid_field> elements need different names, and indices from 1 without a gap.")

    # ShakeMap writes from the north, but a file's own latitudes have the last word.
    starts_in_north = True
    if "LAT" in position:
        latitudes = numbers[:, 0, int(position["LAT"])]
        starts_in_north = latitudes[0] > latitudes[-1]
    if starts_in_north:
        numbers = numbers[::-1]

    values = {}
    for field_name, quantity in _FIELDS.items():
        if field_name not in position:
            continue
        grid = numbers[:, :, int(position[field_name])]
        if field_name in _USUAL_UNITS:
            unit = by_name[field_name].get("units") or _USUAL_UNITS[field_name]
            grid = require_unit(quantity, unit, origin).convert(grid)
        values[quantity] = np.where((grid >= 0) & (grid < _NO_VALUE_FROM), grid, np.nan)
    return values


def _magnitude(event: Element | None) -> float | None:
    if event is None:
        return None
    magnitude = _number(event.get("magnitude"))
    smallest, largest = _MAGNITUDE_LIMITS
    return magnitude if smallest <= magnitude <= largest else None


def _grid(data: bytes, origin: str) -> ShakeMap:
    root = parse_xml(data, origin)
    elements = {local_name(element): element for element in root}
    for name in ("grid_specification", "grid_field", "grid_data"):
        if name not in elements:
            raise InputError(f"{origin} has no <{name}>.")
    layout = _layout(elements["grid_specification"], origin)
    fields = [element for element in root if local_name(element) == "grid_field"]
    numbers = _grid_numbers(elements["grid_data"], layout, len(fields), origin)
    return ShakeMap(layout.box, _grid_values(numbers, fields, origin), _magnitude(elements.get("event")))


def read_shakemap(path: Path) -> ShakeMap | None:
    """The grid in an XML file or its zip; None if the file is something else."""
    for name, read in files_in(path, (".xml",)):
        # uncertainty.xml has the same form as grid.xml.
        if "uncertainty" not in name.name and b"<shakemap_grid" in read(_HEAD_BYTES):
            return _grid(read(-1), path.name)
    return None


def read_json(path: Path, encoding: str | None = None) -> Any:
    """The content of a JSON file."""
    text = read_text(existing(path), encoding)[0]
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.") from None


class Rupture(NamedTuple):
    """An earthquake's source, as ShakeMap gives it."""

    origin: dict[str, float]
    """Those of magnitude, lon, lat and depth_km that the file states."""
    planes: list[FloatArray]
    """The fault's quadrilaterals. Each has four corners, with longitude, latitude and depth in km."""


def _quadrilaterals(ring: Any) -> list[FloatArray]:
    """A ring runs along the top edge and back along the bottom, with as many points on each."""
    corners = floats(ring)
    is_closed = (corners[0] == corners[-1]).all()
    if is_closed:
        corners = corners[:-1]
    if corners.shape[1:] != (3,) or len(corners) < 4 or len(corners) % 2:
        raise ValueError("a ring needs as many bottom as top corners, each with longitude, latitude and depth")
    if not (np.abs(corners) <= _CORNER_LIMITS).all():
        raise ValueError("a corner is not a longitude, a latitude and a depth in km")
    # The corner below the first is the last, and so on inwards.
    return [corners[[top, top + 1, -top - 2, -top - 1]] for top in range(len(corners) // 2 - 1)]


def _rupture(content: Any) -> Rupture:
    metadata = content.get("metadata") or {}
    origin = {name: _number(metadata.get(shakemap_key)) for name, shakemap_key in _ORIGIN_KEYS.items()}
    planes = []
    for feature in content["features"]:
        geometry = feature["geometry"]
        coordinates = geometry["coordinates"]
        if geometry["type"] == "Point":
            # A point source fills in what the metadata leaves out.
            for name, value in zip(("lon", "lat", "depth_km"), coordinates, strict=False):
                if math.isnan(origin[name]):
                    origin[name] = _number(value)
            continue
        polygons = [coordinates] if geometry["type"] == "Polygon" else coordinates
        rings = [ring for polygon in polygons for ring in polygon]
        for ring in rings:
            planes += _quadrilaterals(ring)
    stated = {name: value for name, value in origin.items() if not math.isnan(value)}
    return Rupture(stated, planes)


def read_rupture(path: Path) -> Rupture:
    """The hypocentre, magnitude and fault in a rupture.json."""
    content = read_json(path)
    try:
        return _rupture(content)
    except _MISSHAPEN as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path.name} is not a ShakeMap rupture: {cause}.") from None


def _is_flagged(amplitude: dict[str, Any]) -> bool:
    """Whether ShakeMap rejected an amplitude. Its flags are a list, in which 0 is none."""
    flags = str(amplitude.get("flag") or "").replace(" ", "").split(",")
    return any(flag not in ("", "0") for flag in flags)


def _flagged_measures(channels: list[dict[str, Any]]) -> set[str]:
    """The measures that are flagged on any of a station's recorded channels, or on the derived if it has no others."""
    recorded = [channel for channel in channels if not _DERIVED_CHANNEL.search(channel.get("name") or "")]
    flagged = set()
    for channel in recorded or channels:
        flagged |= {amplitude["name"] for amplitude in channel["amplitudes"] if _is_flagged(amplitude)}
    return flagged


def _station(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature["properties"]
    flagged = _flagged_measures(properties.get("channels") or [])
    pga_percent_g = math.nan if "pga" in flagged else _number(properties.get("pga"))
    pgv_cms = math.nan if "pgv" in flagged else _number(properties.get("pgv"))
    lon, lat = map(_number, feature["geometry"]["coordinates"][:2])
    return {
        "station_id": str(feature.get("id") or properties.get("code")),
        "name": str(properties.get("name") or "") or None,
        "pga_gal": pga_percent_g * GAL_PER_G / 100,
        "pgv_cms": pgv_cms,
        "vs30": _number(properties.get("vs30")),
        "geometry": shapely.Point(lon, lat),
        "flagged": bool(flagged & {"pga", "pgv"}),
    }


def read_station_list(path: Path, origin: str, ledger: Ledger) -> Raw | None:
    """The instruments of a stationlist.json, without the amplitudes that it flags; None for other GeoJSON."""
    content = read_json(path)
    try:
        features = content["features"]
        kinds = [(feature.get("properties") or {}).get("station_type") for feature in features]
        if not any(kinds):
            return None
        instruments = [position for position, kind in enumerate(kinds) if kind == "seismic"]
        table = pd.DataFrame([_station(features[position]) for position in instruments])
    except _MISSHAPEN as error:
        raise InputError(f"{origin} is not a ShakeMap station list: {type(error).__name__} {error}.") from None
    if not instruments:
        raise InputError(f"{origin} holds felt reports, but no instrument.")
    felt_reports = len(kinds) - len(instruments)
    if felt_reports:
        ledger.record(Fact("stations", origin, "left_out", rows=felt_reports, note="felt reports"))
    flagged = table.pop("flagged").sum()
    if flagged:
        ledger.warn(messages.FLAGGED_STATIONS(file=origin, stations=Count(flagged, messages.STATION)))
    return Raw(gpd.GeoDataFrame(table, crs=LONLAT), origin, np.array(instruments) + 1)
