"""Vector files: whatever GDAL reads, and GeoParquet."""

import re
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
from geoquake.io._schema import Schema
from geoquake.io._source import Layer, Raw
from geoquake.io._text import detect_encoding

PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".pq")
SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab", ".mif", ".sqlite")
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")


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
        ledger._warn(f"{origin}: {warning.message}")


def side_files(path: Path) -> dict[str, Path]:
    """The other files of a shapefile, by their suffix in lower case."""
    if path.suffix.lower() != ".shp":
        return {}
    siblings = (entry for entry in sorted(path.parent.iterdir()) if entry.stem == path.stem)
    return {entry.suffix.lower(): entry for entry in siblings if entry.suffix.lower() in _SHAPEFILE_PARTS}


def _dbf_encoding(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(2**25)
    header = int.from_bytes(data[8:10], "little")
    names = [data[start : start + 11].partition(b"\0")[0] for start in range(32, header - 32, 32)]
    return detect_encoding(b" ".join([*names, data[header:].replace(b"\0", b" ")]))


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


def read_vector(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger) -> Raw:
    options: dict[str, Any] = {"encoding": spec.encoding}
    sides = side_files(path)
    if path.suffix.lower() == ".shp" and ".dbf" not in sides:
        ledger._warn(f"{origin} has no .dbf file beside it, so it has no attributes.")
    if spec.encoding is None and ".dbf" in sides and ".cpg" not in sides:
        options["encoding"] = _dbf_encoding(sides[".dbf"])
        if options["encoding"] != "utf-8":
            ledger._assume(f"{origin} does not state its encoding, and was read as {options['encoding']}.")
    if path.suffix.lower() in (".gml", ".xml"):
        # Or GDAL would write beside the input, and go to the network for schemas.
        options |= {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"}
    with reading(origin, ledger):
        layer = _choose_layer(path, origin, spec.layer, schema)
        frame = pyogrio.read_dataframe(path, layer=layer, use_arrow=True, on_invalid="fix", **options)
    pa.default_memory_pool().release_unused()
    return Raw(frame, origin, np.arange(1, len(frame) + 1))


def read_parquet(path: Path, origin: str, ledger: Ledger) -> Raw:
    with reading(origin, ledger):
        spatial = b"geo" in (pyarrow.parquet.ParquetDataset(path).schema.metadata or {})
        frame = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
    return Raw(frame, origin, np.arange(1, len(frame) + 1))
