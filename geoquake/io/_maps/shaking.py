"""Files that hold surface motion."""

import re
from collections.abc import Iterable
from dataclasses import replace

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._columns.quantities import MOTIONS
from geoquake.io._columns.schema import Schema, find_sources
from geoquake.io._layers.layer import read_raw
from geoquake.io._layers.source import existing
from geoquake.io._maps import messages
from geoquake.io._maps.maps import Map, MapLayer, jshis_maps, read_map, shakemap_map
from geoquake.io._maps.raster import Raster, is_raster
from geoquake.io.formats import _jshis, _usgs

# A column of J-SHIS's hazard map is a level and a measure, such as T50_P10_SV. These are the measures at the surface.
_JSHIS_MEASURES = {"SI": "jma_intensity", "SV": "pgv_cms"}


def _measures_named(names: Iterable[str | None]) -> list[str]:
    """The measures of motion that go by any of some names."""
    keys = {key(name) for name in names}
    return [measure for measure, column in MOTIONS.items() if not keys.isdisjoint(map(key, column.names))]


def _jshis_scenario(spec: MapLayer, field: str | None, ledger: Ledger) -> dict[str, Map]:
    """J-SHIS's map of one earthquake. Only its SI is at the surface: BV and BI are on bedrock."""
    if field is not None and field.strip().upper() != "SI" and _measures_named([field]) != ["jma_intensity"]:
        raise InputError(
            f"[shaking] field: at the surface, {spec.path.name} has only SI, the JMA intensity. Leave it out."
        )
    return jshis_maps(spec, {"SI": MOTIONS["jma_intensity"]}, "shaking", ledger)


def _columns_of_level(headers: list[str], field: str | None, origin: str) -> list[str]:
    """The headers that ``field`` chooses: one by its name, or all of a level's. A file's only level needs no field."""
    level_of = {header: header[:-3] for header in headers if header.endswith(("_SI", "_SV"))}
    levels = list(dict.fromkeys(level_of.values()))
    if not levels:
        raise InputError(f"{origin} is a J-SHIS file with no surface motion. Amplification belongs under [ground].")
    wanted = (field or "").strip().upper()
    if wanted.endswith("_BV"):
        level = wanted.removesuffix("_BV")
        raise InputError(f'[shaking] field: {wanted} is motion on bedrock. Use "{level}" for the surface.')
    if not wanted and len(levels) == 1:
        wanted = levels[0]
    chosen = [header for header, level in level_of.items() if wanted in (header, level)]
    if not chosen:
        raise InputError(
            f'{origin}: choose a level under [shaking], as field = "{levels[-1]}". It has: {", ".join(levels)}.'
        )
    return chosen


def _jshis_hazard_level(spec: MapLayer, headers: list[str], field: str | None, ledger: Ledger) -> dict[str, Map]:
    """One probability level of J-SHIS's hazard map."""
    origin = spec.path.name
    chosen = _columns_of_level(headers, field, origin)
    level, _, _ = chosen[0].rpartition("_")
    return_period_years = _jshis.LEVELS.get(level)
    if return_period_years:
        ledger.assume(messages.HAZARD_LEVEL(file=origin, level=level, years=return_period_years))
    columns = {}
    for header in chosen:
        _, _, jshis_measure = header.rpartition("_")
        columns[header] = MOTIONS[_JSHIS_MEASURES[jshis_measure]]
    maps = jshis_maps(spec, columns, "shaking", ledger)
    return {measure: replace(motion, holds_scatter=bool(return_period_years)) for measure, motion in maps.items()}


def _shakemap_maps(grid: _usgs.ShakeMap, spec: MapLayer, field: str | None, ledger: Ledger) -> dict[str, Map]:
    measures = _measures_named([field] if field else grid.values)
    maps = {}
    # Asking a grid with no motion for its PGV gives the error that lists what it has.
    for measure in measures or ["pgv_cms"]:
        motion = shakemap_map(grid, MOTIONS[measure], spec, "shaking", ledger)
        maps[measure] = replace(motion, magnitude=grid.magnitude)
    return maps


def _names_in_raster(spec: MapLayer) -> list[str | None]:
    """The names of the variables or bands that could be meant."""
    raster = Raster(spec.path, spec.band or 1, spec.crs)
    variables = raster.variables()
    if variables:
        return [spec.layer] if spec.layer else [*variables]
    band_names = raster.describe().band_names
    return band_names if spec.band is None else [band_names[spec.band - 1]]


def _measures_in_raster(spec: MapLayer, ledger: Ledger) -> list[str]:
    """By the names of its variables or bands, or else by the file's name if that gives just one."""
    measures = _measures_named(_names_in_raster(spec))
    if measures:
        return measures
    words_of_name = re.split(r"[\W_]+", spec.path.stem)
    measures = _measures_named(words_of_name)
    if len(measures) != 1:
        return []
    ledger.assume(messages.MEASURE_FROM_NAME(file=spec.path.name, measure=measures[0]))
    return measures


def _measures_in_layer(spec: MapLayer, ledger: Ledger) -> list[str]:
    schema = Schema("shaking", ("polygon", "point"), tuple(MOTIONS.values()))
    raw = read_raw(spec, schema, ledger)
    return [measure for measure, column in MOTIONS.items() if find_sources(raw, spec, column)]


def _with_unit_of(spec: MapLayer, measure: str) -> MapLayer:
    """The settings with the unit of only one measure, since a map refuses a unit for what it does not hold."""
    return spec.replace(units={name: unit for name, unit in spec.units.items() if name == measure})


def read_shaking(spec: MapLayer, field: str | None, ledger: Ledger) -> dict[str, Map]:
    """A map for each measure of motion that a file holds, or for the one that ``field`` names.

    In a hazard map of J-SHIS, ``field`` names the probability level.
    """
    ledger.note_file(existing(spec.path))
    jshis_headers = _jshis.columns_of(spec.path)
    if "SI" in jshis_headers:
        return _jshis_scenario(spec, field, ledger)
    if jshis_headers:
        return _jshis_hazard_level(spec, jshis_headers, field, ledger)
    if field is not None and not _measures_named([field]):
        raise InputError(f'[shaking] field: "{field}" is not a measure of motion. {suggestion(field, MOTIONS)}')
    shakemap = _usgs.read_shakemap(spec.path)
    if shakemap is not None:
        return _shakemap_maps(shakemap, spec, field, ledger)

    if field is not None:
        measures = _measures_named([field])
    elif is_raster(spec.path):
        measures = _measures_in_raster(spec, ledger)
    else:
        measures = _measures_in_layer(spec, ledger)
    if not measures:
        raise InputError(
            f'{spec.path.name} does not say what it holds. Add field = "pgv_cms" under [shaking], or one of: '
            f"{', '.join(list(MOTIONS)[1:])}."
        )
    maps = {}
    for measure in measures:
        maps[measure] = read_map(_with_unit_of(spec, measure), MOTIONS[measure], "shaking", ledger)
    return maps
