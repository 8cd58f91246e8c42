"""Which pipes to replace first, by a weighted score of what Ogawa & Sekine name."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from geoquake._arrays import FloatArray, IntArray, floats, group_mean, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.geo._overlay.sampling import along
from geoquake.subjects.streets._network import Network
from geoquake.subjects.water._pipes import MAIN_FROM_MM, Pipes, RetrofitWeights

_UNDER_STREET_M = 15.0


@dataclass(frozen=True)
class Ranking:
    """The parts of the score that no earthquake changes, and the streets above each pipe."""

    pipes: Pipes
    pipe: IntArray
    link: IntArray
    tie_break: IntArray

    @classmethod
    def of(cls, pipes: Pipes, streets: Network | None) -> Self:
        pipe = link = ints([])
        if streets is not None:
            above, below = along(streets.lines, _UNDER_STREET_M), along(pipes.lines, 50)
            tree = scipy.spatial.KDTree(np.column_stack(above[1:]), balanced_tree=False)
            nearest = tree.query(np.column_stack(below[1:]), distance_upper_bound=_UNDER_STREET_M, workers=-1)[1]
            pipe, link = below.owner, np.append(above.owner, -1)[nearest]
        return cls(pipes, pipe, link, rank_by_position(*centres(pipes.lines)))

    def columns(
        self,
        rate: FloatArray,
        zone_collapse: FloatArray | None,
        p_blocked: FloatArray | None,
        weights: RetrofitWeights,
        ledger: Ledger,
    ) -> dict[str, Any]:
        """Each part runs from 0 to 1 and is weighted. A pipe that lacks a part is scored on the others."""
        pipes, table, nothing = self.pipes, self.pipes.table, np.full(len(rate), np.nan)
        year, by_size = floats(table["year_laid"]), np.minimum(floats(table["diameter_mm"]) / MAIN_FROM_MM, 1) / 2
        raw = {
            "vulnerability": rate,
            "age": np.nanmax(year, initial=0) - year,
            "importance": np.select([table["role"] == "primary", table["role"] == "secondary"], [1, 0.75], by_size),
            "building_damage": nothing
            if zone_collapse is None
            else group_mean(pipes.points.owner, take(zone_collapse, pipes.point_zone), len(rate), pipes.point_km),
            "street_blockage": nothing
            if p_blocked is None
            else group_mean(self.pipe, take(p_blocked, self.link), len(rate)),
        }
        parts = floats(
            [
                values if name == "importance" else ratio(values, np.nanmax(values, initial=0), 0) + 0 * values
                for name, values in raw.items()
            ]
        )
        weight = floats([getattr(weights, name) for name in raw])[:, np.newaxis]
        if not weight.any():
            raise InputError("[water.weights] are all zero.")
        scores = parts * ratio(weight, (weight * ~np.isnan(parts)).sum(axis=0)) + 0 * rate
        total = np.where(np.isnan(scores).all(axis=0), np.nan, np.nansum(scores, axis=0))
        order = np.lexsort(
            (self.tie_break, -np.round(np.nan_to_num(total), 9), table["resistant_joints"], np.isnan(total))
        )
        used = ", ".join(
            f"{name} {getattr(weights, name):g}"
            for name, part in zip(raw, parts, strict=True)
            if not np.isnan(part).all()
        )
        ledger.assume(f"The pipes' retrofit score weighs {used} ([water.weights], stand-ins).")
        rank = pd.Series(np.argsort(order) + 1, dtype="Int64").mask(np.isnan(total))
        return {
            **{f"score_{name}": score for name, score in zip(raw, scores, strict=True)},
            "retrofit_score": total,
            "retrofit_rank": rank,
        }
