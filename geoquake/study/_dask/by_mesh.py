"""The steps that need geometry, one mesh partition at a time."""

import json
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, take
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.grid import Grid, in_japan
from geoquake.geo._coordinates.projection import LONLAT, move, move_points
from geoquake.geo._footprints.neighbours import close_rings
from geoquake.geo._footprints.rings import Rings
from geoquake.geo._overlay.joins import components
from geoquake.geo._parallel import joined
from geoquake.io._geopackage.result import storable
from geoquake.io._layers.geometry import LEFT_OUT, usable_geometry
from geoquake.io._layers.layer import Loaded, read_raw, safe_names, understand
from geoquake.io._layers.pieces import Piece, read_row_groups
from geoquake.io._layers.source import Layer, Raw
from geoquake.io.formats._publishers import as_published
from geoquake.study._building_totals import gap_counts
from geoquake.study._dask.job import UNPLACED, Job
from geoquake.subjects._core.sums import sum_by
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._stock import Surroundings, outlines_of, place
from geoquake.subjects.fire._fuel import log_no_fire

# A point of interest goes to its nearest building, which may be over the border: this far, by its centre.
_HALO_DEG = 0.004
_WKB = "\0wkb"
# Each row's piece of the input, its position there, and the name that a message gives it.
_ORIGIN = ("\0piece", "\0position", "\0label")


def read_piece(spec: Layer, piece: Piece, ledger: Ledger) -> tuple[Raw, gpd.GeoDataFrame, pd.DataFrame]:
    if piece.groups:
        raw = as_published(read_row_groups(piece, ledger), BUILDINGS, ledger)
    else:
        raw = read_raw(spec.replace(path=piece.path), BUILDINGS, ledger)
    return raw, *understand(raw, spec, BUILDINGS, ledger)[:2]


def _names(grid: Grid, keys: IntArray) -> list[str]:
    """Mesh codes; beyond the mesh, row and column."""
    lon, lat = grid.centres(keys)
    coded = (lon > 100) & (lon < 180) & (lat > 0) & (lat < 66)
    names = np.array(
        [f"{row}_{column}" for row, column in zip(*grid.rows_and_columns(keys), strict=True)], dtype=object
    )
    names[coded] = grid.codes(keys[coded])
    return list(np.where(keys < 0, UNPLACED, names))


def split(job: Job, ledger: Ledger, number: int, piece: Piece) -> dict[str, Any]:
    """Understand one piece of the input, and hand each row to its partition."""
    assert job.sections.buildings is not None
    raw, frame, values = read_piece(job.sections.buildings, piece, ledger)
    shapes = frame.geometry.to_numpy()
    box = shapely.bounds(shapes)
    if LEFT_OUT in values:
        box[values[LEFT_OUT].notna()] = np.nan
    lon, lat = move_points((box[:, 0] + box[:, 2]) / 2, (box[:, 1] + box[:, 3]) / 2, frame.crs, LONLAT)
    own = storable(pd.DataFrame(frame.drop(columns=frame.active_geometry_name)))
    table = pa.Table.from_pandas(values.add_prefix("\0").join(own), preserve_index=False, nthreads=1)
    drawn = shapes if frame.crs.equals(job.crs) else move(shapes, frame.crs, job.crs)
    table = table.replace_schema_metadata().append_column(_WKB, pa.array(shapely.to_wkb(drawn), pa.binary()))
    origin = (np.full(len(table), number), np.arange(len(table)), pd.Series(raw.rows).astype("str"))
    for name, column in zip(_ORIGIN, origin, strict=True):
        table = table.append_column(name, pa.array(column))
    home = job.partitions.keys(lon, lat)
    steps = [-_HALO_DEG, 0, _HALO_DEG] if job.around.points_of_interest is not None else []
    reached = np.array([home, *(job.partitions.keys(lon + east, lat + north) for east in steps for north in steps)])
    keys, homes = np.unique(reached), []
    for key, name in zip(keys, _names(job.partitions, keys), strict=True):
        for folder, rows in (("split", home == key), ("halo", (home != key) & (reached == key).any(axis=0))):
            if rows.any():
                job.work.save(f"{folder}/{name}/{number:07}", table.filter(rows))
                homes += [name] * (folder == "split")
    filled = {name: "null" if own[name].isna().all() else str(table[name].type) for name in own}
    how_read = [fact for fact in ledger.facts.values() if fact.layer == "buildings"]
    return {"partitions": homes, "columns": filled, "how_read": how_read}


def _rows(job: Job, names: list[str], kinds: dict[str, str]) -> pa.Table:
    """The rows of some files, with the user's columns in the types that suit all files."""
    parts = []
    for part in map(job.work.arrow, names):
        columns = {name: part[name] for name in part.schema.names if name.startswith("\0")}
        for name, kind in kinds.items():
            wanted = pa.type_for_alias(kind)
            known = name in part.schema.names and part[name].null_count < len(part)
            columns[name] = part[name].cast(wanted, safe=False) if known else pa.nulls(len(part), wanted)
        parts.append(pa.table(columns))
    return pa.concat_tables(parts, promote_options="permissive")


def _nearby(layer: Loaded | None, box: FloatArray, crs: Any) -> Loaded | None:
    """Only the features of a national layer that can matter to one partition."""
    if layer is None:
        return None
    outline = move(shapely.segmentize(shapely.box(*box + np.array([-200, -200, 200, 200])), 500), crs, layer.frame.crs)
    rows = _meeting(shapely.bounds(layer.geometry), shapely.bounds(outline))
    return replace(layer, geometry=layer.geometry[rows], values=layer.values[rows])


def _meeting(bounds: FloatArray, box: Any) -> BoolArray:
    return np.asarray((bounds[:, :2] <= box[2:]).all(axis=1) & (bounds[:, 2:] >= box[:2]).all(axis=1))


def locate(job: Job, ledger: Ledger, partition: str, kinds: dict[str, str]) -> dict[str, Any]:
    """Check the outlines, and find each building's position, area and zone."""
    table = _rows(job, job.work.names(f"split/{partition}"), kinds)
    size, defaults, zones = len(table), job.sections.defaults, job.around.zones
    if halo := job.work.names(f"halo/{partition}"):
        table = pa.concat_tables([table, _rows(job, halo, kinds)], promote_options="permissive")
    standard = [name for name in table.schema.names if name.startswith("\0") and name not in (_WKB, *_ORIGIN)]
    values = table.select(standard).rename_columns([name[1:] for name in standard]).to_pandas()
    shapes = gpd.array.from_wkb(table[_WKB].to_numpy(), job.crs)
    frame = gpd.GeoDataFrame(table.select(list(kinds)).to_pandas(), values.index, geometry=shapes)
    geometry, status = usable_geometry(frame, values, "buildings", BUILDINGS, ledger, may_be_empty=True)
    values = values.drop(columns=LEFT_OUT, errors="ignore")
    unusable = []
    for reason, count in pd.Series(status[:size]).value_counts().drop("ok", errors="ignore").items():
        first = int(np.argmax(status == reason))
        unusable.append([reason, count, *(table[name][first].as_py() for name in _ORIGIN)])
    outlines = outlines_of(
        Loaded(Raw(frame, "", np.empty(0)), frame, values, {}, geometry, status), job.plane, defaults
    )
    around, facts = Surroundings(zones), {}
    if not np.isnan(outlines.x[:size]).all():
        box = np.append(np.nanmin(outlines.bounds[:, :2], axis=0), np.nanmax(outlines.bounds[:, 2:], axis=0))
        points, areas = (
            _nearby(layer, box, job.plane.crs) for layer in (job.around.points_of_interest, job.around.commercial_areas)
        )
        around, facts = Surroundings(zones, None, points, areas), {"box": box}
    rows = place(values, outlines, job.plane, around, defaults, ledger)[:size]
    found = rows["business"].notna() & values["business"][:size].isna()
    job.work.save(f"placed/{partition}", rows.assign(status=status[:size], business_found=found))
    rings = outlines.rings.take(np.arange(size)) if halo else outlines.rings
    job.work.save_arrays(f"rings/{partition}", **rings._asdict(), bounds=outlines.bounds[:size])
    ties = rows.groupby([rows["municipality"].astype("string").fillna(""), "zone"]).size()
    return facts | {
        "ties": [[town, zone, count] for (town, zone), count in ties.items()],
        "unusable": unusable,
        "in_japan": in_japan(floats(rows["lon"]), floats(rows["lat"])),
        "drawn": (outlines.area_m2[:size] > 0).sum(),
        "points": outlines.is_point[:size].sum(),
        "has_residents": rows["residents"].notna().any(),
    }


def _rings(job: Job, partition: str) -> tuple[Rings, FloatArray, FloatArray]:
    stored = [job.work.array(f"rings/{partition}", name) for name in (*Rings._fields, "bounds")]
    return Rings(*stored[:4]), stored[4], floats(job.work.gather(f"damaged/{partition}", ["leap_m"])["leap_m"])


def cluster(job: Job, ledger: Ledger, partition: str, box: list[float], neighbours: list[str]) -> dict[str, Any]:
    """Find the fire clusters within a partition, and the pairs of buildings that join them to those next door."""
    parts, origins = [_rings(job, partition)], []
    for number, name in enumerate(neighbours):
        if len(rows := np.flatnonzero(_meeting(job.work.array(f"rings/{name}", "bounds"), box))):
            rings, bounds, leap = _rings(job, name)
            parts.append((rings.take(rows), bounds[rows], leap[rows]))
            origins.append(np.column_stack([np.full(len(rows), number), rows]))
    size, (bounds, leap) = len(parts[0][1]), joined([part[1:] for part in parts])
    first, second = close_rings(Rings(*joined([part[0] for part in parts])).for_loops(), bounds, leap)
    label = components(size, first[second < size], second[second < size])
    p = floats(job.work.gather(f"damaged/{partition}", ["p_outbreak"])["p_outbreak"])
    sums = {"log": log_no_fire(label, p), "unknown": np.bincount(label, np.isnan(p)), "size": np.bincount(label)}
    job.work.save_arrays(f"clusters/{partition}", label=label, **sums)
    across = (first < size) & (second >= size)
    there = np.vstack([np.empty((0, 2), dtype=np.int64), *origins])[second[across] - size]
    return {"labels": label.max() + 1, "links": np.unique(np.column_stack([label[first[across]], there]), axis=0)}


def write(
    job: Job, ledger: Ledger, partition: str, kinds: dict[str, str], columns: dict[str, str], grid: list[Any]
) -> dict[str, Any]:
    """The partition's GeoParquet, and its sums by cell and by zone."""
    source, work = _rows(job, job.work.names(f"split/{partition}"), kinds), job.work
    halves = [
        pa.concat_tables(map(work.arrow, work.names(f"{step}/{partition}")), promote_options="permissive").sort_by(
            "row"
        )
        for step in ("damaged", "followed")
    ]
    found = {name: half[name] for half in halves for name in half.schema.names}
    for name, priced in (("repair_prices", job.sections.repair), ("contents_prices", job.sections.contents)):
        found[name] = pa.repeat(priced._prices, len(source))
    table = {safe: source[name] for safe, name in zip(safe_names(kinds, [*columns, "geometry"]), kinds, strict=True)}
    for name, kind in columns.items():
        table[name] = found.get(name, pa.nulls(len(source))).cast(pa.type_for_alias(kind))
    geometry = {"encoding": "WKB", "geometry_types": [], "crs": job.crs.to_json_dict()}
    geo = json.dumps({"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}})
    with work.writing(f"buildings/{partition}.parquet") as draft:
        texts = [name for name, column in table.items() if pa.types.is_large_string(column.type)]
        whole = pa.table(table | {"geometry": source[_WKB]}, metadata={"geo": geo})
        pyarrow.parquet.write_table(whole, draft, use_dictionary=texts, write_statistics=False)
    numbers = {
        name: floats(table[name].to_numpy(zero_copy_only=False))
        for name, kind in columns.items()
        if kind == "double" or name == "cluster_id"
    }
    cells = Grid(*grid).keys(found["lon"].to_numpy(), found["lat"].to_numpy())
    for name, keys in (("cells", cells), ("zones", found["zone"].to_numpy())):
        group, distinct = pd.factorize(keys)
        work.save(
            f"sums/{name}/{partition}", pd.DataFrame({"key": distinct, **sum_by(ints(group), len(distinct), numbers)})
        )
        if "cluster_id" in numbers:
            work.save(f"crossing/{name}/{partition}", _crossing_fires(job, partition, keys, numbers))
    return {"gaps": gap_counts(numbers, np.ones(len(source)))}


def _crossing_fires(job: Job, partition: str, keys: IntArray, buildings: dict[str, FloatArray]) -> pd.DataFrame:
    """A row for each cell or zone of each cluster that other partitions share, so that its fire can count once."""
    shared = np.isin(buildings["cluster_id"], job.work.array(f"joined/{partition}", "number"))
    fires = {"key": keys[shared], "cluster_id": buildings["cluster_id"][shared], "p_burn": buildings["p_burn"][shared]}
    return pd.DataFrame(fires).dropna().drop_duplicates(["key", "cluster_id"])


def burned(job: Job, partition: str, rows: IntArray) -> tuple[FloatArray, FloatArray, Any]:
    """For some rows, three facts of their whole cluster.

    They are the log of its chance of no fire, its buildings that were not assessed, and its number: null for one alone.
    """
    label = job.work.array(f"clusters/{partition}", "label")[rows]
    own = {name: job.work.array(f"clusters/{partition}", name)[label] for name in ("log", "unknown", "size")}
    wider = {
        name: job.work.array(f"joined/{partition}", name) for name in ("label", "log", "unknown", "number", "first")
    }
    at = ints(pd.Index(wider["label"]).get_indexer(label))
    number = pd.Series(np.where(at < 0, wider["first"] + label, take(wider["number"], at, 0)), dtype="Int64")
    log, unknown = (floats(np.where(at < 0, own[name], take(wider[name], at))) for name in ("log", "unknown"))
    return log, unknown, number.where((at >= 0) | (own["size"] > 1)).array
