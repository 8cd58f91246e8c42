"""The demo's streets, buildings and zones, on the plan."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, expand, floats, ints, objects
from geoquake.demo._land import HEIGHT_M, PARKS, RIVER, WIDTH_M, bluff_x, old_quarter, river_x, serial_ids

_BLOCK_WIDTH_M = 90.0
_BLOCK_HEIGHT_M = 45.0
# The width in metres of the streets that are more than lanes, by their x or y.
_NORTH_SOUTH = {0: 16, 450: 6, 990: 22, 1530: 6, 2070: 8, 2700: 15}
_EAST_WEST = {270: 6, 540: 18, 1080: 8, 1530: 6, 1980: 20}
# From these widths, a street is an arterial, has four lanes, and goes on across the river and the parks.
ARTERIAL_FROM_M = 12
_FOUR_LANES_FROM_M = 18
_THROUGH_STREET_FROM_M = 8
_TRAFFIC_LANE_M = 3.25
_OPEN_LAND = shapely.union_all([RIVER, *PARKS.values()])

# No lot begins within this distance of a crossing.
_CORNER_M = 3.5
_SHARE_OF_LOTS_VACANT = 0.08
_STOREY_M = 3

# The streets that bound the zones, and the name of the town between each two that run north and south.
_ZONE_EDGES_X = np.array([0, 450, 990, 1530, 2070, WIDTH_M])
_ZONE_EDGES_Y = np.array([0, 540, 1080, 1530, HEIGHT_M])
_TOWNS = ("Takadai", "Sakaue", "Sakashita", "Motomachi", "Kawabata")
_FLOOR_M2_PER_RESIDENT = 42
_RESIDENTS_PER_HOUSEHOLD = 2


def _block_sides() -> tuple[FloatArray, FloatArray, FloatArray]:
    """Where each side of a block starts, the step to its end, and its width if it is more than a lane, or else NaN."""
    grid_x, grid_y = np.meshgrid(np.arange(0, WIDTH_M + 1, _BLOCK_WIDTH_M), np.arange(0, HEIGHT_M + 1, _BLOCK_HEIGHT_M))
    crossings = np.column_stack([grid_x.ravel(), grid_y.ravel()])
    eastwards = crossings[crossings[:, 0] < WIDTH_M]
    northwards = crossings[crossings[:, 1] < HEIGHT_M]
    start = np.vstack([eastwards, northwards])
    step = np.repeat([[_BLOCK_WIDTH_M, 0], [0, _BLOCK_HEIGHT_M]], [len(eastwards), len(northwards)], axis=0)
    east_west_m = pd.Series(eastwards[:, 1]).map(_EAST_WEST)
    north_south_m = pd.Series(northwards[:, 0]).map(_NORTH_SOUTH)
    return floats(start), floats(step), floats(np.append(east_west_m, north_south_m))


def streets(rng: np.random.Generator) -> gpd.GeoDataFrame:
    """One row per side of a block. Some lanes are left out, which makes T-junctions and dead ends."""
    start, step, planned_width_m = _block_sides()
    count = len(start)
    lines = objects(shapely.linestrings(np.stack([start, start + step], axis=1)))
    is_lane = np.isnan(planned_width_m)

    middle_x, middle_y = (start + step / 2).T
    is_old = rng.random(count) < old_quarter(middle_x, middle_y)
    old_lane_m = rng.choice([2.7, 3.6, 4.0], count, p=[0.12, 0.5, 0.38])
    new_lane_m = rng.choice([4.0, 5.0, 6.0], count)
    lane_m = np.where(is_old, old_lane_m, new_lane_m)
    width_m = np.where(is_lane, lane_m, planned_width_m)

    # Houses face the lanes that run east and west, so few of those are left out.
    p_left_out = np.where(step[:, 0] > 0, 0.04, 0.25)
    is_left_out = is_lane & (rng.random(count) < p_left_out)
    is_stopped = (width_m < _THROUGH_STREET_FROM_M) & shapely.intersects(lines, _OPEN_LAND)
    keep = ~is_left_out & ~is_stopped
    is_bridge = shapely.intersects(lines, RIVER)
    return gpd.GeoDataFrame({"width_m": width_m[keep], "bridge": is_bridge[keep]}, geometry=lines[keep])


def _on_building_land(shapes: ObjectArray, roads: gpd.GeoDataFrame) -> BoolArray:
    """Whether each shape is within the town, and clear of its streets, its river and its parks."""
    paved = shapely.buffer(roads.geometry.to_numpy(), roads["width_m"].to_numpy() / 2 + 0.2, cap_style="flat")
    _, in_the_way = shapely.STRtree(shapes).query([*paved, _OPEN_LAND], predicate="intersects")
    is_clear = shapely.within(shapes, shapely.box(0, 0, WIDTH_M, HEIGHT_M))
    is_clear[in_the_way] = False
    return is_clear


def _footprints(roads: gpd.GeoDataFrame, rng: np.random.Generator) -> tuple[ObjectArray, FloatArray]:
    """Footprints on both sides of each east-west street, and the width of the street that each faces."""
    # 1. Each such street has a row of lots to its north (side 1) and one to its south (side -1).
    west, south, east, _ = roads.bounds.to_numpy().T
    street = np.flatnonzero(east > west).repeat(2)
    side = np.tile([1, -1], len(street) // 2)
    width_m = roads["width_m"].to_numpy()[street]

    # 2. A row has a few wide lots on an arterial, and many narrow ones in an old quarter.
    oldness = old_quarter(west[street] + _BLOCK_WIDTH_M / 2, south[street])
    lots_in_row = ints(np.where(width_m >= ARTERIAL_FROM_M, 5, 7 + 3 * oldness))
    row, place = expand(lots_in_row)
    count = len(row)
    frontage_m = (_BLOCK_WIDTH_M - 2 * _CORNER_M) / lots_in_row[row]

    # 3. A building stands a little way in from each edge of its lot.
    row_start = west[street][row] + _CORNER_M
    left = row_start + place * frontage_m + rng.uniform(0.3, 1.1, count)
    right = row_start + (place + 1) * frontage_m - rng.uniform(0.3, 1.3, count)
    to_front_m = width_m[row] / 2 + rng.uniform(0.4, 2.2, count)
    to_back_m = np.minimum(to_front_m + rng.uniform(7, 14, count), _BLOCK_HEIGHT_M / 2 - 0.6)
    street_y = south[street][row]
    shapes = objects(shapely.box(left, street_y + side[row] * to_front_m, right, street_y + side[row] * to_back_m))

    is_built = (rng.random(count) > _SHARE_OF_LOTS_VACANT) & _on_building_land(shapes, roads)
    return shapes[is_built], width_m[row][is_built]


def buildings(roads: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """The buildings along some streets. Like a real register, it lacks some years and structures."""
    shapes, street_width_m = _footprints(roads, rng)
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    count = len(shapes)

    is_old = rng.random(count) < 0.85 * old_quarter(x, y)
    on_arterial = street_width_m >= ARTERIAL_FROM_M
    p_non_wood = np.where(x < bluff_x(y), 0.12, 0.22)
    is_non_wood = on_arterial | (~is_old & (rng.random(count) < p_non_wood))

    arterial_storeys = rng.integers(4, 12, count)
    non_wood_storeys = rng.integers(2, 6, count)
    old_storeys = rng.choice([1, 2], count, p=[0.15, 0.85])
    new_storeys = rng.choice([2, 3], count, p=[0.8, 0.2])
    storeys = np.select(
        [on_arterial, is_non_wood, is_old], [arterial_storeys, non_wood_storeys, old_storeys], new_storeys
    )

    is_concrete = rng.random(count) < np.where(storeys > 3, 0.75, 0.3)
    structure = np.select([~is_non_wood, is_concrete], ["wood", "rc"], "steel")

    early_year = rng.triangular(1925, 1962, 1985, count)
    late_year = rng.triangular(1962, 2002, 2024, count)
    year = np.floor(np.where(is_old & ~is_non_wood, early_year, late_year))

    has_structure = rng.random(count) > 0.05
    height_m = storeys * _STOREY_M + rng.uniform(0.5, 2, count)
    has_year = rng.random(count) > 0.1
    columns = {
        "building_id": serial_ids("B", count, 5),
        "structure": pd.Series(structure).where(has_structure),
        "storeys": storeys,
        "height_m": np.round(height_m, 1),
        "year_built": pd.Series(year).where(has_year).astype("Int64"),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes)


def zones(houses: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Quarters (chome) bounded by the larger streets, with residents in proportion to their floor area."""
    chomes_per_town = len(_ZONE_EDGES_Y) - 1
    town, chome = np.divmod(np.arange(len(_TOWNS) * chomes_per_town), chomes_per_town)
    shapes = objects(
        shapely.box(_ZONE_EDGES_X[town], _ZONE_EDGES_Y[chome], _ZONE_EDGES_X[town + 1], _ZONE_EDGES_Y[chome + 1])
    )
    zone, house = shapely.STRtree(houses.centroid.to_numpy()).query(shapes, predicate="contains")
    floor_m2 = (houses.area * houses["storeys"]).to_numpy()
    residents = np.bincount(zone, floor_m2[house]) / _FLOOR_M2_PER_RESIDENT
    columns = {
        "zone_id": [f"99{column + 1:02}{row + 1:02}" for column, row in zip(town, chome, strict=True)],
        "name": [f"{_TOWNS[column]} {row + 1}-chome" for column, row in zip(town, chome, strict=True)],
        "population": ints(residents),
        "households": ints(residents / _RESIDENTS_PER_HOUSEHOLD),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes)


def highways() -> gpd.GeoDataFrame:
    """The arterials again, as a road office keeps them: one line from end to end, with its lanes and its traffic."""
    lines = [shapely.LineString([(x, 0), (x, HEIGHT_M)]) for x in _NORTH_SOUTH]
    lines += [shapely.LineString([(0, y), (WIDTH_M, y)]) for y in _EAST_WEST]
    width_m = ints([*_NORTH_SOUTH.values(), *_EAST_WEST.values()])
    is_arterial = width_m >= ARTERIAL_FROM_M
    width_m = width_m[is_arterial]
    lanes = np.where(width_m >= _FOUR_LANES_FROM_M, 4, 2)
    roadway_m = _TRAFFIC_LANE_M * lanes
    columns: dict[str, Any] = {
        "lanes": lanes,
        "roadway_width_m": roadway_m,
        "sidewalk_width_m": (width_m - roadway_m) / 2,
        "capacity": 9000 * lanes,
        "traffic": 450 * width_m * lanes,
    }
    return gpd.GeoDataFrame(columns, geometry=objects(lines)[is_arterial])


def bridges() -> gpd.GeoDataFrame:
    """Three bridges over the river, and a footbridge over the widest street."""
    river_crossings_y = floats([540, 1080, 1980])
    x = np.append(river_x(river_crossings_y), 990)
    y = np.append(river_crossings_y, 1280)
    columns = {
        "bridge_id": ["K1", "K2", "K3", "F1"],
        "year_built": [1964, 1958, 1996, 1972],
        "kind": ["road", "road", "road", "footbridge"],
    }
    return gpd.GeoDataFrame(columns, geometry=objects(shapely.points(x, y)))
