"""Who can get out by any route, in drawn states of the streets."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints
from geoquake.geo._graphs.reliability import Bits, reached
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings, Exits
from geoquake.subjects.streets._network.network import Network

# Residents further than this from every crossing are beyond the street data.
REACH_M = 150.0


def _nearest_crossings(network: Network, fits: BoolArray, x: FloatArray, y: FloatArray) -> IntArray:
    """For each point, the nearest crossing on one of the links that ``fits`` marks; -1 if none is within reach."""
    nodes = np.flatnonzero(network.graph.touching(fits))
    nearest = np.full(len(x), -1)
    if len(nodes):
        is_placed = ~np.isnan(x)
        tree = scipy.spatial.KDTree(np.column_stack([network.x, network.y])[nodes])
        _, position = tree.query(np.column_stack([x, y])[is_placed], distance_upper_bound=REACH_M)
        # Where it finds nothing, scipy gives the position after the last.
        nearest[is_placed] = np.append(nodes, -1)[position]
    return ints(nearest)


@dataclass(frozen=True)
class Traveller:
    """The streets as someone who needs a certain width finds them.

    Attributes
    ----------
    settings
        The study's, with this traveller's ``required_width_m``.
    fits
        Per link: whether it is wide enough before any earthquake.
    home_node
        Per building: its nearest crossing on such a link, or -1.
    counted_before
        In a what-if, per crossing: whether its residents were counted before the streets were changed.
    """

    exits: Exits
    settings: EvacuationSettings
    fits: BoolArray
    home_node: IntArray
    counted_before: BoolArray | None = None

    @classmethod
    def of(
        cls, exits: Exits, width_m: float, x: FloatArray, y: FloatArray, homes_from: "Traveller | None" = None
    ) -> Self:
        """A traveller who needs ``width_m``, and starts from the buildings at ``x`` and ``y`` on the plane.

        ``homes_from`` keeps each building at the crossing that it had before the streets were changed.
        """
        settings = exits.settings.replace(required_width_m=width_m)
        fits = exits.network.width_m >= width_m
        if homes_from is not None:
            return cls(exits, settings, fits, homes_from.home_node, homes_from.counted_before)
        return cls(exits, settings, fits, _nearest_crossings(exits.network, fits, x, y))

    def assessed(self, known_links: BoolArray) -> BoolArray:
        """The crossings that have a result: a route over links that were all assessed, or no route at all."""
        graph = self.exits.network.graph
        is_destination = self.exits.is_destination
        has_known_route = graph.connected_to(is_destination, self.fits & known_links)
        has_no_route = ~graph.connected_to(is_destination, self.fits)
        return bools((has_known_route | has_no_route) & is_destination.any())

    def counted(self, known_links: BoolArray) -> BoolArray:
        """The crossings whose residents count. A what-if keeps them, or people lost to view would be a gain."""
        return self.assessed(known_links) if self.counted_before is None else self.counted_before

    def out(self, is_open: Bits) -> Bits:
        """For each crossing, a bit for each state of the links: whether some route leads to a destination."""
        graph = self.exits.network.graph
        already_out = np.zeros((graph.size, is_open.shape[1]), dtype=np.uint64)
        already_out[self.exits.is_destination] = ~np.uint64(0)
        return reached(graph, is_open, already_out)

    def residents_at(self, residents: FloatArray, counted: BoolArray) -> FloatArray:
        """Per crossing: the ``residents`` of the buildings that start from it, or 0 if it is not ``counted``."""
        # The first bin takes the buildings that have no crossing.
        by_crossing = np.bincount(self.home_node + 1, np.nan_to_num(residents), len(counted) + 1)[1:]
        return floats(by_crossing * counted)
