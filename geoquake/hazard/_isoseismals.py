"""Scenario earthquakes given by their Modified Mercalli intensity on average ground."""

from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import shapely
from pydantic import Field, model_validator
from pyproj import Geod

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Latitude, Longitude, Number, Positive, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, move_points
from geoquake.hazard._earthquake import Earthquake, Fault
from geoquake.io._columns.quantities import MOTIONS
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.layer import load
from geoquake.io._layers.source import Layer
from geoquake.models import mmi

MmiModel = Literal["dowrick_rhoades_2005", "allen_2012"]
Kind = Literal["crustal", "interface", "intraslab", "volcanic"]


class Ellipse(Settings):
    """One isoseismal: its intensity and its two semi-axes."""

    mmi: Number = Field(ge=1, le=12)
    major_km: Positive
    minor_km: Positive


class Scenario(Settings):
    """An earthquake for a portfolio: by its magnitude, by ellipses about its epicentre, or by polygons.

    Attributes
    ----------
    magnitude, lon, lat, depth_km, fault, kind, rake_deg, model
        As for `Earthquake`, with MMI from dowrick_rhoades_2005 or allen_2012.
    ellipses, azimuth_deg, interpolate
        Isoseismals about ``lon`` and ``lat``, whose major axis has this bearing. A place takes the innermost one
        around it, or a value between two.
    isoseismals
        Polygons with an ``mmi`` column. A place takes the highest that holds it.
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
    def _one_way(self) -> Self:
        if self.ellipses and (self.isoseismals is not None or self.lon is None or self.lat is None):
            raise ValueError("ellipses need lon and lat, and take the place of isoseismals.")
        if not self.ellipses and self.isoseismals is None:
            if self.magnitude is None:
                raise ValueError("give a magnitude and a place, or ellipses, or isoseismals.")
            self._earthquake()
        return self

    def _earthquake(self) -> Earthquake:
        return parse_settings(
            Earthquake, {key: getattr(self, key) for key in ("magnitude", "lon", "lat", "depth_km", "fault")}, "event"
        )

    def _from_polygons(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
        layer = load(self.isoseismals, Schema("isoseismals", ("polygon",), (MOTIONS["mmi"],)), ledger)
        if layer.values["mmi"].isna().all():
            raise InputError(f"{layer.raw.origin} has no column mmi.")
        spots = shapely.points(*move_points(lon, lat, LONLAT, layer.frame.crs))
        polygon, spot = shapely.STRtree(spots).query(layer.geometry, predicate="intersects")
        return floats(pd.Series(floats(layer.values["mmi"])[polygon]).groupby(spot).max().reindex(range(len(lon))))

    def _mmi_at(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> FloatArray:
        """NaN outside the last isoseismal."""
        if self.isoseismals is not None:
            return self._from_polygons(lon, lat, ledger)
        if self.ellipses:
            # Padded, since pyproj takes an array of one element for a scalar.
            x, y = np.append(lon, [0, 0]), np.append(lat, [0, 0])
            bearing, _, metres = floats(
                Geod(ellps="WGS84").inv(0 * x + (self.lon or 0), 0 * y + (self.lat or 0), x, y)
            )[:, :-2]
            offset = metres / 1000 * np.exp(1j * np.radians(bearing - self.azimuth_deg))
            rings = ([getattr(ring, name) for ring in self.ellipses] for name in Ellipse.model_fields)
            level, major, minor = rings
            return mmi.elliptical(offset.real, offset.imag, level, major, minor, self.interpolate)
        quake = self._earthquake()
        if not quake.fault and quake.magnitude >= 6.5:
            ledger.assume(
                "A portfolio's earthquake with no fault is a point, which understates the shaking along a large one."
            )
        return predicted_mmi(
            self, quake.magnitude, quake.distance_km(lon, lat), quake._depth_km(ledger), not quake.fault, ledger
        )[0]


def predicted_mmi(
    source: Any, magnitude: Any, distance_km: FloatArray, depth_km: Any, point: bool, ledger: Ledger
) -> mmi.Intensity:
    """``source`` has a ``model``, a ``kind`` and a ``rake_deg``."""
    if source.model == "allen_2012":
        return ledger.use(mmi.allen_2012)(magnitude=magnitude, distance_km=distance_km, hypocentral=point)
    return ledger.use(mmi.dowrick_rhoades_2005)(
        magnitude=magnitude, distance_km=distance_km, depth_km=depth_km, kind=source.kind, rake_deg=source.rake_deg
    )
