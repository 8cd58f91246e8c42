"""What a result shows of a fire: its outlines, its hours, both winds, and what was not assessed."""

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from subjects.fire.towns import HARMLESS, STRONG, burn, fires_at, lots, mixed_town, study, wooden

import geoquake as gq
from builders import layer, lines, said

BLOCK = wooden(lots(12, 12, 13))
CORNERS = fires_at((0, 0), (143, 143), hour=[0, 1.5])


@pytest.fixture(scope="module")
def forecast():
    return burn(BLOCK, 4, 270, ignitions=CORNERS, hours=4.5)


def test_outlines_grow_by_the_hour_and_the_likelier_lies_within_the_other(forecast):
    outlines = forecast.layers["fire_outlines"].set_index(["p_at_least", "hour"]).sort_index()
    assert outlines.is_valid.all()
    assert_allclose(outlines.area, outlines.area_m2, rtol=1e-3)
    for chance in (0.1, 0.5):
        by_hour = outlines.loc[chance]
        assert by_hour.index.tolist() == [1, 2, 3, 4, 4.5]
        assert (np.diff(by_hour.area_m2[:3]) > 0).all()
        shapes = by_hour.geometry.to_numpy()
        assert shapely.covers(shapely.buffer(shapes[1:], 0.01), shapes[:-1]).all()
    # Each chance is drawn on a grid of its own, so their edges can differ by a cell.
    assert outlines.loc[0.1].buffer(3.6).covers(outlines.loc[0.5].geometry).all()


@pytest.mark.parametrize("hour", [2, 3])
def test_an_outline_holds_just_the_buildings_that_are_so_likely_to_have_caught_by_then(forecast, hour):
    p_burn = burn(BLOCK, 4, 270, ignitions=CORNERS, hours=hour).buildings.p_burn
    outlines = forecast.layers["fire_outlines"]
    for outline in outlines[outlines.hour == hour].itertuples():
        is_inside = BLOCK.centroid.within(outline.geometry)
        assert is_inside.equals(p_burn >= outline.p_at_least)
        assert is_inside.sum() == outline.buildings
    assert forecast.layers["fire_hours"].set_index("hour").burned[hour] == pytest.approx(p_burn.sum())


def test_fires_kilometres_apart_each_have_their_outline():
    town = wooden([*lots(3, 3), *lots(3, 3, west=9000, south=4000)])
    outlines = burn(town, ignitions=fires_at((0, 0), (9000, 4000)), hours=3).layers["fire_outlines"]
    assert town.centroid.within(outlines.geometry[0]).all()
    assert outlines.area_m2[0] < 2 * 45**2


def test_an_outline_holds_the_whole_of_a_long_building_that_burns():
    hall = layer([shapely.box(0, 0, 80, 8)], structure="wood", fire_resistance="bare_wood")
    outline = burn(hall, ignitions=fires_at((3, 3)), hours=1).layers["fire_outlines"].geometry[0]
    assert hall.intersection(outline).area[0] > 0.9 * hall.area[0]


@pytest.mark.parametrize("fire", [{"ignitions": CORNERS[:1]}, {"trials": 40}], ids=["known", "estimated"])
@pytest.mark.parametrize("hours", [0.4, 24])
def test_the_hours_rise_to_the_burned_total_and_say_if_fire_is_still_spreading(fire, hours):
    result = burn(BLOCK, hours=hours, **fire)
    course = result.layers["fire_hours"]
    assert course.hour.iloc[[0, -1]].tolist() == [0, hours]
    assert course.burned.is_monotonic_increasing
    assert course.burned.iloc[0] == pytest.approx(result.totals["outbreaks"])
    assert course.burned.iloc[-1] == pytest.approx(result.totals["burned"])
    assert result.buildings.burn_time_h.max() <= hours
    assert said(result.assumptions, "still spreading") == (hours < 1)


def test_too_weak_a_shaking_burns_nothing_and_has_no_outline():
    result = burn(BLOCK, None, shaking=gq.Shaking(pgv_cms=1e-3, jma_intensity=2))
    assert result.totals["burned"] == pytest.approx(0, abs=1e-12)
    assert "fire_outlines" not in result.layers


@pytest.mark.parametrize("from_deg", [None, 100])
@pytest.mark.parametrize("fire", [{"trials": 60}, {"ignitions": fires_at((60, 60))}], ids=["estimated", "known"])
def test_with_no_wind_stated_the_totals_are_those_of_calm_and_of_8_m_per_s(fire, from_deg):
    streets = lines([(-20, -50), (-20, 150)], [(-20, -12), (130, -12)], width_m=[15, 4])
    unstated, calm, windy = (
        study(mixed_town(4), wind_ms, from_deg, fire | {"hours": 3}, streets=streets).run(STRONG)
        for wind_ms in (None, 0, 8)
    )
    assert_allclose(unstated.buildings.p_burn, calm.buildings.p_burn)
    assert unstated.totals["burned_in_calm"] == pytest.approx(calm.totals["burned"])
    assert unstated.totals["burned_in_wind"] == pytest.approx(windy.totals["burned"])
    assert windy.totals["burned"] > calm.totals["burned"]
    assert said(unstated.warnings, "No wind is stated")
    assert "burned_in_wind" not in calm.totals


def test_a_stored_result_keeps_its_outlines_hours_and_fires(forecast, tmp_path):
    stored = gq.Result.from_geopackage(forecast.to_geopackage(tmp_path / "fire.gpkg"))
    for name in ("fire_outlines", "fire_hours", "ignitions"):
        numbers = forecast.layers[name].select_dtypes("number")
        assert_allclose(stored.layers[name][numbers.columns], numbers, err_msg=name)


@pytest.mark.parametrize("fire", [{"trials": 60}, {"ignitions": fires_at((0, 0))}], ids=["estimated", "known"])
def test_buildings_that_were_not_assessed_stay_null_and_are_in_no_total(fire):
    # The map of shaking ends after the third house of a terrace, and one more house has no position.
    terrace = wooden(lots(6, 1, 10.5))
    town = pd.concat([terrace, terrace[:1].set_geometry([None], crs=terrace.crs)], ignore_index=True)
    shaking = gq.Shaking(pgv_cms=layer([shapely.box(-900, -900, 26, 900)], pgv_cms=100))
    result = study(town, None, fire=fire, uncertainty={"realisations": 5, "ground_motion": False}).run(shaking)

    found = result.buildings
    assert found.p_collapse.notna().tolist() == [True] * 3 + [False] * 4
    of_fire = found.filter(regex="outbreak|burn|destroyed|deaths_fire")
    assert of_fire[3:].isna().all(axis=None)
    assert of_fire[:3].notna().all(axis=None)
    assert result.totals["burned"] == pytest.approx(found.p_burn[:3].sum())
    assert result.layers["fire_hours"].burned.iloc[-1] == pytest.approx(result.totals["burned"])
    assert result.totals["burned_in_wind"] < 3 + 1e-9


def test_a_study_with_no_building_assessed_has_no_burned_total():
    shaking = gq.Shaking(pgv_cms=layer([shapely.box(5000, 0, 6000, 900)], pgv_cms=100))
    zones = layer([shapely.box(-99, -99, 6000, 900)])
    result = study(BLOCK, None, fire={"trials": 4}, zones=zones).run(shaking)
    assert np.isnan([result.totals[name] for name in ("burned", "burned_in_wind", "outbreaks")]).all()


def test_a_zone_is_at_least_as_likely_to_have_a_fire_as_any_of_its_buildings():
    zones = layer([shapely.box(-20, -20, 70, 200), shapely.box(70, -20, 200, 200)])
    result = study(BLOCK, fire={"trials": 40}, zones=zones).run(HARMLESS)
    p_burn = result.buildings.p_burn.groupby(BLOCK.centroid.x > 70)
    assert_allclose(result.zones.burned, p_burn.sum())
    assert (result.zones.p_fire >= p_burn.max().to_numpy()).all()
    assert (result.zones.p_fire <= result.totals["outbreaks"]).all()
