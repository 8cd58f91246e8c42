"""The settings of the water supply."""

from typing import Literal

from pydantic import Field, field_validator

from geoquake._folding import plain
from geoquake._settings import Fraction, NonNegative, Number, Positive, Settings
from geoquake.subjects.water._columns import MATERIALS, material


class RetrofitWeights(Settings):
    """How much each part counts in a pipe's retrofit score, by which pipes are ranked for replacement.

    Each part runs from 0 to 1, and a pipe that lacks one is scored on the others. Only the ratios of the weights
    matter. Ogawa & Sekine name the parts but give no weights, so the defaults are stand-ins.

    Parameters
    ----------
    vulnerability
        The weight of the pipe's repair rate, as a share of the highest; 0.4 by default.
    age
        The weight of its age, from 0 for the newest pipe to 1 for the oldest; 0.1 by default.
    importance
        The weight of its role: 1 for a primary main, 0.75 for a secondary one, and up to 0.5 by diameter for a minor
        pipe; 0.2 by default.
    building_damage
        The weight of the collapse ratio of the buildings in its zones, as a share of the highest; 0.15 by default.
    street_blockage
        The weight of the chance that the street above it is blocked, as a share of the highest; 0.15 by default.
    """

    vulnerability: NonNegative = 0.4
    age: NonNegative = 0.1
    importance: NonNegative = 0.2
    building_damage: NonNegative = 0.15
    street_blockage: NonNegative = 0.15


class WaterSettings(Settings):
    """The ``[water]`` section: the model of damage to pipes, and what to assume of them.

    Parameters
    ----------
    model
        The model of repairs per km: ``"jwwa_1998"`` (the default), of the Japan Waterworks Association, or
        ``"ala_2001"``, of the American Lifelines Alliance.
    measure
        The shaking that ``"jwwa_1998"`` goes by: ``"pgv"`` (the default) or ``"pga"``. The other model takes PGV.
    default_material
        The material of pipes that have none, by name or by a code such as ``"DIP"``. By default such a pipe is an
        error.
    default_diameter_mm
        The diameter of pipes that have none, in mm. By default such a pipe is an error.
    default_ground_type
        The ground where neither a map, the pipe nor the landform gives it: ``"alluvial_plain"`` (the default),
        ``"terrace"``, ``"valley"``, ``"disturbed_hill"`` or ``"stiff"``.
    spacing_m
        The distance between sampling points along a pipe, in m; 25 by default. They are closer where the ground
        changes.
    minors
        How to assess drawn pipes that are not mains. ``"links"`` (the default) takes each on its own ground.
        ``"zones"`` gives each the mean rate of its zone for that kind of pipe, as Ogawa & Sekine do.
    lengths_include_drawn
        Whether ``[pipe_lengths]`` includes the pipes that ``[pipes]`` draws; true by default. They are then taken off
        it, so that none counts twice.
    service_length_m
        The length of one customer's service pipe, in m; 5 by default, a stand-in.
    service_material
        The material of service pipes; ``"pvc"`` by default, a stand-in.
    crews
        The number of repair crews, for the days that the work takes. By default those are not estimated.
    reach_m
        A valve, hydrant or source joins the nearest pipe within this distance, in m; 10 by default.
    snap_m
        The ends of pipes join within this distance, in m; 0.2 by default.
    break_share
        The share of repairs that stop the flow through a pipe, from 0 to 1; 1 by default.
    draws
        The number of damaged states that are drawn for the chance of being cut off, in a network too large to work out
        exactly; 1,024 by default.
    seed
        The seed of those draws; 0 by default.
    weights
        The weights of the parts of the retrofit score.
    """

    model: Literal["jwwa_1998", "ala_2001"] = "jwwa_1998"
    measure: Literal["pgv", "pga"] = "pgv"
    default_material: str | None = None
    default_diameter_mm: Positive | None = None
    default_ground_type: Literal["alluvial_plain", "terrace", "valley", "disturbed_hill", "stiff"] = "alluvial_plain"
    spacing_m: Number = Field(default=25.0, ge=0.5)
    minors: Literal["links", "zones"] = "links"
    lengths_include_drawn: bool = True
    service_length_m: NonNegative = 5.0
    service_material: str = "pvc"
    crews: Positive | None = None
    reach_m: Positive = 10.0
    snap_m: Positive = 0.2
    break_share: Fraction = 1.0
    draws: int = Field(default=1024, ge=64, le=65_536)
    seed: int = Field(default=0, ge=0)
    weights: RetrofitWeights = RetrofitWeights()

    @field_validator("default_material", "service_material")
    @classmethod
    def _known_material(cls, name: str | None) -> str | None:
        if not name:
            return name
        try:
            return material(plain(name))
        except ValueError:
            raise ValueError(f'"{name}" is not a known material. Known: {", ".join(MATERIALS)}.') from None
