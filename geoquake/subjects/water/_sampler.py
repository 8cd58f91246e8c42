"""The repairs to pipes in each realisation."""

import numpy as np

from geoquake._arrays import floats, group_first
from geoquake._draws import Keys, poisson
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations, Sampler, Tally
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects.water import _outputs as outputs
from geoquake.subjects.water._supply import zone_outage
from geoquake.subjects.water._system import WaterSystem

_REPAIRS = 4


def _keys_along_pipes(system: WaterSystem, realisations: Realisations) -> Keys:
    if system.pipes is None:
        return np.empty(0, np.uint64)
    return realisations.keys_at(system.pipes.points.x, system.pipes.points.y)


def _keys_of_lengths(system: WaterSystem, realisations: Realisations) -> Keys:
    """A length has no position, so it is keyed by the south-western point of its zone and by its kind of pipe."""
    if system.lengths is None:
        return np.empty(0, np.uint64)
    table = system.lengths.table
    points = realisations.city.zone_points
    corner = group_first(points.owner, realisations.city.zone_count, np.round(points.y), np.round(points.x))
    point = corner[table["zone"]]
    kind = (floats(table["diameter_mm"]), floats(table["material"].cat.codes), floats(table["role"]))
    return realisations.keys_at(points.x[point], points.y[point], *kind)


class RepairSampler(Sampler):
    """Repairs are drawn from a Poisson distribution, at each point along the pipes and for each length by zone."""

    def __init__(self, system: WaterSystem, realisations: Realisations) -> None:
        self._system = system
        self._realisations = realisations
        self._keys = _keys_along_pipes(system, realisations), _keys_of_lengths(system, realisations)

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        ledger = self._realisations.ledger
        zones = self._realisations.city.zones
        self._expected = self._system.repairs(field.columns, ledger)
        people = np.empty(0)
        if zones is not None:
            # The outage is a curve of the repair rate, so it is taken at the expected rate. At the drawn rate its
            # mean would not be the figure of a single run.
            rate = self._system.per_zone(*self._expected, len(zones))["repair_rate_per_km"][:-1]
            people = zone_outage(zones, rate, ledger)["people_without_water"]
        # Nobody is counted outside the zones.
        self._without_water = np.append(people, np.nan)
        return {}

    def count(self, number: int, drawn: Columns, tally: Tally) -> None:
        along_pipes, of_lengths = (
            poisson(mean, self._realisations.chance(keys, _REPAIRS, number))
            for mean, keys in zip(self._expected, self._keys, strict=True)
        )
        sums = self._system.per_zone(along_pipes, of_lengths, self._realisations.city.zone_count)
        tally.enter(outputs.REPAIRS, number, sums["pipe_repairs"])
        tally.enter(outputs.WITHOUT_WATER, number, self._without_water)
