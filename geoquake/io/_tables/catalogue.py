"""A table of earthquakes, each with its yearly rate."""

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.io._columns.schema import Column, categories, numbers
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer

FAULT_COLUMNS = ("fault_lon", "fault_lat", "strike_deg", "dip_deg", "length_km", "width_km", "top_depth_km")
_COLUMNS = (
    Column("name", "event id"),
    numbers("rate_per_year", "rate annual_rate", 0, 1000),
    numbers("magnitude", "mw", 3, 10),
    numbers("lon", "longitude 経度", -180, 360),
    numbers("lat", "latitude 緯度", -90, 90),
    numbers("depth_km", "depth 深さ", 0, 800),
    categories("kind", "", dict.fromkeys(("crustal", "interface", "intraslab"), "")),
    categories("scale", "", {"moment": "mw", "jma": "mj"}),
    *(numbers(name, "", -360, 2000) for name in FAULT_COLUMNS),
)


def read_catalogue(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """A row for each earthquake. Each has a rate and a magnitude; its other columns may be null."""
    return read_columns_of(spec, "annual_risk.earthquakes", _COLUMNS, ledger, required=("rate_per_year", "magnitude"))
