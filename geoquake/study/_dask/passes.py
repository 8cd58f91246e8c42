"""The two passes over the batches, in which each subject gives its columns of the buildings. Neither needs geometry."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypedDict, cast

import numpy as np
import pandas as pd
import pyarrow as pa

from geoquake._arrays import IntArray, known_sum, texts
from geoquake._ledger import Ledger
from geoquake._notes import Count, term
from geoquake._notes.messages import BUILDING
from geoquake.geo._coordinates.grid import Grid, Places
from geoquake.hazard._field import MEASURES, presented
from geoquake.study._dask.batches import Members, placed_rows
from geoquake.study._dask.column_types import ColumnTypes
from geoquake.study._dask.job import Job
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects.buildings import _columns as input_columns
from geoquake.subjects.buildings import _messages as building_messages
from geoquake.subjects.buildings._attributes import Attributes, complete
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.buildings._layers import building_status, zone_ids
from geoquake.subjects.buildings._on_dask import FIRST_PASS, SECOND_PASS, Batch, DaskPart
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.buildings._totals import collapsed_on_firm_ground, hangs_on_ground
from geoquake.subjects.buildings._vulnerability import Vulnerability

_STANDARD = [*dict.fromkeys(column.name for column in input_columns.BUILDINGS.columns), "commercial_area"]
# What the sums by zone and by cell need.
_POSITION = ("zone", "lon", "lat")


class Plan(NamedTuple):
    """What is settled once the buildings are placed.

    Attributes
    ----------
    cells
        The grid of the shaking.
    parts
        Of the consequences that are assessed, in the order of the list.
    """

    cells: Grid
    parts: Sequence[DaskPart]

    @property
    def attributes(self) -> list[str]:
        """The attributes that the consequences have said they use in the second pass."""
        uses = [part.subject.uses for part in self.parts]
        return list(dict.fromkeys(name for used in uses if used is not None for name in used.attributes))

    @property
    def needs_whole_stock(self) -> bool:
        """Whether any consequence has not said what it uses."""
        return any(part.subject.uses is None for part in self.parts)


class FirstPass(TypedDict):
    """What the first pass found in one batch.

    Attributes
    ----------
    shown
        The types of the columns that tell of each building and its shaking.
    results
        The types of the buildings' results, and then of those of each part of the plan.
    classes
        The categories of each attribute of the plan that has them.
    extremes
        The lowest and the highest of each measure of shaking.
    estimated
        How many buildings have each attribute estimated.
    by_ground
        As `StockSums` has it.
    """

    shown: ColumnTypes
    results: list[ColumnTypes]
    classes: dict[str, list[Any]]
    extremes: dict[str, list[float]]
    estimated: dict[str, int]
    by_ground: tuple[float, float] | None


def _completed(job: Job, placed: pd.DataFrame, ledger: Ledger) -> Attributes:
    """The attributes with their gaps filled."""
    stock = complete(placed, job.around.statistics, job.sections.defaults, ledger)
    return replace(stock, filled=stock.filled | {"business": placed["business_found"].to_numpy()})


def _shaken(job: Job, stock: Attributes, cells: Grid, ledger: Ledger) -> tuple[Places, pd.DataFrame]:
    places = Places.on_grid(stock.numbers("lon"), stock.numbers("lat"), cells)
    return places, job.site_model.at(places, ledger).field(job.event, ledger)


def _batch(job: Job, name: str, rows: dict[str, IntArray], stock: Attributes, shaking: pd.DataFrame | None) -> Batch:
    if shaking is None:
        field = ShakingField({}, {}, job.event.gives_intensity)
    else:
        field = ShakingField.of(shaking, {"buildings": slice(None)}, job.event)
    return Batch(name, rows, stock, field, job.sections, job.tables, job.work)


def _as_table(columns: Columns) -> pa.Table:
    # The bare arrays, so that pandas does not align them on an index.
    frame = pd.DataFrame({name: getattr(column, "array", column) for name, column in columns.items()}, copy=False)
    return pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata()


def _hand_to_partitions(batch: Batch, folder: str, columns: Columns) -> ColumnTypes:
    """Write each partition's rows of some columns, and give their types."""
    table = _as_table(columns | {"row": np.concatenate(list(batch.rows.values()))})
    start = 0
    for partition, rows in batch.rows.items():
        batch.work.save(f"{folder}/{partition}/{batch.name}", table.slice(start, len(rows)))
        start += len(rows)
    return {name: str(table[name].type) for name in columns}


def _shown_columns(job: Job, batch: Batch, shaking: pd.DataFrame, status_as_read: Any, ledger: Ledger) -> Columns:
    """What a result shows of each building besides the subjects' figures. Warns of those that were not assessed."""
    stock = batch.stock
    shown = presented(shaking)
    status = building_status(shown.pop("status"), stock.usable, status_as_read, batch.columns["p_collapse"])
    by_reason = pd.Series(status[stock.usable]).value_counts().drop("ok", errors="ignore")
    for reason, count in by_reason.items():
        ledger.warn(building_messages.NOT_ASSESSED(buildings=Count(count, BUILDING), reason=term(str(reason))))
    return {
        **{name: texts(stock.classes(name)) for name in _STANDARD},
        "zone_id": zone_ids(stock.zone, job.around.zones),
        **{str(name): column for name, column in shown.items()},
        "estimated": estimated_column(stock.filled),
        "status": status,
    }


def first_pass(job: Job, ledger: Ledger, members: Members, plan: Plan) -> FirstPass:
    """On a worker: fill the gaps in a batch's attributes, shake its buildings, and find their damage."""
    placed, rows = placed_rows(job.work, members)
    stock = _completed(job, placed, ledger)
    buildings = Vulnerability.of(stock, job.sections, ledger)
    places, shaking = _shaken(job, stock, plan.cells, ledger)
    batch = _batch(job, members.name, rows, stock, shaking)

    damage = BUILDINGS.expect(buildings, batch.shaking, {}, ledger)
    batch.columns.update(damage | BUILDINGS.detail(buildings, batch.shaking, damage, ledger))
    results = [list(batch.columns)]
    for part in plan.parts:
        columns = part.first_pass(batch, ledger)
        batch.columns.update(columns)
        results.append(list(columns))

    by_ground = None
    if hangs_on_ground(job.event, job.sections):
        on_firm = collapsed_on_firm_ground(job.event, places, slice(None), buildings.exposure, 1.0, ledger)
        by_ground = (known_sum(shaken_down(damage)), on_firm)

    shown = _shown_columns(job, batch, shaking, placed["status"], ledger)
    # An attribute that the result has is handed on in that very column.
    attributes = {name: stock.classes(name) for name in (*_POSITION, *plan.attributes)}
    types = _hand_to_partitions(batch, FIRST_PASS, attributes | batch.for_partitions | shown | batch.columns)
    return {
        "shown": {name: types[name] for name in shown},
        "results": [{name: types[name] for name in names} for names in results],
        "classes": {name: list(values.categories) for name, values in attributes.items() if values.dtype == "category"},
        "extremes": {name: [shaking[name].min(), shaking[name].max()] for name in MEASURES},
        "estimated": {name: int(is_filled.sum()) for name, is_filled in stock.filled.items() if is_filled.any()},
        "by_ground": by_ground,
    }


def _from_first_pass(job: Job, members: Members, names: list[str]) -> tuple[pd.DataFrame, dict[str, IntArray]]:
    """Some columns that the first pass left, and which rows of each partition they are."""
    wanted = list(dict.fromkeys(["row", *names]))
    parts = {name: job.work.load(f"{FIRST_PASS}/{name}/{members.name}", wanted) for name in members.partitions}
    rows = {partition: part["row"].to_numpy() for partition, part in parts.items()}
    return pa.concat_tables(parts.values()).to_pandas(), rows


def _stock_in_use(job: Job, handed_on: pd.DataFrame, plan: Plan, classes: dict[str, list[Any]]) -> Attributes:
    """Only the attributes that the consequences have said they use, and no ages."""
    categorical = {name: pd.Categorical(handed_on[name], categories) for name, categories in classes.items()}
    table = handed_on.assign(**categorical)[plan.attributes]
    return Attributes(table, job.sections.defaults, cast(Any, None), {})


def _repeats_attribute(name: str, values: Any, handed_on: pd.DataFrame) -> bool:
    """Whether a result is a standard column over again, which the first pass has written."""
    if name not in _STANDARD or name not in handed_on:
        return False
    return handed_on[name].equals(pd.Series(values, copy=False))


def upstream_results(plan: Plan, batch: FirstPass) -> list[str]:
    """The results of a batch's first pass that the second may read: none of a subject after its last reader."""
    of_buildings, *of_parts = batch["results"]
    readers = [position for position, part in enumerate(plan.parts) if part.has_second_pass]
    up_to_last_reader = of_parts[: max(readers, default=-1) + 1]
    return [name for types in (of_buildings, *up_to_last_reader) for name in types]


def second_pass(
    job: Job,
    ledger: Ledger,
    members: Members,
    plan: Plan,
    upstream: list[str],
    unknown: list[str],
    classes: dict[str, list[Any]],
) -> ColumnTypes:
    """On a worker: all that follows from a batch's damage and from what has spread between its buildings.

    Parameters
    ----------
    upstream, unknown
        The `upstream_results` of this batch, and those that only other batches have.
    classes
        As its `FirstPass` has them.

    Returns
    -------
    The types of the results that it adds.
    """
    handed_on, rows = _from_first_pass(job, members, [*plan.attributes, *upstream])
    if plan.needs_whole_stock:
        # The first pass has made the notes on both.
        scratch = ledger.blank()
        stock = _completed(job, placed_rows(job.work, members)[0], scratch)
        batch = _batch(job, members.name, rows, stock, _shaken(job, stock, plan.cells, scratch)[1])
    else:
        batch = _batch(job, members.name, rows, _stock_in_use(job, handed_on, plan, classes), None)
    batch.columns.update({name: handed_on[name].to_numpy() for name in upstream})
    batch.columns.update({name: np.full(len(handed_on), np.nan) for name in unknown})

    added: Columns = {}
    for part in plan.parts:
        if part.has_second_pass:
            columns = part.second_pass(batch, ledger)
            batch.columns.update(columns)
            added |= columns

    new = {name: values for name, values in added.items() if not _repeats_attribute(name, values, handed_on)}
    return _hand_to_partitions(batch, SECOND_PASS, new)
