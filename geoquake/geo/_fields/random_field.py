"""Gaussian fields with exponential correlation, drawn by FFT on a lattice."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from geoquake._arrays import FloatArray, IntArray, floats, ints

_MOST_NODES = 384


def _cut_off(distance: FloatArray, exact_to: float, scale: float) -> tuple[FloatArray, float]:
    """``exp(-h / scale)`` up to a distance, as a constant plus a part that has fallen to nothing at twice that.

    A field on a torus can hold that part exactly, even at a scale far longer than the area (Gneiting et al. 2006).
    """
    edge, tail = np.exp(-exact_to / scale), min(exact_to, 2 * scale)
    constant = edge * (1 - tail / (2 * scale))
    beyond = (edge - constant) * np.clip(1 - (distance - exact_to) / tail, 0, None) ** 2
    return floats(np.where(distance <= exact_to, np.exp(-distance / scale) - constant, beyond)), float(constant)


@dataclass(frozen=True)
class RandomField:
    """Unit variance, and a correlation of ``exp(-3 h / range)`` between points, each taken at its nearest node."""

    root_spectrum: FloatArray
    shape: tuple[int, int]
    constant: float
    node: IntArray

    @classmethod
    def at(cls, x: FloatArray, y: FloatArray, step: tuple[float, float], range_: float) -> Self:
        """Nodes are ``step`` apart in x and y, or a multiple of that in an area too large for so many."""
        coarser = np.ceil(max(np.ptp(x) / step[0], np.ptp(y) / step[1], 1) / _MOST_NODES)
        dx, dy, scale = step[0] * coarser, step[1] * coarser, range_ / 3
        column, row = ints(np.round((x - x.min()) / dx)), ints(np.round((y - y.min()) / dy))
        exact_to = max(min(np.hypot(column.max() * dx, row.max() * dy), 12 * scale), dx, dy)
        support = exact_to + min(exact_to, 2 * scale)
        up, across = (
            scipy.fft.next_fast_len(int(last + support / size) + 2, real=True)
            for last, size in ((row.max(), dy), (column.max(), dx))
        )
        lag_y, lag_x = np.arange(up)[:, np.newaxis], np.arange(across)
        images = [
            _cut_off(np.hypot((lag_x - i * across) * dx, (lag_y - j * up) * dy), exact_to, scale)
            for i in (0, 1)
            for j in (0, 1)
        ]
        spectrum = scipy.fft.rfft2(sum(part for part, _ in images)).real
        return cls(np.sqrt(np.maximum(spectrum, 0)), (up, across), images[0][1], row * across + column)

    def draw(self, rng: np.random.Generator) -> FloatArray:
        field = scipy.fft.irfft2(scipy.fft.rfft2(rng.standard_normal(self.shape)) * self.root_spectrum, self.shape)
        return floats(field.ravel()[self.node] + np.sqrt(self.constant) * rng.standard_normal())
