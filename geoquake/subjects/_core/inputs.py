"""What a study has read, and the means to read it while collecting every problem."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.hazard._boreholes import Logs
from geoquake.hazard._hazard import SiteModel
from geoquake.hazard._stations import Recordings
from geoquake.io._layers.layer import Loaded
from geoquake.io._maps.maps import Map
from geoquake.subjects._core.sections import SharedSections

Progress = Callable[[str], None]


def silent(step: str) -> None:
    """Progress that is shown to nobody."""


@contextmanager
def collecting(problems: list[str]) -> Iterator[None]:
    """Note an input error and go on."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


@dataclass
class Reading:
    """A study's inputs while they are being read. A problem is noted, so that one pass finds them all."""

    sections: SharedSections
    ledger: Ledger
    problems: list[str]
    layers: dict[str, Loaded] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)

    def table(self, name: str, source: Any, read: Callable[[Any, Ledger], Any]) -> None:
        """Keep under ``name`` what ``read`` makes of a source, if the study gives one."""
        if source is not None:
            with collecting(self.problems):
                self.tables[name] = read(source, self.ledger)


@dataclass(frozen=True)
class Inputs:
    """The layers and maps of a study, and what was noted while reading them.

    Attributes
    ----------
    layers, tables
        The inputs with geometry and those without, by their section.
    site_model
        The maps of the ground and of liquefaction.
    shaking
        The maps of the study's own given shaking, by measure.
    recordings, logs
        Of the stations, and of the boreholes.
    thresholds
        The statistics of the boreholes on the base map.
    """

    layers: dict[str, Loaded]
    tables: dict[str, Any]
    site_model: SiteModel
    shaking: dict[str, Map]
    recordings: Recordings | None
    logs: Logs | None
    thresholds: pd.DataFrame | None
    ledger: Ledger
