"""Compiled loops that follow a fire through a town. Their plain twin is in the tests."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import FloatArray, IntArray
from geoquake._draws import Keys
from geoquake.geo._compiled import compiled
from geoquake.geo._footprints.facing import Rows
from geoquake.geo._footprints.ring_kernels import meeting
from geoquake.subjects.fire._spread.steps import (
    Layout,
    Rules,
    Steps,
    Walls,
    chance_of,
    course,
    mixed,
    p_crosses,
    step_h,
)

# A firebrand strays from the line of the wind by up to this share of its flight: a stand-in.
BRAND_SCATTER = 0.25
_FIRST_CAPACITY = 4096


class Trials(NamedTuple):
    """Some trials, each of which starts in one building or in several.

    Attributes
    ----------
    key, pace
        Per trial: what its random numbers are keyed by, and a factor on all its speeds.
    starts
        The `offsets` of each trial's entries in the last two arrays.
    origin, origin_h
        A building in which it starts, and the hour at which it does.
    """

    key: Keys
    pace: FloatArray
    starts: IntArray
    origin: IntArray
    origin_h: FloatArray


class Burned(NamedTuple):
    """The buildings that some trials burn, with the hour at which each catches.

    They stand trial after trial, each from its place in ``starts``, and in the order in which they catch.
    """

    starts: IntArray
    building: Rows
    hour: FloatArray


class Front(NamedTuple):
    """A trial under way.

    Attributes
    ----------
    catches_h
        Per building: the earliest hour so far at which fire comes to it, or infinity.
    hours, buildings
        A binary heap of the buildings that are waiting to catch, with the earliest first.
    """

    catches_h: FloatArray
    hours: FloatArray
    buildings: Rows


@compiled
def _push(hours: FloatArray, buildings: Rows, size: int, hour: float, building: int) -> None:
    """Add an entry to a binary heap of ``size`` entries, which has room for it."""
    place = size
    while place:
        parent = (place - 1) >> 1
        if hours[parent] <= hour:
            break
        hours[place] = hours[parent]
        buildings[place] = buildings[parent]
        place = parent
    hours[place] = hour
    buildings[place] = building


@compiled
def _drop_first(hours: FloatArray, buildings: Rows, size: int) -> None:
    """Take the earliest entry from a binary heap of ``size`` entries."""
    last = size - 1
    hour = hours[last]
    place = 0
    child = 1
    while child < last:
        if child + 1 < last and hours[child + 1] < hours[child]:
            child += 1
        if hour <= hours[child]:
            break
        hours[place] = hours[child]
        buildings[place] = buildings[child]
        place = child
        child = 2 * place + 1
    hours[place] = hour
    buildings[place] = buildings[last]


@compiled
def _reach(front: Front, waiting: int, target: int, arrival_h: float, last_h: float) -> int:
    """Note that fire comes to a building, unless that is too late. It gives the new size of the heap."""
    if arrival_h >= front.catches_h[target] or arrival_h > last_h:
        return waiting
    front.catches_h[target] = arrival_h
    _push(front.hours, front.buildings, waiting, arrival_h, target)
    return waiting + 1


@compiled
def _throw_brands(
    layout: Layout, walls: Walls, rules: Rules, front: Front, waiting: int, source: int, bits: np.uint64, pace: float
) -> int:
    """Throw the firebrands of a building that has caught. It gives the new size of the heap, or -1 if that is full."""
    # The whole part of the number of brands is always thrown, and one more with a chance of the rest.
    thrown = int(np.ceil(rules.brands - chance_of(bits)))
    for _ in range(thrown):
        bits = mixed(bits)
        # Short flights are the most frequent, and the chance falls in a straight line to the furthest.
        flight_m = rules.brand_reach_m * (1 - np.sqrt(chance_of(bits ^ np.uint64(1))))
        aside_m = flight_m * BRAND_SCATTER * (2 * chance_of(bits ^ np.uint64(2)) - 1)
        x = layout.x[source] + flight_m * rules.east - aside_m * rules.north
        y = layout.y[source] + flight_m * rules.north + aside_m * rules.east
        _, leaves = meeting(layout.tree.boxes, layout.tree.levels, np.array([[x, y, x, y]]))
        if waiting + len(leaves) > len(front.hours):
            return -1
        for target in layout.tree.rows[leaves]:
            if walls.leap_m[target] == 0 or chance_of(bits ^ layout.key[target]) >= walls.catches_brand[target]:
                continue
            # It takes as long as a step across a gap of that width would.
            distance_m, _ = course(rules, layout.x[target] - layout.x[source], layout.y[target] - layout.y[source])
            through_m = min((layout.side_m[source] + layout.side_m[target]) / 2, distance_m)
            delay_h = step_h(walls, rules, source, target, through_m, distance_m - through_m, 1.0)
            waiting = _reach(front, waiting, target, front.catches_h[source] + delay_h / pace, rules.hours)
    return waiting


@compiled
def _follow_one(steps: Steps, trials: Trials, trial: int, front: Front, burned: Rows) -> int:
    """Follow one trial by Dijkstra's search, and give the number of buildings that it burns.

    It writes their rows to ``burned``, and their hours to the ``front``, where all must be infinite to begin with. If
    the heap proves too small it stops early, and gives -1.
    """
    layout, walls, rules, chances, delays_h = steps
    _, _, _, key, (starts, neighbour, _), _ = layout
    trial_key = trials.key[trial]
    pace = trials.pace[trial]
    delay_factor = 1 / pace
    waiting = 0
    for entry in range(trials.starts[trial], trials.starts[trial + 1]):
        waiting = _reach(front, waiting, trials.origin[entry], trials.origin_h[entry], rules.hours)

    count = 0
    while waiting:
        # 1. The next building to catch. An entry that an earlier step has overtaken is passed over.
        now_h = front.hours[0]
        source = int(front.buildings[0])
        _drop_first(front.hours, front.buildings, waiting)
        waiting -= 1
        if now_h > front.catches_h[source]:
            continue
        burned[count] = source
        count += 1
        if walls.leap_m[source] == 0:
            continue
        bits = mixed(trial_key ^ key[source])

        # 2. The neighbours that it faces.
        if waiting + starts[source + 1] - starts[source] > len(front.hours):
            return -1
        for arc in range(starts[source], starts[source + 1]):
            target = int(neighbour[arc])
            arrival_h = now_h + delays_h[arc] * delay_factor
            if arrival_h >= front.catches_h[target] or chance_of(bits ^ key[target]) >= chances[arc]:
                continue
            # Priorities make buildings fire-proof without working the steps out again.
            if walls.leap_m[target] > 0:
                waiting = _reach(front, waiting, target, arrival_h, rules.hours)

        # 3. Its firebrands.
        if chance_of(bits) < rules.brands:
            waiting = _throw_brands(layout, walls, rules, front, waiting, source, bits, pace)
            if waiting < 0:
                return -1
    return count


@compiled
def _unburned(size: int, capacity: int) -> Front:
    return Front(np.full(size, np.inf), np.empty(capacity), np.empty(capacity, np.int32))


@compiled
def follow(steps: Steps, trials: Trials) -> Burned:
    """Follow some trials, each by itself in a town that has not burned."""
    size = len(steps.layout.x)
    of_trial = np.empty(size, np.int32)
    front = _unburned(size, _FIRST_CAPACITY + len(trials.origin))
    starts = np.zeros(len(trials.key) + 1, np.int64)
    building = np.empty(_FIRST_CAPACITY, np.int32)
    hour = np.empty(_FIRST_CAPACITY)

    for trial in range(len(trials.key)):
        count = _follow_one(steps, trials, trial, front, of_trial)
        while count < 0:
            front = _unburned(size, 2 * len(front.hours))
            count = _follow_one(steps, trials, trial, front, of_trial)

        start = starts[trial]
        starts[trial + 1] = start + count
        if start + count > len(building):
            building = np.concatenate((building, np.empty(start + count, np.int32)))
            hour = np.concatenate((hour, np.empty(start + count)))
        for place in range(count):
            row = of_trial[place]
            building[start + place] = row
            hour[start + place] = front.catches_h[row]
            front.catches_h[row] = np.inf
    return Burned(starts, building[: starts[-1]], hour[: starts[-1]])


@compiled
def add_up(
    burned: Burned,
    weight: FloatArray,
    skipped: int,
    steps_per_hour: int,
    total: FloatArray,
    by_step: NDArray[np.float32],
) -> None:
    """Add each trial's ``weight`` to the buildings that it burns, apart from the first ``skipped`` of them.

    ``total`` has an entry for each building. ``by_step`` has a row for each, and a column for the start and for each
    step of time; or no columns, if the times are not wanted.
    """
    for trial in range(len(weight)):
        for place in range(burned.starts[trial] + skipped, burned.starts[trial + 1]):
            row = burned.building[place]
            total[row] += weight[trial]
            if by_step.shape[1]:
                by_step[row, int(np.ceil(burned.hour[place] * steps_per_hour))] += weight[trial]


@compiled
def held_back(steps: Steps, trials: Trials, burned: Burned, worth: FloatArray) -> FloatArray:
    """For each entry of ``burned``: the ``worth`` of that building, and of all that fire reached only by way of it.

    Those are the buildings that it dominates in the graph of the steps that fire could take, from an earlier building
    to a later one. A detour through a later building is not seen, so the figure errs high.
    """
    layout, walls, rules, _, _ = steps
    x, y, _, key, (starts, neighbour, gaps_m), _ = layout
    place_of = np.full(len(x), -1)
    # For each entry, the last building before it that every way to it passes, or -1.
    gate = np.full(len(burned.building), -1)
    behind = worth[burned.building]
    for trial in range(len(trials.key)):
        entries = range(burned.starts[trial], burned.starts[trial + 1])
        for place in entries:
            target = burned.building[place]
            is_first_way = True
            for arc in range(starts[target], starts[target + 1]):
                source = neighbour[arc]
                if place_of[source] < 0:
                    continue
                _, downwind = course(rules, x[target] - x[source], y[target] - y[source])
                bits = mixed(trials.key[trial] ^ key[source]) ^ key[target]
                if chance_of(bits) >= p_crosses(walls, rules, source, target, gaps_m[arc], downwind):
                    continue
                # A gate comes before what it guards, so the later of two ways steps back until they meet.
                way = place_of[source]
                common = way if is_first_way else gate[place]
                while way != common:
                    if way > common:
                        way = gate[way]
                    else:
                        common = gate[common]
                gate[place] = common
                is_first_way = False
            place_of[target] = place

        for place in range(entries.stop - 1, entries.start - 1, -1):
            place_of[burned.building[place]] = -1
            if gate[place] >= 0:
                behind[gate[place]] += behind[place]
    return behind
