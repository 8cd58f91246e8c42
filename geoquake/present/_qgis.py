"""QGIS styles for a result's GeoPackage, and a project that opens it."""

from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoquake.errors import InputError
from geoquake.io._geopackage.result import storable
from geoquake.io._geopackage.users_work import STYLE_NAME, STYLES
from geoquake.present._styles import NOT_ASSESSED, Classes, classes_of, usual_column
from geoquake.present._titles import alias_of, title_of

Layers = Mapping[str, pd.DataFrame]
# QGIS drops this when it saves a project, which is then the user's own.
PROJECT_MARK = "<!-- Written by geoquake, and replaced at each run unless saved from QGIS. -->"
_VERSION = "3.22.0"
_SHAPES = ("Point", "Line", "Polygon")
# From the top: each layer, the columns to show besides its usual one, and whether it starts out visible.
_ORDER = (
    ("reports", (), True),
    ("sites", (), True),
    ("bridges", (), True),
    ("programme", (), True),
    ("crossings", (), False),
    ("stations", (), False),
    ("boreholes", (), False),
    ("water_nodes", (), False),
    ("portfolio", (), True),
    ("highways", (), True),
    ("streets", (), True),
    ("pipes", (), False),
    ("buildings", ("p_burn",), True),
    ("clusters", (), False),
    ("units", ("deaths",), False),
    ("zones", ("deaths", "evacuation_difficulty"), False),
    ("shaking", ("liquefaction",), False),
)


def _add(parent: Element, tag: str, text: Any = None, **attributes: Any) -> Element:
    child = SubElement(parent, tag, {name: _legal(value) for name, value in attributes.items()})
    child.text = None if text is None else _legal(text)
    return child


def _legal(value: Any) -> str:
    return "".join(letter for letter in str(value) if letter >= " ")


def _symbol(symbols: Element, number: int, dimension: int, colour: str, name: str) -> None:
    kind, drawing = (("marker", "SimpleMarker"), ("line", "SimpleLine"), ("fill", "SimpleFill"))[dimension]
    # A house is too small for an outline of another colour.
    edge = colour if name == "buildings" else "#555555"
    keys = (
        {
            "name": "circle",
            "color": colour,
            "outline_color": edge,
            "size": 1.6 if name in ("crossings", "water_nodes") else 2.8,
        },
        {"line_color": colour, "line_width": 0.9 if name in ("highways", "programme") else 0.5, "capstyle": "round"},
        {
            "color": colour,
            "outline_color": edge,
            "outline_width": 0.1,
            "outline_style": "no" if name == "shaking" else "solid",
        },
    )[dimension]
    symbol = _add(symbols, "symbol", type=kind, alpha=0.6 if name == "shaking" else 1)
    symbol.set("name", str(number))
    options = _add(_add(symbol, "layer", **{"class": drawing, "enabled": 1, "pass": number}), "Option", type="Map")
    for key, value in keys.items():
        _add(options, "Option", type="QString", value=value).set("name", key)


def _style(parent: Element, name: str, frame: pd.DataFrame, column: str, dimension: int) -> None:
    """A rule for each class. A row takes the first special class that fits it, and else its graded one."""
    try:
        classes = classes_of(name, frame, column)
    except InputError:
        classes = Classes(np.empty(0, dtype=np.int64), [name], ["#4575b4"], ["TRUE"])
    renderer = _add(parent, "renderer-v2", type="RuleRenderer", symbollevels=0)
    rules, symbols = _add(renderer, "rules", key="root"), _add(renderer, "symbols")
    otherwise = f"NOT coalesce({' OR '.join(f'({test})' for test in classes.filters) or 'FALSE'}, FALSE)"
    every = [
        *zip(classes.labels, classes.colours, classes.filters, strict=True),
        ("not assessed", NOT_ASSESSED, otherwise),
    ]
    for number, (label, colour, condition) in enumerate(every):
        _add(rules, "rule", key=f"rule-{number}", symbol=number, label=label, filter=condition)
        _symbol(symbols, number, dimension, colour, name)
    aliases = _add(parent, "aliases")
    for field in frame.columns.drop("geometry", errors="ignore"):
        if (alias := alias_of(field, frame)) != field:
            _add(aliases, "alias", field=field).set("name", _legal(alias))


def _spatial(layers: Layers) -> Iterator[tuple[str, gpd.GeoDataFrame, list[int]]]:
    """Each layer that can be drawn, with its dimensions from the most frequent."""
    for name, frame in layers.items():
        if isinstance(frame, gpd.GeoDataFrame):
            counts = np.bincount(shapely.get_dimensions(frame.geometry.to_numpy()) + 1, minlength=4)[1:]
            if counts.any():
                stored = storable(frame[:0]).columns.drop("geometry")[: len(frame.columns) - 1]
                named = frame.rename(columns=dict(zip(frame.columns.drop("geometry"), stored, strict=True)))
                yield name, named, [int(at) for at in np.argsort(-counts) if counts[at]]


def style_table(layers: Layers) -> pd.DataFrame:
    """The rows of ``layer_styles``. A default that the user saved there stays the default."""
    own, rows = layers.get(STYLES), []
    taken = set() if own is None else set(own.loc[own["useAsDefault"].fillna(False).astype(bool), "f_table_name"])
    for name, frame, dimensions in _spatial(layers):
        qml = Element("qgis", version=_VERSION, styleCategories="Symbology|Fields")
        _style(qml, name, frame, column := usual_column(name, frame), dimensions[0])
        _add(qml, "layerGeometryType", dimensions[0])
        rows.append(
            {
                "f_table_catalog": "",
                "f_table_schema": "",
                "f_table_name": name,
                "f_geometry_column": "geom",
                "styleName": STYLE_NAME,
                "styleQML": tostring(qml, "unicode"),
                "styleSLD": "",
                "useAsDefault": name not in taken,
                "description": title_of(column, frame),
                "owner": "",
                "ui": "",
                "update_time": pd.Timestamp("2000-01-01", tz="UTC"),
            }
        )
    return pd.concat([pd.DataFrame(rows), own], ignore_index=True)


def _crs(parent: Element, tag: str, crs: CRS) -> None:
    system = _add(_add(parent, tag), "spatialrefsys")
    _add(system, "wkt", crs.to_wkt())
    _add(system, "authid", ":".join(crs.to_authority(min_confidence=90) or ()))


def project_text(layers: Layers, file_name: str, title: str | None) -> str | None:
    """A project for the GeoPackage of that name in its own folder; None if it has nothing to draw."""
    if not (found := {name: rest for name, *rest in _spatial(layers)}):
        return None
    root = Element("qgis", version=_VERSION, projectname=_legal(title or file_name))
    view = next(found[name][0] for name in ("buildings", "zones", "streets", *found) if name in found)
    # Degrees drawn as they are would squash the map.
    shown = CRS("EPSG:3857") if view.crs.is_geographic else view.crs
    _add(root, "title", title or file_name)
    _crs(root, "projectCrs", shown)
    tree, listed, canvas = _add(root, "layer-tree-group"), _add(root, "projectlayers"), _add(root, "mapcanvas")
    canvas.set("name", "theMapCanvas")
    box = gpd.GeoSeries([shapely.box(*view.total_bounds)], crs=view.crs).to_crs(shown).buffer(50).total_bounds
    extent = _add(canvas, "extent")
    for edge, value in zip(("xmin", "ymin", "xmax", "ymax"), box, strict=True):
        _add(extent, edge, value)
    _crs(canvas, "destinationsrs", shown)
    for name, more, visible in (entry for entry in _ORDER if entry[0] in found):
        frame, dimensions = found[name]
        visible |= name in ("units", "pipes", "shaking") and "buildings" not in found
        columns = [usual_column(name, frame), *(one for one in more if one in frame and frame[one].notna().any())]
        for column, dimension in ((column, dimension) for column in columns for dimension in dimensions):
            only = f"|geometrytype={('Point', 'LineString', 'Polygon')[dimension]}" * (len(dimensions) > 1)
            key, source = f"geoquake_{name}_{column}_{dimension}", f"./{file_name}|layername={name}{only}"
            label = f"{name}: {title_of(column, frame)}"
            checked = "Qt::Checked" if visible and column == columns[0] else "Qt::Unchecked"
            node = _add(tree, "layer-tree-layer", id=key, source=source, providerKey="ogr", checked=checked, expanded=0)
            node.set("name", _legal(label))
            layer = _add(listed, "maplayer", type="vector", geometry=_SHAPES[dimension])
            for tag, text in (("id", key), ("datasource", source), ("layername", label), ("provider", "ogr")):
                _add(layer, tag, text)
            _crs(layer, "srs", frame.crs)
            _style(layer, name, frame, column, dimension)
    settings = _add(root, "properties")
    _add(_add(settings, "Paths"), "Absolute", "false", type="bool")
    _add(_add(settings, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{PROJECT_MARK}\n{tostring(root, "unicode")}\n'
