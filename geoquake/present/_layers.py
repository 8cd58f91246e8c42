"""Which layers and columns of a result are mapped, as the subjects declare them."""

from collections.abc import Container, Iterable, Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.subjects._core.looks import Advance, Panel
from geoquake.subjects._core.outputs import LayerSpec
from geoquake.subjects._list import all_layers, all_quantities

Layers = Mapping[str, pd.DataFrame]

# Other layers repeat some columns of these, which are where a reader expects them.
_SEARCHED_FIRST = ("shaking", "buildings", "zones")


class LayerMap(NamedTuple):
    """A map of one column of a layer."""

    layer: str
    column: str
    panel: Panel


def spec_of(name: str) -> LayerSpec:
    """A layer's declaration. One that nobody declares, such as a user's own in a GeoPackage, has the defaults."""
    return all_layers().get(name) or LayerSpec(name)


def advance_of(name: str, column: str) -> Advance | None:
    """How to draw a column, if it is the time of a layer of outlines."""
    advance = spec_of(name).look.advance
    return advance if advance is not None and advance.time == column else None


def lacks_origins(name: str, layers: Container[str]) -> bool:
    """Whether a layer is of outlines that start from no known points, and so show no one event."""
    advance = spec_of(name).look.advance
    return advance is not None and advance.origins not in layers


def is_among(column: str, patterns: Iterable[str]) -> bool:
    """Whether a column has one of some names, in which ``*`` stands for any text."""
    return any(fnmatchcase(column, pattern) for pattern in patterns)


def has_values(frame: pd.DataFrame, column: str) -> bool:
    """Whether a layer has the column, and any row has a value in it."""
    return column in frame and bool(frame[column].notna().any())


def spatial_layers(layers: Layers) -> dict[str, gpd.GeoDataFrame]:
    """The layers that have geometry."""
    return {name: frame for name, frame in layers.items() if isinstance(frame, gpd.GeoDataFrame)}


def _usual_columns(spec: LayerSpec, frame: pd.DataFrame) -> list[str]:
    if spec.usual_column is None:
        return []
    return [column for column in map(str, frame.columns) if fnmatchcase(column, spec.usual_column)]


def usual_column(name: str, frame: pd.DataFrame) -> str:
    """The column that a layer shows unless asked for another. If it lacks the declared one, its status will do."""
    declared = _usual_columns(spec_of(name), frame)
    if declared:
        return declared[0]
    return "status" if "status" in frame else str(frame.columns[0])


def further_maps(name: str, frame: pd.DataFrame) -> list[LayerMap]:
    """The maps that quantities declare on a layer, as far as they have any value in it."""
    maps = []
    for quantity in all_quantities().values():
        for layer, panel in quantity.maps:
            if layer == name and has_values(frame, quantity.name):
                maps.append(LayerMap(name, quantity.name, panel))
    return maps


def main_maps(layers: Layers) -> list[LayerMap]:
    """The maps of the main results that have any value, in the order of their panels."""
    spatial = spatial_layers(layers)
    maps = []
    for name, spec in all_layers().items():
        if name not in spatial or lacks_origins(name, spatial):
            continue
        frame = spatial[name]
        for column in _usual_columns(spec, frame):
            # The last resort is shown even if it is all grey, since that says more than no map.
            if spec.look.panel == Panel.IF_ALONE or has_values(frame, column):
                maps.append(LayerMap(name, column, spec.look.panel))
        maps += further_maps(name, frame)
    maps.sort(key=lambda layer_map: layer_map.panel)
    main = [layer_map for layer_map in maps if layer_map.panel < Panel.IF_ALONE]
    return main or [layer_map for layer_map in maps if layer_map.panel == Panel.IF_ALONE]


def view_of(layers: Layers) -> gpd.GeoDataFrame:
    """The layer whose area every map of a result shows. It is the buildings if there are any."""
    spatial = spatial_layers(layers)
    framing = {name: spec.look.frames for name, spec in all_layers().items() if spec.look.frames is not None}
    return spatial[min(spatial, key=lambda name: framing.get(name, float("inf")))]


def _layer_with(column: str | None, spatial: Layers) -> str | None:
    """The layer that a column given by itself is taken to be of. Those with a main map come before the rest."""
    declared = sorted(all_layers().values(), key=lambda spec: spec.look.panel > Panel.IF_ROOM)
    names = [*_SEARCHED_FIRST, *(spec.name for spec in declared), *spatial]
    return next((name for name in names if name in spatial and column in spatial[name]), None)


def chosen_map(layers: Layers, layer: str | None, column: str | None) -> tuple[str, str]:
    """The layer and the column that the arguments of `Result.plot` stand for."""
    spatial = spatial_layers(layers)
    # A single name that is no layer's can be a column's.
    if column is None and layer not in spatial and _layer_with(layer, spatial):
        column = layer
        layer = None
    if layer is None:
        layer = _layer_with(column, spatial) or ("buildings" if "buildings" in spatial else "shaking")
    if layer not in spatial:
        cure = spec_of(layer).if_absent or suggestion(layer, spatial)
        raise InputError(f'This result has no layer "{layer}" to map. {cure}')
    column = column or usual_column(layer, spatial[layer])
    if column not in spatial[layer]:
        raise InputError(f'The layer {layer} has no column "{column}". {suggestion(column, spatial[layer].columns)}')
    return layer, column
