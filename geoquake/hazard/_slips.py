"""Warnings for an earthquake whose place looks mistyped."""

import numpy as np

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.distance import to_point_km
from geoquake.hazard._earthquake import Earthquake
from geoquake.models.property_loss import damage_radius_km

# The ground-motion equations hold this far, so a nearer earthquake is never queried, however small.
_FAR_KM = 300
_OFF_FAULT_KM = 50
_DEEPEST_KM = {"crustal": 50, "interface": 80}
_MOST_PLACES = 5000


def _likely_slip(quake: Earthquake, lon: FloatArray, lat: FloatArray) -> str:
    """A sentence on the slip that would put the epicentre near the places, if there is one."""
    if quake.lon is None or quake.lat is None:
        return ""
    slips = {
        " They look swapped.": (quake.lat, quake.lon),
        " West is negative.": (-quake.lon, quake.lat),
        " South is negative.": (quake.lon, -quake.lat),
    }
    near = (slip for slip, place in slips.items() if np.nanmin(to_point_km(lon, lat, (*place, 0.0))) < _FAR_KM)
    return next(near, "")


def warn_of_slips(quake: Earthquake, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> None:
    """Hold an earthquake against the places that it is to shake, and against itself."""
    placed = np.flatnonzero(~np.isnan(lon))
    if not len(placed):
        return
    some = placed[:: len(placed) // _MOST_PLACES + 1]
    has_fault = bool(quake._planes())
    texts = []

    nearest_km = quake.surface_distance_km(lon[some], lat[some]).min()
    if nearest_km > max(_FAR_KM, damage_radius_km(quake.magnitude)):
        source = "fault" if has_fault else "epicentre"
        slip = "" if has_fault else _likely_slip(quake, lon[some], lat[some])
        texts.append(f"The {source} is {nearest_km:,.0f} km from your data. Check lon and lat.{slip}")

    if has_fault and quake.lon is not None and quake.lat is not None:
        off_km = quake.surface_distance_km([quake.lon], [quake.lat])[0]
        if off_km > _OFF_FAULT_KM:
            texts.append(f"The epicentre is {off_km:,.0f} km from its fault. Check lon and lat of both.")

    if quake.depth_km is not None and quake.depth_km > _DEEPEST_KM.get(quake.kind, np.inf):
        texts.append(
            f"An earthquake {quake.depth_km:g} km deep is seldom {quake.kind}. Check depth_km, or set "
            'kind = "intraslab".'
        )
    for text in texts:
        ledger.doubt("earthquake", "earthquake", text)
