"""The public function that refits the best estimate, and what it returns."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._notes import Count, Private
from geoquake._notes.messages import PRIVATE_NUMBER
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._hazard import Event
from geoquake.io._files.atomic import replacing
from geoquake.io._layers.source import Layer
from geoquake.io._tables.record import read_record
from geoquake.models import catalogue as known_models
from geoquake.models.record import RANGED, count_range, log_error
from geoquake.study._event import shake
from geoquake.study._refit import messages
from geoquake.study._refit.coefficients import ERRORS, MODELS, OF_COLLAPSE, Coefficients, fit, value_of
from geoquake.study._refit.errors import SHAKINGS, LeftOut, error_table, left_out
from geoquake.study._refit.past import Past, Shaken, Tables, Totals
from geoquake.study._study import Study, runner_of
from geoquake.subjects._core.inputs import Progress
from geoquake.subjects._core.run import Run
from geoquake.subjects.buildings._damage import BEST_ESTIMATE
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.people._sections import PeopleSections

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Refit:
    """The coefficients that `refit` fitted, and how well each earthquake was predicted without it.

    Attributes
    ----------
    tables
        The fitted tables by model name, to give to a study as ``tables``.
    coefficients
        The fitted numbers: a first row for all earthquakes, and a row for each with it left out.
    left_out
        A row for each earthquake and total: what was ``observed``, and the ``estimate`` from all the other earthquakes
        with its range from ``low`` to ``high`` and its ``error`` by `geoquake.models.record.log_error`. ``shaking`` is
        recorded where stations or a map gave it, and predicted where the source alone did; an earthquake with
        stations has both.
    tables_without
        For each earthquake, the tables that were fitted without it.
    """

    tables: dict[str, pd.DataFrame]
    coefficients: pd.DataFrame
    left_out: pd.DataFrame
    tables_without: dict[str, dict[str, pd.DataFrame]]

    @property
    def scores(self) -> pd.DataFrame:
        """How well the earthquakes were predicted, each from the others.

        Returns
        -------
        A row for each kind of shaking and each total, which sums up those rows of ``left_out``.
            ``earthquakes`` is how many have both a count and an estimate. ``within_2`` is how many of them err by a
            factor of 2 or less, and ``in_range`` how many were observed within their range. ``rms_log10`` is the root
            mean square of the errors, and ``sum_ratio`` is the sum of the estimates over that of the counts.
        """
        rows = self.left_out.dropna(subset=["observed", "estimate"])
        rows = rows.assign(
            earthquakes=1,
            squared=rows["error"] ** 2,
            within_2=rows["error"].abs() <= np.log10(2),
            in_range=rows["observed"].between(rows["low"], rows["high"]),
        )
        sums = rows.groupby(["shaking", "total"], sort=False).sum(numeric_only=True)
        return sums[["earthquakes", "within_2", "in_range"]].assign(
            rms_log10=np.sqrt(sums["squared"] / sums["earthquakes"]), sum_ratio=sums["estimate"] / sums["observed"]
        )

    def to_folder(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write each table as ``<model name>.csv``, for the ``[tables]`` of a study file.

        Parameters
        ----------
        folder
            Where to write them. It is made if need be.

        Returns
        -------
        The paths of the files.
        """
        paths = [Path(folder, f"{name}.csv") for name in self.tables]
        for path, table in zip(paths, self.tables.values(), strict=True):
            with replacing(path) as temporary:
                table.to_csv(temporary, index=False, float_format="%.6g", lineterminator="\n")
        return paths

    def plot(self) -> "Figure":
        """Draw each left-out estimate, with its range, against what was observed.

        Returns
        -------
        The figure, with a panel for each total.
        """
        from geoquake.present._track_record import track_record

        return track_record(self.left_out)

    def __repr__(self) -> str:
        fitted = self.coefficients.iloc[0].map("{:.3g}".format).to_string()
        return f"{fitted}\n\nWith each earthquake left out in turn:\n{self.scores.round(2).to_string()}"


def _free_count(hold: Collection[str]) -> int:
    """How many of the curves' coefficients are left to fit, or an error if ``hold`` is faulty."""
    for name in hold:
        if name not in OF_COLLAPSE:
            raise InputError(f'hold: there is no coefficient "{name}". {suggestion(name, OF_COLLAPSE)}')
    free = set(OF_COLLAPSE) - set(hold)
    if not free:
        raise InputError("hold names every coefficient of the curves. Leave median_cms free, at the least.")
    return len(free)


def _study_of(name: str, row: pd.Series, studies: Mapping[str, Study] | None, catalogue: Layer) -> Study:
    """An earthquake's study: the one in ``studies``, or else the file that its row of the catalogue names."""
    if studies is not None:
        if name not in studies:
            raise InputError(f'There is no study for the earthquake "{name}". {suggestion(name, studies)}')
        return studies[name]
    if pd.isna(row["study"]):
        raise InputError(
            f'The earthquake "{name}" has no study. Give the path of its study file in a column study, or pass studies.'
        )
    folder = Path.cwd() if catalogue.path is None else catalogue.path.parent
    # A catalogue that was written on Windows is read anywhere.
    relative_path = row["study"].replace("\\", "/")
    return Study.from_file(folder / relative_path)


def _with_best_estimate(name: str, study: Study, start: Tables) -> Study:
    """The study with the models that are being fitted, whatever method it names, and with the starting tables."""
    sections = runner_of(study).sections.of(PeopleSections)
    if not sections.has_stock:
        raise InputError(f'The study of "{name}" has no [buildings] or [building_counts].')
    return study.replace(
        method=None,
        damage={"fragility": BEST_ESTIMATE},
        casualties={"evening_day_share": sections.casualties.evening_day_share, "method": BEST_ESTIMATE},
        tables={**sections.tables, **start},
    )


def _past(name: str, observed: Totals, study: Study, ledger: Ledger) -> Past:
    """Shake an earthquake's study, and keep what the fit needs of it."""
    runner = runner_of(study)
    source = runner.source()
    run = shake(runner.prepare(source), source)
    buildings = run.city.required(BUILDINGS)
    has_no_shaking = run.shaking_of("buildings")["pgv_cms"].isna()
    unshaken = buildings.stock.numbers("count")[has_no_shaking].sum()
    if unshaken >= 1:
        ledger.warn(messages.UNSHAKEN_BUILDINGS(earthquake=Private(name), buildings=Count(unshaken, PRIVATE_NUMBER)))

    if not isinstance(source, Earthquake):
        return Past(name, observed, recorded=Shaken.of(run), predicted=None)
    if run.event.correction is None:
        return Past(name, observed, recorded=None, predicted=Shaken.of(run))
    # An earthquake with stations is shaken again without them, to see how far a prediction would have erred.
    predicted = Run.start(run.city, Event.open(source, None, run.ledger), run.ledger)
    return Past(name, observed, recorded=Shaken.of(run), predicted=Shaken.of(predicted))


def _tables_with_errors(fitted: Coefficients, cases: list[LeftOut], start: Tables) -> dict[str, pd.DataFrame]:
    """Every fitted table: those of the coefficients, and that of the errors of ``cases``."""
    errors = error_table(cases, fitted, start)
    tables = fitted.tables(start, value_of(errors, "damaging_pgv"))
    return tables | {ERRORS: errors}


class _Comparison(NamedTuple):
    """A row of `Refit.left_out`."""

    id: str
    shaking: str
    total: str
    observed: float
    estimate: float
    low: float
    high: float
    error: float


def _comparisons(name: str, case: LeftOut, errors: pd.DataFrame) -> list[_Comparison]:
    """Each estimate of one earthquake beside its count, with the range that ``errors`` give it."""
    rows = []
    for shaking in SHAKINGS:
        for total, observed, estimate in zip(RANGED, case.observed, getattr(case, shaking), strict=True):
            if np.isnan(estimate):
                continue
            sigma = value_of(errors, f"{total}_{shaking}")
            low, high = count_range(estimate, sigma, total, value_of(errors, "earthquakes"))
            error = log_error(estimate, observed, total)
            rows.append(_Comparison(name, shaking, total, observed, estimate, float(low), float(high), float(error)))
    return rows


def _fit_and_validate(record: Sequence[Past], start: Tables, hold: Collection[str], progress: Progress) -> Refit:
    """Fit without each earthquake in turn, to measure the errors, and then to them all."""
    fitted_without = {}
    cases = {}
    for past in record:
        progress(f"Fitting without {past.name}")
        others = [earthquake for earthquake in record if earthquake is not past]
        fitted = fit(others, start, hold)
        fitted_without[past.name] = fitted
        cases[past.name] = left_out(past, fitted.tables(start))

    tables_without = {}
    comparisons = []
    for name, fitted in fitted_without.items():
        # An earthquake's range comes from the errors of the others alone.
        other_cases = [case for other_name, case in cases.items() if other_name != name]
        tables_without[name] = _tables_with_errors(fitted, other_cases, start)
        comparisons += _comparisons(name, cases[name], tables_without[name][ERRORS])

    fitted_to_all = fit(record, start, hold)
    return Refit(
        tables=_tables_with_errors(fitted_to_all, list(cases.values()), start),
        coefficients=pd.DataFrame([fitted_to_all, *fitted_without.values()], index=["all", *fitted_without]),
        left_out=pd.DataFrame(comparisons, columns=list(_Comparison._fields)),
        tables_without=tables_without,
    )


def refit(
    catalogue: Any,
    studies: Mapping[str, Study] | None = None,
    *,
    hold: Collection[str] = (),
    tables: Mapping[str, pd.DataFrame] | None = None,
    progress: Progress | None = None,
    ledger: Ledger | None = None,
) -> Refit:
    """Fit the damage curves, the casualty rates and their errors to earthquakes of your own.

    Four coefficients are fitted to total collapse, one to half collapse, and two each to deaths and injuries. The fit
    is then done again without each earthquake, to see how well that one is predicted. A coefficient of which
    the counts say nothing stays as it is.

    Parameters
    ----------
    catalogue
        A table, or its path, with a row for each earthquake: its ``id``, the homes in ``total_collapse``, and where
        they are known ``half_collapse``, ``direct_deaths`` and ``injured``. Blank is unknown. A column ``study`` can
        give the path of each one's study file, from the table's folder.
    studies
        The studies by ``id``, in place of the column ``study``. Each has the buildings of the whole damaged area as
        they stood, the earthquake with its stations or else the given shaking, and the time of day.
    hold
        The coefficients of total collapse to keep as they are; none by default. ``median_cms`` is the PGV at which half
        of the wooden houses of the 1970s collapse, and ``width`` the curves' deviation in ln PGV. ``short_period`` and
        ``north_east`` are those of `geoquake.models.fragility.short_period_factor` and
        `geoquake.models.fragility.north_east_factor`. The catalogue needs two earthquakes more than there are left to
        fit. With few earthquakes, fit ``median_cms`` alone.
    tables
        Tables to start from, by model name, in place of the built-in ones. The curves give the classes of building and
        their spacing.
    progress
        Called with the name of each step as it starts.
    ledger
        Takes the warnings, which are otherwise raised through Python.

    Returns
    -------
    The new tables, and how each earthquake was predicted without it.

    Examples
    --------
    >>> fitted = refit("earthquakes.csv", hold=["north_east"])  # doctest: +SKIP
    >>> study.replace(tables=fitted.tables).run()  # doctest: +SKIP
    """
    ledger = ensure_ledger(ledger)
    report = progress or (lambda step: None)
    hold = [hold] if isinstance(hold, str) else list(hold)
    free = _free_count(hold)
    layer = parse_settings(Layer, catalogue, "catalogue")
    table = read_record(layer, ledger)
    # One earthquake is left out, and the rest must still outnumber the coefficients.
    fewest = free + 2
    if len(table) < fewest:
        raise InputError(
            f"Fitting {free} of the curves' coefficients with one earthquake left out takes {fewest} earthquakes, "
            f"and {table.attrs['origin']} has {len(table)}. Name some to keep in hold: {', '.join(OF_COLLAPSE)}."
        )
    built_in = {name: known_models()[name].table() for name in MODELS}
    # A ledger checks the user's tables against the built-in ones.
    start = built_in | Ledger(tables).tables

    record = []
    for label, row in table.iterrows():
        name = cast(str, label)
        report(f"Shaking {name}")
        observed = Totals(*floats(row[list(RANGED)]).tolist())
        study = _study_of(name, row, studies, layer)
        study = _with_best_estimate(name, study, start)
        record.append(_past(name, observed, study, ledger))
    return _fit_and_validate(record, start, hold, report)
