"""An advance, a layer of outlines by time, as a moving picture.

The town is drawn once and kept as pixels, so a frame costs no more in a large city than in a small one.
"""

import base64
import io
import json
from functools import cached_property
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import geopandas as gpd
import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from geoquake.errors import InputError, OutputError
from geoquake.present import _messages as messages
from geoquake.present import _painting as painting
from geoquake.present._advance import close_up, paint_backdrop
from geoquake.present._course import course_table, courses, draw_course
from geoquake.present._fonts import allow_japanese
from geoquake.present._language import Language
from geoquake.present._layers import Layers, spatial_layers, spec_of
from geoquake.present._legend import add_legend
from geoquake.present._marks import marks_at
from geoquake.present._styles import classes_of
from geoquake.present._titles import Titles

_DPI = 100
# The figure's parts, in inches. They are placed by hand, so that nothing shifts from frame to frame.
_WIDTH = 6.4
_MAP_WIDTH = 6.0
_CHART_WIDTH = 5.0
_TITLE_HEIGHT = 0.4
_LEGEND_HEIGHT = 1.1
_CHART_HEIGHT = 0.9
_AXIS_HEIGHT = 0.55
_FRAME_MS = 500
_LAST_FRAME_MS = 2500
_COLOURS = 255


def check_animation_name(path: Path) -> None:
    """Refuse a path whose suffix is not that of an animation."""
    if path.suffix.lower() not in (".gif", ".html", ".htm"):
        raise OutputError(f"{path.name}: an animation's name must end in .gif or .html.")


def _address(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _drawn(figure: Figure) -> Image.Image:
    """Draw a figure as it stands, with no display."""
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.array(canvas.buffer_rgba()))


def _centred_axes(figure: Figure, bottom: float, width: float, height: float) -> Axes:
    """All lengths are in inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes(((1 - width / across) / 2, bottom / up, width / across, height / up))


def _add_as_pixels(ax: Axes, backdrop: gpd.GeoDataFrame) -> None:
    """Put a backdrop on axes whose size is settled, as one picture."""
    box = ax.get_window_extent()
    figure = Figure(figsize=(box.width / _DPI, box.height / _DPI), dpi=_DPI, facecolor="none")
    twin = figure.add_axes((0, 0, 1, 1), xlim=ax.get_xlim(), ylim=ax.get_ylim())
    twin.set_axis_off()
    paint_backdrop(twin, backdrop)
    extent = (*ax.get_xlim(), *ax.get_ylim())
    pixels = np.array(_drawn(figure))
    ax.imshow(pixels, extent=extent, aspect=ax.get_aspect(), interpolation="nearest", zorder=painting.OUTLINES_ABOVE)


class _Scene:
    """A figure with the map over the chart, which can be set to any row of the table against time."""

    def __init__(self, layers: Layers, name: str, say: Language) -> None:
        spec = spec_of(name)
        assert spec.look.advance is not None
        self.advance = spec.look.advance
        self.table = course_table(layers, self.advance.course)
        spatial = spatial_layers(layers)
        area = close_up(layers, name, self.advance.time)
        if area is None:
            raise InputError(f"This result has no {name} to animate. {spec.if_absent}")
        self._say = say
        self._course = courses()[self.advance.course]
        self._outlines = spatial[name]
        self._classes = classes_of(name, self._outlines, self.advance.time)
        self._origins = spatial.get(self.advance.origins)
        self._mark = None if self._origins is None else spec_of(self.advance.origins).look.mark
        self._moving: list[Artist] = []

        map_bottom = _AXIS_HEIGHT + _CHART_HEIGHT + _LEGEND_HEIGHT
        map_height = _MAP_WIDTH * painting.tallness(area)
        self.figure = Figure(figsize=(_WIDTH, map_bottom + map_height + _TITLE_HEIGHT), dpi=_DPI)
        self._map = _centred_axes(self.figure, map_bottom, _MAP_WIDTH, map_height)
        self._chart = _centred_axes(self.figure, _AXIS_HEIGHT, _CHART_WIDTH, _CHART_HEIGHT)
        self._draw_still_parts(layers, area)
        if spec.look.backdrop in spatial:
            _add_as_pixels(self._map, spatial[spec.look.backdrop])

    def _draw_still_parts(self, layers: Layers, area: gpd.GeoDataFrame) -> None:
        """Draw all that stands still but the backdrop."""
        classes = self._classes
        legend = [(classes.labels[number], classes.colours[number]) for number in np.unique(classes.index)]
        painting.frame_around(self._map, area)
        add_legend(self._map, legend, [self._mark] if self._mark else [], self._say, of_advance=True)
        self._map.set_title(self.caption(0), fontsize=11)
        draw_course(self._chart, layers, self.advance.course, None, self._say)
        self._chart.set(title="", ylabel="")
        allow_japanese(self.figure)
        self._map.apply_aspect()

    def _time(self, row: int) -> float:
        return float(self.table[self._course.time].iloc[row])

    def caption(self, row: int) -> str:
        """The time, and the count so far."""
        column = self._course.figures[0]
        label = Titles(self.advance.course, self.table).title(column)
        time = self.advance.by_time.filled(time=self._time(row))
        figure = self._say.number(float(self.table[column].iloc[row]), "count")
        return self._say(messages.SO_FAR.filled(label=label, time=time, figure=figure))

    def _paint_outlines(self, time: float) -> None:
        """The last outline so far of each class, which holds the earlier ones."""
        times = self._outlines[self.advance.time].to_numpy()
        shapes = self._outlines.geometry.to_numpy()
        for number in np.unique(self._classes.index[times <= time]):
            rows = np.flatnonzero((self._classes.index == number) & (times <= time))
            last = rows[np.argmax(times[rows])]
            painting.paint(self._map, shapes[[last]], self._classes.colours[number], 1, painting.BACKDROP)

    def show(self, row: int) -> list[Artist]:
        """Set the figure to one time, and return what was drawn for it."""
        for artist in self._moving:
            artist.remove()
        still = set(self._map.get_children())
        time = self._time(row)
        self._paint_outlines(time)
        if self._origins is not None and self._mark is not None:
            started = self._origins[self._origins[self.advance.time] <= time].representative_point()
            self._map.add_artist(marks_at(self._mark, started.x.to_numpy(), started.y.to_numpy()))
        self._moving = [artist for artist in self._map.get_children() if artist not in still]
        self._moving.append(self._chart.axvline(time, color="black", lw=1))
        self._map.title.set_text(self.caption(row))
        return self._moving


class AdvanceAnimation(FuncAnimation):
    """The animation of the layer ``name``, with a frame for each row of its table against time."""

    def __init__(self, layers: Layers, name: str, language: str) -> None:
        self._say = Language(language)
        self._scene = _Scene(layers, name, self._say)
        super().__init__(self._scene.figure, self._scene.show, frames=len(self._scene.table), interval=_FRAME_MS)
        # matplotlib starts an animation when its figure is first drawn, and warns of one that never was.
        _drawn(self._scene.figure)

    @cached_property
    def _pictures(self) -> list[Image.Image]:
        pictures = []
        for row in range(len(self._scene.table)):
            self._scene.show(row)
            pictures.append(_drawn(self._scene.figure).convert("RGB"))
        # The last frame has every colour. With one palette for all, nothing flickers, and a GIF stores only changes.
        palette = pictures[-1].quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
        return [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]

    def _gif(self) -> bytes:
        first, *rest = self._pictures
        durations = [_FRAME_MS] * len(rest) + [_LAST_FRAME_MS]
        content = io.BytesIO()
        first.save(content, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
        return content.getvalue()

    def _page(self, title: str | None) -> str:
        """A page with a slider. matplotlib's own player would fetch the icons of its buttons from the network."""
        addresses = []
        for picture in self._pictures:
            content = io.BytesIO()
            picture.save(content, "PNG")
            addresses.append(_address(content.getvalue(), "png"))
        subject = self._say(self._scene.advance.title)
        return Template((files("geoquake.present") / "animation.html").read_text("utf-8")).substitute(
            language=self._say.code,
            title=escape(title or subject),
            description=escape(subject),
            caution=self._say(messages.CAUTION),
            play=self._say(messages.PLAY),
            frames=json.dumps(addresses),
            last=len(addresses) - 1,
            frame_ms=_FRAME_MS,
        )

    def as_file(self, suffix: str, title: str | None) -> bytes:
        """The content of a file with that suffix. ``title`` heads a page."""
        return self._gif() if suffix.lower() == ".gif" else self._page(title).encode()

    def _repr_html_(self) -> str:
        # A picture plays where a script would not: in a notebook that is not trusted, and in the manual.
        return f'<img alt="{escape(self._say(self._scene.advance.title))}" src="{_address(self._gif(), "gif")}">'
