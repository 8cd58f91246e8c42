"""Which band of a raster holds a quantity, and in what unit."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.schema import Column
from geoquake.io._columns.units import Unit, find_unit, own_unit, require_unit
from geoquake.io._maps import messages
from geoquake.io._maps.raster import Raster

# ShakeMap's rasters state no unit. Version 4 calls them pga_mean.flt and so on, and version 3.5 pga.flt.
_SHAKEMAP_4_UNITS = {"pga_mean": "ln(g)", "pgv_mean": "ln(cm/s)"}
_SHAKEMAP_3_UNITS = {"pga": "%g", "pgv": "cm/s"}
_SHAKEMAP_NODATA = 999
# With these a wrong unit spoils every result, so one that is not known is an error.
_NEVER_GUESSED = ("pga_gal", "pgv_cms", "elevation")


def _position(names: Sequence[str | None], wanted: list[str]) -> int | None:
    """Where the first of the ``wanted`` names stands among some ``names``, however it is cased."""
    keys = [key(name) for name in names]
    for name in wanted:
        if key(name) in keys:
            return keys.index(key(name))
    return None


def _choose_variable(path: Path, column: Column, layer: str | None) -> str | None:
    """The variable to read of a file that has several; None for any other file."""
    variables = Raster(path, 1).variables()
    if not variables:
        return None
    position = _position(variables, [layer] if layer else column.names)
    if position is None:
        raise InputError(
            f"{path.name} has no variable {layer or column.name}. It has: {', '.join(variables)}. Choose one with "
            'layer = "...".'
        )
    return variables[position]


def choose_band(path: Path, column: Column, band: int | None, layer: str | None, crs: Any) -> Raster:
    """The ``band`` and the variable (``layer``) that the user names, or else those named after the quantity."""
    variable = _choose_variable(path, column, layer)
    if band is not None:
        return Raster(path, band, crs, variable)
    band_names = Raster(path, 1, crs, variable).describe().band_names
    position = _position(band_names, column.names)
    if position is not None:
        return Raster(path, position + 1, crs, variable)
    if len(band_names) > 1:
        raise InputError(
            f"{path.name} has {len(band_names)} bands, and none is named {column.name}. Choose one with band = 1."
        )
    return Raster(path, 1, crs, variable)


def _shakemap_unit(raster: Raster, column: Column, ledger: Ledger) -> Unit | None:
    """The unit of a raster that is named as one of ShakeMap's; None for any other."""
    name = raster.path.stem.lower()
    if column.name not in ("pga_gal", "pgv_cms", "mmi"):
        return None
    if re.fullmatch(r"(pga|pgv|mmi)_?std|psa\w+", name):
        raise InputError(
            f"{raster.path.name} is named as ShakeMap names a deviation or a spectral acceleration, which is no "
            f"{column.name}. Use pgv_mean.flt, or better grid.xml."
        )
    if raster.path.suffix.lower() != ".flt":
        return None
    text = _SHAKEMAP_4_UNITS.get(name)
    if text is None and raster.nodata() == _SHAKEMAP_NODATA:
        text = _SHAKEMAP_3_UNITS.get(name)
    unit = None if text is None else find_unit(column.name, text)
    if unit is not None:
        ledger.assume(messages.SHAKEMAP_RASTER(file=raster.path.name, unit=unit.name))
    return unit


def raster_unit(
    raster: Raster, column: Column, given: str | None, stated: str | None, section: str, ledger: Ledger
) -> Unit | None:
    """The unit of a raster's numbers; None if nothing says.

    Parameters
    ----------
    given, stated
        What the user and the file say. The user's word stands.
    """
    origin = raster.path.name
    of_file = find_unit(column.name, stated or "")
    if given is not None:
        unit = require_unit(column.name, given, f"[{section}]")
        if of_file is not None and of_file != unit:
            ledger.warn(messages.UNIT_OVERRULED(file=origin, stated=of_file.name, unit=unit.name))
        return unit
    if stated and column.name in _NEVER_GUESSED:
        return require_unit(column.name, stated, origin)
    if stated and of_file is None and own_unit(column.name):
        ledger.doubt(section, origin, messages.UNIT_NOT_KNOWN(file=origin, stated=stated, column=column.name))
    return of_file or _shakemap_unit(raster, column, ledger)
