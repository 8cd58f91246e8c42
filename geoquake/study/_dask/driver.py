"""The steps of a run on Dask, in order, and its result."""

import json
import shutil
import uuid
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import floats, ints, known_sum
from geoquake._ledger import Ledger
from geoquake.errors import InputError, OutputError
from geoquake.geo._cache import code_digest, digest
from geoquake.geo._coordinates.grid import MESH_SIZES_M, Grid
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.io._geopackage.result import FORMAT_VERSION, check_geopackage_target
from geoquake.io._layers.geometry import LEFT_OUT
from geoquake.io._layers.pieces import Piece, pieces_of
from geoquake.io._layers.source import Layer
from geoquake.study._building_part import add_zone_layer, add_zone_sums
from geoquake.study._building_totals import add_building_totals, add_ground_sensitivity, add_outside_zones
from geoquake.study._dask import across as _across
from geoquake.study._dask import by_mesh as _by_mesh
from geoquake.study._dask import by_town as _by_town
from geoquake.study._dask.cluster import Tasks, connected
from geoquake.study._dask.job import Job, Work
from geoquake.study._draft import Draft, summary_table
from geoquake.study._file import Sections
from geoquake.study._how_read import how_read_table
from geoquake.study._inputs import read_inputs
from geoquake.study._money_part import add_portfolio, add_regional_loss
from geoquake.study._municipalities import add_municipalities
from geoquake.study._prepared import Elsewhere, Prepared, surroundings
from geoquake.study._provenance import input_hashes, provenance
from geoquake.study._result import Result
from geoquake.study._road_part import add_bridges
from geoquake.study._shaking_part import add_shaking, open_event, shake
from geoquake.study._water_part import add_water
from geoquake.subjects._core.area import no_overlap
from geoquake.subjects._core.inputs import Inputs, Progress
from geoquake.subjects._core.sums import SUMS
from geoquake.subjects._core.zones import build_zones
from geoquake.subjects.buildings._stock import note_squares
from geoquake.subjects.fire._fuel import note_clusters, note_no_clusters
from geoquake.subjects.people._casualties import NO_PEOPLE

_IN_MEMORY_ONLY = ("streets", "highways", "sites", "reports", "uncertainty", "annual_risk", "what_if", "priorities")
_BATCH_BUILDINGS = 250_000
_STAMP = "_geoquake.json"


def _check(sections: Sections, mesh: Any, output: Path) -> None:
    if sections.buildings is None or sections.buildings.path is None:
        raise InputError("A run on Dask needs [buildings] with the path of a file or a folder.")
    if MESH_SIZES_M.get(mesh, 0) < 500:
        raise InputError(f'The mesh of the partitions is 1 to 4, "2km" or "5km", not {mesh!r}.')
    if sections.output.publish or sections.output.units is not None:
        raise InputError("On Dask, [output] has no publish or units. The sums are by zone and by cell of [grid].")
    folder, source = output.with_suffix(".parquet"), sections.buildings.path.resolve()
    if source.is_relative_to(folder.resolve()) or output.resolve().is_relative_to(source):
        raise OutputError(f"{output} and {folder.name} would be among the input buildings. Choose another place.")
    if folder.exists() and not (folder / _STAMP).exists():
        raise OutputError(f"{folder} is not an earlier result, and is never overwritten. Choose another name.")


def _left_out(sections: Sections) -> list[str]:
    """The sections of a study that only a run in memory assesses."""
    names = [name for name in _IN_MEMORY_ONLY if getattr(sections, name)]
    # Highways imply bridges of their own, so without them the totals of bridges would be other ones.
    return [*names, "bridges"] if sections.highways and sections.bridges else names


def _pieces(spec: Layer) -> tuple[Layer, list[Piece]]:
    """How to read the buildings, and from what. As in memory, ``layer`` can name one file of a folder."""
    assert spec.path is not None
    pieces = pieces_of(spec.path)
    named = [piece for piece in pieces if piece.path.stem == spec.layer]
    return (spec.replace(layer=None), named) if named and spec.path.is_dir() else (spec, pieces)


def _buildings(tasks: Tasks, pieces: list[Piece], batch_size: int, ledger: Ledger) -> Grid:
    """Take the buildings through every step. Gives the grid of their cells."""
    job, method = tasks.job, tasks.job.sections.fire.method
    read = tasks.each("Reading buildings", _by_mesh.split, {str(n): (n, piece) for n, piece in enumerate(pieces)})
    names, kinds = sorted({name for facts in read.values() for name in facts["partitions"]}), _across.common_types(read)
    located = tasks.each("Placing them", _by_mesh.locate, {name: (name, kinds) for name in names})
    assert job.sections.buildings is not None
    assert job.sections.buildings.path is not None
    _across.note_unusable(located, pieces, job.sections.buildings.path, ledger)
    drawn, points = (sum(facts[name] for facts in located.values()) for name in ("drawn", "points"))
    if not drawn + points:
        raise InputError("[buildings]: no row has a usable geometry.")
    if (zones := job.around.zones) is not None and all(tie[1] < 0 for one in located.values() for tie in one["ties"]):
        boxes = floats([facts["box"] for facts in located.values() if "box" in facts]).reshape(-1, 2)
        here, there = (
            (lon.min(), lat.min(), lon.max(), lat.max())
            for lon, lat in (job.plane.lonlat(boxes[:, 0], boxes[:, 1]), zones.layer.corners())
        )
        raise InputError(no_overlap("The buildings", here, zones.layer.raw.origin, there))
    grid = Grid.for_plane(job.plane, job.sections.grid.cell_m, all(facts["in_japan"] for facts in located.values()))
    if clusters := method == "clusters" or (method is None and drawn > points):
        note_squares(points, job.sections.defaults, ledger)
        note_clusters(ledger)
    else:
        note_no_clusters(job.sections.fire, ledger)
    batches = {batch.name: batch for batch in _across.batches(job, located, batch_size)}
    damaged = tasks.each(
        "Estimating and shaking",
        _by_town.damage,
        {name: (one, astuple(grid), clusters) for name, one in batches.items()},
    )
    if clusters:
        near = _across.neighbours(located, max(facts["leap_m"] for facts in damaged.values()))
        clustered = tasks.each("Finding fire clusters", _by_mesh.cluster, {name: (name, *near[name]) for name in names})
        _across.join_clusters(job.work, clustered, near)
    hazards = {name: facts["hazards"] for name, facts in damaged.items()}
    followed = tasks.each(
        "Counting casualties", _by_town.follow, {name: (one, hazards[name], clusters) for name, one in batches.items()}
    )
    columns = {"p_burn": "double"} | _across.common_types(damaged) | _across.common_types(followed)
    columns |= {SUMS[name].unit: "large_string" for name in ("repair_cost", "contents_loss") if name in columns}
    columns = {
        name: columns[name]
        for name in sorted(columns, key=lambda name: (name in ("estimated", "status"), name == "p_burn"))
    }
    tasks.each("Writing buildings", _by_mesh.write, {name: (name, kinds, columns, astuple(grid)) for name in names})
    return grid


def _add_totals(draft: Draft, by_zone: pd.DataFrame, all_facts: list[dict[str, Any]]) -> None:
    whole = by_zone.sum(min_count=1)
    draft.buildings = dict.fromkeys(name for name in SUMS if name in by_zone)
    gaps = pd.DataFrame([facts["gaps"] for facts in all_facts if "gaps" in facts]).sum()
    add_building_totals(draft, whole.to_dict(), gaps.to_dict())
    by_ground = [facts["by_ground"] for facts in all_facts if "by_ground" in facts]
    if by_ground:
        add_ground_sensitivity(draft, *(known_sum(column) for column in floats(by_ground).T))
    if "occupants" in whole:
        # A batch with no people warned that there are none at all. Its buildings are now among the gaps.
        draft.ledger.warnings = [text for text in draft.ledger.warnings if text != NO_PEOPLE]


def _add_sums(draft: Draft, work: Work, grid: Grid, cells: pd.DataFrame, by_zone: pd.DataFrame) -> None:
    prepared = draft.prepared
    keys, status = ints(cells.index), np.where(cells["collapsed"].isna(), "no building assessed", "ok")
    units = cells.reset_index(drop=True).assign(**draft.price_columns(len(cells)), status=status)
    if grid.level is not None:
        units.insert(0, "mesh_code", grid.codes(keys))
    units = gpd.GeoDataFrame(units, geometry=grid.polygons(keys, prepared.crs), crs=prepared.crs)
    draft.layers["units"] = units if grid.level is None else units.sort_values("mesh_code", ignore_index=True)
    if len(towns := work.stacked("contents/towns").rename(columns={"key": "municipality"})):
        towns = towns.sort_values("municipality", ignore_index=True)
        draft.layers["municipalities"] = towns.assign(contents_prices=draft.unit_of("contents_loss"))
    if (zones := prepared.zones) is not None:
        sums = by_zone.reindex(range(len(zones)))
        counts = sums[["buildings", "buildings_not_assessed"]].fillna(0).astype("int64")
        add_zone_sums(draft, {name: column.to_numpy() for name, column in sums.assign(**counts).items()})
        contents = work.stacked("contents/zones").query("key >= 0").set_index("key").reindex(range(len(zones)))
        draft.zones |= {name: floats(column) for name, column in contents.items()}
        outside = cells["buildings"].sum() - counts["buildings"].sum()
        add_outside_zones(draft, outside, by_zone["collapsed"].get(-1, np.nan))


def _put_in_place(work: Work, folder: Path) -> None:
    (work.folder / "buildings" / _STAMP).write_text(json.dumps({"format_version": FORMAT_VERSION}))
    if folder.exists():
        shutil.rmtree(work.folder / "earlier", ignore_errors=True)
        folder.rename(work.folder / "earlier")
    (work.folder / "buildings").rename(folder)
    shutil.rmtree(work.folder / "done")
    shutil.rmtree(work.folder.parent, ignore_errors=True)


def _job(sections: Sections, inputs: Inputs, source: Earthquake | Shaking, work: Work, first: Any, mesh: Any) -> Job:
    assert sections.buildings is not None
    assert sections.buildings.path is not None
    layers, ledger = inputs.layers, inputs.ledger
    reading = Ledger()
    _, sample, values = _by_mesh.read_piece(sections.buildings, first, reading)
    if LEFT_OUT in values and values[LEFT_OUT].isna().any():
        sample = sample[values[LEFT_OUT].isna().to_numpy()]
    # A file can bring others with it, as a shapefile does its attributes. All of them decide whether a run goes on.
    # The hash of a folder covers what is in it.
    for path in reading.files:
        if not path.is_relative_to(sections.buildings.path):
            ledger.note_file(path)
    spans = [layer.corners() for layer in layers.values()] + [corners(sample.geometry.to_numpy(), sample.crs)]
    plane, crs = Plane.around(*np.hstack(spans)), sample[:0].to_crs(sections.output.crs or sample.crs.to_2d()).crs
    zones = build_zones(layers["zones"], plane, ledger, inputs.tables.get("census")) if "zones" in layers else None
    around = surroundings(sections, inputs, zones)
    event = open_event(sections, inputs, source, ledger)
    tables = {"income": inputs.tables.get("income")}
    return Job(
        work, sections, plane, crs, Grid.standard(MESH_SIZES_M[mesh]), around, inputs.land, event, tables, ledger
    )


def run_on_dask(
    sections: Sections,
    origin: Path | None,
    source: Earthquake | Shaking,
    output: Path,
    scheduler: Any,
    workers: int | None,
    mesh: Any,
    progress: Progress,
) -> Result:
    _check(sections, mesh, output)
    assert sections.buildings is not None
    spec, pieces = _pieces(sections.buildings)
    skipped = _left_out(sections)
    rest = sections.model_copy(update=dict.fromkeys(("buildings", *skipped)) | {"evacuation": Sections().evacuation})
    inputs = read_inputs(rest, origin, progress)
    ledger, parent = inputs.ledger, output.with_name(f".{output.stem}.geoquake-work").absolute()
    if skipped:
        ledger.warn(f"Not assessed on Dask: {', '.join(f'[{name}]' for name in skipped)}. Run a city of it in memory.")
    ledger.note_file(sections.buildings.path)
    check_geopackage_target(output, [*ledger.files, *(piece.path for piece in pieces)])
    job = _job(sections.model_copy(update={"buildings": spec}), inputs, source, Work(parent), pieces[0], mesh)
    own = {"earthquake": None, "shaking": None, "earthquake" if isinstance(source, Earthquake) else "shaking": source}
    sections, folder = sections.model_copy(update=own), origin.parent if origin else Path.cwd()
    hashes = input_hashes(sections, ledger.files)
    # A function of the user's can change under the same name, so a run with one starts afresh.
    key = digest(code_digest(), mesh, *provenance(sections, hashes, Ledger(), folder).astype(str).to_numpy().flat)
    with connected(scheduler, workers) as client:
        work = Work.within(parent, uuid.uuid4().hex if sections.functions else key[:32])
        tasks = Tasks(client, replace(job, work=work), progress)
        # A batch of municipalities holds about as many buildings as a partition of a dense city.
        grid = _buildings(tasks, pieces, min(_BATCH_BUILDINGS, MESH_SIZES_M[mesh] ** 2 // 400), ledger)
    _across.note_all(tasks.facts, ledger)
    assert spec.path is not None
    _across.note_how_read(tasks.facts, spec.path, ledger)
    progress("Adding up cells and zones")
    cells = _across.added_up(work, "cells").query("key >= 0")
    by_zone = _across.added_up(work, "zones")
    elsewhere = Elsewhere(job.plane, job.crs, job.around.zones, job.plane.xy(*grid.centres(ints(cells.index))))
    draft = shake(Prepared(rest, inputs, sections.grid.bounds, progress, elsewhere), source)
    add_shaking(draft, [pd.DataFrame(facts["extremes"]) for facts in tasks.facts if "extremes" in facts])
    _add_totals(draft, by_zone, tasks.facts)
    _add_sums(draft, work, grid, cells, by_zone)
    draft.ledger.assume(
        f"On Dask the buildings are in {output.with_suffix('.parquet').name}, and there is no layer of clusters."
    )
    for step in (add_bridges, add_water, add_regional_loss, add_portfolio, add_municipalities, add_zone_layer):
        step(draft)
    layers = {**draft.layers, "summary": summary_table(draft.totals, draft.ledger)}
    layers["how_read"] = how_read_table(draft.ledger, draft.layers)
    result = Result(layers | {"provenance": provenance(sections, hashes, draft.ledger, folder)}, ledger.files)
    progress(f"Writing {output.name}")
    result.to_geopackage(output)
    _put_in_place(work, output.with_suffix(".parquet"))
    return result
