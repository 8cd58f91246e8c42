"""What may be published of streets, evacuation, field reports and bridges."""

from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, bools
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.margin import rows_in_place
from geoquake.subjects._core.publishing import AreaFigure, FigureName, Publishing, Rules
from geoquake.subjects.streets._blockage.frontage import BlockageSettings
from geoquake.subjects.streets._hidden_links import HiddenLinks, HiddenMeans, HiddenRoutes

OF_ANY_ROAD = (
    "link_id",
    "name",
    "from_node",
    "to_node",
    "length_m",
    "width_m",
    "carriageway_width_m",
    "road_class",
    "lanes",
    "oneway",
    "bridge",
    "tunnel",
    "road_level",
    "too_narrow",
    "p_bridge_closed",
    "reported",
    "reported_at",
    "reported_width_m",
)
"""The columns of a link that owe nothing to the buildings beside it."""

# The columns of a crossing that follow from those of links: along one route, and along any.
_OF_ONE_ROUTE = ("p_reach_shortest", "p_reach_best", "length_best_m", "next_link_best")
_OF_ANY_ROUTE = ("p_reach_any", "p_reach_any_on_foot")
# The figures of an area that follow from those of its crossings.
_EVACUATION = ("evacuation_difficulty", "residents_cut_off", "residents_cut_off_on_foot")
# By layer, the columns that take in the streets that fire has closed.
_WITH_FIRE = {"streets": ("p_passable", "p_passable_estimate"), "crossings": _OF_ONE_ROUTE + _OF_ANY_ROUTE}


class RoadRules(Rules):
    """What follows from debris is shown for a link where enough buildings stand beside it.

    Attributes
    ----------
    layer
        The layer of links.
    debris_columns
        Its columns that follow from the buildings beside each link.
    debris_total
        The total that is summed from those.
    """

    layer: ClassVar[str]
    debris_columns: ClassVar[tuple[str, ...]]
    debris_total: ClassVar[str]

    @cached_property
    def links(self) -> HiddenLinks:
        """The links that are hidden."""
        result = self.result
        roadside_m = result.settings.get("blockage", {}).get("roadside_m", BlockageSettings().roadside_m)
        links = result.layers[self.layer]
        counted = rows_in_place(links, result.layers)
        return HiddenLinks(links, counted, result.plan_with_margin, roadside_m, result.min_count)

    def hidden_rows(self, layer: str, name: FigureName, hidden: BoolArray | None) -> BoolArray | None:
        """A column of debris is hidden in the links that have few buildings beside them."""
        if layer != self.layer or name.full not in self.debris_columns:
            return hidden
        if name.full != "p_passable":
            return self.links.hidden
        # What was seen of a link takes the estimate's place, and owes nothing to it.
        was_seen = bools(self.result.layers[layer]["reported"].notna())
        return self.links.hidden & ~was_seen

    def hides_total(self, name: FigureName, is_hidden: bool | None) -> bool | None:
        """The total of debris is hidden if it gives the hidden links away. Its change in a what-if is left out."""
        if name.figure != self.debris_total:
            return is_hidden
        return None if name.is_change else self.links.hides_total


class StreetRules(RoadRules):
    """Besides the links, it hides the routes that pass them, and the means of evacuation that rest on those routes.

    A street's chance of closure by fire is that of one building beside it, so it is left out. With ``[evacuation]
    hour``, all that follows from it is hidden too, but for the totals. It is hidden everywhere, since to hide it only
    beside a fire would show where the fire is.
    """

    layer = "streets"
    debris_columns = ("p_blocked", "p_blocked_uncapped", "p_passable", "p_passable_estimate")
    debris_total = "blocked_km"

    @cached_property
    def _routes(self) -> HiddenRoutes:
        return HiddenRoutes(self.result.layers["streets"], self.result.layers["crossings"], self.links)

    @cached_property
    def _means(self) -> HiddenMeans:
        zones = self.result.layers.get("zones", pd.DataFrame())
        if "crossings" not in self.result.layers:
            return HiddenMeans.none_of(len(zones))
        counted = rows_in_place(self.result.layers["crossings"], self.result.layers)
        return self._routes.hidden_means(zones, counted, self.result.plan_with_margin)

    @property
    def _fire_hour(self) -> float | None:
        hour: float | None = self.result.settings.get("evacuation", {}).get("hour")
        return hour

    @cached_property
    def _fire_is_of_few(self) -> bool:
        """Whether fire closes streets, and too few buildings can be shown to have a part in that."""
        if self._fire_hour is None:
            return False
        if self.result.plan is None:
            return True
        have_caught = column_or_nan(self.result.plan.buildings, "burn_time_h") <= self._fire_hour
        return bool(have_caught.sum() < self.result.min_count)

    def hidden_rows(self, layer: str, name: FigureName, hidden: BoolArray | None) -> BoolArray | None:
        """The rows to hide in the links, the crossings and the zones. A what-if's changes are left out."""
        hidden = self._hidden_for_debris(layer, name, hidden)
        follows_fire = name.figure in _EVACUATION or name.full in _WITH_FIRE.get(layer, ())
        if hidden is None or self._fire_hour is None or not follows_fire:
            return hidden
        if name.full == "p_passable":
            return bools(self.result.layers[layer]["reported"].isna())
        return np.ones_like(hidden)

    def _hidden_for_debris(self, layer: str, name: FigureName, hidden: BoolArray | None) -> BoolArray | None:
        if layer == "crossings" and name.full in _OF_ONE_ROUTE:
            return self._routes.hidden
        if layer == "crossings" and name.full in _OF_ANY_ROUTE:
            return self._routes.hidden_by_any_route
        if hidden is not None and name.figure in _EVACUATION:
            if name.is_change:
                return None
            return hidden | self._means.zones if layer == "zones" else hidden
        return super().hidden_rows(layer, name, hidden)

    def hides_total(self, name: FigureName, is_hidden: bool | None) -> bool | None:
        """Whether to hide a total of debris, fire or evacuation. A what-if's changes are left out."""
        if name.figure == "closed_by_fire_km":
            return None if name.is_change else self._fire_is_of_few
        if name.figure in _EVACUATION:
            return None if name.is_change else is_hidden or self._means.total or self._fire_is_of_few
        return super().hides_total(name, is_hidden)


_OF_CROSSINGS = ("crossings", "crossings_at_edge", "crossings_not_assessed", "evacuation_difficulty_before")

STREET_PUBLISHING = Publishing(
    open_columns={
        "streets": OF_ANY_ROAD,
        "crossings": (
            "node_id",
            "zone_id",
            "degree",
            "is_destination",
            "at_edge",
            "access",
            "length_shortest_m",
            "next_link_shortest",
        ),
        "sites": ("name", "for_earthquake", "for_fire", "node_id", "distance_m"),
        # A report's note is free text, and is left out.
        "reports": (
            "report_id",
            "time",
            "state",
            "network",
            "link_id",
            "bridge_id",
            "clear_width_m",
            "batch",
            "distance_m",
        ),
    },
    open_in_areas=_OF_CROSSINGS,
    open_totals=(
        *_OF_CROSSINGS,
        "streets_km",
        "streets_not_assessed_km",
        "too_narrow_km",
        "sites_joined",
        r"reports(_\w+)?",
    ),
    area_figures=(
        AreaFigure("evacuation_difficulty"),
        AreaFigure("residents_cut_off(_on_foot|_before)?", sums=("residents",)),
        AreaFigure("residents_beyond_streets", sums=("residents",)),
    ),
    rules=StreetRules,
)

BRIDGE_PUBLISHING = Publishing(
    open_columns={
        "bridges": (
            "bridge_id",
            "name",
            "year_built",
            "design_year",
            "kind",
            "median_pgv_cms",
            "median_pga_gal",
            "beta",
            "p_major",
            "p_major_estimate",
            "p_minor_or_worse",
            "reported",
            "reported_at",
        ),
        "bridge_links": ("bridge_id", "network", "link_id", "role"),
    },
    open_totals=("bridges", "bridges_not_assessed", "bridges_closed"),
)
