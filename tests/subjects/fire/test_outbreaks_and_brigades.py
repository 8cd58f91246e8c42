"""Where fires start, and which of them are prevented or put out."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from subjects.fire.towns import HARMLESS, STRONG, burn, fires_at, lots, study, wooden

import geoquake as gq
from builders import layer, lines, said

# A house on a winter evening at 6-upper; and any collapsed building then.
P_HOUSE = 0.000505
P_CRUSHED = 0.00153
# Wood from 1975 at 100 cm/s, on Murao and Yamazaki's curves.
P_COLLAPSE = 0.3706
CAUSES = ["p_outbreak_stoves", "p_outbreak_electricity", "p_outbreak_collapse"]
PAIR = wooden([(0, 0), (10.5, 0)])


@pytest.mark.parametrize(
    ("keys", "breakers", "first_aid"),
    [
        ({}, 0.083, 0.3),
        ({"breakers_share": 0, "first_aid_share": 0}, 0, 0),
        ({"breakers_share": 1}, 1, 0.3),
        ({"first_aid_share": 1}, 0.083, 1),
    ],
    ids=str,
)
def test_breakers_act_on_electricity_alone_and_first_aid_only_in_standing_buildings(keys, breakers, first_aid):
    result = burn(PAIR, shaking=STRONG, trials=10, **keys)
    standing = P_HOUSE * (1 - P_COLLAPSE) * (1 - first_aid)
    expected = [0.4 * standing, 0.6 * standing * (1 - 0.9 * breakers), P_CRUSHED * P_COLLAPSE]
    assert_allclose(result.buildings[CAUSES], [expected] * 2, rtol=2e-4)
    assert_allclose(result.buildings.p_outbreak, sum(expected), rtol=2e-4)
    totals = [result.totals[name] for name in ("outbreaks_stoves", "outbreaks_electricity", "outbreaks_collapse")]
    assert_allclose(totals, 2 * np.array(expected), rtol=2e-4)
    assert result.totals["outbreaks"] == pytest.approx(sum(totals))
    assert said(result.assumptions, "8.3%") == ("breakers_share" not in keys)


@pytest.mark.parametrize("use", ["house", "restaurant", "hotel"])
def test_a_building_is_no_safer_from_fire_for_being_likelier_to_collapse(use):
    whole, damaged = (
        burn(PAIR.assign(use=use), shaking=shaking, trials=10).buildings for shaking in (HARMLESS, STRONG)
    )
    assert (damaged.p_burn >= whole.p_burn).all()


def test_a_shed_starts_no_fire_even_if_it_collapses_but_catches_one():
    found = burn(PAIR.assign(use=["house", "shed"]), shaking=STRONG, brigades=False, trials=2000).buildings
    assert found.p_outbreak[1] == 0
    assert found.p_burn[1] == pytest.approx(found.p_outbreak[0], rel=0.01)


@pytest.mark.parametrize(("method", "first_aid"), [("clusters", 0.3), ("ogawa_2013", 0)])
def test_the_older_methods_take_prevention_only_when_it_is_asked_for(method, first_aid):
    usual = burn(PAIR, shaking=STRONG, method=method).buildings
    prevented = burn(PAIR, shaking=STRONG, method=method, breakers_share=0.5, first_aid_share=0.6).buildings
    assert_allclose(usual.p_outbreak, P_HOUSE * (1 - first_aid))
    assert_allclose(prevented.p_outbreak, P_HOUSE * (1 - 0.6 * 0.9 * 0.5) * 0.4)
    assert_allclose(prevented.p_burn / prevented.p_outbreak, usual.p_burn / usual.p_outbreak, rtol=1e-3)


# Japan's means, for two buildings.
USUAL = {"engines": 2 * 21_272 / 60e6, "pumps": 2 * 50_000 / 60e6}


def share_put_out(fires, engines=0, pumps=0, sources_per_km2=16, success=0.3):
    near_water = 1 - np.exp(-np.pi * 0.14**2 * sources_per_km2)
    return np.tanh(success * (engines / 2 + pumps / 4) * near_water / fires)


@pytest.mark.parametrize(
    ("keys", "by_hand"),
    [
        ({}, USUAL),
        ({"engines": 0.004}, USUAL | {"engines": 0.004}),
        ({"portable_pumps": 0.004}, USUAL | {"pumps": 0.004}),
        ({"water_sources_per_km2": 3}, USUAL | {"sources_per_km2": 3}),
        ({"wind_ms": 8}, USUAL | {"success": 0.2}),
        ({"engines": 9, "water_sources_per_km2": 0}, {}),
        ({"engines": 0, "portable_pumps": 0}, {}),
    ],
    ids=str,
)
def test_a_fire_that_brigades_put_out_burns_its_own_building_and_no_other(keys, by_hand):
    result = burn(PAIR, breakers_share=0, first_aid_share=0, trials=1000, **keys)
    share = share_put_out(2 * P_HOUSE, **by_hand)
    assert result.totals["outbreaks_put_out"] == pytest.approx(2 * P_HOUSE * share)
    # The gap is so small that a fire which is not put out surely crosses it.
    assert_allclose(result.buildings.p_burn, 1 - (1 - P_HOUSE) * (1 - P_HOUSE * (1 - share)), rtol=2e-3)


def test_each_municipality_has_engines_by_its_buildings_and_fights_only_its_own_fires():
    town = wooden(lots(4, 1, 100), use=["hotel", "house", "house", "house"], municipality=["13101", *["13102"] * 3])
    found = burn(town, engines=0.008, portable_pumps=0, breakers_share=0, first_aid_share=0, trials=4).buildings
    of_hotel = share_put_out(0.004752, engines=0.002)
    of_houses = share_put_out(3 * P_HOUSE, engines=0.006)
    assert_allclose(found.p_outbreak_put_out / found.p_outbreak, [of_hotel, *[of_houses] * 3])


# Two houses at the far end of a long approach from a wide street, and one house beside that approach.
END_OF_THE_ROAD = wooden([(415, 30), (425.5, 30), (200, 9)])
ALL_COLLAPSE = gq.Shaking(pgv_cms=1000, jma_intensity=6.25)
EVERY_ENGINE = {"engines": 100, "trials": 400}


def approached(width_m, **sections):
    paths = [[(0, -50), (0, 0), (0, 50)], [(0, 0), (400, 0)], [(400, -60), (400, 0), (400, 60)]]
    streets = lines(*paths, width_m=[15, width_m, 6], name=["wide", "approach", "far"])
    return study(END_OF_THE_ROAD, streets=streets, **{"fire": EVERY_ENGINE} | sections)


def assert_fought(found, p_reached):
    """With engines to spare, the fires at the end of the road are put out just when an engine gets there."""
    far = found[:2]
    assert_allclose(far.p_engine_reaches, p_reached, atol=1e-5)
    assert_allclose(far.p_outbreak_put_out / far.p_outbreak, p_reached, atol=1e-5)
    assert_allclose(far.p_burn / far.p_outbreak, 2 - p_reached, rtol=0.01)


def test_a_fire_beyond_too_narrow_a_street_is_not_fought_until_that_is_widened():
    narrow = approached(2.5)
    assert_fought(narrow.run(HARMLESS).buildings, 0)
    widened = narrow.what_if(HARMLESS, widen={"where": {"name": "approach"}}, widen_to_m=6)
    assert_fought(widened.buildings, 1)
    assert widened.totals["burned_change"] < 0
    assert_fought(approached(6).run(HARMLESS).buildings, 1)


@pytest.mark.parametrize("p_blocked", [0.4, 1])
def test_a_fire_beyond_a_blocked_street_is_fought_only_if_that_is_open(p_blocked):
    functions = {"blockage.ieda_1997": lambda width_m, **_: np.where(width_m < 5, p_blocked, 0)}
    assert_fought(approached(4, functions=functions).run(ALL_COLLAPSE).buildings, 1 - p_blocked)


def test_a_fire_beyond_a_bridge_is_fought_only_if_that_stands():
    # It falls at a median of just this shaking.
    bridge = layer([shapely.Point(100, 0)], median_pgv_cms=5, beta=0.5)
    assert_fought(approached(6, bridges=bridge).run(HARMLESS).buildings, 0.5)


def test_a_known_fire_that_no_engine_can_reach_spreads():
    fire = EVERY_ENGINE | {"ignitions": fires_at((415, 30)), "brigades": True}
    assert approached(2.5, fire=fire).run(HARMLESS).buildings.p_burn.tolist() == [1, 1, 0]
    assert approached(6, fire=fire).run(HARMLESS).buildings.p_burn.tolist() == [1, 0, 0]


def test_engines_need_their_own_width_whoever_evacuates():
    assert_fought(approached(2.5, evacuation={"required_width_m": 1}).run(HARMLESS).buildings, 0)


def test_a_fire_beyond_the_street_data_is_fought_and_the_study_says_so():
    result = study(PAIR, fire=EVERY_ENGINE, streets=lines([(900, 0), (900, 99)], width_m=15)).run(HARMLESS)
    assert result.buildings.p_engine_reaches.isna().all()
    assert_allclose(result.buildings.p_outbreak_put_out, result.buildings.p_outbreak)
    assert said(result.assumptions, "2 buildings", "engine")
