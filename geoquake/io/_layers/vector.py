"""Vector files: whatever GDAL reads, and GeoParquet."""

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema
from geoquake.io._files.text import codec_named, detect_encoding, note_encoding, read_text
from geoquake.io._layers import messages
from geoquake.io._layers.source import Layer, Raw

PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".pq")
SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab", ".mif", ".sqlite", ".geojsonl")
# A file with one of these comes here only if it holds GeoJSON.
_GEOJSON_SUFFIXES = (".geojson", ".json", ".geojsonl", ".csv", ".txt")
_MOST_WARNINGS = 3
_SIGNATURE_BYTES = 200
_GEOJSON_SAMPLE_BYTES = 2**22

# The layout of a shapefile's index (.shx), its table (.dbf) and the name of its encoding (.cpg).
_INDEX_HEADER_BYTES = 100
_INDEX_ROW_BYTES = 8
# The number of rows, the size of the header and the size of a row.
_DBF_SIZES = struct.Struct("<4xIHH")
_DBF_FIELD_BYTES = 32
_DBF_NAME_BYTES = 11
_DBF_SAMPLE_BYTES = 2**25
_CPG_BYTES = 40

_SIDE_FILES = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}


@contextmanager
def reading(origin: str, ledger: Ledger) -> Iterator[None]:
    """Turn GDAL's and Arrow's errors into input errors, and their warnings into the study's."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            yield
        # pyogrio raises the last of these for a .prj that is not UTF-8.
        except (
            DataSourceError,
            DataLayerError,
            pa.ArrowException,
            OSError,
            UnicodeDecodeError,
            UnboundLocalError,
        ) as error:
            # GDAL goes on to advise settings of its own, which a study does not have. So it does in warnings.
            cause = re.split(r"; It might help|\n", str(error))[0].rstrip(".")
            raise InputError(
                f"{origin} cannot be read: {cause}. Is it complete, and of the type it is named?"
            ) from None
    from_readers = [warning for warning in caught if warning.category is RuntimeWarning]
    for warning in from_readers[:_MOST_WARNINGS]:
        text, _, _ = str(warning.message).partition(" To avoid accepting")
        ledger.warn(messages.READER_WARNING(file=origin, warning=text))


def side_files(path: Path) -> dict[str, Path]:
    """The other files that GDAL reads with one, by their suffix in lower case."""
    suffixes = _SIDE_FILES.get(path.suffix.lower())
    if suffixes is None:
        return {}
    siblings = (entry for entry in sorted(path.parent.iterdir()) if entry.stem == path.stem)
    return {entry.suffix.lower(): entry for entry in siblings if entry.suffix.lower() in suffixes}


def is_geojson(path: Path) -> bool:
    """Whether a file holds GeoJSON, whatever it is called. Microsoft's footprints are named .csv."""
    with path.open("rb") as file:
        start = file.read(_SIGNATURE_BYTES)
    return bool(re.match(rb'\W*\{\s*"type"\s*:\s*"Feature', start))


def _dbf_text(path: Path) -> bytes:
    """The names and the first values of a shapefile's table, without the binary parts of its header."""
    with path.open("rb") as file:
        data = file.read(_DBF_SAMPLE_BYTES)
    _, header_bytes, _ = _dbf_sizes(data)
    names = []
    # After one block for the table as a whole, the header has a block for each field, which starts with its name.
    for start in range(_DBF_FIELD_BYTES, header_bytes - _DBF_FIELD_BYTES, _DBF_FIELD_BYTES):
        name, _, _ = data[start : start + _DBF_NAME_BYTES].partition(b"\0")
        names.append(name)
    cells = data[header_bytes:].replace(b"\0", b" ")
    return b" ".join([*names, cells])


def _dbf_sizes(data: bytes) -> tuple[int, ...]:
    """What the start of a .dbf file says: see `_DBF_SIZES`. Bytes that a truncated file lacks count as zero."""
    return _DBF_SIZES.unpack(data[: _DBF_SIZES.size].ljust(_DBF_SIZES.size, b"\0"))


def _check_shapefile(sides: dict[str, Path], origin: str, ledger: Ledger) -> None:
    """Refuse a shapefile that is not whole. GDAL would stop where its table does, without a word."""
    if ".dbf" not in sides:
        ledger.warn(messages.NO_DBF(file=origin))
    if ".shx" not in sides:
        raise InputError(f"{origin} has no .shx file beside it. Copy all the files of that name together.")
    if ".dbf" not in sides:
        return
    with sides[".dbf"].open("rb") as file:
        stated_rows, header_bytes, row_bytes = _dbf_sizes(file.read(_DBF_SIZES.size))
    rows_that_fit = (sides[".dbf"].stat().st_size - header_bytes) // max(row_bytes, 1)
    rows = min(stated_rows, rows_that_fit)
    shapes = (sides[".shx"].stat().st_size - _INDEX_HEADER_BYTES) // _INDEX_ROW_BYTES
    if rows != shapes:
        raise InputError(
            f"{origin} has {shapes:,} shapes, and its .dbf file {max(rows, 0):,} rows. Is it complete? Copy or "
            "download it again."
        )


def _stated_encoding(cpg: Path) -> str | None:
    """The encoding that a .cpg file names; None if Python does not know it."""
    name = cpg.read_bytes()[:_CPG_BYTES].decode("ascii", "ignore")
    try:
        return codec_named(name)
    except (LookupError, ValueError):
        return None


def _shapefile_encoding(sides: dict[str, Path], origin: str, layer: str, ledger: Ledger) -> str | None:
    """The encoding to read a shapefile in; None to leave it to GDAL."""
    data = _dbf_text(sides[".dbf"])
    detected = detect_encoding(data)
    if ".cpg" in sides:
        stated = _stated_encoding(sides[".cpg"])
        # A claim of UTF-8 is the only one that the bytes can disprove.
        is_disproved = stated == "utf-8" and detected != "utf-8"
        if stated is not None and not is_disproved:
            return stated
        # GDAL knows some more names, such as 88591. Others, such as System, say nothing.
        if stated is None and detected != "cp932":
            return None
    # Cells are padded with spaces.
    text = re.sub(" +", " ", data.decode(detected, "replace"))
    note_encoding(text, detected, layer, origin, ledger)
    return detected


def _likeliest_layers(geometry_types: dict[str, str | None], schema: Schema) -> list[str]:
    """Of a file's layers, those that are named for the section; or else those whose shapes fit it best."""
    spatial = [name for name, geometry_type in geometry_types.items() if geometry_type] or list(geometry_types)
    named = [name for name in spatial if name.lower() == schema.name]
    if named:
        return named

    def holds(name: str, shape: str) -> bool:
        return shape in str(geometry_types[name]).lower()

    fitting = [name for name in spatial if any(holds(name, shape) for shape in schema.shapes)]
    # Streets can be polygons, but a file's polygons beside its lines are more likely something else.
    if schema.shapes[:1] == ("line",):
        fitting = [name for name in fitting if holds(name, "line")] or fitting
    return fitting or spatial


def _choose_layer(path: Path, origin: str, wanted: str | None, schema: Schema) -> str:
    geometry_types = dict(pyogrio.list_layers(path))
    if wanted is not None:
        if wanted not in geometry_types:
            raise InputError(f'{origin}: no layer "{wanted}". It has: {", ".join(geometry_types)}.')
        return wanted
    candidates = _likeliest_layers(geometry_types, schema)
    if len(candidates) != 1:
        raise InputError(
            f'{origin} has {len(candidates)} layers: {", ".join(candidates)}. Choose one with layer = "...".'
        )
    return str(candidates[0])


def _as_utf8(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger) -> Path | bytes:
    """GeoJSON as GDAL can read it: the file itself, or its text if it is misnamed or not in UTF-8."""
    with path.open("rb") as file:
        encoding = spec.encoding or detect_encoding(file.read(_GEOJSON_SAMPLE_BYTES))
    if encoding.startswith("utf-8") and "json" in path.suffix.lower():
        return path
    text, _ = read_text(path, encoding, origin)
    if spec.encoding is None:
        note_encoding(text, encoding, schema.name, origin, ledger)
    return text.encode()


def _gdal_options(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger) -> dict[str, str | None]:
    suffix = path.suffix.lower()
    if suffix in _GEOJSON_SUFFIXES:
        return {}
    options = {"encoding": spec.encoding}
    if suffix == ".shp":
        sides = side_files(path)
        _check_shapefile(sides, origin, ledger)
        if spec.encoding is None and ".dbf" in sides:
            options["encoding"] = _shapefile_encoding(sides, origin, schema.name, ledger)
    if suffix in (".gml", ".xml"):
        # Or GDAL would write beside the input, and go to the network for schemas.
        options |= {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"}
    return options


def read_vector(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger) -> Raw:
    """Read one layer of a file through GDAL. ``origin`` is what messages call the file."""
    options = _gdal_options(path, origin, spec, schema, ledger)
    is_text = path.suffix.lower() in _GEOJSON_SUFFIXES
    with reading(origin, ledger):
        source = _as_utf8(path, origin, spec, schema, ledger) if is_text else path
        layer = _choose_layer(source, origin, spec.layer, schema) if isinstance(source, Path) else None
        frame = pyogrio.read_dataframe(source, layer=layer, use_arrow=True, on_invalid="fix", **options)
    # Arrow would keep the memory of its own copy of the rows.
    pa.default_memory_pool().release_unused()
    return Raw(frame, origin, np.arange(1, len(frame) + 1))


def read_parquet(path: Path, origin: str, ledger: Ledger) -> Raw:
    """Read a Parquet file or folder, with its geometry if it is GeoParquet."""
    with reading(origin, ledger):
        metadata = pyarrow.parquet.ParquetDataset(path).schema.metadata or {}
        frame = gpd.read_parquet(path) if b"geo" in metadata else pd.read_parquet(path)
    return Raw(frame, origin, np.arange(1, len(frame) + 1))
