"""Shapes, a frame and a scale bar on matplotlib's axes."""

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from pyproj import CRS

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._notes.words import Sayable
from geoquake.present import _messages as messages
from geoquake.present._styles import NOT_ASSESSED, Classes

# What is drawn over what: matplotlib's zorder.
OUTLINES_BENEATH = 1
BACKDROP = 2
_CLASSES = 3
OUTLINES_ABOVE = 5
BORDER = 6
MARKS = 20
_SCALE_BAR = 30
NAMES = 40

_POLYGONS_PER_PATH = 20_000
# In points. This thin edge keeps a house visible on the map of a whole city.
_EDGE_WIDTH = 0.15
_DOT_PER_LINE_WIDTH = 2.8
_METRES_PER_DEGREE = 111_200
_WEB_MERCATOR = 3857
_WEB_MERCATOR_RADIUS_M = 6_378_137
_MARGIN_SHARE = 0.03
_LEAST_MARGIN_M = 20


def _parts(geometry: ObjectArray) -> ObjectArray:
    # Twice, since a collection can hold shapes of several parts.
    return shapely.get_parts(shapely.get_parts(geometry))


def _paint_polygons(ax: Axes, polygons: ObjectArray, fill: str, edge: str, width: float, zorder: float) -> None:
    # matplotlib tells a hole from its shell by the direction of its ring.
    oriented = shapely.orient_polygons(polygons)
    for start in range(0, len(oriented), _POLYGONS_PER_PATH):
        rings = shapely.get_rings(oriented[start : start + _POLYGONS_PER_PATH])
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        starts_ring = np.diff(ring, prepend=-1) != 0
        path = Path(xy, np.where(starts_ring, Path.MOVETO, Path.LINETO))
        ax.add_artist(PathPatch(path, facecolor=fill, edgecolor=edge, lw=width, zorder=zorder))


def _paint_lines(ax: Axes, lines: ObjectArray, colour: str, width: float, zorder: float) -> None:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    if len(xy):
        by_line = np.split(xy, np.flatnonzero(np.diff(line)) + 1)
        collection = LineCollection(by_line, colors=colour, linewidths=width, zorder=zorder, capstyle="round")
        ax.add_collection(collection, autolim=False)


def paint(ax: Axes, geometry: ObjectArray, colour: str, width: float, zorder: float) -> None:
    """Draw shapes of one colour with a few artists, however many there are. ``width`` is a line's, in points."""
    parts = _parts(geometry)
    dimension = shapely.get_dimensions(parts)
    _paint_polygons(ax, parts[dimension == 2], colour, colour, _EDGE_WIDTH, zorder)
    _paint_lines(ax, parts[dimension == 1], colour, width, zorder)
    xy = shapely.get_coordinates(parts[dimension == 0])
    if len(xy):
        area = (_DOT_PER_LINE_WIDTH * width) ** 2
        ax.scatter(xy[:, 0], xy[:, 1], s=area, color=colour, linewidths=0, zorder=zorder)


def paint_outlines(ax: Axes, geometry: ObjectArray, colour: str, width: float, zorder: float) -> None:
    """Draw the outlines of polygons. A point has none, and a dot in its place would hide the one with its value."""
    parts = _parts(geometry)
    _paint_polygons(ax, parts[shapely.get_dimensions(parts) == 2], "none", colour, width, zorder)


def paint_classes(ax: Axes, geometry: ObjectArray, classes: Classes) -> list[tuple[Sayable, str]]:
    """Draw each shape in the colour of its class, and return the label and colour of each class that occurs."""
    # The more shapes there are, the finer they are drawn.
    width = float(np.clip(55 / np.sqrt(len(geometry) + 1), 0.2, 2.5))
    # The class -1 takes the last of these, and comes last in the legend.
    labels = [*classes.labels, messages.NOT_ASSESSED]
    colours = [*classes.colours, NOT_ASSESSED]
    occurring = sorted(np.unique(classes.index), key=lambda number: (number < 0, number))
    for number in occurring:
        paint(ax, geometry[classes.index == number], colours[number], width, _CLASSES + number / 100)
    return [(labels[number], colours[number]) for number in occurring]


def _crs_of(layer: gpd.GeoDataFrame) -> CRS:
    assert layer.crs is not None
    return layer.crs


def _stretch(crs: CRS, y: float) -> float:
    """How much longer a unit northwards is than a unit eastwards."""
    return float(1 / np.cos(np.radians(y))) if crs.is_geographic else 1.0


def _metres_per_unit(crs: CRS, y: float) -> float:
    """The length on the ground of a unit eastwards."""
    if crs.is_geographic:
        return _METRES_PER_DEGREE / _stretch(crs, y)
    metres = crs.axis_info[0].unit_conversion_factor
    if crs.to_epsg() == _WEB_MERCATOR:
        return float(metres / np.cosh(y / _WEB_MERCATOR_RADIUS_M))
    return metres


def metres_per_units(layer: gpd.GeoDataFrame) -> FloatArray:
    """The lengths on the ground of a unit eastwards and of a unit northwards, in the middle of a layer."""
    _, south, _, north = layer.total_bounds
    middle = (south + north) / 2
    return _metres_per_unit(_crs_of(layer), middle) * np.array([1, _stretch(_crs_of(layer), middle)])


def _add_scale_bar(ax: Axes, across_m: float) -> None:
    bar_m = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, across_m)[1]
    label = f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m"
    # Positions are parts of the axes' width and height.
    left = 0.03
    right = left + bar_m / across_m
    ax.plot([left, right], [0.02, 0.02], color="black", lw=2, transform=ax.transAxes, zorder=_SCALE_BAR)
    ax.text(left, 0.03, label, fontsize=8, va="bottom", transform=ax.transAxes, zorder=_SCALE_BAR)


def frame_around(ax: Axes, layer: gpd.GeoDataFrame) -> None:
    """Fit the view to a layer, keep shapes true, and add a scale bar."""
    west, south, east, north = layer.total_bounds
    middle = (south + north) / 2
    stretch = _stretch(_crs_of(layer), middle)
    metres = _metres_per_unit(_crs_of(layer), middle)
    longer_side = max(east - west, (north - south) * stretch)
    margin = max(_MARGIN_SHARE * longer_side, _LEAST_MARGIN_M / metres)

    ax.set_xlim(west - margin, east + margin)
    ax.set_ylim(south - margin / stretch, north + margin / stretch)
    ax.set(xticks=[], yticks=[])
    ax.set_aspect(stretch, anchor="S")
    _add_scale_bar(ax, (east - west + 2 * margin) * metres)


def tallness(layer: gpd.GeoDataFrame) -> float:
    """The height of a layer's map over its width, within what suits a panel."""
    west, south, east, north = layer.total_bounds
    # A single point has no size to divide by.
    tiny = 1e-9
    height = (north - south + tiny) * _stretch(_crs_of(layer), south)
    return float(np.clip(height / (east - west + tiny), 0.4, 1.3))
