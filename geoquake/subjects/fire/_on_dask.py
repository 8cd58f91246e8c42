"""Fire in a run on Dask, by any method but spread."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoquake._arrays import IntArray, floats
from geoquake._ledger import Ledger
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._on_dask import Batch, DaskPart, Partitions
from geoquake.subjects.fire import _across_partitions as across
from geoquake.subjects.fire import _outputs as outputs
from geoquake.subjects.fire._clusters import note_unknown_neighbours
from geoquake.subjects.fire._fire import Fire, p_destroyed
from geoquake.subjects.fire._leaps import leap_m
from geoquake.subjects.fire._outbreaks import Outbreaks
from geoquake.subjects.fire._sections import FireSections, Method

if TYPE_CHECKING:
    from geoquake.subjects.fire._subject import FireSubject


class FireOnDask(DaskPart):
    """Outbreaks are found in the first pass. Clusters burn in the second, once they are whole."""

    def __init__(self, subject: "FireSubject", method: Method) -> None:
        super().__init__(subject)
        self._method = method
        self._has_clusters = method == "clusters"

    def first_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        settings = batch.sections.of(FireSections).fire
        if self._method == "none":
            return {}
        stock = batch.stock
        outbreaks = Outbreaks.of(stock, self._method, settings, batch.sections.conditions, ledger)
        if not self._has_clusters:
            return Fire(stock, outbreaks).burn(batch.shaking, batch.columns, ledger)
        across.leave_leaps(batch, leap_m(stock, stock.classes("fire_resistance"), settings.distance_factor, ledger))
        return outbreaks.chances(floats(batch.shaking.at("buildings")["jma_intensity"]), batch.columns, ledger)

    def between_passes(self, partitions: Partitions) -> None:
        if self._has_clusters:
            across.find_clusters(partitions)

    def second_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        if not self._has_clusters:
            return {"p_destroyed": p_destroyed(batch.columns)}
        clusters = across.whole_clusters(batch)
        is_assessed = ~np.isnan(batch.columns["p_outbreak"])
        note_unknown_neighbours(clusters.unassessed[is_assessed], ledger)
        # A minus sign in place of abs would give -0.0 where nothing burns.
        p_cluster_burns = np.abs(np.expm1(clusters.log_no_fire))
        fires = {"p_burn": np.where(is_assessed, p_cluster_burns, np.nan)}
        return fires | {"p_destroyed": p_destroyed(batch.columns | fires), "cluster_id": clusters.number}

    def sum_partition(self, work: WorkFolder, partition: str, areas: str, keys: IntArray, columns: Columns) -> None:
        if self._has_clusters:
            across.save_shared_fires(work, partition, areas, keys, columns)

    def derived(self, work: WorkFolder, areas: str, by_partition: pd.DataFrame, sums: pd.DataFrame) -> Columns:
        return {outputs.P_FIRE.name: across.joined_p_fire(work, areas, by_partition)}
