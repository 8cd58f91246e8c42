"""The water supply of a study, ready for any earthquake."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.grid import Grid, in_japan
from geoquake.geo._coordinates.projection import Plane
from geoquake.models import pipes as models
from geoquake.subjects._core.city import City, District
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.streets._subject import STREETS
from geoquake.subjects.water._mains import Mains
from geoquake.subjects.water._pipes import Pipes
from geoquake.subjects.water._ranking import Ranking
from geoquake.subjects.water._repairs import Water
from geoquake.subjects.water._sections import WaterSections
from geoquake.subjects.water._system import water_system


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
        on_plane = shapely.points(floats(table[["x", "y"]]))
        return self.plane.unproject(np.where(table["x"].notna(), on_plane, np.array(None)), self.crs)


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
        grid = Grid.for_plane(plane, district.sections.grid.cell_m, in_japan(*layers["pipes"].corners()))

        def ground_at(x: FloatArray, y: FloatArray) -> IntArray:
            # The ground is sampled again with that of every other place, and is noted then.
            return district.inputs.site_model.labels(*plane.lonlat(x, y), grid, ledger.blank())

        pipes = Pipes.of(layers["pipes"], plane, settings, ground_at, district.zone_of, ledger)
        fittings = {name: layers[name] for name in ("sources", "valves", "hydrants") if name in layers}
        mains = Mains.of(pipes, fittings, plane, settings, ledger)
        nodes = None
        if mains is not None:
            zone = district.zone_of(floats(mains.nodes["x"]), floats(mains.nodes["y"]))
            nodes = Nodes(mains, zone, plane, district.crs)
        streets = district.state(STREETS)
        return cls(pipes, Ranking.of(pipes, None if streets is None else streets.network), nodes)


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
    on_ground: Water | None = None

    @property
    def system(self) -> Water:
        """All pipes with the ground that they lie in."""
        assert self.on_ground is not None
        return self.on_ground

    def assembled(self, city: City, ledger: Ledger, as_listed: Pipes | None = None) -> Self:
        """With its `system`. ``as_listed`` are the pipes as the table of lengths knew them, if some are replaced."""
        pipes = None if self.drawn is None else self.drawn.pipes
        nodes = None if self.drawn is None else self.drawn.nodes
        system = water_system(
            pipes,
            as_listed or pipes,
            None if nodes is None else nodes.mains,
            city.inputs.tables.get("pipe_lengths"),
            None if city.zones is None else (city.zones, city.zone_points),
            city.sites.site,
            city.area.parts,
            city.sections.of(WaterSections).water,
            ledger,
        )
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
