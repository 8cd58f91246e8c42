"""A layer that comes in many files, or in one too large to read whole."""

import json
from pathlib import Path
from typing import NamedTuple, cast

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet
from pyproj import CRS

from geoquake._arrays import ObjectArray
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._layers import vector
from geoquake.io._layers.source import Raw, existing
from geoquake.io._tables.table import SUFFIXES as TABLE_SUFFIXES

# In a folder, a .txt or a .json file is more likely a read-me or metadata.
_SUFFIXES = {*TABLE_SUFFIXES, *vector.SUFFIXES, *vector.PARQUET_SUFFIXES, ".zip", ".gz"} - {".txt", ".json"}
_ROWS_PER_PIECE = 250_000
# What GeoParquet and pandas store beside the attributes.
_HOUSEKEEPING_COLUMNS = ("bbox", "__index_level_0__")


class Piece(NamedTuple):
    """A file, or some row groups of a GeoParquet file."""

    path: Path
    groups: tuple[int, ...] = ()
    """The numbers of the row groups; none for the whole file."""
    first_row: int = 1
    """The number of its first row within the file, counted from 1."""


def _is_data_file(path: Path, folder: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".gz":
        suffix = Path(path.stem).suffix.lower()
    if suffix not in _SUFFIXES or not path.is_file():
        return False
    return not any(name.startswith((".", "_")) for name in path.relative_to(folder).parts)


def data_files(folder: Path) -> list[Path]:
    """The tables and vector files under a folder. Hidden files, and those that start with _, are passed over."""
    files = [path for path in sorted(folder.rglob("*")) if _is_data_file(path, folder)]
    if not files:
        raise InputError(f"The folder {folder.name} holds no table or vector file.")
    return files


def _moved(frame: gpd.GeoDataFrame, crs: CRS) -> gpd.GeoDataFrame:
    """The rows in a CRS, with their geometry column under its usual name."""
    frame = frame.to_crs(crs)
    return frame if frame.geometry.name == "geometry" else frame.rename_geometry("geometry")


def stacked(parts: list[Raw], origin: str) -> Raw:
    """The rows of several files as one layer, in the first one's CRS. Each row is named by its file and its number."""
    frames = [part.frame for part in parts]
    systems = [getattr(frame, "crs", None) for frame in frames]
    has_geometry = [isinstance(frame, gpd.GeoDataFrame) for frame in frames]
    has_crs = [crs is not None for crs in systems]
    if len(set(has_geometry)) > 1 or len(set(has_crs)) > 1:
        odd_one = parts[has_crs.index(False)].origin
        raise InputError(f"{origin}: {odd_one} has no geometry or no CRS, and other files there have. Move it out.")
    if systems[0] is not None:
        frames = [_moved(cast(gpd.GeoDataFrame, frame), systems[0]) for frame in frames]
    if any(part.units != parts[0].units for part in parts):
        raise InputError(f"{origin}: its tables state different units under their headers. Make them the same.")

    labels = [f"{part.origin} " + pd.Series(part.rows).astype("string") for part in parts]
    # pandas's array of text is indexed like numpy's, and takes far less memory.
    rows = cast(ObjectArray, pd.concat(labels).array)
    return Raw(pd.concat(frames, ignore_index=True), origin, rows, units=parts[0].units)


def _geometry_column(file: pyarrow.parquet.ParquetFile) -> tuple[str, CRS | None] | None:
    """The name and CRS of a GeoParquet file's geometry; None unless it has some in well-known binary."""
    stored = (file.schema_arrow.metadata or {}).get(b"geo")
    if not stored:
        return None
    metadata = json.loads(stored)
    name = metadata["primary_column"]
    column = metadata["columns"][name]
    if column["encoding"] != "WKB":
        return None
    # In GeoParquet an absent CRS is longitude and latitude, and a null one is unknown.
    crs = column.get("crs", "OGC:CRS84")
    return name, CRS(crs) if crs else None


def _pieces_of_file(path: Path) -> list[Piece]:
    """A GeoParquet file as runs of row groups, any other file whole, and an empty Parquet file not at all."""
    if path.suffix.lower() not in vector.PARQUET_SUFFIXES:
        return [Piece(path)]
    with vector.reading(path.name, Ledger()), pyarrow.parquet.ParquetFile(path) as file:
        if not file.metadata.num_rows:
            return []
        if _geometry_column(file) is None:
            return [Piece(path)]
        group_sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]

    rows_before = np.cumsum([0, *group_sizes])[:-1]
    piece_of_group = rows_before // _ROWS_PER_PIECE
    pieces = []
    for number in np.unique(piece_of_group):
        groups = np.flatnonzero(piece_of_group == number).tolist()
        pieces.append(Piece(path, tuple(groups), first_row=int(rows_before[groups[0]]) + 1))
    return pieces


def pieces_of(path: Path) -> list[Piece]:
    """Divide a file, or the files of a folder, into pieces that can each be read alone."""
    files = data_files(path) if existing(path).is_dir() else [path]
    pieces = [piece for file in files for piece in _pieces_of_file(file)]
    if not pieces:
        raise InputError(f"{path.name} has no rows.")
    return pieces


def read_row_groups(piece: Piece, ledger: Ledger) -> Raw:
    """Read a piece of a GeoParquet file. Its rows keep the numbers that they have in the whole file."""
    with vector.reading(piece.path.name, ledger), pyarrow.parquet.ParquetFile(piece.path) as file:
        name, crs = _geometry_column(file) or ("", None)
        table = file.read_row_groups(piece.groups, use_threads=False)
        # The metadata describes the whole file's index and columns.
        table = table.replace_schema_metadata()
        shapes = gpd.array.from_wkb(table[name].to_numpy(), crs, on_invalid="fix")
        not_attributes = [column for column in (name, *_HOUSEKEEPING_COLUMNS) if column in table.schema.names]
        attributes = table.drop_columns(not_attributes)
    frame = gpd.GeoDataFrame(attributes.to_pandas(), pd.RangeIndex(len(shapes)), geometry=shapes)
    return Raw(frame, piece.path.name, np.arange(len(frame)) + piece.first_row)
