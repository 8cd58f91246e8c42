"""Conversions between JMA magnitude and moment magnitude."""

from typing import Literal

from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import model

__all__ = ["subduction", "takemura_1990"]


@model("Takemura (1990), Zisin 43; as used in Japan's national hazard maps", "published", "Shallow inland events")
def takemura_1990(magnitude: ArrayLike, to: Literal["moment", "jma"] = "moment") -> FloatArray:
    """Moment magnitude of a crustal earthquake from its JMA magnitude, or the reverse.

    Takemura (1990), for shallow inland earthquakes in Japan: ``Mw = 0.78 MJ + 1.08``.

    Parameters
    ----------
    magnitude
        The magnitude to convert.
    to
        The scale to convert it to: ``"moment"``, the default, or ``"jma"``.

    Returns
    -------
    The magnitude on that scale.

    Examples
    --------
    >>> round(float(takemura_1990(7.3)), 3)
    6.774
    """
    if to == "moment":
        return 0.78 * floats(magnitude) + 1.08
    return (floats(magnitude) - 1.08) / 0.78


@model(
    "Practice of Japan's national hazard maps",
    "unconfirmed",
    "Interface and intraslab events",
    valid={"magnitude": (4, 8.4)},
    note="JMA magnitude saturates in great earthquakes.",
)
def subduction(magnitude: ArrayLike, to: Literal["moment", "jma"] = "moment") -> FloatArray:
    """Moment and JMA magnitude of a subduction earthquake, taken as equal whichever way ``to`` points.

    ``Mw = MJ`` is the practice of Japan's national hazard maps for interface and intraslab earthquakes.

    Parameters
    ----------
    magnitude
        The magnitude to convert. The two agree from 4 to 8.4; JMA magnitude saturates in greater earthquakes.
    to
        ``"moment"``, the default, or ``"jma"``. It matters only to a function that replaces this one.

    Returns
    -------
    The same magnitude.

    Examples
    --------
    >>> float(subduction(7.9))
    7.9
    """
    return floats(magnitude)
