"""All of a study that no earthquake changes, worked out once."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints
from geoquake._ledger import Ledger
from geoquake.assess._chain import Chain
from geoquake.geo._coordinates.grid import Grid, in_japan
from geoquake.geo._coordinates.projection import LONLAT, Plane, centres
from geoquake.geo._footprints.neighbours import group_outlines
from geoquake.geo._overlay.sampling import Samples, along
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.source import Raw
from geoquake.study._file import Sections
from geoquake.study._inputs import Inputs, Progress
from geoquake.subjects._core.area import Area, Box, zone_samples
from geoquake.subjects._core.zones import Zones, build_zones
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._census_counts import census_counts
from geoquake.subjects.buildings._counts import spread_counts
from geoquake.subjects.buildings._damage import Exposure, chosen_curves
from geoquake.subjects.buildings._other_method import OtherMethod
from geoquake.subjects.buildings._sinking import Foundations
from geoquake.subjects.buildings._stock import Stock, Surroundings, build_stock
from geoquake.subjects.fire._fuel import Fuel
from geoquake.subjects.highways._corridors import Corridors
from geoquake.subjects.highways._cross_sections import HighwayLayer, with_cross_sections, with_whole_widths
from geoquake.subjects.money._contents import Households, building_values
from geoquake.subjects.people._casualties import Occupancy
from geoquake.subjects.streets._blockage import Frontage, note_fallen_share
from geoquake.subjects.streets._bridges import BridgeLayer, Bridges
from geoquake.subjects.streets._evacuation import Exits
from geoquake.subjects.streets._links import StreetLayer, build_links, warn_of_footways
from geoquake.subjects.streets._network import Network
from geoquake.subjects.streets._reach import Traveller
from geoquake.subjects.water._mains import Mains
from geoquake.subjects.water._pipes import Pipes
from geoquake.subjects.water._ranking import Ranking
from geoquake.subjects.water._repairs import Water
from geoquake.subjects.water._system import water_system

STREET_SPACING_M = 25.0


def chain_of(stock: Attributes, fuel: Fuel | None, sections: Sections, tables: dict[str, Any], ledger: Ledger) -> Chain:
    soil = sections.liquefaction
    curves = chosen_curves(sections.damage, sections._official, ledger)
    return Chain(
        Exposure.of(stock, curves, ledger),
        None if soil is None else Foundations.of(stock, soil.piles_from_storeys, ledger),
        fuel,
        Occupancy.of(stock, sections._casualties, sections.conditions, ledger),
        building_values(stock, sections.repair, ledger),
        Households.of(stock, tables.get("income"), sections.contents, ledger),
        OtherMethod.of(stock, curves, ledger),
    )


def surroundings(sections: Sections, inputs: Inputs, zones: Zones | None) -> Surroundings:
    return Surroundings(
        zones,
        inputs.tables.get("housing"),
        inputs.layers.get("points_of_interest"),
        inputs.layers.get("commercial_areas"),
        sections.conditions.year,
    )


class Elsewhere(NamedTuple):
    """What is already settled for a study whose buildings are on Dask, with the centres of their cells."""

    plane: Plane
    crs: Any
    zones: Zones | None
    cells: tuple[FloatArray, FloatArray]


class Prepared:
    """Joins, samples and the street graph as index arrays. A part is None if its layer was not given."""

    def __init__(
        self,
        sections: Sections,
        inputs: Inputs,
        box: Box | None,
        progress: Progress,
        elsewhere: Elsewhere | None = None,
    ) -> None:
        self.sections, self.inputs, self.ledger = sections, inputs, inputs.ledger.fork()
        layers = inputs.layers
        spans: list[Any] = [layer.corners() for layer in layers.values()]
        self.plane = (
            elsewhere.plane
            if elsewhere
            else Plane.around(*np.hstack(spans + ([(box[0::2], box[1::2])] if box else [])))
        )
        drawn_in = elsewhere.crs if elsewhere else next((layer.frame.crs.to_2d() for layer in layers.values()), LONLAT)
        self.crs = sections.output.crs or drawn_in
        self._points: dict[str, tuple[FloatArray, FloatArray]] = {}
        self._to_cover: list[tuple[FloatArray, FloatArray]] = [elsewhere.cells] if elsewhere else []

        self.zones = elsewhere.zones if elsewhere else None
        self.stock: Attributes | None = None
        self.networks: dict[str, Network] = {}
        self.link_points: dict[str, Samples] = {}
        self.travellers: dict[str, Traveller] = {}
        self.mains: Mains | None = None
        self.corridors: Corridors | None = None
        self.frontage: Frontage | None = None
        self.cluster_id: pd.Series | None = None
        if "zones" in layers:
            self._prepare_zones()
        if "buildings" in layers or sections.building_counts is not None:
            progress("Preparing buildings")
            self._prepare_buildings()
            progress("Finding fire clusters")
            assert self.stock is not None
            self.set_chain(Fuel.of(self.stock, sections.fire, sections.conditions, self.ledger), self.ledger)
        if "streets" in layers:
            self._prepare_streets(progress)
        elif "sites" in layers:
            self.ledger.warn("[sites] was not used: evacuation needs [streets].")
        if sections.highways is not None:
            progress("Preparing highways")
            self._prepare_highways(sections.highways)
        reach_m = sections.bridges.reach_m if sections.bridges else BridgeLayer.model_fields["reach_m"].default
        self.bridges = Bridges.of(layers.get("bridges"), self.networks, self.plane, reach_m, self.ledger)
        if self.bridges is not None:
            self._points["bridges"] = centres(self.bridges.shapes)
            self._to_cover.append(self._points["bridges"])
        pipes = None
        if "pipes" in layers:
            progress("Preparing pipes")
            pipes = self._prepare_pipes()
        if sections.portfolio is not None and not sections.portfolio.events:
            holdings = inputs.tables["portfolio"].table
            self._points["portfolio"] = self.plane.xy(holdings["lon"], holdings["lat"])
            self._to_cover.append(self._points["portfolio"])
        if inputs.logs is not None:
            self._points["boreholes"] = self.plane.xy(*inputs.logs.positions())
        self.area = Area.of(self.plane, sections.grid.cell_m, self._points, self._to_cover, box)
        progress("Sampling the ground")
        self.spots = inputs.land.at(self.area.places, self.ledger)
        self.water: Water | None = None
        if pipes is not None or "pipe_lengths" in inputs.tables:
            self.assemble_water(pipes, pipes)

    def zone_of(self, x: FloatArray, y: FloatArray) -> IntArray:
        return np.full(len(x), -1) if self.zones is None else self.zones.holding(x, y)

    def _prepare_zones(self) -> None:
        if self.zones is None:
            self.zones = build_zones(
                self.inputs.layers["zones"], self.plane, self.ledger, self.inputs.tables.get("census")
            )
        self.zone_points: Samples
        self.zone_points, dense = zone_samples(self.zones.shapes, self.sections.grid.cell_m)
        _, x, y = self.zone_points
        self._points["zones"] = x, y
        self._to_cover.append((x[dense], y[dense]))

    def _prepare_buildings(self) -> None:
        layers, tables, defaults = self.inputs.layers, self.inputs.tables, self.sections.defaults
        self.count: Any = 1.0
        around = surroundings(self.sections, self.inputs, self.zones)
        if "buildings" in layers:
            self.stock = stock = build_stock(layers["buildings"], self.plane, defaults, self.ledger, around)
            self._points["buildings"] = stock.x, stock.y
            self._to_cover.append((stock.x, stock.y))
        else:
            assert self.zones is not None
            if self.sections._from_census:
                values = census_counts(self.zones, around.housing, around.year, self.ledger)
                raw = Raw(values, "The census of the zones", values["zone_id"].to_numpy())
            else:
                raw, values = tables["building_counts"]
            self.stock = counts = spread_counts(
                raw, values, around, self.zone_points, self.plane, defaults, self.ledger
            )
            self._points["buildings"] = self.zone_points.x[counts.point], self.zone_points.y[counts.point]
            self.count = counts.numbers("count")

    def set_chain(self, fuel: Fuel | None, ledger: Ledger) -> None:
        assert self.stock is not None
        self.chain = chain_of(self.stock, fuel, self.sections, self.inputs.tables, ledger)
        self.cluster_id = None if fuel is None or fuel.cluster is None else fuel.cluster_ids()

    @cached_property
    def cluster_outlines(self) -> ObjectArray:
        assert isinstance(self.stock, Stock)
        assert self.cluster_id is not None
        stock, rows = self.stock, self.cluster_id.notna().to_numpy()
        side = np.sqrt(np.nan_to_num(stock.numbers("footprint_m2"), nan=stock.defaults.footprint_m2))
        group = ints(self.cluster_id[rows]) - 1
        return self.plane.unproject(
            group_outlines(stock.x[rows], stock.y[rows], side[rows], group, group.max() + 1), self.crs
        )

    @cached_property
    def water_node_points(self) -> ObjectArray:
        """The nodes of the mains in the result's CRS. One with no position is None."""
        assert self.mains is not None
        nodes = self.mains.nodes
        points = shapely.points(floats(nodes[["x", "y"]]))
        placed = np.where(nodes["x"].notna(), points, np.array(None))
        return self.plane.unproject(placed, self.crs)

    def _links(self, layer: Loaded, spec: StreetLayer) -> Any:
        footprints = self.stock.outlines if isinstance(self.stock, Stock) else None
        return build_links(layer, spec, self.plane, self.sections.defaults, self.crs, self.ledger, footprints)

    def _add_network(self, name: str, links: Any) -> Network:
        self.networks[name] = network = Network.of(links, self.plane, self.inputs.layers[name].raw.extent)
        if self.sections.liquefaction is not None:
            self.link_points[name] = along(network.lines, STREET_SPACING_M)
            self._points[name] = self.link_points[name][1:]
        self._to_cover += [along(network.lines, self.sections.grid.cell_m / 2)[1:], (network.x, network.y)]
        return network

    def _prepare_streets(self, progress: Progress) -> None:
        sections, ledger = self.sections, self.ledger
        assert sections.streets is not None
        progress("Building the street graph")
        network = self._add_network("streets", self._links(self.inputs.layers["streets"], sections.streets))
        warn_of_footways(network.links, sections.evacuation.required_width_m, ledger)
        self.exits = Exits.of(network, self.inputs.layers.get("sites"), sections.evacuation, ledger)
        self.node_zone = self.zone_of(network.x, network.y)
        if isinstance(self.stock, Stock):
            progress("Finding the buildings beside each street")
            self.frontage = Frontage.of(network, self.stock, self.zones, sections.blockage, ledger)

    def _prepare_highways(self, spec: HighwayLayer) -> None:
        sections, ledger = self.sections, self.ledger
        links = self._links(with_whole_widths(self.inputs.layers["highways"], spec, sections.defaults), spec)
        network = self._add_network("highways", with_cross_sections(links, spec, sections.defaults, ledger))
        if isinstance(self.stock, Stock):
            note_fallen_share(sections.blockage, ledger)
            self.corridors = Corridors.of(network, self.stock, self.zones, spec, sections.blockage, ledger)

    def _prepare_pipes(self) -> Pipes:
        layers, settings, scratch = self.inputs.layers, self.sections.water, self.ledger.fork()
        grid = Grid.for_plane(self.plane, self.sections.grid.cell_m, in_japan(*layers["pipes"].corners()))

        def ground_at(x: FloatArray, y: FloatArray) -> IntArray:
            return self.inputs.land.labels(*self.plane.lonlat(x, y), grid, scratch)

        pipes = Pipes.of(layers["pipes"], self.plane, settings, ground_at, self.zone_of, self.ledger)
        self._points["pipes"] = pipes.points[1:]
        self._to_cover.append(pipes.points[1:])
        fittings: dict[str, Loaded] = {
            name: layers[name] for name in ("sources", "valves", "hydrants") if name in layers
        }
        self.mains = Mains.of(pipes, fittings, self.plane, settings, self.ledger)
        if self.mains is not None:
            self.water_node_zone = self.zone_of(floats(self.mains.nodes["x"]), floats(self.mains.nodes["y"]))
        self.pipe_ranking = Ranking.of(pipes, self.networks.get("streets"))
        return pipes

    def assemble_water(self, pipes: Pipes | None, taken_off: Pipes | None) -> None:
        zones = None if self.zones is None else (self.zones, self.zone_points)
        listed, site = self.inputs.tables.get("pipe_lengths"), self.spots.site
        self.water = water_system(
            pipes, taken_off, self.mains, listed, zones, site, self.area.parts, self.sections.water, self.ledger
        )
