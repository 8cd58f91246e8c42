"""Whether a fire engine can get to each building."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._blockage.passage import after_bridges, debris_on_streets
from geoquake.subjects.streets._bridge_subject import BridgeStock
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings, p_best_route
from geoquake.subjects.streets._evacuation.reach import REACH_M
from geoquake.subjects.streets._streets import Streets

_ENGINE_WIDTH_M = EvacuationSettings().required_width_m
# A link is stood for by points at most this far apart.
_STEP_M = 30.0


def _nearest_links(streets: Streets, among: BoolArray, xy: FloatArray) -> IntArray:
    """For each point, the nearest of the links that ``among`` marks; -1 if none is within reach."""
    links = np.flatnonzero(among)
    nearest = np.full(len(xy), -1)
    is_placed = ~np.isnan(xy[:, 0])
    if len(links) and is_placed.any():
        vertices, line = shapely.get_coordinates(
            shapely.segmentize(streets.network.lines[links], _STEP_M), return_index=True
        )
        # The middles of the segments belong to one link each, as a vertex at a crossing does not.
        is_segment = line[:-1] == line[1:]
        middles = ((vertices[:-1] + vertices[1:]) / 2)[is_segment]
        _, position = scipy.spatial.KDTree(middles).query(xy[is_placed], distance_upper_bound=REACH_M, workers=-1)
        # Where it finds nothing, scipy gives the position after the last.
        nearest[is_placed] = np.append(links[line[:-1][is_segment]], -1)[position]
    return ints(nearest)


@dataclass(frozen=True)
class EngineAccess:
    """An engine sets out from any wide street or destination, and must get to the street nearest the building.

    Attributes
    ----------
    is_start
        Per crossing.
    link
        Per building: the nearest link that is wide enough for an engine, or -1.
    is_known
        Per building: whether the street data says anything of it.
    """

    streets: Streets
    bridges: BridgeStock | None
    is_start: BoolArray
    link: IntArray
    is_known: BoolArray

    @classmethod
    def of(cls, streets: Streets, bridges: BridgeStock | None, x: FloatArray, y: FloatArray, ledger: Ledger) -> Self:
        """For the buildings at ``x`` and ``y`` on the plane."""
        network = streets.network
        graph = network.graph
        at_grade = ~network.tunnel & ~network.motorway
        is_wide = network.width_m >= streets.exits.settings.wide_street_m
        is_start = graph.touching(is_wide & at_grade) | streets.exits.is_destination
        # Links that nothing joins to a start are a gap in the data, and no sign that an engine cannot come.
        is_joined = graph.connected_to(is_start, np.ones_like(at_grade))[graph.start] & at_grade

        xy = np.column_stack([x, y])
        link = _nearest_links(streets, is_joined & (network.width_m >= _ENGINE_WIDTH_M), xy)
        is_known = link >= 0
        is_known[link < 0] = _nearest_links(streets, is_joined, xy[link < 0]) >= 0

        ledger.assume(messages.ENGINES_COME(width_m=_ENGINE_WIDTH_M, reach_m=REACH_M))
        beyond = (~is_known & ~np.isnan(x)).sum()
        if beyond:
            ledger.assume(messages.BEYOND_THE_ENGINES_STREETS(buildings=Count(beyond, BUILDING)))
        return cls(streets, bridges, is_start, link, is_known)

    def p_reached(self, field: ShakingField, damage: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        """Per building: the chance that the likeliest route to it is open; NaN beyond the street data."""
        streets = self.streets
        network = streets.network
        assert streets.frontage is not None
        settings = streets.exits.settings.replace(required_width_m=_ENGINE_WIDTH_M)
        p_open = 1 - debris_on_streets(streets.frontage, damage, settings, ledger)["p_blocked"]
        if self.bridges is not None:
            p_falls = floats(self.bridges.damage(field, ledger)["p_major"])
            p_open = after_bridges(p_open, self.bridges.p_closed(streets, p_falls))

        # A link that was not assessed is taken as open, as the streets beyond the data are.
        fits = network.width_m >= _ENGINE_WIDTH_M
        at_node = p_best_route(network.graph, self.is_start, fits, np.nan_to_num(p_open, nan=1.0))
        at_link = np.maximum(at_node[network.graph.start], at_node[network.graph.end])
        return floats(np.where(self.is_known, take(at_link, self.link, 0.0), np.nan))
