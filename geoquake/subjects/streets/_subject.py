"""Streets, as a subject."""

from dataclasses import replace

import numpy as np

from geoquake._arrays import BoolArray
from geoquake._ledger import Ledger
from geoquake.subjects._core.city import City, District, Placement
from geoquake.subjects._core.inputs import Reading
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, declared
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.reports import Update
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Layers, Subject
from geoquake.subjects._core.works import Changes
from geoquake.subjects.buildings._sections import BuildingWorks
from geoquake.subjects.buildings._subject import single_buildings
from geoquake.subjects.streets import _columns as columns
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets import _outputs as outputs
from geoquake.subjects.streets._blockage.frontage import Frontage
from geoquake.subjects.streets._blockage.passage import blocked_km, passage, road_km
from geoquake.subjects.streets._bridge_subject import p_bridge_closed
from geoquake.subjects.streets._evacuation.crossings import add_evacuation
from geoquake.subjects.streets._evacuation.exits import Exits
from geoquake.subjects.streets._goal import FEWER_CUT_OFF
from geoquake.subjects.streets._network.links import warn_of_footways
from geoquake.subjects.streets._network.road import links_of, network_of
from geoquake.subjects.streets._publishing import STREET_PUBLISHING
from geoquake.subjects.streets._reports.files import read_reports
from geoquake.subjects.streets._reports.reported import enter_in_log, follow_evacuation, note_reports, reported_road
from geoquake.subjects.streets._sampler import StreetSampler
from geoquake.subjects.streets._sections import StreetSections, StreetWorks
from geoquake.subjects.streets._signs import STREET_SIGNS
from geoquake.subjects.streets._streets import Streets


def _add_totals(streets: Streets, results: Columns, counted: BoolArray, run: Run) -> None:
    """``results`` and ``counted`` are per row of the network's table."""
    network = streets.network
    link_is_counted = counted[network.rows]
    rows = network.rows[link_is_counted]
    p_blocked = results["p_blocked"][rows]
    required_width_m = streets.exits.settings.required_width_m
    km = road_km(network.links)[rows]
    too_narrow = network.width_m[link_is_counted] < required_width_m
    run.total(outputs.LENGTH, km.sum())
    run.total(outputs.NOT_ASSESSED, km[np.isnan(p_blocked)].sum())
    run.total(outputs.TOO_NARROW, km[too_narrow].sum(), width_m=required_width_m)
    run.total(outputs.BLOCKED, blocked_km(km[~too_narrow], p_blocked[~too_narrow]))
    hour = streets.exits.settings.hour
    if hour is not None:
        by_fire = results["p_closed_by_fire"][rows]
        run.total(outputs.CLOSED_BY_FIRE, blocked_km(km, by_fire), hour=hour)


class StreetSubject(Subject[Streets]):
    """Debris on streets, and who can still get out. It also keeps the log of field reports."""

    name = "streets"
    follows = ("buildings",)
    sections = StreetSections
    schemas = (columns.STREETS, columns.SITES)
    placed_in_zones = ("streets",)
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = STREET_PUBLISHING
    signs = STREET_SIGNS
    works = StreetWorks
    goals = (FEWER_CUT_OFF,)
    in_memory_only = ("streets", "sites", "reports", "evacuation")

    def read(self, reading: Reading) -> None:
        sections = reading.sections.of(StreetSections)
        reading.table("reports", sections.reports, read_reports)
        destinations = sections.evacuation.destinations
        if destinations in ("sites", "both") and sections.sites is None:
            reading.problems.append(f'[evacuation] destinations = "{destinations}" needs a [sites] layer.')

    def prepare(self, district: District, ledger: Ledger) -> Streets | None:
        sections = district.sections.of(StreetSections)
        layers = district.inputs.layers
        if sections.streets is None:
            if sections.sites is not None:
                ledger.warn(messages.SITES_UNUSED())
            return None
        district.progress("Building the street graph")
        links = links_of(layers["streets"], sections.streets, district, ledger)
        network, points = network_of("streets", links, district)
        warn_of_footways(network.links, sections.evacuation.required_width_m, ledger)
        exits = Exits.of(network, layers.get("sites"), sections.evacuation, ledger)

        stock = single_buildings(district)
        frontage = None
        if stock is not None:
            district.progress("Finding the buildings beside each street")
            frontage = Frontage.of(network, stock, district.zones, sections.blockage, ledger)
        return Streets("streets", network, points, exits, district.zone_of(network.x, network.y), frontage)

    def placement(self, state: Streets, district: District) -> Placement:
        return state.placement(district)

    def assess(self, state: Streets, run: Run) -> None:
        network = state.network
        closed = p_bridge_closed(state, run)
        results = passage(network, state.frontage, run.buildings, closed, state.exits.settings, run.ledger)
        counted = state.counted_rows(run.city)
        in_margin = run.city.margin.column(counted)
        run.layers["streets"] = network.with_results(in_margin | state.ground_columns(run) | results)
        _add_totals(state, results, counted, run)
        if state.frontage is None:
            run.ledger.warn(messages.NO_BUILDINGS())
        add_evacuation(state, results["p_passable"][network.rows], run)

    def sampler(self, state: Streets, realisations: Realisations) -> Sampler:
        return StreetSampler(state, realisations)

    def improved(self, state: Streets, city: City, changes: Changes) -> Streets:
        if changes.before is not None:
            state = replace(state, travellers=changes.before.kept.get("travellers", {}))
        stock = single_buildings(city)
        if changes.include(BuildingWorks) and stock is not None and state.frontage is not None:
            state = replace(state, frontage=state.frontage.with_ages(stock))
        if changes.include(StreetWorks):
            assert isinstance(changes.settings, StreetWorks)
            links = changes.rows["widen"][state.network.rows]
            state = state.widened(links, changes.settings.widen_to_m, city.inputs.layers.get("sites"))
            if state.exits.is_destination.any():
                city.ledger.withdraw(messages.NO_DESTINATION)
        return state

    def compare(self, state: Streets, after: Run, before: Run) -> Layers:
        for name in ("streets", "crossings"):
            if not after.layers[name]["status"].equals(before.layers[name]["status"]):
                after.ledger.warn(messages.CHANGES_ALTER_COVER())
        return {}

    def enter_reports(self, update: Update) -> None:
        enter_in_log(update)

    def follow_reports(self, update: Update) -> None:
        if "streets" in update.layers:
            update.layers["streets"] = reported_road(update, "streets")
            follow_evacuation(update)
        note_reports(update)


STREETS = StreetSubject()
