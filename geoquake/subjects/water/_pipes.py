"""Water pipes with their gaps filled, and the points at which each meets the ground."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import shapely
from pydantic import Field, field_validator

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats
from geoquake._folding import plain
from geoquake._ledger import Ledger, counted
from geoquake._settings import Fraction, NonNegative, Number, Positive, Settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._overlay.sampling import Samples, along_changes
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.water._columns import MATERIALS, material, with_joints

MAIN_FROM_MM = 400


class RetrofitWeights(Settings):
    """How much each part counts in a pipe's retrofit score. Only their ratios matter."""

    vulnerability: NonNegative = 0.4
    age: NonNegative = 0.1
    importance: NonNegative = 0.2
    building_damage: NonNegative = 0.15
    street_blockage: NonNegative = 0.15


class WaterSettings(Settings):
    """The ``[water]`` section.

    Attributes
    ----------
    model, measure
        jwwa_1998 by pgv or pga; or ala_2001.
    default_material, default_diameter_mm
        For pipes that lack them. Without these, such a pipe is an error.
    default_ground_type
        Where neither a map nor the pipe gives one.
    spacing_m
        The ground is sampled this often along each pipe, and more closely where it changes.
    minors
        ``"zones"`` assesses drawn pipes under 400 mm by their zone's average ground and shaking, as the paper does.
    lengths_include_drawn
        Whether ``[pipe_lengths]`` includes the pipes that ``[pipes]`` draws, which are then taken off it.
    service_length_m, service_material
        Of one customer's service pipe.
    crews
        The repair crews, for the days that the work takes.
    reach_m, snap_m
        A valve, hydrant or source joins the nearest pipe within the first. Pipe ends join within the second.
    break_share
        The share of repairs that stop the flow through a pipe.
    draws, seed
        For the chance of being cut off, in a network too large to work out exactly.
    weights
        Of the retrofit score.
    """

    model: Literal["jwwa_1998", "ala_2001"] = "jwwa_1998"
    measure: Literal["pgv", "pga"] = "pgv"
    default_material: str | None = None
    default_diameter_mm: Positive | None = None
    default_ground_type: Literal["alluvial_plain", "terrace", "valley", "disturbed_hill", "stiff"] = "alluvial_plain"
    spacing_m: Number = Field(default=25.0, ge=0.5)
    minors: Literal["links", "zones"] = "links"
    lengths_include_drawn: bool = True
    service_length_m: NonNegative = 5.0
    service_material: str = "pvc"
    crews: Positive | None = None
    reach_m: Positive = 10.0
    snap_m: Positive = 0.2
    break_share: Fraction = 1.0
    draws: int = Field(default=1024, ge=64, le=65_536)
    seed: int = Field(default=0, ge=0)
    weights: RetrofitWeights = RetrofitWeights()

    @field_validator("default_material", "service_material")
    @classmethod
    def _known_material(cls, name: str | None) -> str | None:
        try:
            return name and material(plain(name))
        except ValueError:
            raise ValueError(f'"{name}" is not a known material. Known: {", ".join(MATERIALS)}.') from None


def completed(
    values: pd.DataFrame, usable: BoolArray, rows: ObjectArray, origin: str, settings: WaterSettings, ledger: Ledger
) -> tuple[pd.DataFrame, dict[str, BoolArray]]:
    """Pipes with a material and a diameter each, and which of those are defaults."""
    table, filled, problems = values.copy(), {}, []
    for name in ("material", "diameter_mm"):
        filled[name] = gap = usable & table[name].isna().to_numpy()
        if (default := getattr(settings, f"default_{name}")) is not None and gap.any():
            table.loc[gap, name] = default
            ledger.assume(f"{origin}: {name} of {counted(gap.sum(), 'pipe')} is {default} (default_{name}).")
        elif gap.any():
            problems.append(
                f"{origin}: {counted(gap.sum(), 'pipe')} with no {name} (first: row {rows[gap][0]}). Give it, or state "
                f"default_{name} under [water]."
            )
    if problems:
        raise InputError(*problems)
    table["material"] = pd.Categorical(table["material"], list(MATERIALS))
    table["resistant_joints"] = table["resistant_joints"] > 0
    return table, filled


@dataclass(frozen=True)
class Pipes:
    """One entry per input row; and one per sampling point in ``points``, ``point_km`` and ``point_zone``."""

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
        ground_at: Callable[[FloatArray, FloatArray], Any],
        zone_at: Callable[[FloatArray, FloatArray], IntArray],
        ledger: Ledger,
    ) -> Self:
        """``ground_at`` gives equal numbers for places on the plane that any earthquake shakes alike."""
        lines, values = layer.on(plane), with_joints(layer.values, layer.frame, layer.sources["material"])
        usable = bools(~shapely.is_missing(lines))
        table, filled = completed(values, usable, layer.raw.rows, layer.raw.origin, settings, ledger)
        drawn = plane.length_m(lines)
        table["length_m"] = table["length_m"].fillna(pd.Series(drawn))
        if not 0.5 < (scale := np.nansum(drawn) / table["length_m"][usable].sum()) < 2:
            ledger.warn(
                f"{layer.raw.origin}: the pipes are drawn {scale:.2g} times as long as they are stated to be. The "
                f"stated "
                "lengths are used. If the CRS or its unit is wrong, so is their ground."
            )
        filled["role"] = usable & table["role"].isna().to_numpy()
        table.loc[filled["role"], "role"] = np.where(table["diameter_mm"] >= MAIN_FROM_MM, "secondary", "minor")[
            filled["role"]
        ]
        points, share = along_changes(
            lines, settings.spacing_m, lambda x, y: ground_at(x, y) * 1_000_003 + zone_at(x, y)
        )
        km = share * floats(table["length_m"])[points.owner] / 1000
        return cls(layer, table, filled, lines, points, km, zone_at(points.x, points.y))

    @property
    def is_main(self) -> BoolArray:
        return bools(self.table["role"].isin(["primary", "secondary"]))
