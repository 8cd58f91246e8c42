"""Small synthetic inputs. Coordinates are metres on Tokyo's plane, close to its origin."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely

import geoquake as gq

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared" / "data"
PLANE = "EPSG:6677"
TOKYO_QUAKE = gq.Earthquake(magnitude=7.3, lon=139.8, lat=35.9, depth_km=40, kind="intraslab")


def layer(geometry, crs=PLANE, **columns):
    return gpd.GeoDataFrame(geometry=list(geometry), crs=crs).assign(**columns)


def lines(*paths, **columns):
    return layer(map(shapely.LineString, paths), **columns)


def houses(xy, size=8, **columns):
    return layer([shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2) for x, y in xy], **columns)


def points(lonlat, **columns):
    return layer(shapely.points(lonlat), crs="EPSG:4326", **columns)


def town(seed, blocks=5):
    """A grid of 50 m blocks with a wide street on its west side, random houses and four zones."""
    rng, side = np.random.default_rng(seed), 50.0 * blocks
    steps = np.arange(0, side + 1, 50)
    paths = [[(x, 0), (x, side)] for x in steps] + [[(0, y), (side, y)] for y in steps]
    widths = [15, *rng.choice([3, 4, 4.5, 6, 8], len(paths) - 1)]
    lots = np.array(
        [(x + dx, y + dy) for x in steps[:-1] for y in steps[:-1] for dx in (10, 25, 40) for dy in (10, 40)]
    )
    xy = (lots + rng.uniform(-2, 2, lots.shape))[rng.random(len(lots)) < 0.8]
    buildings = houses(
        xy,
        building_id=np.arange(len(xy)),
        structure=rng.choice(np.array(["wood", "wood", "rc", "steel", None]), len(xy)),
        height_m=rng.uniform(4, 14, len(xy)).round(1),
        year_built=np.where(rng.random(len(xy)) < 0.3, np.nan, rng.integers(1930, 2020, len(xy))),
    )
    quarters = [
        shapely.box(x, y, x + 100 + (x > 0) * (side - 200), y + 100 + (y > 0) * (side - 200))
        for x in (0, 100)
        for y in (0, 100)
    ]
    zones = layer(
        quarters,
        zone_id=["01", "02", "03", "04"],
        name=["南西", "北西", "南東", "北東"],
        population=[120, 150, 90, 300],
        households=[50, 70, 40, 130],
    )
    return {"buildings": buildings, "zones": zones, "streets": lines(*paths, width_m=widths, highway="residential")}


def write_raster(path, values, box, crs="EPSG:4326", nodata=None, unit=None, names=None):
    bands = np.array(values, dtype="float32", ndmin=3)
    count, height, width = bands.shape
    west, south, east, north = box
    transform = rasterio.Affine((east - west) / width, 0, west, 0, (south - north) / height, north)
    with rasterio.open(path, "w", "GTiff", width, height, count, crs, transform, "float32", nodata) as raster:
        raster.write(bands)
        if unit:
            raster.units = [unit] * count
        if names:
            raster.descriptions = names
    return path


def reference(name):
    return pd.read_csv(FIXTURES / "reference" / f"{name}.csv")


def said(notes, *words):
    """Whether one note holds all the words."""
    return any(all(word in note for word in words) for note in notes)
