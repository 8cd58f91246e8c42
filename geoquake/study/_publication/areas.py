"""Which zones, municipalities and units may show each figure, and whether the study's total may."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints
from geoquake.io._columns.common import AGE_GROUPS
from geoquake.io._layers.layer import column_or_nan
from geoquake.study._publication.declared import BY_AGE, SUMS
from geoquake.study._publication.plan import Plan
from geoquake.study._publication.suppression import are_few, hide_nested, hide_overlapping, summed
from geoquake.subjects._core.sums import terms

Drawn = Literal["ensemble", "annual"] | None
_SIZES = ("buildings", "residents", "population", "households")
# These are summed over all buildings, and the figures that follow from them over the assessed alone.
_OF_UNASSESSED_TOO = ("homes", "residents", "contents_value")


class Hidden(NamedTuple):
    """The rows of each layer in which a figure is hidden, and whether its totals are."""

    rows: dict[str, BoolArray]
    outside_zones: bool
    total: bool


def _known(frame: pd.DataFrame, name: str) -> FloatArray:
    return floats(np.nan_to_num(column_or_nan(frame, name)))


class Areas:
    """The areas of a result with what stands in them. The zones have one more row, for all that is outside them."""

    def __init__(
        self, layers: Mapping[str, pd.DataFrame], totals: Mapping[str, float], plan: Plan | None, min_count: int
    ) -> None:
        self._layers = layers
        self._plan = plan
        self._min_count = min_count
        self._zones = layers.get("zones", pd.DataFrame())
        self._towns = layers.get("municipalities", pd.DataFrame({"municipality": []}))
        self._units = layers.get("units", pd.DataFrame())
        self._by_figure: dict[tuple[tuple[str, ...], bool, Drawn], Hidden] = {}
        self._found: dict[bytes, Hidden] = {}

        names = pd.Index(self._towns["municipality"])
        self._town = np.full(len(self._zones) + 1, -1)
        if "municipality" in self._zones:
            self._town[:-1] = names.get_indexer(self._zones["municipality"])
        self._zone = self._placed(self._zones)
        self._unit = self._placed(self._units)
        if plan is not None and not len(self._zones) and len(self._towns):
            # With no zones, each municipality is its own one zone.
            self._zone = ints(names.get_indexer(plan.buildings["municipality"]))
            self._town = np.append(np.arange(len(names)), -1)
        self._zone[self._zone < 0] = len(self._town) - 1

        self._sizes_of_zones = self._sizes_by_zone(totals)
        self._base = self._hide(self._sizes_of_zones, self._sizes_of_buildings(), None)

    def _placed(self, areas: pd.DataFrame) -> IntArray:
        if self._plan is None or not len(areas):
            return np.full(0 if self._plan is None else len(self._plan.buildings), -1)
        return self._plan.rows_holding(areas, self._plan.outlines.x, self._plan.outlines.y).copy()

    def _sizes_by_zone(self, totals: Mapping[str, float]) -> FloatArray:
        """The measures that the zones state themselves, and what the totals hold beyond them."""
        sizes = np.zeros((len(self._town), len(_SIZES) + 1))
        for position, name in enumerate((*_SIZES, "buildings_not_assessed")):
            sizes[: len(self._zones), position] = _known(self._zones, name)
            if self._plan is None:
                sizes[-1, position] = max(np.nan_to_num(totals.get(name, 0)) - sizes[:, position].sum(), 0)
        sizes[:, -1] = sizes[:, 0] - sizes[:, -1]
        return sizes

    def _sizes_of_buildings(self) -> list[FloatArray]:
        if self._plan is None:
            return []
        buildings = self._plan.buildings
        ones = np.ones(len(buildings))
        return [ones, floats(self._plan.assessed), _known(buildings, "residents"), _known(buildings, "households")]

    def _misplaced(self, areas: pd.DataFrame, row: IntArray) -> BoolArray:
        """The areas that do not hold here the buildings that they held in the run, as on a border they may not."""
        if self._plan is None or "buildings" not in areas:
            return np.zeros(len(areas), dtype=bool)
        return bools(np.bincount(row + 1, minlength=len(areas) + 2)[1 : len(areas) + 1] != _known(areas, "buildings"))

    def _hide(self, of_zones: FloatArray, of_buildings: list[FloatArray], before: Hidden | None) -> Hidden:
        """What to hide for some measures, in addition to what is hidden ``before``."""
        size = len(self._town)
        per_building = np.column_stack(of_buildings) if of_buildings else np.zeros((len(self._zone), 1))
        measures = np.hstack([of_zones, summed(self._zone, per_building, size)])

        zones = np.zeros(size, dtype=bool)
        if before is None:
            zones[: len(self._zones)] = self._misplaced(self._zones, self._zone)
            towns = np.zeros(len(self._towns), dtype=bool)
            units = self._misplaced(self._units, self._unit) | (self._plan is None)
        else:
            zones[: len(self._zones)] = before.rows["zones"]
            zones[-1] = before.outside_zones
            towns = before.rows["municipalities"]
            units = before.rows["units"]
        zones, towns = hide_nested(measures, self._town, zones, towns, self._min_count)
        total = bool(are_few(measures.sum(axis=0), self._min_count).any()) or bool(before and before.total)

        if len(units) and self._plan is not None:
            # What is known is each shown zone, the rest of each shown municipality, and the rest of the study.
            town_shown = ~np.append(towns, True)[self._town]
            cell = np.where(zones, np.where(town_shown, size + 1 + self._town, size), np.arange(size))[self._zone]
            piece, pairs = pd.factorize(cell * (len(units) + 1) + self._unit + 1)
            of_pieces = summed(ints(piece), per_building, len(pairs))
            cell_of_piece, unit_of_piece = np.divmod(pairs, len(units) + 1)
            units = hide_overlapping(of_pieces, cell_of_piece, unit_of_piece - 1, units | total, self._min_count)
        rows = {"zones": zones[: len(self._zones)], "municipalities": towns, "units": units}
        return Hidden(rows, bool(zones[-1]), total)

    def _parts(self, sums: tuple[str, ...], change: bool, drawn: Drawn) -> list[FloatArray]:
        """For each way in which some sums can be taken apart, 1 for each building that has a part in it."""
        if self._plan is None:
            return []
        buildings = self._plan.buildings
        parts = []
        for name in (name for name in sums if name in SUMS):
            columns = set(SUMS[name].adds_up) & set(buildings.columns)
            values = terms([SUMS[name]], {column: column_or_nan(buildings, column) for column in columns}).get(name)
            if values is None:
                continue
            parts.append(values)
            if name in _OF_UNASSESSED_TOO:
                parts.append(values * ~self._plan.assessed)
            if name.startswith("homes"):
                # Taken from the same sum over all buildings, it leaves that of the others.
                parts.append(1 - column_or_nan(buildings, "homes"))
            if name.startswith("debris"):
                # Wood and the rest differ in density, so weight and volume together tell the debris of each.
                is_wood = bools(buildings["structure"] == "wood")
                parts += [values * is_wood, values * ~is_wood]
            if drawn:
                # A mean over realisations is made of only the buildings that were hit in one.
                means = (
                    [f"annual_{name}"] if drawn == "annual" else [f"{SUMS[name].adds_up[0]}_mean", "p_collapse_mean"]
                )
                hit = next((column for column in means if column in buildings), means[0])
                parts.append(values * _known(buildings, hit))
            if change:
                changed = _known(buildings, f"{SUMS[name].adds_up[0]}_change")
                parts += [changed, changed * (values != 0), _known(buildings, "p_collapse_change")]
        return [floats(np.nan_to_num(part) != 0) for part in parts]

    def _age_groups(self) -> FloatArray:
        """The people of each age in each zone. If one group is few, the others would give it away."""
        people = np.zeros((len(self._town), len(AGE_GROUPS) + 1))
        for position, name in enumerate(AGE_GROUPS):
            people[: len(self._zones), position] = _known(self._zones, name)
        people[: len(self._zones), -1] = _known(self._zones, "age_65_plus") - _known(self._zones, "age_75_plus")
        return floats(np.maximum(people, 0))

    def hidden(self, sums: tuple[str, ...] = (), change: bool = False, drawn: Drawn = None) -> Hidden:
        """Where to hide a figure that is made of some sums.

        Parameters
        ----------
        change
            Whether it is a what-if's change in that figure.
        drawn
            Which realisations it is a statistic of, if any.
        """
        asked = (sums, change, drawn)
        if asked not in self._by_figure:
            self._by_figure[asked] = self._hide_figure(sums, change, drawn)
        return self._by_figure[asked]

    def _hide_figure(self, sums: tuple[str, ...], change: bool, drawn: Drawn) -> Hidden:
        of_zones = self._age_groups() if BY_AGE in sums else np.zeros((len(self._town), 1))
        parts = self._parts(sums, change, drawn)
        if not parts and not of_zones.any():
            return self._base
        # Many figures have the same buildings in them.
        patterns = {np.packbits(part > 0).tobytes(): part for part in parts}
        signature = b"".join([of_zones.tobytes(), *sorted(patterns)])
        if signature not in self._found:
            self._found[signature] = self._hide(of_zones, list(patterns.values()), self._base)
        return self._found[signature]

    def towns_unlike_their_zones(self) -> BoolArray:
        """The municipalities whose contents are not those of their zones, since buildings name their own.

        Taking the one from the other would leave those few buildings.
        """
        if not len(self._zones):
            return np.zeros(len(self._towns), dtype=bool)
        of_zones = summed(self._town[:-1], _known(self._zones, "contents_value")[:, np.newaxis], len(self._towns))
        return bools(~np.isclose(of_zones[:, 0], _known(self._towns, "contents_value"), rtol=1e-9))
