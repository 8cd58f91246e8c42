"""Surface motion that the user gives directly."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._notes import Span
from geoquake._settings import Number, PathOrData, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.hazard import _messages as messages
from geoquake.io._columns.messages import IN_FILE, MOTIONS_DISAGREE
from geoquake.io._columns.plausible import motions_agree
from geoquake.io._columns.quantities import MOTIONS
from geoquake.io._columns.units import find_unit, own_unit, require_unit
from geoquake.io._maps.maps import Map, MapLayer, MapSource, read_map
from geoquake.io._maps.shaking import read_shaking

# The measures that have a unit.
_PEAKS = ("pga_gal", "pgv_cms")
# For each unit that a peak may be in by mistake, the largest value that still looks like that unit.
_LOOKS_LIKE: dict[str, dict[str, float]] = {"pga_gal": {"g": 3, "m/s2": 25}, "pgv_cms": {"m/s": 3}}
# ShakeMap's rasters come in these, which nobody types for a single number.
_FILE_LOOKS_LIKE: dict[str, dict[str, float]] = {"pga_gal": {"%g": 100}, "pgv_cms": {"ln(cm/s)": 6.5}}


class Shaking(Settings):
    """Motion at the surface, given in place of an earthquake. The ground does not amplify it again.

    Give either ``path``, or one or more of the four measures. Each measure is a number for everywhere, or a map as in
    `Ground`. Those that are not given are estimated from the others.

    Parameters
    ----------
    pgv_cms
        Peak ground velocity (PGV), in cm/s.
    pga_gal
        Peak ground acceleration (PGA), in gal (cm/s²).
    jma_intensity
        Instrumental intensity on the scale of the Japan Meteorological Agency, such as 6.2.
    mmi
        Modified Mercalli intensity.
    path
        One file that holds the shaking: a ShakeMap ``grid.xml``, a J-SHIS map, or any other map.
    field
        The measure that the file holds, if the file does not say; or the level of a J-SHIS hazard map, such as
        ``"T50_P02"``.
    unit
        The unit of PGA or PGV, if it is not gal or cm/s and the file does not say: ``"g"``, ``"%g"``, ``"m/s2"``,
        ``"m/s"``, or a logarithm such as ``"ln(g)"``.
    units
        The same where both are given, each by its name: ``{"pga_gal": "g", "pgv_cms": "m/s"}``.
    band
        The band of a raster at ``path``, counted from 1. By default it is found by its name.
    layer
        The layer, sheet or variable to read, where the file holds several.
    crs, encoding
        The coordinate system and the text encoding, for a file that does not state them.
    magnitude
        The moment magnitude of the earthquake that brought the shaking: the same PGV wrecks fewer houses if the
        earthquake is small. By default a ShakeMap's own; with none, the damage curves take 7.
    kind
        ``"crustal"`` (the default), ``"interface"`` or ``"intraslab"``. The same PGV wrecks fewer houses in an
        intraslab earthquake. That kind needs a magnitude.
    sigma_log10_pgv
        The standard deviation of log10 of the true PGV about the given one. The damage curves average over it, and
        realisations draw it. By default it is 0 for a level of a J-SHIS hazard map, which holds the scatter already.
        For anything else the curves take 0.14, as for a map made from stations, and realisations do not scatter.

    Examples
    --------
    >>> everywhere = Shaking(pga_gal=0.4, unit="g", magnitude=7.3)
    >>> from_shakemap = Shaking(path="grid.xml")
    """

    pgv_cms: MapSource = None
    pga_gal: MapSource = None
    jma_intensity: MapSource = None
    mmi: MapSource = None
    path: PathOrData = None
    field: str | None = None
    unit: str | None = None
    units: Mapping[str, str] = {}
    band: int | None = Field(default=None, ge=1)
    layer: str | None = None
    crs: str | int | None = None
    encoding: str | None = None
    magnitude: Number | None = Field(default=None, ge=3, le=10)
    kind: Literal["crustal", "interface", "intraslab"] = "crustal"
    sigma_log10_pgv: Number | None = Field(default=None, ge=0, le=1)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        has_path = self.path is not None
        has_measure = any(getattr(self, measure) is not None for measure in MOTIONS)
        if has_path == has_measure:
            raise ValueError(f"give either path, or one or more of {', '.join(MOTIONS)}.")
        return self


def _stated_units(shaking: Shaking, measures: Collection[str]) -> dict[str, str]:
    """The units that the user states, by measure. A lone ``unit`` is for the one peak among ``measures``."""
    if shaking.unit is None:
        return dict(shaking.units)
    peaks = [measure for measure in measures if measure in _PEAKS]
    if len(peaks) != 1:
        raise InputError("[shaking] unit applies when exactly one of PGA and PGV is given.")
    return {peaks[0]: shaking.unit, **shaking.units}


def _open_measure(source: MapLayer | float, measure: str, unit: str | None, ledger: Ledger) -> Map:
    section = f"shaking.{measure}"
    column = MOTIONS[measure]
    if unit is None:
        return read_map(source, column, section, ledger)
    if isinstance(source, MapLayer):
        with_unit = source.replace(units={measure: unit, **source.units})
        return read_map(with_unit, column, section, ledger)
    converted = require_unit(measure, unit, section).convert(floats(source))
    everywhere = read_map(float(converted), column, section, ledger)
    return replace(everywhere, unit=unit)


def _open_measures(shaking: Shaking, ledger: Ledger) -> dict[str, Map]:
    measures = [measure for measure in MOTIONS if getattr(shaking, measure) is not None]
    units = _stated_units(shaking, measures)
    maps = {}
    for measure in measures:
        maps[measure] = _open_measure(getattr(shaking, measure), measure, units.get(measure), ledger)
    return maps


def _open_file(shaking: Shaking, ledger: Ledger) -> dict[str, Map]:
    # Which measure a lone unit is for is not known until the file is open. No unit suits both.
    lone_unit = shaking.unit or ""
    units = {measure: lone_unit for measure in _PEAKS if find_unit(measure, lone_unit)}
    units.update(shaking.units)
    keys = {name: getattr(shaking, name) for name in ("path", "band", "layer", "crs", "encoding")}
    layer = parse_settings(MapLayer, keys | {"units": units}, "shaking")
    return read_shaking(layer, shaking.field, ledger)


def open_shaking(shaking: Shaking, ledger: Ledger) -> dict[str, Map]:
    """A map for each measure that is given, in geoquake's units."""
    maps = _open_measures(shaking, ledger) if shaking.path is None else _open_file(shaking, ledger)
    # A unit that fits nothing in the shaking would otherwise be passed over in silence.
    for measure, unit in _stated_units(shaking, maps).items():
        if measure not in maps:
            raise InputError(f"[shaking] units: {measure} is not given. The shaking has {', '.join(maps)}.")
        require_unit(measure, unit, "[shaking]")
    return maps


def given_magnitude(shaking: Shaking, maps: dict[str, Map]) -> float | None:
    """The magnitude that the user states, or else that of the file, if it has one."""
    if shaking.magnitude is not None:
        return shaking.magnitude
    return next((motion_map.magnitude for motion_map in maps.values()), None)


def _check_unit(measure: str, values: FloatArray, motion_map: Map, ledger: Ledger) -> None:
    """Query motion that is too weak to harm anything, since it may be strong motion in another unit."""
    if measure not in _PEAKS:
        return
    limits = _LOOKS_LIKE[measure]
    is_file = motion_map.box is not None or motion_map.points_box is not None
    if is_file:
        limits = limits | _FILE_LOOKS_LIKE[measure]
    peak = float(np.nanmax(values, initial=0))
    likely_units = [unit for unit, limit in limits.items() if 0 < peak <= limit]
    if not likely_units:
        return
    note = messages.LOOKS_LIKE_OTHER_UNIT(
        file=motion_map.origin,
        measure=measure,
        peak=Span.of(peak, ".3g"),
        likely=likely_units[0],
        expected=str(own_unit(measure)),
    )
    # So few gal are hardly felt, and nobody would study the damage from them.
    if likely_units[0] == "g":
        raise InputError(note.say("en"))
    ledger.doubt("shaking", motion_map.origin, note)


def given_motion(maps: dict[str, Map], lon: FloatArray, lat: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
    """The given measures at each place, with a check that they look like the units that they are taken in."""
    motion = {measure: floats(motion_map.at(lon, lat, ledger)) for measure, motion_map in maps.items()}
    for measure, motion_map in maps.items():
        if motion_map.unit is None:
            _check_unit(measure, motion[measure], motion_map, ledger)
    has_both_peaks = all(peak in motion for peak in _PEAKS)
    if has_both_peaks and not motions_agree(motion["pga_gal"], motion["pgv_cms"]):
        origin = maps["pga_gal"].origin
        ledger.doubt("shaking", origin, IN_FILE(file=origin, oddity=MOTIONS_DISAGREE()))
    return motion
