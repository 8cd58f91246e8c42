"""The margin around a place: what is assessed, so that fire and evacuation meet no false edge, and is in no total.

`Margin` has the rule, for a study that is being run. A result has only its layers, which `rows_in_place` reads.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, known_sum

IN_MARGIN = "in_margin"


@dataclass(frozen=True)
class Margin:
    """Which zones count towards the totals.

    If any zone is margin, the place is the other zones, and what lies in no zone is margin too. If none is, everything
    counts.

    Attributes
    ----------
    zones
        For each row of the zones, whether it is margin. It is empty in a study with no zones.

    Examples
    --------
    >>> zone = np.array([0, 1, -1])
    >>> Margin(bools([False, True])).counts(zone).tolist()
    [True, False, False]
    >>> Margin(bools([False, False])).counts(zone).tolist()
    [True, True, True]
    """

    zones: BoolArray

    @cached_property
    def exists(self) -> bool:
        """Whether any zone is margin."""
        return bool(self.zones.any())

    @cached_property
    def counted_zones(self) -> BoolArray:
        """Whether each zone counts, with one more entry, the last, for all that is outside the zones."""
        return bools(np.append(~self.zones, not self.exists))

    def counts(self, zone: IntArray) -> BoolArray:
        """Whether each feature is in the place, given its zone or -1."""
        return self.counted_zones[zone]

    def column(self, counted: BoolArray) -> dict[str, BoolArray]:
        """The column ``in_margin`` of a layer whose ``counted`` rows are in the place; none if there is no margin."""
        return {IN_MARGIN: ~counted} if self.exists else {}


NO_MARGIN = Margin(bools([]))
"""That of a study with no zones."""


def has_margin(layers: Mapping[str, pd.DataFrame]) -> bool:
    """Whether a result is of a study with a margin."""
    # Any other layer may have a column of the user's with that name.
    return IN_MARGIN in layers.get("shaking", ())


def rows_in_place(layer: pd.DataFrame, layers: Mapping[str, pd.DataFrame]) -> BoolArray:
    """The rows of a ``layer`` that count towards the totals. ``layers`` are those of its result."""
    if not has_margin(layers):
        return np.ones(len(layer), dtype=bool)
    return ~bools(layer[IN_MARGIN])


def sum_in_place(values: FloatArray, counted: BoolArray) -> float:
    """The sum of the ``counted`` values that are known. A place with no such feature, as with no bridge, has 0."""
    return known_sum(values[counted]) if counted.any() else 0.0
