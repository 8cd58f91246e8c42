"""Losses in money in one run: contents, regional property, and the portfolio."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, group_count, group_sum, ints, known_sum
from geoquake._ledger import Ledger
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._return_periods import intensity_rates
from geoquake.io._columns.common import FLOOR_BANDS
from geoquake.io._columns.quantities import SOFT_GROUND
from geoquake.io._maps.maps import read_map
from geoquake.study._draft import Draft
from geoquake.study._file import Sections
from geoquake.study._inputs import Inputs
from geoquake.subjects.money._contents import Households
from geoquake.subjects.money._regional_loss import regional_loss, soft_share


def _zone_households(draft: Draft) -> Households | None:
    """The zones' households, spread over their sampling points."""
    prepared, settings = draft.prepared, draft.prepared.sections.contents
    if (zones := prepared.zones) is None:
        return None
    bands, owner = floats(zones.table[list(FLOOR_BANDS)]), prepared.zone_points.owner
    by_floor = np.nansum(bands, axis=1) > 0
    total = np.where(zones.table["households"].isna() & by_floor, np.nansum(bands, axis=1), zones.shared("households"))
    if np.isnan(total).all():
        return None
    if (~by_floor & (total > 0)).any():
        shares = ", ".join(f"{share / sum(settings.floor_mix):.0%}" for share in settings.floor_mix)
        draft.ledger.assume(
            f"Households on floors 1 to 2, 3 to 5 and above are {shares} where a zone does not say (a stand-in)."
        )
    bands = np.where(by_floor[:, np.newaxis], np.nan_to_num(bands), settings.floor_mix)
    each = (
        bands
        / bands.sum(axis=1, keepdims=True)
        * (total / np.maximum(group_count(owner, len(zones)), 1))[:, np.newaxis]
    )
    towns = zones.table["municipality"].to_numpy(dtype=object)[owner]
    return Households.at(each[owner].T, towns, prepared.inputs.tables.get("income"), settings, draft.ledger)


def add_contents(draft: Draft) -> None:
    """By type, for zones, municipalities and the whole."""
    prepared, stock = draft.prepared, draft.prepared.stock
    households = _zone_households(draft) if stock is None else prepared.chain.households
    if households is None:
        return
    zones, prices = prepared.zones, households.settings._prices
    if stock is None:
        assert zones is not None
        part, zone, count = "zones", prepared.zone_points.owner, 1.0
        towns = pd.Categorical(zones.table["municipality"])[zone]
    else:
        part, zone, count, towns = "buildings", stock.zone, prepared.count, stock.classes("municipality")
    cases = households.cases(draft.shaking_of(part), draft.event.gives_intensity, draft.ledger)

    def sums(group: Any, size: int) -> dict[str, FloatArray]:
        return households.by_type(ints(group), size, count, cases, draft.ledger)

    if zones is not None:
        draft.zones |= sums(zone, len(zones)) | {"contents_prices": np.full(len(zones), prices)}
    if size := len(towns.categories):
        number = group_sum(ints(towns.codes), households.on_floors.sum(axis=0) * count, size)
        table = {
            "municipality": towns.categories,
            "households": number,
            **sums(towns.codes, size),
            "contents_prices": prices,
        }
        draft.layers["municipalities"] = pd.DataFrame(table)
    if stock is None:
        whole = sums(0 * zone, 1)
        draft.total("contents_value", whole["contents_value"][0], prices, "Household contents")
        draft.total("contents_loss", whole["contents_loss"][0], prices, "Of that, lost")
    elif households.settings.by_type and "buildings" in draft.layers:
        each = sums(np.arange(len(stock)), len(stock))
        draft.add_columns("buildings", {name: values for name, values in each.items() if name not in draft.buildings})


def add_regional_loss(draft: Draft) -> None:
    prepared, ledger, quake = draft.prepared, draft.ledger, draft.event.source
    if (settings := prepared.sections.regional_loss) is None or (zones := prepared.zones) is None:
        return
    if not isinstance(quake, Earthquake):
        ledger.warn("[regional_loss] was not assessed: it needs an earthquake, not given shaking.")
        return
    part, places = prepared.area.parts["zones"], prepared.area.places
    lon, lat = places.lon[part], places.lat[part]
    if settings.soft_ground is None:
        soft = soft_share({name: values[part] for name, values in prepared.spots.site.values.items()}, settings, ledger)
    else:
        soft = floats(
            read_map(settings.soft_ground, SOFT_GROUND, "regional_loss.soft_ground", ledger).at(lon, lat, ledger)
        )
    found = regional_loss(quake, lon, lat, soft, prepared.zone_points.owner, zones.people, settings, ledger)
    draft.zones |= found
    draft.zone_gaps["no population or ground for the regional loss"] = np.isnan(found["property_loss"])
    draft.total(
        "assets", known_sum(found["assets"] + 0 * found["property_loss"]), settings._prices, "All assets in the zones"
    )
    draft.total("property_loss", known_sum(found["property_loss"]), settings._prices, "Of that, lost")


def portfolio_part(
    sections: Sections, inputs: Inputs, own: FloatArray | None, crs: Any, ledger: Ledger
) -> tuple[dict[str, pd.DataFrame], list[tuple[str, float, str, str]]]:
    """The layers and totals of the portfolio and of the return periods."""
    layers: dict[str, pd.DataFrame] = {}
    totals = []
    if (portfolio := sections.portfolio) is not None:
        found = portfolio._assess(inputs.tables["portfolio"], own, crs, ledger)
        layers |= {"portfolio": found.rows, "portfolio_losses": found.losses}
        for row in found.losses[found.losses["category"] == "total"].itertuples():
            totals.append((f"portfolio_loss_{row.event}", row.loss, row.prices, f"Portfolio loss, event {row.event}"))
    if sections.return_periods is not None:
        layers["return_periods"] = table = intensity_rates(sections.return_periods, ledger)
        totals += [
            (f"return_period_mmi_{row.mmi:g}", row.return_period_years, "years", f"Return period of MMI {row.mmi:g}")
            for row in table.itertuples()
        ]
    return layers, totals


def add_portfolio(draft: Draft) -> None:
    prepared = draft.prepared
    own = floats(draft.shaking_of("portfolio")["mmi"]) if "portfolio" in prepared.area.parts else None
    layers, totals = portfolio_part(prepared.sections, prepared.inputs, own, prepared.crs, draft.ledger)
    draft.layers |= layers
    draft.totals += totals
