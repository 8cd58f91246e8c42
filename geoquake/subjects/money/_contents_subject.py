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
from geoquake.subjects._core.margin import NO_MARGIN, Margin
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.prices import prices_of
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._counts import buildings_per_row
from geoquake.subjects.buildings._on_dask import Batch, DaskPart, ShapeCounts, Uses
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money import _outputs as outputs
from geoquake.subjects.money._columns import read_incomes
from geoquake.subjects.money._contents import ContentsSettings, Households
from geoquake.subjects.money._publishing import CONTENTS_PUBLISHING
from geoquake.subjects.money._sections import MoneySections

Cases = tuple[IntArray, FloatArray]
"""As `Households.cases` gives them."""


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

    def cases(self, field: ShakingField, ledger: Ledger) -> Cases:
        """Each place's case under some shaking, and what a household loses in each case."""
        return self.households.cases(field.at(self.part), field.gives_intensity, ledger)

    def by_type(self, group: IntArray, size: int, cases: Cases, ledger: Ledger) -> Columns:
        """Value, loss and loss ratio of each of ``size`` groups of places, in all and for each type of thing."""
        return self.households.by_type(group, size, self.each, cases, ledger)

    def by_building(self, cases: Cases, known: Columns, ledger: Ledger) -> Columns:
        """The same for each building, less the columns that are ``known`` already."""
        size = len(self.zone)
        by_type = self.by_type(np.arange(size), size, cases, ledger)
        return {name: values for name, values in by_type.items() if name not in known}

    def by_municipality(self, cases: Cases, margin: Margin, ledger: Ledger) -> pd.DataFrame:
        """The same in a row for each municipality, with its name and its households. Any margin is left out."""
        municipality = self.municipality
        if margin.exists:
            municipality = municipality.copy()
            municipality[~margin.counts(self.zone)] = None
            municipality = municipality.remove_unused_categories()
        names = municipality.categories
        town = ints(municipality.codes)
        households = group_sum(town, self.households.on_floors.sum(axis=0) * self.each, len(names))
        by_type = self.by_type(town, len(names), cases, ledger)
        return pd.DataFrame({"municipality": names, "households": households, **by_type})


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


class _ContentsOnDask(DaskPart):
    """All is done in the first pass, which has the shaking. No zone or municipality is in two batches."""

    has_second_pass = False

    def first_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        contents: Contents | None = self.subject.for_stock(batch.stock, batch.sections, batch.tables, ledger)
        if contents is None:
            return {}
        columns = self.subject.expect(contents, batch.shaking, batch.columns, ledger)

        cases = contents.cases(batch.shaking, ledger)
        group, zones = pd.factorize(contents.zone)
        by_zone = contents.by_type(ints(group), len(zones), cases, ledger)
        batch.work.save(f"contents/zones/{batch.name}", pd.DataFrame({"key": zones, **by_zone}))
        if len(contents.municipality.categories):
            batch.work.save(f"contents/towns/{batch.name}", contents.by_municipality(cases, NO_MARGIN, ledger))
        if contents.households.settings.by_type:
            columns |= contents.by_building(cases, columns, ledger)
        return columns

    def summarise(self, work: WorkFolder, run: Run) -> None:
        towns = work.stacked("contents/towns")
        if len(towns):
            towns = towns.sort_values("municipality", ignore_index=True)
            run.layers["municipalities"] = towns.assign(contents_prices=run.city.unit_of(outputs.CONTENTS_LOSS))
        if run.city.zones is not None:
            in_a_zone = work.stacked("contents/zones").query("key >= 0")
            by_zone = in_a_zone.set_index("key").reindex(range(run.city.zone_count))
            run.zones |= {str(name): floats(column) for name, column in by_zone.items()}


class ContentsSubject(Consequence[Contents]):
    """What households lose, in all and by type of thing."""

    name = "household contents"
    sections = MoneySections
    quantities = (outputs.CONTENTS_VALUE, outputs.CONTENTS_LOSS)
    publishing = CONTENTS_PUBLISHING
    uses = Uses(tables=("income",))

    def read(self, reading: Reading) -> None:
        reading.table("income", reading.sections.of(MoneySections).contents.income, read_incomes)

    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> Contents | None:
        households = Households.of(stock, tables.get("income"), sections.of(MoneySections).contents, ledger)
        if households is None:
            return None
        each = buildings_per_row(stock)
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
        return state.by_building(state.cases(field, ledger), columns, ledger)

    def assess(self, state: Contents, run: Run) -> None:
        margin = run.city.margin
        prices = prices_of(state.households.settings)
        cases = state.cases(run.shaking_field, run.ledger)
        if run.city.zones is not None:
            run.zones |= state.by_type(state.zone, run.city.zone_count, cases, run.ledger)
            run.zones["contents_prices"] = np.full(run.city.zone_count, prices)
        if len(state.municipality.categories):
            towns = state.by_municipality(cases, margin, run.ledger)
            if len(towns):
                run.layers["municipalities"] = towns.assign(contents_prices=prices)
        if not state.in_buildings:
            # Those of buildings are among the sums over buildings already.
            one_group = np.where(margin.counts(state.zone), 0, -1)
            whole = state.by_type(one_group, 1, cases, run.ledger)
            run.total(outputs.CONTENTS_VALUE, whole["contents_value"][0])
            run.total(outputs.CONTENTS_LOSS, whole["contents_loss"][0])

    def on_dask(self, sections: SharedSections, shapes: ShapeCounts, ledger: Ledger) -> DaskPart:
        return _ContentsOnDask(self)

    def sampler(self, state: Contents, realisations: Realisations) -> Sampler:
        return _ContentsSampler(state, realisations.ledger) if state.in_buildings else Sampler()


CONTENTS = ContentsSubject()
