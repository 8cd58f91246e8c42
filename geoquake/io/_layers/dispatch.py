"""Choosing the reader for a file, a folder, an archive or an object in memory."""

from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema
from geoquake.io._files.archive import readable, refuse_nesting, unpacked
from geoquake.io._layers import messages, vector
from geoquake.io._layers.geometry import POSITION_COLUMNS
from geoquake.io._layers.pieces import data_files, stacked
from geoquake.io._layers.source import Layer, Raw, existing
from geoquake.io._tables import table
from geoquake.io.formats import _gml, _networkx, _osm
from geoquake.io.formats._epanet.layer import read_epanet

_SUFFIXES = (*table.SUFFIXES, *vector.SUFFIXES, *vector.PARQUET_SUFFIXES, *_osm.SUFFIXES, ".inp")
# A folder whose name ends so is one data set, and not a collection of files.
_FOLDER_FORMATS = (".gdb", *vector.PARQUET_SUFFIXES)


def _read_folder(folder: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger, depth: int) -> Raw:
    files = data_files(folder)
    for file in files:
        ledger.note_file(file)
    named = [file for file in files if file.stem == spec.layer]
    if named:
        # The setting ``layer`` has chosen the file, and so is no layer within it.
        files = named
        spec = spec.replace(layer=None)
    if len(files) > 1:
        count = Count(len(files), messages.FILE)
        ledger.assume(messages.FILES_TOGETHER(files=count, folder=origin, layer=schema.name))
    readers = [(file, partial(_read_file, file, file.name, spec, schema, ledger, depth)) for file in files]
    parts = readable(readers, schema.name, origin, ledger)
    return stacked(parts, origin)


def _header_keys(spec: Layer, schema: Schema) -> set[str]:
    """The keys of all the column names by which a table's header row can be known."""
    names = [name for column in (*schema.columns, *POSITION_COLUMNS) for name in column.names]
    return {key(name) for name in (*names, *spec.columns.values())}


def _read_file(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger, depth: int = 0) -> Raw:
    """The rows of a file or a folder. ``depth`` is the number of archives that it came out of."""
    # The GML reader knows its own files, and looks into folders and archives itself.
    raw = _gml.read_gml(path, schema.name, spec, ledger)
    if raw is not None:
        return raw
    suffix = path.suffix.lower()
    if path.is_dir() and suffix not in _FOLDER_FORMATS:
        return _read_folder(path, origin, spec, schema, ledger, depth)
    if suffix in (".zip", ".gz"):
        refuse_nesting(depth, origin)
        with unpacked(path, origin, _SUFFIXES, spec.layer) as (member, layer):
            return _read_file(member, origin, spec.replace(layer=layer), schema, ledger, depth + 1)
    if suffix in table.SUFFIXES and not vector.is_geojson(path):
        return table.read_table(path, origin, spec, _header_keys(spec, schema), ledger, schema.name)
    if suffix in vector.PARQUET_SUFFIXES:
        return vector.read_parquet(path, origin, ledger)
    if suffix == ".inp":
        return read_epanet(path, origin, spec.encoding, ledger)
    if suffix in _osm.SUFFIXES:
        return _osm.read_osm(path, origin, schema, ledger)
    return vector.read_vector(path, origin, spec, schema, ledger)


def _read_frame(data: pd.DataFrame | gpd.GeoSeries, section: str) -> Raw:
    frame = gpd.GeoDataFrame(geometry=data) if isinstance(data, gpd.GeoSeries) else data.copy()
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()]
        raise InputError(f'{section}: two columns are called "{repeated[0]}".')
    return Raw(frame, section, frame.index.to_numpy())


def read_source(spec: Layer, schema: Schema, ledger: Ledger) -> Raw:
    """The rows of the file or the object that ``spec`` names, just as its reader gives them."""
    if spec.path is not None:
        ledger.note_file(existing(spec.path))
        for side_file in vector.side_files(spec.path).values():
            ledger.note_file(side_file)
        return _read_file(spec.path, spec.path.name, spec, schema, ledger)
    if _networkx.is_graph(spec.data):
        return _networkx.read_graph(spec.data, schema.name)
    if isinstance(spec.data, pd.DataFrame | gpd.GeoSeries):
        return _read_frame(spec.data, schema.name)
    raise InputError(f"{schema.name}: expected a path or a GeoDataFrame, not {type(spec.data).__name__}.")
