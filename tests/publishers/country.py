"""A synthetic country of three towns, on the border of Tokyo and Saitama, as its publishers would serve it.

Each town is two census areas of 200 m by 200 m, side by side. 甲町 and 乙町 are in Tokyo. 丙町 is north of 甲町, in
Saitama.
"""

import json
import re
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from builders import PLANE
from publishers import layouts

WEST = -15_000
SOUTH = -25_000
TOWNS = {"13901": ("甲町", 0, 0), "13902": ("乙町", 400, 0), "11901": ("丙町", 0, 200)}
NAMES = [
    ("13901", "東京都", "甲町"), ("13902", "東京都", "乙町"), ("11901", "埼玉県", "丙町"),
    ("13206", "東京都", "府中市"), ("34208", "広島県", "府中市"), ("13102", "東京都", "中央区"),
    ("01100", "北海道", "札幌市"), ("01101", "北海道", "札幌市　中央区"), ("14207", "神奈川県", "茅ヶ崎市"),
    ("29203", "奈良県", "大和郡山市"),
]  # fmt: skip
PEOPLE = (300, 120)
HEIGHT_M = 12.34
EVENT = "20310117054600"


def on_ground(shapes, **columns):
    """From metres east and north of the country's corner."""
    return gpd.GeoDataFrame(
        columns, geometry=gpd.GeoSeries(list(shapes), crs=PLANE).translate(WEST, SOUTH).values
    ).to_crs(6668)


def lonlat(x, y):
    point = on_ground([shapely.Point(x, y)]).geometry[0]
    return round(point.x, 5), round(point.y, 5)


def areas():
    rows = [(code, name, number, x + 200 * number, y) for code, (name, x, y) in TOWNS.items() for number in (0, 1)]
    return on_ground(
        [shapely.box(x, y, x + 200, y + 200) for *_, x, y in rows],
        KEY_CODE=[f"{code}00100{number + 1}" for code, _, number, _, _ in rows],
        CITY_NAME=[name for _, name, *_ in rows],
        S_NAME=[f"髙台{number + 1}丁目" for _, _, number, _, _ in rows],
        HCODE=8101,
        JINKO=PEOPLE * 3,
        SETAI=[people // 2 for people in PEOPLE] * 3,
    )


def buildings():
    """Ten metres square, and 25 m apart: 64 to an area."""
    spots = [(x, y) for x in np.arange(12.5, 800, 25) for y in np.arange(12.5, 400, 25) if x < 400 or y < 200]
    return on_ground([shapely.box(x - 5, y - 5, x + 5, y + 5) for x, y in spots], ftCode=[3101] * len(spots))


def streets():
    lines = [[(x, 0), (x, 400)] for x in range(0, 801, 50)] + [[(0, y), (800, y)] for y in range(0, 401, 50)]
    ranks = [3] + [1] * (len(lines) - 1)
    return on_ground(map(shapely.LineString, lines), ftCode=2701, rnkWidth=ranks, lvOrder=0, motorway=9)


def _ages(prefecture):
    lines = [
        "KEY_CODE,HYOSYO,CITYNAME,NAME,HTKSYORI,HTKSAKI,GASSAN,T001082001,T001082017,T001082018,T001082019",
        ",,,,,,,総数、年齢「不詳」含む,総数１５歳未満,総数１５～６４歳,総数６５歳以上",
    ]
    for area in areas().itertuples():
        if area.KEY_CODE.startswith(prefecture):
            tenth = area.JINKO // 10
            lines.append(
                f"{area.KEY_CODE},4,{area.CITY_NAME},{area.S_NAME},0,,,{area.JINKO},{tenth},{6 * tenth},{3 * tenth}"
            )
    return layouts.zipped({f"tblT001082C{prefecture}.txt": "\r\n".join(lines).encode("cp932")})


def stations():
    """Strong in 甲町, and one in 乙町 that has not reported."""
    return [(*lonlat(100, 100), "6+"), (*lonlat(300, 100), "6-"), (*lonlat(700, 100), "震度５弱以上未入電")]


def bulletins():
    """Two revisions with stations, of which the first has only one; and a refined hypocentre."""
    refined = layouts.bulletin([], "+3546.5+13940.2-16000/", "6.9", "2031-01-17T09:00:00", Serial=None)
    contents = {
        f"20310117055000_{EVENT}_VXSE5k_1.json": layouts.bulletin(stations()[:1]),
        f"20310117055500_{EVENT}_VXSE5k_2.json": layouts.bulletin(stations(), issued="2031-01-17T05:55:00", Serial="2"),
        f"20310117090000_{EVENT}_VXSE61_0.json": refined,
    }
    return {name: json.dumps(content).encode() for name, content in contents.items()}


@cache
def _files():
    kerbs = on_ground([shapely.LineString([(0, 2), (800, 2)])], ftCode=[2201])
    roads = pd.concat([streets(), kerbs], ignore_index=True)
    files = layouts.vector_tiles({"building": layouts.with_outlines(buildings()), "road": roads})
    files[layouts.NAMES] = layouts.names_js(NAMES)
    for code in ("13", "11", "13901"):
        files[layouts.areas_path(code)] = layouts.areas_zip(areas()[areas()["KEY_CODE"].str.startswith(code)], code)
        files[layouts.ages_path(code[:2])] = _ages(code[:2])
    for code, (name, x, y) in TOWNS.items():
        school = on_ground([shapely.Point(x + 50, y + 50)], **{"施設・場所名": [f"{name}小学校"], "地震": ["1"]})
        files[layouts.sites_path(code)] = layouts.sites_csv(school)
        files[layouts.sites_path(code, 1)] = layouts.sites_csv(school.drop(columns="地震"))
    files |= {f"{layouts.JMA}/{name}": content for name, content in bulletins().items()}
    files[f"{layouts.JMA}/list.json"] = json.dumps([layouts.list_row(name, "6+") for name in bulletins()]).encode()
    listed = [
        {"name": f"観測点{number}", "lon": str(lon), "lat": str(lat)} for number, (lon, lat, _) in enumerate(stations())
    ]
    files[layouts.JMA_STATIONS] = json.dumps(listed).encode()
    return files


@cache
def _tile(layer, zoom, x, y):
    box = layouts.tile_box(zoom, x, y)
    if layer == "dem_png":
        return layouts.elevation_png(zoom, x, y, lambda lon, lat: np.full(lon.shape, HEIGHT_M))
    if layer.startswith("skhb"):
        park = on_ground([shapely.Point(150, 150)]).geometry[0]
        return layouts.geojson([(park, {"name": "公園", "address": "甲町"})] if box.contains(park) else [])
    if zoom < 14:
        return layouts.geojson([(box, {"code": 51})])
    # In detail only 甲町 is mapped, as a terrace.
    terrace = areas()[:2].union_all().intersection(box)
    return layouts.geojson([(terrace, {"code": "10301"})] if terrace.area else [])


def replies(path):
    tile = re.search(r"(dem_png|landformclassification1|skhb0\d)/(\d+)/(\d+)/(\d+)", path)
    return _tile(tile[1], *map(int, tile.groups()[1:])) if tile else _files().get(path)
