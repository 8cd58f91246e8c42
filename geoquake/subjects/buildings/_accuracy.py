"""How well an estimated attribute matches the truth."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, in_japan
from geoquake.geo._coordinates.projection import Plane, centres, corners


@dataclass(frozen=True, repr=False)
class Accuracy:
    """An error matrix, and the measures of accuracy that follow from it. `accuracy` makes one.

    Parameters
    ----------
    matrix
        How many buildings have each true class, in the rows, and each estimated class, in the columns. Both list the
        same classes in the same order.
    """

    matrix: pd.DataFrame

    @property
    def overall(self) -> float:
        """The share of all buildings whose class is estimated rightly, from 0 to 1."""
        return float(np.trace(self.matrix) / self.matrix.to_numpy().sum())

    @property
    def producers(self) -> pd.Series:
        """Producer's accuracy, or recall: for each true class, the share that is estimated as that class."""
        return self.matrix.sum(axis="columns").rdiv(np.diag(self.matrix))

    @property
    def users(self) -> pd.Series:
        """User's accuracy, or precision: for each estimated class, the share that truly has that class."""
        return self.matrix.sum(axis="index").rdiv(np.diag(self.matrix))

    @property
    def baseline(self) -> float:
        """The overall accuracy of calling everything the commonest class. A useful estimate does better."""
        return float(self.matrix.sum(axis="columns").max() / self.matrix.to_numpy().sum())

    def __repr__(self) -> str:
        as_percent = "{:.1%}".format
        table = self.matrix.astype(object)
        table["producer's"] = self.producers.map(as_percent).astype(object)
        table.loc["user's"] = [*self.users.map(as_percent), ""]
        return f"{table}\nOverall {self.overall:.1%}; the commonest class alone gives {self.baseline:.1%}"


def _pairs(truth: Collection[object], estimate: Collection[object], **beside: ArrayLike) -> pd.DataFrame:
    """A table of ``truth``, ``estimate`` and the columns ``beside`` them, without the rows that lack a value."""
    if len(truth) != len(estimate):
        raise InputError(f"truth has {len(truth):,} values, and estimate has {len(estimate):,}.")
    if isinstance(truth, pd.Series) and isinstance(estimate, pd.Series) and not truth.index.equals(estimate.index):
        raise InputError("truth and estimate must be on the same index.")
    columns = {"truth": np.asarray(truth, dtype=object), "estimate": np.asarray(estimate, dtype=object), **beside}
    pairs = pd.DataFrame(columns).dropna()
    if pairs.empty:
        raise InputError("No row has both a true and an estimated class.")
    return pairs


def accuracy(truth: Any, estimate: Any, counts: Any = 1) -> Accuracy:
    """Compare estimated classes, such as structures, with the true ones, building by building.

    Parameters
    ----------
    truth, estimate
        The true and the estimated class of each row, as lists, arrays or Series of one length. Two Series must have
        the same index. A row that lacks either class is left out.
    counts
        How many buildings each row stands for: one number, 1 by default, or a number for each row.

    Returns
    -------
    Accuracy
        The error matrix, with the overall accuracy and that of each class.

    Examples
    --------
    >>> accuracy(["wood", "wood", "rc"], ["wood", "rc", "rc"], counts=[6, 1, 3]).overall
    0.9
    """
    pairs = _pairs(truth, estimate, count=np.broadcast_to(counts, len(truth)))
    classes = sorted({*pairs["truth"], *pairs["estimate"]})
    matrix = pairs.pivot_table(values="count", index="truth", columns="estimate", aggfunc="sum", fill_value=0)
    return Accuracy(matrix.reindex(index=classes, columns=classes, fill_value=0))


def cell_correlation(buildings: gpd.GeoDataFrame, truth: Any, estimate: Any, cell_m: float = 250) -> pd.Series:
    """Compare estimated classes with the true ones by area: how well their numbers in each cell agree.

    An estimate that is drawn at random can be wrong for many single buildings, and still be right for an area.

    Parameters
    ----------
    buildings
        Footprints or points, with a CRS. Each counts in the cell that holds its centre.
    truth, estimate
        The true and the estimated class of each building, in the same order. A building that lacks either is left out.
    cell_m
        The size of a cell, in m; 250 by default. The cells are those of a study's grid of that size.

    Returns
    -------
    pandas.Series
        For each class, Pearson's correlation between its true and its estimated number per cell, over the cells that
        have buildings. It is NaN if either number is the same in every cell.
    """
    shapes = buildings.geometry.to_numpy()
    plane = Plane.around(*corners(shapes, buildings.crs))
    x, y = centres(plane.project(shapes, buildings.crs))
    lon, lat = plane.lonlat(x, y)
    grid = Grid.for_plane(plane, cell_m, in_japan(lon, lat))
    pairs = _pairs(truth, estimate, cell=grid.keys(lon, lat)).query("cell >= 0")

    true_counts = pd.crosstab(pairs["cell"], pairs["truth"])
    estimated_counts = pd.crosstab(pairs["cell"], pairs["estimate"])
    true_counts, estimated_counts = true_counts.align(estimated_counts, fill_value=0)
    true_deviations = true_counts - true_counts.mean()
    estimated_deviations = estimated_counts - estimated_counts.mean()
    covariation = (true_deviations * estimated_deviations).sum()
    spread = np.sqrt((true_deviations**2).sum() * (estimated_deviations**2).sum())
    return (covariation / spread).rename("correlation")
