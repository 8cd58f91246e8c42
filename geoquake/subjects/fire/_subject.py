"""Fire, as a subject."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.subjects._core.city import City, District
from geoquake.subjects._core.inputs import Reading
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, declared
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.reports import Update
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.subject import Layers
from geoquake.subjects._core.works import Changes
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._on_dask import DaskPart, ShapeCounts, Uses
from geoquake.subjects.buildings._other_method import OTHER, damage_by_other_method
from geoquake.subjects.buildings._stock import Stock, note_squares
from geoquake.subjects.buildings._subject import BUILDINGS, single_buildings
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire import _outputs as outputs
from geoquake.subjects.fire._fire import ARRIVALS, Fire, chosen_method, note_method, p_destroyed
from geoquake.subjects.fire._goal import FEWER_BURNED
from geoquake.subjects.fire._ignitions import read_ignitions
from geoquake.subjects.fire._on_dask import FireOnDask
from geoquake.subjects.fire._publishing import PUBLISHING
from geoquake.subjects.fire._sampler import FireSampler
from geoquake.subjects.fire._sections import FireSections, FireWorks
from geoquake.subjects.streets._blockage.by_fire import BURNED_AT_HOUR
from geoquake.subjects.streets._bridge_subject import BRIDGES
from geoquake.subjects.streets._evacuation.engines import EngineAccess
from geoquake.subjects.streets._subject import STREETS


def _with_streets(fire: Fire, district: District, ledger: Ledger) -> Fire:
    """With the way that engines take to each building, if there are both brigades and streets."""
    streets = district.state(STREETS)
    if streets is None or fire.spread is None or fire.spread.brigades is None:
        return fire
    assert isinstance(fire.stock, Stock)
    return replace(fire, access=EngineAccess.of(streets, district.state(BRIDGES), fire.stock.x, fire.stock.y, ledger))


def _prevented(fire: Fire, changes: Changes) -> Fire:
    shares = {key: value for key, value in changes.values.items() if key in FireWorks.VALUES}
    if not shares:
        return fire
    key = next(iter(shares))
    if fire.outbreaks is None:
        raise InputError(f'[what_if] {key} changes nothing with [fire] method = "none".')
    if fire.outbreaks.settings.ignitions is not None:
        raise InputError(f"[what_if] {key} cannot prevent the known fires of [fire] ignitions. Remove one of the two.")
    return fire.with_prevention(shares)


class FireSubject(Consequence[Fire]):
    """Outbreaks, the brigades, and the spread of fire from building to building."""

    name = "fire"
    follows = ("buildings", "streets", "bridges")
    sections = FireSections
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    works = FireWorks
    goals = (FEWER_BURNED,)
    uses = Uses(("municipality",))

    def read(self, reading: Reading) -> None:
        reading.table("ignitions", reading.sections.of(FireSections).fire.ignitions, read_ignitions)

    def for_stock(self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger) -> Fire:
        return Fire.of(stock, sections.of(FireSections).fire, sections.conditions, ledger)

    def prepare(self, district: District, ledger: Ledger) -> Fire | None:
        buildings = district.state(BUILDINGS)
        if buildings is None:
            return None
        district.progress("Finding the gaps that fire can cross")
        sections = district.sections.of(FireSections)
        drawn_on = (district.plane, district.crs)
        ignitions = district.inputs.tables.get("ignitions")
        fire = Fire.of(buildings.stock, sections.fire, sections.conditions, ledger, drawn_on, ignitions)
        return _with_streets(replace(fire, evacuation_hour=sections.evacuation.hour), district, ledger)

    def expect(self, state: Fire, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        fires = state.burn(field, upstream, ledger)
        return fires | {"p_destroyed": p_destroyed(upstream | fires)}

    def detail(self, state: Fire, field: ShakingField, columns: Columns, ledger: Ledger) -> Columns:
        details = state.details(columns)
        if state.evacuation_hour is not None and ARRIVALS in columns:
            details[BURNED_AT_HOUR] = state.p_burned_by(state.evacuation_hour, columns)
        other_damage = damage_by_other_method(columns)
        if state.spread is not None and other_damage:
            # Fire that spreads follows the damage, so the other method's deaths need its own fires.
            fires = state.spread_with(field, other_damage, ledger.for_models_only())
            details |= {OTHER + name: values for name, values in fires.items()}
        return details

    def assess(self, state: Fire, run: Run) -> None:
        if state.clusters is not None and (state.clusters.row >= 0).any():
            run.layers["clusters"] = state.clusters.layer(run.city, run.buildings)
        if state.spread is not None:
            from geoquake.subjects.fire._spread.results import add_spread

            add_spread(state, run)

    def on_dask(self, sections: SharedSections, shapes: ShapeCounts, ledger: Ledger) -> DaskPart:
        settings = sections.of(FireSections).fire
        if settings.ignitions is not None:
            raise InputError(
                "A run on Dask cannot follow the known fires of [fire] ignitions. Run the town around them in memory, "
                "or remove ignitions to have the outbreaks estimated."
            )
        method = chosen_method(settings, shapes.footprints > shapes.points)
        if method in ("spread", "clusters"):
            note_squares(shapes.points, sections.defaults, ledger)
        note_method(method, settings, sections.conditions, ledger)
        if method != "spread":
            return FireOnDask(self, method)
        from geoquake.subjects.fire._spread_on_dask.cases import Setup
        from geoquake.subjects.fire._spread_on_dask.part import SpreadOnDask

        return SpreadOnDask(self, Setup.of(settings, sections.conditions, shapes.footprints + shapes.points, ledger))

    def sampler(self, state: Fire, realisations: Realisations) -> Sampler:
        if state.spread is None:
            return FireSampler(state, realisations)
        from geoquake.subjects.fire._spread.sampler import SpreadSampler

        return SpreadSampler(state, realisations)

    def improved(self, state: Fire, city: City, changes: Changes) -> Fire:
        fire = _prevented(state, changes)
        fireproof = changes.rows.get("fireproof")
        if fireproof is not None:
            stock = single_buildings(city)
            assert stock is not None
            clusters = None if fire.clusters is None else fire.clusters.without(fireproof)
            spread = None if fire.spread is None else fire.spread.fireproofed(fireproof, city.ledger)
            fire = replace(fire, stock=stock, clusters=clusters, spread=spread)
        if fire.access is not None and "widen" not in changes.rows:
            # Each building keeps its street, though works on the buildings may have changed what blocks it.
            return replace(fire, access=replace(fire.access, streets=city.required(STREETS)))
        return _with_streets(fire, city, city.ledger.blank())

    def compare(self, state: Fire, after: Run, before: Run) -> Layers:
        layers: Layers = {}
        if state.clusters is not None and "clusters" in after.layers:
            # Fire-proofing splits clusters, so each is compared with what its own buildings had.
            layers["clusters"] = state.clusters.layer(after.city, before.buildings)
        if "fire_outlines" in after.layers:
            hours = ["p_at_least", "hour"]
            earlier = before.layers.get("fire_outlines", after.layers["fire_outlines"][:0])
            # An hour that had no outline had no building within one.
            paired = after.layers["fire_outlines"][hours].merge(earlier.drop(columns="geometry"), how="left", on=hours)
            layers["fire_outlines"] = paired.fillna(0)
        return layers

    def follow_reports(self, update: Update) -> None:
        if update.is_new and "p_engine_reaches" in update.layers.get("buildings", ()):
            update.outdated.append(messages.AS_BEFORE_REPORTS)
            update.warnings.append(messages.AS_BEFORE_REPORTS())


FIRE = FireSubject()
