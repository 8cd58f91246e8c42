"""The shaking and liquefaction of one run, and the layers of cells, stations and boreholes."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import floats, group_mean
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import MEASURES, presented
from geoquake.hazard._given import Shaking
from geoquake.hazard._hazard import Event
from geoquake.hazard._slips import warn_of_slips
from geoquake.hazard._stations import station_totals
from geoquake.study._boreholes import borehole_layer
from geoquake.study._draft import Draft
from geoquake.study._file import Sections
from geoquake.study._inputs import Inputs, no_overlap
from geoquake.study._prepared import Prepared

_EXTREMES = {"jma_intensity": ("", "JMA intensity"), "pgv_cms": ("cm/s", "PGV"), "pga_gal": ("gal", "PGA")}
# These say how an earthquake is modelled. Every other key says which earthquake it is.
_MODELLING_KEYS = {"model", "intensity_model", "point_source", "min_distance_km"}


def _same_earthquake(one: Earthquake, other: Earthquake) -> bool:
    keys = Earthquake.model_fields.keys() - _MODELLING_KEYS - {"fault", "rupture"}
    same_planes = np.array_equal(one._planes(), other._planes())
    return same_planes and all(getattr(one, key) == getattr(other, key) for key in keys)


def _was_recorded(quake: Earthquake, sections: Sections, inputs: Inputs) -> bool:
    """Whether the study's stations are of this earthquake. With none of its own, they are of the one that is given."""
    if sections.earthquake is not None:
        return _same_earthquake(sections.earthquake, quake)
    return not any(quake is listed.source for listed in inputs.tables.get("annual_risk", ()))


def open_event(sections: Sections, inputs: Inputs, source: Earthquake | Shaking, ledger: Ledger) -> Event:
    recordings = inputs.recordings
    if isinstance(source, Shaking):
        if not sections.ground._is_unknown():
            ledger.assume("The given shaking is at the surface, so the ground does not amplify it again.")
        if source is sections.shaking and recordings is None:
            return Event(source, inputs.shaking)
    elif recordings is not None and not _was_recorded(source, sections, inputs):
        ledger.warn("[stations] was not used: they recorded the study's own earthquake, and this is another.")
        recordings = None
    return Event.open(source, recordings, ledger)


def shake(prepared: Prepared, source: Earthquake | Shaking) -> Draft:
    places, ledger = prepared.area.places, prepared.ledger.fork()
    event = open_event(prepared.sections, prepared.inputs, source, ledger)
    if isinstance(source, Earthquake):
        cells = prepared.area.parts["cells"]
        warn_of_slips(source, places.lon[cells], places.lat[cells], ledger)
    field = prepared.spots.field(event, ledger)
    if field["pgv_cms"].isna().all():
        here = (np.nanmin(places.lon), np.nanmin(places.lat), np.nanmax(places.lon), np.nanmax(places.lat))
        apart = [
            no_overlap("The study", here, found.origin, found.box, "Or the map is empty there.")
            for found in (event.maps or prepared.inputs.land.ground.maps).values()
            if found.box
        ]
        raise InputError(*apart or ["The map of ground or shaking has no value anywhere in the study."])
    return Draft(prepared, ledger, event, field)


def shaking_extremes(field: pd.DataFrame) -> pd.DataFrame:
    """The lowest and the highest of each measure that has a total."""
    return field[list(_EXTREMES)].agg(["min", "max"])


def add_shaking(draft: Draft, elsewhere: Sequence[pd.DataFrame] = ()) -> None:
    """``elsewhere`` are the `shaking_extremes` at places that the draft lacks, such as buildings on Dask."""
    prepared = draft.prepared
    grid, keys = prepared.area.grid, prepared.area.keys
    cells = presented(draft.shaking_of("cells"))
    if grid.level is not None:
        cells.insert(0, "mesh_code", grid.codes(keys))
    if "liquefaction" not in cells:
        cells.insert(len(cells.columns) - 1, "liquefaction", pd.Series(np.nan, cells.index, "str"))
    draft.layers["shaking"] = gpd.GeoDataFrame(cells, geometry=grid.polygons(keys, prepared.crs), crs=prepared.crs)
    if prepared.zones is not None:
        samples, owner = draft.shaking_of("zones"), prepared.zone_points.owner
        means = [name for name in (*MEASURES, "p_liquefaction") if name in samples]
        draft.zones |= {name: group_mean(owner, samples[name], len(prepared.zones)) for name in means}
        draft.zone_gaps["no shaking data"] = np.isnan(draft.zones["pgv_cms"])
    _add_totals(draft, elsewhere)
    if (correction := draft.event.correction) is not None and (recordings := prepared.inputs.recordings) is not None:
        draft.layers["stations"] = recordings.layer.with_results(correction.columns, prepared.crs)
        draft.totals += station_totals(correction)
    _add_boreholes(draft)


def _add_totals(draft: Draft, elsewhere: Sequence[pd.DataFrame]) -> None:
    field = pd.concat([shaking_extremes(draft.shaking), *elsewhere])
    cells = draft.shaking_of("cells")
    for name, (unit, label) in _EXTREMES.items():
        draft.total(f"{name}_min", field[name].min(), unit, f"{label}, lowest")
        draft.total(f"{name}_max", field[name].max(), unit, f"{label}, highest")
    if gaps := cells["pgv_cms"].isna().sum():
        draft.total("cells_not_assessed", gaps, "cells", "Cells with no shaking or ground data")
    if "liquefaction" in cells:
        for degree in ("total", "partial"):
            share = (cells["liquefaction"].dropna() == degree).mean()
            draft.total(f"liquefaction_{degree}", share, "share", f"Cells with {degree} liquefaction")
        if gaps := cells["liquefaction"].isna().sum():
            draft.total("cells_liquefaction_not_assessed", gaps, "cells", "Cells not assessed for liquefaction")


def _add_boreholes(draft: Draft) -> None:
    inputs, ledger = draft.prepared.inputs, draft.ledger
    if (logs := inputs.logs) is None:
        return
    here = presented(draft.shaking_of("boreholes"))
    columns = {name: here[name] for name in ("base_map", "pga_gal") if name in here}
    columns["pl"] = logs.pl(floats(here["pga_gal"])[:, np.newaxis], ledger)[:, 0]
    for degree in ("partial", "total"):
        columns[f"{degree}_pga_gal"] = logs.pga_at_pl(getattr(logs.settings, f"{degree}_pl"), ledger)
    columns["status"] = logs.holes["status"].where(logs.holes["status"] != "ok", here["status"])
    draft.layers["boreholes"] = borehole_layer(logs, columns, draft.prepared.crs)
    draft.layers["soil_names"] = logs.soil_names.copy()
    if inputs.thresholds is not None:
        draft.layers["thresholds"] = inputs.thresholds
