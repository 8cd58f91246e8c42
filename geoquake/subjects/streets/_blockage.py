"""Which streets debris blocks: Ieda's formula, with its terms from the buildings beside each street."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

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
)  # fmt: skip
from geoquake._ledger import Ledger, counted
from geoquake._settings import Fraction, NonNegative, Positive, Settings
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._footprints.roadside import roadside
from geoquake.models import blockage
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.streets._facades import Facades, heights_m
from geoquake.subjects.streets._network import Network


class BlockageSettings(Settings):
    """The ``[blockage]`` section.

    Attributes
    ----------
    model
        ieda_1997, tokyo_2022 (rates by width class) or moya_2020 (each building's height and setback).
    fallen_share
        The share of totally collapsed buildings that really fall down. Ieda's and Tokyo's formulas were fitted to
        total collapse, and do not use it.
    roadside_m
        Depth of the contributing area, from each edge of the street.
    min_ratio
        Least share of wooden buildings, and of buildings from 1950 or before, that the formula is given.
    cap
        Whether blockage is held to the probability that any building beside the street collapses.
    building_reach_m
        A street with no building beside it is clear if one stands this near or in its zone. Otherwise it
        is beyond the building data, and is not assessed.
    """

    model: Literal["ieda_1997", "tokyo_2022", "moya_2020"] = "ieda_1997"
    fallen_share: Fraction = 0.3
    roadside_m: Positive = 5.0
    min_ratio: Fraction = 0.01
    cap: bool = True
    building_reach_m: NonNegative = 100.0


@dataclass(frozen=True)
class Frontage:
    """What stands beside each street. A street is the links from one junction to the next."""

    settings: BlockageSettings
    network: Network
    street: IntArray
    """Per link."""
    share: FloatArray
    """Per link: its part of the built area beside its street."""
    known: BoolArray
    """Per link: whether the building data reaches it."""
    buildings: IntArray
    """Per link."""
    pair_street: IntArray
    pair_building: IntArray
    pair_area_m2: FloatArray
    building_zone: IntArray
    terms: dict[str, FloatArray]
    """Per street: those of the formula's arguments that no earthquake changes."""
    facades: Facades | None

    @classmethod
    def of(
        cls,
        network: Network,
        stock: Stock,
        zones: Zones | None,
        settings: BlockageSettings,
        ledger: Ledger,
    ) -> Self:
        links, footprints, building_zone = len(network.lines), stock.footprints(ledger), stock.zone
        open_air = np.where(network.tunnel, np.array(None), network.lines)
        side = roadside(open_air, network.width_m, settings.roadside_m, footprints)
        street = network.graph.chains()
        streets = int(street.max()) + 1
        key, pair = np.unique(street[side.link] * len(footprints) + side.footprint, return_inverse=True)
        pair_street, pair_building = ints(key // len(footprints)), ints(key % len(footprints))
        area = floats(np.bincount(pair, side.area_m2, minlength=len(key)))
        built = np.bincount(side.link, side.area_m2, minlength=links)

        whole = np.full(len(footprints), -1) if zones is None else take(zones.whole, building_zone, -1)
        terms = {
            "length_m": group_sum(street, network.length_m, streets),
            "mean_storeys": group_mean(pair_street, stock.storeys[pair_building], streets, area),
            "coverage": group_mean(street, np.nan_to_num(side.coverage), streets, network.length_m),
            "wood_ratio": group_mean(pair_street, stock.wood[pair_building], streets, area),
        }
        faced = (group_count(pair_street, streets) > 0)[street] | network.tunnel
        known, facades = within_building_data(network, faced, stock, zones, settings), None
        if settings.model == "moya_2020":
            facades = Facades.of(open_air, network.width_m, footprints, heights_m(stock))
            note_fallen_share(settings, ledger)
        else:
            old = (
                f", and the share of buildings from 1950 or before in their {'study area' if zones is None else 'zone'}"
            )
            ledger.assume(
                f"Street blockage comes from the buildings within {settings.roadside_m:g} m of each roadside"
                + old * (settings.model == "ieda_1997")
                + (". It is capped at the chance that one of them collapses." if settings.cap else ".")
            )
        if crossed := len(side.on_centreline):
            ledger.assume(
                f"A street's centreline runs through {counted(crossed, 'footprint')}, so the lines are rough. "
                "Buildings "
                "that overlap a street count as standing beside it, and do not narrow it."
            )
        share = ratio(built, np.bincount(street, built)[street], 0)
        return cls(
            settings,
            network,
            street,
            share,
            known,
            group_count(side.link, links),
            pair_street,
            pair_building,
            area,
            whole,
            terms,
            facades,
        ).with_ages(stock)

    def with_ages(self, stock: Stock) -> Self:
        """With the term that follows from the buildings' ages."""
        old = _pre1950(stock, self.building_zone)[self.pair_building]
        pre1950_ratio = group_mean(self.pair_street, old, len(self.terms["length_m"]), self.pair_area_m2)
        return replace(self, terms=self.terms | {"pre1950_ratio": pre1950_ratio})

    def collapses(self, damage: Mapping[str, Any], ledger: Ledger) -> tuple[FloatArray, FloatArray]:
        """Per street: the collapse ratio beside it, and the chance that any building there collapses."""
        streets, p_collapse, zone = len(self.terms["length_m"]), shaken_down(damage), self.building_zone
        p = p_collapse[self.pair_building]
        if len(gaps := np.flatnonzero(np.isnan(p))):
            p[gaps] = take(group_mean(zone, p_collapse, int(zone.max()) + 1), zone[self.pair_building[gaps]])
        collapse_ratio = group_mean(self.pair_street, p, streets, self.pair_area_m2)
        p[gaps] = np.where(np.isnan(p[gaps]), collapse_ratio[self.pair_street[gaps]], p[gaps])
        if not np.isnan(p[gaps]).all():
            ledger.assume("A roadside building that was not assessed takes its zone's collapse rate, or its street's.")
        with np.errstate(divide="ignore"):
            return collapse_ratio, floats(-np.expm1(group_sum(self.pair_street, np.log1p(-p), streets)))

    def blockage(
        self,
        damage: Mapping[str, Any],
        required_width_m: float,
        ledger: Ledger,
        collapses: tuple[FloatArray, FloatArray] | None = None,
    ) -> dict[str, FloatArray]:
        """Per link: blockage with and without the cap, and the terms behind it, from the buildings' columns."""
        streets, street, p_collapse = len(self.terms["length_m"]), self.street, shaken_down(damage)
        (collapse_ratio, p_any), zone = collapses or self.collapses(damage, ledger), self.building_zone
        terms = {name: values[street] for name, values in (self.terms | {"collapse_ratio": collapse_ratio}).items()}
        width, length = self.network.width_m, terms.pop("length_m")
        if self.facades is not None:
            p_fall = np.where(
                np.isnan(p_collapse), take(group_mean(zone, p_collapse, int(zone.max()) + 1), zone), p_collapse
            )
            found = self.facades.p_narrowed(
                p_fall * self.settings.fallen_share, width, np.full(len(width), required_width_m), None, ledger
            )
            found[~self.known | (np.isnan(terms["collapse_ratio"]) & (self.buildings > 0))] = np.nan
            return {**terms, "p_blocked_uncapped": found, "p_blocked": found}
        if self.settings.model == "tokyo_2022":
            half = floats(damage["p_half_or_worse"] - damage["p_collapse"])[self.pair_building]
            halves = group_mean(self.pair_street, half, streets, self.pair_area_m2)[street]
            whole = ledger.use(blockage.tokyo_2022)(
                width_m=width, collapse_ratio=terms["collapse_ratio"], half_collapse_ratio=halves
            )
        else:
            whole = ledger.use(blockage.ieda_1997)(
                width_m=width,
                required_width_m=required_width_m,
                length_m=length,
                min_ratio=self.settings.min_ratio,
                **terms,
            )

        def shared(p_street: FloatArray) -> FloatArray:
            # The links of a street stay open together exactly as often as the street would as one link.
            return floats(np.where(self.known, np.where(self.share > 0, 1 - (1 - p_street) ** self.share, 0), np.nan))

        capped = np.minimum(whole, p_any[street]) if self.settings.cap else whole
        return {**terms, "p_blocked_uncapped": shared(whole), "p_blocked": shared(capped)}


def note_fallen_share(settings: BlockageSettings, ledger: Ledger) -> None:
    ledger.assume(
        f"Of the totally collapsed buildings, {settings.fallen_share:.0%} fall down (fallen_share, a stand-in)."
    )


def within_building_data(
    network: Network, faced: BoolArray, stock: Stock, zones: Zones | None, settings: BlockageSettings
) -> BoolArray:
    """The links that buildings face, or that have none beside them though the data covers the place."""
    known, bare = faced.copy(), np.flatnonzero(~faced)
    middle = shapely.line_interpolate_point(network.lines[bare], 0.5, normalized=True)
    if zones is not None:
        known[bare] = np.isin(zones.holding(*centres(middle)), stock.zone[stock.zone >= 0])
        middle, bare = middle[~known[bare]], bare[~known[bare]]
    if len(bare):
        tree = shapely.STRtree(stock.outlines.near(middle, settings.building_reach_m + 1, squares=False))
        known[bare[tree.query_nearest(middle, max_distance=settings.building_reach_m + 1e-6)[0]]] = True
    return known


def _pre1950(stock: Stock, zone: IntArray) -> FloatArray:
    """For each building, its zone's share of buildings from 1950 or before; outside zones, the whole study's."""
    old = np.where(stock.usable, stock.ages.built_before(1951), np.nan)
    return floats(take(group_mean(zone, old, int(zone.max()) + 1), zone, np.nanmean(old)))
