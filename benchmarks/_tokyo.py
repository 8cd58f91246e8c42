"""A city of Tokyo's size: the five wards' real footprints and zones, tiled, under synthetic streets and pipes."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from _timing import DATA

BUILDINGS, LINKS, PIPES = 1_800_000, 380_000, 200_000
STUDY = """
earthquake = { magnitude = 7.3, lon = 139.74, lat = 35.60, depth_km = 49, kind = "intraslab" }
ground.vs30 = "ground.gpkg"
liquefaction = { method = "hazus", susceptibility = "ground.gpkg" }
repair = { wood_cost_per_m2 = 200000, non_wood_cost_per_m2 = 320000, price_year = 2025 }
evacuation.destinations = "both"
""" + "".join(
    f'{name}.path = "{name}.gpkg"\n'
    for name in ("buildings", "zones", "streets", "highways", "bridges", "sites", "pipes", "sources")
)


def shifted(frame: gpd.GeoDataFrame, east: float, north: float) -> gpd.GeoDataFrame:
    """A copy, moved by some degrees."""
    return frame.set_geometry(frame.transform(lambda xy: xy + np.array([east, north])))


def five_wards() -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Its buildings and zones."""
    folder = DATA / "japan/five-wards"
    return gpd.read_parquet(folder / "buildings.parquet"), gpd.read_file(folder / "chocho.gpkg")


def lattice(zones: gpd.GeoDataFrame, count: int, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Bent links between crossings about 48 m apart, with a wide street every twelfth."""
    land = zones.to_crs(6677).geometry.to_numpy()
    west, south, east, north = shapely.total_bounds(land)
    x, y = np.meshgrid(np.arange(west, east, 48.0), np.arange(south, north, 48.0))
    inside = np.zeros(x.shape, dtype=bool)
    inside.flat[shapely.STRtree(shapely.points(x.ravel(), y.ravel())).query(land, predicate="intersects")[1]] = True
    nodes, (row, column) = np.stack([x, y], -1) + rng.uniform(-8, 8, (*x.shape, 2)), np.indices(x.shape)
    parts = []
    for here, there, line in ((np.s_[:, :-1], np.s_[:, 1:], row), (np.s_[:-1], np.s_[1:], column)):
        kept = inside[here] & inside[there]
        start, end = nodes[here][kept], nodes[there][kept]
        bend = (start + end) / 2 + rng.uniform(-2, 2, start.shape)
        width = np.where(line[here][kept] % 12 == 0, 15, rng.choice([3, 4, 5, 6, 8], len(start)))
        shapes = shapely.linestrings(np.stack([start, bend, end], 1))
        parts.append(gpd.GeoDataFrame({"width_m": width, "row": row[here][kept]}, geometry=shapes, crs=6677))
    links = pd.concat(parts).sort_values("row", kind="stable").drop(columns="row")
    assert len(links) >= count
    return links[:count].to_crs(zones.crs).reset_index(drop=True)


def tokyo() -> Path:
    """The folder of the inputs and their study.toml. It is made once, and kept among the temporary files."""
    folder, rng = Path(tempfile.gettempdir(), "geoquake-benchmark-tokyo"), np.random.default_rng(0)
    if not (folder / "study.toml").exists():
        folder.mkdir(exist_ok=True)
        houses, areas = five_wards()
        steps = [(tile % 2 * 0.22 - 0.11, tile // 2 * 0.09 - 0.14) for tile in range(8)]
        buildings = pd.concat([shifted(houses, *step) for step in steps], ignore_index=True)
        buildings = buildings.iloc[np.sort(np.argsort(buildings.bounds["miny"].to_numpy())[:BUILDINGS])]
        zones = pd.concat(
            [
                shifted(areas, *step).assign(KEY_CODE=f"{10 + n}" + areas["KEY_CODE"].str[2:])
                for n, step in enumerate(steps)
            ]
        )
        zones = zones[zones.bounds["miny"] < buildings.total_bounds[3]].reset_index(drop=True)
        streets = lattice(zones, LINKS, rng)
        pipes = streets[["geometry"]][:PIPES].assign(
            material=rng.choice(["DIP", "CIP", "VP"], PIPES), diameter_mm=rng.choice([75, 150, 400], PIPES)
        )
        highways = streets[streets["width_m"] >= 15][:20_000].assign(lanes=4)

        def points(lines: gpd.GeoDataFrame, count: int) -> gpd.GeoDataFrame:
            starts = shapely.get_point(lines.geometry.sample(count, random_state=0).to_numpy(), 0)
            return gpd.GeoDataFrame(geometry=starts, crs=lines.crs)

        layers = {
            "buildings": buildings,
            "zones": zones,
            "streets": streets,
            "pipes": pipes,
            "highways": highways,
            "bridges": points(highways, 1000).assign(year_built=rng.integers(1955, 2020, 1000)),
            "sites": points(streets, 1500),
            "sources": points(pipes, 80),
            "ground": zones[["geometry"]].assign(
                vs30=rng.uniform(150, 350, len(zones)),
                susceptibility=rng.choice(["low", "moderate", "high"], len(zones)),
            ),
        }
        for name, layer in layers.items():
            (folder / f"{name}.gpkg").unlink(missing_ok=True)
            layer.to_file(folder / f"{name}.gpkg", use_arrow=True)
            print(f"{name}: {len(layer):,}")
        (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    return folder


if __name__ == "__main__":
    print(tokyo())
