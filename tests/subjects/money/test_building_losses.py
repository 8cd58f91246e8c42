import numpy as np
import pandas as pd
import pytest

import geoquake as gq
from builders import KOBE_CURVES, TOKYO_QUAKE, houses, said, town

REPAIR = {"wood_cost_per_m2": 2e5, "non_wood_cost_per_m2": 3e5, "price_year": 2024}
MIDDLE_INCOME = {"income_mix": (0, 1, 0)}
# What a household of middle income loses on the ground floor at intensity 6.0, in yen.
GROUND_FLOOR = 1_045_081
PAIR = houses([(0, 0), (50, 0)], size=10, structure="wood", year_built=1975, storeys=2).set_axis(["b", "a"])


def damaged(buildings, source):
    shaking = gq.hazard.shaking_at(buildings, source)
    return gq.assess.building_damage(buildings, shaking, **KOBE_CURVES, ledger=gq.Ledger()), shaking


@pytest.mark.parametrize(
    ("source", "contents", "only_for_step"),
    [
        (TOKYO_QUAKE, {}, {}),
        (TOKYO_QUAKE, {"by_type": True, "price_factor": 1.2, "price_year": 2025}, {}),
        (TOKYO_QUAKE, {"income": pd.DataFrame({"municipality": [13120], "low": 1, "middle": 1, "high": 8})}, {}),
        (gq.Shaking(jma_intensity=6.2), {}, {"intensity": "jma"}),
    ],
)
def test_the_steps_give_a_studys_losses(source, contents, only_for_step):
    inputs = town(3)
    buildings = inputs["buildings"]
    zones = inputs["zones"].assign(municipality=[13120, 13120, 13119, 13119])
    study = gq.Study(buildings=buildings, zones=zones, repair=REPAIR, contents=contents)
    expected = study.run(source).buildings.filter(regex="^(repair|contents)_")

    ledger = gq.Ledger()
    shaking = gq.hazard.shaking_at(buildings, source, ledger=ledger)
    shaken = gq.assess.building_damage(buildings, shaking, zones=zones, ledger=ledger)
    burnt = gq.assess.fire_and_casualties(shaken, shaking, zones, ledger=ledger)
    losses = gq.assess.building_losses(burnt, shaking, repair=REPAIR, contents=contents | only_for_step, ledger=ledger)
    assert (expected[["repair_cost", "contents_loss"]].sum() > 0).all()
    pd.testing.assert_frame_equal(losses.filter(regex="^(repair|contents)_"), expected, check_like=True, rtol=1e-12)
    pd.testing.assert_frame_equal(losses[burnt.columns], burnt)


def test_repairs_by_hand_with_and_without_fire():
    buildings, shaking = damaged(PAIR.assign(value=[1e7, None]), gq.Shaking(pgv_cms=100))
    ledger = gq.Ledger()
    losses = gq.assess.building_losses(buildings, shaking, repair=REPAIR, ledger=ledger)
    # The second is 200 m² of wood. 37.06 % collapse and cost all of that, and 44.51 % more cost half.
    value = np.array([1e7, 200 * 2e5])
    share = 0.3706 + 0.4451 / 2
    np.testing.assert_allclose(losses.repair_cost, value * share, rtol=5e-4)
    assert losses.repair_prices.to_dict() == {"b": "JPY, 2024 prices", "a": "JPY, 2024 prices"}
    assert "contents_loss" not in losses
    assert said(ledger.assumptions, "leave out fire")

    with_fire = gq.assess.building_losses(buildings.assign(p_burn=0.5), shaking, repair=REPAIR)
    np.testing.assert_allclose(with_fire.repair_cost, value * (share + 1) / 2, rtol=5e-4)


@pytest.mark.parametrize("motion", [{"jma_intensity": 6.0}, {"pgv_cms": 10 ** (3.7 / 2.01), "jma_intensity": 4.0}])
def test_contents_by_hand_from_pgv_or_else_the_intensity(motion):
    buildings = PAIR.assign(households=[3, None])
    ledger = gq.Ledger()
    shaking = pd.DataFrame(motion, buildings.index)
    losses = gq.assess.building_losses(buildings, shaking, contents=MIDDLE_INCOME, ledger=ledger)
    np.testing.assert_allclose(losses.contents_loss, [3 * GROUND_FLOOR, np.nan], rtol=1e-6)
    assert said(ledger.assumptions, "intensity from PGV") == ("pgv_cms" in motion)


def test_zones_give_the_households_that_buildings_lack():
    inputs = town(3)
    buildings, shaking = damaged(inputs["buildings"], TOKYO_QUAKE)
    losses = gq.assess.building_losses(buildings, shaking, inputs["zones"], ledger=gq.Ledger())
    assert losses.households.sum() == pytest.approx(inputs["zones"].households.sum())
    assert losses.estimated.str.contains("households").all()
    sums = gq.assess.aggregate(losses, inputs["zones"])
    assert sums.contents_loss.sum() == pytest.approx(losses.contents_loss.sum())


def test_an_unknown_value_is_null_and_is_warned_of():
    buildings, shaking = damaged(PAIR.assign(value=[1e7, None]), TOKYO_QUAKE)
    with pytest.warns(gq.GeoquakeWarning, match="value of 1 building is unknown"):
        losses = gq.assess.building_losses(buildings, shaking, repair={"price_year": 2024})
    assert losses.repair_cost.isna().tolist() == [False, True]


def test_a_second_assessment_keeps_the_users_columns_and_nothing_of_the_first():
    buildings, shaking = damaged(PAIR.assign(households=1, contents_insured="yes", contents_loss=7), TOKYO_QUAKE)
    first = gq.assess.building_losses(buildings, shaking, repair=REPAIR, contents={"by_type": True})
    second = gq.assess.building_losses(first, shaking)
    pd.testing.assert_frame_equal(second, gq.assess.building_losses(buildings, shaking), check_like=True)
    assert second[["contents_insured", "contents_loss_input"]].to_numpy().tolist() == [["yes", 7]] * 2


def test_what_is_lacking_is_named():
    buildings, shaking = damaged(PAIR, TOKYO_QUAKE)
    with pytest.raises(gq.InputError, match="no building has a value or households"):
        gq.assess.building_losses(buildings, shaking)
    with pytest.raises(gq.InputError, match=r"see building_damage\) has no column p_collapse"):
        gq.assess.building_losses(PAIR, shaking, repair=REPAIR)
    with pytest.raises(gq.InputError, match="shaking has no column pgv_cms"):
        gq.assess.building_losses(buildings.assign(households=1), shaking[["mmi"]])
    with pytest.raises(gq.InputError, match="same index"):
        gq.assess.building_losses(buildings, shaking.reset_index(drop=True), repair=REPAIR)
    with pytest.raises(gq.InputError, match='Did you mean "wood_cost_per_m2"'):
        gq.assess.building_losses(buildings, shaking, repair={"wood_cost": 1})
