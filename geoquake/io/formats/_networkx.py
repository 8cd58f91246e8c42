"""Street graphs from networkx and osmnx, and back."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake.errors import InputError
from geoquake.io._layers.source import Raw


def is_graph(data: object) -> bool:
    # By module name, so that networkx is not imported for those who pass none.
    return any(kind.__module__.startswith("networkx.") for kind in type(data).__mro__)


def _position(node: Any, attributes: dict[str, Any], origin: str) -> tuple[float, float]:
    for x, y in (("x", "y"), ("lon", "lat")):
        if x in attributes and y in attributes:
            return float(attributes[x]), float(attributes[y])
    position = attributes.get("pos", node)
    if isinstance(position, tuple | list | np.ndarray) and len(position) >= 2:
        return float(position[0]), float(position[1])
    raise InputError(f"{origin}: node {node!r} has no position. Give every node the attributes x and y.")


def read_graph(graph: Any, origin: str) -> Raw:
    """One row per edge. In a directed graph, an edge and its exact reverse are one two-way link."""
    edges = list(graph.edges(data=True))
    if not edges:
        raise InputError(f"{origin}: the graph has no edges.")
    ends = pd.DataFrame({"start": [edge[0] for edge in edges], "end": [edge[1] for edge in edges]})
    place = {node: _position(node, data, origin) for node, data in graph.nodes(data=True) if graph.degree(node)}
    xy = np.array([[place[start], place[end]] for start, end, _ in edges])
    frame = pd.DataFrame([edge[2] for edge in edges], index=ends.index)
    lines = shapely.linestrings(xy)
    if "geometry" in frame:
        drawn = frame.pop("geometry").to_numpy(dtype=object)
        lines = np.where(shapely.is_geometry(drawn), drawn, lines)
        # An undirected graph reports an edge's ends in either order.
        first = shapely.get_point(lines, 0)
        backwards = shapely.distance(first, shapely.points(xy[:, 1])) < shapely.distance(
            first, shapely.points(xy[:, 0])
        )
        ends.loc[backwards, ["start", "end"]] = ends.loc[backwards, ["end", "start"]].to_numpy()
    keep = np.ones(len(ends), dtype=bool)
    if graph.is_directed():
        forward = pd.Series(shapely.to_wkb(lines, hex=True))
        two_way = forward.isin(set(shapely.to_wkb(shapely.reverse(lines), hex=True))).to_numpy()
        keep = ~two_way | shapely.equals_exact(lines, shapely.normalize(lines))
        if "oneway" not in frame:
            frame["oneway"] = ~two_way
    rows = np.array([f"of edge {start!r} to {end!r}" for start, end, _ in edges], dtype=object)
    links = gpd.GeoDataFrame(frame, geometry=lines, crs=graph.graph.get("crs"))
    return Raw(links[keep].reset_index(drop=True), origin, rows[keep], ends[keep].reset_index(drop=True))


def write_graph(streets: gpd.GeoDataFrame, crossings: gpd.GeoDataFrame) -> Any:
    """An undirected multigraph with the layers' columns as attributes, keyed by node and link id."""
    import networkx as nx

    graph = nx.MultiGraph(crs=streets.crs)
    nodes = pd.DataFrame(crossings.drop(columns="geometry")).assign(x=crossings.geometry.x, y=crossings.geometry.y)
    graph.add_nodes_from(nodes.set_index("node_id").to_dict("index").items())
    links = streets[streets["from_node"].notna()]
    graph.add_edges_from(
        zip(links["from_node"], links["to_node"], links["link_id"], links.to_dict("records"), strict=True)
    )
    return graph
