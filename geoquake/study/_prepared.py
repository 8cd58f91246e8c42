"""All of a study that no earthquake changes, worked out once."""

from typing import Any

import numpy as np

from geoquake._arrays import FloatArray, IntArray
from geoquake.assess._blockage import Frontage
from geoquake.assess._damage import Exposure
from geoquake.assess._evacuation import Exits
from geoquake.assess._sinking import Foundations
from geoquake.geo._projection import LONLAT, Plane
from geoquake.geo._sampling import Samples, along
from geoquake.inventory._buildings import Stock, build_stock
from geoquake.inventory._links import build_links
from geoquake.inventory._network import Network
from geoquake.inventory._zones import Zones, build_zones
from geoquake.study._area import Area, Box, zone_samples
from geoquake.study._file import Sections
from geoquake.study._inputs import Inputs, Progress
from geoquake.study._provenance import input_hashes

STREET_SPACING_M = 25.0


class Prepared:
    """Joins, samples and the street graph as index arrays. A part is None if its layer was not given."""

    def __init__(self, sections: Sections, inputs: Inputs, box: Box | None, progress: Progress) -> None:
        self.sections, self.inputs, self.ledger = sections, inputs, inputs.ledger._fork()
        layers = inputs.layers
        self.hashes = input_hashes(sections, self.ledger._files)
        spans: list[Any] = [layer.corners() for layer in layers.values()]
        self.plane = Plane.around(*np.hstack(spans + ([(box[0::2], box[1::2])] if box else [])))
        self.crs = sections.output.crs or next((layer.frame.crs.to_2d() for layer in layers.values()), LONLAT)
        self._points: dict[str, tuple[FloatArray, FloatArray]] = {}
        self._to_cover: list[tuple[FloatArray, FloatArray]] = []

        self.zones: Zones | None = None
        self.stock: Stock | None = None
        self.network: Network | None = None
        self.frontage: Frontage | None = None
        self.foundations: Foundations | None = None
        if "zones" in layers:
            self._prepare_zones()
        if "buildings" in layers:
            progress("Preparing buildings")
            self._prepare_buildings()
        if "streets" in layers:
            self._prepare_streets(progress)
        elif "sites" in layers:
            self.ledger._warn("[sites] was not used: evacuation needs [streets].")
        if inputs.logs is not None:
            self._points["boreholes"] = self.plane.xy(*inputs.logs.positions())
        self.area = Area.of(self.plane, sections.grid.cell_m, self._points, self._to_cover, box)
        progress("Sampling the ground")
        self.spots = inputs.land.at(self.area.places, self.ledger)

    def zone_of(self, x: FloatArray, y: FloatArray) -> IntArray:
        return np.full(len(x), -1) if self.zones is None else self.zones.holding(x, y)

    def _prepare_zones(self) -> None:
        self.zones = build_zones(self.inputs.layers["zones"], self.plane, self.ledger)
        self.zone_points: Samples
        self.zone_points, dense = zone_samples(self.zones.shapes, self.sections.grid.cell_m)
        _, x, y = self.zone_points
        self._points["zones"] = x, y
        self._to_cover.append((x[dense], y[dense]))

    def _prepare_buildings(self) -> None:
        self.stock = stock = build_stock(
            self.inputs.layers["buildings"], self.plane, self.sections.defaults, self.ledger
        )
        self.building_zone = self.zone_of(stock.x, stock.y)
        self.exposure = Exposure.of(stock, self.sections.damage, self.ledger)
        if (liquefaction := self.sections.liquefaction) is not None:
            self.foundations = Foundations.of(stock, liquefaction.piles_from_storeys, self.ledger)
        self._points["buildings"] = stock.x, stock.y
        self._to_cover.append((stock.x, stock.y))

    def _prepare_streets(self, progress: Progress) -> None:
        sections, layer, ledger = self.sections, self.inputs.layers["streets"], self.ledger
        assert sections.streets is not None
        progress("Building the street graph")
        links = build_links(layer, sections.streets, self.plane, sections.defaults, self.crs, ledger)
        self.network = network = Network.of(links, self.plane, layer.raw.extent)
        self.exits = Exits.of(network, self.inputs.layers.get("sites"), sections.evacuation, ledger)
        self.node_zone = self.zone_of(network.x, network.y)
        if self.stock is not None:
            progress("Finding the buildings beside each street")
            self.frontage = Frontage.of(network, self.stock, self.zones, self.building_zone, sections.blockage, ledger)
        if sections.liquefaction is not None:
            self.street_points = along(network.lines, STREET_SPACING_M)
            self._points["streets"] = self.street_points[1:]
        self._to_cover += [along(network.lines, sections.grid.cell_m / 2)[1:], (network.x, network.y)]
