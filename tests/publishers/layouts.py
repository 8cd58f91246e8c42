"""Made-up replies in the publishers' documented layouts. None is a publisher's own bytes."""

import io
import json
import tempfile
import zipfile
from base64 import b64encode
from collections import defaultdict
from hashlib import sha256
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from PIL import Image

GSI = "cyberjapandata.gsi.go.jp/xyz"
JMA = "www.jma.go.jp/bosai/quake/data"
NAMES = "maps.gsi.go.jp/js/muni.js"
JMA_STATIONS = "www.data.jma.go.jp/eqev/data/intens-st/stations.json"
_ESTAT = "www.e-stat.go.jp/gis/statmap-search/data"


def areas_path(code):
    return f"{_ESTAT}?dlserveyId=A002005212020&code={code}&coordSys=1&format=shape&downloadType=5&datum=2011"


def ages_path(code):
    return f"{_ESTAT}?statsId=T001082&code={code}&downloadType=2"


def sites_path(code, number=2):
    return f"hinanmap.gsi.go.jp/hinanjocp/defaultFtpData/csv/{code}_{number}.csv"


def usgs_path(event):
    return f"earthquake.usgs.gov/fdsnws/event/1/query?eventid={event}&format=geojson"


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def areas_zip(areas, code):
    """A shapefile in CP932 with no .cpg, as e-Stat has it."""
    with tempfile.TemporaryDirectory() as folder:
        areas.to_crs(6668).to_file(Path(folder, f"r2ka{code}.shp"), encoding="cp932")
        return zipped({file.name: file.read_bytes() for file in Path(folder).iterdir() if file.suffix != ".cpg"})


def names_js(rows):
    """From each municipality's code, its prefecture's name and its own."""
    lines = [
        f"GSI.MUNI_ARRAY[\"{int(code)}\"] = '{int(code[:2])},{prefecture},{int(code)},{name}';"
        for code, prefecture, name in rows
    ]
    return "\n".join(["GSI.MUNI_ARRAY = {};", *lines]).encode()


def vector_tiles(layers, zoom=16, fringe=80):
    """Tiles by their path, cut by GDAL. ``fringe`` is the pixels of its neighbours that each holds, 80 as in GSI's."""
    tiles = defaultdict(bytes)
    for name, features in layers.items():
        with tempfile.TemporaryDirectory() as folder:
            options = {"MINZOOM": zoom, "MAXZOOM": zoom, "BUFFER": fringe, "COMPRESS": "NO", "MAX_SIZE": 10**8}
            pyogrio.write_dataframe(features.to_crs(3857), f"{folder}/tiles", name, "MVT", dataset_options=options)
            for file in Path(folder, "tiles").rglob("*.pbf"):
                # A tile is its layers one after another.
                tiles[f"{GSI}/experimental_bvmap/{file.relative_to(Path(folder, 'tiles')).as_posix()}"] += (
                    file.read_bytes()
                )
    return dict(tiles)


def with_outlines(buildings):
    """GSI's tiles have each footprint again as a line."""
    twice = buildings.loc[buildings.index.repeat(2)].reset_index(drop=True)
    return twice.set_geometry(twice.geometry.where(twice.index % 2 == 0, twice.boundary))


def tile_degrees(zoom, x, y, fractions):
    """The longitudes and the latitudes at some fractions of the way across and down a tile."""
    lon = (x + np.asarray(fractions)) / 2**zoom * 360 - 180
    lat = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + np.asarray(fractions)) / 2**zoom))))
    return lon, lat


def tile_box(zoom, x, y):
    (west, east), (north, south) = tile_degrees(zoom, x, y, [0, 1])
    return shapely.box(west, south, east, north)


def elevation_png(zoom, x, y, height_at):
    """From a function of longitudes and latitudes; None for a tile that is all sea."""
    heights = height_at(*np.meshgrid(*tile_degrees(zoom, x, y, (np.arange(256) + 0.5) / 256)))
    if np.isnan(heights).all():
        return None
    code = np.where(np.isnan(heights), 2**23, np.round(np.nan_to_num(heights) * 100) % 2**24).astype(int)
    file = io.BytesIO()
    Image.fromarray(np.dstack([code >> 16, code >> 8 & 255, code & 255]).astype("uint8")).save(file, "PNG")
    return file.getvalue()


def geojson(features):
    """From pairs of a shape and its properties; None for no features, as GSI has no such tile."""
    rows = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
        for shape, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": rows}).encode() if rows else None


def sites_csv(points):
    table = points.drop(columns="geometry").assign(緯度=points.geometry.y, 経度=points.geometry.x)
    return table.to_csv(index=False).encode("utf-8-sig")


def list_row(file, intensity=""):
    """A row of JMA's list for a bulletin, by the name of its file."""
    issued, event, _, serial = file.removesuffix(".json").split("_")
    return {"ctt": issued, "eid": event, "ser": serial, "at": "", "maxi": intensity, "json": file}


def bulletin(stations, position="+35.7+139.7-10000/", magnitude="7.0", issued="2031-01-17T05:50:00", **head):
    """A synthetic bulletin in JSON's layout. A station is its longitude, latitude and class, in Tokyo by default."""
    prefectures = defaultdict(list)
    for number, (lon, lat, degree, *prefecture) in enumerate(stations):
        station = {
            "Name": f"観測点{number}＊",
            "Code": f"{number:07}",
            "Int": degree,
            "latlon": {"lat": lat, "lon": lon},
        }
        prefectures[prefecture[0] if prefecture else "13"].append(station)
    observed = [{"Code": code, "Area": [{"City": [{"IntensityStation": rows}]}]} for code, rows in prefectures.items()]
    place = {
        "Name": "架空の海",
        "enName": "Synthetic Sea",
        "Coordinate_WGS" if len(position) > 20 else "Coordinate": position,
    }
    return {
        "Control": {"DateTime": f"{issued}+09:00", "Status": head.pop("Status", "通常")},
        "Head": {"EventID": "20310117054600", "InfoType": "発表", "Serial": "1"} | head,
        "Body": {
            "Earthquake": {
                "OriginTime": "2031-01-17T05:46:00+09:00",
                "Hypocenter": {"Area": place},
                "Magnitude": magnitude,
            },
            "Intensity": {"Observation": {"Pref": observed}},
        },
    }


def as_xml(content):
    """A bulletin in XML's layout, which has no positions of stations."""

    def element(name, value):
        if isinstance(value, list):
            return "".join(element(name, item) for item in value)
        if name == "latlon":
            return ""
        if name == "Coordinate_WGS":
            return f'<Coordinate type="震源位置（度分）">{value}</Coordinate>'
        inner = "".join(element(*pair) for pair in value.items()) if isinstance(value, dict) else value
        return f"<{name}>{inner}</{name}>"

    return element("Report", content).replace("<Report>", '<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">')


def usgs_event(event, hypocentre, magnitude, files):
    """The replies for an event whose ShakeMap has some files, by their paths."""
    folder = f"earthquake.usgs.gov/product/shakemap/{event}/download"
    contents = {
        f"download/{name}": {"url": f"https://{folder}/{name}", "sha256": b64encode(sha256(body).digest()).decode()}
        for name, body in files.items()
    }
    shakemap = {"status": "UPDATE", "preferredWeight": 1, "updateTime": 1460770000000, "contents": contents}
    properties = {"mag": magnitude, "time": 1460737506000, "place": "Somewhere", "products": {"shakemap": [shakemap]}}
    feature = {"id": event, "properties": properties, "geometry": {"coordinates": hypocentre}}
    return {usgs_path(event): json.dumps(feature).encode()} | {f"{folder}/{name}": body for name, body in files.items()}
