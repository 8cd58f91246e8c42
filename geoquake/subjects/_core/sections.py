"""The sections of the study file that every subject may rest on, and how a subject adds its own."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import BeforeValidator, Field, field_validator, model_validator

from geoquake._settings import Latitude, Longitude, NonNegative, PathOrData, Positive, Settings
from geoquake.hazard._boreholes import BoreholeSettings
from geoquake.hazard._ground import Ground
from geoquake.hazard._liquefaction import Liquefaction
from geoquake.io._layers.source import Layer
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.compass import as_degrees
from geoquake.subjects._core.defaults import Defaults

SectionsT = TypeVar("SectionsT", bound=Settings)
_STRONGEST_WIND_MS = 40


class Need(NamedTuple):
    """A section of the study file that means nothing without another."""

    section: str
    needed: str


class GridSettings(Settings):
    """The ``[grid]`` section: the cells in which shaking is worked out.

    Parameters
    ----------
    cell_m
        The side of a cell, in metres. In Japan the cells are those of the standard mesh of about that size.
    bounds
        West, south, east and north, in degrees, of a box to cover besides the layers.
    """

    cell_m: Positive = 250
    bounds: tuple[Longitude, Latitude, Longitude, Latitude] | None = None

    @model_validator(mode="after")
    def _is_a_box(self) -> Self:
        if self.bounds:
            west, south, east, north = self.bounds
            if not (west < east and south < north):
                raise ValueError("bounds are [west, south, east, north], in degrees.")
        return self


class Conditions(Settings):
    """The ``[conditions]`` section: when the earthquake strikes, and in what wind.

    Parameters
    ----------
    season
        winter or summer.
    time
        night (05:00), noon or evening (18:00).
    year
        Buildings of unknown age are taken as they stood in this year. It does not follow the calendar.
    wind_ms
        The mean speed of the wind that spreads fire, in m/s, up to 40. Without it the results are for calm, and the
        summary sets 8 m/s beside that.
    wind_from_deg
        Where the wind comes from, in degrees clockwise from north, or as a point such as NNW or 北北西. By default
        337.5, the north-north-west.
    """

    season: Literal["winter", "summer"] = "winter"
    time: Literal["night", "noon", "evening"] = "evening"
    year: int = Field(default=DEFAULT_YEAR, ge=1965, le=2100)
    wind_ms: Annotated[NonNegative, Field(le=_STRONGEST_WIND_MS)] | None = None
    wind_from_deg: Annotated[NonNegative, Field(le=360), BeforeValidator(as_degrees)] | None = None


class SharedSections(Settings):
    """The sections that belong to no one subject.

    A subject declares its own as the fields of a subclass. The whole study file is a class that inherits from all of
    those, so it has every subject's keys and checks.

    Parameters
    ----------
    method
        best_estimate, fitted to real earthquakes, or cabinet_office, the official method.
    ground
        The ground, which amplifies the shaking.
    liquefaction
        How to assess liquefaction. Without it, none is assessed.
    boreholes
        Borehole logs, which give PL and the thresholds of a base map.
    zones
        Areas to sum the results over, such as Chocho-moku, with their people.
    census
        An e-Stat table that gives the zones' people.
    defaults
        What to assume where the data is silent.
    conditions
        The season, the time of day, the year and the wind.
    grid
        The cells of the shaking.
    tables
        CSV files of coefficients by model name, in place of the built-in ones.
    functions
        In Python only: your own functions by model name.
    """

    method: Literal["best_estimate", "cabinet_office"] = "best_estimate"
    ground: Ground = Ground()
    liquefaction: Liquefaction | None = None
    boreholes: BoreholeSettings | None = None
    zones: Layer | None = None
    census: Layer | None = None
    defaults: Defaults = Defaults()
    conditions: Conditions = Conditions()
    grid: GridSettings = GridSettings()
    tables: Mapping[str, PathOrData] = {}
    functions: Mapping[str, Callable[..., Any]] = {}

    def of(self, kind: type[SectionsT]) -> SectionsT:
        """The same sections, typed as those of one subject."""
        assert isinstance(self, kind)
        return self

    @property
    def is_official(self) -> bool:
        """Whether the study follows the Cabinet Office's method."""
        return self.method == "cabinet_office"

    @field_validator("tables", mode="before")
    @classmethod
    def _dotted(cls, given: Any) -> Any:
        """TOML reads an unquoted ``topic.model`` as a section with a key in it."""
        if not isinstance(given, Mapping):
            return given
        tables = {name: source for name, source in given.items() if not isinstance(source, Mapping)}
        for topic, models in given.items():
            if isinstance(models, Mapping):
                tables |= {f"{topic}.{name}": source for name, source in models.items()}
        return tables
