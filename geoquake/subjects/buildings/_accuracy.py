"""How well an estimated attribute matches the truth."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, in_japan
from geoquake.geo._coordinates.projection import Plane, centres, corners


@dataclass(frozen=True, repr=False)
class Accuracy:
    """An error matrix, with the truth in its rows and the estimate in its columns."""

    matrix: pd.DataFrame

    @property
    def overall(self) -> float:
        """The share that is right."""
        return float(np.trace(self.matrix) / self.matrix.to_numpy().sum())

    @property
    def producers(self) -> pd.Series:
        """For each true class, the share that was found."""
        return np.diag(self.matrix) / self.matrix.sum(axis="columns")

    @property
    def users(self) -> pd.Series:
        """For each estimated class, the share that is right."""
        return np.diag(self.matrix) / self.matrix.sum(axis="index")

    @property
    def baseline(self) -> float:
        """The overall accuracy of calling everything the commonest class."""
        return float(self.matrix.sum(axis="columns").max() / self.matrix.to_numpy().sum())

    def __repr__(self) -> str:
        table = self.matrix.assign(**{"producer's": self.producers.map("{:.1%}".format)}).astype(object)
        table.loc["user's"] = [*self.users.map("{:.1%}".format), ""]
        return f"{table}\nOverall {self.overall:.1%}; the commonest class alone gives {self.baseline:.1%}"


def _pairs(truth: Any, estimate: Any, **more: Any) -> pd.DataFrame:
    if len(truth) != len(estimate):
        raise InputError(f"truth has {len(truth):,} values, and estimate has {len(estimate):,}.")
    if isinstance(truth, pd.Series) and isinstance(estimate, pd.Series) and not truth.index.equals(estimate.index):
        raise InputError("truth and estimate must be on the same index.")
    columns = {"truth": np.asarray(truth, dtype=object), "estimate": np.asarray(estimate, dtype=object), **more}
    if (pairs := pd.DataFrame(columns).dropna()).empty:
        raise InputError("No row has both a true and an estimated class.")
    return pairs


def accuracy(truth: Any, estimate: Any, counts: Any = 1) -> Accuracy:
    """The error matrix of two columns of classes. Rows that lack either are left out; ``counts`` weighs the rest.

    >>> accuracy(["wood", "wood", "rc"], ["wood", "rc", "rc"], counts=[6, 1, 3]).overall
    0.9
    """
    pairs = _pairs(truth, estimate, count=np.broadcast_to(counts, len(truth)))
    classes = sorted({*pairs["truth"], *pairs["estimate"]})
    matrix = pairs.pivot_table("count", "truth", "estimate", "sum", fill_value=0)
    return Accuracy(matrix.reindex(index=classes, columns=classes, fill_value=0))


def cell_correlation(buildings: gpd.GeoDataFrame, truth: Any, estimate: Any, cell_m: float = 250) -> pd.Series:
    """For each class, Pearson's correlation between its true and estimated counts per mesh cell."""
    shapes = buildings.geometry.to_numpy()
    plane = Plane.around(*corners(shapes, buildings.crs))
    lon, lat = plane.lonlat(*centres(plane.project(shapes, buildings.crs)))
    cell = Grid.for_plane(plane, cell_m, in_japan(lon, lat)).keys(lon, lat)
    pairs = _pairs(truth, estimate, cell=cell).query("cell >= 0")
    true, found = (pd.crosstab(pairs["cell"], pairs[name]) for name in ("truth", "estimate"))
    true, found = (counts - counts.mean() for counts in true.align(found, fill_value=0))
    return ((true * found).sum() / np.sqrt((true**2).sum() * (found**2).sum())).rename("correlation")
