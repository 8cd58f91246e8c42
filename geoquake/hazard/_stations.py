"""Correcting predicted motion by what instruments recorded."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._settings import Fraction, Number, Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.geo._fields.kriging import Correlation, Kriging
from geoquake.hazard import _messages as messages
from geoquake.hazard._bedrock import bedrock_motion
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._ground import GroundMaps, SiteConditions, ratios_on_vs30
from geoquake.io._layers.layer import Loaded
from geoquake.io._maps.stations import CLASS_RANGES, StationLayer, read_stations
from geoquake.models import ground_motion, intensity

MAX_STATIONS = 5000
# The measure of each peak, by the short name that its columns and totals carry.
_PEAKS = {"pgv": "pgv_cms", "pga": "pga_gal"}
_LARGEST_PGA_IN_G = 3
# An intensity model is inverted by interpolating between its values at these log10 PGV.
_TRIAL_LOG_PGV = np.linspace(-3, 3.5, 1301)


class Stations(StationLayer):
    """Recordings of the earthquake, by which its predicted shaking is corrected.

    The file is a USGS ``stationlist.json``, a bulletin of the Japan Meteorological Agency (JMA), or any table of points
    with ``pgv_cms``, ``pga_gal``, ``jma_intensity`` or ``jma_class``, and optionally ``vs30``. It is given by the keys
    of a `Layer`. For a bulletin, ``event`` is the earthquake's time in Japan Standard Time, and ``station_list`` is the
    list of stations if that is not beside the bulletin.

    Parameters
    ----------
    max_distance_km
        Stations further than this from the source, in km, are not used; 200 by default.
    range_km
        The distance over which the errors of the prediction are correlated, in km; 60 by default, a stand-in. At two
        places ``h`` km apart they correlate as ``(1 - nugget) exp(-3 h / range_km)``.
    nugget
        The share of their variance within an earthquake that belongs to each place alone; 0.3 by default, a stand-in.
    fallback_vs30
        The Vs30, in m/s, of a station that has none and is beyond the study's map of the ground. By default such a
        station is not used.

    Examples
    --------
    >>> recorded = Stations(path="stationlist.json", max_distance_km=100, fallback_vs30=400)
    """

    max_distance_km: Positive = 200.0
    range_km: Positive = 60.0
    nugget: Fraction = 0.3
    fallback_vs30: Number | None = Field(default=None, ge=30, le=4000)


@dataclass(frozen=True)
class Correction:
    """The kriged residuals of log10 PGV and log10 PGA. A residual is the recorded value less the predicted one."""

    pgv: Kriging
    pga: Kriging
    layer: Loaded
    columns: dict[str, Any]
    """The columns that the result adds to that layer of stations."""


class _Observed(NamedTuple):
    """What each station says of its PGV, in cm/s. NaN is nothing."""

    pgv: FloatArray
    variance: FloatArray
    """Of log10 PGV, that a class of intensity leaves."""
    least_pgv: FloatArray
    """For a station that has not reported: the least that it can have had."""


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
        """Read the stations, and the ground under them."""
        layer = read_stations(settings, ledger)
        lon, lat = centres(move(layer.geometry, layer.frame.crs, LONLAT))
        unit_is_stated = "pga_gal" in settings.units or layer.sources["pga_gal"] == ["pga_gal"]
        largest_pga = layer.values["pga_gal"].max()
        if 0 < largest_pga <= _LARGEST_PGA_IN_G and not unit_is_stated:
            raise InputError(
                f"{layer.raw.origin}: PGA is at most {largest_pga:.3g}, which looks like g rather "
                'than gal. Say which under [stations]: units = { pga_gal = "g" }, or "gal".'
            )
        # A station far from the study is no fault of the ground map, so what that map says of it is not kept.
        site = ground.at(lon, lat, ledger.fork())
        return cls(settings, layer, lon, lat, site)

    def _intensity_range(self) -> tuple[FloatArray, FloatArray]:
        """The lowest and highest JMA intensity that each station may have had: as measured, or its class's limits."""
        values = self.layer.values
        measured = floats(values["jma_intensity"])
        class_limits = floats([CLASS_RANGES.get(name, (np.nan, np.nan)) for name in values["jma_class"]])
        class_low, class_high = class_limits.T
        only_class = np.isnan(measured)
        return np.where(only_class, class_low, measured), np.where(only_class, class_high, measured)

    def _observed_pgv(self, quake: Earthquake, ledger: Ledger) -> _Observed:
        """PGV as recorded, or as the intensity implies."""
        recorded = floats(self.layer.values["pgv_cms"])
        low, high = self._intensity_range()
        from_intensity = np.isnan(recorded) & ~np.isnan(low)
        if not from_intensity.any():
            return _Observed(recorded, np.zeros(len(recorded)), np.full(len(recorded), np.nan))

        ledger.assume(messages.PGV_FROM_INTENSITY())
        intensity_of = ledger.use(getattr(intensity, quake.intensity_model))
        trial_intensities = intensity_of(pgv_cms=10**_TRIAL_LOG_PGV)
        log_low = np.interp(low, trial_intensities, _TRIAL_LOG_PGV)
        log_high = np.interp(high, trial_intensities, _TRIAL_LOG_PGV)
        # The mean and the variance of a uniform distribution between the two.
        log_middle = (log_low + log_high) / 2
        variance = (log_high - log_low) ** 2 / 12
        is_open_ended = from_intensity & np.isinf(high)
        is_interval = from_intensity & ~is_open_ended
        return _Observed(
            pgv=floats(np.where(is_interval, 10**log_middle, recorded)),
            variance=np.where(is_interval, variance, 0),
            least_pgv=np.where(is_open_ended, 10**log_low, np.nan),
        )

    def _predicted(self, quake: Earthquake, in_range: BoolArray, ledger: Ledger) -> dict[str, FloatArray]:
        """``pga_gal``, ``pgv_cms``, ``vs30`` and ``sigma`` at the stations that are in range; NaN at the others."""
        # The others get no position, so that the equation does not warn of their distance.
        lon = np.where(in_range, self.lon, np.nan)
        lat = np.where(in_range, self.lat, np.nan)
        bedrock = bedrock_motion(quake, lon, lat, ledger)
        near = bedrock.distance_km <= self.settings.max_distance_km

        # If every station has its own Vs30, nothing that is assumed about the study's ground applies to them.
        vs30 = floats(self.layer.values["vs30"])
        ground_ledger = ledger if np.isnan(vs30).any() else Ledger()
        surface = self.site.amplify(bedrock.pga_gal, bedrock.pgv_cms, ground_ledger)

        fallback_vs30 = self.settings.fallback_vs30
        without_ground = np.isnan(vs30) & np.isnan(surface["pgv_cms"])
        if fallback_vs30 is not None and without_ground.any():
            ledger.assume(messages.STATION_FALLBACK_VS30(vs30=fallback_vs30))
            vs30 = np.where(without_ground, fallback_vs30, vs30)

        # A station's own Vs30 comes before the map's.
        on_vs30 = near & ~np.isnan(vs30)
        pga_ratio, pgv_ratio = ratios_on_vs30(vs30[on_vs30], ledger)
        surface["pga_gal"][on_vs30] = bedrock.pga_gal[on_vs30] * pga_ratio
        surface["pgv_cms"][on_vs30] = bedrock.pgv_cms[on_vs30] * pgv_ratio
        surface["vs30"][on_vs30] = vs30[on_vs30]
        predicted = {name: np.where(near, values, np.nan) for name, values in surface.items()}
        return predicted | {"sigma": bedrock.sigma}

    def _status(self, in_range: BoolArray, predicted_pgv: FloatArray, residuals: list[FloatArray]) -> ObjectArray:
        """The first reason for which each station is not used, or ok."""
        reasons = {
            "too far from the source": ~in_range,
            "no ground data": np.isnan(predicted_pgv),
            "no recording": np.isnan(residuals).all(axis=0),
        }
        status = np.array(self.layer.status, dtype=object)
        for reason, applies in reasons.items():
            status[applies & (status == "ok")] = reason
        return status

    def _check_usable(self, status: ObjectArray, ledger: Ledger) -> None:
        usable = (status == "ok").sum()
        if not 0 < usable <= MAX_STATIONS:
            counts = pd.Series(status).value_counts()
            reasons = ", ".join(f"{count:,} {name}" for name, count in counts.items())
            raise InputError(
                f"{self.layer.raw.origin}: 1 to {MAX_STATIONS:,} stations must be usable, and {usable:,} are "
                f"({reasons}). Are they from this earthquake? See max_distance_km and fallback_vs30 under [stations]."
            )
        without_ground = (status == "no ground data").sum()
        if without_ground:
            ledger.warn(messages.STATIONS_BEYOND_GROUND(stations=Count(without_ground, messages.STATION)))

    def _fits(
        self,
        residuals: dict[str, FloatArray],
        pgv_variance: FloatArray,
        floors: FloatArray,
        sigma: float,
        ledger: Ledger,
    ) -> dict[str, Kriging]:
        """The kriging of each peak of which anything is known.

        ``pgv_variance`` is each station's own, ``floors`` are the least residuals of PGV at the stations that have not
        reported, and ``sigma`` is the deviation of the residuals.
        """
        settings = self.settings
        between_events = ledger.use(ground_motion.between_event_share)() ** 2
        correlation = Correlation(between_events, settings.range_km, settings.nugget)
        noises = {"pgv": pgv_variance / sigma**2, "pga": np.zeros(len(pgv_variance))}
        fits = {}
        for peak, residual in residuals.items():
            known = ~np.isnan(residual)
            fits[peak] = Kriging(correlation, self.lon[known], self.lat[known], residual[known], noises[peak][known])
        silent = ~np.isnan(floors)
        if silent.any():
            fits["pgv"] = fits["pgv"].with_floors(self.lon[silent], self.lat[silent], floors[silent], sigma)
            ledger.assume(messages.NOT_YET_REPORTED(stations=Count(silent.sum(), messages.STATION)))
        return {peak: fit for peak, fit in fits.items() if len(fit.lon)}

    def _note_conditioning(self, usable: int, peaks: list[str], ledger: Ledger) -> None:
        settings = self.settings
        stations = Count(usable, messages.STATION)
        ledger.assume(messages.CONDITIONED(stations=stations, range_km=settings.range_km, nugget=settings.nugget))
        if len(peaks) == 1:
            ledger.assume(messages.ONE_PEAK_RECORDED(peak=peaks[0].upper()))

    def correction(self, quake: Earthquake, ledger: Ledger) -> Correction:
        """Compare the recordings with what an earthquake predicts, and fit a correction to the differences."""
        values = self.layer.values
        distance_km = quake.distance_km(self.lon, self.lat)
        in_range = distance_km <= self.settings.max_distance_km
        predicted = self._predicted(quake, in_range, ledger)
        pgv, class_variance, least_pgv = self._observed_pgv(quake, ledger)
        observed = {"pgv_cms": pgv, "pga_gal": floats(values["pga_gal"])}
        residuals = {peak: _log_ratio(observed[measure], predicted[measure]) for peak, measure in _PEAKS.items()}
        floors = _log_ratio(least_pgv, predicted["pgv_cms"])

        status = self._status(in_range, predicted["pgv_cms"], [*residuals.values(), floors])
        self._check_usable(status, ledger)
        fits = self._fits(residuals, class_variance, floors, float(np.nanmean(predicted["sigma"])), ledger)
        self._note_conditioning(int((status == "ok").sum()), list(fits), ledger)

        columns: dict[str, Any] = {**values, **observed, "vs30": predicted["vs30"], "distance_km": distance_km}
        for peak, measure in _PEAKS.items():
            columns[f"predicted_{measure}"] = predicted[measure]
            columns[f"residual_{peak}"] = residuals[peak]
            columns[f"left_out_{peak}"] = _left_out(residuals[peak], fits.get(peak))
        pgv_is_estimated = values["pgv_cms"].isna() & ~np.isnan(pgv)
        columns["estimated"] = np.where(pgv_is_estimated, "pgv_cms", "").astype(object)
        columns["status"] = status

        # If only one peak was recorded, its correction serves for both.
        either = next(iter(fits.values()))
        return Correction(fits.get("pgv", either), fits.get("pga", either), self.layer, columns)


def _log_ratio(observed: FloatArray, predicted: FloatArray) -> FloatArray:
    """log10 of the observed over the predicted. A reading of 0 is no recording."""
    recorded = np.where(observed > 0, observed, np.nan)
    return floats(np.log10(recorded / predicted))


def _left_out(residual: FloatArray, fit: Kriging | None) -> FloatArray:
    """The residual that remains at each station when all the others correct the prediction there."""
    remaining = np.full(len(residual), np.nan)
    if fit is not None:
        known = ~np.isnan(residual)
        # The stations that have not reported come after these.
        remaining[known] = fit.left_out()[: known.sum()]
    return remaining


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def station_totals(correction: Correction) -> dict[str, float]:
    """The totals that say how well the prediction fits the stations, by name."""
    columns = correction.columns
    totals = {"stations_used": float((columns["status"] == "ok").sum())}
    for peak, fit in (("pgv", correction.pgv), ("pga", correction.pga)):
        residual = columns[f"residual_{peak}"]
        if np.isnan(residual).all():
            continue
        totals[f"bias_{peak}"] = fit.bias
        totals[f"rms_{peak}"] = _rms(residual)
        totals[f"rms_left_out_{peak}"] = _rms(columns[f"left_out_{peak}"])
    return totals
