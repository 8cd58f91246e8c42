"""What each of a user's files is, from its format, its shapes, its columns and its name."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema, Shape, find_sources
from geoquake.io._files.archive import files_in
from geoquake.io._layers.geometry import has_positions, located
from geoquake.io._layers.layer import read_raw
from geoquake.io._layers.source import Layer, Raw, existing
from geoquake.io._layers.vector import reading
from geoquake.io._maps import raster
from geoquake.io._maps.stations import STATIONS
from geoquake.io._maps.terrain import holds_gsi_codes
from geoquake.io.formats import _gml, _jma, _jma_bulletins, _jshis, _osm, _usgs
from geoquake.io.formats._boreholes.collection import read_borehole_xml
from geoquake.io.formats._boreholes.table import BOREHOLES
from geoquake.io.formats._gsi import holds_road_edges
from geoquake.study._signs import all_signs, section_of_layer, section_of_table
from geoquake.subjects._core.signs import FileSign
from geoquake.subjects._list import all_schemas

_SIDE_FILES = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".tfw", ".hdr", ".gfs", ".dtd")
_FOLDERS_THAT_ARE_FILES = (".gdb", ".parquet")
_FILES_OF_SEVERAL_LAYERS = (".gpkg", ".sqlite", ".gdb")
_XML = (".xml", ".gml")
_XML_HEAD_BYTES = 2**18
_MOST_HEADERS_NAMED = 12
_SHAPE_BY_DIMENSION: tuple[Shape, ...] = ("point", "line", "polygon")

# Words in the name of a raster or of its bands, its section, and what it holds. The first that fits decides.
_RASTER_SIGNS = (
    ("vs30|avs", "ground.vs30", None),
    ("amp|arv|増幅", "ground.amplification", None),
    ("pgv", "shaking", "pgv_cms"),
    ("pga", "shaking", "pga_gal"),
    ("mmi", "shaking", "mmi"),
    ("intensity|震度", "shaking", "jma_intensity"),
    (r"elevation|(?<![a-z])dem(?![a-z])|標高", "ground.terrain.elevation", None),
    ("landform|地形分類", "ground.terrain.landform", None),
)
# Of the levels in a J-SHIS hazard map, the one that is exceeded with a chance of 10 % in 50 years.
_USUAL_JSHIS_LEVEL = "T50_P10"


@dataclass(frozen=True)
class Finding:
    """A use for a file.

    Attributes
    ----------
    path
        Of the file, or of a folder that is read as one.
    section
        Of the study file; None if it has no use.
    what
        What it was seen to be, or why it could not be read.
    keys
        What its section must say besides the path.
    needs
        What only the user can add or confirm.
    spare
        Whether any other file for the section is better.
    path_key
        The key of its section that takes its path.
    """

    path: Path
    section: str | None
    what: str
    keys: dict[str, str] = field(default_factory=dict)
    needs: str = ""
    spare: bool = False
    path_key: str = "path"


# Layers and tables of any make.


def _any_layer() -> Schema:
    """A kind of layer that has the columns of every other."""
    schemas = (*all_schemas().values(), STATIONS, BOREHOLES)
    columns = tuple(column for schema in schemas for column in schema.columns)
    return Schema("init", ("polygon", "line", "point"), columns)


def _with_shapes(raw: Raw, spec: Layer) -> gpd.GeoDataFrame:
    if isinstance(raw.frame, gpd.GeoDataFrame):
        return raw.frame
    try:
        return located(raw, spec, "", Ledger())
    except InputError:
        # Its CRS is not known, and the check of the study will ask for that. Here it counts as points.
        return gpd.GeoDataFrame(geometry=[shapely.Point(0, 0)])


def _usual_shape(frame: gpd.GeoDataFrame) -> Shape:
    dimensions = shapely.get_dimensions(np.asarray(frame.geometry.dropna()))
    commonest: int = pd.Series(dimensions.tolist()).mode()[0]
    return _SHAPE_BY_DIMENSION[commonest]


def _from_layer(path: Path, layer: str | None) -> Finding:
    """``layer`` names one of several in the file."""
    spec = Layer(path=path, layer=layer)
    schema = _any_layer()
    raw = read_raw(spec, schema, Ledger())
    headers = [str(header) for header in raw.frame.columns]
    columns = {column.name for column in schema.columns if find_sources(raw, spec, column)}
    what = f"{counted(len(raw.frame), 'row')}, with the columns {', '.join(headers[:_MOST_HEADERS_NAMED])}"
    keys = {"layer": layer} if layer else {}
    if not has_positions(raw, spec):
        return Finding(path, section_of_table(columns, headers), what, keys)

    frame = _with_shapes(raw, spec)
    shape = _usual_shape(frame)
    if shape == "line" and holds_road_edges(raw):
        return Finding(path, None, "the edges of roads, where [streets] needs their middles")
    if shape == "polygon" and "vs30" not in columns and holds_gsi_codes(raw.frame):
        return Finding(path, "ground.terrain.landform", what, keys)
    return Finding(path, section_of_layer(frame, shape, columns, layer or path.stem), what, keys)


def _from_layers(path: Path) -> list[Finding]:
    if path.suffix.lower() not in _FILES_OF_SEVERAL_LAYERS:
        return [_from_layer(path, None)]
    with reading(path.name, Ledger()):
        layers = [str(name) for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
    if len(layers) == 1:
        # The study need not name a file's only layer.
        return [_from_layer(path, None)]
    return [_from_layer(path, layer) for layer in layers]


# The formats that say what they are.


def _from_raster(path: Path) -> Finding:
    opened = raster.Raster(path, 1, None)
    bands = opened.variables() or opened.describe()[1]
    name = " ".join(filter(None, [*bands, path.stem])).lower()
    if name.endswith("_std"):
        return Finding(path, None, "the standard deviation of a ShakeMap")
    for words, section, measure in _RASTER_SIGNS:
        if re.search(words, name):
            keys = {"field": measure} if measure else {}
            return Finding(path, section, "a raster, told by its name", keys)
    return Finding(path, "ground.vs30", "a raster", needs="that it holds Vs30 in m/s, which its name does not say")


def _from_jshis(path: Path, columns: list[str]) -> Finding:
    if "AVS" in columns:
        return Finding(path, "ground.vs30", "J-SHIS amplification")
    if any(name.startswith(_USUAL_JSHIS_LEVEL) for name in columns):
        return Finding(path, "shaking", "a J-SHIS map, at 10 % in 50 years", {"field": _USUAL_JSHIS_LEVEL})
    return Finding(path, "shaking", "a J-SHIS map")


def _from_osm(path: Path) -> list[Finding]:
    findings = []
    for section in ("streets", "buildings"):
        # An extract may have only one of the two.
        with suppress(InputError):
            raw = read_raw(Layer(path=path), all_schemas()[section], Ledger())
            findings.append(Finding(path, section, f"OpenStreetMap, {counted(len(raw.frame), 'row')}", spare=True))
    return findings


def _from_usgs(path: Path) -> list[Finding]:
    if _usgs.read_station_list(path, path.name, Ledger()) is not None:
        return [Finding(path, "stations", "a ShakeMap station list")]
    content = _usgs.read_json(path)
    if isinstance(content, dict) and "mag" in (content.get("metadata") or {}):
        return [Finding(path, "earthquake", "a USGS rupture", path_key="rupture")]
    return []


def _from_xml(path: Path) -> list[Finding]:
    """What the XML in a file, an archive or a folder holds: one finding for each section."""
    what_by_section = {}
    for member, read in files_in(path, _XML):
        head = read(_XML_HEAD_BYTES)
        if b"<shakemap_grid" in head and "uncertainty" not in member.name:
            what_by_section["shaking"] = "a ShakeMap grid"
        elif b"DTD_version" in head and "boreholes" not in what_by_section:
            if read_borehole_xml(path, None, Ledger()) is not None:
                what_by_section["boreholes"] = "borehole logs"
        elif "codelists" not in member.parts:
            what_by_section |= dict.fromkeys(_gml.layers_in(head), "CityGML or GSI XML")
    return [Finding(path, section, what) for section, what in what_by_section.items()]


def _from_known_format(path: Path) -> list[Finding]:
    """Nothing if the file is in none of the formats that say what they are."""
    suffix = path.suffix.lower()
    jshis_columns = _jshis.columns_of(path)
    if jshis_columns:
        return [_from_jshis(path, list(jshis_columns))]
    if suffix in _osm.SUFFIXES:
        return _from_osm(path)
    for sign in all_signs(FileSign):
        if suffix == sign.suffix:
            return [Finding(path, sign.section, sign.what, needs=sign.needs)]
    if suffix in raster.SUFFIXES:
        return [_from_raster(path)]
    if _jma_bulletins.is_bulletin(path):
        return [Finding(path, "earthquake", "a JMA bulletin, with its stations", path_key="bulletin")]
    if path.is_file() and _jma.is_bulletin(path):
        return [Finding(path, "stations", "a JMA bulletin", needs='event = "...", the time of the earthquake')]
    if suffix in (".json", ".geojson"):
        return _from_usgs(path)
    return _from_xml(path)


# Folders.


def _are_one_layer(findings: list[Finding]) -> bool:
    """Whether there are several files, all for one layer of a study, and none needs a key of its own."""
    sections = {finding.section for finding in findings}
    are_alike = len(findings) > 1 and len(sections) == 1 and findings[0].section in all_schemas()
    return are_alike and not any(finding.keys or finding.spare or finding.needs for finding in findings)


def _from_folder(folder: Path) -> list[Finding]:
    """XML is read a folder at a time, and so are other files that are all of one kind."""
    of_xml = _from_xml(folder)
    already_read = (*_XML, ".zip") if of_xml else ()
    of_files = []
    for path in sorted(folder.rglob("*")):
        is_hidden = path.name.startswith((".", "_"))
        if path.is_file() and not is_hidden and path.suffix.lower() not in already_read:
            of_files += recognise(path)
    if not of_xml and _are_one_layer(of_files):
        return [Finding(folder, of_files[0].section, counted(len(of_files), "file"))]
    return of_xml + of_files


def recognise(path: Path) -> list[Finding]:
    """The uses for a file, or for the files in a folder.

    A side file, such as a shapefile's .dbf, gives none. A file that cannot be read gives one that has the reason.
    """
    suffix = existing(path).suffix.lower()
    if suffix in _SIDE_FILES:
        return []
    try:
        if path.is_dir() and suffix not in _FOLDERS_THAT_ARE_FILES:
            return _from_folder(path)
        return _from_known_format(path) or _from_layers(path)
    except InputError as error:
        return [Finding(path, None, " ".join(error.problems))]
