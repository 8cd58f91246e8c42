"""The streets of a study, ready for any earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from geoquake._arrays import BoolArray, IntArray
from geoquake._ledger import Ledger
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.streets._blockage.frontage import Frontage
from geoquake.subjects.streets._evacuation.exits import Exits
from geoquake.subjects.streets._evacuation.reach import Traveller
from geoquake.subjects.streets._network.road import Road


@dataclass(frozen=True)
class Streets(Road):
    """The state of the streets.

    Attributes
    ----------
    exits
        The destinations of an evacuation.
    node_zone
        The zone of each crossing, or -1.
    frontage
        What stands beside each street; None in a study without single buildings.
    travellers
        In a what-if: those of the ensemble without the changes, so that residents keep their crossings.
    """

    exits: Exits
    node_zone: IntArray
    frontage: Frontage | None
    travellers: Mapping[str, Traveller] = field(default_factory=dict)

    def widened(self, links: BoolArray, width_m: float, sites: Loaded | None) -> Self:
        """With some links widened. The buildings beside them stand back with the edge of the street."""
        before = self.network
        new_width_m = np.where(links, np.maximum(before.width_m, width_m), before.width_m)
        network = replace(before, links=before.links.assign(width_m=before.spread(new_width_m)))
        # No crossing moves, so the edge of the data, which is slow to find, is handed on.
        vars(network)["at_edge"] = before.at_edge
        # A site may now be joined to a nearer crossing, and can still be reached from the one that it had.
        exits = Exits.of(network, sites, self.exits.settings, Ledger(), kept=self.exits.is_destination)

        frontage = self.frontage
        if frontage is not None:
            facades = frontage.facades
            if facades is not None:
                setback_m = (new_width_m - before.width_m)[facades.link] / 2
                facades = replace(facades, distance_m=facades.distance_m + setback_m)
            frontage = replace(frontage, network=network, facades=facades)
        return replace(self, network=network, exits=exits, frontage=frontage)
