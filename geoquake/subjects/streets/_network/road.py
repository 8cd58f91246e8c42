"""What streets and highways have in common: a network of links, and the ground along it."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from geoquake._arrays import BoolArray
from geoquake._ledger import Ledger
from geoquake.geo._overlay.sampling import Samples, along
from geoquake.hazard._liquefaction import liquefaction_along
from geoquake.io._layers.layer import Loaded
from geoquake.subjects._core.city import District, Placement
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import Run
from geoquake.subjects.buildings._subject import single_buildings
from geoquake.subjects.streets._network.links import StreetLayer, build_links
from geoquake.subjects.streets._network.network import Network

_GROUND_SPACING_M = 25.0


@dataclass(frozen=True)
class Road:
    """The base of the states of streets and highways.

    Attributes
    ----------
    name
        Of its section and of its layer.
    points
        Where liquefaction is sampled along the links; None in a study without liquefaction.
    """

    name: str
    network: Network
    points: Samples | None

    def placement(self, district: District) -> Placement:
        """The points for liquefaction, and enough others that cells cover every link."""
        network = self.network
        close = along(network.lines, district.sections.grid.cell_m / 2)
        points = {} if self.points is None else {self.name: (self.points.x, self.points.y)}
        return Placement(points, [(close.x, close.y), (network.x, network.y)])

    def counted_links(self, district: District) -> BoolArray:
        """Per link: whether it is in the place, and so counts towards the totals."""
        return district.counts_lines(self.network.lines)

    def counted_rows(self, district: District) -> BoolArray:
        """The same per row of the network's table. A row that gave no link is in no zone."""
        counted = district.margin.counts(np.full(len(self.network.links), -1))
        counted[self.network.rows] = self.counted_links(district)
        return counted

    def ground_columns(self, run: Run) -> Columns:
        """The liquefaction along each row of the network's table, if the study has any."""
        if self.points is None:
            return {}
        by_link = liquefaction_along(run.shaking_of(self.name), self.points.owner, len(self.network.rows))
        return {name: self.network.spread(values) for name, values in by_link.items()}


def links_of(layer: Loaded, settings: StreetLayer, district: District, ledger: Ledger) -> gpd.GeoDataFrame:
    """A study's lines as links. The gaps between its buildings help with the widths."""
    stock = single_buildings(district)
    footprints = None if stock is None else stock.outlines
    return build_links(layer, settings, district.plane, district.sections.defaults, district.crs, ledger, footprints)


def network_of(name: str, links: gpd.GeoDataFrame, district: District) -> tuple[Network, Samples | None]:
    """The ``network`` and ``points`` of a `Road`."""
    network = Network.of(links, district.plane, district.inputs.layers[name].raw.extent)
    return network, None if district.sections.liquefaction is None else along(network.lines, _GROUND_SPACING_M)
