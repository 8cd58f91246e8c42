"""Spread's part in each step of a run on Dask."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, ints, known_sum
from geoquake._ledger import Ledger
from geoquake._notes import Words
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sums import Groups
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._on_dask import Batch, DaskPart, Partitions
from geoquake.subjects.buildings._other_method import OTHER, damage_by_other_method
from geoquake.subjects.fire import _across_partitions as across
from geoquake.subjects.fire import _outputs as outputs
from geoquake.subjects.fire._chances import log_no_fire
from geoquake.subjects.fire._clusters import note_unknown_neighbours
from geoquake.subjects.fire._fire import p_destroyed
from geoquake.subjects.fire._outbreaks import Outbreaks
from geoquake.subjects.fire._sections import FireSections
from geoquake.subjects.fire._spread import results
from geoquake.subjects.fire._spread.spread import chance_with_own_fires, with_own_fires
from geoquake.subjects.fire._spread.town import Construction
from geoquake.subjects.fire._spread_on_dask import cases
from geoquake.subjects.fire._spread_on_dask.cases import Case, Setup
from geoquake.subjects.fire._spread_on_dask.following import follow_partition
from geoquake.subjects.fire._spread_on_dask.halo import columns_to_leave, leave_boxes
from geoquake.subjects.fire._sums import p_fire

if TYPE_CHECKING:
    from geoquake.subjects.fire._subject import FireSubject

_REACHES = "spread/reaches"
_BURNED = "spread/burned"
_OUTBREAKS = "spread/outbreaks"
_ENGINES_REACH_ALL = Words(
    "With no streets, engines are taken to reach every fire.",
    "道路を評価しないため、消防車はすべての火災に到達できるものとします。",
)


class SpreadOnDask(DaskPart):
    """Outbreaks are found in the first pass, trials are followed by partition, and the second pass adds them up."""

    def __init__(self, subject: "FireSubject", setup: Setup) -> None:
        super().__init__(subject)
        self._setup = setup

    def without(self, sections: list[str]) -> Words | None:
        return _ENGINES_REACH_ALL if "streets" in sections and self._setup.brigades is not None else None

    def first_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        stock = batch.stock
        settings = batch.sections.of(FireSections).fire
        outbreaks = Outbreaks.of(stock, "spread", settings, batch.sections.conditions, ledger)
        construction = Construction.of(stock, stock.classes("fire_resistance"), settings.distance_factor, ledger)
        across.leave_leaps(batch, construction.leap_m)
        batch.for_partitions.update(columns_to_leave(construction, outbreaks.proneness()))
        reach_m = construction.reach_m(self._setup.widest_rules(ledger))
        batch.work.save(f"{_REACHES}/{batch.name}", pd.DataFrame({"longest_m": [np.nanmax(reach_m, initial=0)]}))

        jma_intensity = floats(batch.shaking.at("buildings")["jma_intensity"])
        columns = outbreaks.chances(jma_intensity, batch.columns, ledger)
        p_outbreaks = {"": columns["p_outbreak"]}
        other_damage = damage_by_other_method(batch.columns)
        if other_damage:
            p_outbreaks[OTHER] = outbreaks.chances(jma_intensity, other_damage, ledger.for_models_only())["p_outbreak"]
            columns[f"{OTHER}p_outbreak"] = p_outbreaks[OTHER]
        cases.leave_districts(batch.work, batch.name, stock.classes("municipality"), p_outbreaks)
        return columns

    def between_passes(self, partitions: Partitions) -> None:
        across.find_clusters(partitions)
        work = partitions.work
        boxes = {partition: box for partition, box in partitions.boxes.items() if box is not None}
        leave_boxes(work, boxes)
        to_follow = cases.join_districts(work, self._setup)
        reach_m = float(work.stacked(_REACHES)["longest_m"].max())
        arguments = {partition: (partition, self._setup, to_follow, reach_m) for partition in boxes}
        partitions.each("Following fires", follow_partition, arguments)

    def _p_burn(self, batch: Batch, case: Case) -> FloatArray:
        total, _ = cases.gathered_sums(batch.work, case, self._setup.hours, batch.rows)
        return chance_with_own_fires(total, batch.columns[f"{case.prefix}p_outbreak"])

    def second_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        setup = self._setup
        p_outbreak = batch.columns["p_outbreak"]
        is_assessed = ~np.isnan(p_outbreak)
        clusters = across.whole_clusters(batch)
        note_unknown_neighbours(clusters.unassessed[is_assessed], ledger)

        columns: Columns = {}
        if setup.brigades is not None:
            p_put_out = cases.share_put_out(batch.work, setup, setup.own, batch.stock.classes("municipality"), ledger)
            columns["p_outbreak_put_out"] = p_outbreak * p_put_out
        sums = cases.gathered_sums(batch.work, setup.own, setup.hours, batch.rows)
        arrivals = with_own_fires(*sums, p_outbreak, setup.hours, setup.per_hour)
        columns["p_burn"] = arrivals.p_burn_at_least(p_outbreak)
        columns["p_destroyed"] = p_destroyed(batch.columns | columns)
        columns["burn_time_h"] = arrivals.median_h(columns["p_burn"])
        columns["cluster_id"] = clusters.number
        if f"{OTHER}p_outbreak" in batch.columns:
            columns[f"{OTHER}p_burn"] = self._p_burn(batch, setup.by_other_method)

        in_wind = np.nan if setup.in_other_wind is None else known_sum(self._p_burn(batch, setup.in_other_wind))
        burned = {
            "in_all": [known_sum(columns["p_burn"])],
            "in_other_wind": [in_wind],
            "by_hour": [arrivals.burned_by_hour(is_assessed)],
        }
        batch.work.save(f"{_BURNED}/{batch.name}", pd.DataFrame(burned))
        return columns

    def sum_partition(self, work: WorkFolder, partition: str, areas: str, keys: IntArray, columns: Columns) -> None:
        group, distinct = pd.factorize(keys)
        p_outbreak = -np.expm1(log_no_fire(ints(group), columns["p_outbreak"]))
        work.save(f"{_OUTBREAKS}/{areas}/{partition}", pd.DataFrame({"key": distinct, "p_outbreak": p_outbreak}))

    def derived(self, work: WorkFolder, areas: str, by_partition: pd.DataFrame, sums: pd.DataFrame) -> Columns:
        # Each partition's share of a cell or a zone counts as one building, with its fires and its own lower bound.
        bounds = by_partition[["key"]].assign(p_burn=by_partition[outputs.P_FIRE.name])
        shares = pd.concat([work.stacked(f"{_OUTBREAKS}/{areas}"), bounds]).assign(burn_time_h=np.nan)
        group = ints(sums.index.get_indexer(pd.Index(shares["key"])))
        as_buildings = Groups(group, len(sums), {str(name): column for name, column in shares.items()})
        return {outputs.P_FIRE.name: p_fire(as_buildings, {"burned": floats(sums["burned"])})}

    def summarise(self, work: WorkFolder, run: Run) -> None:
        setup = self._setup
        burned = work.stacked(_BURNED)
        in_all = known_sum(burned["in_all"])
        if setup.other_wind is not None:
            results.add_both_winds(in_all, known_sum(burned["in_other_wind"]), setup.other_wind, run)
        if not np.isnan(in_all):
            results.add_course(floats(burned["by_hour"].tolist()).sum(axis=0), setup.hours, run)
        super().summarise(work, run)
