"""One module per question: which buildings collapse, which streets are blocked, who can get out."""

from geoquake.assess._steps import building_damage, evacuation, street_blockage, zone_damage

__all__ = ["building_damage", "evacuation", "street_blockage", "zone_damage"]
