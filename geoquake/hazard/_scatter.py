"""Fields of shaking that scatter about the median as real earthquakes do."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._arrays import FloatArray, floats, group_mean, take
from geoquake._ledger import Ledger
from geoquake._settings import Fraction, Positive, Settings
from geoquake.geo._coordinates.grid import Places
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._fields.kriging import Correlation
from geoquake.geo._fields.random_field import RandomField
from geoquake.hazard import _messages as messages
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._hazard import Event, Sites
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE
from geoquake.models import ground_motion, intensity

Motion = dict[str, Any]
"""The columns of a field as bare arrays, which are quicker than a DataFrame to make for every realisation."""

# Keeps a cell whose variance a station has wholly removed from being divided by zero.
_LEAST_VARIANCE = 1e-300


class Uncertainty(Settings):
    """The ``[uncertainty]`` section: an ensemble of realisations, each one possible outcome of the earthquake.

    Parameters
    ----------
    realisations
        How many outcomes to draw; 1,000 by default.
    seed
        Chooses the random draws: the same seed gives the same outcomes. 1 by default.
    ground_motion
        Whether the shaking scatters about its median. True by default; with false, only the damage is drawn.
    model_error
        Whether each realisation also draws the errors that the fitted damage curves and casualty rates have shown in
        real earthquakes. By default the same as ``ground_motion``.
    range_km
        The distance over which the scatter is correlated, in km; 60 by default, a stand-in. At two cells ``h`` km
        apart it correlates as ``(1 - nugget) exp(-3 h / range_km)``. With recordings, that of ``[stations]`` is used.
    nugget
        The share of the variance within an earthquake that belongs to each cell alone; 0.3 by default, a stand-in.
        With recordings, that of ``[stations]`` is used.
    sigma_log10_pgv
        The total standard deviation of log10 PGV. By default that of the ground-motion equation. Given shaking
        scatters only if this, or the same key of ``[shaking]``, is set.
    on_foot_width_m
        The clear width of street that someone on foot needs, in m; 1 by default.
    """

    realisations: int = Field(default=1000, ge=2, le=100_000)
    seed: int = Field(default=1, ge=0)
    ground_motion: bool = True
    model_error: bool | None = None
    range_km: Positive = 60.0
    nugget: Fraction = 0.3
    sigma_log10_pgv: Positive | None = None
    on_foot_width_m: Positive = 1.0


@dataclass(frozen=True)
class Scatter:
    """Draws of a field of unit variance over a study's cells, less whatever the recordings rule out."""

    correlation: Correlation
    smooth: RandomField
    """The part that is correlated in space, at the cells and then at the stations."""
    cell_count: int
    station_noise: FloatArray
    """The variance of each station's own error."""
    kriging_weights: FloatArray
    """A row per cell, and a column per station."""

    @classmethod
    def of(
        cls, places: Places, event: Event, plane: Plane, cell_m: float, settings: Uncertainty, ledger: Ledger
    ) -> Self:
        """Prepare the draws over the cells of some places. Each cell is about ``cell_m`` across."""
        lon = places.cell_lon
        lat = places.cell_lat
        cell_count = len(lon)
        between_events = ledger.use(ground_motion.between_event_share)() ** 2
        if event.correction is None:
            correlation = Correlation(between_events, settings.range_km, settings.nugget)
            station_noise = np.empty(0)
            weights = np.empty((cell_count, 0))
        else:
            stations = event.correction.pgv
            correlation = stations.correlation
            station_noise = stations.noise
            weights = correlation.between(lon, lat, stations.lon, stations.lat) @ stations.precision
            lon = np.append(lon, stations.lon)
            lat = np.append(lat, stations.lat)
        ledger.assume(messages.SHAKING_SCATTERS(range_km=correlation.range_km, nugget=correlation.nugget))

        x, y = plane.xy(lon, lat)
        # Half a cell, so that cells of any shape each have a node of their own.
        spacing_m = cell_m / 2
        smooth = RandomField.at(x, y, (spacing_m, spacing_m), correlation.range_km * 1000)
        return cls(correlation, smooth, cell_count, station_noise, weights)

    def draw(self, rng: np.random.Generator) -> FloatArray:
        """One draw, with a value for each cell."""
        variance = self.correlation
        common = np.sqrt(variance.common) * rng.standard_normal()
        smooth = np.sqrt(variance.smooth) * self.smooth.draw(rng)
        noise = np.append(np.zeros(self.cell_count), self.station_noise)
        local = np.sqrt(variance.local + noise) * rng.standard_normal(len(smooth))
        unconditioned = common + smooth + local

        # The median already fits the recordings, so what this draw's values at the stations would predict is taken off.
        at_cells = unconditioned[: self.cell_count]
        at_stations = unconditioned[self.cell_count :]
        return floats(at_cells - self.kriging_weights @ at_stations)


def _as_motion(field: pd.DataFrame) -> Motion:
    motion: Motion = {}
    for name, column in field.items():
        motion[str(name)] = column.array if column.dtype == "category" else column.to_numpy()
    return motion


def _sigma_by_cell(places: Places, event: Event, median: Motion, settings: Uncertainty) -> FloatArray:
    """The standard deviation of log10 PGV in each cell, before any recordings. NaN if nothing states one."""
    cell_count = len(places.keys)
    if settings.sigma_log10_pgv is not None:
        return np.full(cell_count, settings.sigma_log10_pgv)
    if "sigma_log10_pgv" not in median:
        return np.full(cell_count, np.nan)
    sigma = np.nan_to_num(group_mean(places.cell, median["sigma_log10_pgv"], cell_count))
    if event.correction is not None:
        # The field has what the recordings leave. The draws are themselves conditioned on them, so that is undone here.
        _, variance_left = event.correction.pgv.at(places.cell_lon, places.cell_lat)
        sigma /= np.sqrt(np.maximum(variance_left, _LEAST_VARIANCE))
    return sigma


@dataclass(frozen=True)
class Fields:
    """The shaking and liquefaction of any realisation, at every place of a study."""

    sites: Sites
    event: Event
    median: Motion
    seed: int
    scatter: Scatter | None
    """None if every realisation has the median shaking."""
    sigma: FloatArray
    """The standard deviation of log10 PGV in each cell, before any recordings."""

    @classmethod
    def of(
        cls,
        sites: Sites,
        event: Event,
        median: pd.DataFrame,
        plane: Plane,
        cell_m: float,
        settings: Uncertainty,
        ledger: Ledger,
    ) -> Self:
        """Prepare the realisations about ``median``, which is the event's field at the sites."""
        motion = _as_motion(median)
        sigma = _sigma_by_cell(sites.places, event, motion, settings)
        scatter = None
        if settings.ground_motion:
            if (sigma > 0).any():
                scatter = Scatter.of(sites.places, event, plane, cell_m, settings, ledger)
            else:
                ledger.warn(messages.NO_SCATTER())
        return cls(sites, event, motion, settings.seed, scatter, sigma)

    def _intensity(self, pgv_cms: FloatArray, ledger: Ledger) -> FloatArray:
        """The JMA intensity that goes with a realisation's PGV."""
        source = self.event.source
        if isinstance(source, Earthquake):
            intensity_of = ledger.use(getattr(intensity, source.intensity_model))
            return floats(intensity_of(pgv_cms=pgv_cms))
        # A given intensity need not be the one that the given PGV implies. It keeps its offset from that.
        intensity_of = ledger.use(intensity.fujimoto_midorikawa_2005)
        implied = intensity_of(pgv_cms=pgv_cms)
        offset = self.median["jma_intensity"] - intensity_of(pgv_cms=self.median["pgv_cms"])
        return floats(implied + offset)

    def motion(self, stream: int, number: int, ledger: Ledger) -> Motion:
        """The realisation of some ``number``. Those of another ``stream`` are independent of these."""
        if self.scatter is None:
            return self.median
        rng = np.random.default_rng([self.seed, stream, number])
        log10_factor = self.sigma * self.scatter.draw(rng)
        factor = take(10**log10_factor, self.sites.places.cell)

        motion = {name: self.median[name] * factor for name in ("pga_gal", "pgv_cms")}
        motion |= {name: self.median[name] for name in (MAGNITUDE, INTRASLAB) if name in self.median}
        # The scatter is drawn, so the damage curves must not average over it as well.
        motion["sigma_log10_pgv"] = np.zeros(len(factor))
        motion["jma_intensity"] = self._intensity(motion["pgv_cms"], ledger)
        return motion | self.sites.liquefy(self.event, motion, ledger)
