"""Files that hold surface motion."""

import re
from dataclasses import replace

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._columns.quantities import MOTIONS
from geoquake.io._columns.schema import Schema, find_sources
from geoquake.io._layers.layer import read_raw
from geoquake.io._layers.source import existing
from geoquake.io._maps import raster as _raster
from geoquake.io._maps.maps import Map, MapLayer, jshis_maps, read_map, shakemap_map
from geoquake.io.formats import _jshis, _usgs

_JSHIS_MEASURES = {"SI": "jma_intensity", "SV": "pgv_cms"}


def _measures_named(names: list[str | None]) -> list[str]:
    keys = {key(name) for name in names}
    return [measure for measure, column in MOTIONS.items() if keys & set(map(key, column.names))]


def _names_in_raster(spec: MapLayer) -> list[str | None]:
    """The names of the variables or bands that could be meant."""
    raster = _raster.Raster(spec.path, spec.band or 1, spec.crs)
    variables = raster.variables()
    if variables:
        return [spec.layer] if spec.layer else [*variables]
    bands = raster.describe()[1]
    return bands if spec.band is None else [bands[spec.band - 1]]


def _hazard_level(spec: MapLayer, columns: list[str], field: str | None, ledger: Ledger) -> dict[str, Map]:
    origin, wanted = spec.path.name, (field or "").strip().upper()
    surface = [name for name in columns if name[-3:] in ("_SI", "_SV")]
    levels = list(dict.fromkeys(name[:-3] for name in surface))
    if "SI" in columns:
        # A scenario's map has one level. Its BV and BI are on bedrock.
        if field is not None and wanted != "SI" and _measures_named([field]) != ["jma_intensity"]:
            raise InputError(f"[shaking] field: at the surface, {origin} has only SI, the JMA intensity. Leave it out.")
        return jshis_maps(spec, {"SI": MOTIONS["jma_intensity"]}, "shaking", ledger)
    if not levels:
        raise InputError(f"{origin} is a J-SHIS file with no surface motion. Amplification belongs under [ground].")
    if wanted.endswith("_BV"):
        raise InputError(f'[shaking] field: {wanted} is motion on bedrock. Use "{wanted[:-3]}" for the surface.')
    wanted = wanted or (levels[0] if len(levels) == 1 else "")
    if not (chosen := [name for name in surface if wanted in (name, name[:-3])]):
        raise InputError(
            f'{origin}: choose a level under [shaking], as field = "{levels[-1]}". It has: {", ".join(levels)}.'
        )
    years = _jshis.LEVELS.get(chosen[0][:-3])
    if years:
        ledger.assume(
            f"{origin} at {chosen[0][:-3]} is the motion that each cell exceeds about once in {years:,} years, from "
            f"any "
            "earthquake. No one earthquake brings it everywhere, so totals over a wide area overstate one."
        )
    maps = jshis_maps(spec, {name: MOTIONS[_JSHIS_MEASURES[name[-2:]]] for name in chosen}, "shaking", ledger)
    return {measure: replace(found, holds_scatter=bool(years)) for measure, found in maps.items()}


def _for(spec: MapLayer, measure: str) -> MapLayer:
    """The settings with the unit of only one measure."""
    return spec.replace(units={name: unit for name, unit in spec.units.items() if name == measure})


def read_shaking(spec: MapLayer, field: str | None, ledger: Ledger) -> dict[str, Map]:
    """A map for each measure of motion that a file holds, or for the one that ``field`` names."""
    ledger.note_file(existing(spec.path))
    if columns := _jshis.columns_of(spec.path):
        return _hazard_level(spec, columns, field, ledger)
    if field is not None and not _measures_named([field]):
        raise InputError(f'[shaking] field: "{field}" is not a measure of motion. {suggestion(field, MOTIONS)}')
    if (grid := _usgs.read_shakemap(spec.path)) is not None:
        held = _measures_named([field] if field else list(grid.values)) or ["pgv_cms"]
        maps = {measure: shakemap_map(grid, MOTIONS[measure], spec, "shaking", ledger) for measure in held}
        return {measure: replace(found, magnitude=grid.magnitude) for measure, found in maps.items()}
    if field is not None:
        measures = _measures_named([field])
    elif spec.path.suffix.lower() in _raster.SUFFIXES:
        measures = _measures_named(_names_in_raster(spec))
        if not measures and len(named := _measures_named([*re.split(r"[\W_]+", spec.path.stem)])) == 1:
            measures = named
            ledger.assume(f"{spec.path.name} is taken to hold {measures[0]}, from its name.")
    else:
        raw = read_raw(spec, Schema("shaking", ("polygon", "point"), tuple(MOTIONS.values())), ledger)
        measures = [measure for measure, column in MOTIONS.items() if find_sources(raw, spec, column)]
    if not measures:
        raise InputError(
            f'{spec.path.name} does not say what it holds. Add field = "pgv_cms" under [shaking], or one of: '
            f"{', '.join(list(MOTIONS)[1:])}."
        )
    return {measure: read_map(_for(spec, measure), MOTIONS[measure], "shaking", ledger) for measure in measures}
