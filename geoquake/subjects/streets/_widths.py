"""Street widths where the data gives none, or gives only one half of a divided road."""

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, take
from geoquake._ledger import Ledger, counted
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rays import cross_sections
from geoquake.geo._footprints.roadside import opposite_line
from geoquake.models import stock
from geoquake.subjects._core.defaults import Defaults

# Two one-way lanes of a lesser class have houses between them, not a median.
_DIVIDED_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MAX_CARRIAGEWAY_GAP_M = 30.0
_GAP_SPACING_M, _FEWEST_GAPS, _ROUGH_M = 6.0, 3, 4.0


def _by_class(road_class: pd.Series, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """A link of several classes is as wide as the narrowest."""
    code, lists = pd.factorize(road_class)
    if not len(lists):
        return np.full(len(code), np.nan)
    classes = pd.Series(lists, dtype=object).str.split(";").explode()
    listed = pd.Series(ledger.use(stock.street_width)(road_class=classes.to_numpy()), classes.index)
    own = classes.map(dict(defaults.street_width_m)).astype(float)
    return floats(take(floats(listed.where(own.isna(), own).groupby(level=0).min()), code))


def _other_carriageway(values: pd.DataFrame, lines: ObjectArray) -> tuple[np.typing.NDArray[np.int64], FloatArray]:
    rows = np.flatnonzero((values["oneway"].abs() == 1) & values["road_class"].isin(_DIVIDED_CLASSES))
    partner, gap = np.full(len(lines), -1), np.full(len(lines), np.nan)
    if len(rows):
        as_driven = np.where(values["oneway"].to_numpy()[rows] < 0, shapely.reverse(lines[rows]), lines[rows])
        group = pd.factorize(values["road_class"].to_numpy()[rows])[0]
        found, gap[rows] = opposite_line(as_driven, group, _MAX_CARRIAGEWAY_GAP_M)
        partner[rows] = take(rows, found, -1)
    return partner, gap


def drawn_widths(values: pd.DataFrame, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """The width of each line: as given, or else by class, by lanes or by default."""
    given = floats(values["width_m"])
    width, by_lanes = given.copy(), floats(values["lanes"]) * defaults.lane_width_m
    for estimate, how in (
        (
            _by_class(values["road_class"].where(np.isnan(given)), defaults, ledger),
            "by road class (stock.street_width)",
        ),
        (by_lanes, f"{defaults.lane_width_m:g} m a lane"),
        (np.full(len(width), defaults.width_m), f"{defaults.width_m:g} m, for want of a known class"),
    ):
        if (gap := np.isnan(width) & ~np.isnan(estimate)).any():
            width[gap] = estimate[gap]
            ledger.assume(f"Width of {counted(gap.sum(), 'street link')}: {how}.")
    return width


def _from_gaps(
    lines: ObjectArray, usual: FloatArray, footprints: Footprints, defaults: Defaults, ledger: Ledger
) -> FloatArray:
    """The lower quartile of the gaps between facing walls, less their setbacks, within bounds on the usual width."""
    low, high = defaults.gap_width_bounds
    # A building that is only a point says nothing of gaps.
    sections = cross_sections(lines, usual * high + _ROUGH_M, footprints, _GAP_SPACING_M, squares=False)
    gaps = pd.Series(np.where(sections.distance_m > 0, sections.distance_m, np.nan).sum(axis=0)).groupby(sections.line)
    gap = floats(gaps.quantile(0.25).where(gaps.count() >= _FEWEST_GAPS).reindex(range(len(lines))))
    if measured := np.isfinite(gap).sum():
        ledger.assume(
            f"Of those, the width of {counted(measured, 'link')} is the gap between the buildings on both sides less "
            f"{defaults.setback_m:g} m each, held within {low:g} to {high:g} times the width above."
        )
    return floats(
        np.where(np.isnan(gap), usual, np.round(np.clip(gap - 2 * defaults.setback_m, usual * low, usual * high), 1))
    )


def street_widths(
    values: pd.DataFrame, lines: ObjectArray, footprints: Footprints | None, defaults: Defaults, ledger: Ledger
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Each link's whole width, the width of its own carriageway if the road is divided, and which are estimates."""
    given, width = floats(values["width_m"]), drawn_widths(values, defaults, ledger)
    partner, apart = _other_carriageway(values, lines)
    divided = partner >= 0
    at_grade = ~(values[["bridge", "tunnel"]] > 0).any(axis="columns").to_numpy()
    if (
        footprints is not None
        and defaults.width_from_gaps
        and (rows := np.flatnonzero(np.isnan(given) & ~divided & at_grade)).size
    ):
        width[rows] = _from_gaps(lines[rows], width[rows], footprints, defaults, ledger)
    own = np.where(np.isnan(given), floats(values["lanes"].fillna(1)) * defaults.lane_width_m, given)
    if divided.any():
        both = own + take(own, partner)
        whole = np.where(np.isnan(given), np.maximum(width, apart + both / 2), both)
        width[divided] = np.round(whole[divided], 1)
        ledger.assume(
            f"Width of {counted(divided.sum(), 'street link')} on divided roads: both carriageways as one street."
        )
    return width, floats(np.where(divided, own, np.nan)), np.isnan(given) | divided
