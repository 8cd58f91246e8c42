"""A result's roads as one vehicle finds them, and the search for a route over them, on networkx."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import geopandas as gpd
import numpy as np
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools, floats
from geoquake._settings import suggestion
from geoquake.errors import GeoquakeWarning, InputError
from geoquake.io._columns.conversion import as_objects
from geoquake.subjects.streets._evacuation.sites import SITE_FRINGE_M
from geoquake.subjects.streets._network.network import Network

# networkx is slow to load, and few runs ask for a detour. So it is imported where it is used.
if TYPE_CHECKING:
    from networkx import MultiDiGraph

# A link that is at least this likely to be closed counts as closed.
EVEN_CHANCE = 0.5
# The furthest that a place can be from the crossing at which its route starts or ends.
_SNAP_M = 500.0
_MOST_SITES_NAMED = 30

# Two nodes and a link of no cost that are not on the ground. They join all the starts, and all the ends, into one.
_START = -1
_END = -2
_FREE_LINK = -1


class Step(NamedTuple):
    """A link of a route, and whether it is travelled in the direction in which it was drawn."""

    link: int
    forward: bool


Route = list[Step]


@dataclass(frozen=True)
class Roads:
    """A network as one vehicle finds it.

    Attributes
    ----------
    fits
        Per link: whether it was wide enough for the vehicle before the earthquake.
    p_open
        Per link: the chance that neither debris nor a bridge closes it. It is 1 if someone has seen it open.
    closure
        Per link: why it counts as closed, or an empty string.
    """

    network: Network
    fits: BoolArray
    p_open: FloatArray
    closure: ObjectArray

    @classmethod
    def of(cls, links: gpd.GeoDataFrame, vehicle_width_m: float) -> Self:
        """From a result's layer of streets or of highways."""
        network = Network.of_links(links)
        reported = as_objects(links["reported"])[network.rows]
        p_blocked = network.column("p_blocked")
        p_bridge_closed = np.nan_to_num(network.column("p_bridge_closed"))
        is_too_tight = network.column("reported_width_m") < vehicle_width_m
        # A report that a link is open no longer holds once its bridge has been reported fallen.
        fell_since = (p_bridge_closed >= 1) & ~(network.column("p_passable") > 0)
        seen_open = (reported == "open") & ~is_too_tight & ~fell_since

        # The first cause that holds is given.
        causes = {
            "reported closed": reported == "closed",
            "reported too narrow": is_too_tight,
            "bridge down": (p_bridge_closed >= EVEN_CHANCE) & ~seen_open,
            "likely blocked": (p_blocked >= EVEN_CHANCE) & ~seen_open,
        }
        closure = np.select(list(causes.values()), list(causes), "").astype(object)
        p_open = np.where(seen_open, 1, (1 - p_blocked) * (1 - p_bridge_closed))
        return cls(network, network.width_m >= vehicle_width_m, floats(p_open), closure)

    @cached_property
    def open(self) -> BoolArray:
        """Per link: whether a route may use it."""
        return bools(self.fits & (self.closure == ""))

    def nodes(self, place: Any, sites: gpd.GeoDataFrame | None) -> list[int]:
        """The nodes at which a place is reached: a point or a (lon, lat) pair, a node's id, or a site's name."""
        node_ids = self.network.node_id.tolist()
        plane = self.network.plane
        if isinstance(place, shapely.Point):
            place = (place.x, place.y)
        elif not isinstance(place, np.ndarray) and place in node_ids:
            # The ids of a user's graph can be pairs too, so they are tried before coordinates.
            return [int(node_ids.index(place))]

        if isinstance(place, tuple | list | np.ndarray) and len(place) == 2:
            lon, lat = map(float, place)
            hint = " Are longitude and latitude swapped?" if abs(lat) > 90 else ""
            x, y = plane.xy(lon, lat)
            return self._near(shapely.points(x, y), f"{lon:g}, {lat:g}.{hint}")

        hint = ""
        if sites is not None:
            shapes = sites.geometry[sites["name"] == place].to_numpy()
            if len(shapes):
                return self._near(plane.project(shapes[:1], sites.crs)[0], f"{place}.")
            if isinstance(place, str):
                hint = suggestion(place, sites["name"].dropna()[:_MOST_SITES_NAMED])
        raise InputError(f"{place!r} is no crossing and no evacuation site. {hint}".strip())

    def _near(self, shape: Any, name: str) -> list[int]:
        """The nearest node that the vehicle can use and, as in an evacuation, all those around a polygon.

        ``shape`` is on the plane. ``name`` is what a message calls it, and ends the sentence.
        """
        to_every_node_m = shapely.distance(self.network.node_points(), shape)
        usable = np.flatnonzero(self.network.graph.touching(self.fits))
        distance_m = to_every_node_m[usable]
        if not (distance_m <= _SNAP_M).any():
            raise InputError(f"No crossing that the vehicle fits is within {_SNAP_M:g} m of {name}")
        short_m = distance_m.min()
        if short_m > to_every_node_m.min() + SITE_FRINGE_M:
            warnings.warn(
                f"The vehicle does not fit the nearest streets, so the route stops {short_m:,.0f} m from {name}",
                GeoquakeWarning,
                stacklevel=2,
            )
        is_around = (distance_m <= SITE_FRINGE_M) & (shapely.get_dimensions(shape) == 2)
        return [int(node) for node in np.union1d(usable[is_around], usable[distance_m.argmin()])]

    def graph(self, one_way: bool) -> "MultiDiGraph":
        """A directed graph of all the links, open or not, so that each search can choose among them.

        Each arc's key is the pair that makes a `Step`. ``one_way`` is whether one-way rules hold.
        """
        import networkx as nx

        ends = self.network.graph
        # 1 is one-way as drawn, -1 is one-way against that, and 0 is both ways.
        direction = np.nan_to_num(self.network.column("oneway")) if one_way else np.zeros(len(ends.start))
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(range(ends.size))
        ways = ((True, direction != -1, ends.start, ends.end), (False, direction != 1, ends.end, ends.start))
        for forward, is_allowed, tails, heads in ways:
            links = np.flatnonzero(is_allowed)
            arcs = zip(tails[links].tolist(), heads[links].tolist(), links.tolist(), strict=True)
            graph.add_edges_from((tail, head, (link, forward), {}) for tail, head, link in arcs)
        return graph

    def graph_between(self, starts: list[int], ends: list[int], one_way: bool) -> "MultiDiGraph":
        """The same, made ready for a search from any of the nodes ``starts`` to any of the ``ends``."""
        graph = self.graph(one_way)
        graph.add_edges_from((_START, node, (_FREE_LINK, True), {}) for node in starts)
        graph.add_edges_from((node, _END, (_FREE_LINK, True), {}) for node in ends)
        return graph


def cheapest(graph: "MultiDiGraph", cost: FloatArray, start: int = _START, end: int = _END) -> Route | None:
    """The cheapest route, or None if there is none.

    Parameters
    ----------
    cost
        Per link. One of infinite cost is not used.
    start, end
        Nodes. They can be left out for a graph from `Roads.graph_between`.
    """
    import networkx as nx

    # The last entry is that of the free link, whose number is -1.
    costs: list[float] = [*cost.tolist(), 0.0]

    def weight(_tail: int, _head: int, parallel: Iterable[tuple[int, bool]]) -> float | None:
        least = min(costs[link] for link, _ in parallel)
        # None hides an arc from networkx.
        return least if least < np.inf else None

    try:
        _, nodes = nx.bidirectional_dijkstra(graph, start, end, weight)
    except nx.NetworkXNoPath:
        return None
    route = []
    for tail, head in pairwise(nodes):
        link, forward = min(graph[tail][head], key=lambda arc: costs[arc[0]])
        if link != _FREE_LINK:
            route.append(Step(link, forward))
    return route


def total_along(route: Route, per_link: FloatArray) -> float:
    """The sum of some value over the links of a route, in their order."""
    return float(sum(per_link[step.link] for step in route))
