"""A map in a notebook on which an earthquake is placed by hand."""

import base64
import io
from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pyproj import Geod

from geoquake._arrays import ObjectArray
from geoquake.errors import GeoquakeError
from geoquake.geo._coordinates.projection import LONLAT, move, move_points
from geoquake.hazard._earthquake import Earthquake, Fault, source_outlines
from geoquake.present._maps import main_maps, paint_classes, view_of
from geoquake.present._styles import classes_of
from geoquake.present._summary import figure_text
from geoquake.present._titles import title_of

_MERCATOR, _EARTH = "EPSG:3857", Geod(ellps="WGS84")
_TOTALS = ("jma_intensity_max", "collapsed", "burned", "deaths", "blocked_km", "people_without_water")
_FAULT_WIDTH_KM = 15.0


class Explorer:
    """What `Study.explore` shows. ``earthquake`` and ``result`` are those on the map, and ``widget`` is the whole."""

    def __init__(self, run: Callable[[Earthquake], Any], quake: Earthquake, basemap: bool) -> None:
        try:
            import ipyleaflet as leaflet
            import ipywidgets as widgets
        except ImportError:
            raise GeoquakeError('explore() needs the extra: pip install ".[notebook]" in geoquake\'s folder.') from None
        self.earthquake, self.result, self._run = quake, run(quake), run
        self._drawn: dict[str, ObjectArray] = {}
        outline = source_outlines(quake)[0]
        middle = [float(outline[:, 1].mean()), float(outline[:, 0].mean())]
        ends = (
            outline[:2, 1::-1].tolist() if len(outline) > 1 else [[middle[0] + side, middle[1]] for side in (-0.1, 0.1)]
        )
        depth = outline[:, 2].mean() if quake.depth_km is None else quake.depth_km
        self._shape = widgets.ToggleButtons(options=["Epicentre", "Fault"], index=int(len(outline) > 1))
        self._magnitude = widgets.FloatSlider(quake.magnitude, min=3, max=10, step=0.1, description="Magnitude")
        self._depth = widgets.FloatSlider(depth, min=0, max=max(depth, 150), step=1, description="Depth (km)")
        self._magnitude.continuous_update = self._depth.continuous_update = False
        self._kind = widgets.Dropdown(
            options=["crustal", "interface", "intraslab"], value=quake.kind, description="Kind"
        )
        layers = self.result.layers
        choices = [(f"{name}: {title_of(column, layers[name])}", (name, column)) for name, column in main_maps(layers)]
        self._shown = widgets.Dropdown(options=choices, description="Show")
        self._epicentre = leaflet.Marker(
            location=middle if quake.lon is None else [quake.lat, quake.lon], title="Epicentre"
        )
        self._ends = [leaflet.Marker(location=end, title="End of the fault") for end in ends]
        self._trace = leaflet.Polyline(locations=ends, color="#a50021", fill=False)
        self._source, self._overlay, self._panel = leaflet.LayerGroup(), leaflet.ImageOverlay(), widgets.HTML()
        west, south, east, north = view_of(layers).to_crs(LONLAT).total_bounds
        span = max(east - west, 2 * (north - south), 0.002)
        self._map = leaflet.Map(
            center=[(south + north) / 2, (west + east) / 2],
            zoom=int(np.log2(1000 / span)),
            scroll_wheel_zoom=True,
            layout={"height": "520px", "flex": "1"},
        )
        if not basemap:
            self._map.layers = ()
        for part in (self._overlay, self._source, leaflet.ScaleControl(position="bottomleft")):
            self._map.add(part)
        self._map.on_interaction(self._clicked)
        for control in (self._magnitude, self._depth, self._kind, self._shape):
            control.observe(self._changed, "value")
        for marker in (self._epicentre, *self._ends):
            marker.observe(self._changed, "location")
        self._shown.observe(lambda change: self._draw(), "value")
        hint = widgets.HTML(
            "Click the map to place the epicentre, or drag the ends of the fault. Zoom out to find them."
        )
        self._panel.layout = widgets.Layout(width="270px", padding="0 0 0 12px")
        rows = (
            [self._shape, self._kind, self._shown],
            [self._magnitude, self._depth],
            [hint],
            [self._map, self._panel],
        )
        self.widget = widgets.VBox([widgets.HBox(row) for row in rows])
        self._draw()

    def _repr_mimebundle_(self, **keys: Any) -> Any:
        return self.widget._repr_mimebundle_(**keys)

    def _clicked(self, **event: Any) -> None:
        if event["type"] == "click" and self._shape.value == "Epicentre":
            self._epicentre.location = event["coordinates"]

    def _asked(self) -> Earthquake:
        keys = {"magnitude": self._magnitude.value, "kind": self._kind.value, "depth_km": self._depth.value}
        keys |= {"scale": self.earthquake.scale, "rupture": None}
        if self._shape.value == "Epicentre":
            lat, lon = self._epicentre.location
            return self.earthquake.replace(**keys, lon=(lon + 180) % 360 - 180, lat=lat, fault=())
        (lat, lon), (end_lat, end_lon) = (marker.location for marker in self._ends)
        strike, _, length_m = _EARTH.inv(lon, lat, end_lon, end_lat)
        before = self.earthquake.fault[0] if self.earthquake.fault else None
        dip, width = (before.dip_deg, before.width_km) if before else (90, _FAULT_WIDTH_KM)
        top = max(self._depth.value - width * np.sin(np.radians(dip)) / 2, 0)
        fault = Fault(
            lon=lon,
            lat=lat,
            strike_deg=strike,
            dip_deg=dip,
            length_km=length_m / 1000,
            width_km=width,
            top_depth_km=top,
        )
        lon, lat, _ = _EARTH.fwd(lon, lat, strike, length_m / 2)
        return self.earthquake.replace(**keys, lon=lon, lat=lat, fault=fault)

    def _changed(self, change: Any) -> None:
        self._panel.value = "Working…"
        try:
            self.result = self._run(quake := self._asked())
        except GeoquakeError as error:
            self._panel.value = f"<b>The map is of the earthquake before.</b> {escape(str(error))}"
            return
        self.earthquake = quake
        self._draw()

    def _draw(self) -> None:
        self._trace.locations = [marker.location for marker in self._ends]
        self._source.layers = [self._epicentre] if self._shape.value == "Epicentre" else [self._trace, *self._ends]
        name, column = self._shown.value
        frame = self.result.layers[name]
        if name == "shaking" or name not in self._drawn:
            self._drawn[name] = move(frame.geometry.to_numpy(), frame.crs, _MERCATOR)
        edges = frame.total_bounds.reshape(2, 2)
        x, y = (axis + np.array([-60, 60]) for axis in move_points(edges[:, 0], edges[:, 1], frame.crs, _MERCATOR))
        figure = Figure(figsize=tuple(10 * np.ptp([x, y], axis=1) / np.ptp([x, y], axis=1).max()))
        ax = figure.add_axes((0, 0, 1, 1), xlim=tuple(x), ylim=tuple(y))
        ax.set_axis_off()
        legend = paint_classes(ax, self._drawn[name], classes_of(name, frame, column))
        figure.savefig(picture := io.BytesIO(), format="png", dpi=160, transparent=True)
        lon, lat = move_points(x, y, _MERCATOR, LONLAT)
        self._overlay.bounds = np.column_stack([lat, lon]).tolist()
        self._overlay.opacity = 0.6 if name in ("shaking", "zones") else 1
        self._overlay.url = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
        totals = self.result.summary.query("kind == 'total' and name in @_TOTALS", local_dict={"_TOTALS": _TOTALS})
        lines = [f"<b>{escape(title_of(column, frame))}</b>"]
        lines += [f'<span style="color:{colour}">■</span> {escape(label)}' for label, colour in legend] + [""]
        lines += [f"{escape(row.text)}: <b>{figure_text(row.value, row.unit)}</b>" for row in totals.itertuples()]
        lines += ["", "Estimates for planning.", *map(escape, self.result.warnings[:2])]
        self._panel.value = f'<div style="line-height:1.4">{"<br>".join(lines)}</div>'
