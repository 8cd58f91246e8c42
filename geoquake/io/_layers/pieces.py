"""A layer that comes in many files, or in one too large to read whole."""

import json
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet
from pyproj import CRS

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._layers import vector as _vector
from geoquake.io._layers.source import Raw, existing
from geoquake.io._tables import table as _table

_SUFFIXES = {*_table.SUFFIXES, *_vector.SUFFIXES, *_vector.PARQUET_SUFFIXES, ".zip", ".gz"} - {".txt", ".json"}
_ROWS = 250_000


class Piece(NamedTuple):
    """A file, or some row groups of a GeoParquet file."""

    path: Path
    groups: tuple[int, ...] = ()
    first_row: int = 1


def data_files(folder: Path) -> list[Path]:
    """The tables and vector files under a folder. Hidden files, and those that start with _, are passed over."""
    found = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in _SUFFIXES
        and (path.suffix.lower() != ".gz" or Path(path.stem).suffix.lower() in _SUFFIXES)
        and path.is_file()
        and not any(part.startswith((".", "_")) for part in path.relative_to(folder).parts)
    ]
    if not found:
        raise InputError(f"The folder {folder.name} holds no table or vector file.")
    return found


def stacked(parts: list[Raw], origin: str) -> Raw:
    """The rows of several files as one layer, in the first one's CRS."""
    frames = [part.frame for part in parts]
    systems = [getattr(frame, "crs", None) for frame in frames]
    if len({isinstance(frame, gpd.GeoDataFrame) for frame in frames}) > 1 or len({crs is None for crs in systems}) > 1:
        bare = parts[[crs is None for crs in systems].index(True)].origin
        raise InputError(f"{origin}: {bare} has no geometry or no CRS, and other files there have. Move it out.")
    if systems[0] is not None:
        frames = [frame.to_crs(systems[0]) for frame in frames]
        frames = [one if one.geometry.name == "geometry" else one.rename_geometry("geometry") for one in frames]
    rows = [f"{part.origin} " + pd.Series(part.rows).astype("string") for part in parts]
    if any(part.units != parts[0].units for part in parts):
        raise InputError(f"{origin}: its tables state different units under their headers. Make them the same.")
    return Raw(pd.concat(frames, ignore_index=True), origin, pd.concat(rows).array, units=parts[0].units)


def _geometry_column(file: pyarrow.parquet.ParquetFile) -> tuple[str, CRS | None] | None:
    if not (stated := (file.schema_arrow.metadata or {}).get(b"geo")):
        return None
    name = (geo := json.loads(stated))["primary_column"]
    crs = geo["columns"][name].get("crs", "OGC:CRS84")
    return (name, crs and CRS(crs)) if geo["columns"][name]["encoding"] == "WKB" else None


def pieces_of(path: Path) -> list[Piece]:
    pieces = []
    for member in data_files(path) if existing(path).is_dir() else [path]:
        groups: list[int] = []
        if member.suffix.lower() in _vector.PARQUET_SUFFIXES:
            with _vector.reading(member.name, Ledger()), pyarrow.parquet.ParquetFile(member) as file:
                if not file.metadata.num_rows:
                    continue
                if _geometry_column(file):
                    groups = [file.metadata.row_group(number).num_rows for number in range(file.num_row_groups)]
        starts = np.cumsum([0, *groups])[:-1]
        runs = [np.flatnonzero(starts // _ROWS == run) for run in np.unique(starts // _ROWS)]
        pieces += [Piece(member, tuple(run.tolist()), int(starts[run[0]]) + 1) for run in runs] or [Piece(member)]
    if not pieces:
        raise InputError(f"{path.name} has no rows.")
    return pieces


def read_row_groups(piece: Piece, ledger: Ledger) -> Raw:
    with _vector.reading(piece.path.name, ledger), pyarrow.parquet.ParquetFile(piece.path) as file:
        name, crs = _geometry_column(file) or ("", None)
        table = file.read_row_groups(piece.groups, use_threads=False).replace_schema_metadata()
        shapes = gpd.array.from_wkb(table[name].to_numpy(), crs, on_invalid="fix")
        own = table.drop_columns(
            [column for column in (name, "bbox", "__index_level_0__") if column in table.schema.names]
        )
    frame = gpd.GeoDataFrame(own.to_pandas(), pd.RangeIndex(len(shapes)), geometry=shapes)
    return Raw(frame, piece.path.name, np.arange(len(frame)) + piece.first_row)
