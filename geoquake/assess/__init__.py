"""One function per question: damage, fire, casualties, blocked streets and evacuation."""

from geoquake.assess._steps import building_damage, evacuation, fire_and_casualties, street_blockage
from geoquake.assess._units import aggregate
from geoquake.subjects.buildings._states import DamageStates, damage_states
from geoquake.subjects.water._repairs import sample_pipe_damage

__all__ = [
    "DamageStates",
    "aggregate",
    "building_damage",
    "damage_states",
    "evacuation",
    "fire_and_casualties",
    "sample_pipe_damage",
    "street_blockage",
]
