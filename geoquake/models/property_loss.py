"""A first figure for all the property that an earthquake destroys in a region."""

from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats, ratio
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model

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


def damage_radius_km(magnitude: ArrayLike) -> FloatArray:
    """Radius within which there can be damage (Eq. 7): ``log R = 0.5 M - 1.5``.

    >>> round(float(damage_radius_km(7.9)), 2)
    281.84
    """
    return floats(10 ** (0.5 * floats(magnitude) - 1.5))


def strong_shaking_radius_km(magnitude: ArrayLike) -> FloatArray:
    """Radius of JMA intensity 5 (Eq. 10, which is printed without its M): ``log R = 0.5 M - 1.85``.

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

    M is JMA magnitude and d the distance from the epicentre. G is 7.9e-7 on diluvial or older ground, and 1.9e-6 on
    alluvium. ``soft_ground`` is true, false or the share of alluvium.

    >>> kuribayashi_tazaki_1979(7.9, 50, [False, True]).round(6).tolist()
    [0.045251, 0.108831]
    """
    c, soft, distance = coefficients(kuribayashi_tazaki_1979, table).iloc[0], floats(soft_ground), floats(distance_km)
    share = (c["g_firm"] * (1 - soft) + c["g_soft"] * soft) * 10 ** (
        c["alpha"] * floats(magnitude) + c["beta"] * distance
    )
    return floats(np.minimum(share, 1) * (distance <= damage_radius_km(magnitude)))


@model(
    f"{_PAPER}, Eq. 4",
    "published",
    "Japanese districts in 1970",
    note="It is negative below 322,000 people, and gives NaN there.",
)
def assets_1970(population: ArrayLike) -> FloatArray:
    """Tangible fixed assets of a whole district in yen of 1970: ``2.77 P - 0.891`` trillion, with P in millions."""
    assets = 2.77e6 * floats(population) - 0.891e12
    return floats(np.where(assets >= 0, assets, np.nan))


@model(f"{_PAPER}, Eq. 9", "published", "Japan to 1970, in current prices")
def national_wealth(gnp_yen: ArrayLike) -> FloatArray:
    """National wealth in yen from the gross national product: ``log W = 1.03 + 0.937 log N``, both in millions."""
    return floats(1e6 * 10**1.03 * (floats(gnp_yen) / 1e6) ** 0.937)


def facility_loss_ratio(
    loss: ArrayLike, facility_assets: ArrayLike, national_population: ArrayLike, damaged_area_population: ArrayLike
) -> FloatArray:
    """Eq. 14: one kind of facility's loss over the damaged area's part, by population, of the nation's stock.

    The paper finds buildings and highways close to the ratio for all property, farms, rivers and harbours above it,
    and power, telephones and water below it until the loss is heavy.

    >>> float(facility_loss_ratio(2e9, 8e12, 100e6, 2.5e6))
    0.01
    """
    return ratio(floats(loss) * floats(national_population), floats(facility_assets) * floats(damaged_area_population))


def _data(name: str) -> pd.DataFrame:
    with (files("geoquake.models") / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)


def earthquakes() -> pd.DataFrame:
    """The 18 earthquakes of the paper's Table 1. Money is in millions of yen at the prices of each ``year``."""
    return _data("kuribayashi_tazaki_earthquakes")


def capital_shares() -> pd.DataFrame:
    """Japan's social capital in 1970 (Fig. 6): each facility's assets in yen of that year, and its share."""
    table = _data("kuribayashi_tazaki_capital")
    assets = table["group_billion_yen"] * 1e9 * table["per_cent_of_group"] / 100
    return table[["group", "facility"]].assign(assets_yen=assets, share=assets / assets.sum(), price_year=1970)


class Constants(NamedTuple):
    """The four constants of the loss ratio. ``r`` is Eq. 13 as printed, and ``r_log`` the same on logarithms."""

    g_firm: float
    g_soft: float
    alpha: float
    beta: float
    r: float
    r_log: float

    def table(self) -> pd.DataFrame:
        """As the table of `kuribayashi_tazaki_1979`."""
        return pd.DataFrame([self[:4]], columns=self._fields[:4])


def fit_constants(events: pd.DataFrame, cells: pd.DataFrame) -> Constants:
    """Refit the loss ratio to your own earthquakes, by least squares on the log of each one's loss (Eq. 8).

    ``events`` has ``event``, ``magnitude`` and ``loss``. ``cells`` has a row for each cell in each earthquake:
    ``event``, ``distance_km``, ``soft_ground``, and ``assets`` in the same money as that loss.
    """
    from scipy.optimize import least_squares

    for table, name, columns in (
        (events, "events", ["event", "magnitude", "loss"]),
        (cells, "cells", ["event", "distance_km", "soft_ground", "assets"]),
    ):
        if absent := [column for column in columns if column not in table or table[column].isna().any()]:
            raise InputError(f"{name} needs {', '.join(absent)} in every row.")
    if len(events) < 5 or (events["loss"] <= 0).any() or events["event"].duplicated().any():
        raise InputError("Four constants need five or more different earthquakes, each with a loss above zero.")
    event = pd.Index(events["event"]).get_indexer(cells["event"])
    near = (event >= 0) & (floats(cells["distance_km"]) <= damage_radius_km(floats(events["magnitude"])[event]))
    event, (distance, soft, assets) = event[near], floats(cells[["distance_km", "soft_ground", "assets"]])[near].T
    if not (within := np.bincount(event, assets, len(events))).all():
        raise InputError(f'"{events["event"].iloc[within.argmin()]}" has no assets within its damage radius.')
    if np.ptp(soft) == 0:
        raise InputError(
            "The cells are all on one kind of ground, so the two constants for ground cannot be told apart."
        )
    magnitude, per_cell = floats(events["magnitude"]), within / np.bincount(event)
    seen = floats(events["loss"]) / per_cell

    def predicted(c: FloatArray) -> FloatArray:
        loss = (
            (10 ** c[0] * (1 - soft) + 10 ** c[1] * soft)
            * 10 ** (c[2] * magnitude[event] + c[3] / 1000 * distance)
            * assets
        )
        return floats(np.bincount(event, loss) / per_cell)

    c = least_squares(
        lambda c: np.log10(predicted(c) / seen),
        [-6, -6, 0.5, -1],
        bounds=([-20, -20, -2, -200], [2, 2, 3, 200]),
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    ).x
    r, r_log = (
        np.sqrt(max(1 - np.mean((a - b) ** 2) / np.var(a), 0))
        for a, b in ((seen, predicted(c)), (np.log(seen), np.log(predicted(c))))
    )
    return Constants(*map(float, (10 ** c[0], 10 ** c[1], c[2], c[3] / 1000, r, r_log)))
