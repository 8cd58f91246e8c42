"""Probability of building damage from shaking.

``p_collapse`` is total collapse (全壊) as a Japanese damage certificate means it: a loss beyond repair, which
is more frequent than falling down. ``p_half_or_worse`` adds half collapse (半壊).
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model

__all__ = ["Damage", "cabinet_office_2012", "murao_yamazaki_2000"]


class Damage(NamedTuple):
    """Probabilities of reaching or passing each damage state."""

    p_collapse: FloatArray
    p_half_or_worse: FloatArray


def _curves(
    table: pd.DataFrame, structure: ArrayLike, year_built: ArrayLike
) -> Iterator[tuple[pd.DataFrame, BoolArray]]:
    """Each curve's rows, and the buildings it is for. A curve holds from its year until the next one's."""
    kinds, years = np.broadcast_arrays(np.asarray(structure, dtype=object), floats(year_built))
    for kind in pd.unique(kinds[pd.notna(kinds)]):
        rows = table[table["structure"] == kind]
        if rows.empty:
            known = ", ".join(table["structure"].unique())
            raise InputError(f'The fragility table has no curve for the structure "{kind}". It has: {known}.')
        starts = np.unique(rows["from_year"])
        period = np.maximum(np.searchsorted(starts, years, side="right") - 1, 0)
        of_kind = (kinds == kind) & ~np.isnan(years)
        for index, start in enumerate(starts):
            if (members := of_kind & (period == index)).any():
                yield rows[rows["from_year"] == start], members


def _evaluate(table: pd.DataFrame, motion: FloatArray, structure: Any, year_built: Any, curve: Any) -> Damage:
    shape = np.broadcast_shapes(motion.shape, np.shape(structure), np.shape(year_built))
    collapse, half = np.full(shape, np.nan), np.full(shape, np.nan)
    for rows, members in _curves(table, structure, year_built):
        at = np.broadcast_to(members, shape)
        collapse[at], half[at] = curve(rows, np.broadcast_to(motion, shape)[at])
    # The two curves of a class were fitted apart, and cross in their tails.
    return Damage(collapse, floats(np.maximum(half, collapse)))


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

    def curve(rows: pd.DataFrame, log_pgv: FloatArray) -> list[FloatArray]:
        c = rows.iloc[0]
        return [ndtr((log_pgv - c[f"lambda_{state}"]) / c[f"zeta_{state}"]) for state in ("collapse", "half")]

    with np.errstate(divide="ignore"):
        log_pgv = floats(np.log(floats(pgv_cms)))
    return _evaluate(coefficients(murao_yamazaki_2000, table), log_pgv, structure, year_built, curve)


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

    def curve(rows: pd.DataFrame, intensity: FloatArray) -> list[FloatArray]:
        if rows["jma_intensity"].isna().all():
            c = rows.iloc[0]
            return [ndtr((intensity - c[f"mu_{state}"]) / c[f"sigma_{state}"]) for state in ("collapse", "half")]
        points = rows.sort_values("jma_intensity")
        return [np.interp(intensity, points["jma_intensity"], points[name]) for name in Damage._fields]

    held = floats(np.minimum(floats(jma_intensity), 7.0))
    return _evaluate(coefficients(cabinet_office_2012, table), held, structure, year_built, curve)
