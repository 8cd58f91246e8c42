"""The chance that any building of a group burns."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, ints
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.sums import Groups
from geoquake.subjects.fire._fuel import log_no_fire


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


def p_fire(groups: Groups, sums: Columns) -> FloatArray | None:
    """For each group. A cluster burns as one, wherever its fire starts, so it counts once."""
    if "burned" not in sums:
        return None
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
