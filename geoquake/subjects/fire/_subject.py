"""Fire, as a subject."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_mean, ints
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._footprints.neighbours import group_outlines
from geoquake.subjects._core.city import City, District
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, declared
from geoquake.subjects._core.realisations import Realisations, Sampler, happens
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.subject import Layers
from geoquake.subjects._core.sums import NO_BUILDING_ASSESSED, Groups, sum_by
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects._core.works import Changes
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._counts import Counts
from geoquake.subjects.buildings._on_dask import Batch, DaskPart, Partitions, ShapeCounts, Uses
from geoquake.subjects.buildings._sampler import building_keys
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.buildings._stock import Stock, note_squares
from geoquake.subjects.buildings._subject import BUILDINGS, single_buildings
from geoquake.subjects.fire import _across_partitions as across
from geoquake.subjects.fire import _outputs as outputs
from geoquake.subjects.fire._fuel import (
    FireSettings,
    Fuel,
    leap_m,
    note_clusters,
    note_no_clusters,
    note_unknown_neighbours,
    numbered_clusters,
)
from geoquake.subjects.fire._publishing import PUBLISHING

_OUTBREAKS = 1


class FireSections(BuildingSections):
    """Fire.

    Parameters
    ----------
    fire
        How fires break out and spread.
    """

    fire: FireSettings = FireSettings()


@dataclass(frozen=True)
class Fire:
    """The state of fire.

    Attributes
    ----------
    fuel
        None if the study asks for no fire.
    drawn_on
        The study's plane and the result's CRS, for the outlines of the clusters.
    """

    stock: Attributes
    fuel: Fuel | None
    drawn_on: tuple[Plane, CRS] | None = None

    def burn(self, motion: Mapping[str, Any], ledger: Ledger) -> Columns:
        """Each building's ``p_outbreak`` and ``p_burn``."""
        return {} if self.fuel is None else self.fuel.burn(floats(motion["jma_intensity"]), ledger)

    @cached_property
    def cluster_id(self) -> "pd.Series[Any] | None":
        """From 1 for the largest cluster, and null for a building that stands alone; None if there are no clusters."""
        return None if self.fuel is None or self.fuel.cluster is None else self.fuel.cluster_ids()

    @cached_property
    def cluster_row(self) -> IntArray:
        """Each building's row in the layer of clusters, or -1."""
        if self.cluster_id is None:
            return np.full(len(self.stock), -1)
        return ints(self.cluster_id.fillna(0)) - 1

    @cached_property
    def outlines(self) -> ObjectArray:
        """The clusters, as the result draws them."""
        stock = self.stock
        assert isinstance(stock, Stock)
        assert self.drawn_on is not None
        plane, crs = self.drawn_on
        rows = self.cluster_row >= 0
        side_m = np.sqrt(np.nan_to_num(stock.numbers("footprint_m2"), nan=stock.defaults.footprint_m2))
        count = int(self.cluster_row.max()) + 1
        on_plane = group_outlines(stock.x[rows], stock.y[rows], side_m[rows], self.cluster_row[rows], count)
        return plane.unproject(on_plane, crs)


def p_destroyed(columns: Mapping[str, Any]) -> FloatArray:
    """The chance that each building collapses or burns. One that does both counts once."""
    return floats(1 - (1 - columns["p_collapse"]) * (1 - floats(columns.get("p_burn", 0.0))))


def _cluster_layer(fire: Fire, city: City, buildings: Columns) -> gpd.GeoDataFrame:
    size = len(fire.outlines)
    wanted = {name: buildings[name] for name in ("p_collapse", "p_outbreak", "residents")}
    sums = sum_by(city.quantities.values(), Groups(fire.cluster_row, size, wanted))
    p_burn = group_mean(fire.cluster_row, buildings["p_burn"], size)
    columns = {
        "cluster_id": np.arange(size) + 1,
        "buildings": sums["buildings"],
        "residents": sums["residents"],
        "outbreaks": sums["outbreaks"],
        "p_burn": p_burn,
        "burned": p_burn * (sums["buildings"] - sums["buildings_not_assessed"]),
        "status": np.where(np.isnan(p_burn), NO_BUILDING_ASSESSED, "ok"),
    }
    return gpd.GeoDataFrame(columns, geometry=fire.outlines, crs=city.crs)


class _FireSampler(Sampler):
    def __init__(self, fire: Fire, realisations: Realisations) -> None:
        self._fire = fire
        self._realisations = realisations
        self._keys = building_keys(fire.stock)

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        return self._fire.burn(field.at("buildings"), self._realisations.ledger)

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        fuel = self._fire.fuel
        if fuel is None:
            return {}
        if isinstance(self._fire.stock, Counts):
            return {name: expected[name] for name in ("p_outbreak", "p_burn")}
        chance = self._realisations.chance(self._keys, _OUTBREAKS, number)
        breaks_out = happens(expected["p_outbreak"], chance)
        if fuel.cluster is None:
            return {"p_outbreak": breaks_out, "p_burn": happens(expected["p_burn"], chance)}
        # One outbreak burns its whole cluster.
        is_alight = np.zeros(len(breaks_out), dtype=bool)
        is_alight[fuel.cluster[breaks_out > 0]] = True
        return {"p_outbreak": breaks_out, "p_burn": np.where(np.isnan(breaks_out), np.nan, is_alight[fuel.cluster])}


class _FireOnDask(DaskPart):
    """Outbreaks are found in the first pass. Clusters burn in the second, once they are whole."""

    def __init__(self, subject: "FireSubject", has_clusters: bool) -> None:
        super().__init__(subject)
        self._has_clusters = has_clusters

    def first_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        settings = batch.sections.of(FireSections).fire
        if settings.method == "none":
            return {}
        fuel = Fuel.alone(batch.stock, settings, batch.sections.conditions, ledger)
        jma_intensity = floats(batch.shaking.at("buildings")["jma_intensity"])
        if not self._has_clusters:
            return fuel.burn(jma_intensity, ledger)
        across.leave_leaps(batch, leap_m(batch.stock, settings, ledger))
        # The outbreaks depend on there being clusters, but not on which building is in which.
        clustered = replace(fuel, cluster=np.arange(len(batch.stock)))
        return {"p_outbreak": clustered.outbreaks(jma_intensity, ledger)}

    def between_passes(self, partitions: Partitions) -> None:
        if self._has_clusters:
            across.find_clusters(partitions)

    def second_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        if not self._has_clusters:
            return {"p_destroyed": p_destroyed(batch.columns)}
        clusters = across.whole_clusters(batch)
        is_assessed = ~np.isnan(batch.columns["p_outbreak"])
        note_unknown_neighbours(clusters.unassessed[is_assessed], ledger)
        # A minus sign in place of abs would give -0.0 where nothing burns.
        p_cluster_burns = np.abs(np.expm1(clusters.log_no_fire))
        fires = {"p_burn": np.where(is_assessed, p_cluster_burns, np.nan)}
        return fires | {"p_destroyed": p_destroyed(batch.columns | fires), "cluster_id": clusters.number}

    def sum_partition(self, work: WorkFolder, partition: str, areas: str, keys: IntArray, columns: Columns) -> None:
        if self._has_clusters:
            across.save_shared_fires(work, partition, areas, keys, columns)

    def derived(self, work: WorkFolder, areas: str, by_partition: pd.DataFrame, sums: pd.DataFrame) -> Columns:
        return {outputs.P_FIRE.name: across.joined_p_fire(work, areas, by_partition)}


class FireSubject(Consequence[Fire]):
    """Outbreaks, and their spread through clusters of buildings."""

    name = "fire"
    follows = ("buildings",)
    sections = FireSections
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    uses = Uses()

    def for_stock(self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger) -> Fire:
        return Fire(stock, Fuel.of(stock, sections.of(FireSections).fire, sections.conditions, ledger))

    def prepare(self, district: District, ledger: Ledger) -> Fire | None:
        if district.state(BUILDINGS) is not None:
            district.progress("Finding fire clusters")
        fire = super().prepare(district, ledger)
        return None if fire is None else replace(fire, drawn_on=(district.plane, district.crs))

    def expect(self, state: Fire, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        fires = state.burn(field.at("buildings"), ledger)
        return fires | {"p_destroyed": p_destroyed(upstream | fires)}

    def detail(self, state: Fire, field: ShakingField, columns: Columns, ledger: Ledger) -> Columns:
        return {} if state.cluster_id is None else {"cluster_id": state.cluster_id.array.copy()}

    def assess(self, state: Fire, run: Run) -> None:
        if (state.cluster_row >= 0).any():
            run.layers["clusters"] = _cluster_layer(state, run.city, run.buildings)

    def on_dask(self, sections: SharedSections, shapes: ShapeCounts, ledger: Ledger) -> DaskPart:
        settings = sections.of(FireSections).fire
        has_clusters = settings.method == "clusters" or (settings.method is None and shapes.footprints > shapes.points)
        if has_clusters:
            note_squares(shapes.points, sections.defaults, ledger)
            note_clusters(ledger)
        else:
            note_no_clusters(settings, ledger)
        return _FireOnDask(self, has_clusters)

    def sampler(self, state: Fire, realisations: Realisations) -> Sampler:
        return _FireSampler(state, realisations)

    def improved(self, state: Fire, city: City, changes: Changes) -> Fire:
        stock = single_buildings(city)
        fireproof = changes.rows.get("fireproof")
        if state.fuel is None or stock is None or fireproof is None:
            return state
        fuel = replace(state.fuel, resistance=stock.classes("fire_resistance"))
        if fuel.pairs is not None:
            # Fire no longer leaps to or from a fire-proofed building.
            first, second = fuel.pairs
            kept = ~fireproof[first] & ~fireproof[second]
            pairs = first[kept], second[kept]
            fuel = replace(fuel, pairs=pairs, cluster=numbered_clusters(stock, pairs))
        return replace(state, stock=stock, fuel=fuel)

    def compare(self, state: Fire, after: Run, before: Run) -> Layers:
        # Fire-proofing splits clusters, so each is compared with what its own buildings had.
        return {"clusters": _cluster_layer(state, after.city, before.buildings)} if "clusters" in after.layers else {}


FIRE = FireSubject()
