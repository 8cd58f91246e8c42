"""How far fire leaps from each building in calm. Clusters and spread both start from this."""

from typing import Any

import numpy as np

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M
from geoquake.models import fire
from geoquake.subjects.buildings._attributes import Attributes


def footprint_m2(stock: Attributes) -> FloatArray:
    """Each building's footprint, or the default one where that is not known."""
    return floats(np.nan_to_num(stock.numbers("footprint_m2"), nan=stock.defaults.footprint_m2))


def leap_m(stock: Attributes, resistance: Any, distance_factor: float, ledger: Ledger) -> FloatArray:
    """Kato's limit for each building if it had the class of ``resistance``, in metres of the plane."""
    on_ground_m = ledger.use(fire.kato_2006)(fire_resistance=resistance, footprint_m2=footprint_m2(stock))
    # The plane is a transverse Mercator, which stretches distances away from its middle.
    scale = np.cosh(stock.numbers("x") / EARTH_RADIUS_M)
    return floats(np.nan_to_num(on_ground_m) * distance_factor * scale)
