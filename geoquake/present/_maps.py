"""Maps of a result, drawn with matplotlib.

pyplot is imported only where a figure is to be shown, since it looks for a display.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from geoquake.errors import InputError, OutputError
from geoquake.present import _painting as painting
from geoquake.present._advance import close_up, paint_backdrop
from geoquake.present._border import paint_border
from geoquake.present._course import courses, draw_course
from geoquake.present._curves import CHARTS, chart
from geoquake.present._fonts import allow_japanese
from geoquake.present._language import Language
from geoquake.present._layers import (
    LayerMap,
    Layers,
    advance_of,
    chosen_map,
    has_values,
    main_maps,
    spatial_layers,
    spec_of,
    view_of,
)
from geoquake.present._legend import add_legend
from geoquake.present._marks import paint_marks
from geoquake.present._styles import classes_of
from geoquake.present._titles import Titles
from geoquake.subjects._core.looks import Panel

_FULL_OVERVIEW = 9
_MOST_ACROSS = 3
# The height of a map's title and legend.
_CAPTIONS_INCHES = 1.1
_LONGEST_NAME = 14
_CHART_INCHES = (7, 4.5)


def _area_shown(layers: Layers, name: str, column: str) -> gpd.GeoDataFrame:
    """Some shapes that a map is fitted to."""
    frame = spatial_layers(layers)[name]
    if spec_of(name).look.own_frame:
        return frame[frame["status"] == "ok"]
    area = close_up(layers, name, column)
    return view_of(layers) if area is None else area


def _draw_map(ax: Axes, layers: Layers, name: str, column: str, say: Language) -> None:
    spatial = spatial_layers(layers)
    frame = spatial[name]
    look = spec_of(name).look
    legend = painting.paint_classes(ax, frame.geometry.to_numpy(), classes_of(name, frame, column))
    is_advance = advance_of(name, column) is not None
    if "zones" in spatial and not is_advance:
        # These two fill the map, and would hide the outlines.
        zorder = painting.OUTLINES_ABOVE if name in ("zones", "shaking") else painting.OUTLINES_BENEATH
        painting.paint_outlines(ax, spatial["zones"].geometry.to_numpy(), "#777777", 0.4, zorder)
    painting.frame_around(ax, _area_shown(layers, name, column))
    if look.backdrop is not None and look.backdrop in spatial:
        if is_advance:
            paint_backdrop(ax, spatial[look.backdrop])
        else:
            painting.paint(ax, spatial[look.backdrop].geometry.to_numpy(), "#c8c8c8", 0.5, painting.BACKDROP)

    marks = paint_marks(ax, layers, column, frame.crs)
    border = paint_border(ax, layers)
    ax.set_title(say(Titles(name, frame).of_map(column)), fontsize=11, parse_math=False)
    add_legend(ax, legend, marks, say, is_advance, border)
    allow_japanese(ax)


def _shown_figure(size: tuple[float, float]) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def draw(layers: Layers, layer: str | None, column: str | None, ax: Axes | None) -> Axes:
    """One map or chart, as the arguments of `Result.plot` ask for it."""
    if layer is not None and layer in CHARTS:
        ax = ax or _shown_figure(_CHART_INCHES).add_subplot()
        chart(layers, layer, column, ax)
        allow_japanese(ax)
        return ax
    if layer is not None and layer in courses():
        ax = ax or _shown_figure(_CHART_INCHES).add_subplot()
        draw_course(ax, layers, layer, column, Language("en"))
        return ax
    layer, column = chosen_map(layers, layer, column)
    ax = ax or _shown_figure((9, 8)).add_subplot()
    _draw_map(ax, layers, layer, column, Language("en"))
    return ax


def _single_map(layers: Layers, name: str, column: str, say: Language) -> Figure:
    height = 5.4 * painting.tallness(view_of(layers)) + _CAPTIONS_INCHES
    figure = Figure(figsize=(5.6, height), layout="constrained")
    _draw_map(figure.add_subplot(), layers, name, column, say)
    return figure


def single_maps(layers: Layers, say: Language) -> Iterator[tuple[Figure, str]]:
    """Each main map by itself, with its title."""
    for name, column, _ in main_maps(layers):
        figure = _single_map(layers, name, column, say)
        yield figure, figure.axes[0].get_title()


def single_courses(layers: Layers, say: Language) -> Iterator[tuple[Figure, str]]:
    """The chart of each table against time that has anything to show, with its title."""
    for name, course in courses().items():
        if name in layers and has_values(layers[name], course.figures[0]):
            figure = Figure(figsize=(5.6, 3.6), layout="constrained")
            draw_course(figure.add_subplot(), layers, name, None, say)
            yield figure, say(course.title)


def labelled_zones(layers: Layers, column: str, named: gpd.GeoDataFrame, say: Language) -> Figure:
    """The map of one column of the zones, with the ``name`` of each of the zones ``named`` written on it."""
    figure = _single_map(layers, "zones", column, say)
    ax = figure.axes[0]
    halo = [withStroke(linewidth=2.2, foreground="white")]
    placed = named[~named.geometry.isna()]
    middles = placed.representative_point()
    for name, x, y in zip(placed["name"], middles.x, middles.y, strict=True):
        short_name = name[:_LONGEST_NAME]
        ax.text(x, y, short_name, size=7, ha="center", zorder=painting.NAMES, path_effects=halo, parse_math=False)
    allow_japanese(figure)
    return figure


def _overview_panels(layers: Layers) -> list[LayerMap]:
    maps = main_maps(layers)
    return [panel for place, panel in enumerate(maps) if place < _FULL_OVERVIEW or panel.panel < Panel.IF_ROOM]


def overview(layers: Layers, title: str | None, detached: bool = False) -> Figure:
    """One panel for each main result. A detached figure is unknown to pyplot, and needs no display."""
    panels = _overview_panels(layers)
    if not panels:
        raise InputError("This result has nothing to map.")
    across = 2 if len(panels) == 4 else min(len(panels), _MOST_ACROSS)
    down = math.ceil(len(panels) / across)
    panel_height = 5.2 * painting.tallness(view_of(layers)) + _CAPTIONS_INCHES
    size = (5.4 * across, panel_height * down)
    figure = Figure(figsize=size, layout="constrained") if detached else _shown_figure(size)

    say = Language("en")
    for number, (name, column, _) in enumerate(panels, start=1):
        _draw_map(figure.add_subplot(down, across, number), layers, name, column, say)
    if title:
        allow_japanese(figure.suptitle(title, fontsize=14, parse_math=False))
    return figure


def check_picture_name(path: Path) -> None:
    """Refuse a path whose suffix is not that of a picture."""
    if path.suffix.lower() not in (".png", ".pdf", ".svg", ".jpg", ".jpeg"):
        raise OutputError(f"{path.name}: a picture's name must end in .png, .pdf, .svg or .jpg.")


def save(figure: Figure, path: Path) -> None:
    """Write a figure, in the format that the path's suffix names."""
    check_picture_name(path)
    figure.savefig(path, dpi=110, bbox_inches="tight")
