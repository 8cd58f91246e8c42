"""Simple kriging of a field of unit variance, with a part that is the same everywhere."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from geoquake._arrays import FloatArray, floats
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, unit_vectors

_PAIRS_AT_ONCE = 4_000_000
# This much more variance lets two instruments stand at one spot even with no nugget.
_JITTER = 1e-9
_FLOOR_ROUNDS = 40
# A floor far below the field tells nothing, and one far above it nearly everything. This keeps both finite.
_LEAST_SHARE = 1e-6


@dataclass(frozen=True)
class Correlation:
    """How a unit variance divides into three parts.

    ``common`` of it is shared by all places. Of the rest, the share ``nugget`` belongs to each place alone, and the
    remainder is correlated as ``exp(-3 h / range_km)`` between places ``h`` km apart.
    """

    common: float
    range_km: float
    nugget: float

    @property
    def smooth(self) -> float:
        """The variance whose correlation falls with distance."""
        return (1 - self.common) * (1 - self.nugget)

    @property
    def local(self) -> float:
        """The variance that belongs to each place alone."""
        return (1 - self.common) * self.nugget

    def decay(self, distance_km: FloatArray) -> FloatArray:
        """The correlation of the smooth part between places so far apart."""
        return floats(np.exp(-3 * distance_km / self.range_km))

    def between(self, lon: FloatArray, lat: FloatArray, other_lon: FloatArray, other_lat: FloatArray) -> FloatArray:
        """Covariance of some places (the rows) with some others (the columns), without the nugget."""
        chord = scipy.spatial.distance.cdist(unit_vectors(lon, lat), unit_vectors(other_lon, other_lat))
        return self.common + self.smooth * self.decay(chord * (EARTH_RADIUS_M / 1000))


@dataclass(frozen=True)
class Kriging:
    """Observations of a field with a mean of 0, from which it is estimated elsewhere.

    Attributes
    ----------
    lon, lat, values
        Where each observation was made, in degrees, and what was observed.
    noise
        The variance of each observation's own error, as a share of the field's.
    """

    correlation: Correlation
    lon: FloatArray
    lat: FloatArray
    values: FloatArray
    noise: FloatArray

    @cached_property
    def precision(self) -> FloatArray:
        """The inverse of the observations' covariance matrix."""
        covariance = self.correlation.between(self.lon, self.lat, self.lon, self.lat)
        covariance[np.diag_indices_from(covariance)] += self.correlation.local + self.noise + _JITTER
        factor = scipy.linalg.cho_factor(covariance)
        return floats(scipy.linalg.cho_solve(factor, np.eye(len(covariance))))

    @cached_property
    def _weights(self) -> FloatArray:
        """The estimate at a place is the sum of these, each times the place's covariance with that observation."""
        return self.precision @ self.values

    @property
    def bias(self) -> float:
        """The estimate of the part that is the same everywhere."""
        return float(self.correlation.common * self._weights.sum())

    def left_out(self) -> FloatArray:
        """Each observation less its prediction from all the others: the residuals of leaving one out at a time."""
        return self._weights / np.diag(self.precision)

    def at(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The estimate at each place, and the share of the variance that the observations leave unexplained there."""
        estimate = np.empty(len(lon))
        unexplained = np.empty(len(lon))
        places_at_once = _PAIRS_AT_ONCE // len(self.lon)
        for start in range(0, len(lon), places_at_once):
            part = slice(start, start + places_at_once)
            covariance = self.correlation.between(lon[part], lat[part], self.lon, self.lat)
            estimate[part] = covariance @ self._weights
            explained = np.einsum("ij,ij->i", covariance @ self.precision, covariance)
            unexplained[part] = 1 - explained
        return estimate, np.maximum(unexplained, 0)

    def with_floors(self, lon: FloatArray, lat: FloatArray, floors: FloatArray, deviation: float) -> Self:
        """With more observations, after its own, at places of which it is known only that they reach some ``floors``.

        Each becomes the ordinary observation, with an error of its own, that moves the mean and the variance there as
        the floor does. ``deviation`` is that of the field, in the unit of its values.
        """
        mean = np.zeros(len(lon))
        covariance = self.correlation.between(lon, lat, lon, lat) + (self.correlation.local + _JITTER) * np.eye(
            len(lon)
        )
        if len(self.lon):
            to_observed = self.correlation.between(lon, lat, self.lon, self.lat)
            mean = to_observed @ self._weights
            covariance -= to_observed @ self.precision @ to_observed.T
        values, noise = _stand_ins_for_floors(mean / deviation, covariance, floors / deviation)
        return type(self)(
            self.correlation,
            np.append(self.lon, lon),
            np.append(self.lat, lat),
            np.append(self.values, values * deviation),
            np.append(self.noise, noise),
        )


def _stand_ins_for_floors(
    mean: FloatArray, covariance: FloatArray, floors: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Observations of some normal variables, and their variances, that act as their floors do.

    This is expectation propagation (Minka 2001). For a single floor, the mean and the variance that follow are exact.
    """
    values = mean.copy()
    noise = np.full(len(mean), 1 / _LEAST_SHARE)
    for _ in range(_FLOOR_ROUNDS):
        # 1. What all the other observations say of each variable.
        precision = np.linalg.inv(covariance + np.diag(noise))
        from_others = values - precision @ (values - mean) / np.diag(precision)
        variance = np.maximum(1 / np.diag(precision) - noise, _JITTER)

        # 2. Cutting that off at the floor raises its mean by some deviations, and takes a share of its variance.
        margin = (from_others - floors) / np.sqrt(variance)
        rise = np.sqrt(2 / np.pi) / scipy.special.erfcx(-margin / np.sqrt(2))
        share = np.clip(rise * (rise + margin), _LEAST_SHARE, 1 - _LEAST_SHARE)
        new_values = from_others + np.sqrt(variance) * rise / share
        new_noise = variance * (1 - share) / share

        # 3. Going only half of the way keeps neighbours from overshooting together.
        weight = (1 / noise + 1 / new_noise) / 2
        values = (values / noise + new_values / new_noise) / 2 / weight
        noise = 1 / weight
    return values, noise
