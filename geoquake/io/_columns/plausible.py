"""Holding numbers against what is physically usual. Nothing here changes a value: an odd one gets a warning."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools, floats
from geoquake._ledger import counted
from geoquake.io._columns.units import find_unit, own_unit, units_of
from geoquake.models.homes import DEFAULT_YEAR


class Usual(NamedTuple):
    """Where most of a quantity's values lie, and the most that a single one is expected to be."""

    low: float
    high: float
    largest: float = math.inf


# These are geoquake's own judgement, and wide. They decide only whether the user is asked to look.
USUAL = {
    "height_m": Usual(2, 150, 340),
    "storeys": Usual(1, 40, 80),
    "year_built": Usual(1850, DEFAULT_YEAR + 5, DEFAULT_YEAR + 10),
    "design_year": Usual(1900, DEFAULT_YEAR + 5, DEFAULT_YEAR + 10),
    "year_laid": Usual(1880, DEFAULT_YEAR + 5, DEFAULT_YEAR + 10),
    "valuation_year": Usual(1900, DEFAULT_YEAR + 5),
    "footprint_m2": Usual(5, 20_000, 500_000),
    "floor_area_m2": Usual(5, 100_000, 1e6),
    "area_m2": Usual(500, 1e10),
    "residents": Usual(0, 2000, 20_000),
    "day_occupants": Usual(0, 10_000, 100_000),
    "width_m": Usual(1, 60, 150),
    "roadway_width_m": Usual(2, 60),
    "sidewalk_width_m": Usual(0, 15),
    "median_width_m": Usual(0, 30),
    "lanes": Usual(1, 10, 16),
    "diameter_mm": Usual(40, 2000, 4000),
    "length_m": Usual(1, 1e7),
    "length_km": Usual(0.001, 1000),
    "vs30": Usual(80, 2500),
    "amplification": Usual(0.3, 6),
    "pga_amplification": Usual(0.3, 6),
    "pgv_factor": Usual(0.3, 6),
    "pga_factor": Usual(0.3, 6),
    "elevation": Usual(-100, 4500),
    "groundwater_depth_m": Usual(0, 100),
    "precipitation_mm": Usual(30, 8000),
    "water_distance_km": Usual(0, 200),
    "coast_distance_km": Usual(0, 2000),
    "river_distance_km": Usual(0, 200),
    "pgv_cms": Usual(0, 300),
    "pga_gal": Usual(0, 3000),
    "jma_intensity": Usual(0, 7.2, 7.5),
    "mmi": Usual(1, 11),
    "median_pgv_cms": Usual(20, 3000),
    "median_pga_gal": Usual(100, 10_000),
    "bedrock_pgv_cms": Usual(0.5, 300),
    "bedrock_pga_gal": Usual(5, 3000),
    "depth_km": Usual(1, 300),
    "depth_m": Usual(0.5, 150),
    "top_m": Usual(0, 150),
    "bottom_m": Usual(0.5, 150),
    "d50_mm": Usual(0.001, 30),
    "d10_mm": Usual(0.0001, 10),
    "fines_pct": Usual(1, 100),
    "unit_weight_kn_m3": Usual(12, 24),
}
_HEAD_COUNTS = ("population", "day_population", "households")
# No storey is lower or, in more than a hall, higher.
_STOREY_M = (1.8, 15.0)
_PGA_OVER_PGV = (1.0, 100.0)
_FLOOR_OVER_PLAN = (0.2, 5.0)
# A house is not this tall, but its height in feet is this number.
_HOUSE_PLAN_M2 = 200
HOUSE_IN_FEET = 18


def _fitting_units(name: str, middle: float) -> list[str]:
    """The units in which a number would be usual for a column."""
    usual = USUAL.get(name)
    if usual is None:
        return []
    units = [unit for unit in units_of(name).values() if unit.factor != 1]
    if name == "diameter_mm":
        units.sort(key=lambda unit: unit.name != "in")
    if name in ("pga_gal", "pgv_cms") and middle < 0:
        units = list(filter(None, [find_unit(name, "ln(g)"), find_unit(name, "ln(m/s)")]))
    return [unit.name for unit in units if usual.low <= unit.convert(floats(middle)) <= usual.high]


def unit_hint(name: str, values: FloatArray) -> str:
    """A sentence on the unit that some numbers look like, to follow another; empty if they are usual as they are."""
    known = values[np.isfinite(values)]
    if name not in USUAL or not len(known):
        return ""
    middle = float(np.median(known))
    units = _fitting_units(name, middle)[:2]
    if not units or USUAL[name].low <= middle <= USUAL[name].high:
        return ""
    return f' They look like {" or ".join(units)}. If so, add units = {{ {name} = "{units[0]}" }} beside the path.'


def _some_rows(odd: BoolArray, rows: ObjectArray) -> str:
    return f"{counted(odd.sum(), 'row')} (first: row {rows[np.argmax(odd)]})"


def _look_grouped(counts: FloatArray) -> bool:
    """Whether numbers that should be whole look like 12.345 for 12,345."""
    positive = counts[counts > 0]
    thousandths = np.round(positive % 1 * 1000, 6)
    has_at_most_three_decimals = (thousandths % 1 == 0).all()
    has_a_third_decimal = (thousandths % 10 > 0).any()
    return bool(has_at_most_three_decimals and has_a_third_decimal and (positive < 1000).all())


def odd_alone(name: str, values: FloatArray, rows: ObjectArray | None = None, confirmed: bool = False) -> str | None:
    """What is odd about one quantity, if anything.

    Parameters
    ----------
    name
        geoquake's column.
    values
        Its numbers, in geoquake's unit.
    rows
        How the user names each row. Without them, single values are not looked at.
    confirmed
        Whether the user has said that the numbers are in geoquake's unit.
    """
    if name in _HEAD_COUNTS and _look_grouped(values):
        return f"most values of {name} have three decimals. If the mark is for thousands, remove it."
    usual = USUAL.get(name)
    if usual is None or np.isnan(values).all():
        return None
    unit = f" {own_unit(name)}" if own_unit(name) else ""
    middle = np.nanmedian(values)
    if middle < usual.low and not confirmed:
        return f"most values of {name} are under {usual.low:g}{unit}, which is unusual.{unit_hint(name, values)}"
    if middle > usual.high and not confirmed:
        return f"most values of {name} are over {usual.high:g}{unit}, which is unusual.{unit_hint(name, values)}"
    beyond = bools(values > usual.largest)
    if rows is not None and beyond.any():
        return f"{name} is over {usual.largest:g}{unit} in {_some_rows(beyond, rows)}. Check it."
    return None


def _outside(ratio: pd.Series, bounds: tuple[float, float]) -> BoolArray:
    return bools((ratio < bounds[0]) | (ratio > bounds[1]))


def _mostly(odd: BoolArray, ratio: pd.Series) -> bool:
    return bool(2 * odd.sum() > ratio.notna().sum())


def odd_together(values: pd.DataFrame, rows: ObjectArray) -> Iterator[str]:
    """What is odd about the columns of a table beside each other."""
    given = {name for name in values if values[name].dtype.kind == "f" and values[name].notna().any()}

    if {"height_m", "storeys"} <= given:
        storey_m = values["height_m"] / values["storeys"]
        # A hall, a tower or a shrine may have one very tall storey.
        odd = _outside(storey_m, _STOREY_M) & ~bools((values["storeys"] < 3) & storey_m.between(1, 60))
        of_several = storey_m[values["storeys"] > 1]
        if 8 < of_several.median() < 16 and of_several.count() > 2:
            yield 'height_m is over 8 m a storey in most rows. If it is in feet, add units = { height_m = "ft" }.'
        elif odd.any():
            yield f"height_m and storeys do not fit each other in {_some_rows(odd, rows)}. Check them."

    if {"floor_area_m2", "footprint_m2", "storeys"} <= given:
        share = values["floor_area_m2"] / (values["footprint_m2"] * values["storeys"])
        if _mostly(_outside(share, _FLOOR_OVER_PLAN), share):
            yield "floor_area_m2 is far from footprint_m2 times storeys in most rows. Check their units."

    if {"pga_gal", "pgv_cms"} <= given and not motions_agree(floats(values["pga_gal"]), floats(values["pgv_cms"])):
        yield MOTIONS_DISAGREE

    for part, whole in (
        ("households", "population"),
        ("households", "residents"),
        ("age_65_plus", "population"),
        ("age_75_plus", "age_65_plus"),
        ("land_value", "capital_value"),
    ):
        if {part, whole} <= given:
            share = values[part] / values[whole].where(values[whole] > 0)
            if _mostly(bools(share > 1), share):
                yield f"{part} is more than {whole} in most rows. Are the two swapped, or in different units?"


MOTIONS_DISAGREE = "PGA in gal is usually 3 to 30 times PGV in cm/s, and here it is far from that. Check their units."


def motions_agree(pga_gal: FloatArray, pgv_cms: FloatArray) -> bool:
    """Whether most pairs of peak motions could be of one shaking."""
    ratio = pd.Series(pga_gal) / pd.Series(pgv_cms).where(pgv_cms > 0)
    return not _mostly(_outside(ratio, _PGA_OVER_PGV), ratio)


def odd_beside_outlines(values: pd.DataFrame, drawn_m2: FloatArray) -> Iterator[str]:
    """What is odd about buildings' attributes beside the areas of their outlines."""
    plan_m2 = pd.Series(drawn_m2).where(drawn_m2 > 0)
    of_houses = values["height_m"][(plan_m2 < _HOUSE_PLAN_M2) & values["storeys"].isna()]
    if of_houses.count() > 2 and HOUSE_IN_FEET < of_houses.median() <= USUAL["height_m"].high:
        yield (
            f"most buildings with the outline of a house are over {HOUSE_IN_FEET} m tall. If height_m is in feet, "
            'add units = { height_m = "ft" }.'
        )
    share = values["floor_area_m2"] / (plan_m2 * values["storeys"])
    if _mostly(_outside(share, (0.35, _FLOOR_OVER_PLAN[1])), share):
        yield "floor_area_m2 is far from the outline's area times storeys in most rows. Is it in ft2 or 坪?"
