"""What may be published of fire: figures of areas, and the number burned by each hour.

The clusters, the outlines and the known fires show single buildings, and are left out. So is a site's chance of being
surrounded, which is that of one building near it.
"""

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.building_plan import BuildingPlan
from geoquake.subjects._core.publishing import AreaFigure, FigureName, Publishing, Rules

_BY_HOUR = "fire_hours"


def _of_those_that_can_burn(plan: BuildingPlan, terms: FloatArray) -> list[FloatArray]:
    """The destroyed less the collapsed is a sum over these alone, and a known fire may reach very few."""
    return [terms * (column_or_nan(plan.buildings, "p_burn") > 0)]


def _hours_of_few(burned: FloatArray, caught: FloatArray, min_count: int) -> BoolArray:
    """The hours to hide, so that no figure, and no difference between two, is that of a few buildings.

    Parameters
    ----------
    burned
        The expected number by each hour.
    caught
        How many buildings have their median time of catching by each hour.
    min_count
        The fewest buildings that a figure may rest on.
    """

    def is_safe(more_burned: float, more_caught: float) -> bool:
        # Either is a lower bound of the buildings that have a part in the difference.
        return more_burned == 0 or max(more_burned, more_caught) >= min_count

    hidden = np.zeros(len(burned), dtype=bool)
    last_burned = 0.0
    last_caught = 0.0
    # The last hour has the study's total, and goes as that does.
    for row in range(len(burned) - 1):
        since_last_shown = is_safe(burned[row] - last_burned, caught[row] - last_caught)
        until_the_end = is_safe(burned[-1] - burned[row], caught[-1] - caught[row])
        hidden[row] = not (since_last_shown and until_the_end)
        if not hidden[row]:
            last_burned = burned[row]
            last_caught = caught[row]
    return hidden


class FireRules(Rules):
    """The number burned by some hour is shown where enough buildings catch both before it and after it."""

    def hidden_rows(self, layer: str, name: FigureName, hidden: BoolArray | None) -> BoolArray | None:
        """The hours to hide. A what-if's change by hour is left out."""
        if layer != _BY_HOUR or hidden is None:
            return hidden
        if name.full != "burned":
            return None
        table = self.result.layers[layer]
        plan = self.result.plan
        catches_h = floats([]) if plan is None else column_or_nan(plan.buildings, "burn_time_h")
        caught = np.searchsorted(np.sort(catches_h), floats(table["hour"]), side="right")
        return hidden | _hours_of_few(floats(table["burned"]), floats(caught), self.result.min_count)


PUBLISHING = Publishing(
    open_columns={_BY_HOUR: ("hour",)},
    area_figures=(
        AreaFigure("p_fire", sums=("outbreaks", "burned")),
        AreaFigure("burned_in_(calm|wind)", sums=("burned",)),
    ),
    counts=("burned",),
    study_tables=(_BY_HOUR,),
    parts={"destroyed": (_of_those_that_can_burn,)},
    rules=FireRules,
)
