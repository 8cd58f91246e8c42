"""The square tiles of web maps, in Web Mercator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import floats
from geoquake._online.client import Client, Reply
from geoquake._online.sources import Source
from geoquake.geo._coordinates.projection import move, move_points

MERCATOR = "EPSG:3857"
JGD2011 = "EPSG:6668"
HALF_WORLD_M = np.pi * 6_378_137


def side_m(zoom: int) -> float:
    """The side of a tile, in Mercator's metres."""
    return float(2 * HALF_WORLD_M / 2**zoom)


class Tile(NamedTuple):
    """A tile by its zoom, its column from the west and its row from the north."""

    z: int
    x: int
    y: int

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, in Mercator's metres."""
        side = side_m(self.z)
        west = self.x * side - HALF_WORLD_M
        north = HALF_WORLD_M - self.y * side
        return west, north - side, west + side, north

    def children(self) -> list["Tile"]:
        """Its four quarters."""
        return [Tile(self.z + 1, 2 * self.x + east, 2 * self.y + south) for east in (0, 1) for south in (0, 1)]


def covering(area: shapely.Geometry, zoom: int) -> list[Tile]:
    """The tiles that an area in degrees reaches into.

    >>> covering(shapely.Point(139.6638, 35.7074), 16)
    [Tile(z=16, x=58193, y=25800)]
    """
    on_map = move(np.array([area]), JGD2011, MERCATOR)[0]
    shapely.prepare(on_map)
    # Going down from the whole world spares the sea between far islands.
    tiles = [Tile(0, 0, 0)]
    for _ in range(zoom):
        quarters = [quarter for tile in tiles for quarter in tile.children()]
        squares = shapely.box(*np.transpose([quarter.bounds for quarter in quarters]))
        is_reached = shapely.intersects(on_map, squares)
        tiles = [quarter for quarter, reached in zip(quarters, is_reached, strict=True) if reached]
    return sorted(tiles)


def around_points(lon: ArrayLike, lat: ArrayLike, reach_m: float, zoom: int) -> list[Tile]:
    """The tiles within a distance on the ground of some points. The distance is less than a tile."""
    x, y = move_points(lon, lat, JGD2011, MERCATOR)
    # Mercator's metres grow shorter away from the equator.
    reach = reach_m / np.cos(np.radians(floats(lat)))
    columns = [(HALF_WORLD_M + x + side * reach) // side_m(zoom) for side in (-1, 1)]
    rows = [(HALF_WORLD_M - y + side * reach) // side_m(zoom) for side in (-1, 1)]
    corners = np.vstack([np.column_stack([column, row]) for column in columns for row in rows])
    distinct = np.unique(corners[~np.isnan(corners).any(axis=1)], axis=0)
    return [Tile(zoom, int(column), int(row)) for column, row in distinct]


def fetch_tiles(client: Client, source: Source, tiles: Sequence[Tile], **blanks: str) -> dict[Tile, Reply]:
    """Those of some tiles that the publisher has. It has none where there is nothing to show, as at sea."""
    replies = client.find_all([(source, tile._asdict() | blanks) for tile in tiles])
    return {tile: reply for tile, reply in zip(tiles, replies, strict=True) if reply is not None}


def require_tiles(client: Client, source: Source, tiles: Sequence[Tile]) -> dict[Tile, Reply]:
    """As `fetch_tiles`, for a map that covers all land. If it has none of the tiles, its address must be wrong."""
    replies = fetch_tiles(client, source, tiles)
    if not replies:
        cause = f"the server has none of the {len(tiles):,} tiles of this place, so the address may have changed"
        raise client.absent(source, [tile._asdict() for tile in tiles], cause)
    return replies
