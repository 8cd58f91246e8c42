"""The attributes of a building that are one of a few classes."""

from typing import Any

import pandas as pd

from geoquake.io._columns.common import STRUCTURES
from geoquake.io._columns.uses import BUSINESSES, FIRE_RESISTANCES, USES

# A `pandas.Categorical`. The stubs know neither its comparison with one class, which gives an array, nor assignment
# through a mask.
Classes = Any

_CLASSES = {
    "structure": [name for name in STRUCTURES if name != "unknown"],
    "use": list(USES),
    "business": list(BUSINESSES),
    "fire_resistance": list(FIRE_RESISTANCES),
    "building_class": ["ordinary", "solid", "open"],
}


def with_categories(given: pd.DataFrame) -> pd.DataFrame:
    """The buildings with their classes and municipality as categories, which are far quicker to compare than text."""
    categories = {name: pd.Categorical(given[name], classes) for name, classes in _CLASSES.items()}
    return given.assign(**categories, municipality=pd.Categorical(given["municipality"]))


def classes_of(column: pd.Series) -> Classes:
    """A column of categories without its index. It is not a copy."""
    return column.array
