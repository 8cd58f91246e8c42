"""Every section of a study, whether it comes from a file or from Python.

The classes ``Sections``, ``WhatIf`` and ``Priorities`` are put together from what each subject declares.
"""

from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, WrapValidator, create_model, field_validator, model_validator

from geoquake._settings import PathOrData, Settings
from geoquake.hazard._annual import AnnualRisk
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.hazard._scatter import Uncertainty
from geoquake.hazard._stations import Stations
from geoquake.io._layers.source import Crs, Layer
from geoquake.subjects._aggregate import MESH_LEVELS
from geoquake.subjects._core.declarations import check_declarations
from geoquake.subjects._core.sections import Need
from geoquake.subjects._core.subject import StandAlone, Subject
from geoquake.subjects._core.works import Budget, Works
from geoquake.subjects._list import SUBJECTS, all_goals
from geoquake.subjects.buildings._sections import BuildingSections

STUDY_FILE_VERSION = 1


def all_needs() -> list[Need]:
    """The sections that mean nothing without another."""
    return [Need("census", "zones"), *(need for subject in SUBJECTS for need in subject.needs)]


def stand_alone_subjects() -> list[StandAlone[Any]]:
    """The subjects that can bring their own earthquakes."""
    return [subject for subject in SUBJECTS if isinstance(subject, StandAlone)]


def _level_or_layer(given: Any, as_layer: Callable[[Any], Any]) -> Any:
    if type(given) is int and given not in MESH_LEVELS:
        raise ValueError(f'a mesh level is 1 to 6, "2km" or "5km", not {given}.')
    return given if isinstance(given, int | str) and given in MESH_LEVELS else as_layer(given)


if TYPE_CHECKING:
    Units = Any
else:
    Units = Annotated[Layer | None, WrapValidator(_level_or_layer)]


class OutputSettings(Settings):
    """The ``[output]`` section.

    Parameters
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


class Credit(Settings):
    """One of the ``[[credits]]``: where some of the data came from. The report repeats it.

    Parameters
    ----------
    data
        What the data is.
    credit
        The words in which its publisher asks to be credited.
    terms
        Its licence.
    retrieved
        The day on which it was downloaded.
    from_mirror
        Whether it came from another server than the publisher's.
    """

    data: str
    credit: str
    terms: str | None = None
    retrieved: date | None = None
    from_mirror: bool = False


class PrioritySettings(Budget):
    """The ``[priorities]`` section.

    Parameters
    ----------
    goal
        What the works should lessen.
    """

    goal: str

    @model_validator(mode="after")
    def _has_a_cost(self) -> Self:
        unfit = all_goals()[self.goal].unfit_cost
        if unfit and getattr(self, unfit):
            raise ValueError(f"{unfit} does not apply to the goal {self.goal}.")
        if not (self.cost_each or self.cost_per_m or self.cost_per_m2):
            raise ValueError("give cost_each, cost_per_m or cost_per_m2.")
        return self


class StudySections(BuildingSections):
    """The sections that say which earthquake strikes, and how to run the study.

    Parameters
    ----------
    version
        Of the format of the study file.
    title
        For the summary, the maps and the report.
    cache
        A folder in which the results of geometry are kept from one run to the next.
    earthquake
        The earthquake, from which the shaking is predicted.
    shaking
        In place of that: the shaking at the surface, as numbers or maps.
    stations
        Recordings of the earthquake, which correct its predicted shaking.
    uncertainty
        Asks for an ensemble: means and ranges over many realisations.
    annual_risk
        Asks for average annual losses.
    what_if
        Works to carry out. Each result then has the change that they make.
    priorities
        Asks for the works that do most within a budget.
    output
        The CRS of the result, more sums, and whether it is for publication.
    credits
        Where the data came from.
    """

    version: int = STUDY_FILE_VERSION
    title: str | None = None
    cache: PathOrData = None
    earthquake: Earthquake | None = None
    shaking: Shaking | None = None
    stations: Stations | None = None
    uncertainty: Uncertainty | None = None
    annual_risk: AnnualRisk | None = None
    what_if: Works | None = None
    priorities: PrioritySettings | None = None
    output: OutputSettings = OutputSettings()
    credits: tuple[Credit, ...] | None = None

    @property
    def has_source(self) -> bool:
        """Whether the study has an earthquake or a shaking of its own, if only among those of its annual risk."""
        return bool(self.earthquake or self.shaking or self.annual_risk)

    @property
    def stands_alone(self) -> bool:
        """Whether there is something to work out with no earthquake or shaking."""
        return any(subject.stands_alone(self) for subject in stand_alone_subjects())

    def with_source(self, source: Earthquake | Shaking) -> Self:
        """The sections as a result records them, with the source that it was run with."""
        section = "earthquake" if isinstance(source, Earthquake) else "shaking"
        return self.model_copy(update={"earthquake": None, "shaking": None, section: source})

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

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if self.earthquake is not None and self.shaking is not None:
            raise ValueError("give [earthquake] or [shaking], not both.")
        for section, needed in all_needs():
            if getattr(self, section) is not None and getattr(self, needed) is None:
                raise ValueError(f"[{section}] needs [{needed}].")
        if self.annual_risk is not None and not self.has_stock:
            raise ValueError("[annual_risk] needs [buildings] or [building_counts].")
        if self.output.units is not None and self.buildings is None:
            raise ValueError("[output] units needs [buildings].")
        return self


def _joined(name: str, doc: str, parts: Iterable[type[Settings]], **fields: Any) -> Any:
    """A class that inherits the keys and checks of all ``parts``, and lists the keys in their order."""
    distinct = list(dict.fromkeys(parts))
    # One that another inherits from is there already.
    bases = [part for part in distinct if not any(other is not part and issubclass(other, part) for other in distinct)]
    # pydantic lists the fields of the last base first.
    return create_model(name, __base__=tuple(reversed(bases)), __doc__=doc, __module__=__name__, **fields)


class _Composed(NamedTuple):
    Sections: type[StudySections]
    WhatIf: type[Works]
    Priorities: type[PrioritySettings]


@cache
def _composed(subjects: tuple[Subject[Any], ...]) -> _Composed:
    check_declarations(subjects)
    what_if = _joined(
        "WhatIf",
        "The ``[what_if]`` section. Each kind of work names rows of a result's layer.",
        (subject.works for subject in subjects),
    )
    goals = [goal for subject in subjects for goal in subject.goals]
    choices = "; ".join(f"{goal.name}, {goal.description}" for goal in goals)
    priorities = _joined(
        "Priorities",
        f"The ``[priorities]`` section.\n\nParameters\n----------\ngoal\n    What to lessen: {choices}.\n",
        [PrioritySettings],
        goal=(Literal[tuple(goal.name for goal in goals)], ...),
    )
    sections = _joined(
        "Sections",
        "The whole study file.",
        (StudySections, *(subject.sections for subject in subjects)),
        what_if=(what_if | None, None),
        priorities=(priorities | None, None),
    )
    return _Composed(sections, what_if, priorities)


def sections_class() -> type[StudySections]:
    """The class of the whole study file."""
    return _composed(tuple(SUBJECTS)).Sections


def what_if_class() -> type[Works]:
    """The class of ``[what_if]``, with every subject's works."""
    return _composed(tuple(SUBJECTS)).WhatIf


def priorities_class() -> type[PrioritySettings]:
    """The class of ``[priorities]``, with every subject's goals."""
    return _composed(tuple(SUBJECTS)).Priorities


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # pickle finds a class by its name in its module, as it must to send a study to another process.
        if name in _Composed._fields:
            return getattr(_composed(tuple(SUBJECTS)), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
