"""Damage, fire and casualties of a few buildings, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import ndtr

import geoquake as gq
from builders import houses, layer, points, said

HOUSE = {"structure": "wood", "year_built": 1975, "storeys": 2, "fire_resistance": "fire_preventive", "use": "house"}
ZONE = layer([shapely.box(-999, -999, 999, 999)])
NO_FIRE = {"method": "none"}
NIGHT = {"time": "night"}
DAMAGE = {"p_collapse": 0.2, "p_half_or_worse": 0.5}


def row(count, **columns):
    return houses([(50 * place, 0) for place in range(count)], size=10, **HOUSE | columns)


def named(**values):
    return pd.DataFrame({"name": list(values), "value": list(values.values())})


def consequences(buildings, intensity=6.25, zones=None, ledger=None, **sections):
    shaking = pd.DataFrame({"jma_intensity": intensity}, buildings.index)
    return gq.assess.fire_and_casualties(buildings, shaking, zones, ledger=ledger or gq.Ledger(), **sections)


def damage(buildings, ledger, fragility=None, **motion):
    return gq.assess.building_damage(
        buildings, pd.DataFrame(motion, buildings.index), fragility=fragility, ledger=ledger
    )


def test_the_usual_wooden_house_is_that_of_the_buildings_own_municipality():
    buildings = row(5, **DAMAGE, residents=[2, 6, 40, 5, 10], municipality=[13101, 13101, 13101, 13102, 13103])
    buildings["structure"] = ["wood", "wood", "rc", "wood", "rc"]
    ledger = gq.Ledger()
    found = consequences(buildings, ledger=ledger, fire=NO_FIRE, conditions=NIGHT)
    # The usual house holds 4 in the first, 5 in the second, and the stand-in of 2.5 in the last, which has none.
    rates = [0.0676 * 2 / 4, 0.0676 * 6 / 4, 0.0084 * 40 / 4, 0.0676, 0.0084 * 10 / 2.5]
    assert found.deaths.tolist() == pytest.approx(0.2 * np.array(rates))
    assert said(ledger.assumptions, "the usual one has 2.5")


def test_with_no_municipality_the_usual_house_is_that_of_the_zone_or_of_all_outside():
    zones = layer([shapely.box(-9, -9, 60, 9), shapely.box(90, -9, 110, 9)])
    buildings = row(6, **DAMAGE, residents=[2, 6, 5, 1, 3, 9], municipality=[None] * 5 + [13101])
    ledger = gq.Ledger()
    found = consequences(buildings, zones=zones, ledger=ledger, fire=NO_FIRE, conditions=NIGHT)
    assert found.deaths.tolist() == pytest.approx(0.2 * 0.0676 * np.array([0.5, 1.5, 1, 0.5, 1.5, 1]))
    assert not said(ledger.assumptions, "the usual one")


def test_the_cabinet_offices_injuries_leave_out_buildings_that_only_sink():
    buildings = row(2, **DAMAGE, p_collapse_shaking=0.15, residents=[0.25, 0.75])
    found = consequences(buildings, fire=NO_FIRE, conditions=NIGHT, casualties={"injuries": "cabinet_office_2012"})
    fullness = np.array([0.5, 1.5])
    assert found.injured.tolist() == pytest.approx(0.177 * (0.15 + 0.3) * fullness)
    assert found.seriously_injured.tolist() == pytest.approx(0.1 * 0.15 * fullness)


@pytest.mark.parametrize(("time", "inside"), [("night", 2), ("evening", 4.4), ("noon", 6)])
def test_fire_hurts_in_step_with_the_people_inside_over_their_daily_mean(time, inside):
    certain = {
        "fire.tokyo_fire_department_2007": lambda jma_intensity, **_: 0.1 + 0 * jma_intensity,
        "fire.night_factor": lambda season: 1,
        "fire.ogawa_2013": lambda p_outbreak, **_: 5 * p_outbreak,
    }
    found = consequences(
        row(1, **DAMAGE, residents=2, day_occupants=6),
        zones=ZONE,
        ledger=gq.Ledger(functions=certain),
        fire={"method": "ogawa_2013"},
        conditions={"time": time},
    ).iloc[0]
    # Half burn, and 80 % of those are still standing.
    by_fire = np.array([0.042, 0.834, 0.238]) * 0.1 + np.array([0.0218, 0.19 * 0.1308, 0.053 * 0.1308]) * 0.4
    by_collapse = np.array([0.2 * 0.0676 / 2, 0.07 - 0.16 * 0.35, 0.0309 * 0.2])
    assert found.deaths_fire == pytest.approx(by_fire[0] * inside / 4)
    assert found[["deaths", "injured", "seriously_injured"]].tolist() == pytest.approx(
        (by_collapse + by_fire / 4) * inside
    )
    assert found.p_destroyed == pytest.approx(0.6)
    assert found.evacuees == pytest.approx(2 * (0.6 + 0.503 * 0.3 * 0.5))


def test_no_more_are_dead_and_injured_than_were_inside():
    # A hundredth of a person, in a building that is sure to burn.
    burns = gq.Ledger(functions={"fire.tokyo_fire_department_2007": lambda jma_intensity, **_: 1 + 0 * jma_intensity})
    buildings = row(2, **DAMAGE, residents=[0.01, 3.99])
    found = consequences(buildings, ledger=burns, fire={"method": "ogawa_2013"}).iloc[0]
    assert found[["deaths", "injured", "seriously_injured"]].tolist() == pytest.approx([0.01, 0, 0])


def test_by_day_only_a_homes_own_residents_are_under_its_wooden_roof():
    rates = named(deaths_in_fallen=0.1, non_wood_deaths=0.5, deaths_by_objects=0)
    rates = pd.concat([rates, named(injured_in_collapsed=0.3, injured_by_objects=0, serious_in_collapsed=0.05)])
    buildings = row(3, **DAMAGE, p_fall_down=0.1, p_furniture_falls=1.0, residents=[5, 0, 5], day_occupants=10)
    buildings = buildings.assign(use=["house", "office", "house"], structure=["wood", "wood", "rc"])
    ledger = gq.Ledger({"casualties.geoquake_2026": rates})
    found = consequences(buildings, ledger=ledger, fire=NO_FIRE, conditions={"time": "noon"})
    # 40 % of five residents are at home. The other eight count half, as do all ten under concrete.
    assert found.deaths.tolist() == pytest.approx([0.01 * (2 + 4), 0.01 * 10, 0.01 * 5])
    assert found.injured.tolist() == pytest.approx([0.6] * 3)
    assert found.seriously_injured.tolist() == pytest.approx([0.1] * 3)
    assert found.deaths_fire.isna().all()


def test_the_fitted_casualties_need_both_columns_of_the_fitted_curves():
    with pytest.raises(gq.InputError, match="needs p_fall_down"):
        consequences(row(1, **DAMAGE, residents=3, p_fall_down=0.1), casualties={"method": "geoquake_2026"})


def test_a_shed_starts_no_fire_and_a_use_without_a_row_takes_its_likes():
    uses = ["shed", "warehouse", "factory", "house_with_shop", "shop", "house"]
    found = consequences(row(6, **DAMAGE, use=uses), [6.25] * 5 + [np.nan]).p_outbreak
    assert found[0] == 0
    assert found[1] == found[2] != found[3] == found[4]
    assert np.isnan(found[5])


def test_a_business_keeps_its_own_rate_where_the_use_is_unknown():
    buildings = row(1, **DAMAGE, use=None, business="theater")
    found = consequences(buildings, fire={"method": "ogawa_2013", "unknown_use_rate": 0.5})
    assert found.p_outbreak[0] == pytest.approx(0.001005)


def test_a_cluster_burns_from_its_known_members_and_says_so():
    terrace = houses([(0, 0), (11, 0), (22, 0), (90, 0)], size=10, **HOUSE, **DAMAGE)
    ledger = gq.Ledger()
    found = consequences(terrace, [6.25, np.nan, 6.25, 6.25], fire={"method": "clusters"}, ledger=ledger)
    p = 0.000505 * 0.7
    np.testing.assert_allclose(found.p_burn, [2 * p - p**2, np.nan, 2 * p - p**2, p])
    assert said(ledger.warnings, "2 buildings share a cluster")


def test_clusters_are_numbered_from_the_largest():
    terraces = houses([(x, 0) for x in (0, 11, 90, 101, 112)], size=10, **HOUSE, **DAMAGE)
    assert consequences(terraces).cluster_id.tolist() == [2, 2, 1, 1, 1]


@pytest.mark.parametrize(("footprints", "clusters"), [(2, False), (3, True)])
def test_fire_spreads_by_clusters_where_most_buildings_are_footprints(footprints, clusters):
    buildings = row(4, **DAMAGE)
    buildings.geometry = buildings.geometry.where(buildings.index < footprints, buildings.centroid)
    assert ("cluster_id" in consequences(buildings)) == clusters


@pytest.mark.parametrize(("season", "time", "adapted"), [("summer", "noon", False), ("winter", "noon", True)])
def test_outbreak_rates_are_said_to_be_adapted_outside_their_two_times(season, time, adapted):
    ledger = gq.Ledger()
    consequences(row(1, **DAMAGE), ledger=ledger, conditions={"season": season, "time": time})
    assert said(ledger.assumptions, "are adapted") == adapted


@pytest.mark.parametrize(("method", "warned"), [("none", True), ("ogawa_2013", False)])
def test_leaving_out_fire_is_a_warning(method, warned):
    ledger = gq.Ledger()
    consequences(row(1, **DAMAGE), ledger=ledger, fire={"method": method})
    assert said(ledger.warnings, "Fire was not assessed") == warned


CURVE = pd.DataFrame({"structure": ["wood", "rc"], "from_year": 0, "zeta": 0.4})
CURVE = CURVE.assign(lambda_collapse=np.log(100), lambda_half=np.log(50), lambda_fall=np.log(200))


@pytest.mark.parametrize(("given", "scatter"), [({}, 0.14), ({"sigma_log10_pgv": 0.3}, 0.3)])
def test_the_fitted_curves_widen_by_the_scatter_of_shaking_and_their_own_error(given, scatter):
    error = gq.models.record.errors()["damaging_pgv"]
    ledger = gq.Ledger({"fragility.geoquake_2026": CURVE, "fragility.north_east_factor": named(factor=0.5)})
    # Wood in Tokyo, and wood and concrete in Sendai.
    buildings = points([(139.7, 35.7), (140.9, 38.3), (140.91, 38.3)], **HOUSE | {"structure": ["wood", "wood", "rc"]})
    found = damage(buildings, ledger, pgv_cms=80, **given)
    width = np.sqrt(0.4**2 + (scatter**2 + error**2) * np.log(10) ** 2)
    assert found.p_collapse.tolist() == pytest.approx(ndtr(np.log([0.8, 0.4, 0.8]) / width))
    assert found.p_furniture_falls.tolist() == pytest.approx(
        [ndtr(np.log(80 / 34) / np.hypot(0.5, scatter * np.log(10)))] * 3
    )
    assert said(ledger.assumptions, "Tohoku")
    assert said(ledger.assumptions, "scatter about the given one") == (not given)


def test_buildings_that_share_a_pgv_or_a_scatter_keep_their_own_damage():
    motion = {"pgv_cms": [50, 50, 90, 90, 20], "sigma_log10_pgv": [0, 0.3, 0, 0.3, 0.5]}
    errors = gq.models.catalogue()["record.errors"].table().assign(value=0.0)
    found = damage(row(5), gq.Ledger({"fragility.geoquake_2026": CURVE, "record.errors": errors}), **motion)
    width = np.hypot(0.4, np.log(10) * np.array(motion["sigma_log10_pgv"]))
    assert found.p_collapse.tolist() == pytest.approx(ndtr(np.log(np.array(motion["pgv_cms"]) / 100) / width))


def test_a_realisation_scales_pgv_and_the_death_rate_by_their_recorded_errors():
    def draws(**errors):
        table = gq.models.catalogue()["record.errors"].table()
        table["value"] = table.name.map({"earthquakes": 16, **errors}).fillna(1e-12)
        seen = []

        def all_fall(pgv_cms, **_):
            seen.append(pgv_cms.item())
            return (1 + 0 * pgv_cms,) * 3

        result = gq.Study(
            buildings=row(1, residents=1),
            fire=NO_FIRE,
            uncertainty={"realisations": 100, "ground_motion": False, "model_error": True},
            tables={"record.errors": table},
            functions={"fragility.geoquake_2026": all_fall},
        ).run(gq.Shaking(pgv_cms=100))
        return np.log10(np.array(seen[-100:]) / 100), np.log10(result.realisations.deaths / result.totals["deaths"])

    # The same seed draws the same standard normal numbers. Those of a tiny error are read off, and scaled by hand.
    pgv, deaths = (np.array(logs) / 1e-6 for logs in draws(damaging_pgv=1e-6, death_rate=1e-6))
    assert (pgv.std(), deaths.std()) == pytest.approx((1, 1), abs=0.2)
    wide_pgv, wide_deaths = draws(damaging_pgv=0.1, death_rate=0.2)
    np.testing.assert_allclose(wide_pgv, 0.1 * pgv, atol=1e-5)
    np.testing.assert_allclose(wide_deaths, 0.2 * deaths - 0.2**2 * np.log(10) / 2, atol=1e-5)


def test_buildings_beyond_the_range_of_their_curves_are_counted():
    blocks = row(5, structure=["steel", "steel", "rc", "rc", "wood"], storeys=[4, 5, 6, 7, 5])
    blocks["year_built"] = [1994, 1995, 2000, 2010, 1950]
    official = gq.Ledger()
    damage(blocks, official, "cabinet_office_2012", jma_intensity=6)
    assert said(official.warnings, "2 taller buildings")
    kobe = gq.Ledger()
    damage(blocks, kobe, "murao_yamazaki_2000", pgv_cms=50)
    assert said(kobe.assumptions, "about 3 later buildings")
    assert not said(kobe.warnings, "taller")


def test_wooden_houses_to_1960_sink_more_often():
    shares = gq.models.catalogue()["liquefaction.building_collapse"].table().set_index("foundation").iloc[:, 0]
    found = damage(row(2, year_built=[1960, 1961]), gq.Ledger(), pgv_cms=0, p_liquefaction=0.5)
    assert found.p_collapse.tolist() == pytest.approx((shares[["wood_to_1960", "wood_from_1961"]] / 2).tolist())


def test_households_above_a_shop_are_not_on_the_ground_floor():
    blocks = row(3, use=["apartment_with_shop", "house_with_shop", "house"], storeys=[6, 1, 2.5], households=[5, 1, 3])
    found = gq.Study(buildings=blocks, contents={"income_mix": (0, 2, 0)}).run(gq.Shaking(jma_intensity=6)).buildings
    low, middle, high = gq.models.contents.saeki_2000([6, 6.3, 6.7], 1, 5e6)
    assert found.contents_loss.tolist() == pytest.approx([low + 3 * middle + high, low, 2 * low + middle])
    assert found.contents_value.tolist() == pytest.approx([5 * 4.547e6, 4.547e6, 3 * 4.547e6])


def test_each_municipality_has_its_own_incomes_and_the_rest_the_usual_mix():
    zones = pd.DataFrame({"mesh_code": [53394611, 53394612, 53394613], "households": 10})
    zones["municipality"] = [13101, 13102, 13103]
    income = pd.DataFrame({"municipality": [13103, 13101], "low": [1, 0], "middle": 0, "high": [3, 8]})
    result = gq.Study(zones=zones, contents={"income": income}).run(gq.Shaking(jma_intensity=6))
    mixes = np.array([[0, 0, 1], [0.45, 0.45, 0.1], [0.25, 0, 0.75]])
    each = gq.models.contents.saeki_2000(6 + np.array([[0], [0.3], [0.7]]), 1, [1e6, 5e6, 2e7])
    assert result.zones.contents_value.tolist() == pytest.approx(10 * mixes @ [3.007e6, 4.547e6, 6.214e6])
    assert result.zones.contents_loss.tolist() == pytest.approx(10 * mixes @ ([0.75, 0.17, 0.08] @ each))
    assert said(result.assumptions, "45%, 45%, 10%")


def test_a_roll_of_values_is_filled_from_floor_area_and_counted():
    buildings = row(3, structure=["wood", "rc", "rc"], value=[None, None, 7], floor_area_m2=100)
    half_lost = {"damage_cost.by_damage_state": lambda p_collapse, **_: 0.5 + 0 * p_collapse}
    study = gq.Study(
        buildings=buildings, repair={"wood_cost_per_m2": 2, "non_wood_cost_per_m2": 3}, functions=half_lost
    )
    result = study.run(gq.Shaking(pgv_cms=50))
    assert result.buildings.repair_cost.tolist() == [100, 150, 3.5]
    assert said(result.assumptions, "Value of 2 buildings")
    assert said(result.warnings, "no price year")
