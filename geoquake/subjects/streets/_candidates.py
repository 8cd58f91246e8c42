"""Buildings as the works that priorities choose among, with the streets that they stand beside."""

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake.subjects._core.city import City
from geoquake.subjects._core.works import Candidates
from geoquake.subjects.buildings._priorities import mean_years
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.streets._subject import STREETS


def _narrowest_street_m(city: City, buildings: int) -> FloatArray:
    """For each building, the least width of the streets that it stands beside; infinite if it is beside none."""
    width_m = np.full(buildings, np.inf)
    streets = city.state(STREETS)
    if streets is not None and streets.frontage is not None:
        frontage = streets.frontage
        of_street = floats(pd.Series(frontage.network.width_m).groupby(frontage.street).min())
        np.minimum.at(width_m, frontage.pair_building, of_street[frontage.pair_street])
    return width_m


def buildings_as_candidates(city: City, stock: Stock, is_candidate: BoolArray) -> Candidates:
    """Each building is one work."""
    return Candidates(
        layer="buildings",
        item=np.where(is_candidate, np.arange(len(stock)), -1),
        length_m=np.zeros(len(stock)),
        area_m2=stock.numbers("floor_area_m2"),
        year=mean_years(stock),
        width=_narrowest_street_m(city, len(stock)),
    )
