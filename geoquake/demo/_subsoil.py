"""What lies under the demo's district: a layer of loose sand, and boreholes through it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake.demo._land import (
    HEIGHT_M,
    MARGIN_M,
    VALLEY_HALF_WIDTH_M,
    WIDTH_M,
    bent,
    bluff_x,
    channel_x,
    river_x,
    serial_ids,
    valley_y,
)

_SAND_SPACING_M = 60
_BOREHOLES = 160
_BOREHOLE_DEPTH_M = 20
_LOAM_DEPTH_M = 7
_HIGHEST_N_VALUE = 50

# The class of ground for liquefaction, by landform and thickness of sand.
RULES = pd.DataFrame(
    [
        ("loam terrace", "", "terrace"),
        ("valley bottom", "", "valley"),
        ("former channel", "", "thick sand"),
        ("", ">=6", "thick sand"),
        ("", "<6", "thin sand"),
    ],
    columns=["landform", "sand_m", "class"],
)


def _sand_m(x: FloatArray, y: FloatArray) -> FloatArray:
    """The thickness of loose sand: none on the terrace, and most along the river and its former channel."""
    by_river = 11 * np.exp(-(((x - river_x(y)) / 380) ** 2))
    by_channel = 7 * np.exp(-(((x - channel_x(y)) / 80) ** 2))
    return floats(np.where(x < bluff_x(y), 0, 2.5 + np.maximum(by_river, by_channel)))


def sand() -> gpd.GeoDataFrame:
    """The thickness of loose sand at points 60 m apart."""
    first = float(_SAND_SPACING_M - MARGIN_M)
    columns = np.arange(first, WIDTH_M + MARGIN_M, _SAND_SPACING_M)
    rows = np.arange(first, HEIGHT_M + MARGIN_M, _SAND_SPACING_M)
    x = np.tile(columns, len(rows))
    y = np.repeat(rows, len(columns))
    return bent({"sand_m": _sand_m(x, y).round(1)}, shapely.points(x, y))


def boreholes(rng: np.random.Generator) -> pd.DataFrame:
    """A penetration test at every metre: fill, then sand on clay in the lowland, and loam on gravel on the terrace."""
    # For each borehole.
    x, y = rng.uniform(0, (WIDTH_M, HEIGHT_M), (_BOREHOLES, 2)).T
    places = bent({}, shapely.points(x, y)).geometry.to_crs("EPSG:6668")
    on_terrace = x < bluff_x(y)
    in_valley = np.abs(y - valley_y(x)) < VALLEY_HALF_WIDTH_M
    is_wet = ~on_terrace | in_valley
    terrace_sand_m = np.where(in_valley, 2, 0)
    lowland_sand_m = _sand_m(x, y) * rng.uniform(0.7, 1.3, _BOREHOLES)
    sand_m = np.where(on_terrace, terrace_sand_m, lowland_sand_m)
    groundwater_m = np.where(is_wet, 1.5, 8) * rng.uniform(0.6, 1.4, _BOREHOLES)

    # For each test. The first soil that fits is taken, so they go from the top down.
    hole = np.repeat(np.arange(_BOREHOLES), _BOREHOLE_DEPTH_M)
    depth_m = np.tile(np.arange(1, _BOREHOLE_DEPTH_M + 1), _BOREHOLES)
    fits = {
        "fill": depth_m == 1,
        "sand": depth_m <= 1 + sand_m[hole],
        "gravel": on_terrace[hole] & (depth_m > _LOAM_DEPTH_M),
        "loam": ~is_wet[hole],
    }
    soil = np.select(list(fits.values()), list(fits), "clay")
    typical_n_value = np.select([soil == "gravel", soil == "sand"], [42, 9 + 0.6 * depth_m], 3)
    return pd.DataFrame(
        {
            "borehole_id": serial_ids("H", _BOREHOLES, 3)[hole],
            "lon": places.x.to_numpy().round(6)[hole],
            "lat": places.y.to_numpy().round(6)[hole],
            "groundwater_depth_m": groundwater_m.round(1)[hole],
            "depth_m": depth_m,
            "n_value": np.minimum(rng.poisson(typical_n_value), _HIGHEST_N_VALUE),
            "soil": soil,
            "alluvium": np.where(np.isin(soil, ["gravel", "loam"]), "no", "yes"),
        }
    )
