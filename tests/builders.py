"""Small synthetic inputs. Coordinates are metres on Tokyo's plane, close to its origin."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geoquake as gq

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared" / "data"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PLANE = "EPSG:6677"
TOKYO_QUAKE = gq.Earthquake(magnitude=7.3, lon=139.8, lat=35.9, depth_km=40, kind="intraslab")
# Published curves, for tests whose expected values come from their table.
KOBE_CURVES = {"fragility": "murao_yamazaki_2000"}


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


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def said(notes, *words):
    """Whether one note holds all the words."""
    return any(all(word in note for word in words) for note in notes)


def jshis_hazard(path, codes, missing=None, scale=1):
    """A synthetic hazard map in J-SHIS's layout, with the same motion in every cell."""
    levels = {"T30_P03": 56, "T30_P06": 41, "T50_P02": 80, "T50_P05": 55, "T50_P10": 40, "T50_P39": 20}
    names = ["T30_I45_PS", *(f"{level}_{suffix}" for level in levels for suffix in ("SI", "BV", "SV"))]
    motions = [(round(2.68 + 1.72 * np.log10(pgv * scale), 1), pgv * scale / 2, pgv * scale) for pgv in levels.values()]
    values = np.append(0.9, motions)
    rows = [", ".join([code, *(f"{-9999 if code == missing else value:.6e}" for value in values)]) for code in codes]
    path.write_text("\n".join(["#", "# VER. = 1.0", f"# CODE, {', '.join(names)}", *rows, ""]))
    return path


def shakemap_grid(version):
    """A synthetic grid of 3 by 2 points, whose PGV rises by 5 a point eastward and by 40 southward."""
    units = (
        {"PGA": "pctg", "PGV": "cms", "MMI": "intensity"} if version == 3 else {"MMI": "", "PGA": "%g", "PGV": "cm/s"}
    )
    units = {"LON": "dd", "LAT": "dd", **units, "SVEL": "m/s"}
    fields = [f'<grid_field index="{k}" name="{name}" units="{units[name]}"/>' for k, name in enumerate(units, 1)]
    spots = [
        {"LON": 139 + x / 2, "LAT": 36 - y, "PGA": 20, "PGV": 10 + 5 * x + 40 * y, "MMI": 7, "SVEL": 300}
        for y in range(2)
        for x in range(3)
    ]
    data = "\n".join(" ".join(str(spot[name]) for name in units) for spot in spots)
    return (
        '<?xml version="1.0"?><shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap"><event '
        'magnitude="7"/>'
        '<grid_specification lon_min="139" lat_min="35" lon_max="140" lat_max="36" nlon="3" nlat="2"/>'
        f"{''.join(fields)}<grid_data>\n{data}\n</grid_data></shakemap_grid>"
    )


def borehole_xml(version):
    """A synthetic log with three strata and three tests, in the tags and units of one version."""

    def element(name, prefix=True, **children):
        tags = {f"{name}_{key}" if prefix else key: value for key, value in children.items()}
        return f"<{name}>{''.join(f'<{tag}>{value}</{tag}>' for tag, value in tags.items())}</{name}>"

    tag, bottom, soil = {
        "2.00": ("地質区分", "深度", "地質名称1"),
        "2.10": ("土質岩種区分", "下端深度", "土質岩種区分1"),
        "3.00": ("岩石土区分", "下端深度", "岩石土名"),
        "4.00": ("工学的地質区分名現場土質名", "下端深度", "工学的地質区分名現場土質名"),
    }[version]
    per_cm, dry = (10, -99.99) if version == "4.00" else (1, "")
    place = {"経度_度": 139, "経度_分": 48, "経度_秒": 0, "緯度_度": 35, "緯度_分": 42, "緯度_秒": 0, "測地系": 1}
    parts = [element("経度緯度情報", prefix=False, **place), "<ボーリング名>№①</ボーリング名>"]
    parts += [element(tag, **{bottom: end, soil: name}) for end, name in ((2, "埋土"), (4, "シルト質砂"), (21, "粘土"))]
    parts += [
        element("標準貫入試験", 開始深度=depth, 合計打撃回数=blows, 合計貫入量=cm * per_cm)
        for depth, blows, cm in ((1.15, 3, 45), (2.15, 8, 30), (3.15, 50, 10))
    ]
    parts += [
        element("孔内水位", 測定年月日=f"2001-05-0{day}", 孔内水位=level) for day, level in enumerate((3, 1.2, dry), 1)
    ]
    head = '<?xml version="1.0" encoding="Shift_JIS"?><!DOCTYPE ボーリング情報 SYSTEM "BED.DTD">'
    return f'{head}<ボーリング情報 DTD_version="{version}">{"".join(parts)}</ボーリング情報>'


def city_gml(uro, lod0):
    """One synthetic building in PLATEAU's CityGML, with its storeys, year and fire resistance coded as unknown."""

    def face(*corners):
        ring = " ".join(f"{35.7 + y / 1e4:.4f} {139.7 + x / 1e4:.4f} {z}" for x, y, z in (*corners, corners[0]))
        boundary = f"<gml:LinearRing><gml:posList>{ring}</gml:posList></gml:LinearRing>"
        return f"<gml:Polygon><gml:exterior>{boundary}</gml:exterior></gml:Polygon>"

    floor, roof = (face((0, 0, z), (1, 0, z), (1, 1, z), (0, 1, z)) for z in (3, 10))
    details = "BuildingDetails" if uro < "2" else "BuildingDetailAttribute"
    return (
        '<?xml version="1.0" encoding="UTF-8"?><core:CityModel xmlns:core="c" xmlns:bldg="b" xmlns:gml="g" '
        f'xmlns:uro="https://www.geospatial.jp/iur/uro/{uro}"><gml:Envelope srsName="http://www.opengis.net/def/crs/EPSG/0/6697"/>'
        '<core:cityObjectMember><bldg:Building gml:id="b1"><bldg:usage>411</bldg:usage>'
        "<bldg:measuredHeight>7.5</bldg:measuredHeight><bldg:storeysAboveGround>9999</bldg:storeysAboveGround>"
        "<bldg:yearOfConstruction>0001</bldg:yearOfConstruction>"
        + f"<bldg:lod0RoofEdge>{roof}</bldg:lod0RoofEdge>"
        * lod0
        + f"<bldg:lod1Solid>{face((0, 0, 3), (1, 0, 3), (1, 0, 10), (0, 0, 10))}{floor}{roof}</bldg:lod1Solid>"
        f"<uro:{details}>"
        '<uro:buildingStructureType codeSpace="../../codelists/structure.xml">601</uro:buildingStructureType>'
        f"<uro:fireproofStructureType>1011</uro:fireproofStructureType></uro:{details}>"
        "</bldg:Building></core:cityObjectMember></core:CityModel>"
    )


def paved(roads, pieces=True):
    """Road surfaces for lines with a ``width_m``: one polygon, or cut into squares with cracks of 10 cm between."""
    surface = roads.buffer(roads.width_m / 2, cap_style="flat").union_all()
    if not pieces:
        return layer([surface])
    west, south, east, north = surface.bounds
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(west - 7, east, 43), np.arange(south - 11, north, 43)))
    cut = shapely.intersection(surface, shapely.box(x, y, x + 42.9, y + 42.9))
    return layer(cut[shapely.area(cut) > 0])


def read(source, kind, **keys):
    """A layer as a study reads it, and the ledger of how."""
    ledger = gq.Ledger()
    where = "path" if isinstance(source, Path) else "data"
    return gq.io.read_layer({where: source, **keys}, kind, ledger=ledger), ledger


def osm_file(path, ways=(), nodes=(), prolog=""):
    """Synthetic OpenStreetMap XML. A way is its points in metres and its tags; a node one point and its tags.

    Tags that start with @ are the element's attributes. Ways that have a point in common share its node.
    """

    def parts(tags):
        attributes = "".join(f' {name[1:]}="{value}"' for name, value in tags.items() if name[0] == "@")
        return attributes, "".join(f'<tag k="{name}" v="{value}"/>' for name, value in tags.items() if name[0] != "@")

    tags_at = {point: {} for points, _ in ways for point in points} | dict(nodes)
    ids = {point: number for number, point in enumerate(tags_at, start=1)}
    lonlat = layer(shapely.points(list(tags_at))).to_crs(4326).get_coordinates().to_numpy()
    text = f'<?xml version="1.0" encoding="UTF-8"?>{prolog}<osm version="0.6">'
    for point, (lon, lat) in zip(tags_at, lonlat, strict=True):
        attributes, tags = parts(tags_at[point])
        text += f'<node id="{ids[point]}" lon="{lon:.7f}" lat="{lat:.7f}"{attributes}>{tags}</node>\n'
    for number, (points, way_tags) in enumerate(ways, start=1):
        attributes, tags = parts(way_tags)
        references = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        text += f'<way id="{number}"{attributes}>{references}{tags}</way>\n'
    path.write_text(text + "</osm>", encoding="utf-8")
    return path


def gml_surface(name, west, south, east, north):
    """A rectangle under the property ``name``, north first as in Japan's plane coordinates."""
    corners = [(south, west), (south, east), (north, east), (north, west), (south, west)]
    ring = f"<gml:LinearRing><gml:posList>{' '.join(f'{a} {b} 0' for a, b in corners)}</gml:posList></gml:LinearRing>"
    return f"<{name}><gml:Polygon><gml:exterior>{ring}</gml:exterior></gml:Polygon></{name}>"


def gml_file(path, *features, kind="Building", srs="EPSG:6677"):
    """Synthetic CityGML, with a feature around each text."""
    members = "".join(
        f'<cityObjectMember><{kind} gml:id="f{number}">{inner}</{kind}></cityObjectMember>'
        for number, inner in enumerate(features)
    )
    path.write_text(f'<CityModel xmlns:gml="g"><gml:Envelope srsName="{srs}"/>{members}</CityModel>', encoding="utf-8")
    return path


def printed(page):
    """An HTML file as Chromium understands it, and the number of pages that it prints on."""
    browser = shutil.which("chromium")
    if browser is None:
        pytest.skip("Chromium is not installed")
    quiet = "headless disable-gpu disable-quic no-first-run disable-sync "
    quiet += "disable-background-networking disable-component-update"
    flags = [*quiet.split(), "host-resolver-rules=MAP * ~NOTFOUND", f"user-data-dir={page.with_name('profile')}"]
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += ["dump-dom", f"print-to-pdf={page.with_suffix('.pdf')}"]
    done = subprocess.run([browser, *(f"--{flag}" for flag in flags), page.as_uri()], capture_output=True, timeout=120)
    return done.stdout.decode(), len(re.findall(rb"/Type /Page\b", page.with_suffix(".pdf").read_bytes()))
