"""The demo's water supply: a pipe under every street, on the plan."""

import geopandas as gpd
import numpy as np
import shapely

from geoquake.demo._land import old_quarter


def pipes(streets: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Mains under the arterials. The old quarters keep their old pipes."""
    width, count = streets["width_m"].to_numpy(), len(streets)
    old = rng.random(count) < 0.1 + 0.7 * old_quarter(*shapely.get_coordinates(streets.centroid.to_numpy()).T)
    year = np.where(old, rng.integers(1935, 1972, count), rng.integers(1972, 2024, count))
    legacy = np.where(width >= 12, "CIP", rng.choice(["CIP", "VP", "ACP"], count, p=[0.5, 0.35, 0.15]))
    columns = {
        "pipe_id": np.char.add("P", np.char.zfill(np.arange(1, count + 1).astype(str), 4)),
        "material": np.select([old, year >= 2000], [legacy, "DIP(NS)"], "DIP(K)"),
        "diameter_mm": np.select([width >= 20, width >= 12, width >= 6], [700, 400, 150], rng.choice([75, 100], count)),
        "year_laid": year,
        "role": np.select([width >= 20, width >= 12], ["primary", "secondary"], "minor"),
    }
    return gpd.GeoDataFrame(columns, geometry=streets.geometry.to_numpy())


def sources() -> gpd.GeoDataFrame:
    """Where the mains enter the district."""
    return gpd.GeoDataFrame({"name": ["North inlet", "West inlet"]}, geometry=shapely.points([(990, 2160), (0, 540)]))
