"""Fire on inputs that are legal but unusual, and on the mistakes that people make."""

import datetime

import numpy as np
import pandas as pd
import pytest
import shapely
from subjects.fire.towns import HARMLESS, STRONG, fires_at, lots, wooden

import geoquake as gq
from builders import layer, lines, said

TERRACE = wooden(lots(6, 1, 10.5))
CALM = {"wind_ms": 0}


def with_known_fire(buildings=TERRACE, at=(0, 0), **sections):
    return gq.Study(buildings=buildings, conditions=CALM, fire={"ignitions": fires_at(at)}, **sections)


def test_a_table_of_outbreaks_may_have_a_use_that_the_built_in_one_lacks():
    rates = gq.models.catalogue()["fire.tokyo_fire_department_2007"].table()
    own_row = rates[rates.use == "hotel"].assign(use="warehouse")
    tables = {"fire.tokyo_fire_department_2007": pd.concat([rates, own_row])}
    warehouses = gq.Study(buildings=TERRACE.assign(use="warehouse"), tables=tables).run(STRONG)
    hotels = gq.Study(buildings=TERRACE.assign(use="hotel")).run(STRONG)
    assert warehouses.totals["outbreaks"] == pytest.approx(hotels.totals["outbreaks"])


@pytest.mark.parametrize(
    ("name", "gives"),
    [
        ("fire_spread.hamada_delay", (np.nan, 0.4, 1.6)),
        ("fire_spread.hamada_delay", (-9, 0.4, 1.6)),
        ("fire_spread.hamada_wind", ((1, 1, 1), (0, 1, 1))),
        ("fire_spread.firebrands", np.inf),
        ("fire.brigades", np.nan),
    ],
)
def test_a_function_that_gives_no_usable_number_is_named(name, gives):
    with pytest.raises(gq.InputError, match=name):
        gq.Study(buildings=TERRACE, functions={name: lambda **_: gives}).run(STRONG)


def test_a_function_for_the_delay_may_give_plain_numbers():
    slowness = gq.models.fire_spread.geoquake_2026()["slowness"]
    functions = {"fire_spread.hamada_delay": lambda **_: (60 / slowness, 0, 0)}
    found = with_known_fire(functions=functions).run(HARMLESS).buildings
    np.testing.assert_allclose(found.burn_time_h, np.arange(6), atol=0.1)


def test_it_is_too_late_to_fireproof_a_building_that_is_alight():
    result = with_known_fire().what_if(HARMLESS, fireproof=[0, 4])
    assert result.buildings.p_burn.tolist() == [1, 1, 1, 1, 0, 0]
    assert said(result.assumptions, "even though it is made fire-proof")


def test_a_known_fire_among_buildings_that_were_not_assessed_is_said_to_burn_them():
    east_only = layer([shapely.box(28, -50, 200, 50)], pgv_cms=5)
    result = with_known_fire().run(gq.Shaking(pgv_cms=east_only))
    assert result.buildings.p_burn.isna().tolist() == [False, True, True, False, False, False]
    assert result.clusters.burned.sum() == result.totals["burned"] == 4
    assert said(result.warnings, "also expected to burn 2 buildings")


def test_a_published_result_does_not_show_the_household_of_a_known_fire():
    detached = wooden(lots(6, 6, 40), residents=np.arange(36) % 5 + 3, year_built=2010, value=1e7)
    zone = layer([shapely.box(-20, -20, 300, 300)], population=150)
    result = with_known_fire(detached, (0, 160), zones=zone, repair={"price_year": 2025}).run(gq.Shaking(pgv_cms=15))
    published = result.for_publication(min_count=10)
    for name in ("deaths", "deaths_official", "injured", "evacuees", "debris_t", "repair_cost"):
        assert result.totals[name] > 0
        assert np.isnan(published.zones[name].item()), name
        assert np.isnan(published.totals.get(name, np.nan)), name
    assert published.totals["collapsed"] == result.totals["collapsed"]


@pytest.mark.parametrize(("point", "degrees"), [("NNW", 337.5), ("北北西", 337.5), ("se", 135), ("西南西", 247.5)])
def test_the_wind_can_be_a_point_of_the_compass_and_is_stated_in_the_result(point, degrees):
    result = gq.Study(buildings=TERRACE, conditions={"wind_ms": 6, "wind_from_deg": point}).run(STRONG)
    assert said(result.assumptions, "The wind is 6 m/s", f"({degrees}°)")


@pytest.mark.parametrize(
    ("sections", "cure"),
    [
        ({"conditions": {"wind_from_deg": "northerly"}}, "degrees clockwise from north"),
        ({"fire": {"wind_ms": 8}}, r"under \[conditions\]"),
        ({"fire": {"breakers_share": 25}}, "25 % is 0.25"),
        ({"evacuation": {"hour": datetime.time(21)}}, "not the time of day"),
        ({"fire": {"ignitions": fires_at((0, 0), hour=["17:23"])}}, "not the time of day"),
    ],
)
def test_a_likely_mistake_is_told_its_cure(sections, cure):
    with pytest.raises(gq.InputError, match=cure):
        gq.Study(buildings=TERRACE, **sections).run(STRONG)


def test_a_column_of_clock_times_is_not_passed_over_in_silence():
    fire = {"ignitions": fires_at((0, 0), 出火時刻=["17:23"])}
    assert said(gq.Study(buildings=TERRACE, fire=fire).run(HARMLESS).warnings, "出火時刻", "starts at hour 0")


def test_fires_beyond_narrow_streets_are_counted_as_out_of_reach():
    streets = lines([(-400, 10), (-300, 10)], [(-300, 10), (100, 10)], width_m=[15, 2])
    totals = gq.Study(buildings=TERRACE, streets=streets).run(STRONG).totals
    assert totals["outbreaks_unreached"] == pytest.approx(totals["outbreaks"])
    assert totals["outbreaks_put_out"] == 0


def test_a_programme_on_guessed_classes_says_so():
    def warnings(buildings):
        return gq.Study(buildings=buildings).prioritise("burned", 1, STRONG, cost_each=1).warnings

    assert said(warnings(TERRACE.drop(columns="fire_resistance")), "not which building to choose")
    assert not said(warnings(TERRACE), "not which building to choose")
