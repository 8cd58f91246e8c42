"""The sources that make up a year's risk, each with its weight."""

from pathlib import Path
from typing import NamedTuple, Self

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
from geoquake.io.formats import _jshis


class AnnualRisk(Settings):
    """The ``[annual_risk]`` section.

    Attributes
    ----------
    hazard_map
        A J-SHIS hazard map with its six levels.
    earthquakes
        Or a table of earthquakes, each with its ``rate_per_year``.
    realisations
        For each earthquake, the outcomes to draw as under ``[uncertainty]``. With 0, each has its median shaking.
    point_source
        As for an `Earthquake`, for those of the table that have no fault.
    """

    hazard_map: PathOrData = None
    earthquakes: Layer | None = None
    realisations: int = Field(default=100, ge=0, le=100_000)
    point_source: bool = False

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.earthquakes is None) != isinstance(self.hazard_map, Path):
            raise ValueError("give either hazard_map, the path of a J-SHIS file, or earthquakes.")
        return self


class Weighted(NamedTuple):
    """A source, and what its loss is multiplied by in the yearly mean."""

    name: str
    source: Earthquake | Shaking
    weight: float


def level_weights(rates: FloatArray) -> FloatArray:
    """Weights that integrate a loss over falling rates of exceedance.

    The loss is straight in log rate between two levels, nothing before the first, and constant beyond the last.

    >>> float(level_weights(np.array([0.01, 0.002, 0.0004])).sum().round(12))
    0.01
    """
    between = -np.diff(rates) / -np.diff(np.log(rates))
    return floats(np.append(rates[0], between) - np.append(between, 0))


def annual_sources(settings: AnnualRisk, ledger: Ledger) -> list[Weighted]:
    if settings.earthquakes is None:
        ledger.note_file(existing(settings.hazard_map))
        held = {name[:-3] for name in _jshis.columns_of(settings.hazard_map)}
        if absent := [level for level in _jshis.LEVELS if level not in held]:
            raise InputError(
                f"{settings.hazard_map.name} is not a J-SHIS hazard map with the level {', '.join(absent)}."
            )
        rates = floats([-np.log1p(-int(level[5:]) / 100) / int(level[1:3]) for level in _jshis.LEVELS])
        levels = (Shaking(path=settings.hazard_map, field=level) for level in _jshis.LEVELS)
        return list(map(Weighted, _jshis.LEVELS, levels, level_weights(rates).tolist()))
    table, found = read_catalogue(settings.earthquakes, ledger), []
    for number, row in enumerate(table.to_dict("records"), start=1):
        keys = {name: value for name, value in row.items() if pd.notna(value)}
        fault = {name.removeprefix("fault_"): keys.pop(name) for name in FAULT_COLUMNS if name in keys}
        name, rate = keys.pop("name", str(number)), keys.pop("rate_per_year")
        found.append(
            Weighted(
                name,
                parse_settings(
                    Earthquake,
                    keys | {"fault": fault or None, "point_source": settings.point_source},
                    f"{table.attrs['origin']}, earthquake {name}",
                ),
                rate,
            )
        )
    return found
