"""Every section of a study, whether it comes from a file or from Python."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, WrapValidator, field_validator, model_validator

from geoquake._settings import Latitude, Longitude, PathOrData, Positive, Settings
from geoquake.assess._units import MESH_LEVELS
from geoquake.hazard._annual import AnnualRisk
from geoquake.hazard._boreholes import BoreholeSettings
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import Ground
from geoquake.hazard._liquefaction import Liquefaction
from geoquake.hazard._return_periods import ReturnPeriodSettings
from geoquake.hazard._scatter import Uncertainty
from geoquake.hazard._stations import Stations
from geoquake.io._layers.source import Crs, Layer
from geoquake.study._measures import Priorities, WhatIf
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._census_counts import CountLayer
from geoquake.subjects.buildings._damage import BEST_ESTIMATE, OFFICIAL, DamageSettings
from geoquake.subjects.fire._fuel import Conditions, FireSettings
from geoquake.subjects.highways._cross_sections import HighwayLayer
from geoquake.subjects.money._contents import ContentsSettings, RepairSettings
from geoquake.subjects.money._portfolio import Portfolio
from geoquake.subjects.money._regional_loss import RegionalLossSettings
from geoquake.subjects.people._casualties import CasualtySettings
from geoquake.subjects.streets._blockage import BlockageSettings
from geoquake.subjects.streets._bridges import BridgeLayer
from geoquake.subjects.streets._evacuation import EvacuationSettings
from geoquake.subjects.streets._links import StreetLayer
from geoquake.subjects.streets._reports import ReportLayer
from geoquake.subjects.water._pipes import WaterSettings

STUDY_FILE_VERSION = 1
NEEDS = (
    ("building_counts", "zones"),
    ("census", "zones"),
    ("regional_loss", "zones"),
    ("pipe_lengths", "zones"),
    ("valves", "pipes"),
    ("hydrants", "pipes"),
    ("sources", "pipes"),
    ("points_of_interest", "buildings"),
    ("commercial_areas", "buildings"),
)


def _level_or_layer(given: Any, as_layer: Callable[[Any], Any]) -> Any:
    if type(given) is int and given not in MESH_LEVELS:
        raise ValueError(f'a mesh level is 1 to 6, "2km" or "5km", not {given}.')
    return given if isinstance(given, int | str) and given in MESH_LEVELS else as_layer(given)


if TYPE_CHECKING:
    Units = Any
else:
    Units = Annotated[Layer | None, WrapValidator(_level_or_layer)]


class GridSettings(Settings):
    """The ``[grid]`` section: the size of a cell, and a box in degrees to cover besides the layers."""

    cell_m: Positive = 250
    bounds: tuple[Longitude, Latitude, Longitude, Latitude] | None = None

    @model_validator(mode="after")
    def _is_a_box(self) -> Self:
        if self.bounds and not (self.bounds[0] < self.bounds[2] and self.bounds[1] < self.bounds[3]):
            raise ValueError("bounds are [west, south, east, north], in degrees.")
        return self


class OutputSettings(Settings):
    """The ``[output]`` section.

    Attributes
    ----------
    crs
        The CRS of all result layers, by default that of the first input layer.
    units
        Polygons, or a mesh level, to sum the buildings over in a layer ``units``.
    publish, min_count
        Leave out single buildings, and suppress areas with fewer buildings or residents than this.
    """

    crs: Crs = None
    units: Units = None
    publish: bool = False
    min_count: int = Field(default=10, ge=1)


class Sections(Settings):
    """The whole study file."""

    version: int = STUDY_FILE_VERSION
    title: str | None = None
    method: Literal["best_estimate", "cabinet_office"] = "best_estimate"
    cache: PathOrData = None
    earthquake: Earthquake | None = None
    shaking: Shaking | None = None
    ground: Ground = Ground()
    liquefaction: Liquefaction | None = None
    boreholes: BoreholeSettings | None = None
    stations: Stations | None = None
    buildings: Layer | None = None
    building_counts: CountLayer | None = None
    zones: Layer | None = None
    census: Layer | None = None
    housing: Layer | None = None
    points_of_interest: Layer | None = None
    commercial_areas: Layer | None = None
    streets: StreetLayer | None = None
    highways: HighwayLayer | None = None
    bridges: BridgeLayer | None = None
    reports: ReportLayer | None = None
    pipes: Layer | None = None
    pipe_lengths: Layer | None = None
    valves: Layer | None = None
    hydrants: Layer | None = None
    sources: Layer | None = None
    water: WaterSettings = WaterSettings()
    sites: Layer | None = None
    defaults: Defaults = Defaults()
    damage: DamageSettings = DamageSettings()
    conditions: Conditions = Conditions()
    fire: FireSettings = FireSettings()
    casualties: CasualtySettings = CasualtySettings()
    repair: RepairSettings = RepairSettings()
    contents: ContentsSettings = ContentsSettings()
    regional_loss: RegionalLossSettings | None = None
    portfolio: Portfolio | None = None
    return_periods: ReturnPeriodSettings | None = None
    blockage: BlockageSettings = BlockageSettings()
    evacuation: EvacuationSettings = EvacuationSettings()
    uncertainty: Uncertainty | None = None
    annual_risk: AnnualRisk | None = None
    what_if: WhatIf | None = None
    priorities: Priorities | None = None
    grid: GridSettings = GridSettings()
    output: OutputSettings = OutputSettings()
    tables: Mapping[str, PathOrData] = {}
    functions: Mapping[str, Callable[..., Any]] = {}

    @property
    def _stands_alone(self) -> bool:
        """Whether there is something to work out with no earthquake or shaking of the study's own."""
        return bool(self.portfolio.events if self.portfolio else self.return_periods)

    @property
    def _from_census(self) -> bool:
        return self.building_counts is not None and self.building_counts.from_census

    @property
    def _official(self) -> bool:
        return self.method == "cabinet_office"

    @property
    def _casualties(self) -> CasualtySettings:
        """The ``[casualties]`` section, with what the study's method adds to it."""
        if not self._official:
            return self.casualties
        return self.casualties.replace(method="cabinet_office", injuries=self.casualties.injuries or OFFICIAL)

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        for key, chosen, official in (
            ("[damage] fragility", self.damage.fragility, OFFICIAL),
            ("[casualties] method", self.casualties.method, "cabinet_office"),
        ):
            if self._official and chosen not in (None, official):
                raise ValueError(f'method = "cabinet_office" sets {key}, which is "{chosen}". Remove one of the two.')
        if self.casualties.method == BEST_ESTIMATE and self.damage.fragility not in (None, BEST_ESTIMATE):
            raise ValueError(
                f'[casualties] method = "{BEST_ESTIMATE}" was fitted with the curves of that name, and [damage] '
                f'fragility is "{self.damage.fragility}". Remove one of the two.'
            )
        return self

    @field_validator("version")
    @classmethod
    def _readable(cls, version: int) -> int:
        if not 1 <= version <= STUDY_FILE_VERSION:
            raise ValueError(f"this geoquake reads study files up to version {STUDY_FILE_VERSION}, not {version}.")
        return version

    @field_validator("cache")
    @classmethod
    def _a_folder(cls, given: Any) -> Any:
        if given is not None and not isinstance(given, Path):
            raise ValueError('give the name of a folder in quotes, such as "cache".')
        return given

    @field_validator("tables", mode="before")
    @classmethod
    def _dotted(cls, given: Any) -> Any:
        """TOML reads an unquoted ``topic.model`` as a section with a key in it."""
        if not isinstance(given, Mapping):
            return given
        flat = {name: value for name, value in given.items() if not isinstance(value, Mapping)}
        return flat | {
            f"{topic}.{name}": given[topic][name] for topic in given if topic not in flat for name in given[topic]
        }

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.earthquake is not None and self.shaking is not None:
            raise ValueError("give [earthquake] or [shaking], not both.")
        if self.buildings is not None and self.building_counts is not None:
            raise ValueError("give [buildings] or [building_counts], not both: they would be counted twice.")
        for section, needed in NEEDS:
            if getattr(self, section) is not None and getattr(self, needed) is None:
                raise ValueError(f"[{section}] needs [{needed}].")
        if self.housing is not None and self.buildings is None and not self._from_census:
            raise ValueError("[housing] needs [buildings], or [building_counts] with from_census = true.")
        if self.annual_risk is not None and self.buildings is None and self.building_counts is None:
            raise ValueError("[annual_risk] needs [buildings] or [building_counts].")
        if self.output.units is not None and self.buildings is None:
            raise ValueError("[output] units needs [buildings].")
        return self
