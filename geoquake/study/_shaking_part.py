"""The shaking of one run, and its layer."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import group_mean
from geoquake.errors import InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import MEASURES, earthquake_field, given_field, presented
from geoquake.hazard._given import Shaking, open_shaking
from geoquake.study._draft import Draft
from geoquake.study._inputs import no_overlap
from geoquake.study._prepared import Prepared


def shake(prepared: Prepared, source: Earthquake | Shaking) -> Draft:
    places = prepared.area.places
    if isinstance(source, Earthquake):
        site, maps = prepared.site, prepared.inputs.ground
        ledger = prepared.ledger._fork()
        field = earthquake_field(source, places, site, ledger)
    else:
        ledger = prepared.ledger._fork()
        maps = prepared.inputs.shaking if source is prepared.sections.shaking else open_shaking(source, ledger)
        field = given_field(source, maps, places, ledger)
        if not prepared.sections.ground._is_unknown():
            ledger._assume("The given shaking is at the surface, so the ground does not amplify it again.")
    if field["pgv_cms"].isna().all():
        here = (np.nanmin(places.lon), np.nanmin(places.lat), np.nanmax(places.lon), np.nanmax(places.lat))
        apart = [
            no_overlap("The study", here, found.origin, found.box, "Or the map is empty there.")
            for found in maps.values()
            if found.box
        ]
        raise InputError(*apart or ["The map of ground or shaking has no value anywhere in the study."])
    return Draft(prepared, ledger, field)


def add_shaking(draft: Draft) -> None:
    prepared = draft.prepared
    grid, keys = prepared.area.grid, prepared.area.keys
    cells = presented(draft.shaking_of("cells"))
    if grid.level is not None:
        cells.insert(0, "mesh_code", grid.codes(keys))
    draft.layers["shaking"] = gpd.GeoDataFrame(cells, geometry=grid.polygons(keys, prepared.crs), crs=prepared.crs)
    if prepared.zones is not None:
        samples, owner = draft.shaking_of("zones"), prepared.zone_points.owner
        draft.zones |= {name: group_mean(owner, samples[name], len(prepared.zones)) for name in MEASURES}
        draft.zone_gaps["no shaking data"] = np.isnan(draft.zones["pgv_cms"])
    _add_totals(draft.shaking, draft)


def _add_totals(field: pd.DataFrame, draft: Draft) -> None:
    for name, unit, label in (
        ("jma_intensity", "", "JMA intensity"),
        ("pgv_cms", "cm/s", "PGV"),
        ("pga_gal", "gal", "PGA"),
    ):
        draft.total(f"{name}_min", field[name].min(), unit, f"{label}, lowest")
        draft.total(f"{name}_max", field[name].max(), unit, f"{label}, highest")
    if gaps := draft.shaking_of("cells")["pgv_cms"].isna().sum():
        draft.total("cells_not_assessed", gaps, "cells", "Cells with no shaking or ground data")
