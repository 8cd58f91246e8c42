"""Loops that arrays cannot express. numba is slow to load, so import this only where it is needed."""

import heapq
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk if there is anywhere to keep it."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True)(function))


@compiled
def spread_bits(starts: Any, heads: Any, links: Any, is_open: Any, reached: Any) -> None:
    """Spread each bit of ``reached`` from node to node along the links that have that bit set in ``is_open``."""
    size = len(reached)
    queue, waiting = np.empty(size + 1, np.int64), np.zeros(size, np.bool_)
    first = last = 0
    for node in range(size):
        if reached[node].any():
            queue[last], waiting[node] = node, True
            last += 1
    while first != last:
        node, first = queue[first], (first + 1) % (size + 1)
        waiting[node] = False
        for arc in range(starts[node], starts[node + 1]):
            head, grew = heads[arc], False
            for word in range(reached.shape[1]):
                new = reached[node, word] & is_open[links[arc], word] & ~reached[head, word]
                reached[head, word] |= new
                grew |= new != 0
            if grew and not waiting[head]:
                queue[last], waiting[head] = head, True
                last = (last + 1) % (size + 1)


@compiled
def drawn_bits(keys: Any, p_fails: Any, words: int) -> Any:
    """For each key a row of bits, each clear with its probability. A lower probability clears only some of the same."""
    bits = np.full((len(keys), words), ~np.uint64(0))
    for row in range(len(keys)):
        if p_fails[row] > 0:
            state, limit = keys[row], p_fails[row] * 2.0**32
            for bit in range(0, 64 * words, 2):
                state += np.uint64(0x9E3779B97F4A7C15)
                z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
                z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
                z ^= z >> np.uint64(31)
                pair = np.uint64((z >> np.uint64(32)) < limit) | np.uint64(
                    (z & np.uint64(0xFFFFFFFF)) < limit
                ) << np.uint64(1)
                bits[row, bit >> 6] &= ~(pair << np.uint64(bit & 63))
    return bits


@compiled
def _ones(word: Any) -> int:
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@compiled
def gains_of_opening(
    starts: Any,
    heads: Any,
    links: Any,
    link_start: Any,
    link_end: Any,
    is_open: Any,
    could_open: Any,
    reached: Any,
    weight: Any,
    item_starts: Any,
    item_links: Any,
    items: Any,
    keep: bool,
) -> Any:
    """For each item, the weight of the bits that nodes newly reach when its links open. Unless kept, all is undone."""
    gains = np.zeros(len(items))
    for number, item in enumerate(items):
        own = item_links[item_starts[item] : item_starts[item + 1]]
        was_open = is_open[own]
        is_open[own] = was_open | could_open[own]
        stack = list(link_start[own]) + list(link_end[own])
        changes = [(0, 0, np.uint64(0))]
        while stack:
            node = stack.pop()
            for arc in range(starts[node], starts[node + 1]):
                head, grew = heads[arc], False
                for word in range(reached.shape[1]):
                    new = reached[node, word] & is_open[links[arc], word] & ~reached[head, word]
                    if new:
                        reached[head, word] |= new
                        changes.append((head, word, new))
                        gains[number] += weight[head] * _ones(new)
                        grew = True
                if grew:
                    stack.append(head)
        if not keep:
            is_open[own] = was_open
            for head, word, new in changes:
                reached[head, word] &= ~new
    return gains


@compiled
def cheapest_routes(starts: Any, heads: Any, links: Any, usable: Any, first: Any, second: Any, ends: Any) -> Any:
    """Dijkstra by two costs in turn, from all the ends at once. Of equal ways out of a node, the lowest link."""
    size = len(ends)
    one, two, way = np.where(ends, 0.0, np.inf), np.where(ends, 0.0, np.inf), np.full(size, -1)
    heap = [(0.0, 0.0, node) for node in np.flatnonzero(ends)]
    while heap:
        cost, tie, node = heapq.heappop(heap)
        if cost == one[node] and tie == two[node]:
            for arc in range(starts[node], starts[node + 1]):
                head, link = heads[arc], links[arc]
                if usable[link] and not ends[head]:
                    found = (cost + first[link], tie + second[link])
                    if found < (one[head], two[head]):
                        one[head], two[head], way[head] = found[0], found[1], link
                        heapq.heappush(heap, (found[0], found[1], head))
                    elif found == (one[head], two[head]):
                        way[head] = min(way[head], link)
    return one, two, way
