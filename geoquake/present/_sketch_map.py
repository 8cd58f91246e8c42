"""A small map of areas as SVG. It is drawn without matplotlib, to spare a rapid estimate the time of loading it."""

from html import escape

import geopandas as gpd
import numpy as np
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, LONLAT
from geoquake.present import _messages as messages
from geoquake.present._language import Language

_SIDE = 400
_BOUNDS = (1, 10, 100, 1000)
_COLOURS = ("#ececec", "#fee8c8", "#fdbb84", "#ef6548", "#990000")
_UNKNOWN_COLOUR = "#9e9e9e"
# The map is at least as wide as so many of its areas.
_FEWEST_ACROSS = 3
_KM_PER_DEGREE = np.radians(EARTH_RADIUS_M) / 1000
_LINE = 15


class _View:
    """A square of the map around some areas in degrees, with north at the top."""

    def __init__(self, areas: gpd.GeoSeries) -> None:
        # The middles, since a town's far islands would shrink all the rest.
        west, south, east, north = areas.representative_point().total_bounds
        self._middle = np.array([west + east, south + north]) / 2
        self._km_per_degree = _KM_PER_DEGREE * np.array([np.cos(np.radians(self._middle[1])), -1])
        widest_km = np.abs(np.array([east - west, north - south]) * self._km_per_degree).max()
        usual_km = np.sqrt(np.nanmedian(shapely.area(areas.to_numpy()))) * _KM_PER_DEGREE
        self.per_km = _SIDE / max(widest_km + 2 * usual_km, _FEWEST_ACROSS * usual_km)

    def place(self, lonlat: FloatArray) -> FloatArray:
        return floats(_SIDE / 2 + (lonlat - self._middle) * self._km_per_degree * self.per_km)


def _path(shape: shapely.Geometry, colour: str) -> str:
    rings = shapely.get_rings(shapely.get_parts(shape))
    outlines = (
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(ring).tolist()) + "Z" for ring in rings
    )
    return f'<path fill="{colour}" d="{"".join(outlines)}"/>'


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'


def _legend(title: str, has_unknown: bool, say: Language) -> list[str]:
    labels = [messages.UNDER.filled(high=_BOUNDS[0], unit="")]
    labels += [messages.OR_MORE.filled(low=f"{low:,}", unit="") for low in _BOUNDS]
    classes = list(zip(_COLOURS, labels, strict=True)) + [(_UNKNOWN_COLOUR, messages.NOT_ASSESSED)] * has_unknown
    marks = [_text(4, _LINE, title)]
    for number, (colour, label) in enumerate(classes, start=1):
        marks.append(f'<rect x="4" y="{number * _LINE + 5}" width="12" height="12" fill="{colour}"/>')
        marks.append(_text(20, (number + 1) * _LINE, say(label)))
    return marks


def _scale_bar(view: _View) -> list[str]:
    length_km = 10 ** np.floor(np.log10(_SIDE / 3 / view.per_km))
    bar = f'<rect x="6" y="{_SIDE - 10}" width="{length_km * view.per_km:.0f}" height="3" fill="#333"/>'
    return [bar, _text(6, _SIDE - _LINE, f"{length_km:g} km"), _text(_SIDE - 6, _LINE, "↑ N", "end")]


def sketch_map(areas: gpd.GeoDataFrame, column: str, title: str, numbered: int, say: Language) -> str:
    """Areas coloured by a count, with the first few ``numbered``. It is framed on those in which the count tells."""
    outlines = areas.geometry.to_crs(LONLAT)
    values = floats(areas[column])
    tells = values >= _BOUNDS[0]
    view = _View(gpd.GeoSeries(outlines[tells]) if tells.any() else outlines)
    shapes = shapely.simplify(shapely.transform(outlines.to_numpy(), view.place), 0.3)
    is_seen = shapely.intersects(shapely.envelope(shapes), shapely.box(0, 0, _SIDE, _SIDE))
    colours = np.where(np.isnan(values), _UNKNOWN_COLOUR, np.array(_COLOURS)[np.digitize(values, _BOUNDS)])

    marks = [_path(shape, colour) for shape, colour in zip(shapes[is_seen], colours[is_seen], strict=True)]
    for number, middle in enumerate(shapely.point_on_surface(shapes[:numbered]), start=1):
        if middle is not None and not middle.is_empty:
            marks.append(_text(middle.x, middle.y + 4, str(number), "middle"))
    marks += _legend(title, bool(np.isnan(values[is_seen]).any()), say) + _scale_bar(view)
    return f'<svg viewBox="0 0 {_SIDE} {_SIDE}" role="img" aria-label="{escape(title)}">{"".join(marks)}</svg>'
