"""Which nodes stay joined to a source, in many states of a network at once. Each state is one bit of a word."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._parallel import by_rows

Bits = NDArray[np.uint64]
_EXACT_UP_TO_BITS = 2**26


def packed(states: BoolArray) -> Bits:
    """Rows of flags as rows of words, padded with clear bits."""
    padded = np.pad(states, ((0, 0), (0, -states.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


def unpacked(bits: Bits, count: int) -> BoolArray:
    return np.unpackbits(bits.view(np.uint8), axis=1, count=count, bitorder="little").view(np.bool_)


def reached(graph: Graph, is_open: Bits, sources: Bits) -> Bits:
    """For each node, the states in which open links join it to a node that is a source in that state."""
    from geoquake.geo._graphs.kernels import spread_bits

    found = sources.copy()
    spread_bits(*graph.adjacency, is_open, found)
    return found


class CutOff(NamedTuple):
    """Each node's chance of being cut off, and the states that were drawn for it; 0 if all were counted."""

    p: FloatArray
    draws: int


@dataclass(frozen=True)
class Supply:
    """A network that is fed from some of its nodes. What fails is each link, or else each segment of nodes."""

    graph: Graph
    sources: BoolArray
    forward: BoolArray
    """For each link, whether it passes anything from its start to its end."""
    backward: BoolArray
    segment: IntArray | None = None
    """For each node, the segment that it fails with."""

    @cached_property
    def adjacency(self) -> tuple[IntArray, IntArray, IntArray]:
        """As the graph's own, with only the arcs that can be passed."""
        starts, head, link = self.graph.adjacency
        passable = np.where(head == self.graph.end[link], self.forward[link], self.backward[link])
        passable_before = np.append(0, np.cumsum(passable))
        return ints(passable_before[starts]), head[passable], link[passable]

    def reached(self, works: Bits) -> Bits:
        """For each node, the states in which it is fed, given those in which each link or segment works."""
        from geoquake.geo._graphs.kernels import spread_bits

        found = np.zeros((self.graph.size, works.shape[1]), dtype=np.uint64)
        if self.segment is None:
            found[self.sources] = ~np.uint64(0)
            is_open = works
        else:
            found[self.sources] = works[self.segment[self.sources]]
            is_open = works[self.segment[self.graph.start]] & works[self.segment[self.graph.end]]
        spread_bits(*self.adjacency, is_open, found)
        return found

    def fed(self) -> BoolArray:
        """The nodes that are fed while nothing has failed."""
        count = len(self.graph.start) if self.segment is None else int(self.segment.max()) + 1
        return bools(self.reached(np.ones((count, 1), dtype=np.uint64))[:, 0] & np.uint64(1))


def p_cut_off(supply: Supply, p_fails: FloatArray, keys: NDArray[np.uint64], draws: int) -> CutOff:
    """``p_fails`` and ``keys`` are for the links, or for the segments, which fail independently."""
    from geoquake.geo._graphs.kernels import drawn_bits

    graph = supply.graph
    doubtful = np.flatnonzero((p_fails > 0) & (p_fails < 1))
    exact = len(doubtful) <= 20 and (graph.size + len(graph.start)) << len(doubtful) <= _EXACT_UP_TO_BITS
    if exact:
        works = (np.arange(2 ** len(doubtful)) >> np.arange(len(doubtful))[:, np.newaxis]) & 1 == 1
        weight = np.where(works, 1 - p_fails[doubtful, np.newaxis], p_fails[doubtful, np.newaxis]).prod(axis=0)
        bits = np.repeat(
            np.where(p_fails < 1, ~np.uint64(0), np.uint64(0))[:, np.newaxis], -(-len(weight) // 64), axis=1
        )
        bits[doubtful] = packed(works)
    else:
        bits = by_rows(lambda key, p: drawn_bits(key, p, -(-draws // 64)), keys, p_fails)
    found = supply.reached(bits)
    if exact:
        return CutOff(floats([weight[~row].sum() for row in unpacked(found, len(weight))]), 0)
    return CutOff(floats(np.bitwise_count(~found).mean(axis=1) / 64), 64 * bits.shape[1])
