"""One function per question: damage, fire, casualties, blocked streets and evacuation."""

from geoquake.subjects._aggregate import aggregate
from geoquake.subjects.buildings._states import DamageStates, damage_states
from geoquake.subjects.buildings._steps import building_damage
from geoquake.subjects.highways._steps import highway_debris
from geoquake.subjects.money._steps import building_losses
from geoquake.subjects.people._steps import fire_and_casualties
from geoquake.subjects.streets._bridges.steps import bridge_damage
from geoquake.subjects.streets._steps import evacuation, street_blockage
from geoquake.subjects.water._repairs import sample_pipe_damage
from geoquake.subjects.water._steps import pipe_damage

__all__ = [
    "DamageStates",
    "aggregate",
    "bridge_damage",
    "building_damage",
    "building_losses",
    "damage_states",
    "evacuation",
    "fire_and_casualties",
    "highway_debris",
    "pipe_damage",
    "sample_pipe_damage",
    "street_blockage",
]
