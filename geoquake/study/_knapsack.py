"""Choosing, within a budget, the items that together gain most. An item's gain may depend on the others chosen."""

import heapq
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geoquake._arrays import FloatArray, IntArray, ints
from geoquake.subjects._core.works import Objective

# With more items than this, the budget is spent in rounds, and every item's gain is worked out anew only between them.
_MANY_ITEMS = 200
_ROUNDS = 40
# Pairs of a number of items and a size. With no more items than that, the search starts from every set up to that size.
_START_SIZES = ((16, 3), (40, 2), (_MANY_ITEMS, 1))
# These keep the rounding of sums from deciding whether an item can be bought, and which of two equals is better.
_MONEY_TOLERANCE = 1e-12
_WORTH_TOLERANCE = 1e-9
_GAIN_DIGITS = 10


class _Selection(NamedTuple):
    gain: float
    items: list[int]


def _gain_of(objective: Objective, item: int) -> float:
    return float(objective.gains(ints([item]))[0])


def gains_in_order(objective: Objective, items: Iterable[int]) -> list[float]:
    """What each item adds to those before it. The ``objective`` is left with just these items chosen."""
    objective.reset()
    gains = []
    for item in items:
        gains.append(_gain_of(objective, item))
        objective.take(item)
    return gains


def _by_worth(objective: Objective, cost: FloatArray, pool: IntArray) -> list[tuple[float, int]]:
    """A heap of the items that gain anything. Worth is gain over cost, and is negated so that the best comes first."""
    if not len(pool):
        return []
    worth = objective.gains(pool) / cost[pool]
    is_useful = worth > 0
    heap = list(zip((-worth[is_useful]).tolist(), pool[is_useful].tolist(), strict=True))
    heapq.heapify(heap)
    return heap


def _greedy(
    objective: Objective, cost: FloatArray, budget: float, pool: IntArray, start: Sequence[int] = ()
) -> _Selection:
    """After the items of ``start``, take from the ``pool`` the best gain for its cost, again and again."""
    chosen = list(start)
    total_gain = sum(gains_in_order(objective, start))
    money_left = budget - cost[chosen].sum()
    while True:
        is_affordable = cost[pool] <= money_left * (1 + _MONEY_TOLERANCE)
        pool = pool[is_affordable & ~np.isin(pool, chosen)]
        heap = _by_worth(objective, cost, pool)
        if not heap:
            return _Selection(total_gain, chosen)

        # With few items, a round ends as soon as one is bought.
        round_ends_below = money_left - budget / _ROUNDS if len(pool) > _MANY_ITEMS else money_left
        while heap and money_left >= round_ends_below:
            _, item = heapq.heappop(heap)
            if cost[item] > money_left * (1 + _MONEY_TOLERANCE):
                continue
            gain = _gain_of(objective, item)
            if gain <= 0:
                continue
            # What was bought in this round may have lessened its worth. If another now looks better, it goes back.
            negated_worth = -gain / cost[item]
            if heap and negated_worth > heap[0][0] * (1 - _WORTH_TOLERANCE):
                heapq.heappush(heap, (negated_worth, item))
                continue
            objective.take(item)
            chosen.append(item)
            total_gain += gain
            money_left -= cost[item]


def _starts(objective: Objective, cost: FloatArray, budget: float, pool: IntArray) -> list[tuple[int, ...]]:
    """The sets to start from, the smallest first. From nothing alone, a cheap item could crowd out a great one."""
    largest = next((size for most_items, size in _START_SIZES if len(pool) <= most_items), 0)
    starts: list[tuple[int, ...]] = []
    for size in range(largest + 1):
        sets = itertools.combinations(pool.tolist(), size)
        starts += [items for items in sets if cost[list(items)].sum() <= budget]
    if largest == 0:
        # There are too many to try each, so try only the one that gains most.
        objective.reset()
        greatest = pool[objective.gains(pool).argmax()]
        starts.append((int(greatest),))
    return starts


def _rounded_gain(selection: _Selection) -> float:
    return float(f"{selection.gain:.{_GAIN_DIGITS}g}")


def choose(objective: Objective, cost: FloatArray, budget: float) -> list[int]:
    """The items to buy, from the best gain for its cost downwards. ``cost`` is of each item."""
    pool = np.flatnonzero(cost <= budget)
    starts = _starts(objective, cost, budget, pool)
    selections = (_greedy(objective, cost, budget, pool, start) for start in starts)
    # Of starts that gain the same, the first is the smallest, so nothing useless is bought.
    best = max(selections, key=_rounded_gain).items

    # The items of the start came first whatever their worth, so rank them all again. Any that is passed over goes last.
    ranked = _greedy(objective, cost, budget, ints(best)).items
    is_ranked = set(ranked)
    return ranked + [item for item in best if item not in is_ranked]


def choose_quickly(objective: Objective, cost: FloatArray, budget: float) -> list[int]:
    """As `choose`, but from nothing alone, unless one item gains more than all that this finds."""
    pool = np.flatnonzero(cost <= budget)
    objective.reset()
    alone = objective.gains(pool)
    selection = _greedy(objective, cost, budget, pool)
    if alone.max(initial=0) > selection.gain:
        selection = _greedy(objective, cost, budget, pool, [int(pool[alone.argmax()])])
    return selection.items


def in_order(order: IntArray, cost: FloatArray, budget: float) -> list[int]:
    """The items of a fixed order, passing over any that the money left cannot buy."""
    chosen = []
    money_left = budget
    for item in order.tolist():
        if cost[item] <= money_left:
            chosen.append(item)
            money_left -= cost[item]
    return chosen
