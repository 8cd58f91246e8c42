"""The cost of repair, as a share of a building's value."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup, rows_of

__all__ = ["DamageRatio", "birss_1985", "birss_1985_contents", "by_damage_state", "munich_re_1978"]

_BIRSS = "Birss (1985), Bull. NZNSEE 18(3)"


class DamageRatio(NamedTuple):
    """The cost of repair over the value of a building.

    Attributes
    ----------
    mean
        The mean ratio, from 0 to 1.
    cov
        Its coefficient of variation: the standard deviation over the mean.
    """

    mean: FloatArray
    cov: FloatArray


def _mean_on_curve(curve: pd.DataFrame, mmi: FloatArray) -> FloatArray:
    """The mean damage ratio of one class, whose rows are in the order of MMI."""
    # A ratio of 0 has no logarithm. It goes through as 1e-12, and the rounding makes it 0 again.
    log_means = np.log(np.maximum(curve["mean"], 1e-12))
    interpolated = np.exp(np.interp(mmi, curve["mmi"], log_means))
    onset = np.clip(mmi - curve["mmi"].iloc[0] + 1, 0, 1)
    return floats(np.round(interpolated, 11) * onset)


@model(
    f"geoquake, through the known points of {_BIRSS}, whose Fig. 2 is lost",
    "stand-in",
    "New Zealand buildings, on market value",
    note="Known are 10 % and 2.5 % at MM VIII for the two newer concrete classes, on parallel curves, and a variation "
    "of 20 % for houses. The rest follows unconfirmed ATC-13 curves for wood and masonry.",
)
def birss_1985(mmi: ArrayLike, building_class: ArrayLike, *, table: pd.DataFrame | None = None) -> DamageRatio:
    """Mean damage ratio from MMI, by building class.

    The classes are those of Birss (1985), for New Zealand buildings at market value. The curves are stand-ins that go
    through the points which its text gives. Between the table's rows the ratio is straight in its logarithm. It falls
    to nothing one unit below the first row, and stays at the last.

    Parameters
    ----------
    mmi
        Modified Mercalli intensity.
    building_class
        house, masonry, concrete_to_1935, concrete_1936_1977 or concrete_from_1978.
    table
        Curves in place of the built-in ones, with a row for each class and MMI.

    Returns
    -------
    The mean cost of repair over value, and its coefficient of variation.

    Examples
    --------
    >>> birss_1985(8, ["concrete_1936_1977", "concrete_from_1978"]).mean.round(3).tolist()
    [0.1, 0.025]
    """
    points = coefficients(birss_1985, table).sort_values("mmi", kind="stable")
    if not points["mean"].between(0, 1).all() or points.duplicated(["building_class", "mmi"]).any():
        raise InputError("Damage curves need one row for each class and mmi, with the mean as a fraction of 1.")
    classes = points.drop_duplicates("building_class")
    class_codes = rows_of(classes, "building_class", building_class)
    intensity, class_codes = np.broadcast_arrays(floats(mmi), class_codes)

    mean = np.full(intensity.shape, np.nan)
    cov = np.full(intensity.shape, np.nan)
    for code, name in enumerate(classes["building_class"]):
        curve = points[points["building_class"] == name]
        in_class = class_codes == code
        class_mmi = intensity[in_class]
        mean[in_class] = _mean_on_curve(curve, class_mmi)
        cov[in_class] = np.interp(class_mmi, curve["mmi"], curve["cov"])
    return DamageRatio(mean, cov)


@model(_BIRSS, "published", "The opinion of New Zealand insurers")
def birss_1985_contents(house: ArrayLike) -> FloatArray:
    """Contents loss over building loss: a third for houses, and 60 % for other buildings.

    Birss (1985), from the opinion of New Zealand insurers.

    Parameters
    ----------
    house
        Whether the building is a house.

    Returns
    -------
    The factor that turns the building's loss into that of its contents.

    Examples
    --------
    >>> float(birss_1985_contents(house=False))
    0.6
    """
    return floats(np.where(np.asarray(house), 1 / 3, 0.6))


@model(f"Munich Re (1978); as Table 1 of {_BIRSS}", "published", "MM VI to XII")
def munich_re_1978(mmi: ArrayLike) -> FloatArray:
    """Contents loss over building loss, from a fifth at MM VI to nine tenths at XII.

    Munich Re (1978), as Table 1 of Birss (1985): 1/5, 1/4, 1/3, 1/2, 2/3, 4/5 and 9/10, here joined by straight lines.

    Parameters
    ----------
    mmi
        Modified Mercalli intensity. Below 6 and above 12 the ratio stays as it is there.

    Returns
    -------
    The factor that turns the building's loss into that of its contents.

    Examples
    --------
    >>> munich_re_1978([7, 9]).tolist()
    [0.25, 0.5]
    """
    intensities = [6, 7, 8, 9, 10, 11, 12]
    ratios = [1 / 5, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 4 / 5, 9 / 10]
    return floats(np.interp(floats(mmi), intensities, ratios))


@model("geoquake", "stand-in", "Japanese damage classes")
def by_damage_state(
    p_collapse: ArrayLike, p_half_or_worse: ArrayLike, p_burn: ArrayLike = 0.0, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """Expected repair cost over value: all of it for total collapse or fire, and half for half collapse.

    A stand-in, for the classes of Japanese damage certificates. Shaking costs
    ``s = p_collapse + 0.5 (p_half_or_worse - p_collapse)``, and with fire the ratio is ``s + p_burn (1 - s)``. Lesser
    damage costs nothing here, though over a real city it adds up.

    Parameters
    ----------
    p_collapse, p_half_or_worse
        The building's probabilities of total collapse, and of half collapse or worse.
    p_burn
        The probability that it burns; 0 by default.
    table
        The ratio of each state, in place of the built-in ones.

    Returns
    -------
    A share of the building's value.

    Examples
    --------
    >>> float(by_damage_state(0.1, 0.3))
    0.2
    """
    states = coefficients(by_damage_state, table)
    if_collapsed, if_half, if_burned = lookup(states, "state", ["collapse", "half_collapse", "burned"])["ratio"]
    p_half_collapse = floats(p_half_or_worse) - floats(p_collapse)
    by_shaking = if_collapsed * floats(p_collapse) + if_half * p_half_collapse
    return floats(by_shaking + floats(p_burn) * (if_burned - by_shaking))
