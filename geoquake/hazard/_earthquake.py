"""The earthquake: where it is, and how large."""

import math
import os
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Latitude, Longitude, Number, PathOrData, Positive, Settings, parse_settings
from geoquake.geo._coordinates.distance import rectangle_corners, to_outline_km, to_point_km, to_quadrilateral_km
from geoquake.hazard import _messages as messages
from geoquake.io.formats._jma import find_event
from geoquake.io.formats._jma_bulletins import read_revisions
from geoquake.io.formats._usgs import read_rupture
from geoquake.models.magnitude import subduction, takemura_1990

LARGE_MAGNITUDE = 6.5
"""From this magnitude a rupture is tens of km long, and a point is a poor model of it."""
_SCALE_SYMBOLS = {"moment": "Mw", "jma": "MJ"}
# Stand-ins. Japan's crust breaks down to about 30 km, its plate boundaries to about 45, and few crustal earthquakes
# reach this magnitude.
_DEEPEST_CRUSTAL_KM = 30
_DEEPEST_INTERFACE_KM = 45
_LARGEST_CRUSTAL = 7.7
_SMALLEST_MAGNITUDE = 3


def likely_kind(magnitude: float, depth_km: float) -> Literal["crustal", "interface", "intraslab"]:
    """A guess at the kind of an earthquake in Japan, for a source that does not say.

    >>> likely_kind(7.1, 16), likely_kind(9.1, 29), likely_kind(7.3, 60)
    ('crustal', 'interface', 'intraslab')
    """
    if depth_km > _DEEPEST_INTERFACE_KM:
        return "intraslab"
    return "crustal" if depth_km <= _DEEPEST_CRUSTAL_KM and magnitude <= _LARGEST_CRUSTAL else "interface"


class Fault(Settings):
    """A rectangular segment of a fault.

    Parameters
    ----------
    lon, lat
        The start of the top edge, in degrees.
    strike_deg
        The direction in which the top edge runs from its start, in degrees clockwise from north.
    dip_deg
        The angle of the plane below the horizontal, in degrees; 90 is vertical. The plane dips to the right, looking
        along the strike.
    length_km
        The length along the strike, in km.
    width_km
        The width down the dip, in km.
    top_depth_km
        The depth of the top edge, in km.

    Examples
    --------
    >>> fault = Fault(lon=139.7, lat=35.5, strike_deg=0, dip_deg=90, length_km=28, width_km=14, top_depth_km=5)
    >>> fault.corners()[:, 2].round(1).tolist()
    [5.0, 5.0, 19.0, 19.0]
    """

    lon: Longitude
    lat: Latitude
    strike_deg: Number = Field(ge=-360, le=360)
    dip_deg: Number = Field(gt=0, le=90)
    length_km: Number = Field(gt=0, le=2000)
    width_km: Number = Field(gt=0, le=500)
    top_depth_km: Number = Field(ge=0, le=800)

    def corners(self) -> FloatArray:
        """The four corners of the segment.

        Returns
        -------
        numpy.ndarray
            A row per corner, those of the top edge first: longitude and latitude in degrees, and depth in km.
        """
        return rectangle_corners(
            self.lon, self.lat, self.strike_deg, self.dip_deg, self.length_km, self.width_km, self.top_depth_km
        )


class Earthquake(Settings):
    """A scenario earthquake: a hypocentre, or a fault of one or more segments.

    Parameters
    ----------
    magnitude
        From 3 to 10, on ``scale``. It is required, unless ``rupture`` or ``bulletin`` gives it.
    lon, lat
        The epicentre, in degrees. With a fault they can be left out.
    depth_km
        The depth of the hypocentre, in km. With a fault it can be left out, and is then the fault's mean depth.
    scale
        ``"moment"`` (the default) or ``"jma"``. The magnitude is converted for a model that was fitted on the other.
    kind
        ``"crustal"`` (the default), ``"interface"`` (on a plate boundary) or ``"intraslab"`` (inside a subducting
        plate).
    model
        The ground-motion equation: ``"si_midorikawa_1999"`` (the default) or ``"molas_yamazaki_1995"``.
    fault
        A `Fault`, or several. Distances are then to the nearest segment.
    rupture
        In place of ``fault``: the path of a USGS ``rupture.json``. It also gives whichever of ``magnitude``, ``lon``,
        ``lat`` and ``depth_km`` are left out.
    bulletin
        The path of a JMA bulletin (震源・震度情報) in JSON or XML, or of a folder of one earthquake's, of which the
        latest are used. Its stations correct the shaking. It also gives whichever of ``magnitude``, ``lon``, ``lat``
        and ``depth_km`` are left out, and ``kind`` is then guessed from the depth unless it is given.
    point_source
        With no fault: whether all shaking comes from the hypocentre. False by default: it comes from a rupture of the
        usual size for the magnitude, and distances are averaged over every direction that the rupture could have.
    min_distance_km
        For Molas & Yamazaki's equation only: a place nearer than this, in km, is treated as this far, and is marked
        ``near_source``. 10 by default.
    intensity_model
        How JMA intensity follows from PGV: ``"fujimoto_midorikawa_2005"`` (the default) or ``"midorikawa_1999"``.

    Examples
    --------
    >>> quake = Earthquake(magnitude=7.3, lon=139.74, lat=35.6, depth_km=49, kind="intraslab")
    >>> quake.distance_km([139.74], [35.6]).round(1).tolist()
    [49.0]
    """

    magnitude: Number = Field(default=math.nan, ge=_SMALLEST_MAGNITUDE, le=10)
    lon: Longitude | None = None
    lat: Latitude | None = None
    depth_km: Number | None = Field(default=None, ge=0, le=800)
    scale: Literal["moment", "jma"] = "moment"
    kind: Literal["crustal", "interface", "intraslab"] = "crustal"
    model: Literal["si_midorikawa_1999", "molas_yamazaki_1995"] = "si_midorikawa_1999"
    fault: tuple[Fault, ...] = ()
    rupture: PathOrData = None
    bulletin: PathOrData = None
    point_source: bool = False
    min_distance_km: Positive = 10.0
    intensity_model: Literal["fujimoto_midorikawa_2005", "midorikawa_1999"] = "fujimoto_midorikawa_2005"
    # The corners from the rupture file. They are tuples so that two earthquakes can be compared.
    _rupture_planes: tuple[tuple[tuple[float, ...], ...], ...] = ()

    @classmethod
    def from_jma(cls, path: str | os.PathLike[str], event: str, **settings: Any) -> Self:
        """An earthquake from a bulletin of seismic intensities by the Japan Meteorological Agency (JMA).

        Parameters
        ----------
        path
            The bulletin, such as ``i2001.dat``.
        event
            The origin time in Japan Standard Time, or enough of it to tell one earthquake: ``"2001-03-24 15:27"``.
        **settings
            Any other parameters of `Earthquake`, which take precedence. The bulletin does not give ``kind``.

        Returns
        -------
        Earthquake
            With the bulletin's magnitude and hypocentre.
        """
        hypocentre, _ = find_event(Path(path), event)
        stated = {key: hypocentre[key] for key in ("magnitude", "scale", "lon", "lat", "depth_km")}
        return cls(**(stated | settings))

    @field_validator("fault", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        if given is None:
            return ()
        return given if isinstance(given, list | tuple) else (given,)

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.bulletin is not None:
            self._read_bulletin()
        if self.rupture is not None:
            self._read_rupture()
        if math.isnan(self.magnitude):
            raise ValueError("magnitude is required.")
        absent = [name for name in ("lon", "lat", "depth_km") if getattr(self, name) is None]
        if absent and not fault_planes(self):
            raise ValueError(f"give {', '.join(absent)} for the hypocentre, or else a fault.")
        return self

    def _read_rupture(self) -> None:
        if self.fault or not isinstance(self.rupture, Path):
            raise ValueError("rupture is the path of a file, and takes the place of fault.")
        stated, planes = read_rupture(self.rupture)
        # A rupture's magnitude takes the place of a bulletin's, and so does its scale.
        self._take(stated | ({"scale": "moment"} if "magnitude" in stated else {}), self.rupture)
        self._rupture_planes = tuple(_as_tuples(plane) for plane in planes)

    def _read_bulletin(self) -> None:
        if not isinstance(self.bulletin, Path):
            raise ValueError("bulletin is the path of a file or a folder.")
        bulletin = read_revisions(self.bulletin).hypocentre
        stated: dict[str, Any] = dict(bulletin.hypocentre)
        name = bulletin.path.name
        if "magnitude" not in self.model_fields_set:
            if "magnitude" not in stated:
                raise ValueError(f"{name} gives no magnitude, as at first for one above 8. Give the magnitude.")
            if stated["magnitude"] < _SMALLEST_MAGNITUDE:
                raise ValueError(f"{name} is of magnitude {stated['magnitude']:g}, which is too small to do damage.")
            stated["scale"] = "jma"
        self._take(stated, bulletin.path)
        if self.depth_km is None:
            raise ValueError(f"{name} gives no depth. Give depth_km.")
        self._take({"kind": likely_kind(self.magnitude, self.depth_km)}, bulletin.path)

    def _take(self, stated: dict[str, Any], file: Path) -> None:
        """Fill the keys that the user left out from what a file states."""
        from_file = {name: value for name, value in stated.items() if name not in self.model_fields_set}
        # The file's numbers are checked as a user's would be, in an earthquake that is otherwise valid.
        valid_keys = {"magnitude": 7, "lon": 0, "lat": 0, "depth_km": 0}
        parse_settings(Earthquake, valid_keys | from_file, file.name)
        # Not marked as set, so that a copy with another file takes that file's numbers.
        self.__dict__.update(from_file)

    def distance_km(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Shortest distance from points on the surface to the fault, or to the hypocentre if there is no fault.

        Parameters
        ----------
        lon, lat
            The points, in degrees.

        Returns
        -------
        numpy.ndarray
            The distance of each point, in km.
        """
        planes = fault_planes(self)
        if not planes:
            hypocentre = tuple(source_outlines(self)[0][0])
            return to_point_km(lon, lat, hypocentre)
        to_each_segment = [to_quadrilateral_km(lon, lat, plane) for plane in planes]
        return floats(np.min(to_each_segment, axis=0))

    def surface_distance_km(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """Distance to the ground above the fault (Joyner-Boore), or to the epicentre if there is no fault.

        Parameters
        ----------
        lon, lat
            The points, in degrees.

        Returns
        -------
        numpy.ndarray
            The distance of each point along the surface, in km; 0 above the fault.
        """
        to_each_segment = [to_outline_km(lon, lat, outline) for outline in source_outlines(self)]
        return floats(np.min(to_each_segment, axis=0))


def _as_tuples(corners: FloatArray) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(corner) for corner in corners.tolist())


def fault_planes(quake: Earthquake) -> list[FloatArray]:
    """The corners of each segment of the fault, as `Fault.corners` gives them. Empty if there is no fault."""
    if quake.fault:
        return [segment.corners() for segment in quake.fault]
    # pydantic keeps whatever is no setting under a private name. This is the one place that reads it.
    return list(floats(quake._rupture_planes))  # noqa: SLF001 (this module's own class)


def source_outlines(quake: Earthquake) -> list[FloatArray]:
    """The corners of each segment of the fault; or with no fault, one outline whose only corner is the hypocentre."""
    planes = fault_planes(quake)
    if planes:
        return planes
    return [np.array([[quake.lon, quake.lat, quake.depth_km]], dtype=float)]


def focal_depth_km(quake: Earthquake, ledger: Ledger) -> float:
    """The depth of the hypocentre if it is given, or else the mean depth of the fault."""
    if quake.depth_km is not None:
        return quake.depth_km
    segment_depths = [plane[:, 2].mean() for plane in fault_planes(quake)]
    # The planes of a rupture file are not among these segments, and count equally.
    areas = [segment.length_km * segment.width_km for segment in quake.fault]
    depth_km = float(np.average(segment_depths, weights=areas or None))
    ledger.assume(messages.DEPTH_OF_FAULT(depth_km=depth_km))
    return depth_km


def magnitude_on(quake: Earthquake, scale: Literal["moment", "jma"], ledger: Ledger) -> float:
    """The magnitude on the scale that a model was fitted on, converted if it is given on the other."""
    if scale == quake.scale:
        return quake.magnitude
    convert = ledger.use(takemura_1990 if quake.kind == "crustal" else subduction)
    converted = float(convert(magnitude=quake.magnitude, to=scale))
    ledger.assume(
        messages.MAGNITUDE_CONVERTED(
            given_scale=_SCALE_SYMBOLS[quake.scale],
            given=quake.magnitude,
            scale=_SCALE_SYMBOLS[scale],
            converted=converted,
        )
    )
    return converted
