"""The keys of the study file for fire."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictInt, model_validator

from geoquake._settings import Fraction, NonNegative, Positive, Settings
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.works import Works
from geoquake.subjects.streets._sections import StreetSections

Method = Literal["spread", "clusters", "ogawa_2013", "none"]

MOST_HOURS = 72
_MOST_TRIALS = 100_000
_DEFAULT_HOURS = 24.0
_KEYS_OF_BRIGADES = ("engines", "portable_pumps", "water_sources_per_km2")
_KEYS_OF_SPREAD = ("hours", "ignitions", "brigades", *_KEYS_OF_BRIGADES, "trials")


class FireSettings(Settings):
    """The ``[fire]`` section.

    Parameters
    ----------
    method
        spread, clusters, ogawa_2013 or none. By default spread where the buildings are footprints or a key of spread
        is given, and else ogawa_2013.
    interpolate
        Whether rates run smoothly between intensity classes, or jump as printed.
    distance_factor
        Multiplies the distance that fire leaps. With clusters, 1.5 has been used for a conflagration.
    unknown_use_rate
        One outbreak probability from 5-lower up for buildings whose use is not known. The paper has 0.00048.
    breakers_share
        The share of buildings with a seismic breaker, from 0 to 1. By default Tokyo's 0.083 with spread, and else 0.
    first_aid_share
        The share of outbreaks that the people on the spot put out. By default it falls with the intensity, from 0.67
        to 0.15; with ogawa_2013 it is 0.
    hours
        Spread: how long after the earthquake the fires are followed. 24 by default, and at most 72.
    ignitions
        Spread: points at which fires are known to have started, in place of the estimated outbreaks. A column ``hour``
        can say when.
    brigades
        Spread: whether brigades put out some fires before they spread. By default they do, unless the fires are known.
    engines, portable_pumps
        Spread: how many the regular and volunteer brigades have for the study's buildings. Each is by default Japan's
        mean per building.
    water_sources_per_km2
        Spread: cisterns and other sources that do not need the mains. By default 16, Tokyo's standard.
    trials
        Spread: how many trial fires are followed from each square of about 120 m; or, with known fires, in all. More
        give a smoother map, and take longer. The default goes by the number of buildings, and is 200 with known fires.
    """

    method: Method | None = None
    interpolate: bool = True
    distance_factor: Positive = 1.0
    unknown_use_rate: Fraction | None = None
    breakers_share: Fraction | None = None
    first_aid_share: Fraction | None = None
    hours: Annotated[Positive, Field(le=MOST_HOURS)] | None = None
    ignitions: Layer | None = None
    brigades: bool | None = None
    engines: NonNegative | None = None
    portable_pumps: NonNegative | None = None
    water_sources_per_km2: NonNegative | None = None
    trials: Annotated[StrictInt, Field(ge=1, le=_MOST_TRIALS)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_wind_here(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and any(str(key).startswith("wind") for key in given):
            raise ValueError("the wind goes under [conditions], as wind_ms and wind_from_deg.")
        return given

    @model_validator(mode="after")
    def _keys_fit_the_method(self) -> Self:
        of_spread = keys_of_spread(self)
        if of_spread and self.method not in (None, "spread"):
            raise ValueError(f'{of_spread[0]} needs method = "spread", and the method is "{self.method}".')
        for key in _KEYS_OF_BRIGADES:
            if getattr(self, key) is not None and not has_brigades(self):
                raise ValueError(f"{key} needs brigades = true.")
        return self


def keys_of_spread(settings: FireSettings) -> list[str]:
    """Those that are given, of the keys that only spread has. To say that there are no brigades asks nothing of it."""
    return [
        key for key in _KEYS_OF_SPREAD if getattr(settings, key) is not None and getattr(settings, key) is not False
    ]


def has_brigades(settings: FireSettings) -> bool:
    """Whether they put out fires. A fire that is known and needs a forecast is taken to be one that they have not."""
    return settings.ignitions is None if settings.brigades is None else settings.brigades


def hours_of(settings: FireSettings) -> float:
    """How long the fires are followed."""
    return _DEFAULT_HOURS if settings.hours is None else settings.hours


class FireSections(StreetSections):
    """Fire.

    Parameters
    ----------
    fire
        How fires break out, are fought and spread.
    """

    fire: FireSettings = FireSettings()

    @model_validator(mode="after")
    def _fits_the_other_sections(self) -> Self:
        hour = self.evacuation.hour
        if hour is not None and hour > hours_of(self.fire):
            raise ValueError(
                f"[evacuation] hour is {hour:g}, and fires are followed for {hours_of(self.fire):g}. "
                "Raise [fire] hours."
            )
        if self.fire.ignitions is not None and self.buildings is None:
            raise ValueError("[fire] ignitions needs [buildings].")
        # That section belongs to the study, which no subject imports.
        if self.fire.ignitions is not None and getattr(self, "annual_risk", None) is not None:
            raise ValueError("[annual_risk] would burn [fire] ignitions in every earthquake. Remove one of the two.")
        return self


class FireWorks(Works):
    """Ways to prevent fires.

    Parameters
    ----------
    breakers_share, first_aid_share
        New values for those keys of ``[fire]``.
    """

    VALUES: ClassVar[tuple[str, ...]] = ("breakers_share", "first_aid_share")

    breakers_share: Fraction | None = None
    first_aid_share: Fraction | None = None
