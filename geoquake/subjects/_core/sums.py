"""Building results summed over any groups, such as zones, cells or the whole study."""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, group_sum, ints, ratio
from geoquake.geo._parallel import in_parts
from geoquake.subjects.fire._fuel import log_no_fire

_MANY = 200_000


class Sum(NamedTuple):
    """A total, and the column of the buildings that it adds up. Money has the column of its prices as unit."""

    column: str
    unit: str
    label: str


SUMS = {
    "homes": Sum("homes", "buildings", "Homes"),
    "collapsed": Sum("p_collapse", "buildings", "Totally collapsed"),
    "collapsed_liquefaction": Sum("p_collapse_liquefaction", "buildings", "Of those, by liquefaction alone"),
    "half_collapsed": Sum("p_half_or_worse", "buildings", "Half collapsed"),
    "homes_collapsed": Sum("p_collapse", "buildings", "Homes totally collapsed"),
    "homes_half_collapsed": Sum("p_half_or_worse", "buildings", "Homes half collapsed"),
    "collapsed_official": Sum("p_collapse_official", "buildings", "Totally collapsed, by the official method"),
    "collapsed_best_estimate": Sum("p_collapse_best_estimate", "buildings", "Totally collapsed, by the best estimate"),
    "outbreaks": Sum("p_outbreak", "fires", "Fires"),
    "burned": Sum("p_burn", "buildings", "Burned"),
    "destroyed": Sum("p_destroyed", "buildings", "Collapsed or burned, counted once"),
    "residents": Sum("residents", "people", "Residents"),
    "occupants": Sum("occupants", "people", "People indoors at the time"),
    "deaths": Sum("deaths", "people", "Deaths"),
    "deaths_fire": Sum("deaths_fire", "people", "Of those, by fire"),
    "deaths_official": Sum("deaths_official", "people", "Deaths, by the official method"),
    "deaths_best_estimate": Sum("deaths_best_estimate", "people", "Deaths, by the best estimate"),
    "injured": Sum("injured", "people", "Injured"),
    "seriously_injured": Sum("seriously_injured", "people", "Of those, seriously"),
    "evacuees": Sum("evacuees", "people", "Evacuees"),
    "debris_t": Sum("debris_t", "t", "Debris, by weight"),
    "debris_m3": Sum("debris_m3", "m³", "Debris, by volume"),
    "repair_cost": Sum("repair_cost", "repair_prices", "Repair of buildings"),
    "contents_value": Sum("contents_value", "contents_prices", "Household contents"),
    "contents_loss": Sum("contents_loss", "contents_prices", "Of that, lost"),
}


def terms(buildings: Mapping[str, Any], count: Any = 1.0) -> dict[str, FloatArray]:
    """Each building's part of every total that its columns allow."""
    found = {name: floats(buildings[total.column]) for name, total in SUMS.items() if total.column in buildings}
    if "half_collapsed" in found:
        found["half_collapsed"] = found["half_collapsed"] - found["collapsed"]
    for name in found.keys() & {"collapsed", "half_collapsed"}:
        if "homes" in found:
            found[f"homes_{name}"] = found[name] * found["homes"]
        else:
            del found[f"homes_{name}"]
    return found if np.ndim(count) == 0 else {name: values * count for name, values in found.items()}


def _fire_leaders(group: IntArray, cluster_id: Any, p_burn: FloatArray) -> IntArray:
    """One assessed building for each cluster in each group, and each building that stands alone."""
    cluster = pd.factorize(cluster_id)[0]
    members = np.flatnonzero((cluster >= 0) & ~np.isnan(p_burn))
    leader = np.full(cluster.max() + 1, -1)
    leader[cluster[members]] = members
    # Few clusters cross a border, so few members are left to be sorted.
    abroad = members[group[members] != group[leader[cluster[members]]]]
    first = np.unique(cluster[abroad] * (group.max() + 2) + group[abroad] + 1, return_index=True)[1]
    return ints(np.concatenate([np.flatnonzero(cluster < 0), leader[leader >= 0], abroad[first]]))


def _p_fire(group: IntArray, size: int, buildings: Mapping[str, Any], count: Any) -> FloatArray:
    """The chance that any building of each group burns. A cluster burns as one, wherever its fire starts."""
    p_burn = floats(buildings["p_burn"])
    if np.ndim(count) > 0:
        p_burn = 1 - (1 - p_burn) ** count
    if "cluster_id" in buildings:
        leaders = _fire_leaders(group, buildings["cluster_id"], p_burn)
        group = group[leaders]
        p_burn = p_burn[leaders]
    return floats(-np.expm1(log_no_fire(group + 1, p_burn, size + 1)[1:]))


def sum_by(group: IntArray, size: int, buildings: Mapping[str, Any], count: Any = 1.0) -> dict[str, Any]:
    """Totals per group. They are null where no building could be assessed."""
    each = np.broadcast_to(floats(count), len(group))
    unassessed = np.isnan(floats(buildings["p_collapse"]))
    numbers = {
        name: np.bincount(group + 1, weights, size + 1)[1:]
        for name, weights in (("buildings", each), ("buildings_not_assessed", each * unassessed))
    }
    sums: dict[str, Any] = {name: ints(n) if np.ndim(count) == 0 else np.round(n, 6) for name, n in numbers.items()}
    parts = terms(buildings, count)
    columns, at_once = list(parts.values()), 1 if len(group) > _MANY else len(parts)
    found = in_parts(lambda some: [group_sum(group, values, size) for values in columns[some]], len(parts), at_once)
    sums |= dict(zip(parts, itertools.chain(*found), strict=True))
    if "occupants" in sums:
        sums["death_ratio"] = ratio(sums["deaths"], sums["occupants"])
    if "burned" in sums:
        sums["p_fire"] = np.where(np.isnan(sums["burned"]), np.nan, _p_fire(group, size, buildings, count))
    return sums
