"""A study's pipes, lengths by zone and customers, put together as one water system."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import floats, ints
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._overlay.sampling import Samples
from geoquake.hazard._ground import SiteConditions
from geoquake.io._layers.source import Raw
from geoquake.io.formats._census import joinable
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.water._mains import Mains
from geoquake.subjects.water._pipes import MAIN_FROM_MM, Pipes, WaterSettings, completed
from geoquake.subjects.water._repairs import Lengths, Pieces, Water, drawn_lengths, ground_types, less_drawn

_MAIN, _MINOR, _SERVICE = range(3)
_SERVICE_MM = 20.0


def _listed(raw: Raw, values: pd.DataFrame, zones: Zones, settings: WaterSettings, ledger: Ledger) -> pd.DataFrame:
    """The user's table, with each row shared among the parts of its zone by their area."""
    table = completed(values, values["length_m"].notna().to_numpy(), raw.rows, raw.origin, settings, ledger)[0]
    share = (
        np.nan_to_num(zones.area_m2) / np.bincount(zones.whole, np.nan_to_num(zones.area_m2)).clip(1e-9)[zones.whole]
    )
    parts = pd.DataFrame({"key": joinable(pd.Series(zones.ids)), "zone": np.arange(len(zones)), "share": share}).query(
        "share > 0"
    )
    rows = (
        table.assign(row=np.arange(len(table)), key=joinable(table["zone_id"]))
        .dropna(subset="length_m")
        .merge(parts, on="key")
    )
    if rows.empty:
        raise InputError(
            f'{raw.origin}: no zone_id matches the zones. It has "{values["zone_id"].iloc[0]}", and they '
            f'"{zones.ids[0]}".'
        )
    if lost := len(table) - rows["row"].nunique():
        ledger.warn(f"{raw.origin}: {counted(lost, 'row')} not assessed, for want of a length or a zone of that id.")
    return rows.assign(
        km=rows["length_m"] * rows["share"] / 1000, role=np.where(rows["diameter_mm"] >= MAIN_FROM_MM, _MAIN, _MINOR)
    )


def _service(zones: Zones, settings: WaterSettings, ledger: Ledger) -> pd.DataFrame:
    customers = zones.table["customers"].fillna(zones.table["households"]).dropna()
    if len(customers):
        ledger.assume(
            f"Each customer, or else household, has {settings.service_length_m:g} m of {settings.service_material} "
            f"service "
            "pipe (stand-ins), damaged at the rate of the smallest distribution pipes."
        )
    kind = {
        "material": settings.service_material,
        "diameter_mm": _SERVICE_MM,
        "resistant_joints": False,
        "role": _SERVICE,
    }
    return pd.DataFrame({"zone": customers.index, "km": floats(customers) * settings.service_length_m / 1000, **kind})


def water_system(
    pipes: Pipes | None,
    taken_off: Pipes | None,
    mains: Mains | None,
    listed: tuple[Raw, pd.DataFrame] | None,
    zones: tuple[Zones, Samples] | None,
    site: SiteConditions,
    parts: Mapping[str, slice],
    settings: WaterSettings,
    ledger: Ledger,
) -> Water:
    """``taken_off`` are the pipes as the table of lengths knew them, before any was replaced."""

    def ground(part: str, own: Any) -> tuple[Any, Any]:
        return ground_types({name: values[parts[part]] for name, values in site.values.items()}, own, settings, ledger)

    along, guessed, as_zone, tables, lengths = None, np.zeros(0, dtype=bool), ints([]), [], None
    if pipes is not None:
        owner = pipes.points.owner
        types, guessed = ground("pipes", pd.Categorical(pipes.table["ground_type"])[owner])
        along = Pieces.of(pipes.table, owner, parts["pipes"].start + np.arange(len(owner)), types, settings)
        as_zone = np.full(len(owner), -1)
        if settings.minors == "zones" and (minor := ~pipes.is_main[owner] & (pipes.point_zone >= 0)).any():
            table, as_zone[minor] = drawn_lengths(pipes, minor)
            # These rows only give their rate to the drawn pipes, which carry the length.
            tables.append(table.assign(km=0.0, role=_MINOR))
    if zones is not None:
        if listed is not None:
            table = _listed(*listed, zones[0], settings, ledger)
            if taken_off is not None and settings.lengths_include_drawn:
                table["km"] = less_drawn(table, taken_off, zones[0].whole, ledger)
            tables.append(table)
        table = pd.concat([*tables, _service(zones[0], settings, ledger)], ignore_index=True)
        if len(table):
            table["row"] = table["row"].fillna(-1).astype(int) if "row" in table else -1
            owner = zones[1].owner
            # A zone's points have no pipe of their own to ask, so they take the usual ground of the zone's pipes.
            usual = pd.Series(index=range(len(zones[0])), dtype=object)
            if pipes is not None and pipes.table["ground_type"].notna().any():
                km = (
                    pd.Series(pipes.point_km)
                    .groupby([pipes.point_zone, pipes.table["ground_type"].to_numpy()[pipes.points.owner]])
                    .sum()
                )
                usual = km.unstack().idxmax(axis="columns").reindex(usual.index)
            lengths = Lengths.of(
                table, owner, parts["zones"].start, ground("zones", usual.to_numpy()[owner])[0], settings
            )
    return Water(settings, pipes, along, guessed, lengths, as_zone, mains)
