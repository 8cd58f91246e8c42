"""Japan's homes: how many of each kind and age stand in a year, and how a place differs from the nation."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model, named_values
from geoquake.models._missing import zero_where

__all__ = ["age_weight", "house_share", "household_growth", "retrofitted_share", "standing", "typical_buildings"]

KINDS = ("houses_wood", "houses_non_wood", "apartments_wood", "apartments_non_wood")
"""The kinds of dwelling that the Housing and Land Survey counts. Row houses are among the apartments."""
DEFAULT_YEAR = 2025
"""The year whose stock is meant where none is given. It is fixed, so that no result depends on today's date."""

_SCRIPT = "fitted by benchmarks/refit.py"
_SURVEY = "Japan's Housing and Land Survey"
# Inputs are held to these ranges. The regressions saw nothing beyond them, and an odd zone such as a care home or a
# wharf lies far beyond.
_PEOPLE_PER_KM2 = (10, 40_000)
_HOUSEHOLD_SIZE = (1.2, 4.0)
_AGED_SHARE = (0.12, 0.55)


@model(f"{_SURVEY} of 2008 and 2018; {_SCRIPT}", "fitted", "Japan", valid={"year": (1990, 2040)})
def standing(
    kind: str, year_built: ArrayLike, year: float = DEFAULT_YEAR, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """Occupied dwellings of all Japan that were built in one year and still stand in another.

    ``built_per_year * exp(-(age / life_years)^2)``: the yearly chance of being pulled down or left empty rises in
    step with age. Each kind and period of construction has its own two coefficients, fitted to the Housing and Land
    Survey.

    Parameters
    ----------
    kind
        houses_wood, houses_non_wood, apartments_wood or apartments_non_wood.
    year_built
        The year of construction.
    year
        The year in which they are counted, from 1990 to 2040; 2025 by default. Nothing built in it or later stands yet.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    The number of dwellings.

    Examples
    --------
    >>> float(standing("houses_wood", year_built=2010, year=2004))
    0.0
    """
    rows = coefficients(standing, table)
    periods = rows[rows["kind"] == kind]
    if periods.empty:
        raise InputError(f'The table for homes.standing has no rows for "{kind}".')
    # The periods go along a last axis.
    built = floats(year_built)[..., np.newaxis]
    in_period = (built >= floats(periods["from_year"])) & (built <= floats(periods["to_year"]))
    is_counted = in_period & (built < year)
    relative_age = (year - built) / floats(periods["life_years"])
    surviving = np.exp(-(relative_age**2)) * floats(periods["built_per_year"])
    return floats(zero_where(~is_counted, surviving).sum(axis=-1))


@model(f"MLIT's shares of earthquake-resistant homes, 2003 to 2018; {_SCRIPT}", "fitted", "Japan")
def retrofitted_share(year: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Share of the wooden homes from before 1981, of those still standing, that have been strengthened.

    ``1 - exp(-rate_per_year * (year - since_year))``. Retrofit has been promoted by law in Japan since 1995. The
    rate is fitted to the national shares of earthquake-resistant homes from 2003 to 2018.

    Parameters
    ----------
    year
        The year in which they are counted.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> float(retrofitted_share(1995))
    0.0
    """
    coefficient = named_values(retrofitted_share, table)
    elapsed_years = np.maximum(floats(year) - coefficient["since_year"], 0)
    return floats(1 - np.exp(-coefficient["rate_per_year"] * elapsed_years))


def _log_density(people_per_km2: ArrayLike) -> FloatArray:
    return floats(np.log10(np.clip(floats(people_per_km2), *_PEOPLE_PER_KM2)))


def _log_size(household_size: ArrayLike) -> FloatArray:
    return floats(np.log(np.clip(floats(household_size), *_HOUSEHOLD_SIZE)))


@model(
    f"{_SURVEY} of 2018, by prefecture, and the census of 2015; {_SCRIPT}",
    "fitted",
    "Census areas of Japan, Okinawa aside",
    note="Fitted to the totals of prefectures, so one zone can be far off.",
)
def house_share(
    people_per_km2: ArrayLike, household_size: ArrayLike, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """Share of a zone's households that lived in detached houses in 2018.

    ``logit share = intercept + density * log10(people per km²) + household_size * ln(people per household)``.
    Dear land makes for apartments, and so do people who live alone. It holds for the census areas of Japan, Okinawa
    aside. It was fitted to the totals of prefectures, so one zone can be far off.

    Parameters
    ----------
    people_per_km2
        The zone's residents over its area in km². It is held from 10 to 40,000.
    household_size
        Its residents over its households. It is held from 1.2 to 4.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    A share from 0 to 1.
    """
    coefficient = named_values(house_share, table)
    density_term = coefficient["density"] * _log_density(people_per_km2)
    size_term = coefficient["household_size"] * _log_size(household_size)
    return floats(expit(coefficient["intercept"] + density_term + size_term))


@model(f"{_SURVEY} of 2018 and 2023, by municipality, and the census; {_SCRIPT}", "fitted", "Japan, about 2020")
def household_growth(
    people_per_km2: ArrayLike,
    household_size: ArrayLike,
    aged_share: ArrayLike = np.nan,
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Yearly growth in the households of a place, in per cent, from the best sign of it that is known.

    The best sign is the share of old people: ``aged_intercept + aged * logit(share)``. Without it, a thinly peopled
    town of small households is one that the young have left: ``intercept + density * log10(people per km²) +
    household_size * ln(people per household)``. That is held to ``most``, the nation's growth, since a dense city
    grows by apartments and its houses are no newer for it. It holds for Japan's municipalities of about 2020.

    Parameters
    ----------
    people_per_km2
        The density at which the municipality's people live: the geometric mean over them of their zones' densities.
    household_size
        The municipality's residents over its households.
    aged_share
        The share of the people who are 65 or older, which is held from 0.12 to 0.55. By default it is unknown (NaN).
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    Per cent a year, or NaN where no sign is known.
    """
    coefficient = named_values(household_growth, table)
    aged_log_odds = logit(np.clip(floats(aged_share), *_AGED_SHARE))
    from_ages = coefficient["aged_intercept"] + coefficient["aged"] * aged_log_odds

    density_term = coefficient["density"] * _log_density(people_per_km2)
    size_term = coefficient["household_size"] * _log_size(household_size)
    from_density = np.minimum(coefficient["intercept"] + density_term + size_term, coefficient["most"])
    return floats(np.where(np.isnan(from_ages), from_density, from_ages))


@model(
    f"{_SURVEY} of 2018, in seven towns; {_SCRIPT}",
    "fitted",
    "Japan",
    note="The towns were in the press for their extremes, so the effect may be overstated.",
)
def age_weight(growth_percent: ArrayLike, age_years: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """How much more common homes of an age are in a place than in the nation, before scaling to the place's total.

    ``exp(strength * (national_growth - growth) / 100 * age)``. A shrinking town has built little of late. The age is
    held to ``span_years``, since before that the towns that now shrink were building as others did. It was fitted
    to seven Japanese towns, and may overstate the effect.

    Parameters
    ----------
    growth_percent
        The place's yearly growth in households, in per cent, as `household_growth` gives it.
    age_years
        The age of the homes, in years.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    A weight, which is 1 for new homes.

    Examples
    --------
    >>> float(age_weight(growth_percent=-1, age_years=0))
    1.0
    """
    coefficient = named_values(age_weight, table)
    lag_per_year = (coefficient["national_growth"] - floats(growth_percent)) / 100
    age = np.clip(floats(age_years), 0, coefficient["span_years"])
    return floats(np.exp(coefficient["strength"] * lag_per_year * age))


@model("geoquake; roughly Japan's homes", "stand-in", "Japan")
def typical_buildings(*, table: pd.DataFrame | None = None) -> pd.DataFrame:
    """The buildings that each kind of dwelling is in.

    A stand-in for Japan, by which a count of dwellings becomes a count of buildings.

    Parameters
    ----------
    table
        Rows in place of the built-in ones. The shares of each kind are scaled to sum to 1.

    Returns
    -------
    A row for each type of building.
        It has the ``kind`` of its dwellings and its ``share`` of them, its ``structure``, ``use`` and ``storeys``, the
        ``dwellings`` in one building, and the floor area ``dwelling_m2`` of each.

    Examples
    --------
    >>> typical_buildings().query("kind == 'apartments_non_wood'").storeys.tolist()
    [3, 9]
    """
    rows = coefficients(typical_buildings, table).copy()
    amounts = rows[["share", "storeys", "dwellings", "dwelling_m2"]]
    if set(rows["kind"]) != set(KINDS) or (amounts <= 0).any(axis=None):
        raise InputError(f"The table for homes.typical_buildings needs the kinds {', '.join(KINDS)}, and no zeros.")
    rows["share"] /= rows.groupby("kind")["share"].transform("sum")
    return rows
