"""The section of the study file for casualties."""

from typing import Self

from pydantic import model_validator

from geoquake.subjects.buildings._damage import BEST_ESTIMATE, OFFICIAL
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.people._occupancy import CasualtySettings


class PeopleSections(BuildingSections):
    """People.

    Parameters
    ----------
    casualties
        The rates of death and injury.
    """

    casualties: CasualtySettings = CasualtySettings()

    @property
    def casualties_in_force(self) -> CasualtySettings:
        """The ``[casualties]`` section, with what the study's method adds to it."""
        if not self.is_official:
            return self.casualties
        return self.casualties.replace(method="cabinet_office", injuries=self.casualties.injuries or OFFICIAL)

    @model_validator(mode="after")
    def _rates_suit_the_curves(self) -> Self:
        method = self.casualties.method
        if self.is_official and method not in (None, "cabinet_office"):
            raise ValueError(
                f'method = "cabinet_office" sets [casualties] method, which is "{method}". Remove one of the two.'
            )
        if method == BEST_ESTIMATE and self.damage.fragility not in (None, BEST_ESTIMATE):
            raise ValueError(
                f'[casualties] method = "{BEST_ESTIMATE}" was fitted with the curves of that name, and [damage] '
                f'fragility is "{self.damage.fragility}". Remove one of the two.'
            )
        return self
