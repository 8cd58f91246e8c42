"""QGIS styles for a result's GeoPackage, and a project that opens it."""

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoquake.errors import InputError
from geoquake.io._geopackage.result import storable
from geoquake.io._geopackage.users_work import STYLE_NAME, STYLES
from geoquake.present import _messages as messages
from geoquake.present._advance import close_up
from geoquake.present._language import Value
from geoquake.present._layers import (
    Layers,
    further_maps,
    lacks_origins,
    main_maps,
    spatial_layers,
    spec_of,
    usual_column,
    view_of,
)
from geoquake.present._styles import NOT_ASSESSED, Classes, classes_of
from geoquake.present._titles import Titles
from geoquake.subjects._core.looks import SAFE_TO_DANGEROUS
from geoquake.subjects._core.outputs import LayerSpec
from geoquake.subjects._list import all_layers

# QGIS drops this when it saves a project, which is then the user's own.
PROJECT_MARK = "<!-- Written by geoquake, and replaced at each run unless saved from QGIS. -->"
_VERSION = "3.22.0"
# Fixed, so that the same result gives the same styles.
_STYLE_TIME = pd.Timestamp("2000-01-01", tz="UTC")
_MARGIN_M = 50
_OUTLINES_OPACITY = 0.8


class _Shape(NamedTuple):
    """A kind of geometry, with the names that the parts of QGIS have for it."""

    dimension: int
    in_project: str
    in_source: str
    symbol: str
    symbol_layer: str


_POINT = _Shape(0, "Point", "Point", "marker", "SimpleMarker")
_LINE = _Shape(1, "Line", "LineString", "line", "SimpleLine")
_POLYGON = _Shape(2, "Polygon", "Polygon", "fill", "SimpleFill")
_SHAPES = (_POINT, _LINE, _POLYGON)


class _Drawable(NamedTuple):
    """A layer that has shapes, under the GeoPackage's names for its columns. The most frequent shape is first."""

    spec: LayerSpec
    frame: gpd.GeoDataFrame
    shapes: list[_Shape]
    titles: Titles


def _legal(value: object) -> str:
    """A value as text, without the control characters that XML cannot hold."""
    return "".join(letter for letter in str(value) if letter >= " ")


def _add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
    child = SubElement(parent, tag, {name: _legal(value) for name, value in attributes.items()})
    child.text = None if text is None else _legal(text)
    return child


def _with_stored_names(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    given = frame.columns.drop("geometry")
    # Any index is stored after the columns.
    stored = storable(frame[:0]).columns.drop("geometry")[: len(given)]
    return frame.rename(columns=dict(zip(given, stored, strict=True)))


def _drawable_layers(layers: Layers) -> dict[str, _Drawable]:
    drawable = {}
    for name, frame in spatial_layers(layers).items():
        # A missing geometry has the dimension -1, and goes to the first bin, which is dropped.
        dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
        counts = np.bincount(dimensions + 1, minlength=len(_SHAPES) + 1)[1:]
        shapes = [_SHAPES[dimension] for dimension in np.argsort(-counts) if counts[dimension]]
        if shapes:
            stored = _with_stored_names(frame)
            drawable[name] = _Drawable(spec_of(name), stored, shapes, Titles(name, stored))
    return drawable


def _symbol_options(spec: LayerSpec, shape: _Shape, colour: str) -> dict[str, object]:
    # A house is too small for an outline of another colour.
    edge = colour if spec.name == "buildings" else "#555555"
    if shape == _POINT:
        mark = spec.look.mark
        dot = {"name": "circle", "color": colour, "outline_color": edge, "size": spec.look.point_mm}
        if mark is None or mark.where is not None:
            return dot
        return dot | {"name": mark.shape, "outline_color": mark.colour, "outline_width": 0.4}
    if shape == _LINE:
        return {"line_color": colour, "line_width": spec.look.line_mm, "capstyle": "round"}
    outline = "no" if spec.name == "shaking" else "solid"
    return {"color": colour, "outline_color": edge, "outline_width": 0.1, "outline_style": outline}


def _add_symbol(symbols: Element, number: int, spec: LayerSpec, shape: _Shape, colour: str) -> None:
    # The shaking covers everything, so a base map must show through it.
    opacity = 0.6 if spec.name == "shaking" else 1
    symbol = _add(symbols, "symbol", type=shape.symbol, alpha=opacity, name=number)
    symbol_layer = _add(symbol, "layer", **{"class": shape.symbol_layer, "enabled": 1, "pass": number})
    options = _add(symbol_layer, "Option", type="Map")
    for key, value in _symbol_options(spec, shape, colour).items():
        _add(options, "Option", type="QString", value=value, name=key)


def _rules(layer: _Drawable, column: str) -> list[tuple[str, str, str]]:
    """The label, colour and condition of each class, and last of the rows that are in none."""
    name = layer.spec.name
    try:
        classes = classes_of(name, layer.frame, column)
    except InputError:
        # It has too many different texts to tell apart, so all rows look alike.
        classes = Classes(np.empty(0, dtype=np.int64), [Value(name)], [SAFE_TO_DANGEROUS[0]], ["TRUE"])
    labels = [label.say("en") for label in classes.labels]
    in_any_class = " OR ".join(f"({condition})" for condition in classes.filters) or "FALSE"
    otherwise = (messages.NOT_ASSESSED.en, NOT_ASSESSED, f"NOT coalesce({in_any_class}, FALSE)")
    return [*zip(labels, classes.colours, classes.filters, strict=True), otherwise]


def _add_style(parent: Element, layer: _Drawable, column: str, shape: _Shape) -> None:
    """The rules that colour one column of a layer, and the names under which its table shows all columns."""
    renderer = _add(parent, "renderer-v2", type="RuleRenderer", symbollevels=0)
    rules = _add(renderer, "rules", key="root")
    symbols = _add(renderer, "symbols")
    for number, (label, colour, condition) in enumerate(_rules(layer, column)):
        _add(rules, "rule", key=f"rule-{number}", symbol=number, label=label, filter=condition)
        _add_symbol(symbols, number, layer.spec, shape, colour)
    if layer.spec.look.advance is not None:
        # Of the layer as a whole. That of each symbol would let the later outlines show through the earlier.
        _add(parent, "layerOpacity", _OUTLINES_OPACITY)

    aliases = _add(parent, "aliases")
    for field in layer.frame.columns.drop("geometry", errors="ignore"):
        alias = layer.titles.alias(field)
        if alias != field:
            _add(aliases, "alias", field=field, name=alias)


def _style_row(layer: _Drawable, is_default: bool) -> dict[str, Any]:
    column = usual_column(layer.spec.name, layer.frame)
    shape = layer.shapes[0]
    # A layer's opacity counts as rendering.
    categories = "Symbology|Fields" if layer.spec.look.advance is None else "Symbology|Fields|Rendering"
    qml = Element("qgis", version=_VERSION, styleCategories=categories)
    _add_style(qml, layer, column, shape)
    _add(qml, "layerGeometryType", shape.dimension)
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": layer.spec.name,
        "f_geometry_column": "geom",
        "styleName": STYLE_NAME,
        "styleQML": tostring(qml, "unicode"),
        "styleSLD": "",
        "useAsDefault": is_default,
        "description": layer.titles.of_map(column).en,
        "owner": "",
        "ui": "",
        "update_time": _STYLE_TIME,
    }


def style_table(layers: Layers) -> pd.DataFrame:
    """The rows of ``layer_styles``: geoquake's, then any that the user saved. A default of the user's stays one."""
    users_styles = layers.get(STYLES)
    have_default = set()
    if users_styles is not None:
        is_default = users_styles["useAsDefault"].fillna(False).astype(bool)
        have_default = set(users_styles.loc[is_default, "f_table_name"])
    rows = [_style_row(layer, name not in have_default) for name, layer in _drawable_layers(layers).items()]
    return pd.concat([pd.DataFrame(rows), users_styles], ignore_index=True)


def _add_crs(parent: Element, tag: str, crs: CRS | None) -> None:
    assert crs is not None
    system = _add(_add(parent, tag), "spatialrefsys")
    authority = crs.to_authority(min_confidence=90) or ()
    _add(system, "wkt", crs.to_wkt())
    _add(system, "authid", ":".join(authority))


def _add_canvas(project: Element, view: gpd.GeoDataFrame, crs: CRS) -> None:
    """The area that the project opens on."""
    area = gpd.GeoSeries([shapely.box(*view.total_bounds)], crs=view.crs)
    bounds = area.to_crs(crs).buffer(_MARGIN_M).total_bounds
    canvas = _add(project, "mapcanvas", name="theMapCanvas")
    extent = _add(canvas, "extent")
    for edge, value in zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True):
        _add(extent, edge, value)
    _add_crs(canvas, "destinationsrs", crs)


class _LayerList(NamedTuple):
    """A project lists its layers twice: in the tree that the user sees, and with their sources and styles."""

    tree: Element
    definitions: Element
    file_name: str

    def add(self, layer: _Drawable, column: str, shape: _Shape, is_on: bool) -> None:
        """Add the map of one column, beneath those so far. QGIS needs a layer for each kind of shape."""
        name = layer.spec.name
        key = f"geoquake_{name}_{column}_{shape.dimension}"
        label = f"{name}: {layer.titles.of_map(column).en}"
        source = f"./{self.file_name}|layername={name}"
        if len(layer.shapes) > 1:
            source += f"|geometrytype={shape.in_source}"

        checked = "Qt::Checked" if is_on else "Qt::Unchecked"
        _add(
            self.tree,
            "layer-tree-layer",
            id=key,
            source=source,
            providerKey="ogr",
            checked=checked,
            expanded=0,
            name=label,
        )
        definition = _add(self.definitions, "maplayer", type="vector", geometry=shape.in_project)
        for tag, text in {"id": key, "datasource": source, "layername": label, "provider": "ogr"}.items():
            _add(definition, tag, text)
        _add_crs(definition, "srs", layer.frame.crs)
        _add_style(definition, layer, column, shape)


def _list_layers(listed: _LayerList, drawable: dict[str, _Drawable]) -> None:
    """Add every declared layer, from the top: its usual column, and then its further maps, switched off."""
    declared = [drawable[name] for name in all_layers() if name in drawable]
    for layer in sorted(declared, key=lambda layer: -layer.spec.look.level):
        visible = layer.spec.look.visible
        is_on = visible == "always" or (visible == "without_buildings" and "buildings" not in drawable)
        is_on = is_on and not lacks_origins(layer.spec.name, drawable)
        usual = usual_column(layer.spec.name, layer.frame)
        further = [layer_map.column for layer_map in further_maps(layer.spec.name, layer.frame)]
        for column in dict.fromkeys([usual, *further]):
            for shape in layer.shapes:
                listed.add(layer, column, shape, is_on and column == usual)


def _first_view(layers: Layers) -> gpd.GeoDataFrame:
    """What the project opens on: the area of the first main map."""
    maps = main_maps(layers)
    area = close_up(layers, maps[0].layer, maps[0].column) if maps else None
    return view_of(layers) if area is None else area


def project_text(layers: Layers, file_name: str, title: str | None) -> str | None:
    """A project for the GeoPackage of that name in its own folder; None if it has nothing to draw."""
    drawable = _drawable_layers(layers)
    if not drawable:
        return None
    view = _first_view({name: layer.frame for name, layer in drawable.items()})
    assert view.crs is not None
    # Degrees drawn as they are would squash the map.
    crs = CRS("EPSG:3857") if view.crs.is_geographic else view.crs

    project = Element("qgis", version=_VERSION, projectname=_legal(title or file_name))
    _add(project, "title", title or file_name)
    _add_crs(project, "projectCrs", crs)
    tree = _add(project, "layer-tree-group")
    definitions = _add(project, "projectlayers")
    _add_canvas(project, view, crs)
    _list_layers(_LayerList(tree, definitions, file_name), drawable)

    settings = _add(project, "properties")
    _add(_add(settings, "Paths"), "Absolute", "false", type="bool")
    _add(_add(settings, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{PROJECT_MARK}\n{tostring(project, "unicode")}\n'
