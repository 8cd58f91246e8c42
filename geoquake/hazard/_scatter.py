"""Fields of shaking that scatter about the median as real earthquakes do."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._arrays import FloatArray, floats, group_mean, take
from geoquake._ledger import Ledger
from geoquake._settings import Fraction, Positive, Settings
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._fields.kriging import Correlation
from geoquake.geo._fields.random_field import RandomField
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._hazard import Event, Sites
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE
from geoquake.models import ground_motion, intensity

Motion = dict[str, Any]


class Uncertainty(Settings):
    """The ``[uncertainty]`` section.

    Attributes
    ----------
    realisations, seed
        How many outcomes to draw, and which.
    ground_motion
        Whether the shaking scatters too, or stays at its median so that only damage is drawn.
    model_error
        Whether each realisation also draws the errors that the fitted curves and casualty rates have shown. By default
        as ``ground_motion``.
    range_km, nugget
        The scatter at two cells correlates as ``(1 - nugget) exp(-3 h / range_km)``. With recordings, theirs are used.
    sigma_log10_pgv
        The total standard deviation, in place of the model's. Given shaking scatters only if this, or its own, is set.
    on_foot_width_m
        The clear width that someone on foot needs.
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
    cells: int
    station_noise: FloatArray
    kriging_weights: FloatArray

    @classmethod
    def of(cls, spots: Sites, event: Event, plane: Plane, cell_m: float, settings: Uncertainty, ledger: Ledger) -> Self:
        lon, lat = spots.places.cell_lon, spots.places.cell_lat
        correlation = Correlation(
            ledger.use(ground_motion.between_event_share)() ** 2, settings.range_km, settings.nugget
        )
        noise, weights = np.empty(0), np.empty((len(lon), 0))
        if event.correction is not None:
            fit = event.correction.pgv
            correlation, noise = fit.correlation, fit.noise
            weights = correlation.between(lon, lat, fit.lon, fit.lat) @ fit.precision
            lon, lat = np.append(lon, fit.lon), np.append(lat, fit.lat)
        ledger.assume(
            f"In the realisations, shaking scatters from one earthquake to the next and from cell to cell, correlated "
            f"over {correlation.range_km:g} km with a nugget of {correlation.nugget:.0%} (stand-ins). PGA scatters "
            f"with PGV."
        )
        # Half a cell, so that cells of any shape each have a node of their own.
        smooth = RandomField.at(*plane.xy(lon, lat), (cell_m / 2, cell_m / 2), correlation.range_km * 1000)
        return cls(correlation, smooth, len(spots.places.cell_lon), noise, weights)

    def draw(self, rng: np.random.Generator) -> FloatArray:
        parts = self.correlation
        z = np.sqrt(parts.common) * rng.standard_normal() + np.sqrt(parts.smooth) * self.smooth.draw(rng)
        z += np.sqrt(parts.local + np.append(np.zeros(self.cells), self.station_noise)) * rng.standard_normal(len(z))
        return floats(z[: self.cells] - self.kriging_weights @ z[self.cells :])


@dataclass(frozen=True)
class Fields:
    """The shaking and liquefaction of any realisation, at every place of a study."""

    spots: Sites
    event: Event
    median: Motion
    seed: int
    scatter: Scatter | None
    sigma: FloatArray
    """Per cell, before any recordings."""

    @classmethod
    def of(
        cls,
        spots: Sites,
        event: Event,
        median: pd.DataFrame,
        plane: Plane,
        cell_m: float,
        settings: Uncertainty,
        ledger: Ledger,
    ) -> Self:
        places, motion = (
            spots.places,
            {
                name: column.array if column.dtype == "category" else column.to_numpy()
                for name, column in median.items()
            },
        )
        sigma = np.full(len(places.keys), settings.sigma_log10_pgv or np.nan)
        if settings.sigma_log10_pgv is None and "sigma_log10_pgv" in motion:
            sigma = np.nan_to_num(group_mean(places.cell, motion["sigma_log10_pgv"], len(sigma)))
            if event.correction is not None:
                sigma /= np.sqrt(np.maximum(event.correction.pgv.at(places.cell_lon, places.cell_lat)[1], 1e-300))
        if settings.ground_motion and not (sigma > 0).any():
            ledger.warn(
                "The given shaking does not scatter in the realisations. Set sigma_log10_pgv under [uncertainty]."
            )
        varies = settings.ground_motion and bool((sigma > 0).any())
        return cls(
            spots,
            event,
            motion,
            settings.seed,
            Scatter.of(spots, event, plane, cell_m, settings, ledger) if varies else None,
            sigma,
        )

    def log_factors(self, stream: int, number: int) -> FloatArray:
        """For each cell, log10 of the motion over its median."""
        assert self.scatter is not None
        return self.sigma * self.scatter.draw(np.random.default_rng([self.seed, stream, number]))

    def motion(self, stream: int, number: int, ledger: Ledger) -> Motion:
        """One realisation. Those of another ``stream`` are independent of these."""
        if self.scatter is None:
            return self.median
        median, source = self.median, self.event.source
        factor = take(10 ** self.log_factors(stream, number), self.spots.places.cell)
        motion = {name: median[name] * factor for name in ("pga_gal", "pgv_cms")}
        motion |= {name: median[name] for name in (MAGNITUDE, INTRASLAB) if name in median}
        motion["sigma_log10_pgv"] = np.zeros(len(factor))
        of_pgv = ledger.use(
            getattr(intensity, source.intensity_model if isinstance(source, Earthquake) else "fujimoto_midorikawa_2005")
        )
        motion["jma_intensity"] = of_pgv(pgv_cms=motion["pgv_cms"])
        if not isinstance(source, Earthquake):
            motion["jma_intensity"] += median["jma_intensity"] - of_pgv(pgv_cms=median["pgv_cms"])
        if (soil := self.spots.soil) is None:
            return motion
        return motion | soil.liquefy(
            motion, self.event.magnitude(soil.settings.magnitude, ledger) if soil.needs_magnitude else None, ledger
        )
