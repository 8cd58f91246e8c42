"""The motion that an earthquake brings to bedrock, which is ground with a Vs30 of 600 m/s."""

from typing import NamedTuple

from geoquake._arrays import BoolArray, FloatArray
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.distance import to_any_rectangle_km
from geoquake.hazard import _messages as messages
from geoquake.hazard._earthquake import LARGE_MAGNITUDE, Earthquake, fault_planes, focal_depth_km, magnitude_on
from geoquake.models import amplification, ground_motion, rupture


class Bedrock(NamedTuple):
    """The median motion on bedrock at each of some places."""

    pga_gal: FloatArray
    pgv_cms: FloatArray
    distance_km: FloatArray
    sigma: FloatArray
    """Total standard deviation of log10 PGV."""
    near_source: BoolArray | None
    """Which places were treated as further away than they are. None for an equation that needs no such limit."""


def _rupture_distance_km(quake: Earthquake, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
    """Distance to the fault; or with none, the mean distance to the ruptures that could hold the hypocentre."""
    distance_km = quake.distance_km(lon, lat)
    if fault_planes(quake):
        return distance_km
    if quake.point_source:
        if quake.magnitude >= LARGE_MAGNITUDE:
            ledger.assume(messages.POINT_SOURCE(magnitude=quake.magnitude))
        return distance_km
    typical_size = ledger.use(rupture.typical_size)
    size = typical_size(magnitude=magnitude_on(quake, "moment", ledger), kind=quake.kind)
    length_km, width_km, dip_deg = map(float, size)
    ledger.assume(messages.NO_FAULT(length_km=length_km, width_km=width_km))
    return to_any_rectangle_km(distance_km, focal_depth_km(quake, ledger), length_km, width_km, dip_deg)


def _by_si_midorikawa(quake: Earthquake, distance_km: FloatArray, depth_km: float, ledger: Ledger) -> Bedrock:
    predict = ledger.use(ground_motion.si_midorikawa_1999)
    magnitude = magnitude_on(quake, "moment", ledger)
    pga, pgv = predict(magnitude=magnitude, distance_km=distance_km, depth_km=depth_km, kind=quake.kind)
    sigma = ledger.use(ground_motion.si_midorikawa_1999_sigma)(distance_km=distance_km, pgv_cms=pgv, kind=quake.kind)
    bedrock_pga, bedrock_pgv = ledger.use(amplification.si_midorikawa_bedrock)(pga_gal=pga, pgv_cms=pgv)
    return Bedrock(bedrock_pga, bedrock_pgv, distance_km, sigma, near_source=None)


def _by_molas_yamazaki(quake: Earthquake, distance_km: FloatArray, depth_km: float, ledger: Ledger) -> Bedrock:
    predict = ledger.use(ground_motion.molas_yamazaki_1995)
    magnitude = magnitude_on(quake, "jma", ledger)
    nearest_km = quake.min_distance_km
    pga, pgv = predict(magnitude=magnitude, distance_km=distance_km, depth_km=depth_km, min_distance_km=nearest_km)
    near_source = distance_km < nearest_km
    if near_source.any():
        ledger.warn(messages.NEAR_SOURCE(distance_km=nearest_km))
    sigma = ledger.use(ground_motion.molas_yamazaki_1995_sigma)(pgv_cms=pgv)
    bedrock_pga, bedrock_pgv = ledger.use(amplification.molas_yamazaki_bedrock)(pga_gal=pga, pgv_cms=pgv)
    return Bedrock(bedrock_pga, bedrock_pgv, distance_km, sigma, near_source)


def bedrock_motion(quake: Earthquake, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> Bedrock:
    """The motion on bedrock at some places, by the earthquake's ground-motion equation."""
    distance_km = _rupture_distance_km(quake, lon, lat, ledger)
    depth_km = focal_depth_km(quake, ledger)
    if quake.model == "si_midorikawa_1999":
        return _by_si_midorikawa(quake, distance_km, depth_km, ledger)
    return _by_molas_yamazaki(quake, distance_km, depth_km, ledger)
