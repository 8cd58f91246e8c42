"""A road's width from metre to metre, as a few stretches of even width."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geoquake._arrays import FloatArray

# Widths within this of each other are even.
_EVEN_M = 0.7
# A run is a stretch of road if it is this long, and at least as long as it is wide.
_SHORTEST_M = 6
# It is a bottleneck if it is this long, and this much narrower than both its neighbours.
_SHORTEST_BOTTLENECK_M = 2
_LEAST_NARROWING_M = _EVEN_M / 2
# A smaller change of width starts no new stretch.
_LEAST_STEP_M = _EVEN_M * 0.6


class Stretch(NamedTuple):
    """A length of road with one width. It goes on until the next one starts."""

    start_m: int
    width_m: float


class _Run(NamedTuple):
    start_m: int
    stop_m: int
    width_m: float


def _even_runs(widths: FloatArray) -> list[_Run]:
    """The runs whose widths stay within `_EVEN_M` of each other, each with its median width."""
    cuts = [0]
    narrowest = widths[0]
    widest = widths[0]
    for metre, width in enumerate(widths.tolist()):
        narrowest = min(narrowest, width)
        widest = max(widest, width)
        if widest - narrowest > _EVEN_M:
            cuts.append(metre)
            narrowest = width
            widest = width
    cuts.append(len(widths))
    return [_Run(start, stop, float(np.median(widths[start:stop]))) for start, stop in pairwise(cuts)]


def _real_runs(runs: list[_Run]) -> list[_Run]:
    """The long runs and the bottlenecks. Any other is a bend, a flare, or the ramp of the axis at a step in width."""
    # A run at either end has only one neighbour, and is never a bottleneck.
    widths = [-np.inf, *(run.width_m for run in runs), -np.inf]
    real = []
    for run, before, after in zip(runs, widths, widths[2:], strict=False):
        length_m = run.stop_m - run.start_m
        is_long = length_m >= max(_SHORTEST_M, run.width_m)
        is_narrow = run.width_m < min(before, after) - _LEAST_NARROWING_M
        if is_long or (is_narrow and length_m >= _SHORTEST_BOTTLENECK_M):
            real.append(run)
    return real


def stretches(widths: FloatArray) -> list[Stretch]:
    """The stretches of a road whose width, in metres, is given at every metre. The first starts at 0."""
    if np.ptp(widths) <= _EVEN_M:
        return [Stretch(0, float(np.median(widths)))]
    runs = _real_runs(_even_runs(widths))
    if not runs:
        # Bends and flares only ever add width, so the road's own is among the narrower readings.
        return [Stretch(0, float(np.percentile(widths, 25)))]
    result = [Stretch(0, runs[0].width_m)]
    for before, run in pairwise(runs):
        if abs(run.width_m - result[-1].width_m) > _LEAST_STEP_M:
            # At a step the axis ramps up inside the wider road, so the gap between two runs belongs to the wider.
            start_m = before.stop_m if run.width_m > before.width_m else run.start_m
            result.append(Stretch(start_m, run.width_m))
    return result
