"""Scenario earthquakes given by their Modified Mercalli intensity (MMI) on average ground."""

from typing import Literal, Protocol, Self

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from pyproj import Geod

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Latitude, Longitude, Number, Positive, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, move_points
from geoquake.hazard import _messages as messages
from geoquake.hazard._earthquake import LARGE_MAGNITUDE, Earthquake, Fault, focal_depth_km
from geoquake.io._columns.quantities import MOTIONS
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.layer import load
from geoquake.io._layers.source import Layer
from geoquake.models import mmi

MmiModel = Literal["dowrick_rhoades_2005", "allen_2012"]
Kind = Literal["crustal", "interface", "intraslab", "volcanic"]

_ISOSEISMALS = Schema("isoseismals", ("polygon",), (MOTIONS["mmi"],))


class Ellipse(Settings):
    """An isoseismal, the line that encloses the places of some intensity or more, in the shape of an ellipse.

    Parameters
    ----------
    mmi
        The Modified Mercalli intensity inside it, from 1 to 12.
    major_km, minor_km
        Its semi-axes, in km: along the scenario's ``azimuth_deg``, and across it.
    """

    mmi: Number = Field(ge=1, le=12)
    major_km: Positive
    minor_km: Positive


class Scenario(Settings):
    """An earthquake for a portfolio, which gives Modified Mercalli intensity (MMI) on average ground.

    Give it in one of three ways: a ``magnitude`` with a hypocentre or a fault, ``ellipses`` about an epicentre, or
    polygons as ``isoseismals``. A place outside the last ellipse or polygon is not assessed.

    Parameters
    ----------
    name
        What the results call this earthquake.
    magnitude
        Moment magnitude, from 3 to 10.
    lon, lat
        The epicentre, in degrees. It is also the centre of the ellipses.
    depth_km
        The depth of the hypocentre, in km. With a fault it is the fault's mean depth by default.
    fault
        A `Fault`, to which distances are measured. Without one, the earthquake is a point.
    kind
        ``"crustal"`` (the default), ``"interface"``, ``"intraslab"`` or ``"volcanic"``. Only Dowrick & Rhoades use it.
    rake_deg
        The direction of slip, in degrees: 0 (the default) for strike-slip, 90 for reverse and -90 for normal faulting.
        Only Dowrick & Rhoades use it.
    model
        The equation for MMI: ``"dowrick_rhoades_2005"`` (the default) or ``"allen_2012"``.
    ellipses
        Nested ellipses, each with its ``mmi`` and its semi-axes ``major_km`` and ``minor_km``.
    azimuth_deg
        The bearing of the ellipses' major axis, in degrees clockwise from north; 0 by default.
    interpolate
        Whether a place between two ellipses takes a value between theirs. False by default: it takes that of the
        innermost one around it.
    isoseismals
        Polygons with a column ``mmi``. A place takes the highest of those that hold it.

    Examples
    --------
    >>> by_magnitude = Scenario(name="Wellington", magnitude=7.5, lon=174.8, lat=-41.3, depth_km=10)
    >>> rings = [{"mmi": 9, "major_km": 60, "minor_km": 30}, {"mmi": 8, "major_km": 120, "minor_km": 70}]
    >>> by_ellipses = Scenario(lon=174.8, lat=-41.3, azimuth_deg=45, ellipses=rings)
    """

    name: str | None = None
    magnitude: Number | None = Field(default=None, ge=3, le=10)
    lon: Longitude | None = None
    lat: Latitude | None = None
    depth_km: Number | None = Field(default=None, ge=0, le=800)
    fault: Fault | None = None
    kind: Kind = "crustal"
    rake_deg: Number = Field(default=0, ge=-180, le=180)
    model: MmiModel = "dowrick_rhoades_2005"
    ellipses: tuple[Ellipse, ...] = ()
    azimuth_deg: Number = 0.0
    interpolate: bool = False
    isoseismals: Layer | None = None

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        if self.ellipses:
            if self.isoseismals is not None or self.lon is None or self.lat is None:
                raise ValueError("ellipses need lon and lat, and take the place of isoseismals.")
        elif self.isoseismals is None:
            if self.magnitude is None:
                raise ValueError("give a magnitude and a place, or ellipses, or isoseismals.")
            # This refuses a scenario that has neither a hypocentre nor a fault.
            _as_earthquake(self)
        return self


def _as_earthquake(scenario: Scenario) -> Earthquake:
    keys = {key: getattr(scenario, key) for key in ("magnitude", "lon", "lat", "depth_km", "fault")}
    return parse_settings(Earthquake, keys, "event")


def _mmi_in_polygons(isoseismals: Layer, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
    layer = load(isoseismals, _ISOSEISMALS, ledger)
    if layer.values["mmi"].isna().all():
        raise InputError(f"{layer.raw.origin} has no column mmi.")
    x, y = move_points(lon, lat, LONLAT, layer.frame.crs)
    points = np.asarray(shapely.points(x, y))
    polygon, place = shapely.STRtree(points).query(layer.geometry, predicate="intersects")
    mmi_of_pair = pd.Series(floats(layer.values["mmi"])[polygon])
    highest = mmi_of_pair.groupby(place).max()
    return floats(highest.reindex(range(len(lon))))


def _mmi_in_ellipses(scenario: Scenario, lon: FloatArray, lat: FloatArray) -> FloatArray:
    # Padded with two points, since pyproj takes an array of one element for a scalar.
    padded_lon = np.append(lon, [0, 0])
    padded_lat = np.append(lat, [0, 0])
    centre_lon = np.full(len(padded_lon), scenario.lon)
    centre_lat = np.full(len(padded_lat), scenario.lat)
    geodesics = floats(Geod(ellps="WGS84").inv(centre_lon, centre_lat, padded_lon, padded_lat))
    bearing_deg, _, distance_m = geodesics[:, : len(lon)]

    # As a complex number, the offset is real along the major axis and imaginary across it.
    from_major_axis = np.radians(bearing_deg - scenario.azimuth_deg)
    offset_km = distance_m / 1000 * np.exp(1j * from_major_axis)
    return mmi.elliptical(
        along_km=offset_km.real,
        across_km=offset_km.imag,
        mmi=[ellipse.mmi for ellipse in scenario.ellipses],
        major_km=[ellipse.major_km for ellipse in scenario.ellipses],
        minor_km=[ellipse.minor_km for ellipse in scenario.ellipses],
        interpolate=scenario.interpolate,
    )


def _mmi_from_magnitude(scenario: Scenario, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
    quake = _as_earthquake(scenario)
    is_point = not quake.fault
    if is_point and quake.magnitude >= LARGE_MAGNITUDE:
        ledger.assume(messages.SCENARIO_IS_A_POINT())
    distance_km = quake.distance_km(lon, lat)
    depth_km = focal_depth_km(quake, ledger)
    mean, _ = predicted_mmi(scenario, quake.magnitude, distance_km, depth_km, ledger, is_point=is_point)
    return mean


def scenario_mmi(scenario: Scenario, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
    """The MMI that a scenario brings to average ground at some places; NaN outside its last isoseismal."""
    if scenario.isoseismals is not None:
        return _mmi_in_polygons(scenario.isoseismals, lon, lat, ledger)
    if scenario.ellipses:
        return _mmi_in_ellipses(scenario, lon, lat)
    return _mmi_from_magnitude(scenario, lon, lat, ledger)


class MmiEquation(Protocol):
    """Settings that choose an equation for MMI, and say what kind of earthquake it is used for."""

    model: MmiModel
    kind: Kind
    rake_deg: float


def predicted_mmi(
    equation: MmiEquation,
    magnitude: ArrayLike,
    distance_km: FloatArray,
    depth_km: ArrayLike,
    ledger: Ledger,
    *,
    is_point: bool,
) -> mmi.Intensity:
    """The mean of MMI and its standard deviation. ``is_point`` says that distances are to a hypocentre, not a fault."""
    if equation.model == "allen_2012":
        return ledger.use(mmi.allen_2012)(magnitude=magnitude, distance_km=distance_km, hypocentral=is_point)
    return ledger.use(mmi.dowrick_rhoades_2005)(
        magnitude=magnitude, distance_km=distance_km, depth_km=depth_km, kind=equation.kind, rake_deg=equation.rake_deg
    )
