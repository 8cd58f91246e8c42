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
from geoquake.models._catalogue import columns, model, named_values
from geoquake.models._lookup import Columns, class_of
from geoquake.models.record import FITTED_TO

__all__ = [
    "Damage",
    "DamageAndFall",
    "cabinet_office_2012",
    "geoquake_2026",
    "murao_yamazaki_2000",
    "north_east_factor",
    "short_period_factor",
]

_REFERENCE_MAGNITUDE = 7
# The fit saw no larger earthquake. Nor do the periods that wreck houses gain anything once the corner period of the
# source's spectrum has passed them.
_LARGEST_MAGNITUDE = 7.4
# The Council's charts end here.
_HIGHEST_INTENSITY = 7.0


class Damage(NamedTuple):
    """Probabilities of reaching or passing each damage state.

    Attributes
    ----------
    p_collapse
        Of total collapse (全壊).
    p_half_or_worse
        Of half collapse (半壊) or total collapse. It is never below ``p_collapse``.
    """

    p_collapse: FloatArray
    p_half_or_worse: FloatArray


class DamageAndFall(NamedTuple):
    """Probabilities of reaching or passing each damage state, with falling down as the worst.

    Attributes
    ----------
    p_collapse, p_half_or_worse
        As in `Damage`.
    p_fall_down
        Of falling down (倒壊), which is the part of total collapse that kills. It is never above ``p_collapse``.
    """

    p_collapse: FloatArray
    p_half_or_worse: FloatArray
    p_fall_down: FloatArray


def _curve_of(curves: Columns, structure: ArrayLike, year_built: ArrayLike) -> IntArray:
    """The first row of each building's curve, or -1. A curve holds from its year until the next one's."""
    structures, years = np.broadcast_arrays(np.asarray(structure, dtype=object), floats(year_built))
    first_row = np.full(structures.shape, -1)
    for name in pd.unique(structures[pd.notna(structures)]):
        rows = np.flatnonzero(curves["structure"] == name)
        if not len(rows):
            known = ", ".join(pd.unique(curves["structure"]))
            raise InputError(f'The fragility table has no curve for the structure "{name}". It has: {known}.')
        from_years, first_of_period = np.unique(curves["from_year"][rows], return_index=True)
        period = class_of(from_years, years)
        has_curve = (structures == name) & ~np.isnan(years)
        first_row = np.where(has_curve, rows[first_of_period][period], first_row)
    return ints(first_row)


def _normal(curves: Columns, row: IntArray, motion: FloatArray, mean: str, deviation: str) -> FloatArray:
    """``Phi((motion - mean) / deviation)``, with the mean and deviation from the named columns of each row."""
    return floats(ndtr((motion - take(curves[mean], row)) / take(curves[deviation], row)))


def _ordered(p_collapse: FloatArray, p_half_or_worse: FloatArray) -> Damage:
    # The two curves of a class were fitted apart, and cross in their tails.
    return Damage(p_collapse, floats(np.maximum(p_half_or_worse, p_collapse)))


def _points_of(curves: Columns, first_row: int) -> IntArray:
    """The rows of a curve that is given as points, in the order of intensity."""
    same_structure = curves["structure"] == curves["structure"][first_row]
    same_period = curves["from_year"] == curves["from_year"][first_row]
    rows = np.flatnonzero(same_structure & same_period)
    return rows[np.argsort(curves["jma_intensity"][rows])]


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

    Murao & Yamazaki (2000), for Japanese buildings, from the Kobe earthquake: ``P = Phi((ln PGV - lambda) / zeta)``.

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s.
    structure
        wood, rc, steel or light_steel.
    year_built
        The year of construction. Buildings after 1994 take the newest curve, which overstates their damage.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    The probabilities of total collapse, and of half collapse or worse.

    Examples
    --------
    >>> round(float(murao_yamazaki_2000(100, "wood", 1975).p_collapse), 4)
    0.3706
    """
    curves = columns(murao_yamazaki_2000, table)
    with np.errstate(divide="ignore"):
        log_pgv = floats(np.log(floats(pgv_cms)))
    row = _curve_of(curves, structure, year_built)
    p_collapse = _normal(curves, row, log_pgv, "lambda_collapse", "zeta_collapse")
    p_half_or_worse = _normal(curves, row, log_pgv, "lambda_half", "zeta_half")
    return _ordered(p_collapse, p_half_or_worse)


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

    Readings of the charts of the Central Disaster Management Council (2012, 2025), for Japanese wooden buildings, steel
    to 4 storeys and reinforced concrete to 6. A curve is either one row of ``P = Phi((I - mu) / sigma)``, as for wood,
    or several rows of points to interpolate, as for the rest.

    Parameters
    ----------
    jma_intensity
        I: JMA intensity at the building. Above 7.0 the damage stays constant.
    structure
        wood, rc, steel or light_steel.
    year_built
        The year of construction.
    table
        Curves in place of the built-in ones.

    Returns
    -------
    The probabilities of total collapse, and of half collapse or worse.

    Examples
    --------
    >>> round(float(cabinet_office_2012(6.4, "wood", 1960).p_collapse), 2)
    0.71
    """
    curves = columns(cabinet_office_2012, table)
    first_rows = _curve_of(curves, structure, year_built)
    row, intensity = np.broadcast_arrays(first_rows, np.minimum(floats(jma_intensity), _HIGHEST_INTENSITY))
    p_collapse = _normal(curves, row, intensity, "mu_collapse", "sigma_collapse")
    p_half_or_worse = _normal(curves, row, intensity, "mu_half", "sigma_half")

    is_given_as_points = ~np.isnan(take(floats(curves["jma_intensity"]), first_rows))
    for first_row in np.unique(first_rows[is_given_as_points]):
        points = _points_of(curves, first_row)
        levels = curves["jma_intensity"][points]
        collapse_read = np.interp(intensity, levels, curves["p_collapse"][points])
        half_read = np.interp(intensity, levels, curves["p_half_or_worse"][points])
        on_curve = row == first_row
        p_collapse = np.where(on_curve, collapse_read, p_collapse)
        p_half_or_worse = np.where(on_curve, half_read, p_half_or_worse)
    return _ordered(p_collapse, p_half_or_worse)


@model(
    f"{FITTED_TO}. The classes are spaced as in Murao & Yamazaki (2000)",
    "fitted",
    "Japanese homes",
    note="The record is mostly of wooden houses, and the other structures only move with them. The threshold of "
    "falling down is a stand-in.",
)
def geoquake_2026(
    pgv_cms: ArrayLike,
    structure: ArrayLike,
    year_built: ArrayLike,
    sigma_log10_pgv: ArrayLike,
    *,
    table: pd.DataFrame | None = None,
) -> DamageAndFall:
    """Damage from surface PGV, by structure and period, fitted to the totals of real earthquakes.

    ``P = Phi((ln PGV - lambda) / sqrt(zeta^2 + (sigma ln 10)^2))``. It holds for Japanese homes, and rests
    mostly on wooden houses.

    ``zeta`` is the scatter between buildings alone. Give ``sigma = 0`` where PGV is exact, as in one realisation of an
    ensemble. Where PGV is a median, give its deviation, and the result is the mean damage over that uncertainty.

    Parameters
    ----------
    pgv_cms
        Surface PGV in cm/s. A study multiplies it by `short_period_factor`, and for wood by `north_east_factor`.
    structure
        wood, rc, steel or light_steel.
    year_built
        The year of construction.
    sigma_log10_pgv
        The deviation of log10 of the true PGV about ``pgv_cms``. A study adds to it, in quadrature, the curves' own
        error: ``damaging_pgv`` of `geoquake.models.record.errors`.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    The probabilities of total collapse, of half collapse or worse, and of falling down.

    Examples
    --------
    >>> old, new = geoquake_2026(100, "wood", [1975, 2010], sigma_log10_pgv=0.16).p_collapse
    >>> bool(old > 5 * new)
    True
    """
    curves = columns(geoquake_2026, table)
    row = _curve_of(curves, structure, year_built)
    with np.errstate(divide="ignore"):
        log_pgv = np.log(floats(pgv_cms))
    deviation = np.hypot(take(curves["zeta"], row), floats(sigma_log10_pgv) * np.log(10))

    def p_reaching(state: str) -> FloatArray:
        log_median = take(curves[f"lambda_{state}"], row)
        return floats(ndtr((log_pgv - log_median) / deviation))

    p_collapse = p_reaching("collapse")
    p_half_or_worse = np.maximum(p_reaching("half"), p_collapse)
    p_fall_down = np.minimum(p_reaching("fall"), p_collapse)
    return DamageAndFall(p_collapse, p_half_or_worse, p_fall_down)


@model(
    FITTED_TO,
    "fitted",
    "Japan",
    valid={"magnitude": (5.5, 7.6)},
    note="That a slab's earthquakes radiate four times as much at short periods (Sasatani et al. 2006), which gives "
    "slab_magnitude, is unconfirmed.",
)
def short_period_factor(
    magnitude: ArrayLike, intraslab: ArrayLike = False, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """How damaging a PGV is, beside the same PGV from a crustal earthquake of Mw 7.

    Houses are wrecked by periods of 1 to 2 s. A small earthquake shakes at shorter periods for the same intensity, and
    so does a deep one within the slab: twice the corner frequency, as if it were smaller by ``slab_magnitude``, 0.6.
    The factor is ``exp(short_period * (Mw - slab_magnitude - 7))``, and grows no further beyond Mw 7.4.

    Parameters
    ----------
    magnitude
        Moment magnitude. The factor holds in Japan, from 5.5 to 7.6.
    intraslab
        Whether the earthquake is within a subducting slab; false by default.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    A factor on PGV.

    Examples
    --------
    >>> float(short_period_factor(7.0))
    1.0
    """
    coefficient = named_values(short_period_factor, table)
    as_if_crustal = floats(magnitude) - coefficient["slab_magnitude"] * floats(intraslab)
    above_reference = np.minimum(as_if_crustal, _LARGEST_MAGNITUDE) - _REFERENCE_MAGNITUDE
    return floats(np.exp(coefficient["short_period"] * above_reference))


@model(
    FITTED_TO,
    "fitted",
    "Japan",
    note="It rests on five earthquakes, none in Hokkaido. The record cannot tell light roofs from other causes.",
)
def north_east_factor(lon: ArrayLike, lat: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """How damaging a PGV is to the wooden houses of Tohoku and Hokkaido, beside those of the rest of Japan.

    Houses built for cold and snow have light metal roofs and small openings, where those built for typhoons and heat
    have heavy tiles and open walls. The result is ``factor^w``, where w rises from 0 to 1 between 36.8 and 37.3 N,
    and between 139.0 and 139.5 E. It falls to 0 again beyond Japan, from 46 N and 149 E.

    Parameters
    ----------
    lon, lat
        The house's position, in degrees.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    A factor on PGV, which is 1 elsewhere.

    Examples
    --------
    >>> float(north_east_factor(139.7, 35.7))
    1.0
    """
    north = np.interp(floats(lat), [36.8, 37.3, 46, 46.5], [0, 1, 1, 0])
    east = np.interp(floats(lon), [139.0, 139.5, 149, 149.5], [0, 1, 1, 0])
    full_factor = named_values(north_east_factor, table)["factor"]
    return floats(full_factor ** (north * east))
