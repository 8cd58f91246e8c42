"""Gaussian fields with exponential correlation, drawn by FFT on a lattice.

An FFT treats the lattice as a torus, whose opposite edges meet. So the lattice is padded, and the covariance is cut
off within the padding, where it joins no two real points. Such a field has exactly the covariance that was asked for,
even at a range far longer than the area (Gneiting et al. 2006).
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy

from geoquake._arrays import FloatArray, IntArray, floats, ints

# Along either axis, before padding.
_MOST_NODES = 384
# At this many scales the correlation is 6e-6, and need be exact no further.
_MOST_EXACT_SCALES = 12


class _CutOffCovariance(NamedTuple):
    """``exp(-h / scale)`` up to the distance ``exact_to``, as a constant plus a part that then falls to nothing."""

    scale: float
    exact_to: float

    @property
    def tail(self) -> float:
        """The distance beyond ``exact_to`` over which that part falls to nothing, along a parabola."""
        return min(self.exact_to, 2 * self.scale)

    @property
    def at_cut(self) -> float:
        """The whole covariance at ``exact_to``."""
        return float(np.exp(-self.exact_to / self.scale))

    @property
    def constant(self) -> float:
        """The constant for which the parabola goes on from the exponential with the same slope."""
        return self.at_cut * (1 - self.tail / (2 * self.scale))

    def falling_part(self, distance: FloatArray) -> FloatArray:
        """The covariance less the constant."""
        covariance = np.zeros(distance.shape)
        is_exact = distance <= self.exact_to
        covariance[is_exact] = np.exp(-distance[is_exact] / self.scale) - self.constant
        in_tail = ~is_exact & (distance - self.exact_to < self.tail)
        tail_left = 1 - (distance[in_tail] - self.exact_to) / self.tail
        covariance[in_tail] = (self.at_cut - self.constant) * tail_left**2
        return covariance


@dataclass(frozen=True)
class RandomField:
    """Unit variance, and a correlation of ``exp(-3 h / range)`` between points, each taken at its nearest node.

    Attributes
    ----------
    root_spectrum
        The square root of the Fourier transform of the covariance on the torus.
    shape
        The rows and columns of the torus.
    constant
        The variance that all points share, which is drawn apart.
    node
        Each point's node, counted row by row.
    """

    root_spectrum: FloatArray
    shape: tuple[int, int]
    constant: float
    node: IntArray

    @classmethod
    def at(cls, x: FloatArray, y: FloatArray, step: tuple[float, float], range_: float) -> Self:
        """The field at some points. All four arguments are in the same unit of length.

        Nodes are ``step`` apart in x and y, or a multiple of that in an area too large for so many.
        """
        # 1. Put each point on its nearest node.
        steps_across = max(np.ptp(x) / step[0], np.ptp(y) / step[1], 1)
        coarsening = np.ceil(steps_across / _MOST_NODES)
        dx = step[0] * coarsening
        dy = step[1] * coarsening
        column = ints(np.round((x - x.min()) / dx))
        row = ints(np.round((y - y.min()) / dy))

        # 2. Keep the covariance exact as far as any two points are apart.
        scale = range_ / 3
        diagonal = np.hypot(column.max() * dx, row.max() * dy)
        exact_to = max(min(diagonal, _MOST_EXACT_SCALES * scale), dx, dy)
        covariance = _CutOffCovariance(scale, exact_to)

        # 3. Pad the lattice until no point is correlated with another the long way round the torus.
        support = exact_to + covariance.tail
        rows = scipy.fft.next_fast_len(int(row.max() + support / dy) + 2, real=True)
        columns = scipy.fft.next_fast_len(int(column.max() + support / dx) + 2, real=True)

        # 4. Each node's covariance with the first node, which on the torus stands at all four corners.
        on_torus = np.zeros((rows, columns))
        for corner_column in (0, columns):
            for corner_row in (0, rows):
                lag_x = (np.arange(columns) - corner_column) * dx
                lag_y = (np.arange(rows) - corner_row) * dy
                on_torus += covariance.falling_part(np.hypot(lag_x, lag_y[:, np.newaxis]))

        # 5. Its spectrum, which only rounding can make negative.
        spectrum = np.maximum(scipy.fft.rfft2(on_torus).real, 0)
        return cls(np.sqrt(spectrum), (rows, columns), float(covariance.constant), row * columns + column)

    def draw(self, rng: np.random.Generator) -> FloatArray:
        """One realisation: a value for each point."""
        noise_spectrum = scipy.fft.rfft2(rng.standard_normal(self.shape))
        field = scipy.fft.irfft2(noise_spectrum * self.root_spectrum, self.shape)
        shared = np.sqrt(self.constant) * rng.standard_normal()
        return floats(field.ravel()[self.node] + shared)
