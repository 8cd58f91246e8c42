"""A table of counts by zone, as buildings spread evenly over each zone's sampling points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoquake._arrays import IntArray, expand, floats, group_count, group_first, ints, take
from geoquake._draws import keys_at
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._overlay.sampling import Samples
from geoquake.io._layers.source import Raw
from geoquake.io.formats._census import joinable
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._attributes import Attributes, complete
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._stock import Surroundings


@dataclass(frozen=True)
class Counts(Attributes):
    """One entry for each row of the table at each sampling point of its zone. ``count`` is its part of the row."""

    raw: Raw
    row: IntArray
    point: IntArray
    status: np.typing.NDArray[np.object_]
    """For each row of the table."""


def spread_counts(
    raw: Raw,
    values: pd.DataFrame,
    around: Surroundings,
    points: Samples,
    plane: Plane,
    defaults: Defaults,
    ledger: Ledger,
) -> Counts:
    zones = around.zones
    assert zones is not None
    wholes = int(zones.whole.max()) + 1
    ids = joinable(pd.Series(zones.ids[group_first(zones.whole, wholes)]))
    whole = ints(pd.Index(ids).get_indexer(joinable(values["zone_id"])))
    owner = zones.whole[points.owner]
    per_zone = group_count(owner, wholes)
    status = np.select([take(per_zone, whole, 0) == 0, values["count"].isna()], ["no such zone", "no count"], "ok")
    if not (status == "ok").any():
        raise InputError(
            f'{raw.origin}: no zone_id matches the zones. It has "{values["zone_id"].iloc[0]}", and they '
            f'"{zones.ids[0]}".'
        )
    for reason in ("no such zone", "no count"):
        if (lost := status == reason).any():
            ledger.warn(
                f"{raw.origin}: {counted(lost.sum(), 'row')} with {values['count'][lost].sum():,.0f} buildings not "
                f"assessed: {reason} (first: row {raw.rows[lost][0]})."
            )
    row, place = expand(ints(np.where((status == "ok") & (values["count"] > 0), take(per_zone, whole, 0), 0)))
    point = np.argsort(owner, kind="stable")[(np.cumsum(per_zone) - per_zone)[whole[row]] + place]
    zone = points.owner[point]
    absent = {
        column.name: np.nan if column.limits else None for column in BUILDINGS.columns if column.name not in values
    }
    rows = values.iloc[row].reset_index(drop=True).assign(**absent, zone=zone, usable=True, commercial_area=False)
    # A point stands for its part's area, so a sliver of a zone gets a sliver of its buildings.
    area = (np.nan_to_num(zones.area_m2, nan=1) / np.maximum(group_count(points.owner, len(zones)), 1))[zone]
    rows["count"] = floats(rows["count"]) * area / np.bincount(row, area)[row]
    rows["municipality"] = zones.table["municipality"].to_numpy(dtype=object)[zone]
    content = pd.util.hash_pandas_object(values.drop(columns="zone_id"), index=False).to_numpy()[row]
    lon, lat = plane.lonlat(points.x[point], points.y[point])
    rows = rows.assign(lon=lon, lat=lat, key=keys_at(lon, lat, floats(content)))
    found = complete(rows, around.statistics, defaults, ledger.counting_rows())
    return Counts(found.table, defaults, found.ages, found.filled, raw, row, ints(point), status.astype(object))
