"""Who can get out by any route, in drawn states of the streets."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints
from geoquake.geo._graphs.reliability import Bits, reached
from geoquake.subjects.streets._evacuation import EvacuationSettings, Exits

# Residents further than this from every crossing are beyond the street data.
REACH_M = 150.0


@dataclass(frozen=True)
class Traveller:
    """The streets as someone who needs a certain width finds them."""

    exits: Exits
    settings: EvacuationSettings
    fits: BoolArray
    home_node: IntArray
    """Each building's nearest crossing on a street that is wide enough; or -1."""
    counted_before: BoolArray | None = None
    """The crossings whose residents were counted before the streets were changed."""

    @classmethod
    def of(
        cls, exits: Exits, width_m: float, x: FloatArray, y: FloatArray, homes_from: "Traveller | None" = None
    ) -> Self:
        """``homes_from`` keeps each building at the crossing that it had before the streets were changed."""
        network, settings = exits.network, exits.settings.replace(required_width_m=width_m)
        fits, placed = network.width_m >= width_m, ~np.isnan(x)
        if homes_from is not None:
            return cls(exits, settings, fits, homes_from.home_node, homes_from.counted_before)
        nodes, home = np.flatnonzero(network.graph.touching(fits)), np.full(len(x), -1)
        if len(nodes):
            tree = scipy.spatial.KDTree(np.column_stack([network.x, network.y])[nodes])
            home[placed] = np.append(nodes, -1)[
                tree.query(np.column_stack([x, y])[placed], distance_upper_bound=REACH_M)[1]
            ]
        return cls(exits, settings, fits, ints(home))

    def assessed(self, known_links: BoolArray) -> BoolArray:
        """The crossings that have no way out only for a known reason."""
        graph, ends = self.exits.network.graph, self.exits.is_destination
        known = graph.connected_to(ends, self.fits & known_links)
        return np.asarray((known | ~graph.connected_to(ends, self.fits)) & ends.any(), dtype=bool)

    def counted(self, known_links: BoolArray) -> BoolArray:
        """The crossings whose residents count. A what-if keeps them, or people lost to view would be a gain."""
        return self.assessed(known_links) if self.counted_before is None else self.counted_before

    def out(self, is_open: Bits) -> Bits:
        """For each crossing, the states in which some route leads to a destination."""
        start = np.zeros((self.exits.network.graph.size, is_open.shape[1]), dtype=np.uint64)
        start[self.exits.is_destination] = ~np.uint64(0)
        return reached(self.exits.network.graph, is_open, start)

    def residents_at(self, residents: FloatArray, assessed: BoolArray) -> FloatArray:
        """Per crossing."""
        return floats(np.bincount(self.home_node + 1, np.nan_to_num(residents), len(assessed) + 1)[1:] * assessed)
