"""Telling whether a setting is one number for everywhere, or a map."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from pydantic import ValidationInfo

from geoquake._folding import plain
from geoquake._settings import locate
from geoquake.io._columns.units import is_unit
from geoquake.io._columns.values import number, split_unit
from geoquake.io._maps.stations import CLASS_RANGES, jma_class

# A class such as 6強 is half a degree wide, and intensities are given to one decimal.
_LAST_IN_CLASS = 0.4


def _low_end_of_class(text: str) -> float | None:
    """Where a class of intensity such as 6強 starts; None for any other text, a plain 6 included."""
    try:
        name = jma_class(text)
    except ValueError:
        return None
    return None if name.isdecimal() else CLASS_RANGES[name][0]


def _quoted_number(text: str) -> float | None:
    """The number in a text that is no path; None if it holds none."""
    folded = plain(text)
    low = _low_end_of_class(folded)
    if low is not None:
        high = low + _LAST_IN_CLASS
        raise ValueError(f'"{text}" is a class. Give the instrumental intensity: a number from {low} to {high:.1f}.')
    _, unit = split_unit(folded)
    if is_unit(unit):
        raise ValueError(f'write "{text}" as a number alone, in geoquake\'s unit.')
    try:
        return number(folded)
    except ValueError:
        return None


def number_or_layer(given: Any, as_layer: Callable[[Any], Any], info: ValidationInfo) -> Any:
    """A validator for pydantic: a number, even in quotes, becomes a float, and anything else goes to ``as_layer``."""
    if isinstance(given, bool):
        raise ValueError("should be a number or a path, not true or false")
    # A folder may well be named after a mesh code.
    if isinstance(given, str) and not locate(given, info).exists():
        quoted = _quoted_number(given)
        if quoted is not None:
            given = quoted
    if not isinstance(given, Real):
        return as_layer(given)
    if not np.isfinite(float(given)):
        raise ValueError(f"should be a number or a path, not {given}")
    return float(given)
