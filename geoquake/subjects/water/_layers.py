"""The layers of pipes and of their nodes, and the table of lengths, with their results."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, group_mean, ints, known_sum, ratio, texts
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.io._layers.layer import table_with_results
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import Run
from geoquake.subjects.streets._subject import STREETS
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water import _outputs as outputs
from geoquake.subjects.water._ranking import Ranking
from geoquake.subjects.water._supply import DrawnPipes, Nodes
from geoquake.subjects.water._system import WaterSystem

# As a weight, so that a pipe of no length still has a mean.
_LEAST_KM = 1e-15


def _collapse_ratio_by_zone(run: Run) -> FloatArray | None:
    if "collapsed" not in run.zones:
        return None
    return ratio(run.zones["collapsed"], run.zones["buildings"] - run.zones["buildings_not_assessed"])


def _p_street_blocked(run: Run) -> FloatArray | None:
    streets = run.city.state(STREETS)
    return None if streets is None else floats(run.layers["streets"]["p_blocked"])[streets.network.rows]


def pipe_columns(
    ranking: Ranking,
    system: WaterSystem,
    repairs: FloatArray,
    shaking: pd.DataFrame,
    ledger: Ledger,
    zone_collapse: FloatArray | None = None,
    p_blocked: FloatArray | None = None,
) -> Columns:
    """The result columns of the drawn pipes: their attributes, their shaking, their repairs and their rank.

    Parameters
    ----------
    repairs
        The expected repairs of each pipe.
    shaking
        A row for each of the pipes' sampling points.
    zone_collapse, p_blocked
        As for `Ranking.columns`.
    """
    pipes = ranking.pipes

    def along_pipe(at_points: Any) -> FloatArray:
        return group_mean(pipes.points.owner, at_points, len(repairs), pipes.point_km + _LEAST_KM)

    unassessed = np.isnan(repairs)
    rate = np.where(unassessed, np.nan, ratio(repairs * 1000, pipes.table["length_m"], 0))
    takes_zones_rate = along_pipe(system.length_row >= 0) > 0
    columns = {
        **{str(name): texts(column.array) for name, column in pipes.table.items()},
        **{name: along_pipe(shaking[name]) for name in ("pga_gal", "pgv_cms", "p_liquefaction") if name in shaking},
        "method": pd.Index(["link", "zone"]).array.take(ints(takes_zones_rate)),
        "repair_rate_per_km": rate,
        "repairs": repairs,
        # Repairs come as a Poisson process.
        "p_damage": -np.expm1(-repairs),
    }
    weights = system.settings.weights
    columns |= ranking.columns(rate, zone_collapse, p_blocked, weights, ledger)

    estimated = pipes.filled | {"ground_type": along_pipe(system.has_estimated_ground) > 0}
    if "liquefaction" in shaking:
        taken_as_dry = along_pipe(shaking["liquefaction"].isna() & shaking["pgv_cms"].notna()) > 0
        if taken_as_dry.any():
            estimated["liquefaction"] = taken_as_dry
            ledger.warn(messages.LIQUEFACTION_UNKNOWN(pipes=Count(taken_as_dry.sum(), messages.PIPE)))
    columns["estimated"] = estimated_column(estimated)
    as_read = pipes.layer.status
    columns["status"] = np.where((as_read == "ok") & unassessed, "no shaking or ground data", as_read)
    return columns


def add_pipe_layer(drawn: DrawnPipes, system: WaterSystem, repairs: FloatArray, run: Run) -> None:
    """The user's pipes with their shaking, their ``repairs`` and their rank for retrofit."""
    pipes = drawn.pipes
    shaking = run.shaking_of("pipes")
    zone_collapse = _collapse_ratio_by_zone(run)
    p_blocked = _p_street_blocked(run)
    columns = pipe_columns(drawn.ranking, system, repairs, shaking, run.ledger, zone_collapse, p_blocked)
    margin = run.city.margin
    in_margin = margin.column(run.city.counts_lines(pipes.lines))
    run.layers["pipes"] = pipes.layer.with_results(in_margin | columns, run.city.crs)

    length_m = floats(pipes.table["length_m"])
    if margin.exists:
        # Like the other totals, this has the stretches that lie in the place, of a pipe that crosses the border.
        km_in_place = np.where(margin.counts(pipes.point_zone), pipes.point_km, 0)
        length_m = floats(np.bincount(pipes.points.owner, km_in_place, len(repairs))) * 1000
    unassessed_m = np.nansum(length_m[np.isnan(repairs)])
    if unassessed_m:
        run.total(outputs.NOT_ASSESSED, unassessed_m / 1000)


def _note_cut_off(system: WaterSystem, has_valves: bool, draws: int, run: Run) -> None:
    # The standard error of a share is greatest at one half.
    accuracy = messages.SAMPLED(draws=draws, error=0.5 / np.sqrt(draws)) if draws else messages.EXACT
    effect = messages.SHUTS_SEGMENT if has_valves else messages.STOPS_PIPE
    run.ledger.assume(messages.CUT_OFF(share=system.settings.break_share, effect=effect, accuracy=accuracy))


def add_node_layer(nodes: Nodes, system: WaterSystem, repairs: FloatArray, run: Run) -> None:
    """Junctions and fittings with their chance of being cut off, and its means by zone and overall."""
    mains = nodes.mains
    table = mains.nodes
    segment = mains.supply.segment
    cut_off = system.cut_off(repairs, run.ledger)
    _note_cut_off(system, segment is not None, cut_off.draws, run)

    is_fed = mains.supply.fed()[mains.place]
    status = np.select([table["link"] < 0, ~is_fed], ["too far from the pipes", "joined to no source"], "ok")
    never_fed = (status == "joined to no source").sum()
    if never_fed:
        run.ledger.warn(messages.NO_SOURCE(nodes=Count(never_fed, messages.NODE)))
    p_cut_off = np.where(status == "ok", cut_off.p[mains.place], np.nan)

    columns: dict[str, Any] = {"node_id": table["node_id"], "kind": table["kind"]}
    if segment is not None:
        columns["segment"] = segment[mains.place]
    counted = run.city.margin.counts(nodes.zone)
    columns |= run.city.margin.column(counted)
    columns |= {"p_cut_off": p_cut_off, "status": status}
    run.layers["water_nodes"] = gpd.GeoDataFrame(columns, geometry=nodes.points.copy(), crs=run.city.crs)

    is_junction = (table["kind"] == "junction").to_numpy()
    at_junctions = p_cut_off[is_junction & counted]
    run.total(outputs.NODES_CUT_OFF, ratio(known_sum(at_junctions), (~np.isnan(at_junctions)).sum()))
    if run.city.zones is not None:
        run.zones["p_water_cut_off"] = group_mean(np.where(is_junction, nodes.zone, -1), p_cut_off, run.city.zone_count)


def length_table(lengths: pd.DataFrame, repairs: FloatArray, run: Run) -> pd.DataFrame:
    """The user's table of lengths with each row's repairs. ``lengths`` has a row for each part of a zone."""
    raw, values = run.city.inputs.tables["pipe_lengths"]
    by_row = lengths.assign(repairs=repairs).groupby("row")[["km", "repairs"]].sum(min_count=1)
    by_row = by_row.reindex(range(len(values)))
    status = np.select(
        [values["length_m"].isna(), by_row["km"].isna(), by_row["repairs"].isna()],
        ["no length", "no such zone", "no shaking data"],
        "ok",
    )
    margin = run.city.margin
    rows_with_part_in_place = lengths["row"][margin.counts(ints(lengths["zone"]))]
    columns: dict[str, Any] = {
        **margin.column(np.isin(np.arange(len(values)), rows_with_part_in_place)),
        "counted_m": by_row["km"] * 1000,
        "repair_rate_per_km": ratio(by_row["repairs"], by_row["km"]),
        "repairs": by_row["repairs"],
        "status": status,
    }
    given = pd.DataFrame(raw.frame).reset_index(drop=True)
    return table_with_results(given, columns)
