"""The pipes as a graph, cut at every junction, valve, hydrant and source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_first, ints, take
from geoquake._draws import keys_at, restreamed
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.projection import Plane, move_points
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._graphs.noding import split_at_junctions
from geoquake.geo._graphs.reliability import Supply
from geoquake.geo._overlay.joins import components
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.water._pipes import Pipes, WaterSettings


def _joined_up(pipes: Pipes, plane: Plane, snap_m: float) -> tuple[pd.DataFrame, pd.DataFrame, ObjectArray]:
    """Nodes; links with their ``pipe`` (-1 for a pump), its ``share`` and their ``flow``; and the links' lines."""
    raw = pipes.layer.raw
    if raw.network is not None and raw.nodes is not None:
        given, sound = raw.network["nodes"], raw.network["sound"]
        x, y = move_points(given["x"], given["y"], pipes.layer.frame.crs, plane.crs)
        nodes = pd.DataFrame(
            {"node_id": given.index, "kind": np.where(given["source"], "source", "junction"), "x": x, "y": y}
        )
        links = pd.concat([raw.nodes, sound], ignore_index=True)
        ends = {end: given.index.get_indexer(links[end]) for end in ("start", "end")}
        pipe = np.append(np.arange(len(pipes.lines)), np.full(len(sound), -1))
        return nodes, links.assign(**ends, pipe=pipe, share=1.0), take(pipes.lines, pipe, None)
    parts, row = shapely.get_parts(pipes.lines, return_index=True)
    parts, row = parts[shapely.length(parts) > 0], row[shapely.length(parts) > 0]
    found = split_at_junctions(parts, np.zeros(len(parts)), False, snap_m)
    pipe, length = row[found.source], shapely.length(found.geometry)
    xy = np.empty((max(found.start.max(), found.end.max()) + 1, 2))
    for node, place in ((found.start, 0), (found.end, -1)):
        xy[node] = shapely.get_coordinates(shapely.get_point(found.geometry, place))
    nodes = pd.DataFrame({"node_id": np.arange(len(xy)).astype(str), "kind": "junction", "x": xy[:, 0], "y": xy[:, 1]})
    links = pd.DataFrame(
        {"start": found.start, "end": found.end, "pipe": pipe, "share": length / np.bincount(pipe, length)[pipe]}
    )
    return nodes, links.assign(flow="both"), found.geometry


def _fitted(
    fittings: Mapping[str, Loaded], lines: ObjectArray, plane: Plane, reach_m: float, ledger: Ledger
) -> pd.DataFrame:
    """Each valve, hydrant and source, with its ``link`` (-1 if none is near) and how far ``along`` that it is."""
    tree, found = shapely.STRtree(lines) if fittings else None, []
    for name, layer in fittings.items():
        assert tree is not None
        spots = shapely.centroid(layer.on(plane))
        spot, near = tree.query_nearest(spots, max_distance=reach_m)
        link = take(near, group_first(spot, len(spots), *np.round(shapely.bounds(lines[near]).T, 2)), -1)
        along = shapely.line_locate_point(take(lines, link, None), spots, normalized=True)
        number = pd.Series(np.char.add(f"{name[:-1]}-", layer.raw.rows.astype(str)))
        x, y = shapely.bounds(spots).T[:2]
        found.append(
            pd.DataFrame(
                {
                    "node_id": layer.values["name"].fillna(number),
                    "kind": name[:-1],
                    "x": x,
                    "y": y,
                    "link": link,
                    "along": along,
                }
            )
        )
        if apart := (link < 0).sum():
            ledger.warn(
                f"{layer.raw.origin}: {counted(apart, name[:-1])} over {reach_m:g} m from any pipe, and not used."
            )
    return (
        pd.concat(found, ignore_index=True)
        if found
        else pd.DataFrame({"kind": [], "link": ints([]), "along": floats([])})
    )


def _cut(links: pd.DataFrame, fittings: pd.DataFrame, first_node: int) -> pd.DataFrame:
    """The links cut at their fittings. A valve is two nodes, its own and one after all others, with a link between."""
    node, is_valve = first_node + np.arange(len(fittings)), (fittings["kind"] == "valve").to_numpy()
    beyond = np.where(is_valve, first_node + len(fittings) + np.cumsum(is_valve) - 1, node)
    stops = pd.concat(
        [
            pd.DataFrame({"link": links.index, "along": 0.0, "arrive": links["start"], "leave": links["start"]}),
            fittings[["link", "along"]].assign(arrive=node, leave=beyond)[fittings["link"] >= 0],
            pd.DataFrame({"link": links.index, "along": 1.0, "arrive": links["end"], "leave": links["end"]}),
        ]
    )
    stops = stops.iloc[np.lexsort((stops["along"], stops["link"]))]
    link, inner = ints(stops["link"])[:-1], np.diff(stops["link"]) == 0
    pieces = {"start": ints(stops["leave"])[:-1], "end": ints(stops["arrive"])[1:], "pipe": ints(links["pipe"])[link]}
    pieces["flow"] = links["flow"].to_numpy()[link]
    pieces_share = np.diff(stops["along"]) * floats(links["share"])[link]
    gates = pd.DataFrame({"start": node, "end": beyond, "pipe": -1, "share": 0.0, "valve": True, "flow": "both"})[
        is_valve
    ]
    return pd.concat([pd.DataFrame(pieces).assign(share=pieces_share, valve=False)[inner], gates], ignore_index=True)


@dataclass(frozen=True)
class Mains:
    """What can fail: each link; or with valves, each segment that they shut off together."""

    nodes: pd.DataFrame
    pipe: IntArray
    share: FloatArray
    unit: IntArray
    """For each link, the link or segment that it fails with."""
    supply: Supply
    """Of links between nodes; or with valves, of what parts the stretches within which water goes freely."""
    place: IntArray
    """For each of ``nodes``, its node in that graph."""
    keys: Any

    @classmethod
    def of(
        cls, pipes: Pipes, fittings: Mapping[str, Loaded], plane: Plane, settings: WaterSettings, ledger: Ledger
    ) -> Self | None:
        """None if there is no source."""
        if "sources" not in fittings and pipes.layer.raw.network is None:
            if fittings:
                ledger.warn("Valves and hydrants were not used: the chance of being cut off needs [sources].")
            return None
        nodes, links, lines = _joined_up(pipes, plane, settings.snap_m)
        extra = _fitted(fittings, lines, plane, settings.reach_m, ledger)
        links = _cut(links, extra, len(nodes))
        nodes = pd.concat([nodes.assign(link=0), extra.drop(columns="along")], ignore_index=True)
        start = ints(links["start"])
        end = ints(links["end"])
        valve = links["valve"].to_numpy(dtype=bool)
        forward = (links["flow"] != "closed").to_numpy()
        backward = (links["flow"] == "both").to_numpy()
        x, y = (np.append(nodes[axis], nodes[axis][nodes["kind"] == "valve"]) for axis in "xy")
        if valve.any():
            # A check valve or a pump shuts off no damage, so one segment may be several stretches.
            within = ~valve & forward
            free = ~valve & backward
            segment = components(len(x), start[within], end[within])
            stretch = components(len(x), start[free], end[free])
            graph = Graph(int(stretch.max()) + 1, stretch[start[~free]], stretch[end[~free]])
            place = stretch[: len(nodes)]
            unit = segment[start]
            middle = [np.bincount(segment, np.nan_to_num(axis)) / np.bincount(segment) for axis in (x, y)]
            forward = forward[~free]
            backward = backward[~free]
            segment_of = segment[group_first(stretch, graph.size)]
        else:
            graph = Graph(len(x), start, end)
            place = np.arange(len(nodes))
            unit = np.arange(len(start))
            middle = [(axis[start] + axis[end]) / 2 for axis in (x, y)]
            segment_of = None
        sources = np.bincount(place[nodes["kind"] == "source"], minlength=graph.size) > 0
        keys = restreamed(keys_at(*plane.lonlat(*middle)), settings.seed)
        supply = Supply(graph, sources, forward, backward, segment_of)
        # A closed pipe is shut off already, so its damage stops nothing.
        share = np.where(links["flow"] == "closed", 0.0, links["share"])
        return cls(nodes, ints(links["pipe"]), share, unit, supply, place, keys)
