"""What the map of an advance, a layer of outlines by time, has of its own: its frame and its backdrop."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import shapely

from geoquake.present import _painting as painting
from geoquake.present._layers import Layers, advance_of, spatial_layers, spec_of

if TYPE_CHECKING:
    # It is slow to load, and writing a GeoPackage's styles does not need it.
    from matplotlib.axes import Axes

# The outlines are shown with some of the town around them, so that a reader can tell where they are.
_MARGIN_SHARE = 0.08
_LEAST_MARGIN_M = 60
# The map's height over its width is kept between these.
_TALLNESS = (0.7, 1.0)
# Black, and nearly clear.
_BACKDROP = "#00000026"


def _area_around(outlines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    west, south, east, north = outlines.total_bounds
    middle = np.array([west + east, south + north]) / 2
    metres = painting.metres_per_units(outlines)
    size_m = np.array([east - west, north - south]) * metres
    width_m, height_m = size_m + 2 * max(_MARGIN_SHARE * size_m.max(), _LEAST_MARGIN_M)
    least, most = _TALLNESS
    half = np.array([max(width_m, height_m / most), max(height_m, width_m * least)]) / metres / 2
    return gpd.GeoDataFrame(geometry=[shapely.box(*(middle - half), *(middle + half))], crs=outlines.crs)


def close_up(layers: Layers, name: str, column: str) -> gpd.GeoDataFrame | None:
    """The area that a map shows if it is of an advance, or follows one from known origins. None for any other map."""
    spatial = spatial_layers(layers)
    if advance_of(name, column) is not None and name in spatial:
        return _area_around(spatial[name])
    for other, outlines in spatial.items():
        advance = spec_of(other).look.advance
        if advance is not None and column in advance.close_ups and advance.origins in spatial:
            return _area_around(outlines)
    return None


def paint_backdrop(ax: "Axes", backdrop: gpd.GeoDataFrame) -> None:
    """Shade the shapes that are in view. They lie over the outlines, which would hide them."""
    shapes = backdrop.geometry.to_numpy()
    west, east = ax.get_xlim()
    south, north = ax.get_ylim()
    left, bottom, right, top = shapely.bounds(shapes).T
    in_view = (right >= west) & (left <= east) & (top >= south) & (bottom <= north)
    painting.paint(ax, shapes[in_view], _BACKDROP, 1, painting.OUTLINES_ABOVE)
