"""A run on Dask from its study to its result."""

import json
import shutil
import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from pyproj import CRS

from geoquake._ledger import Ledger
from geoquake.errors import InputError, OutputError
from geoquake.geo._cache import code_digest, digest
from geoquake.geo._coordinates.grid import MESH_SIZES_M, Grid
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._geopackage.result import FORMAT_VERSION, check_geopackage_target
from geoquake.io._layers.geometry import LEFT_OUT
from geoquake.io._layers.pieces import Piece
from geoquake.io._layers.source import Layer
from geoquake.study._areas import add_areas
from geoquake.study._dask import messages
from geoquake.study._dask.adding_up import FromWorkers, Sums
from geoquake.study._dask.cluster import Tasks, connected
from geoquake.study._dask.job import DONE, Job
from geoquake.study._dask.reading import PieceRead, building_pieces, read_piece
from geoquake.study._dask.scope import check_consequences, sections_of_driver, subjects_of_workers, tables_of_workers
from geoquake.study._dask.steps import assess_buildings, read_buildings
from geoquake.study._dask.writing import GEOPARQUET
from geoquake.study._event import Source, open_event, shake
from geoquake.study._file import StudySections
from geoquake.study._how_read import how_read_table
from geoquake.study._inputs import read_inputs
from geoquake.study._preparation import Frame, prepare_city, zones_of
from geoquake.study._provenance import input_hashes, provenance
from geoquake.study._result import Result
from geoquake.study._run import assess_subjects
from geoquake.study._summary import summary_table
from geoquake.subjects._core.inputs import Inputs, Progress
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects._core.zones import Zones
from geoquake.subjects._list import all_quantities
from geoquake.subjects.buildings._subject import BUILDINGS, surroundings

_SMALLEST_PARTITION_M = 500
# A batch holds about as many buildings as a partition of a dense city, and no more than the limit.
_DENSE_M2_PER_BUILDING = 400
_MOST_IN_A_BATCH = 250_000
# The file that marks a folder of GeoParquet as a result.
_STAMP = "_geoquake.json"
_KEY_LENGTH = 32


def _check(sections: StudySections, buildings: Path, mesh: int | str, output: Path) -> None:
    if MESH_SIZES_M.get(mesh, 0) < _SMALLEST_PARTITION_M:
        raise InputError(f'The mesh of the partitions is 1 to 4, "2km" or "5km", not {mesh!r}.')
    if sections.output.publish or sections.output.units is not None:
        raise InputError("On Dask, [output] has no publish or units. The sums are by zone and by cell of [grid].")
    folder = output.with_suffix(".parquet")
    buildings = buildings.resolve()
    if buildings.is_relative_to(folder.resolve()) or output.resolve().is_relative_to(buildings):
        raise OutputError(f"{output} and {folder.name} would be among the input buildings. Choose another place.")
    if folder.exists() and not (folder / _STAMP).exists():
        raise OutputError(f"{folder} is not an earlier result, and is never overwritten. Choose another name.")


def _refuse_margin(zones: Zones | None) -> None:
    if zones is not None and zones.margin.exists:
        raise InputError(
            f"{zones.layer.raw.origin}: some zones have yes in in_margin, and a run on Dask cannot leave a margin out "
            "of its totals. Run the study in memory; or remove the column, and add up the zones of the place."
        )


def _sample(buildings: Layer, path: Path, first: Piece, ledger: Ledger) -> gpd.GeoDataFrame:
    """The buildings of the first piece, which tell where the study is and in which CRS."""
    scratch = Ledger()
    _, sample, values = read_piece(buildings, first, scratch)
    # A file can bring others with it, as a shapefile does its attributes. All of them decide whether a run goes on.
    # The hash of a folder covers what is in it.
    for file in scratch.files:
        if not file.is_relative_to(path):
            ledger.note_file(file)
    if LEFT_OUT in values and values[LEFT_OUT].isna().any():
        return sample[values[LEFT_OUT].isna().to_numpy()]
    return sample


def _frame(sections: StudySections, inputs: Inputs, sample: gpd.GeoDataFrame) -> Frame:
    assert sample.crs is not None
    extents: list[Any] = [layer.corners() for layer in inputs.layers.values()]
    extents.append(corners(sample.geometry.to_numpy(), sample.crs))
    plane = Plane.around(*np.hstack(extents))
    crs = CRS.from_user_input(sections.output.crs or sample.crs.to_2d())
    return Frame(plane, crs, zones_of(inputs, plane, inputs.ledger))


def _frame_of_all(sections: StudySections, inputs: Inputs, first: Frame, read: list[PieceRead]) -> Frame:
    """With the plane that a run in memory has. North on it, and so the wind, must not hang on which piece is first."""
    extents: list[Any] = [layer.corners() for layer in inputs.layers.values()]
    extents += [piece["corners"] for piece in read]
    box = sections.grid.bounds
    if box:
        extents.append((box[0::2], box[1::2]))
    try:
        plane = Plane.around(*np.hstack(extents))
    except InputError:
        # A piece that holds only strays cannot tell that they are, and may lie too far off for any one plane.
        return first
    if plane == first.plane:
        return first
    # The notes on the zones have been made.
    return Frame(plane, first.crs, zones_of(inputs, plane, inputs.ledger.blank()))


def _work_key(sections: StudySections, hashes: dict[Path | str, str], mesh: int | str, folder: Path) -> str:
    """The same for two tries only if they have the same inputs, settings and code."""
    if sections.functions:
        # A function of the user's can change under the same name, so a run with one starts afresh.
        return uuid.uuid4().hex
    record = provenance(sections, hashes, Ledger(), folder).astype(str)
    return digest(code_digest(), mesh, *record.to_numpy().flat)[:_KEY_LENGTH]


def _assess_the_rest(
    sections: StudySections, inputs: Inputs, source: Source, frame: Frame, sums: Sums, progress: Progress
) -> Run:
    """The run of the driver's subjects, with the workers' sums where the buildings come in the list."""
    frame = frame._replace(to_cover=(sums.cell_centres(),))
    city = prepare_city(sections, inputs, sections.grid.bounds, progress, frame, leave_out=subjects_of_workers())
    states: dict[Subject[Any], Any] = {}
    for subject in city.subjects:
        if subject is BUILDINGS:
            states[FromWorkers()] = sums
        elif subject in city.states:
            states[subject] = city.states[subject]

    run = shake(replace(city, states=states), source)
    run.extremes_elsewhere = sums.assessed.extremes
    assess_subjects(run, progress)
    add_areas(run)
    return run


def _put_in_place(work: WorkFolder, folder: Path) -> None:
    """Move the GeoParquet to its ``folder``, in place of any earlier result, and remove the work folder."""
    written = work.path / GEOPARQUET
    (written / _STAMP).write_text(json.dumps({"format_version": FORMAT_VERSION}))
    if folder.exists():
        earlier = work.path / "earlier"
        shutil.rmtree(earlier, ignore_errors=True)
        folder.rename(earlier)
    written.rename(folder)
    # The reports go first, so that a run stopped here never takes its tasks for finished once their files are gone.
    shutil.rmtree(work.path / DONE)
    shutil.rmtree(work.path.parent, ignore_errors=True)


def run_on_dask(
    sections: StudySections,
    study_file: Path | None,
    source: Source,
    output: Path,
    scheduler: Any,
    workers: int | None,
    mesh: int | str,
    progress: Progress,
) -> Result:
    """Run a study whose buildings are too many for memory. The parameters are those of `Study.run_on_dask`."""
    if sections.buildings is None or sections.buildings.path is None:
        raise InputError("A run on Dask needs [buildings] with the path of a file or a folder.")
    path = sections.buildings.path
    _check(sections, path, mesh, output)
    check_consequences(sections)
    buildings, pieces = building_pieces(sections.buildings, path)

    inputs = read_inputs(sections_of_driver(sections), study_file, progress)
    ledger = inputs.ledger
    ledger.note_file(path)
    check_geopackage_target(output, [*ledger.files, *(piece.path for piece in pieces)])
    frame = _frame(sections, inputs, _sample(buildings, path, pieces[0], ledger))
    _refuse_margin(frame.zones)
    event = open_event(sections, inputs, source, ledger)

    recorded = sections.with_source(source)
    study_folder = study_file.parent if study_file else Path.cwd()
    hashes = input_hashes(recorded, ledger.files)
    work_key = _work_key(recorded, hashes, mesh, study_folder)
    work_parent = output.with_name(f".{output.stem}.geoquake-work").absolute()

    partition_m = MESH_SIZES_M[mesh]
    batch_size = min(_MOST_IN_A_BATCH, partition_m**2 // _DENSE_M2_PER_BUILDING)
    with connected(scheduler, workers) as client:
        job = Job(
            work=WorkFolder.within(work_parent, work_key),
            sections=sections,
            buildings=buildings,
            plane=frame.plane,
            crs=frame.crs,
            partitions=Grid.standard(partition_m),
            around=surroundings(sections, inputs, frame.zones),
            site_model=inputs.site_model,
            event=event,
            tables=tables_of_workers(inputs.tables),
            quantities=tuple(all_quantities().values()),
            ledger=ledger.blank(),
        )
        tasks = Tasks(client, job, progress)
        read = read_buildings(tasks, pieces)
        frame = _frame_of_all(sections, inputs, frame, read)
        if frame.plane != job.plane:
            job = replace(job, plane=frame.plane, around=surroundings(sections, inputs, frame.zones))
            tasks.go_on_with(job)
        assessed = assess_buildings(tasks, path, pieces, read, batch_size, ledger)

    progress("Adding up cells and zones")
    run = _assess_the_rest(
        sections_of_driver(sections), inputs, source, frame, Sums.of(job, assessed, ledger), progress
    )
    geoparquet = output.with_suffix(".parquet")
    run.ledger.assume(messages.BUILDINGS_ELSEWHERE(folder=geoparquet.name))
    tables = {
        "summary": summary_table(run.totals, run.ledger),
        "how_read": how_read_table(run.ledger, run.layers),
        "provenance": provenance(recorded, hashes, run.ledger, study_folder),
    }
    result = Result(run.layers | tables, ledger.files)

    progress(f"Writing {output.name}")
    result.to_geopackage(output)
    _put_in_place(job.work, geoparquet)
    return result
