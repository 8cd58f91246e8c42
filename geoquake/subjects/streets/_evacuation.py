"""From which crossings a wide street or an evacuation site can still be reached."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    ObjectArray,
    bools,
    floats,
    group_count,
    group_first,
    group_mean,
    take,
)
from geoquake._ledger import Ledger
from geoquake._settings import NonNegative, Positive, Settings
from geoquake.errors import InputError
from geoquake.geo._graphs.graph import Tree
from geoquake.geo._parallel import run_concurrently
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._network import Network

# Costs are whole numbers, so that equal routes tie exactly: millimetres, and -ln(p) in these units.
_RISK_UNIT = 1e-12
_CERTAIN_RISK = 50.0
# A park's outline stops at the kerb, and the crossings around it are in the middle of the street.
SITE_FRINGE_M = 15.0
NO_CROSSING_ASSESSED = "no crossing assessed"


class EvacuationSettings(Settings):
    """The ``[evacuation]`` section.

    Attributes
    ----------
    required_width_m
        Clear width that the traveller needs: 3.5 m for a fire engine, less on foot.
    wide_street_m
        A street this wide is never blocked.
    destinations
        wide_streets, sites or both. By default the sites if there are any, and else the wide streets.
    site_reach_m
        A site is joined to the nearest crossing within this distance.
    route
        The route behind a zone's ``evacuation_difficulty``: shortest, as in the paper, or best.
    engine
        scipy, which on a large network gives way to a compiled search, or networkx. Their answers are equal.
    """

    required_width_m: Positive = 3.5
    wide_street_m: Positive = 12.0
    destinations: Literal["wide_streets", "sites", "both"] | None = None
    site_reach_m: NonNegative = 200.0
    route: Literal["shortest", "best"] = "shortest"
    engine: Literal["scipy", "networkx"] = "scipy"


def _target(settings: EvacuationSettings, has_sites: bool) -> str:
    return settings.destinations or ("sites" if has_sites else "wide_streets")


def _goal(settings: EvacuationSettings, has_sites: bool) -> str:
    streets = f"a street of {settings.wide_street_m:g} m or more (not a motorway or tunnel)"
    joined = f"an evacuation site within {settings.site_reach_m:g} m of a crossing"
    return {"wide_streets": streets, "sites": joined, "both": f"{streets} or {joined}"}[_target(settings, has_sites)]


def _join_sites(
    network: Network, sites: Loaded, open_nodes: IntArray, reach_m: float
) -> tuple[IntArray, dict[str, Any]]:
    """The nodes that count as reaching a site, and the sites' result columns."""
    flags = sites.values[["for_earthquake", "for_fire"]]
    unfit = (sites.status == "ok") & flags.notna().any(axis=None) & ~(flags > 0).any(axis="columns").to_numpy()
    shapes = np.where(unfit, np.array(None), sites.on(network.plane))
    status = np.where(unfit, "not designated for earthquakes or fires", sites.status)
    tree = shapely.STRtree(shapely.points(network.x[open_nodes], network.y[open_nodes]))
    site, node = tree.query(shapes, predicate="dwithin", distance=reach_m)
    distance = np.round(shapely.distance(shapes[site], tree.geometries[node]), 3)
    first = group_first(site, len(shapes), distance, node)
    nearest = take(open_nodes[node], first, -1)
    around = open_nodes[node[(shapely.get_dimensions(shapes)[site] == 2) & (distance <= SITE_FRINGE_M)]]
    columns = {
        **sites.values,
        "node_id": pd.Series(network.node_id).convert_dtypes().reindex(nearest),
        "distance_m": take(distance, first),
        "status": np.where((nearest < 0) & (status == "ok"), "too far from the streets", status),
    }
    return np.union1d(nearest[nearest >= 0], around), columns


@dataclass(frozen=True)
class Exits:
    """The destinations, and each crossing's access to them before any earthquake."""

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
        """``kept`` are crossings that are destinations in any case."""
        graph, wide_enough = network.graph, network.width_m >= settings.required_width_m
        at_grade = ~network.tunnel & ~network.motorway
        target = _target(settings, sites is not None)
        if target != "wide_streets" and sites is None:
            raise InputError(f'[evacuation] destinations = "{target}" needs a [sites] layer.')
        is_destination = graph.touching((network.width_m >= settings.wide_street_m) & at_grade & (target != "sites"))
        site_columns = None
        if sites is not None:
            open_nodes = np.flatnonzero(graph.touching(wide_enough & at_grade))
            nodes, site_columns = _join_sites(network, sites, open_nodes, settings.site_reach_m)
            is_destination[nodes] |= target != "wide_streets"
        if kept is not None:
            is_destination |= kept
        ledger.assume(
            f"Evacuation is to {_goal(settings, sites is not None)}, needs {settings.required_width_m:g} m clear, and "
            "ignores one-way rules."
        )
        if not is_destination.any():
            ledger.warn(messages.NO_DESTINATION(goal=_goal(settings, sites is not None)))
        reached = sum(graph.connected_to(is_destination, usable) for usable in (wide_enough, np.ones_like(wide_enough)))
        access = np.array(["disconnected", "too_narrow", "open"], dtype=object)[reached]
        access[:] = access if is_destination.any() else None
        return cls(network, settings, is_destination, access, site_columns)

    def reach(self, p_passable: FloatArray, at_edge: BoolArray | None = None) -> dict[str, Any]:
        """Result columns, per node.

        Of equally short routes the likeliest is taken, and of equally likely ones the shortest.
        """
        network, graph = self.network, self.network.graph
        wide_enough = network.width_m >= self.settings.required_width_m
        usable = wide_enough & ~np.isnan(p_passable)
        length = np.maximum(np.round(network.length_m * 1000), 1)
        risk = np.round(-np.log(np.clip(np.nan_to_num(p_passable), np.exp(-_CERTAIN_RISK), 1)) / _RISK_UNIT)

        def search(first: FloatArray, second: FloatArray) -> Tree:
            return graph.search(self.is_destination, usable, first, second, self.settings.engine)

        shortest, best = run_concurrently(lambda: search(length, risk), lambda: search(risk, length))

        status = np.array(["ok" if self.is_destination.any() else "no destination"], dtype=object).repeat(graph.size)
        status[(self.access == "open") & np.isinf(shortest.first_cost)] = "every route has a street not assessed"
        columns: dict[str, Any] = {
            "node_id": network.node_id,
            "degree": graph.degree,
            "is_destination": self.is_destination,
            "at_edge": network.at_edge if at_edge is None else at_edge,
            "access": self.access,
        }
        for name, tree, total_risk, total_length in (
            ("shortest", shortest, shortest.second_cost, shortest.first_cost),
            ("best", best, best.first_cost, best.second_cost),
        ):
            p = np.where(total_risk * _RISK_UNIT > _CERTAIN_RISK - 1e-6, 0, np.exp(-total_risk * _RISK_UNIT))
            columns[f"p_reach_{name}"] = np.where(status == "ok", p, np.nan)
            columns[f"length_{name}_m"] = np.where(np.isfinite(total_length), total_length / 1000, np.nan)
            columns[f"next_link_{name}"] = pd.array(network.link_id, "Int64").take(tree.next_link, allow_fill=True)
        return {**columns, "status": status}


def zone_difficulty(zone: IntArray, zones: int, crossings: dict[str, Any], route: str) -> dict[str, Any]:
    """Per zone: the mean chance of not getting out, over its crossings, and the part that is not debris."""
    p_reach = floats(crossings[f"p_reach_{route}"])
    shut_already = np.where(np.isnan(p_reach), np.nan, crossings["access"] != "open")
    return {
        "crossings": group_count(zone, zones),
        "crossings_at_edge": group_count(zone[crossings["at_edge"]], zones),
        "crossings_not_assessed": group_count(zone[np.isnan(p_reach)], zones),
        "evacuation_difficulty_before": group_mean(zone, shut_already, zones),
        "evacuation_difficulty": group_mean(zone, 1 - p_reach, zones),
    }


def no_crossing_assessed(difficulty: dict[str, Any]) -> BoolArray:
    """The zones that have crossings, and no result at any of them. ``difficulty`` is as `zone_difficulty` gives it."""
    return bools(np.isnan(difficulty["evacuation_difficulty"]) & (difficulty["crossings"] > 0))


def follow_route(streets: pd.DataFrame, crossings: pd.DataFrame, node_id: Any, kind: str) -> pd.DataFrame:
    """The links from a crossing to its destination, in order. A destination's own route has none."""
    if kind not in ("shortest", "best"):
        raise InputError(f'A route is "shortest" or "best", not "{kind}".')
    nodes = dict(zip(crossings["node_id"], range(len(crossings)), strict=True))
    if node_id not in nodes:
        raise InputError(f"There is no crossing with node_id {node_id!r}.")
    start = crossings.iloc[nodes[node_id]]
    if pd.isna(start[f"next_link_{kind}"]) and not start["is_destination"]:
        causes = {"too_narrow": "every way out is too narrow", "disconnected": "no street joins it to a destination"}
        raise InputError(f"Crossing {node_id!r} has no route: {causes.get(start['access'], start['status'])}.")
    position, rows = pd.Index(streets["link_id"]), list[int]()
    while len(rows) <= len(streets) and pd.notna(link := crossings[f"next_link_{kind}"].iloc[nodes[node_id]]):
        rows.append(position.get_loc(link))
        here, there = (streets[end].iloc[rows[-1]] for end in ("from_node", "to_node"))
        node_id = there if here == node_id else here
    return streets.iloc[rows]
