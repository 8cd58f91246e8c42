"""What each of a user's files is, from its format, its shapes, its columns and its name."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geoquake._folding import key
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._columns.schema import Schema, find_sources
from geoquake.io._files.archive import files_in
from geoquake.io._layers.geometry import has_positions, located
from geoquake.io._layers.layer import read_raw
from geoquake.io._layers.source import Layer, Raw, existing
from geoquake.io._layers.vector import reading
from geoquake.io._maps import raster as _raster
from geoquake.io._maps.stations import STATIONS
from geoquake.io._maps.terrain import holds_gsi_codes
from geoquake.io.formats import _gml, _jma, _jshis, _osm, _usgs
from geoquake.io.formats._boreholes import collection as _borehole_xml
from geoquake.io.formats._boreholes.table import BOREHOLES
from geoquake.io.formats._gsi import holds_road_edges
from geoquake.subjects._list import all_schemas

_COLUMNS = tuple(column for schema in (*all_schemas().values(), STATIONS, BOREHOLES) for column in schema.columns)
_ANY = Schema("init", ("polygon", "line", "point"), _COLUMNS)
_SIDE_FILES = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".tfw", ".hdr", ".gfs", ".dtd")
# The first that fits decides: a section, its dimensions, its telltale columns, and words in the name.
_SIGNS: tuple[tuple[str, tuple[int, ...], set[str], str], ...] = (
    ("boreholes", (0,), {"n_value"}, ""),
    ("stations", (0,), {"pgv_cms", "pga_gal", "jma_intensity", "jma_class"}, ""),
    ("ground.vs30", (0, 2), {"vs30"}, ""),
    ("shaking", (2,), {"pgv_cms", "pga_gal", "jma_intensity"}, ""),
    ("sites", (0, 2), {"for_earthquake", "for_fire"}, "site|shelter|evacuat|避難"),
    ("bridges", (0, 1, 2), {"design_year"}, "bridge|橋"),
    ("valves", (0,), set(), "valve|弁"),
    ("hydrants", (0,), set(), "hydrant|消火栓"),
    ("sources", (0,), set(), "source|reservoir|配水池|給水所"),
    ("pipes", (1,), {"material", "diameter_mm"}, "pipe|管路|水道"),
    ("highways", (1,), {"roadway_width_m", "capacity", "traffic"}, "highways|幹線|緊急輸送"),
    ("streets", (1, 2), set(), "street|road|道路"),
    ("commercial_areas", (2,), set(), "commercial|商業"),
    (
        "buildings",
        (0, 2),
        {"structure", "storeys", "height_m", "year_built", "floor_area_m2"},
        "building|bldg|建物|建築",
    ),
    ("zones", (2,), {"population"}, "zone|chocho|chome|町丁"),
    ("points_of_interest", (0,), {"business"}, r"\bpois?\b"),
)
_GROUND_RASTERS = (("vs30|avs", "ground.vs30"), ("amp|arv|増幅", "ground.amplification"))
_TERRAIN_RASTERS = (
    (r"elevation|(?<![a-z])dem(?![a-z])|標高", "ground.terrain.elevation"),
    ("landform|地形分類", "ground.terrain.landform"),
)
_BUILDING_M2, _SLENDER = 3000, 45


@dataclass(frozen=True)
class Finding:
    """A use for a file. ``section`` is None if it has none, and ``needs`` is what only the user can add."""

    path: Path
    section: str | None
    what: str
    keys: dict[str, Any] = field(default_factory=dict)
    needs: str = ""
    spare: bool = False
    """Whether any other file for the section is better."""


def _by_shape(frame: gpd.GeoDataFrame, dimension: int) -> str | None:
    if dimension < 2 or frame.crs is None:
        return (None, "streets", None)[dimension]
    shapes = frame.geometry.dropna().to_numpy()[:5000]
    drawn = Plane.around(*corners(shapes, frame.crs)).project(shapes, frame.crs)
    area = np.maximum(shapely.area(drawn), 1e-6)
    if np.median(shapely.length(drawn) ** 2 / area) > _SLENDER:
        return "streets"
    return "buildings" if np.median(area) < _BUILDING_M2 else "zones"


def _plain_table(raw: Raw, has: set[str]) -> str | None:
    names = {key(name) for name in raw.frame}
    if {"material", "zone_id"} <= has:
        return "pipe_lengths"
    if names & {"nonwoodshare", "houseswood", "非木造率"}:
        return "housing"
    if "zone_id" in has and ("population" in has or any(re.fullmatch(r"t\d{9}", name) for name in names)):
        return "census"
    return "building_counts" if {"zone_id", "structure"} <= has else None


def _layer(path: Path, layer: str | None) -> Finding:
    spec, keys = Layer(path=path, layer=layer), {"layer": layer} if layer else {}
    raw = read_raw(spec, _ANY, Ledger())
    has = {column.name for column in _COLUMNS if find_sources(raw, spec, column)}
    what = f"{counted(len(raw.frame), 'row')}, with the columns {', '.join(map(str, raw.frame.columns[:12]))}"
    if not has_positions(raw, spec):
        return Finding(path, _plain_table(raw, has), what, keys)
    frame, name = raw.frame, key(layer or path.stem)
    if not isinstance(frame, gpd.GeoDataFrame):
        # Its shapes can be told before its CRS is known. The check of the study then asks for that.
        try:
            frame = located(raw, spec, "", Ledger())
        except InputError:
            frame = gpd.GeoDataFrame(geometry=[shapely.Point(0, 0)])
    dimension = int(pd.Series(shapely.get_dimensions(frame.geometry.dropna().to_numpy())).mode()[0])
    if dimension == 1 and holds_road_edges(raw):
        return Finding(path, None, "the edges of roads, where [streets] needs their middles")
    if dimension == 2 and "vs30" not in has and holds_gsi_codes(raw.frame):
        return Finding(path, "ground.terrain.landform", what, keys)
    fitting = [sign for sign in _SIGNS if dimension in sign[1]]
    sections = [section for section, *_ in fitting if key(section) == name]
    sections += [
        section for section, _, columns, words in fitting if columns & has or (words and re.search(words, name))
    ]
    return Finding(path, sections[0] if sections else _by_shape(frame, dimension), what, keys)


def _grid(path: Path) -> Finding:
    raster = _raster.Raster(path, 1, None)
    name = " ".join(filter(None, [*(raster.variables() or raster.describe()[1]), path.stem])).lower()
    if name.endswith("_std"):
        return Finding(path, None, "the standard deviation of a ShakeMap")
    for words, section in _GROUND_RASTERS:
        if re.search(words, name):
            return Finding(path, section, "a raster, told by its name")
    for words, measure in (("pgv", "pgv_cms"), ("pga", "pga_gal"), ("mmi", "mmi"), ("intensity|震度", "jma_intensity")):
        if re.search(words, name):
            return Finding(path, "shaking", "a raster, told by its name", {"field": measure})
    for words, section in _TERRAIN_RASTERS:
        if re.search(words, name):
            return Finding(path, section, "a raster, told by its name")
    return Finding(path, "ground.vs30", "a raster", needs="that it holds Vs30 in m/s, which its name does not say")


def _published(path: Path) -> Iterator[Finding]:
    """The formats that say what they are."""
    suffix = path.suffix.lower()
    if columns := _jshis.columns_of(path):
        if "AVS" in columns:
            yield Finding(path, "ground.vs30", "J-SHIS amplification")
        else:
            level = {"field": "T50_P10"} if any(name.startswith("T50_P10") for name in columns) else {}
            yield Finding(path, "shaking", "a J-SHIS map" + ", at 10 % in 50 years" * bool(level), level)
    elif suffix in _osm.SUFFIXES:
        for name in ("streets", "buildings"):
            with suppress(InputError):
                rows = len(read_raw(Layer(path=path), all_schemas()[name], Ledger()).frame)
                yield Finding(path, name, f"OpenStreetMap, {counted(rows, 'row')}", spare=True)
    elif suffix == ".inp":
        yield Finding(path, "pipes", "an EPANET network", needs='crs = "...", and material under [water]')
    elif suffix in _raster.SUFFIXES:
        yield _grid(path)
    elif path.is_file() and _jma.is_bulletin(path):
        yield Finding(path, "stations", "a JMA bulletin", needs='event = "...", the time of the earthquake')
    elif suffix in (".json", ".geojson"):
        if _usgs.read_station_list(path, path.name, Ledger()) is not None:
            yield Finding(path, "stations", "a ShakeMap station list")
        elif isinstance(content := _usgs.read_json(path), dict) and "mag" in (content.get("metadata") or {}):
            yield Finding(path, "earthquake", "a USGS rupture")
    else:
        yield from _from_xml(path)


def _from_xml(path: Path) -> Iterator[Finding]:
    found = {}
    for name, read in files_in(path, (".xml", ".gml")):
        head = read(2**18)
        if b"<shakemap_grid" in head and "uncertainty" not in name.name:
            found["shaking"] = "a ShakeMap grid"
        elif b"DTD_version" in head and "boreholes" not in found:
            if _borehole_xml.read_borehole_xml(path, None, Ledger()) is not None:
                found["boreholes"] = "borehole logs"
        elif "codelists" not in name.parts:
            found |= dict.fromkeys(_gml.layers_in(head), "CityGML or GSI XML")
    yield from (Finding(path, section, what) for section, what in found.items())


def _in_folder(folder: Path) -> list[Finding]:
    """XML is read a folder at a time, and so are other files that are all of one kind."""
    package = list(_from_xml(folder))
    taken = (".xml", ".gml", ".zip") if package else ()
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and path.suffix.lower() not in taken]
    found = [one for path in files if not path.name.startswith((".", "_")) for one in recognise(path)]
    alike = len({one.section for one in found}) == 1 and found[0].section in all_schemas() and len(found) > 1
    if alike and not package and not any(one.keys or one.spare or one.needs for one in found):
        return [Finding(folder, found[0].section, counted(len(found), "file"))]
    return package + found


def recognise(path: Path) -> list[Finding]:
    """Nothing for a side file. A file that cannot be read is a finding too, with the reason."""
    if existing(path).suffix.lower() in _SIDE_FILES:
        return []
    try:
        if path.is_dir() and path.suffix.lower() not in (".gdb", ".parquet"):
            return _in_folder(path)
        if found := list(_published(path)):
            return found
        layers: list[Any] = [None]
        if path.suffix.lower() in (".gpkg", ".sqlite", ".gdb"):
            with reading(path.name, Ledger()):
                layers = [str(name) for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
        return [_layer(path, name if len(layers) > 1 else None) for name in layers]
    except InputError as error:
        return [Finding(path, None, " ".join(error.problems))]
