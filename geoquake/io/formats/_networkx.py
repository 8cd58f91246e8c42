"""Street graphs from networkx and osmnx, and back."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools
from geoquake.errors import InputError
from geoquake.io._layers.source import Raw


def is_graph(data: object) -> bool:
    """Whether an object is a networkx graph."""
    # By module name, so that networkx is not imported for those who pass none.
    return any(kind.__module__.startswith("networkx.") for kind in type(data).__mro__)


def _position(node: Any, attributes: dict[str, Any], origin: str) -> tuple[float, float]:
    """A node's x and y: from its attributes, or else from the node itself if that is a pair of numbers."""
    for x, y in (("x", "y"), ("lon", "lat")):
        if x in attributes and y in attributes:
            return float(attributes[x]), float(attributes[y])
    position = attributes.get("pos", node)
    if isinstance(position, tuple | list | np.ndarray) and len(position) >= 2:
        return float(position[0]), float(position[1])
    raise InputError(f"{origin}: node {node!r} has no position. Give every node the attributes x and y.")


def _is_drawn_backwards(lines: ObjectArray, end_positions: FloatArray) -> BoolArray:
    """Whether each line starts nearer to its edge's second node than to the first."""
    first_point = shapely.get_point(lines, 0)
    to_start = shapely.distance(first_point, shapely.points(end_positions[:, 0]))
    to_end = shapely.distance(first_point, shapely.points(end_positions[:, 1]))
    return bools(to_end < to_start)


def _has_reverse(lines: ObjectArray) -> BoolArray:
    """Whether each line is also among the lines the other way round."""
    forwards = pd.Series(shapely.to_wkb(lines, hex=True))
    backwards = set(shapely.to_wkb(shapely.reverse(lines), hex=True))
    return bools(forwards.isin(backwards))


def read_graph(graph: Any, origin: str) -> Raw:
    """One row per edge. In a directed graph, an edge and its exact reverse are one two-way link."""
    edges = list(graph.edges(data=True))
    if not edges:
        raise InputError(f"{origin}: the graph has no edges.")
    ends = pd.DataFrame({"start": [start for start, _, _ in edges], "end": [end for _, end, _ in edges]})
    position = {node: _position(node, data, origin) for node, data in graph.nodes(data=True) if graph.degree(node)}
    end_positions = np.array([[position[start], position[end]] for start, end, _ in edges])
    frame = pd.DataFrame([attributes for _, _, attributes in edges], index=ends.index)

    lines: ObjectArray = np.asarray(shapely.linestrings(end_positions))
    if "geometry" in frame:
        drawn = frame.pop("geometry").to_numpy(dtype=object)
        lines = np.where(shapely.is_geometry(drawn), drawn, lines)
        # An undirected graph reports an edge's ends in either order.
        backwards = _is_drawn_backwards(lines, end_positions)
        ends.loc[backwards, ["start", "end"]] = ends.loc[backwards, ["end", "start"]].to_numpy()

    keep = np.ones(len(ends), dtype=bool)
    if graph.is_directed():
        two_way = _has_reverse(lines)
        # Of the two directions, the one that stays does not depend on the order of the edges.
        is_normal_direction = shapely.equals_exact(lines, shapely.normalize(lines))
        keep = ~two_way | is_normal_direction
        if "oneway" not in frame:
            frame["oneway"] = ~two_way
    row_names = np.array([f"of edge {start!r} to {end!r}" for start, end, _ in edges], dtype=object)
    links = gpd.GeoDataFrame(frame, geometry=lines, crs=graph.graph.get("crs"))
    return Raw(links[keep].reset_index(drop=True), origin, row_names[keep], ends[keep].reset_index(drop=True))


def write_graph(streets: gpd.GeoDataFrame, crossings: gpd.GeoDataFrame) -> Any:
    """An undirected multigraph with the layers' columns as attributes, keyed by node and link id."""
    import networkx as nx

    graph = nx.MultiGraph(crs=streets.crs)
    nodes = pd.DataFrame(crossings.drop(columns="geometry"))
    nodes = nodes.assign(x=crossings.geometry.x, y=crossings.geometry.y)
    node_attributes = nodes.set_index("node_id").to_dict("index")
    graph.add_nodes_from(node_attributes.items())
    links = streets[streets["from_node"].notna()]
    link_attributes = links.to_dict("records")
    graph.add_edges_from(zip(links["from_node"], links["to_node"], links["link_id"], link_attributes, strict=True))
    return graph
