"""The fires that a run follows, and the sums that its tasks hand each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from geoquake._arrays import FloatArray, IntArray, floats
from geoquake._ledger import Ledger
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._other_method import OTHER
from geoquake.subjects.fire._sections import FireSettings, has_brigades, hours_of
from geoquake.subjects.fire._spread.arrivals import BySteps, step_count
from geoquake.subjects.fire._spread.brigades import Brigades, sums_by_district
from geoquake.subjects.fire._spread.spread import steps_per_hour, winds_of
from geoquake.subjects.fire._spread.steps import Rules
from geoquake.subjects.fire._spread.town import Wind, rules_in
from geoquake.subjects.fire._spread.trials import trials_per_square

_DISTRICTS = "spread/districts"
_SUMS = "spread/sums"


class Case(NamedTuple):
    """One wind with one estimate of the damage.

    Attributes
    ----------
    name
        Tells it from the others, in the names of files.
    prefix
        What the names of its columns of damage and of outbreaks start with.
    per_hour
        Its steps of time in an hour; None for a case that is only set beside the study's own, and needs no times.
    """

    name: str
    wind: Wind
    prefix: str = ""
    per_hour: int | None = None

    def ledger_in(self, ledger: Ledger) -> Ledger:
        """Only the study's own case makes notes."""
        return ledger.for_models_only() if self.per_hour is None else ledger


@dataclass(frozen=True)
class Setup:
    """What goes by the whole study. The attributes are those of `Spread`."""

    hours: float
    wind: Wind
    other_wind: Wind | None
    per_square: int
    per_hour: int
    brigades: Brigades | None

    @classmethod
    def of(cls, settings: FireSettings, conditions: Conditions, buildings: int, ledger: Ledger) -> Self:
        """For a study with so many usable buildings."""
        wind, other_wind = winds_of(conditions, ledger)
        return cls(
            hours=hours_of(settings),
            wind=wind,
            other_wind=other_wind,
            per_square=settings.trials or trials_per_square(buildings),
            per_hour=steps_per_hour(buildings),
            brigades=Brigades.of(settings, buildings, ledger) if has_brigades(settings) else None,
        )

    @property
    def own(self) -> Case:
        """The study's own wind and damage."""
        return Case("own", self.wind, per_hour=self.per_hour)

    @property
    def in_other_wind(self) -> Case | None:
        """None if the study states its wind."""
        return None if self.other_wind is None else Case("other_wind", self.other_wind)

    @property
    def by_other_method(self) -> Case:
        """With the damage by the other curves, if the study has any."""
        return Case("other_method", self.wind, OTHER)

    def widest_rules(self, ledger: Ledger) -> Rules:
        """Those of the stronger wind."""
        return rules_in(self.other_wind or self.wind, self.hours, ledger)


def _district_names(municipality: Any) -> "pd.Series[str]":
    return pd.Series(municipality).astype("string").fillna("")


def leave_districts(work: WorkFolder, batch: str, municipality: Any, p_outbreaks: Mapping[str, FloatArray]) -> None:
    """In the first pass: hand on each district's sums. ``p_outbreaks`` are by the `Case.prefix`."""
    district, names = pd.factorize(_district_names(municipality))
    table = pd.DataFrame({"district": names})
    for prefix, p_outbreak in p_outbreaks.items():
        table[f"{prefix}buildings"], table[f"{prefix}fires"] = sums_by_district(district, p_outbreak)
    work.save(f"{_DISTRICTS}/{batch}", table)


def join_districts(work: WorkFolder, setup: Setup) -> list[Case]:
    """On the driver: add up the batches, which share the buildings of no known municipality. It gives all cases."""
    districts = work.stacked(_DISTRICTS).groupby("district", as_index=False).sum()
    work.save(_DISTRICTS, districts)
    by_other_method = setup.by_other_method if f"{OTHER}fires" in districts else None
    return [case for case in (setup.own, setup.in_other_wind, by_other_method) if case is not None]


def share_put_out(work: WorkFolder, setup: Setup, case: Case, municipality: Any, ledger: Ledger) -> FloatArray:
    """The chance that brigades put out a fire in each of some buildings. With no streets, engines reach them all."""
    if setup.brigades is None:
        return np.zeros(len(municipality))
    districts = work.load(_DISTRICTS).to_pandas()
    buildings = floats(districts[f"{case.prefix}buildings"])
    fires = floats(districts[f"{case.prefix}fires"])
    share = setup.brigades.share_put_out(buildings, fires, case.wind.speed_ms, case.ledger_in(ledger))
    return floats(share[pd.Index(districts["district"]).get_indexer(pd.Index(_district_names(municipality)))])


def leave_sums(
    work: WorkFolder, case: Case, partition: str, source: str, rows: IntArray, total: FloatArray, by_step: BySteps
) -> None:
    """Hand on sums of trials for some ``rows`` of a partition. ``source`` tells them from all its others."""
    # Most steps of most rows are 0, which takes next to no room once each step is a compressed column.
    steps = {str(step): column for step, column in enumerate(np.ascontiguousarray(by_step.T))}
    table = pa.table({"row": rows.astype(np.int32), "total": total, **steps})
    work.save(f"{_SUMS}/{case.name}/{partition}/{source}", table)


def gathered_sums(
    work: WorkFolder, case: Case, hours: float, rows: Mapping[str, IntArray]
) -> tuple[FloatArray, BySteps]:
    """As `add_trials` would give them for the whole study, for some sorted ``rows`` of each of some partitions."""
    size = sum(map(len, rows.values()))
    steps = 0 if case.per_hour is None else step_count(hours, case.per_hour)
    total = np.zeros(size)
    by_step = np.zeros((size, steps), np.float32)
    start = 0
    for partition, wanted in rows.items():
        for name in work.names(f"{_SUMS}/{case.name}/{partition}"):
            table = work.load(name)
            table = table.filter(np.isin(table["row"].to_numpy(), wanted))
            place = start + np.searchsorted(wanted, table["row"].to_numpy())
            total[place] += table["total"].to_numpy()
            if steps:
                by_step[place] += np.column_stack([table[str(step)].to_numpy() for step in range(steps)])
        start += len(wanted)
    return total, by_step
