"""Tiny synthetic studies for `setting_cases`, each with just enough in it for some settings to matter."""

import json

import numpy as np
import pandas as pd
import shapely

import geoquake as gq
from builders import PLANE, houses, jshis_hazard, layer, lines, points, write_raster
from publishers import layouts

AREA = (-3000, -3000, 3000, 3000)
HERE = {"lon": 139.8333, "lat": 36.0}  # the origin of the plane


def spots(*xy, **columns):
    return layer(shapely.points(xy), **columns)


def everywhere(**columns):
    return layer([shapely.box(*AREA)], **columns)


STRONG = {"pgv_cms": 100, "jma_intensity": 6.1}
QUAKE = {"magnitude": 7, "lon": 139.9, "lat": 36.1, "depth_km": 12}
FAULT = {"lon": 139.9, "lat": 36.05, "strike_deg": 200, "dip_deg": 90, "length_km": 3, "width_km": 8, "top_depth_km": 3}
CELL = {"grid": {"bounds": (139.834, 36.001, 139.835, 36.002)}}
OLD = {"structure": "wood", "year_built": 1960, "storeys": 2, "fire_resistance": "fire_preventive", "residents": 3}
HOMES = houses([(20, 7), (36, 7), (70, -7), (130, 7)], **OLD)
ZONE = everywhere(zone_id="13120001001", municipality=13120, population=400, households=150, customers=100)
# Buildings of which little is known: a house, a shed, a block of three storeys, and a bare point.
SKETCHY = layer(
    [shapely.box(0, 0, 10, 10), shapely.box(30, 0, 33, 3), shapely.box(60, 0, 70, 10), shapely.Point(90, 5)],
    height_m=[5.5, 3, 10.5, None],
)
ESTATE = houses([(20 * column, 20 * row) for column in range(8) for row in range(5)], municipality=13120)
# A wide street, and from its end two ways to a dead end: a short one between houses and a long clear one.
STREETS = lines(
    [(-50, 0), (0, 0)],
    [(0, 0), (100, 0)],
    [(0, 0), (0, 60), (100, 60), (100, 0)],
    [(100, 0), (160, 0)],
    width_m=[15, 4, 5, 4.5],
)
# Two lines that cross, one that stops 10 cm short of another, and one that stops 2 m short.
LOOSE = lines([(0, 0), (100, 0)], [(20, -30), (20, 30)], [(50, 0.1), (50, 30)], [(80, 2), (80, 30)], width_m=8)
FACING = houses([(x, y) for x in range(10, 100, 10) for y in (-7, 7)], **OLD)
PIPES = lines(
    [(0, 0), (100, 0)],
    [(100.1, 0), (400, 0)],
    material=["cast_iron", "pvc"],
    diameter_mm=[150, 100],
    year_laid=[1960, 1990],
)
# More pipes in loops than can be worked out exactly.
MESHED_PIPES = lines(
    *[[(x, y), (x + 200, y)] for x in range(0, 800, 200) for y in range(0, 1000, 200)],
    *[[(x, y), (x, y + 200)] for x in range(0, 1000, 200) for y in range(0, 800, 200)],
    material="cast_iron",
    diameter_mm=75,
)
LENGTHS = pd.DataFrame({"zone_id": ZONE.zone_id, "material": "cast_iron", "diameter_mm": 150, "length_m": 1000})
LOGS = pd.DataFrame({"borehole_id": ["a", "b", "c"], "n_value": [4, 9, 15], "groundwater_depth_m": [1, 1, None]})
LOGS = LOGS.assign(top_m=0, bottom_m=20, fines_pct=20, unit_weight_kn_m3=18, **HERE)
THRESHOLDS = pd.DataFrame({"class": ["fill", "hill"], "partial_pga_gal": [100, 2000], "total_pga_gal": [200, 3000]})
RULES = pd.DataFrame({"sand_m": [">=5", "any"], "class": ["fill", "hill"]})
SAND = layer([shapely.box(-500, -500, 30, 500), shapely.box(30, -500, 900, 500)], sand_m=[8, 1])
FACTORS = pd.DataFrame({"class": ["soft", "firm"], "pgv_factor": [2, 1]})
RECORDINGS = points([(139.85, 36.0), (139.8, 36.05), (140.3, 36.1)], pgv_cms=[150, 120, 9], vs30=[300, None, 300])
ROLL = points(
    [(174.8, -41.3), (174.8, -41.0), (174.9, -41.3)],
    town="A",
    value=1000,
    valuation_year=1980,
    building_class=["masonry", "concrete_1936_1977", None],
    microzone="1",
)
PORTFOLIO = {"roll": ROLL, "price_year": 1983, "price_index": {1980: 100, 1983: 100}, "microzones": {"1": 0}}
ELLIPSES = [{"mmi": 9, "major_km": 40, "minor_km": 20}, {"mmi": 7, "major_km": 150, "minor_km": 90}]
SOURCE = points([(174.8, -41.3)], rate_per_year=2, b=1, min_magnitude=5, max_magnitude=8, depth_km=30)
CATALOGUE = pd.DataFrame([QUAKE | {"rate_per_year": 0.01}])

HOUSES = {"shaking": STRONG, "buildings": HOMES}
TOWN = HOUSES | {"streets": STREETS}
WATER = {"shaking": STRONG, "pipes": PIPES}
STUDIES = {
    "hypocentre": CELL | {"earthquake": QUAKE},
    "fault": CELL | {"earthquake": {"magnitude": 7, "fault": FAULT}},
    "given shaking": CELL | {"shaking": {"pgv_cms": 50}},
    "raster": CELL | {"shaking": {"path": "motion.tif", "field": "pgv_cms"}},
    "wet ground": CELL
    | {"shaking": STRONG | {"pga_gal": 300}, "ground": {"vs30": 180}, "liquefaction": {"magnitude": 7}},
    "base map": HOUSES | {"liquefaction": {"base_map": everywhere(base_map="fill"), "thresholds": THRESHOLDS}},
    "composite": HOUSES
    | {"liquefaction": {"base_map": {"layers": {"sand_m": SAND}, "rules": RULES}, "thresholds": THRESHOLDS}},
    "boreholes": CELL
    | {
        "shaking": {"pga_gal": 400},
        "liquefaction": {"base_map": everywhere(base_map="fill")},
        "boreholes": {"data": LOGS},
    },
    "recordings": CELL
    | {"earthquake": QUAKE, "ground": {"vs30": everywhere(vs30=300)}, "stations": {"data": RECORDINGS}},
    "bulletin": CELL | {"earthquake": QUAKE, "stations": {"path": "bulletin.dat", "event": "2001-01"}},
    "houses": HOUSES,
    "sketchy": {"shaking": STRONG, "buildings": SKETCHY, "defaults": {"stock": "fixed"}},
    "estate": {"shaking": STRONG, "buildings": ESTATE},
    "zone": {"shaking": STRONG, "zones": ZONE},
    "region": {"earthquake": QUAKE, "zones": ZONE, "ground": {"vs30": 250}, "regional_loss": {}},
    "town": TOWN,
    "loose streets": {"shaking": STRONG, "streets": {"data": LOOSE}},
    "unmeasured street": {"shaking": STRONG, "streets": lines([(0, 0), (100, 0)])},
    "highway": HOUSES | {"highways": {"data": lines([(0, 0), (100, 0)], width_m=7, lanes=2)}},
    "bridge": {"shaking": STRONG, "streets": STREETS, "bridges": {"data": spots((50, 10), year_built=1960)}},
    "water": WATER,
    "supply": WATER | {"sources": spots((0, 5))},
    "meshed supply": WATER | {"pipes": MESHED_PIPES, "sources": spots((0, 0)), "water": {"draws": 64}},
    "ranked pipes": TOWN | WATER | {"zones": ZONE},
    "portfolio": {"portfolio": PORTFOLIO | {"events": [{"magnitude": 7, "lon": 174.7, "lat": -41.4, "depth_km": 10}]}},
    "ellipses": {"portfolio": PORTFOLIO | {"events": [{"lon": 174.8, "lat": -41.3, "ellipses": ELLIPSES}]}},
    "site": {"return_periods": {"lon": 174.9, "lat": -41.2, "sources": SOURCE}},
    "ensemble": {
        "earthquake": QUAKE,
        "buildings": houses([(20, 7), (620, 7)], households=1, **OLD),
        "uncertainty": {"realisations": 4},
    },
    "annual": {"buildings": HOMES, "annual_risk": {"earthquakes": CATALOGUE, "realisations": 0}},
    "retrofits": HOUSES | {"priorities": {"goal": "deaths", "budget": 2, "cost_each": 1}},
    "widenings": TOWN
    | {
        "streets": STREETS.drop(2),
        "uncertainty": {"realisations": 8, "ground_motion": False},
        "priorities": {"goal": "residents_cut_off", "budget": 1000, "cost_each": 1},
    },
}


def write_bulletin(folder):
    """Two earthquakes at one station in JMA's fixed columns, and two lists that put the station in different places."""
    records = []
    for time, intensity in (("200101010000", "45"), ("200102010000", "60")):
        records += [f"A{time}0000".ljust(96), f"{'1234567':20}{intensity}".ljust(96)]
    (folder / "bulletin.dat").write_text("\n".join(records))
    (folder / "code_p.dat").write_text("1234567\tnear\t3600\t13950\n")
    (folder / "moved.dat").write_text("1234567\tfar\t3630\t13950\n")


def write_files(folder):
    """The files that the studies and their cases name."""
    write_raster(folder / "motion.tif", [[[30]]], AREA, PLANE)
    write_raster(folder / "bands.tif", [[[30]], [[60]]], AREA, PLANE)
    write_raster(folder / "stronger.tif", [[[90]]], AREA, PLANE)
    write_raster(folder / "elevation.tif", np.full((30, 30), 40), AREA, PLANE)
    write_raster(folder / "patch.tif", [[[400]]], (300, -3000, 3000, 3000), PLANE)
    # On the next zone's plane, the study lies under the weaker half.
    write_raster(folder / "bare.tif", [[[30, 90]]], (-150_000, -500_000, 50_000, 500_000), None)
    for name, pgv in (("weak", 20), ("strong", 80)):
        everywhere(pgv_cms=pgv).to_file(folder / "motions.gpkg", layer=name)
    (folder / "sites.csv").write_bytes("name,lon,lat\n公園,139.834,36.0\n".encode("euc_jp"))
    (folder / "motion.csv").write_bytes("計測震度,pgv_cms,lon,lat\n6.5,50,139.834,36.001\n".encode("euc_jp"))
    (folder / "plane.csv").write_text("easting,northing\n300,500\n")
    for name, lon in (("rupture", 139.83), ("far", 140.5)):
        hypocentre = {"geometry": {"type": "Point", "coordinates": [lon, 36, 5]}}
        metadata = {"mag": 7, "lon": lon, "lat": 36, "depth": 5}
        (folder / f"{name}.json").write_text(json.dumps({"metadata": metadata, "features": [hypocentre]}))
    for degree in ("4", "6+"):
        bulletin = layouts.bulletin([(139.83, 36, degree)], position="+36.0+139.8-10000/")
        (folder / f"{degree}.json").write_text(json.dumps(bulletin))
    centres = HOMES.centroid.to_crs(4326)
    codes = np.unique(gq.geo.mesh.code(centres.x, centres.y)).tolist()
    jshis_hazard(folder / "hazard.csv", codes)
    jshis_hazard(folder / "worse.csv", codes, scale=2)
    write_bulletin(folder)
