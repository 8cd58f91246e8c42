"""The coefficients that fit a set of past earthquakes best."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy

from geoquake._arrays import FloatArray, floats
from geoquake.models.record import log_error
from geoquake.study._refit.past import Past, Tables

CURVES = "fragility.geoquake_2026"
SHORT_PERIOD = "fragility.short_period_factor"
NORTH_EAST = "fragility.north_east_factor"
RATES = "casualties.geoquake_2026"
ERRORS = "record.errors"
MODELS = (CURVES, SHORT_PERIOD, NORTH_EAST, RATES, ERRORS)

OF_COLLAPSE = ("median_cms", "width", "short_period", "north_east")
_BOUNDS = {"median_cms": (20, 1000), "width": (0.15, 1.5), "short_period": (0, 2), "north_east": (0.2, 2)}
_RATES_OF = {
    "deaths": ("deaths_in_fallen", "deaths_by_objects"),
    "injured": ("injured_in_collapsed", "injured_by_objects"),
}
_RATE_NAMES = (*_RATES_OF["deaths"], *_RATES_OF["injured"])
_LEAST_RATE = 1e-9
# Fewer counts than this say nothing of two rates or of a deviation, and those in force stay.
FEWEST_COUNTS = 3
# So weak that it settles only what the earthquakes leave open, which then stays as it was.
_PULL_TO_START = 1e-3
# The class whose median is quoted: wood of the 1970s.
_QUOTED_YEAR = 1975


def value_of(table: pd.DataFrame, name: str) -> float:
    return float(table.set_index("name")["value"][name])


def with_values(table: pd.DataFrame, **values: float) -> pd.DataFrame:
    return table.assign(value=table["name"].map(values).fillna(table["value"]))


def _quoted(curves: pd.DataFrame) -> pd.Series:
    wood = curves[(curves["structure"] == "wood") & (curves["from_year"] <= _QUOTED_YEAR)]
    return wood.loc[wood["from_year"].idxmax()]


class Coefficients(NamedTuple):
    """All that is fitted. Every class of building moves with the quoted one, and keeps its distance from it."""

    median_cms: float
    width: float
    """The curves' deviation in ln PGV: that between buildings, and their own error."""
    short_period: float
    north_east: float
    half_ratio: float
    """The PGV of half collapse over that of total collapse."""
    deaths_in_fallen: float
    deaths_by_objects: float
    injured_in_collapsed: float
    injured_by_objects: float

    @classmethod
    def of(cls, tables: Tables) -> Self:
        quoted = _quoted(tables[CURVES])
        return cls(
            float(np.exp(quoted["lambda_collapse"])),
            float(np.hypot(quoted["zeta"], value_of(tables[ERRORS], "damaging_pgv") * np.log(10))),
            value_of(tables[SHORT_PERIOD], "short_period"),
            value_of(tables[NORTH_EAST], "factor"),
            float(np.exp(quoted["lambda_half"] - quoted["lambda_collapse"])),
            *(value_of(tables[RATES], name) for name in _RATE_NAMES),
        )

    def tables(self, start: Tables, damaging_pgv: float = 0.0) -> dict[str, pd.DataFrame]:
        """The models' tables, with ``damaging_pgv`` of the width taken out of the curves as their own error."""
        curves = start[CURVES]
        shift = np.log(self.median_cms) - _quoted(curves)["lambda_collapse"]
        rates = {name: getattr(self, name) for name in _RATE_NAMES}
        return {
            CURVES: curves.assign(
                lambda_collapse=curves["lambda_collapse"] + shift,
                lambda_half=curves["lambda_collapse"] + shift + np.log(self.half_ratio),
                lambda_fall=curves["lambda_fall"] + shift,
                zeta=np.sqrt(self.width**2 - (damaging_pgv * np.log(10)) ** 2),
            ),
            SHORT_PERIOD: with_values(start[SHORT_PERIOD], short_period=self.short_period),
            NORTH_EAST: with_values(start[NORTH_EAST], factor=self.north_east),
            RATES: with_values(start[RATES], **rates),
        }


def _fit_collapse(record: Sequence[Past], found: Coefficients, start: Tables, free: list[str]) -> Coefficients:
    first = floats([getattr(found, name) for name in free])
    lower, upper = floats([_BOUNDS[name] for name in free]).T
    scale = upper - lower

    def trial(values: FloatArray) -> Coefficients:
        return found._replace(**dict(zip(free, values.tolist(), strict=True)))

    def errors(values: FloatArray) -> FloatArray:
        tables = trial(values).tables(start)
        of_events = [log_error(past.shaken.homes(tables)[0], past.observed.collapsed) for past in record]
        return np.append(of_events, _PULL_TO_START * (values - first) / scale)

    best = scipy.optimize.least_squares(errors, np.clip(first, lower, upper), bounds=(lower, upper), x_scale=scale)
    return trial(best.x)


def _fit_half(record: Sequence[Past], found: Coefficients, start: Tables) -> Coefficients:
    counted = [past for past in record if not np.isnan(past.observed.half_collapsed)]
    if not counted:
        return found

    def misfit(half_ratio: float) -> float:
        tables = found._replace(half_ratio=half_ratio).tables(start)
        errors = [log_error(past.shaken.homes(tables)[1], past.observed.half_collapsed) for past in counted]
        return float(np.sum(np.square(errors)))

    return found._replace(half_ratio=float(scipy.optimize.minimize_scalar(misfit, bounds=(0.2, 1)).x))


def matching_factor(past: Past, tables: Tables) -> float:
    """log10 of the factor on PGV that gives the collapse that was counted. Half a home stands in for none."""
    wanted = max(past.observed.collapsed, 0.5)

    def misfit(log10_factor: float) -> float:
        return float(np.log((past.shaken.homes(tables, log10_factor)[0] + 1e-9) / wanted) ** 2)

    return float(scipy.optimize.minimize_scalar(misfit, bounds=(-1, 1), options={"xatol": 1e-4}).x)


def _two_rates(record: Sequence[Past], total: str, terms: FloatArray, first: FloatArray) -> FloatArray:
    """The rates in buildings and by objects, for ``terms``: each earthquake's casualties at rates of 1.

    Deaths are fitted by Poisson likelihood, which gets their sum right. Injuries are counted too differently from one
    prefecture to the next for the largest earthquake to decide, and are fitted in log.
    """
    observed = floats([getattr(past.observed, total) for past in record])
    by_fire = floats([getattr(past.shaken.by_fire, total) for past in record])
    counted = ~np.isnan(observed + by_fire)
    if counted.sum() < FEWEST_COUNTS:
        return first
    log_first = np.log(np.maximum(first, _LEAST_RATE))

    def misfit(log_rates: FloatArray) -> float:
        expected = terms[counted] @ np.exp(log_rates) + by_fire[counted] + _LEAST_RATE
        pull = float(np.sum((_PULL_TO_START * (log_rates - log_first)) ** 2))
        if total == "deaths":
            return float(np.sum(expected - observed[counted] * np.log(expected))) + pull
        return float(np.sum(log_error(expected, observed[counted], total) ** 2)) + pull

    bounds = [(np.log(_LEAST_RATE), 0.0)] * 2
    options = {"xatol": 1e-6, "fatol": 1e-9}
    best = scipy.optimize.minimize(misfit, log_first, method="Nelder-Mead", bounds=bounds, options=options)
    return floats(np.exp(best.x))


def _fit_people(record: Sequence[Past], found: Coefficients, start: Tables) -> Coefficients:
    """Each earthquake is scaled to its counted collapse first, so that the curves' errors do not enter the rates."""
    in_buildings = found._replace(deaths_in_fallen=1, deaths_by_objects=0, injured_in_collapsed=1, injured_by_objects=0)
    by_objects = found._replace(deaths_in_fallen=0, deaths_by_objects=1, injured_in_collapsed=0, injured_by_objects=1)
    causes = [in_buildings.tables(start), by_objects.tables(start)]
    by_cause = []
    for past in record:
        factor = matching_factor(past, causes[0])
        by_cause.append([past.shaken.people(tables, factor) for tables in causes])

    for total, names in _RATES_OF.items():
        terms = floats([[getattr(casualties, total) for casualties in of_one] for of_one in by_cause])
        first = floats([getattr(found, name) for name in names])
        rates = _two_rates(record, total, terms, first)
        found = found._replace(**dict(zip(names, rates.tolist(), strict=True)))
    return found


def fit(record: Sequence[Past], start: Tables, hold: Collection[str]) -> Coefficients:
    """Total collapse first, then half collapse and casualties on those curves."""
    first = Coefficients.of(start)
    found = _fit_collapse(record, first, start, [name for name in OF_COLLAPSE if name not in hold])
    found = _fit_half(record, found, start)
    return _fit_people(record, found, start)
