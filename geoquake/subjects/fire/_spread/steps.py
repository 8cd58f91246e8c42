"""One step of a fire from a building to the next: whether it is taken, and how long it takes.

Whether it is taken is decided by a hash of the trial's key and of the two buildings' keys. So no order of rows changes
a trial, and a setting that raises a chance can only add steps to it.
"""

from typing import NamedTuple

import numpy as np

from geoquake._arrays import FloatArray
from geoquake._draws import Keys
from geoquake.geo._compiled import compiled
from geoquake.geo._footprints.facing import Facing
from geoquake.geo._footprints.ring_kernels import BoxTree


class Layout(NamedTuple):
    """Where the buildings stand, in metres of the plane. ``side_m`` is that of a square of each one's area."""

    x: FloatArray
    y: FloatArray
    side_m: FloatArray
    key: Keys
    facing: Facing
    tree: BoxTree


class Walls(NamedTuple):
    """How each building takes fire and passes it on, after the earthquake and in calm.

    Attributes
    ----------
    leap_m
        Kato's limit. A building with 0 neither catches fire from another nor passes it on.
    onset_h, through_h_per_m, across_h_per_m
        The terms of Hamada's delay. The last is for a gap that fire crosses towards this building.
    catches_brand
        The chance that a firebrand sets it alight, if one lands in the box around it.
    """

    leap_m: FloatArray
    onset_h: FloatArray
    through_h_per_m: FloatArray
    across_h_per_m: FloatArray
    catches_brand: FloatArray


class Rules(NamedTuple):
    """What holds for the whole town.

    Attributes
    ----------
    hours
        Fire is followed up to this hour.
    sure_within, never_beyond
        In units of the leap: the gap that fire always crosses, and the one that it never does.
    east, north
        The unit vector along which the wind blows.
    leap, speed
        The wind's factors downwind, across the wind and upwind.
    brands, brand_reach_m
        How many firebrands a burning building throws, and the furthest that they fly.
    """

    hours: float
    sure_within: float
    never_beyond: float
    east: float
    north: float
    leap: tuple[float, float, float]
    speed: tuple[float, float, float]
    brands: float
    brand_reach_m: float


class Steps(NamedTuple):
    """A town after one earthquake and in one wind, with every step to a building that is faced worked out.

    Attributes
    ----------
    chance, delay_h
        For each entry of the layout's ``facing``: that fire takes the step, and its delay at the usual pace.
    """

    layout: Layout
    walls: Walls
    rules: Rules
    chance: FloatArray
    delay_h: FloatArray


@compiled
def mixed(bits: np.uint64) -> np.uint64:
    """One step of the SplitMix64 generator."""
    bits += np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def chance_of(bits: np.uint64) -> float:
    """A number from 0 to 1 that these bits decide."""
    return float(np.int64(mixed(bits) >> np.uint64(11)) / 2.0**53)


@compiled
def _in_direction(factors: tuple[float, float, float], downwind: float) -> float:
    """A factor of the wind. ``downwind`` is the cosine of the angle from where the wind blows to."""
    along_the_wind = factors[0] if downwind > 0 else factors[2]
    return factors[1] + downwind * downwind * (along_the_wind - factors[1])


@compiled
def course(rules: Rules, dx: float, dy: float) -> tuple[float, float]:
    """The length of a step from one centre to another, and the cosine of its angle from where the wind blows to."""
    distance_m = np.sqrt(dx * dx + dy * dy)
    if distance_m == 0:
        return 0.0, 0.0
    return distance_m, (dx * rules.east + dy * rules.north) / distance_m


@compiled
def p_crosses(walls: Walls, rules: Rules, source: int, target: int, gap_m: float, downwind: float) -> float:
    """The chance that fire crosses a gap. It falls from 1 to 0 along a smooth step."""
    if walls.leap_m[source] == 0 or walls.leap_m[target] == 0:
        return 0.0
    leap_m = (walls.leap_m[source] + walls.leap_m[target]) / 2 * _in_direction(rules.leap, downwind)
    sure_m = rules.sure_within * leap_m
    never_m = rules.never_beyond * leap_m
    room = min(max((never_m - gap_m) / (never_m - sure_m), 0.0), 1.0)
    return float(room * room * (3 - 2 * room))


@compiled
def step_h(
    walls: Walls, rules: Rules, source: int, target: int, through_m: float, gap_m: float, downwind: float
) -> float:
    """The delay of one step, at the usual pace."""
    through_h = walls.through_h_per_m[source] * through_m
    across_h = walls.across_h_per_m[target] * gap_m / _in_direction(rules.leap, downwind)
    return float((walls.onset_h[source] + through_h + across_h) / _in_direction(rules.speed, downwind))


@compiled
def steps_in(layout: Layout, walls: Walls, rules: Rules) -> Steps:
    """Work out every step once. Trials take each many times, and run twice as fast for it."""
    x, y, _, _, (starts, neighbour, gaps_m), _ = layout
    chance = np.empty(len(neighbour))
    delay_h = np.empty(len(neighbour))
    for source in range(len(x)):
        for arc in range(starts[source], starts[source + 1]):
            target = neighbour[arc]
            gap_m = gaps_m[arc]
            distance_m, downwind = course(rules, x[target] - x[source], y[target] - y[source])
            chance[arc] = p_crosses(walls, rules, source, target, gap_m, downwind)
            delay_h[arc] = step_h(walls, rules, source, target, max(distance_m - gap_m, 0.0), gap_m, downwind)
    return Steps(layout, walls, rules, chance, delay_h)
