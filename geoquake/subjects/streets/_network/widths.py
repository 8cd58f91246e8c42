"""Street widths where the data gives none, or gives only one half of a divided road.

Throughout, ``values`` are the standard columns, and ``lines`` the lines on a plane, each with a row per link.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rays import cross_sections
from geoquake.geo._footprints.roadside import opposite_line
from geoquake.models import stock
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.streets import _messages as messages

# Two one-way lanes of a lesser class have houses between them, not a median.
_DIVIDED_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MAX_CARRIAGEWAY_GAP_M = 30.0

# The gap between facing buildings is measured this often along a link, and counts if it is found this many times.
_GAP_SPACING_M = 6.0
_FEWEST_GAPS = 3
# Gardens and car parks widen some gaps, so a low quantile of them is nearer to the street's width than their mean.
_GAP_QUANTILE = 0.25
# How far a centreline may be drawn from the street's true middle.
_CENTRELINE_ERROR_M = 4.0


class Widths(NamedTuple):
    """The widths of each link, in m.

    Attributes
    ----------
    whole_m
        Of the whole road. For a divided road that is both carriageways.
    carriageway_m
        Of the link's own half of a divided road; NaN if the road is not divided.
    is_estimate
        Whether ``whole_m`` is not simply what the data gave.
    """

    whole_m: FloatArray
    carriageway_m: FloatArray
    is_estimate: BoolArray


def _by_class(road_class: pd.Series, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """The usual width of each link's class. A link of several classes is as wide as the narrowest."""
    code, class_lists = pd.factorize(road_class)
    if not len(class_lists):
        return np.full(len(code), np.nan)
    classes = pd.Series(class_lists, dtype=object).str.split(";").explode()
    from_model = pd.Series(ledger.use(stock.street_width)(road_class=classes.to_numpy()), classes.index)
    from_user = classes.map(dict(defaults.street_width_m)).astype(float)
    by_class = from_model.where(from_user.isna(), from_user)
    narrowest = floats(by_class.groupby(level=0).min())
    return floats(take(narrowest, code))


def drawn_widths(values: pd.DataFrame, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """The width of each line in m: as given, or else by its class, by its lanes or by default."""
    width_m = floats(values["width_m"]).copy()
    by_class = _by_class(values["road_class"].where(np.isnan(width_m)), defaults, ledger)
    by_lanes = floats(values["lanes"]) * defaults.lane_width_m
    by_default = np.full(len(width_m), defaults.width_m)
    estimates = (
        (by_class, messages.BY_ROAD_CLASS()),
        (by_lanes, messages.BY_LANES(lane_width_m=defaults.lane_width_m)),
        (by_default, messages.BY_DEFAULT(width_m=defaults.width_m)),
    )
    for estimate, how in estimates:
        fills = np.isnan(width_m) & ~np.isnan(estimate)
        if fills.any():
            width_m[fills] = estimate[fills]
            ledger.assume(messages.WIDTH_ESTIMATED(links=Count(fills.sum(), messages.STREET_LINK), how=how))
    return width_m


def _other_carriageway(values: pd.DataFrame, lines: ObjectArray) -> tuple[IntArray, FloatArray]:
    """For each half of a divided road, the other half and the distance between their lines. Else -1 and NaN."""
    partner = np.full(len(lines), -1)
    apart_m = np.full(len(lines), np.nan)
    rows = np.flatnonzero((values["oneway"].abs() == 1) & values["road_class"].isin(_DIVIDED_CLASSES))
    if len(rows):
        is_drawn_backwards = values["oneway"].to_numpy()[rows] < 0
        as_driven = np.where(is_drawn_backwards, shapely.reverse(lines[rows]), lines[rows])
        road_class, _ = pd.factorize(values["road_class"].to_numpy()[rows])
        opposite, distance_m = opposite_line(as_driven, road_class, _MAX_CARRIAGEWAY_GAP_M)
        partner[rows] = take(rows, opposite, -1)
        apart_m[rows] = distance_m
    return partner, apart_m


def _from_gaps(
    lines: ObjectArray, usual_m: FloatArray, footprints: Footprints, defaults: Defaults, ledger: Ledger
) -> FloatArray:
    """The gap between facing walls, less their setbacks, held within bounds around the usual width."""
    low, high = defaults.gap_width_bounds
    # A building that is only a point says nothing of gaps.
    sections = cross_sections(lines, usual_m * high + _CENTRELINE_ERROR_M, footprints, _GAP_SPACING_M, squares=False)
    # Nor does one that the line runs through.
    to_walls_m = np.where(sections.distance_m > 0, sections.distance_m, np.nan)
    gaps_by_line = pd.Series(to_walls_m.sum(axis=0)).groupby(sections.line)
    typical_gap = gaps_by_line.quantile(_GAP_QUANTILE).where(gaps_by_line.count() >= _FEWEST_GAPS)
    gap_m = floats(typical_gap.reindex(range(len(lines))))

    measured = np.isfinite(gap_m).sum()
    if measured:
        links = Count(measured, messages.LINK)
        ledger.assume(messages.WIDTH_FROM_GAPS(links=links, setback_m=defaults.setback_m, low=low, high=high))
    bounded_m = np.clip(gap_m - 2 * defaults.setback_m, usual_m * low, usual_m * high)
    return floats(np.where(np.isnan(gap_m), usual_m, np.round(bounded_m, 1)))


def street_widths(
    values: pd.DataFrame, lines: ObjectArray, footprints: Footprints | None, defaults: Defaults, ledger: Ledger
) -> Widths:
    """Each link's widths. The gaps between ``footprints``, if there are any, refine those that are estimated."""
    given_m = floats(values["width_m"])
    is_unknown = np.isnan(given_m)
    width_m = drawn_widths(values, defaults, ledger)
    partner, apart_m = _other_carriageway(values, lines)
    is_divided = partner >= 0

    if footprints is not None and defaults.width_from_gaps:
        off_grade = (values[["bridge", "tunnel"]] > 0).any(axis="columns").to_numpy()
        rows = np.flatnonzero(is_unknown & ~is_divided & ~off_grade)
        if rows.size:
            width_m[rows] = _from_gaps(lines[rows], width_m[rows], footprints, defaults, ledger)

    lanes_m = floats(values["lanes"].fillna(1)) * defaults.lane_width_m
    carriageway_m = np.where(is_unknown, lanes_m, given_m)
    if is_divided.any():
        both_m = carriageway_m + take(carriageway_m, partner)
        # Each line runs along the middle of its carriageway, so half of each lies outside the two lines.
        edge_to_edge_m = apart_m + both_m / 2
        whole_m = np.where(is_unknown, np.maximum(width_m, edge_to_edge_m), both_m)
        width_m[is_divided] = np.round(whole_m[is_divided], 1)
        ledger.assume(messages.WIDTH_OF_DIVIDED_ROADS(links=Count(is_divided.sum(), messages.STREET_LINK)))
    return Widths(width_m, floats(np.where(is_divided, carriageway_m, np.nan)), is_unknown | is_divided)
