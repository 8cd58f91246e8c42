"""Pipes that are known only by their length in each zone: those of ``[pipe_lengths]``, and service pipes.

A *table of lengths* has a row for each kind of pipe in each zone, with ``zone``, ``km``, ``role`` and `PIPE_TRAITS`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, expand, floats, group_count, group_sum, ints, ratio
from geoquake._ledger import Ledger
from geoquake._notes import Count, Span
from geoquake._notes.messages import ROW
from geoquake.errors import InputError
from geoquake.io._layers.source import Raw
from geoquake.io.formats._census import joinable
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water._columns import MATERIALS
from geoquake.subjects.water._pipes import MAIN_FROM_MM, Pipes, completed
from geoquake.subjects.water._repairs import PIPE_TRAITS, Pieces
from geoquake.subjects.water._settings import WaterSettings

# The values of ``role``.
ROLES = range(3)
MAIN, MINOR, SERVICE = ROLES
_SERVICE_DIAMETER_MM = 20.0
# Keeps a zone of no area from dividing by zero.
_LEAST_AREA_M2 = 1e-9


def _zone_parts(zones: Zones) -> pd.DataFrame:
    """Each row of the zones that has an area: the ``key`` of its id, and its ``share`` of all rows with that id."""
    area_m2 = np.nan_to_num(zones.area_m2)
    whole_area_m2 = np.bincount(zones.whole, area_m2).clip(_LEAST_AREA_M2)
    share = area_m2 / whole_area_m2[zones.whole]
    parts = pd.DataFrame({"key": joinable(pd.Series(zones.ids)), "zone": np.arange(len(zones)), "share": share})
    return parts[parts["share"] > 0]


def listed_lengths(
    raw: Raw, values: pd.DataFrame, zones: Zones, settings: WaterSettings, ledger: Ledger
) -> pd.DataFrame:
    """``[pipe_lengths]`` as a table of lengths, in which ``row`` is the position of the user's row.

    Where a zone is drawn in several parts, its lengths are shared among them by their area.
    """
    has_length = values["length_m"].notna().to_numpy()
    listed, _ = completed(values, has_length, raw, settings, ledger)
    listed = listed.assign(row=np.arange(len(listed)), key=joinable(listed["zone_id"]))
    table = listed.dropna(subset="length_m").merge(_zone_parts(zones), on="key")
    if table.empty:
        first_id = values["zone_id"].iloc[0]
        raise InputError(f'{raw.origin}: no zone_id matches the zones. It has "{first_id}", and they "{zones.ids[0]}".')

    unmatched = len(listed) - table["row"].nunique()
    if unmatched:
        ledger.warn(messages.LENGTHS_NOT_ASSESSED(file=raw.origin, rows=Count(unmatched, ROW)))
    km = table["length_m"] * table["share"] / 1000
    role = np.where(table["diameter_mm"] >= MAIN_FROM_MM, MAIN, MINOR)
    return table.assign(km=km, role=role)


def service_lengths(zones: Zones, settings: WaterSettings, ledger: Ledger) -> pd.DataFrame:
    """The service pipes, as a table of lengths with a row for each zone whose customers or households are known."""
    customers = zones.table["customers"].fillna(zones.table["households"]).dropna()
    if len(customers):
        material = messages.material_name(settings.service_material)
        ledger.assume(messages.SERVICE_PIPES(length_m=settings.service_length_m, material=material))
    return pd.DataFrame(
        {
            "zone": customers.index,
            "km": floats(customers) * settings.service_length_m / 1000,
            "material": settings.service_material,
            "diameter_mm": _SERVICE_DIAMETER_MM,
            "resistant_joints": False,
            "role": SERVICE,
        }
    )


def drawn_lengths(pipes: Pipes, chosen: BoolArray) -> tuple[pd.DataFrame, IntArray]:
    """Sum the ``chosen`` sampling points of the drawn pipes by zone and by the pipes' traits.

    Returns
    -------
    A table of lengths with no ``role``, and the row of it that each chosen point is in.
    """
    traits = pipes.table[PIPE_TRAITS].iloc[pipes.points.owner[chosen]]
    points = traits.assign(zone=pipes.point_zone[chosen], km=pipes.point_km[chosen])
    groups = points.groupby(["zone", *PIPE_TRAITS], observed=True)
    return groups["km"].sum().reset_index(), ints(groups.ngroup())


def _for_matching(table: pd.DataFrame, whole_zone: IntArray) -> pd.DataFrame:
    """A table of lengths with one number, ``group``, for its zone, material and joints."""
    zone_and_material = whole_zone[ints(table["zone"])] * len(MATERIALS) + ints(table["material"].cat.codes)
    group = zone_and_material * 2 + ints(table["resistant_joints"])
    return pd.DataFrame({"group": group, "diameter_mm": floats(table["diameter_mm"]), "km": floats(table["km"])})


def less_drawn(listed: pd.DataFrame, pipes: Pipes, whole_zone: IntArray, ledger: Ledger) -> FloatArray:
    """The km that remain in each row of a table of lengths, once the drawn pipes are taken off it.

    A drawn pipe comes off the nearest diameter that is listed for its zone, material and joints. ``whole_zone`` is
    equal for the parts of one zone.
    """
    # 1. The listed km of each class: one diameter within one group.
    rows = _for_matching(listed, whole_zone)
    by_class = rows.groupby(["diameter_mm", "group"])
    classes = by_class["km"].sum().reset_index()
    class_numbers = classes[["diameter_mm", "group"]].assign(number=np.arange(len(classes)))

    # 2. The drawn km of each class.
    in_zones, _ = drawn_lengths(pipes, pipes.point_zone >= 0)
    drawn = _for_matching(in_zones, whole_zone).sort_values("diameter_mm")
    matched = pd.merge_asof(drawn, class_numbers, on="diameter_mm", by="group", direction="nearest")
    matched = matched.dropna(subset="number")
    drawn_km = np.bincount(ints(matched["number"]), matched["km"], len(classes))

    # 3. Every row of a class keeps the same share.
    share_left = np.clip(1 - ratio(drawn_km, classes["km"], undefined=0), 0, 1)
    km_left = floats(rows["km"]) * share_left[ints(by_class.ngroup())]
    km_taken_off = listed["km"].sum() - km_left.sum()
    if km_taken_off > 0:
        ledger.assume(messages.DRAWN_TAKEN_OFF(km=Span.of(km_taken_off, ",.1f")))
    return floats(km_left)


@dataclass(frozen=True)
class Lengths:
    """A table of lengths, in which each row is tried at every sampling point of its zone.

    Attributes
    ----------
    pieces
        One for each row and each of those points.
    owner
        The row of each piece.
    """

    table: pd.DataFrame
    owner: IntArray
    pieces: Pieces

    @classmethod
    def of(
        cls, table: pd.DataFrame, point_zone: IntArray, first_place: int, ground: IntArray, settings: WaterSettings
    ) -> Self:
        """Spread a table of lengths over the zones' sampling points.

        Parameters
        ----------
        point_zone, ground
            The zone and the ground type of each of those points.
        first_place
            The position of the first point among the places that are shaken.
        """
        table = table.reset_index(drop=True)
        table["material"] = pd.Categorical(table["material"], list(MATERIALS))
        zone = ints(table["zone"])
        zone_count = max(int(zone.max(initial=0)), int(point_zone.max())) + 1
        points_in_zone = group_count(point_zone, zone_count)
        owner, number_in_zone = expand(points_in_zone[zone])

        points_by_zone = np.argsort(point_zone, kind="stable")
        first_of_zone = np.cumsum(points_in_zone) - points_in_zone
        point = points_by_zone[first_of_zone[zone[owner]] + number_in_zone]
        return cls(table, owner, Pieces.of(table, owner, first_place + point, ground[point], settings))

    def rates(self, motion: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        """The repairs per km of each row: the mean over those of its zone's points that could be assessed."""
        rate = self.pieces.rates(motion, ledger)
        size = len(self.table)
        assessed_points = group_count(self.owner[~np.isnan(rate)], size)
        return ratio(group_sum(self.owner, rate, size), assessed_points)
