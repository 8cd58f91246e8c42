"""Which links are blocked in each realisation, and who is then cut off."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from geoquake._arrays import BoolArray, FloatArray, floats, take
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._graphs.reliability import packed, unpacked
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations, Sampler, Tally, happens
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects.buildings._subject import single_buildings
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets import _outputs as outputs
from geoquake.subjects.streets._blockage.by_fire import p_closed_by_fire
from geoquake.subjects.streets._blockage.frontage import Frontage
from geoquake.subjects.streets._blockage.passage import after_bridges, blocked_km, debris_on_streets, road_km
from geoquake.subjects.streets._bridge_subject import BRIDGES
from geoquake.subjects.streets._evacuation.reach import REACH_M, Traveller
from geoquake.subjects.streets._streets import Streets

BATCH = 64
"""The realisations that are searched at once: a bit of one word for each."""
_BLOCKAGE = 2
_BRIDGES = 3


class LinkDraws:
    """The state of each link in one realisation after another, for several cases on the same random numbers.

    A case is a traveller, with the frontage of the streets that they find.
    """

    def __init__(
        self, streets: Streets, cases: Sequence[tuple[Traveller, Frontage | None]], realisations: Realisations
    ) -> None:
        self._streets = streets
        self._cases = cases
        self._realisations = realisations
        self._link_keys = realisations.keys_at(*centres(streets.network.lines))
        self._bridges = realisations.city.state(BRIDGES)
        if self._bridges is not None:
            self._bridge_keys = realisations.keys_at(*self._bridges.position)
        self.p_blocked: list[FloatArray] = []

    def shake(self, field: ShakingField, damage: Columns) -> None:
        """Work out the probabilities of blockage and of fallen bridges."""
        ledger = self._realisations.ledger
        frontage = self._streets.frontage
        # Widening moves no building from one street to another, so the cases share this.
        collapses = None if frontage is None else frontage.collapses(damage, ledger)
        self.p_blocked = []
        for traveller, beside in self._cases:
            if beside is None:
                is_wide = traveller.exits.network.width_m >= traveller.settings.wide_street_m
                self.p_blocked.append(np.where(is_wide, 0, np.nan))
            else:
                debris = debris_on_streets(beside, damage, traveller.settings, ledger, collapses)
                self.p_blocked.append(debris["p_blocked"])
        if self._bridges is not None:
            self._p_falls = floats(self._bridges.damage(field, ledger)["p_major"])

    def known_links(self, case: int) -> BoolArray:
        """The links whose debris and bridges were assessed. A route over any other is not counted on."""
        p_open = 1 - self.p_blocked[case]
        if self._bridges is not None:
            p_open = after_bridges(p_open, self._bridges.p_closed(self._streets, self._p_falls))
        return ~np.isnan(p_open)

    def draw(self, number: int) -> tuple[FloatArray, list[BoolArray]]:
        """Each link's random number, below which its blockage comes true; and for each case, whether it is open."""
        bridges_stand = np.ones(len(self._link_keys), dtype=bool)
        if self._bridges is not None:
            stands = self._realisations.chance(self._bridge_keys, _BRIDGES, number) >= self._p_falls
            bridge, link = self._bridges.bridges.on("streets")
            bridges_stand[link[~stands[bridge]]] = False
        chance = self._realisations.chance(self._link_keys, _BLOCKAGE, number)
        is_open = [
            (chance >= p_blocked) & traveller.fits & bridges_stand
            for p_blocked, (traveller, _) in zip(self.p_blocked, self._cases, strict=True)
        ]
        return chance, is_open


class _Journeys:
    """One traveller's attempts to get out, over an ensemble.

    Attributes
    ----------
    is_open
        A row per link, and a column for each realisation of the present batch.
    got_out, assessed
        Per crossing: in how many realisations a route was open, and whether that could be known.
    residents
        A row per column of the tally, and a column per crossing; None if nobody is known to live by the streets.
    """

    def __init__(self, traveller: Traveller) -> None:
        self.traveller = traveller
        network = traveller.exits.network
        self.is_open = np.zeros((len(network.rows), BATCH), dtype=bool)
        self.got_out = np.zeros(network.graph.size)
        self.assessed = np.zeros(network.graph.size, dtype=bool)
        self.residents: Any = None

    def house(self, known_links: BoolArray, people: FloatArray, zone: Any, columns: int) -> None:
        """Find which crossings are assessed, and who lives at them. That is the same in every realisation."""
        traveller = self.traveller
        self.assessed = traveller.assessed(known_links)
        counted = traveller.counted(known_links)
        housed = np.flatnonzero(take(counted, traveller.home_node, False) & ~np.isnan(people))
        if len(housed):
            cells = (zone[housed] % columns, traveller.home_node[housed])
            self.residents = csr_array((people[housed], cells), (columns, len(counted)))
            self.traveller = replace(traveller, counted_before=counted)

    def search(self, count: int) -> FloatArray | None:
        """The residents cut off in each zone, in the first ``count`` realisations of the batch."""
        gets_out = unpacked(self.traveller.out(packed(self.is_open)), count)
        self.got_out += gets_out.sum(axis=1)
        if self.residents is None:
            return None
        cut_off = (self.residents @ (~gets_out).astype(float)).T
        has_residents = np.diff(self.residents.indptr) > 0
        return floats(np.where(has_residents, cut_off, np.nan))


class StreetSampler(Sampler):
    """For a fire engine, and for someone on foot."""

    def __init__(self, streets: Streets, realisations: Realisations) -> None:
        self._streets = streets
        self._realisations = realisations
        stock = single_buildings(realisations.city)
        x, y, self._people = np.empty((3, 0)) if stock is None else (stock.x, stock.y, stock.numbers("residents"))
        self._zone = None if stock is None else stock.zone

        widths_m = {
            outputs.CUT_OFF.name: streets.exits.settings.required_width_m,
            outputs.CUT_OFF_ON_FOOT.name: realisations.settings.on_foot_width_m,
        }
        self._journeys = {
            name: _Journeys(Traveller.of(streets.exits, width_m, x, y, streets.travellers.get(name)))
            for name, width_m in widths_m.items()
        }
        self._by_engine, self._on_foot = self._journeys.values()
        cases = [(journeys.traveller, streets.frontage) for journeys in self._journeys.values()]
        self._links = LinkDraws(streets, cases, realisations)
        self._km = road_km(streets.network.links)[streets.network.rows]
        self._counted_links = streets.counted_links(realisations.city)

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        is_first = not self._links.p_blocked
        self._links.shake(field, expected)
        if is_first:
            columns = self._realisations.city.zone_count + 1
            for case, journeys in enumerate(self._journeys.values()):
                journeys.house(self._links.known_links(case), self._people, self._zone, columns)
        return {}

    def count(self, number: int, drawn: Columns, tally: Tally) -> None:
        chance, is_open = self._links.draw(number)
        counted = self._by_engine.traveller.fits & self._counted_links
        blocked = happens(self._links.p_blocked[0][counted], chance[counted])
        tally.enter_total(outputs.BLOCKED, number, blocked_km(self._km[counted], blocked))

        settings = self._streets.exits.settings
        if settings.hour is not None:
            is_clear = p_closed_by_fire(self._streets.frontage, drawn, settings) == 0
            is_open = [links & is_clear for links in is_open]

        in_batch = number % BATCH + 1
        for (name, journeys), links in zip(self._journeys.items(), is_open, strict=True):
            journeys.is_open[:, in_batch - 1] = links
            if in_batch == BATCH or number + 1 == tally.count:
                cut_off = journeys.search(in_batch)
                if cut_off is not None:
                    batch = slice(number + 1 - in_batch, number + 1)
                    tally.enter(self._realisations.city.quantities[name], batch, cut_off)

    def _p_reach(self, run: Run, count: int) -> Columns:
        by_engine, on_foot = (
            np.where(journeys.assessed, journeys.got_out / count, np.nan) for journeys in self._journeys.values()
        )
        if not self._realisations.varies:
            # The best route alone is known exactly, and is a floor that sampling error should not pass.
            by_engine = np.maximum(by_engine, floats(run.layers["crossings"]["p_reach_best"]))
        if self._realisations.settings.on_foot_width_m <= self._streets.exits.settings.required_width_m:
            # Whoever needs less room can take the same routes.
            on_foot = np.where(on_foot < by_engine, by_engine, on_foot)
        return {"p_reach_any": by_engine, "p_reach_any_on_foot": on_foot}

    def finish(self, run: Run, tally: Tally) -> None:
        run.add_columns("crossings", self._p_reach(run, tally.count))
        run.kept["travellers"] = {name: journeys.traveller for name, journeys in self._journeys.items()}
        # The standard error of a share is greatest at one half.
        error = 0.5 / np.sqrt(tally.count)
        on_foot_m = self._realisations.settings.on_foot_width_m
        run.ledger.assume(messages.ANY_ROUTE(error=error, reach_m=REACH_M, on_foot_m=on_foot_m))
        self._add_totals_of_residents(run)

    def _add_totals_of_residents(self, run: Run) -> None:
        if self._zone is None:
            return
        margin = run.city.margin
        people = self._people[margin.counts(self._zone)]
        residents = self._by_engine.residents
        if residents is not None:
            residents = residents[np.flatnonzero(margin.counted_zones)]
        if residents is not None and residents.nnz:
            graph = self._streets.network.graph
            is_shut = ~graph.connected_to(self._streets.exits.is_destination, self._by_engine.traveller.fits)
            run.total(outputs.CUT_OFF_BEFORE, (residents @ is_shut).sum())
        if not np.isnan(people).all():
            housed = 0 if residents is None else residents.sum()
            run.total(outputs.BEYOND_STREETS, np.nansum(people) - housed)
