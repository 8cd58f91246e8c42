"""The layer of crossings, and the totals and warnings of an evacuation."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.geo._coordinates.projection import centres
from geoquake.subjects._core.outputs import Columns, Total
from geoquake.subjects._core.run import Run
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets import _outputs as outputs
from geoquake.subjects.streets._evacuation.exits import (
    NO_CROSSING_ASSESSED,
    EvacuationSettings,
    no_crossing_assessed,
    zone_difficulty,
)
from geoquake.subjects.streets._network.network import Network
from geoquake.subjects.streets._streets import Streets

# With more than this share of crossings shut in by narrow streets, the data probably has footpaths in it.
_MANY_TOO_NARROW = 0.25
_UNEVEN_SHARE = 0.05


def crossing_layer(network: Network, columns: Columns) -> gpd.GeoDataFrame:
    """Columns per node, as points."""
    table = {name: getattr(column, "array", column) for name, column in columns.items()}
    return gpd.GeoDataFrame(table, geometry=network.points.copy())


def evacuation_totals(crossings: Columns, counted: BoolArray, route: str) -> list[Total]:
    """The figures that a zone has, for all the crossings that are ``counted``."""
    one_zone = np.where(counted, 0, -1)
    overall = zone_difficulty(one_zone, 1, crossings, route)
    quantities = (
        outputs.CROSSINGS,
        outputs.CROSSINGS_NOT_ASSESSED,
        outputs.CROSSINGS_AT_EDGE,
        outputs.DIFFICULTY,
        outputs.DIFFICULTY_BEFORE,
    )
    return [quantity.total(overall[quantity.name][0], route=route) for quantity in quantities]


def _warn_of_access(crossings: Columns, counted: BoolArray, settings: EvacuationSettings, ledger: Ledger) -> None:
    if not counted.any():
        return
    access = crossings["access"][counted]
    too_narrow = (access == "too_narrow").mean()
    if too_narrow > _MANY_TOO_NARROW:
        ledger.warn(messages.MANY_TOO_NARROW(share=too_narrow, width_m=settings.required_width_m))

    # A crossing that is shut already has a result even beyond the building data, so these can fill the mean.
    assessed = ~np.isnan(crossings[f"p_reach_{settings.route}"][counted])
    is_shut = access != "open"
    if assessed.any() and is_shut[assessed].mean() - is_shut.mean() > _UNEVEN_SHARE:
        ledger.warn(messages.UNEVEN_COVER(assessed=is_shut[assessed].mean(), overall=is_shut.mean()))

    disconnected = (access == "disconnected").sum()
    if disconnected:
        ledger.warn(messages.DISCONNECTED(crossings=Count(disconnected, messages.CROSSING)))


def _add_sites(columns: Columns, run: Run) -> None:
    city = run.city
    sites = city.inputs.layers["sites"]
    counted = city.counts_at(*centres(sites.on(city.plane)))
    run.layers["sites"] = sites.with_results(city.margin.column(counted) | columns, city.crs)
    run.total(outputs.SITES_JOINED, np.count_nonzero(counted & pd.notna(columns["node_id"])))


def add_evacuation(streets: Streets, p_passable: FloatArray, run: Run) -> None:
    """Add the crossings, the sites and each zone's difficulty. ``p_passable`` is per link."""
    exits = streets.exits
    zones = run.city.zones
    crossings = exits.reach(p_passable)
    zone_id = np.full(len(streets.node_zone), None) if zones is None else zones.ids_of(streets.node_zone)
    counted = run.city.margin.counts(streets.node_zone)
    # node_id is named here only so that it comes first.
    first_columns = {"node_id": None, "zone_id": zone_id, **run.city.margin.column(counted)}
    run.layers["crossings"] = crossing_layer(exits.network, first_columns | crossings)
    run.totals += evacuation_totals(crossings, counted, exits.settings.route)
    _warn_of_access(crossings, counted, exits.settings, run.ledger)

    if exits.sites is not None:
        _add_sites(exits.sites, run)
    if zones is not None:
        difficulty = zone_difficulty(streets.node_zone, len(zones), crossings, exits.settings.route)
        run.zones |= difficulty
        run.zone_gaps["no streets in the data"] = difficulty["crossings"] == 0
        run.zone_gaps[NO_CROSSING_ASSESSED] = no_crossing_assessed(difficulty)
