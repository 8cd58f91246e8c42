"""The second step: the outlines of each partition are checked, and each building gets its position, area and zone."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from geoquake._arrays import FloatArray, ObjectArray, floats
from geoquake._ledger import Fact, Ledger
from geoquake._notes.messages import rows_not_assessed
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import in_japan
from geoquake.geo._coordinates.projection import move
from geoquake.io._layers.geometry import LEFT_OUT, usable_geometry
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.pieces import Piece
from geoquake.io._layers.source import Raw
from geoquake.study._dask.column_types import ColumnTypes
from geoquake.study._dask.job import Job
from geoquake.study._dask.reading import HALO, ORIGIN, OURS, SPLIT, WKB, split_rows
from geoquake.subjects._core.area import Box, no_overlap
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._on_dask import PLACED, meets_box, save_outlines
from geoquake.subjects.buildings._stock import Surroundings, outlines_of, place

# Features of other layers are looked for this far around a partition's buildings.
_NEARBY_M = 200
# A box is cut into sides of this length before it changes its CRS, so that they can bend.
_SIDE_M = 500


class Placed(TypedDict):
    """What one partition holds.

    Attributes
    ----------
    box
        Around its buildings, in metres of the plane; None if none has a position.
    members
        A municipality ("" for none), a zone (-1 for none), and how many buildings are in both.
    unusable
        For each reason that rows cannot be used: it, how many they are, and the `ORIGIN` of the first.
    footprints, points
        How many buildings are given as each.
    """

    box: list[float] | None
    members: list[tuple[str, int, int]]
    unusable: list[list[Any]]
    in_japan: bool
    footprints: int
    points: int
    has_residents: bool


def municipality_names(column: "pd.Series[Any]") -> "pd.Series[str]":
    """The buildings' municipalities as text, with "" for none."""
    return column.astype("string").fillna("")


def _as_layer(table: pa.Table, given_types: ColumnTypes, crs: CRS, ledger: Ledger) -> Loaded:
    """Stored rows as a layer whose geometry has been checked."""
    standard = [name for name in table.schema.names if name.startswith(OURS) and name not in (WKB, *ORIGIN)]
    values = table.select(standard).rename_columns([name.removeprefix(OURS) for name in standard]).to_pandas()
    shapes = gpd.array.from_wkb(table[WKB].to_numpy(), crs)
    frame = gpd.GeoDataFrame(table.select(list(given_types)).to_pandas(), values.index, geometry=shapes)
    geometry, status = usable_geometry(frame, values, "buildings", BUILDINGS, ledger, may_be_empty=True)
    values = values.drop(columns=LEFT_OUT, errors="ignore")
    return Loaded(Raw(frame, "", np.empty(0)), frame, values, {}, geometry, status)


def _unusable(table: pa.Table, status: ObjectArray) -> list[list[Any]]:
    counts = pd.Series(status).value_counts().drop("ok", errors="ignore")
    unusable = []
    for reason, count in counts.items():
        first = int(np.argmax(status == reason))
        unusable.append([reason, count, *(table[name][first].as_py() for name in ORIGIN)])
    return unusable


def _nearby(layer: Loaded | None, box: list[float] | None, crs: CRS) -> Loaded | None:
    """Only the features of a national layer that can matter to the buildings in a box."""
    if layer is None or box is None:
        return None
    west, south, east, north = box
    wider = shapely.box(west - _NEARBY_M, south - _NEARBY_M, east + _NEARBY_M, north + _NEARBY_M)
    outline: Any = shapely.segmentize(wider, _SIDE_M)
    in_its_crs = move(outline, crs, layer.frame.crs)
    rows = meets_box(shapely.bounds(layer.geometry), shapely.bounds(in_its_crs))
    return replace(layer, geometry=layer.geometry[rows], values=layer.values[rows])


def _box_around(bounds: FloatArray) -> list[float]:
    return [*np.nanmin(bounds[:, :2], axis=0), *np.nanmax(bounds[:, 2:], axis=0)]


def locate(job: Job, ledger: Ledger, partition: str, given_types: ColumnTypes) -> Placed:
    """On a worker: check a partition's outlines, and find each building's position, area and zone."""
    work = job.work
    table = split_rows(work, f"{SPLIT}/{partition}", given_types)
    # The rows of the halo follow the partition's own. They only compete for points of interest, and are then dropped.
    size = len(table)
    has_halo = bool(work.names(f"{HALO}/{partition}"))
    if has_halo:
        halo = split_rows(work, f"{HALO}/{partition}", given_types)
        table = pa.concat_tables([table, halo], promote_options="permissive")

    layer = _as_layer(table, given_types, job.crs, ledger)
    outlines = outlines_of(layer, job.plane, job.sections.defaults)
    box = None if np.isnan(outlines.x[:size]).all() else _box_around(outlines.bounds)
    around = Surroundings(
        zones=job.around.zones,
        points_of_interest=_nearby(job.around.points_of_interest, box, job.plane.crs),
        commercial_areas=_nearby(job.around.commercial_areas, box, job.plane.crs),
    )
    rows = place(layer.values, outlines, job.plane, around, job.sections.defaults, ledger)[:size]

    status = layer.status[:size]
    business_found = rows["business"].notna() & layer.values["business"][:size].isna()
    work.save(f"{PLACED}/{partition}", rows.assign(status=status, business_found=business_found))
    rings = outlines.rings.take(np.arange(size)) if has_halo else outlines.rings
    save_outlines(work, partition, rings, outlines.bounds[:size])

    members = rows.groupby([municipality_names(rows["municipality"]), "zone"]).size().reset_index()
    return {
        "box": box,
        "members": list(members.itertuples(index=False, name=None)),
        "unusable": _unusable(table, status),
        "in_japan": in_japan(floats(rows["lon"]), floats(rows["lat"])),
        "footprints": int((outlines.area_m2[:size] > 0).sum()),
        "points": int(outlines.is_point[:size].sum()),
        "has_residents": bool(rows["residents"].notna().any()),
    }


def warn_of_unusable(partitions: Collection[Placed], pieces: list[Piece], path: Path, ledger: Ledger) -> None:
    """Warn of the rows that have no usable geometry, in the words of a run in memory."""
    unusable = pd.DataFrame(
        [row for placed in partitions for row in placed["unusable"]],
        columns=["status", "count", "piece", "position", "label"],
    )
    for status, alike in unusable.sort_values(["piece", "position"]).groupby("status"):
        count = int(alike["count"].sum())
        first = alike.iloc[0]
        label = f"{pieces[first['piece']].path.name} {first['label']}" if path.is_dir() else first["label"]
        ledger.record(Fact("buildings", path.name, "left_out", rows=count, note=str(status)))
        ledger.warn(rows_not_assessed(path.name, str(status), count, label))


def _extent(lon: FloatArray, lat: FloatArray) -> Box:
    return lon.min(), lat.min(), lon.max(), lat.max()


def check_placed(partitions: Collection[Placed], job: Job) -> None:
    """Refuse buildings of which none has a position, or none is in a zone of a study that has zones."""
    if not any(placed["footprints"] or placed["points"] for placed in partitions):
        raise InputError("[buildings]: no row has a usable geometry.")
    zones = job.around.zones
    if zones is None or any(zone >= 0 for placed in partitions for _, zone, _ in placed["members"]):
        return
    boxes = [placed["box"] for placed in partitions if placed["box"] is not None]
    x, y = floats(boxes).reshape(-1, 2).T
    of_buildings = _extent(*job.plane.lonlat(x, y))
    of_zones = _extent(*zones.layer.corners())
    raise InputError(no_overlap("The buildings", of_buildings, zones.layer.raw.origin, of_zones))
