"""Damage to household contents, and the way that its curves were made."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, columns, model

__all__ = ["Curve", "fit_curve", "intensity_from_collapse", "merged_intensity", "saeki_2000", "tong_1996"]

_SAEKI = "Saeki, Tsubokawa & Midorikawa (2000), 12WCEE"
_YEN_PER_UNIT = 10_000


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

    Each of ten types of property loses ``Phi((I - mu) / sigma)`` of its value. I is the intensity of the ground, plus
    0.3 on floors 3 to 5 and 0.7 above. What is owned depends on the yearly income: under 4 million yen, to 10 million,
    or over. With ``by_type`` the types are a last axis, and an infinite intensity gives what is owned.

    >>> saeki_2000([5, 6, 6], [1, 1, 7], 6e6).round().tolist()
    [225047.0, 1045081.0, 2111055.0]
    """
    rows, level, income = columns(saeki_2000, table), floats(floor), floats(income_yen)
    felt = floats(jma_intensity) + np.select([level >= 6, level >= 3], [0.7, 0.3], 0 * level)
    owned = (
        floats([rows["low"], rows["middle"], rows["high"]])[(income >= 4e6).astype(int) + (income > 1e7)]
        + 0 * income[..., np.newaxis]
    )
    loss = ndtr((felt[..., np.newaxis] - floats(rows["mu"])) / floats(rows["sigma"])) * owned * _YEN_PER_UNIT
    return floats(loss if by_type else loss.sum(axis=-1))


@model(f"Tong et al. (1996); as Eq. 2 of {_SAEKI}", "published", "Japan")
def tong_1996(pgv_cms: ArrayLike) -> FloatArray:
    """The intensity that the contents curves were fitted on: ``I = 2.30 + 2.01 log PGV``."""
    return floats(2.30 + 2.01 * np.log10(np.maximum(floats(pgv_cms), 1e-6)))


def intensity_from_collapse(collapse_ratio: ArrayLike) -> FloatArray:
    """Intensity from the share of low buildings that totally or half collapsed (Eqs. 1 and 2).

    ``ratio = Phi((ln PGV - 4.71) / 0.552)``. A share of 0 or 1 says nothing of the intensity, and gives NaN.

    >>> round(float(intensity_from_collapse(0.3)), 4)
    6.1588
    """
    share = floats(collapse_ratio)
    if ((share < 0) | (share > 1)).any():
        raise InputError("collapse_ratio is a fraction of 1, not a percentage.")
    return tong_1996(np.exp(4.71 + 0.552 * ndtri(np.where((share > 0) & (share < 1), share, np.nan))))


def merged_intensity(
    collapse_ratio: ArrayLike, low_rise_buildings: ArrayLike, questionnaire_intensity: ArrayLike, responses: ArrayLike
) -> FloatArray:
    """The greater of the intensity from collapse and that from a questionnaire.

    The first counts only with more than 100 low buildings, and the second with 10 responses or more.

    >>> merged_intensity([0.3, 0.3, 0], [500, 100, 500], 5.5, [10, 10, 9]).round(2).tolist()
    [6.16, 5.5, nan]
    """
    from_damage = np.where(floats(low_rise_buildings) > 100, intensity_from_collapse(collapse_ratio), np.nan)
    return floats(np.fmax(from_damage, np.where(floats(responses) >= 10, floats(questionnaire_intensity), np.nan)))


class Curve(NamedTuple):
    """A fitted damage ratio. Call it with an intensity. ``r`` correlates it with the survey, under the same weights."""

    mu: float
    sigma: float
    r: float

    def __call__(self, jma_intensity: ArrayLike) -> FloatArray:
        """The damage ratio."""
        return floats(ndtr((floats(jma_intensity) - self.mu) / self.sigma))

    def table(self, kind: str, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """The table of `saeki_2000`, or the one given, with this curve for one type, such as ``"tableware"``."""
        rows = coefficients(saeki_2000, table).copy()
        if not (row := rows["type"] == kind).any():
            raise InputError(f'There is no type "{kind}". Known: {", ".join(rows["type"])}.')
        rows.loc[row, ["mu", "sigma"]] = self.mu, self.sigma
        return rows


def fit_curve(jma_intensity: ArrayLike, damaged: ArrayLike, possessed: ArrayLike, floor: ArrayLike = 1) -> Curve:
    """Fit a normal curve to a survey, by least squares weighted by the items possessed.

    Each row is a household or a group. As in the paper, intensities are raised by floor, and pooled by tenths.
    """
    from scipy.optimize import least_squares

    intensity, lost, owned, level = np.broadcast_arrays(*map(floats, (jma_intensity, damaged, possessed, floor)))
    if ((lost < 0) | (lost > owned)).any():
        raise InputError("damaged must be from 0 to the number possessed.")
    felt = intensity + np.select([level >= 6, level >= 3], [0.7, 0.3], 0 * level)
    survey = pd.DataFrame({"tenth": np.round(felt, 1), "sum": felt * owned, "lost": lost, "owned": owned})
    pooled = survey.dropna().query("owned > 0").groupby("tenth").sum()
    x, share, weight = (
        floats(pooled["sum"] / pooled["owned"]),
        floats(pooled["lost"] / pooled["owned"]),
        floats(pooled["owned"]),
    )
    if len(x) < 3 or np.cov(x, share, aweights=weight)[0, 1] <= 0:
        raise InputError("A curve needs three or more intensities, with damage that rises with them.")
    mu, log_sigma = least_squares(
        lambda c: np.sqrt(weight / weight.sum()) * (ndtr((x - c[0]) / np.exp(c[1])) - share),
        [x.mean(), 0],
        xtol=1e-12,
        ftol=1e-14,
        gtol=1e-14,
    ).x
    spread = np.cov(ndtr((x - mu) / np.exp(log_sigma)), share, aweights=weight)
    return Curve(float(mu), float(np.exp(log_sigma)), float(spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1])))
