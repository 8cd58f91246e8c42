"""How much of each highway debris takes, and how much of that can be won back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_count, ratio
from geoquake._ledger import Ledger
from geoquake.geo._footprints.roadside import roadside
from geoquake.geo._parallel import in_parts
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.highways import _messages as messages
from geoquake.subjects.highways._cross_sections import HighwayLayer
from geoquake.subjects.streets._blockage.facades import Facades, heights_m
from geoquake.subjects.streets._blockage.frontage import BlockageSettings, note_fallen_share, within_building_data
from geoquake.subjects.streets._blockage.passage import Debris
from geoquake.subjects.streets._network.network import Network

# The share of the roadway that debris covers is measured in this many slices of its width.
_SLICES = 24
# A lane is open while no more than this share of its width is covered.
_LANE_SLACK = 0.1


def whole_lanes(lanes: FloatArray, clear_m: FloatArray, roadway_m: FloatArray) -> FloatArray:
    """How many of the ``lanes`` of a roadway fit into the width that is clear."""
    return floats(np.floor(lanes * clear_m / roadway_m + _LANE_SLACK))


@dataclass(frozen=True)
class Corridors:
    """The buildings beside each highway link. Nothing falls onto a viaduct or into a tunnel.

    Attributes
    ----------
    fallen_share
        As under ``[blockage]``.
    tall_link, tall_building
        Per pair of a link and a tall building beside it: which they are.
    known
        Per link: whether the building data covers it.
    """

    settings: HighwayLayer
    fallen_share: float
    network: Network
    facades: Facades
    tall_link: IntArray
    tall_building: IntArray
    known: BoolArray

    @classmethod
    def of(
        cls,
        network: Network,
        stock: Stock,
        zones: Zones | None,
        settings: HighwayLayer,
        blockage: BlockageSettings,
        ledger: Ledger,
    ) -> Self:
        """Find the buildings beside each link. The network's links have their cross-sections."""
        note_fallen_share(blockage, ledger)
        footprints = stock.footprints(ledger)
        off_grade = network.tunnel | (network.column("bridge") > 0)
        lines = np.where(off_grade, np.array(None), network.lines)
        beside = roadside(lines, network.width_m, blockage.roadside_m, footprints)
        is_tall = stock.storeys[beside.footprint] >= settings.tall_from_storeys
        facades = Facades.of(lines, network.width_m, footprints, heights_m(stock))
        is_faced = group_count(facades.link, len(lines)) > 0
        ledger.assume(messages.DEBRIS_AND_CLEARING(pile_height_m=settings.pile_height_m))
        return cls(
            settings=settings,
            fallen_share=blockage.fallen_share,
            network=network,
            facades=facades,
            tall_link=beside.link[is_tall],
            tall_building=beside.footprint[is_tall],
            known=within_building_data(network, off_grade | is_faced, stock, zones, blockage),
        )

    def _p_roadway_under(self, p_fall: FloatArray, clear_m: FloatArray, ledger: Ledger) -> FloatArray:
        """Per link: the chance that less than ``clear_m`` of its roadway is left somewhere."""
        width_m = self.network.width_m
        roadway_m = self.network.column("roadway_width_m")
        verge_m = np.minimum((width_m - roadway_m) / 2, self.network.column("sidewalk_width_m"))
        # What else lies between the sidewalks is the median. It is no road, so it has to be clear on top of the rest.
        median_m = width_m - 2 * verge_m - roadway_m
        return self.facades.p_narrowed(p_fall, width_m, clear_m + median_m, verge_m, ledger)

    def _covered_share(self, p_fall: FloatArray, ledger: Ledger) -> FloatArray:
        """Per link: the expected share of the roadway that is covered, which is the mean chance over its slices."""
        roadway_m = self.network.column("roadway_width_m")
        slice_middles = (np.arange(_SLICES) + 0.5) / _SLICES

        def p_covered(one_slice: slice) -> FloatArray:
            return self._p_roadway_under(p_fall, roadway_m * slice_middles[one_slice], ledger)

        return floats(np.mean(in_parts(p_covered, _SLICES, 1), axis=0))

    def _lanes_lost(self, p_fall: FloatArray, ledger: Ledger) -> FloatArray:
        """Per link: the expected number, which is the sum of the chances that there is no room for each lane."""
        roadway_m = self.network.column("roadway_width_m")
        lanes = self.network.column("lanes")
        lost = np.zeros(len(lanes))
        for lane in range(1, int(lanes.max()) + 1):
            needed_m = roadway_m * (lane - _LANE_SLACK) / np.maximum(lanes, lane)
            has_lane = lane <= lanes
            lost += has_lane * self._p_roadway_under(p_fall, needed_m, ledger)
        return lost

    def _width_after_clearing_m(self, volume_m3: FloatArray, covered_share: FloatArray) -> FloatArray:
        """Per link: the roadway that is clear once the debris is heaped along it, on the sidewalks first."""
        network = self.network
        roadway_m = network.column("roadway_width_m")
        heap_width_m = ratio(volume_m3, network.length_m * self.settings.pile_height_m, 0)
        heap_on_roadway_m = np.maximum(heap_width_m - 2 * network.column("sidewalk_width_m"), 0)
        # Clearing never leaves less than there was.
        return np.maximum(roadway_m - heap_on_roadway_m, roadway_m * (1 - covered_share))

    def _p_blocked(self, p_fall: FloatArray, required_width_m: float, ledger: Ledger) -> FloatArray:
        """Per link: the chance that a vehicle cannot pass at all. It may use the sidewalks, but not the median."""
        clear_m = required_width_m + self.network.column("median_width_m")
        return self.facades.p_narrowed(p_fall, self.network.width_m, clear_m, None, ledger)

    def _assessed(self, p_fall: FloatArray) -> BoolArray:
        """The links that the building data covers, and that face no building without a result."""
        is_unknown = np.isnan(p_fall[self.facades.building])
        unknown_faces = group_count(self.facades.link[is_unknown], len(self.known))
        return bools(self.known & (unknown_faces == 0))

    def debris(self, p_collapse: FloatArray, required_width_m: float, ledger: Ledger) -> Debris:
        """The debris on each link. Its widths and lanes are expected values at the link's worst place.

        Parameters
        ----------
        p_collapse
            Per building: the chance that shaking collapses it.
        required_width_m
            The width that a vehicle needs, for ``p_blocked``.
        """
        network = self.network
        p_fall = p_collapse * self.fallen_share
        lanes = network.column("lanes")
        covered_share = self._covered_share(p_fall, ledger)
        lanes_left = lanes - self._lanes_lost(p_fall, ledger)
        volume_m3 = self.facades.debris_m3(p_fall, network.width_m, ledger)
        cleared_m = self._width_after_clearing_m(volume_m3, covered_share)
        cleared_lanes = whole_lanes(lanes, cleared_m, network.column("roadway_width_m"))
        columns = {
            "collapsed_tall_buildings": np.bincount(self.tall_link, p_collapse[self.tall_building], len(lanes)),
            "debris_m3": volume_m3,
            "blocked_width_pct": 100 * covered_share,
            "lanes_left": lanes_left,
            "width_after_clearing_m": cleared_m,
            "lanes_after_clearing": np.maximum(cleared_lanes, lanes_left),
            "p_blocked": self._p_blocked(p_fall, required_width_m, ledger),
        }
        is_assessed = self._assessed(p_fall)
        known_columns = {name: np.where(is_assessed, values, np.nan) for name, values in columns.items()}
        return Debris.from_buildings(known_columns, self.known)
