"""What each retrofit, widening or new pipe would gain, over drawn realisations."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, expand, floats, group_mean, ints, ratio
from geoquake.assess._reach import Traveller
from geoquake.errors import InputError
from geoquake.geo._reliability import packed
from geoquake.inventory._ages import YEARS
from geoquake.inventory._buildings import Stock
from geoquake.models import pipes as pipe_models
from geoquake.study._measures import Priorities
from geoquake.study._prepared import Prepared
from geoquake.study._realisations import Realisations
from geoquake.study._what_if import with_buildings, with_pipes, with_streets

_PIPE_FIELDS = 48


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

    def __init__(self, draws: Realisations, settings: Priorities) -> None:
        prepared, stock = draws.prepared, _stock(draws.prepared)
        chains = prepared.chain, with_buildings(prepared, stock.usable, np.zeros_like(stock.usable)).chain
        count, deaths = draws.settings.realisations if draws.varies else 1, np.zeros((2, len(stock)))
        for _, motion, _ in draws.motions(count):
            here = draws.part(motion, "buildings")
            for total, chain in zip(deaths, chains, strict=True):
                total += np.nan_to_num(chain.follow(chain.hazards(here, draws.ledger), draws.ledger)["deaths"]) / count
        self.before, self._gain, width = float(deaths[0].sum()), deaths[0] - deaths[1], np.full(len(stock), np.inf)
        if (frontage := prepared.frontage) is not None:
            narrowest = floats(pd.Series(frontage.network.width_m).groupby(frontage.street).min())
            np.minimum.at(width, frontage.pair_building, narrowest[frontage.pair_street])
        item = np.where(stock.usable, np.arange(len(stock)), -1)
        self.candidates = Candidates(
            "buildings", item, 0 * width.clip(0, 1), stock.numbers("floor_area_m2"), _mean_years(stock), width
        )

    def reset(self) -> None:
        pass

    def gains(self, items: IntArray) -> FloatArray:
        return floats(self._gain[items])

    def take(self, item: int) -> None:
        pass


class CutOff:
    """A street is widened from one junction to the next. Each bit is one realisation, before and after."""

    def __init__(self, draws: Realisations, settings: Priorities) -> None:
        prepared, stock = draws.prepared, _stock(draws.prepared)
        if (frontage := prepared.frontage) is None:
            raise InputError("[priorities] needs [streets] for this goal.")
        network, count = frontage.network, -(-draws.settings.realisations // 64) * 64
        narrow = (network.width_m < settings.widen_to_m) & ~network.tunnel
        wider, width = with_streets(prepared, narrow, settings.widen_to_m), prepared.exits.settings.required_width_m
        now = Traveller.of(prepared.exits, width, stock.x, stock.y)
        cases = ((now, frontage), (Traveller.of(wider.exits, width, stock.x, stock.y, now), wider.frontage))
        words, batch = [], np.zeros((2, len(narrow), 64), dtype=bool)
        for number, motion, changed in draws.motions(count):
            if changed:
                damage = prepared.chain.damage(draws.part(motion, "buildings"), draws.ledger)
                p_blocked, p_falls = (
                    [draws.p_blocked(one, damage, beside) for one, beside in cases],
                    draws.p_bridge_falls(motion),
                )
            chance, standing = draws.street_chances(p_falls, number)
            batch[:, :, number % 64] = [
                (chance >= p) & one.fits & standing for p, (one, _) in zip(p_blocked, cases, strict=True)
            ]
            if number % 64 == 63:
                words.append([packed(states) for states in batch])
        self._before, self._after = np.concatenate(words, axis=-1)
        self._graph, self._out_before = network.graph, now.out(self._before)
        self._weight = now.residents_at(stock.numbers("residents"), now.assessed(p_blocked[0])) / count
        self.before = float(self._weight @ np.bitwise_count(~self._out_before).sum(axis=1))
        item = np.full(len(narrow), -1)
        item[narrow], streets = pd.factorize(frontage.street[narrow], sort=True)
        links, size = np.flatnonzero(narrow), len(streets)
        self._links, self._starts = (
            links[np.argsort(item[links], kind="stable")],
            np.append(0, np.cumsum(np.bincount(item[links], minlength=size))),
        )
        length, added = (
            np.bincount(item[links], (network.length_m * per)[links], size)
            for per in (1, settings.widen_to_m - network.width_m)
        )
        year = group_mean(
            frontage.pair_street, _mean_years(stock)[frontage.pair_building], int(frontage.street.max()) + 1
        )[streets]
        rows = ints(np.nan_to_num(network.spread(floats(item)), nan=-1))
        self.candidates = Candidates(
            "streets", rows, floats(length), floats(added), year, settings.widen_to_m - ratio(added, length)
        )
        self.reset()

    def reset(self) -> None:
        self._open, self._out = self._before.copy(), self._out_before.copy()

    def _try(self, items: IntArray, keep: bool) -> FloatArray:
        from geoquake.geo._kernels import gains_of_opening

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

    def __init__(self, draws: Realisations, settings: Priorities) -> None:
        prepared, zones, water = draws.prepared, draws.prepared.zones, draws.prepared.water
        if water is None or (pipes := water.pipes) is None or zones is None or np.isnan(zones.people).all():
            raise InputError("[priorities] needs [pipes], and zones with a population, for this goal.")
        renewed = with_pipes(prepared, np.ones(len(pipes.lines), dtype=bool)).water
        assert renewed is not None
        inside = pipes.point_zone >= 0
        pairs, pair = np.unique((pipes.points.owner * len(zones) + pipes.point_zone)[inside], return_inverse=True)
        pipe, self._zone = np.divmod(pairs, len(zones))
        rates, savings = [], []
        for _, motion, _ in draws.motions(min(draws.settings.realisations, _PIPE_FIELDS) if draws.varies else 1):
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
        self._outage = draws.ledger._use(pipe_models.kawakami_1996)(repair_rate_per_km=self._levels)
        self.before, table = float(self._people @ self._share(self._start)), pipes.table
        item = np.where(~table["resistant_joints"] & (self._count > 0), np.arange(len(table)), -1)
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
