"""Fire resistance and structure, by the method of Ogawa, Akiyama, Sengoku & Shibasaki.

A building "resists" fire if it is fire-proof or semi-fire-proof. The rest are fire-preventive.
"""

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints, ratio, take
from geoquake._draws import Keys, first_of_each, uniform
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING, PRIVATE_NUMBER
from geoquake.io._tables.statistics import Housing
from geoquake.models import microdata
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._classes import Classes, classes_of
from geoquake.subjects.buildings._housing_targets import TALL_FROM_STOREYS, USAGES, Targets

# Each use in the paper's Table 2, for tall buildings. Any other use is "other".
_TALL_USAGES = ("house", "house_company", "building", "landmark", "other")
_TALL_USAGE_OF = {
    "house": "house",
    "house_with_shop": "house_company",
    "landmark": "landmark",
    "apartment": "building",
    "apartment_with_shop": "building",
    "dormitory": "building",
    "office": "building",
}
# The same for its Table 3, of low buildings, and for the housing statistics.
_USAGE_OF = {
    "house": "house",
    "house_with_shop": "house",
    "apartment": "building",
    "apartment_with_shop": "building",
    "dormitory": "building",
}
# Each draw has its own stream of the seed, so that they are independent.
_RESISTS_STREAM = 0
_FIRE_PROOF_STREAM = 1
_STRUCTURE_STREAM = 2
CENSUS_STRUCTURE_STREAM = 3


def race_by_area(keys: Keys, footprint_m2: FloatArray, seed: int, stream: int) -> FloatArray:
    """Finishing times in an exponential race. The first buildings to finish are a draw in proportion to area."""
    return floats(-np.log(uniform(keys, seed, stream)) / footprint_m2)


def _usage(use: pd.Series, usage_of: dict[str, str], usages: tuple[str, ...]) -> Classes:
    """The buildings' uses in the paper's classes."""
    code_of_use = [usages.index(usage_of.get(name, "other")) for name in use.cat.categories]
    codes = take(code_of_use, ints(use.cat.codes), usages.index("other"))
    return pd.Categorical.from_codes(codes, pd.Index(usages))


def _standard_shares(
    rows: pd.DataFrame, usage: Classes, footprint_m2: FloatArray, defaults: Defaults, ledger: Ledger
) -> FloatArray:
    """Two rows: each building's chance of being fire-proof, and of being semi-fire-proof, by the published tables."""
    storeys = floats(rows["storeys"])
    commercial = rows["commercial_area"].to_numpy()
    tall = storeys >= TALL_FROM_STOREYS
    low = ~tall
    shares = np.zeros((2, len(rows)))

    low_model = microdata.ogawa_2013_low if defaults.fire_resistance_method == "ogawa_2013" else microdata.kato_2006
    shares[:, low] = ledger.use(low_model)(footprint_m2=footprint_m2[low], usage=usage[low], commercial=commercial[low])

    tall_usage = _usage(rows["use"], _TALL_USAGE_OF, _TALL_USAGES)
    tall_model = ledger.use(microdata.ogawa_2013_tall)
    shares[:, tall] = tall_model(storeys=storeys[tall], usage=tall_usage[tall], commercial=commercial[tall])
    return shares


def _cannot_be_wood(rows: pd.DataFrame, defaults: Defaults) -> BoolArray:
    """The buildings that the law, or the map's own class, rules out as wood."""
    # With no footprint, the floor area may be only a default.
    is_too_large = (rows["floor_area_m2"] > defaults.wood_max_floor_area_m2) & rows["footprint_m2"].notna()
    is_too_tall = (rows["storeys"] > defaults.wood_max_storeys) | (rows["height_m"] > defaults.wood_max_height_m)
    is_solid = (rows["building_class"] == "solid") | (rows["fire_resistance"] == "fire_proof")
    return bools(is_too_large | is_too_tall | is_solid)


class _Estimate:
    """The two columns while they are filled in. `estimate_construction` takes the steps in their order."""

    def __init__(self, rows: pd.DataFrame, housing: Housing | None, defaults: Defaults, ledger: Ledger) -> None:
        self.rows = rows
        self.defaults = defaults
        self.ledger = ledger
        self.usable = bools(rows["usable"])
        self.keys: Keys = rows["key"].to_numpy()
        self.footprint_m2 = np.nan_to_num(floats(rows["footprint_m2"]), nan=defaults.footprint_m2)

        self.structure = classes_of(rows["structure"]).copy()
        self.resistance = classes_of(rows["fire_resistance"]).copy()
        self.lacks_structure = self.without_structure()
        self.lacks_resistance = self.usable & bools(self.resistance.isna())

        # If nothing is lacking, the tables are not among the models that the study rests on.
        shares_ledger = ledger if (self.lacks_structure | self.lacks_resistance).any() else Ledger()
        usage = _usage(rows["use"], _USAGE_OF, USAGES)
        self.p_fire_proof, p_semi_fire_proof = _standard_shares(rows, usage, self.footprint_m2, defaults, shares_ledger)
        self.p_resists = self.p_fire_proof + p_semi_fire_proof
        self.targets = None if housing is None else Targets.of(rows, ints(usage.codes), housing, ledger)

    def without_structure(self) -> BoolArray:
        """The usable buildings whose structure is still open."""
        return self.usable & bools(self.structure.isna())

    def structure_by_rules(self) -> None:
        """Settle every structure, except those that will be drawn to meet housing statistics."""
        if self.defaults.structure is not None:
            self.structure[self.lacks_structure] = self.defaults.structure
        self.structure[self.without_structure() & _cannot_be_wood(self.rows, self.defaults)] = "non_wood"

        by_shares = self.without_structure()
        if self.targets is not None:
            by_shares[self.targets.rows] = False
        likely_fire_proof = (self.p_fire_proof > 0.5) & self.lacks_resistance
        self.structure[by_shares & likely_fire_proof] = "non_wood"
        self.structure[by_shares & ~likely_fire_proof] = "wood"

    def draw_resists(self) -> BoolArray:
        """Which buildings resist fire: as given, or because they are not wooden, or else by a draw."""
        undecided = self.without_structure()
        is_wood = self.structure == "wood"
        chance = uniform(self.keys, self.defaults.seed, _RESISTS_STREAM)
        drawn = ~(is_wood | undecided) | (chance < self.p_resists)
        given = self.resistance.isin(["fire_proof", "semi_fire_proof"])
        resists = bools(np.where(self.lacks_resistance, drawn, given))
        if self.targets is None:
            return resists

        # Under housing statistics, those of which neither is known are drawn again, to meet the targets.
        free = undecided & self.lacks_resistance
        p_resists = self._calibrated(self.targets, free, floats(np.where(free, self.p_resists, resists & ~is_wood)))
        members, stratum = self.targets.among(free)
        wanted = self.targets.total(p_resists * free)
        resists[members] = _pareto_sample(stratum, wanted, p_resists[members], chance[members])
        return resists

    def _calibrated(self, targets: Targets, free: BoolArray, p_resists: FloatArray) -> FloatArray:
        """The chances, with the low ones among the ``free`` buildings making up each stratum's target."""
        is_low = floats(self.rows["storeys"]) < TALL_FROM_STOREYS
        # Only Ogawa's method scales commercial areas apart.
        commercial = bools(self.rows["commercial_area"]) & (self.defaults.fire_resistance_method == "ogawa_2013")
        return targets.calibrated(p_resists, free & is_low, self.footprint_m2, commercial, self.ledger)

    def draw_resistance(self, resists: BoolArray) -> None:
        """Fill in the class of fire resistance. Of the buildings that resist fire, no wooden one is fire-proof."""
        chance = uniform(self.keys, self.defaults.seed, _FIRE_PROOF_STREAM)
        drawn_fire_proof = chance * self.p_resists < self.p_fire_proof
        is_solid = (self.rows["building_class"] == "solid").to_numpy()
        is_fire_proof = (self.structure != "wood") & (drawn_fire_proof | is_solid)
        self.resistance[self.lacks_resistance] = "fire_preventive"
        self.resistance[self.lacks_resistance & resists] = "semi_fire_proof"
        self.resistance[self.lacks_resistance & resists & is_fire_proof] = "fire_proof"

    def draw_structure(self, targets: Targets, resists: BoolArray) -> None:
        """Settle the open structures so as to meet the targets. Buildings that resist fire become non-wooden first."""
        self.structure[self.without_structure() & (self.resistance == "fire_proof")] = "non_wood"
        members, stratum = targets.among(self.without_structure())
        already_non_wood = self.structure.notna() & (self.structure != "wood")
        wanted = targets.non_wood - targets.total(already_non_wood)
        finish = race_by_area(self.keys[members], self.footprint_m2[members], self.defaults.seed, _STRUCTURE_STREAM)
        is_chosen = first_of_each(stratum, wanted, ~resists[members], finish)
        self.structure[members] = np.where(is_chosen, "non_wood", "wood")
        targets.warn_if_missed(self.structure != "wood", self.ledger)

    def note_structure(self) -> None:
        """Record how the unknown structures were estimated."""
        if not self.lacks_structure.any():
            return
        buildings = Count(self.lacks_structure.sum(), BUILDING)
        if self.defaults.structure is not None:
            structure = messages.STRUCTURES[self.defaults.structure]
            self.ledger.assume(messages.DEFAULT_STRUCTURE(buildings=buildings, structure=structure))
            return
        wooden = (self.lacks_structure & (self.structure == "wood")).sum()
        self.ledger.assume(
            messages.STRUCTURE_BY_RULE(
                buildings=buildings,
                wooden=messages.HOW_MANY_WOODEN(number=Count(wooden, PRIVATE_NUMBER)),
                storeys=self.defaults.wood_max_storeys,
                height_m=self.defaults.wood_max_height_m,
                floor_m2=self.defaults.wood_max_floor_area_m2,
                exception=messages.LIKELY_FIRE_PROOF if self.targets is None else messages.DRAWN_TO_STATISTICS,
            )
        )

    def note_resistance(self) -> None:
        """Record how the unknown fire resistances were estimated."""
        if not self.lacks_resistance.any():
            return
        self.ledger.assume(
            messages.DRAWN_FIRE_RESISTANCE(
                buildings=Count(self.lacks_resistance.sum(), BUILDING),
                seed=self.defaults.seed,
                method=self.defaults.fire_resistance_method,
                shares=messages.STANDARD_SHARES if self.targets is None else messages.MUNICIPAL_SHARES,
            )
        )


def _pareto_sample(stratum: IntArray, wanted: FloatArray, probability: FloatArray, chance: FloatArray) -> BoolArray:
    """A draw in which each building keeps about its own probability, and each stratum gets exactly ``wanted``.

    ``chance`` is each building's uniform random number.
    """
    odds = ratio(chance * (1 - probability), (1 - chance) * probability, np.inf)
    return first_of_each(stratum, wanted, odds, chance)


def estimate_construction(
    rows: pd.DataFrame, housing: Housing | None, defaults: Defaults, ledger: Ledger
) -> tuple[Classes, Classes]:
    """The buildings' structure and fire resistance, with their gaps filled.

    Storeys, floor areas and uses must have been filled in already. With ``housing``, the draws meet each
    municipality's share of non-wooden buildings.
    """
    estimate = _Estimate(rows, housing, defaults, ledger)
    estimate.structure_by_rules()
    resists = estimate.draw_resists()
    estimate.draw_resistance(resists)
    if estimate.targets is not None:
        estimate.draw_structure(estimate.targets, resists)
    estimate.note_structure()
    estimate.note_resistance()
    return estimate.structure, estimate.resistance
