"""Maps of a result, drawn with matplotlib.

pyplot is imported only where a figure is to be shown, since it looks for a display.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import geopandas as gpd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from geoquake._notes.words import Sayable
from geoquake.errors import InputError, OutputError
from geoquake.present import _painting as painting
from geoquake.present._curves import CHARTS, chart
from geoquake.present._fonts import allow_japanese
from geoquake.present._language import Language
from geoquake.present._layers import LayerMap, Layers, chosen_map, main_maps, spatial_layers, spec_of, view_of
from geoquake.present._styles import classes_of
from geoquake.present._titles import Titles
from geoquake.subjects._core.looks import Panel

_FULL_OVERVIEW = 9
_MOST_ACROSS = 3
# The height of a map's title and legend.
_CAPTIONS_INCHES = 1.1
_LONGEST_NAME = 14


def _add_legend(ax: Axes, entries: Sequence[tuple[Sayable, str]], say: Language) -> None:
    handles = []
    for label, colour in entries:
        # matplotlib would read the text between two dollar signs as a formula.
        text = say(label).replace("$", r"\$")
        handles.append(Patch(facecolor=colour, edgecolor="#555555", lw=0.4, label=text))
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.005),
        ncols=4,
        fontsize=8,
        frameon=False,
        columnspacing=1,
        handlelength=1.2,
    )


def _draw_map(ax: Axes, layers: Layers, name: str, column: str, say: Language) -> None:
    spatial = spatial_layers(layers)
    frame = spatial[name]
    look = spec_of(name).look
    legend = painting.paint_classes(ax, frame.geometry.to_numpy(), classes_of(name, frame, column))
    if "zones" in spatial:
        # These two fill the map, and would hide the outlines.
        zorder = painting.OUTLINES_ABOVE if name in ("zones", "shaking") else painting.OUTLINES_BENEATH
        painting.paint_outlines(ax, spatial["zones"].geometry.to_numpy(), "#777777", 0.4, zorder)
    if look.backdrop is not None and look.backdrop in spatial:
        painting.paint(ax, spatial[look.backdrop].geometry.to_numpy(), "#c8c8c8", 0.5, painting.BACKDROP)

    painting.frame_around(ax, frame[frame["status"] == "ok"] if look.own_frame else view_of(layers))
    ax.set_title(say(Titles(name, frame).title(column)), fontsize=11, parse_math=False)
    _add_legend(ax, legend, say)
    allow_japanese(ax)


def _shown_figure(size: tuple[float, float]) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def draw(layers: Layers, layer: str | None, column: str | None, ax: Axes | None) -> Axes:
    """One map or chart, as the arguments of `Result.plot` ask for it."""
    if layer is not None and layer in CHARTS:
        ax = ax or _shown_figure((7, 4.5)).add_subplot()
        chart(layers, layer, column, ax)
        allow_japanese(ax)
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
