import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import KOBE_CURVES, houses, layer, points, said
from geoquake.demo._wellington import write_wellington
from geoquake.models.contents import saeki_2000

SIX = gq.Shaking(jma_intensity=6.0)
MIDDLE = {"income_mix": (0, 1, 0)}
GROUND_FLOOR, SEVENTH = 1_045_081, 2_111_055
CURVES = pd.DataFrame(
    [
        (name, mmi, mean * (mmi - 6), cov)
        for name, mean, cov in (("house", 0.02, 0.2), ("masonry", 0.1, 0.5), ("concrete_1936_1977", 0.05, 0.4))
        for mmi in (7, 8, 9, 10)
    ],
    columns=["building_class", "mmi", "mean", "cov"],
)
ROLL = pd.DataFrame(
    {
        "town": "A",
        "Capital Value": ["1,500", 3000, 900, 700],
        "Land Value": [500, 1000, 500, 100],
        "Age": ["2", "6", "X", "6"],
        "Const Material": ["BX", "CI", "XX", "CI"],
        "Mzone": [1, 2, 2, 2],
        "government": ["no", "no", "no", "yes"],
    }
)
TOWNS = points(
    [(174.8, -41.3), (174.8, -40.5), (174.8, -36)],
    town=list("ABC"),
    housing_value=[9000, 3000, 50],
    building_value=[None, 6000, None],
    model_town=[None, "A", None],
)
PORTFOLIO = {
    "roll": {
        "data": ROLL,
        "values": {
            "material": {"BX": "masonry", "CI": "concrete", "XX": "unknown"},
            "year_built": {"2": 1925, "6": 1965},
        },
    },
    "towns": TOWNS,
    "curves": CURVES,
    "microzones": {1: -1, 2: 1},
    "price_year": 1983,
    "events": [
        {
            "name": "one",
            "lon": 174.8,
            "lat": -41.3,
            "ellipses": [{"mmi": 9, "major_km": 50, "minor_km": 30}, {"mmi": 7, "major_km": 150, "minor_km": 60}],
        }
    ],
}


def test_households_are_spread_over_a_buildings_floors():
    blocks = houses([(0, 0), (30, 0)], storeys=[2, 8], households=[1, 16], use="apartment", municipality=13120)
    result = gq.Study(buildings=blocks, contents=MIDDLE | {"by_type": True}).run(SIX)
    found = result.buildings
    np.testing.assert_allclose(
        found.contents_loss, [GROUND_FLOOR, 4 * GROUND_FLOOR + 6 * saeki_2000(6.3, 1, 5e6) + 6 * SEVENTH], rtol=1e-6
    )
    assert found.contents_ratio_tableware[0] == pytest.approx(0.99547, abs=1e-5)
    assert result.municipalities.contents_loss[0] == pytest.approx(found.contents_loss.sum())
    assert result.summary.set_index("name").unit["contents_loss"] == found.contents_prices[0] == "JPY, 1990s prices"
    assert said(result.assumptions, "overestimated at low intensity")


def test_mesh_cells_need_only_households_and_take_their_municipalitys_incomes():
    cells = pd.DataFrame(
        {
            "mesh_code": [53394611, 53394612],
            "households": [100, 50],
            "municipality": [13101, 13102],
            "households_floors_6_plus": [None, 50],
        }
    )
    income = pd.DataFrame({"municipality": [13102], "low": [0], "middle": [7], "high": [0]})
    keys = {"income": income, "floor_mix": (1, 0, 0), "income_mix": (1, 0, 0), "price_factor": 1.2, "price_year": 2025}
    result = gq.Study(zones=cells, contents=keys).run(SIX)
    np.testing.assert_allclose(result.zones.contents_loss / 1.2, [100 * saeki_2000(6, 1, 0), 50 * SEVENTH], rtol=1e-6)
    np.testing.assert_allclose(
        result.zones.filter(regex="contents_loss_(?!ratio)").sum(axis="columns"), result.zones.contents_loss
    )
    assert result.municipalities.contents_prices.tolist() == ["JPY, 2025 prices"] * 2
    with pytest.raises(gq.InputError, match="price_year"):
        gq.Study(contents={"price_factor": 1.2})


def test_contents_take_the_papers_own_intensity_from_pgv():
    found = gq.Study(buildings=houses([(0, 0)], households=1), contents=MIDDLE).run(
        gq.Shaking(pgv_cms=10 ** (3.7 / 2.01))
    )
    assert found.totals["contents_loss"] == pytest.approx(GROUND_FLOOR, abs=1)


def test_repair_cost_follows_the_damage_state():
    pair = houses([(0, 0), (50, 0)], size=10, structure="wood", year_built=1975, storeys=2, value=[1e7, None])
    result = gq.Study(
        buildings=pair,
        repair={"wood_cost_per_m2": 2e5, "price_year": 2024},
        fire={"method": "none"},
        damage=KOBE_CURVES,
    ).run(gq.Shaking(pgv_cms=100))
    np.testing.assert_allclose(result.buildings.repair_cost, np.array([1e7, 4e7]) * (0.3706 + 0.8157) / 2, rtol=5e-4)
    assert result.buildings.repair_prices[0] == "JPY, 2024 prices"


def test_regional_loss_by_hand_and_outside_its_range():
    north = 35 + np.degrees(np.array([50, 50, 300]) / 6371)
    zones = layer(
        shapely.box(139.9999, north - 1e-4, 140.0001, north + 1e-4),
        crs="EPSG:4326",
        population=1000,
        soft_ground=[0, 1, 1],
    )
    zones = zones.set_geometry(
        zones.geometry.where(
            zones.index != 1, shapely.box(139.9999, 70 - north[1] - 1e-4, 140.0001, 70 - north[1] + 1e-4)
        )
    )
    quake = gq.Earthquake(magnitude=7.9, scale="jma", lon=140, lat=35, depth_km=20)
    study = gq.Study(
        zones=zones,
        regional_loss={"soft_ground": zones, "national_wealth": 3e15, "national_population": 1e8, "price_year": 2020},
    )
    result = study.run(quake)
    np.testing.assert_allclose(result.zones.property_loss, 3e10 * np.array([0.045251, 0.108831, 0]), rtol=1e-4)
    assert result.totals["property_loss"] == pytest.approx(result.zones.property_loss.sum())
    assert said(study.run(quake.replace(magnitude=8.4)).warnings, "kuribayashi", "6.1 to 8.1")


def test_a_small_portfolio_worked_out_separately():
    ledger = gq.Ledger()
    found = gq.Portfolio(**PORTFOLIO).assess(ledger=ledger)
    # Town A at MM IX: masonry on rock (VIII), concrete on sediment (X), and 400 shared 1:2 between the two (X).
    roll = np.array([1000 * 0.2 + 400 / 3 * 0.4, (2000 + 800 / 3) * 0.2])
    # Town B at MM VII, with A's mix of one third masonry.
    scaled = np.array([2000 * 0.1, 4000 * 0.05])
    other, other_sd = 1.6 * (roll + scaled).sum(), 1.6 * (roll + scaled) @ [0.5, 0.4]
    housing = (9000 * 0.06 + 3000 * 0.02) * 4 / 3
    np.testing.assert_allclose(found.losses.loss, [housing, other, housing + other])
    np.testing.assert_allclose(
        found.losses.high - found.losses.loss, [0.2 * housing, other_sd, 0.2 * housing + other_sd]
    )
    assert found.losses.value_not_assessed.tolist() == [50, 0, 50]
    assert found.rows.status.tolist()[:4] == ["ok", "ok", "ok", "government"]
    assert found.table(relative=True).loc["houses", "one"] == "1.0 to 1.5"
    assert said(ledger.warnings, "class of 1 building", "12%")
    assert not said(ledger.warnings, "stand-in")


def test_indexing_munich_re_polygons_and_leaving_out():
    rings = layer([shapely.box(170, -45, 179, -39), shapely.box(174, -42, 175, -41)], crs="EPSG:4326", mmi=[7, 9])
    keys = {
        "towns": TOWNS.assign(valuation_year=1980),
        "price_index": {1980: 100, 1983: 150},
        "contents": "munich_re",
        "unknown_class": "leave_out",
    }
    found = gq.Portfolio(**PORTFOLIO | keys | {"events": [{"isoseismals": rings}]}).assess(ledger=gq.Ledger())
    assert found.losses.loss[0] == pytest.approx(1.5 * (9000 * 0.06 * 1.5 + 3000 * 0.02 * 1.25))
    assert found.rows.status[2] == "class unknown"


def test_increments_are_never_added_to_a_studys_own_ground():
    result = gq.Study(portfolio=PORTFOLIO | {"events": []}, grid={"cell_m": 5000}).run(gq.Shaking(mmi=8))
    assert set(result.portfolio.mmi_study) == {8}
    assert said(result.warnings, "increments were not used")


def test_return_period_of_one_point_source_by_hand():
    source = points([(174.8, -41.3)], rate_per_year=2, b=1, min_magnitude=5, max_magnitude=8.5, depth_km=30)
    level = float(gq.models.mmi.dowrick_rhoades_2005(7.05, 30, 30).mmi)
    found = gq.hazard.return_periods(174.8, -41.3, source, intensities=[level, 12], scatter=False)
    assert found.rate_per_year[0] == pytest.approx(2 * (10**-2.05 - 10**-3.5) / (1 - 10**-3.5))
    assert (found.likeliest_magnitude[0], found.return_period_years[1]) == (7.1, np.inf)


def test_synthetic_wellington_gives_a_table_like_the_papers(tmp_path):
    result = gq.Study.from_file(write_wellington(tmp_path)).run()
    saved = gq.Result.from_geopackage(result.to_geopackage(tmp_path / "result.gpkg"))
    table, totals = (
        saved.portfolio_table(relative=True),
        saved.portfolio_losses.query("category == 'total'").loss.to_numpy(),
    )
    assert table.shape == (3, 4)
    assert "stand-in" in table.columns.name
    assert totals[2:].min() > totals[:2].max()
    np.testing.assert_allclose(saved.portfolio.filter(regex=r"^loss_").sum(), totals)
    assert saved.return_periods.return_period_years.is_monotonic_increasing
    assert saved.to_picture(tmp_path / "map.png").exists()


def test_a_portfolio_with_events_of_its_own_is_published_when_the_study_asks():
    roll = points([(174.8 + step / 100, -41.3) for step in range(12)], town="A", value=1000, building_class="masonry")
    portfolio = {"roll": roll, "events": [{"magnitude": 7, "lon": 174.7, "lat": -41.4, "depth_km": 10}]}
    study = gq.Study(portfolio=portfolio, output={"publish": True})
    assert set(study.run().layers) == {"portfolio_losses", "summary", "provenance"}
    assert study.check() == []
