"""What may be published of people."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake.io._columns.common import AGE_GROUPS
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.publishing import AreaFigure, Publishing, of_known_fires, of_unassessed

_ANY_AGE_GROUP = "|".join(AGE_GROUPS)


def _age_groups(zones: pd.DataFrame) -> FloatArray:
    """The people of each age in each zone. If one group is small, the figures of the others would give it away."""
    people = {name: np.nan_to_num(column_or_nan(zones, name)) for name in AGE_GROUPS}
    aged_65_to_74 = people["age_65_plus"] - people["age_75_plus"]
    groups = np.column_stack([*people.values(), aged_65_to_74])
    return floats(np.maximum(groups, 0))


_HURT_BY_FIRE = ("deaths", "deaths_official", "deaths_best_estimate", "injured", "seriously_injured", "evacuees")

PUBLISHING = Publishing(
    area_figures=(
        AreaFigure("residents_not_assessed", sums=("residents",)),
        AreaFigure("death_ratio", sums=("deaths", "occupants")),
        AreaFigure(f"deaths_({_ANY_AGE_GROUP})", sums=("deaths",), groups_of_people=_age_groups),
        AreaFigure(f"evacuees_({_ANY_AGE_GROUP})", sums=("evacuees",), groups_of_people=_age_groups),
    ),
    parts={"residents": (of_unassessed,), **dict.fromkeys(_HURT_BY_FIRE, (of_known_fires,))},
)
