"""The first step: each piece of the input is read and understood, and its rows go to their partitions."""

from pathlib import Path
from typing import Any, TypedDict

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from geoquake._arrays import FloatArray, IntArray
from geoquake._ledger import Fact, Ledger
from geoquake.geo._coordinates.grid import Grid
from geoquake.geo._coordinates.projection import LONLAT, corners, move, move_points
from geoquake.io._geopackage.result import storable
from geoquake.io._layers.geometry import LEFT_OUT
from geoquake.io._layers.layer import read_raw, understand
from geoquake.io._layers.pieces import Piece, pieces_of, read_row_groups
from geoquake.io._layers.source import Layer, Raw
from geoquake.io.formats._publishers import as_published
from geoquake.study._dask.column_types import EMPTY, ColumnTypes
from geoquake.study._dask.job import Job
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._columns import BUILDINGS

# The subfolders of a partition's own rows, and of the rows just over its border.
SPLIT = "split"
HALO = "halo"
# The columns that geoquake adds start with this, which no name of the user's does.
OURS = "\0"
WKB = f"{OURS}wkb"
# Each row's piece of the input, its position there, and the name that a message gives it.
ORIGIN = (f"{OURS}piece", f"{OURS}position", f"{OURS}label")

# The buildings that have no position are a partition of their own.
_UNPLACED = "unplaced"
# A point of interest goes to its nearest building, which may be over the border: this far, by its centre.
_HALO_DEG = 0.004
# Where the standard mesh has codes.
_CODED_LON = (100, 180)
_CODED_LAT = (0, 66)


class PieceRead(TypedDict):
    """What one piece of the input held.

    Attributes
    ----------
    partitions
        Those that it has rows in.
    types
        Of the user's columns.
    how_read
        The fields of each `Fact` about it.
    corners
        The longitudes and the latitudes of a few points that span it; none if no row has a position.
    """

    partitions: list[str]
    types: ColumnTypes
    how_read: list[Any]
    corners: list[list[float]]


def building_pieces(buildings: Layer, path: Path) -> tuple[Layer, list[Piece]]:
    """How to read the buildings, and from what. As in memory, ``layer`` can name one file of a folder."""
    pieces = pieces_of(path)
    named = [piece for piece in pieces if piece.path.stem == buildings.layer]
    if named and path.is_dir():
        return buildings.replace(layer=None), named
    return buildings, pieces


def read_piece(buildings: Layer, piece: Piece, ledger: Ledger) -> tuple[Raw, gpd.GeoDataFrame, pd.DataFrame]:
    """A piece as it was read, its rows with their geometry, and their standard columns."""
    if piece.groups:
        raw = as_published(read_row_groups(piece, ledger), BUILDINGS, ledger)
    else:
        raw = read_raw(buildings.replace(path=piece.path), BUILDINGS, ledger)
    frame, values, _ = understand(raw, buildings, BUILDINGS, ledger)
    return raw, frame, values


def _partition_names(mesh: Grid, keys: IntArray) -> list[str]:
    """Mesh codes; beyond the mesh, row and column."""
    rows, columns = mesh.rows_and_columns(keys)
    names = np.array([f"{row}_{column}" for row, column in zip(rows, columns, strict=True)], dtype=object)
    lon, lat = mesh.centres(keys)
    has_code = (lon > _CODED_LON[0]) & (lon < _CODED_LON[1]) & (lat > _CODED_LAT[0]) & (lat < _CODED_LAT[1])
    names[has_code] = mesh.codes(keys[has_code])
    names[keys < 0] = _UNPLACED
    return list(names)


def _middles(frame: gpd.GeoDataFrame, values: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """The longitude and latitude of the middle of each row's box; NaN for a row that is left out."""
    bounds = shapely.bounds(frame.geometry.to_numpy())
    if LEFT_OUT in values:
        bounds[values[LEFT_OUT].notna()] = np.nan
    west, south, east, north = bounds.T
    return move_points((west + east) / 2, (south + north) / 2, frame.crs, LONLAT)


def _hand_to_partitions(job: Job, table: pa.Table, lon: FloatArray, lat: FloatArray, file: str) -> list[str]:
    """Write each row to its partition, and to the halo of any other that it is near. Gives the former."""
    mesh = job.partitions
    home = mesh.keys(lon, lat)
    offsets = [] if job.around.points_of_interest is None else [-_HALO_DEG, 0, _HALO_DEG]
    reached = np.array([home, *(mesh.keys(lon + east, lat + north) for east in offsets for north in offsets)])
    keys = np.unique(reached)

    partitions = []
    for key, partition in zip(keys, _partition_names(mesh, keys), strict=True):
        is_inside = home == key
        if is_inside.any():
            job.work.save(f"{SPLIT}/{partition}/{file}", table.filter(is_inside))
            partitions.append(partition)
        is_near = ~is_inside & (reached == key).any(axis=0)
        if is_near.any():
            job.work.save(f"{HALO}/{partition}/{file}", table.filter(is_near))
    return partitions


def split(job: Job, ledger: Ledger, number: int, piece: Piece) -> PieceRead:
    """On a worker: understand one piece of the input, and hand each row to its partition."""
    raw, frame, values = read_piece(job.buildings, piece, ledger)
    given = storable(pd.DataFrame(frame.drop(columns=frame.active_geometry_name)))
    table = pa.Table.from_pandas(values.add_prefix(OURS).join(given), preserve_index=False, nthreads=1)

    shapes = frame.geometry.to_numpy()
    if not job.crs.equals(frame.crs):
        shapes = move(shapes, frame.crs, job.crs)
    table = table.replace_schema_metadata().append_column(WKB, pa.array(shapely.to_wkb(shapes), pa.binary()))
    origin = (np.full(len(table), number), np.arange(len(table)), pd.Series(raw.rows).astype("str"))
    for name, column in zip(ORIGIN, origin, strict=True):
        table = table.append_column(name, pa.array(column))

    lon, lat = _middles(frame, values)
    with_position = frame.geometry.to_numpy()[np.isfinite(lon)]
    return {
        "partitions": _hand_to_partitions(job, table, lon, lat, f"{number:07}"),
        "types": {name: EMPTY if given[name].isna().all() else str(table[name].type) for name in given.columns},
        "how_read": [fact for fact in ledger.facts.values() if fact.layer == "buildings"],
        "corners": np.array(corners(with_position, frame.crs)).tolist() if len(with_position) else [[], []],
    }


def _with_types(part: pa.Table, given_types: ColumnTypes) -> pa.Table:
    names = part.schema.names
    columns = {name: part[name] for name in names if name.startswith(OURS)}
    for name, alias in given_types.items():
        arrow_type = pa.type_for_alias(alias)
        has_values = name in names and part[name].null_count < len(part)
        columns[name] = part[name].cast(arrow_type, safe=False) if has_values else pa.nulls(len(part), arrow_type)
    return pa.table(columns)


def split_rows(work: WorkFolder, folder: str, given_types: ColumnTypes) -> pa.Table:
    """The rows that `split` wrote to a folder, with the user's columns in the types that suit every piece."""
    parts = [_with_types(work.load(name), given_types) for name in work.names(folder)]
    return pa.concat_tables(parts, promote_options="permissive")


def record_how_read(facts: list[Fact], file: str, ledger: Ledger) -> None:
    """Record the facts of all pieces as those of one ``file``, with their rows added up."""
    # The files of one layer may differ in their CRS, and are still one entry.
    crs = next(fact.note for fact in facts if fact.kind == "file")
    rows: dict[Fact, int | None] = {}
    for fact in facts:
        if fact.kind != "doubt":
            entry = fact._replace(file=file, rows=None, note=crs if fact.kind == "file" else fact.note)
            rows[entry] = None if fact.rows is None else (rows.get(entry) or 0) + fact.rows
    for entry, count in rows.items():
        ledger.record(entry._replace(rows=count))
