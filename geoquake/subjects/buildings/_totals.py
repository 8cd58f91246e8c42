"""The totals and the zones' sums of every figure that adds up over buildings, in memory and on Dask alike."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from geoquake._arrays import FloatArray, floats, known_sum
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING, PRIVATE_NUMBER
from geoquake.geo._coordinates.grid import Places
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import earthquake_field
from geoquake.hazard._ground import DEFAULT_VS30, Ground, SiteConditions, ground_is_unknown
from geoquake.hazard._hazard import Event
from geoquake.models import fragility
from geoquake.subjects._core.outputs import Columns, Quantity
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.sums import COUNT_DECIMALS, NO_BUILDING_ASSESSED, Groups, sum_by, terms
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings import _outputs as outputs
from geoquake.subjects.buildings._damage import Exposure, shaken_down
from geoquake.subjects.buildings._ranges import add_ranges
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.buildings._vulnerability import Vulnerability

_FIRM_VS30 = 400.0


class StockSums(NamedTuple):
    """The buildings' results, added up.

    Attributes
    ----------
    whole
        Over the whole study but for any margin, named as a zone's are.
    gaps
        As `gap_counts` gives them.
    by_zone
        For each zone; None in a study with no zones.
    outside_zones
        The buildings that are in no zone, and how many of them collapse.
    by_ground
        If the shaking rests on the default ground: the collapses by shaking on that, and on firmer ground.
    in_margin
        The buildings in the margin; None in a study that has none.
    """

    whole: Mapping[str, Any]
    gaps: Mapping[str, float]
    by_zone: Columns | None = None
    outside_zones: tuple[float, float] = (0, np.nan)
    by_ground: tuple[float, float] | None = None
    in_margin: float | None = None


def gap_counts(quantities: Iterable[Quantity], buildings: Mapping[str, Any], each: FloatArray) -> dict[str, float]:
    """For each quantity with a ``gap``, the buildings that have their damage and lack it. ``each`` is per row."""
    assessed = ~np.isnan(floats(buildings["p_collapse"]))
    with_gaps = [quantity for quantity in quantities if quantity.gap is not None]
    return {name: float(each[np.isnan(part) & assessed].sum()) for name, part in terms(with_gaps, buildings).items()}


def hangs_on_ground(event: Event, sections: SharedSections) -> bool:
    """Whether the shaking rests on the default ground."""
    return isinstance(event.source, Earthquake) and ground_is_unknown(sections.ground)


def collapsed_on_firm_ground(
    event: Event, places: Places, rows: slice, exposure: Exposure, each: Any, ledger: Ledger
) -> float:
    """The collapses by shaking if the ground were firmer. The buildings are those ``rows`` of the ``places``."""
    assert isinstance(event.source, Earthquake)
    scratch = ledger.fork()
    firm = SiteConditions(Ground(vs30=_FIRM_VS30), {"vs30": np.full(len(places.lon), _FIRM_VS30)})
    field = earthquake_field(event.source, places, firm, event.correction, scratch)
    motion = {str(name): column for name, column in field.iloc[rows].items()}
    return known_sum(exposure.damage(motion, scratch)["p_collapse"] * each)


def sums_in_memory(buildings: Vulnerability, run: Run) -> StockSums:
    """Add up the columns that a run has found."""
    stock = buildings.stock
    quantities = run.city.quantities.values()
    columns = run.buildings
    margin = run.city.margin
    counted = margin.counts(stock.zone)
    count = np.where(counted, stock.numbers("count"), 0)

    whole = {name: known_sum(part[counted]) for name, part in terms(quantities, columns, buildings.each).items()}
    whole["buildings"] = count.sum()
    whole["buildings_not_assessed"] = count[np.isnan(columns["p_collapse"])].sum()
    sums = StockSums(whole, gap_counts(quantities, columns, count))

    if run.city.zones is not None:
        by_zone = sum_by(quantities, Groups(stock.zone, run.city.zone_count, columns, buildings.each))
        sums = sums._replace(by_zone=by_zone)
    if margin.exists:
        sums = sums._replace(in_margin=stock.numbers("count")[~counted].sum())
    elif run.city.zones is not None:
        outside = stock.usable & (stock.zone < 0)
        sums = sums._replace(outside_zones=(outside.sum(), known_sum(columns["p_collapse"][outside])))
    if hangs_on_ground(run.event, run.city.sections):
        area = run.city.area
        each = np.where(counted, buildings.each, np.nan)
        on_default = known_sum(shaken_down(columns) * each)
        on_firm = collapsed_on_firm_ground(
            run.event, area.places, area.parts["buildings"], buildings.exposure, each, run.ledger
        )
        sums = sums._replace(by_ground=(on_default, on_firm))
    return sums


def _add_totals(run: Run, sums: StockSums) -> None:
    quantities = run.city.quantities.values()
    run.total(outputs.BUILDINGS, round(sums.whole["buildings"], COUNT_DECIMALS))
    run.total(outputs.NOT_ASSESSED, sums.whole["buildings_not_assessed"])
    for quantity in quantities:
        if quantity.adds_up and quantity.name in sums.whole:
            run.total(quantity, sums.whole[quantity.name])
    for quantity in quantities:
        lacking = round(sums.gaps.get(quantity.name, 0))
        if quantity.gap is not None and lacking:
            run.total(quantity.gap.total, lacking)
            run.ledger.warn(quantity.gap.warning(buildings=Count(lacking, BUILDING)))


def _add_ground_sensitivity(run: Run, on_default: float, on_firm: float) -> None:
    run.total(outputs.COLLAPSED_ON_FIRM_GROUND, on_firm)
    run.ledger.warn(
        messages.HANGS_ON_GROUND(
            collapsed=Count(on_default, PRIVATE_NUMBER, decimals=1),
            assumed=DEFAULT_VS30,
            on_firm=Count(on_firm, PRIVATE_NUMBER, decimals=1),
            firm=_FIRM_VS30,
        )
    )


def _add_zone_sums(run: Run, zones: Zones, sums: Columns) -> None:
    has_no_data = sums["buildings"] == 0
    if run.city.sections.of(BuildingSections).is_from_census:
        # Here no home means that nobody lives in the zone, which is a known zero.
        counted_there = zones.table["pool_households"].fillna(zones.table["pool_population"]).to_numpy()
        is_empty = has_no_data & (counted_there[zones.table["pool"]] == 0)
        summed = [name for name in sums if run.city.quantities[name].adds_up]
        sums = sums | {name: np.where(is_empty, 0, sums[name]) for name in summed}
        has_no_data &= ~is_empty
    run.zones |= sums | run.price_columns(len(zones))
    run.zone_gaps["no buildings in the data"] = has_no_data
    run.zone_gaps[NO_BUILDING_ASSESSED] = np.isnan(sums["collapsed"]) & (sums["buildings"] > 0)


def add_sums(run: Run, sums: StockSums) -> None:
    """Add the totals and the zones' columns, with the warnings that go with them."""
    _add_totals(run, sums)
    add_ranges(run, [outputs.COLLAPSED, outputs.HALF_COLLAPSED], "buildings")

    curves = getattr(fragility, run.city.sections.of(BuildingSections).curves(run.ledger))
    is_on_japans_mesh = run.city.area.grid.level is not None
    if not is_on_japans_mesh and not run.ledger.replaces(curves):
        run.ledger.warn(messages.OUTSIDE_JAPAN())
    if sums.by_ground is not None:
        _add_ground_sensitivity(run, *sums.by_ground)

    if run.city.zones is not None and sums.by_zone is not None:
        _add_zone_sums(run, run.city.zones, sums.by_zone)
    if sums.in_margin is not None:
        run.total(outputs.IN_MARGIN, round(sums.in_margin, COUNT_DECIMALS))
    outside, collapsed_outside = sums.outside_zones
    if outside:
        run.total(outputs.OUTSIDE_ZONES, outside)
        run.total(outputs.COLLAPSED_OUTSIDE_ZONES, collapsed_outside)
