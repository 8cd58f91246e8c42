"""The pipes as a graph, cut at every junction, valve, hydrant and source.

A *link* is the part of a pipe between two nodes. Valves, hydrants and sources are the *fittings*. A *segment* is all
that is shut off together when the valves around a damaged link are closed.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats, group_first, ints, take
from geoquake._draws import Keys, keys_at, restreamed
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.geo._coordinates.projection import Plane, move_points
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._graphs.noding import split_at_junctions
from geoquake.geo._graphs.reliability import Supply
from geoquake.geo._overlay.joins import components
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water._pipes import Pipes
from geoquake.subjects.water._settings import WaterSettings

_NO_PIPE = -1


class _Network(NamedTuple):
    """The pipes joined to each other, before any fitting cuts them.

    Attributes
    ----------
    nodes
        With ``node_id``, ``kind``, and ``x`` and ``y`` on the plane.
    links
        With the ``start`` and ``end`` node; the ``pipe`` that it is part of, or -1 for a pump or a valve; its ``share``
        of that pipe's length; and its ``flow``: both, forward or closed.
    lines
        Each link on the plane; None where it is no pipe.
    """

    nodes: pd.DataFrame
    links: pd.DataFrame
    lines: ObjectArray


def _stated_network(pipes: Pipes, plane: Plane) -> _Network:
    """The network as an EPANET file states it."""
    raw = pipes.layer.raw
    assert raw.network is not None
    assert raw.nodes is not None
    stated_nodes = raw.network["nodes"]
    x, y = move_points(stated_nodes["x"], stated_nodes["y"], pipes.layer.frame.crs, plane.crs)
    kind = np.where(stated_nodes["source"], "source", "junction")
    nodes = pd.DataFrame({"node_id": stated_nodes.index, "kind": kind, "x": x, "y": y})

    pumps_and_valves = raw.network["sound"]
    links = pd.concat([raw.nodes, pumps_and_valves], ignore_index=True)
    pipe = np.append(np.arange(len(pipes.lines)), np.full(len(pumps_and_valves), _NO_PIPE))
    start = stated_nodes.index.get_indexer(pd.Index(links["start"]))
    end = stated_nodes.index.get_indexer(pd.Index(links["end"]))
    links = links.assign(start=start, end=end, pipe=pipe, share=1.0)
    return _Network(nodes, links, take(pipes.lines, pipe, None))


def _drawn_network(pipes: Pipes, snap_m: float) -> _Network:
    """The network that the lines form. Pipes that only cross do not join."""
    parts, pipe_of_part = shapely.get_parts(pipes.lines, return_index=True)
    has_length = shapely.length(parts) > 0
    parts = parts[has_length]
    pipe_of_part = pipe_of_part[has_length]
    levels = np.zeros(len(parts))
    noded = split_at_junctions(parts, levels, False, snap_m)

    node_count = max(noded.start.max(), noded.end.max()) + 1
    xy = np.empty((node_count, 2))
    xy[noded.start] = shapely.get_coordinates(shapely.get_point(noded.geometry, 0))
    xy[noded.end] = shapely.get_coordinates(shapely.get_point(noded.geometry, -1))
    node_id = np.arange(node_count).astype(str)
    nodes = pd.DataFrame({"node_id": node_id, "kind": "junction", "x": xy[:, 0], "y": xy[:, 1]})

    pipe = pipe_of_part[noded.source]
    length_m = shapely.length(noded.geometry)
    share = length_m / np.bincount(pipe, length_m)[pipe]
    links = pd.DataFrame({"start": noded.start, "end": noded.end, "pipe": pipe, "share": share, "flow": "both"})
    return _Network(nodes, links, noded.geometry)


def _nearest_links(points: ObjectArray, lines: ObjectArray, tree: shapely.STRtree, reach_m: float) -> IntArray:
    """The link nearest to each point; -1 if none is within reach."""
    point, link = tree.query_nearest(points, max_distance=reach_m)
    # Of links that are equally near, their position decides, so that the order of the rows does not.
    bounds = np.round(shapely.bounds(lines[link]).T, 2)
    return take(link, group_first(point, len(points), *bounds), -1)


def _placed_fittings(
    fittings: Mapping[str, Loaded], lines: ObjectArray, plane: Plane, reach_m: float, ledger: Ledger
) -> pd.DataFrame:
    """The fittings as nodes, each with its ``link`` (-1 if none is near) and the share of the way ``along`` that."""
    if not fittings:
        return pd.DataFrame({"kind": [], "link": ints([]), "along": floats([])})
    tree = shapely.STRtree(lines)
    tables = []
    for section, layer in fittings.items():
        kind = section.removesuffix("s")
        points = shapely.centroid(layer.on(plane))
        link = _nearest_links(points, lines, tree, reach_m)
        along = shapely.line_locate_point(take(lines, link, None), points, normalized=True)
        numbered = pd.Series(np.char.add(f"{kind}-", layer.raw.rows.astype(str)))
        node_id = layer.values["name"].fillna(numbered)
        # Unlike the coordinates, the bounds have a row for a point that is missing.
        x, y = shapely.bounds(points).T[:2]
        tables.append(pd.DataFrame({"node_id": node_id, "kind": kind, "x": x, "y": y, "link": link, "along": along}))

        out_of_reach = (link < 0).sum()
        if out_of_reach:
            count = Count(out_of_reach, messages.FITTING_NOUNS[kind])
            ledger.warn(messages.FITTINGS_OUT_OF_REACH(file=layer.raw.origin, fittings=count, reach_m=reach_m))
    return pd.concat(tables, ignore_index=True)


def _cut_at_fittings(links: pd.DataFrame, fittings: pd.DataFrame, first_node: int) -> pd.DataFrame:
    """The links cut at their fittings, which are the nodes from ``first_node`` on.

    A valve has a second node for its far side, numbered after all the fittings. The link between its two nodes is
    marked in the column ``valve``.
    """
    node = first_node + np.arange(len(fittings))
    is_valve = bools(fittings["kind"] == "valve")
    second_node = first_node + len(fittings) + np.cumsum(is_valve) - 1
    far_side = np.where(is_valve, second_node, node)

    # 1. The stops on each link in their order, each with the node at which one arrives and that from which one leaves.
    starts = pd.DataFrame({"link": links.index, "along": 0.0, "arrive": links["start"], "leave": links["start"]})
    ends = pd.DataFrame({"link": links.index, "along": 1.0, "arrive": links["end"], "leave": links["end"]})
    at_fittings = fittings[["link", "along"]].assign(arrive=node, leave=far_side)
    stops = pd.concat([starts, at_fittings[fittings["link"] >= 0], ends])
    stops = stops.iloc[np.lexsort((stops["along"], stops["link"]))]

    # 2. A new link from each stop to the next one on the same link.
    link = ints(stops["link"])[:-1]
    is_on_one_link = np.diff(stops["link"]) == 0
    pieces = pd.DataFrame(
        {
            "start": ints(stops["leave"])[:-1],
            "end": ints(stops["arrive"])[1:],
            "pipe": ints(links["pipe"])[link],
            "flow": links["flow"].to_numpy()[link],
            "share": np.diff(stops["along"]) * floats(links["share"])[link],
            "valve": False,
        }
    )

    # 3. A link through each valve.
    gates = pd.DataFrame(
        {"start": node, "end": far_side, "pipe": _NO_PIPE, "flow": "both", "share": 0.0, "valve": True}
    )
    kept: list[pd.DataFrame] = [pieces.loc[is_on_one_link], gates.loc[is_valve]]
    return pd.concat(kept, ignore_index=True)


class _Links(NamedTuple):
    """The links as arrays: their nodes, whether water passes each way, and whether each is a valve."""

    start: IntArray
    end: IntArray
    forward: BoolArray
    backward: BoolArray
    is_valve: BoolArray


class _Failures(NamedTuple):
    """How a network fails. ``unit_x`` and ``unit_y`` are the middle of each unit; `Mains` describes the rest."""

    supply: Supply
    place: IntArray
    unit: IntArray
    unit_x: FloatArray
    unit_y: FloatArray


def _holds_a_source(graph: Graph, place: IntArray, is_source: BoolArray) -> BoolArray:
    return np.bincount(place[is_source], minlength=graph.size) > 0


def _failing_by_link(links: _Links, x: FloatArray, y: FloatArray, is_source: BoolArray) -> _Failures:
    """With no valves, each link fails alone."""
    graph = Graph(len(x), links.start, links.end)
    place = np.arange(len(is_source))
    supply = Supply(graph, _holds_a_source(graph, place, is_source), links.forward, links.backward)
    middle_x = (x[links.start] + x[links.end]) / 2
    middle_y = (y[links.start] + y[links.end]) / 2
    return _Failures(supply, place, np.arange(len(links.start)), middle_x, middle_y)


def _failing_by_segment(links: _Links, x: FloatArray, y: FloatArray, is_source: BoolArray) -> _Failures:
    """With valves, a whole segment fails together.

    A *stretch* is a set of nodes between which water flows freely both ways, and becomes one node of the graph. A check
    valve or a pump parts two stretches but shuts off no damage, so one segment may be several stretches.
    """
    joins_segment = ~links.is_valve & links.forward
    joins_stretch = ~links.is_valve & links.backward
    segment = components(len(x), links.start[joins_segment], links.end[joins_segment])
    stretch = components(len(x), links.start[joins_stretch], links.end[joins_stretch])

    between = ~joins_stretch
    graph = Graph(int(stretch.max()) + 1, stretch[links.start[between]], stretch[links.end[between]])
    place = stretch[: len(is_source)]
    sources = _holds_a_source(graph, place, is_source)
    segment_of_stretch = segment[group_first(stretch, graph.size)]
    supply = Supply(graph, sources, links.forward[between], links.backward[between], segment_of_stretch)

    node_count = np.bincount(segment)
    middle_x = np.bincount(segment, np.nan_to_num(x)) / node_count
    middle_y = np.bincount(segment, np.nan_to_num(y)) / node_count
    return _Failures(supply, place, segment[links.start], floats(middle_x), floats(middle_y))


def _failures(nodes: pd.DataFrame, links: pd.DataFrame) -> _Failures:
    arrays = _Links(
        start=ints(links["start"]),
        end=ints(links["end"]),
        forward=bools(links["flow"] != "closed"),
        backward=bools(links["flow"] == "both"),
        is_valve=bools(links["valve"]),
    )
    # The far side of each valve has no row in the table, and is where the valve is.
    valves = nodes[nodes["kind"] == "valve"]
    x = np.append(nodes["x"], valves["x"])
    y = np.append(nodes["y"], valves["y"])
    is_source = bools(nodes["kind"] == "source")
    if arrays.is_valve.any():
        return _failing_by_segment(arrays, x, y, is_source)
    return _failing_by_link(arrays, x, y, is_source)


@dataclass(frozen=True)
class Mains:
    """The network of pipes, ready for the chance that each node is cut off from every source.

    What fails is a *unit*: each link, or each segment if there are valves.

    Attributes
    ----------
    nodes
        The junctions and then the fittings, with ``node_id``, ``kind``, ``x`` and ``y``. ``link`` is -1 for a fitting
        that is too far from any pipe.
    pipe, share
        For each link, its pipe or -1, and the share of that pipe's repairs that can stop it.
    unit
        For each link, the unit that it fails with.
    supply
        The graph through which water flows. With valves, its nodes are whole stretches of pipe.
    place
        For each of ``nodes``, its node in that graph.
    keys
        For each unit, the key of its random draws.
    """

    nodes: pd.DataFrame
    pipe: IntArray
    share: FloatArray
    unit: IntArray
    supply: Supply
    place: IntArray
    keys: Keys

    @classmethod
    def of(
        cls, pipes: Pipes, fittings: Mapping[str, Loaded], plane: Plane, settings: WaterSettings, ledger: Ledger
    ) -> Self | None:
        """Join the pipes and the ``fittings``, which are layers by their section. None if there is no source."""
        is_stated = pipes.layer.raw.network is not None
        if "sources" not in fittings and not is_stated:
            if fittings:
                ledger.warn(messages.FITTINGS_NEED_SOURCES())
            return None
        network = _stated_network(pipes, plane) if is_stated else _drawn_network(pipes, settings.snap_m)
        placed = _placed_fittings(fittings, network.lines, plane, settings.reach_m, ledger)
        links = _cut_at_fittings(network.links, placed, len(network.nodes))
        # Only whether ``link`` is negative matters from here on, and a junction is always on the pipes.
        nodes = pd.concat([network.nodes.assign(link=0), placed.drop(columns="along")], ignore_index=True)

        failures = _failures(nodes, links)
        lon, lat = plane.lonlat(failures.unit_x, failures.unit_y)
        keys = restreamed(keys_at(lon, lat), settings.seed)
        # A closed pipe is shut off already, so its damage stops nothing.
        share = np.where(links["flow"] == "closed", 0.0, links["share"])
        return cls(nodes, ints(links["pipe"]), share, failures.unit, failures.supply, failures.place, keys)
