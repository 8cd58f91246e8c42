"""Fit the speed and the leap of fire to real fires: python benchmarks/fit_fire.py

It rewrites the table of ``fire_spread.geoquake_2026`` and the figures of the fit in docs/validating-fire.md. Each
observation is reproduced by an ordinary study of a synthetic town. Nothing here comes from Tokyo's estimate, or from
the outline of the Wajima fire. It takes about two minutes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy
import shapely
from _pages import markdown_table, write_part, write_table

import geoquake as gq
from geoquake.models import fire, fire_spread

MODEL = "fire_spread.geoquake_2026"
CRS = 6677
# Hamada's own example, and about the spacing of the houses that burned in Wajima.
SIDE_M = 10.0
GAP_M = 3.0
HALF_BARE = ("bare_wood", "fire_preventive")
HOUSES_ACROSS = 51
# Speeds are measured over about the run of the Itoigawa fire, once the fire is under way.
MEASURED_FROM_M = 50.0
MEASURED_TO_M = 300.0
WIND_FROM_DEG = 337.5
DOWNWIND_WITHIN_DEG = 10.0
# A street's front of about 100 m.
HOUSES_IN_A_FRONT = 9
FRONT_TRIALS = 4000

# Shimizu Corporation's survey of Nagata and Suma: distance alone saved walls of wood from 14 m on.
KOBE_STOPPING_GAP_M = 14.0
# NILIM's survey: the fire stopped at gaps of 8 to 11 m on its north side. A house there is known to have had
# fire-resistant walls.
WAJIMA_STOPPING_GAP_M = (8.0 + 11.0) / 2
# NILIM's report on Itoigawa: 15 spot fires among 147 buildings, and one more than 150 m off.
ITOIGAWA_SPOT_FIRES_PER_BUILDING = 15 / 147
ITOIGAWA_LONGEST_FLIGHT_M = 150.0


class Observed(NamedTuple):
    """A real fire: its wind, and the least and the most of its reported speeds in m/h."""

    name: str
    wind_ms: float
    low: float
    high: float

    @property
    def speed(self) -> float:
        """The geometric middle of its speeds."""
        return float(np.sqrt(self.low * self.high))


# The winds of Kobe and Wajima are reported only as weak, and are taken as calm. Sakata's speed is its highest, and
# Itoigawa's was held down by a great many engines.
FIRES = (
    Observed("Kobe 1995", 0, 20, 40),
    Observed("Wajima 2024", 0, 20, 40),
    Observed("Itoigawa 2016", 13, 60, 60),
    Observed("Sakata 1976", 12, 150, 160),
)


def as_table(values: dict[str, float]) -> pd.DataFrame:
    """The coefficients in the layout of the model's table."""
    return pd.DataFrame({"name": list(values), "value": list(values.values())})


def burn(
    x: np.ndarray, y: np.ndarray, resistance: np.ndarray, alight: np.ndarray, values: dict[str, float], **keys: float
) -> pd.DataFrame:
    """The result for undamaged square houses with these centres, of which some are ``alight``."""
    shapes = shapely.box(x - SIDE_M / 2, y - SIDE_M / 2, x + SIDE_M / 2, y + SIDE_M / 2)
    houses = gpd.GeoDataFrame({"structure": "wood", "fire_resistance": resistance}, geometry=shapes, crs=CRS)
    study = gq.Study(
        buildings=houses,
        conditions={"wind_ms": keys["wind_ms"], "wind_from_deg": WIND_FROM_DEG},
        fire={"ignitions": houses.centroid[alight].to_frame("geometry"), "trials": int(keys["trials"]), "hours": 72},
        tables={MODEL: as_table(values)},
    )
    return study.run(gq.Shaking(pgv_cms=1)).buildings


def p_crosses(gap_m: float, far_side: str, values: dict[str, float]) -> float:
    """The chance that a row of burning bare wood sets alight the row across a street, in calm."""
    # The houses of a row nearly touch, so that one alight burns them all.
    x = np.tile(np.arange(HOUSES_IN_A_FRONT) * (SIDE_M + 1), 2)
    is_near = np.arange(len(x)) < HOUSES_IN_A_FRONT
    y = np.where(is_near, 0, SIDE_M + gap_m)
    resistance = np.where(is_near, "bare_wood", far_side)
    result = burn(x, y, resistance, is_near, values, wind_ms=0, trials=FRONT_TRIALS)
    return float(result["p_burn"][~is_near].max())


def speed_m_per_h(
    wind_ms: float, values: dict[str, float], classes: Sequence[str] = HALF_BARE, gap_m: float = GAP_M
) -> float:
    """Downwind, or in calm all round, in a town with an even mix of the ``classes``."""
    steps = (np.arange(HOUSES_ACROSS) - HOUSES_ACROSS // 2) * (SIDE_M + gap_m)
    x, y = (axis.ravel() for axis in np.meshgrid(steps, steps))
    resistance = np.random.default_rng(0).choice(classes, len(x))
    distance_m = np.hypot(x, y)
    hour = burn(x, y, resistance, distance_m == 0, values, wind_ms=wind_ms, trials=41)["burn_time_h"].to_numpy()

    is_measured = (distance_m >= MEASURED_FROM_M) & (distance_m <= MEASURED_TO_M) & ~np.isnan(hour)
    if wind_ms:
        from_deg = np.degrees(np.arctan2(-x, -y)) % 360
        is_measured &= np.abs(from_deg - WIND_FROM_DEG) <= DOWNWIND_WITHIN_DEG
    hours_per_m, _ = np.polyfit(distance_m[is_measured], hour[is_measured], 1)
    return float(1 / hours_per_m)


def fit_leap(values: dict[str, float]) -> dict[str, float]:
    """Fire never crosses Kobe's gap, and crosses Wajima's along half of all fronts."""
    values = values | {"never_beyond": KOBE_STOPPING_GAP_M / float(fire.kato_2006("bare_wood", SIDE_M**2))}

    def excess(sure_within: float) -> float:
        return p_crosses(WAJIMA_STOPPING_GAP_M, "fire_preventive", values | {"sure_within": sure_within}) - 0.5

    return values | {"sure_within": scipy.optimize.brentq(excess, 0, 1, xtol=0.002)}


def fit_speed(fires: Sequence[Observed], values: dict[str, float]) -> dict[str, float]:
    """The speed in calm is the geometric mean of the calm fires', and the mean log error of the windy ones is 0."""
    in_calm = scipy.stats.gmean([one.speed for one in fires if not one.wind_ms])
    values = values | {"slowness": values["slowness"] * speed_m_per_h(0, values) / in_calm}

    def excess(exponent: float) -> float:
        trying = values | {"wind_exponent": exponent}
        return float(sum(np.log(speed_m_per_h(one.wind_ms, trying) / one.speed) for one in fires if one.wind_ms))

    return values | {"wind_exponent": scipy.optimize.brentq(excess, 0, 2, xtol=0.002)}


def fit() -> dict[str, float]:
    """All the coefficients."""
    kobe = FIRES[0]
    covered = (SIDE_M / (SIDE_M + GAP_M)) ** 2
    start = {
        "sure_within": 0.5,
        "never_beyond": 1.0,
        "slowness": 1.0,
        "wind_exponent": 1.0,
        "pace_range": kobe.high / kobe.speed,
        # A firebrand that starts a fire has come down on a roof.
        "brands_per_building": ITOIGAWA_SPOT_FIRES_PER_BUILDING / covered,
        "brand_reach_m": ITOIGAWA_LONGEST_FLIGHT_M,
    }
    return fit_speed(FIRES, fit_leap(start))


def speed_table(values: dict[str, float]) -> str:
    """Each fire beside Hamada's own speed, the fit to all, and the fit to the other three."""
    as_hamada = values | {"slowness": 1.0, "wind_exponent": 1.0}
    rows = []
    for left_out in FIRES:
        without = fit_speed([one for one in FIRES if one is not left_out], values)
        speeds = [f"{speed_m_per_h(left_out.wind_ms, these):.0f}" for these in (as_hamada, values, without)]
        observed = f"{left_out.low:g}" if left_out.low == left_out.high else f"{left_out.low:g} to {left_out.high:g}"
        rows.append([left_out.name, f"{left_out.wind_ms:g}", observed, *speeds])
    return markdown_table(["Fire", "Wind (m/s)", "Observed (m/h)", "With Hamada's delays", "Fitted", "Left out"], rows)


def gap_table(values: dict[str, float]) -> str:
    """How often a front crosses streets of some widths."""
    gaps_m = (4, 6, 8, 9.5, 11, 12, 14)
    rows = [
        [title, *(f"{p_crosses(gap_m, far_side, values):.0%}" for gap_m in gaps_m)]
        for far_side, title in (("bare_wood", "Bare wood"), ("fire_preventive", "Fire-preventive"))
    ]
    return markdown_table(["Across the street", *(f"{gap_m:g} m" for gap_m in gaps_m)], rows)


def town_table(values: dict[str, float]) -> str:
    """The speed in calm through other towns than that of the fit."""
    gaps_m = (1, 2, 3, 4)
    towns = {"Bare wood": HALF_BARE[:1], "Half of each": HALF_BARE, "Fire-preventive": HALF_BARE[1:]}
    rows = [
        [title, *(f"{speed_m_per_h(0, values, classes, gap_m):.0f}" for gap_m in gaps_m)]
        for title, classes in towns.items()
    ]
    return markdown_table(["In calm (m/h), with gaps of", *(f"{gap_m} m" for gap_m in gaps_m)], rows)


if __name__ == "__main__":
    fitted = {name: round(value, 3) for name, value in fit().items()}
    assert list(fitted) == list(fire_spread.geoquake_2026())
    write_table(MODEL, as_table(fitted))
    coefficients = ", ".join(f"`{name}` {value:g}" for name, value in fitted.items())
    tables = (speed_table(fitted), gap_table(fitted), town_table(fitted))
    text = "\n\n".join([*tables, f"The coefficients are {coefficients}."])
    print(text)
    write_part("docs/validating-fire.md", "fit", text)
