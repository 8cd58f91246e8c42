"""The layer of buildings, or the table of counts, with their results."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, texts
from geoquake.hazard._field import presented
from geoquake.io._layers.layer import table_with_results
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sums import Groups, sum_by, with_promised
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._counts import Counts
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.buildings._stock import Stock

NO_RESULT = "no result from the fragility"
# Named as the columns that a user can give, with the year that each period ends before.
_PERIODS = {"built_to_1970": 1971, "built_1971_1980": 1981, "built_1981_2000": 2001, "built_from_2001": None}


def building_status(of_shaking: "pd.Series[Any]", usable: BoolArray, as_read: Any, p_collapse: FloatArray) -> Any:
    """Why each building has no result: its geometry, else its shaking, else its curve."""
    status: Any = of_shaking.array.copy()
    has_no_result = (status == "ok") & np.isnan(p_collapse)
    if has_no_result.any():
        status[has_no_result] = NO_RESULT
    if not usable.all():
        status[~usable] = np.asarray(as_read[~usable], dtype=object)
    return status


def zone_ids(zone: IntArray, zones: Zones | None) -> Any:
    """The ``zone_id`` of each building. With no zones it is a column of text in which every value is null."""
    return texts(pd.Categorical.from_codes(zone, pd.Index(["none"]))) if zones is None else zones.ids_of(zone)


def building_layer(stock: Stock, run: Run) -> gpd.GeoDataFrame:
    """The user's buildings with their attributes, their shaking and every subject's results."""
    shaking = presented(run.shaking_of("buildings"))
    status = building_status(shaking.pop("status"), stock.usable, stock.layer.status, run.buildings["p_collapse"])
    results = {name: values for name, values in run.buildings.items() if not name.startswith("_")}
    margin = run.city.margin
    columns = {
        **stock.columns(),
        "zone_id": zone_ids(stock.zone, run.city.zones),
        **margin.column(margin.counts(stock.zone)),
        **{str(name): column for name, column in shaking.items()},
        **results,
        **run.price_columns(len(stock)),
    }
    columns = with_promised(columns, "buildings", run.city.quantities.values(), len(stock))
    columns |= {"estimated": stock.estimated(), "status": status}
    return stock.layer.with_results(columns, run.city.crs, fresh=results.keys())


def _by_period(stock: Counts) -> Columns:
    """The buildings of each row of the table, by period."""
    columns = {}
    share_earlier: Any = 0.0
    for name, end in _PERIODS.items():
        share_by_end = 1.0 if end is None else stock.ages.built_before(end)
        counts = np.bincount(stock.row, (share_by_end - share_earlier) * stock.numbers("count"), len(stock.status))
        columns[name] = np.where(stock.status == "ok", counts, np.nan)
        share_earlier = share_by_end
    return columns


def count_table(stock: Counts, run: Run) -> pd.DataFrame:
    """The table of counts, with the sums of each row."""
    size = len(stock.status)
    quantities = run.city.quantities
    is_usable = stock.status == "ok"
    sums = sum_by(quantities.values(), Groups(stock.row, size, run.buildings, stock.numbers("count")))
    is_empty = is_usable & (sums["buildings"] == 0)
    columns: Columns = {name: np.where(is_empty, 0, sums[name]) for name in sums if quantities[name].adds_up}
    status = np.where(is_usable & np.isnan(columns["collapsed"]), "no shaking data", stock.status)

    estimated = {name: np.bincount(stock.row, filled, size) > 0 for name, filled in stock.filled.items()}
    if run.city.sections.of(BuildingSections).is_from_census:
        estimated |= dict.fromkeys(("count", "structure", "storeys"), is_usable)
        columns = _by_period(stock) | columns
    zones = run.city.zones
    assert zones is not None
    has_part_in_place = np.isin(stock.whole_zone, zones.whole[~zones.margin.zones])
    columns |= zones.margin.column(has_part_in_place)
    columns |= {**run.price_columns(size), "estimated": estimated_column(estimated), "status": status}

    given = pd.DataFrame(stock.raw.frame)
    return table_with_results(given, columns)
