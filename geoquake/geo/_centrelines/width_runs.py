"""A road's width from metre to metre, as a few stretches of even width."""

from itertools import pairwise

import numpy as np

from geoquake._arrays import FloatArray

_EVEN_M = 0.7
_SHORTEST_M = 6


def _even_runs(width: FloatArray) -> list[int]:
    """Where each run starts whose widths stay within `_EVEN_M` of each other, and where the last one ends."""
    starts, low, high = [0], width[0], width[0]
    for place, value in enumerate(width.tolist()):
        low, high = min(low, value), max(high, value)
        if high - low > _EVEN_M:
            starts.append(place)
            low = high = value
    return [*starts, len(width)]


def stretches(width: FloatArray) -> list[tuple[int, float]]:
    """The first metre and the width of each stretch.

    A short run is a bend, a flare or the ramp of the axis at a step, unless it is narrower than both its neighbours.
    """
    if np.ptp(width) <= _EVEN_M:
        return [(0, float(np.median(width)))]
    runs = [(start, stop, float(np.median(width[start:stop]))) for start, stop in pairwise(_even_runs(width))]
    levels = [-np.inf, *(level for *_, level in runs), -np.inf]
    firm = [
        (start, stop, level)
        for (start, stop, level), before, after in zip(runs, levels, levels[2:], strict=False)
        if stop - start >= max(_SHORTEST_M, level) or (stop - start >= 2 and level < min(before, after) - _EVEN_M / 2)
    ] or [(0, len(width), float(np.percentile(width, 25)))]
    found = [(0, firm[0][2])]
    for (_, stop, before), (start, _, level) in pairwise(firm):
        if abs(level - found[-1][1]) > _EVEN_M * 0.6:
            # At a step the axis ramps up inside the wider road.
            found.append((stop if level > before else start, level))
    return found
