"""Damage to buried water pipes, and the outage that follows."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import class_of, lookup
from geoquake.models._missing import where_known

__all__ = ["ala_2001", "jwwa_1998", "jwwa_1998_factors", "jwwa_1998_pga", "kawakami_1996", "repair_days"]

_JWWA = "Japan Waterworks Association (1998); Isoyama, Ishida, Yune & Shirozu (2000), 12WCEE 1762"
_LARGE_PIPE_FROM_MM = 400
_SURVEY_DAYS = 3
_MAIN_REPAIRS_PER_CREW_DAY = 0.5
_MINOR_REPAIRS_PER_CREW_DAY = 2


@model(_JWWA, "unconfirmed", "The Kobe earthquake", {"pgv_cms": (0, 120)})
def jwwa_1998(pgv_cms: ArrayLike) -> FloatArray:
    """Standard repairs per km, for cast iron of 100 to 150 mm in an alluvial plain: ``3.11e-3 (PGV - 15)^1.30``.

    Japan Waterworks Association (1998), from the Kobe earthquake. For any other pipe or ground, multiply the rate by
    `jwwa_1998_factors`.

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s. The equation holds up to 120, and nothing breaks up to 15.

    Returns
    -------
    The expected repairs per km of pipe.

    Examples
    --------
    >>> jwwa_1998([10, 50, 100]).round(4).tolist()
    [0.0, 0.3163, 1.0023]
    """
    above_threshold = np.maximum(floats(pgv_cms) - 15, 0)
    return floats(3.11e-3 * above_threshold**1.30)


@model(_JWWA, "published", "The Kobe earthquake", {"pga_gal": (0, 800)})
def jwwa_1998_pga(pga_gal: ArrayLike) -> FloatArray:
    """The same standard rate from PGA: ``2.88e-6 (PGA - 100)^1.97``.

    Japan Waterworks Association (1998), from the Kobe earthquake, for the same pipe and ground as `jwwa_1998`.

    Parameters
    ----------
    pga_gal
        Surface PGA, in gal. The equation holds up to 800, and nothing breaks up to 100.

    Returns
    -------
    The expected repairs per km of pipe.

    Examples
    --------
    >>> jwwa_1998_pga([400, 800]).round(4).tolist()
    [0.2184, 1.1594]
    """
    above_threshold = np.maximum(floats(pga_gal) - 100, 0)
    return floats(2.88e-6 * above_threshold**1.97)


@model(
    _JWWA,
    "published",
    "Japanese water pipes",
    note="The limits of the diameter classes are unconfirmed, as is the factor of 0 for earthquake-resistant joints. "
    "The factor for polyethylene was seen only in WNTR.",
)
def jwwa_1998_factors(
    material: ArrayLike,
    diameter_mm: ArrayLike,
    ground_type: ArrayLike = "alluvial_plain",
    liquefaction: ArrayLike = "none",
    resistant_joints: ArrayLike = False,
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """``Cp Cd Cg Cl``, by which the standard rate is multiplied: for material, diameter, ground and liquefaction.

    Japan Waterworks Association (1998), for Japanese water pipes. The standard rate is that of `jwwa_1998` or
    `jwwa_1998_pga`.

    Parameters
    ----------
    material
        ductile_iron, cast_iron, pvc, steel, asbestos_cement or polyethylene.
    diameter_mm
        The pipe's diameter, in mm.
    ground_type
        alluvial_plain (the default), disturbed_hill, terrace, valley or stiff.
    liquefaction
        none (the default), partial or total.
    resistant_joints
        Whether the joints are earthquake-resistant; false by default. Their factor, 0, takes the place of the
        material's.
    table
        Factors in place of the built-in ones. A class of diameter is given by its lower end, in mm.

    Returns
    -------
    The product of the four factors.

    Examples
    --------
    >>> round(float(jwwa_1998_factors("ductile_iron", 75, "valley", "partial")), 3)
    3.072
    """
    rows = coefficients(jwwa_1998_factors, table)

    def factor(name: str, values: ArrayLike) -> FloatArray:
        # The column takes the factor's name, so that the error for an unknown class says which argument has it.
        classes = rows[rows["factor"] == name].rename(columns={"class": name})
        return lookup(classes, name, values)["value"]

    diameter = floats(diameter_mm)
    sizes = rows[rows["factor"] == "diameter_mm"].astype({"class": float}).sort_values("class")
    size_class = class_of(sizes["class"], diameter)
    for_pipe = np.where(np.asarray(resistant_joints), factor("joints", "resistant"), factor("material", material))
    for_size = where_known(floats(sizes["value"])[size_class], diameter)
    return floats(for_pipe * for_size * factor("ground_type", ground_type) * factor("liquefaction", liquefaction))


@model(
    "American Lifelines Alliance (2001), Seismic Fragility Formulations for Water Systems",
    "unconfirmed",
    "Mostly American earthquakes",
    note="The two equations were seen in print, and the factors were not. Those for polyethylene, for resistant "
    "joints and for small steel pipe in moving ground are stand-ins.",
)
def ala_2001(
    pgv_cms: ArrayLike,
    material: ArrayLike,
    diameter_mm: ArrayLike,
    resistant_joints: ArrayLike = False,
    p_liquefaction: ArrayLike = 0.0,
    displacement_m: ArrayLike = 0.0,
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Repairs per km: ``K1 0.002415 PGV`` from shaking, and ``K2 2.583 PGD^0.319`` where the ground fails.

    American Lifelines Alliance (2001), mostly from American earthquakes, here in metric units. PGD is the permanent
    displacement of the ground, in cm. The second term is weighted by the probability of liquefaction.

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s.
    material
        cast_iron, ductile_iron, pvc, asbestos_cement, steel, concrete or polyethylene.
    diameter_mm
        The pipe's diameter, in mm. There is a K1 and a K2 for pipes under 400 mm, and for larger ones.
    resistant_joints
        Whether the joints are earthquake-resistant; false by default. Their K1 and K2 take the place of the material's.
    p_liquefaction
        The probability that the ground liquefies; 0 by default.
    displacement_m
        How far it then moves, in m; 0 by default.
    table
        K1 and K2 in place of the built-in ones.

    Returns
    -------
    The expected repairs per km of pipe, from both causes.

    Examples
    --------
    >>> round(float(ala_2001(100, "cast_iron", 150)), 4)
    0.2415
    """
    rows = coefficients(ala_2001, table)
    is_large = floats(diameter_mm) >= _LARGE_PIPE_FROM_MM
    of_material = lookup(rows, "material", material)
    of_resistant_joints = lookup(rows, "material", "resistant_joints")

    def factor(name: str) -> FloatArray:
        by_size = np.where(is_large, of_material[f"{name}_large"], of_material[name])
        return np.where(np.asarray(resistant_joints), of_resistant_joints[name], by_size)

    displacement_cm = 100 * floats(displacement_m)
    from_shaking = factor("k1") * 0.002415 * floats(pgv_cms)
    from_ground_failure = factor("k2") * floats(p_liquefaction) * 2.583 * displacement_cm**0.319
    return floats(from_shaking + from_ground_failure)


@model("Kawakami (1996)", "published", "Japanese cities", note="Only the curve for the next day was seen in print.")
def kawakami_1996(
    repair_rate_per_km: ArrayLike,
    time: Literal["at_once", "next_day", "after_two_days"] = "next_day",
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Share of customers without water: ``1 / (1 + a x^-b)``, with x the repairs per km of distribution pipe.

    Kawakami (1996), for Japanese cities.

    Parameters
    ----------
    repair_rate_per_km
        x: the repairs in a district over the length of its distribution pipes in km.
    time
        ``"at_once"``, ``"next_day"`` (the default) or ``"after_two_days"``. Each has its own a and b.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> kawakami_1996([0, 0.1, 0.5, 1]).round(4).tolist()
    [0.0, 0.1805, 0.5914, 0.7651]
    """
    curve = lookup(coefficients(kawakami_1996, table), "time", time)
    # The same formula as x^b / (x^b + a), which also holds at x = 0.
    power = floats(repair_rate_per_km) ** curve["b"]
    return floats(power / (power + curve["a"]))


@model("Tokyo Metropolitan Government (2022)", "published", "Tokyo")
def repair_days(main_repairs: ArrayLike, minor_repairs: ArrayLike, crews: ArrayLike) -> FloatArray:
    """Three days of survey, then 0.5 repairs a crew-day on mains and 2 on minor pipes.

    Tokyo Metropolitan Government (2022), for Tokyo: ``days = 3 + (main / 0.5 + minor / 2) / crews``.

    Parameters
    ----------
    main_repairs, minor_repairs
        The numbers of repairs on the mains, and on the minor distribution pipes.
    crews
        The number of crews at work.

    Returns
    -------
    The days until all is repaired. With nothing to repair it is 0.

    Examples
    --------
    >>> float(repair_days(10, 200, crews=20))
    9.0
    """
    on_mains = floats(main_repairs) / _MAIN_REPAIRS_PER_CREW_DAY
    on_minor_pipes = floats(minor_repairs) / _MINOR_REPAIRS_PER_CREW_DAY
    crew_days = on_mains + on_minor_pipes
    survey_days = np.where(crew_days > 0, _SURVEY_DAYS, 0)
    return floats(survey_days + crew_days / floats(crews))
