"""The hazard steps as functions on GeoDataFrames."""

from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.geo._coordinates.grid import Grid, Places, in_japan
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.hazard._bulletin import recordings_for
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

_FEATURES = Schema("features", ("point", "line", "polygon"), ())


class _Centres(NamedTuple):
    """The centre of each feature, with the features' index and the plane on which the centres were found."""

    labels: pd.Index
    plane: Plane
    lon: FloatArray
    lat: FloatArray


def _centres_of(features: gpd.GeoDataFrame, ledger: Ledger) -> _Centres:
    layer = load(features, _FEATURES, ledger)
    plane = plane_for(layer)
    x, y = centres(layer.on(plane))
    lon, lat = plane.lonlat(x, y)
    return _Centres(layer.frame.index, plane, lon, lat)


def open_for_step(
    source: Earthquake | Shaking,
    ground: Ground | None,
    liquefaction: Liquefaction | None,
    stations: Any,
    ledger: Ledger,
) -> tuple[SiteModel, Event]:
    """The maps that a step function is given, and its source with any recordings."""
    ground_maps = GroundMaps.open(parse_settings(Ground, ground, "ground"), ledger)
    liquefaction_maps = None
    if liquefaction is not None:
        liquefaction = parse_settings(Liquefaction, liquefaction, "liquefaction")
        liquefaction_maps = LiquefactionMaps.open(liquefaction, ground_maps, ledger)
    recordings = None
    if stations is not None:
        recordings = Recordings.open(parse_settings(Stations, stations, "stations"), ground_maps, ledger)
    if isinstance(source, Earthquake):
        recordings = recordings_for(source, recordings, ground_maps, ledger)
    # There are no boreholes here to make thresholds from, so this refuses a base map that has none of its own.
    site_model = SiteModel(ground_maps, liquefaction_maps).with_thresholds(None)
    return site_model, Event.open(source, recordings, ledger)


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
    """Shaking at the surface, and liquefaction if asked for, at the centre of each feature.

    Parameters
    ----------
    features
        Points, lines or polygons, in any CRS.
    source
        An `~geoquake.Earthquake`, or `~geoquake.Shaking` that is already known.
    ground
        The ground that amplifies an earthquake's motion. By default Vs30 is 250 m/s everywhere.
    liquefaction
        How to assess liquefaction. By default it is not assessed.
    stations
        Recordings that correct an earthquake's predicted motion: a path, a GeoDataFrame or `~geoquake.Stations`.
    cell_m
        The size of the cells, in m; 250 by default. As in a study, the distance to an earthquake is measured from the
        centre of each feature's cell. With None it is measured from the feature itself.
    ledger
        Collects the assumptions and warnings. Without one, warnings are raised through Python.

    Returns
    -------
    pandas.DataFrame
        On the index of ``features``: ``pga_gal``, ``pgv_cms``, ``jma_intensity``, ``jma_class``, ``mmi``, and a
        ``status`` that says why a row has none. An earthquake adds ``distance_km``, ``vs30`` and ``sigma_log10_pgv``.
        Liquefaction adds its degree, ``liquefaction``, and its probability, ``p_liquefaction``. If the magnitude is
        known, ``source_magnitude`` and ``source_intraslab`` hand it on to the damage curves.

    Examples
    --------
    >>> import geopandas as gpd
    >>> places = gpd.GeoDataFrame(geometry=gpd.points_from_xy([139.7], [35.7], crs="EPSG:6668"))
    >>> quake = Earthquake(magnitude=7, lon=139.8, lat=35.6, depth_km=20)
    >>> soft = shaking_at(places, quake, Ground(vs30=150))
    >>> firm = shaking_at(places, quake, Ground(vs30=600))
    >>> round(soft["pgv_cms"].item() / firm["pgv_cms"].item(), 1)
    3.3
    """
    ledger = ensure_ledger(ledger)
    index, plane, lon, lat = _centres_of(features, ledger)
    if cell_m is None:
        places = Places.exact(lon, lat)
    else:
        grid = Grid.for_plane(plane, cell_m, in_japan(lon, lat))
        places = Places.on_grid(lon, lat, grid)

    site_model, event = open_for_step(source, ground, liquefaction, stations, ledger)
    sites = site_model.at(places, ledger)
    field = sites.field(event, ledger)
    return presented(field, with_source=True).set_axis(index)


def values_at(
    features: gpd.GeoDataFrame, source: Any, name: str = "class", *, classes: bool = False, ledger: Ledger | None = None
) -> pd.Series:
    """The value of a map at the centre of each feature.

    Parameters
    ----------
    features
        Points, lines or polygons, in any CRS.
    source
        The map: the path of a raster, polygons or points; a GeoDataFrame; a dict of `~geoquake.Layer` keys; or a
        `~geoquake.Composite`.
    name
        The column or band to read, or one of geoquake's quantities, such as ``"vs30"`` or ``"landform"``. ``"class"``
        by default.
    classes
        Whether a ``name`` that geoquake does not know holds classes. False by default: it holds numbers, unless it is
        ``"class"`` or the map is a composite.
    ledger
        Collects the assumptions and warnings. Without one, warnings are raised through Python.

    Returns
    -------
    pandas.Series
        On the index of ``features``; null where the map has no value.

    Examples
    --------
    >>> import geopandas as gpd, shapely
    >>> ground = gpd.GeoDataFrame({"vs30": [180]}, geometry=[shapely.box(139.6, 35.6, 139.8, 35.8)], crs="EPSG:6668")
    >>> places = gpd.GeoDataFrame(geometry=gpd.points_from_xy([139.7, 139.9], [35.7, 35.7], crs="EPSG:6668"))
    >>> values_at(places, ground, "vs30").tolist()
    [180.0, nan]
    """
    ledger = ensure_ledger(ledger)
    index, _, lon, lat = _centres_of(features, ledger)
    is_composite = isinstance(source, Composite)
    holds_classes = classes or is_composite or name == "class"
    column = quantity_named(name, holds_classes)
    if not is_composite:
        source = parse_settings(MapLayer, source, name)
    values = read_class_map(source, column, name, ledger).at(lon, lat, ledger)
    return pd.Series(values, index, name=name)
