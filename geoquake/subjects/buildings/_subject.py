"""The buildings, as a subject."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray
from geoquake._ledger import Ledger
from geoquake._notes import Count, term
from geoquake._notes.messages import BUILDING
from geoquake.io._layers.source import Raw
from geoquake.io._tables.statistics import read_housing
from geoquake.subjects._core.city import City, District, Placement
from geoquake.subjects._core.inputs import Inputs, Reading
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, declared
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import Need, SharedSections
from geoquake.subjects._core.subject import Layers, Subject
from geoquake.subjects._core.works import Changes
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings import _columns as columns
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings import _outputs as outputs
from geoquake.subjects.buildings._census_counts import census_counts, no_people
from geoquake.subjects.buildings._count_table import read_building_counts
from geoquake.subjects.buildings._counts import Counts, spread_counts
from geoquake.subjects.buildings._damage import BEST_ESTIMATE
from geoquake.subjects.buildings._layers import NO_RESULT, building_layer, count_table
from geoquake.subjects.buildings._other_method import OTHER
from geoquake.subjects.buildings._publishing import PUBLISHING
from geoquake.subjects.buildings._sampler import DamageSampler
from geoquake.subjects.buildings._sections import BuildingSections, BuildingWorks
from geoquake.subjects.buildings._signs import SIGNS
from geoquake.subjects.buildings._stock import Stock, Surroundings, build_stock
from geoquake.subjects.buildings._totals import add_sums, sums_in_memory
from geoquake.subjects.buildings._vulnerability import Vulnerability

# A retrofitted building counts as built in this year, unless it is newer.
_RETROFITTED_AS = 2020.0


def surroundings(sections: SharedSections, inputs: Inputs, zones: Zones | None) -> Surroundings:
    """The other inputs of a study that tell something about its buildings."""
    return Surroundings(
        zones,
        inputs.tables.get("housing"),
        inputs.layers.get("points_of_interest"),
        inputs.layers.get("commercial_areas"),
        sections.conditions.year,
    )


def _counts(district: District, around: Surroundings, ledger: Ledger) -> Counts:
    sections = district.sections.of(BuildingSections)
    if sections.is_from_census:
        assert district.zones is not None
        values = census_counts(district.zones, around.housing, around.year, ledger)
        raw = Raw(values, "The census of the zones", values["zone_id"].to_numpy())
    else:
        raw, values = district.inputs.tables["building_counts"]
    return spread_counts(raw, values, around, district.zone_points, district.plane, sections.defaults, ledger)


def _warn_of_unassessed(buildings: Vulnerability, run: Run) -> None:
    stock = buildings.stock
    unassessed = np.isnan(run.buildings["p_collapse"]) & stock.usable & run.city.margin.counts(stock.zone)
    reasons = run.shaking_of("buildings")["status"][unassessed]
    by_reason = pd.Series(stock.numbers("count"))[unassessed].groupby(reasons, observed=True).sum()
    for reason, count in by_reason.items():
        cause = term(NO_RESULT if reason == "ok" else str(reason))
        run.ledger.warn(messages.NOT_ASSESSED(buildings=Count(round(count), BUILDING), reason=cause))


def _improved_stock(stock: Stock, retrofit: BoolArray, fireproof: BoolArray) -> Stock:
    resistance = stock.classes("fire_resistance").copy()
    resistance[fireproof] = "fire_proof"
    year = np.where(retrofit, np.fmax(stock.ages.year, _RETROFITTED_AS), stock.ages.year)
    return replace(stock, table=stock.table.assign(fire_resistance=resistance), ages=replace(stock.ages, year=year))


class BuildingSubject(Subject[Vulnerability]):
    """The stock and its damage. It also adds up and writes the columns that other subjects give each building."""

    name = "buildings"
    sections = BuildingSections
    needs = (
        Need("building_counts", "zones"),
        Need("points_of_interest", "buildings"),
        Need("commercial_areas", "buildings"),
    )
    schemas = (columns.BUILDINGS, columns.POINTS_OF_INTEREST, columns.COMMERCIAL_AREAS)
    placed_in_zones = ("buildings",)
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    signs = SIGNS
    works = BuildingWorks
    per_building = True

    def read(self, reading: Reading) -> None:
        sections = reading.sections.of(BuildingSections)
        reading.table("housing", sections.housing, read_housing)
        if not sections.is_from_census:
            reading.table("building_counts", sections.building_counts, read_building_counts)
        elif sections.census is None and "zones" in reading.layers:
            zones = reading.layers["zones"]
            if not (zones.values[["population", "households"]] > 0).any(axis=None):
                reading.problems.append(no_people(zones.raw.origin))

    def prepare(self, district: District, ledger: Ledger) -> Vulnerability | None:
        sections = district.sections.of(BuildingSections)
        if not sections.has_stock:
            return None
        district.progress("Preparing buildings")
        around = surroundings(sections, district.inputs, district.zones)
        if sections.buildings is None:
            return Vulnerability.of(_counts(district, around, ledger), sections, ledger)
        stock = build_stock(district.inputs.layers["buildings"], district.plane, sections.defaults, ledger, around)
        return Vulnerability.of(stock, sections, ledger)

    def placement(self, state: Vulnerability, district: District) -> Placement:
        stock = state.stock
        if isinstance(stock, Stock):
            return Placement({"buildings": (stock.x, stock.y)}, [(stock.x, stock.y)])
        assert isinstance(stock, Counts)
        points = district.zone_points
        return Placement({"buildings": (points.x[stock.point], points.y[stock.point])})

    def expect(self, state: Vulnerability, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        return state.damage(field.at("buildings"), ledger)

    def detail(self, state: Vulnerability, field: ShakingField, columns: Columns, ledger: Ledger) -> Columns:
        homes = {"homes": state.stock.numbers("homes").copy()}
        if state.other_method is None:
            return homes
        damage = state.other_method.damage(field.at("buildings"), state.foundations, ledger)
        handed_on = {OTHER + name: values for name, values in damage.items()}
        return {f"p_collapse_{state.other_method.suffix}": damage["p_collapse"], **homes, **handed_on}

    def assess(self, state: Vulnerability, run: Run) -> None:
        _warn_of_unassessed(state, run)
        add_sums(run, sums_in_memory(state, run))
        if isinstance(state.stock, Counts):
            run.layers["building_counts"] = count_table(state.stock, run)

    def large_layers(self, state: Vulnerability, run: Run) -> Layers:
        return {"buildings": building_layer(state.stock, run)} if isinstance(state.stock, Stock) else {}

    def sampler(self, state: Vulnerability, realisations: Realisations) -> Sampler:
        return DamageSampler(state, realisations)

    def is_fitted(self, state: Vulnerability) -> bool:
        return state.exposure.name == BEST_ESTIMATE

    def improved(self, state: Vulnerability, city: City, changes: Changes) -> Vulnerability:
        if not changes.include(BuildingWorks):
            return state
        assert isinstance(state.stock, Stock)
        nobody = np.zeros(len(state.stock), dtype=bool)
        stock = _improved_stock(
            state.stock, changes.rows.get("retrofit", nobody), changes.rows.get("fireproof", nobody)
        )
        return Vulnerability.of(stock, city.sections.of(BuildingSections), city.ledger.blank())


BUILDINGS = BuildingSubject()


def single_buildings(district: District) -> Stock | None:
    """The stock of a study that has footprints or points; None if it has counts by zone, or no buildings."""
    buildings = district.state(BUILDINGS)
    return buildings.stock if buildings is not None and isinstance(buildings.stock, Stock) else None
