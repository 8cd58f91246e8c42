"""The units that numbers come in, and their conversion to geoquake's own."""

import math
import re
from typing import NamedTuple

import numpy as np

from geoquake._arrays import FloatArray, floats
from geoquake._folding import plain
from geoquake.errors import InputError
from geoquake.models.ground_motion import GAL_PER_G

FOOT_M = 0.3048
_MULTIPLES = {"one": 1, "thousand": 1e3, "million": 1e6, "billion": 1e9}
# Each unit's size in the first of its kind. Messages suggest units in this order, the likeliest slip first.
_SIZES: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 0.01, "ft": FOOT_M, "mm": 0.001, "in": 0.0254, "km": 1000, "mi": 1609.344},
    "area": {"m2": 1, "ft2": FOOT_M**2, "坪": 400 / 121, "ha": 1e4, "km2": 1e6, "cm2": 1e-4},
    "speed": {"m/s": 1, "cm/s": 0.01, "km/s": 1000, "mm/s": 0.001, "ft/s": FOOT_M, "in/s": 0.0254},
    "acceleration": {"gal": 1, "g": GAL_PER_G, "m/s2": 100, "%g": GAL_PER_G / 100, "mm/s2": 0.1},
    "money": _MULTIPLES | {"円": 1, "千円": 1e3, "万円": 1e4, "百万円": 1e6, "億円": 1e8},
    "people": _MULTIPLES | {"人": 1, "千人": 1e3, "万人": 1e4, "世帯": 1, "千世帯": 1e3},
    "share": {"%": 1, "fraction": 100},
    "unit weight": {"kn/m3": 1, "t/m3": 9.80665, "g/cm3": 9.80665},
}
_SPELLINGS = {
    "m": "meter meters metre metres メートル",
    "cm": "centimetre centimetres centimeter centimeters センチ",
    "mm": "millimetre millimetres millimeter millimeters ミリ",
    "km": "kilometre kilometres kilometer kilometers",
    "ft": "foot feet",
    "in": 'inch inches インチ "',
    "mi": "mile miles",
    "m2": "sqm 平米 平方メートル",
    "ft2": "sqft",
    "坪": "tsubo",
    "cm/s": "cms kine カイン",
    "m/s": "ms mps",
    "gal": "cm/s2 cm/s/s ガル",
    "m/s2": "m/s/s",
    "%g": "pctg",
    "%": "percent pct",
    "thousand": "thousands",
    "million": "millions",
}
_USUAL_SPELLING = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_LOG_BASES = {"ln": math.e, "log10": 10.0}

# The kind and unit of a column, by the ending of its name.
_BY_ENDING = {
    "_m": ("length", "m"),
    "_mm": ("length", "mm"),
    "_km": ("length", "km"),
    "_m2": ("area", "m2"),
    "_cms": ("speed", "cm/s"),
    "_gal": ("acceleration", "gal"),
    "_pct": ("share", "%"),
    "_kn_m3": ("unit weight", "kn/m3"),
    "_value": ("money", "one"),
    "_population": ("people", "one"),
}
# The columns that no ending fits, or that their ending would mislead about.
_BY_NAME = {
    "vs30": ("speed", "m/s"),
    "elevation": ("length", "m"),
    "value": ("money", "one"),
    "n_value": None,
    **dict.fromkeys(
        ("population", "households", "age_0_14", "age_15_64", "age_65_plus", "age_75_plus"), ("people", "one")
    ),
}


class Unit(NamedTuple):
    """How numbers in some unit become those of one of geoquake's columns."""

    name: str
    factor: float
    """The size of this unit in the column's own."""
    log_base: float | None = None
    """The base, if the numbers are logarithms."""

    def convert(self, values: FloatArray) -> FloatArray:
        """Numbers in this unit, in the column's own."""
        if self.log_base is None:
            return values * self.factor
        # A number that is no logarithm may overflow. It then fails the column's limits as infinity.
        with np.errstate(over="ignore"):
            return floats(self.log_base**values * self.factor)


def _kind_and_unit(column: str) -> tuple[str, str] | None:
    if column in _BY_NAME:
        return _BY_NAME[column]
    for ending, kind_and_unit in _BY_ENDING.items():
        if column.endswith(ending):
            return kind_and_unit
    return None


def own_unit(column: str) -> str | None:
    """The unit that geoquake holds a column in; None if the column has none."""
    kind_and_unit = _kind_and_unit(column)
    return None if kind_and_unit is None else kind_and_unit[1]


def without_unit(column: str) -> str:
    """A column's name less its unit: height for height_m."""
    return re.sub("_(m|mm|km|m2|cms|gal|pct|kn_m3)$", "", column)


def units_of(column: str) -> dict[str, Unit]:
    """Every unit that a column's numbers can be in, logarithms aside."""
    kind_and_unit = _kind_and_unit(column)
    if kind_and_unit is None:
        return {}
    kind, column_unit = kind_and_unit
    sizes = _SIZES[kind]
    return {name: Unit(name, size / sizes[column_unit]) for name, size in sizes.items()}


def _spelled(text: str) -> str:
    """A unit as `_SIZES` spells it.

    >>> _spelled("cm s-1"), _spelled("m/sec^2"), _spelled("Feet"), _spelled("㎡")
    ('cm/s', 'm/s2', 'ft', 'm2')
    """
    text = re.sub(r"\^|\*\*", "", plain(text)).replace("sec", "s")
    # NetCDF's conventions write a divisor as a negative power.
    text = re.sub(r"[ .·]s-(\d)", r"/s\1", text)
    text = text.replace("/s1", "/s").replace(" ", "")
    return _USUAL_SPELLING.get(text, text)


def is_unit(text: str) -> bool:
    """Whether a text is a unit of anything."""
    name = _spelled(text)
    return any(name in sizes for sizes in _SIZES.values())


def find_unit(column: str, text: str) -> Unit | None:
    """The unit that ``text`` names; None if it is not one that the column can be in.

    >>> find_unit("pgv_cms", "m s-1").factor, find_unit("pgv_cms", "ln(cm/s)").log_base, find_unit("height_m", "g")
    (100.0, 2.718281828459045, None)
    """
    logarithm = re.fullmatch(r"(ln|log10) ?\((.+)\)", plain(text))
    if logarithm is None:
        return units_of(column).get(_spelled(text))
    function, argument = logarithm.groups()
    unit = units_of(column).get(_spelled(argument))
    if unit is None:
        return None
    return Unit(f"{function}({unit.name})", unit.factor, _LOG_BASES[function])


def require_unit(column: str, text: str, origin: str) -> Unit:
    """The unit that ``text`` names, or an error that starts with ``origin`` and lists the column's units."""
    unit = find_unit(column, text)
    if unit is not None:
        return unit
    known = list(units_of(column))
    if not known:
        raise InputError(f'{origin}: {column} has no unit, so it cannot be in "{text}".')
    raise InputError(
        f'{origin}: "{text}" is not a unit of {column}. Known: {", ".join(known)}, and their logarithms, '
        f"written like ln({known[1]}) or log10({known[1]})."
    )
