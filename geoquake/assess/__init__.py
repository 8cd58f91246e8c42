"""One function per question: damage, fire, casualties, losses, roads, evacuation and water."""

from typing import TYPE_CHECKING, Any

from geoquake._loading import load

if TYPE_CHECKING:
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

# Loaded on first use, so that one step does not wait for every subject.
_HOMES = {
    "DamageStates": "subjects.buildings._states",
    "aggregate": "subjects._aggregate",
    "bridge_damage": "subjects.streets._bridges.steps",
    "building_damage": "subjects.buildings._steps",
    "building_losses": "subjects.money._steps",
    "damage_states": "subjects.buildings._states",
    "evacuation": "subjects.streets._steps",
    "fire_and_casualties": "subjects.people._steps",
    "highway_debris": "subjects.highways._steps",
    "pipe_damage": "subjects.water._steps",
    "sample_pipe_damage": "subjects.water._repairs",
    "street_blockage": "subjects.streets._steps",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(load(_HOMES[name]), name)
        raise AttributeError(f"module 'geoquake.assess' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
