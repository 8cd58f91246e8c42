"""Liquefaction of the layers in one borehole."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup
from geoquake.models.ground_motion import GAL_PER_G

__all__ = ["iwasaki_1980", "road_association_2012", "road_association_2017", "typical_properties"]

_SPECIFICATIONS = "Japan Road Association, Specifications for Highway Bridges, Part V"
_SCOPE = "Saturated sandy alluvium to 20 m, with groundwater within 10 m"
_GRAVEL_FROM_D50_MM = 2
_INLAND_MOTION = 2
# Nothing deeper adds to the liquefaction potential index.
_DEEPEST_M = 20


def _normalised_n(n_value: ArrayLike, effective_stress_kpa: FloatArray) -> FloatArray:
    """N1: the blow count that the layer would have under an effective stress of 100 kPa."""
    return 170 * floats(n_value) / (effective_stress_kpa + 70)


def _corrected_n(n1: FloatArray, if_sand: FloatArray, d50_mm: ArrayLike) -> FloatArray:
    """Na: N1 corrected for the size of the grains. The editions differ for sand, and agree for gravel."""
    d50 = floats(d50_mm)
    if_gravel = (1 - 0.36 * np.log10(d50 / 2)) * n1
    return floats(np.where(d50 < _GRAVEL_FROM_D50_MM, if_sand, if_gravel))


def _cyclic_strength(na: FloatArray) -> FloatArray:
    """RL: the ratio of cyclic shear stress to effective stress that the soil withstands."""
    if_loose = 0.0882 * np.sqrt(np.maximum(na, 0) / 1.7)
    added_if_dense = 1.6e-6 * np.maximum(na - 14, 0) ** 4.5
    return floats(if_loose + added_if_dense)


def _factor_of_safety(
    strength: FloatArray, depth_m: ArrayLike, stress_ratio: FloatArray, pga_gal: ArrayLike, motion_type: ArrayLike
) -> FloatArray:
    """FL, from RL and the ratio of total to effective stress."""
    # The line reaches 1.99 at a strength of 0.4, above which the factor is 2.
    cw_inland = np.where(strength > 0.4, 2.0, np.clip(3.3 * strength + 0.67, 1, 1.99))
    cw = np.where(np.asarray(motion_type) == _INLAND_MOTION, cw_inland, 1)
    load = (1 - 0.015 * floats(depth_m)) * floats(pga_gal) / GAL_PER_G * stress_ratio
    # With no shaking the factor is huge, but finite.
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

    The Japan Road Association's Specifications for Highway Bridges, of 1996 to 2012. It holds for saturated sandy
    alluvium down to 20 m, with groundwater within 10 m::

        FL = cw RL / ((1 - 0.015 z) (PGA / g) total / effective)
        RL = 0.0882 sqrt(Na / 1.7) + 1.6e-6 max(Na - 14, 0)^4.5
        N1 = 170 N / (effective + 70)

        Sand:    Na = c1 N1 + c2
                 c1 = max(1, (FC + 40) / 50, FC / 20 - 1)
                 c2 = max(FC - 10, 0) / 18
        Gravel:  Na = (1 - 0.36 log(D50 / 2)) N1

    cw is 1 for motion of type 1. For type 2 it is ``3.3 RL + 0.67``, but 1 up to RL = 0.1, and 2 above 0.4.

    Parameters
    ----------
    pga_gal
        Surface PGA, in gal.
    depth_m
        z: the depth of the layer, in m.
    total_stress_kpa, effective_stress_kpa
        The vertical stress there, and the same less the pressure of the water, in kPa.
    n_value
        N: the blow count of the standard penetration test.
    fines_pct
        FC: the fines content, in per cent.
    d50_mm
        D50: the median size of the grains, in mm; 0.2 by default. From 2 the soil is gravel.
    motion_type
        1, the default, for an earthquake on a plate boundary, or 2 for one inland.

    Returns
    -------
    FL: the layer's strength over its load.

    Examples
    --------
    >>> round(float(road_association_2012(294.2, 5, 90, 50.8, 10, 20)), 3)
    0.576
    """
    effective = floats(effective_stress_kpa)
    fines = floats(fines_pct)
    n1 = _normalised_n(n_value, effective)
    c1 = np.maximum(np.maximum((fines + 40) / 50, fines / 20 - 1), 1)
    c2 = np.maximum(fines - 10, 0) / 18
    na = _corrected_n(n1, c1 * n1 + c2, d50_mm)
    stress_ratio = floats(total_stress_kpa) / effective
    return _factor_of_safety(_cyclic_strength(na), depth_m, stress_ratio, pga_gal, motion_type)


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

    The 2017 edition holds for the same ground, and changes two steps::

        Sand:           Na  = cFC (N1 + 2.47) - 2.47
                        cFC = max(1, (FC + 20) / 30, (FC - 16) / 12)
        Below Na = 14:  RL  = 0.0882 sqrt((0.85 Na + 2.1) / 1.7)

    Parameters
    ----------
    pga_gal
        Surface PGA, in gal.
    depth_m
        z: the depth of the layer, in m.
    total_stress_kpa, effective_stress_kpa
        The vertical stress there, and the same less the pressure of the water, in kPa.
    n_value
        N: the blow count of the standard penetration test.
    fines_pct
        FC: the fines content, in per cent.
    d50_mm
        D50: the median size of the grains, in mm; 0.2 by default. From 2 the soil is gravel.
    motion_type
        1, the default, for an earthquake on a plate boundary, or 2 for one inland.

    Returns
    -------
    FL: the layer's strength over its load.

    Examples
    --------
    >>> round(float(road_association_2017(294.2, 5, 90, 50.8, 10, 20)), 3)
    0.616
    """
    effective = floats(effective_stress_kpa)
    fines = floats(fines_pct)
    n1 = _normalised_n(n_value, effective)
    for_fines = np.maximum(np.maximum((fines + 20) / 30, (fines - 16) / 12), 1)
    na = _corrected_n(n1, for_fines * (n1 + 2.47) - 2.47, d50_mm)
    raised_if_loose = np.where(na < 14, 0.85 * na + 2.1, na)
    stress_ratio = floats(total_stress_kpa) / effective
    return _factor_of_safety(_cyclic_strength(raised_if_loose), depth_m, stress_ratio, pga_gal, motion_type)


@model("Iwasaki, Tatsuoka, Tokida & Yasuda (1980), Tsuchi to Kiso 28(4)", "published", "The top 20 m")
def iwasaki_1980(fl: ArrayLike, top_m: ArrayLike, bottom_m: ArrayLike) -> FloatArray:
    """A layer's part of the liquefaction potential index PL, which is the sum over a borehole's layers.

    Iwasaki, Tatsuoka, Tokida & Yasuda (1980): the integral of ``max(0, 1 - FL) (10 - 0.5 z)`` over the depth z of the
    layer, down to 20 m.

    Parameters
    ----------
    fl
        The layer's factor of safety, as from `road_association_2017`.
    top_m, bottom_m
        The depths of its top and its bottom, in m.

    Returns
    -------
    The layer's part of PL. The sum runs from 0 to 100.

    Examples
    --------
    >>> float(iwasaki_1980(0.5, 2, 6))
    16.0
    """
    top = np.clip(floats(top_m), 0, _DEEPEST_M)
    bottom = np.clip(floats(bottom_m), 0, _DEEPEST_M)
    shortfall = np.maximum(1 - floats(fl), 0)
    # The weight is a straight line in depth, so its mean is its value in the middle of the layer.
    mean_weight = 10 - 0.25 * (top + bottom)
    return floats(shortfall * (bottom - top) * mean_weight)


@model(
    "geoquake; near the middle of each class of the Japanese soil classification",
    "stand-in",
    "Japanese alluvium",
    note="Fill is taken as a sand with some fines. Laboratory values should replace these wherever they exist.",
)
def typical_properties(soil: ArrayLike, *, table: pd.DataFrame | None = None) -> dict[str, FloatArray]:
    """Fines, grain size and saturated unit weight of a soil that is known only by its name.

    These are stand-ins for Japanese alluvium, near the middle of each class. Laboratory values should replace them
    wherever they exist.

    Parameters
    ----------
    soil
        fill, gravel, coarse_sand, sand, silty_sand, sandy_silt, silt, clay, loam, peat or rock.
    table
        Values in place of the built-in ones.

    Returns
    -------
    Arrays by name: ``fines_pct`` in per cent, ``d50_mm`` in mm, and ``unit_weight_kn_m3`` in kN/m³.

    Examples
    --------
    >>> typical_properties(["sand", "silt"])["fines_pct"].tolist()
    [10.0, 85.0]
    """
    return lookup(coefficients(typical_properties, table), "soil", soil)
