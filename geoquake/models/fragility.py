"""Probability of building damage from shaking.

``p_collapse`` is total collapse (全壊) as a Japanese damage certificate means it: a loss beyond repair, which
is more frequent than falling down. ``p_half_or_worse`` adds half collapse (半壊).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import FloatArray, IntArray, floats, ints, take
from geoquake.errors import InputError
from geoquake.models._catalogue import Columns, columns, model

__all__ = ["Damage", "cabinet_office_2012", "murao_yamazaki_2000"]


class Damage(NamedTuple):
    """Probabilities of reaching or passing each damage state."""

    p_collapse: FloatArray
    p_half_or_worse: FloatArray


def _curve_of(table: Columns, structure: ArrayLike, year_built: ArrayLike) -> IntArray:
    """The first row of each building's curve, or -1. A curve holds from its year until the next one's."""
    kinds, years = np.broadcast_arrays(np.asarray(structure, dtype=object), floats(year_built))
    first = np.full(kinds.shape, -1)
    for kind in pd.unique(kinds[pd.notna(kinds)]):
        if not len(rows := np.flatnonzero(table["structure"] == kind)):
            known = ", ".join(pd.unique(table["structure"]))
            raise InputError(f'The fragility table has no curve for the structure "{kind}". It has: {known}.')
        starts, at = np.unique(table["from_year"][rows], return_index=True)
        period = np.maximum(np.searchsorted(starts, years, side="right") - 1, 0)
        first = np.where((kinds == kind) & ~np.isnan(years), rows[at][period], first)
    return ints(first)


def _normal(table: Columns, row: IntArray, motion: FloatArray, mean: str, deviation: str) -> FloatArray:
    """The two states, along a first axis."""
    return floats(
        [
            ndtr((motion - take(table[f"{mean}_{state}"], row)) / take(table[f"{deviation}_{state}"], row))
            for state in ("collapse", "half")
        ]
    )


def _ordered(p: FloatArray) -> Damage:
    # The two curves of a class were fitted apart, and cross in their tails.
    return Damage(floats(p[0]), floats(np.maximum(p[1], p[0])))


@model(
    "Murao & Yamazaki (2000), J. Struct. Constr. Eng. AIJ 527",
    "published",
    "Japanese buildings up to 1994, from the Kobe earthquake",
    note="Buildings after 1994 take the newest curve, which overstates their damage.",
)
def murao_yamazaki_2000(
    pgv_cms: ArrayLike, structure: ArrayLike, year_built: ArrayLike, *, table: pd.DataFrame | None = None
) -> Damage:
    """Damage from surface PGV, by structure and construction period.

    ``P = Phi((ln PGV - lambda) / zeta)``. ``structure`` is wood, rc, steel or light_steel.

    >>> round(float(murao_yamazaki_2000(100, "wood", 1975).p_collapse), 4)
    0.3706
    """
    c = columns(murao_yamazaki_2000, table)
    with np.errstate(divide="ignore"):
        log_pgv = floats(np.log(floats(pgv_cms)))
    return _ordered(_normal(c, _curve_of(c, structure, year_built), log_pgv, "lambda", "zeta"))


@model(
    "Central Disaster Management Council (2012, 2025), Nankai Trough damage method",
    "published",
    "Japanese wooden buildings, steel to 4 storeys and RC to 6",
    note="The Council publishes charts only: these are readings of them, good to about 0.02. Light steel "
    "takes the steel curves. The fall to zero between intensity 5.5 and 5.0 for non-wood is a stand-in.",
)
def cabinet_office_2012(
    jma_intensity: ArrayLike, structure: ArrayLike, year_built: ArrayLike, *, table: pd.DataFrame | None = None
) -> Damage:
    """Damage from JMA intensity, by structure and construction period.

    A curve is either one row of ``P = Phi((I - mu) / sigma)``, as for wood, or several rows of points to
    interpolate, as for the rest. Both stay constant above intensity 7.0.

    >>> round(float(cabinet_office_2012(6.4, "wood", 1960).p_collapse), 2)
    0.71
    """
    c = columns(cabinet_office_2012, table)
    first = _curve_of(c, structure, year_built)
    row, held = np.broadcast_arrays(first, np.minimum(floats(jma_intensity), 7.0))
    p = _normal(c, row, held, "mu", "sigma")
    for start in np.unique(first[~np.isnan(take(floats(c["jma_intensity"]), first))]):
        points = np.flatnonzero((c["structure"] == c["structure"][start]) & (c["from_year"] == c["from_year"][start]))
        points = points[np.argsort(c["jma_intensity"][points])]
        read = [np.interp(held, c["jma_intensity"][points], c[name][points]) for name in Damage._fields]
        p = np.where(row == start, read, p)
    return _ordered(p)
