"""What lies under the demo's district: a layer of loose sand, and boreholes through it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats
from geoquake.demo._land import HEIGHT_M, WIDTH_M, bent, bluff_x, river_x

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
    by_river = 11 * np.exp(-(((x - river_x(y)) / 380) ** 2))
    by_channel = 7 * np.exp(-(((x - 1750 - 190 * np.sin(y / 260)) / 80) ** 2))
    return floats(np.where(x < bluff_x(y), 0, 2.5 + np.maximum(by_river, by_channel)))


def sand() -> gpd.GeoDataFrame:
    """The thickness of loose sand at points 60 m apart."""
    x, y = (axis.ravel() for axis in np.meshgrid(*(np.arange(-240.0, end + 300, 60) for end in (WIDTH_M, HEIGHT_M))))
    return bent({"sand_m": _sand_m(x, y).round(1)}, shapely.points(x, y))


def boreholes(rng: np.random.Generator) -> pd.DataFrame:
    """A test at every metre: fill, then sand on clay in the lowland, and loam on old gravel on the terrace."""
    count, depths = 160, np.arange(1, 21)
    x, y = rng.uniform(0, (WIDTH_M, HEIGHT_M), (count, 2)).T
    places = bent({}, shapely.points(x, y)).geometry.to_crs("EPSG:6668")
    terrace = x < bluff_x(y)
    wet = ~terrace | (np.abs(y - 1250 - 110 * np.sin(x / 210)) < 70)
    hole, depth = np.repeat(np.arange(count), len(depths)), np.tile(depths, count)
    sandy = depth <= 1 + np.where(terrace, 2 * wet, _sand_m(x, y) * rng.uniform(0.7, 1.3, count))[hole]
    soil = np.select(
        [depth == 1, sandy, terrace[hole] & (depth > 7), ~wet[hole]], ["fill", "sand", "gravel", "loam"], "clay"
    )
    typical = np.select([soil == "gravel", soil == "sand"], [42, 9 + 0.6 * depth], 3)
    return pd.DataFrame(
        {
            "borehole_id": np.char.add("H", np.char.zfill((hole + 1).astype(str), 3)),
            "lon": places.x.to_numpy().round(6)[hole],
            "lat": places.y.to_numpy().round(6)[hole],
            "groundwater_depth_m": (np.where(wet, 1.5, 8) * rng.uniform(0.6, 1.4, count)).round(1)[hole],
            "depth_m": depth,
            "n_value": np.minimum(rng.poisson(typical), 50),
            "soil": soil,
            "alluvium": np.where(np.isin(soil, ["gravel", "loam"]), "no", "yes"),
        }
    )
