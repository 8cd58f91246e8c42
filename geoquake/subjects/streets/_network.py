"""A table of links as the arrays that the street assessments work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, group_mean, ints, take
from geoquake.geo._coordinates.projection import Plane, corners, move_points, wrap
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._overlay.outline import near_outline
from geoquake.io._layers.layer import column_or_nan, require, safe_names

EDGE_MARGIN_M = 30.0
_WIDEST_BLOCK_M = 400.0


@dataclass(frozen=True)
class Network:
    """One entry per link or per node. ``rows`` gives each link's position in the table that it came from."""

    links: gpd.GeoDataFrame
    rows: IntArray
    plane: Plane
    graph: Graph
    node_id: ObjectArray
    drawn_xy: FloatArray
    """The nodes in the table's own CRS."""
    x: FloatArray
    y: FloatArray
    extent: tuple[float, float, float, float] | None

    @classmethod
    def of(cls, links: gpd.GeoDataFrame, plane: Plane, extent: tuple[float, float, float, float] | None = None) -> Self:
        require(
            links, "The table of links (see street_links)", "link_id", "from_node", "to_node", "length_m", "width_m"
        )
        rows = np.flatnonzero(links["from_node"].notna())
        ids = pd.concat([links["from_node"].iloc[rows], links["to_node"].iloc[rows]]).to_numpy()
        node, node_id = pd.factorize(ids, sort=ids.dtype != object)
        drawn = links.geometry.to_numpy()[rows]
        ends = np.cumsum(count := shapely.get_num_coordinates(drawn))
        tips = shapely.get_coordinates(drawn)[np.append(ends - count, ends - 1)]
        xy = np.empty((len(node_id), 2))
        xy[node] = tips
        if (off := tips - xy[node]).any():
            off[:, 0] = wrap(off[:, 0]) if links.crs.is_geographic else off[:, 0]
            xy += np.column_stack([group_mean(ints(node), axis, len(node_id)) for axis in off.T])
        graph = Graph(len(node_id), ints(node[: len(rows)]), ints(node[len(rows) :]))
        return cls(
            links, rows, plane, graph, node_id, xy, *move_points(xy[:, 0], xy[:, 1], links.crs, plane.crs), extent
        )

    @classmethod
    def of_links(cls, links: gpd.GeoDataFrame) -> Self:
        """On a plane of its own."""
        return cls.of(links, Plane.around(*corners(links.geometry.to_numpy(), links.crs)))

    def column(self, name: str) -> FloatArray:
        """A numeric column, per link."""
        return column_or_nan(self.links, name)[self.rows]

    def spread(self, values: ObjectArray) -> ObjectArray:
        """Values per link as values per row of the table."""
        spread = np.full(len(self.links), None if values.dtype == object else np.nan)
        spread[self.rows] = values
        return spread

    def with_results(self, columns: dict[str, Any]) -> gpd.GeoDataFrame:
        """The table with result columns, which include a new status. One of the user's in the way gets ``_input``."""
        own = self.links.drop(columns=["status", *(columns if "p_passable" in self.links else ())], errors="ignore")
        own.columns = safe_names(own.columns, list(columns))
        return own.assign(**columns).pipe(lambda table: table[[*table.columns.drop("geometry"), "geometry"]])

    @cached_property
    def lines(self) -> ObjectArray:
        return self.plane.project(self.links.geometry.to_numpy()[self.rows], self.links.crs)

    @cached_property
    def points(self) -> Any:
        """The nodes, for output."""
        return gpd.points_from_xy(*self.drawn_xy.T, crs=self.links.crs)

    @cached_property
    def link_id(self) -> IntArray:
        return ints(self.links["link_id"].to_numpy()[self.rows])

    @cached_property
    def width_m(self) -> FloatArray:
        return self.column("width_m")

    @cached_property
    def length_m(self) -> FloatArray:
        return self.column("length_m")

    @cached_property
    def tunnel(self) -> BoolArray:
        return self.column("tunnel") > 0

    @cached_property
    def motorway(self) -> BoolArray:
        if "road_class" not in self.links:
            return np.zeros(len(self.rows), dtype=bool)
        code, classes = pd.factorize(self.links["road_class"])
        return bools(take(["motorway" in str(name) for name in classes], code[self.rows], False))

    @cached_property
    def at_edge(self) -> BoolArray:
        """Nodes where the data ends, so that the real streets may offer routes that it lacks."""
        near = near_outline(self.x, self.y, EDGE_MARGIN_M, _WIDEST_BLOCK_M)
        if self.extent is None:
            return near
        box = shapely.segmentize(shapely.box(*self.extent), 0.01)
        inner = shapely.buffer(self.plane.project(box, "EPSG:4326"), -EDGE_MARGIN_M)
        return bools(near | ~shapely.contains_xy(inner, self.x, self.y))
