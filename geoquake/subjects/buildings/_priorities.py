"""What the goals of priorities need to know of the buildings."""

import numpy as np

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.subjects._core.city import City
from geoquake.subjects.buildings._ages import YEARS
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.buildings._subject import single_buildings


def stock_with_residents(city: City) -> Stock:
    """The single buildings of a study, for a goal that counts their people."""
    stock = single_buildings(city)
    if stock is None or np.isnan(stock.numbers("residents")).all():
        raise InputError("[priorities] needs [buildings] with residents, or zones with a population, for this goal.")
    return stock


def mean_years(stock: Stock) -> FloatArray:
    """Each building's year of construction, or the mean year of its mix of ages."""
    mean_of_mix = np.diff(stock.ages.share_before) @ YEARS[:-1]
    return floats(np.where(np.isnan(stock.ages.year), mean_of_mix[stock.ages.mix], stock.ages.year))
