"""Fires that are known to have started: how they are read and placed, and what is refused."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from subjects.fire.towns import HARMLESS, STRONG, burn, fire_in, fires_at, lots, mixed_town, study, wooden

import geoquake as gq
from builders import KOBE_CURVES, layer, said

# Fire surely passes along it, in about a quarter of an hour a house.
TERRACE = wooden(lots(6, 1, 10.5))
TWO_FIRES = fires_at((0, 0), (52.5, 8), hour=[0.5, 0.1])
FIRST = fires_at((0, 0))


def as_table(fires):
    degrees = fires.to_crs(4326).geometry
    return pd.DataFrame({"lon": degrees.x, "lat": degrees.y}).join(fires.drop(columns="geometry"))


def written(table, path, **options):
    table.to_csv(path, index=False, **options)
    return path


def in_geopackage(fires, path):
    fires.to_file(path)
    return path


FORMS = {
    "csv": lambda folder: written(as_table(TWO_FIRES), folder / "fires.csv"),
    "csv in Japanese": lambda folder: written(
        as_table(TWO_FIRES).set_axis(["経度", "緯度", "経過時間"], axis="columns"), folder / "火.csv", encoding="cp932"
    ),
    "csv in metres": lambda folder: {
        "path": written(TWO_FIRES.get_coordinates().assign(hour=TWO_FIRES.hour), folder / "fires.csv"),
        "crs": "EPSG:6677",
        "columns": {"lon": "x", "lat": "y"},
    },
    "table": lambda folder: as_table(TWO_FIRES),
    "rows the other way": lambda folder: TWO_FIRES[::-1],
    "web mercator": lambda folder: in_geopackage(TWO_FIRES.to_crs(3857), folder / "fires.gpkg"),
}


@pytest.fixture(scope="module")
def two_fires():
    return burn(TERRACE, ignitions=TWO_FIRES)


def test_each_fire_starts_in_the_nearest_building_at_its_hour_and_there_are_no_others(two_fires):
    found = two_fires.buildings
    assert found.p_outbreak.tolist() == [1, 0, 0, 0, 0, 1]
    assert found.burn_time_h[[0, 5]].tolist() == [0.5, 0.1]
    assert two_fires.totals["outbreaks"] == 2
    assert two_fires.totals["burned"] == 6
    ignitions = two_fires.layers["ignitions"]
    assert ignitions.building_row.tolist() == [0, 5]
    assert_allclose(ignitions.distance_m, [0, 3], atol=0.01)


@pytest.mark.parametrize("form", FORMS)
def test_fires_are_the_same_in_any_form(two_fires, form, tmp_path):
    found = burn(TERRACE, ignitions=FORMS[form](tmp_path)).buildings
    assert_allclose(found.burn_time_h, two_fires.buildings.burn_time_h)


def test_a_study_file_finds_its_fires_beside_it(two_fires, tmp_path):
    TERRACE.to_file(tmp_path / "houses.gpkg")
    written(as_table(TWO_FIRES), tmp_path / "fires.csv")
    text = '[buildings]\npath = "houses.gpkg"\n[conditions]\nwind_ms = 0\n[fire]\nignitions = "fires.csv"\n'
    (tmp_path / "study.toml").write_text(f"[shaking]\npgv_cms = 2\n{text}")
    found = gq.Study(tmp_path / "study.toml").run(HARMLESS).buildings
    assert_allclose(found.burn_time_h, two_fires.buildings.burn_time_h, rtol=1e-4)


def test_a_later_start_puts_off_every_building_by_as_much_and_no_hour_means_at_once():
    at_once = burn(TERRACE, ignitions=FIRST)
    later = burn(TERRACE, ignitions=FIRST.assign(hour=5))
    assert_allclose(later.buildings.burn_time_h, at_once.buildings.burn_time_h + 5, atol=1e-4)
    assert later.layers["fire_hours"].burned[:6].tolist() == [0, 0, 0, 0, 0, 1]
    assert said(at_once.assumptions, "no hour", "1 fire")
    assert not said(later.assumptions, "no hour")


@pytest.mark.parametrize("hour", [0, 2.5])
def test_a_fire_at_the_first_or_the_last_moment_burns_its_building_then(hour):
    found = burn(TERRACE, ignitions=FIRST.assign(hour=hour), hours=2.5).buildings
    assert (found.p_burn[0], found.burn_time_h[0]) == (1, hour)


def test_a_building_that_fire_reaches_before_its_own_known_fire_catches_then():
    alone = burn(TERRACE, ignitions=FIRST).buildings
    both = burn(TERRACE, ignitions=fires_at((0, 0), (21, 0), hour=[0, 9])).buildings
    assert_allclose(both.burn_time_h, alone.burn_time_h)


def test_of_two_fires_in_one_building_the_earlier_counts():
    one = burn(TERRACE, ignitions=FIRST.assign(hour=1))
    two = burn(TERRACE, ignitions=fires_at((2, 2), (-2, 1), hour=[3, 1]))
    assert_allclose(two.buildings[["p_burn", "burn_time_h"]], one.buildings[["p_burn", "burn_time_h"]])
    assert len(two.layers["ignitions"]) == 2


def test_a_fire_in_a_building_that_is_stated_to_be_fire_proof_stays_there_with_a_warning():
    result = burn(TERRACE.assign(fire_resistance=["fire_proof", *["bare_wood"] * 5]), ignitions=FIRST)
    assert result.buildings.p_burn.tolist() == [1, 0, 0, 0, 0, 0]
    assert said(result.warnings, "fire-proof", "1 fire", "row 0")


GUESSED = TERRACE.assign(
    fire_resistance=[None, *["bare_wood"] * 5], structure=["rc", *["wood"] * 5], storeys=[9, *[2] * 5]
)


def test_a_fire_in_a_building_that_is_only_guessed_to_be_fire_proof_spreads():
    result = burn(GUESSED, ignitions=FIRST)
    assert result.buildings.fire_resistance[0] == "fire_proof"
    assert result.buildings.p_burn.tolist() == [1] * 6
    assert not said(result.warnings, "fire-proof")


def test_brigades_fight_known_fires_only_if_asked_and_the_first_building_burns_anyway():
    assert said(burn(TERRACE, ignitions=FIRST).assumptions, "No brigade")
    # With water everywhere, 4 engines can put out 0.6 of a fire.
    result = burn(
        TERRACE, ignitions=FIRST, brigades=True, engines=4, portable_pumps=0, water_sources_per_km2=1000, trials=10_000
    )
    assert result.totals["outbreaks_put_out"] == pytest.approx(np.tanh(0.6))
    assert result.buildings.p_burn[0] == 1
    assert_allclose(result.buildings.p_burn[1:], 1 - np.tanh(0.6), atol=0.02)


def test_two_points_in_one_row_are_two_fires_or_an_error_and_never_a_fire_halfway():
    with suppress(gq.InputError):
        found = burn(TERRACE, ignitions=layer([shapely.MultiPoint([(0, 0), (42, 0)])])).buildings
        assert found.p_outbreak.tolist() == [1, 0, 0, 0, 1, 0]


def test_an_error_names_the_section_in_which_to_mend_it():
    with pytest.raises(gq.InputError, match=r"under \[fire\.ignitions\]"):
        burn(TERRACE, ignitions=pd.DataFrame({"across": [139.83], "up": [36.0]}))


def test_a_file_with_no_fires_is_refused(tmp_path):
    with pytest.raises(gq.InputError, match=r"fires\.csv"):
        burn(TERRACE, ignitions=written(as_table(TWO_FIRES)[:0], tmp_path / "fires.csv"))


BAD_FIRES = {
    "far": (fires_at((0, 0), (0, 400)), r"row 1: no building is within 50 m.* 400 m away"),
    "just too far": (fires_at((0, 55.5)), "row 0: no building is within 50 m"),
    "abroad": (pd.DataFrame({"lon": [-40.2], "lat": [-36.0]}), "row 0: no building"),
    "no position": (as_table(TWO_FIRES).assign(lat=lambda table: [table.lat[0], None]), "row 1.*Give every fire a"),
    "late": (FIRST.assign(hour=30), r"row 0: the fire starts at hour 30.*Raise \[fire\] hours"),
    "before the earthquake": (FIRST.assign(hour=-1), "hour"),
    "a time of day": (FIRST.assign(hour="17:30"), "17:30"),
}


@pytest.mark.parametrize("fault", BAD_FIRES)
def test_a_fire_that_cannot_be_followed_is_an_error_that_check_finds(fault):
    fires, words = BAD_FIRES[fault]
    faulty = study(TERRACE, fire={"ignitions": fires}, shaking=HARMLESS)
    with pytest.raises(gq.InputError, match=words) as error:
        faulty.run()
    assert said(faulty.check(), str(error.value))


def test_check_finds_nothing_in_a_sound_study_and_a_fire_just_within_reach():
    assert study(TERRACE, fire={"ignitions": fires_at((0, 54.5))}).check() == []


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"conditions": {"wind_ms": -1}}, "wind_ms"),
        ({"conditions": {"wind_ms": float("nan")}}, "wind_ms"),
        ({"conditions": {"wind_ms": 90}}, "wind_ms"),
        ({"conditions": {"wind_from_deg": 400}}, "wind_from_deg"),
        ({"fire": {"hours": 0}}, "hours"),
        ({"fire": {"hours": 100}}, "hours"),
        ({"fire": {"trials": 0}}, "trials"),
        ({"fire": {"engines": float("inf")}}, "engines"),
        ({"fire": {"breakers_share": 8.3}}, "breakers_share"),
        ({"fire": {"method": "clusters", "hours": 6}}, 'hours needs method = "spread"'),
        ({"fire": {"method": "ogawa_2013", "ignitions": FIRST}}, 'ignitions needs method = "spread"'),
        ({"fire": {"method": "none", "brigades": True}}, 'brigades needs method = "spread"'),
        ({"fire": {"brigades": False, "engines": 3}}, "engines needs brigades = true"),
        ({"fire": {"ignitions": FIRST, "portable_pumps": 3}}, "portable_pumps needs brigades = true"),
        ({"fire": {"hours": 2}, "evacuation": {"hour": 3}}, r"Raise \[fire\] hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_setting_that_makes_no_sense_is_named(sections, words):
    with pytest.raises(gq.InputError, match=words):
        gq.Study(buildings=TERRACE, **sections)


BY_ZONE = {
    "zones": layer([shapely.box(-99, -99, 99, 99)], zone_id="1"),
    "building_counts": pd.DataFrame({"zone_id": ["1"], "structure": "wood", "count": 50}),
}


@pytest.mark.parametrize("fire", [{"method": "spread"}, {"hours": 6}, {"engines": 2}], ids=str)
def test_spread_with_counts_by_zone_is_an_error_that_check_finds(fire):
    faulty = gq.Study(**BY_ZONE, fire=fire)
    with pytest.raises(gq.InputError, match=f"{next(iter(fire))}.* needs footprints"):
        faulty.run(STRONG)
    assert said(faulty.check(), "needs footprints")


def test_known_fires_need_buildings():
    with pytest.raises(gq.InputError, match=r"ignitions needs \[buildings\]"):
        gq.Study(**BY_ZONE, fire={"ignitions": FIRST})


@pytest.mark.parametrize("method", ["clusters", "ogawa_2013"])
def test_a_wind_that_the_method_does_not_use_is_warned_of(method):
    assert said(burn(TERRACE, 8, method=method).warnings, "wind", "not used", method)


@pytest.mark.parametrize("kind", ["estimated", "known", "in a guessed building"])
def test_the_step_function_gives_what_a_study_does(kind):
    town = GUESSED if kind == "in a guessed building" else mixed_town(3, across=6)
    fire = {"hours": 3, "trials": 100} | ({} if kind == "estimated" else {"ignitions": fire_in(town, 0)})
    whole = study(town, 9, 200, fire).run(STRONG).buildings

    ledger = gq.Ledger()
    shaking = gq.hazard.shaking_at(town, STRONG, ledger=ledger)
    damaged = gq.assess.building_damage(town, shaking, **KOBE_CURVES, ledger=ledger)
    conditions = {"wind_ms": 9, "wind_from_deg": 200}
    steps = gq.assess.fire_and_casualties(damaged, shaking, conditions=conditions, fire=fire, ledger=ledger)

    assert whole.p_burn.sum() > 1.5 * whole.p_outbreak.sum()
    for name in ("p_outbreak", "p_burn", "burn_time_h", "deaths_fire"):
        assert_allclose(steps[name], whole[name], rtol=1e-6, err_msg=name)


def test_a_forecast_on_guessed_classes_says_what_bare_wood_would_burn():
    # Fire-preventive houses never pass fire over 7.5 m, and bare wood often does.
    shapes = [shapely.box(17.5 * k, 0, 17.5 * k + 10, 10) for k in range(6)]
    fire = {"ignitions": layer([shapely.Point(5, 5)])}
    calm = {"wind_ms": 0}
    guessed, bare = (
        gq.Study(buildings=layer(shapes, structure="wood", **keys), fire=fire, conditions=calm).run(
            gq.Shaking(pgv_cms=1)
        )
        for keys in ({}, {"fire_resistance": "bare_wood"})
    )
    assert guessed.totals["burned"] == 1
    assert guessed.totals["burned_if_bare_wood"] == pytest.approx(bare.totals["burned"])
    assert said(guessed.warnings, "hangs on fire_resistance")
    assert "burned_if_bare_wood" not in bare.totals
