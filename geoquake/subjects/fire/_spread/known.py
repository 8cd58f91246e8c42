"""Fires that are known to have started, each put in a building."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_first, ints, offsets
from geoquake._draws import restreamed, uniform
from geoquake._ledger import Ledger, counted
from geoquake._notes import Count
from geoquake._notes.messages import first_row
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._spread.kernels import Trials
from geoquake.subjects.fire._spread.trials import paces

REACH_M = 50.0
"""A known fire is put in the nearest building within this distance."""
DEFAULT_TRIALS = 200
_PUT_OUT = 2


def _nearest_buildings(layer: Loaded, stock: Stock, plane: Plane) -> tuple[IntArray, FloatArray]:
    """For each fire, the building that it is in or nearest to, and how far that is."""
    points = shapely.get_geometry(layer.on(plane), 0)
    shapes = stock.outlines.near(points, REACH_M + 1)
    tree = shapely.STRtree(shapes)
    (fire, building), distance_m = tree.query_nearest(points, max_distance=REACH_M, return_distance=True)
    # Of buildings that are equally near, position chooses one, so that the order of the rows does not.
    pair = group_first(ints(fire), len(points), rank_by_position(stock.x[building], stock.y[building]))
    too_far = np.flatnonzero(pair < 0)
    if len(too_far):
        first = too_far[0]
        nearest_m = np.nanmin(np.hypot(stock.x - points[first].x, stock.y - points[first].y))
        raise InputError(
            f"{layer.raw.origin}, row {layer.raw.rows[first]}: no building is within {REACH_M:g} m of this fire, and "
            f"the nearest is about {nearest_m:,.0f} m away ({counted(len(too_far), 'row')} in all). Check its position "
            "and the file's CRS, or remove the row."
        )
    return ints(building[pair]), floats(distance_m[pair])


@dataclass(frozen=True)
class KnownFires:
    """The rows of ``layer``, each with its ``building``, its ``distance_m`` from that, and the ``hour`` it starts."""

    layer: Loaded
    building: IntArray
    distance_m: FloatArray
    hour: FloatArray

    @classmethod
    def of(cls, layer: Loaded, stock: Stock, plane: Plane, hours: float, ledger: Ledger) -> Self:
        """Put each fire in a building. ``hours`` is how long they are followed."""
        given_h = floats(layer.values["hour"])
        too_late = np.flatnonzero(given_h > hours)
        if len(too_late):
            raise InputError(
                f"{layer.raw.origin}, row {layer.raw.rows[too_late[0]]}: the fire starts at hour "
                f"{given_h[too_late[0]]:g}, and fires are followed for {hours:g}. Raise [fire] hours."
            )
        ledger.assume(messages.KNOWN_FIRES(file=layer.raw.origin, reach_m=REACH_M))
        if np.isnan(given_h).any():
            ledger.assume(messages.FROM_THE_START(fires=Count(np.isnan(given_h).sum(), messages.FIRE)))
        return cls(layer, *_nearest_buildings(layer, stock, plane), np.nan_to_num(given_h))

    def is_alight(self, size: int) -> BoolArray:
        """Per building: whether a known fire starts in it."""
        return np.bincount(self.building, minlength=size) > 0

    def first_hour(self, size: int) -> FloatArray:
        """Per building: when the first known fire starts in it; infinite if none does."""
        hour = np.full(size, np.inf)
        np.minimum.at(hour, self.building, self.hour)
        return hour

    def warn_of_contained(self, leap_m: FloatArray, ledger: Ledger) -> None:
        """Say which fires are in buildings that pass none on. ``leap_m`` is per building."""
        contained = np.flatnonzero(leap_m[self.building] == 0)
        if len(contained):
            first = first_row(self.layer.raw.rows[contained[0]])
            ledger.warn(messages.IN_FIRE_PROOF(fires=Count(len(contained), messages.FIRE), first=first))

    def trials(self, keys: Any, p_put_out: FloatArray, count: int, pace_range: float, *stream: int) -> Trials:
        """Trials of all the fires together, less those that are put out in each.

        ``keys`` and ``p_put_out`` are per building. Another ``stream`` gives independent trials.
        """
        key = restreamed(np.arange(count, dtype=np.uint64), *stream)
        chance = uniform(key[:, np.newaxis] ^ keys[self.building], _PUT_OUT)
        trial, fire = np.nonzero(chance >= p_put_out[self.building])
        # The paces are spread evenly, from a random start so that a single trial can have any.
        pace = paces((np.arange(count) + uniform(key[:1])) / count, pace_range)
        return Trials(key, pace, offsets(np.bincount(trial, minlength=count)), self.building[fire], self.hour[fire])
