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
"""How far from a place its relief is measured."""
_LOCAL_M = 500
_POINTS_AT_A_TIME = 1_000_000
_SCARP_M = 20
"""Ground that rises no higher than this above a place may be a terrace, which says nothing of rock beneath."""

Reader = Callable[[FloatArray, FloatArray], NDArray[Any]]
"""Gives a map's values at some longitudes and latitudes."""


@dataclass(frozen=True)
class Rings:
    """Points on rings about the centre of each cell of a mesh. The mesh is Japan's, carried on around the world."""

    cells: Grid
    radius_m: FloatArray
    """For each point, that of its ring."""
    bearing: FloatArray
    """For each point, in radians clockwise from north."""

    @classmethod
    def of(cls, cell_m: float, points_by_radius_m: Mapping[int, int]) -> Self:
        """Rings about cells of ``cell_m``, each with some number of points that run clockwise from the north."""
        counts = list(points_by_radius_m.values())
        radius_m = floats(np.repeat(list(points_by_radius_m), counts))
        bearings = [np.arange(count) * 2 * np.pi / count for count in counts]
        return cls(Grid.standard(cell_m), radius_m, floats(np.concatenate(bearings)))

    def read(self, lon: FloatArray, lat: FloatArray, at: Reader) -> NDArray[Any]:
        """A map's values about some centres, with a row for each centre and a column for each point."""
        centre_lon = lon[:, np.newaxis]
        centre_lat = lat[:, np.newaxis]
        east_m = self.radius_m * np.sin(self.bearing)
        north_m = self.radius_m * np.cos(self.bearing)
        point_lon = wrap(centre_lon + east_m / M_PER_DEGREE / np.cos(np.radians(centre_lat)))
        point_lat = np.clip(centre_lat + north_m / M_PER_DEGREE, -90, 90)
        return at(point_lon.ravel(), point_lat.ravel()).reshape(point_lon.shape)

    def measure(
        self, lon: FloatArray, lat: FloatArray, at: Reader, summarise: Callable[[NDArray[Any]], NDArray[Any]]
    ) -> NDArray[Any]:
        """A summary of a map's values about the centre of each place's cell.

        ``summarise`` takes rows as `read` gives them, and gives a value or a row for each. The mesh is fixed, so a
        place gets the same answer whichever other places are asked for.
        """
        keys, cell = np.unique(self.cells.keys(lon, lat), return_inverse=True)
        # The keys are sorted, so each batch is a strip of the map, and a raster is read about once.
        batch_count = 1 + len(keys) * len(self.radius_m) // _POINTS_AT_A_TIME
        summaries = []
        for batch in np.array_split(keys, batch_count):
            centre_lon, centre_lat = self.cells.centres(batch)
            summaries.append(summarise(self.read(centre_lon, centre_lat, at)))
        return np.asarray(np.concatenate(summaries)[cell])


RELIEF_RINGS = Rings.of(250, {0: 1, 250: 8, 500: 8, 1000: 16, REACH_M: 16})
_VALLEY_RADII_M = (150, 300, 450)
_VALLEY_BEARINGS = 8
_VALLEY_RINGS = Rings.of(50, {0: 1} | dict.fromkeys(_VALLEY_RADII_M, _VALLEY_BEARINGS))


def between_high_ground(lon: FloatArray, lat: FloatArray, is_high: Reader) -> BoolArray:
    """Whether each place has high ground within 450 m on two opposite sides."""

    def on_both_sides(high: NDArray[Any]) -> NDArray[Any]:
        at_centre = high[:, 0]
        on_rings = high[:, 1:].reshape(len(high), len(_VALLEY_RADII_M), _VALLEY_BEARINGS)
        by_bearing = np.asarray(on_rings.any(axis=1))
        one_side, other_side = np.hsplit(by_bearing, 2)
        lines_across = (one_side & other_side).sum(axis=1)
        # If the cell's centre is itself on the edge of a terrace, one such line may only run along that edge.
        needed = np.where(at_centre, 2, 1)
        return np.asarray(lines_across >= needed)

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
    rise = _within(heights, _LOCAL_M) - level[:, np.newaxis]
    below_level = np.maximum(-rise, 0)
    above_scarp = np.maximum(rise - _SCARP_M, 0)
    return _mean(below_level + above_scarp)


def _measures(heights: FloatArray) -> FloatArray:
    """A column for each field of `Relief`, from the elevations on the rings."""
    # Land below the sea has sunk or been drained, and a sea bed is no relief of the land.
    heights = np.maximum(heights, 0)
    floor = _lowest(heights, _LOCAL_M)

    # A centre in the sea belongs to a shore or a quay, which is as low as any of the land nearest to it.
    elevation = floor
    for radius_m in (250, 0):
        nearer = _lowest(heights, radius_m)
        elevation = np.where(np.isnan(nearer), elevation, nearer)

    local = _local_relief(heights, elevation)
    local_at_floor = _local_relief(heights, floor)
    from_mean = heights - _mean(heights)[:, np.newaxis]
    deviation = np.sqrt(_mean(from_mean**2))
    wide = np.where(np.isnan(floor), np.nan, deviation)
    return np.column_stack([elevation, local, floor, local_at_floor, wide])


@dataclass(frozen=True)
class Relief:
    """Measures of the land around each of some places, in metres. They are NaN with no land within 500 m."""

    elevation_m: FloatArray
    local_m: FloatArray
    """How far the land within 500 m lies below that elevation, or more than a scarp above it, on average."""
    floor_m: FloatArray
    """The lowest land within 500 m."""
    local_at_floor_m: FloatArray
    """As ``local_m``, but measured from the floor."""
    wide_m: FloatArray
    """The standard deviation of the elevation within 2 km."""

    @classmethod
    def around(cls, lon: FloatArray, lat: FloatArray, elevation_at: Reader) -> Self:
        """Measure a map of elevation around some places. Each takes the measures of its 250 m cell."""
        by_place = RELIEF_RINGS.measure(lon, lat, elevation_at, _measures)
        return cls(*by_place.T)

    def arguments(self, lowland: BoolArray) -> dict[str, FloatArray]:
        """The arguments of `vs30_from_relief`, given which places are lowland.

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
