"""Saying how far, and how surely, coordinates on an older datum were shifted."""

import numpy as np
from pyproj import CRS, Geod
from pyproj.exceptions import ProjError

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, move_points, transformer

# Datums on this ellipsoid (GRS80 and WGS 84) are within a few metres of each other.
_MODERN_RADIUS_M = 6_378_137
# The old survey tied far islands to the mainland badly, so the one shift for all Japan misses there. These are its
# median errors against GSI's grid TKY2JGD, by first-level mesh.
_ISLAND_ERRORS_M = {3831: 643, 3724: 560, 3624: 251, 3622: 248, 3725: 88, 4839: 75}
_SAMPLED_ROWS = 10_000


def _island_warning(lon: FloatArray, lat: FloatArray) -> str | None:
    """How far off the shift from the Tokyo Datum may be at some places, if by more than it claims."""
    meshes = np.unique(np.floor(lat * 1.5) * 100 + np.floor(lon - 100))
    errors = [_ISLAND_ERRORS_M[code] for code in meshes if code in _ISLAND_ERRORS_M]
    if errors:
        return f"about {max(errors)} m"
    far_out = (lat < 26) | ((lat < 32) & (lon > 135))
    return "hundreds of metres" if far_out.any() else None


def note_datum(origin: str, crs: CRS | str, box: FloatArray, ledger: Ledger, layer: str = "ground") -> None:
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
    except ProjError:
        lon = lat = floats(np.nan)
    if np.isnan(lon):
        raise InputError(f'{origin}: its coordinates cannot be placed on the earth from the CRS "{crs.name}".')
    if crs.ellipsoid is None or crs.datum is None or abs(crs.ellipsoid.semi_major_metre - _MODERN_RADIUS_M) < 1:
        return

    shift = transformer(crs, LONLAT)
    shift.transform(x, y)
    try:
        operation = shift.get_last_used_operation()
    except ProjError:
        operation = shift
    if "ballpark" in operation.description.lower():
        ledger.doubt(
            layer,
            origin,
            f'{origin} is on a datum with no known shift there ("{crs.datum.name}"), so it may be hundreds of metres '
            'off. State its CRS beside the path. The Tokyo Datum is "EPSG:4301", and its planes 30161 to 30179.',
        )
    elif crs.datum.name.startswith("Tokyo"):
        some = box[:: len(box) // _SAMPLED_ROWS + 1]
        error = _island_warning(*move_points(some[:, 0], some[:, 1], crs, LONLAT))
        if error is not None:
            ledger.doubt(
                layer,
                origin,
                f"{origin} is on the Tokyo Datum, and on a far island, where the shift that was used is off by "
                f"{error}. Convert it with GSI's TKY2JGD first.",
            )
        elif operation.accuracy > 0:
            ledger.assume(
                f"{origin} is on the Tokyo Datum, and was shifted by about 450 m, to within {operation.accuracy:g} m."
            )
        else:
            ledger.assume(f"{origin} is on the Tokyo Datum, and was shifted as its own CRS says.")
    else:
        old_lon, old_lat = move_points(x, y, crs, crs.geodetic_crs)
        metres = Geod(ellps="WGS84").inv(float(old_lon), float(old_lat), float(lon), float(lat))[2]
        accuracy = f"to within {operation.accuracy:g} m" if operation.accuracy > 0 else "with no stated accuracy"
        ledger.assume(f'{origin} is on the datum "{crs.datum.name}", and was shifted by {metres:.0f} m, {accuracy}.')
