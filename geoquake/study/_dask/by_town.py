"""The steps that need every building of a municipality or zone, wherever the mesh cuts it. None needs geometry."""

from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
import pyarrow as pa

from geoquake._arrays import floats, group_sum, ints, known_sum, texts
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.grid import Grid, Places
from geoquake.hazard._field import presented
from geoquake.study._building_part import building_status
from geoquake.study._building_totals import collapsed_on_firm_ground, hangs_on_ground
from geoquake.study._dask.by_mesh import burned
from geoquake.study._dask.job import Job
from geoquake.study._prepared import chain_of
from geoquake.study._shaking_part import shaking_extremes
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects.buildings._attributes import Attributes, complete
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._damage import chosen_curves, shaken_down
from geoquake.subjects.buildings._other_method import other_columns
from geoquake.subjects.fire._fuel import Fuel, leap_m, note_unknown_neighbours
from geoquake.subjects.money._contents import repair_costs
from geoquake.subjects.people._occupancy import Occupancy

_STANDARD = [*dict.fromkeys(column.name for column in BUILDINGS.columns), "commercial_area"]
_FOR_PEOPLE = ["residents", "day_occupants", "floor_area_m2", "structure", "municipality", "zone", "priced_at", "homes"]
# Marks the damage by the other method, which is handed from one step to the next and never written.
_OTHER = "other "


class Batch(NamedTuple):
    """Whole municipalities and zones. ``strays`` are the partitions whose buildings in neither belong here."""

    name: str
    partitions: list[str]
    towns: list[str]
    zones: list[int]
    strays: list[str]


def _members(job: Job, batch: Batch) -> tuple[pd.DataFrame, list[int]]:
    parts = []
    for name in batch.partitions:
        table = job.work.arrow(f"placed/{name}")
        town, zone = table["municipality"].to_pandas().astype("string").fillna(""), table["zone"].to_numpy()
        stray = (town == "") & (zone < 0) & (name in batch.strays)
        rows = np.flatnonzero(town.isin(batch.towns) | np.isin(zone, batch.zones) | stray)
        parts.append(table.take(rows).append_column("row", pa.array(rows)).replace_schema_metadata())
    return pa.concat_tables(parts, promote_options="permissive").to_pandas(), list(map(len, parts))


def _hand_back(job: Job, step: str, batch: Batch, sizes: list[int], columns: dict[str, Any]) -> dict[str, str]:
    """Write each partition's rows, and give the columns' types."""
    frame = pd.DataFrame({name: getattr(column, "array", column) for name, column in columns.items()}, copy=False)
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata()
    for name, size, end in zip(batch.partitions, sizes, np.cumsum(sizes), strict=True):
        job.work.save(f"{step}/{name}/{batch.name}", table.slice(end - size, size))
    return {field.name: str(field.type) for field in table.schema}


def damage(job: Job, ledger: Ledger, batch: Batch, grid: list[Any], clusters: bool) -> dict[str, Any]:
    """Fill the gaps in the attributes, shake the buildings, and find damage and outbreaks."""
    (rows, sizes), sections, zones = _members(job, batch), job.sections, job.around.zones
    stock, fuel = complete(rows, job.around.statistics, sections.defaults, ledger), None
    if sections.fire.method != "none":
        fuel = Fuel.alone(stock, sections.fire, sections.conditions, ledger)
        # Which cluster each building is in is found later, from the outlines.
        fuel = replace(fuel, cluster=np.arange(len(stock))) if clusters else fuel
    chain = chain_of(stock, fuel, sections, job.tables, ledger)
    places = Places.on_grid(floats(rows["lon"]), floats(rows["lat"]), Grid(*grid))
    field, direct = job.land.at(places, ledger).field(job.event, ledger), job.event.gives_intensity
    found = chain.hazards(field, ledger, spread=False) | chain.contents(field, direct, ledger)
    facts: dict[str, Any] = {"extremes": shaking_extremes(field).to_dict("list")}
    if hangs_on_ground(job.event, sections):
        on_firm = collapsed_on_firm_ground(job.event, places, slice(None), chain.exposure, 1.0, ledger)
        facts["by_ground"] = [known_sum(shaken_down(found)), on_firm]
    shaking = presented(field)
    status = pd.Series(building_status(shaking.pop("status"), stock.usable, rows["status"], found["p_collapse"]))
    for reason, count in status[stock.usable].value_counts().drop("ok", errors="ignore").items():
        ledger.warn(f"{counted(count, 'building')} not assessed: {reason}.")
    if chain.households is not None:
        towns, homes = stock.classes("municipality"), chain.households.on_floors.sum(axis=0)
        cases = chain.households.cases(field, direct, ledger)
        for name, keys in (("zones", stock.zone), ("towns", towns)):
            group, distinct = pd.factorize(keys)
            sums = chain.households.by_type(ints(group), len(distinct), 1.0, cases, ledger)
            number = {"households": group_sum(ints(group), homes, len(distinct))} if name == "towns" else {}
            job.work.save(
                f"contents/{name}/{batch.name}", pd.DataFrame({"key": np.asarray(distinct), **number, **sums})
            )
        if sections.contents.by_type:
            each = chain.households.by_type(np.arange(len(stock)), len(stock), 1.0, cases, ledger)
            found |= {name: values for name, values in each.items() if name not in found}
    filled = stock.filled | {"business": rows["business_found"].to_numpy()}
    columns = {
        **{name: texts(stock.table[name].array) for name in _STANDARD},
        "zone_id": texts(pd.Categorical.from_codes(stock.zone, ["none"]))
        if zones is None
        else zones.ids_of(stock.zone),
        **shaking,
        **found,
        "homes": stock.numbers("homes"),
        "estimated": estimated_column(filled),
        "status": status,
    }
    passed_on = {name: rows[name] for name in ("row", "zone", "lon", "lat")}
    passed_on["leap_m"] = leap = leap_m(stock, sections.fire, ledger) if clusters else np.zeros(len(stock))
    passed_on["priced_at"] = np.full(len(stock), np.nan) if chain.value is None else chain.value
    other = {} if chain.other_method is None else chain.other_method.damage(field, chain.foundations, ledger)
    passed_on |= {_OTHER + name: values for name, values in other.items()}
    kinds = _hand_back(job, "damaged", batch, sizes, columns | passed_on)
    return facts | {
        "columns": {name: kinds[name] for name in columns},
        "hazards": [name for name in kinds if name.removeprefix(_OTHER).startswith("p_")],
        "leap_m": np.nanmax(leap, initial=0),
        "estimated": {name: marks.sum() for name, marks in filled.items() if marks.any()},
    }


def follow(job: Job, ledger: Ledger, batch: Batch, hazards: list[str], clusters: bool) -> dict[str, Any]:
    """With the clusters whole: burning, casualties, debris and repairs."""
    parts = [
        job.work.arrow(f"damaged/{name}/{batch.name}", ["row", *_FOR_PEOPLE, *hazards]) for name in batch.partitions
    ]
    rows, sections = pa.concat_tables(parts).to_pandas(), job.sections
    found, columns = {name: floats(rows[name]) for name in hazards}, {"row": rows["row"]}
    other = {name.removeprefix(_OTHER): found.pop(name) for name in hazards if name.startswith(_OTHER)}
    if clusters:
        logs, unknown, numbers = zip(
            *(burned(job, name, part["row"].to_numpy()) for name, part in zip(batch.partitions, parts, strict=True)),
            strict=True,
        )
        columns["p_burn"] = found["p_burn"] = -np.expm1(np.concatenate(logs)) + 0 * found["p_outbreak"]
        note_unknown_neighbours(np.concatenate(unknown)[~np.isnan(found["p_outbreak"])], ledger)
        columns["cluster_id"] = pd.concat(map(pd.Series, numbers))
    table = rows.assign(
        count=1.0, municipality=pd.Categorical(rows["municipality"]), structure=pd.Categorical(rows["structure"])
    )
    # People and debris do not hang on the buildings' ages.
    stock = Attributes(table, sections.defaults, cast(Any, None), {})
    occupancy = Occupancy.of(stock, sections._casualties, sections.conditions, ledger)
    columns |= occupancy.consequences(found, ledger)
    if other:
        curves = chosen_curves(sections.damage, sections._official, ledger)
        columns |= other_columns(other, curves, found, occupancy, ledger)
    if rows["priced_at"].notna().any():
        columns |= repair_costs(floats(rows["priced_at"]), found, ledger)
    kinds = _hand_back(job, "followed", batch, list(map(len, parts)), columns)
    return {"columns": {name: kind for name, kind in kinds.items() if name != "row"}}
