"""Damage to buried water pipes, and the outage that follows."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, lookup, model

__all__ = ["ala_2001", "jwwa_1998", "jwwa_1998_factors", "jwwa_1998_pga", "kawakami_1996", "repair_days"]

_JWWA = "Japan Waterworks Association (1998); Isoyama, Ishida, Yune & Shirozu (2000), 12WCEE 1762"


@model(_JWWA, "unconfirmed", "The Kobe earthquake", {"pgv_cms": (0, 120)})
def jwwa_1998(pgv_cms: ArrayLike) -> FloatArray:
    """Standard repairs per km, for cast iron of 100 to 150 mm in an alluvial plain: ``3.11e-3 (PGV - 15)^1.30``.

    >>> jwwa_1998([10, 50, 100]).round(4).tolist()
    [0.0, 0.3163, 1.0023]
    """
    return floats(3.11e-3 * np.maximum(floats(pgv_cms) - 15, 0) ** 1.30)


@model(_JWWA, "published", "The Kobe earthquake", {"pga_gal": (0, 800)})
def jwwa_1998_pga(pga_gal: ArrayLike) -> FloatArray:
    """The same standard rate from PGA: ``2.88e-6 (PGA - 100)^1.97``.

    >>> jwwa_1998_pga([400, 800]).round(4).tolist()
    [0.2184, 1.1594]
    """
    return floats(2.88e-6 * np.maximum(floats(pga_gal) - 100, 0) ** 1.97)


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

    A diameter's class in the table is its lower end in mm. Resistant joints take the place of the material.

    >>> round(float(jwwa_1998_factors("ductile_iron", 75, "valley", "partial")), 3)
    3.072
    """
    rows = coefficients(jwwa_1998_factors, table)

    def factor(name: str, values: ArrayLike) -> FloatArray:
        return lookup(rows[rows["factor"] == name].rename(columns={"class": name}), name, values)["value"]

    sizes = rows[rows["factor"] == "diameter_mm"].astype({"class": float}).sort_values("class")
    step = np.maximum(np.searchsorted(sizes["class"], floats(diameter_mm), side="right") - 1, 0)
    for_pipe = np.where(np.asarray(resistant_joints), factor("joints", "resistant"), factor("material", material))
    for_size = floats(sizes["value"])[step] + 0 * floats(diameter_mm)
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

    PGD is in cm. The table has K1 and K2 for pipes under 400 mm, and for larger ones.

    >>> round(float(ala_2001(100, "cast_iron", 150)), 4)
    0.2415
    """
    rows, large = coefficients(ala_2001, table), floats(diameter_mm) >= 400
    own, resistant = lookup(rows, "material", material), lookup(rows, "material", "resistant_joints")
    k1, k2 = (
        np.where(np.asarray(resistant_joints), resistant[name], np.where(large, own[f"{name}_large"], own[name]))
        for name in ("k1", "k2")
    )
    return floats(
        k1 * 0.002415 * floats(pgv_cms) + k2 * floats(p_liquefaction) * 2.583 * (100 * floats(displacement_m)) ** 0.319
    )


@model("Kawakami (1996)", "published", "Japanese cities", note="Only the curve for the next day was seen in print.")
def kawakami_1996(
    repair_rate_per_km: ArrayLike,
    time: Literal["at_once", "next_day", "after_two_days"] = "next_day",
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Share of customers without water: ``1 / (1 + a x^-b)``, with x the repairs per km of distribution pipe.

    >>> kawakami_1996([0, 0.1, 0.5, 1]).round(4).tolist()
    [0.0, 0.1805, 0.5914, 0.7651]
    """
    c = lookup(coefficients(kawakami_1996, table), "time", time)
    power = floats(repair_rate_per_km) ** c["b"]
    return floats(power / (power + c["a"]))


@model("Tokyo Metropolitan Government (2022)", "published", "Tokyo")
def repair_days(main_repairs: ArrayLike, minor_repairs: ArrayLike, crews: ArrayLike) -> FloatArray:
    """Three days of survey, then 0.5 repairs a crew-day on mains and 2 on minor pipes.

    >>> float(repair_days(10, 200, crews=20))
    9.0
    """
    work = floats(main_repairs) / 0.5 + floats(minor_repairs) / 2
    return floats(3 * (work > 0) + work / floats(crews))
