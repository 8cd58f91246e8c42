"""A map in a notebook on which an earthquake is placed by hand.

ipyleaflet has every position as (lat, lon), the other way round from the rest of geoquake.
"""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import geopandas as gpd
import numpy as np
from matplotlib.figure import Figure
from pyproj import Geod

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._notes.words import Sayable
from geoquake.errors import GeoquakeError
from geoquake.geo._coordinates.projection import LONLAT, move, move_points
from geoquake.hazard._earthquake import Earthquake, Fault, source_outlines
from geoquake.present._advance import close_up
from geoquake.present._html import png_address
from geoquake.present._language import Language
from geoquake.present._layers import advance_of, main_maps, view_of
from geoquake.present._marks import SYMBOLS, paint_marks
from geoquake.present._painting import paint_classes
from geoquake.present._styles import classes_of
from geoquake.present._summary import rows_of_kind
from geoquake.present._titles import Titles
from geoquake.subjects._core.looks import Mark
from geoquake.subjects._list import all_quantities

_MERCATOR = "EPSG:3857"
_EARTH = Geod(ellps="WGS84")
# The fault that is offered for an earthquake that has none: upright, and this far north and south of its epicentre.
_FAULT_WIDTH_KM = 15.0
_FAULT_DIP_DEG = 90
_HALF_FAULT_DEG = 0.1
_DEEPEST_KM = 150
# At zoom 0 the map is about this many degrees wide, and each step of zoom halves that.
_WIDEST_VIEW_DEG = 1000
_NARROWEST_VIEW_DEG = 0.002
_PICTURE_MARGIN_M = 60
_PICTURE_INCHES = 10
_MOST_WARNINGS = 2
_HINT = "Click the map to place the epicentre, or drag the ends of the fault. Zoom out to find them."


def _picture_edges(frame: gpd.GeoDataFrame) -> tuple[FloatArray, FloatArray]:
    """The least and greatest x, and those of y, of a layer's picture on the web map."""
    west, south, east, north = frame.total_bounds
    x, y = move_points(np.array([west, east]), np.array([south, north]), frame.crs, _MERCATOR)
    margin = np.array([-_PICTURE_MARGIN_M, _PICTURE_MARGIN_M])
    return x + margin, y + margin


def _view_around(frame: gpd.GeoDataFrame) -> tuple[list[float], int]:
    """The centre and the zoom at which the web map shows all of a layer."""
    west, south, east, north = frame.to_crs(LONLAT).total_bounds
    # The map is about twice as wide as it is high.
    width_deg = max(east - west, 2 * (north - south), _NARROWEST_VIEW_DEG)
    return [(south + north) / 2, (west + east) / 2], int(np.log2(_WIDEST_VIEW_DEG / width_deg))


class Explorer:
    """A map in a notebook on which an earthquake is placed by hand, with its result. `Study.explore` makes one.

    Parameters
    ----------
    run
        Gives the `Result` of an earthquake.
    quake
        The earthquake to start with.
    basemap
        Whether to show OpenStreetMap's map beneath, which the browser fetches.

    Attributes
    ----------
    earthquake : Earthquake
        The one that is on the map now.
    result : Result
        That of this earthquake.
    widget : ipywidgets.VBox
        The map with its controls, to lay out among other widgets.
    """

    def __init__(self, run: Callable[[Earthquake], Any], quake: Earthquake, basemap: bool) -> None:
        try:
            import ipyleaflet as leaflet
            import ipywidgets as widgets
        except ImportError:
            raise GeoquakeError('explore() needs the extra: pip install ".[notebook]" in geoquake\'s folder.') from None
        self._run = run
        self.earthquake = quake
        self.result = run(quake)
        # Each layer's shapes in the web map's projection.
        self._projected: dict[str, ObjectArray] = {}

        # Rows of lon, lat and depth: the corners of the first fault plane, or the hypocentre alone.
        outline = source_outlines(quake)[0]
        self._make_controls(widgets, outline)
        self._make_markers(leaflet, outline)
        self._make_map(leaflet, basemap)
        self._panel = widgets.HTML(layout=widgets.Layout(width="270px", padding="0 0 0 12px"))
        self._listen()
        rows = (
            [self._shape, self._kind, self._shown],
            [self._magnitude, self._depth],
            [widgets.HTML(_HINT)],
            [self._map, self._panel],
        )
        self.widget = widgets.VBox([widgets.HBox(row) for row in rows])
        self._draw()

    def _make_controls(self, widgets: Any, outline: FloatArray) -> None:
        quake = self.earthquake
        depth = outline[:, 2].mean() if quake.depth_km is None else quake.depth_km
        shape = "Fault" if len(outline) > 1 else "Epicentre"
        self._shape = widgets.ToggleButtons(options=["Epicentre", "Fault"], value=shape)
        # Every value is a run, so a slider gives one only when it is let go.
        self._magnitude = widgets.FloatSlider(
            quake.magnitude, min=3, max=10, step=0.1, description="Magnitude", continuous_update=False
        )
        self._depth = widgets.FloatSlider(
            depth, min=0, max=max(depth, _DEEPEST_KM), step=1, description="Depth (km)", continuous_update=False
        )
        kinds = ["crustal", "interface", "intraslab"]
        self._kind = widgets.Dropdown(options=kinds, value=quake.kind, description="Kind")

        choices = []
        for name, column, _ in main_maps(self.result.layers):
            title = Titles(name, self.result.layers[name]).of_map(column)
            choices.append((f"{name}: {title.en}", (name, column)))
        self._shown = widgets.Dropdown(options=choices, description="Show")

    def _make_markers(self, leaflet: Any, outline: FloatArray) -> None:
        quake = self.earthquake
        middle_lon = float(outline[:, 0].mean())
        middle_lat = float(outline[:, 1].mean())
        epicentre = [middle_lat, middle_lon] if quake.lon is None else [quake.lat, quake.lon]
        if len(outline) > 1:
            ends = [[lat, lon] for lon, lat, _ in outline[:2].tolist()]
        else:
            ends = [[middle_lat - _HALF_FAULT_DEG, middle_lon], [middle_lat + _HALF_FAULT_DEG, middle_lon]]
        self._epicentre = leaflet.Marker(location=epicentre, title="Epicentre")
        self._ends = [leaflet.Marker(location=end, title="End of the fault") for end in ends]
        self._trace = leaflet.Polyline(locations=ends, color="#a50021", fill=False)

    def _make_map(self, leaflet: Any, basemap: bool) -> None:
        area = close_up(self.result.layers, *self._shown.value)
        centre, zoom = _view_around(view_of(self.result.layers) if area is None else area)
        self._map = leaflet.Map(
            center=centre,
            zoom=zoom,
            scroll_wheel_zoom=True,
            layout={"height": "520px", "flex": "1"},
        )
        if not basemap:
            self._map.layers = ()
        self._overlay = leaflet.ImageOverlay()
        self._source = leaflet.LayerGroup()
        for part in (self._overlay, self._source, leaflet.ScaleControl(position="bottomleft")):
            self._map.add(part)

    def _listen(self) -> None:
        self._map.on_interaction(self._clicked)
        for control in (self._magnitude, self._depth, self._kind, self._shape):
            control.observe(self._changed, "value")
        for marker in (self._epicentre, *self._ends):
            marker.observe(self._changed, "location")
        self._shown.observe(self._show_another, "value")

    def _repr_mimebundle_(self, **keys: Any) -> Any:
        return self.widget._repr_mimebundle_(**keys)

    def _clicked(self, **event: Any) -> None:
        if event["type"] == "click" and self._shape.value == "Epicentre":
            self._epicentre.location = event["coordinates"]

    def _dragged_fault(self) -> dict[str, Any]:
        """The fault between the two markers, with its middle at the chosen depth; and the epicentre halfway along."""
        lat, lon = self._ends[0].location
        end_lat, end_lon = self._ends[1].location
        strike_deg, _, length_m = _EARTH.inv(lon, lat, end_lon, end_lat)
        planes = self.earthquake.fault
        dip_deg = planes[0].dip_deg if planes else _FAULT_DIP_DEG
        width_km = planes[0].width_km if planes else _FAULT_WIDTH_KM
        height_km = width_km * np.sin(np.radians(dip_deg))
        fault = Fault(
            lon=lon,
            lat=lat,
            strike_deg=strike_deg,
            dip_deg=dip_deg,
            length_km=length_m / 1000,
            width_km=width_km,
            top_depth_km=max(self._depth.value - height_km / 2, 0),
        )
        middle_lon, middle_lat, _ = _EARTH.fwd(lon, lat, strike_deg, length_m / 2)
        return {"lon": middle_lon, "lat": middle_lat, "fault": fault}

    def _placed_epicentre(self) -> dict[str, Any]:
        lat, lon = self._epicentre.location
        # The map repeats the world sideways, and its longitudes run on past 180.
        return {"lon": (lon + 180) % 360 - 180, "lat": lat, "fault": ()}

    def _asked_earthquake(self) -> Earthquake:
        place = self._placed_epicentre() if self._shape.value == "Epicentre" else self._dragged_fault()
        return self.earthquake.replace(
            magnitude=self._magnitude.value,
            kind=self._kind.value,
            depth_km=self._depth.value,
            scale=self.earthquake.scale,
            rupture=None,
            bulletin=None,
            **place,
        )

    def _changed(self, change: Any) -> None:
        self._panel.value = "Working…"
        try:
            quake = self._asked_earthquake()
            self.result = self._run(quake)
        except GeoquakeError as error:
            self._panel.value = f"<b>The map is of the earthquake before.</b> {escape(str(error))}"
            return
        self.earthquake = quake
        self._draw()

    def _show_another(self, change: Any) -> None:
        area = close_up(self.result.layers, *self._shown.value)
        if area is not None:
            self._map.center, self._map.zoom = _view_around(area)
        self._draw()

    def _draw(self) -> None:
        self._trace.locations = [marker.location for marker in self._ends]
        self._source.layers = [self._epicentre] if self._shape.value == "Epicentre" else [self._trace, *self._ends]
        name, column = self._shown.value
        if name not in self.result.layers:
            self._overlay.opacity = 0
            self._panel.value = f"This earthquake gives no {escape(name)}. Show another map."
            return
        legend, marks = self._draw_overlay(name, column)
        self._panel.value = self._panel_html(name, column, legend, marks)

    def _draw_overlay(self, name: str, column: str) -> tuple[list[tuple[Sayable, str]], list[Mark]]:
        """Lay the map of one column over the web map, and return its classes and its marks.

        It is one picture, since a browser cannot draw the shapes of a whole city.
        """
        frame = self.result.layers[name]
        # Only the cells of the shaking, and outlines by time, can differ from one earthquake to the next.
        if name == "shaking" or advance_of(name, column) or name not in self._projected:
            self._projected[name] = move(frame.geometry.to_numpy(), frame.crs, _MERCATOR)

        x, y = _picture_edges(frame)
        sides = np.ptp([x, y], axis=1)
        figure = Figure(figsize=tuple(_PICTURE_INCHES * sides / sides.max()))
        ax = figure.add_axes((0, 0, 1, 1), xlim=tuple(x), ylim=tuple(y))
        ax.set_axis_off()
        legend = paint_classes(ax, self._projected[name], classes_of(name, frame, column))
        marks = paint_marks(ax, self.result.layers, column, _MERCATOR)

        lon, lat = move_points(x, y, _MERCATOR, LONLAT)
        self._overlay.bounds = np.column_stack([lat, lon]).tolist()
        # These fill the picture, and would hide the map beneath.
        self._overlay.opacity = 0.6 if name in ("shaking", "zones") or advance_of(name, column) else 1
        self._overlay.url = png_address(figure, dpi=160, transparent=True)
        return legend, marks

    def _panel_html(self, name: str, column: str, legend: Sequence[tuple[Sayable, str]], marks: Sequence[Mark]) -> str:
        """What stands beside the map: its title and legend, the main totals, and the first warnings."""
        say = Language("en")
        title = Titles(name, self.result.layers[name]).of_map(column)
        names = [quantity.name for quantity in all_quantities().values() if quantity.in_explorer]
        totals = rows_of_kind(self.result.summary, "total")
        shown: Any = totals[totals["name"].isin(names)].itertuples()

        lines = [f"<b>{escape(say(title))}</b>"]
        lines += [f'<span style="color:{colour}">■</span> {escape(say(label))}' for label, colour in legend]
        lines += [f"{SYMBOLS[mark.shape].letter} {escape(say(mark.label))}" for mark in marks]
        lines.append("")
        lines += [f"{escape(total.text)}: <b>{say.figure(total.value, total.unit)}</b>" for total in shown]
        lines += ["", "Estimates for planning."]
        lines += map(escape, self.result.warnings[:_MOST_WARNINGS])
        return f'<div style="line-height:1.4">{"<br>".join(lines)}</div>'
