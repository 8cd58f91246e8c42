"""The saved replies of the public data folder; and where it has none, replies made from its data of 2015 to 2020.

The made ones are in the documented layouts. Outside Tokyo's wards and Kumamoto, a census area is a square of its real
size about its real point. The coarse landform is the detailed one regrouped, and so covers only the plains.
"""

import json
import re
from functools import cache, cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import rasterio.features
import shapely

from geoquake._online.places import prefecture_name
from publishers import layouts

_HIGH_GROUND = {10101: 11, 10202: 11, 10205: 11, 10401: 11, 10301: 41, 10501: 41}
_LOWLAND = 51
_SOLID_FROM_M = 12


class SharedReplies:
    """Gives the reply for a path. Vector tiles are cut only within an ``area`` in degrees."""

    def __init__(self, data, area=None):
        self._data = data
        self._japan = data / "japan"
        self._area = area
        self._reply = cache(self._make)

    def __call__(self, path):
        return self._reply(path)

    @cached_property
    def _census(self):
        return pd.read_parquet(self._japan / "earthquakes/census_2015.parquet")

    def _areas(self, code):
        if code == "13114":
            return layouts.zipped({file.name: file.read_bytes() for file in (self._japan / "estat-boundary").iterdir()})
        if code == "13":
            areas = gpd.read_file(self._japan / "tokyo23/chocho.gpkg").rename(columns={"GST_NAME": "CITY_NAME"})
        elif code == "43":
            areas = gpd.read_parquet(self._japan / "earthquakes/kumamoto-2026/zones_2015.parquet")
            areas["CITY_NAME"] = areas["CSS_NAME"].where(areas["CSS_NAME"].fillna("") != "", areas["GST_NAME"])
        else:
            points = self._census[self._census["KEY_CODE"].str.startswith(code)]
            half = np.sqrt(points["area_m2"].clip(lower=1)) / 2 / 111_200
            wide = half / np.cos(np.radians(points["lat"]))
            squares = shapely.box(points.lon - wide, points.lat - half, points.lon + wide, points.lat + half)
            names = {"city": "CITY_NAME", "population": "JINKO", "households": "SETAI"}
            areas = gpd.GeoDataFrame(points.rename(columns=names).assign(MOJI=None), geometry=squares, crs=6668)
        areas = areas.rename(columns={"MOJI": "S_NAME"}).assign(HCODE=areas.get("HCODE", 8101))
        wanted = ["KEY_CODE", "CITY_NAME", "S_NAME", "HCODE", "JINKO", "SETAI", "geometry"]
        return layouts.areas_zip(areas[wanted], code) if len(areas) else None

    def _ages(self, code):
        file = {"04": "tblT001082C04.txt", "13": "age_group_tokyo_2015.csv"}.get(code)
        content = file and (self._japan / "estat-census" / file).read_bytes()
        return content and layouts.zipped({f"tblT001082C{code}.txt": content})

    def _names(self):
        cities = self._census.assign(code=self._census["KEY_CODE"].str[:5]).dropna().drop_duplicates("code")
        cities = cities[cities["code"].str.len() == 5]
        names = cities["city"].str.replace(r"^.+?郡(?=.+[町村]$)", "", regex=True)
        names = names.str.replace(r"^(.+市)(.+区)$", "\\1\u3000\\2", regex=True)
        prefectures = [prefecture_name(code[:2]) for code in cities["code"]]
        return layouts.names_js(zip(cities["code"], prefectures, names, strict=True))

    def buildings(self):
        """The footprints that the tiles are cut from."""
        codes = self._within(gpd.read_file(self._japan / "tokyo23/chocho.gpkg"))["KEY_CODE"].str[:5].unique()
        wards = [gpd.read_parquet(self._japan / f"tokyo23/buildings/{code}.parquet") for code in codes]
        return self._within(pd.concat(wards, ignore_index=True))

    def streets(self):
        """The centrelines that the tiles are cut from."""
        return self._within(gpd.read_parquet(self._japan / "tokyo23/streets.parquet"))

    def _within(self, layer):
        return layer.iloc[np.sort(layer.sindex.query(self._area, "intersects"))].reset_index(drop=True)

    @cached_property
    def _vector_tiles(self):
        buildings = self.buildings()
        codes = np.where(buildings["measuredHeight"] >= _SOLID_FROM_M, 3102, 3101)
        return layouts.vector_tiles({"building": buildings[["geometry"]].assign(ftCode=codes), "road": self.streets()})

    def _window(self, name, box):
        with rasterio.open(self._japan / "ground" / name) as raster:
            window = rasterio.windows.from_bounds(*box.buffer(0.004).bounds, raster.transform).round_offsets()
            window = window.round_lengths()
            return raster.read(1, window=window, masked=True, boundless=True), raster.window_transform(window)

    def _elevation(self, *tile):
        pixels, transform = self._window("elevation_250m.tif", layouts.tile_box(*tile))

        def height_at(lon, lat):
            column = (lon - transform.c) / transform.a
            row = (lat - transform.f) / transform.e
            return pixels.astype(float).filled(np.nan)[row.astype(int), column.astype(int)]

        return layouts.elevation_png(*tile, height_at)

    def _landform(self, zoom, x, y):
        box = layouts.tile_box(zoom, x, y)
        pixels, transform = self._window("landform_50m.tif" if zoom >= 14 else "landform_250m.tif", box)
        codes = pixels.filled(0).astype("int32")
        if zoom < 14:
            coarse = np.vectorize(lambda code: _HIGH_GROUND.get(code, _LOWLAND))(codes)
            codes = np.where(codes > 0, coarse, 0).astype("int32")
        traced = rasterio.features.shapes(codes, codes > 0, transform=transform)
        cut = [(shapely.geometry.shape(shape).intersection(box), int(code)) for shape, code in traced]
        return layouts.geojson([(shape, {"code": str(code)}) for shape, code in cut if shape.area])

    def _sites(self, code, number):
        kind = "emergency_sites" if number == "2" else "shelters"
        file = next((self._japan / "gsi-evacuation").glob(f"{kind}_{code}?.geojson"), None)
        return file and layouts.sites_csv(gpd.read_file(file))

    def _jma_list(self):
        files = sorted((self._data / "services" / layouts.JMA).iterdir(), reverse=True)
        return json.dumps(
            [layouts.list_row(file.name, "" if "VXSE61" in file.name else "7") for file in files]
        ).encode()

    def _jma_stations(self):
        stations = json.loads((self._data / "services/reshaped/stations_with_codes_2026-03.json").read_bytes())
        return json.dumps([{name: row[name] for name in ("lat", "lon", "name")} for row in stations]).encode()

    def _make(self, path):
        saved = self._data / "services" / path
        if "?" not in path and saved.is_file():
            return saved.read_bytes()
        if path == layouts.usgs_path("official20110311054624120_30"):
            return (self._data / "services/usgs/event.json").read_bytes()
        makers = {
            r"dlserveyId=\w+&code=(\d+)": self._areas,
            r"statsId=\w+&code=(\d+)": self._ages,
            r"muni\.js": self._names,
            r"experimental_bvmap/16/": lambda: self._vector_tiles.get(path),
            r"dem_png/(\d+)/(\d+)/(\d+)": lambda *tile: self._elevation(*map(int, tile)),
            r"landformclassification1/(\d+)/(\d+)/(\d+)": lambda *tile: self._landform(*map(int, tile)),
            r"csv/(\d+)_(\d)\.csv": self._sites,
            r"quake/data/list\.json": self._jma_list,
            r"intens-st/stations\.json": self._jma_stations,
        }
        for pattern, make in makers.items():
            match = re.search(pattern, path)
            if match:
                return make(*match.groups())
        return None
