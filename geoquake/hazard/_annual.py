"""The sources that make up a year's risk, each with its weight."""

from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import PathOrData, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.io._layers.source import Layer, existing
from geoquake.io._tables.catalogue import FAULT_COLUMNS, read_catalogue
from geoquake.io.formats._jshis import LEVELS, columns_of


class AnnualRisk(Settings):
    """The ``[annual_risk]`` section: the shaking from which the mean loss per year is worked out.

    Give either ``hazard_map`` or ``earthquakes``.

    Parameters
    ----------
    hazard_map
        The path of a J-SHIS hazard map that has all six levels of probability.
    earthquakes
        A table with a row per earthquake: its ``rate_per_year``, ``magnitude``, and hypocentre or fault.
    realisations
        How many outcomes to draw for each earthquake, as under ``[uncertainty]``; 100 by default. With 0, each
        earthquake has its median shaking.
    point_source
        Whether an earthquake of the table that has no fault shakes from its hypocentre alone. False by default: it
        gets a rupture of the usual size for its magnitude.
    """

    hazard_map: PathOrData = None
    earthquakes: Layer | None = None
    realisations: int = Field(default=100, ge=0, le=100_000)
    point_source: bool = False

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        has_map = isinstance(self.hazard_map, Path)
        has_table = self.earthquakes is not None
        if has_map == has_table:
            raise ValueError("give either hazard_map, the path of a J-SHIS file, or earthquakes.")
        return self


class Weighted(NamedTuple):
    """A source, and what its loss is multiplied by in the yearly mean."""

    name: str
    source: Earthquake | Shaking
    weight: float


def level_weights(rates: FloatArray) -> FloatArray:
    """Weights that integrate a loss over the levels of a hazard map, given their falling yearly rates of exceedance.

    The loss is linear in log rate between two levels, nothing before the first, and constant beyond the last.

    >>> float(level_weights(np.array([0.01, 0.002, 0.0004])).sum().round(12))
    0.01
    """
    # Integrating by parts leaves the logarithmic mean of the rates at the two ends of each interval.
    mean_rates = -np.diff(rates) / -np.diff(np.log(rates))
    rate_before = np.append(rates[0], mean_rates)
    rate_after = np.append(mean_rates, 0)
    return floats(rate_before - rate_after)


def _yearly_rate(level: str) -> float:
    """The Poisson rate of a J-SHIS level. ``T50_P02`` is exceeded with a probability of 2 % in 50 years."""
    period, probability = level.split("_")
    years = int(period.removeprefix("T"))
    percent = int(probability.removeprefix("P"))
    return float(-np.log1p(-percent / 100) / years)


def _levels_of_map(path: Path, ledger: Ledger) -> list[Weighted]:
    ledger.note_file(existing(path))
    # A column is named by its level and three characters for the measure, as in T50_P02_SI.
    levels_in_file = {column[:-3] for column in columns_of(path)}
    absent = [level for level in LEVELS if level not in levels_in_file]
    if absent:
        raise InputError(f"{path.name} is not a J-SHIS hazard map with the level {', '.join(absent)}.")
    rates = floats([_yearly_rate(level) for level in LEVELS])
    weights = level_weights(rates).tolist()
    return [
        Weighted(level, Shaking(path=path, field=level), weight) for level, weight in zip(LEVELS, weights, strict=True)
    ]


def _earthquakes_of_table(layer: Layer, point_source: bool, ledger: Ledger) -> list[Weighted]:
    table = read_catalogue(layer, ledger)
    sources = []
    for number, row in enumerate(table.to_dict("records"), start=1):
        cells: dict[str, Any] = {str(column): value for column, value in row.items() if pd.notna(value)}
        name = cells.pop("name", str(number))
        rate = cells.pop("rate_per_year")
        fault = {column.removeprefix("fault_"): cells[column] for column in FAULT_COLUMNS if column in cells}
        keys = {column: value for column, value in cells.items() if column not in FAULT_COLUMNS}
        keys |= {"fault": fault or None, "point_source": point_source}
        quake = parse_settings(Earthquake, keys, f"{table.attrs['origin']}, earthquake {name}")
        sources.append(Weighted(name, quake, rate))
    return sources


def annual_sources(settings: AnnualRisk, ledger: Ledger) -> list[Weighted]:
    """The levels of the hazard map, or the earthquakes of the table, each with its weight per year."""
    if settings.earthquakes is None:
        return _levels_of_map(settings.hazard_map, ledger)
    return _earthquakes_of_table(settings.earthquakes, settings.point_source, ledger)
