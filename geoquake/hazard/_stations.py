"""Correcting predicted motion by what instruments recorded."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._arrays import FloatArray, floats, take
from geoquake._ledger import Ledger, counted
from geoquake._settings import Fraction, Number, Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.geo._fields.kriging import Correlation, Kriging
from geoquake.hazard._earthquake import Earthquake, bedrock_motion
from geoquake.hazard._ground import GroundMaps, SiteConditions, on_vs30
from geoquake.io._layers.layer import Loaded
from geoquake.io._maps.stations import CLASS_RANGES, StationLayer, read_stations
from geoquake.models import ground_motion, intensity

MAX_STATIONS = 5000


class Stations(StationLayer):
    """Recordings of the earthquake: a USGS ``stationlist.json``, a JMA bulletin, or any table of points.

    Attributes
    ----------
    event, station_list
        For a JMA bulletin: the earthquake's time in JST, and the list of stations if it is not beside the bulletin.
    max_distance_km
        Stations further than this from the source are not used.
    range_km, nugget
        Residuals at two places correlate as ``(1 - nugget) exp(-3 h / range_km)``.
    fallback_vs30
        For a station that has no Vs30 and is beyond the study's ground. Without it, such a station is not used.
    """

    max_distance_km: Positive = 200.0
    range_km: Positive = 60.0
    nugget: Fraction = 0.3
    fallback_vs30: Number | None = Field(default=None, ge=30, le=4000)


@dataclass(frozen=True)
class Correction:
    """The kriged residuals of log10 PGV and PGA, and each station's part in them."""

    pgv: Kriging
    pga: Kriging
    columns: dict[str, Any]


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


@dataclass(frozen=True)
class Recordings:
    """Stations with their positions and the study's ground under them."""

    settings: Stations
    layer: Loaded
    lon: FloatArray
    lat: FloatArray
    site: SiteConditions

    @classmethod
    def open(cls, settings: Stations, ground: GroundMaps, ledger: Ledger) -> Self:
        layer = read_stations(settings, ledger)
        lon, lat = centres(move(layer.geometry, layer.frame.crs, LONLAT))
        unit_is_stated = "pga_gal" in settings.units or layer.sources["pga_gal"] == ["pga_gal"]
        if 0 < layer.values["pga_gal"].max() <= 3 and not unit_is_stated:
            raise InputError(
                f"{layer.raw.origin}: PGA is at most {layer.values['pga_gal'].max():.3g}, which looks like g rather "
                'than gal. Say which under [stations]: units = { pga_gal = "g" }, or "gal".'
            )
        # A station far from the study is no fault of the ground map, so what that map says of it is not kept.
        return cls(settings, layer, lon, lat, ground.at(lon, lat, ledger.fork()))

    def _observed_pgv(self, quake: Earthquake, ledger: Ledger) -> tuple[FloatArray, FloatArray]:
        """PGV as recorded or as the intensity implies, and the variance of its log that a class alone leaves."""
        values = self.layer.values
        pgv, measured = floats(values["pgv_cms"]), floats(values["jma_intensity"])
        low, high = floats([CLASS_RANGES.get(name, (np.nan, np.nan)) for name in values["jma_class"]]).T
        low, high = (np.where(np.isnan(measured), end, measured) for end in (low, high))
        if not (implied := np.isnan(pgv) & ~np.isnan(low)).any():
            return pgv, np.zeros(len(pgv))
        ledger.assume("A station with an intensity and no PGV takes the PGV that it implies; a class, its middle.")
        trial = np.linspace(-3, 3.5, 1301)
        curve = ledger.use(getattr(intensity, quake.intensity_model))(pgv_cms=10**trial)
        low, high = (np.interp(end, curve, trial) for end in (low, high))
        return floats(np.where(implied, 10 ** ((low + high) / 2), pgv)), np.where(implied, (high - low) ** 2 / 12, 0)

    def _predicted(self, quake: Earthquake, ledger: Ledger) -> dict[str, FloatArray]:
        bedrock = bedrock_motion(quake, self.lon, self.lat, ledger)
        near = bedrock.distance_km <= self.settings.max_distance_km
        vs30 = floats(self.layer.values["vs30"])
        surface = self.site.amplify(bedrock.pga_gal, bedrock.pgv_cms, ledger if np.isnan(vs30).any() else Ledger())
        if self.settings.fallback_vs30 is not None and (bare := np.isnan(vs30) & np.isnan(surface["pgv_cms"])).any():
            ledger.assume(f"A station beyond the ground map stands on {self.settings.fallback_vs30:g} m/s.")
            vs30 = np.where(bare, self.settings.fallback_vs30, vs30)
        own = ~np.isnan(vs30) & near
        on_pga, on_pgv = on_vs30(vs30[own], ledger)
        surface["pga_gal"][own], surface["pgv_cms"][own] = bedrock.pga_gal[own] * on_pga, bedrock.pgv_cms[own] * on_pgv
        surface["vs30"][own] = vs30[own]
        return {name: np.where(near, values, np.nan) for name, values in surface.items()} | {"sigma": bedrock.sigma}

    def correction(self, quake: Earthquake, ledger: Ledger) -> Correction:
        settings, origin = self.settings, self.layer.raw.origin
        distance = quake.distance_km(self.lon, self.lat)
        near = distance <= settings.max_distance_km
        within = replace(self, lon=np.where(near, self.lon, np.nan), lat=np.where(near, self.lat, np.nan))
        predicted = within._predicted(quake, ledger)
        pgv, noise = self._observed_pgv(quake, ledger)
        observed = {"pgv_cms": pgv, "pga_gal": floats(self.layer.values["pga_gal"])}
        residual = {
            name: np.log10(np.where(seen > 0, seen, np.nan) / predicted[name]) for name, seen in observed.items()
        }
        status = np.select(
            [self.layer.status != "ok", ~near, np.isnan(predicted["pgv_cms"]), np.isnan(np.fmax(*residual.values()))],
            [self.layer.status, "too far from the source", "no ground data", "no recording"],
            "ok",
        )
        if not 0 < (used := (status == "ok").sum()) <= MAX_STATIONS:
            reasons = ", ".join(f"{count:,} {name}" for name, count in pd.Series(status).value_counts().items())
            raise InputError(
                f"{origin}: 1 to {MAX_STATIONS:,} stations must be usable, and {used:,} are ({reasons}). Are they "
                "from this earthquake? See max_distance_km and fallback_vs30 under [stations]."
            )
        if bare := (status == "no ground data").sum():
            ledger.warn(f"{counted(bare, 'station')} beyond the ground map not used. Set [stations] fallback_vs30.")
        common = ledger.use(ground_motion.between_event_share)() ** 2
        correlation = Correlation(common, settings.range_km, settings.nugget)
        noises = {"pgv_cms": noise / np.nanmean(predicted["sigma"]) ** 2, "pga_gal": 0 * noise}
        columns: dict[str, Any] = {**self.layer.values, **observed, "vs30": predicted["vs30"], "distance_km": distance}
        fits = {}
        for name, values in residual.items():
            short, rows = name[:3], np.flatnonzero(~np.isnan(values))
            left_out = np.full(len(values), np.nan)
            if len(rows):
                fits[short] = Kriging(correlation, self.lon[rows], self.lat[rows], values[rows], noises[name][rows])
                left_out[rows] = fits[short].left_out()
            columns |= {
                f"predicted_{name}": predicted[name],
                f"residual_{short}": values,
                f"left_out_{short}": left_out,
            }
        ledger.assume(
            f"Shaking is conditioned on {counted(used, 'station')}, whose residuals correlate over "
            f"{settings.range_km:g} km with a nugget of {settings.nugget:.0%}. Both are stand-ins."
        )
        if len(fits) == 1:
            ledger.assume(
                f"The stations give {next(iter(fits)).upper()} alone. Its correction is applied to both peaks."
            )
        estimated = take(["pgv_cms"], np.where(self.layer.values["pgv_cms"].isna() & ~np.isnan(pgv), 0, -1), "")
        columns |= {"estimated": estimated.astype(object), "status": status.astype(object)}
        either = next(iter(fits.values()))
        return Correction(fits.get("pgv", either), fits.get("pga", either), columns)


def station_totals(correction: Correction) -> list[tuple[str, float, str, str]]:
    columns = correction.columns
    totals = [("stations_used", float((columns["status"] == "ok").sum()), "stations", "Stations used")]
    for short, fit in (("pgv", correction.pgv), ("pga", correction.pga)):
        if not np.isnan(columns[f"residual_{short}"]).all():
            peak = f"log10 {short.upper()}"
            totals += [
                (f"bias_{short}", fit.bias, "log10", f"The earthquake's bias in {peak}"),
                (f"rms_{short}", _rms(columns[f"residual_{short}"]), "log10", f"RMS error of {peak}, unconditioned"),
                (
                    f"rms_left_out_{short}",
                    _rms(columns[f"left_out_{short}"]),
                    "log10",
                    "The same, each station left out",
                ),
            ]
    return totals
