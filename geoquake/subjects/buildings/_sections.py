"""The buildings' sections of the study file."""

from typing import ClassVar, Self

from pydantic import model_validator

from geoquake._ledger import Ledger
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.works import Rows, Works
from geoquake.subjects.buildings._census_counts import CountLayer
from geoquake.subjects.buildings._damage import OFFICIAL, DamageSettings, chosen_curves


class BuildingSections(SharedSections):
    """The buildings, and what tells about them.

    Parameters
    ----------
    buildings
        Footprints or points.
    building_counts
        In place of those: a table of counts by zone, or an estimate from the census.
    housing
        Statistics of dwellings by municipality, which guide the estimates of structure and age.
    points_of_interest
        Businesses, which give the use of the buildings that they are in.
    commercial_areas
        Polygons within which buildings of unknown use are more likely shops and offices.
    damage
        The fragility curves.
    """

    buildings: Layer | None = None
    building_counts: CountLayer | None = None
    housing: Layer | None = None
    points_of_interest: Layer | None = None
    commercial_areas: Layer | None = None
    damage: DamageSettings = DamageSettings()

    @property
    def is_from_census(self) -> bool:
        """Whether the stock is estimated from the zones' people and households."""
        return self.building_counts is not None and self.building_counts.from_census

    @property
    def has_stock(self) -> bool:
        """Whether the study has buildings, singly or as counts."""
        return self.buildings is not None or self.building_counts is not None

    def curves(self, ledger: Ledger) -> str:
        """The name of the fragility curves in force."""
        return chosen_curves(self.damage, self.is_official, ledger)

    @model_validator(mode="after")
    def _one_stock_and_one_set_of_curves(self) -> Self:
        if self.is_official and self.damage.fragility not in (None, OFFICIAL):
            raise ValueError(
                f'method = "cabinet_office" sets [damage] fragility, which is "{self.damage.fragility}". '
                "Remove one of the two."
            )
        if self.buildings is not None and self.building_counts is not None:
            raise ValueError("give [buildings] or [building_counts], not both: they would be counted twice.")
        if self.housing is not None and self.buildings is None and not self.is_from_census:
            raise ValueError("[housing] needs [buildings], or [building_counts] with from_census = true.")
        return self


class BuildingWorks(Works):
    """Works on buildings.

    Parameters
    ----------
    retrofit
        The buildings to retrofit. They count as new wherever age matters.
    fireproof
        The buildings to make fire-proof. They leave their fire clusters.
    """

    LAYER: ClassVar[str] = "buildings"
    KEYS: ClassVar[tuple[str, ...]] = ("retrofit", "fireproof")

    retrofit: Rows = None
    fireproof: Rows = None
