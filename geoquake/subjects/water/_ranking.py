"""Which pipes to replace first, by a weighted score of the parts that Ogawa & Sekine name."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_mean, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.geo._overlay.sampling import along
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects.streets._network.network import Network
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water._pipes import MAIN_FROM_MM, Pipes
from geoquake.subjects.water._settings import RetrofitWeights

# A pipe is tried for a street above it at this spacing, and is under any that is this near.
_TRIED_EVERY_M = 50
_UNDER_STREET_M = 15.0
_IMPORTANCE = {"primary": 1, "secondary": 0.75}
_MOST_MINOR_IMPORTANCE = 0.5
# Scores that agree to this many decimals are a tie, so that rounding errors decide no rank.
_TIE_DECIMALS = 9


def _streets_above(pipe_lines: ObjectArray, street_lines: ObjectArray) -> tuple[IntArray, IntArray]:
    """For points along the pipes: the pipe, and the link of street above it or -1."""
    on_streets = along(street_lines, _UNDER_STREET_M)
    on_pipes = along(pipe_lines, _TRIED_EVERY_M)
    tree = scipy.spatial.KDTree(np.column_stack([on_streets.x, on_streets.y]), balanced_tree=False)
    pipe_xy = np.column_stack([on_pipes.x, on_pipes.y])
    _, nearest = tree.query(pipe_xy, distance_upper_bound=_UNDER_STREET_M, workers=-1)
    # Where nothing is near, the tree gives the position after its last point.
    return on_pipes.owner, np.append(on_streets.owner, -1)[nearest]


def _share_of_highest(values: FloatArray) -> FloatArray:
    shares = ratio(values, np.nanmax(values, initial=0), undefined=0)
    return np.where(np.isnan(values), np.nan, shares)


def _importance(table: pd.DataFrame) -> FloatArray:
    """By role for a main, and by diameter for a minor pipe."""
    by_size = np.minimum(floats(table["diameter_mm"]) / MAIN_FROM_MM, 1) * _MOST_MINOR_IMPORTANCE
    has_role = [table["role"] == role for role in _IMPORTANCE]
    return floats(np.select(has_role, list(_IMPORTANCE.values()), by_size))


def _weighted(parts: dict[str, FloatArray], weights: RetrofitWeights) -> FloatArray:
    """A row for each part, times its weight. For each pipe, the weights of the parts that it has add up to 1."""
    values = floats(list(parts.values()))
    weight = floats([getattr(weights, name) for name in parts])[:, np.newaxis]
    if not weight.any():
        raise InputError("[water.weights] are all zero.")
    weight_of_known = (weight * ~np.isnan(values)).sum(axis=0)
    return values * ratio(weight, weight_of_known)


def _note_weights(parts: dict[str, FloatArray], weights: RetrofitWeights, ledger: Ledger) -> None:
    used = [name for name, values in parts.items() if not np.isnan(values).all()]
    each = tuple(messages.WEIGHT(part=name, weight=getattr(weights, name)) for name in used)
    ledger.assume(messages.RETROFIT_WEIGHTS(weights=Listed(each)))


@dataclass(frozen=True)
class Ranking:
    """All that ranking the pipes needs and that no earthquake changes.

    Attributes
    ----------
    pipe, link
        For points along the pipes: the pipe, and the link of street above it or -1. Empty if there are no streets.
    tie_break
        An order of the pipes by their position, so that ties do not depend on the order of the rows.
    """

    pipes: Pipes
    pipe: IntArray
    link: IntArray
    tie_break: IntArray

    @classmethod
    def of(cls, pipes: Pipes, streets: Network | None) -> Self:
        """Find the streets above the pipes, if there are any streets."""
        tie_break = rank_by_position(*centres(pipes.lines))
        if streets is None:
            return cls(pipes, ints([]), ints([]), tie_break)
        pipe, link = _streets_above(pipes.lines, streets.lines)
        return cls(pipes, pipe, link, tie_break)

    def _parts(
        self, rate: FloatArray, zone_collapse: FloatArray | None, p_blocked: FloatArray | None
    ) -> dict[str, FloatArray]:
        """Each part of the score, from 0 to 1, under the name of its weight. It is NaN for a pipe that lacks it."""
        pipes = self.pipes
        size = len(rate)
        year_laid = floats(pipes.table["year_laid"])
        years_before_newest = np.nanmax(year_laid, initial=0) - year_laid

        collapse_ratio = np.full(size, np.nan)
        if zone_collapse is not None:
            at_points = take(zone_collapse, pipes.point_zone)
            collapse_ratio = group_mean(pipes.points.owner, at_points, size, pipes.point_km)

        blockage = np.full(size, np.nan)
        if p_blocked is not None:
            blockage = group_mean(self.pipe, take(p_blocked, self.link), size)

        return {
            "vulnerability": _share_of_highest(rate),
            "age": _share_of_highest(years_before_newest),
            "importance": _importance(pipes.table),
            "building_damage": _share_of_highest(collapse_ratio),
            "street_blockage": _share_of_highest(blockage),
        }

    def _ranks(self, score: FloatArray) -> "pd.Series[int]":
        """From 1 for the highest score. Resistant pipes come last, and those with no score get no rank."""
        has_no_score = np.isnan(score)
        highest_first = -np.round(np.nan_to_num(score), _TIE_DECIMALS)
        # The last key counts most.
        order = np.lexsort((self.tie_break, highest_first, self.pipes.table["resistant_joints"], has_no_score))
        return pd.Series(np.argsort(order) + 1, dtype="Int64").mask(has_no_score)

    def columns(
        self,
        rate: FloatArray,
        zone_collapse: FloatArray | None,
        p_blocked: FloatArray | None,
        weights: RetrofitWeights,
        ledger: Ledger,
    ) -> Columns:
        """Each pipe's weighted parts as ``score_*``, their sum as ``retrofit_score``, and its ``retrofit_rank``.

        Parameters
        ----------
        rate
            Each pipe's repairs per km. One that has none gets no score.
        zone_collapse
            The share of each zone's buildings that collapse, if that is known.
        p_blocked
            The chance that each link of street is blocked, if that is known.
        """
        parts = self._parts(rate, zone_collapse, p_blocked)
        scores = np.where(np.isnan(rate), np.nan, _weighted(parts, weights))
        total = np.where(np.isnan(scores).all(axis=0), np.nan, np.nansum(scores, axis=0))
        _note_weights(parts, weights, ledger)
        columns: Columns = {f"score_{name}": score for name, score in zip(parts, scores, strict=True)}
        return columns | {"retrofit_score": total, "retrofit_rank": self._ranks(total)}
