"""Damage, fire and casualties in one run, and the layers of buildings, clusters and zones."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, group_mean, known_sum, texts
from geoquake._ledger import counted
from geoquake.hazard._field import presented
from geoquake.io._layers.layer import safe_names
from geoquake.study._building_totals import (
    add_building_totals,
    add_ground_sensitivity,
    add_outside_zones,
    collapsed_on_firm_ground,
    gap_counts,
    hangs_on_ground,
)
from geoquake.study._draft import Draft
from geoquake.study._prepared import Prepared
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects._core.sums import SUMS, sum_by, terms
from geoquake.subjects.buildings._counts import Counts
from geoquake.subjects.buildings._stock import Stock

# Columns that start so belong to one run alone, and go into its result without a copy.
_MADE_IN_EACH_RUN = ("p_", "debris", "contents", "repair", "deaths", "injured", "seriously_injured", "evacuees")
# These columns are always there, and null if the study lacks what they need.
_PROMISED = {
    "buildings": ("p_burn", "deaths"),
    "zones": (
        "buildings",
        "collapsed",
        "half_collapsed",
        "burned",
        "deaths",
        "injured",
        "debris_t",
        "contents_loss",
        "evacuation_difficulty",
    ),
}


def add_buildings(draft: Draft) -> None:
    prepared, ledger = draft.prepared, draft.ledger
    if (stock := prepared.stock) is None:
        return
    motion = draft.shaking_of("buildings")
    found = draft.buildings = prepared.chain.assess(motion, draft.event.gives_intensity, ledger)
    found |= prepared.chain.by_other_method(motion, found, ledger)
    found["homes"] = stock.numbers("homes")
    found["residents"] = stock.numbers("residents")
    if prepared.cluster_id is not None:
        found["cluster_id"] = prepared.cluster_id
    _add_totals(draft)
    if hangs_on_ground(draft.event, prepared.sections):
        area = prepared.area
        on_firm = collapsed_on_firm_ground(
            draft.event, area.places, area.parts["buildings"], prepared.chain.exposure, prepared.count, ledger
        )
        add_ground_sensitivity(draft, known_sum(draft.p_shaken_down * prepared.count), on_firm)
    if prepared.zones is not None:
        add_zone_sums(draft, sum_by(stock.zone, len(prepared.zones), found, prepared.count))
        outside = stock.usable & (stock.zone < 0)
        add_outside_zones(draft, outside.sum(), known_sum(found["p_collapse"][outside]))
    if isinstance(stock, Stock) and prepared.cluster_id is not None and prepared.cluster_id.notna().any():
        draft.layers["clusters"] = cluster_layer(prepared, found)
    elif isinstance(stock, Counts):
        draft.layers["building_counts"] = _count_table(draft, stock)


def _add_totals(draft: Draft) -> None:
    found, count, ledger, stock = draft.buildings, draft.prepared.count, draft.ledger, draft.prepared.stock
    assert stock is not None
    each, left_out = stock.numbers("count"), np.isnan(found["p_collapse"])
    reasons = draft.shaking_of("buildings")["status"][left_out & stock.usable]
    for reason, rows in pd.Series(each)[reasons.index].groupby(reasons, observed=True).sum().items():
        ledger.warn(
            f"{counted(round(rows), 'building')} not assessed: "
            f"{'no result from the fragility' if reason == 'ok' else reason}."
        )
    sums = {name: known_sum(values) for name, values in terms(found, count).items()}
    sums |= {"buildings": each.sum(), "buildings_not_assessed": each[left_out].sum()}
    add_building_totals(draft, sums, gap_counts(found, each))


def add_zone_sums(draft: Draft, sums: dict[str, Any]) -> None:
    zones = draft.prepared.zones
    assert zones is not None
    unknown = sums["buildings"] == 0
    if draft.prepared.sections._from_census:
        # Here no home means that nobody lives in the zone, which is a known zero.
        counted_there = zones.table["pool_households"].fillna(zones.table["pool_population"]).to_numpy()
        empty = unknown & (counted_there[zones.table["pool"]] == 0)
        sums = {name: np.where(empty, 0, values) if name in SUMS else values for name, values in sums.items()}
        unknown &= ~empty
    draft.zones |= sums | draft.price_columns(len(zones))
    draft.zone_gaps["no buildings in the data"] = unknown
    draft.zone_gaps["no building assessed"] = np.isnan(sums["collapsed"]) & (sums["buildings"] > 0)
    if "occupants" in sums:
        draft.zone_gaps["no population"] = np.isnan(sums["deaths"]) & ~np.isnan(sums["collapsed"])
        for group, share in zones.age_shares().items():
            for name in ("deaths", "evacuees"):
                draft.zones[f"{name}_{group}"] = sums[name] * share
            draft.ledger.assume("Deaths and evacuees fall on each age group by its share of the zone's people.")
        housed = np.bincount(zones.table["pool"], np.nan_to_num(sums["residents"]), len(zones))
        if (homeless := known_sum(np.maximum(zones.table["pool_population"] - housed, 0))) >= 0.5:
            draft.total("residents_not_assessed", homeless, "people", "Residents with no building in the data")


def _with_promised(layer: str, columns: dict[str, Any], size: int) -> dict[str, Any]:
    return columns | {name: np.full(size, np.nan) for name in _PROMISED[layer] if name not in columns}


def building_status(of_shaking: pd.Series, usable: BoolArray, as_read: Any, p_collapse: FloatArray) -> Any:
    """Why each building has no result: its geometry, else its shaking, else its curve."""
    status = of_shaking.array.copy()
    if (silent := (status == "ok") & np.isnan(p_collapse)).any():
        status[silent] = "no result from the fragility"
    if not usable.all():
        status[~usable] = np.asarray(as_read[~usable], dtype=object)
    return status


def building_layer(draft: Draft) -> dict[str, gpd.GeoDataFrame]:
    """The layer by its name, if there is one. This changes nothing in the draft, so other steps can run beside it."""
    if not isinstance(stock := draft.prepared.stock, Stock):
        return {}
    zones, shaking = draft.prepared.zones, presented(draft.shaking_of("buildings"))
    status = building_status(shaking.pop("status"), stock.usable, stock.layer.status, draft.buildings["p_collapse"])
    zone_id = texts(pd.Categorical.from_codes(stock.zone, ["none"])) if zones is None else zones.ids_of(stock.zone)
    columns = _with_promised(
        "buildings",
        {**stock.columns(), "zone_id": zone_id, **shaking, **draft.buildings, **draft.price_columns(len(stock))},
        len(stock),
    )
    fresh = [name for name in draft.buildings if name.startswith(_MADE_IN_EACH_RUN)]
    columns |= {"estimated": stock.estimated(), "status": status}
    return {"buildings": stock.layer.with_results(columns, draft.prepared.crs, fresh=fresh)}


def cluster_layer(prepared: Prepared, buildings: dict[str, Any]) -> gpd.GeoDataFrame:
    """The study's clusters, with the sums of the result columns ``buildings``."""
    assert prepared.cluster_id is not None
    group, outlines = prepared.cluster_id.fillna(0).to_numpy(dtype=np.int64) - 1, prepared.cluster_outlines
    sums = sum_by(group, len(outlines), {name: buildings[name] for name in ("p_collapse", "p_outbreak", "residents")})
    p_burn = group_mean(group, buildings["p_burn"], len(outlines))
    columns = {
        "cluster_id": np.arange(len(outlines)) + 1,
        **{name: sums[name] for name in ("buildings", "residents", "outbreaks")},
    }
    columns |= {"p_burn": p_burn, "burned": p_burn * (sums["buildings"] - sums["buildings_not_assessed"])}
    status = np.where(np.isnan(p_burn), "no building assessed", "ok")
    return gpd.GeoDataFrame(columns | {"status": status}, geometry=outlines, crs=prepared.crs)


def _by_period(stock: Counts) -> dict[str, FloatArray]:
    """Each row's buildings by period, in columns named as those that a user can give."""
    before: list[Any] = [0.0, *(stock.ages.built_before(year) for year in (1971, 1981, 2001)), 1.0]
    names = ("built_to_1970", "built_1971_1980", "built_1981_2000", "built_from_2001")
    columns = {}
    for name, earlier, later in zip(names, before[:-1], before[1:], strict=True):
        counts = np.bincount(stock.row, (later - earlier) * stock.numbers("count"), len(stock.status))
        columns[name] = np.where(stock.status == "ok", counts, np.nan)
    return columns


def _count_table(draft: Draft, stock: Counts) -> pd.DataFrame:
    size = len(stock.status)
    sums = sum_by(stock.row, size, draft.buildings, draft.prepared.count)
    empty = (stock.status == "ok") & (sums["buildings"] == 0)
    columns = {name: np.where(empty, 0, values) for name, values in sums.items() if name in SUMS}
    marks = {name: np.bincount(stock.row, gap, size) > 0 for name, gap in stock.filled.items()}
    status = np.where((stock.status == "ok") & np.isnan(columns["collapsed"]), "no shaking data", stock.status)
    if draft.prepared.sections._from_census:
        marks |= dict.fromkeys(("count", "structure", "storeys"), stock.status == "ok")
        columns = _by_period(stock) | columns
    columns |= {**draft.price_columns(size), "estimated": estimated_column(marks), "status": status}
    own = pd.DataFrame(stock.raw.frame)
    return own.set_axis(safe_names(own.columns, list(columns)), axis="columns").assign(**columns)


def add_zone_layer(draft: Draft) -> None:
    if (zones := draft.prepared.zones) is None:
        return
    reasons = np.full(len(zones), "", dtype=object)
    for reason, rows in draft.zone_gaps.items():
        reasons[rows] += f"; {reason}"
    status = np.where(
        (zones.layer.status != "ok") | (reasons == ""), zones.layer.status, [text[2:] for text in reasons]
    )
    columns = _with_promised("zones", {**zones.columns(), **draft.zones}, len(zones))
    draft.layers["zones"] = zones.layer.with_results(columns | {"status": status}, draft.prepared.crs)
