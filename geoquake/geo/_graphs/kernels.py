"""Loops over graphs that arrays cannot express. numba is slow to load, so import this only where it is needed.

A graph comes as the three arrays of `Graph.adjacency`. The arcs that leave node ``n`` are those from ``arc_starts[n]``
up to ``arc_starts[n + 1]``, and arc ``a`` leads along ``links[a]`` to the node ``heads[a]``.

`Bits` hold many states of a network at once. Each node or link has a row of words, with one bit for each state.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, IntArray
from geoquake.geo._compiled import compiled

Bits = NDArray[np.uint64]

# The constants of the SplitMix64 generator.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_FACTOR = np.uint64(0x94D049BB133111EB)
_LOW_HALF = np.uint64(0xFFFFFFFF)


@compiled
def spread_bits(arc_starts: IntArray, heads: IntArray, links: IntArray, is_open: Bits, reached: Bits) -> None:
    """Spread each bit of ``reached``, in place, from node to node along the links that have it set in ``is_open``."""
    size = len(reached)
    # The nodes that have bits to pass on. None waits twice, so a ring with one place to spare holds them all.
    capacity = size + 1
    queue = np.empty(capacity, np.int64)
    is_waiting = np.zeros(size, np.bool_)
    front = 0
    back = 0

    # 1. Begin with the nodes that are reached in any state.
    for node in range(size):
        if reached[node].any():
            queue[back] = node
            is_waiting[node] = True
            back += 1

    # 2. Pass a node's bits to its neighbours. A neighbour that gains any has to pass them on in its turn.
    while front != back:
        node = queue[front]
        front = (front + 1) % capacity
        is_waiting[node] = False
        for arc in range(arc_starts[node], arc_starts[node + 1]):
            head = heads[arc]
            has_gained = False
            for word in range(reached.shape[1]):
                gained = reached[node, word] & is_open[links[arc], word] & ~reached[head, word]
                reached[head, word] |= gained
                has_gained |= gained != 0
            if has_gained and not is_waiting[head]:
                queue[back] = head
                is_waiting[head] = True
                back = (back + 1) % capacity


@compiled
def drawn_bits(keys: NDArray[np.uint64], p_fails: FloatArray, words: int) -> Bits:
    """For each key, a row of ``words`` words of random bits. Each bit is clear with the key's ``p_fails``.

    With the same key, a lower probability clears only some of the same bits.
    """
    bits = np.full((len(keys), words), ~np.uint64(0))
    for row in range(len(keys)):
        if p_fails[row] > 0:
            state = keys[row]
            fails_below = p_fails[row] * 2.0**32
            for bit in range(0, 64 * words, 2):
                # 1. The next 64 random bits of a SplitMix64 generator that was seeded with the key.
                state += _INCREMENT
                random = (state ^ (state >> np.uint64(30))) * _FIRST_FACTOR
                random = (random ^ (random >> np.uint64(27))) * _SECOND_FACTOR
                random ^= random >> np.uint64(31)

                # 2. Each half of them decides one state.
                first_fails = np.uint64((random >> np.uint64(32)) < fails_below)
                second_fails = np.uint64((random & _LOW_HALF) < fails_below)
                failures = first_fails | second_fails << np.uint64(1)
                word = bit >> 6
                bits[row, word] &= ~(failures << np.uint64(bit & 63))
    return bits


@compiled
def _count_ones(word: np.uint64) -> int:
    count = 0
    while word:
        # This clears the lowest bit that is set.
        word &= word - np.uint64(1)
        count += 1
    return count


@compiled
def gains_of_opening(
    arc_starts: IntArray,
    heads: IntArray,
    links: IntArray,
    link_start: IntArray,
    link_end: IntArray,
    is_open: Bits,
    could_open: Bits,
    reached: Bits,
    weight: FloatArray,
    item_starts: IntArray,
    item_links: IntArray,
    items: IntArray,
    keep: bool,
) -> FloatArray:
    """What opening each of some items would gain. An item is a set of links that open together.

    Parameters
    ----------
    arc_starts, heads, links, link_start, link_end
        The graph, and the two nodes of each link.
    is_open, could_open
        For each link, the states in which it is open now, and those in which it would be once its item is opened.
    reached
        For each node, the states in which it is reached now.
    weight
        For each node, what reaching it in one more state is worth.
    item_starts, item_links
        The links of all the items, and the `offsets` of each item among them.
    items
        The items to try, in turn.
    keep
        Whether each item stays open, which changes ``is_open`` and ``reached``. If not, they are put back.
    """
    gains = np.zeros(len(items))
    for number, item in enumerate(items):
        # 1. Open the item's links.
        opened = item_links[item_starts[item] : item_starts[item + 1]]
        was_open = is_open[opened]
        is_open[opened] = was_open | could_open[opened]

        # 2. Spread bits from their ends, as `spread_bits` does, and note each change as its node, word and bits.
        stack = list(link_start[opened]) + list(link_end[opened])
        # The first entry changes nothing. It shows numba the type of the list.
        changes = [(0, 0, np.uint64(0))]
        while stack:
            node = stack.pop()
            for arc in range(arc_starts[node], arc_starts[node + 1]):
                head = heads[arc]
                has_gained = False
                for word in range(reached.shape[1]):
                    gained = reached[node, word] & is_open[links[arc], word] & ~reached[head, word]
                    if gained:
                        reached[head, word] |= gained
                        changes.append((head, word, gained))
                        gains[number] += weight[head] * _count_ones(gained)
                        has_gained = True
                if has_gained:
                    stack.append(head)

        # 3. Undo it all, unless the item is kept.
        if not keep:
            is_open[opened] = was_open
            for head, word, gained in changes:
                reached[head, word] &= ~gained
    return gains


@compiled
def cheapest_routes(
    arc_starts: IntArray,
    heads: IntArray,
    links: IntArray,
    usable: BoolArray,
    first: FloatArray,
    second: FloatArray,
    destinations: BoolArray,
) -> tuple[FloatArray, FloatArray, IntArray]:
    """`Graph.search` as one run of Dijkstra's algorithm, from all the destinations at once, on pairs of costs."""
    first_cost = np.where(destinations, 0.0, np.inf)
    second_cost = np.where(destinations, 0.0, np.inf)
    next_link = np.full(len(destinations), -1)
    heap = [(0.0, 0.0, node) for node in np.flatnonzero(destinations)]
    while heap:
        first_so_far, second_so_far, node = heapq.heappop(heap)
        # An entry is out of date if a cheaper route to its node was found after it was pushed.
        if first_so_far == first_cost[node] and second_so_far == second_cost[node]:
            for arc in range(arc_starts[node], arc_starts[node + 1]):
                head = heads[arc]
                link = links[arc]
                if usable[link] and not destinations[head]:
                    offered = (first_so_far + first[link], second_so_far + second[link])
                    best = (first_cost[head], second_cost[head])
                    if offered < best:
                        first_cost[head], second_cost[head] = offered
                        next_link[head] = link
                        heapq.heappush(heap, (offered[0], offered[1], head))
                    elif offered == best:
                        # Of equally good ways out of a node, the lowest link is taken.
                        next_link[head] = min(next_link[head], link)
    return first_cost, second_cost, next_link
