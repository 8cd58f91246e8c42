"""Damage to household contents, and the way that its curves were made."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, columns, model
from geoquake.models._missing import where_known

__all__ = ["Curve", "fit_curve", "intensity_from_collapse", "merged_intensity", "saeki_2000", "tong_1996"]

_SAEKI = "Saeki, Tsubokawa & Midorikawa (2000), 12WCEE"
_YEN_PER_UNIT = 10_000
# The middle band of yearly income includes both these ends.
_MIDDLE_INCOME_FROM_YEN = 4e6
_MIDDLE_INCOME_TO_YEN = 1e7
_FEWEST_INTENSITIES = 3


def _intensity_on_floor(jma_intensity: FloatArray, floor: FloatArray) -> FloatArray:
    """The intensity of the ground, raised for the upper floors, which shake more."""
    added = np.select([floor >= 6, floor >= 3, np.isfinite(floor)], [0.7, 0.3, 0.0], np.nan)
    return floats(jma_intensity + added)


@model(
    _SAEKI,
    "published",
    "Japanese households of the 1990s, from the Kobe earthquake; shaking only",
    note="It overestimates at low intensity, since a toppled item counts as lost. Table 3 gives no unit, and is read "
    "as 10,000 yen. Eq. 3 prints the density, and its integral is used.",
)
def saeki_2000(
    jma_intensity: ArrayLike,
    floor: ArrayLike,
    income_yen: ArrayLike,
    by_type: bool = False,
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Loss of one household in yen, at 1990s prices.

    Saeki, Tsubokawa & Midorikawa (2000), for Japanese households, from a survey after the Kobe earthquake. Each of ten
    types of property loses ``Phi((I - mu) / sigma)`` of its value by shaking. A toppled item counts as lost, so the
    loss at low intensity is overstated.

    Parameters
    ----------
    jma_intensity
        JMA intensity on the ground. An infinite intensity gives the value of all that is owned.
    floor
        The floor that the household lives on, with 1 at the ground. I is the intensity on the ground, plus 0.3 on
        floors 3 to 5 and 0.7 above.
    income_yen
        Its yearly income in yen, which sets what it owns: under 4 million, up to 10 million, or over.
    by_type
        If true, the types are kept apart along a last axis, in the order of the table. By default they are summed.
    table
        Each type's curve and values, in place of the built-in ones. The values are in units of 10,000 yen.

    Returns
    -------
    The loss, in yen.

    Examples
    --------
    >>> saeki_2000([5, 6, 6], [1, 1, 7], 6e6).round().tolist()
    [225047.0, 1045081.0, 2111055.0]
    """
    types = columns(saeki_2000, table)
    income = floats(income_yen)
    owned_by_band = floats([types["low"], types["middle"], types["high"]])
    # The band is the number of limits that the income has passed.
    band = (income >= _MIDDLE_INCOME_FROM_YEN).astype(int) + (income > _MIDDLE_INCOME_TO_YEN)
    owned = where_known(owned_by_band[band], income[..., np.newaxis])

    felt = _intensity_on_floor(floats(jma_intensity), floats(floor))
    damage_ratio = ndtr((felt[..., np.newaxis] - floats(types["mu"])) / floats(types["sigma"]))
    loss = damage_ratio * owned * _YEN_PER_UNIT
    return floats(loss if by_type else loss.sum(axis=-1))


@model(f"Tong et al. (1996); as Eq. 2 of {_SAEKI}", "published", "Japan")
def tong_1996(pgv_cms: ArrayLike) -> FloatArray:
    """The intensity that the contents curves were fitted on: ``I = 2.30 + 2.01 log PGV``.

    Tong et al. (1996), for Japan, as Eq. 2 of Saeki, Tsubokawa & Midorikawa (2000).

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s.

    Returns
    -------
    JMA intensity.

    Examples
    --------
    >>> round(float(tong_1996(100)), 2)
    6.32
    """
    above_zero = np.maximum(floats(pgv_cms), 1e-6)  # so that it has a logarithm
    return floats(2.30 + 2.01 * np.log10(above_zero))


def intensity_from_collapse(collapse_ratio: ArrayLike) -> FloatArray:
    """Intensity from the share of a district's low buildings that collapsed.

    Saeki, Tsubokawa & Midorikawa (2000), Eqs. 1 and 2, for the Kobe earthquake.
    ``ratio = Phi((ln PGV - 4.71) / 0.552)`` is solved for PGV, which `tong_1996` turns into intensity.

    Parameters
    ----------
    collapse_ratio
        The share of the low buildings that totally or half collapsed, from 0 to 1.

    Returns
    -------
    JMA intensity. A share of 0 or 1 says nothing of the intensity, and gives NaN.

    Examples
    --------
    >>> round(float(intensity_from_collapse(0.3)), 4)
    6.1588
    """
    share = floats(collapse_ratio)
    if ((share < 0) | (share > 1)).any():
        raise InputError("collapse_ratio is a fraction of 1, not a percentage.")
    usable_share = np.where((share > 0) & (share < 1), share, np.nan)
    pgv_cms = np.exp(4.71 + 0.552 * ndtri(usable_share))
    return tong_1996(pgv_cms)


def merged_intensity(
    collapse_ratio: ArrayLike, low_rise_buildings: ArrayLike, questionnaire_intensity: ArrayLike, responses: ArrayLike
) -> FloatArray:
    """The greater of a district's intensity from collapse and that from a questionnaire.

    This is how Saeki, Tsubokawa & Midorikawa (2000) gave each surveyed household its intensity.

    Parameters
    ----------
    collapse_ratio
        The share of the low buildings that totally or half collapsed, as for `intensity_from_collapse`.
    low_rise_buildings
        The number of low buildings. Their collapse counts only if there are more than 100.
    questionnaire_intensity
        JMA intensity from what the residents reported.
    responses
        The number of answers to the questionnaire. It counts only with 10 or more.

    Returns
    -------
    JMA intensity, or NaN where neither counts.

    Examples
    --------
    >>> merged_intensity([0.3, 0.3, 0], [500, 100, 500], 5.5, [10, 10, 9]).round(2).tolist()
    [6.16, 5.5, nan]
    """
    from_damage = np.where(floats(low_rise_buildings) > 100, intensity_from_collapse(collapse_ratio), np.nan)
    from_answers = np.where(floats(responses) >= 10, floats(questionnaire_intensity), np.nan)
    return floats(np.fmax(from_damage, from_answers))


class Curve(NamedTuple):
    """A damage curve from `fit_curve`: ``ratio = Phi((I - mu) / sigma)``. Call it with an intensity.

    Attributes
    ----------
    mu
        The JMA intensity at which half of the items are damaged.
    sigma
        The curve's standard deviation, in units of intensity.
    r
        The correlation of the curve with the survey, under the weights of the fit.

    Examples
    --------
    >>> float(Curve(mu=6.0, sigma=0.5, r=1.0)(6.0))
    0.5
    """

    mu: float
    sigma: float
    r: float

    def __call__(self, jma_intensity: ArrayLike) -> FloatArray:
        """Read the curve.

        Parameters
        ----------
        jma_intensity
            JMA intensity on the floor where the items are.

        Returns
        -------
        The share of the items that are damaged, from 0 to 1.
        """
        return floats(ndtr((floats(jma_intensity) - self.mu) / self.sigma))

    def table(self, kind: str, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """A table for `saeki_2000`, with this curve for one type of property.

        Parameters
        ----------
        kind
            A value of the table's column ``type``, such as ``"tableware"``.
        table
            The table to start from. By default it is the built-in one.

        Returns
        -------
        A copy of the table, with that type's ``mu`` and ``sigma`` replaced.
        """
        types = coefficients(saeki_2000, table).copy()
        is_kind = types["type"] == kind
        if not is_kind.any():
            raise InputError(f'There is no type "{kind}". Known: {", ".join(types["type"])}.')
        types.loc[is_kind, ["mu", "sigma"]] = self.mu, self.sigma
        return types


def _pooled_survey(
    jma_intensity: ArrayLike, damaged: ArrayLike, possessed: ArrayLike, floor: ArrayLike
) -> pd.DataFrame:
    """By tenths of intensity: the items ``owned``, their mean ``intensity`` and their ``damage_ratio``."""
    on_ground, lost, owned, floors = np.broadcast_arrays(
        floats(jma_intensity), floats(damaged), floats(possessed), floats(floor)
    )
    if ((lost < 0) | (lost > owned)).any():
        raise InputError("damaged must be from 0 to the number possessed.")
    felt = _intensity_on_floor(on_ground, floors)
    survey = pd.DataFrame({"tenth": np.round(felt, 1), "weighted_felt": felt * owned, "lost": lost, "owned": owned})
    usable = survey.dropna().query("owned > 0")
    sums = usable.groupby("tenth").sum()
    return sums.assign(intensity=sums["weighted_felt"] / sums["owned"], damage_ratio=sums["lost"] / sums["owned"])


def fit_curve(jma_intensity: ArrayLike, damaged: ArrayLike, possessed: ArrayLike, floor: ArrayLike = 1) -> Curve:
    """Fit a damage curve for one type of property to a survey of your own.

    As in Saeki, Tsubokawa & Midorikawa (2000), intensities are raised by floor and pooled by tenths of a unit.
    ``Phi((I - mu) / sigma)`` is then fitted by least squares, weighted by the items possessed. Each argument has a
    value for each household, or group of households. A row with a missing value is left out.

    Parameters
    ----------
    jma_intensity
        JMA intensity on the ground.
    damaged, possessed
        The numbers of items that were damaged, and that were owned.
    floor
        The floor that the household lives on. By default it is 1, at the ground.

    Returns
    -------
    The curve, and how well it fits.

    Raises
    ------
    geoquake.InputError
        If the survey has fewer than three intensities, or its damage does not rise with them.

    Examples
    --------
    >>> curve = fit_curve([5, 6, 7], damaged=[159, 500, 841], possessed=1000)
    >>> round(curve.mu, 2), round(curve.sigma, 2)
    (6.0, 1.0)
    """
    # It is slow to import, and only a fit needs it.
    from scipy.optimize import least_squares

    pooled = _pooled_survey(jma_intensity, damaged, possessed, floor)
    intensity = floats(pooled["intensity"])
    observed = floats(pooled["damage_ratio"])
    weight = floats(pooled["owned"])
    if len(intensity) < _FEWEST_INTENSITIES or np.cov(intensity, observed, aweights=weight)[0, 1] <= 0:
        raise InputError("A curve needs three or more intensities, with damage that rises with them.")

    def predicted(parameters: FloatArray) -> FloatArray:
        # Sigma is fitted by its logarithm, which keeps it above zero.
        mu, log_sigma = parameters
        return floats(ndtr((intensity - mu) / np.exp(log_sigma)))

    def residuals(parameters: FloatArray) -> FloatArray:
        return floats(np.sqrt(weight / weight.sum()) * (predicted(parameters) - observed))

    best = least_squares(residuals, [intensity.mean(), 0], xtol=1e-12, ftol=1e-14, gtol=1e-14).x
    covariance = np.cov(predicted(best), observed, aweights=weight)
    correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    mu, log_sigma = best
    return Curve(float(mu), float(np.exp(log_sigma)), float(correlation))
