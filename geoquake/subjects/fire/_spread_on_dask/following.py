"""Between the passes: each partition follows the trials that start in it."""

from typing import NamedTuple

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray
from geoquake._ledger import Ledger
from geoquake.geo._planar import widened
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._on_dask import FIRST_PASS, PLACED, WorkerJob
from geoquake.subjects.fire._spread.kernels import Burned
from geoquake.subjects.fire._spread.spread import Weighted, add_trials
from geoquake.subjects.fire._spread.town import coefficients, rules_in
from geoquake.subjects.fire._spread.trials import Sample, some_of
from geoquake.subjects.fire._spread_on_dask.cases import Case, Setup, leave_sums, share_put_out
from geoquake.subjects.fire._spread_on_dask.halo import Halo
from geoquake.subjects.fire._spread_on_dask.region import Region

# The first halo must hold all of every square of the sample that has a building of the partition, which takes 210 m.
# Beyond that, these two bear only on the time.
_FIRST_HALO_M = 500.0
_WIDENING = 2


class _Unfinished(NamedTuple):
    """Trials that came too near the edge of a halo, and the boxes that they needed so far. Their origins are ids."""

    fires: Weighted
    boxes: FloatArray


def _starting_in(fires: Weighted, origin: IntArray) -> Weighted:
    return fires._replace(trials=fires.trials._replace(origin=origin))


def _first_region(work: WorkFolder, partition: str) -> Region:
    """Around the centres of a partition's buildings. One footprint's box can be far larger than the partition."""
    placed = work.load(f"{PLACED}/{partition}", ["x", "y"]).to_pandas().dropna()
    return Region.around(widened(np.tile(placed.to_numpy(), 2), _FIRST_HALO_M))


def _own_fires(
    work: WorkFolder, partition: str, halo: Halo, setup: Setup, cases: list[Case], ledger: Ledger
) -> dict[Case, Weighted]:
    """The trials of each case that start in a partition, with ids for their origins."""
    sample = Sample.of(halo.candidates, setup.per_square, coefficients(ledger)["pace_range"])
    own = halo.partitions[partition]
    names = {"municipality", *(f"{case.prefix}p_outbreak" for case in cases)}
    left = work.gathered(f"{FIRST_PASS}/{partition}", sorted(names)).take(halo.rows[own]).to_pandas()

    fires = {}
    for case in cases:
        p_put_out = share_put_out(work, setup, case, left["municipality"], ledger)
        # With no chance of a fire, the trials of other partitions are dropped.
        p_escapes = np.zeros(len(halo.ids))
        p_escapes[own] = left[f"{case.prefix}p_outbreak"].to_numpy() * (1 - p_put_out)
        weighted = Weighted.of_sample(sample, p_escapes)
        fires[case] = _starting_in(weighted, halo.ids[weighted.trials.origin])
    return fires


def _follow(
    work: WorkFolder,
    source: str,
    halo: Halo,
    is_at_edge: BoolArray,
    case: Case,
    fires: Weighted,
    hours: float,
    ledger: Ledger,
) -> _Unfinished:
    """Leave the sums of the trials that burn no building at the edge of a halo, and give the others."""
    is_unfinished = np.zeros(len(fires.weight), dtype=bool)
    is_burned_by_those = np.zeros(len(halo.ids), dtype=bool)

    def stays_inside(positions: IntArray, burned: Burned) -> BoolArray:
        # Every trial burns its origin, so none is an empty run.
        leaves = np.logical_or.reduceat(is_at_edge[burned.building], burned.starts[:-1])
        is_unfinished[positions] = leaves
        is_burned_by_those[burned.building[np.repeat(leaves, np.diff(burned.starts))]] = True
        return np.logical_not(leaves)

    ledger = case.ledger_in(ledger)
    walls = halo.construction.walls(halo.columns[f"{case.prefix}p_half_or_worse"], halo.bounds, ledger)
    rules = rules_in(case.wind, hours, ledger)
    in_halo = _starting_in(fires, np.searchsorted(halo.ids, fires.trials.origin))
    total, by_step = add_trials(halo.layout, walls, rules, in_halo, case.per_hour, stays_inside)

    rows = halo.rows
    for partition, span in halo.partitions.items():
        touched = span.start + np.flatnonzero(total[span])
        if len(touched):
            leave_sums(work, case, partition, source, rows[touched], total[touched], by_step[touched])

    unfinished = np.flatnonzero(is_unfinished)
    rest = fires._replace(trials=some_of(fires.trials, unfinished), weight=fires.weight[unfinished])
    return _Unfinished(rest, halo.needs.box[is_burned_by_those[halo.needs.owner]])


def follow_partition(
    job: WorkerJob, ledger: Ledger, partition: str, setup: Setup, cases: list[Case], reach_m: float
) -> None:
    """On a worker: follow the trials that start in a partition, and leave their sums for every partition they reach.

    Trials owe nothing to each other, so only those that come to the edge of one halo are followed through the next.
    That lies around what they have burned, and its margin grows until none is left.

    Parameters
    ----------
    reach_m
        The widest gap that fire could cross anywhere in the study.
    """
    work = job.work
    damage = sorted({f"{case.prefix}p_half_or_worse" for case in cases})
    rules = setup.widest_rules(ledger)
    region = _first_region(work, partition)
    margin_m = _FIRST_HALO_M
    waiting = None
    while True:
        halo = Halo.of(work, region, damage, rules, reach_m)
        if waiting is None:
            waiting = _own_fires(work, partition, halo, setup, cases, ledger)
        is_at_edge = np.zeros(len(halo.ids), dtype=bool)
        is_at_edge[halo.needs.owner[~region.holds(halo.needs.box)]] = True

        source = f"{partition}-{margin_m:.0f}"
        unfinished = {
            case: _follow(work, source, halo, is_at_edge, case, fires, setup.hours, ledger)
            for case, fires in waiting.items()
        }
        waiting = {case: rest.fires for case, rest in unfinished.items() if len(rest.boxes)}
        if not waiting:
            return
        # Two halos are never held at once.
        del halo
        region = Region.around(widened(np.vstack([rest.boxes for rest in unfinished.values()]), margin_m))
        margin_m *= _WIDENING
