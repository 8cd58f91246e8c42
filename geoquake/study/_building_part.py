"""Building damage in one run, and the layers of buildings and zones."""

import numpy as np

from geoquake._arrays import floats, group_sum, known_sum
from geoquake._ledger import counted
from geoquake.assess._damage import zone_counts
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import earthquake_field, presented
from geoquake.hazard._ground import DEFAULT_VS30, Ground, Site
from geoquake.models.fragility import Damage
from geoquake.study._draft import Draft

_FIRM_VS30 = 400.0


def add_damage(draft: Draft) -> None:
    prepared, ledger = draft.prepared, draft.ledger
    if (stock := prepared.stock) is None:
        return
    shaking = presented(draft.shaking_of("buildings"))
    damage = prepared.exposure.damage(floats(shaking[prepared.exposure.measure]), ledger)
    status = np.where(stock.usable, shaking.pop("status"), stock.layer.status)
    status[(status == "ok") & np.isnan(damage.p_collapse)] = "no result from the fragility"
    zone_id = np.full(len(status), None) if prepared.zones is None else prepared.zones.ids_of(prepared.building_zone)
    columns = damage._asdict()
    if prepared.foundations is not None:
        columns = prepared.foundations.added_to(damage, floats(shaking["p_liquefaction"]))
        damage = Damage(columns["p_collapse"], columns["p_half_or_worse"])
    draft.buildings = {**stock.columns(), "zone_id": zone_id, **shaking, **columns, "status": status}

    collapsed, left_out = known_sum(damage.p_collapse), status != "ok"
    draft.total("buildings", len(status), "buildings", "Buildings")
    draft.total("buildings_not_assessed", left_out.sum(), "buildings", "Buildings not assessed, and in no total")
    draft.total("collapsed", collapsed, "buildings", "Totally collapsed")
    if prepared.foundations is not None:
        _add_liquefaction(draft)
    draft.total("half_collapsed", known_sum(damage.p_half_or_worse) - collapsed, "buildings", "Half collapsed")
    for reason, rows in zip(*np.unique(status[left_out & stock.usable], return_counts=True), strict=True):
        ledger._warn(f"{counted(rows, 'building')} not assessed: {reason}.")
    if (
        prepared.area.grid.level is None
        and ledger.models[f"fragility.{prepared.sections.damage.fragility}"].standing != "user"
    ):
        ledger._warn("The study is outside Japan, but the damage curves and the defaults describe Japanese buildings.")
    if isinstance(draft.event.source, Earthquake) and prepared.sections.ground._is_unknown():
        _add_ground_sensitivity(draft, draft.event.source, known_sum(draft.p_shaken_down))

    if prepared.zones is not None:
        counts = zone_counts(prepared.building_zone, len(prepared.zones), damage)
        draft.zones |= counts
        if "p_collapse_liquefaction" in columns:
            sunk = columns["p_collapse_liquefaction"]
            draft.zones["collapsed_liquefaction"] = group_sum(prepared.building_zone, sunk, len(prepared.zones))
        draft.zone_gaps["no buildings in the data"] = counts["buildings"] == 0
        draft.zone_gaps["no building assessed"] = np.isnan(counts["collapsed"]) & (counts["buildings"] > 0)
        if (outside := stock.usable & (prepared.building_zone < 0)).any():
            draft.total("buildings_outside_zones", outside.sum(), "buildings", "Buildings outside every zone")
            draft.total(
                "collapsed_outside_zones",
                known_sum(damage.p_collapse[outside]),
                "buildings",
                "Totally collapsed, of those",
            )


def _add_liquefaction(draft: Draft) -> None:
    sunk = draft.buildings["p_collapse_liquefaction"]
    draft.total("collapsed_liquefaction", known_sum(sunk), "buildings", "Of those, by liquefaction alone")
    if gaps := (np.isnan(sunk) & (draft.buildings["status"] == "ok")).sum():
        draft.total("buildings_liquefaction_not_assessed", gaps, "buildings", "Buildings not assessed for liquefaction")
        draft.ledger._warn(
            f"Liquefaction is unknown at {counted(gaps, 'building')}: their damage is from shaking alone."
        )


def _add_ground_sensitivity(draft: Draft, quake: Earthquake, collapsed: float) -> None:
    """Say how much hangs on the default ground, by trying a firmer one."""
    prepared, scratch = draft.prepared, draft.ledger._fork()
    places, exposure = prepared.area.places, prepared.exposure
    firm = Site(Ground(vs30=_FIRM_VS30), {"vs30": np.full(len(places.lon), _FIRM_VS30)})
    motion = floats(earthquake_field(quake, places, firm, draft.event.correction, scratch)[exposure.measure])[
        prepared.area.parts["buildings"]
    ]
    on_firm = known_sum(exposure.damage(motion, scratch).p_collapse)
    draft.total("collapsed_on_vs30_400", on_firm, "buildings", f"Totally collapsed if Vs30 were {_FIRM_VS30:g} m/s")
    draft.ledger._warn(
        f"Much hangs on the ground, which was not given: {collapsed:,.1f} buildings collapse on the assumed Vs30 of "
        f"{DEFAULT_VS30:g} m/s, and {on_firm:,.1f} on {_FIRM_VS30:g} m/s."
    )


def add_building_layer(draft: Draft) -> None:
    if (stock := draft.prepared.stock) is not None:
        columns = {name: values for name, values in draft.buildings.items() if name != "status"}
        marks = {"estimated": stock.estimated(), "status": draft.buildings["status"]}
        draft.layers["buildings"] = stock.layer.carry(columns | marks, draft.prepared.crs)


def add_zone_layer(draft: Draft) -> None:
    if (zones := draft.prepared.zones) is None:
        return
    reasons = np.full(len(zones), "", dtype=object)
    for reason, rows in draft.zone_gaps.items():
        reasons[rows] += f"; {reason}"
    status = np.where(
        (zones.layer.status != "ok") | (reasons == ""), zones.layer.status, [text[2:] for text in reasons]
    )
    # These columns are always there, and null if the study lacks the layer that they need.
    promised = ("buildings", "collapsed", "half_collapsed", "evacuation_difficulty")
    absent = {name: np.full(len(zones), np.nan) for name in promised if name not in draft.zones}
    draft.layers["zones"] = zones.layer.carry(
        {**zones.columns(), **draft.zones, **absent, "status": status}, draft.prepared.crs
    )
