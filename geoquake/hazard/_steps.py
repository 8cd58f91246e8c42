"""The hazard steps as functions on GeoDataFrames."""

import geopandas as gpd
import pandas as pd

from geoquake._ledger import Ledger, or_loud
from geoquake.geo._grid import Grid, Places, in_japan
from geoquake.geo._projection import centres
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import earthquake_field, given_field, presented
from geoquake.hazard._given import Shaking, open_shaking
from geoquake.hazard._ground import Ground, Site, open_ground
from geoquake.io._layer import load, plane_for
from geoquake.io._schema import Schema


def shaking_at(
    features: gpd.GeoDataFrame,
    source: Earthquake | Shaking,
    ground: Ground | None = None,
    *,
    cell_m: float | None = 250,
    ledger: Ledger | None = None,
) -> pd.DataFrame:
    """Surface shaking at the centre of each feature, on the same index.

    As in a study, the distance to an earthquake is measured from the centre of the feature's cell. With
    ``cell_m=None`` it is measured from the feature itself.
    """
    ledger = or_loud(ledger)
    layer = load(features, Schema("features", ("point", "line", "polygon"), ()), ledger)
    plane = plane_for(layer)
    lon, lat = plane.lonlat(*centres(layer.on(plane)))
    if cell_m is None:
        places = Places.exact(lon, lat)
    else:
        places = Places.on_grid(lon, lat, Grid.for_plane(plane, cell_m, in_japan(lon, lat)))
    if isinstance(source, Shaking):
        field = given_field(source, open_shaking(source, ledger), places, ledger)
    else:
        ground = ground or Ground()
        field = earthquake_field(
            source, places, Site.sample(ground, open_ground(ground, ledger), lon, lat, ledger), ledger
        )
    return presented(field).set_axis(layer.frame.index)
