"""Conversions between JMA magnitude and moment magnitude."""

from typing import Literal

from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import model

__all__ = ["subduction", "takemura_1990"]


@model("Takemura (1990), Zisin 43; as used in Japan's national hazard maps", "published", "Shallow inland events")
def takemura_1990(magnitude: ArrayLike, to: Literal["moment", "jma"] = "moment") -> FloatArray:
    """Moment magnitude of a crustal earthquake from its JMA magnitude, or the reverse.

    ``Mw = 0.78 MJ + 1.08``.

    >>> round(float(takemura_1990(7.3)), 3)
    6.774
    """
    given = floats(magnitude)
    return 0.78 * given + 1.08 if to == "moment" else (given - 1.08) / 0.78


@model(
    "Practice of Japan's national hazard maps",
    "unconfirmed",
    "Interface and intraslab events",
    valid={"magnitude": (4, 8.4)},
    note="JMA magnitude saturates in great earthquakes.",
)
def subduction(magnitude: ArrayLike, to: Literal["moment", "jma"] = "moment") -> FloatArray:
    """Moment and JMA magnitude of a subduction earthquake, taken as equal whichever way ``to`` points."""
    return floats(magnitude)
