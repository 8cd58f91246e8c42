"""Homes estimated from zones alone, and what the same knowledge adds to footprints."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geoquake as gq
from builders import houses, layer, points, said

SHAKING = gq.Shaking(pgv_cms=100)
OLD = ["built_to_1970", "built_1971_1980"]


def zones(population, area_km2, **columns):
    places = [(135 + number / 10, 35) for number in range(len(population))]
    ids = [f"z{number}" for number in range(len(population))]
    return points(places, zone_id=ids, population=population, area_m2=np.multiply(area_km2, 1e6), **columns)


def run(areas, **sections):
    return gq.Study(zones=areas, building_counts={"from_census": True}, **sections).run(SHAKING)


def old_share(result):
    wood = result.building_counts.query("structure == 'wood'").groupby("zone_id")
    return (wood[OLD].sum().sum(axis="columns") / wood["count"].sum()).to_numpy()


@settings(max_examples=10)
@given(st.lists(st.tuples(st.integers(1, 5000), st.floats(1, 4), st.floats(0.01, 50)), min_size=1, max_size=4))
def test_every_household_and_resident_has_a_home_of_some_period(rows):
    households, size, area = np.transpose(rows)
    result = run(zones(households * size, area, households=households))
    table = result.building_counts
    assert (table["count"] * table.households).groupby(table.zone_id).sum().tolist() == pytest.approx(households)
    assert result.zones.residents.tolist() == pytest.approx(households * size)
    assert table.filter(like="built_").sum(axis="columns").tolist() == pytest.approx(table["count"].tolist())
    assert result.totals["homes_collapsed"] == pytest.approx(result.totals["collapsed"])
    assert table.estimated.str.contains("count").all()


def test_a_city_has_fewer_wooden_houses_a_head_and_a_village_older_ones():
    result = run(zones([2400, 2400], [0.12, 20], households=1000))
    city, village = result.building_counts.query("structure == 'wood' and use == 'house'")["count"]
    assert city < 400 < 800 < village < 1000
    assert old_share(result)[1] > 1.5 * old_share(result)[0]


def test_ages_of_the_people_come_before_density():
    young, aged = old_share(run(zones([2400, 2400], 1, households=1000, age_65_plus=[360, 1200])))
    assert young < 0.15 < 0.4 < aged


def test_the_stock_renews_with_the_year_and_not_with_the_calendar():
    town = zones([2400], 1, households=1000)
    results = [run(town, conditions={"year": year}) for year in (1995, 2010, 2025)]
    assert results[0].building_counts.built_from_2001.sum() == 0
    assert results[0].totals["collapsed"] > results[1].totals["collapsed"] > results[2].totals["collapsed"]
    assert run(town).totals == results[2].totals


def test_houses_give_way_to_apartments_in_a_zone_as_in_the_nation():
    def in_zone(year):
        table = run(zones([2400], 1, households=1000), conditions={"year": year}).building_counts
        dwellings = (table["count"] * table.households).groupby(table.use).sum()
        return dwellings["house"] / dwellings["apartment"]

    def in_nation(year):
        kinds = [gq.models.homes.standing(kind, np.arange(1900, year), year).sum() for kind in gq.models.homes.KINDS]
        return sum(kinds[:2]) / sum(kinds[2:])

    assert in_nation(1995) > 1.1 * in_nation(2025)
    assert in_zone(1995) / in_zone(2025) == pytest.approx(in_nation(1995) / in_nation(2025))


def test_retrofit_moves_old_wood_to_the_code_of_1981():
    def with_rate(rate):
        table = pd.DataFrame({"name": ["since_year", "rate_per_year"], "value": [1995, rate]})
        return run(zones([2400], 1, households=1000), tables={"homes.retrofitted_share": table})

    assert old_share(with_rate(np.log(2) / 30)) == pytest.approx(old_share(with_rate(0)) / 2)


def test_housing_statistics_are_met_by_each_municipality_as_a_whole():
    areas = zones([2400, 2400, 2400], [0.2, 10, 1], households=1000, municipality=["13101", "13101", "13102"])
    housing = pd.DataFrame(
        {
            "municipality": ["13101", "13102"],
            "houses_wood": [40, None],
            "houses_non_wood": [20, None],
            "apartments_wood": [10, None],
            "apartments_non_wood": [30, None],
            "non_wood_share": [None, 0.6],
            "built_to_1970": [1, None],
            "built_from_2001": [3, None],
        }
    )
    table = run(areas, housing=housing).building_counts
    first, second = table.query("zone_id != 'z2'"), table.query("zone_id == 'z2'")
    dwellings = (first["count"] * first.households).groupby([first.use, first.structure]).sum()
    assert dwellings.tolist() == pytest.approx([600, 200, 400, 800], rel=1e-3)
    assert first.built_to_1970.sum() / first["count"].sum() == pytest.approx(0.25)
    assert first["count"].iloc[0] < first["count"].iloc[5]
    assert second.query("structure != 'wood'")["count"].sum() / second["count"].sum() == pytest.approx(0.6, rel=1e-3)


def test_nobody_is_zero_and_unknown_is_null():
    result = run(zones([2400, 0, None, 238], [1, 1, 1, np.nan], households=[1000, 0, None, None]))
    assert result.zones.collapsed[1] == result.zones.deaths[1] == 0
    assert np.isnan(result.zones.collapsed[2])
    assert result.zones.status.tolist() == ["ok", "ok", "no buildings in the data", "ok"]
    last = result.building_counts.query("zone_id == 'z3'")
    assert (last["count"] * last.households).sum() == pytest.approx(100)
    assert said(result.warnings, "area_m2", "1 zone")
    assert said(result.warnings, "1 zone", "neither")


def test_a_polygon_and_a_point_of_its_area_give_the_same_whatever_its_parts():
    people = {"zone_id": "a", "population": 2400, "households": 1000}
    square = run(layer([shapely.box(0, 0, 1000, 1000)], **people))
    halves = run(layer([shapely.box(0, 0, 300, 1000), shapely.box(300, 0, 1000, 1000)], **people))
    point = run(layer([shapely.Point(500, 500)], area_m2=1e6, **people))
    assert point.totals["collapsed"] == pytest.approx(square.totals["collapsed"], rel=1e-3)
    assert halves.zones.collapsed.tolist() == pytest.approx(np.multiply([0.3, 0.7], square.totals["collapsed"]))


def test_municipalities_add_up_their_zones():
    result = run(zones([900, 1200, 300], 1, households=400, municipality=["13101", "13102", "13101"]))
    towns = result.municipalities.set_index("municipality")
    for name in ("collapsed", "half_collapsed", "deaths", "homes", "collapsed_official", "contents_loss"):
        first, second, third = result.zones[name]
        assert towns[name].to_dict() == pytest.approx({"13101": first + third, "13102": second})


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"building_counts": {"from_census": True, "path": "counts.csv"}}, "takes the place of a table"),
        ({"building_counts": {"from_census": False}}, "path"),
        ({"building_counts": {"from_census": True}}, "needs people or households"),
        ({"buildings": points([(135, 35)])}, "must be polygons"),
    ],
)
def test_what_cannot_give_a_stock_is_refused(sections, message):
    with pytest.raises(gq.InputError, match=message):
        gq.Study(zones=points([(135, 35)]), **sections).run(SHAKING)


def test_a_stray_point_among_zones_that_hold_buildings_is_set_aside():
    mixed = layer([shapely.box(-9, -9, 9, 9), shapely.Point(0, 0)])
    result = gq.Study(buildings=houses([(0, 0)]), zones=mixed).run(SHAKING)
    assert result.zones.buildings.tolist() == [1, 0]
    assert result.zones.status[1] == "not a polygon"


def block(count, **columns):
    return houses([(15 * (number % 20), 15 * (number // 20)) for number in range(count)], height_m=7, **columns)


def area(side_m, population, households):
    return layer([shapely.box(-10, -10, side_m, side_m)], population=population, households=households)


def test_in_a_city_more_low_buildings_are_not_of_wood_and_known_ones_stay():
    buildings = block(400, structure=["wood"] * 50 + [None] * 350)
    city, village = (
        gq.inventory.complete_buildings(buildings, zones=zone)
        for zone in (area(300, 2000, 1100), area(3000, 1200, 400))
    )
    assert (city.structure[:50] == "wood").all()
    # Japan's houses are 7 % non-wood, and a city has low apartments among them.
    assert (village.structure[50:] != "wood").mean() == pytest.approx(0.08, abs=0.02)
    assert (city.structure[50:] != "wood").mean() > 0.15
    fixed = gq.inventory.complete_buildings(buildings, gq.Defaults(stock="fixed"), zones=area(300, 2000, 1100))
    assert (fixed.structure == "wood").all()


def test_homes_are_no_more_than_the_households_fill():
    buildings = block(200, use=["house"] * 20 + ["school"] * 10 + [None] * 170)
    village = area(3000, 300, 100)
    result = gq.Study(buildings=buildings, zones=village).run(SHAKING)
    found = result.buildings
    assert found.homes[:30].tolist() == [1] * 20 + [0] * 10
    assert result.totals["homes"] == pytest.approx(run(village).totals["buildings"])
    assert result.totals["homes_collapsed"] == pytest.approx(found.homes @ found.p_collapse)
    assert result.totals["homes_half_collapsed"] == pytest.approx(
        found.homes @ (found.p_half_or_worse - found.p_collapse)
    )


def test_a_building_newer_than_the_study_is_named():
    result = gq.Study(buildings=block(2, year_built=[1990, 2010]), conditions={"year": 2004}).run(SHAKING)
    assert said(result.warnings, "2004", "1 later building")


def test_suzu_is_old_and_setagaya_is_not(shared):
    census = pd.read_parquet(shared / "japan/earthquakes/census_2015.parquet")
    towns = census[census.KEY_CODE.str[:5].isin(["13112", "17205"])]
    table = run(towns, conditions={"year": 2018}).building_counts
    dwellings = table[OLD].sum(axis="columns").mul(table.households).groupby(table.zone_id.str[:5]).sum()
    setagaya, suzu = dwellings / towns.groupby(towns.KEY_CODE.str[:5]).households.sum()
    # The nation had 22 % from before 1981 and Suzu 65 %, of which about a tenth has been strengthened.
    assert setagaya < 0.22
    assert suzu == pytest.approx(0.58, abs=0.08)
