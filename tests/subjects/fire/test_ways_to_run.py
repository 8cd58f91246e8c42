"""Fire that spreads, in an ensemble, in annual risk, in a what-if and in priorities."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from subjects.fire.towns import HARMLESS, STRONG, fires_at, lots, mixed_town, study, wooden

import geoquake as gq
from builders import TOKYO_QUAKE, said

TOWN = mixed_town(5, across=7)
KNOWN = {"ignitions": fires_at((45, 45), (0, 75), hour=[0, 1]), "hours": 3}
# With no use known and this rate, a town of 49 houses has a fire in most realisations.
FREQUENT = {"unknown_use_rate": 0.03, "first_aid_share": 0, "engines": 3, "hours": 3}
FIRES = {"estimated": FREQUENT, "known": KNOWN, "known and fought": KNOWN | {"brigades": True, "engines": 12}}


def town_study(fire, **sections):
    return study(TOWN.drop(columns="use"), 9, 300, fire, **sections)


@pytest.mark.parametrize(
    ("fires", "shaking"),
    [("estimated", HARMLESS), ("estimated", STRONG), ("known", HARMLESS), ("known and fought", STRONG)],
)
def test_the_mean_of_an_ensemble_on_the_median_shaking_is_the_single_run(fires, shaking):
    ensemble = {"realisations": 600, "ground_motion": False}
    result = town_study(FIRES[fires] | {"trials": 4000}, uncertainty=ensemble).run(shaking)
    means = result.ensemble.set_index("name")
    assert result.totals["burned"] > 2 * result.totals["outbreaks"] > 1
    # Where the shaking is harmless, all the deaths are by fire.
    for name in ("burned", "deaths"):
        assert means.se[name] < 0.07 * result.totals[name]
        assert means["mean"][name] == pytest.approx(result.totals[name], abs=3.5 * means.se[name]), name
    assert_allclose(result.buildings.p_burn_mean, result.buildings.p_burn, atol=4 * 0.5 / np.sqrt(600))


@pytest.mark.parametrize("fires", ["estimated", "known"])
def test_an_ensemble_with_scatter_burns_whole_buildings_and_follows_its_seed_and_not_the_order_of_the_rows(fires):
    def drawn(seed, town):
        keys = {"uncertainty": {"realisations": 40, "seed": seed}, "ground": {"vs30": 180}}
        return (
            study(town.drop(columns="use"), 9, 300, FIRES[fires] | {"trials": 20}, **keys).run(TOKYO_QUAKE).realisations
        )

    first = drawn(1, TOWN)
    assert first.notna().all(axis=None)
    assert first.burned.isin(range(2 if fires == "known" else 0, len(TOWN) + 1)).all()
    assert first.burned.nunique() > 5
    assert_allclose(drawn(1, TOWN[::-1])[["burned", "deaths"]], first[["burned", "deaths"]])
    assert not drawn(2, TOWN).burned.equals(first.burned)


EARTHQUAKES = pd.DataFrame(
    {
        "magnitude": [7.3, 6.8],
        "rate_per_year": [0.001, 0.01],
        "lon": 139.8,
        "lat": 35.9,
        "depth_km": 40,
        "kind": "intraslab",
    }
)


def test_annual_risk_refuses_known_fires_which_would_burn_in_every_earthquake():
    with pytest.raises(gq.InputError, match="ignitions"):
        town_study(KNOWN, annual_risk={"earthquakes": EARTHQUAKES, "realisations": 0}).run()


def test_annual_risk_is_the_sum_of_each_earthquakes_fires_by_its_rate():
    plain = town_study(FREQUENT | {"trials": 500}, ground={"vs30": 180})
    each = [plain.run(TOKYO_QUAKE.replace(magnitude=magnitude)).totals["burned"] for magnitude in EARTHQUAKES.magnitude]
    median, drawn = (
        plain.replace(annual_risk={"earthquakes": EARTHQUAKES, "realisations": count}).run().totals["annual_burned"]
        for count in (0, 100)
    )
    assert median == pytest.approx(EARTHQUAKES.rate_per_year @ each)
    # The rate of outbreaks here is the same at any intensity, so scatter changes little.
    assert drawn == pytest.approx(median, rel=0.4)


def assert_same_fires(after, direct, before):
    for name in ("p_outbreak", "p_burn", "burn_time_h", "deaths"):
        assert_allclose(after.buildings[name], direct.buildings[name], rtol=1e-6, err_msg=name)
    assert after.totals["burned_change"] == pytest.approx(direct.totals["burned"] - before.totals["burned"])
    assert after.totals["burned_change"] < 0


@pytest.mark.parametrize(
    ("method", "shares"),
    [
        ("spread", {"breakers_share": 0.5}),
        ("spread", {"first_aid_share": 0.9}),
        ("clusters", {"breakers_share": 0.25, "first_aid_share": 0.6}),
        ("ogawa_2013", {"breakers_share": 0.25, "first_aid_share": 0.6}),
    ],
    ids=str,
)
def test_a_what_if_of_prevention_is_the_study_with_those_shares(method, shares):
    fire = {"method": method} | ({"trials": 100} if method == "spread" else {})
    usual = study(TOWN, fire=fire)
    after = usual.what_if(STRONG, **shares)
    direct = study(TOWN, fire=fire | shares).run(STRONG)
    assert_allclose(
        after.buildings[["p_outbreak", "p_burn", "deaths"]], direct.buildings[["p_outbreak", "p_burn", "deaths"]]
    )
    assert after.totals["burned_change"] == pytest.approx(direct.totals["burned"] - usual.run(STRONG).totals["burned"])
    assert after.totals["burned_change"] < 0


def test_a_what_if_of_breakers_does_not_say_that_it_has_tokyos_share():
    after = study(TOWN, fire={"trials": 4}).what_if(STRONG, breakers_share=0.5)
    assert said(after.assumptions, "breakers_share = 0.5")
    assert not said(after.assumptions, "8.3%")


@pytest.mark.parametrize("fire", [{"trials": 100}, KNOWN], ids=["estimated", "known"])
def test_a_what_if_of_fireproofing_is_the_study_with_those_buildings_fire_proof(fire):
    chosen = TOWN.centroid.x.between(55, 65)
    changed = TOWN.assign(fire_resistance=TOWN.fire_resistance.mask(chosen, "fire_proof"))
    usual = study(TOWN, 9, 300, fire)
    after = usual.what_if(STRONG, fireproof=chosen)
    assert_same_fires(after, study(changed, 9, 300, fire).run(STRONG), usual.run(STRONG))
    assert (after.buildings.p_burn_change <= 1e-12).all()


def test_on_the_same_random_numbers_prevention_makes_no_realisation_burn_more():
    usual = town_study(FREQUENT | {"trials": 20}, uncertainty={"realisations": 60, "ground_motion": False})
    after = usual.what_if(STRONG, breakers_share=0.8, fireproof=[10, 24, 30])
    change = after.realisations.burned - usual.run(STRONG).realisations.burned
    assert change.max() <= 0
    assert change.min() < 0


@pytest.mark.parametrize(
    ("fire", "words"), [(KNOWN, "cannot prevent the known"), ({"method": "none"}, "changes nothing")]
)
def test_prevention_that_can_change_nothing_is_refused(fire, words):
    with pytest.raises(gq.InputError, match=words):
        study(TOWN, fire=fire).what_if(STRONG, breakers_share=0.5)


# Two blocks, 22 m apart, and the one new house between them. Fire passes from block to block only through it.
BRIDGE = 32
BRIDGED = wooden([*lots(4, 4), *lots(4, 4, west=68), (52, 18)], year_built=[*range(1950, 1982), 2015])
BRIDGED.loc[BRIDGE, "geometry"] = wooden([(52, 18)], side_m=18).geometry[0]


@pytest.mark.parametrize("fire", [{"trials": 600}, {"ignitions": fires_at((0, 0))}], ids=["estimated", "known"])
def test_the_building_to_fireproof_is_the_one_that_joins_two_blocks(fire):
    bridged = study(BRIDGED, fire=fire)
    best, oldest = (
        bridged.prioritise("burned", 1, HARMLESS, cost_each=1, strategy=name) for name in ("best", "oldest_first")
    )
    assert best.programme.index.tolist() == [BRIDGE]
    assert best.totals["programme_benefit"] > 0.4 * best.totals["burned"]
    assert best.totals["programme_benefit"] > 3 * oldest.totals["programme_benefit"] > 0


@pytest.mark.parametrize("strategy", ["best", "oldest_first"])
@pytest.mark.parametrize("fire", [{"trials": 300, "hours": 3}, KNOWN], ids=["estimated", "known"])
def test_the_benefit_of_a_programme_is_that_of_a_what_if_of_it(fire, strategy):
    usual = study(TOWN, 9, 300, fire)
    planned = usual.prioritise("burned", 500, STRONG, cost_per_m2=0.5, strategy=strategy)
    after = usual.what_if(STRONG, fireproof=planned.programme.index.tolist())
    assert len(planned.programme) > 3
    assert planned.totals["programme_cost"] <= 500
    assert planned.totals["programme_before"] == pytest.approx(planned.totals["burned"])
    assert planned.totals["programme_benefit"] == pytest.approx(-after.totals["burned_change"])
    assert (TOWN.fire_resistance[planned.programme.index] != "fire_proof").all()


def test_the_chosen_programme_saves_more_than_the_oldest_first():
    usual = study(mixed_town(0), 4, 300, {"trials": 150})
    best, oldest = (
        usual.prioritise("burned", 8, STRONG, cost_each=1, strategy=name).totals["programme_benefit"]
        for name in ("best", "oldest_first")
    )
    assert best > 1.1 * oldest


@pytest.mark.parametrize("method", ["clusters", "ogawa_2013", "none"])
def test_the_goal_of_fewer_burned_needs_fire_that_spreads(method):
    faulty = study(TOWN, fire={"method": method}, priorities={"goal": "burned", "budget": 3, "cost_each": 1})
    with pytest.raises(gq.InputError, match=r'goal = "burned" needs .*method = "spread"'):
        faulty.run(STRONG)
    assert said(faulty.check(), 'goal = "burned" needs')
