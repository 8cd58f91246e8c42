"""The ground that fire has covered by each hour, as polygons."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import rasterio.features
import shapely
from affine import Affine

from geoquake._arrays import FloatArray, IntArray, ObjectArray, ints, objects
from geoquake.geo._compiled import compiled
from geoquake.geo._overlay.joins import components

# A burning building covers a disc: from its centre to its corners if it were square, and this much more.
_MARGIN_M = 1.5
_FINEST_CELL_M = 2.5
# The cells are made larger until there are about this many.
_MOST_CELLS = 400_000
# Fires in squares of this size that do not touch are drawn on separate grids.
_APART_M = 1000.0


@compiled
def _earliest(
    x: FloatArray, y: FloatArray, radius: FloatArray, hour: FloatArray, rows: int, columns: int
) -> FloatArray:
    """For each cell of a grid, the earliest hour of the discs over its centre. All lengths are in cells."""
    grid = np.full((rows, columns), np.inf)
    for disc in range(len(x)):
        reach = radius[disc]
        for row in range(max(int(y[disc] - reach), 0), min(int(y[disc] + reach) + 1, rows)):
            for column in range(max(int(x[disc] - reach), 0), min(int(x[disc] + reach) + 1, columns)):
                if (column + 0.5 - x[disc]) ** 2 + (row + 0.5 - y[disc]) ** 2 <= reach**2:
                    grid[row, column] = min(grid[row, column], hour[disc])
    return grid


def _neighbourhoods(x: FloatArray, y: FloatArray) -> IntArray:
    """A label for each point, which it shares with those in its own square and in the squares that touch it."""
    column = ints((x - x.min()) // _APART_M)
    row = ints((y - y.min()) // _APART_M) + 1
    rows = int(row.max()) + 2
    square, codes = pd.factorize(column * rows + row)
    touching = np.array([pd.Index(codes).get_indexer(codes + step) for step in (1, rows - 1, rows, rows + 1)])
    _, first = np.nonzero(touching >= 0)
    return components(len(codes), ints(first), ints(touching[touching >= 0]))[square]


def _polygons(discs: pd.DataFrame, cell_m: float, hours: FloatArray) -> Iterator[list[Any]]:
    """For each hour, the polygons of one neighbourhood."""
    # Each disc covers at least the cell that holds its centre.
    radius = np.maximum(discs["radius_m"].to_numpy() / cell_m, np.sqrt(0.5))
    border = radius.max() + 1
    west = discs["x"].min() - border * cell_m
    south = discs["y"].min() - border * cell_m
    x = (discs["x"].to_numpy() - west) / cell_m
    y = (discs["y"].to_numpy() - south) / cell_m
    grid = _earliest(x, y, radius, discs["hour"].to_numpy(), int(y.max() + border) + 1, int(x.max() + border) + 1)

    to_plane = Affine(cell_m, 0, west, 0, cell_m, south)
    polygons: list[Any] = []
    cells_before = 0
    for hour in hours:
        is_covered = grid <= hour
        if is_covered.sum() > cells_before:
            cells_before = is_covered.sum()
            found = rasterio.features.shapes(is_covered.view(np.uint8), mask=is_covered, transform=to_plane)
            polygons = [shapely.geometry.shape(outline) for outline, _ in found]
        yield polygons


def outlines_by_hour(
    x: FloatArray, y: FloatArray, side_m: FloatArray, catches_h: FloatArray, hours: FloatArray
) -> ObjectArray:
    """For each of the ``hours``, a multipolygon around the buildings that have caught by then, which may be empty.

    The other arrays are per building. ``catches_h`` is NaN for one that never catches.
    """
    discs = pd.DataFrame({"x": x, "y": y, "radius_m": side_m * np.sqrt(0.5) + _MARGIN_M, "hour": catches_h}).dropna()
    by_hour: list[list[Any]] = [[] for _ in hours]
    if len(discs):
        groups = discs.groupby(_neighbourhoods(discs["x"].to_numpy(), discs["y"].to_numpy()))
        extents = groups[["x", "y"]].max() - groups[["x", "y"]].min()
        cell_m = max(np.sqrt(extents.prod(axis="columns").sum() / _MOST_CELLS), _FINEST_CELL_M)
        for _, group in groups:
            for so_far, polygons in zip(by_hour, _polygons(group, cell_m, hours), strict=True):
                so_far += polygons
    return objects([shapely.normalize(shapely.MultiPolygon(polygons)) for polygons in by_hour])
