"""Which zones, municipalities and units may show each figure, and whether the study's total may.

A *measure* is something that must not be small in an area: its buildings, its residents, or the buildings that have a
part in one figure. An array of measures has a column for each.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_count, ints, take
from geoquake.io._layers.layer import column_or_nan
from geoquake.study._publication.declared import Declared
from geoquake.study._publication.suppression import are_few, hide_nested, hide_overlapping, summed
from geoquake.subjects._core.building_plan import BuildingPlan
from geoquake.subjects._core.outputs import Quantity
from geoquake.subjects._core.publishing import AreaFigure, FullResult
from geoquake.subjects._core.sums import terms

Drawn = Literal["ensemble", "annual"] | None
"""The realisations that a figure is a statistic of, if any."""

_STATED_SIZES = ("buildings", "residents", "population", "households", "buildings_not_assessed")


class Hidden(NamedTuple):
    """Where a figure is hidden.

    Attributes
    ----------
    rows
        Of each layer of areas, by its name.
    outside_zones, total
        Whether it is hidden for all that stands outside the zones, and for the whole study.
    """

    rows: dict[str, BoolArray]
    outside_zones: bool
    total: bool


def _or_zero(frame: pd.DataFrame, name: str) -> FloatArray:
    """A column for counting who has a part in a figure, in which what is unknown has none."""
    return floats(np.nan_to_num(column_or_nan(frame, name)))


def _were_hit(buildings: pd.DataFrame, quantity: Quantity, drawn: Drawn) -> FloatArray:
    """Not 0 for each building that added to a sum in some realisation."""
    if drawn == "annual":
        return _or_zero(buildings, f"annual_{quantity.name}")
    own_mean = f"{quantity.adds_up[0]}_mean"
    return _or_zero(buildings, own_mean if own_mean in buildings else "p_collapse_mean")


class Areas:
    """The areas of a result, with what stands in each.

    Arrays by zone have one more row, the last, for all that is outside the zones.
    """

    def __init__(self, result: FullResult, totals: Mapping[str, float], declared: Declared) -> None:
        self._plan = result.plan
        self._min_count = result.min_count
        self._declared = declared
        self._zones = result.layers.get("zones", pd.DataFrame())
        self._municipalities = result.layers.get("municipalities", pd.DataFrame({"municipality": []}))
        self._units = result.layers.get("units", pd.DataFrame())

        self._zone_of_building, self._municipality_of_zone = self._nesting()
        self._unit_of_building = self._rows_holding_buildings(self._units)
        self._zone_rows = len(self._municipality_of_zone)

        self._by_figure: dict[tuple[AreaFigure, bool, Drawn], Hidden] = {}
        self._by_measures: dict[bytes, Hidden] = {}
        self.too_small = self._hide(self._sizes_of_zones(totals), self._sizes_of_buildings(), self._uncountable())
        """The areas that show no figure of their buildings or people at all."""

    def hidden(self, figure: AreaFigure, is_change: bool = False, drawn: Drawn = None) -> Hidden:
        """Where to hide a figure, its change in a what-if, or a statistic of it over some realisations."""
        asked = (figure, is_change, drawn)
        if asked not in self._by_figure:
            self._by_figure[asked] = self._hide_figure(figure, is_change, drawn)
        return self._by_figure[asked]

    # What stands where.

    def _rows_holding_buildings(self, areas: pd.DataFrame) -> IntArray:
        if self._plan is None:
            return ints([])
        if not len(areas):
            return np.full(len(self._plan.buildings), -1)
        return self._plan.rows_holding(areas, self._plan.outlines.x, self._plan.outlines.y)

    def _nesting(self) -> tuple[IntArray, IntArray]:
        """Each building's zone, and each zone's municipality or -1."""
        names = pd.Index(self._municipalities["municipality"])
        if self._plan is not None and not len(self._zones) and len(names):
            # With no zones, each municipality is its own one zone.
            zone = names.get_indexer(pd.Index(self._plan.buildings["municipality"]))
            municipality = ints(np.arange(len(names)))
        else:
            zone = self._rows_holding_buildings(self._zones)
            municipality = np.full(len(self._zones), -1)
            if "municipality" in self._zones:
                municipality = ints(names.get_indexer(pd.Index(self._zones["municipality"])))
        outside = len(municipality)
        return ints(np.where(zone < 0, outside, zone)), np.append(municipality, -1)

    def _misplaced(self, areas: pd.DataFrame, row_of_building: IntArray) -> BoolArray:
        """The areas that do not hold here the buildings that they held in the run, as on a border they may not."""
        if self._plan is None or "buildings" not in areas:
            return np.zeros(len(areas), dtype=bool)
        held = group_count(row_of_building, len(areas))[: len(areas)]
        return bools(held != _or_zero(areas, "buildings"))

    def _uncountable(self) -> Hidden:
        """The areas whose buildings cannot be counted here, and so cannot be shown to be enough."""
        rows = {
            "zones": self._misplaced(self._zones, self._zone_of_building),
            "municipalities": np.zeros(len(self._municipalities), dtype=bool),
            # Without single buildings, nothing tells how the units cut across the zones.
            "units": self._misplaced(self._units, self._unit_of_building) | (self._plan is None),
        }
        return Hidden(rows, outside_zones=False, total=False)

    # The measures.

    def _sizes_of_zones(self, totals: Mapping[str, float]) -> FloatArray:
        """The measures that the zones state themselves."""
        sizes = {}
        for name in _STATED_SIZES:
            size = np.zeros(self._zone_rows)
            size[: len(self._zones)] = _or_zero(self._zones, name)
            if self._plan is None:
                # Only the total tells what stands outside the zones.
                size[-1] = max(np.nan_to_num(totals.get(name, 0)) - size.sum(), 0)
            sizes[name] = size
        not_assessed = sizes.pop("buildings_not_assessed")
        assessed = sizes["buildings"] - not_assessed
        return np.column_stack([*sizes.values(), assessed])

    def _sizes_of_buildings(self) -> list[FloatArray]:
        """What each building adds to its area's buildings, assessed buildings, residents and households."""
        if self._plan is None:
            return []
        buildings = self._plan.buildings
        return [
            np.ones(len(buildings)),
            floats(self._plan.assessed),
            _or_zero(buildings, "residents"),
            _or_zero(buildings, "households"),
        ]

    def _groups_of_people(self, figure: AreaFigure) -> FloatArray:
        """The size in each zone of each group that a figure is shared out among."""
        if figure.groups_of_people is None:
            return np.zeros((self._zone_rows, 1))
        of_zones = figure.groups_of_people(self._zones)
        sizes = np.zeros((self._zone_rows, of_zones.shape[1]))
        sizes[: len(self._zones)] = of_zones
        return sizes

    def _parts(self, plan: BuildingPlan, quantity: Quantity, is_change: bool, drawn: Drawn) -> list[FloatArray]:
        """Each building's term of a sum, and of every part that a reader could split that sum into."""
        buildings = plan.buildings
        columns = {name: column_or_nan(buildings, name) for name in quantity.adds_up if name in buildings}
        whole = terms([quantity], columns).get(quantity.name)
        if whole is None:
            return []
        parts = [whole]
        for split in self._declared.parts_of(quantity.name):
            parts += split(plan, whole)
        if drawn:
            # A mean over realisations is made of only the buildings that were hit in one.
            parts.append(whole * _were_hit(buildings, quantity, drawn))
        if is_change:
            change = _or_zero(buildings, f"{quantity.adds_up[0]}_change")
            parts += [change, change * (whole != 0), _or_zero(buildings, "p_collapse_change")]
        return parts

    def _contributors(self, figure: AreaFigure, is_change: bool, drawn: Drawn) -> dict[bytes, FloatArray]:
        """For each part of a figure, 1 for the buildings that add to it. Parts with the same buildings come once."""
        contributors: dict[bytes, FloatArray] = {}
        if self._plan is None:
            return contributors
        quantities = [self._declared.sums[name] for name in figure.sums]
        for quantity in quantities:
            for part in self._parts(self._plan, quantity, is_change, drawn):
                adds_to_it = np.nan_to_num(part) != 0
                contributors[np.packbits(adds_to_it).tobytes()] = floats(adds_to_it)
        return contributors

    # The decisions.

    def _hide_figure(self, figure: AreaFigure, is_change: bool, drawn: Drawn) -> Hidden:
        of_zones = self._groups_of_people(figure)
        contributors = self._contributors(figure, is_change, drawn)
        if not contributors and not of_zones.any():
            return self.too_small
        # Many figures have the same buildings in them, and so the same answer.
        signature = b"".join([of_zones.tobytes(), *sorted(contributors)])
        if signature not in self._by_measures:
            self._by_measures[signature] = self._hide(of_zones, list(contributors.values()), self.too_small)
        return self._by_measures[signature]

    def _hide(self, of_zones: FloatArray, of_buildings: list[FloatArray], before: Hidden) -> Hidden:
        """What to hide for some measures of the zones and of the buildings, with what was hidden ``before``."""
        by_building = np.column_stack(of_buildings) if of_buildings else np.zeros((len(self._zone_of_building), 1))
        by_zone = np.hstack([of_zones, summed(self._zone_of_building, by_building, self._zone_rows)])

        zones = np.zeros(self._zone_rows, dtype=bool)
        zones[: len(self._zones)] = before.rows["zones"]
        zones[-1] = before.outside_zones
        zones, municipalities = hide_nested(
            by_zone, self._municipality_of_zone, zones, before.rows["municipalities"], self._min_count
        )
        total = before.total or bool(are_few(by_zone.sum(axis=0), self._min_count).any())

        units = before.rows["units"]
        if len(units) and self._plan is not None:
            units = self._hide_units(by_building, self._known_cells(zones, municipalities), units | total)
        rows = {"zones": zones[: len(self._zones)], "municipalities": municipalities, "units": units}
        return Hidden(rows, bool(zones[-1]), total)

    def _known_cells(self, hidden_zones: BoolArray, hidden_municipalities: BoolArray) -> IntArray:
        """For each building, a number for the smallest area around it whose sum a reader can work out.

        That is its zone if it is shown; or else the rest of its municipality if that is; or else the rest of the study.
        """
        rest_of_study = self._zone_rows
        rest_of_municipality = rest_of_study + 1 + self._municipality_of_zone
        municipality_is_hidden = take(hidden_municipalities, self._municipality_of_zone, True)
        rest = np.where(municipality_is_hidden, rest_of_study, rest_of_municipality)
        cell_of_zone = np.where(hidden_zones, rest, np.arange(self._zone_rows))
        return ints(cell_of_zone[self._zone_of_building])

    def _hide_units(self, by_building: FloatArray, cell: IntArray, hidden: BoolArray) -> BoolArray:
        """The units to hide, given each building's measures and its known cell."""
        # A piece is what one cell and one unit have in common. Units are counted from 1 here, so that 0 is none.
        unit_numbers = len(hidden) + 1
        piece, codes = pd.factorize(cell * unit_numbers + self._unit_of_building + 1)
        cell_of_piece, unit_number = np.divmod(codes, unit_numbers)
        by_piece = summed(ints(piece), by_building, len(codes))
        return hide_overlapping(by_piece, cell_of_piece, unit_number - 1, hidden, self._min_count)
