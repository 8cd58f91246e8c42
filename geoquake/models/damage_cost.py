"""The cost of repair, as a share of a building's value."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, lookup, model, rows_of

__all__ = ["DamageRatio", "birss_1985", "birss_1985_contents", "by_damage_state", "munich_re_1978"]

_BIRSS = "Birss (1985), Bull. NZNSEE 18(3)"


class DamageRatio(NamedTuple):
    """The mean damage ratio, and its coefficient of variation."""

    mean: FloatArray
    cov: FloatArray


@model(
    f"geoquake, through the known points of {_BIRSS}, whose Fig. 2 is lost",
    "stand-in",
    "New Zealand buildings, on market value",
    note="Known are 10 % and 2.5 % at MM VIII for the two newer concrete classes, on parallel curves, and a variation "
    "of 20 % for houses. The rest follows unconfirmed ATC-13 curves for wood and masonry.",
)
def birss_1985(mmi: ArrayLike, building_class: ArrayLike, *, table: pd.DataFrame | None = None) -> DamageRatio:
    """Mean damage ratio from MMI, by building class.

    The classes are house, masonry, concrete_to_1935, concrete_1936_1977 and concrete_from_1978. Between the table's
    rows the ratio is straight in its logarithm. It falls to nothing one unit below the first, and stays at the last.

    >>> birss_1985(8, ["concrete_1936_1977", "concrete_from_1978"]).mean.round(3).tolist()
    [0.1, 0.025]
    """
    rows = coefficients(birss_1985, table).sort_values("mmi", kind="stable")
    if not rows["mean"].between(0, 1).all() or rows.duplicated(["building_class", "mmi"]).any():
        raise InputError("Damage curves need one row for each class and mmi, with the mean as a fraction of 1.")
    classes = rows.drop_duplicates("building_class")
    intensity, kind = np.broadcast_arrays(floats(mmi), rows_of(classes, "building_class", building_class))
    mean, cov = (np.full(intensity.shape, np.nan) for _ in range(2))
    for code, name in enumerate(classes["building_class"]):
        curve, here = rows[rows["building_class"] == name], intensity[kind == code]
        along = np.exp(np.interp(here, curve["mmi"], np.log(np.maximum(curve["mean"], 1e-12))))
        mean[kind == code] = np.round(along, 11) * np.clip(here - curve["mmi"].iloc[0] + 1, 0, 1)
        cov[kind == code] = np.interp(here, curve["mmi"], curve["cov"])
    return DamageRatio(mean, cov)


@model(_BIRSS, "published", "The opinion of New Zealand insurers")
def birss_1985_contents(house: ArrayLike) -> FloatArray:
    """Contents loss over building loss: a third for houses, and 60 % for other buildings."""
    return floats(np.where(np.asarray(house), 1 / 3, 0.6))


@model(f"Munich Re (1978); as Table 1 of {_BIRSS}", "published", "MM VI to XII")
def munich_re_1978(mmi: ArrayLike) -> FloatArray:
    """Contents loss over building loss, from a fifth at MM VI to nine tenths at XII.

    >>> munich_re_1978([7, 9]).tolist()
    [0.25, 0.5]
    """
    return floats(np.interp(floats(mmi), np.arange(6, 13), [1 / 5, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 4 / 5, 9 / 10]))


@model("geoquake", "stand-in", "Japanese damage classes")
def by_damage_state(
    p_collapse: ArrayLike, p_half_or_worse: ArrayLike, p_burn: ArrayLike = 0.0, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """Expected repair cost over value: all of it for total collapse or fire, and half for half collapse.

    Lesser damage costs nothing here, though it adds up.

    >>> float(by_damage_state(0.1, 0.3))
    0.2
    """
    total, half, burned = lookup(
        coefficients(by_damage_state, table), "state", ["collapse", "half_collapse", "burned"]
    )["ratio"]
    shaken = total * floats(p_collapse) + half * (floats(p_half_or_worse) - floats(p_collapse))
    return floats(shaken + floats(p_burn) * (burned - shaken))
