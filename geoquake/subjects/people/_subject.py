"""People, as a subject."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from geoquake._arrays import FloatArray, known_sum, ratio
from geoquake._ledger import Ledger
from geoquake.models import casualties
from geoquake.subjects._core.outputs import Columns, Quantity, declared
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._damage import BEST_ESTIMATE
from geoquake.subjects.buildings._on_dask import Uses
from geoquake.subjects.buildings._other_method import damage_by_other_method, other_suffix
from geoquake.subjects.buildings._ranges import add_ranges
from geoquake.subjects.buildings._subject import single_buildings
from geoquake.subjects.people import _messages as messages
from geoquake.subjects.people import _outputs as outputs
from geoquake.subjects.people._casualties import Drawn, casualties_of, deaths_of
from geoquake.subjects.people._goal import FEWER_DEATHS
from geoquake.subjects.people._occupancy import CasualtySettings, Occupancy
from geoquake.subjects.people._publishing import PUBLISHING
from geoquake.subjects.people._sections import PeopleSections


class _CasualtySampler(Sampler):
    """The rates are not straight in damage, so each realisation is worked out beside its expected values."""

    def __init__(self, occupancy: Occupancy, realisations: Realisations) -> None:
        self._occupancy = occupancy
        self._realisations = realisations
        self._has_single_buildings = single_buildings(realisations.city) is not None

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        outcomes = drawn if self._has_single_buildings else expected
        if "p_burn" in drawn and "p_burn" not in expected:
            # Fire that spreads gives no chance of burning for a drawn field, so the rates go by what has burned.
            expected = expected | {"p_burn": drawn["p_burn"]}
        behind = Drawn(expected, self._realisations.model_errors(number))
        return casualties_of(self._occupancy, outcomes, self._realisations.ledger, behind)


def _deaths_by_other_method(occupancy: Occupancy, columns: Columns, ledger: Ledger) -> Columns:
    """With the other method's damage and its own rates, and the study's fires unless it has fires of its own."""
    damage = damage_by_other_method(columns)
    if not damage:
        return {}
    fires = {name: columns[name] for name in ("p_outbreak", "p_burn") if name in columns}
    by_default = replace(occupancy, settings=CasualtySettings())
    return {f"deaths_{other_suffix(columns)}": deaths_of(by_default, fires | damage, ledger.for_models_only())}


def _share_in_place(zones: Zones) -> FloatArray:
    """For each pool, the share of its people who are not in the margin. A pool can lie on both sides of the border."""
    pool = zones.table["pool"]
    people = np.nan_to_num(zones.people)
    in_margin = np.bincount(pool, np.where(zones.margin.zones, people, 0), len(zones))
    return 1 - ratio(in_margin, np.bincount(pool, people, len(zones)), 0)


def _add_zone_people(run: Run, zones: Zones) -> None:
    run.zone_gaps["no population"] = np.isnan(run.zones["deaths"]) & ~np.isnan(run.zones["collapsed"])
    for group, share in zones.age_shares().items():
        run.zones[f"deaths_{group}"] = run.zones["deaths"] * share
        run.zones[f"evacuees_{group}"] = run.zones["evacuees"] * share
        run.ledger.assume(messages.BY_AGE())

    # Zones that share one census count are a pool, whose people may live in the buildings of any of them.
    housed = np.bincount(zones.table["pool"], np.nan_to_num(run.zones["residents"]), len(zones))
    unhoused = known_sum(np.maximum(zones.table["pool_population"] - housed, 0) * _share_in_place(zones))
    if unhoused >= 0.5:
        run.total(outputs.RESIDENTS_NOT_ASSESSED, unhoused)


class PeopleSubject(Consequence[Occupancy]):
    """Deaths, injuries and evacuees."""

    name = "people"
    sections = PeopleSections
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    goals = (FEWER_DEATHS,)
    uses = Uses(("residents", "day_occupants", "homes", "structure", "municipality", "zone", "count"))
    derived_from_sums = (outputs.DEATH_RATIO,)

    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> Occupancy:
        return Occupancy.of(stock, sections.of(PeopleSections).casualties_in_force, sections.conditions, ledger)

    def expect(self, state: Occupancy, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        return casualties_of(state, upstream, ledger)

    def detail(self, state: Occupancy, field: ShakingField, columns: Columns, ledger: Ledger) -> Columns:
        return _deaths_by_other_method(state, columns, ledger) | {"residents": state.residents.copy()}

    def summarise(self, run: Run) -> None:
        if "occupants" not in run.buildings:
            return
        # On Dask, a batch with no people has warned that there are none at all. Its buildings are among the gaps.
        run.ledger.withdraw(messages.NO_PEOPLE)
        method = run.city.sections.of(PeopleSections).casualties.method
        if method in (None, BEST_ESTIMATE) and not run.ledger.replaces(casualties.cabinet_office_2012):
            add_ranges(run, [outputs.DEATHS, outputs.INJURED], "occupants")
        if run.city.zones is not None:
            _add_zone_people(run, run.city.zones)

    def sampler(self, state: Occupancy, realisations: Realisations) -> Sampler:
        return _CasualtySampler(state, realisations)


PEOPLE = PeopleSubject()
