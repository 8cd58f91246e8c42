"""Which links, crossings and zones may show what follows from the debris of the buildings beside the roads."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, IntArray, bools, floats, ints, take
from geoquake.geo._footprints.roadside import roadside
from geoquake.io._layers.layer import column_or_nan
from geoquake.study._publication.plan import Plan


class Links:
    """The links of a network, and the assessed buildings beside those that debris can reach."""

    def __init__(self, links: pd.DataFrame, plan: Plan | None, roadside_m: float, min_count: int) -> None:
        self._min_count = min_count
        debris = [column_or_nan(links, name) for name in ("p_blocked", "p_blocked_uncapped", "blocked_width_pct")]
        reached = bools((np.array(debris) > 0).any(axis=0))
        self._link = self._building = ints([])
        if plan is not None and reached.any():
            rows = np.flatnonzero(reached)
            lines = plan.plane.project(links.geometry.to_numpy()[rows], links.crs)
            beside = roadside(lines, floats(links["width_m"])[rows], roadside_m, plan.outlines)
            counts = plan.assessed[beside.footprint]
            self._link = rows[beside.link[counts]]
            self._building = beside.footprint[counts]
        self.hidden = bools(reached & (np.bincount(self._link, minlength=len(links)) < min_count))

    def too_few_behind(self, link: IntArray, group: IntArray, size: int) -> BoolArray:
        """For each group of links, whether few buildings stand beside its hidden ones, taken together."""
        members = pd.DataFrame({"link": link, "group": group})[take(self.hidden, link, False) & (group >= 0)]
        pairs = members.merge(pd.DataFrame({"link": self._link, "building": self._building}))
        buildings = pairs.drop_duplicates(["group", "building"])["group"]
        return bools(np.bincount(ints(buildings), minlength=size) < self._min_count)

    @property
    def hides_total(self) -> bool:
        """Whether a sum over all links, less those that are shown, would be that of a few buildings."""
        rows = np.flatnonzero(self.hidden)
        return bool(len(rows) and self.too_few_behind(rows, np.zeros_like(rows), 1)[0])


class Routes:
    """The crossings whose routes pass a hidden link. Their chances, divided by a neighbour's, would give it away."""

    def __init__(self, layers: Mapping[str, pd.DataFrame], links: Links) -> None:
        self._links = links
        self._streets = layers["streets"]
        self._crossings = layers["crossings"]
        self._next_links = [self._next_link(kind) for kind in ("shortest", "best")]
        self.hidden = bools(np.any([self._passes_hidden(link) for link in self._next_links], axis=0))

    def _next_link(self, kind: str) -> IntArray:
        link_id = column_or_nan(self._crossings, f"next_link_{kind}")
        return ints(pd.Index(floats(self._streets["link_id"])).get_indexer(link_id))

    def _passes_hidden(self, next_link: IntArray) -> BoolArray:
        nodes = pd.Index(self._crossings["node_id"])
        start, end = (take(nodes.get_indexer(self._streets[name]), next_link, -1) for name in ("from_node", "to_node"))
        here = np.arange(len(nodes))
        onward = np.where(next_link < 0, here, np.where(start == here, end, start))
        passes = take(self._links.hidden, next_link, False)
        # Each round doubles the length of route that has been looked at.
        for _ in range(len(nodes).bit_length()):
            passes = passes | passes[onward]
            onward = onward[onward]
        return bools(passes)

    @property
    def hides_any_route(self) -> BoolArray:
        """The crossings whose chance by any route may hang on a hidden link."""
        uncertain = column_or_nan(self._crossings, "p_reach_best") < 1
        is_open = (self._crossings["access"] != "disconnected").to_numpy(dtype=bool, na_value=True)
        return bools(self.hidden | (uncertain & is_open & self._links.hidden.any()))

    def _hides(self, group: IntArray, size: int) -> BoolArray:
        has_hidden = np.bincount(group[self.hidden & (group >= 0)], minlength=size) > 0
        too_few = [self._links.too_few_behind(link, group, size) for link in self._next_links]
        return bools(has_hidden & np.any(too_few, axis=0))

    def hidden_means(self, zones: pd.DataFrame, plan: Plan | None) -> tuple[BoolArray, bool]:
        """The zones whose mean over their crossings would be that of a few buildings; and whether the study's would."""
        zone = np.full(len(self._crossings), -1)
        if plan is None:
            return np.full(len(zones), self.hidden.any()), bool(self.hidden.any())
        if len(zones):
            points = self._crossings.geometry.to_crs(plan.plane.crs)
            zone = plan.rows_holding(zones, floats(points.x), floats(points.y))
        hidden = self._hides(zone, len(zones))

        def rest_is_small() -> bool:
            # The study's mean, less those of the zones that are shown, is that of the rest.
            return bool(self._hides(np.where(take(hidden, zone, True), 0, -1), 1)[0])

        hidden_crossings = np.bincount(zone[self.hidden & (zone >= 0)], minlength=len(zones))
        could_cover = np.flatnonzero((hidden_crossings > 0) & ~hidden)
        if len(could_cover) and rest_is_small():
            hidden[could_cover[np.argmin(hidden_crossings[could_cover])]] = True
        return hidden, rest_is_small()
