"""Which nodes stay joined to a source, in many states of a network at once. Each state is one bit of a word."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake.geo._graph import Graph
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
    from geoquake.geo._kernels import spread_bits

    found = sources.copy()
    spread_bits(*graph.adjacency, is_open, found)
    return found


class CutOff(NamedTuple):
    """Each node's chance of being cut off, and the states that were drawn for it; 0 if all were counted."""

    p: FloatArray
    draws: int


def p_cut_off(
    graph: Graph, sources: BoolArray, p_fails: FloatArray, of_nodes: bool, keys: NDArray[np.uint64], draws: int
) -> CutOff:
    """``p_fails`` and ``keys`` are for the links, or for the nodes, which fail independently."""
    from geoquake.geo._kernels import drawn_bits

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
    start = np.zeros((graph.size, bits.shape[1]), dtype=np.uint64)
    start[sources] = bits[sources] if of_nodes else ~np.uint64(0)
    found = reached(graph, bits[graph.start] & bits[graph.end] if of_nodes else bits, start)
    if exact:
        return CutOff(floats([weight[~row].sum() for row in unpacked(found, len(weight))]), 0)
    return CutOff(floats(np.bitwise_count(~found).mean(axis=1) / 64), 64 * bits.shape[1])
