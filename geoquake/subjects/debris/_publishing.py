"""What may be published of debris."""

from geoquake._arrays import FloatArray, bools
from geoquake.subjects._core.building_plan import BuildingPlan
from geoquake.subjects._core.publishing import Publishing, of_known_fires


def _of_wood_and_the_rest(plan: BuildingPlan, terms: FloatArray) -> list[FloatArray]:
    """Wood and the rest differ in density, so weight and volume together tell the debris of each."""
    is_wood = bools(plan.buildings["structure"] == "wood")
    return [terms * is_wood, terms * ~is_wood]


PUBLISHING = Publishing(parts=dict.fromkeys(("debris_t", "debris_m3"), (_of_wood_and_the_rest, of_known_fires)))
