"""Some ground of any shape, against which many boxes can be held at once."""

from typing import NamedTuple, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints

_TILE_M = 100.0


class Region(NamedTuple):
    """A union of boxes, on a lattice whose lines are their edges. A box is a row of west, south, east and north.

    Attributes
    ----------
    x, y
        The lines, from minus to plus infinity. A cell has its western and its southern edge.
    covered
        At each crossing of two lines, how many of the cells to its south-west are in the region.
    """

    x: FloatArray
    y: FloatArray
    covered: IntArray

    @classmethod
    def around(cls, boxes: FloatArray) -> Self:
        """The whole tiles that hold one or more boxes. Tiles keep the lines few, however many the boxes are."""
        west, south, east, north = ((np.floor(boxes / _TILE_M) + np.array([0, 0, 1, 1])) * _TILE_M).T
        x = np.unique(np.concatenate([[-np.inf, np.inf], west, east]))
        y = np.unique(np.concatenate([[-np.inf, np.inf], south, north]))

        # 1. With these marks at the corners of each box, running sums give the number of boxes over each cell.
        marks = np.zeros((len(x), len(y)), dtype=np.int64)
        for along_x, along_y, sign in ((west, south, 1), (east, south, -1), (west, north, -1), (east, north, 1)):
            np.add.at(marks, (np.searchsorted(x, along_x), np.searchsorted(y, along_y)), sign)
        is_covered = marks.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0

        # 2. Running sums of those cells count them in any box, from its four corners.
        covered = np.zeros_like(marks)
        covered[1:, 1:] = is_covered.cumsum(axis=0).cumsum(axis=1)
        return cls(x, y, covered)

    @property
    def box(self) -> FloatArray:
        """The box around it."""
        return floats([self.x[1], self.y[1], self.x[-2], self.y[-2]])

    def _cells(self, boxes: FloatArray) -> tuple[IntArray, IntArray]:
        """How many of the cells that each box touches are in the region, and how many it touches."""
        west = np.searchsorted(self.x, boxes[:, 0], side="right") - 1
        south = np.searchsorted(self.y, boxes[:, 1], side="right") - 1
        east = np.searchsorted(self.x, boxes[:, 2], side="right")
        north = np.searchsorted(self.y, boxes[:, 3], side="right")
        covered = self.covered
        within = covered[east, north] - covered[west, north] - covered[east, south] + covered[west, south]
        return ints(within), ints((east - west) * (north - south))

    def meets(self, boxes: FloatArray) -> BoolArray:
        """Which of some boxes have a point in it."""
        within, _ = self._cells(boxes)
        return within > 0

    def holds(self, boxes: FloatArray) -> BoolArray:
        """Which of some boxes are wholly in it."""
        within, touched = self._cells(boxes)
        return np.equal(within, touched)
