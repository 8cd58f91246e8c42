"""The demo's streets, buildings and zones, on the plan."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import expand, ints
from geoquake.demo._land import HEIGHT_M, PARKS, RIVER, WIDTH_M, bluff_x, old_quarter, river_x

_BLOCK_X, _BLOCK_Y = 90.0, 45.0
# Width of the streets that are more than lanes, by their x or y.
_NORTH_SOUTH = {0: 16, 450: 6, 990: 22, 1530: 6, 2070: 8, 2700: 15}
_EAST_WEST = {270: 6, 540: 18, 1080: 8, 1530: 6, 1980: 20}
_OPEN_LAND = shapely.union_all([RIVER, *PARKS.values()])


def streets(rng: np.random.Generator) -> gpd.GeoDataFrame:
    """One row per side of a block. Some lanes are left out, which makes T-junctions and dead ends."""
    x, y = (
        axis.ravel() for axis in np.meshgrid(np.arange(0, WIDTH_M + 1, _BLOCK_X), np.arange(0, HEIGHT_M + 1, _BLOCK_Y))
    )
    east, north = x < WIDTH_M, y < HEIGHT_M
    start = np.vstack([np.column_stack([x, y])[east], np.column_stack([x, y])[north]])
    step = np.repeat([[_BLOCK_X, 0], [0, _BLOCK_Y]], [east.sum(), north.sum()], axis=0)
    lines = shapely.linestrings(np.stack([start, start + step], axis=1))
    planned = np.append(pd.Series(y[east]).map(_EAST_WEST), pd.Series(x[north]).map(_NORTH_SOUTH))
    old = rng.random(len(lines)) < old_quarter(*(start + step / 2).T)
    lane = np.where(
        old, rng.choice([2.7, 3.6, 4.0], len(lines), p=[0.12, 0.5, 0.38]), rng.choice([4.0, 5.0, 6.0], len(lines))
    )
    width = np.where(np.isnan(planned), lane, planned)
    bridge = shapely.intersects(lines, RIVER)
    left_out = np.isnan(planned) & (rng.random(len(lines)) < np.where(step[:, 0] > 0, 0.04, 0.25))
    keep = ~left_out & ((width >= 8) | ~shapely.intersects(lines, _OPEN_LAND))
    return gpd.GeoDataFrame({"width_m": width[keep], "bridge": bridge[keep]}, geometry=lines[keep])


def _lots(roads: gpd.GeoDataFrame, rng: np.random.Generator) -> tuple[Any, Any]:
    """Footprints on both sides of each east-west street, and the width of the street that each faces."""
    west, south, east, _ = roads.bounds.to_numpy().T
    faces = np.flatnonzero(east > west).repeat(2)
    side, width = np.tile([1, -1], len(faces) // 2), roads["width_m"].to_numpy()[faces]
    count = ints(np.where(width >= 12, 5, 7 + 3 * old_quarter(west[faces] + _BLOCK_X / 2, south[faces])))
    row, place = expand(count)
    frontage = (_BLOCK_X - 7) / count[row]
    left = west[faces][row] + 3.5 + place * frontage + rng.uniform(0.3, 1.1, len(row))
    right = west[faces][row] + 3.5 + (place + 1) * frontage - rng.uniform(0.3, 1.3, len(row))
    front = width[row] / 2 + rng.uniform(0.4, 2.2, len(row))
    back = np.minimum(front + rng.uniform(7, 14, len(row)), _BLOCK_Y / 2 - 0.6)
    shapes = shapely.box(left, south[faces][row] + side[row] * front, right, south[faces][row] + side[row] * back)
    paved = shapely.buffer(roads.geometry.to_numpy(), roads["width_m"].to_numpy() / 2 + 0.2, cap_style="flat")
    keep = (rng.random(len(row)) > 0.08) & shapely.within(shapes, shapely.box(0, 0, WIDTH_M, HEIGHT_M))
    keep[shapely.STRtree(shapes).query([*paved, _OPEN_LAND], predicate="intersects")[1]] = False
    return shapes[keep], width[row][keep]


def buildings(roads: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Like a real register, it lacks some years and structures."""
    shapes, facing = _lots(roads, rng)
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    count = len(shapes)
    old, arterial = rng.random(count) < 0.85 * old_quarter(x, y), facing >= 12
    solid = arterial | (~old & (rng.random(count) < np.where(x < bluff_x(y), 0.12, 0.22)))
    storeys = np.select(
        [arterial, solid, old],
        [rng.integers(4, 12, count), rng.integers(2, 6, count), rng.choice([1, 2], count, p=[0.15, 0.85])],
        rng.choice([2, 3], count, p=[0.8, 0.2]),
    )
    structure = np.where(solid, np.where(rng.random(count) < np.where(storeys > 3, 0.75, 0.3), "rc", "steel"), "wood")
    year = np.where(old & ~solid, rng.triangular(1925, 1962, 1985, count), rng.triangular(1962, 2002, 2024, count))
    columns = {
        "building_id": np.char.add("B", np.char.zfill(np.arange(1, count + 1).astype(str), 5)),
        "structure": pd.Series(structure).where(rng.random(count) > 0.05),
        "storeys": storeys,
        "height_m": np.round(storeys * 3 + rng.uniform(0.5, 2, count), 1),
        "year_built": pd.Series(np.floor(year)).where(rng.random(count) > 0.1).astype("Int64"),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes)


def zones(houses: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Quarters bounded by the larger streets, with a resident for every 42 m² of floor."""
    xs, ys = np.array([*_NORTH_SOUTH, WIDTH_M])[[0, 1, 2, 3, 4, 6]], np.array([0, 540, 1080, 1530, HEIGHT_M])
    column, row = (axis.ravel() for axis in np.meshgrid(np.arange(len(xs) - 1), np.arange(len(ys) - 1), indexing="ij"))
    shapes = shapely.box(xs[column], ys[row], xs[column + 1], ys[row + 1])
    zone, house = shapely.STRtree(houses.centroid.to_numpy()).query(shapes, predicate="contains")
    people = np.bincount(zone, (houses.area * houses["storeys"]).to_numpy()[house]) / 42
    towns = ("Takadai", "Sakaue", "Sakashita", "Motomachi", "Kawabata")
    columns = {
        "zone_id": [f"99{town + 1:02}{chome + 1:02}" for town, chome in zip(column, row, strict=True)],
        "name": [f"{towns[town]} {chome + 1}-chome" for town, chome in zip(column, row, strict=True)],
        "population": ints(people),
        "households": ints(people / 2),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes)


def highways() -> gpd.GeoDataFrame:
    """The arterials again, as the road office keeps them."""
    paths: list[Any] = [((x, 0), (x, HEIGHT_M), width) for x, width in _NORTH_SOUTH.items() if width >= 12]
    paths += [((0, y), (WIDTH_M, y), width) for y, width in _EAST_WEST.items() if width >= 12]
    width = np.array([width for *_, width in paths])
    lanes = np.where(width >= 18, 4, 2)
    columns = {"lanes": lanes, "roadway_width_m": 3.25 * lanes, "sidewalk_width_m": (width - 3.25 * lanes) / 2}
    columns |= {"capacity": 9000 * lanes, "traffic": 450 * width * lanes}
    return gpd.GeoDataFrame(columns, geometry=shapely.linestrings([path[:2] for path in paths]))


def bridges() -> gpd.GeoDataFrame:
    """Three over the river, and a footbridge."""
    y = np.array([540.0, 1080, 1980])
    columns = {
        "bridge_id": ["K1", "K2", "K3", "F1"],
        "year_built": [1964, 1958, 1996, 1972],
        "kind": ["road"] * 3 + ["footbridge"],
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points([*river_x(y), 990], [*y, 1280]))
