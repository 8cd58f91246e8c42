"""The demo's water supply: a pipe under every street, on the plan."""

import geopandas as gpd
import numpy as np
import shapely

from geoquake.demo._land import old_quarter, serial_ids
from geoquake.demo._town import ARTERIAL_FROM_M

# The streets from these widths have a primary main, and a pipe of 150 mm.
_PRIMARY_FROM_M = 20
_LARGER_PIPE_FROM_M = 6
# Pipes laid from these years are of ductile iron, and have joints that resist earthquakes.
_DUCTILE_FROM = 1972
_RESTRAINED_JOINTS_FROM = 2000


def pipes(streets: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """A pipe under each street, with mains under the arterials. The old quarters keep their old pipes."""
    count = len(streets)
    width_m = streets["width_m"].to_numpy()
    is_primary = width_m >= _PRIMARY_FROM_M
    is_main = width_m >= ARTERIAL_FROM_M

    x, y = shapely.get_coordinates(streets.centroid.to_numpy()).T
    is_old = rng.random(count) < 0.1 + 0.7 * old_quarter(x, y)
    early_year = rng.integers(1935, _DUCTILE_FROM, count)
    late_year = rng.integers(_DUCTILE_FROM, 2024, count)
    year = np.where(is_old, early_year, late_year)

    old_material = np.where(is_main, "CIP", rng.choice(["CIP", "VP", "ACP"], count, p=[0.5, 0.35, 0.15]))
    lane_diameter_mm = rng.choice([75, 100], count)
    columns = {
        "pipe_id": serial_ids("P", count, 4),
        "material": np.select([is_old, year >= _RESTRAINED_JOINTS_FROM], [old_material, "DIP(NS)"], "DIP(K)"),
        "diameter_mm": np.select(
            [is_primary, is_main, width_m >= _LARGER_PIPE_FROM_M], [700, 400, 150], lane_diameter_mm
        ),
        "year_laid": year,
        "role": np.select([is_primary, is_main], ["primary", "secondary"], "minor"),
    }
    return gpd.GeoDataFrame(columns, geometry=streets.geometry.to_numpy())


def sources() -> gpd.GeoDataFrame:
    """Where the mains enter the district."""
    inlets = {"North inlet": shapely.Point(990, 2160), "West inlet": shapely.Point(0, 540)}
    return gpd.GeoDataFrame({"name": list(inlets)}, geometry=list(inlets.values()))
