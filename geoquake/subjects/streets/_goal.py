"""The goal of fewer residents cut off, by widening streets."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, ratio, take
from geoquake._notes import Words
from geoquake.errors import InputError
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._graphs.reliability import Bits, packed
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.works import Budget, Candidates, Goal
from geoquake.subjects.buildings._priorities import mean_years, stock_with_residents
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.streets._blockage.frontage import Frontage
from geoquake.subjects.streets._evacuation.reach import Traveller
from geoquake.subjects.streets._sampler import BATCH, LinkDraws
from geoquake.subjects.streets._streets import Streets


class _DrawnLinks(NamedTuple):
    """The links as one traveller finds them: a bit for each realisation, and whether each link was assessed."""

    is_open: Bits
    known: BoolArray


def _drawn_links(
    streets: Streets, cases: list[tuple[Traveller, Frontage | None]], realisations: Realisations
) -> list[_DrawnLinks]:
    """Each case on the same random numbers. The bits past the last realisation are closed."""
    buildings = realisations.city.required(BUILDINGS)
    count = realisations.settings.realisations
    links = LinkDraws(streets, cases, realisations)
    batch = np.zeros((len(cases), len(streets.network.rows), BATCH), dtype=bool)
    words = []
    for number, field, changed in realisations.fields(count):
        if changed:
            links.shake(field, buildings.damage(field.at("buildings"), realisations.ledger))
        in_batch = number % BATCH + 1
        batch[:, :, in_batch - 1] = links.draw(number)[1]
        if in_batch == BATCH or number + 1 == count:
            words.append([packed(states[:, :in_batch]) for states in batch])
    by_case = np.concatenate(words, axis=-1)
    return [_DrawnLinks(is_open, links.known_links(case)) for case, is_open in enumerate(by_case)]


def _candidates(frontage: Frontage, stock: Stock, item: IntArray, known: BoolArray, to_m: float) -> Candidates:
    """``item`` and ``known`` are per link."""
    network = frontage.network
    links = np.flatnonzero(item >= 0)
    size = int(item.max()) + 1
    length_m = floats(np.bincount(item[links], network.length_m[links], size))
    added_m2 = floats(np.bincount(item[links], (network.length_m * (to_m - network.width_m))[links], size))
    years_beside = mean_years(stock)[frontage.pair_building]
    year_of_street = group_mean(frontage.pair_street, years_beside, int(frontage.street.max()) + 1)
    assessed = np.where(np.isin(item, item[known]), item, -1)
    return Candidates(
        layer="streets",
        item=ints(np.nan_to_num(network.spread(floats(assessed)), nan=-1)),
        length_m=length_m,
        area_m2=added_m2,
        year=year_of_street[np.unique(frontage.street[links])],
        width=to_m - ratio(added_m2, length_m),
    )


class _FewerCutOff:
    """A street is widened from one junction to the next. Each bit is one realisation, before and after."""

    def __init__(self, realisations: Realisations, budget: Budget, chosen: IntArray | None) -> None:
        city = realisations.city
        stock = stock_with_residents(city)
        streets = next(city.states_of_kind(Streets), None)
        if streets is None or streets.frontage is None:
            raise InputError("[priorities] needs [streets] for this goal.")
        if streets.exits.settings.hour is not None:
            raise InputError("[priorities] for this goal count debris and bridges, not fire. Remove [evacuation] hour.")

        # 1. The works, and the streets with all of them done.
        network = streets.network
        is_narrow = (network.width_m < budget.widen_to_m) & ~network.tunnel & streets.counted_links(city)
        item = np.full(len(is_narrow), -1)
        item[is_narrow] = pd.factorize(streets.frontage.street[is_narrow], sort=True)[0]
        widened = is_narrow if chosen is None else np.isin(item, chosen)
        wider = streets.widened(widened, budget.widen_to_m, city.inputs.layers.get("sites"))

        # 2. Every link in every realisation, as it is and as it would be.
        width_m = streets.exits.settings.required_width_m
        now = Traveller.of(streets.exits, width_m, stock.x, stock.y, streets.travellers.get("residents_cut_off"))
        later = Traveller.of(wider.exits, width_m, stock.x, stock.y, now)
        before, after = _drawn_links(streets, [(now, streets.frontage), (later, wider.frontage)], realisations)
        self.candidates = _candidates(streets.frontage, stock, item, after.known, budget.widen_to_m)

        # 3. Who is cut off with no works.
        count = realisations.settings.realisations
        every_realisation = packed(np.ones((1, count), dtype=bool))
        gets_out = now.out(before.is_open)
        residents = np.where(city.margin.counts(stock.zone), stock.numbers("residents"), np.nan)
        counted = now.counted(before.known)
        weight = now.residents_at(residents, counted) / count
        self.before = float(weight @ np.bitwise_count(~gets_out & every_realisation).sum(axis=1))
        if np.isnan(residents[take(counted, now.home_node, False)]).all():
            self.before = np.nan

        # 4. Widening can make a crossing a destination. That is one more link, from it to a node that is always out.
        graph = network.graph
        link = np.tile(np.flatnonzero(widened & ~network.motorway), (2, 1))
        node = np.array([graph.start[link[0]], graph.end[link[1]]])
        is_gained = (wider.exits.is_destination & ~streets.exits.is_destination)[node]
        ways_out = np.repeat(every_realisation, is_gained.sum(), axis=0)
        outside = np.full(is_gained.sum(), graph.size)
        self._graph = Graph(graph.size + 1, np.append(graph.start, node[is_gained]), np.append(graph.end, outside))
        self._open_before = np.vstack([before.is_open, np.zeros_like(ways_out)])
        self._open_after = np.vstack([after.is_open, ways_out])
        self._out_before = np.vstack([gets_out, every_realisation])
        self._weight = np.append(weight, 0)
        self._index_links(np.append(item, item[link[is_gained]]))
        self.reset()

    def _index_links(self, item: IntArray) -> None:
        """The links in the order of their works, and where those of each work start."""
        links = np.flatnonzero(item >= 0)
        self._links = links[np.argsort(item[links], kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(item[links])))

    def reset(self) -> None:
        """Go back to no street widened."""
        self._open = self._open_before.copy()
        self._out = self._out_before.copy()

    def _open_links(self, items: IntArray, keep: bool) -> FloatArray:
        # numba is slow to load.
        from geoquake.geo._graphs.kernels import gains_of_opening

        graph = self._graph
        gains = gains_of_opening(
            *graph.adjacency,
            graph.start,
            graph.end,
            self._open,
            self._open_after,
            self._out,
            self._weight,
            self._starts,
            self._links,
            items,
            keep,
        )
        return floats(gains)

    def gains(self, items: IntArray) -> FloatArray:
        """The residents whom widening each of some streets would let out."""
        return self._open_links(items, keep=False)

    def take(self, item: int) -> None:
        """Widen a street."""
        self._open_links(ints([item]), keep=True)


FEWER_CUT_OFF = Goal(
    "residents_cut_off",
    description="by widening streets",
    work=Words("widen", "拡幅"),
    label=Words("Residents cut off", "消防車が到達できない居住者"),
    benefit=Words("Fewer residents cut off", "到達できない居住者の減少"),
    objective=_FewerCutOff,
)
