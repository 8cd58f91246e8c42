"""GSI's elevation and landform, from tiles to GeoTIFFs. Here a *mosaic* holds the pixels of some tiles of one zoom."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoquake._online.client import Client, Reply
from geoquake._online.tiles import JGD2011, MERCATOR, Tile, covering, require_tiles, side_m
from geoquake.errors import InputError
from geoquake.hazard._relief import REACH_M
from geoquake.io._maps.terrain import GSI_CODES

Mosaic = dict[Tile, NDArray[Any]]

PIXELS = 256
AROUND_M = REACH_M + 500
"""How far beyond a study its terrain is needed: the relief is measured from the middle of a cell."""
_NO_ELEVATION = 2**23
_CM_PER_M = 100
_KNOWN_CODES = [code for codes in GSI_CODES.values() for code in codes]


class Scale(NamedTuple):
    """The zoom of the pixels; and the zooms of the landform, from coarse to fine, each drawn over the one before."""

    zoom: int
    landform_zooms: tuple[int, ...]


# GSI's detailed landform starts at zoom 14, and covers only the main plains. A prefecture has thousands of such tiles.
OF_TOWN = Scale(12, (10, 14))
OF_REGION = Scale(10, (10,))


def read_elevation_tile(path: Path) -> NDArray[np.float32]:
    """Metres, from a PNG whose red, green and blue are the three bytes of a signed number of centimetres."""
    from PIL import Image

    try:
        with Image.open(path, formats=["PNG"]) as image:
            if image.size != (PIXELS, PIXELS):
                raise InputError(f"a tile has {PIXELS} by {PIXELS} pixels, and this has {image.size}")
            red, green, blue = np.moveaxis(np.asarray(image.convert("RGB"), dtype=np.int32), -1, 0)
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"the picture is damaged ({type(error).__name__})") from None
    code = 2**16 * red + 2**8 * green + blue
    centimetres = np.where(code < _NO_ELEVATION, code, code - 2**24)
    return np.where(code == _NO_ELEVATION, np.nan, centimetres / _CM_PER_M).astype(np.float32)


def elevation_mosaic(client: Client, replies: Mapping[Tile, Reply]) -> Mosaic:
    """The heights in some tiles."""
    heights = client.read_all(replies.values(), lambda reply: read_elevation_tile(reply.path))
    return dict(zip(replies, heights, strict=True))


def fetch_elevation(client: Client, area: shapely.Geometry, scale: Scale) -> Mosaic:
    """The heights over an area in degrees."""
    return elevation_mosaic(client, require_tiles(client, client.sources["elevation"], covering(area, scale.zoom)))


def read_features(path: Path) -> gpd.GeoDataFrame:
    """A tile of GeoJSON, whose properties may be numbers in one feature and text in the next."""
    features = json.loads(path.read_bytes())["features"]
    placed = [feature for feature in features if feature["geometry"]]
    shapes = shapely.from_geojson([json.dumps(feature["geometry"]) for feature in placed])
    properties = pd.DataFrame([feature["properties"] for feature in placed])
    return gpd.GeoDataFrame(properties, geometry=list(shapes), crs=JGD2011)


def read_landform_tile(path: Path) -> gpd.GeoDataFrame:
    """The polygons whose ``code`` is a landform, in Mercator's metres. Others, such as placeholders, are unmapped."""
    features = read_features(path)
    codes = pd.to_numeric(features["code"], errors="coerce") if len(features) else pd.Series([], dtype=float)
    is_landform = codes.isin(_KNOWN_CODES) & (shapely.get_dimensions(features.geometry.to_numpy()) == 2)
    landforms: gpd.GeoDataFrame = gpd.GeoDataFrame({"code": codes}, geometry=features.geometry)[is_landform]
    return landforms.to_crs(MERCATOR)


def _transform(tile: Tile) -> Any:
    """From the pixels of a raster that starts at a tile's north-western corner, to Mercator's metres."""
    from rasterio import Affine

    west, _, _, north = tile.bounds
    pixel_m = side_m(tile.z) / PIXELS
    return Affine(pixel_m, 0, west, 0, -pixel_m, north)


def landform_mosaic(client: Client, replies: Sequence[Reply], tiles: Sequence[Tile]) -> Mosaic:
    """The codes in some ``tiles``, and 0 where none is mapped. Later ``replies`` are drawn over earlier ones."""
    from rasterio.features import rasterize

    tables = client.read_all(replies, lambda reply: read_landform_tile(reply.path))
    if not tables:
        return {}
    landforms = pd.concat(tables)
    polygons = landforms["geometry"].to_numpy()
    codes = landforms["code"].to_numpy(dtype=np.int32)
    tree = shapely.STRtree(polygons)
    mosaic = {}
    for tile in tiles:
        here = np.sort(tree.query(shapely.box(*tile.bounds)))
        if len(here):
            shapes = zip(polygons[here], codes[here].tolist(), strict=True)
            mosaic[tile] = rasterize(shapes, (PIXELS, PIXELS), transform=_transform(tile), dtype="int32")
    return mosaic


def fetch_landform(client: Client, area: shapely.Geometry, scale: Scale) -> Mosaic:
    """The codes over an area in degrees."""
    tiles = [tile for zoom in scale.landform_zooms for tile in covering(area, zoom)]
    replies = require_tiles(client, client.sources["landform"], tiles)
    return landform_mosaic(client, list(replies.values()), covering(area, scale.zoom))


def write_mosaic(path: Path, mosaic: Mosaic, compress: bool = True) -> None:
    """As a GeoTIFF in Web Mercator, in which a tile that is not there takes no room. No value is NaN, or else 0."""
    import rasterio

    tiles = np.array(list(mosaic))
    corner = Tile(*tiles.min(axis=0).tolist())
    _, across, down = (np.ptp(tiles, axis=0) + 1) * PIXELS
    dtype = next(iter(mosaic.values())).dtype
    layout = {"tiled": True, "blockxsize": PIXELS, "blockysize": PIXELS, "sparse_ok": True}
    packing = {"compress": "deflate"} if compress else {}
    nodata = np.nan if dtype.kind == "f" else 0
    with rasterio.open(
        path, "w", "GTiff", across, down, 1, MERCATOR, _transform(corner), dtype, nodata, **layout, **packing
    ) as raster:
        for tile, pixels in mosaic.items():
            window = rasterio.windows.Window((tile.x - corner.x) * PIXELS, (tile.y - corner.y) * PIXELS, PIXELS, PIXELS)
            raster.write(pixels, 1, window=window)
