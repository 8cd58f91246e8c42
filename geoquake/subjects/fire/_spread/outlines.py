"""The ground that fire has covered by each hour, as polygons."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import rasterio.features
import shapely
from affine import Affine

from geoquake._arrays import FloatArray, IntArray, ObjectArray, ints, objects
from geoquake.geo._compiled import compiled
from geoquake.geo._footprints.facing import nearest_on_wall
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rings import LoopRings
from geoquake.geo._overlay.joins import components

# The ground this near a burning building's walls counts too, so that a block and its lanes make one outline.
_MARGIN_M = 3.6
_FINEST_CELL_M = 2.5
# The cells are made larger until there are about this many.
_MOST_CELLS = 400_000
# Fires in squares of this size that do not touch are drawn on separate grids.
_APART_M = 1000.0


class _Grid(NamedTuple):
    """Cells around some buildings, with room for the margin."""

    west: float
    south: float
    cell_m: float
    margin_m: float
    rows: int
    columns: int


def _grid_around(bounds: FloatArray, cell_m: float) -> _Grid:
    # Each building covers at least the cell that holds one of its corners.
    margin_m = max(_MARGIN_M, cell_m * np.sqrt(0.5))
    west, south = bounds[:, :2].min(axis=0) - margin_m - cell_m
    east, north = bounds[:, 2:].max(axis=0) + margin_m + cell_m
    rows = int((north - south) / cell_m) + 1
    columns = int((east - west) / cell_m) + 1
    return _Grid(float(west), float(south), cell_m, float(margin_m), rows, columns)


@compiled
def _is_inside(rings: LoopRings, shape: int, x: float, y: float) -> bool:
    """Whether a ray due east from a point crosses an odd number of a shape's walls."""
    xy, ring_starts, shape_starts, _ = rings
    is_inside = False
    for ring in range(shape_starts[shape], shape_starts[shape + 1]):
        for side in range(ring_starts[ring], ring_starts[ring + 1] - 1):
            ax = xy[side, 0] - x
            ay = xy[side, 1] - y
            bx = xy[side + 1, 0] - x
            by = xy[side + 1, 1] - y
            is_inside ^= (ay > 0) != (by > 0) and (ax * by > ay * bx) == (by > ay)
    return is_inside


@compiled
def _earliest(rings: LoopRings, bounds: FloatArray, shapes: IntArray, catches_h: FloatArray, grid: _Grid) -> FloatArray:
    """For each cell, the earliest hour of the ``shapes`` that its centre is in or near."""
    earliest_h = np.full((grid.rows, grid.columns), np.inf)
    for shape in shapes:
        first_column = int((bounds[shape, 0] - grid.margin_m - grid.west) / grid.cell_m)
        last_column = int((bounds[shape, 2] + grid.margin_m - grid.west) / grid.cell_m)
        first_row = int((bounds[shape, 1] - grid.margin_m - grid.south) / grid.cell_m)
        last_row = int((bounds[shape, 3] + grid.margin_m - grid.south) / grid.cell_m)
        for row in range(first_row, last_row + 1):
            for column in range(first_column, last_column + 1):
                if earliest_h[row, column] <= catches_h[shape]:
                    continue
                x = grid.west + (column + 0.5) * grid.cell_m
                y = grid.south + (row + 0.5) * grid.cell_m
                wall_x, wall_y = nearest_on_wall(rings, shape, x, y)
                if np.hypot(wall_x - x, wall_y - y) <= grid.margin_m or _is_inside(rings, shape, x, y):
                    earliest_h[row, column] = catches_h[shape]
    return earliest_h


def _neighbourhoods(x: FloatArray, y: FloatArray) -> IntArray:
    """A label for each point, which it shares with those in its own square and in the squares that touch it."""
    column = ints((x - x.min()) // _APART_M)
    row = ints((y - y.min()) // _APART_M) + 1
    rows = int(row.max()) + 2
    square, codes = pd.factorize(column * rows + row)
    touching = np.array([pd.Index(codes).get_indexer(codes + step) for step in (1, rows - 1, rows, rows + 1)])
    _, first = np.nonzero(touching >= 0)
    return components(len(codes), ints(first), ints(touching[touching >= 0]))[square]


def _polygons(earliest_h: FloatArray, grid: _Grid, hours: FloatArray) -> Iterator[list[Any]]:
    """For each hour, the polygons of the cells that fire has come to."""
    to_plane = Affine(grid.cell_m, 0, grid.west, 0, grid.cell_m, grid.south)
    polygons: list[Any] = []
    cells_before = 0
    for hour in hours:
        is_covered = earliest_h <= hour
        if is_covered.sum() > cells_before:
            cells_before = is_covered.sum()
            found = rasterio.features.shapes(is_covered.view(np.uint8), mask=is_covered, transform=to_plane)
            polygons = [shapely.geometry.shape(outline) for outline, _ in found]
        yield polygons


def outlines_by_hour(footprints: Footprints, catches_h: FloatArray, hours: FloatArray) -> ObjectArray:
    """For each of the ``hours``, a multipolygon around the buildings that have caught by then, which may be empty.

    ``catches_h`` is per building, and is NaN for one that never catches.
    """
    burning = np.flatnonzero(~np.isnan(catches_h))
    by_hour: list[list[Any]] = [[] for _ in hours]
    if len(burning):
        label = _neighbourhoods(footprints.x[burning], footprints.y[burning])
        groups = [burning[label == one] for one in range(label.max() + 1)]
        bounds = footprints.bounds
        area_m2 = sum((bounds[rows, 2:].max(axis=0) - bounds[rows, :2].min(axis=0)).prod() for rows in groups)
        cell_m = max(float(np.sqrt(area_m2 / _MOST_CELLS)), _FINEST_CELL_M)
        for rows in groups:
            grid = _grid_around(bounds[rows], cell_m)
            earliest_h = _earliest(footprints.for_loops, bounds, rows, catches_h, grid)
            for so_far, polygons in zip(by_hour, _polygons(earliest_h, grid, hours), strict=True):
                so_far += polygons
    # Two grids overlap only where a footprint is wider than the squares, but then their polygons must be merged.
    outlines = objects([shapely.MultiPolygon(polygons) for polygons in by_hour])
    overlaps = ~shapely.is_valid(outlines)
    outlines[overlaps] = shapely.buffer(outlines[overlaps], 0)
    return objects(shapely.normalize(outlines))
