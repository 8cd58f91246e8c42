"""A network as arrays, and the best way from every node to the nearest of some destinations."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_first, ints, take
from geoquake.geo._overlay.joins import components

Engine = Literal["scipy", "networkx"]
# From this many links, a compiled search repays the time to load it.
_MANY = 100_000


class Tree(NamedTuple):
    """Each node's two costs to a destination (infinite if it has no way), and the link to set out on."""

    first_cost: FloatArray
    second_cost: FloatArray
    next_link: IntArray


def _scipy_costs(size: int, tail: IntArray, head: IntArray, cost: FloatArray, sources: IntArray) -> FloatArray:
    # Built from its parts, the matrix keeps parallel arcs and arcs of no cost as they are.
    starts = np.append(0, np.cumsum(np.bincount(tail, minlength=size)))
    arcs = scipy.sparse.csr_array((cost, head.astype(np.int32), starts.astype(np.int32)), shape=(size, size))
    return floats(scipy.sparse.csgraph.dijkstra(arcs, indices=sources, min_only=True))


def _networkx_costs(size: int, tail: IntArray, head: IntArray, cost: FloatArray, sources: IntArray) -> FloatArray:
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    # Of parallel arcs the last one added stays, so the cheapest goes last.
    order = np.argsort(-cost)
    graph.add_weighted_edges_from(zip(tail[order].tolist(), head[order].tolist(), cost[order].tolist(), strict=True))
    found = nx.multi_source_dijkstra_path_length(graph, set(sources.tolist()))
    costs = np.full(size, np.inf)
    costs[list(found)] = list(found.values())
    return costs


@dataclass(frozen=True)
class Graph:
    """Undirected links between nodes numbered from 0."""

    size: int
    start: IntArray
    end: IntArray

    @cached_property
    def degree(self) -> IntArray:
        return ints(np.bincount(np.append(self.start, self.end), minlength=self.size))

    @cached_property
    def _arcs(self) -> tuple[IntArray, IntArray, IntArray]:
        """Both directions of every link, as tail, head and link, sorted by tail."""
        tail, head = np.append(self.start, self.end), np.append(self.end, self.start)
        order = np.argsort(tail, kind="stable")
        return tail[order], head[order], ints(order % max(len(self.start), 1))

    @cached_property
    def adjacency(self) -> tuple[IntArray, IntArray, IntArray]:
        """Where each node's arcs start, and each arc's head and link."""
        return ints(np.append(0, np.cumsum(self.degree))), *self._arcs[1:]

    def chains(self) -> IntArray:
        """A label per link, shared by the links between one junction and the next."""
        tail, _, link = self._arcs
        through = link[self.degree[tail] == 2]
        return components(len(self.start), through[0::2], through[1::2])

    def touching(self, links: BoolArray) -> BoolArray:
        """The nodes of the given links."""
        return np.bincount(np.append(self.start[links], self.end[links]), minlength=self.size) > 0

    def connected_to(self, nodes: BoolArray, usable: BoolArray) -> BoolArray:
        """The nodes from which usable links lead to any of the given ones."""
        label = components(self.size, self.start[usable], self.end[usable])
        return bools(np.isin(label, label[nodes]))

    def search(
        self, destinations: BoolArray, usable: BoolArray, first: FloatArray, second: FloatArray, engine: Engine
    ) -> Tree:
        """Routes that are cheapest by ``first`` and, among those, by ``second``.

        Costs should be whole numbers, so that ties are exact and every engine breaks them alike.
        """
        if engine == "scipy" and len(self.start) >= _MANY:
            from geoquake.geo._graphs.kernels import cheapest_routes

            return Tree(*cheapest_routes(*self.adjacency, usable, first, second, destinations))
        solve = _scipy_costs if engine == "scipy" else _networkx_costs
        sources = np.flatnonzero(destinations)
        tail, head, link = self._arcs
        keep = usable[link]
        totals = []
        for cost in (first, second):
            tail, head, link = tail[keep], head[keep], link[keep]
            total = solve(self.size, tail, head, cost[link], sources) if len(sources) else np.full(self.size, np.inf)
            keep = np.isfinite(total[tail]) & (total[tail] + cost[link] == total[head])
            totals.append(total)
        keep &= ~destinations[head]
        return Tree(totals[0], totals[1], ints(take(link[keep], group_first(head[keep], self.size, link[keep]), -1)))
