"""Every subject, in order. Each way of running a study, and of showing its result, goes over this list."""

from typing import Any

from geoquake.io._columns.schema import Schema
from geoquake.subjects._core import study_outputs
from geoquake.subjects._core.outputs import LayerSpec, Quantity, declared
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.works import Goal
from geoquake.subjects._core.zone_columns import ZONES_OR_POINTS
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.debris._subject import DEBRIS
from geoquake.subjects.fire._subject import FIRE
from geoquake.subjects.highways._subject import HIGHWAYS
from geoquake.subjects.money._contents_subject import CONTENTS
from geoquake.subjects.money._portfolio_subject import PORTFOLIO
from geoquake.subjects.money._regional_subject import REGIONAL_LOSS
from geoquake.subjects.money._repair_subject import REPAIR
from geoquake.subjects.people._subject import PEOPLE
from geoquake.subjects.shaking._subject import SHAKING
from geoquake.subjects.streets._bridge_subject import BRIDGES
from geoquake.subjects.streets._subject import STREETS
from geoquake.subjects.water._subject import WATER

# A subject comes after those whose states or columns it needs.
SUBJECTS: list[Subject[Any]] = [
    SHAKING,
    BUILDINGS,
    STREETS,
    HIGHWAYS,
    BRIDGES,
    FIRE,
    PEOPLE,
    DEBRIS,
    WATER,
    REPAIR,
    CONTENTS,
    REGIONAL_LOSS,
    PORTFOLIO,
]


def all_schemas() -> dict[str, Schema]:
    """Every kind of input layer, by its section.

    A result has the CRS of the first that its study gives. So the buildings and the zones come first, and the layers
    that only tell about another come last.
    """
    first, *others = (schema for subject in SUBJECTS for schema in subject.schemas)
    others.sort(key=lambda schema: not schema.needs_attributes)
    return {schema.name: schema for schema in (first, ZONES_OR_POINTS, *others)}


def all_layers() -> dict[str, LayerSpec]:
    """Every layer that a result can have, besides its summary, provenance and how_read."""
    of_subjects = [layer for subject in SUBJECTS for layer in subject.layers]
    return {layer.name: layer for layer in (*of_subjects, *declared(study_outputs, LayerSpec))}


def all_quantities() -> dict[str, Quantity]:
    """Every figure, by its name."""
    of_subjects = [quantity for subject in SUBJECTS for quantity in subject.quantities]
    return {quantity.name: quantity for quantity in (*of_subjects, *declared(study_outputs, Quantity))}


def all_goals() -> dict[str, Goal]:
    """Every goal of ``[priorities]``, by its name."""
    return {goal.name: goal for subject in SUBJECTS for goal in subject.goals}
