"""The best estimate, the official method beside it, and their ranges."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import geoquake as gq
from builders import KOBE_CURVES, TOKYO_QUAKE, houses, jshis_hazard, points, said, town
from geoquake.present._language import Language

HOUSE = {"structure": "wood", "year_built": 1975, "use": "house", "residents": 3}
NO_FIRE = {"method": "none"}


def builtin(name, **values):
    table = gq.models.catalogue()[name].table()
    return table.assign(value=table["name"].map(values).fillna(table["value"]))


TABLES = {
    "fragility.geoquake_2026": pd.DataFrame(
        {
            "structure": ["wood", "rc"],
            "from_year": 0,
            "lambda_collapse": 5,
            "lambda_half": 4,
            "lambda_fall": 6,
            "zeta": 0.4,
        }
    ),
    "fragility.short_period_factor": builtin("fragility.short_period_factor", short_period=0.5),
    "fragility.north_east_factor": builtin("fragility.north_east_factor", factor=0.6),
    "record.errors": builtin("record.errors", damaging_pgv=0.1),
    "casualties.geoquake_2026": builtin(
        "casualties.geoquake_2026", deaths_in_fallen=0.1, non_wood_deaths=0.2, deaths_by_objects=0
    ),
}


def by_hand(pgv, sigma, median=5):
    return ndtr((np.log(pgv) - median) / np.sqrt(0.4**2 + (sigma**2 + 0.1**2) * np.log(10) ** 2))


@pytest.mark.parametrize(
    ("keys", "factor", "sigma"),
    [
        ({}, 1, 0.14),
        ({"sigma_log10_pgv": 0}, 1, 0),
        ({"magnitude": 6, "sigma_log10_pgv": 0.3}, np.exp(-0.5), 0.3),
        ({"magnitude": 7, "kind": "intraslab"}, np.exp(-0.3), 0.14),
    ],
)
def test_given_shaking_by_hand(keys, factor, sigma):
    buildings = points([(135, 35), (141, 39), (141.1, 39)], structure=["wood", "wood", "rc"], year_built=1975)
    found = gq.Study(buildings=buildings, tables=TABLES).run(gq.Shaking(pgv_cms=100, **keys)).buildings
    assert found.p_collapse.tolist() == pytest.approx(by_hand(factor * np.array([100, 60, 100]), sigma))


def test_an_earthquake_brings_its_own_scatter_and_period():
    found = gq.Study(buildings=houses([(0, 0)], **HOUSE), tables=TABLES).run(TOKYO_QUAKE).buildings.iloc[0]
    assert found.p_collapse == pytest.approx(by_hand(found.pgv_cms * np.exp(0.5 * -0.3), found.sigma_log10_pgv))


def test_a_hazard_map_has_its_scatter_in_it_already(tmp_path):
    home = points([(139.7, 35.7)], **HOUSE)
    path = jshis_hazard(tmp_path / "P.csv", gq.geo.mesh.code([139.7], [35.7]).tolist())
    found = gq.Study(buildings=home, tables=TABLES).run(gq.Shaking(path=path, field="T50_P02"))
    assert found.buildings.p_collapse[0] == pytest.approx(by_hand(80, 0))


@pytest.mark.parametrize(("time", "at_home"), [("night", 1), ("evening", 0.64), ("noon", 0.4)])
def test_deaths_follow_who_is_at_home(time, at_home):
    study = gq.Study(buildings=houses([(0, 0)], **HOUSE), tables=TABLES, fire=NO_FIRE, conditions={"time": time})
    expected = 0.1 * by_hand(150, 0.14, median=6) * 3 * (at_home + 0.2 * (1 - at_home))
    assert study.run(gq.Shaking(pgv_cms=150)).totals["deaths"] == pytest.approx(expected)


def test_the_official_method_by_hand():
    study = gq.Study(buildings=houses([(0, 0)], **HOUSE | {"year_built": 1960}), method="cabinet_office", fire=NO_FIRE)
    totals = study.run(gq.Shaking(jma_intensity=6.4)).totals
    # The Council prints 71 % for old wood at 6.4; its chart has 95 % for half collapse or worse.
    expected = {"collapsed": 0.71, "deaths": 0.0676 * 0.71, "injured": 0.177 * 0.95, "seriously_injured": 0.071}
    assert {name: totals[name] for name in expected} == pytest.approx(expected, rel=0.01)
    assert "collapsed_low" not in totals


def test_each_method_gives_the_others_figures_beside_its_own():
    study = gq.Study(
        **town(0), ground={"vs30": 150, "landform": "filled_land"}, liquefaction={}, earthquake=TOKYO_QUAKE
    )
    best, official = study.run(), study.replace(method="cabinet_office").run()
    for name in ("collapsed", "deaths"):
        assert best.zones[f"{name}_official"].tolist() == pytest.approx(official.zones[name].tolist())
        assert official.zones[f"{name}_best_estimate"].tolist() == pytest.approx(best.zones[name].tolist())
        assert best.totals[name] != pytest.approx(official.totals[name], rel=0.01)
    assert "Deaths, by the official method" in repr(best)
    assert "collapsed_official" not in study.replace(damage=KOBE_CURVES).run().totals


@pytest.mark.parametrize(
    "sections",
    [
        {"method": "cabinet_office", "damage": KOBE_CURVES},
        {"method": "cabinet_office", "casualties": {"method": "ogawa_2013"}},
        {"damage": KOBE_CURVES, "casualties": {"method": "geoquake_2026"}},
    ],
)
def test_settings_that_contradict_each_other_are_refused(sections):
    with pytest.raises(gq.InputError, match="Remove one of the two"):
        gq.Study(**sections)


def test_injuries_can_be_tokyos_under_any_method():
    study = gq.Study(buildings=houses([(0, 0)], **HOUSE), casualties={"injuries": "tokyo_2022"}, fire=NO_FIRE)
    found = study.run(gq.Shaking(pgv_cms=50)).buildings.iloc[0]
    assert found.injured == pytest.approx(3 * 0.12 * (found.p_collapse + found.p_half_or_worse) / 2)


def test_a_program_that_replaces_a_first_release_model_still_has_it_used():
    home = houses([(0, 0)], structure="wood", residents=3)
    ages = pd.DataFrame({"structure": ["wood", "non_wood"], "from_year": 1975, "to_year": 1975, "share": 1})
    aged = gq.Study(buildings=home, damage=KOBE_CURVES, tables={"stock.share_built_before": ages})
    assert aged.run(gq.Shaking(pgv_cms=100)).totals["collapsed"] == pytest.approx(0.3706, abs=1e-4)
    own = {"casualties.cabinet_office_2012": lambda occupants, **others: occupants / 2}
    totals = gq.Study(buildings=home, functions=own, fire=NO_FIRE).run(gq.Shaking(pgv_cms=100)).totals
    assert totals["deaths"] == 1.5
    assert "deaths_low" not in totals


def village(**sections):
    zones = points([(139.7, 35.7)], population=240_000, households=100_000, area_m2=1e8)
    return gq.Study(zones=zones, building_counts={"from_census": True}, fire=NO_FIRE, **sections)


def test_a_single_run_has_the_range_of_its_kind_of_shaking():
    errors = builtin("record.errors", collapsed_recorded=0.2, collapsed_predicted=0.4, earthquakes=5)
    study = village(tables={"record.errors": errors})
    for source, sigma in ((gq.Shaking(pgv_cms=50), 0.2), (TOKYO_QUAKE, 0.4)):
        result = study.run(source)
        totals, factor = result.totals, 10 ** (2.015 * sigma)
        expected = (totals["collapsed"] + 10) * np.array([1 / factor, factor]) - 10
        assert [totals["collapsed_low"], totals["collapsed_high"]] == pytest.approx(expected, rel=1e-3)
    assert "(range " in repr(result)
    assert "5 to 95 %" in result._repr_html_()
    wrecked = study.run(gq.Shaking(pgv_cms=400)).totals
    assert wrecked["collapsed_high"] == wrecked["buildings"]


def test_curves_of_the_users_get_no_range_from_geoquakes_record():
    curves = {"fragility.geoquake_2026": gq.models.catalogue()["fragility.geoquake_2026"].table()}
    assert "collapsed_low" not in village(tables=curves).run(TOKYO_QUAKE).totals


def test_the_demo_runs_from_its_census_and_terrain(tmp_path):
    result = gq.Study.from_file(gq.write_demo(tmp_path).with_name("census.toml")).run()
    assert result.warnings == []
    assert result.zones.residents.tolist() == pytest.approx(result.zones.population.tolist())
    assert result.shaking.vs30.max() > 1.4 * result.shaking.vs30.min()


def test_notes_of_a_census_study_have_their_japanese():
    result = village(uncertainty={"realisations": 2}).run(gq.Shaking(pgv_cms=50))
    notes = Language("ja").summary(result.summary).query("kind in ('assumption', 'warning')")["text"]
    assert len(notes) == len(result.assumptions + result.warnings)
    assert [note for note in notes if note.isascii()] == []


def test_model_error_widens_an_ensemble_and_leaves_its_mean():
    def ensemble(**keys):
        study = village(uncertainty={"realisations": 400, **keys})
        return study.run(gq.Shaking(pgv_cms=70, sigma_log10_pgv=0))

    result = ensemble()
    totals = result.totals
    for name in ("collapsed", "half_collapsed", "deaths", "injured"):
        assert totals[f"{name}_mean"] == pytest.approx(totals[name], abs=3 * totals[f"{name}_se"]), name
    assert totals["collapsed_p95"] > 2 * totals["collapsed_p05"]
    assert said(result.assumptions, "shown in real earthquakes")
    # Deaths err beyond the collapse that causes them.
    assert result.realisations.deaths.corr(result.realisations.collapsed, method="spearman") < 0.9
    for fixed in (ensemble(model_error=False).totals, ensemble(ground_motion=False).totals):
        assert fixed["collapsed_p95"] == pytest.approx(fixed["collapsed_p05"]) == totals["collapsed"]


def test_the_scatter_of_shaking_is_counted_once():
    totals = village(uncertainty={"realisations": 1000, "model_error": False}).run(TOKYO_QUAKE).totals
    assert totals["collapsed_mean"] == pytest.approx(totals["collapsed"], abs=3 * totals["collapsed_se"])
    assert totals["collapsed_se"] < 0.07 * totals["collapsed"]
