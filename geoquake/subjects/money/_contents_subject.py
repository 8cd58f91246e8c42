"""Household contents, as a subject."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, group_count, group_sum, ints
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake.io._columns.common import FLOOR_BANDS
from geoquake.subjects._core.city import District
from geoquake.subjects._core.inputs import Reading
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.prices import prices_of
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._counts import Counts
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money import _outputs as outputs
from geoquake.subjects.money._columns import read_incomes
from geoquake.subjects.money._contents import ContentsSettings, Households
from geoquake.subjects.money._publishing import CONTENTS_PUBLISHING
from geoquake.subjects.money._sections import MoneySections


@dataclass(frozen=True)
class Contents:
    """The state of contents: households in the buildings, or else at the sampling points of the zones.

    Attributes
    ----------
    part
        Which of those it is: buildings or zones.
    zone, municipality
        Of each place.
    each
        The buildings that each place stands for: 1, or an array for counts by zone.
    """

    households: Households
    part: str
    zone: IntArray
    municipality: Any
    each: Any = 1.0

    @property
    def in_buildings(self) -> bool:
        """Whether the households are those of buildings."""
        return self.part == "buildings"

    def cases(self, field: ShakingField, ledger: Ledger) -> tuple[IntArray, FloatArray]:
        """As `Households.cases` gives them."""
        return self.households.cases(field.at(self.part), field.gives_intensity, ledger)


def _households_by_floor(
    zones: Zones, settings: ContentsSettings, ledger: Ledger
) -> tuple[FloatArray, FloatArray] | None:
    """Each zone's shares by band of floors, and its households; None if no zone has any."""
    bands = floats(zones.table[list(FLOOR_BANDS)])
    in_bands = np.nansum(bands, axis=1)
    has_bands = in_bands > 0
    total = np.where(zones.table["households"].isna() & has_bands, in_bands, zones.shared("households"))
    if np.isnan(total).all():
        return None
    if (~has_bands & (total > 0)).any():
        shares = tuple(f"{share / sum(settings.floor_mix):.0%}" for share in settings.floor_mix)
        ledger.assume(messages.FLOOR_MIX(shares=Listed(shares)))
    mix = np.where(has_bands[:, np.newaxis], np.nan_to_num(bands), settings.floor_mix)
    return mix / mix.sum(axis=1, keepdims=True), total


def _in_zones(district: District, zones: Zones, ledger: Ledger) -> Contents | None:
    """Each zone's households, spread evenly over its sampling points."""
    settings = district.sections.of(MoneySections).contents
    by_floor = _households_by_floor(zones, settings, ledger)
    if by_floor is None:
        return None
    shares, total = by_floor
    zone = district.zone_points.owner
    per_point = shares * (total / np.maximum(group_count(zone, len(zones)), 1))[:, np.newaxis]
    towns = zones.table["municipality"].to_numpy(dtype=object)[zone]
    households = Households.at(per_point[zone].T, towns, district.inputs.tables.get("income"), settings, ledger)
    return Contents(households, "zones", zone, pd.Categorical(zones.table["municipality"])[zone])


class _ContentsSampler(Sampler):
    """The loss follows from the shaking alone, so nothing is drawn."""

    def __init__(self, contents: Contents, ledger: Ledger) -> None:
        self._contents = contents
        self._ledger = ledger

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        households = self._contents.households
        return households.losses(field.at("buildings"), field.gives_intensity, self._ledger, with_value=False)

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        return {"contents_loss": expected["contents_loss"]}


class ContentsSubject(Consequence[Contents]):
    """What households lose, in all and by type of thing."""

    name = "household contents"
    sections = MoneySections
    quantities = (outputs.CONTENTS_VALUE, outputs.CONTENTS_LOSS)
    publishing = CONTENTS_PUBLISHING

    def read(self, reading: Reading) -> None:
        reading.table("income", reading.sections.of(MoneySections).contents.income, read_incomes)

    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> Contents | None:
        households = Households.of(stock, tables.get("income"), sections.of(MoneySections).contents, ledger)
        if households is None:
            return None
        each = stock.numbers("count") if isinstance(stock, Counts) else 1.0
        return Contents(households, "buildings", stock.zone, stock.classes("municipality"), each)

    def prepare(self, district: District, ledger: Ledger) -> Contents | None:
        if district.sections.of(MoneySections).has_stock or district.zones is None:
            return super().prepare(district, ledger)
        return _in_zones(district, district.zones, ledger)

    def expect(self, state: Contents, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        if not state.in_buildings:
            return {}
        return state.households.losses(field.at("buildings"), field.gives_intensity, ledger)

    def detail(self, state: Contents, field: ShakingField, columns: Columns, ledger: Ledger) -> Columns:
        are_single = state.in_buildings and np.ndim(state.each) == 0
        if not (are_single and state.households.settings.by_type):
            return {}
        size = len(state.zone)
        by_type = state.households.by_type(np.arange(size), size, 1.0, state.cases(field, ledger), ledger)
        return {name: values for name, values in by_type.items() if name not in columns}

    def assess(self, state: Contents, run: Run) -> None:
        households = state.households
        prices = prices_of(households.settings)
        cases = state.cases(run.shaking_field, run.ledger)

        def by_type(group: IntArray, size: int) -> Columns:
            return households.by_type(group, size, state.each, cases, run.ledger)

        if run.city.zones is not None:
            run.zones |= by_type(state.zone, run.city.zone_count)
            run.zones["contents_prices"] = np.full(run.city.zone_count, prices)
        towns = state.municipality.categories
        if len(towns):
            town = ints(state.municipality.codes)
            number = group_sum(town, households.on_floors.sum(axis=0) * state.each, len(towns))
            table = {
                "municipality": towns,
                "households": number,
                **by_type(town, len(towns)),
                "contents_prices": prices,
            }
            run.layers["municipalities"] = pd.DataFrame(table)
        if not state.in_buildings:
            # Those of buildings are among the sums over buildings already.
            whole = by_type(np.zeros_like(state.zone), 1)
            run.total(outputs.CONTENTS_VALUE, whole["contents_value"][0])
            run.total(outputs.CONTENTS_LOSS, whole["contents_loss"][0])

    def sampler(self, state: Contents, realisations: Realisations) -> Sampler:
        return _ContentsSampler(state, realisations.ledger) if state.in_buildings else Sampler()


CONTENTS = ContentsSubject()
