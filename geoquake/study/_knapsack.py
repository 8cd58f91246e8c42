"""Choosing, within a budget, the items that together gain most. An item's gain may depend on the others chosen."""

import heapq
import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from geoquake._arrays import FloatArray, IntArray, ints
from geoquake.subjects._core.works import Objective

_ROUNDS = 40
# With up to this many items, the search starts afresh from every set of this size.
_STARTS = ((16, 3), (40, 2), (200, 1))


def gains_in_order(objective: Objective, items: Iterable[int]) -> list[float]:
    objective.reset()
    gains = []
    for item in items:
        gains.append(float(objective.gains(ints([item]))[0]))
        objective.take(item)
    return gains


def _greedy(
    objective: Objective, cost: FloatArray, budget: float, pool: IntArray, start: Sequence[int] = ()
) -> tuple[float, list[int]]:
    """Take the best gain for its cost, again and again. The gains are worked out anew in rounds."""
    gain, chosen, left = sum(gains_in_order(objective, start)), list(start), budget - cost[list(start)].sum()
    while len(pool := pool[(cost[pool] <= left * (1 + 1e-12)) & ~np.isin(pool, chosen)]):
        worth = objective.gains(pool) / cost[pool]
        if not (worth > 0).any():
            break
        heap = list(zip((-worth[worth > 0]).tolist(), pool[worth > 0].tolist(), strict=True))
        heapq.heapify(heap)
        until = left - budget / _ROUNDS * (len(pool) > _STARTS[-1][0])
        while heap and left >= until:
            item = heapq.heappop(heap)[1]
            if cost[item] > left * (1 + 1e-12) or (now := float(objective.gains(ints([item]))[0])) <= 0:
                continue
            if heap and -now / cost[item] > heap[0][0] * (1 - 1e-9):
                heapq.heappush(heap, (-now / cost[item], item))
                continue
            objective.take(item)
            chosen.append(item)
            gain, left = gain + now, left - cost[item]
    return gain, chosen


def choose(objective: Objective, cost: FloatArray, budget: float) -> list[int]:
    """The chosen items, from the best gain for its cost."""
    pool = np.flatnonzero(cost <= budget)
    objective.reset()
    depth = next((size for most, size in _STARTS if len(pool) <= most), 0)
    starts = [
        part
        for size in range(depth + 1)
        for part in itertools.combinations(pool.tolist(), size)
        if cost[list(part)].sum() <= budget
    ]
    if not depth and len(pool):
        starts.append((int(pool[objective.gains(pool).argmax()]),))
    # Of starts that gain the same, the first is the smallest, so nothing useless is bought.
    best = max(
        (_greedy(objective, cost, budget, pool, start) for start in starts), key=lambda found: float(f"{found[0]:.10g}")
    )[1]
    ordered = _greedy(objective, cost, budget, ints(best))[1]
    return ordered + [item for item in best if item not in set(ordered)] if len(ordered) < len(best) else ordered


def in_order(order: IntArray, cost: FloatArray, budget: float) -> list[int]:
    """The items of a fixed order, passing over any that the money left cannot buy."""
    chosen, left = [], budget
    for item in order.tolist():
        if cost[item] <= left:
            chosen.append(item)
            left -= cost[item]
    return chosen
