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

# The coefficients that are fitted to total collapse, and that a user may hold.
OF_COLLAPSE = ("median_cms", "width", "short_period", "north_east")
_BOUNDS = {"median_cms": (20, 1000), "width": (0.15, 1.5), "short_period": (0, 2), "north_east": (0.2, 2)}
_HALF_RATIO_BOUNDS = (0.2, 1)
# For each total, its rate in damaged buildings and its rate by falling objects.
_RATES_OF = {
    "deaths": ("deaths_in_fallen", "deaths_by_objects"),
    "injured": ("injured_in_collapsed", "injured_by_objects"),
}
_RATE_NAMES = (*_RATES_OF["deaths"], *_RATES_OF["injured"])
_LEAST_RATE = 1e-9
# Fewer counts than this cannot settle two rates or a deviation, so the starting values are kept.
FEWEST_COUNTS = 3
# The weight of a penalty on leaving the starting values. It is so weak that it decides only a coefficient of which the
# earthquakes say nothing, which then stays as it was.
_PULL_TO_START = 1e-3
# The class whose median is quoted: wood of the 1970s.
_QUOTED_YEAR = 1975
# No factor on PGV gives exactly no collapse, so a count of none is matched as this many homes.
_LEAST_COLLAPSED = 0.5


def value_of(table: pd.DataFrame, name: str) -> float:
    """One coefficient of a table with the columns ``name`` and ``value``."""
    return float(table.set_index("name")["value"][name])


def with_values(table: pd.DataFrame, **values: float) -> pd.DataFrame:
    """A copy of a table of names and values, with some replaced. A NaN leaves the table's value as it is."""
    replacements = table["name"].map(values)
    return table.assign(value=replacements.fillna(table["value"]))


def _quoted_curve(curves: pd.DataFrame) -> pd.Series:
    """The curve of the class whose median is quoted."""
    wood = curves[(curves["structure"] == "wood") & (curves["from_year"] <= _QUOTED_YEAR)]
    return wood.iloc[int(wood["from_year"].argmax())]


class Coefficients(NamedTuple):
    """All that is fitted. Every class of building moves with the quoted one, and keeps its distance from it."""

    median_cms: float
    """The PGV at which half of the quoted class totally collapses."""
    width: float
    """The curves' deviation in ln PGV: that between buildings, and their own error."""
    short_period: float
    """The coefficient of `geoquake.models.fragility.short_period_factor`."""
    north_east: float
    """The factor of `geoquake.models.fragility.north_east_factor`."""
    half_ratio: float
    """The PGV of half collapse over that of total collapse."""
    deaths_in_fallen: float
    """This and the rest are the rates of `geoquake.models.casualties.geoquake_2026`."""
    deaths_by_objects: float
    injured_in_collapsed: float
    injured_by_objects: float

    @classmethod
    def of(cls, tables: Tables) -> Self:
        """The coefficients that a set of the models' tables has."""
        quoted = _quoted_curve(tables[CURVES])
        curve_error = value_of(tables[ERRORS], "damaging_pgv") * np.log(10)
        rates = {name: value_of(tables[RATES], name) for name in _RATE_NAMES}
        return cls(
            median_cms=float(np.exp(quoted["lambda_collapse"])),
            width=float(np.hypot(quoted["zeta"], curve_error)),
            short_period=value_of(tables[SHORT_PERIOD], "short_period"),
            north_east=value_of(tables[NORTH_EAST], "factor"),
            half_ratio=float(np.exp(quoted["lambda_half"] - quoted["lambda_collapse"])),
            **rates,
        )

    def values_of(self, names: Sequence[str]) -> FloatArray:
        """Some of the coefficients, as an array for a solver."""
        return floats([getattr(self, name) for name in names])

    def replaced(self, names: Sequence[str], values: FloatArray) -> Self:
        """The coefficients with a solver's values for some of them."""
        by_name = dict(zip(names, values.tolist(), strict=True))
        return self._replace(**by_name)

    def tables(self, start: Tables, damaging_pgv: float = 0.0) -> dict[str, pd.DataFrame]:
        """The tables of ``start``, but for that of the errors, with these coefficients in them.

        ``damaging_pgv`` is the curves' own error, in log10 PGV. It is taken out of their width, since a study adds it.
        """
        curves = start[CURVES]
        shift = np.log(self.median_cms) - _quoted_curve(curves)["lambda_collapse"]
        lambda_collapse = curves["lambda_collapse"] + shift
        curve_error = damaging_pgv * np.log(10)
        rates = {name: getattr(self, name) for name in _RATE_NAMES}
        return {
            CURVES: curves.assign(
                lambda_collapse=lambda_collapse,
                lambda_half=lambda_collapse + np.log(self.half_ratio),
                lambda_fall=curves["lambda_fall"] + shift,
                zeta=np.sqrt(self.width**2 - curve_error**2),
            ),
            SHORT_PERIOD: with_values(start[SHORT_PERIOD], short_period=self.short_period),
            NORTH_EAST: with_values(start[NORTH_EAST], factor=self.north_east),
            RATES: with_values(start[RATES], **rates),
        }


def _fit_collapse(record: Sequence[Past], fitted: Coefficients, start: Tables, free: list[str]) -> Coefficients:
    """Fit the ``free`` coefficients by least squares on each earthquake's error of total collapse."""
    initial = fitted.values_of(free)
    lower, upper = floats([_BOUNDS[name] for name in free]).T
    scale = upper - lower

    def residuals(values: FloatArray) -> FloatArray:
        tables = fitted.replaced(free, values).tables(start)
        errors = [log_error(past.shaken.homes(tables).collapsed, past.observed.collapsed) for past in record]
        pull = _PULL_TO_START * (values - initial) / scale
        return np.append(errors, pull)

    within_bounds = np.clip(initial, lower, upper)
    best = scipy.optimize.least_squares(residuals, within_bounds, bounds=(lower, upper), x_scale=scale)
    return fitted.replaced(free, best.x)


def _fit_half_collapse(record: Sequence[Past], fitted: Coefficients, start: Tables) -> Coefficients:
    """Fit ``half_ratio`` to the earthquakes whose half collapse was counted."""
    counted = [past for past in record if not np.isnan(past.observed.half_collapsed)]
    if not counted:
        return fitted

    def misfit(half_ratio: float) -> float:
        tables = fitted._replace(half_ratio=half_ratio).tables(start)
        errors = [log_error(past.shaken.homes(tables).half_collapsed, past.observed.half_collapsed) for past in counted]
        return float(np.sum(np.square(errors)))

    best = scipy.optimize.minimize_scalar(misfit, bounds=_HALF_RATIO_BOUNDS)
    return fitted._replace(half_ratio=float(best.x))


def matching_factor(past: Past, tables: Tables) -> float:
    """log10 of the factor on PGV, from a tenth to ten, that gives the total collapse that was counted."""
    counted = max(past.observed.collapsed, _LEAST_COLLAPSED)

    def misfit(log10_factor: float) -> float:
        collapsed = past.shaken.homes(tables, log10_factor).collapsed + 1e-9  # so that it has a logarithm
        return float(np.log(collapsed / counted) ** 2)

    best = scipy.optimize.minimize_scalar(misfit, bounds=(-1, 1), options={"xatol": 1e-4})
    return float(best.x)


def _fit_two_rates(record: Sequence[Past], total: str, at_unit_rates: FloatArray, initial: FloatArray) -> FloatArray:
    """The rates of deaths or of injuries, in buildings and by objects.

    ``at_unit_rates`` has a row for each earthquake, with its casualties by each of the two causes at a rate of 1.

    Deaths are fitted by Poisson likelihood, which gets their sum right. Injuries are counted too differently from one
    prefecture to the next for the largest earthquake to decide, and are fitted in log.
    """
    observed = floats([getattr(past.observed, total) for past in record])
    by_fire = floats([getattr(past.shaken.by_fire, total) for past in record])
    counted = ~np.isnan(observed) & ~np.isnan(by_fire)
    if counted.sum() < FEWEST_COUNTS:
        return initial
    log_initial = np.log(np.maximum(initial, _LEAST_RATE))

    def misfit(log_rates: FloatArray) -> float:
        expected = at_unit_rates[counted] @ np.exp(log_rates) + by_fire[counted] + _LEAST_RATE
        if total == "deaths":
            by_earthquake = expected - observed[counted] * np.log(expected)
        else:
            by_earthquake = log_error(expected, observed[counted], total) ** 2
        pull = _PULL_TO_START * (log_rates - log_initial)
        return float(np.sum(by_earthquake)) + float(np.sum(pull**2))

    bounds = [(np.log(_LEAST_RATE), 0.0)] * 2
    best = scipy.optimize.minimize(
        misfit, log_initial, method="Nelder-Mead", bounds=bounds, options={"xatol": 1e-6, "fatol": 1e-9}
    )
    return floats(np.exp(best.x))


def _fit_casualties(record: Sequence[Past], fitted: Coefficients, start: Tables) -> Coefficients:
    """Fit the four rates. Casualties are linear in them, so each cause is worked out once, at a rate of 1."""
    in_buildings = fitted._replace(
        deaths_in_fallen=1, deaths_by_objects=0, injured_in_collapsed=1, injured_by_objects=0
    ).tables(start)
    by_objects = fitted._replace(
        deaths_in_fallen=0, deaths_by_objects=1, injured_in_collapsed=0, injured_by_objects=1
    ).tables(start)
    by_earthquake = []
    for past in record:
        # The shaking is scaled to give the counted collapse, so that the curves' errors do not enter the rates.
        log10_factor = matching_factor(past, in_buildings)
        by_cause = [past.shaken.people(tables, log10_factor) for tables in (in_buildings, by_objects)]
        by_earthquake.append(by_cause)

    for total, names in _RATES_OF.items():
        at_unit_rates = floats([[getattr(casualties, total) for casualties in by_cause] for by_cause in by_earthquake])
        rates = _fit_two_rates(record, total, at_unit_rates, fitted.values_of(names))
        fitted = fitted.replaced(names, rates)
    return fitted


def fit(record: Sequence[Past], start: Tables, hold: Collection[str]) -> Coefficients:
    """Fit total collapse first, and then half collapse and casualties on those curves.

    Parameters
    ----------
    record
        The earthquakes.
    start
        The tables to start from, by the name of each of `MODELS`.
    hold
        Those of `OF_COLLAPSE` to keep as they are in ``start``.
    """
    free = [name for name in OF_COLLAPSE if name not in hold]
    fitted = _fit_collapse(record, Coefficients.of(start), start, free)
    fitted = _fit_half_collapse(record, fitted, start)
    return _fit_casualties(record, fitted, start)
