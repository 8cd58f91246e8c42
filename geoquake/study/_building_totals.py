"""The buildings' totals and the warnings that go with them, alike for a run in memory and on Dask."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, floats, known_sum
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.grid import Places
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import earthquake_field
from geoquake.hazard._ground import DEFAULT_VS30, Ground, SiteConditions
from geoquake.hazard._hazard import Event
from geoquake.models import fragility
from geoquake.study._draft import Draft
from geoquake.study._file import Sections
from geoquake.study._ranges import add_ranges
from geoquake.subjects._core.sums import SUMS
from geoquake.subjects.buildings._damage import Exposure, chosen_curves

_FIRM_VS30 = 400.0
# What a building can lack though its damage is known: the column that is then null, and the warning.
_GAPS = {
    "liquefaction": ("p_collapse_liquefaction", "Liquefaction is unknown at {}: their damage is from shaking alone."),
    "repair": ("repair_cost", "The value of {} is unknown, and is in no total of repair costs."),
    "casualties": ("occupants", "The people in {} are unknown, and are in no total of casualties."),
}


def gap_counts(buildings: Mapping[str, Any], each: FloatArray) -> dict[str, float]:
    """For each kind of result, the buildings that have their damage and lack that. ``each`` is a row's buildings."""
    assessed: BoolArray = ~np.isnan(floats(buildings["p_collapse"]))
    return {
        name: float(each[np.isnan(floats(buildings[column])) & assessed].sum())
        for name, (column, _) in _GAPS.items()
        if column in buildings
    }


def add_building_totals(draft: Draft, sums: Mapping[str, Any], gaps: Mapping[str, float]) -> None:
    """``sums`` are over the whole study, named as a zone's are. ``gaps`` are as `gap_counts` gives them."""
    sections = draft.prepared.sections
    ledger = draft.ledger
    draft.total("buildings", round(sums["buildings"], 6), "buildings", "Buildings")
    label = "Buildings not assessed, and in no total"
    draft.total("buildings_not_assessed", sums["buildings_not_assessed"], "buildings", label)
    for name, total in SUMS.items():
        if name in sums:
            draft.total(name, sums[name], draft.unit_of(name), total.label)
    for name, (_, warning) in _GAPS.items():
        lacking = round(gaps.get(name, 0))
        if lacking:
            draft.total(f"buildings_{name}_not_assessed", lacking, "buildings", f"Buildings not assessed for {name}")
            ledger.warn(warning.format(counted(lacking, "building")))
    add_ranges(draft)
    curves = getattr(fragility, chosen_curves(sections.damage, sections._official, ledger))
    if draft.prepared.area.grid.level is None and not ledger.replaces(curves):
        ledger.warn("The study is outside Japan, but the damage curves and the defaults describe Japanese buildings.")


def add_outside_zones(draft: Draft, buildings: float, collapsed: float) -> None:
    if buildings:
        draft.total("buildings_outside_zones", buildings, "buildings", "Buildings outside every zone")
        draft.total("collapsed_outside_zones", collapsed, "buildings", "Totally collapsed, of those")


def hangs_on_ground(event: Event, sections: Sections) -> bool:
    """Whether the shaking rests on the default ground."""
    return isinstance(event.source, Earthquake) and sections.ground._is_unknown()


def collapsed_on_firm_ground(
    event: Event, places: Places, rows: slice, exposure: Exposure, count: Any, ledger: Ledger
) -> float:
    """The collapses by shaking if the ground were firmer. The buildings are those ``rows`` of the ``places``."""
    assert isinstance(event.source, Earthquake)
    scratch = ledger.fork()
    firm = SiteConditions(Ground(vs30=_FIRM_VS30), {"vs30": np.full(len(places.lon), _FIRM_VS30)})
    motion = earthquake_field(event.source, places, firm, event.correction, scratch).iloc[rows]
    return known_sum(exposure.damage(motion, scratch)["p_collapse"] * count)


def add_ground_sensitivity(draft: Draft, collapsed: float, on_firm: float) -> None:
    """Say how much hangs on the default ground."""
    draft.total("collapsed_on_vs30_400", on_firm, "buildings", f"Totally collapsed if Vs30 were {_FIRM_VS30:g} m/s")
    draft.ledger.warn(
        f"Much hangs on the ground, which was not given: {collapsed:,.1f} buildings collapse on the assumed Vs30 of "
        f"{DEFAULT_VS30:g} m/s, and {on_firm:,.1f} on {_FIRM_VS30:g} m/s."
    )
