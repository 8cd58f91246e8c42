"""The public function that refits the best estimate, and what it returns."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._hazard import Event
from geoquake.io._files.atomic import replacing
from geoquake.io._layers.source import Layer
from geoquake.io._tables.record import read_record
from geoquake.models import catalogue as known_models
from geoquake.models.record import RANGED, count_range, log_error
from geoquake.study._draft import Draft
from geoquake.study._refit.coefficients import ERRORS, MODELS, OF_COLLAPSE, Coefficients, fit, value_of
from geoquake.study._refit.errors import LeftOut, error_table, left_out
from geoquake.study._refit.past import Past, Shaken, Tables, Totals
from geoquake.study._shaking_part import shake
from geoquake.study._study import Study
from geoquake.subjects._core.inputs import Progress
from geoquake.subjects.buildings._damage import BEST_ESTIMATE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Refit:
    """What `refit` found.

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
        """By shaking and total, over the earthquakes left out in turn.

        ``rms_log10`` is of the ``error``, and ``within_2`` counts those within a factor of 2 by it. ``in_range`` counts
        those within their range, and ``sum_ratio`` is all estimates over all counts.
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
            It is made if need be.

        Returns
        -------
        The files.
        """
        paths = [Path(folder, f"{name}.csv") for name in self.tables]
        for path, table in zip(paths, self.tables.values(), strict=True):
            with replacing(path) as draft:
                table.to_csv(draft, index=False, float_format="%.6g", lineterminator="\n")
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


def _study_of(name: str, row: pd.Series, studies: Mapping[str, Study] | None, spec: Layer) -> Study:
    if studies is not None:
        if name not in studies:
            raise InputError(f'There is no study for the earthquake "{name}". {suggestion(name, studies)}')
        return studies[name]
    if pd.isna(row["study"]):
        raise InputError(
            f'The earthquake "{name}" has no study. Give the path of its study file in a column study, or pass studies.'
        )
    folder = Path.cwd() if spec.path is None else spec.path.parent
    return Study.from_file(folder / row["study"].replace("\\", "/"))


def _past(name: str, observed: Totals, study: Study, start: Tables, ledger: Ledger) -> Past:
    sections = study._sections
    if sections.buildings is None and sections.building_counts is None:
        raise InputError(f'The study of "{name}" has no [buildings] or [building_counts].')
    # Whatever method the study names, it is the best estimate that is being fitted.
    study = study.replace(
        method=None,
        damage={"fragility": BEST_ESTIMATE},
        casualties={"evening_day_share": sections.casualties.evening_day_share, "method": BEST_ESTIMATE},
        tables={**sections.tables, **start},
    )
    source = study._source(None)
    prepared = study._prepare(source, lambda step: None)
    draft = shake(prepared, source)
    assert prepared.stock is not None
    unshaken = prepared.stock.numbers("count")[draft.shaking_of("buildings")["pgv_cms"].isna()].sum()
    if unshaken >= 1:
        ledger.warn(f'The study of "{name}" has no shaking at {unshaken:,.0f} buildings, which the fit leaves out.')
    if not isinstance(source, Earthquake):
        return Past(name, observed, Shaken.of(draft), None)
    if draft.event.correction is None:
        return Past(name, observed, None, Shaken.of(draft))
    alone = Event.open(source, None, draft.ledger)
    predicted = Draft(prepared, draft.ledger, alone, prepared.spots.field(alone, draft.ledger))
    return Past(name, observed, Shaken.of(draft), Shaken.of(predicted))


def _with_errors(found: Coefficients, cases: list[LeftOut], start: Tables) -> dict[str, pd.DataFrame]:
    errors = error_table(cases, found, start)
    return found.tables(start, value_of(errors, "damaging_pgv")) | {ERRORS: errors}


def _rows(name: str, case: LeftOut, errors: pd.DataFrame) -> list[tuple[Any, ...]]:
    rows = []
    for shaking in ("recorded", "predicted"):
        for total, observed, estimate in zip(RANGED, case.observed, getattr(case, shaking), strict=True):
            if not np.isnan(estimate):
                sigma = value_of(errors, f"{total}_{shaking}")
                low, high = count_range(estimate, sigma, total, value_of(errors, "earthquakes"))
                error = log_error(estimate, observed, total)
                rows.append((name, shaking, total, observed, estimate, float(low), float(high), float(error)))
    return rows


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
    is then done again without each earthquake, to see how well that one is predicted. What no earthquake has a count
    of stays as it is.

    Parameters
    ----------
    catalogue
        A table, or its path, with a row for each earthquake: its ``id``, the homes in ``total_collapse``, and where
        they are known ``half_collapse``, ``direct_deaths`` and ``injured``. Blank is unknown. A column ``study`` can
        give the path of each one's study file, from the table's folder.
    studies
        Or the studies by ``id``. Each has the buildings of the whole damaged area as they stood, the earthquake with
        its stations or else the given shaking, and the time of day.
    hold
        Those of median_cms, width, short_period and north_east to keep as they are. With few earthquakes, fit
        median_cms alone.
    tables
        Tables to start from, in place of the built-in ones. The curves give the classes and their spacing.
    progress
        Called with the name of each step as it starts.
    ledger
        Takes the warnings, which are otherwise raised through Python.

    Returns
    -------
    The new tables, and how each earthquake was predicted without it.

    Examples
    --------
    >>> found = refit("earthquakes.csv", hold=["north_east"])  # doctest: +SKIP
    >>> study.replace(tables=found.tables).run()  # doctest: +SKIP
    """
    ledger = ensure_ledger(ledger)
    report = progress or (lambda step: None)
    hold = [hold] if isinstance(hold, str) else list(hold)
    for name in hold:
        if name not in OF_COLLAPSE:
            raise InputError(f'hold: there is no coefficient "{name}". {suggestion(name, OF_COLLAPSE)}')
    free = len(set(OF_COLLAPSE) - set(hold))
    if not free:
        raise InputError("hold names every coefficient of the curves. Leave median_cms free, at the least.")
    spec = parse_settings(Layer, catalogue, "catalogue")
    table = read_record(spec, ledger)
    if len(table) < free + 2:
        raise InputError(
            f"Fitting {free} of the curves' coefficients with one earthquake left out takes {free + 2} earthquakes, "
            f"and {table.attrs['origin']} has {len(table)}. Name some to keep in hold: {', '.join(OF_COLLAPSE)}."
        )
    start = {name: known_models()[name].table() for name in MODELS} | Ledger(tables).tables

    record = []
    for name, row in table.iterrows():
        report(f"Shaking {name}")
        observed = Totals(*floats(row[list(RANGED)]).tolist())
        record.append(_past(name, observed, _study_of(name, row, studies, spec), start, ledger))

    without = {}
    for past in record:
        report(f"Fitting without {past.name}")
        without[past.name] = fit([other for other in record if other is not past], start, hold)
    cases = {past.name: left_out(past, without[past.name].tables(start)) for past in record}
    # An earthquake's range comes from the errors of the others alone.
    tables_without = {
        name: _with_errors(found, [case for other, case in cases.items() if other != name], start)
        for name, found in without.items()
    }
    rows = [row for name, case in cases.items() for row in _rows(name, case, tables_without[name][ERRORS])]
    found = fit(record, start, hold)
    return Refit(
        tables=_with_errors(found, list(cases.values()), start),
        coefficients=pd.DataFrame([found, *without.values()], index=["all", *without]),
        left_out=pd.DataFrame(rows, columns=["id", "shaking", "total", "observed", "estimate", "low", "high", "error"]),
        tables_without=tables_without,
    )
