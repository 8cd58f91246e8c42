"""What must hold in any town: which way each setting works, that none makes a jump, and that order is nothing."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from subjects.fire.towns import STRONG, burn, fire_in, mixed_town

import geoquake as gq

# The brigades are few enough to matter, and the hours too few for the fires to burn out.
USUAL = {"wind_ms": 6, "from_deg": 300, "shaking": STRONG, "hours": 3, "trials": 150}
ESTIMATED = {"breakers_share": 0.3, "first_aid_share": 0.4, "engines": 0.2, "water_sources_per_km2": 10}


def shaken(pgv_cms):
    return gq.Shaking(pgv_cms=pgv_cms, jma_intensity=6.25)


# For each setting: a hair worse than usual, and much worse.
OF_SPREAD = {
    "wind_ms": (6.03, 14),
    "hours": (3.01, 9),
    "shaking": (shaken(100.5), shaken(170)),
    "distance_factor": (1.003, 1.5),
}
OF_OUTBREAKS = {
    "breakers_share": (0.295, 0),
    "first_aid_share": (0.395, 0.1),
    "engines": (0.199, 0.02),
    "water_sources_per_km2": (9.95, 2),
}


class Case:
    """A town and its fires, with any settings changed."""

    def __init__(self, seed, is_known):
        self.town = mixed_town(seed)
        bare = np.flatnonzero(self.town.fire_resistance == "bare_wood")
        self.keys = USUAL | ({"ignitions": fire_in(self.town, bare[len(bare) // 2])} if is_known else ESTIMATED)
        self.usual = self.buildings()

    def buildings(self, town=None, **changes):
        return burn(self.town if town is None else town, **self.keys | changes).buildings


@pytest.fixture(scope="module")
def cases():
    return {"estimated": Case(0, is_known=False), "known": Case(1, is_known=True)}


@pytest.mark.parametrize(
    ("fires", "key"),
    [*(("estimated", key) for key in OF_SPREAD | OF_OUTBREAKS), *(("known", key) for key in OF_SPREAD)],
)
def test_a_worse_setting_burns_no_building_less_and_a_hair_worse_burns_a_hair_more(cases, fires, key):
    case = cases[fires]
    usual = case.usual.p_burn
    a_hair, much = (case.buildings(**{key: value}).p_burn for value in (OF_SPREAD | OF_OUTBREAKS)[key])
    assert (a_hair >= usual - 1e-12).all()
    assert (much >= a_hair - 1e-12).all()
    assert a_hair.sum() < 1.02 * usual.sum()
    assert much.sum() > 1.05 * usual.sum()


@pytest.mark.parametrize("seed", [2, 3])
def test_no_building_burns_less_as_the_wind_rises_from_any_side(seed):
    town = mixed_town(seed)
    from_deg = np.random.default_rng(seed).uniform(0, 360)
    p_burn = [
        burn(town, wind_ms, from_deg, STRONG, hours=2, trials=80).buildings.p_burn for wind_ms in (0, 2, 5, 9, 20, 40)
    ]
    assert (np.diff(p_burn, axis=0) >= -1e-12).all()
    assert (np.diff(np.sum(p_burn, axis=1)) > 0).all()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"wind_ms": 0}, {"wind_ms": 0.01}),
        ({"wind_ms": 4.99}, {"wind_ms": 5.01}),
        ({"from_deg": 359.9}, {"from_deg": 0.1}),
        ({"engines": 0}, {"engines": 0.0005}),
    ],
    ids=str,
)
def test_nothing_jumps_where_wind_firebrands_the_compass_or_brigades_begin(cases, one, other):
    burned = [cases["estimated"].buildings(**keys).p_burn.sum() for keys in (one, other)]
    assert burned[0] == pytest.approx(burned[1], rel=0.01)


@pytest.mark.parametrize("fires", ["estimated", "known"])
@pytest.mark.parametrize("crs", [6677, 4326, 3857, 32654])
def test_the_order_of_the_rows_and_the_crs_change_nothing(cases, fires, crs):
    case = cases[fires]
    found = case.buildings(case.town.sample(frac=1, random_state=crs).to_crs(crs)).sort_index()
    for name in ("p_burn", "burn_time_h"):
        assert_allclose(found[name], case.usual[name], rtol=1e-5, err_msg=name)


def test_a_building_far_away_changes_no_known_fire(cases):
    case = cases["known"]
    far = case.town[:1].set_geometry(case.town[:1].translate(0, 900))
    found = case.buildings(pd.concat([case.town, far], ignore_index=True))
    assert_allclose(found.p_burn, [*case.usual.p_burn, 0], atol=0.011)
