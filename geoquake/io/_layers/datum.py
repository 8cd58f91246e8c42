"""Saying how far, and how surely, coordinates on an older datum were shifted."""

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake._notes import Figure, Span
from geoquake._notes.figures import worded
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, move_points, transformer
from geoquake.io._layers import messages

# Datums on this ellipsoid (GRS80 and WGS 84) are within a few metres of each other.
_MODERN_RADIUS_M = 6_378_137
# The old survey tied far islands to the mainland badly, so the one shift for all Japan misses there. These are its
# median errors against GSI's grid TKY2JGD, by first-level mesh.
_ISLAND_ERRORS_M = {3831: 643, 3724: 560, 3624: 251, 3622: 248, 3725: 88, 4839: 75}
_SAMPLED_ROWS = 10_000


def _island_error(crs: CRS, box: FloatArray) -> Figure | None:
    """How far off the shift from the Tokyo Datum may be for some features, if by more than it claims."""
    step = len(box) // _SAMPLED_ROWS + 1
    lon, lat = move_points(box[::step, 0], box[::step, 1], crs, LONLAT)
    first_level_meshes = np.unique(np.floor(lat * 1.5) * 100 + np.floor(lon - 100))
    errors_m = [_ISLAND_ERRORS_M[code] for code in first_level_meshes if code in _ISLAND_ERRORS_M]
    if errors_m:
        return messages.ABOUT_METRES(metres=Span.of(max(errors_m)))
    # South of Okinawa's main island, or far out in the Pacific.
    is_far_out = (lat < 26) | ((lat < 32) & (lon > 135))
    return messages.HUNDREDS_OF_METRES if is_far_out.any() else None


def _operation_at(x: float, y: float, crs: CRS) -> Transformer:
    """The shift that PROJ chooses at a place. A datum can have several, each for its own area."""
    shift = transformer(crs, LONLAT)
    shift.transform(x, y)
    try:
        return shift.get_last_used_operation()
    except ProjError:
        return shift


def _note_tokyo_datum(origin: Figure, crs: CRS, box: FloatArray, accuracy_m: float, layer: str, ledger: Ledger) -> None:
    error = _island_error(crs, box)
    if error is not None:
        ledger.doubt(layer, worded(origin, "en"), messages.TOKYO_ON_ISLAND(file=origin, error=error))
    elif accuracy_m > 0:
        ledger.assume(messages.TOKYO_SHIFTED(file=origin, accuracy=accuracy_m))
    else:
        ledger.assume(messages.TOKYO_SHIFTED_AS_STATED(file=origin))


def note_datum(origin: Figure, crs: CRS | str, box: FloatArray, ledger: Ledger, layer: str = "ground") -> None:
    """Record the shift to today's datum, and warn if it is unknown or rough.

    Parameters
    ----------
    origin, layer
        The file, and its section of the study.
    crs, box
        Its CRS, and a row for each feature that starts with its x and y.
    """
    crs = CRS(crs)
    x, y = np.nanmedian(box[:, :2], axis=0)
    try:
        lon, lat = move_points(x, y, crs, LONLAT)
        is_placed = not np.isnan(lon)
    except ProjError:
        is_placed = False
    if not is_placed:
        file = worded(origin, "en")
        raise InputError(f'{file}: its coordinates cannot be placed on the earth from the CRS "{crs.name}".')
    if crs.ellipsoid is None or crs.datum is None or abs(crs.ellipsoid.semi_major_metre - _MODERN_RADIUS_M) < 1:
        return

    operation = _operation_at(x, y, crs)
    # "Ballpark" is PROJ's word for applying no shift, for want of a known one.
    if "ballpark" in operation.description.lower():
        ledger.doubt(layer, worded(origin, "en"), messages.NO_KNOWN_SHIFT(file=origin, datum=crs.datum.name))
    elif crs.datum.name.startswith("Tokyo"):
        _note_tokyo_datum(origin, crs, box, operation.accuracy, layer, ledger)
    else:
        old_lon, old_lat = move_points(x, y, crs, crs.geodetic_crs)
        _, _, shift_m = Geod(ellps="WGS84").inv(float(old_lon), float(old_lat), float(lon), float(lat))
        is_stated = operation.accuracy > 0
        accuracy = messages.WITHIN_METRES(metres=operation.accuracy) if is_stated else messages.NO_STATED_ACCURACY
        metres = Span.of(shift_m, ".0f")
        ledger.assume(messages.SHIFTED(file=origin, datum=crs.datum.name, metres=metres, accuracy=accuracy))
