import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import geoquake as gq
from builders import houses, layer
from geoquake.assess import aggregate, building_damage


def damage(buildings, ledger=None, fragility="murao_yamazaki_2000", **motion):
    shaking = pd.DataFrame(motion or {"pgv_cms": 100}, buildings.index)
    return building_damage(buildings, shaking, fragility=fragility, defaults=gq.Defaults(stock="fixed"), ledger=ledger)


def test_unknown_age_is_the_mean_over_the_years_of_the_mix():
    shares = [0.04 + 0.09 / 20, 0.09 / 2, 0.09 * 9 / 20 + 0.17 / 10, 0.17 * 9 / 10 + 0.38 / 20, 0.38 * 19 / 20 + 0.32]
    expected = np.dot(shares, [0.7246, 0.6801, 0.6750, 0.3706, 0.1496])
    assert damage(houses([(0, 0)], structure="wood")).p_collapse[0] == pytest.approx(expected, abs=1e-4)


def test_non_wood_is_steel_when_low_and_rc_from_four_storeys():
    found = damage(houses([(0, 0), (20, 0)], structure="非木造", storeys=[3, 4], year_built=1975))
    assert_allclose(found.p_collapse, [0.2283, 0.1037], atol=1e-4)


def test_cabinet_office_curves_take_intensity_and_report_tall_buildings():
    ledger, tower = gq.Ledger(), houses([(0, 0)], structure="rc", storeys=20, year_built=1990)
    assert damage(tower, ledger, "cabinet_office_2012", jma_intensity=6.4).p_collapse[0] == pytest.approx(0.035)
    assert "1 taller building" in ledger.warnings[0]


def test_own_function_sees_every_year_of_the_mix():
    def only_the_seventies(pgv_cms, structure, year_built):
        collapses = (year_built >= 1971) & (year_built <= 1980)
        return collapses * 1.0, 1.0

    ledger = gq.Ledger(functions={"fragility.murao_yamazaki_2000": only_the_seventies})
    found = damage(houses([(0, 0), (20, 0), (40, 0)], structure="wood", year_built=[None, 1975, 1850]), ledger)
    assert_allclose(found.p_collapse, [0.17, 1, 0])
    assert ledger.models["fragility.murao_yamazaki_2000"].standing == "user"


def test_zone_without_assessed_buildings_is_null_not_zero():
    buildings = damage(
        houses([(5, 5), (10, 5), (25, 5)], size=2, structure="wood", year_built=1975), pgv_cms=[100, 100, np.nan]
    )
    zones = aggregate(buildings, layer([shapely.box(x, 0, x + 10, 10) for x in (0, 10, 20, 30)]))
    assert zones.buildings.tolist() == [2, 0, 1, 0]
    assert_allclose(zones.collapsed, [2 * 0.3706, np.nan, np.nan, np.nan], atol=2e-4)
    assert zones.half_collapsed[0] == pytest.approx(2 * (0.8157 - 0.3706), abs=2e-4)
    assert buildings.status.tolist() == ["ok", "ok", "no shaking data"]


def test_estimates_stay_marked_from_step_to_step_beside_a_building_that_has_none():
    known = {
        "storeys": 2,
        "year_built": 1970,
        "floor_area_m2": 100,
        "use": "house",
        "fire_resistance": "fire_preventive",
    }
    given = houses([(0, 0), (20, 0)], structure=["wood", None], residents=2, households=1, day_occupants=1, **known)
    complete = gq.inventory.complete_buildings(given, ledger=gq.Ledger())
    damaged = building_damage(complete, complete[[]].assign(pgv_cms=80), ledger=gq.Ledger())
    assert complete["estimated"].tolist() == damaged["estimated"].tolist() == ["", "structure"]
    assert "estimated_input" not in damaged
