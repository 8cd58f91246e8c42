"""The figures of fire that are no plain sums of one column."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, ints
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.sums import Groups
from geoquake.subjects.fire._chances import log_no_fire


def _leaders(group: IntArray, cluster_id: Any, p_burn: FloatArray) -> IntArray:
    """One assessed building for each cluster in each group, and each building that stands alone."""
    cluster = pd.factorize(cluster_id)[0]
    members = np.flatnonzero((cluster >= 0) & ~np.isnan(p_burn))
    leader = np.full(cluster.max() + 1, -1)
    leader[cluster[members]] = members
    # Few clusters cross a border, so few members are left to be sorted.
    abroad = members[group[members] != group[leader[cluster[members]]]]
    cluster_and_group = cluster[abroad] * (group.max() + 2) + group[abroad] + 1
    first_abroad = np.unique(cluster_and_group, return_index=True)[1]
    return ints(np.concatenate([np.flatnonzero(cluster < 0), leader[leader >= 0], abroad[first_abroad]]))


def _p_fire_at_least(groups: Groups) -> FloatArray:
    """The chance that a fire starts in each group, or that of its likeliest building if that is more."""
    # Group -1 goes to the first bin, which is dropped.
    bins = groups.group + 1
    likeliest = np.zeros(groups.size + 1)
    np.fmax.at(likeliest, bins, floats(groups.buildings["p_burn"]))
    # A minus sign in place of abs would give -0.0 where nothing burns.
    starts_there = np.abs(np.expm1(log_no_fire(bins, floats(groups.buildings["p_outbreak"]), groups.size + 1)))
    return floats(np.maximum(likeliest, starts_there)[1:])


def p_fire(groups: Groups, sums: Columns) -> FloatArray | None:
    """For each group. A cluster burns as one, wherever its fire starts, so it counts once.

    With spread, the buildings' columns do not say which of them burn together, and this is a lower bound.
    """
    if "burned" not in sums:
        return None
    if "burn_time_h" in groups.buildings:
        return floats(np.where(np.isnan(sums["burned"]), np.nan, _p_fire_at_least(groups)))
    group = groups.group
    p_burn = floats(groups.buildings["p_burn"])
    if np.ndim(groups.each) > 0:
        p_burn = 1 - (1 - p_burn) ** groups.each
    if "cluster_id" in groups.buildings:
        leaders = _leaders(group, groups.buildings["cluster_id"], p_burn)
        group = group[leaders]
        p_burn = p_burn[leaders]
    # Group -1 goes to the first bin, which is dropped.
    log_none_burns = log_no_fire(group + 1, p_burn, groups.size + 1)[1:]
    return floats(np.where(np.isnan(sums["burned"]), np.nan, -np.expm1(log_none_burns)))


def out_of_reach(p_outbreak: FloatArray, p_engine_reaches: FloatArray) -> FloatArray:
    """Each building's part of the fires that no engine gets to. Beyond the street data, one is taken to."""
    return floats(p_outbreak * (1 - np.nan_to_num(p_engine_reaches, nan=1.0)))
