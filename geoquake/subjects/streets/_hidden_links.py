"""Which links, crossings and zones of a published result must hide what follows from the debris of a few buildings."""

from typing import NamedTuple, Self, cast

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, IntArray, bools, floats, group_count, ints, take
from geoquake.geo._footprints.roadside import roadside
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.building_plan import BuildingPlan

# Debris can reach a link if any of these is above 0.
_DEBRIS_COLUMNS = ("p_blocked", "p_blocked_uncapped", "blocked_width_pct")


def _assessed_beside(
    links: gpd.GeoDataFrame, rows: IntArray, plan: BuildingPlan | None, roadside_m: float
) -> pd.DataFrame:
    """A pair of ``link`` and ``building`` for each assessed building beside some rows of the links."""
    if plan is None or not len(rows):
        return pd.DataFrame({"link": ints([]), "building": ints([])})
    lines = plan.plane.project(np.asarray(links.geometry)[rows], links.crs)
    beside = roadside(lines, floats(links["width_m"])[rows], roadside_m, plan.outlines)
    is_assessed = plan.assessed[beside.footprint]
    return pd.DataFrame({"link": rows[beside.link[is_assessed]], "building": beside.footprint[is_assessed]})


class HiddenLinks:
    """The links that debris can reach, and that have fewer than ``min_count`` assessed buildings beside them.

    ``counted`` marks the links that the totals are of.

    Attributes
    ----------
    hidden
        For each row of the layer.
    """

    def __init__(
        self, links: pd.DataFrame, counted: BoolArray, plan: BuildingPlan | None, roadside_m: float, min_count: int
    ) -> None:
        debris = np.array([column_or_nan(links, name) for name in _DEBRIS_COLUMNS])
        is_reached = (debris > 0).any(axis=0)
        self._counted = counted
        self._min_count = min_count
        self._pairs = _assessed_beside(cast(gpd.GeoDataFrame, links), np.flatnonzero(is_reached), plan, roadside_m)
        buildings = group_count(ints(self._pairs["link"]), len(links))
        self.hidden = bools(is_reached & (buildings < min_count))

    def too_few_behind(self, link: IntArray, group: IntArray, size: int) -> BoolArray:
        """For each of ``size`` groups of links, whether few buildings stand beside its hidden ones, taken together.

        ``link`` and ``group`` pair each member's row with its group. Either may be -1, for none.
        """
        is_hidden_member = take(self.hidden, link, False) & (group >= 0)
        members = pd.DataFrame({"link": link, "group": group})[is_hidden_member]
        # A building on a corner stands beside two links, and counts once.
        buildings = members.merge(self._pairs).drop_duplicates(["group", "building"])
        return bools(group_count(ints(buildings["group"]), size) < self._min_count)

    @property
    def hides_total(self) -> bool:
        """Whether a sum over the counted links, less those that are shown, would be that of a few buildings."""
        rows = np.flatnonzero(self.hidden & self._counted)
        if not len(rows):
            return False
        return bool(self.too_few_behind(rows, np.zeros_like(rows), 1)[0])


class HiddenMeans(NamedTuple):
    """The zones that hide their means over their crossings, and whether the whole study does."""

    zones: BoolArray
    total: bool

    @classmethod
    def none_of(cls, zone_count: int) -> Self:
        """Nothing is hidden."""
        return cls(np.zeros(zone_count, dtype=bool), False)


class HiddenRoutes:
    """The crossings whose routes pass a hidden link. Their chances, divided by a neighbour's, would give it away.

    Attributes
    ----------
    hidden
        For each crossing, whether its shortest or its best route does.
    """

    def __init__(self, streets: pd.DataFrame, crossings: pd.DataFrame, links: HiddenLinks) -> None:
        self._streets = streets
        self._crossings = crossings
        self._links = links
        self._first_links = [self._first_link(route) for route in ("shortest", "best")]
        self.hidden = bools(np.any([self._passes_hidden(link) for link in self._first_links], axis=0))

    def _first_link(self, route: str) -> IntArray:
        """The row of the streets by which each crossing's route leaves it, or -1."""
        link_ids = pd.Index(floats(self._streets["link_id"]))
        next_ids = pd.Index(column_or_nan(self._crossings, f"next_link_{route}"))
        return ints(link_ids.get_indexer(next_ids))

    def _next_crossing(self, first_link: IntArray) -> IntArray:
        """The crossing at the other end of each one's first link; itself, if it has none."""
        nodes = pd.Index(self._crossings["node_id"])
        start = take(nodes.get_indexer(pd.Index(self._streets["from_node"])), first_link, -1)
        end = take(nodes.get_indexer(pd.Index(self._streets["to_node"])), first_link, -1)
        here = np.arange(len(nodes))
        other_end = np.where(start == here, end, start)
        return ints(np.where(first_link < 0, here, other_end))

    def _passes_hidden(self, first_link: IntArray) -> BoolArray:
        onward = self._next_crossing(first_link)
        passes = take(self._links.hidden, first_link, False)
        # Each round doubles the length of route that has been looked at.
        for _ in range(len(onward).bit_length()):
            passes = passes | passes[onward]
            onward = onward[onward]
        return bools(passes)

    @property
    def hidden_by_any_route(self) -> BoolArray:
        """The crossings whose chance of getting out by any route at all may hang on a hidden link."""
        # Other routes matter only where the best can fail, and there is a way out.
        can_fail = column_or_nan(self._crossings, "p_reach_best") < 1
        is_connected = (self._crossings["access"] != "disconnected").to_numpy(dtype=bool, na_value=True)
        return bools(self.hidden | (can_fail & is_connected & self._links.hidden.any()))

    def _hidden_in(self, group: IntArray, size: int) -> IntArray:
        """How many hidden crossings each group of crossings has."""
        return group_count(group[self.hidden], size)

    def _mean_is_of_few(self, group: IntArray, size: int) -> BoolArray:
        """For each group of crossings, whether its mean would tell of the debris of a few buildings."""
        too_few = [self._links.too_few_behind(link, group, size) for link in self._first_links]
        return bools((self._hidden_in(group, size) > 0) & np.any(too_few, axis=0))

    def _rest_is_of_few(self, zone: IntArray, counted: BoolArray, hidden_zones: BoolArray) -> bool:
        """The study's mean, less those of the zones that are shown, is that of the rest. Is that of a few?"""
        is_in_rest = take(hidden_zones, zone, True) & counted
        return bool(self._mean_is_of_few(np.where(is_in_rest, 0, -1), 1)[0])

    def hidden_means(self, zones: pd.DataFrame, counted: BoolArray, plan: BuildingPlan | None) -> HiddenMeans:
        """Where a mean over the ``counted`` crossings would be that of a few buildings."""
        if plan is None:
            # The buildings cannot be counted, so any hidden route may be that of a few.
            any_hidden = bool(self.hidden.any())
            return HiddenMeans(np.full(len(zones), any_hidden), any_hidden)

        zone = np.full(len(self._crossings), -1)
        if len(zones):
            points = cast(gpd.GeoDataFrame, self._crossings).geometry.to_crs(plan.plane.crs)
            zone = plan.rows_holding(zones, floats(points.x), floats(points.y))
        zone = np.where(counted, zone, -1)
        hidden_zones = self._mean_is_of_few(zone, len(zones))

        # Hiding one more zone can save the study's mean. Take the one with the fewest hidden crossings.
        hidden_crossings = self._hidden_in(zone, len(zones))
        could_cover = np.flatnonzero((hidden_crossings > 0) & ~hidden_zones)
        if len(could_cover) and self._rest_is_of_few(zone, counted, hidden_zones):
            smallest = could_cover[np.argmin(hidden_crossings[could_cover])]
            hidden_zones[smallest] = True
        return HiddenMeans(hidden_zones, self._rest_is_of_few(zone, counted, hidden_zones))
