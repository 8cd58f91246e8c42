"""Simple kriging of a field of unit variance, with a part that is the same everywhere."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from geoquake._arrays import FloatArray, floats
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, unit_vectors

_PAIRS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Correlation:
    """How a unit variance divides.

    ``common`` of it is shared by all places. Of the rest, ``nugget`` belongs to each place alone, and the remainder
    is correlated as ``exp(-3 h / range_km)``.
    """

    common: float
    range_km: float
    nugget: float

    @property
    def smooth(self) -> float:
        return (1 - self.common) * (1 - self.nugget)

    @property
    def local(self) -> float:
        return (1 - self.common) * self.nugget

    def decay(self, distance_km: FloatArray) -> FloatArray:
        return floats(np.exp(-3 * distance_km / self.range_km))

    def between(self, lon: FloatArray, lat: FloatArray, other_lon: FloatArray, other_lat: FloatArray) -> FloatArray:
        """Covariance of each of some places with each of some others, the nugget aside."""
        chord = scipy.spatial.distance.cdist(unit_vectors(lon, lat), unit_vectors(other_lon, other_lat))
        return self.common + self.smooth * self.decay(chord * (EARTH_RADIUS_M / 1000))


@dataclass(frozen=True)
class Kriging:
    """Observations at points. ``noise`` is the variance of each one's own error, as a share of the field's."""

    correlation: Correlation
    lon: FloatArray
    lat: FloatArray
    values: FloatArray
    noise: FloatArray

    @cached_property
    def precision(self) -> FloatArray:
        covariance = self.correlation.between(self.lon, self.lat, self.lon, self.lat)
        # The small term lets two instruments stand at one spot even with no nugget.
        covariance[np.diag_indices_from(covariance)] += self.correlation.local + self.noise + 1e-9
        return floats(scipy.linalg.cho_solve(scipy.linalg.cho_factor(covariance), np.eye(len(covariance))))

    @cached_property
    def _weights(self) -> FloatArray:
        return self.precision @ self.values

    @property
    def bias(self) -> float:
        """The estimate of the part that is the same everywhere."""
        return float(self.correlation.common * self._weights.sum())

    def left_out(self) -> FloatArray:
        """Each observation less its prediction from all the others."""
        return self._weights / np.diag(self.precision)

    def at(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The estimate at each place, and the share of the variance that remains there."""
        mean, remaining = np.empty(len(lon)), np.empty(len(lon))
        step = _PAIRS_AT_ONCE // len(self.lon)
        for part in (slice(start, start + step) for start in range(0, len(lon), step)):
            near = self.correlation.between(lon[part], lat[part], self.lon, self.lat)
            mean[part] = near @ self._weights
            remaining[part] = 1 - np.einsum("ij,ij->i", near @ self.precision, near)
        return mean, np.maximum(remaining, 0)
