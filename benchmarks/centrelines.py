"""Centrelines of a synthetic town, and of ten times its road area: python benchmarks/centrelines.py"""

import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from _timing import measure

WORK = "import sys, geoquake as gq; gq.inventory.street_links(sys.argv[1])"


def town(blocks: int) -> gpd.GeoDataFrame:
    """A polygon for each side of each 60 m block, turned by 20 degrees."""
    x, y = (axis.ravel() * 60.0 for axis in np.meshgrid(np.arange(blocks), np.arange(blocks)))
    half = np.random.default_rng(0).choice([1.5, 2, 3, 6], (2, blocks))[:, (np.array([y, x]) / 60).astype(int)]
    shapes = [
        *shapely.box(x, y - half[0, 0], x + 60, y + half[0, 0]),
        *shapely.box(x - half[1, 1], y, x + half[1, 1], y + 60),
    ]
    return gpd.GeoDataFrame(geometry=gpd.GeoSeries(shapes, crs="EPSG:6677").rotate(20, origin=(0, 0)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        costs, areas = [], []
        for blocks in (2, 25, 79):
            roads, path = town(blocks), Path(folder, f"{blocks}.parquet")
            roads.to_parquet(path)
            costs.append(measure("-c", WORK, path))
            areas.append(roads.area.sum())
            print(f"{roads.length.sum() / 2000:,.0f} km, {areas[-1] / 1e4:,.1f} ha: {costs[-1]}", file=sys.stderr)
    start, small, large = (cost.seconds for cost in costs)
    print(
        f"{areas[2] / areas[1]:.1f} times the area takes {(large - start) / (small - start):.1f} times as long, "
        f"start-up aside"
    )
