"""Footprints and centrelines from GSI's vector tiles."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError

from geoquake._arrays import IntArray, ObjectArray, ints
from geoquake._online.client import Client, Reply
from geoquake._online.seams import join_lines, join_polygons, snapped
from geoquake._online.tiles import JGD2011, MERCATOR, Tile

ZOOM = 16
"""Coarser tiles leave out the low houses."""


class TileLayer(NamedTuple):
    """A layer of the tiles.

    Attributes
    ----------
    codes
        The lowest and highest ``ftCode`` that is wanted. The others are outlines, kerbs and their like.
    columns
        The attributes to keep. A tile lacks any that none of its features has.
    """

    name: str
    codes: tuple[int, int]
    shape: shapely.GeometryType
    columns: tuple[str, ...]
    join: Callable[[ObjectArray, IntArray, IntArray, int], tuple[ObjectArray, IntArray]]


BUILDINGS = TileLayer("building", (3100, 3199), shapely.GeometryType.POLYGON, ("ftCode",), join_polygons)
STREETS = TileLayer(
    "road",
    (2700, 2799),
    shapely.GeometryType.LINESTRING,
    ("ftCode", "rdCtg", "rnkWidth", "Width", "lvOrder", "motorway"),
    join_lines,
)


def read_tile(path: Path, tile: Tile, layer: TileLayer) -> pd.DataFrame:
    """The pieces within a tile's own square, one shape to a row. A tile also holds a fringe of its neighbours."""
    options = {"X": tile.x, "Y": tile.y, "Z": tile.z, "CLIP": "NO", "METADATA_FILE": ""}
    try:
        # Rounding to a tile's pixels can leave a line with one point.
        features = pyogrio.read_dataframe(f"MVT:{path}", layer=layer.name, on_invalid="fix", **options)
    except DataLayerError:
        if layer.name in pyogrio.list_layers(f"MVT:{path}")[:, 0]:
            raise
        return pd.DataFrame(columns=[*layer.columns, "geometry"])
    features = features[pd.to_numeric(features["ftCode"]).between(*layer.codes)]
    shapes = shapely.make_valid(snapped(features.geometry.to_numpy(), tile.z))
    square = snapped(np.array([shapely.box(*tile.bounds)]), tile.z)[0]
    crosses_edge = ~shapely.contains_properly(square, shapes)
    # A polygon can leave a line or a point on the edge, and a building's outline is a line too.
    is_of_shape = shapely.get_dimensions(shapes) == (2 if layer.shape == shapely.GeometryType.POLYGON else 1)
    shapes[crosses_edge] = shapely.intersection(shapes[crosses_edge], square)

    # A repaired shape can be a collection that holds a multi-part one.
    members, row_of_member = shapely.get_parts(np.where(is_of_shape, shapes, np.array(None)), return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    is_kept = (shapely.get_type_id(parts) == layer.shape) & ~shapely.is_empty(parts)
    attributes = pd.DataFrame(features).reindex(columns=list(layer.columns)).astype(float)
    of_parts: pd.DataFrame = attributes.iloc[row_of_member[member[is_kept]]]
    return of_parts.assign(geometry=snapped(parts[is_kept], tile.z))


def _all_pieces(client: Client, replies: Mapping[Tile, Reply], layer: TileLayer) -> pd.DataFrame:
    tile_of = {reply.path: tile for tile, reply in replies.items()}
    tables = client.read_all(replies.values(), lambda reply: read_tile(reply.path, tile_of[reply.path], layer))
    tables = [table.assign(tile=number) for number, table in enumerate(tables)]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)


def read_tiles(client: Client, replies: Mapping[Tile, Reply], layer: TileLayer) -> gpd.GeoDataFrame:
    """Every feature of one layer, once and whole, in degrees, with GSI's own attributes."""
    pieces = _all_pieces(client, replies, layer)
    columns = list(layer.columns)
    if pieces.empty:
        return gpd.GeoDataFrame(pieces[columns], geometry=[], crs=JGD2011)
    # The tiles hold some features twice, and one that lies along a seam is in the tiles on both sides.
    outline = shapely.to_wkb(shapely.normalize(pieces["geometry"].to_numpy()))
    pieces = pieces[~pieces[columns].assign(outline=outline).duplicated()]

    client.progress("Joining the pieces at the edges of tiles")
    kind = ints(pieces.groupby(columns, dropna=False).ngroup())
    zoom = next(iter(replies)).z
    shapes, piece = layer.join(pieces["geometry"].to_numpy(), ints(pieces["tile"]), kind, zoom)
    codes = {name: "Int32" for name in columns if name != "Width"}
    attributes = pieces[columns].iloc[piece].astype(codes).reset_index(drop=True)
    return gpd.GeoDataFrame(attributes, geometry=shapes, crs=MERCATOR).to_crs(JGD2011)
