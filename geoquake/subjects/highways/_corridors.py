"""How much of each highway debris takes, and how much of that can be won back."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_count, ratio
from geoquake._ledger import Ledger
from geoquake.geo._footprints.roadside import roadside
from geoquake.geo._parallel import in_parts
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.highways._cross_sections import HighwayLayer
from geoquake.subjects.streets._blockage import BlockageSettings, within_building_data
from geoquake.subjects.streets._facades import Facades, heights_m
from geoquake.subjects.streets._network import Network

_LEVELS = 24


@dataclass(frozen=True)
class Corridors:
    """The buildings beside each highway link. Nothing falls onto a viaduct or into a tunnel."""

    settings: HighwayLayer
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
        footprints, apart = stock.footprints(ledger), network.tunnel | (network.column("bridge") > 0)
        lines = np.where(apart, np.array(None), network.lines)
        side = roadside(lines, network.width_m, blockage.roadside_m, footprints)
        tall = stock.storeys[side.footprint] >= settings.tall_from_storeys
        facades = Facades.of(lines, network.width_m, footprints, heights_m(stock))
        faced = apart | (group_count(facades.link, len(lines)) > 0)
        ledger.assume(
            f"Debris on highways reaches as far as Moya's does from houses, whatever the height. It is cleared to "
            f"heaps "
            f"{settings.pile_height_m:g} m high along the link, on the sidewalks first."
        )
        return cls(
            settings,
            network,
            facades,
            side.link[tall],
            side.footprint[tall],
            within_building_data(network, faced, stock, zones, blockage),
        )

    def _p_narrowed(self, p_fall: FloatArray, roadway_left_m: FloatArray, ledger: Ledger) -> FloatArray:
        network = self.network
        # The median is no road, and debris that crosses it has gone far enough to take both sides.
        verge = (network.width_m - network.column("roadway_width_m")) / 2
        verge = np.minimum(verge, network.column("sidewalk_width_m"))
        beside = network.width_m - 2 * verge - network.column("roadway_width_m")
        return self.facades.p_narrowed(p_fall, network.width_m, roadway_left_m + beside, verge, ledger)

    def p_blocked(self, p_fall: FloatArray, required_width_m: float, ledger: Ledger) -> FloatArray:
        """Sidewalks count as a way past."""
        network = self.network
        clear = required_width_m + network.column("median_width_m")
        return floats(
            np.where(
                self._assessed(p_fall), self.facades.p_narrowed(p_fall, network.width_m, clear, None, ledger), np.nan
            )
        )

    def _assessed(self, p_fall: FloatArray) -> BoolArray:
        link, links = self.facades.link, len(self.known)
        assessed: BoolArray = self.known & (group_count(link[np.isnan(p_fall[self.facades.building])], links) == 0)
        return assessed

    def columns(
        self, p_collapse: FloatArray, fallen_share: float, required_width_m: float, ledger: Ledger
    ) -> dict[str, Any]:
        """Per link. Widths and lanes are expected values at the link's worst place."""
        network, p_fall = self.network, p_collapse * fallen_share
        roadway, lanes = network.column("roadway_width_m"), network.column("lanes")
        steps = (np.arange(_LEVELS) + 0.5) / _LEVELS
        blocked = np.mean(
            in_parts(lambda at: self._p_narrowed(p_fall, roadway * steps[at], ledger), _LEVELS, 1), axis=0
        )
        # A lane is open while most of its width is.
        lost = sum(
            (lane <= lanes) * self._p_narrowed(p_fall, roadway * (lane - 0.1) / np.maximum(lanes, lane), ledger)
            for lane in range(1, int(lanes.max()) + 1)
        )
        volume = self.facades.debris_m3(p_fall, network.width_m, ledger)
        heap = ratio(volume, network.length_m * self.settings.pile_height_m, 0)
        cleared = np.maximum(
            roadway - np.maximum(heap - 2 * network.column("sidewalk_width_m"), 0), roadway * (1 - blocked)
        )
        columns = {
            "collapsed_tall_buildings": np.bincount(self.tall_link, p_collapse[self.tall_building], len(lanes)),
            "debris_m3": volume,
            "blocked_width_pct": 100 * blocked,
            "lanes_left": lanes - lost,
            "width_after_clearing_m": cleared,
            "lanes_after_clearing": np.maximum(np.floor(lanes * cleared / roadway + 0.1), lanes - lost),
            "p_blocked": self.p_blocked(p_fall, required_width_m, ledger),
        }
        assessed = self._assessed(p_fall)
        return {name: np.where(assessed, values, np.nan) for name, values in columns.items()}
