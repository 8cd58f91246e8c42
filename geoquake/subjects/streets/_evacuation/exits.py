"""From which crossings a wide street or an evacuation site can still be reached."""

from dataclasses import dataclass
from typing import Any, Literal, Self, cast

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats, group_count, group_mean, ints
from geoquake._ledger import Ledger
from geoquake._notes import Note
from geoquake._settings import NonNegative, Positive, Settings
from geoquake.errors import InputError
from geoquake.geo._graphs.graph import Graph, Tree
from geoquake.geo._parallel import run_concurrently
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._evacuation.sites import join_sites
from geoquake.subjects.streets._network.network import Network

NO_CROSSING_ASSESSED = "no crossing assessed"

# A link's risk is -ln(p_passable), so that risks add along a route. The search's costs are whole numbers, so that
# equal routes tie exactly: lengths are in millimetres, and risks in this unit.
_RISK_UNIT = 1e-12
# The risk of a link that is surely closed. A route with this much has no chance.
_CERTAIN_RISK = 50.0
_RISK_TOLERANCE = 1e-6


class EvacuationSettings(Settings):
    """The ``[evacuation]`` section: who has to get out along the streets, and to where.

    Parameters
    ----------
    required_width_m
        The clear width that the traveller needs, in m. The default of 3.5 is for a fire engine; someone on foot needs
        less.
    wide_street_m
        A street of this width or more is never blocked by debris, and can be a destination. In m; 12 by default.
    destinations
        ``"wide_streets"``, ``"sites"`` (those of ``[sites]``) or ``"both"``. By default they are the sites if the study
        has any, and else the wide streets.
    site_reach_m
        A site is joined to the nearest crossing within this distance. In m; 200 by default.
    route
        The route behind a zone's ``evacuation_difficulty``: ``"shortest"`` (the default, as in the paper that the
        measure comes from), or ``"best"``, which is the likeliest to be open.
    engine
        What searches for the routes: ``"scipy"`` (the default), which on a large network gives way to a compiled
        search, or ``"networkx"``. Their answers are equal.
    hour
        The hours after the earthquake at which the traveller sets out. The streets beside buildings that have caught
        fire by then are closed too. It needs fire that spreads; by default fire closes no street.
    """

    required_width_m: Positive = 3.5
    wide_street_m: Positive = 12.0
    destinations: Literal["wide_streets", "sites", "both"] | None = None
    site_reach_m: NonNegative = 200.0
    route: Literal["shortest", "best"] = "shortest"
    engine: Literal["scipy", "networkx"] = "scipy"
    hour: NonNegative | None = None


def _in_words(destinations: str, settings: EvacuationSettings) -> Note:
    wide_street = messages.TO_WIDE_STREET(width_m=settings.wide_street_m)
    site = messages.TO_SITE(reach_m=settings.site_reach_m)
    if destinations == "both":
        return messages.TO_EITHER(wide_street=wide_street, site=site)
    return site if destinations == "sites" else wide_street


def _access(graph: Graph, is_destination: BoolArray, wide_enough: BoolArray) -> ObjectArray:
    """Per crossing: whether it has a way out before any earthquake, or why not. Null if there is no destination."""
    if not is_destination.any():
        return np.full(graph.size, None)
    by_any_link = graph.connected_to(is_destination, np.ones_like(wide_enough))
    by_wide_links = graph.connected_to(is_destination, wide_enough)
    # A way out by wide links is one by any links too, so the sum is 0, 1 or 2.
    return np.array(["disconnected", "too_narrow", "open"], dtype=object)[ints(by_any_link) + by_wide_links]


def _p_open(route_risk: FloatArray) -> FloatArray:
    """The chance that a route is open, from its cost in units of risk."""
    risk = route_risk * _RISK_UNIT
    return floats(np.where(risk > _CERTAIN_RISK - _RISK_TOLERANCE, 0, np.exp(-risk)))


def _risk(p_passable: FloatArray) -> FloatArray:
    """Each link's cost in units of risk."""
    above_zero = np.clip(np.nan_to_num(p_passable), np.exp(-_CERTAIN_RISK), 1)
    return floats(np.round(-np.log(above_zero) / _RISK_UNIT))


def p_best_route(graph: Graph, is_destination: BoolArray, usable: BoolArray, p_passable: FloatArray) -> FloatArray:
    """Per crossing: the chance that its likeliest route over the ``usable`` links is open; 0 if it has none."""
    return _p_open(graph.search(is_destination, usable, _risk(p_passable), np.ones(len(usable)), "scipy").first_cost)


@dataclass(frozen=True)
class Exits:
    """The destinations of an evacuation, and each crossing's access to them before any earthquake.

    Attributes
    ----------
    is_destination
        Per crossing.
    access
        Per crossing: ``open``, ``too_narrow`` or ``disconnected``. It is null if there is no destination.
    sites
        The sites' result columns; None in a study without sites.
    """

    network: Network
    settings: EvacuationSettings
    is_destination: BoolArray
    access: ObjectArray
    sites: dict[str, Any] | None

    @classmethod
    def of(
        cls,
        network: Network,
        sites: Loaded | None,
        settings: EvacuationSettings,
        ledger: Ledger,
        kept: BoolArray | None = None,
    ) -> Self:
        """Find the destinations. ``kept`` marks crossings that are destinations in any case."""
        destinations = settings.destinations or ("wide_streets" if sites is None else "sites")
        if destinations != "wide_streets" and sites is None:
            raise InputError(f'[evacuation] destinations = "{destinations}" needs a [sites] layer.')
        graph = network.graph
        wide_enough = network.width_m >= settings.required_width_m
        at_grade = ~network.tunnel & ~network.motorway

        is_destination = np.zeros(graph.size, dtype=bool)
        if destinations != "sites":
            is_destination |= graph.touching((network.width_m >= settings.wide_street_m) & at_grade)
        site_columns = None
        if sites is not None:
            open_nodes = np.flatnonzero(graph.touching(wide_enough & at_grade))
            site_nodes, site_columns = join_sites(network, sites, open_nodes, settings.site_reach_m)
            if destinations != "wide_streets":
                is_destination[site_nodes] = True
        if kept is not None:
            is_destination |= kept

        goal = _in_words(destinations, settings)
        ledger.assume(messages.EVACUATION_RULES(goal=goal, width_m=settings.required_width_m))
        if not is_destination.any():
            ledger.warn(messages.NO_DESTINATION(goal=goal))
        return cls(network, settings, is_destination, _access(graph, is_destination, wide_enough), site_columns)

    def _search(self, p_passable: FloatArray) -> tuple[Tree, Tree]:
        """Every crossing's shortest route and its best one. A link that was not assessed is on neither."""
        network = self.network
        usable = (network.width_m >= self.settings.required_width_m) & ~np.isnan(p_passable)
        length_mm = np.maximum(np.round(network.length_m * 1000), 1)
        risk = _risk(p_passable)

        def search(cost: FloatArray, tie_breaker: FloatArray) -> Tree:
            return network.graph.search(self.is_destination, usable, cost, tie_breaker, self.settings.engine)

        shortest, best = run_concurrently(lambda: search(length_mm, risk), lambda: search(risk, length_mm))
        return shortest, best

    def reach(self, p_passable: FloatArray, at_edge: BoolArray | None = None) -> dict[str, Any]:
        """The crossings' result columns. Of equally short routes the likeliest is taken, and the other way round.

        Parameters
        ----------
        p_passable
            Per link.
        at_edge
            Per crossing, in place of `Network.at_edge`, which is slow to find.
        """
        network = self.network
        shortest, best = self._search(p_passable)
        usual_status = "ok" if self.is_destination.any() else "no destination"
        status = np.array([usual_status], dtype=object).repeat(network.graph.size)
        status[(self.access == "open") & np.isinf(shortest.first_cost)] = "every route has a street not assessed"

        columns: dict[str, Any] = {
            "node_id": network.node_id,
            "degree": network.graph.degree,
            "is_destination": self.is_destination,
            "at_edge": network.at_edge if at_edge is None else at_edge,
            "access": self.access,
        }
        routes = (
            ("shortest", shortest.next_link, shortest.second_cost, shortest.first_cost),
            ("best", best.next_link, best.first_cost, best.second_cost),
        )
        for name, next_link, risk, length_mm in routes:
            columns[f"p_reach_{name}"] = np.where(status == "ok", _p_open(risk), np.nan)
            columns[f"length_{name}_m"] = np.where(np.isfinite(length_mm), length_mm / 1000, np.nan)
            columns[f"next_link_{name}"] = pd.array(network.link_id, "Int64").take(next_link, allow_fill=True)
        return {**columns, "status": status}


def zone_difficulty(zone: IntArray, zone_count: int, crossings: dict[str, Any], route: str) -> dict[str, Any]:
    """Per zone: the mean chance of not getting out, over its crossings, and the same before any earthquake.

    Parameters
    ----------
    zone
        Per crossing: its zone, or -1.
    crossings
        As `Exits.reach` gives them.
    route
        ``shortest`` or ``best``.
    """
    p_reach = floats(crossings[f"p_reach_{route}"])
    # Both means are over the same crossings, so that they can be compared.
    shut_already = np.where(np.isnan(p_reach), np.nan, crossings["access"] != "open")
    return {
        "crossings": group_count(zone, zone_count),
        "crossings_at_edge": group_count(zone[crossings["at_edge"]], zone_count),
        "crossings_not_assessed": group_count(zone[np.isnan(p_reach)], zone_count),
        "evacuation_difficulty_before": group_mean(zone, shut_already, zone_count),
        "evacuation_difficulty": group_mean(zone, 1 - p_reach, zone_count),
    }


def no_crossing_assessed(difficulty: dict[str, Any]) -> BoolArray:
    """The zones that have crossings, and no result at any of them. ``difficulty`` is as `zone_difficulty` gives it."""
    return bools(np.isnan(difficulty["evacuation_difficulty"]) & (difficulty["crossings"] > 0))


def follow_route(streets: gpd.GeoDataFrame, crossings: pd.DataFrame, node_id: Any, kind: str) -> gpd.GeoDataFrame:
    """The rows of ``streets`` from a crossing to its destination, in order. A destination's own route has none.

    ``streets`` and ``crossings`` are a result's layers, and ``kind`` is ``shortest`` or ``best``.
    """
    if kind not in ("shortest", "best"):
        raise InputError(f'A route is "shortest" or "best", not "{kind}".')
    row_of_node = {node: row for row, node in enumerate(crossings["node_id"])}
    if node_id not in row_of_node:
        raise InputError(f"There is no crossing with node_id {node_id!r}.")
    next_link = crossings[f"next_link_{kind}"]
    start = crossings.iloc[row_of_node[node_id]]
    link_id = next_link.iloc[row_of_node[node_id]]
    if pd.isna(link_id) and not start["is_destination"]:
        causes = {"too_narrow": "every way out is too narrow", "disconnected": "no street joins it to a destination"}
        raise InputError(f"Crossing {node_id!r} has no route: {causes.get(start['access'], start['status'])}.")

    link_ids = pd.Index(streets["link_id"])
    rows: list[int] = []
    # The limit stops a walk in circles, which layers that someone has edited could give.
    while pd.notna(link_id) and len(rows) <= len(streets):
        row = cast(int, link_ids.get_loc(link_id))
        rows.append(row)
        from_node = streets["from_node"].iloc[row]
        node_id = streets["to_node"].iloc[row] if from_node == node_id else from_node
        link_id = next_link.iloc[row_of_node[node_id]]
    return streets.iloc[rows]
