"""A table of counts by zone, as buildings spread evenly over each zone's sampling points.

A zone in several parts has a row for each among the `Zones`. The table counts by whole zone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, group_count, group_first, ints, take
from geoquake._draws import keys_at
from geoquake._ledger import Ledger
from geoquake._notes import Count, Figure, Note, term
from geoquake._notes.messages import BUILDING, ROW, first_row
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._overlay.sampling import Samples
from geoquake.io._layers.source import Raw
from geoquake.io.formats._census import joinable
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._attributes import Attributes, complete
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._stock import Surroundings

_LEFT_OUT = ("no such zone", "no count")


@dataclass(frozen=True)
class Counts(Attributes):
    """A stock with an entry for each row of the table at each sampling point of its zone.

    An entry's ``count`` is its part of the row's buildings.

    Attributes
    ----------
    raw
        The table as it was read.
    row, point
        Each entry's row of the table, and its sampling point.
    status
        For each row of the table, ``ok`` or why it is left out.
    whole_zone
        For each row of the table, its zone as `Zones.whole` numbers them, or -1.
    """

    raw: Raw
    row: IntArray
    point: IntArray
    status: ObjectArray
    whole_zone: IntArray


def _without_counts(figure: Figure) -> Figure:
    """A figure of an assumption, less its count: that would be of entries, and would be read as buildings."""
    if isinstance(figure, Count) and figure.noun in (BUILDING, ROW):
        return messages.BUILDINGS_THAT_LACK_IT
    if isinstance(figure, Note) and figure.message == messages.HOW_MANY_WOODEN:
        return ""
    return figure


def _whole_zone_of(zone_id: pd.Series, zones: Zones) -> IntArray:
    """For each of the table's ids, its number in `Zones.whole`, or -1."""
    first_part = group_first(zones.whole, zones.whole_count)
    known_ids = pd.Index(joinable(pd.Series(zones.ids[first_part])))
    return ints(known_ids.get_indexer(pd.Index(joinable(zone_id))))


def _status(raw: Raw, values: pd.DataFrame, points_of_row: IntArray, zones: Zones, ledger: Ledger) -> ObjectArray:
    """The status of each row of the table, with a warning for those that are left out."""
    status = np.select([points_of_row == 0, values["count"].isna()], _LEFT_OUT, "ok")
    if not (status == "ok").any():
        raise InputError(
            f'{raw.origin}: no zone_id matches the zones. It has "{values["zone_id"].iloc[0]}", and they '
            f'"{zones.ids[0]}".'
        )
    for reason in _LEFT_OUT:
        left_out = status == reason
        if left_out.any():
            ledger.warn(
                messages.COUNTS_NOT_ASSESSED(
                    # Counts that are estimated come from no file, and their origin has a translation.
                    file=term(raw.origin),
                    rows=Count(left_out.sum(), ROW),
                    buildings=Count(round(values["count"][left_out].sum()), messages.SUM_OF_BUILDINGS),
                    status=term(reason),
                    first=first_row(raw.rows[left_out][0]),
                )
            )
    return status.astype(object)


def _as_buildings(values: pd.DataFrame, row: IntArray) -> pd.DataFrame:
    """The table's rows ``row``, with every standard column of buildings that it lacks added as unknown."""
    lacking = [column for column in BUILDINGS.columns if column.name not in values]
    unknown = {column.name: np.nan if column.limits else None for column in lacking}
    return values.iloc[row].reset_index(drop=True).assign(**unknown)


def _area_per_point(zones: Zones, points: Samples) -> FloatArray:
    """For each part of a zone, the area in m² that one of its sampling points stands for."""
    points_in_part = np.maximum(group_count(points.owner, len(zones)), 1)
    return floats(np.nan_to_num(zones.area_m2, nan=1) / points_in_part)


def spread_counts(
    raw: Raw,
    values: pd.DataFrame,
    around: Surroundings,
    points: Samples,
    plane: Plane,
    defaults: Defaults,
    ledger: Ledger,
) -> Counts:
    """Spread each row of a table of counts over the sampling points of its zone, and fill its gaps.

    ``raw`` and ``values`` are as `read_building_counts` gives them. ``around`` must have the zones that the ``points``
    were spread through.
    """
    zones = around.zones
    assert zones is not None
    zone_of_row = _whole_zone_of(values["zone_id"], zones)
    zone_of_point = zones.whole[points.owner]
    points_in_zone = group_count(zone_of_point, zones.whole_count)
    points_of_row = take(points_in_zone, zone_of_row, 0)
    status = _status(raw, values, points_of_row, zones, ledger)

    # An entry for each row that has buildings, at each point of its zone.
    has_buildings = (status == "ok") & (values["count"] > 0)
    row, place_in_zone = expand(ints(np.where(has_buildings, points_of_row, 0)))
    points_by_zone = np.argsort(zone_of_point, kind="stable")
    start_of_zone = np.cumsum(points_in_zone) - points_in_zone
    point = points_by_zone[start_of_zone[zone_of_row[row]] + place_in_zone]
    part = points.owner[point]
    entries = _as_buildings(values, row).assign(zone=part, usable=True, commercial_area=False)

    # A point stands for its part's area, so a sliver of a zone gets a sliver of its buildings.
    area_m2 = _area_per_point(zones, points)[part]
    entries["count"] = floats(entries["count"]) * area_m2 / np.bincount(row, area_m2)[row]
    entries["municipality"] = zones.table["municipality"].to_numpy(dtype=object)[part]

    # Entries at one point are told apart by what their rows say, so that the order of the rows changes no draw.
    content = pd.util.hash_pandas_object(values.drop(columns="zone_id"), index=False).to_numpy()[row]
    lon, lat = plane.lonlat(points.x[point], points.y[point])
    entries = entries.assign(lon=lon, lat=lat, key=keys_at(lon, lat, floats(content)))

    completed = complete(entries, around.statistics, defaults, ledger.counting_rows(_without_counts))
    return Counts(
        completed.table, defaults, completed.ages, completed.filled, raw, row, ints(point), status, zone_of_row
    )


def buildings_per_row(stock: Attributes) -> FloatArray | float:
    """The buildings that each row stands for: 1, or an array for counts by zone."""
    return stock.numbers("count") if isinstance(stock, Counts) else 1.0
