"""A synthetic grid of 20,000 pipes against one of 200,000, with sources: python benchmarks/pipes.py"""

import time

import geopandas as gpd
import numpy as np
import shapely

import geoquake as gq

QUAKE = gq.Earthquake(magnitude=7.3, lon=139.74, lat=35.60, depth_km=49, kind="intraslab")


def seconds(side: int) -> float:
    """The best of three whole studies in memory, on a grid of that many nodes a side."""
    rng = np.random.default_rng(0)
    start = np.column_stack([axis.ravel() for axis in np.meshgrid(np.arange(side), np.arange(side))]) * 60.0
    lines = [
        *shapely.linestrings(np.stack([start, np.add(start, (60, 0))], 1)),
        *shapely.linestrings(np.stack([start, np.add(start, (0, 60))], 1)),
    ]
    columns = {
        "material": rng.choice(["DIP", "CIP", "VP"], len(lines)),
        "diameter_mm": rng.choice([75, 150, 400], len(lines)),
    }
    pipes = gpd.GeoDataFrame(columns, geometry=lines, crs="EPSG:6677")
    sources = gpd.GeoDataFrame(geometry=shapely.points(start[::2500]), crs="EPSG:6677")
    times = []
    for _ in range(3):
        begun = time.perf_counter()
        gq.Study(pipes=pipes, sources=sources, ground={"vs30": 200}).run(QUAKE)
        times.append(time.perf_counter() - begun)
    print(f"{len(pipes):,} pipes: {min(times):.2f} s")
    return min(times)


if __name__ == "__main__":
    small, large = seconds(100), seconds(316)
    print(f"ratio: {large / small:.1f} (target: at most 12)")
