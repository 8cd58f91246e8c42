"""Which nodes stay joined to a source, in many states of a network at once.

A *state* says of every link whether it works. Each link or node has a row of 64-bit words with one bit for each state,
so that one operation on a word follows 64 states.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, offsets
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._parallel import by_rows

Bits = NDArray[np.uint64]
_WORD_BITS = 64
_ALL_SET = ~np.uint64(0)
# Every state is counted if at most this many parts are in doubt, and the states of all nodes and links fit these bits.
_EXACT_UP_TO_PARTS = 20
_EXACT_UP_TO_BITS = 2**26


def packed(states: BoolArray) -> Bits:
    """Rows of flags as rows of words, padded with clear bits."""
    spare_bits = -states.shape[1] % _WORD_BITS
    padded = np.pad(states, ((0, 0), (0, spare_bits)))
    as_bytes = np.packbits(padded, axis=1, bitorder="little")
    return np.ascontiguousarray(as_bytes).view(np.uint64)


def unpacked(bits: Bits, count: int) -> BoolArray:
    """The first ``count`` bits of each row of words, as flags."""
    return np.unpackbits(bits.view(np.uint8), axis=1, count=count, bitorder="little").view(np.bool_)


def reached(graph: Graph, is_open: Bits, sources: Bits) -> Bits:
    """For each node, the states in which open links join it to a node that is a source in that state."""
    from geoquake.geo._graphs.kernels import spread_bits

    is_reached = sources.copy()
    spread_bits(*graph.adjacency, is_open, is_reached)
    return is_reached


class CutOff(NamedTuple):
    """What `p_cut_off` finds."""

    p: FloatArray
    """Each node's probability of being cut off from every source."""
    draws: int
    """How many states were drawn to estimate it; 0 if it is exact."""


@dataclass(frozen=True)
class Supply:
    """A network that is fed from some of its nodes. The *parts* that can fail are its links, or else its segments.

    Attributes
    ----------
    sources
        For each node, whether it feeds the network.
    forward, backward
        For each link, whether it passes anything from its start to its end, and from its end to its start.
    segment
        For each node, the segment that it fails with; None if it is the links that fail.
    """

    graph: Graph
    sources: BoolArray
    forward: BoolArray
    backward: BoolArray
    segment: IntArray | None = None

    @cached_property
    def adjacency(self) -> tuple[IntArray, IntArray, IntArray]:
        """As the graph's own, with only the arcs that can be passed."""
        arc_starts, head, link = self.graph.adjacency
        passable = np.where(head == self.graph.end[link], self.forward[link], self.backward[link])
        passable_before = offsets(passable)
        return passable_before[arc_starts], head[passable], link[passable]

    def reached(self, works: Bits) -> Bits:
        """For each node, the states in which it is fed, given those in which each part works."""
        from geoquake.geo._graphs.kernels import spread_bits

        is_fed = np.zeros((self.graph.size, works.shape[1]), dtype=np.uint64)
        if self.segment is None:
            is_fed[self.sources] = _ALL_SET
            is_open = works
        else:
            # A source feeds only while its own segment works, and a link needs the segments at both its ends.
            is_fed[self.sources] = works[self.segment[self.sources]]
            is_open = works[self.segment[self.graph.start]] & works[self.segment[self.graph.end]]
        spread_bits(*self.adjacency, is_open, is_fed)
        return is_fed

    def fed(self) -> BoolArray:
        """Whether each node is fed while nothing has failed."""
        parts = len(self.graph.start) if self.segment is None else int(self.segment.max()) + 1
        all_work = np.ones((parts, 1), dtype=np.uint64)
        return bools(self.reached(all_work)[:, 0] & np.uint64(1))


def _counted(supply: Supply, p_fails: FloatArray, in_doubt: IntArray) -> CutOff:
    """The exact probabilities, from every combination of the parts that are in doubt."""
    # 1. The k-th part in doubt works in the states whose number has bit k set.
    states = 2 ** len(in_doubt)
    bit = np.arange(len(in_doubt))[:, np.newaxis]
    works = (np.arange(states) >> bit) & 1 == 1
    p_part_fails = p_fails[in_doubt, np.newaxis]
    p_state = np.where(works, 1 - p_part_fails, p_part_fails).prod(axis=0)

    # 2. Any other part works in every state, or in none.
    bits = np.zeros((len(p_fails), ceil(states / _WORD_BITS)), dtype=np.uint64)
    bits[p_fails < 1] = _ALL_SET
    bits[in_doubt] = packed(works)

    # 3. Add up the states in which each node is not fed.
    is_fed = unpacked(supply.reached(bits), states)
    return CutOff(floats([p_state[~node_is_fed].sum() for node_is_fed in is_fed]), 0)


def _sampled(supply: Supply, p_fails: FloatArray, keys: NDArray[np.uint64], draws: int) -> CutOff:
    """The share of some random states in which each node is not fed."""
    from geoquake.geo._graphs.kernels import drawn_bits

    words = ceil(draws / _WORD_BITS)
    works = by_rows(lambda some_keys, their_p: drawn_bits(some_keys, their_p, words), keys, p_fails)
    cut_off_per_word = np.bitwise_count(~supply.reached(works))
    return CutOff(floats(cut_off_per_word.mean(axis=1) / _WORD_BITS), words * _WORD_BITS)


def p_cut_off(supply: Supply, p_fails: FloatArray, keys: NDArray[np.uint64], draws: int) -> CutOff:
    """Each node's probability of being cut off, when the parts fail independently. It is exact if few are in doubt.

    Parameters
    ----------
    supply
        The network.
    p_fails, keys
        For each part, its probability of failing, and the key of its random numbers.
    draws
        How many states to draw, if there are too many to count. It is rounded up to a multiple of 64.
    """
    in_doubt = np.flatnonzero((p_fails > 0) & (p_fails < 1))
    bits_per_state = supply.graph.size + len(supply.graph.start)
    if len(in_doubt) <= _EXACT_UP_TO_PARTS and bits_per_state * 2 ** len(in_doubt) <= _EXACT_UP_TO_BITS:
        return _counted(supply, p_fails, in_doubt)
    return _sampled(supply, p_fails, keys, draws)
