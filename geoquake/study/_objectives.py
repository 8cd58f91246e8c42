"""What each retrofit, widening or new pipe would gain, over drawn realisations.

Each objective changes the study as a what-if does. It is made twice: to choose among all works, and then with the
``chosen`` ones, to measure them. Its ``before`` is null if nothing could be assessed, and what was not is no candidate.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, expand, floats, group_mean, ints, known_sum, ratio, take
from geoquake.errors import InputError
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._graphs.reliability import Bits, packed
from geoquake.models import pipes as pipe_models
from geoquake.study._measures import Priorities
from geoquake.study._prepared import Prepared
from geoquake.study._realisations import Realisations
from geoquake.study._what_if import with_buildings, with_pipes, with_streets
from geoquake.subjects.buildings._ages import YEARS
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.streets._blockage import Frontage
from geoquake.subjects.streets._reach import Traveller

# Choosing keeps every pipe's saving in each field, so it takes only this many.
_PIPE_FIELDS = 48
_WORD = 64


class Candidates(NamedTuple):
    """Things to buy. ``item`` is the one that each row of the ``layer`` belongs to, or -1."""

    layer: str
    item: IntArray
    length_m: FloatArray
    area_m2: FloatArray
    year: FloatArray
    width: FloatArray


def _stock(prepared: Prepared) -> Stock:
    if not isinstance(prepared.stock, Stock) or np.isnan(prepared.stock.numbers("residents")).all():
        raise InputError("[priorities] needs [buildings] with residents, or zones with a population, for this goal.")
    return prepared.stock


def _mean_years(stock: Stock) -> FloatArray:
    return floats(
        np.where(
            np.isnan(stock.ages.year), (np.diff(stock.ages.share_before) @ YEARS[:-1])[stock.ages.mix], stock.ages.year
        )
    )


class Deaths:
    """Retrofitting one building changes nothing for another."""

    def __init__(self, draws: Realisations, settings: Priorities, chosen: IntArray | None = None) -> None:
        prepared = draws.prepared
        stock = _stock(prepared)
        chains = prepared.chain, with_buildings(prepared, stock.usable, np.zeros_like(stock.usable)).chain
        count = draws.settings.realisations if draws.varies else 1
        deaths = np.zeros((2, len(stock)))
        for _, motion, _ in draws.motions(count):
            here = draws.part(motion, "buildings")
            for total, chain in zip(deaths, chains, strict=True):
                total += chain.occupancy.deaths(chain.hazards(here, draws.ledger), draws.ledger) / count
        self.before = known_sum(deaths[0])
        self._gain = deaths[0] - deaths[1]
        width = np.full(len(stock), np.inf)
        if (frontage := prepared.frontage) is not None:
            narrowest = floats(pd.Series(frontage.network.width_m).groupby(frontage.street).min())
            np.minimum.at(width, frontage.pair_building, narrowest[frontage.pair_street])
        item = np.where(np.isnan(self._gain), -1, np.arange(len(stock)))
        self.candidates = Candidates(
            "buildings", item, np.zeros(len(stock)), stock.numbers("floor_area_m2"), _mean_years(stock), width
        )

    def reset(self) -> None:
        pass

    def gains(self, items: IntArray) -> FloatArray:
        return floats(self._gain[items])

    def take(self, item: int) -> None:
        pass


class _Streets(NamedTuple):
    """The links in every realisation, as one traveller finds them."""

    is_open: Bits
    known: BoolArray


def _drawn_streets(draws: Realisations, cases: list[tuple[Traveller, Frontage]]) -> list[_Streets]:
    """Each case on the same random numbers. The bits past the last realisation are closed."""
    count = draws.settings.realisations
    batch = np.zeros((len(cases), len(cases[0][0].fits), _WORD), dtype=bool)
    words = []
    for number, motion, changed in draws.motions(count):
        if changed:
            damage = draws.prepared.chain.damage(draws.part(motion, "buildings"), draws.ledger)
            p_blocked = [draws.p_blocked(traveller, damage, frontage) for traveller, frontage in cases]
            p_falls = draws.p_bridge_falls(motion)
        chance, standing = draws.street_chances(p_falls, number)
        for states, p, (traveller, _) in zip(batch, p_blocked, cases, strict=True):
            states[:, number % _WORD] = (chance >= p) & traveller.fits & standing
        if number % _WORD == _WORD - 1 or number == count - 1:
            words.append([packed(states[:, : number % _WORD + 1]) for states in batch])
    return [
        _Streets(is_open, draws.known_links(p, p_falls))
        for is_open, p in zip(np.concatenate(words, axis=-1), p_blocked, strict=True)
    ]


def _street_candidates(frontage: Frontage, stock: Stock, item: IntArray, known: BoolArray, to_m: float) -> Candidates:
    """``item`` and ``known`` are per link."""
    network = frontage.network
    links = np.flatnonzero(item >= 0)
    size = int(item.max()) + 1
    length = floats(np.bincount(item[links], network.length_m[links], size))
    added = floats(np.bincount(item[links], (network.length_m * (to_m - network.width_m))[links], size))
    year = group_mean(frontage.pair_street, _mean_years(stock)[frontage.pair_building], int(frontage.street.max()) + 1)
    assessed = np.where(np.isin(item, item[known]), item, -1)
    rows = ints(np.nan_to_num(network.spread(floats(assessed)), nan=-1))
    streets = np.unique(frontage.street[links])
    return Candidates("streets", rows, length, added, year[streets], to_m - ratio(added, length))


class CutOff:
    """A street is widened from one junction to the next. Each bit is one realisation, before and after."""

    def __init__(self, draws: Realisations, settings: Priorities, chosen: IntArray | None = None) -> None:
        prepared = draws.prepared
        stock = _stock(prepared)
        frontage = prepared.frontage
        if frontage is None:
            raise InputError("[priorities] needs [streets] for this goal.")
        network = frontage.network
        narrow = (network.width_m < settings.widen_to_m) & ~network.tunnel
        item = np.full(len(narrow), -1)
        item[narrow] = pd.factorize(frontage.street[narrow], sort=True)[0]
        widened = narrow if chosen is None else np.isin(item, chosen)
        wider = with_streets(prepared, widened, settings.widen_to_m)
        assert wider.frontage is not None

        width = prepared.exits.settings.required_width_m
        now = Traveller.of(prepared.exits, width, stock.x, stock.y, prepared.travellers.get("residents_cut_off"))
        later = Traveller.of(wider.exits, width, stock.x, stock.y, now)
        before, after = _drawn_streets(draws, [(now, frontage), (later, wider.frontage)])
        self.candidates = _street_candidates(frontage, stock, item, after.known, settings.widen_to_m)

        count = draws.settings.realisations
        every_draw = packed(np.ones((1, count), dtype=bool))
        out = now.out(before.is_open)
        residents = stock.numbers("residents")
        counted = now.counted(before.known)
        weight = now.residents_at(residents, counted) / count
        self.before = float(weight @ np.bitwise_count(~out & every_draw).sum(axis=1))
        if np.isnan(residents[take(counted, now.home_node, False)]).all():
            self.before = np.nan

        # Widening can make a crossing a destination. That is drawn as one more link, from it to a node that is out.
        graph = network.graph
        link = np.tile(np.flatnonzero(widened & ~network.motorway), (2, 1))
        node = np.array([graph.start[link[0]], graph.end[link[1]]])
        gained = (wider.exits.is_destination & ~prepared.exits.is_destination)[node]
        ways_out = np.repeat(every_draw, gained.sum(), axis=0)
        self._graph = Graph(
            graph.size + 1,
            np.append(graph.start, node[gained]),
            np.append(graph.end, np.full(gained.sum(), graph.size)),
        )
        self._before = np.vstack([before.is_open, np.zeros_like(ways_out)])
        self._after = np.vstack([after.is_open, ways_out])
        self._out_before = np.vstack([out, every_draw])
        self._weight = np.append(weight, 0)

        item = np.append(item, item[link[gained]])
        links = np.flatnonzero(item >= 0)
        self._links = links[np.argsort(item[links], kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(item[links])))
        self.reset()

    def reset(self) -> None:
        self._open = self._before.copy()
        self._out = self._out_before.copy()

    def _try(self, items: IntArray, keep: bool) -> FloatArray:
        from geoquake.geo._graphs.kernels import gains_of_opening

        graph = self._graph
        found = gains_of_opening(
            *graph.adjacency,
            graph.start,
            graph.end,
            self._open,
            self._after,
            self._out,
            self._weight,
            self._starts,
            self._links,
            items,
            keep,
        )
        return floats(found)

    def gains(self, items: IntArray) -> FloatArray:
        return self._try(items, False)

    def take(self, item: int) -> None:
        self._try(ints([item]), True)


class WithoutWater:
    """A new pipe lowers the repair rate of its zones, and so their outage."""

    def __init__(self, draws: Realisations, settings: Priorities, chosen: IntArray | None = None) -> None:
        prepared, zones, water = draws.prepared, draws.prepared.zones, draws.prepared.water
        if water is None or (pipes := water.pipes) is None or zones is None or np.isnan(zones.people).all():
            raise InputError("[priorities] needs [pipes], and zones with a population, for this goal.")
        renewed = with_pipes(prepared, np.ones(len(pipes.lines), dtype=bool)).water
        assert renewed is not None
        inside = pipes.point_zone >= 0
        fields = draws.settings.realisations if draws.shaking_scatters else 1
        if chosen is None:
            fields = min(fields, _PIPE_FIELDS)
        else:
            inside &= np.isin(pipes.points.owner, chosen)
        pairs, pair = np.unique((pipes.points.owner * len(zones) + pipes.point_zone)[inside], return_inverse=True)
        pipe, self._zone = np.divmod(pairs, len(zones))
        rates, savings = [], []
        for _, motion, _ in draws.motions(fields):
            at_points, listed = water.repairs(motion, draws.ledger)
            sums = water.per_zone(at_points, listed, len(zones))
            saved = np.nan_to_num(at_points - renewed.repairs(motion, draws.ledger)[0])[inside]
            rates.append(np.nan_to_num(sums["repair_rate_per_km"][:-1]))
            savings.append(ratio(np.bincount(pair, saved), sums["pipe_km"][self._zone], 0))
        self._start, self._saving, self._people = floats(rates).T, floats(savings).T, np.nan_to_num(zones.people)
        self._count = np.bincount(pipe, minlength=len(pipes.lines))
        self._first = np.cumsum(self._count) - self._count
        # A table of the curve, since it is asked about very often.
        self._levels = np.append(0, np.geomspace(1e-5, 1e3, 8000))
        self._outage = draws.ledger.use(pipe_models.kawakami_1996)(repair_rate_per_km=self._levels)
        unassessed = np.isnan(sums["repair_rate_per_km"][:-1])
        self.before = known_sum(np.where(unassessed, np.nan, zones.people * self._share(self._start)))
        table = pipes.table
        assessed = ~np.isnan(water.per_pipe(at_points))
        item = np.where(~table["resistant_joints"] & (self._count > 0) & assessed, np.arange(len(table)), -1)
        length = floats(table["length_m"])
        self.candidates = Candidates(
            "pipes", item, length, 0 * length, floats(table["year_laid"]), floats(table["diameter_mm"])
        )
        self.reset()

    def _share(self, rates: FloatArray) -> FloatArray:
        return floats(np.interp(rates, self._levels, self._outage).mean(axis=1))

    def reset(self) -> None:
        self._rates = self._start.copy()

    def gains(self, items: IntArray) -> FloatArray:
        which, place = expand(ints(self._count[items]))
        pair = self._first[items][which] + place
        rates = self._rates[self._zone[pair]]
        gain = self._people[self._zone[pair]] * (self._share(rates) - self._share(rates - self._saving[pair]))
        return floats(np.bincount(which, gain, len(items)))

    def take(self, item: int) -> None:
        pair = self._first[item] + np.arange(self._count[item])
        self._rates[self._zone[pair]] -= self._saving[pair]
