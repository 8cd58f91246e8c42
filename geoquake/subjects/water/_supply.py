"""The water supply of a study, ready for any earthquake."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import Plane
from geoquake.models import pipes as models
from geoquake.subjects._core.city import City, District
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.streets._subject import STREETS
from geoquake.subjects.water._lengths import less_drawn, listed_lengths
from geoquake.subjects.water._mains import Mains
from geoquake.subjects.water._pipes import Pipes
from geoquake.subjects.water._ranking import Ranking
from geoquake.subjects.water._sections import WaterSections
from geoquake.subjects.water._system import GroundAt, WaterSystem

# The order in which the layer of nodes lists them, after the junctions.
_FITTINGS_IN_ORDER: tuple[str, ...] = ("sources", "valves", "hydrants")


@dataclass(frozen=True)
class Nodes:
    """The graph of the mains, with where its nodes are. ``zone`` is each node's, or -1."""

    mains: Mains
    zone: IntArray
    plane: Plane
    crs: CRS

    @cached_property
    def points(self) -> ObjectArray:
        """In the result's CRS. A node with no position is None."""
        table = self.mains.nodes
        on_plane = np.asarray(shapely.points(floats(table[["x", "y"]])))
        on_plane[table["x"].isna().to_numpy()] = None
        return self.plane.unproject(on_plane, self.crs)


@dataclass(frozen=True)
class DrawnPipes:
    """The pipes that have a geometry. ``nodes`` is None if the study has no sources."""

    pipes: Pipes
    ranking: Ranking
    nodes: Nodes | None

    @classmethod
    def of(cls, district: District, ledger: Ledger) -> Self:
        """Those of a study that has ``[pipes]``."""
        layers = district.inputs.layers
        settings = district.sections.of(WaterSections).water
        plane = district.plane
        site_model = district.inputs.site_model
        cell_m = district.sections.grid.cell_m
        pipes = Pipes.of(layers["pipes"], plane, settings, site_model, cell_m, district.zone_of, ledger)
        fittings = {name: layers[name] for name in _FITTINGS_IN_ORDER if name in layers}
        mains = Mains.of(pipes, fittings, plane, settings, ledger)
        nodes = None
        if mains is not None:
            zone = district.zone_of(floats(mains.nodes["x"]), floats(mains.nodes["y"]))
            nodes = Nodes(mains, zone, plane, district.crs)
        streets = district.state(STREETS)
        return cls(pipes, Ranking.of(pipes, None if streets is None else streets.network), nodes)


def _undrawn_lengths(city: City, zones: Zones, drawn: Pipes | None, ledger: Ledger) -> pd.DataFrame | None:
    """The study's ``[pipe_lengths]`` as a table of lengths, less the ``drawn`` pipes if it includes them."""
    if "pipe_lengths" not in city.inputs.tables:
        return None
    settings = city.sections.of(WaterSections).water
    raw, values = city.inputs.tables["pipe_lengths"]
    table = listed_lengths(raw, values, zones, settings, ledger)
    if drawn is not None and settings.lengths_include_drawn:
        table["km"] = less_drawn(table, drawn, zones.whole, ledger)
    return table


@dataclass(frozen=True)
class Supply:
    """The state of water.

    Attributes
    ----------
    drawn
        None if the study has only a table of lengths by zone.
    on_ground
        All pipes with the ground that they lie in, once that is known. Use `system`.
    """

    drawn: DrawnPipes | None
    on_ground: WaterSystem | None = None

    @property
    def system(self) -> WaterSystem:
        """All pipes with the ground that they lie in."""
        assert self.on_ground is not None
        return self.on_ground

    def assembled(self, city: City, ledger: Ledger, as_listed: Pipes | None = None) -> Self:
        """With its `system`. ``as_listed`` are the pipes as the table of lengths knew them, if some are replaced."""
        system = WaterSystem(city.sections.of(WaterSections).water)
        if self.drawn is not None:
            mains = None if self.drawn.nodes is None else self.drawn.nodes.mains
            ground = GroundAt(city.sites.site, city.area.parts["pipes"])
            system = system.with_pipes(self.drawn.pipes, mains, ground, ledger)
        if city.zones is not None:
            listed = _undrawn_lengths(city, city.zones, as_listed or system.pipes, ledger)
            ground = GroundAt(city.sites.site, city.area.parts["zones"])
            system = system.with_zones(city.zones, city.zone_points.owner, listed, ground, ledger)
        return replace(self, on_ground=system)

    def renewed(self, rows: BoolArray, city: City, ledger: Ledger) -> Self:
        """With some pipes replaced by ductile iron that has earthquake-resistant joints."""
        assert self.drawn is not None
        table = self.drawn.pipes.table.copy()
        table.loc[rows, "material"] = "ductile_iron"
        table.loc[rows, "resistant_joints"] = True
        pipes = replace(self.drawn.pipes, table=table)
        drawn = replace(self.drawn, pipes=pipes, ranking=replace(self.drawn.ranking, pipes=pipes))
        return replace(self, drawn=drawn).assembled(city, ledger, as_listed=self.drawn.pipes)


def zone_outage(zones: Zones, repair_rate_per_km: FloatArray, ledger: Ledger) -> Columns:
    """For each zone: Kawakami's shares without water at three times, and the people without it the next day."""
    outage = ledger.use(models.kawakami_1996)
    shares = {
        f"outage_{time}": outage(repair_rate_per_km=repair_rate_per_km, time=time)
        for time in ("at_once", "next_day", "after_two_days")
    }
    return shares | {"people_without_water": shares["outage_next_day"] * zones.people}
