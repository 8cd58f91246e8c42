"""The log of field reports, which is a result's layer ``reports``, and which of its reports stand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import ObjectArray
from geoquake.subjects.streets._reports.targets import ID_OF

USED_STATUSES = ("ok", "superseded", "withdrawn")
"""Those of a report whose feature was found, whether or not it still stands."""

# Two reports are the same if they agree in these, and in position to this many decimals.
_CONTENT = ["report_id", "time", "state", "network", "link_id", "bridge_id", "clear_width_m", "note"]
_POSITION_DECIMALS = 6
# Of two reports that came together and have the same time, the higher one here is taken as the later.
_PRECEDENCE = {"open": 0, "closed": 1, "withdrawn": 2}


def with_batch(log: gpd.GeoDataFrame | None, reports: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The log with one more batch of reports. One that it has already, with a time or an id, is not entered again."""
    batch = reports.assign(batch=1 if log is None else log["batch"].max() + 1)
    whole = pd.concat([log, batch], ignore_index=True).astype({"link_id": "Int64"})
    position = shapely.to_wkt(whole.geometry.to_numpy(), _POSITION_DECIMALS)
    content = whole[_CONTENT].astype("string").fillna("").assign(position=position)
    # With neither a time nor an id, the same words may be news: a road can close, open and close again.
    is_identified = whole["time"].notna() | whole["report_id"].notna()
    is_repeat = content.duplicated() & is_identified
    return whole[~is_repeat].reset_index(drop=True)


def _oldest_first(log: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The log in order of time, on a new index.

    A report with no time is as late as any that came with it or before it. Of two at one time, the one in the later
    batch is the later. Within a batch the more cautious is: closed after open, and a narrower width after a wider.
    """
    # Times are ISO text, which sorts as they do.
    times = log["time"].astype("string").fillna("")
    is_undated = times == ""
    latest_so_far = times.groupby(log["batch"]).max().astype(object).cummax()
    keys = pd.DataFrame(
        {
            "time": times.where(~is_undated, log["batch"].map(latest_so_far)),
            "batch": log["batch"],
            "is_undated": is_undated,
            "precedence": log["state"].map(_PRECEDENCE),
            "clear_width_m": log["clear_width_m"],
        }
    )
    ascending = [name != "clear_width_m" for name in keys]
    order = keys.sort_values(list(keys.columns), ascending=ascending, kind="stable").index
    return log.loc[order].reset_index(drop=True)


def _statuses(log: gpd.GeoDataFrame) -> ObjectArray:
    """The status of each report in a log that is in order of time."""
    order = pd.Series(np.arange(len(log)))
    feature_id = log["bridge_id"].astype("string").fillna(log["link_id"].astype("string"))
    feature = log["network"].astype("string") + feature_id
    is_usable = log["status"].isin(USED_STATUSES)
    is_withdrawal = log["state"] == "withdrawn"

    def latest_for_feature(among: pd.Series) -> pd.Series:
        return order.where(among).groupby(feature).transform("max")

    # 1. A withdrawal that gives the id of another report takes back that one.
    report_id = log["report_id"]
    withdraws_by_id = is_withdrawal & report_id.notna() & report_id.isin(report_id[~is_withdrawal])
    is_withdrawn = report_id.isin(report_id[withdraws_by_id])
    # 2. Any other takes back all the earlier reports of its feature.
    withdraws_by_feature = is_withdrawal & is_usable & ~withdraws_by_id
    is_withdrawn |= order < latest_for_feature(withdraws_by_feature)
    # 3. Of the reports that are left, the latest of each feature stands.
    stands = order == latest_for_feature(is_usable & ~is_withdrawal & ~is_withdrawn)

    status = np.select(
        [withdraws_by_feature & feature.isna(), ~is_usable, is_withdrawal | stands, is_withdrawn],
        ["no such report", log["status"], "ok", "withdrawn"],
        "superseded",
    )
    # A withdrawal can arrive before the report that it takes back.
    has_found_its_report = (log["status"] == "no such report") & withdraws_by_id
    return np.where(has_found_its_report, "ok", status)


def judged(log: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The log from oldest to latest, with a status that says which reports stand and why the others do not."""
    log = _oldest_first(log)
    return log.assign(status=_statuses(log))


def in_force(log: pd.DataFrame) -> pd.Series:
    """For each report in a judged log, whether it says what now holds of its feature."""
    return (log["status"] == "ok") & (log["state"] != "withdrawn")


def standing(log: gpd.GeoDataFrame | None, name: str, layer: pd.DataFrame) -> pd.DataFrame:
    """For each row of the layer ``name``, the report that stands; nulls if there is none.

    The columns are its ``state``, ``time`` and ``clear_width_m``, and its ``order`` in the log.
    """
    columns = ["state", "time", "clear_width_m", "order"]
    if log is None:
        return pd.DataFrame(np.nan, layer.index, columns).astype({"state": object, "time": object})
    reports = log.assign(order=np.arange(len(log)))[in_force(log) & (log["network"] == name)]
    by_id = reports.set_index(ID_OF[name])[columns]
    return by_id.reindex(layer[ID_OF[name]]).set_axis(layer.index)
