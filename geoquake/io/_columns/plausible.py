"""Holding numbers against what is physically usual. Nothing here changes a value: an odd one gets a warning."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools, floats
from geoquake._notes import Count, Figure, Listed, Note, Words
from geoquake._notes.figures import worded
from geoquake._notes.messages import ROW, first_row
from geoquake.io._columns import messages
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
# Each quantity, and one that it cannot be more than.
_PARTS_AND_WHOLES = (
    ("households", "population"),
    ("households", "residents"),
    ("age_65_plus", "population"),
    ("age_75_plus", "age_65_plus"),
    ("land_value", "capital_value"),
)
# The lowest and the highest that one storey is.
_STOREY_M = (1.8, 15.0)
# A hall, a tower or a shrine, with fewer storeys than this, may have one very tall storey.
_HALL_STOREYS = 3
_HALL_STOREY_M = (1, 60)
# An ordinary storey's height in feet.
_STOREY_IN_FEET = (8, 16)
_PGA_OVER_PGV = (1.0, 100.0)
# Floor area over plan area times storeys, for a plan area that is stated and for one measured from the outline.
_FLOOR_OVER_PLAN = (0.2, 5.0)
_FLOOR_OVER_OUTLINE = (0.35, 5.0)
_HOUSE_PLAN_M2 = 200
# A house is not this many metres tall, but it is this many feet.
HOUSE_IN_FEET = 18
# The median of fewer rows says nothing about a unit.
_FEWEST_ROWS = 3
_MOST_UNITS_SUGGESTED = 2


def _fitting_units(name: str, median: float) -> list[str]:
    """The units in which a number would be usual for a column, the likeliest first."""
    units = [unit for unit in units_of(name).values() if unit.factor != 1]
    if name == "diameter_mm":
        # Diameters are more often in inches than in any other wrong unit.
        units.sort(key=lambda unit: unit.name != "in")
    if name in ("pga_gal", "pgv_cms") and median < 0:
        # A negative motion can only be a logarithm.
        logarithms = (find_unit(name, "ln(g)"), find_unit(name, "ln(m/s)"))
        units = [unit for unit in logarithms if unit is not None]
    usual = USUAL[name]
    return [unit.name for unit in units if usual.low <= unit.convert(floats(median)) <= usual.high]


def likely_unit(name: str, values: FloatArray) -> Figure:
    """A sentence on the unit that a column's numbers look like, to follow another; empty if none is likely."""
    known = values[np.isfinite(values)]
    if name not in USUAL or not len(known):
        return ""
    median = float(np.median(known))
    units = _fitting_units(name, median)[:_MOST_UNITS_SUGGESTED]
    if not units or USUAL[name].low <= median <= USUAL[name].high:
        return ""
    alternatives = Listed(tuple(units), Words(" or ", " か "))
    return messages.LIKELY_UNIT(units=alternatives, column=name, unit=units[0])


def unit_hint(name: str, values: FloatArray) -> str:
    """`likely_unit` in English, for an error."""
    return worded(likely_unit(name, values), "en")


def _count_and_first(is_odd: BoolArray, rows: ObjectArray) -> dict[str, Figure]:
    """The figures for a message's blanks ``rows`` and ``first``."""
    return {"rows": Count(is_odd.sum(), ROW), "first": first_row(rows[np.argmax(is_odd)])}


def _look_grouped(counts: FloatArray) -> bool:
    """Whether numbers that should be whole look like 12.345 for 12,345."""
    positive = counts[counts > 0]
    thousandths = np.round(positive % 1 * 1000, 6)
    has_at_most_three_decimals = (thousandths % 1 == 0).all()
    has_a_third_decimal = (thousandths % 10 > 0).any()
    return bool(has_at_most_three_decimals and has_a_third_decimal and (positive < 1000).all())


def oddity(name: str, values: FloatArray, rows: ObjectArray | None = None, confirmed: bool = False) -> Note | None:
    """What is odd about one quantity, if anything. The note is to follow the name of its file or column.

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
        return messages.THREE_DECIMALS(column=name)
    usual = USUAL.get(name)
    if usual is None or np.isnan(values).all():
        return None

    unit = f" {own_unit(name)}" if own_unit(name) else ""
    median = np.nanmedian(values)
    if median < usual.low and not confirmed:
        return messages.MOSTLY_LOW(column=name, limit=usual.low, unit=unit, hint=likely_unit(name, values))
    if median > usual.high and not confirmed:
        return messages.MOSTLY_HIGH(column=name, limit=usual.high, unit=unit, hint=likely_unit(name, values))
    too_large = bools(values > usual.largest)
    if rows is not None and too_large.any():
        return messages.SOME_TOO_LARGE(column=name, limit=usual.largest, unit=unit, **_count_and_first(too_large, rows))
    return None


def _outside(ratio: pd.Series, bounds: tuple[float, float]) -> BoolArray:
    low, high = bounds
    return bools((ratio < low) | (ratio > high))


def _mostly(is_odd: BoolArray, ratio: pd.Series) -> bool:
    """Whether more than half of the rows that have a ratio are odd."""
    return bool(2 * is_odd.sum() > ratio.notna().sum())


def _mostly_outside(ratio: pd.Series, bounds: tuple[float, float]) -> bool:
    return _mostly(_outside(ratio, bounds), ratio)


def motions_agree(pga_gal: FloatArray, pgv_cms: FloatArray) -> bool:
    """Whether most pairs of peak motions could be of one shaking."""
    ratio = pd.Series(pga_gal) / pd.Series(pgv_cms).where(pgv_cms > 0)
    return not _mostly_outside(ratio, _PGA_OVER_PGV)


def _odd_storey_heights(height_m: pd.Series, storeys: pd.Series, rows: ObjectArray) -> Iterator[Note]:
    storey_m = height_m / storeys
    of_multistorey = storey_m[storeys > 1]
    low_ft, high_ft = _STOREY_IN_FEET
    if low_ft < of_multistorey.median() < high_ft and of_multistorey.count() >= _FEWEST_ROWS:
        yield messages.STOREYS_IN_FEET(limit=low_ft)
        return
    could_be_hall = bools((storeys < _HALL_STOREYS) & storey_m.between(*_HALL_STOREY_M))
    is_odd = _outside(storey_m, _STOREY_M) & ~could_be_hall
    if is_odd.any():
        yield messages.HEIGHT_AGAINST_STOREYS(**_count_and_first(is_odd, rows))


def odd_together(values: pd.DataFrame, rows: ObjectArray) -> Iterator[Note]:
    """What is odd about the standard columns of a table beside each other. ``rows`` is how the user names each row."""
    given = {name for name in values if values[name].dtype.kind == "f" and values[name].notna().any()}

    if {"height_m", "storeys"} <= given:
        yield from _odd_storey_heights(values["height_m"], values["storeys"], rows)

    if {"floor_area_m2", "footprint_m2", "storeys"} <= given:
        floor_over_plan = values["floor_area_m2"] / (values["footprint_m2"] * values["storeys"])
        if _mostly_outside(floor_over_plan, _FLOOR_OVER_PLAN):
            yield messages.FLOOR_AGAINST_FOOTPRINT()

    if {"pga_gal", "pgv_cms"} <= given and not motions_agree(floats(values["pga_gal"]), floats(values["pgv_cms"])):
        yield messages.MOTIONS_DISAGREE()

    for part, whole in _PARTS_AND_WHOLES:
        if {part, whole} <= given:
            share = values[part] / values[whole].where(values[whole] > 0)
            if _mostly(bools(share > 1), share):
                yield messages.PART_OVER_WHOLE(part=part, whole=whole)


def odd_beside_outlines(values: pd.DataFrame, outline_m2: FloatArray) -> Iterator[Note]:
    """What is odd about buildings' standard columns beside the areas of their outlines."""
    plan_m2 = pd.Series(outline_m2).where(outline_m2 > 0)
    # Where the storeys are known, `odd_together` holds the height against those.
    is_house = (plan_m2 < _HOUSE_PLAN_M2) & values["storeys"].isna()
    house_heights = values["height_m"][is_house]
    if house_heights.count() >= _FEWEST_ROWS and HOUSE_IN_FEET < house_heights.median() <= USUAL["height_m"].high:
        yield messages.HOUSES_IN_FEET(limit=HOUSE_IN_FEET)

    floor_over_outline = values["floor_area_m2"] / (plan_m2 * values["storeys"])
    if _mostly_outside(floor_over_outline, _FLOOR_OVER_OUTLINE):
        yield messages.FLOOR_AGAINST_OUTLINE()
