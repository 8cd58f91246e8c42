"""Synthetic towns to set alight. Coordinates are metres on Tokyo's plane."""

import numpy as np
import shapely

import geoquake as gq
from builders import KOBE_CURVES, houses, layer

STRONG = gq.Shaking(pgv_cms=100, jma_intensity=6.25)
# Fires break out as in `STRONG`, and no building is damaged.
HARMLESS = gq.Shaking(pgv_cms=5, jma_intensity=6.25)
WOOD = {"structure": "wood", "year_built": 1975, "storeys": 2, "fire_resistance": "bare_wood", "residents": 3}


def wooden(xy, side_m=10, **columns):
    """Square houses of bare wood."""
    return houses(xy, side_m, **WOOD | {"use": "house"} | columns)


def lots(columns, rows, step_m=12, west=0, south=0):
    """The centres of a block of houses, column by column."""
    return [(west + step_m * column, south + step_m * row) for column in range(columns) for row in range(rows)]


def mixed_town(seed, across=9):
    """Houses of every class and of many sizes, turned a little, with gaps that fire only sometimes crosses."""
    rng = np.random.default_rng(seed)
    shapes = []
    for x, y in np.array(lots(across, across, 15)) + rng.uniform(-1.5, 1.5, (across**2, 2)):
        east, north = rng.uniform(3, 5.5, 2)
        shapes.append(shapely.affinity.rotate(shapely.box(x - east, y - north, x + east, y + north), rng.normal(0, 8)))
    classes = ["bare_wood", "fire_preventive", "semi_fire_proof", "fire_proof"]
    resistance = rng.choice(classes, len(shapes), p=[0.3, 0.45, 0.15, 0.1])
    columns = {
        "fire_resistance": resistance,
        "structure": np.where(resistance == "fire_proof", "rc", "wood"),
        "year_built": rng.integers(1950, 2020, len(shapes)),
        "use": "house",
    }
    return layer(shapes, **WOOD | columns)


def fires_at(*xy, **columns):
    return layer(shapely.points(xy), **columns)


def fire_in(buildings, row):
    """A known fire in one of the buildings."""
    return layer([buildings.geometry.iloc[row].representative_point()])


def study(buildings, wind_ms=0, from_deg=None, fire=None, **sections):
    conditions = {"wind_ms": wind_ms, "wind_from_deg": from_deg}
    return gq.Study(buildings=buildings, conditions=conditions, fire=fire, damage=KOBE_CURVES, **sections)


def burn(buildings, wind_ms=0, from_deg=None, shaking=HARMLESS, **fire):
    """The result of a study with these keys of ``[fire]``."""
    return study(buildings, wind_ms, from_deg, fire).run(shaking)
