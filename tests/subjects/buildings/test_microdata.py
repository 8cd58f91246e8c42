import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import KOBE_CURVES, houses, layer, said
from geoquake.inventory import accuracy, cell_correlation, complete_buildings

ZONE = shapely.box(-50, -50, 2000, 2000)


def suburb(count=4000, seed=0, **columns):
    rng = np.random.default_rng(seed)
    x, y = np.divmod(np.arange(count), 64)
    half = rng.uniform(3, 9, count)
    return layer(
        shapely.box(x * 25 - half, y * 25 - half, x * 25 + half, y * 25 + half),
        **({"storeys": 2, "use": "house"} | columns),
    )


def test_tables_4_and_5_give_the_papers_accuracy():
    truth, estimate = np.repeat(list("abc"), 3), np.tile(list("abc"), 3)
    four = accuracy(truth, estimate, [1191, 158, 82, 284, 483, 379, 341, 694, 4807])
    assert round(four.overall, 3) == 0.770
    assert four.producers.round(3).tolist() == [0.832, 0.421, 0.823]
    assert four.users.round(3).tolist() == [0.656, 0.362, 0.912]
    five = accuracy(list("nnww"), list("nwnw"), [120, 35, 49, 402])
    assert (round(five.overall, 3), round(five.baseline, 3)) == (0.861, round(451 / 606, 3))


def test_cell_correlation_is_pearsons_on_counts_per_cell():
    town, rng = suburb(), np.random.default_rng(1)
    truth = np.where(rng.random(len(town)) < town.centroid.x / 1600, "wood", "rc")
    estimate = np.where(rng.random(len(town)) < 0.8, truth, "rc")
    centre = town.centroid.to_crs("EPSG:4326")
    counts = (
        pd.DataFrame({"a": truth == "wood", "b": estimate == "wood"})
        .groupby(gq.geo.mesh.code(centre.x, centre.y))
        .sum()
    )
    assert cell_correlation(town, truth, estimate)["wood"] == pytest.approx(counts.a.corr(counts.b), abs=0.01)


def test_without_statistics_the_shares_are_those_of_the_tables():
    shares = complete_buildings(suburb(storeys=3, structure="steel")).fire_resistance.value_counts(normalize=True)
    assert shares["fire_proof"] == pytest.approx(15 / 75, abs=0.03)
    small = houses([(x * 20, y * 20) for x in range(70) for y in range(70)], size=9, storeys=2)
    for method, share in (("ogawa_2013", 0.12), ("kato_2006", 0.17)):
        found = complete_buildings(small, gq.Defaults(fire_resistance_method=method))
        assert (found.fire_resistance != "fire_preventive").mean() == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("method", ["ogawa_2013", "kato_2006"])
@pytest.mark.parametrize("share", [0.15, 0.4, 0.95])
def test_each_municipalitys_total_is_met_and_nothing_known_changes(share, method):
    rng = np.random.default_rng(2)
    known = rng.choice(np.array([None, "wood", "rc"]), 4000, p=[0.94, 0.03, 0.03])
    town = suburb(
        structure=known, storeys=rng.choice([2, 3, 5], 4000, p=[0.92, 0.06, 0.02]), municipality=[13120, 13119] * 2000
    )
    housing = pd.DataFrame(
        {"municipality": [131202, 13119], "houses_wood": [1 - share, 500], "houses_non_wood": [share, 500]}
    )
    found = complete_buildings(town, gq.Defaults(fire_resistance_method=method), housing=housing)
    assert (found.structure != "wood").groupby(found.municipality).sum().to_dict() == {
        "13119": 1000,
        "13120": round(share * 2000),
    }
    assert (found.structure[pd.notna(known)] == known[pd.notna(known)]).all()
    assert not ((found.structure == "wood") & (found.fire_resistance == "fire_proof")).any()
    drawn = found[pd.isna(known) & (found.storeys == 2)]
    for part in (drawn, drawn[drawn.area.between(100, 200)]):
        assert part.area[part.fire_resistance == "fire_proof"].mean() > part.area[part.structure == "wood"].mean()


def test_dwellings_become_buildings_and_an_impossible_total_is_reported():
    blocks = houses([(x * 20, 0) for x in range(100)], size=10, use="apartment", storeys=[2] * 80 + [8] * 20)
    ledger, housing = (
        gq.Ledger(),
        pd.DataFrame({"municipality": [13120], "apartments_wood": [600], "apartments_non_wood": [1600]}),
    )
    assert (complete_buildings(blocks, housing=housing).structure != "wood").sum() == 40
    assert (
        complete_buildings(blocks, housing=housing.assign(non_wood_share=0.05), ledger=ledger).structure != "wood"
    ).sum() == 20
    assert said(ledger.warnings, "could not be met: 15 more")


def test_draws_follow_the_building_and_the_seed_not_the_row_or_crs():
    town, housing = suburb(1000), pd.DataFrame({"municipality": [13120], "non_wood_share": [0.3]})
    first, moved, other = (
        complete_buildings(frame, gq.Defaults(seed=seed), housing=housing).sort_index()[
            ["structure", "fire_resistance"]
        ]
        for frame, seed in ((town, 0), (town.sample(frac=1, random_state=1).to_crs("EPSG:3857"), 0), (town, 1))
    )
    assert first.equals(moved)
    assert not first.equals(other)


def test_points_of_interest_and_commercial_areas_give_uses():
    town = houses([(x * 40, 0) for x in range(6)], storeys=[2, 2, 6, 6, 2, 2], use=[None] * 5 + ["house"])
    spots = layer(
        shapely.points([(0, 0), (1, 1), (40, 9), (160, 40), (200, 0)]),
        業種=["事務所", "飲食店", "病院", "bar", "clinic"],
    )
    found = complete_buildings(town, points_of_interest=spots, commercial_areas=layer([shapely.box(110, -9, 130, 9)]))
    assert found.use.tolist() == ["house_with_shop", "hospital", "apartment", "office", "house", "house"]
    assert found.business.fillna("").tolist() == ["restaurant", "hospital", "", "", "", "clinic"]


def test_zone_shares_come_before_the_municipalitys_and_count_known_years():
    town = houses([(x * 20, 0) for x in range(8)], structure="wood", year_built=[1975, np.nan, np.nan, np.nan] * 2)
    zones = layer(
        [shapely.box(-9, -9, 70, 9), shapely.box(70, -9, 200, 9)],
        built_1972_1981=[50, None],
        built_from_1982=[50, None],
    )
    housing = pd.DataFrame({"municipality": [13120], "wood_built_to_1951": [1], "wood_built_1972_1981": [0]})
    result = gq.Study(buildings=town, zones=zones, housing=housing, damage=KOBE_CURVES).run(gq.Shaking(pgv_cms=100))
    np.testing.assert_allclose(result.zones.collapsed, [2 * 0.3706 + 2 * 0.1496, 0.3706 + 3 * 0.7246], atol=5e-4)


def test_people_go_by_residential_floor_area_and_totals_are_met():
    town = houses(
        [(x * 20, 0) for x in range(5)],
        size=10,
        storeys=[2, 6, 4, 2, 2],
        use=["house", "apartment", "office", "house_with_shop", "house"],
        residents=[None] * 4 + [10],
    )
    found = complete_buildings(town, zones=layer([ZONE], population=100, households=50, day_population=540))
    np.testing.assert_allclose(found.residents, [20, 60, 0, 10, 10], rtol=1e-5)
    np.testing.assert_allclose(found.households, found.residents / 2)
    np.testing.assert_allclose(found.day_occupants, [8, 24, 400, 104, 4], rtol=1e-5)
    assert ["residents" in marks for marks in found.estimated] == [True] * 4 + [False]


def test_census_levels_are_not_added_and_suppressed_people_are_shared(shared):
    codes = ["41010010", "041010260", "04101004001"]
    census = shared / "japan/estat-census/tblT001082C04.txt"
    zones = layer([shapely.box(x * 20 - 10, -9, x * 20 + 10, 9) for x in range(3)], KEY_CODE=codes)
    result = gq.Study(buildings=houses([(0, 0), (20, 0), (40, 0)]), zones=zones, census=census).run(
        gq.Shaking(pgv_cms=90)
    )
    table = pd.read_csv(census, encoding="cp932", dtype=str).set_index("KEY_CODE")
    both = int(table.T001082001["04101004001"])
    np.testing.assert_allclose(result.zones.residents, [649, both / 2, both / 2], rtol=1e-5)
    assert np.isnan(result.zones.population[1])
    assert result.zones.deaths_age_65_plus[0] == pytest.approx(result.zones.deaths[0] * 143 / 649)
