"""Warnings for an earthquake whose place looks mistyped."""

import numpy as np

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake._notes import Note, Span, Words, term
from geoquake.geo._coordinates.distance import to_point_km
from geoquake.hazard import _messages as messages
from geoquake.hazard._earthquake import Earthquake, fault_planes
from geoquake.models.property_loss import damage_radius_km

# The ground-motion equations hold this far, so a nearer earthquake is never queried, however small.
_FAR_KM = 300
_OFF_FAULT_KM = 50
_DEEPEST_KM = {"crustal": 50, "interface": 80}
_MOST_PLACES = 5000
_NO_HINT = Words("", "")


def _likely_slip(quake: Earthquake, lon: FloatArray, lat: FloatArray) -> Words:
    """A hint at the typing slip whose correction would put the epicentre near the places, if there is one."""
    if quake.lon is None or quake.lat is None:
        return _NO_HINT
    corrected_epicentres = {
        messages.LOOK_SWAPPED: (quake.lat, quake.lon, 0.0),
        messages.WEST_IS_NEGATIVE: (-quake.lon, quake.lat, 0.0),
        messages.SOUTH_IS_NEGATIVE: (quake.lon, -quake.lat, 0.0),
    }
    for hint, epicentre in corrected_epicentres.items():
        if np.nanmin(to_point_km(lon, lat, epicentre)) < _FAR_KM:
            return hint
    return _NO_HINT


def _far_from_places(quake: Earthquake, lon: FloatArray, lat: FloatArray) -> Note | None:
    nearest_km = quake.surface_distance_km(lon, lat).min()
    is_far = nearest_km > max(_FAR_KM, damage_radius_km(quake.magnitude))
    if not is_far:
        return None
    distance_km = Span.of(nearest_km, ",.0f")
    if fault_planes(quake):
        return messages.FAR_FROM_DATA(source=messages.FAULT, distance_km=distance_km, hint=_NO_HINT)
    hint = _likely_slip(quake, lon, lat)
    return messages.FAR_FROM_DATA(source=messages.EPICENTRE, distance_km=distance_km, hint=hint)


def _off_its_fault(quake: Earthquake) -> Note | None:
    if quake.lon is None or quake.lat is None or not fault_planes(quake):
        return None
    distance_km = quake.surface_distance_km([quake.lon], [quake.lat])[0]
    if distance_km > _OFF_FAULT_KM:
        return messages.EPICENTRE_OFF_FAULT(distance_km=distance_km)
    return None


def _too_deep_for_its_kind(quake: Earthquake) -> Note | None:
    deepest_km = _DEEPEST_KM.get(quake.kind, np.inf)
    if quake.depth_km is not None and quake.depth_km > deepest_km:
        return messages.TOO_DEEP_FOR_KIND(depth_km=quake.depth_km, kind=term(quake.kind))
    return None


def warn_of_slips(quake: Earthquake, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> None:
    """Warn of an earthquake that is far from the places that it is to shake, off its own fault, or oddly deep."""
    placed = np.flatnonzero(~np.isnan(lon))
    if not len(placed):
        return
    # An even sample of the places is enough to tell that they are hundreds of km away.
    step = len(placed) // _MOST_PLACES + 1
    sample = placed[::step]
    doubts = (_far_from_places(quake, lon[sample], lat[sample]), _off_its_fault(quake), _too_deep_for_its_kind(quake))
    for note in doubts:
        if note is not None:
            ledger.doubt("earthquake", "earthquake", note)
