"""The steps of one run, in order."""

from geoquake.assess._units import aggregate
from geoquake.geo._parallel import run_concurrently
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.study._annual_part import add_annual_risk
from geoquake.study._building_part import add_buildings, add_zone_layer, building_layer
from geoquake.study._changes import add_changes
from geoquake.study._draft import Draft
from geoquake.study._ensemble import add_ensemble
from geoquake.study._inputs import Progress
from geoquake.study._measures import Priorities, WhatIf
from geoquake.study._money_part import add_contents, add_portfolio, add_regional_loss
from geoquake.study._municipalities import add_municipalities
from geoquake.study._prepared import Prepared
from geoquake.study._priority_part import add_programme
from geoquake.study._road_part import add_bridges, add_highways
from geoquake.study._shaking_part import add_shaking, shake
from geoquake.study._street_part import add_streets
from geoquake.study._water_part import add_water
from geoquake.study._what_if import improved


def _add_lifelines(draft: Draft, progress: Progress) -> None:
    progress("Assessing roads, evacuation and water")
    for step in (add_bridges, add_streets, add_highways, add_water):
        step(draft)


def _assess(prepared: Prepared, source: Earthquake | Shaking, progress: Progress) -> Draft:
    progress("Shaking")
    draft = shake(prepared, source)
    add_shaking(draft)
    first = dict(draft.layers)
    progress("Assessing buildings")
    add_buildings(draft)
    _, buildings = run_concurrently(lambda: _add_lifelines(draft, progress), lambda: building_layer(draft))
    draft.layers = first | buildings | draft.layers
    progress("Assessing losses")
    for step in (add_contents, add_regional_loss, add_portfolio):
        step(draft)
    add_ensemble(draft, progress)
    add_annual_risk(draft, progress)
    add_municipalities(draft)
    add_zone_layer(draft)
    if (units := prepared.sections.output.units) is not None:
        draft.layers["units"] = aggregate(draft.layers["buildings"], units, ledger=draft.ledger).to_crs(prepared.crs)
    return draft


def run_study(
    prepared: Prepared,
    source: Earthquake | Shaking,
    what_if: WhatIf | None,
    priorities: Priorities | None,
    progress: Progress,
) -> Draft:
    draft = _assess(prepared, source, progress)
    if what_if is not None:
        changed, marks = improved(draft, what_if)
        before, draft = draft, _assess(changed, source, progress)
        add_changes(draft, before, marks)
    if priorities is not None:
        add_programme(draft, priorities, progress)
    return draft
