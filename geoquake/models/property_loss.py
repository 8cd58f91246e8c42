"""A first figure for all the property that an earthquake destroys in a region.

The equations, tables and figures that are cited here are those of Kuribayashi & Tazaki (1979).
"""

from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, floats, ints, ratio
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model
from geoquake.models._missing import zero_where

__all__ = [
    "Constants",
    "assets_1970",
    "capital_shares",
    "damage_radius_km",
    "earthquakes",
    "facility_loss_ratio",
    "fit_constants",
    "kuribayashi_tazaki_1979",
    "national_wealth",
    "strong_shaking_radius_km",
]

_PAPER = "Kuribayashi & Tazaki (1979)"
_FEWEST_EARTHQUAKES = 5
# What is fitted: log10 of each G, alpha, and beta per 1,000 km. These are of like size, which the solver needs.
_FIT_START = [-6, -6, 0.5, -1]
_FIT_BOUNDS = ([-20, -20, -2, -200], [2, 2, 3, 200])


def damage_radius_km(magnitude: ArrayLike) -> FloatArray:
    """Radius within which an earthquake can cause damage.

    Kuribayashi & Tazaki (1979), Eq. 7: ``log R = 0.5 M - 1.5``.

    Parameters
    ----------
    magnitude
        JMA magnitude. The paper's earthquakes run from 6.1 to 8.1.

    Returns
    -------
    Distance from the epicentre, in km.

    Examples
    --------
    >>> round(float(damage_radius_km(7.9)), 2)
    281.84
    """
    return floats(10 ** (0.5 * floats(magnitude) - 1.5))


def strong_shaking_radius_km(magnitude: ArrayLike) -> FloatArray:
    """Radius within which an earthquake reaches JMA intensity 5.

    Kuribayashi & Tazaki (1979), Eq. 10, which is printed without its M: ``log R = 0.5 M - 1.85``.

    Parameters
    ----------
    magnitude
        JMA magnitude.

    Returns
    -------
    Distance from the epicentre, in km.

    Examples
    --------
    >>> round(float(strong_shaking_radius_km(7.9)), 2)
    125.89
    """
    return floats(10 ** (0.5 * floats(magnitude) - 1.85))


@model(
    f"{_PAPER}, Eqs. 7, 11 and 12",
    "published",
    "18 Japanese earthquakes, 1923 to 1975",
    {"magnitude": (6.1, 8.1)},
    "Eq. 12 prints 0.9928 for the 0.0028 of Eq. 11. The fit has a correlation of 0.82 and ignores depth.",
)
def kuribayashi_tazaki_1979(
    magnitude: ArrayLike, distance_km: ArrayLike, soft_ground: ArrayLike, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """Share of all assets that is lost: ``G 10^(0.62 M - 0.0028 d)`` within the damage radius, and none beyond.

    Kuribayashi & Tazaki (1979), Eqs. 7, 11 and 12, from 18 Japanese earthquakes of 1923 to 1975. It ignores depth. The
    radius is `damage_radius_km`.

    Parameters
    ----------
    magnitude
        M: JMA magnitude. The equation holds from 6.1 to 8.1.
    distance_km
        d: the distance from the epicentre, in km.
    soft_ground
        Whether the ground is alluvium, or the share of it that is. G is 1.9e-6 on alluvium, and 7.9e-7 on diluvial or
        older ground.
    table
        The four constants in place of the built-in ones, as `Constants.table` gives them.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> kuribayashi_tazaki_1979(7.9, 50, [False, True]).round(6).tolist()
    [0.045251, 0.108831]
    """
    constant = coefficients(kuribayashi_tazaki_1979, table).iloc[0]
    soft = floats(soft_ground)
    distance = floats(distance_km)
    for_ground = constant["g_firm"] * (1 - soft) + constant["g_soft"] * soft
    exponent = constant["alpha"] * floats(magnitude) + constant["beta"] * distance
    share = np.minimum(for_ground * 10**exponent, 1)
    return zero_where(distance > damage_radius_km(magnitude), share)


@model(
    f"{_PAPER}, Eq. 4",
    "published",
    "Japanese districts in 1970",
    note="It is negative below 322,000 people, and gives NaN there.",
)
def assets_1970(population: ArrayLike) -> FloatArray:
    """Tangible fixed assets of a whole district in yen of 1970: ``2.77 P - 0.891`` trillion, with P in millions.

    Kuribayashi & Tazaki (1979), Eq. 4, for Japanese districts in 1970.

    Parameters
    ----------
    population
        The district's people, as a plain number.

    Returns
    -------
    The assets, in yen. Below 322,000 people the equation is negative, and the result is NaN.

    Examples
    --------
    >>> float(assets_1970(1_000_000)) / 1e12
    1.879
    """
    assets = 2.77e6 * floats(population) - 0.891e12
    return floats(np.where(assets >= 0, assets, np.nan))


@model(f"{_PAPER}, Eq. 9", "published", "Japan to 1970, in current prices")
def national_wealth(gnp_yen: ArrayLike) -> FloatArray:
    """National wealth in yen from the gross national product: ``log W = 1.03 + 0.937 log N``, both in millions.

    Kuribayashi & Tazaki (1979), Eq. 9, for Japan up to 1970.

    Parameters
    ----------
    gnp_yen
        The gross national product of a year, in yen at that year's prices.

    Returns
    -------
    The national wealth, in yen at the same prices.
    """
    gnp_million_yen = floats(gnp_yen) / 1e6
    return floats(1e6 * 10**1.03 * gnp_million_yen**0.937)


def facility_loss_ratio(
    loss: ArrayLike, facility_assets: ArrayLike, national_population: ArrayLike, damaged_area_population: ArrayLike
) -> FloatArray:
    """The share of one kind of facility that was lost in a damaged area.

    Kuribayashi & Tazaki (1979), Eq. 14. The area is taken to hold the same part of the nation's stock as of its people:
    ``ratio = loss / (assets * area's population / nation's population)``.

    The paper finds buildings and highways close to the ratio for all property, farms, rivers and harbours above it,
    and power, telephones and water below it until the loss is heavy.

    Parameters
    ----------
    loss
        The loss to that kind of facility, in any money.
    facility_assets
        The whole nation's stock of it, in the same money.
    national_population, damaged_area_population
        The people of the nation, and of the damaged area.

    Returns
    -------
    The loss over the area's stock, or NaN where it has none.

    Examples
    --------
    >>> float(facility_loss_ratio(2e9, 8e12, 100e6, 2.5e6))
    0.01
    """
    numerator = floats(loss) * floats(national_population)
    denominator = floats(facility_assets) * floats(damaged_area_population)
    return ratio(numerator, denominator)


def _data(name: str) -> pd.DataFrame:
    with (files("geoquake.models") / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)


def earthquakes() -> pd.DataFrame:
    """The 18 earthquakes of Table 1 of Kuribayashi & Tazaki (1979).

    Returns
    -------
    A row for each earthquake.
        It has the ``event``, its ``year`` and JMA ``magnitude``, and ``loss_million_yen`` and
        ``national_wealth_million_yen`` at the prices of that year.

    Examples
    --------
    >>> earthquakes().set_index("event").magnitude["Kanto"].item()
    7.9
    """
    return _data("kuribayashi_tazaki_earthquakes")


def capital_shares() -> pd.DataFrame:
    """Japan's social capital in 1970, from Fig. 6 of Kuribayashi & Tazaki (1979).

    Returns
    -------
    A row for each kind of facility.
        It has the ``group`` and the ``facility``, its ``assets_yen`` at the prices of ``price_year``, and its ``share``
        of all the assets.
    """
    table = _data("kuribayashi_tazaki_capital")
    assets = table["group_billion_yen"] * 1e9 * table["per_cent_of_group"] / 100
    return table[["group", "facility"]].assign(assets_yen=assets, share=assets / assets.sum(), price_year=1970)


class Constants(NamedTuple):
    """The constants of the loss ratio ``G 10^(alpha M + beta d)``, from `fit_constants`, and how well they fit.

    Attributes
    ----------
    g_firm, g_soft
        G on firm ground, and on alluvium.
    alpha
        The coefficient of magnitude.
    beta
        The coefficient of distance, per km.
    r, r_log
        The multiple correlation of Eq. 13: as printed, and on the logarithms of the losses.
    """

    g_firm: float
    g_soft: float
    alpha: float
    beta: float
    r: float
    r_log: float

    def table(self) -> pd.DataFrame:
        """The four constants as a table for `kuribayashi_tazaki_1979`.

        Returns
        -------
        One row, with the columns ``g_firm``, ``g_soft``, ``alpha`` and ``beta``.
        """
        return pd.DataFrame([{"g_firm": self.g_firm, "g_soft": self.g_soft, "alpha": self.alpha, "beta": self.beta}])


class _Cells(NamedTuple):
    """The cells that lie within the damage radius of their earthquake."""

    event: IntArray
    """The earthquake's row."""
    distance_km: FloatArray
    soft_ground: FloatArray
    assets: FloatArray


def _require_columns(table: pd.DataFrame, name: str, columns: list[str]) -> None:
    absent = [column for column in columns if column not in table or table[column].isna().any()]
    if absent:
        raise InputError(f"{name} needs {', '.join(absent)} in every row.")


def _cells_within_radius(events: pd.DataFrame, cells: pd.DataFrame) -> _Cells:
    event = ints(pd.Index(events["event"]).get_indexer(pd.Index(cells["event"])))
    radius_km = damage_radius_km(floats(events["magnitude"])[event])
    is_within = (event >= 0) & (floats(cells["distance_km"]) <= radius_km)
    values = floats(cells[["distance_km", "soft_ground", "assets"]])[is_within]
    return _Cells(event[is_within], *values.T)


def _multiple_correlation(observed: FloatArray, fitted: FloatArray) -> float:
    """Eq. 13, or 0 for a fit that is worse than the mean."""
    unexplained = np.mean((observed - fitted) ** 2) / np.var(observed)
    return float(np.sqrt(max(float(1 - unexplained), 0)))


def fit_constants(events: pd.DataFrame, cells: pd.DataFrame) -> Constants:
    """Refit the loss ratio of `kuribayashi_tazaki_1979` to earthquakes of your own.

    An earthquake's loss is the sum of ratio times assets over the cells within its damage radius (Eq. 8). The four
    constants are fitted by least squares on the logarithm of each loss.

    Parameters
    ----------
    events
        A row for each of five or more earthquakes: its name in ``event``, its JMA ``magnitude``, and its ``loss``.
    cells
        A row for each cell in each earthquake: ``event``, ``distance_km`` from the epicentre, ``soft_ground`` as a
        share from 0 to 1, and ``assets`` in the same money as that earthquake's loss.

    Returns
    -------
    The four constants, and the correlation of the fit.

    Raises
    ------
    geoquake.InputError
        If a value is missing, or the earthquakes and cells cannot settle four constants.
    """
    # It is slow to import, and only a fit needs it.
    from scipy.optimize import least_squares

    _require_columns(events, "events", ["event", "magnitude", "loss"])
    _require_columns(cells, "cells", ["event", "distance_km", "soft_ground", "assets"])
    if len(events) < _FEWEST_EARTHQUAKES or (events["loss"] <= 0).any() or events["event"].duplicated().any():
        raise InputError("Four constants need five or more different earthquakes, each with a loss above zero.")
    event, distance_km, soft, assets = _cells_within_radius(events, cells)
    total_assets = np.bincount(event, assets, len(events))
    if not total_assets.all():
        raise InputError(f'"{events["event"].iloc[total_assets.argmin()]}" has no assets within its damage radius.')
    if np.ptp(soft) == 0:
        raise InputError(
            "The cells are all on one kind of ground, so the two constants for ground cannot be told apart."
        )

    # Losses are measured in the assets of an average cell, so that earthquakes at different prices can be compared.
    assets_per_cell = total_assets / np.bincount(event)
    observed = floats(events["loss"]) / assets_per_cell
    magnitude = floats(events["magnitude"])[event]

    def predicted(parameters: FloatArray) -> FloatArray:
        log_g_firm, log_g_soft, alpha, beta_per_1000_km = parameters
        for_ground = 10**log_g_firm * (1 - soft) + 10**log_g_soft * soft
        exponent = alpha * magnitude + beta_per_1000_km / 1000 * distance_km
        loss = for_ground * 10**exponent * assets
        return floats(np.bincount(event, loss) / assets_per_cell)

    def residuals(parameters: FloatArray) -> FloatArray:
        return np.log10(predicted(parameters) / observed)

    best = least_squares(residuals, _FIT_START, bounds=_FIT_BOUNDS, xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    log_g_firm, log_g_soft, alpha, beta_per_1000_km = best
    fitted = predicted(best)
    return Constants(
        g_firm=float(10**log_g_firm),
        g_soft=float(10**log_g_soft),
        alpha=float(alpha),
        beta=float(beta_per_1000_km / 1000),
        r=_multiple_correlation(observed, fitted),
        r_log=_multiple_correlation(np.log(observed), np.log(fitted)),
    )
