"""Drawn pipes, lengths by zone and service pipes, put together as one water system."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats, group_count, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.geo._graphs.reliability import CutOff, p_cut_off
from geoquake.hazard._ground import SiteConditions
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water._lengths import MAIN, MINOR, ROLES, SERVICE, Lengths, drawn_lengths, service_lengths
from geoquake.subjects.water._mains import Mains
from geoquake.subjects.water._pipes import Pipes
from geoquake.subjects.water._repairs import Pieces, ground_types
from geoquake.subjects.water._settings import WaterSettings


class GroundAt(NamedTuple):
    """The ground at one set of points: some ``rows`` of the ``site`` conditions at all places that are shaken."""

    site: SiteConditions
    rows: slice

    @property
    def values(self) -> dict[str, Any]:
        """The value of each map at those points."""
        return {name: values[self.rows] for name, values in self.site.values.items()}


def _usual_ground(pipes: Pipes | None, zone_count: int) -> ObjectArray:
    """For each zone, the ground type that the greatest length of its pipes states; null if none does."""
    if pipes is None or pipes.table["ground_type"].isna().all():
        return np.full(zone_count, np.nan, dtype=object)
    ground_type = pipes.table["ground_type"].to_numpy()[pipes.points.owner]
    km = pd.Series(pipes.point_km).groupby([pipes.point_zone, ground_type]).sum()
    longest = km.unstack().idxmax(axis="columns")
    return longest.reindex(range(zone_count)).to_numpy()


@dataclass(frozen=True)
class WaterSystem:
    """All pipes with the ground that they lie in, ready for any shaking.

    It starts empty, and is built up by `with_pipes` and then `with_zones`.

    Attributes
    ----------
    pipes, pieces
        The drawn pipes, and a piece at each of their sampling points; None if no pipes are drawn.
    has_estimated_ground
        For each of those points, whether its ground type is an estimate.
    length_row
        For each of those points, the row of ``lengths`` whose rate it takes in place of its own; or -1.
    lengths
        The pipes that are assessed zone by zone, if there are any.
    mains
        The network of the drawn pipes, if it has a source.
    """

    settings: WaterSettings
    pipes: Pipes | None = None
    pieces: Pieces | None = None
    has_estimated_ground: BoolArray = field(default_factory=lambda: bools([]))
    length_row: IntArray = field(default_factory=lambda: ints([]))
    lengths: Lengths | None = None
    mains: Mains | None = None

    def with_pipes(self, pipes: Pipes, mains: Mains | None, ground: GroundAt, ledger: Ledger) -> Self:
        """The system with drawn pipes, given the ``ground`` at their sampling points."""
        pipe = pipes.points.owner
        stated_ground = pd.Categorical(pipes.table["ground_type"])[pipe]
        ground_type, is_estimated = ground_types(ground.values, stated_ground, self.settings, ledger)
        place = ground.rows.start + np.arange(len(pipe))
        return replace(
            self,
            pipes=pipes,
            pieces=Pieces.of(pipes.table, pipe, place, ground_type, self.settings),
            has_estimated_ground=is_estimated,
            length_row=np.full(len(pipe), -1),
            mains=mains,
        )

    def with_zones(
        self, zones: Zones, point_zone: IntArray, listed: pd.DataFrame | None, ground: GroundAt, ledger: Ledger
    ) -> Self:
        """The system with the pipes that are assessed zone by zone.

        Parameters
        ----------
        point_zone, ground
            The zone of each of the zones' sampling points, and the ground there.
        listed
            The user's table of lengths, if there is one.
        """
        tables = []
        length_row = self.length_row.copy()
        if self.pipes is not None and self.settings.minors == "zones":
            is_minor_in_zone = ~self.pipes.is_main[self.pipes.points.owner] & (self.pipes.point_zone >= 0)
            if is_minor_in_zone.any():
                minors, row_of_point = drawn_lengths(self.pipes, is_minor_in_zone)
                length_row[is_minor_in_zone] = row_of_point
                # These rows only give their rate to the drawn pipes, which carry the length.
                tables.append(minors.assign(km=0.0, role=MINOR))
        if listed is not None:
            tables.append(listed)
        tables.append(service_lengths(zones, self.settings, ledger))

        table = pd.concat(tables, ignore_index=True)
        if table.empty:
            return self
        # A row that is not from the user's table has -1.
        table["row"] = -1 if listed is None else table["row"].fillna(-1).astype(int)
        # A zone's points have no pipe of their own to ask, so they take the usual ground of the zone's pipes.
        stated_ground = _usual_ground(self.pipes, len(zones))[point_zone]
        ground_type, _ = ground_types(ground.values, stated_ground, self.settings, ledger)
        lengths = Lengths.of(table, point_zone, ground.rows.start, ground_type, self.settings)
        return replace(self, lengths=lengths, length_row=length_row)

    def repairs(self, motion: Mapping[str, Any], ledger: Ledger) -> tuple[FloatArray, FloatArray]:
        """The expected repairs at each sampling point of the drawn pipes, and in each row of the lengths.

        ``motion`` has the columns of the shaking at all places.
        """
        rate_of_lengths = np.empty(0)
        of_lengths = np.empty(0)
        if self.lengths is not None:
            rate_of_lengths = self.lengths.rates(motion, ledger)
            of_lengths = rate_of_lengths * floats(self.lengths.table["km"])
        if self.pipes is None or self.pieces is None:
            return np.empty(0), of_lengths
        own_rate = self.pieces.rates(motion, ledger)
        rate = np.where(self.length_row < 0, own_rate, take(rate_of_lengths, self.length_row))
        return rate * self.pipes.point_km, of_lengths

    def per_pipe(self, at_points: FloatArray) -> FloatArray:
        """Sum the repairs at the sampling points by pipe. NaN for a pipe of which any part could not be assessed."""
        assert self.pipes is not None
        pipe = self.pipes.points.owner
        size = len(self.pipes.lines)
        has_points = group_count(pipe, size) > 0
        return floats(np.where(has_points, np.bincount(pipe, at_points, size), np.nan))

    def _by_zone_and_role(
        self, at_points: FloatArray, of_lengths: FloatArray, zone_count: int
    ) -> tuple[FloatArray, FloatArray]:
        """The assessed km and their repairs: a row for each zone and for outside them, a column for each role."""
        parts = []
        if self.pipes is not None:
            role_of_pipe = np.where(self.pipes.is_main, MAIN, MINOR)
            parts.append((self.pipes.point_zone, role_of_pipe[self.pipes.points.owner], self.pipes.point_km, at_points))
        if self.lengths is not None:
            table = self.lengths.table
            parts.append((ints(table["zone"]), ints(table["role"]), floats(table["km"]), of_lengths))
        zone, role, km, repairs = (np.concatenate(column) for column in zip(*parts, strict=True))

        row_count = zone_count + 1
        # The zone -1 comes round to the last row.
        row = zone % row_count
        is_assessed = ~np.isnan(repairs)
        cell = (row * len(ROLES) + role)[is_assessed]

        def summed(values: FloatArray) -> FloatArray:
            sums = np.bincount(cell, values[is_assessed], row_count * len(ROLES))
            return floats(sums).reshape(row_count, len(ROLES))

        return summed(km), summed(repairs)

    def per_zone(self, at_points: FloatArray, of_lengths: FloatArray, zone_count: int) -> dict[str, FloatArray]:
        """Sum what `repairs` gives by zone. Each column has one more entry, for all that is outside the zones.

        Service pipes are counted apart, in ``service_repairs`` alone.
        """
        km, repairs = self._by_zone_and_role(at_points, of_lengths, zone_count)
        pipe_km = km[:, MAIN] + km[:, MINOR]
        main_repairs = np.where(pipe_km > 0, repairs[:, MAIN], np.nan)
        minor_repairs = np.where(pipe_km > 0, repairs[:, MINOR], np.nan)
        pipe_repairs = main_repairs + minor_repairs
        return {
            "pipe_km": pipe_km,
            "main_repairs": main_repairs,
            "minor_repairs": minor_repairs,
            "pipe_repairs": pipe_repairs,
            "repair_rate_per_km": ratio(pipe_repairs, pipe_km),
            "service_repairs": np.where(km[:, SERVICE] > 0, repairs[:, SERVICE], np.nan),
        }

    def cut_off(self, repairs: FloatArray, ledger: Ledger) -> CutOff:
        """The chance that each node of the mains' graph is cut off, given the expected ``repairs`` of each pipe.

        A pipe that was not assessed is taken as sound.
        """
        mains = self.mains
        assert mains is not None
        unassessed = np.isnan(repairs).sum()
        if unassessed:
            ledger.warn(messages.UNASSESSED_TAKEN_AS_SOUND(pipes=Count(unassessed, messages.PIPE)))
        of_links = np.nan_to_num(take(repairs, mains.pipe)) * mains.share
        of_units = np.bincount(mains.unit, of_links, len(mains.keys))
        # Breaks come as a Poisson process, and one is enough.
        p_fails = -np.expm1(-of_units * self.settings.break_share)
        return p_cut_off(mains.supply, p_fails, mains.keys, self.settings.draws)
