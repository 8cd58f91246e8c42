"""Files that hold surface motion."""

import re

from geoquake._ledger import Ledger
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io import _raster
from geoquake.io._layer import read_raw
from geoquake.io._maps import Map, MapLayer, read_map
from geoquake.io._quantities import MOTIONS
from geoquake.io._schema import Schema
from geoquake.io._source import existing
from geoquake.io._text import key


def _measures_named(names: list[str | None]) -> list[str]:
    keys = {key(name) for name in names}
    return [measure for measure, column in MOTIONS.items() if keys & set(map(key, column.names))]


def read_shaking(spec: MapLayer, field: str | None, ledger: Ledger) -> dict[str, Map]:
    """A map for each measure of motion that a file holds, or for the one that ``field`` names."""
    if field is not None:
        measures = _measures_named([field])
        if not measures:
            raise InputError(f'[shaking] field: "{field}" is not a measure of motion. {suggestion(field, MOTIONS)}')
    elif existing(spec.path).suffix.lower() in _raster.SUFFIXES:
        bands = _raster.Raster(spec.path, spec.band or 1, spec.crs).describe()[1]
        measures = _measures_named(bands if spec.band is None else [bands[spec.band - 1]])
        if not measures and len(named := _measures_named([*re.split(r"[\W_]+", spec.path.stem)])) == 1:
            measures = named
            ledger._assume(f"{spec.path.name} is taken to hold {measures[0]}, from its name.")
    else:
        raw = read_raw(spec, Schema("shaking", ("polygon", "point"), tuple(MOTIONS.values())), ledger)
        measures = _measures_named(list(raw.frame.columns))
    if not measures:
        raise InputError(
            f'{spec.path.name} does not say what it holds. Add field = "pgv_cms" under [shaking], or one of: '
            f"{', '.join(list(MOTIONS)[1:])}."
        )
    return {measure: read_map(spec, MOTIONS[measure], "shaking", ledger) for measure in measures}
