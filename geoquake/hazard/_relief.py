"""The shape of the land around places, measured at fixed distances so that a map's own pixels do not matter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, floats, ratio
from geoquake.geo._coordinates.grid import Grid
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, wrap

M_PER_DEGREE = np.radians(EARTH_RADIUS_M)
REACH_M = 2000
_POINTS_AT_A_TIME = 1_000_000
_SCARP_M = 20
"""Ground that rises no higher than this above a place may be a terrace, which says nothing of rock beneath."""

Reader = Callable[[FloatArray, FloatArray], NDArray[Any]]


@dataclass(frozen=True)
class Rings:
    """Points on rings about the centre of each cell of a mesh. The mesh is Japan's, carried on around the world."""

    cells: Grid
    radius_m: FloatArray
    bearing: FloatArray

    @classmethod
    def of(cls, cell_m: float, points_by_radius_m: Mapping[int, int]) -> Self:
        """Each ring starts in the north and runs clockwise."""
        counts = list(points_by_radius_m.values())
        radius_m = floats(np.repeat(list(points_by_radius_m), counts))
        bearing = np.concatenate([np.arange(count) * 2 * np.pi / count for count in counts])
        return cls(Grid.standard(cell_m), radius_m, floats(bearing))

    def read(self, lon: FloatArray, lat: FloatArray, at: Reader) -> NDArray[Any]:
        """A map's values about some centres, with a row for each centre and a column for each point."""
        east = self.radius_m * np.sin(self.bearing) / M_PER_DEGREE / np.cos(np.radians(lat[:, None]))
        north = self.radius_m * np.cos(self.bearing) / M_PER_DEGREE
        x = wrap(lon[:, None] + east)
        y = np.clip(lat[:, None] + north, -90, 90)
        return at(x.ravel(), y.ravel()).reshape(x.shape)

    def measure(
        self, lon: FloatArray, lat: FloatArray, at: Reader, of_rows: Callable[[NDArray[Any]], NDArray[Any]]
    ) -> NDArray[Any]:
        """What ``of_rows`` makes of the values about each place's cell, whichever other places are asked for."""
        keys, cell = np.unique(self.cells.keys(lon, lat), return_inverse=True)
        # The keys are sorted, so each batch is a strip of the map, and a raster is read about once.
        batches = np.array_split(keys, 1 + len(keys) * len(self.radius_m) // _POINTS_AT_A_TIME)
        measures = [of_rows(self.read(*self.cells.centres(batch), at)) for batch in batches]
        return np.asarray(np.concatenate(measures)[cell])


RELIEF_RINGS = Rings.of(250, {0: 1, 250: 8, 500: 8, 1000: 16, REACH_M: 16})
_VALLEY_RINGS = Rings.of(50, {0: 1, 150: 8, 300: 8, 450: 8})


def between_high_ground(lon: FloatArray, lat: FloatArray, is_high: Reader) -> BoolArray:
    """Whether each place has high ground within 450 m on two opposite sides."""

    def on_both_sides(high: NDArray[Any]) -> NDArray[Any]:
        by_bearing = np.asarray(high[:, 1:].reshape(len(high), 3, 8).any(axis=1))
        opposite = by_bearing[:, :4] & by_bearing[:, 4:]
        # If the cell's centre is itself on the edge of a terrace, one such line may only run along that edge.
        needed = np.where(high[:, 0], 2, 1)
        return np.asarray(opposite.sum(axis=1) >= needed)

    return _VALLEY_RINGS.measure(lon, lat, is_high, on_both_sides)


def _mean(values: FloatArray) -> FloatArray:
    """The mean of each row's known values; NaN, without a warning, if it has none."""
    return ratio(np.nansum(values, axis=1), np.sum(~np.isnan(values), axis=1))


def _within(heights: FloatArray, radius_m: float) -> FloatArray:
    return heights[:, RELIEF_RINGS.radius_m <= radius_m]


def _lowest(heights: FloatArray, radius_m: float) -> FloatArray:
    return floats(np.fmin.reduce(_within(heights, radius_m), axis=1))


def _local_relief(heights: FloatArray, level: FloatArray) -> FloatArray:
    """How far the land nearby lies below a level, or more than a scarp above it, on average."""
    rise = _within(heights, 500) - level[:, None]
    return _mean(np.maximum(-rise, 0) + np.maximum(rise - _SCARP_M, 0))


def _measures(heights: FloatArray) -> FloatArray:
    """A column for each field of `Relief`, from the elevations on the rings."""
    # Land below the sea has sunk or been drained, and a sea bed is no relief of the land.
    heights = np.maximum(heights, 0)
    floor = _lowest(heights, 500)

    # A centre in the sea belongs to a shore or a quay, which is as low as any of the land nearest to it.
    elevation = floor
    for radius_m in (250, 0):
        nearer = _lowest(heights, radius_m)
        elevation = np.where(np.isnan(nearer), elevation, nearer)

    deviation = np.sqrt(_mean((heights - _mean(heights)[:, None]) ** 2))
    wide = np.where(np.isnan(floor), np.nan, deviation)
    return np.column_stack([elevation, _local_relief(heights, elevation), floor, _local_relief(heights, floor), wide])


@dataclass(frozen=True)
class Relief:
    """Measures of the land around each of some places, in metres. They are NaN with no land within 500 m."""

    elevation_m: FloatArray
    local_m: FloatArray
    floor_m: FloatArray
    """The lowest land within 500 m."""
    local_at_floor_m: FloatArray
    wide_m: FloatArray

    @classmethod
    def around(cls, lon: FloatArray, lat: FloatArray, elevation_at: Reader) -> Self:
        """Each place takes the measures of its 250 m cell."""
        return cls(*RELIEF_RINGS.measure(lon, lat, elevation_at, _measures).T)

    def arguments(self, lowland: BoolArray) -> dict[str, FloatArray]:
        """The arguments of `vs30_from_relief`.

        A lowland is taken to lie on the valley floor. A narrow valley then keeps its own level when its cell's
        centre is on the terrace, and neither a dune nor an embankment is stiffer for being high.

        Any other ground may be a terrace, and has at least the wide relief of a scarp down towards the sea. Without
        that, the flat middle of a terrace would be softer than the valleys that cut it.
        """
        # Heights that are split evenly between the top and the foot of a step deviate by half of it.
        of_scarp = np.minimum(self.elevation_m, _SCARP_M) / 2
        return {
            "elevation_m": np.where(lowland, self.floor_m, self.elevation_m),
            "local_relief_m": np.where(lowland, self.local_at_floor_m, self.local_m),
            "wide_relief_m": np.where(lowland, self.wide_m, np.maximum(self.wide_m, of_scarp)),
        }
