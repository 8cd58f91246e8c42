"""The products of USGS ShakeMap: grid.xml, rupture.json and stationlist.json."""

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Fact, Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, wrap
from geoquake.io._columns.units import require_unit
from geoquake.io._files.archive import files_in
from geoquake.io._files.text import read_text
from geoquake.io._files.xml import local_name, parse_xml
from geoquake.io._layers.source import Raw, existing
from geoquake.models.ground_motion import GAL_PER_G

_FIELDS = {"PGA": "pga_gal", "PGV": "pgv_cms", "MMI": "mmi", "SVEL": "vs30"}
_USUAL_UNITS = {"PGA": "%g", "PGV": "cm/s"}
# A channel that was worked out from the others is named for how, and often flagged for having no direction.
_DERIVED_CHANNEL = re.compile("rotd|greater|mean|average|derived|vector", re.IGNORECASE)
_MISSHAPEN = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)


@dataclass(frozen=True)
class ShakeMap:
    """Values at the points of a regular grid, south to north and west to east, in geoquake's units."""

    box: tuple[float, ...]
    values: dict[str, FloatArray]
    magnitude: float | None

    def at(self, name: str, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """Interpolated between the four points around each place; NaN outside the grid."""
        from scipy.interpolate import interpn

        (west, south, east, north), values = self.box, self.values[name]
        axes = np.linspace(south, north, values.shape[0]), np.linspace(west, east, values.shape[1])
        # Rounding keeps a point of the grid's edge on it after any reprojection.
        spots = np.round(lat, 9), np.round(wrap(lon, (west + east) / 2), 9)
        return floats(interpn(axes, values, spots, bounds_error=False))


def _number(value: Any) -> float:
    """NaN for null, "null" and anything else that is no number."""
    try:
        return float(value) if math.isfinite(float(value)) else math.nan
    except _MISSHAPEN:
        return math.nan


def _grid(data: bytes, origin: str) -> ShakeMap:
    root = parse_xml(data, origin)
    parts = {local_name(element): element for element in root}
    if absent := [name for name in ("grid_specification", "grid_field", "grid_data") if name not in parts]:
        raise InputError(f"{origin} has no <{absent[0]}>.")
    spec = {name: _number(value) for name, value in parts["grid_specification"].attrib.items()}
    west, south, east, north, across, up = (
        spec.get(name, math.nan) for name in ("lon_min", "lat_min", "lon_max", "lat_max", "nlon", "nlat")
    )
    east += 360 * (east < west)
    if not (west < east <= 540 and -90 <= south < north <= 90 and across >= 2 and up >= 2):
        raise InputError(f"{origin}: <grid_specification> does not give the bounds and size of a grid.")
    fields = [element for element in root if local_name(element) == "grid_field"]
    try:
        numbers = np.array((parts["grid_data"].text or "").split(), dtype=float)
    except ValueError as error:
        raise InputError(f"{origin}, <grid_data>: {error}.") from None
    if numbers.size != int(across) * int(up) * len(fields):
        raise InputError(
            f"{origin} should hold {across:g} by {up:g} points of {len(fields)} values, and holds {numbers.size:,} "
            "values. Is the file complete?"
        )
    table, values = numbers.reshape(int(up), int(across), -1), {}
    columns = {field.get("name", "").upper(): (_number(field.get("index")) - 1, field.get("units")) for field in fields}
    if sorted(index for index, _ in columns.values()) != list(range(len(fields))):
        raise InputError(f"{origin}: the <grid_field> elements need different names, and indices from 1 without a gap.")
    latitude = table[:, 0, int(columns["LAT"][0])] if "LAT" in columns else floats([north, south])
    for field, name in _FIELDS.items():
        if field in columns:
            index, unit = columns[field]
            rows = table[:: -1 if latitude[0] > latitude[-1] else 1, :, int(index)]
            if field in _USUAL_UNITS:
                rows = require_unit(name, unit or _USUAL_UNITS[field], origin).convert(rows)
            values[name] = np.where((rows >= 0) & (rows < 1e6), rows, np.nan)
    magnitude = _number(parts["event"].get("magnitude")) if "event" in parts else math.nan
    return ShakeMap((west, south, east, north), values, magnitude if 3 <= magnitude <= 10 else None)


def read_shakemap(path: Path) -> ShakeMap | None:
    """The grid in an XML file or its zip; None if the file is something else."""
    for name, read in files_in(path, (".xml",)):
        if "uncertainty" not in name.name and b"<shakemap_grid" in read(4096):
            return _grid(read(-1), path.name)
    return None


def read_json(path: Path, encoding: str | None = None) -> Any:
    text = read_text(existing(path), encoding)[0]
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.") from None


class Rupture(NamedTuple):
    """Those of magnitude, lon, lat and depth_km that the file states, and the fault's quadrilaterals."""

    origin: dict[str, float]
    planes: list[FloatArray]


def _quadrilaterals(ring: Any) -> list[FloatArray]:
    """A ring runs along the top edge and back along the bottom, with as many points on each."""
    points = floats(ring)
    points = points[:-1] if (points[0] == points[-1]).all() else points
    if points.shape[1:] != (3,) or len(points) < 4 or len(points) % 2:
        raise ValueError("a ring needs as many bottom as top corners, each with longitude, latitude and depth")
    if not (np.abs(points) <= (360, 90, 800)).all():
        raise ValueError("a corner is not a longitude, a latitude and a depth in km")
    return [points[[k, k + 1, -k - 2, -k - 1]] for k in range(len(points) // 2 - 1)]


def read_rupture(path: Path) -> Rupture:
    content = read_json(path)
    try:
        stated = content.get("metadata") or {}
        names = {"magnitude": "mag", "lon": "lon", "lat": "lat", "depth_km": "depth"}
        origin = {name: _number(stated.get(theirs)) for name, theirs in names.items()}
        planes = []
        for geometry in (feature["geometry"] for feature in content["features"]):
            shape = geometry["coordinates"]
            if geometry["type"] == "Point":
                place = dict(zip(("lon", "lat", "depth_km"), map(_number, shape), strict=False))
                origin |= {name: value for name, value in place.items() if math.isnan(origin[name])}
            else:
                rings = shape if geometry["type"] == "Polygon" else [ring for polygon in shape for ring in polygon]
                planes += [plane for ring in rings for plane in _quadrilaterals(ring)]
    except _MISSHAPEN as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path.name} is not a ShakeMap rupture: {cause}.") from None
    return Rupture({name: value for name, value in origin.items() if not math.isnan(value)}, planes)


def _flagged(amplitude: dict[str, Any]) -> bool:
    """Whether ShakeMap rejected an amplitude. Its flags are a list, in which 0 is none."""
    return bool(set(str(amplitude.get("flag") or "").replace(" ", "").split(",")) - {"", "0"})


def _station(feature: dict[str, Any]) -> dict[str, Any]:
    facts = feature["properties"]
    channels = facts.get("channels") or []
    recorded = [channel for channel in channels if not _DERIVED_CHANNEL.search(channel.get("name") or "")] or channels
    flagged = {amplitude["name"] for channel in recorded for amplitude in channel["amplitudes"] if _flagged(amplitude)}
    peak = {name: math.nan if name in flagged else _number(facts.get(name)) for name in ("pga", "pgv")}
    lon, lat = map(_number, feature["geometry"]["coordinates"][:2])
    return {
        "station_id": str(feature.get("id") or facts.get("code")),
        "name": str(facts.get("name") or "") or None,
        "pga_gal": peak["pga"] * GAL_PER_G / 100,
        "pgv_cms": peak["pgv"],
        "vs30": _number(facts.get("vs30")),
        "geometry": shapely.Point(lon, lat),
        "flagged": bool(flagged & {"pga", "pgv"}),
    }


def read_station_list(path: Path, origin: str, ledger: Ledger) -> Raw | None:
    """The instruments of a stationlist.json, without the amplitudes that it flags; None for other GeoJSON."""
    content = read_json(path)
    try:
        kinds = [(feature.get("properties") or {}).get("station_type") for feature in content["features"]]
        if not any(kinds):
            return None
        rows = [row for row, kind in enumerate(kinds) if kind == "seismic"]
        table = pd.DataFrame([_station(content["features"][row]) for row in rows])
    except _MISSHAPEN as error:
        raise InputError(f"{origin} is not a ShakeMap station list: {type(error).__name__} {error}.") from None
    if not rows:
        raise InputError(f"{origin} holds felt reports, but no instrument.")
    if len(rows) < len(kinds):
        ledger.record(Fact("stations", origin, "left_out", rows=len(kinds) - len(rows), note="felt reports"))
    flagged = table.pop("flagged").sum()
    if flagged:
        ledger.warn(f"{origin}: ShakeMap flags the PGA or PGV of {counted(flagged, 'station')}, which is not used.")
    return Raw(gpd.GeoDataFrame(table, crs=LONLAT), origin, np.array(rows) + 1)
