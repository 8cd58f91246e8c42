"""A network as arrays, and the best way from every node to the nearest of some destinations.

A *link* joins two nodes and has no direction. An *arc* is a link travelled one way, from its *tail* to its *head*.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_first, ints, offsets, take
from geoquake.geo._overlay.joins import components

Engine = Literal["scipy", "networkx"]
# From this many links, a compiled search repays the time to load it.
_MANY = 100_000


class Tree(NamedTuple):
    """Each node's best route to a destination."""

    first_cost: FloatArray
    """The cost that is minimised first; infinite for a node with no route."""
    second_cost: FloatArray
    """The cost that breaks ties."""
    next_link: IntArray
    """The link to set out on; -1 at a destination, and for a node with no route."""


class _Arcs(NamedTuple):
    """Arcs, sorted by their tails."""

    tail: IntArray
    head: IntArray
    link: IntArray

    def only(self, keep: BoolArray) -> "_Arcs":
        """Some of the arcs."""
        return _Arcs(self.tail[keep], self.head[keep], self.link[keep])


def _scipy_costs(size: int, arcs: _Arcs, arc_cost: FloatArray, sources: IntArray) -> FloatArray:
    # Built from its parts, the matrix keeps parallel arcs and arcs of no cost as they are.
    arc_starts = offsets(np.bincount(arcs.tail, minlength=size))
    parts = (arc_cost, arcs.head.astype(np.int32), arc_starts.astype(np.int32))
    matrix = scipy.sparse.csr_array(parts, shape=(size, size))
    return floats(scipy.sparse.csgraph.dijkstra(matrix, indices=sources, min_only=True))


def _networkx_costs(size: int, arcs: _Arcs, arc_cost: FloatArray, sources: IntArray) -> FloatArray:
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    # Of parallel arcs the last one added stays, so the cheapest goes last.
    order = np.argsort(-arc_cost)
    edges = zip(arcs.tail[order].tolist(), arcs.head[order].tolist(), arc_cost[order].tolist(), strict=True)
    graph.add_weighted_edges_from(edges)
    cost_of_node = nx.multi_source_dijkstra_path_length(graph, set(sources.tolist()))
    costs = np.full(size, np.inf)
    costs[list(cost_of_node)] = list(cost_of_node.values())
    return costs


def _cheapest(
    size: int, arcs: _Arcs, link_cost: FloatArray, sources: IntArray, engine: Engine
) -> tuple[FloatArray, _Arcs]:
    """Each node's least cost from any source, and the arcs that lie on routes of that cost."""
    arc_cost = link_cost[arcs.link]
    solve = _scipy_costs if engine == "scipy" else _networkx_costs
    cost = solve(size, arcs, arc_cost, sources) if len(sources) else np.full(size, np.inf)
    is_on_route = np.isfinite(cost[arcs.tail]) & (cost[arcs.tail] + arc_cost == cost[arcs.head])
    return cost, arcs.only(is_on_route)


@dataclass(frozen=True)
class Graph:
    """Links between ``size`` nodes that are numbered from 0. Link ``i`` joins ``start[i]`` and ``end[i]``."""

    size: int
    start: IntArray
    end: IntArray

    @cached_property
    def degree(self) -> IntArray:
        """How many ends of links meet at each node."""
        return ints(np.bincount(np.append(self.start, self.end), minlength=self.size))

    @cached_property
    def _arcs(self) -> _Arcs:
        """Both directions of every link."""
        tail = np.append(self.start, self.end)
        head = np.append(self.end, self.start)
        order = np.argsort(tail, kind="stable")
        link = order % max(len(self.start), 1)
        return _Arcs(tail[order], head[order], ints(link))

    @cached_property
    def adjacency(self) -> tuple[IntArray, IntArray, IntArray]:
        """The graph as the compiled loops take it: the `offsets` of each node's arcs, and each arc's head and link."""
        return offsets(self.degree), self._arcs.head, self._arcs.link

    def chains(self) -> IntArray:
        """A label per link, shared by the links between one junction and the next."""
        # A node of degree 2 has its two arcs side by side, and joins their links.
        through = self._arcs.link[self.degree[self._arcs.tail] == 2]
        return components(len(self.start), through[0::2], through[1::2])

    def touching(self, links: BoolArray) -> BoolArray:
        """Whether each node is an end of one of the given links."""
        ends = np.append(self.start[links], self.end[links])
        return np.bincount(ends, minlength=self.size) > 0

    def connected_to(self, nodes: BoolArray, usable: BoolArray) -> BoolArray:
        """Whether ``usable`` links lead from each node to any of the given ``nodes``."""
        label = components(self.size, self.start[usable], self.end[usable])
        return bools(np.isin(label, label[nodes]))

    def search(
        self, destinations: BoolArray, usable: BoolArray, first: FloatArray, second: FloatArray, engine: Engine
    ) -> Tree:
        """Each node's route to a destination that is cheapest by one cost and, among those, by another.

        Parameters
        ----------
        destinations
            Whether each node is one.
        usable
            Whether each link may be used.
        first, second
            Each link's two costs. They should be whole numbers, so that ties are exact and every engine breaks them
            alike.
        engine
            The library that searches. On a large graph, a compiled loop takes scipy's place.
        """
        if engine == "scipy" and len(self.start) >= _MANY:
            from geoquake.geo._graphs.kernels import cheapest_routes

            return Tree(*cheapest_routes(*self.adjacency, usable, first, second, destinations))

        # 1. Search outwards from the destinations by the first cost.
        sources = np.flatnonzero(destinations)
        arcs = self._arcs.only(usable[self._arcs.link])
        first_cost, arcs = _cheapest(self.size, arcs, first, sources, engine)

        # 2. Search again by the second cost, along only the arcs of those cheapest routes.
        second_cost, arcs = _cheapest(self.size, arcs, second, sources, engine)

        # 3. A node sets out backwards along an arc that reached it. Of several, it takes the lowest link.
        arcs = arcs.only(~destinations[arcs.head])
        chosen = group_first(arcs.head, self.size, arcs.link)
        return Tree(first_cost, second_cost, ints(take(arcs.link, chosen, -1)))
