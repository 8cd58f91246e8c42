"""Ways around closed roads."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, floats, ints
from geoquake.errors import InputError
from geoquake.io._geopackage.result import write_geopackage
from geoquake.subjects.streets._detours.roads import EVEN_CHANCE, Roads, Route, cheapest, total_along
from geoquake.subjects.streets._network.network import Network

if TYPE_CHECKING:
    from networkx import MultiDiGraph

# To find an alternative, the links of the last route are made this much dearer, up to this many times.
_PENALTY = 1.6
_TRIES_PER_ALTERNATIVE = 8
# An alternative has at most this share of its length in common with any route before it.
_MOST_SHARED = 0.8
# So that every link's chance has a logarithm.
_LEAST_P_OPEN = 1e-9
# Small enough that length only decides between routes that are equally likely to be open.
_RISK_PER_M = 1e-9


@dataclass(frozen=True, repr=False)
class Detour:
    """The routes that `geoquake.Result.detour` found between two places. ``print`` it for a summary.

    Attributes
    ----------
    routes : geopandas.GeoDataFrame
        A line for each route, the best first; empty if there is none. ``route`` is its number, from 1. ``length_m`` is
        its length, and ``extra_m`` how much longer it is than the shortest in normal times. ``p_open`` is the chance
        that all of it is open. That is null if some of it was not assessed, and ``not_assessed_m`` says how much.
    links : geopandas.GeoDataFrame
        The links of each ``route``, in the order in which they are travelled.
    closures : geopandas.GeoDataFrame
        The closed links on the route of normal times, each with its reason in ``closure``. If there is no route, they
        are the fewest links whose reopening would give one.
    normal_length_m : float
        The length of the shortest route in normal times, in m; NaN if there is none even then.
    reason : str or None
        Why there is no route; None if there is one.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq, shapely
    >>> line = shapely.LineString([(139.700, 35.7), (139.701, 35.7)])
    >>> streets = gpd.GeoDataFrame({"width_m": [15]}, geometry=[line], crs="EPSG:6668")
    >>> result = gq.Study(streets=streets).run(gq.Shaking(pgv_cms=80))
    >>> print(result.detour((139.700, 35.7), (139.701, 35.7)))
    Route 1: 91 m, 0 m more than in normal times, open with probability 1.00.
    """

    routes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    closures: gpd.GeoDataFrame
    normal_length_m: float
    reason: str | None

    @property
    def found(self) -> bool:
        """Whether there is a route. If not, ``reason`` says why."""
        return self.reason is None

    def to_geopackage(self, path: str | os.PathLike[str]) -> Path:
        """Write the layers ``routes``, ``links`` and ``closures`` to a GeoPackage.

        Parameters
        ----------
        path
            The file to write, such as ``"detour.gpkg"``.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        write_geopackage(Path(path), {"routes": self.routes, "links": self.links, "closures": self.closures})
        return Path(path)

    def _route_sentences(self) -> list[str]:
        sentences = []
        for route in self.routes.to_dict("records"):
            if route["not_assessed_m"]:
                chance = f"{route['not_assessed_m']:,.0f} m of it not assessed"
            else:
                chance = f"open with probability {route['p_open']:.2f}"
            length = f"{route['length_m']:,.0f} m, {route['extra_m']:,.0f} m more than in normal times"
            sentences.append(f"Route {route['route']}: {length}, {chance}.")
        return sentences

    def __repr__(self) -> str:
        lines = [] if self.found else [f"No route: {self.reason}."]
        lines += self._route_sentences()
        if len(self.closures):
            lines.append("Closed on the normal route:" if self.found else "In the way:")
        for link in self.closures.to_dict("records"):
            name = f" ({link['name']})" if pd.notna(link.get("name")) else ""
            lines.append(f"  link {link['link_id']}{name}: {link['closure']}")
        return "\n".join(lines)


def _links_of(route: Route) -> IntArray:
    return ints([step.link for step in route])


def _is_new_enough(links: IntArray, earlier: list[Route], length_m: FloatArray) -> bool:
    """Whether a route differs enough from each earlier one to be an alternative."""
    if not earlier:
        return True
    if not len(links):
        return False
    shared_m = max(length_m[np.intersect1d(links, _links_of(route))].sum() for route in earlier)
    return bool(shared_m <= _MOST_SHARED * length_m[links].sum())


def _best_routes(graph: "MultiDiGraph", cost: FloatArray, length_m: FloatArray, count: int) -> list[Route]:
    """Up to ``count`` routes, the cheapest first. Those after it are found by making used links dearer."""
    routes: list[Route] = []
    penalised = cost.copy()
    for _ in range(1 + _TRIES_PER_ALTERNATIVE * (count - 1)):
        route = cheapest(graph, penalised)
        if route is None:
            break
        links = _links_of(route)
        if _is_new_enough(links, routes, length_m):
            routes.append(route)
        if len(routes) == count:
            break
        penalised[links] *= _PENALTY
    return sorted(routes, key=lambda route: total_along(route, cost))


def _costs(roads: Roads, kind: str) -> FloatArray:
    """Per link: its cost in a search for this kind of route. That of a closed link is infinite."""
    cost = roads.network.length_m
    if kind == "reliable":
        # A link that was not assessed is taken to be as likely closed as open.
        p_open = np.clip(np.nan_to_num(roads.p_open, nan=EVEN_CHANCE), _LEAST_P_OPEN, 1)
        cost = -np.log(p_open) + cost * _RISK_PER_M
    return floats(np.where(roads.open, cost, np.inf))


def _with_fewest_closures(roads: Roads, graph: "MultiDiGraph") -> Route | None:
    """The route that the vehicle fits which has the fewest closed links."""
    length_m = roads.network.length_m
    # One closure costs more than any way round.
    cost = np.where(roads.open, length_m, length_m + length_m.sum())
    return cheapest(graph, np.where(roads.fits, cost, np.inf))


def _why_never_a_route(roads: Roads, graph: "MultiDiGraph", starts: list[int], ends: list[int]) -> str:
    """Why the vehicle has no route even in normal times."""
    length_m = roads.network.length_m
    if cheapest(graph, length_m) is not None:
        return "even in normal times every way is too narrow for the vehicle"
    if cheapest(roads.graph_between(starts, ends, one_way=False), length_m) is not None:
        return "even in normal times one-way streets allow none"
    return "no road in the data joins the two places"


def _line_of(route: Route, network: Network, starts: list[int], ends: list[int]) -> shapely.LineString:
    """A route on the plane, from its start to its end."""
    if not route:
        # The two places share a node.
        node = np.intersect1d(starts, ends)[0]
        point = (network.x[node], network.y[node])
        return shapely.LineString([point, point])
    pieces = []
    for step in route:
        vertices = shapely.get_coordinates(network.lines[step.link])
        pieces.append(vertices if step.forward else vertices[::-1])
    return shapely.LineString(np.vstack(pieces))


def _route_layer(
    roads: Roads, routes: list[Route], normal_length_m: float, starts: list[int], ends: list[int]
) -> gpd.GeoDataFrame:
    """`Detour.routes`."""
    network = roads.network
    rows = []
    for number, route in enumerate(routes, start=1):
        links = _links_of(route)
        length_m = network.length_m[links]
        p_open = roads.p_open[links]
        not_assessed_m = length_m[np.isnan(p_open)].sum()
        rows.append((number, length_m.sum(), length_m.sum() - normal_length_m, p_open.prod(), not_assessed_m))
    table = pd.DataFrame(rows, columns=["route", "length_m", "extra_m", "p_open", "not_assessed_m"])

    lines = np.array([_line_of(route, network, starts, ends) for route in routes], dtype=object)
    crs = network.links.crs
    geometry = network.plane.unproject(shapely.remove_repeated_points(lines), crs)
    return gpd.GeoDataFrame(table, geometry=geometry, crs=crs)


def find_detour(
    roads: Roads, starts: list[int], ends: list[int], kind: Literal["shortest", "reliable"], count: int, one_way: bool
) -> Detour:
    """Search for routes over the open links.

    Parameters
    ----------
    starts, ends
        The nodes at which a route may start and end, as `Roads.nodes` gives them.
    kind
        Whether the best route is the shortest, or the likeliest to be open.
    count
        The most routes to give.
    one_way
        Whether one-way rules hold.
    """
    if kind not in ("shortest", "reliable"):
        raise InputError(f'A detour is "shortest" or "reliable", not "{kind}".')
    network = roads.network
    graph = roads.graph_between(starts, ends, one_way)
    routes = _best_routes(graph, _costs(roads, kind), network.length_m, count)
    normal_route = cheapest(graph, np.where(roads.fits, network.length_m, np.inf))
    normal_length_m = np.nan if normal_route is None else total_along(normal_route, network.length_m)

    reason = None
    if not routes:
        reason = _why_never_a_route(roads, graph, starts, ends) if normal_route is None else "every way is closed"
    wanted_route = normal_route if routes else _with_fewest_closures(roads, graph)
    in_the_way = [step.link for step in wanted_route or [] if not roads.open[step.link]]

    table = network.links.iloc[network.rows].assign(closure=roads.closure)
    # The first has no rows. It gives the columns when there is no route.
    used = [table.iloc[:0].assign(route=0)]
    used += [table.iloc[_links_of(route)].assign(route=number) for number, route in enumerate(routes, start=1)]
    return Detour(
        routes=_route_layer(roads, routes, normal_length_m, starts, ends),
        links=pd.concat(used).drop(columns="closure"),
        closures=table.iloc[in_the_way],
        normal_length_m=normal_length_m,
        reason=reason,
    )
