"""Liquefaction of the layers in one borehole."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, lookup, model
from geoquake.models.ground_motion import GAL_PER_G

__all__ = ["iwasaki_1980", "road_association_2012", "road_association_2017", "typical_properties"]

_SPECIFICATIONS = "Japan Road Association, Specifications for Highway Bridges, Part V"
_SCOPE = "Saturated sandy alluvium to 20 m, with groundwater within 10 m"


def _corrected(n1: FloatArray, for_sand: FloatArray, d50_mm: ArrayLike) -> FloatArray:
    d50 = floats(d50_mm)
    return floats(np.where(d50 < 2, for_sand, (1 - 0.36 * np.log10(d50 / 2)) * n1))


def _dense_strength(na: FloatArray) -> FloatArray:
    return floats(0.0882 * np.sqrt(np.maximum(na, 0) / 1.7) + 1.6e-6 * np.maximum(na - 14, 0) ** 4.5)


def _fl(
    strength: FloatArray, depth_m: ArrayLike, stress_ratio: FloatArray, pga_gal: ArrayLike, motion_type: ArrayLike
) -> FloatArray:
    cw = np.where(np.asarray(motion_type) == 2, np.clip(3.3 * strength + 0.67, 1, 1.99) + 0.01 * (strength > 0.4), 1)
    load = (1 - 0.015 * floats(depth_m)) * floats(pga_gal) / GAL_PER_G * stress_ratio
    return floats(cw * strength / np.maximum(load, 1e-300))


@model(f"{_SPECIFICATIONS} (1996 to 2012)", "published", _SCOPE)
def road_association_2012(
    pga_gal: ArrayLike,
    depth_m: ArrayLike,
    total_stress_kpa: ArrayLike,
    effective_stress_kpa: ArrayLike,
    n_value: ArrayLike,
    fines_pct: ArrayLike,
    d50_mm: ArrayLike = 0.2,
    motion_type: ArrayLike = 1,
) -> FloatArray:
    """Factor of safety against liquefaction, FL. A layer liquefies at 1 or less.

    ::

        FL = cw RL / ((1 - 0.015 z) (PGA / g) total / effective)
        RL = 0.0882 sqrt(Na / 1.7) + 1.6e-6 max(Na - 14, 0)^4.5
        Na = c1 N1 + c2, with N1 = 170 N / (effective + 70) and c1, c2 from the fines

    Gravel, from a D50 of 2 mm, has ``Na = (1 - 0.36 log(D50 / 2)) N1``. cw is 1 for ``motion_type`` 1 (plate
    boundary), and from 1 to 2 by RL for type 2 (inland).

    >>> round(float(road_association_2012(294.2, 5, 90, 50.8, 10, 20)), 3)
    0.576
    """
    effective, fines = floats(effective_stress_kpa), floats(fines_pct)
    n1 = 170 * floats(n_value) / (effective + 70)
    c1, c2 = np.maximum(np.maximum((fines + 40) / 50, fines / 20 - 1), 1), np.maximum(fines - 10, 0) / 18
    strength = _dense_strength(_corrected(n1, c1 * n1 + c2, d50_mm))
    return _fl(strength, depth_m, floats(total_stress_kpa) / effective, pga_gal, motion_type)


@model(f"{_SPECIFICATIONS} (2017)", "published", _SCOPE)
def road_association_2017(
    pga_gal: ArrayLike,
    depth_m: ArrayLike,
    total_stress_kpa: ArrayLike,
    effective_stress_kpa: ArrayLike,
    n_value: ArrayLike,
    fines_pct: ArrayLike,
    d50_mm: ArrayLike = 0.2,
    motion_type: ArrayLike = 1,
) -> FloatArray:
    """FL as `road_association_2012`, with more strength for loose and silty sand.

    ``Na = cFC (N1 + 2.47) - 2.47`` for sand, and ``RL = 0.0882 sqrt((0.85 Na + 2.1) / 1.7)`` below Na = 14.

    >>> round(float(road_association_2017(294.2, 5, 90, 50.8, 10, 20)), 3)
    0.616
    """
    effective, fines = floats(effective_stress_kpa), floats(fines_pct)
    n1 = 170 * floats(n_value) / (effective + 70)
    for_fines = np.maximum(np.maximum((fines + 20) / 30, (fines - 16) / 12), 1)
    na = _corrected(n1, for_fines * (n1 + 2.47) - 2.47, d50_mm)
    strength = _dense_strength(floats(np.where(na < 14, 0.85 * na + 2.1, na)))
    return _fl(strength, depth_m, floats(total_stress_kpa) / effective, pga_gal, motion_type)


@model("Iwasaki, Tatsuoka, Tokida & Yasuda (1980), Tsuchi to Kiso 28(4)", "published", "The top 20 m")
def iwasaki_1980(fl: ArrayLike, top_m: ArrayLike, bottom_m: ArrayLike) -> FloatArray:
    """A layer's part of the liquefaction potential index PL, which is the sum over a borehole's layers.

    The integral of ``max(0, 1 - FL) (10 - 0.5 z)`` over the layer, down to 20 m.

    >>> float(iwasaki_1980(0.5, 2, 6))
    16.0
    """
    top, bottom = np.clip(floats(top_m), 0, 20), np.clip(floats(bottom_m), 0, 20)
    return floats(np.maximum(1 - floats(fl), 0) * (bottom - top) * (10 - 0.25 * (top + bottom)))


@model(
    "geoquake; near the middle of each class of the Japanese soil classification",
    "stand-in",
    "Japanese alluvium",
    note="Fill is taken as a sand with some fines. Laboratory values should replace these wherever they exist.",
)
def typical_properties(soil: ArrayLike, *, table: pd.DataFrame | None = None) -> dict[str, FloatArray]:
    """Fines, grain size and saturated unit weight of a soil that is known only by its name."""
    return lookup(coefficients(typical_properties, table), "soil", soil)
