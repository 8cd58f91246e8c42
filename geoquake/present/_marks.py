"""Symbols on the features that a reader must not miss, whichever layer the map is of."""

from typing import Any, NamedTuple

import geopandas as gpd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from geoquake.io._layers.layer import column_or_nan
from geoquake.present import _painting as painting
from geoquake.present._layers import Layers, is_among, spatial_layers, spec_of
from geoquake.subjects._core.looks import Mark


class Symbol(NamedTuple):
    """A mark's shape as matplotlib's marker with its size in points, and as a letter."""

    marker: str
    size: float
    letter: str


SYMBOLS = {"star": Symbol("*", 12, "☆"), "cross": Symbol("X", 9, "✖")}


def marks_at(mark: Mark, x: Any, y: Any) -> Line2D:
    """The artist of a mark at some positions."""
    symbol = SYMBOLS[mark.shape]
    return Line2D(
        x,
        y,
        linestyle="none",
        marker=symbol.marker,
        markersize=symbol.size,
        markerfacecolor=mark.colour,
        markeredgecolor="black",
        markeredgewidth=0.7,
        zorder=painting.MARKS,
    )


def _marked_rows(frame: gpd.GeoDataFrame, mark: Mark) -> gpd.GeoDataFrame:
    is_marked = ~(frame.geometry.isna() | frame.is_empty)
    if mark.where is not None:
        # A column of truth values with gaps comes back from a GeoPackage as numbers.
        is_marked &= column_or_nan(frame, mark.where) == 1
    return frame[is_marked]


def paint_marks(ax: Axes, layers: Layers, column: str, crs: Any) -> list[Mark]:
    """Draw the marks that belong on a column's map, which is in ``crs``, and return those that occur."""
    occurring = []
    for name, frame in spatial_layers(layers).items():
        mark = spec_of(name).look.mark
        if mark is None or not is_among(column, mark.on):
            continue
        marked = _marked_rows(frame, mark)
        if len(marked):
            middles = marked.representative_point().to_crs(crs)
            ax.add_artist(marks_at(mark, middles.x.to_numpy(), middles.y.to_numpy()))
            occurring.append(mark)
    return occurring
