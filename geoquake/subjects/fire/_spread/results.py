"""What a run shows of the spread besides the buildings' columns: its course in time, and the sites it surrounds."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, ints, known_sum
from geoquake._notes import Count, Private, Words
from geoquake._notes.messages import BUILDING, PRIVATE_NUMBER
from geoquake.geo._coordinates.projection import centres
from geoquake.subjects._core.compass import nearest_point
from geoquake.subjects._core.margin import rows_in_place, sum_in_place
from geoquake.subjects._core.outputs import Columns, Total
from geoquake.subjects._core.run import Run
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire import _outputs as outputs
from geoquake.subjects.fire._fire import ARRIVALS, Fire
from geoquake.subjects.fire._spread.arrivals import Arrivals, whole_hours
from geoquake.subjects.fire._spread.outlines import outlines_by_hour
from geoquake.subjects.fire._spread.spread import Spread, has_guessed_class
from geoquake.subjects.fire._spread.town import Wind

# Each outline is around the buildings with at least one of these chances of having caught.
_CHANCES = (0.1, 0.5)
# Stand-ins: a site is surrounded when buildings this near it burn on so many of its four sides.
_AROUND_M = 100.0
_SIDES_ALIGHT = 3
_SIDES = 4
_LIKELY = 0.5
# Fires count as still spreading if the last hour adds more than this share.
_STILL_SPREADING = 0.01
# A side figure is warned of if it is more than this many times the result.
_WORTH_A_WARNING = 1.2


def add_course(burned_by_hour: FloatArray, hours: float, run: Run) -> None:
    """Add the table of burned buildings against time."""
    times_h = whole_hours(hours)
    run.layers["fire_hours"] = pd.DataFrame({"hour": times_h, "burned": burned_by_hour})
    in_last_hour = burned_by_hour[-1] - np.interp(hours - 1, times_h, burned_by_hour, left=0)
    if in_last_hour > _STILL_SPREADING * burned_by_hour[-1]:
        # With the total, the share would tell of the few buildings of one hour.
        share = Private(f"{in_last_hour / burned_by_hour[-1]:.0%}", Words("some", "一部"))
        run.ledger.assume(messages.STILL_SPREADING(hours=hours, share=share))


def _add_outlines(stock: Stock, spread: Spread, arrivals: Arrivals, run: Run) -> None:
    """Add the outlines, unless no building's chance of burning is high enough for one."""
    hours = whole_hours(spread.hours)[1:]
    parts = []
    for chance in _CHANCES:
        catches_h = arrivals.hour_of(chance)
        outlines = outlines_by_hour(stock.outlines, catches_h, hours)
        within = np.searchsorted(np.sort(catches_h), hours, side="right")
        columns = {"hour": hours, "p_at_least": chance, "buildings": within, "area_m2": shapely.area(outlines)}
        parts.append(pd.DataFrame(columns | {"geometry": outlines})[within > 0])
    # The larger come first, so that a map draws the earlier hours over them.
    table = pd.concat(parts).sort_values(["p_at_least", "hour"], ascending=[True, False], ignore_index=True)
    if len(table):
        geometry = run.city.plane.unproject(table.pop("geometry").to_numpy(), run.city.crs)
        run.layers["fire_outlines"] = gpd.GeoDataFrame(table, geometry=geometry, crs=run.city.crs)


def _add_known_fires(spread: Spread, counted: BoolArray, run: Run) -> None:
    """Add the known fires, each with the building that it was put in."""
    known = spread.known
    assert known is not None
    rows = run.city.inputs.layers["buildings"].raw.rows
    columns = {
        "hour": known.hour,
        "building_row": np.asarray(rows)[known.building],
        "distance_m": np.round(known.distance_m, 2),
        **run.city.margin.column(counted[known.building]),
        "status": known.layer.status,
    }
    run.layers["ignitions"] = known.layer.with_results(columns, run.city.crs)


def _add_beside_burned(totals: list[Total], run: Run) -> None:
    after = [total.name for total in run.totals].index(outputs.BURNED.name) + 1
    run.totals[after:after] = totals


def _number(buildings: float) -> Count:
    return Count(buildings, PRIVATE_NUMBER, decimals=1)


def add_both_winds(in_calm: float, in_wind: float, wind: Wind, run: Run) -> None:
    """Set the burned buildings in calm and in a wind side by side, for a study that states no wind."""
    _add_beside_burned([outputs.BURNED_IN_CALM.total(in_calm), outputs.BURNED_IN_WIND.total(in_wind)], run)
    if not np.isnan(in_calm):
        run.ledger.warn(
            messages.NO_WIND_STATED(
                in_calm=_number(in_calm),
                in_wind=_number(in_wind),
                speed_ms=wind.speed_ms,
                point=nearest_point(wind.from_deg),
            )
        )


def _burned(spread: Spread, columns: Columns, counted: BoolArray, run: Run) -> float:
    """How many of the ``counted`` buildings would burn, if the wind or their ``columns`` were other than the run's."""
    ledger = run.ledger.for_models_only()
    p_burn = spread.p_burn(columns, columns["p_outbreak"], columns.get("p_engine_reaches"), ledger)
    return known_sum(p_burn[counted])


def _add_if_bare_wood(spread: Spread, stock: Stock, counted: BoolArray, run: Run) -> None:
    """Show how much a forecast of known fires hangs on the classes that were guessed."""
    is_guess = has_guessed_class(stock) & stock.wood
    if not is_guess.any():
        return
    # Damage is what lays wood bare.
    laid_bare = np.where(is_guess, 1, run.buildings["p_half_or_worse"])
    if_bare = _burned(spread, run.buildings | {"p_half_or_worse": laid_bare}, counted, run)
    as_guessed = known_sum(run.buildings["p_burn"][counted])
    _add_beside_burned([outputs.BURNED_IF_BARE.total(if_bare)], run)
    if if_bare > _WORTH_A_WARNING * as_guessed:
        run.ledger.warn(messages.HANGS_ON_CLASSES(as_guessed=_number(as_guessed), if_bare=_number(if_bare)))


def _p_surrounded(sites: ObjectArray, spread: Spread, p_burned: FloatArray) -> FloatArray:
    """For each site on the plane; NaN for one with no position or no assessed building near it.

    Each side is taken to burn as its likeliest building does, and the sides to burn together.
    """
    layout = spread.layout
    reach = shapely.bounds(sites) + np.array([-1, -1, 1, 1]) * _AROUND_M
    site, building = layout.tree.query(reach)
    is_near = shapely.dwithin(sites[site], shapely.points(layout.x[building], layout.y[building]), _AROUND_M)
    is_kept = is_near & ~np.isnan(p_burned[building])
    site = site[is_kept]
    building = building[is_kept]

    site_x, site_y = centres(sites)
    # The sides are the quarters of the compass around east, north, west and south.
    turns = np.arctan2(layout.y[building] - site_y[site], layout.x[building] - site_x[site]) / (2 * np.pi)
    side = ints(np.round(turns * _SIDES)) % _SIDES
    by_side = np.zeros((len(sites), _SIDES))
    np.maximum.at(by_side, (site, side), p_burned[building])
    has_buildings = np.bincount(site, minlength=len(sites)) > 0
    return floats(np.where(has_buildings, np.sort(by_side, axis=1)[:, -_SIDES_ALIGHT], np.nan))


def _mark_sites(spread: Spread, p_burned: FloatArray, hour: float, run: Run) -> None:
    """Mark the evacuation sites that fire surrounds. ``p_burned`` is each building's chance by that ``hour``."""
    p_surrounded = _p_surrounded(run.city.inputs.layers["sites"].on(run.city.plane), spread, p_burned)
    is_likely = pd.Series(p_surrounded >= _LIKELY, dtype="boolean").mask(np.isnan(p_surrounded))
    run.add_columns("sites", {"p_surrounded": p_surrounded, "surrounded": is_likely})
    counted = rows_in_place(run.layers["sites"], run.layers)
    run.total(outputs.SITES_SURROUNDED, sum_in_place(p_surrounded, counted), hour=hour)
    run.ledger.assume(messages.SURROUNDED_MEANS(reach_m=_AROUND_M))
    likely_in_place = is_likely[counted].sum()
    if likely_in_place:
        run.ledger.warn(messages.SITES_SURROUNDED(sites=Count(likely_in_place, messages.SITE), hour=hour))


def add_spread(fire: Fire, run: Run) -> None:
    """Add all of these to a run in memory."""
    spread = fire.spread
    stock = fire.stock
    assert spread is not None
    assert isinstance(stock, Stock)
    columns = run.buildings
    assessed = ~np.isnan(columns["p_burn"])
    counted = run.city.margin.counts(stock.zone)
    if spread.known is not None:
        _add_known_fires(spread, counted, run)
        _add_if_bare_wood(spread, stock, counted, run)
        left_out = round(columns[ARRIVALS].p_burn()[counted & ~assessed].sum())
        if left_out:
            run.ledger.warn(messages.REACH_UNASSESSED(buildings=Count(left_out, BUILDING)))
    if spread.other_wind is not None:
        in_wind = _burned(replace(spread, wind=spread.other_wind), columns, counted, run)
        add_both_winds(known_sum(columns["p_burn"][counted]), in_wind, spread.other_wind, run)
    if assessed[counted].any():
        add_course(columns[ARRIVALS].burned_by_hour(assessed & counted), spread.hours, run)
        _add_outlines(stock, spread, columns[ARRIVALS], run)
    if "sites" in run.layers:
        hour = spread.hours if fire.evacuation_hour is None else fire.evacuation_hour
        _mark_sites(spread, np.where(assessed, fire.p_burned_by(hour, columns), np.nan), hour, run)
