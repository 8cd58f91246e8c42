"""Vector files: whatever GDAL reads, and GeoParquet."""

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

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
from geoquake.io._layers.source import Layer, Raw

PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".pq")
SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab", ".mif", ".sqlite", ".geojsonl")
_INDEX_HEADER_BYTES = 100
_INDEX_ROW_BYTES = 8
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
        except (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeDecodeError) as error:
            cause = re.split(r"; It might help|\n", str(error))[0].rstrip(".")
            raise InputError(
                f"{origin} cannot be read: {cause}. Is it complete, and of the type it is named?"
            ) from None
    for warning in [warning for warning in caught if warning.category is RuntimeWarning][:3]:
        # GDAL goes on to advise settings of its own, which a study does not have.
        ledger.warn(f"{origin}: {re.split(r' To avoid accepting', str(warning.message))[0]}")


def side_files(path: Path) -> dict[str, Path]:
    """The other files that GDAL reads with one, by their suffix in lower case."""
    parts = _SIDE_FILES.get(path.suffix.lower())
    if parts is None:
        return {}
    siblings = (entry for entry in sorted(path.parent.iterdir()) if entry.stem == path.stem)
    return {entry.suffix.lower(): entry for entry in siblings if entry.suffix.lower() in parts}


def is_geojson(path: Path) -> bool:
    """Whether a file holds GeoJSON, whatever it is called. Microsoft's footprints are named .csv."""
    with path.open("rb") as file:
        return bool(re.match(rb'\W*\{\s*"type"\s*:\s*"Feature', file.read(200)))


def _dbf_text(path: Path) -> bytes:
    """The names and the first values of a shapefile's table."""
    with path.open("rb") as file:
        data = file.read(2**25)
    header = int.from_bytes(data[8:10], "little")
    names = [data[start : start + 11].partition(b"\0")[0] for start in range(32, header - 32, 32)]
    return b" ".join([*names, data[header:].replace(b"\0", b" ")])


def _check_parts(sides: dict[str, Path], origin: str) -> None:
    """GDAL stops where a shapefile's table does, without a word."""
    if ".shx" not in sides:
        raise InputError(f"{origin} has no .shx file beside it. Copy all the files of that name together.")
    if ".dbf" not in sides:
        return
    with sides[".dbf"].open("rb") as file:
        rows, header_bytes, row_bytes = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\0"))
    shapes = (sides[".shx"].stat().st_size - _INDEX_HEADER_BYTES) // _INDEX_ROW_BYTES
    whole_rows = min(rows, (sides[".dbf"].stat().st_size - header_bytes) // max(row_bytes, 1))
    if whole_rows != shapes:
        raise InputError(
            f"{origin} has {shapes:,} shapes, and its .dbf file {max(whole_rows, 0):,} rows. Is it complete? Copy or "
            "download it again."
        )


def _shapefile_encoding(sides: dict[str, Path], origin: str, layer: str, ledger: Ledger) -> str | None:
    """The encoding to read a shapefile in; None to leave it to GDAL."""
    data = _dbf_text(sides[".dbf"])
    detected = detect_encoding(data)
    if ".cpg" in sides:
        try:
            stated = codec_named(sides[".cpg"].read_bytes()[:40].decode("ascii", "ignore"))
        except (LookupError, ValueError):
            # GDAL knows some more names, such as 88591. Others, such as System, say nothing.
            stated = None
        if stated is not None and (stated != "utf-8" or detected == "utf-8"):
            return stated
        if stated is None and detected != "cp932":
            return None
    note_encoding(re.sub(" +", " ", data.decode(detected, "replace")), detected, layer, origin, ledger)
    return detected


def _choose_layer(path: Path, origin: str, wanted: str | None, schema: Schema) -> str:
    layers = dict(pyogrio.list_layers(path))
    if wanted is not None:
        if wanted not in layers:
            raise InputError(f'{origin}: no layer "{wanted}". It has: {", ".join(layers)}.')
        return wanted
    spatial = [name for name, kind in layers.items() if kind] or list(layers)
    named = [name for name in spatial if name.lower() == schema.name]
    fitting = [name for name in spatial if any(shape in str(layers[name]).lower() for shape in schema.shapes)]
    lines = [name for name in fitting if "line" in str(layers[name]).lower()] if schema.shapes[:1] == ("line",) else []
    candidates = named or lines or fitting or spatial
    if len(candidates) != 1:
        raise InputError(
            f'{origin} has {len(candidates)} layers: {", ".join(candidates)}. Choose one with layer = "...".'
        )
    return str(candidates[0])


def _as_utf8(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger) -> Path | bytes:
    """GeoJSON as GDAL can read it: the file itself, or its text if it is misnamed or not in UTF-8."""
    with path.open("rb") as file:
        encoding = spec.encoding or detect_encoding(file.read(2**22))
    if encoding.startswith("utf-8") and "json" in path.suffix.lower():
        return path
    text = read_text(path, encoding, origin)[0]
    if spec.encoding is None:
        note_encoding(text, encoding, schema.name, origin, ledger)
    return text.encode()


def read_vector(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger) -> Raw:
    is_text_geojson = path.suffix.lower() in (".geojson", ".json", ".geojsonl", ".csv", ".txt")
    options: dict[str, Any] = {} if is_text_geojson else {"encoding": spec.encoding}
    sides = side_files(path)
    if path.suffix.lower() == ".shp" and ".dbf" not in sides:
        ledger.warn(f"{origin} has no .dbf file beside it, so it has no attributes.")
    if path.suffix.lower() == ".shp":
        _check_parts(sides, origin)
    if spec.encoding is None and ".dbf" in sides:
        options["encoding"] = _shapefile_encoding(sides, origin, schema.name, ledger)
    if path.suffix.lower() in (".gml", ".xml"):
        # Or GDAL would write beside the input, and go to the network for schemas.
        options |= {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"}
    with reading(origin, ledger):
        source = _as_utf8(path, origin, spec, schema, ledger) if is_text_geojson else path
        layer = _choose_layer(source, origin, spec.layer, schema) if isinstance(source, Path) else None
        frame = pyogrio.read_dataframe(source, layer=layer, use_arrow=True, on_invalid="fix", **options)
    pa.default_memory_pool().release_unused()
    return Raw(frame, origin, np.arange(1, len(frame) + 1))


def read_parquet(path: Path, origin: str, ledger: Ledger) -> Raw:
    with reading(origin, ledger):
        spatial = b"geo" in (pyarrow.parquet.ParquetDataset(path).schema.metadata or {})
        frame = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
    return Raw(frame, origin, np.arange(1, len(frame) + 1))
