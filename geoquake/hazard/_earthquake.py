"""The earthquake: where it is, how large, and the motion it brings to bedrock."""

import math
import os
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Latitude, Longitude, Number, PathOrData, Positive, Settings, parse_settings
from geoquake.geo._coordinates import distance as _distance
from geoquake.io.formats._jma import find_event
from geoquake.io.formats._usgs import read_rupture
from geoquake.models import amplification, ground_motion, magnitude, rupture


class Fault(Settings):
    """A rectangular fault segment.

    ``lon`` and ``lat`` are the start of its top edge. The edge runs along ``strike_deg``, clockwise from
    north, and the plane dips to the right of it.
    """

    lon: Longitude
    lat: Latitude
    strike_deg: Number = Field(ge=-360, le=360)
    dip_deg: Number = Field(gt=0, le=90)
    length_km: Number = Field(gt=0, le=2000)
    width_km: Number = Field(gt=0, le=500)
    top_depth_km: Number = Field(ge=0, le=800)

    def corners(self) -> FloatArray:
        """Longitude, latitude and depth in km of the four corners, top edge first."""
        return _distance.rectangle_corners(
            self.lon, self.lat, self.strike_deg, self.dip_deg, self.length_km, self.width_km, self.top_depth_km
        )


class Earthquake(Settings):
    """A scenario earthquake: a hypocentre, or a fault of one or more segments.

    Attributes
    ----------
    magnitude, scale
        Moment magnitude, or JMA magnitude with ``scale="jma"``. Each model gets the scale it was fitted on.
    lon, lat, depth_km
        The hypocentre. With a fault they may be left out, and the depth is then the fault's mean depth.
    kind
        crustal, interface or intraslab.
    model
        si_midorikawa_1999 or molas_yamazaki_1995.
    fault
        A `Fault` or several. Distances are then to the nearest segment.
    rupture
        A USGS ``rupture.json``. It gives the fault, and those of the four numbers that are not given here.
    point_source
        With no fault: whether all shaking comes from the hypocentre. By default it comes from a rupture of the usual
        size for the magnitude, whose direction is not known.
    min_distance_km
        Molas & Yamazaki only: places nearer than this are treated as this far, and marked ``near_source``.
    intensity_model
        How JMA intensity follows from PGV.
    """

    magnitude: Number = Field(default=math.nan, ge=3, le=10)
    lon: Longitude | None = None
    lat: Latitude | None = None
    depth_km: Number | None = Field(default=None, ge=0, le=800)
    scale: Literal["moment", "jma"] = "moment"
    kind: Literal["crustal", "interface", "intraslab"] = "crustal"
    model: Literal["si_midorikawa_1999", "molas_yamazaki_1995"] = "si_midorikawa_1999"
    fault: tuple[Fault, ...] = ()
    rupture: PathOrData = None
    point_source: bool = False
    min_distance_km: Positive = 10.0
    intensity_model: Literal["fujimoto_midorikawa_2005", "midorikawa_1999"] = "fujimoto_midorikawa_2005"
    _rupture_planes: tuple[tuple[tuple[float, ...], ...], ...] = ()

    @classmethod
    def from_jma(cls, path: str | os.PathLike[str], event: str, **settings: Any) -> Self:
        """An earthquake of a JMA intensity bulletin, by its time in JST. The bulletin does not give its ``kind``."""
        found = find_event(Path(path), event)[0]
        return cls(**({key: found[key] for key in ("magnitude", "scale", "lon", "lat", "depth_km")} | settings))

    @field_validator("fault", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else () if given is None else (given,)

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.rupture is not None:
            self._read_rupture()
        if math.isnan(self.magnitude):
            raise ValueError("magnitude is required.")
        absent = [name for name in ("lon", "lat", "depth_km") if getattr(self, name) is None]
        if absent and not self._planes():
            raise ValueError(f"give {', '.join(absent)} for the hypocentre, or else a fault.")
        return self

    def _read_rupture(self) -> None:
        if self.fault or not isinstance(self.rupture, Path):
            raise ValueError("rupture is the path of a file, and takes the place of fault.")
        stated, planes = read_rupture(self.rupture)
        origin = {name: value for name, value in stated.items() if name not in self.model_fields_set}
        parse_settings(Earthquake, {"magnitude": 7, "lon": 0, "lat": 0, "depth_km": 0} | origin, self.rupture.name)
        # Not marked as set, so that a copy with another rupture takes that file's numbers.
        self.__dict__.update(origin)
        self._rupture_planes = tuple(tuple(map(tuple, plane.tolist())) for plane in planes)

    def _planes(self) -> list[FloatArray]:
        return [segment.corners() for segment in self.fault] or list(floats(self._rupture_planes))

    def _outlines(self) -> list[FloatArray]:
        """Corners of each segment, or the hypocentre as the only corner."""
        return self._planes() or [np.array([[self.lon, self.lat, self.depth_km]], dtype=float)]

    def distance_km(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Shortest distance from points on the surface to the fault, or to the hypocentre if there is none."""
        if planes := self._planes():
            return floats(np.min([_distance.to_quadrilateral_km(lon, lat, plane) for plane in planes], axis=0))
        return _distance.to_point_km(lon, lat, tuple(self._outlines()[0][0]))

    def surface_distance_km(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Distance to the ground above the fault (Joyner-Boore), or to the epicentre if there is none."""
        return floats(np.min([_distance.to_outline_km(lon, lat, part) for part in self._outlines()], axis=0))

    def _depth_km(self, ledger: Ledger) -> float:
        if self.depth_km is not None:
            return self.depth_km
        areas = [segment.length_km * segment.width_km for segment in self.fault] or None
        depth = float(np.average([plane[:, 2].mean() for plane in self._planes()], weights=areas))
        ledger.assume(f"The earthquake's depth is the mean depth of its fault, {depth:.1f} km.")
        return depth

    def _magnitude_on(self, scale: Literal["moment", "jma"], ledger: Ledger) -> float:
        if scale == self.scale:
            return self.magnitude
        convert = magnitude.takemura_1990 if self.kind == "crustal" else magnitude.subduction
        converted = float(ledger.use(convert)(magnitude=self.magnitude, to=scale))
        symbol = {"moment": "Mw", "jma": "MJ"}
        ledger.assume(f"{symbol[self.scale]} {self.magnitude:g} is taken as {symbol[scale]} {converted:.2f}.")
        return converted


class Bedrock(NamedTuple):
    """Motion on 600 m/s ground."""

    pga_gal: FloatArray
    pgv_cms: FloatArray
    distance_km: FloatArray
    sigma: FloatArray
    """Total standard deviation of log10 PGV."""
    near_source: BoolArray | None


def _rupture_distance_km(quake: Earthquake, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
    """Distance to the fault; or with none, the mean distance to the ruptures that could hold the hypocentre."""
    distance = quake.distance_km(lon, lat)
    if quake._planes():
        return distance
    if quake.point_source:
        if quake.magnitude >= 6.5:
            ledger.assume(
                f"The earthquake is a point. A magnitude {quake.magnitude:g} rupture is tens of km long or more, and "
                "shakes places along it harder: give [earthquake.fault] if you can."
            )
        return distance
    size = ledger.use(rupture.typical_size)(magnitude=quake._magnitude_on("moment", ledger), kind=quake.kind)
    length, width, dip = map(float, size)
    ledger.assume(
        f"No fault was given. Distances are the mean over every direction of a rupture of {length:.0f} by "
        f"{width:.0f} km. The real one shakes places along it harder: give [earthquake.fault] if you can."
    )
    return _distance.to_any_rectangle_km(distance, quake._depth_km(ledger), length, width, dip)


def bedrock_motion(quake: Earthquake, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> Bedrock:
    distance = _rupture_distance_km(quake, lon, lat, ledger)
    depth = quake._depth_km(ledger)
    if quake.model == "si_midorikawa_1999":
        pga, pgv = ledger.use(ground_motion.si_midorikawa_1999)(
            magnitude=quake._magnitude_on("moment", ledger), distance_km=distance, depth_km=depth, kind=quake.kind
        )
        sigma = ledger.use(ground_motion.si_midorikawa_1999_sigma)(distance_km=distance, pgv_cms=pgv, kind=quake.kind)
        return Bedrock(
            *ledger.use(amplification.si_midorikawa_bedrock)(pga_gal=pga, pgv_cms=pgv), distance, sigma, None
        )
    pga, pgv = ledger.use(ground_motion.molas_yamazaki_1995)(
        magnitude=quake._magnitude_on("jma", ledger),
        distance_km=distance,
        depth_km=depth,
        min_distance_km=quake.min_distance_km,
    )
    if (near := distance < quake.min_distance_km).any():
        ledger.warn(
            f"Molas & Yamazaki's equation has no limit near the source. Places within {quake.min_distance_km:g} km "
            "of it are treated as that far away, and marked near_source."
        )
    sigma = ledger.use(ground_motion.molas_yamazaki_1995_sigma)(pgv_cms=pgv)
    return Bedrock(*ledger.use(amplification.molas_yamazaki_bedrock)(pga_gal=pga, pgv_cms=pgv), distance, sigma, near)
