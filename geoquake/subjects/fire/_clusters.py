"""Clusters: all the buildings that are joined by gaps narrow enough for fire to leap in calm.

With ``method = "clusters"`` one outbreak burns its whole cluster. With spread they are only a map of where fire passes
most easily.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pyproj import CRS

from geoquake._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    ObjectArray,
    group_count,
    group_first,
    group_mean,
    group_sum,
    ints,
)
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._footprints.neighbours import close_pairs, group_outlines
from geoquake.geo._overlay.joins import components, rank_by_position
from geoquake.subjects._core.city import City
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.sums import NO_BUILDING_ASSESSED, Groups, sum_by
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._chances import log_no_fire
from geoquake.subjects.fire._leaps import footprint_m2, leap_m


def note_unknown_neighbours(in_cluster: ArrayLike, ledger: Ledger) -> None:
    """``in_cluster`` has, for each building that was assessed, the number in its cluster that were not."""
    beside_unknown = np.count_nonzero(in_cluster)
    if beside_unknown:
        ledger.warn(messages.UNKNOWN_NEIGHBOURS(buildings=Count(beside_unknown, BUILDING)))


@dataclass(frozen=True)
class Clusters:
    """The clusters of a stock.

    Attributes
    ----------
    pairs
        The pairs of buildings that fire leaps between.
    drawn_on
        The study's plane and the result's CRS, for the outlines.
    """

    stock: Stock
    pairs: tuple[IntArray, IntArray]
    drawn_on: tuple[Plane, CRS] | None = None

    @classmethod
    def of(cls, stock: Stock, distance_factor: float, drawn_on: tuple[Plane, CRS] | None, ledger: Ledger) -> Self:
        """Find the pairs."""
        leaps = leap_m(stock, stock.classes("fire_resistance"), distance_factor, ledger)
        return cls(stock, close_pairs(stock.footprints(ledger), leaps), drawn_on)

    def without(self, rows: BoolArray) -> Self:
        """Once fire no longer leaps to or from some buildings."""
        first, second = self.pairs
        kept = ~rows[first] & ~rows[second]
        return type(self)(self.stock, (first[kept], second[kept]), self.drawn_on)

    @cached_property
    def number(self) -> IntArray:
        """Each building's cluster, from 0 for the largest. A building that stands alone is a cluster of one."""
        stock = self.stock
        label = components(len(stock), *self.pairs)
        size = np.bincount(label)
        # Clusters of one size go by their south-western building, so that row order changes nothing.
        corner = group_first(label, len(size), np.round(stock.y, 2), np.round(stock.x, 2))
        return ints(rank_by_position(stock.x[corner], stock.y[corner], -size)[label])

    @cached_property
    def ids(self) -> "pd.Series[Any]":
        """From 1 for the largest cluster; null for a building that stands alone."""
        has_neighbours = np.bincount(self.number)[self.number] > 1
        return pd.Series(self.number + 1, dtype="Int64").where(has_neighbours)

    @cached_property
    def row(self) -> IntArray:
        """Each building's row in the layer of clusters, or -1."""
        return ints(self.ids.fillna(0)) - 1

    @cached_property
    def _outlines(self) -> ObjectArray:
        assert self.drawn_on is not None
        plane, crs = self.drawn_on
        stock = self.stock
        rows = self.row >= 0
        side_m = np.sqrt(footprint_m2(stock))
        count = int(self.row.max()) + 1
        on_plane = group_outlines(stock.x[rows], stock.y[rows], side_m[rows], self.row[rows], count)
        return plane.unproject(on_plane, crs)

    def warn_of_unknown(self, p_outbreak: FloatArray, ledger: Ledger) -> None:
        """Say how many buildings share a cluster with one whose fires are not known."""
        unknown = np.isnan(p_outbreak)
        if unknown.any():
            unknown_neighbours = group_count(self.number[unknown], len(unknown))[self.number]
            note_unknown_neighbours(unknown_neighbours[~unknown], ledger)

    def p_burn(self, p_outbreak: FloatArray) -> FloatArray:
        """Each building's chance of burning, if one outbreak burns its whole cluster."""
        p_cluster_burns = -np.expm1(log_no_fire(self.number, p_outbreak))
        return np.where(np.isnan(p_outbreak), np.nan, p_cluster_burns[self.number])

    def layer(self, city: City, buildings: Columns) -> gpd.GeoDataFrame:
        """The clusters of more than one building, with the sums of the ``buildings``' columns."""
        size = len(self._outlines)
        wanted = {name: buildings[name] for name in ("p_collapse", "p_outbreak", "residents")}
        sums = sum_by(city.quantities.values(), Groups(self.row, size, wanted))
        p_burn = group_mean(self.row, buildings["p_burn"], size)
        columns = {
            "cluster_id": np.arange(size) + 1,
            "buildings": sums["buildings"],
            "residents": sums["residents"],
            "outbreaks": sums["outbreaks"],
            "p_burn": p_burn,
            "burned": group_sum(self.row, buildings["p_burn"], size),
            "status": np.where(np.isnan(p_burn), NO_BUILDING_ASSESSED, "ok"),
        }
        return gpd.GeoDataFrame(columns, geometry=self._outlines, crs=city.crs)
