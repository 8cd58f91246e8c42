"""What may be published of the buildings: figures of areas, and no layer of their own."""

from geoquake._arrays import FloatArray
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.building_plan import BuildingPlan
from geoquake.subjects._core.publishing import AreaFigure, Publishing, of_unassessed


def _of_other_uses(plan: BuildingPlan, terms: FloatArray) -> list[FloatArray]:
    """A sum over the homes, taken from the same sum over all buildings, leaves that of the others."""
    return [1 - column_or_nan(plan.buildings, "homes")]


PUBLISHING = Publishing(
    area_figures=(
        AreaFigure("buildings"),
        AreaFigure(r"buildings_\w*not_assessed"),
        AreaFigure("collapsed_on_vs30_400", sums=("collapsed",)),
    ),
    counts=("collapsed", "half_collapsed"),
    parts={
        "homes": (of_unassessed, _of_other_uses),
        "homes_collapsed": (_of_other_uses,),
        "homes_half_collapsed": (_of_other_uses,),
    },
)
