"""Trying a study out, to learn whether it would run."""

import copy
from typing import Any

from geoquake.study._ensemble import MAX_ZONE_REALISATIONS
from geoquake.study._prepared import Prepared

_FEWEST_REALISATIONS = 2


def for_trial(prepared: Prepared) -> Prepared:
    """The study with as few realisations as there can be. It takes every step that the whole one takes."""
    sections = prepared.sections
    columns = 1 + (0 if prepared.zones is None else len(prepared.zones))
    fewer: dict[str, Any] = {}
    # A number beyond the limit stays, so that it is refused as in a run.
    if sections.uncertainty is not None and columns * sections.uncertainty.realisations <= MAX_ZONE_REALISATIONS:
        fewer["uncertainty"] = sections.uncertainty
    if sections.annual_risk is not None and sections.annual_risk.realisations > _FEWEST_REALISATIONS:
        fewer["annual_risk"] = sections.annual_risk
    trial = copy.copy(prepared)
    trial.sections = sections.model_copy(
        update={name: keys.model_copy(update={"realisations": _FEWEST_REALISATIONS}) for name, keys in fewer.items()}
    )
    return trial
