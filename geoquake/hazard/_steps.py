"""The hazard steps as functions on GeoDataFrames."""

from typing import Any

import geopandas as gpd
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.geo._coordinates.grid import Grid, Places, in_japan
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import presented
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import Ground, GroundMaps
from geoquake.hazard._hazard import Event, SiteModel
from geoquake.hazard._liquefaction import Liquefaction, LiquefactionMaps
from geoquake.hazard._stations import Recordings, Stations
from geoquake.io._columns.quantities import quantity_named
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.layer import load, plane_for
from geoquake.io._maps.composite import Composite, read_class_map
from geoquake.io._maps.maps import MapLayer


def _positions(features: gpd.GeoDataFrame, ledger: Ledger) -> tuple[pd.Index, Plane, FloatArray, FloatArray]:
    layer = load(features, Schema("features", ("point", "line", "polygon"), ()), ledger)
    plane = plane_for(layer)
    return layer.frame.index, plane, *plane.lonlat(*centres(layer.on(plane)))


def shaking_at(
    features: gpd.GeoDataFrame,
    source: Earthquake | Shaking,
    ground: Ground | None = None,
    *,
    liquefaction: Liquefaction | None = None,
    stations: Any = None,
    cell_m: float | None = 250,
    ledger: Ledger | None = None,
) -> pd.DataFrame:
    """Surface shaking, and liquefaction if asked for, at the centre of each feature, on the same index.

    ``stations`` is a path, a GeoDataFrame or a `Stations` to condition an earthquake on. As in a study, the distance
    to an earthquake is measured from the centre of the feature's cell. With ``cell_m=None`` it is measured from the
    feature itself. The columns ``source_magnitude`` and ``source_intraslab`` are for the damage curves.
    """
    ledger = ensure_ledger(ledger)
    index, plane, lon, lat = _positions(features, ledger)
    if cell_m is None:
        places = Places.exact(lon, lat)
    else:
        places = Places.on_grid(lon, lat, Grid.for_plane(plane, cell_m, in_japan(lon, lat)))
    maps = GroundMaps.open(parse_settings(Ground, ground, "ground"), ledger)
    soil = (
        None
        if liquefaction is None
        else LiquefactionMaps.open(parse_settings(Liquefaction, liquefaction, "liquefaction"), maps, ledger)
    )
    recordings = (
        None if stations is None else Recordings.open(parse_settings(Stations, stations, "stations"), maps, ledger)
    )
    spots = SiteModel(maps, soil).with_thresholds(None).at(places, ledger)
    field = spots.field(Event.open(source, recordings, ledger), ledger)
    return presented(field, with_source=True).set_axis(index)


def values_at(
    features: gpd.GeoDataFrame, source: Any, name: str = "class", *, classes: bool = False, ledger: Ledger | None = None
) -> pd.Series:
    """A map's value at the centre of each feature, on the same index; null where it has none.

    ``source`` is any map, or a `Composite`. ``name`` is its column or band, or one of geoquake's quantities such as
    vs30 or landform. A name that geoquake does not know holds numbers, unless it is "class" or ``classes`` is set.
    """
    ledger, composite = ensure_ledger(ledger), isinstance(source, Composite)
    index, _, lon, lat = _positions(features, ledger)
    column = quantity_named(name, classes or composite or name == "class")
    found = read_class_map(source if composite else parse_settings(MapLayer, source, name), column, name, ledger)
    return pd.Series(found.at(lon, lat, ledger), index, name=name)
