"""Highways, as a subject."""

from dataclasses import dataclass

import numpy as np

from geoquake._ledger import Ledger
from geoquake.subjects._core.city import City, District, Placement
from geoquake.subjects._core.outputs import LayerSpec, Quantity, declared
from geoquake.subjects._core.reports import Update
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.works import Changes
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.buildings._subject import single_buildings
from geoquake.subjects.highways import _columns as columns
from geoquake.subjects.highways import _messages as messages
from geoquake.subjects.highways import _outputs as outputs
from geoquake.subjects.highways._corridors import Corridors
from geoquake.subjects.highways._cross_sections import HighwayLayer, with_cross_sections, with_whole_widths
from geoquake.subjects.highways._publishing import PUBLISHING
from geoquake.subjects.highways._service import highway_layer, highway_service, highway_totals
from geoquake.subjects.highways._signs import SIGNS
from geoquake.subjects.streets._blockage.passage import Debris, with_passage
from geoquake.subjects.streets._bridge_subject import p_bridge_closed
from geoquake.subjects.streets._network.road import Road, links_of, network_of
from geoquake.subjects.streets._reports.reported import reported_road
from geoquake.subjects.streets._sections import StreetSections

_OF_DEBRIS = (
    "collapsed_tall_buildings",
    "debris_m3",
    "blocked_width_pct",
    "lanes_left",
    "lanes_after_clearing",
    "p_blocked",
)


class HighwaySections(StreetSections):
    """Highways.

    Parameters
    ----------
    highways
        Main roads, on which lanes and capacity are assessed.
    """

    highways: HighwayLayer | None = None


@dataclass(frozen=True)
class Highways(Road):
    """The state of the highways. ``corridors`` is None in a study without single buildings."""

    corridors: Corridors | None


def _debris(highways: Highways, required_width_m: float, run: Run) -> Debris:
    if highways.corridors is None:
        run.ledger.warn(messages.NO_BUILDINGS())
        return Debris.without_buildings({name: np.full(len(highways.network.rows), np.nan) for name in _OF_DEBRIS})
    return highways.corridors.debris(shaken_down(run.buildings), required_width_m, run.ledger)


class HighwaySubject(Subject[Highways]):
    """How much of each highway debris takes, and the lanes that stay open."""

    name = "highways"
    follows = ("buildings",)
    sections = HighwaySections
    schemas = (columns.HIGHWAYS,)
    placed_in_zones = ("highways",)
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    signs = SIGNS
    in_memory_only = ("highways",)

    def prepare(self, district: District, ledger: Ledger) -> Highways | None:
        sections = district.sections.of(HighwaySections)
        settings = sections.highways
        if settings is None:
            return None
        district.progress("Preparing highways")
        layer = with_whole_widths(district.inputs.layers["highways"], settings, sections.defaults)
        links = with_cross_sections(links_of(layer, settings, district, ledger), settings, sections.defaults, ledger)
        network, points = network_of("highways", links, district)

        stock = single_buildings(district)
        corridors = None
        if stock is not None:
            corridors = Corridors.of(network, stock, district.zones, settings, sections.blockage, ledger)
        return Highways("highways", network, points, corridors)

    def placement(self, state: Highways, district: District) -> Placement:
        return state.placement(district)

    def assess(self, state: Highways, run: Run) -> None:
        network = state.network
        required_width_m = run.city.sections.of(HighwaySections).evacuation.required_width_m
        debris = _debris(state, required_width_m, run)
        passage = with_passage(network, debris, p_bridge_closed(state, run), required_width_m)
        in_margin = run.city.margin.column(state.counted_rows(run.city))
        run.layers["highways"] = highway_layer(network, in_margin | state.ground_columns(run) | passage)
        run.totals += highway_totals(run.layers)

    def improved(self, state: Highways, city: City, changes: Changes) -> Highways:
        return state

    def follow_reports(self, update: Update) -> None:
        if "highways" in update.layers:
            layer = reported_road(update, "highways")
            update.layers["highways"] = layer.assign(**highway_service(layer))
            update.totals += highway_totals(update.layers)


HIGHWAYS = HighwaySubject()
