"""Which streets debris blocks, from the buildings beside each of them.

A *street* here is all the links from one junction to the next. The formulas were fitted to such streets, so each is
assessed whole, and its chance of blockage is then shared among its links.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import shapely

from geoquake._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    floats,
    group_count,
    group_mean,
    group_sum,
    ints,
    ratio,
    take,
)
from geoquake._ledger import Ledger
from geoquake._notes import Count, Figure
from geoquake._settings import Fraction, NonNegative, Positive, Settings
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._footprints.roadside import roadside
from geoquake.models import blockage
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._blockage.facades import Facades, heights_m
from geoquake.subjects.streets._network.network import Network

# Ieda's formula has a term for the share of buildings from this year or before.
_LAST_OLD_YEAR = 1950
# Added to a distance of search, which would otherwise miss what lies at just that distance.
_HAIR_M = 1e-6


class BlockageSettings(Settings):
    """The ``[blockage]`` section: how the debris of collapsed buildings blocks a street.

    Parameters
    ----------
    model
        ``"ieda_1997"`` (the default) is a formula in the street's width and length, and in the density, height,
        structure, age and collapse of the buildings beside it. ``"tokyo_2022"`` gives rates by class of width.
        ``"moya_2020"`` works from each building's height and its distance from the street.
    fallen_share
        The share of totally collapsed buildings that really fall down; 0.3 by default. It is used by ``"moya_2020"``
        and for highways. The other two models were fitted to total collapse, and do not use it.
    roadside_m
        The buildings within this distance of either edge of a street count as standing beside it. In m; 5 by default.
    min_ratio
        The least share of wooden buildings, and of buildings from 1950 or before, that Ieda's formula is given; 0.01
        by default.
    cap
        Whether a street's chance of blockage is limited to the chance that any building beside it collapses. True by
        default.
    building_reach_m
        A street with no building beside it is clear if one stands within this distance, or in its zone. Otherwise it
        is beyond the building data, and is not assessed. In m; 100 by default.
    """

    model: Literal["ieda_1997", "tokyo_2022", "moya_2020"] = "ieda_1997"
    fallen_share: Fraction = 0.3
    roadside_m: Positive = 5.0
    min_ratio: Fraction = 0.01
    cap: bool = True
    building_reach_m: NonNegative = 100.0


class Collapses(NamedTuple):
    """Per street: the share of the built area beside it that collapses, and the chance that any building there does."""

    ratio: FloatArray
    p_any: FloatArray


def note_fallen_share(settings: BlockageSettings, ledger: Ledger) -> None:
    """Record that ``fallen_share``, which is a stand-in, has been used."""
    ledger.assume(messages.FALLEN_SHARE(share=settings.fallen_share))


def _note_model(settings: BlockageSettings, has_zones: bool, ledger: Ledger) -> None:
    if settings.model == "moya_2020":
        note_fallen_share(settings, ledger)
        return
    ages: Figure = ""
    if settings.model == "ieda_1997":
        ages = messages.AND_AGES_IN_ZONE() if has_zones else messages.AND_AGES_IN_STUDY_AREA()
    cap = messages.CAPPED() if settings.cap else ""
    ledger.assume(messages.BLOCKAGE_FROM_ROADSIDE(roadside_m=settings.roadside_m, ages=ages, cap=cap))


def within_building_data(
    network: Network, is_settled: BoolArray, stock: Stock, zones: Zones | None, settings: BlockageSettings
) -> BoolArray:
    """Per link: whether the building data covers it, so that a link with no building beside it is truly clear.

    ``is_settled`` marks the links that need no test: those that buildings face, and those that nothing can fall on.
    """
    is_covered = is_settled.copy()
    bare = np.flatnonzero(~is_settled)
    midpoints = shapely.line_interpolate_point(network.lines[bare], 0.5, normalized=True)
    if zones is not None:
        in_built_zone = np.isin(zones.holding(*centres(midpoints)), stock.zone[stock.zone >= 0])
        is_covered[bare] = in_built_zone
        bare = bare[~in_built_zone]
        midpoints = midpoints[~in_built_zone]
    if len(bare):
        nearby = stock.outlines.near(midpoints, settings.building_reach_m + 1, squares=False)
        reach_m = settings.building_reach_m + _HAIR_M
        within_reach, _ = shapely.STRtree(nearby).query_nearest(midpoints, max_distance=reach_m)
        is_covered[bare[within_reach]] = True
    return is_covered


def _zone_means(zone: IntArray, values: FloatArray) -> FloatArray:
    """Per zone: the mean of its buildings' values."""
    return group_mean(zone, values, int(zone.max()) + 1)


def _old_share(stock: Stock, zone: IntArray) -> FloatArray:
    """For each building, its zone's share of buildings from 1950 or before; outside zones, the whole study's."""
    is_old = np.where(stock.usable, stock.ages.built_before(_LAST_OLD_YEAR + 1), np.nan)
    return floats(take(_zone_means(zone, is_old), zone, np.nanmean(is_old)))


@dataclass(frozen=True)
class Frontage:
    """What stands beside each street.

    Attributes
    ----------
    street
        Per link: the street that it is part of.
    share
        Per link: its part of the built area beside its street.
    known
        Per link: whether the building data covers it.
    building_count
        Per link: how many buildings stand beside it.
    beside
        Pairs of a link and a building beside it, as two arrays.
    pair_street, pair_building, pair_area_m2
        Per pair of a street and a building beside it: which they are, and the footprint's area within the roadside.
    building_zone
        Per building: its zone, or -1.
    terms
        Per street: those arguments of Ieda's formula that no earthquake changes.
    facades
        For Moya's model; None with the others.
    """

    settings: BlockageSettings
    network: Network
    street: IntArray
    share: FloatArray
    known: BoolArray
    building_count: IntArray
    beside: tuple[IntArray, IntArray]
    pair_street: IntArray
    pair_building: IntArray
    pair_area_m2: FloatArray
    building_zone: IntArray
    terms: dict[str, FloatArray]
    facades: Facades | None

    @classmethod
    def of(
        cls, network: Network, stock: Stock, zones: Zones | None, settings: BlockageSettings, ledger: Ledger
    ) -> Self:
        """Find the buildings beside each street. Nothing stands beside a tunnel."""
        footprints = stock.footprints(ledger)
        open_air = np.where(network.tunnel, np.array(None), network.lines)
        beside = roadside(open_air, network.width_m, settings.roadside_m, footprints)
        link_count = len(network.lines)
        street = network.graph.chains()
        street_count = int(street.max()) + 1

        # A building beside several links of one street makes one pair with it.
        keys, pair = np.unique(street[beside.link] * len(footprints) + beside.footprint, return_inverse=True)
        pair_street, pair_building = map(ints, np.divmod(keys, len(footprints)))
        pair_area_m2 = floats(np.bincount(pair, beside.area_m2, minlength=len(keys)))
        built_m2 = np.bincount(beside.link, beside.area_m2, minlength=link_count)
        terms = {
            "length_m": group_sum(street, network.length_m, street_count),
            "mean_storeys": group_mean(pair_street, stock.storeys[pair_building], street_count, pair_area_m2),
            "coverage": group_mean(street, np.nan_to_num(beside.coverage), street_count, network.length_m),
            "wood_ratio": group_mean(pair_street, stock.wood[pair_building], street_count, pair_area_m2),
        }

        is_faced = (group_count(pair_street, street_count) > 0)[street]
        facades = None
        if settings.model == "moya_2020":
            facades = Facades.of(open_air, network.width_m, footprints, heights_m(stock))
        _note_model(settings, zones is not None, ledger)
        if len(beside.on_centreline):
            ledger.assume(messages.ROUGH_CENTRELINES(footprints=Count(len(beside.on_centreline), messages.FOOTPRINT)))
        return cls(
            settings=settings,
            network=network,
            street=street,
            share=ratio(built_m2, np.bincount(street, built_m2)[street], 0),
            known=within_building_data(network, is_faced | network.tunnel, stock, zones, settings),
            building_count=group_count(beside.link, link_count),
            beside=(beside.link, beside.footprint),
            pair_street=pair_street,
            pair_building=pair_building,
            pair_area_m2=pair_area_m2,
            building_zone=np.full(len(footprints), -1) if zones is None else take(zones.whole, stock.zone, -1),
            terms=terms,
            facades=facades,
        ).with_ages(stock)

    @property
    def _street_count(self) -> int:
        return len(self.terms["length_m"])

    def _street_means(self, by_pair: FloatArray) -> FloatArray:
        """Per street: the mean over the buildings beside it, weighted by their area within the roadside."""
        return group_mean(self.pair_street, by_pair, self._street_count, self.pair_area_m2)

    def with_ages(self, stock: Stock) -> Self:
        """With the term that follows from the buildings' ages, which a what-if can change."""
        old_share = _old_share(stock, self.building_zone)[self.pair_building]
        return replace(self, terms=self.terms | {"pre1950_ratio": self._street_means(old_share)})

    def collapses(self, damage: Mapping[str, Any], ledger: Ledger) -> Collapses:
        """What collapses beside each street, from the buildings' result columns."""
        p_collapse = shaken_down(damage)
        by_pair = p_collapse[self.pair_building]

        # A building that was not assessed takes its zone's rate or, failing that, its street's.
        gaps = np.flatnonzero(np.isnan(by_pair))
        if len(gaps):
            zone = self.building_zone
            by_pair[gaps] = take(_zone_means(zone, p_collapse), zone[self.pair_building[gaps]])
        collapse_ratio = self._street_means(by_pair)
        by_pair[gaps] = np.where(np.isnan(by_pair[gaps]), collapse_ratio[self.pair_street[gaps]], by_pair[gaps])
        if not np.isnan(by_pair[gaps]).all():
            ledger.assume(messages.ROADSIDE_GAPS_FILLED())

        # A building that is sure to collapse has a logarithm of minus infinity, which gives the right answer.
        with np.errstate(divide="ignore"):
            log_all_stand = group_sum(self.pair_street, np.log1p(-by_pair), self._street_count)
        return Collapses(collapse_ratio, floats(-np.expm1(log_all_stand)))

    def _by_facades(
        self, facades: Facades, damage: Mapping[str, Any], required_width_m: float, ledger: Ledger
    ) -> FloatArray:
        """Per link: the chance of blockage by Moya's model."""
        p_collapse = shaken_down(damage)
        zone_rate = take(_zone_means(self.building_zone, p_collapse), self.building_zone)
        p_fall = np.where(np.isnan(p_collapse), zone_rate, p_collapse) * self.settings.fallen_share
        width_m = self.network.width_m
        return facades.p_narrowed(p_fall, width_m, np.full(len(width_m), required_width_m), None, ledger)

    def _by_formula(
        self, terms: dict[str, FloatArray], damage: Mapping[str, Any], required_width_m: float, ledger: Ledger
    ) -> FloatArray:
        """Per link: the chance that its whole street is blocked, by Tokyo's rates or Ieda's formula."""
        if self.settings.model == "tokyo_2022":
            p_half = floats(damage["p_half_or_worse"] - damage["p_collapse"])
            half_collapse_ratio = self._street_means(p_half[self.pair_building])
            return ledger.use(blockage.tokyo_2022)(
                width_m=self.network.width_m,
                collapse_ratio=terms["collapse_ratio"],
                half_collapse_ratio=half_collapse_ratio[self.street],
            )
        return ledger.use(blockage.ieda_1997)(
            width_m=self.network.width_m,
            required_width_m=required_width_m,
            length_m=self.terms["length_m"][self.street],
            min_ratio=self.settings.min_ratio,
            **terms,
        )

    def _shared_out(self, p_street: FloatArray) -> FloatArray:
        """Each link's part of its street's blockage. Together they stay open as often as the street does."""
        p_link = np.where(self.share > 0, 1 - (1 - p_street) ** self.share, 0)
        return floats(np.where(self.known, p_link, np.nan))

    def blockage(
        self, damage: Mapping[str, Any], required_width_m: float, ledger: Ledger, collapses: Collapses | None = None
    ) -> dict[str, FloatArray]:
        """Per link: the chance of blockage with and without the cap, and the terms of the formula behind it.

        Parameters
        ----------
        damage
            The buildings' result columns.
        required_width_m
            A link is blocked if debris leaves less than this.
        collapses
            What `collapses` gives for this ``damage``, if the caller has it already.
        """
        if collapses is None:
            collapses = self.collapses(damage, ledger)
        terms = {name: values[self.street] for name, values in self.terms.items() if name != "length_m"}
        terms["collapse_ratio"] = collapses.ratio[self.street]

        if self.facades is not None:
            p_blocked = self._by_facades(self.facades, damage, required_width_m, ledger)
            none_assessed = np.isnan(terms["collapse_ratio"]) & (self.building_count > 0)
            p_blocked[~self.known | none_assessed] = np.nan
            return {**terms, "p_blocked_uncapped": p_blocked, "p_blocked": p_blocked}

        uncapped = self._by_formula(terms, damage, required_width_m, ledger)
        capped = np.minimum(uncapped, collapses.p_any[self.street]) if self.settings.cap else uncapped
        return {**terms, "p_blocked_uncapped": self._shared_out(uncapped), "p_blocked": self._shared_out(capped)}
