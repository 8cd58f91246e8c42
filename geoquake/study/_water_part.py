"""The water system: its damage in one run, and its layers."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, group_mean, ints, known_sum, ratio, texts
from geoquake._ledger import Ledger, counted
from geoquake.io._layers.layer import safe_names
from geoquake.models import pipes as models
from geoquake.study._draft import Draft
from geoquake.study._prepared import Prepared
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects.water._repairs import Water


def zone_outage(prepared: Prepared, sums: dict[str, FloatArray], ledger: Ledger) -> dict[str, FloatArray]:
    """Kawakami's ratios and the people without water, for the zones."""
    zones = prepared.zones
    assert zones is not None
    outage = ledger.use(models.kawakami_1996)
    ratios = {
        f"outage_{time}": outage(repair_rate_per_km=sums["repair_rate_per_km"][:-1], time=time)
        for time in ("at_once", "next_day", "after_two_days")
    }
    return ratios | {"people_without_water": ratios["outage_next_day"] * zones.people}


def add_water(draft: Draft) -> None:
    prepared, ledger = draft.prepared, draft.ledger
    if (water := prepared.water) is None:
        return
    at_points, listed = water.repairs(draft.shaking, ledger)
    sums = water.per_zone(at_points, listed, 0 if prepared.zones is None else len(prepared.zones))
    km, mains, minors = (known_sum(sums[name]) for name in ("pipe_km", "main_repairs", "minor_repairs"))
    draft.total("pipes_km", km, "km", "Water pipes assessed")
    draft.total("pipe_repairs", mains + minors, "repairs", "Repairs to them")
    draft.total("main_repairs", mains, "repairs", "Of those, to mains")
    if (crews := water.settings.crews) is not None:
        days = ledger.use(models.repair_days)(main_repairs=mains, minor_repairs=minors, crews=crews)
        draft.total("repair_days", days, "days", f"Time to repair with {crews:g} crews")
    if prepared.zones is not None:
        draft.zones |= {name: values[:-1] for name, values in sums.items()} | zone_outage(prepared, sums, ledger)
        draft.zone_gaps["no pipes in the data"] = sums["pipe_km"][:-1] == 0
        draft.total("service_repairs", known_sum(sums["service_repairs"]), "repairs", "Repairs to service pipes")
        draft.total(
            "people_without_water",
            known_sum(draft.zones["people_without_water"]),
            "people",
            "Without water the next day",
        )
    if water.pipes is not None:
        repairs = water.per_pipe(at_points)
        draft.layers["pipes"] = _pipe_layer(draft, water, repairs)
        if water.mains is not None:
            draft.layers["water_nodes"] = _node_layer(draft, water, repairs)
    if water.lengths is not None and (water.lengths.table["row"] >= 0).any():
        draft.layers["pipe_lengths"] = _length_table(draft, water, listed)


def _pipe_layer(draft: Draft, water: Water, repairs: FloatArray) -> gpd.GeoDataFrame:
    prepared, pipes, here = draft.prepared, water.pipes, draft.shaking_of("pipes")
    assert pipes is not None
    owner, size = pipes.points.owner, len(repairs)

    def mean(values: Any) -> FloatArray:
        return group_mean(owner, values, size, pipes.point_km + 1e-15)

    columns = {name: texts(column.array) for name, column in pipes.table.items()}
    columns |= {name: mean(here[name]) for name in ("pga_gal", "pgv_cms", "p_liquefaction") if name in here}
    rate = ratio(repairs * 1000, pipes.table["length_m"], 0) + 0 * repairs
    by_zone = mean(water.as_zone >= 0) > 0
    columns |= {
        "method": pd.Index(["link", "zone"]).array.take(ints(by_zone)),
        "repair_rate_per_km": rate,
        "repairs": repairs,
        "p_damage": -np.expm1(-repairs),
    }
    collapse = (
        ratio(draft.zones["collapsed"], draft.zones["buildings"] - draft.zones["buildings_not_assessed"])
        if "collapsed" in draft.zones
        else None
    )
    columns |= prepared.pipe_ranking.columns(
        rate, collapse, draft.p_street_blocked, water.settings.weights, draft.ledger
    )
    marks = pipes.filled | {"ground_type": mean(water.guessed_ground) > 0}
    if "liquefaction" in here and (dry := mean(here["liquefaction"].isna() & here["pgv_cms"].notna()) > 0).any():
        marks["liquefaction"] = dry
        draft.ledger.warn(f"Liquefaction is unknown along {counted(dry.sum(), 'pipe')}, and is taken as none there.")
    status = np.where((pipes.layer.status == "ok") & np.isnan(repairs), "no shaking or ground data", pipes.layer.status)
    if left_out := np.nansum(floats(pipes.table["length_m"])[np.isnan(repairs)]):
        draft.total("pipes_not_assessed_km", left_out / 1000, "km", "Pipes not wholly assessed")
    return pipes.layer.with_results(columns | {"estimated": estimated_column(marks), "status": status}, prepared.crs)


def _node_layer(draft: Draft, water: Water, repairs: FloatArray) -> gpd.GeoDataFrame:
    prepared, mains = draft.prepared, water.mains
    assert mains is not None
    nodes, found = mains.nodes, water.cut_off(repairs, draft.ledger)
    fed = mains.supply.fed()[mains.place]
    segment = mains.supply.segment
    status = np.select([nodes["link"] < 0, ~fed], ["too far from the pipes", "joined to no source"], "ok")
    p = np.where(status == "ok", found.p[mains.place], np.nan)
    how = "shuts its valve segment" if segment is not None else "stops the flow in its pipe, and in no other"
    error = (
        f"From {found.draws:,} draws, good to {0.5 / np.sqrt(found.draws):.1%}."
        if found.draws
        else "Worked out exactly."
    )
    draft.ledger.assume(
        f"For the chance of being cut off, {water.settings.break_share:.0%} of repairs count, and each {how}. {error}"
    )
    if apart := (status == "joined to no source").sum():
        draft.ledger.warn(f"No pipe joins {counted(apart, 'node')} to a source even before an earthquake.")
    junction = (nodes["kind"] == "junction").to_numpy()
    draft.total(
        "water_nodes_cut_off",
        ratio(known_sum(p[junction]), (~np.isnan(p[junction])).sum()),
        "share",
        "Pipe junctions cut off from all sources",
    )
    columns = {
        "node_id": nodes["node_id"],
        "kind": nodes["kind"],
        **({} if segment is None else {"segment": segment[mains.place]}),
        "p_cut_off": p,
    }
    if prepared.zones is not None:
        draft.zones["p_water_cut_off"] = group_mean(
            np.where(junction, prepared.water_node_zone, -1), p, len(prepared.zones)
        )
    spots = prepared.water_node_points.copy()
    return gpd.GeoDataFrame(columns | {"status": status}, geometry=spots, crs=prepared.crs)


def _length_table(draft: Draft, water: Water, listed: FloatArray) -> pd.DataFrame:
    assert water.lengths is not None
    raw, values = draft.prepared.inputs.tables["pipe_lengths"]
    table = (
        water.lengths.table.assign(repairs=listed)
        .groupby("row")[["km", "repairs"]]
        .sum(min_count=1)
        .reindex(range(len(values)))
    )
    status = np.select(
        [values["length_m"].isna(), table["km"].isna(), table["repairs"].isna()],
        ["no length", "no such zone", "no shaking data"],
        "ok",
    )
    columns = {
        "counted_m": table["km"] * 1000,
        "repair_rate_per_km": ratio(table["repairs"], table["km"]),
        "repairs": table["repairs"],
        "status": status,
    }
    own = pd.DataFrame(raw.frame).reset_index(drop=True)
    return own.set_axis(safe_names(own.columns, list(columns)), axis="columns").assign(**columns)
