"""Fire resistance and structure, by the method of Ogawa, Akiyama, Sengoku & Shibasaki."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, ratio, take
from geoquake._draws import first_of_each, uniform
from geoquake._ledger import Ledger, counted
from geoquake.io._tables.statistics import Housing
from geoquake.models import microdata
from geoquake.subjects._core.defaults import Defaults

# Each use in the paper's Table 2, and in its Table 3 and the housing statistics. Any other use is "other".
_TALL = {"house": "house", "house_with_shop": "house_company", "landmark": "landmark"}
_TALL |= dict.fromkeys(("apartment", "apartment_with_shop", "dormitory", "office"), "building")
_LOW = dict.fromkeys(("house", "house_with_shop"), "house")
_LOW |= dict.fromkeys(("apartment", "apartment_with_shop", "dormitory"), "building")
_USAGES = ("house", "building", "other")
_AREA_STEPS_M2 = (75, 100, 200)


def _usage(use: pd.Series, names: dict[str, str], order: tuple[str, ...]) -> Any:
    codes = [order.index(names.get(name, "other")) for name in use.cat.categories]
    return pd.Categorical.from_codes(take(codes, ints(use.cat.codes), order.index("other")), order)


def _sums(group: IntArray, values: Any, size: int) -> FloatArray:
    return floats(np.bincount(group, floats(values), size))


def _scaled(weight: FloatArray, group: IntArray, target: FloatArray, ledger: Ledger) -> FloatArray:
    """Probabilities in proportion to ``weight`` that sum to each group's target. What passes 1 goes to the others."""
    full, size = np.zeros(len(weight), dtype=bool), len(target)
    while True:
        rest, wanted = _sums(group, ~full, size), np.maximum(target - _sums(group, full, size), 0)
        k = ledger.use(microdata.region_coefficient)(
            buildings=rest, non_wood_share=ratio(wanted, rest, 0), standard_resistant=_sums(group, weight * ~full, size)
        )
        p = np.where(full, 1, k[group] * weight)
        if not (p > 1 + 1e-9).any():
            return floats(np.minimum(p, 1))
        full |= p > 1


@dataclass(frozen=True)
class _Targets:
    """The buildings under housing statistics, in strata of one municipality and usage."""

    rows: IntArray
    stratum: IntArray
    non_wood: FloatArray
    """For each stratum, the number of buildings that should not be wooden."""

    @classmethod
    def of(cls, rows: pd.DataFrame, usage: IntArray, housing: Housing, ledger: Ledger) -> "_Targets":
        table, town = housing.table, ints(rows["housing_row"])
        flats, floor, tall = usage == 1, floats(rows["floor_area_m2"]), floats(rows["storeys"]) >= 3
        # Dwellings per building go with floor area, and only the ratio of the two means matters.
        per_wood, per_non_wood = (
            group_mean(np.where(flats & (tall == high), town, -1), floor, len(table)) for high in (False, True)
        )
        larger = np.nan_to_num(per_non_wood / per_wood, nan=1)
        share = ledger.use(microdata.non_wood_buildings)
        houses = share(wood_dwellings=table["houses_wood"], non_wood_dwellings=table["houses_non_wood"])
        blocks = share(
            wood_dwellings=table["apartments_wood"],
            non_wood_dwellings=table["apartments_non_wood"],
            per_non_wood=larger,
        )
        q = np.column_stack([houses, blocks, pd.DataFrame([houses, blocks]).mean()])
        whole = floats(table["non_wood_share"])
        q = np.where(np.isnan(whole)[:, np.newaxis], q, whole[:, np.newaxis]).ravel()
        # A share of all buildings makes the municipality one stratum.
        stratum = np.where(town < 0, -1, town * 3 + usage * np.isnan(take(whole, town)))
        covered = np.flatnonzero(rows["usable"].to_numpy() & ~np.isnan(take(q, stratum)))
        return cls(covered, stratum[covered], np.nan_to_num(q) * np.bincount(stratum[covered], minlength=len(q)))

    def count(self, where: Any) -> FloatArray:
        return _sums(self.stratum, where[self.rows], len(self.non_wood))

    def among(self, where: BoolArray) -> tuple[IntArray, IntArray]:
        return self.rows[where[self.rows]], self.stratum[where[self.rows]]


def _standard_shares(
    rows: pd.DataFrame, usage: Any, area: FloatArray, defaults: Defaults, ledger: Ledger
) -> FloatArray:
    storeys, commercial = floats(rows["storeys"]), rows["commercial_area"].to_numpy()
    shares, tall = np.zeros((2, len(rows))), storeys >= 3
    low = microdata.ogawa_2013_low if defaults.fire_resistance_method == "ogawa_2013" else microdata.kato_2006
    shares[:, ~tall] = ledger.use(low)(footprint_m2=area[~tall], usage=usage[~tall], commercial=commercial[~tall])
    kinds = _usage(rows["use"], _TALL, ("house", "house_company", "building", "landmark", "other"))[tall]
    shares[:, tall] = ledger.use(microdata.ogawa_2013_tall)(
        storeys=storeys[tall], usage=kinds, commercial=commercial[tall]
    )
    return shares


def _large(rows: pd.DataFrame, defaults: Defaults) -> BoolArray:
    """The buildings that the law, or the map's own class, rules out as wood."""
    large: BoolArray = (
        (rows["storeys"] > defaults.wood_max_storeys)
        | (rows["height_m"] > defaults.wood_max_height_m)
        | ((rows["floor_area_m2"] > defaults.wood_max_floor_area_m2) & rows["footprint_m2"].notna())
        | (rows["building_class"] == "solid")
        | (rows["fire_resistance"] == "fire_proof")
    ).to_numpy()
    return large


def _calibrated(
    rows: pd.DataFrame,
    targets: _Targets,
    free: BoolArray,
    p: FloatArray,
    area: FloatArray,
    defaults: Defaults,
    ledger: Ledger,
) -> FloatArray:
    """Eqs. 2.2.2 and 2.2.3: the chance of resisting fire, with the low buildings making up each stratum's total."""
    low = free & (floats(rows["storeys"]) < 3)
    members, stratum = targets.among(low)
    share = np.clip(ratio(targets.non_wood - targets.count(np.where(low, 0, p)), targets.count(low), 0), 0, 1)
    split = defaults.fire_resistance_method == "ogawa_2013"
    region = stratum * 2 + rows["commercial_area"].to_numpy()[members] * split
    cell = region * 4 + np.digitize(area[members], _AREA_STEPS_M2)
    weight = p[members] * area[members] / group_mean(cell, area[members], len(share) * 8)[cell]
    p = p.copy()
    p[members] = _scaled(weight, region, np.repeat(share, 2) * np.bincount(region, minlength=len(share) * 2), ledger)
    return p


def estimate_construction(
    rows: pd.DataFrame, housing: Housing | None, defaults: Defaults, ledger: Ledger
) -> tuple[Any, Any]:
    """Structure and fire resistance. ``rows`` have their storeys, areas and use."""
    usable, keys = rows["usable"].to_numpy(), rows["key"].to_numpy()
    structure, resistance = rows["structure"].array.copy(), rows["fire_resistance"].array.copy()
    no_structure, no_resistance = usable & pd.isna(structure), usable & pd.isna(resistance)
    usage, area = (
        _usage(rows["use"], _LOW, _USAGES),
        np.nan_to_num(floats(rows["footprint_m2"]), nan=defaults.footprint_m2),
    )
    proof, semi = _standard_shares(
        rows, usage, area, defaults, ledger if (no_structure | no_resistance).any() else Ledger()
    )
    if defaults.structure is not None:
        structure[no_structure] = defaults.structure
    structure[pd.isna(structure) & usable & _large(rows, defaults)] = "non_wood"
    targets = None if housing is None else _Targets.of(rows, ints(usage.codes), housing, ledger)
    by_rule = usable & pd.isna(structure)
    if targets is not None:
        by_rule[targets.rows] = False
    structure[by_rule] = np.where((proof > 0.5) & no_resistance, "non_wood", "wood")[by_rule]

    undecided, wood = usable & pd.isna(structure), structure == "wood"
    chance = uniform(keys, defaults.seed, 0)
    resists = np.where(
        no_resistance, ~(wood | undecided) | (chance < proof + semi), resistance.isin(["fire_proof", "semi_fire_proof"])
    )
    if targets is not None:
        free = undecided & no_resistance
        p = _calibrated(
            rows, targets, free, floats(np.where(free, proof + semi, resists & ~wood)), area, defaults, ledger
        )
        members, stratum = targets.among(free)
        # Pareto sampling: each building keeps its own chance, and the number drawn is exact.
        odds = ratio(chance * (1 - p), (1 - chance) * p, np.inf)[members]
        resists[members] = first_of_each(stratum, targets.count(p * free), odds, chance[members])
    is_proof = ~wood & (
        (uniform(keys, defaults.seed, 1) * (proof + semi) < proof) | (rows["building_class"] == "solid").to_numpy()
    )
    for name, where in (("fire_preventive", True), ("semi_fire_proof", resists), ("fire_proof", resists & is_proof)):
        resistance[no_resistance & where] = name
    if targets is not None:
        structure[undecided & (resistance == "fire_proof")] = "non_wood"
        members, stratum = targets.among(undecided & pd.isna(structure))
        wanted = targets.non_wood - targets.count(pd.notna(structure) & ~wood)
        race = -np.log(uniform(keys[members], defaults.seed, 2)) / area[members]
        structure[members] = np.where(first_of_each(stratum, wanted, ~resists[members], race), "non_wood", "wood")
        _report(targets, structure != "wood", ledger)
    _note(no_structure, no_resistance, structure == "wood", targets, defaults, ledger)
    return structure, resistance


def _report(targets: _Targets, non_wood: BoolArray, ledger: Ledger) -> None:
    miss = targets.count(non_wood) - targets.non_wood
    for amount, word in ((miss[miss > 1].sum(), "more"), (-miss[miss < -1].sum(), "fewer")):
        if amount:
            ledger.warn(
                f"The housing statistics could not be met: {amount:,.0f} {word} buildings are non-wooden than they "
                "imply, because of known structures or the rules on storeys and area."
            )


def _note(
    no_structure: BoolArray,
    no_resistance: BoolArray,
    wood: BoolArray,
    targets: _Targets | None,
    defaults: Defaults,
    ledger: Ledger,
) -> None:
    if no_structure.any():
        rule = defaults.structure or (
            f"wood ({(no_structure & wood).sum():,}) unless over {defaults.wood_max_storeys:g} storeys, "
            f"{defaults.wood_max_height_m:g} m or {defaults.wood_max_floor_area_m2:,g} m² of floor, or "
            + ("likely to be fire-proof" if targets is None else "drawn to meet the housing statistics")
        )
        ledger.assume(f"Structure of {counted(no_structure.sum(), 'building')}: {rule}.")
    if no_resistance.any():
        basis = "standard shares, with no [housing] statistics" if targets is None else "shares, by municipality"
        ledger.assume(
            f"Fire resistance of {counted(no_resistance.sum(), 'building')}: drawn (seed {defaults.seed}) from the "
            f"{defaults.fire_resistance_method} {basis}. It holds for an area, not for one building."
        )
