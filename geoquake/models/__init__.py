"""Published formulas: arrays in, arrays out.

Each is ``geoquake.models.<topic>.<authors>_<year>``. Its arguments broadcast, and NaN in gives NaN out.
`catalogue` lists them with citation, range and standing.

A model with a ``table`` argument reads its coefficients from a table, and takes yours in place of the built-in one.
`ModelInfo.table` gives a copy to start from.

In the equations, ``log`` is to base 10, ``ln`` is the natural logarithm, and ``Phi`` is the standard normal
distribution function. PGA and PGV are peak ground acceleration and velocity, and a gal is 1 cm/s². Vs30 is the mean
speed of shear waves in the top 30 m of the ground. JMA intensity is the instrumental seismic intensity of the Japan
Meteorological Agency (計測震度), and MMI is Modified Mercalli intensity.
"""

from geoquake.models import (
    amplification,
    blockage,
    bridges,
    casualties,
    contents,
    damage_cost,
    debris,
    fire,
    fire_spread,
    fragility,
    ground_motion,
    homes,
    intensity,
    liquefaction,
    magnitude,
    microdata,
    mmi,
    pipes,
    property_loss,
    record,
    rupture,
    soil,
    stock,
    terrain,
)
from geoquake.models._catalogue import ModelInfo, catalogue

__all__ = [
    "ModelInfo",
    "amplification",
    "blockage",
    "bridges",
    "casualties",
    "catalogue",
    "contents",
    "damage_cost",
    "debris",
    "fire",
    "fire_spread",
    "fragility",
    "ground_motion",
    "homes",
    "intensity",
    "liquefaction",
    "magnitude",
    "microdata",
    "mmi",
    "pipes",
    "property_loss",
    "record",
    "rupture",
    "soil",
    "stock",
    "terrain",
]
