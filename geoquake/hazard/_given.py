"""Surface motion that the user gives directly."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Number, PathOrData, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.io._columns.plausible import MOTIONS_DISAGREE, motions_agree
from geoquake.io._columns.quantities import MOTIONS
from geoquake.io._columns.units import find_unit, own_unit, require_unit
from geoquake.io._maps.maps import Map, MapLayer, MapSource, read_map
from geoquake.io._maps.shaking import read_shaking

# The largest value that still looks like another unit than the expected one.
_LOOKS_LIKE = {"pga_gal": ((3, "g"), (25, "m/s2")), "pgv_cms": ((3, "m/s"),)}
# ShakeMap's rasters come in these, which nobody types for a single number.
_FILE_LOOKS_LIKE = {"pga_gal": ((100, "%g"),), "pgv_cms": ((6.5, "ln(cm/s)"),)}


class Shaking(Settings):
    """Motion at the surface, in place of an earthquake. The ground is not applied to it again.

    Attributes
    ----------
    pgv_cms, pga_gal, jma_intensity, mmi
        Any of these, each a number for everywhere or a map. The others are estimated from them.
    path, field
        Or one file, and the measure that it holds if the file does not say.
    unit, units
        The unit of PGA or PGV, if it is not gal or cm/s and the file does not say: g, %g, m/s2, m/s, or a logarithm
        such as ln(g). Where both are given, each by its name: ``{"pga_gal": "g", "pgv_cms": "m/s"}``.
    band, layer, crs, encoding
        As for any map.
    magnitude, kind
        The earthquake that brought it, by moment magnitude: the same PGV wrecks fewer houses if it is small or
        intraslab. By default a ShakeMap's magnitude, and otherwise a crustal earthquake of Mw 7.
    sigma_log10_pgv
        The deviation of log10 of the true PGV about the given one, which the damage curves average over and
        realisations draw. By default 0 for a J-SHIS level, which holds the scatter already. For anything else the
        curves take 0.14, as for a map made from stations, and realisations do not scatter.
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
    def _one_way(self) -> Self:
        if (self.path is None) == all(getattr(self, measure) is None for measure in MOTIONS):
            raise ValueError(f"give either path, or one or more of {', '.join(MOTIONS)}.")
        return self


def _units(shaking: Shaking, measures: Collection[str]) -> dict[str, str]:
    """The unit that the user states for each of some measures."""
    if shaking.unit is None:
        return dict(shaking.units)
    motions = [measure for measure in measures if measure in _LOOKS_LIKE]
    if len(motions) != 1:
        raise InputError("[shaking] unit applies when exactly one of PGA and PGV is given.")
    return {motions[0]: shaking.unit, **shaking.units}


def _given_map(source: MapLayer | float, measure: str, unit: str | None, ledger: Ledger) -> Map:
    section = f"shaking.{measure}"
    if unit is None:
        return read_map(source, MOTIONS[measure], section, ledger)
    if isinstance(source, MapLayer):
        return read_map(source.replace(units={measure: unit, **source.units}), MOTIONS[measure], section, ledger)
    number = float(require_unit(measure, unit, section).convert(floats(source)))
    return replace(read_map(number, MOTIONS[measure], section, ledger), unit=unit)


def open_shaking(shaking: Shaking, ledger: Ledger) -> dict[str, Map]:
    """A map for each measure that is given, in geoquake's units."""
    if shaking.path is None:
        given = {measure: getattr(shaking, measure) for measure in MOTIONS if getattr(shaking, measure) is not None}
        units = _units(shaking, given)
        maps = {measure: _given_map(source, measure, units.get(measure), ledger) for measure, source in given.items()}
    else:
        keys = {name: getattr(shaking, name) for name in ("path", "band", "layer", "crs", "encoding")}
        # Which measure a lone unit is for is not known until the file is open. No unit suits both.
        fitting = [measure for measure in _LOOKS_LIKE if find_unit(measure, shaking.unit or "")]
        units = dict.fromkeys(fitting, shaking.unit or "") | dict(shaking.units)
        maps = read_shaking(parse_settings(MapLayer, keys | {"units": units}, "shaking"), shaking.field, ledger)
    for measure, unit in _units(shaking, maps).items():
        if measure not in maps:
            raise InputError(f"[shaking] units: {measure} is not given. The shaking has {', '.join(maps)}.")
        require_unit(measure, unit, "[shaking]")
    return maps


def given_magnitude(shaking: Shaking, maps: dict[str, Map]) -> float | None:
    """The magnitude that the user states, or else that of the file."""
    return shaking.magnitude or next((found.magnitude for found in maps.values()), None)


def _check_unit(measure: str, values: FloatArray, found: Map, ledger: Ledger) -> None:
    """Motion that is too weak to harm anything may be strong motion in another unit."""
    peak = float(np.nanmax(values, initial=0))
    is_file = found.box is not None or found.points_box is not None
    for limit, unit in (*_LOOKS_LIKE.get(measure, ()), *(_FILE_LOOKS_LIKE.get(measure, ()) if is_file else ())):
        if 0 < peak <= limit:
            expected = own_unit(measure)
            text = (
                f"{found.origin}: {measure} is at most {peak:.3g}, which looks like {unit} rather than {expected}. "
                f'Say which under [shaking]: unit = "{unit}" or unit = "{expected}".'
            )
            if unit == "g":
                raise InputError(text)
            ledger.doubt("shaking", found.origin, text)
            return


def given_motion(maps: dict[str, Map], lon: FloatArray, lat: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
    """The given measures at each place."""
    motion = {measure: floats(found.at(lon, lat, ledger)) for measure, found in maps.items()}
    for measure, found in maps.items():
        if found.unit is None:
            _check_unit(measure, motion[measure], found, ledger)
    if _LOOKS_LIKE.keys() <= motion.keys() and not motions_agree(motion["pga_gal"], motion["pgv_cms"]):
        origin = maps["pga_gal"].origin
        ledger.doubt("shaking", origin, f"{origin}: {MOTIONS_DISAGREE}")
    return motion
