"""Portfolios, damage states, sums over areas and programmes, against values worked out by hand or by brute force."""

import itertools

import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, points, said
from geoquake.study._knapsack import choose, in_order

ROLL = points(
    [(174.8, -41.3), (174.81, -41.3), (170.5, -45.9)],
    value=[1000, 4000, 70],
    building_class=["house", "masonry", "masonry"],
    mmi_increment=[0, 2, 0],
)
CURVES = pd.DataFrame({"building_class": ["house", "masonry"], "mmi": 6, "mean": [0.3, 0.5], "cov": [2, 0.2]})
EVENT = {"isoseismals": layer([shapely.box(174, -42, 175, -41)], "EPSG:4326", mmi=11)}


@pytest.mark.parametrize(("contents", "extra"), [("none", (0, 0)), ("birss", (1 / 3, 0.6)), ("munich_re", (0.8, 0.9))])
def test_a_portfolios_losses_by_category(contents, extra):
    ledger = gq.Ledger()
    found = gq.Portfolio(roll=ROLL, curves=CURVES, events=[EVENT], contents=contents).assess(ledger=ledger)
    buildings = np.array([300, 2000])
    loss = buildings * (1 + np.array(extra))
    parts = {"building_loss": buildings, "contents_loss": loss - buildings, "loss": loss, "sd": loss * [2, 0.2]}
    for name, by_category in parts.items():
        assert found.losses[name].tolist() == pytest.approx([*by_category, by_category.sum()]), name
    assert found.losses.low.tolist() == pytest.approx([0, 0.8 * loss[1], 0.8 * loss[1] - loss[0]])
    np.testing.assert_array_equal(found.rows.mmi_1, [11, 12, np.nan])
    assert said(ledger.warnings, "1 row of the portfolio beyond")
    assert said(ledger.warnings, "no price year")


def test_a_portfolios_table_is_in_money_or_in_units_of_its_least_figure():
    keys = {"roll": ROLL, "curves": CURVES, "events": [EVENT], "contents": "none", "price_year": 1983}
    found = gq.Portfolio(**keys).assess(ledger=gq.Ledger())
    assert found.table()["1"].tolist() == ["0 to 900", "1,600 to 2,400", "1,300 to 3,300"]
    assert found.table().columns.name == "NZD, 1983 prices"
    assert found.table(relative=True)["1"].tolist() == ["0.0 to 0.7", "1.2 to 1.8", "1.0 to 2.5"]
    assert found.table(relative=True).columns.name == "Relative loss"


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"portfolio": {}}, "a roll, towns or both"),
        ({"portfolio": {"roll": ROLL, "events": [EVENT | {"name": "2"}, EVENT]}}, "same name"),
        ({"portfolio": {"roll": ROLL, "microzones": {"a": 2.1}}}, "microzones"),
        ({"portfolio": {"roll": ROLL, "microzones": {"a": -1.1}}}, "microzones"),
        ({"contents": {"income_mix": (0, 0, 0)}}, "all be zero"),
        ({"contents": {"floor_mix": (0, 0, 0)}}, "all be zero"),
        ({"regional_loss": {"national_wealth": 1, "gnp": 1}}, "not both"),
        ({"regional_loss": {"gnp": 1, "price_year": 2020}}, "go together"),
        ({"conditions": {"year": 1964}}, "1965"),
        ({"conditions": {"year": 2101}}, "2100"),
    ],
)
def test_settings_that_make_no_sense_are_refused(sections, words):
    with pytest.raises(gq.InputError, match=words):
        gq.Study(**sections)


STATES = pd.DataFrame({"class": "a", "state": ["light", "heavy"], "median": [40, 80], "beta": [0.1, 2]})
ASSETS = pd.DataFrame({"lon": [139.7, 139.71, 139.9], "lat": 35.7, "class": "a", "number": [4, None, 2]})


def test_curves_that_cross_leave_no_state_below_zero_and_gaps_have_their_reasons():
    shaking = gq.Shaking(pgv_cms=layer([shapely.box(139.6, 35.6, 139.8, 35.8)], "EPSG:4326", pgv_cms=10))
    found = gq.assess.damage_states(ASSETS, shaking, STATES, ledger=gq.Ledger())
    assert found.assets.status.tolist() == ["ok", "no number", "no shaking data"]
    assert found.totals.to_numpy().tolist() == [pytest.approx([4, 0, 0])]


def test_each_realisation_of_damage_states_is_a_row_and_their_mean_is_the_assets():
    found = gq.assess.damage_states(ASSETS[:1], TOKYO_QUAKE, STATES, realisations=3, ledger=gq.Ledger())
    assert found.totals.heavy.nunique() == 3
    assert found.totals.mean().tolist() == pytest.approx(found.assets.iloc[0, :3].tolist())
    with pytest.raises(gq.InputError, match="no scatter"):
        gq.assess.damage_states(ASSETS, gq.Shaking(pgv_cms=50), STATES, realisations=1)


def test_an_areas_sums_count_homes_apart_and_leave_out_duplicates_and_outsiders():
    buildings = houses([(10, 0), (30, 0), (30, 0), (50, 0), (900, 0), (950, 0)], repair_prices="JPY")
    buildings["homes"] = [1, 0, 1, 1, 1, 1]
    buildings["p_collapse"] = [0.1, 0.2, 0.9, np.nan, 0.9, 0.9]
    buildings["p_half_or_worse"] = [0.4, 0.7, 0.9, np.nan, 0.9, 0.9]
    buildings["status"] = ["ok", "ok", "duplicate", "no shaking data", "ok", "ok"]
    ledger = gq.Ledger()
    areas = layer([shapely.box(0, -9, 99, 9), shapely.box(0, 50, 9, 59)])
    found = gq.assess.aggregate(buildings, areas, ledger=ledger)
    names = ["buildings", "buildings_not_assessed", "collapsed", "half_collapsed", "homes_collapsed"]
    assert found.loc[0, [*names, "homes_half_collapsed"]].tolist() == pytest.approx([3, 1, 0.3, 0.8, 0.1, 0.3])
    assert found.status.tolist() == ["ok", "no building assessed"]
    assert found.repair_prices[0] == "JPY"
    assert said(ledger.warnings, "2 of the buildings stand outside")


@pytest.mark.parametrize(("level", "digits"), [(1, 4), (2, 6), (3, 8), (4, 9), (5, 10), (6, 11)])
def test_each_mesh_level_gives_the_cell_of_its_code(level, digits):
    # Tokyo Station.
    found = gq.assess.aggregate(points([(139.7671, 35.6812)], p_collapse=0.1, p_half_or_worse=0.2), level)
    assert str(found.mesh_code.item()) == "53394611323"[:digits]


class Coverage:
    """Each item serves some people, and nobody counts twice."""

    def __init__(self, serves):
        self.serves = serves

    def reset(self):
        self.served = np.zeros(self.serves.shape[1], dtype=bool)

    def gains(self, items):
        return (self.serves[items] & ~self.served).sum(axis=1).astype(float)

    def take(self, item):
        self.served |= self.serves[item]


def apart(*gains):
    """Items that serve different people."""
    return Coverage(np.repeat(np.eye(len(gains), dtype=bool), gains, axis=1))


@pytest.mark.parametrize("seed", range(4))
def test_a_choice_of_a_few_items_is_the_best_that_the_budget_buys(seed):
    rng = np.random.default_rng(seed)
    serves = rng.random((7, 40)) < 0.25
    cost = rng.uniform(1, 2, 7)
    sets = [list(items) for size in range(4) for items in itertools.combinations(range(7), size)]
    best = max(serves[items].any(axis=0).sum() for items in sets if cost[items].sum() <= 3.9)
    chosen = choose(Coverage(serves), cost, 3.9)
    assert cost[chosen].sum() <= 3.9
    assert serves[chosen].any(axis=0).sum() == best


def test_items_come_by_their_gain_for_their_cost_and_none_is_useless():
    assert choose(apart(1, 0, 6, 4), np.array([1, 1, 3, 1.0]), 9) == [3, 2, 0]


def test_two_items_that_cost_just_the_budget_beat_a_better_bargain():
    assert sorted(choose(apart(4, 5, 5), np.array([1, 2, 2.0]), 4)) == [1, 2]


def test_among_many_items_one_great_work_beats_the_cheap_ones_that_would_crowd_it_out():
    # The first gains most for its cost, but leaves too little for the second. The rest gain almost nothing.
    objective = apart(2, 90, *[1] * 250)
    assert choose(objective, np.array([1, 100, *[60.0] * 250]), 100) == [1]


def test_among_many_items_the_budget_is_spent_to_the_last_on_the_best():
    gains = np.random.default_rng(0).permutation(250) + 1
    assert choose(apart(*gains), np.full(250, 0.1), 8) == np.argsort(-gains)[:80].tolist()


def test_a_fixed_order_passes_over_what_the_money_left_cannot_buy():
    assert in_order(np.array([2, 0, 1, 3]), np.array([4, 2, 3, 1.0]), 5) == [2, 1]
