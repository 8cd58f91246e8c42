"""From the sums of the partitions to those of the cells, the zones and the whole study."""

from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import ints
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake.study._dask import messages
from geoquake.study._dask.job import Job
from geoquake.study._dask.passes import Plan
from geoquake.study._dask.steps import Assessed
from geoquake.study._dask.writing import SUMS
from geoquake.subjects._core.city import XY, District
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.sums import NO_BUILDING_ASSESSED
from geoquake.subjects.buildings._totals import StockSums, add_sums

_COUNTS = ["buildings", "buildings_not_assessed"]
# The key of the buildings that are in no cell, or in no zone.
_NOWHERE = -1


def _added_up(job: Job, plan: Plan, areas: str, ledger: Ledger) -> pd.DataFrame:
    """A row for each ``key`` of the cells or the zones."""
    by_partition = job.work.stacked(f"{SUMS}/{areas}")
    sums = by_partition.groupby("key").sum(min_count=1)

    # Adding means nothing for a figure that is no sum. Its subject joins it, or else it is left out.
    derived: Columns = {}
    for part in plan.parts:
        derived |= part.derived(job.work, areas, by_partition, sums)
    no_sums = [quantity.name for quantity in job.quantities if quantity.derive is not None and quantity.name in sums]
    not_joined = [name for name in no_sums if name not in derived]
    if not_joined:
        ledger.warn(messages.NOT_ASSESSED(names=Listed(tuple(not_joined))))
    return sums.drop(columns=not_joined).assign(**derived)


@dataclass(frozen=True)
class Sums:
    """The workers' results, added up.

    Attributes
    ----------
    by_cell
        By the key of each cell that holds a building.
    by_zone
        By the position of each zone that holds one, and under -1 for the buildings in none.
    """

    job: Job
    assessed: Assessed
    by_cell: pd.DataFrame
    by_zone: pd.DataFrame

    @classmethod
    def of(cls, job: Job, assessed: Assessed, ledger: Ledger) -> Self:
        """From the work folder of a job whose buildings have been written."""
        by_cell = _added_up(job, assessed.plan, "cells", ledger).query("key >= 0")
        return cls(job, assessed, by_cell, _added_up(job, assessed.plan, "zones", ledger))

    def cell_centres(self) -> XY:
        """Of the cells that hold a building, in metres of the plane."""
        lon, lat = self.assessed.plan.cells.centres(ints(self.by_cell.index))
        return self.job.plane.xy(lon, lat)

    def of_stock(self) -> StockSums:
        """In the form that a run in memory has them."""
        whole = {str(name): total for name, total in self.by_zone.sum(min_count=1).items()}
        sums = StockSums(whole, self.assessed.gaps, by_ground=self.assessed.by_ground)
        zones = self.job.around.zones
        if zones is None:
            return sums

        every_zone = self.by_zone.reindex(range(len(zones)))
        every_zone[_COUNTS] = every_zone[_COUNTS].fillna(0).astype("int64")
        # A building with no position is in no cell, so it does not count as outside the zones.
        outside = self.by_cell["buildings"].sum() - every_zone["buildings"].sum()
        collapsed_outside = self.by_zone["collapsed"].get(_NOWHERE, np.nan)
        columns = {str(name): column.to_numpy() for name, column in every_zone.items()}
        return sums._replace(by_zone=columns, outside_zones=(outside, collapsed_outside))

    def unit_layer(self, run: Run) -> gpd.GeoDataFrame:
        """The cells that hold a building, with their sums."""
        grid = self.assessed.plan.cells
        keys = ints(self.by_cell.index)
        status = np.where(self.by_cell["collapsed"].isna(), NO_BUILDING_ASSESSED, "ok")
        table = self.by_cell.reset_index(drop=True).assign(**run.price_columns(len(keys)), status=status)
        units = gpd.GeoDataFrame(table, geometry=grid.polygons(keys, run.city.crs), crs=run.city.crs)
        if grid.level is None:
            return units
        units.insert(0, "mesh_code", grid.codes(keys))
        return units.sort_values("mesh_code", ignore_index=True)


class FromWorkers(Subject[Sums]):
    """Takes the turn of the buildings on the driver, and adds to the run all that the workers assessed."""

    name = "buildings"

    def prepare(self, district: District, ledger: Ledger) -> None:
        """Nothing: the driver gives it its state."""

    def assess(self, state: Sums, run: Run) -> None:
        """Add the totals, the zones' columns and the layer of units."""
        # The driver has no single building. The names alone tell the subjects which results there are.
        run.buildings = dict.fromkeys(state.assessed.results)
        add_sums(run, state.of_stock())
        run.layers["units"] = state.unit_layer(run)
        for part in state.assessed.plan.parts:
            part.summarise(state.job.work, run)
