"""Deaths, injuries and evacuees."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import FloatArray, floats, ratio
from geoquake.models._catalogue import model, named_values
from geoquake.models.record import FITTED_TO

__all__ = [
    "Deaths",
    "Harm",
    "Injuries",
    "cabinet_office_2012",
    "cabinet_office_2012_injuries",
    "furniture_falls",
    "geoquake_2026",
    "ogawa_2013",
    "tokyo_2022_evacuees",
    "tokyo_2022_fire",
    "tokyo_2022_injuries",
]

_TOKYO = "Tokyo Metropolitan Government (2022), damage estimate for an earthquake beneath the capital"


class Deaths(NamedTuple):
    """Expected deaths by cause. Nobody is in both.

    Attributes
    ----------
    collapse, fire
        The people who die by the collapse of a building, and by fire.
    """

    collapse: FloatArray
    fire: FloatArray


class Injuries(NamedTuple):
    """Expected injuries, as numbers of people or as shares of them, as the model says.

    Attributes
    ----------
    injured, seriously_injured
        All the injured, and those of them who are seriously injured.
    """

    injured: FloatArray
    seriously_injured: FloatArray


class Harm(NamedTuple):
    """Expected deaths and injuries, as numbers of people.

    Attributes
    ----------
    deaths, injured, seriously_injured
        The dead, all the injured, and those of the injured who are seriously so.
    """

    deaths: FloatArray
    injured: FloatArray
    seriously_injured: FloatArray


@model("Central Disaster Management Council (2012, 2013)", "published", "Five Japanese earthquakes, 1943 to 1995")
def cabinet_office_2012(
    p_collapse: ArrayLike, wood: ArrayLike, occupants: ArrayLike, residents_per_wooden_building: ArrayLike
) -> FloatArray:
    """Deaths by collapse, at a rate per building.

    Central Disaster Management Council (2012, 2013), from five Japanese earthquakes of 1943 to 1995. 0.0676 die in a
    collapsed wooden building, and 0.0084 in another, when it holds as many people as the region's average wooden
    building does at night. Deaths rise in step with the people inside, and never pass their number.

    Parameters
    ----------
    p_collapse
        The building's probability of total collapse by shaking.
    wood
        Whether it is wooden.
    occupants
        The people inside at the time.
    residents_per_wooden_building
        The mean number of residents of the region's wooden buildings.

    Returns
    -------
    The expected number of deaths in the building.

    Examples
    --------
    >>> float(cabinet_office_2012(1, wood=True, occupants=3, residents_per_wooden_building=3))
    0.0676
    """
    per_building = np.where(np.asarray(wood), 0.0676, 0.0084)
    per_person = np.minimum(ratio(per_building, residents_per_wooden_building), 1)
    return floats(floats(p_collapse) * per_person * floats(occupants))


@model("Central Disaster Management Council (2012)", "unconfirmed", "Japanese earthquakes of 2000 to 2008")
def cabinet_office_2012_injuries(
    p_collapse: ArrayLike, p_half_or_worse: ArrayLike, occupants: ArrayLike, residents_per_building: ArrayLike
) -> Injuries:
    """Injuries by collapse, at a rate per building.

    Central Disaster Management Council (2012), from Japanese earthquakes of 2000 to 2008. 0.177 are injured in a
    building that half collapses or worse, and 0.100 seriously in one that collapses, when it holds as many people as
    the region's average building does at night.

    Parameters
    ----------
    p_collapse, p_half_or_worse
        The building's probabilities of damage by shaking.
    occupants
        The people inside at the time.
    residents_per_building
        The region's residents over its buildings.

    Returns
    -------
    The numbers of the injured, and of those of them who are seriously injured.

    Examples
    --------
    >>> float(cabinet_office_2012_injuries(0, 1, occupants=3, residents_per_building=3).injured)
    0.177
    """
    fullness = ratio(occupants, residents_per_building)
    injured = 0.177 * floats(p_half_or_worse) * fullness
    seriously_injured = 0.100 * floats(p_collapse) * fullness
    return Injuries(injured, seriously_injured)


@model(
    "geoquake; after JMA's account of intensity 6-lower, at which much furniture moves or topples", "stand-in", "Japan"
)
def furniture_falls(pgv_cms: ArrayLike, sigma_log10_pgv: ArrayLike) -> FloatArray:
    """Probability that furniture, walls and other things fall in and around a building.

    ``P = Phi(ln(PGV / 34) / sqrt(0.5^2 + (sigma ln 10)^2))``, where 34 cm/s is intensity 5.5. It is a stand-in, for
    Japan. Short periods topple things as well as long ones do, so PGV is taken as it is, without
    `geoquake.models.fragility.short_period_factor`.

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s.
    sigma_log10_pgv
        The deviation of log10 of the true PGV about it.

    Returns
    -------
    A probability.

    Examples
    --------
    >>> float(furniture_falls(34, 0.2))
    0.5
    """
    with np.errstate(divide="ignore"):
        excess = np.log(floats(pgv_cms) / 34)
    deviation = np.hypot(0.5, floats(sigma_log10_pgv) * np.log(10))
    return floats(ndtr(excess / deviation))


@model(
    FITTED_TO,
    "fitted",
    "Direct deaths and injuries in Japan, with the curves of fragility.geoquake_2026",
    note="The share non_wood_deaths is the Cabinet Office's, and serious_in_collapsed is Tokyo's. Deaths in the weeks "
    "after, and by tsunami, are not counted.",
)
def geoquake_2026(
    p_fall_down: ArrayLike,
    p_collapse: ArrayLike,
    p_furniture_falls: ArrayLike,
    occupants: ArrayLike,
    in_wood: ArrayLike,
    *,
    table: pd.DataFrame | None = None,
) -> Harm:
    """Casualties of shaking, at rates per person.

    People die under a building that falls down, far more often if it is of wood, and now and then by a falling
    object. They are injured in a building that collapses, and by objects. The time of day enters by who is where. The
    rates are fitted to the direct casualties of Japanese earthquakes, with `geoquake.models.fragility.geoquake_2026`::

        deaths  = deaths_in_fallen p_fall_down (in_wood + non_wood_deaths (occupants - in_wood))
                  + deaths_by_objects p_furniture_falls occupants
        injured = (injured_in_collapsed p_collapse + injured_by_objects p_furniture_falls) occupants
        serious = min(serious_in_collapsed p_collapse occupants, injured)

    Parameters
    ----------
    p_fall_down, p_collapse
        The building's probabilities of falling down and of total collapse by shaking.
    p_furniture_falls
        As `furniture_falls` gives it.
    occupants
        The people inside at the time.
    in_wood
        Those of them who are under a wooden roof.
    table
        Rates in place of the built-in ones.

    Returns
    -------
    The dead, the injured, and those of the injured who are seriously so.
    """
    rate = named_values(geoquake_2026, table)
    inside = floats(occupants)
    among_objects = floats(p_furniture_falls) * inside
    in_collapsed = floats(p_collapse) * inside
    as_if_in_wood = floats(in_wood) + rate["non_wood_deaths"] * (inside - floats(in_wood))
    deaths = rate["deaths_in_fallen"] * floats(p_fall_down) * as_if_in_wood + rate["deaths_by_objects"] * among_objects
    injured = rate["injured_in_collapsed"] * in_collapsed + rate["injured_by_objects"] * among_objects
    seriously_injured = np.minimum(rate["serious_in_collapsed"] * in_collapsed, injured)
    return Harm(deaths, injured, seriously_injured)


@model(
    "Ogawa, Akiyama, Sengoku & Shibasaki (2013), Eqs. 3.3.1 to 3.3.3",
    "published",
    "Japan",
    note="It applies per person the rates that the Council gives per building, and so gives several times as many "
    "deaths. Eq. 3.3.3 is taken as x + y - x y on one person's two probabilities.",
)
def ogawa_2013(p_collapse: ArrayLike, p_burn: ArrayLike, wood: ArrayLike, occupants: ArrayLike) -> Deaths:
    """Deaths at a rate per person: 6.8 % in a collapsed wooden building, 0.8 % in another, 4.6 % in a fire.

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), Eqs. 3.3.1 to 3.3.3, for Japan. Fire kills only those whom collapse has
    spared. The rates of `cabinet_office_2012` are per building, so this gives several times as many deaths.

    Parameters
    ----------
    p_collapse, p_burn
        The building's probabilities of total collapse and of burning.
    wood
        Whether it is wooden.
    occupants
        The people inside at the time.

    Returns
    -------
    The expected deaths in the building, by collapse and by fire.

    Examples
    --------
    >>> round(float(sum(ogawa_2013(1, 1, wood=True, occupants=100))), 4)
    11.0872
    """
    p_crushed = floats(p_collapse) * np.where(np.asarray(wood), 0.068, 0.008)
    p_killed_by_fire = (1 - p_crushed) * floats(p_burn) * 0.046
    return Deaths(p_crushed * floats(occupants), p_killed_by_fire * floats(occupants))


@model(_TOKYO, "published", "Districts, from the Kobe earthquake", note="The rate peaks at d = 0.25, and then falls.")
def tokyo_2022_injuries(collapse_ratio: ArrayLike, half_collapse_ratio: ArrayLike) -> Injuries:
    """Share of the people indoors whom collapse injures, from the damage of their district.

    Tokyo Metropolitan Government (2022), from the Kobe earthquake. With d the collapse ratio plus half the
    half-collapse ratio, the share is ``0.12 d`` up to d = 0.25, ``0.07 - 0.16 d`` up to 0.375, and 0.01 above. The
    seriously injured are 0.0309 times the collapse ratio, and the injured are never fewer.

    Parameters
    ----------
    collapse_ratio, half_collapse_ratio
        The shares of the district's buildings that totally collapse and that half collapse, from 0 to 1.

    Returns
    -------
    The shares of the people indoors who are injured and seriously injured, from 0 to 1.

    Examples
    --------
    >>> float(tokyo_2022_injuries(0.1, 0.3).injured)
    0.03
    """
    damage_ratio = floats(collapse_ratio) + floats(half_collapse_ratio) / 2
    injured = np.interp(damage_ratio, [0, 0.25, 0.375], [0, 0.03, 0.01])
    seriously_injured = 0.0309 * floats(collapse_ratio)
    return Injuries(floats(np.maximum(injured, seriously_injured)), seriously_injured)


@model(_TOKYO, "published", "Districts, with as many people indoors as on average over the day")
def tokyo_2022_fire(outbreaks: ArrayLike, burned: ArrayLike, burned_in_district: ArrayLike | None = None) -> Harm:
    """Casualties of fires, from the outbreaks that are not put out and the buildings that burn.

    Tokyo Metropolitan Government (2022), for a district with as many people indoors as on average over the day. An
    outbreak kills 0.042 and injures 0.238 seriously and 0.596 lightly. n burned buildings kill ``0.0218 n``, and
    injure ``0.053 m`` seriously and ``0.137 m`` lightly, with ``m = max(0.1308 n, 0.5206 n - 253.37)``.

    Parameters
    ----------
    outbreaks
        The number of fires that start and are not put out.
    burned
        n: the number of buildings that burn.
    burned_in_district
        All that burn in the district, if ``burned`` is a part of them. The part takes its share of the district's m.

    Returns
    -------
    The dead, the injured, and those of the injured who are seriously so.

    Examples
    --------
    >>> round(float(tokyo_2022_fire(10, 1000).deaths), 2)
    22.22
    """
    fires = floats(outbreaks)
    n = floats(burned)
    in_district = n if burned_in_district is None else floats(burned_in_district)
    m_per_building = np.maximum(0.1308, 0.5206 - 253.37 / np.maximum(in_district, 1))
    m = n * m_per_building
    deaths = 0.042 * fires + 0.0218 * n
    seriously_injured = 0.238 * fires + 0.053 * m
    injured = seriously_injured + 0.596 * fires + 0.137 * m
    return Harm(deaths, injured, seriously_injured)


@model(_TOKYO, "published", "Tokyo", note="Those who leave for lack of water or lifts are not counted.")
def tokyo_2022_evacuees(residents: ArrayLike, p_destroyed: ArrayLike, p_half_collapse: ArrayLike) -> FloatArray:
    """People who leave home: all from a collapsed or burned building, and 50.3 % from a half-collapsed one.

    Tokyo Metropolitan Government (2022), for Tokyo. Those who leave for lack of water or lifts are not counted.

    Parameters
    ----------
    residents
        The people who live in the building.
    p_destroyed, p_half_collapse
        The probabilities that it totally collapses or burns, and that it half collapses and is not destroyed.

    Returns
    -------
    The expected number of evacuees.

    Examples
    --------
    >>> float(tokyo_2022_evacuees(1000, p_destroyed=0, p_half_collapse=1))
    503.0
    """
    p_leaves = floats(p_destroyed) + 0.503 * floats(p_half_collapse)
    return floats(floats(residents) * p_leaves)
