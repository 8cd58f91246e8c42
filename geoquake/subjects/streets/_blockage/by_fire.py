"""The streets that fire has closed by the hour of an evacuation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geoquake._arrays import FloatArray, floats, ratio
from geoquake.errors import InputError
from geoquake.subjects.streets._blockage.frontage import Frontage
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings

BURNED_AT_HOUR = "_p_burned_at_hour"
"""The column that fire hands on: each building's chance of having caught by ``[evacuation] hour``."""


def p_closed_by_fire(frontage: Frontage | None, damage: Mapping[str, Any], settings: EvacuationSettings) -> FloatArray:
    """Per link. A wide street stays open, as it does under debris.

    The buildings beside one street mostly burn together, so its chance is that of the likeliest. As with debris, that
    chance is then shared among its links, so that cutting a street into more links closes it no more often.
    """
    if frontage is None or BURNED_AT_HOUR not in damage:
        raise InputError('[evacuation] hour needs a study with [buildings], and [fire] method = "spread".')
    link, building = frontage.beside
    of_link = np.zeros(len(frontage.street))
    np.maximum.at(of_link, link, floats(damage[BURNED_AT_HOUR])[building])
    of_link[frontage.network.width_m >= settings.wide_street_m] = 0

    is_certain = of_link >= 1
    risk = -np.log1p(-np.where(is_certain, 0, of_link))
    of_street = np.zeros(int(frontage.street.max()) + 1)
    np.maximum.at(of_street, frontage.street, risk)
    share = ratio(risk, np.bincount(frontage.street, risk)[frontage.street], 0)
    return floats(np.where(is_certain, 1, np.abs(np.expm1(-of_street[frontage.street] * share))))
