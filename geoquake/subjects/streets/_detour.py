"""Ways around closed roads, on networkx."""

import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, ints
from geoquake._settings import suggestion
from geoquake.errors import GeoquakeWarning, InputError
from geoquake.io._geopackage.result import write_geopackage
from geoquake.subjects.streets._evacuation import SITE_FRINGE_M
from geoquake.subjects.streets._network import Network

# A link that is likelier closed than open is closed, and one that was not assessed is no better than that.
_EVEN_CHANCE = 0.5
_SNAP_M = 500.0
_PENALTY, _MOST_SHARED = 1.6, 0.8
# Two nodes and a free link that are not on the ground. They join all the starts, and all the ends, into one.
_START, _END, _FREE = -1, -2, -1
Steps = list[tuple[int, bool]]
"""Links in order, each with whether it is travelled as drawn."""


@dataclass(frozen=True)
class Roads:
    """A network as one vehicle finds it. ``closure`` says why a link that it would fit is closed."""

    network: Network
    fits: BoolArray
    p_open: FloatArray
    closure: ObjectArray

    @classmethod
    def of(cls, links: gpd.GeoDataFrame, vehicle_width_m: float) -> Self:
        network = Network.of_links(links)
        state = links["reported"].to_numpy(dtype=object, na_value=None)[network.rows]
        p_bridge, p_blocked = np.nan_to_num(network.column("p_bridge_closed")), network.column("p_blocked")
        squeezed = network.column("reported_width_m") < vehicle_width_m
        # An open report that leaves the link impassable is older than the fall of its bridge, or for a wider vehicle.
        seen_open = (state == "open") & ~squeezed & ((p_bridge < 1) | (network.column("p_passable") > 0))
        causes = {
            "reported closed": state == "closed",
            "reported too narrow": squeezed,
            "bridge down": (p_bridge >= _EVEN_CHANCE) & ~seen_open,
            "likely blocked": (p_blocked >= _EVEN_CHANCE) & ~seen_open,
        }
        closure = np.select(list(causes.values()), list(causes), "").astype(object)
        p_open = np.where(seen_open, 1, (1 - p_blocked) * (1 - p_bridge))
        return cls(network, network.width_m >= vehicle_width_m, floats(p_open), closure)

    @cached_property
    def open(self) -> BoolArray:
        return np.asarray(self.fits & (self.closure == ""), dtype=bool)

    def nodes(self, place: Any, sites: gpd.GeoDataFrame | None) -> list[int]:
        """The nodes at which a (lon, lat) pair, a node's id or a site's name is reached."""
        ids, plane = self.network.node_id.tolist(), self.network.plane
        if isinstance(place, shapely.Point):
            place = place.x, place.y
        elif not isinstance(place, np.ndarray) and place in ids:
            return [int(ids.index(place))]
        if isinstance(place, tuple | list | np.ndarray) and len(place) == 2:
            lon, lat = map(float, place)
            hint = " Are longitude and latitude swapped?" if abs(lat) > 90 else ""
            return self._near(shapely.points(*plane.xy(lon, lat)), f"{lon:g}, {lat:g}.{hint}")
        if sites is None or (named := sites[sites["name"] == place]).empty:
            hint = (
                suggestion(place, sites["name"].dropna()[:30]) if sites is not None and isinstance(place, str) else ""
            )
            raise InputError(f"{place!r} is no crossing and no evacuation site. {hint}".strip())
        return self._near(plane.project(named.geometry.to_numpy()[:1], sites.crs)[0], f"{place}.")

    def _near(self, shape: Any, name: str) -> list[int]:
        """The nearest node and, as in evacuation, all those around a polygon."""
        network = self.network
        usable = np.flatnonzero(network.graph.touching(self.fits))
        distance = shapely.distance(shapely.points(network.x[usable], network.y[usable]), shape)
        if not (distance <= _SNAP_M).any():
            raise InputError(f"No crossing that the vehicle fits is within {_SNAP_M:g} m of {name}")
        nearest_of_any = shapely.distance(shapely.points(network.x, network.y), shape).min()
        if distance.min() > nearest_of_any + SITE_FRINGE_M:
            warnings.warn(
                f"The vehicle does not fit the nearest streets, so the route stops {distance.min():,.0f} m from {name}",
                GeoquakeWarning,
                stacklevel=2,
            )
        around = (distance <= SITE_FRINGE_M) & (shapely.get_dimensions(shape) == 2)
        return [int(node) for node in np.union1d(usable[around], usable[distance.argmin()])]

    def graph(self, one_way: bool) -> Any:
        """A directed graph whose arcs hold their parallel links, so that each search can choose among them."""
        import networkx as nx

        ends, graph = self.network.graph, nx.MultiDiGraph()
        direction = np.nan_to_num(self.network.column("oneway")) * one_way
        graph.add_nodes_from(range(ends.size))
        for forward, (tail, head) in ((True, (ends.start, ends.end)), (False, (ends.end, ends.start))):
            links = np.flatnonzero(direction != (-1 if forward else 1))
            graph.add_edges_from(
                (a, b, (link, forward), {})
                for a, b, link in zip(*(part.tolist() for part in (tail[links], head[links], links)), strict=True)
            )
        return graph


def _between(graph: Any, starts: list[int], ends: list[int]) -> Any:
    graph.add_edges_from((_START, node, (_FREE, True), {}) for node in starts)
    graph.add_edges_from((node, _END, (_FREE, True), {}) for node in ends)
    return graph


def cheapest(graph: Any, cost: FloatArray, start: int = _START, end: int = _END) -> Steps | None:
    """The links of the cheapest route. One of infinite cost is not used."""
    import networkx as nx

    costs = [*cost.tolist(), 0.0]

    def weight(_tail: int, _head: int, parallel: Any) -> float | None:
        least: float = min(costs[link] for link, _ in parallel)
        return least if least < np.inf else None

    try:
        nodes = nx.bidirectional_dijkstra(graph, start, end, weight)[1]
    except nx.NetworkXNoPath:
        return None
    arcs = [min(graph[tail][head], key=lambda arc: costs[arc[0]]) for tail, head in pairwise(nodes)]
    return [arc for arc in arcs if arc[0] != _FREE]


@dataclass(frozen=True, repr=False)
class Detour:
    """The answer to a search for a route. ``print`` it for a summary.

    Attributes
    ----------
    routes
        A row for each route, best first: ``length_m``, ``extra_m`` over normal times, ``p_open``, ``not_assessed_m``.
        Empty if there is none.
    links
        The links of each ``route``, in order.
    closures
        The closed links on the normal route; or, if there is no route, the fewest whose reopening gives one.
    normal_length_m
        The shortest route in normal times; NaN if there is none even then.
    reason
        Why there is no route; None if there is one.
    """

    routes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    closures: gpd.GeoDataFrame
    normal_length_m: float
    reason: str | None

    @property
    def found(self) -> bool:
        """Whether there is a route."""
        return self.reason is None

    def to_geopackage(self, path: str | os.PathLike[str]) -> Path:
        """Write the layers ``routes``, ``links`` and ``closures``."""
        write_geopackage(Path(path), {"routes": self.routes, "links": self.links, "closures": self.closures})
        return Path(path)

    def __repr__(self) -> str:
        lines = [] if self.found else [f"No route: {self.reason}."]
        for route in self.routes.itertuples():
            chance = (
                f"{route.not_assessed_m:,.0f} m of it not assessed"
                if route.not_assessed_m
                else f"open with probability {route.p_open:.2f}"
            )
            lines.append(
                f"Route {route.route}: {route.length_m:,.0f} m, {route.extra_m:,.0f} m more than in normal times, "
                f"{chance}."
            )
        if len(self.closures):
            names = self.closures["name"] if "name" in self.closures else pd.Series(None, self.closures.index)
            lines.append("Closed on the normal route:" if self.found else "In the way:")
            lines += [
                f"  link {link}{f' ({name})' if pd.notna(name) else ''}: {why}"
                for link, name, why in zip(self.closures["link_id"], names, self.closures["closure"], strict=True)
            ]
        return "\n".join(lines)


def _alternatives(graph: Any, cost: FloatArray, length_m: FloatArray, count: int) -> list[Steps]:
    """The best route, then others found by making used links dearer. Each is at least a fifth new."""
    routes: list[Steps] = []
    penalised = cost.copy()
    for _ in range(1 + 8 * (count - 1)):
        if len(routes) == count or (steps := cheapest(graph, penalised)) is None:
            break
        links = ints([link for link, _ in steps])
        shared = (
            length_m[np.intersect1d(links, [link for link, _ in other])].sum() if other else 0 for other in routes
        )
        if not routes or (len(links) and max(shared) <= _MOST_SHARED * length_m[links].sum()):
            routes.append(steps)
        penalised[links] *= _PENALTY
    return sorted(routes, key=lambda steps: sum(cost[link] for link, _ in steps))


def _why_none(roads: Roads, graph: Any, starts: list[int], ends: list[int]) -> str:
    length = roads.network.length_m
    if cheapest(graph, length) is not None:
        return "even in normal times every way is too narrow for the vehicle"
    if cheapest(_between(roads.graph(one_way=False), starts, ends), length) is not None:
        return "even in normal times one-way streets allow none"
    return "no road in the data joins the two places"


def find_detour(
    roads: Roads, starts: list[int], ends: list[int], kind: Literal["shortest", "reliable"], count: int, one_way: bool
) -> Detour:
    if kind not in ("shortest", "reliable"):
        raise InputError(f'A detour is "shortest" or "reliable", not "{kind}".')
    network, graph = roads.network, _between(roads.graph(one_way), starts, ends)
    table, length = network.links.iloc[network.rows].assign(closure=roads.closure), network.length_m
    risk = -np.log(np.clip(np.nan_to_num(roads.p_open, nan=_EVEN_CHANCE), 1e-9, 1))
    cost = length if kind == "shortest" else risk + length * 1e-9
    found = _alternatives(graph, np.where(roads.open, cost, np.inf), length, count)
    normal = cheapest(graph, np.where(roads.fits, length, np.inf))
    fewest = np.where(roads.fits, length + ~roads.open * length.sum(), np.inf)
    in_way = [link for link, _ in (normal if found else cheapest(graph, fewest)) or [] if not roads.open[link]]
    normal_m = np.nan if normal is None else float(sum(length[link] for link, _ in normal))
    rows, lines, used = [], [], [table.iloc[:0].assign(route=0)]
    for number, steps in enumerate(found, start=1):
        links = ints([link for link, _ in steps])
        unknown = length[links][np.isnan(roads.p_open[links])].sum()
        rows.append((number, length[links].sum(), length[links].sum() - normal_m, roads.p_open[links].prod(), unknown))
        points = [shapely.get_coordinates(network.lines[link])[:: 1 if forward else -1] for link, forward in steps]
        if not points:
            points = [[(network.x[node], network.y[node])] * 2 for node in np.intersect1d(starts, ends)[:1]]
        lines.append(shapely.LineString(np.vstack(points)))
        used.append(table.iloc[links].assign(route=number))
    columns = ["route", "length_m", "extra_m", "p_open", "not_assessed_m"]
    geometry = network.plane.unproject(shapely.remove_repeated_points(np.array(lines, dtype=object)), table.crs)
    routes = gpd.GeoDataFrame(pd.DataFrame(rows, columns=columns), geometry=geometry, crs=table.crs)
    reason = None if found else "every way is closed" if normal is not None else _why_none(roads, graph, starts, ends)
    return Detour(routes, pd.concat(used).drop(columns="closure"), table.iloc[in_way], normal_m, reason)
