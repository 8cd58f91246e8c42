"""A table of links as the arrays that the assessments of roads work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from geopandas.array import GeometryArray

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, group_mean, ints, take
from geoquake.geo._coordinates.projection import Plane, corners, move_points, wrap
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._overlay.outline import near_outline
from geoquake.io._layers.layer import column_or_nan, require, safe_names
from geoquake.io._layers.source import crs_of

Extent = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

_NEEDED_COLUMNS = ("link_id", "from_node", "to_node", "length_m", "width_m")
# A node this near to where the data ends is at its edge.
_EDGE_MARGIN_M = 30.0
# A gap between streets that is wider than this is no city block: the data ends there.
_WIDEST_BLOCK_M = 400.0
# The sides of a box in degrees are curves on the plane, so they get a vertex this often.
_EXTENT_STEP_DEG = 0.01


def _node_positions(lines: ObjectArray, node: IntArray, node_count: int, is_geographic: bool) -> FloatArray:
    """Each node's coordinates. ``node`` has that at the start of every line, and then that at the end of every line."""
    vertex_count = shapely.get_num_coordinates(lines)
    after_last = np.cumsum(vertex_count)
    tips = shapely.get_coordinates(lines)[np.append(after_last - vertex_count, after_last - 1)]
    xy = np.empty((node_count, 2))
    xy[node] = tips

    # Ends that were snapped together need not coincide. Their node is at the mean, which no row order changes.
    offsets = tips - xy[node]
    if offsets.any():
        if is_geographic:
            offsets[:, 0] = wrap(offsets[:, 0])
        xy += np.column_stack([group_mean(node, axis, node_count) for axis in offsets.T])
    return xy


@dataclass(frozen=True)
class Network:
    """Links and the nodes between them.

    An array "per link" leaves out the rows of the table that gave no link, such as those with no geometry.

    Attributes
    ----------
    links
        The table, as `geoquake.inventory.street_links` gives it.
    rows
        Per link: its position in the table.
    plane
        On which ``x``, ``y`` and `lines` are.
    graph
        Which nodes each link joins, by their positions.
    node_id
        Per node: its id, as in ``from_node`` and ``to_node``.
    drawn_xy
        Per node: its coordinates in the table's own CRS.
    x, y
        Per node: its coordinates on the plane, in m.
    extent
        The box that the data was cut to, if its file says so.
    """

    links: gpd.GeoDataFrame
    rows: IntArray
    plane: Plane
    graph: Graph
    node_id: ObjectArray
    drawn_xy: FloatArray
    x: FloatArray
    y: FloatArray
    extent: Extent | None

    @classmethod
    def of(cls, links: gpd.GeoDataFrame, plane: Plane, extent: Extent | None = None) -> Self:
        """The network of a table of links, on a given plane."""
        require(links, "The table of links (see street_links)", *_NEEDED_COLUMNS)
        rows = np.flatnonzero(links["from_node"].notna())
        ids = pd.concat([links["from_node"].iloc[rows], links["to_node"].iloc[rows]]).to_numpy()
        # The ids of a user's graph can be of mixed types, which cannot be sorted.
        node, node_id = pd.factorize(ids, sort=ids.dtype != object)
        graph = Graph(len(node_id), ints(node[: len(rows)]), ints(node[len(rows) :]))

        crs = crs_of(links)
        drawn_xy = _node_positions(links.geometry.to_numpy()[rows], ints(node), len(node_id), crs.is_geographic)
        x, y = move_points(drawn_xy[:, 0], drawn_xy[:, 1], crs, plane.crs)
        return cls(links, rows, plane, graph, node_id, drawn_xy, x, y, extent)

    @classmethod
    def of_links(cls, links: gpd.GeoDataFrame) -> Self:
        """The network of a table of links, on a plane that is centred on them."""
        lon, lat = corners(links.geometry.to_numpy(), links.crs)
        return cls.of(links, Plane.around(lon, lat))

    def column(self, name: str) -> FloatArray:
        """A numeric column, per link. It is all NaN if the table lacks it."""
        return column_or_nan(self.links, name)[self.rows]

    def spread(self, values: ObjectArray) -> ObjectArray:
        """Values per link as values per row of the table. A row that gave no link is null."""
        by_row = np.full(len(self.links), None if values.dtype == object else np.nan)
        by_row[self.rows] = values
        return by_row

    def with_results(self, columns: dict[str, Any]) -> gpd.GeoDataFrame:
        """The table with result columns, which include a new status. One of the user's in the way gets ``_input``."""
        outdated = ["status"]
        if "p_passable" in self.links:
            # The table has been assessed before, so columns of these names are earlier results.
            outdated.extend(columns)
        table = self.links.drop(columns=outdated, errors="ignore")
        table.columns = safe_names(table.columns, list(columns))
        table = table.assign(**columns)
        return table[[*table.columns.drop("geometry"), "geometry"]]

    def node_points(self, nodes: IntArray | slice = slice(None)) -> ObjectArray:
        """Some of the nodes, or all, as points on the plane."""
        return np.asarray(shapely.points(self.x[nodes], self.y[nodes]))

    @cached_property
    def lines(self) -> ObjectArray:
        """Per link: its line on the plane."""
        return self.plane.project(self.links.geometry.to_numpy()[self.rows], self.links.crs)

    @cached_property
    def points(self) -> GeometryArray:
        """Per node: its point in the table's own CRS, for output."""
        return gpd.points_from_xy(self.drawn_xy[:, 0], self.drawn_xy[:, 1], crs=self.links.crs)

    @cached_property
    def link_id(self) -> IntArray:
        """Per link: its id."""
        return ints(self.links["link_id"].to_numpy()[self.rows])

    @cached_property
    def width_m(self) -> FloatArray:
        """Per link: the width of the whole road."""
        return self.column("width_m")

    @cached_property
    def length_m(self) -> FloatArray:
        """Per link: its length on the ground."""
        return self.column("length_m")

    @cached_property
    def tunnel(self) -> BoolArray:
        """Per link: whether it is in a tunnel or an underpass."""
        return self.column("tunnel") > 0

    @cached_property
    def motorway(self) -> BoolArray:
        """Per link: whether it is a motorway, or a ramp of one."""
        if "road_class" not in self.links:
            return np.zeros(len(self.rows), dtype=bool)
        code, classes = pd.factorize(self.links["road_class"])
        is_motorway = ["motorway" in str(name) for name in classes]
        return bools(take(is_motorway, code[self.rows], False))

    @cached_property
    def at_edge(self) -> BoolArray:
        """Per node: whether the data ends there, so that the real streets may offer routes that it lacks."""
        is_near_outline = near_outline(self.x, self.y, _EDGE_MARGIN_M, _WIDEST_BLOCK_M)
        if self.extent is None:
            return is_near_outline
        box = shapely.segmentize(shapely.box(*self.extent), _EXTENT_STEP_DEG)
        inner = shapely.buffer(self.plane.project(np.array(box), "EPSG:4326"), -_EDGE_MARGIN_M)
        return bools(is_near_outline | ~shapely.contains_xy(inner, self.x, self.y))
