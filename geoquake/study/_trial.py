"""Trying a study out, to learn whether it would run."""

from dataclasses import replace
from typing import Any

from geoquake.study._file import StudySections
from geoquake.subjects._core.city import City
from geoquake.subjects._core.realisations import MAX_ZONE_REALISATIONS

_FEWEST = 2


def for_trial(city: City) -> City:
    """The city with as few realisations as there can be. It takes every step that the whole study takes."""
    sections = city.sections.of(StudySections)
    fewer: dict[str, Any] = {}
    uncertainty = sections.uncertainty
    # A number beyond the limit stays, so that it is refused as in a run.
    if uncertainty is not None and (city.zone_count + 1) * uncertainty.realisations <= MAX_ZONE_REALISATIONS:
        fewer["uncertainty"] = uncertainty.model_copy(update={"realisations": _FEWEST})
    if sections.annual_risk is not None and sections.annual_risk.realisations > _FEWEST:
        fewer["annual_risk"] = sections.annual_risk.model_copy(update={"realisations": _FEWEST})
    return replace(city, sections=sections.model_copy(update=fewer))
