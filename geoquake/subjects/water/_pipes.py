"""Water pipes with their gaps filled, and the points at which the ground is sampled along each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats
from geoquake._ledger import Ledger, counted
from geoquake._notes import Count, Span
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, in_japan
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._overlay.sampling import Samples, along_changes
from geoquake.hazard._hazard import SiteModel
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.source import Raw
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water._columns import MATERIALS, with_joints
from geoquake.subjects.water._settings import WaterSettings

MAIN_FROM_MM = 400
# If the drawn and the stated lengths differ by this factor, the CRS or its unit is probably wrong.
_SUSPECT_SCALE = 2
# More than there can be zones, so that the ground's label and the zone fit into one number.
_ZONE_LABELS = 1_000_003


def completed(
    values: pd.DataFrame, usable: BoolArray, raw: Raw, settings: WaterSettings, ledger: Ledger
) -> tuple[pd.DataFrame, dict[str, BoolArray]]:
    """Give every ``usable`` pipe a material and a diameter. A gap that has no default is an error.

    Returns
    -------
    The standard columns, and for each of the two attributes the rows that took its default.
    """
    table = values.copy()
    filled = {}
    problems = []
    for name, default in (("material", settings.default_material), ("diameter_mm", settings.default_diameter_mm)):
        gap = usable & table[name].isna().to_numpy()
        filled[name] = gap
        if not gap.any():
            continue
        if default is None:
            problems.append(
                f"{raw.origin}: {counted(gap.sum(), 'pipe')} with no {name} (first: row {raw.rows[gap][0]}). "
                f"Give it, or state default_{name} under [water]."
            )
            continue
        table.loc[gap, name] = default
        value = messages.material_name(default) if isinstance(default, str) else default
        pipes = Count(gap.sum(), messages.PIPE)
        ledger.assume(messages.DEFAULT_TAKEN(file=raw.origin, column=name, pipes=pipes, value=value))
    if problems:
        raise InputError(*problems)

    table["material"] = pd.Categorical(table["material"], list(MATERIALS))
    # Joints that are not stated are taken as ordinary.
    table["resistant_joints"] = table["resistant_joints"] > 0
    return table, filled


def _check_scale(drawn_m: FloatArray, stated_m: "pd.Series[float]", origin: str, ledger: Ledger) -> None:
    scale = np.nansum(drawn_m) / stated_m.sum()
    if not 1 / _SUSPECT_SCALE < scale < _SUSPECT_SCALE:
        ledger.warn(messages.DRAWN_OUT_OF_SCALE(file=origin, scale=Span.of(scale, ".2g")))


def in_no_zone(x: FloatArray, y: FloatArray) -> IntArray:
    """The zone of each point where there are no zones."""
    return np.full(len(x), -1)


@dataclass(frozen=True)
class Pipes:
    """The pipes of a layer, with the points at which they are assessed.

    Attributes
    ----------
    table
        The standard columns, with a row for each of the layer's.
    filled
        For each attribute that has a default, the rows that took it.
    lines
        Each pipe on the plane; None if it has no usable geometry.
    points
        The sampling points. Each stands for a stretch of its pipe that is on one ground, in one cell and in one zone.
    point_km, point_zone
        The length of that stretch, and its zone or -1.
    """

    layer: Loaded
    table: pd.DataFrame
    filled: dict[str, BoolArray]
    lines: ObjectArray
    points: Samples
    point_km: FloatArray
    point_zone: IntArray

    @classmethod
    def of(
        cls,
        layer: Loaded,
        plane: Plane,
        settings: WaterSettings,
        site_model: SiteModel,
        cell_m: float,
        zone_at: Callable[[FloatArray, FloatArray], IntArray],
        ledger: Ledger,
    ) -> Self:
        """Fill the gaps in a layer of pipes, and place the sampling points along them.

        Parameters
        ----------
        site_model, cell_m
            The maps of the ground, and the size of the cells of shaking. A stretch ends where either changes.
        zone_at
            Gives the zone of points on the plane, or -1.
        """
        lines = layer.on(plane)
        usable = bools(~shapely.is_missing(lines))
        values = with_joints(layer.values, layer.frame, layer.sources["material"])
        table, filled = completed(values, usable, layer.raw, settings, ledger)

        drawn_m = plane.length_m(lines)
        table["length_m"] = table["length_m"].fillna(pd.Series(drawn_m))
        _check_scale(drawn_m, table["length_m"][usable], layer.raw.origin, ledger)

        has_no_role = usable & table["role"].isna().to_numpy()
        role_by_size = np.where(table["diameter_mm"] >= MAIN_FROM_MM, "secondary", "minor")
        table.loc[has_no_role, "role"] = role_by_size[has_no_role]
        filled["role"] = has_no_role

        grid = Grid.for_plane(plane, cell_m, in_japan(*layer.corners()))

        def label_at(x: FloatArray, y: FloatArray) -> IntArray:
            # The ground is read again at the points that are chosen, and is noted then.
            ground = site_model.labels(*plane.lonlat(x, y), grid, ledger.blank())
            return ground * _ZONE_LABELS + zone_at(x, y)

        points, share_of_pipe = along_changes(lines, settings.spacing_m, label_at)
        point_km = share_of_pipe * floats(table["length_m"])[points.owner] / 1000
        return cls(layer, table, filled, lines, points, point_km, zone_at(points.x, points.y))

    @cached_property
    def is_main(self) -> BoolArray:
        """Whether each pipe is a primary or a secondary main."""
        return bools(self.table["role"].isin(["primary", "secondary"]))
