"""A margin is assessed in full, and is in no total."""

import numpy as np
import pandas as pd
import pytest
import shapely
from every_figure import assert_same_figures, differ, figures, joined, village

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines, said, town
from geoquake._notes.storage import from_json
from setting_studies import PORTFOLIO, THRESHOLDS

SHAKING = {"pgv_cms": 120}
# The two eastern zones of `town`.
EAST = [False, False, True, True]


def with_margin(inputs, in_margin=EAST):
    return inputs | {"zones": inputs["zones"].assign(in_margin=in_margin)}


def of_place(frame):
    return frame[~frame["in_margin"]]


def in_japanese(result, kind):
    rows = result.summary[result.summary["kind"] == kind]
    return [from_json(message).say("ja") for message in rows["message"]]


@pytest.fixture(scope="module")
def inputs():
    """The town, with a house in no zone, and a site and a bridge on each side of the border at x = 100."""
    given = town(1)
    given["buildings"] = pd.concat([given["buildings"], houses([(-30, 40)])], ignore_index=True)
    given["zones"]["municipality"] = ["a", "a", "a", "b"]
    given["sites"] = layer(shapely.points([(5, 5), (245, 245), (205, 5)]))
    given["bridges"] = layer(shapely.points([(25, 50), (175, 50), (175, 150)]), median_pgv_cms=150, beta=0.6)
    return given | {"earthquake": TOKYO_QUAKE, "grid": {"cell_m": 125}, "uncertainty": {"realisations": 8}}


@pytest.fixture(scope="module")
def whole(inputs):
    return gq.Study(**inputs).run()


@pytest.fixture(scope="module")
def result(inputs):
    return gq.Study(**with_margin(inputs)).run()


def test_totals_are_the_sums_of_the_places_zones_in_the_same_study_with_no_margin(result, whole):
    west = whole.zones[:2]
    names = ["buildings", "collapsed", "burned", "deaths", "evacuees", "debris_t", "contents_loss", "crossings"]
    for name in [*names, "collapsed_mean", "deaths_mean", "residents_cut_off_mean"]:
        assert result.totals[name] == pytest.approx(west[name].sum()), name
        assert result.totals[name] < whole.totals[name], name


def test_every_row_keeps_the_results_that_it_has_with_no_margin(result, whole):
    of_rows = ("buildings", "streets", "crossings", "sites", "bridges", "zones", "shaking")
    found, expected = ({key: one for key, one in figures(run).items() if key[0] in of_rows} for run in (result, whole))
    assert_same_figures(found, expected)


@pytest.mark.parametrize("name", ["buildings", "streets", "crossings", "sites", "bridges", "zones", "shaking"])
def test_a_feature_is_in_the_margin_unless_its_middle_is_in_the_place(result, name):
    rows = result.layers[name]
    place = shapely.box(0, 0, 100, 250)
    off_border = rows.centroid.distance(place.boundary) > 0.01
    assert rows["in_margin"].dtype == bool
    assert rows["in_margin"][off_border].tolist() == (~rows.centroid.within(place))[off_border].tolist()
    assert rows["in_margin"].nunique() == 2


def test_totals_are_the_sums_over_the_rows_of_the_place(result):
    buildings = of_place(result.buildings)
    streets = of_place(result.streets)
    wide_enough = streets[streets.width_m >= 3.5]
    expected = {
        "buildings": len(buildings),
        "buildings_in_margin": len(result.buildings) - len(buildings),
        "collapsed": buildings.p_collapse.sum(),
        "burned_in_calm": buildings.p_burn.sum(),
        "streets_km": streets.length_m.sum() / 1000,
        "blocked_km": (wide_enough.length_m * wide_enough.p_blocked).sum() / 1000,
        "evacuation_difficulty": 1 - of_place(result.crossings).p_reach_shortest.mean(),
        "sites_joined": 1,
        "bridges": 1,
        "bridges_closed": result.bridges.p_major[0],
    }
    assert {name: result.totals[name] for name in expected} == pytest.approx(expected)
    assert result.fire_hours.burned.iloc[-1] == pytest.approx(buildings.p_burn.sum(), rel=1e-5)


def test_the_summary_says_what_the_totals_are_for(result, whole):
    assert "buildings_outside_zones" in whole.totals
    assert "buildings_outside_zones" not in result.totals
    assert said(result.assumptions, "2 zones of the place", "in no total")
    assert said(in_japanese(result, "assumption"), "対象地域の2地区")


def test_municipalities_and_units_have_only_the_place(result, inputs):
    assert result.municipalities.municipality.tolist() == ["a"]
    for name in ("collapsed", "contents_loss"):
        assert result.municipalities[name].item() == pytest.approx(result.totals[name])
    everything = layer([shapely.box(-99, -99, 300, 300)])
    with_units = gq.Study(**with_margin(inputs), output={"units": everything}).run()
    for sums in (result.aggregate(everything), result.aggregate(5), with_units.units):
        assert sums.collapsed.sum() == pytest.approx(result.totals["collapsed"])


def test_totals_stay_those_of_the_place_after_reports_on_a_stored_result(result, tmp_path):
    stored = gq.Result.from_geopackage(result.to_geopackage(tmp_path / "result.gpkg"))
    updated = stored.with_reports(pd.DataFrame({"bridge_id": result.bridges.bridge_id, "state": "closed"}))
    assert updated.totals["bridges_closed"] == 1
    assert updated.totals["crossings"] == result.totals["crossings"]
    difficulty = 1 - of_place(updated.crossings).p_reach_shortest.mean()
    assert updated.totals["evacuation_difficulty"] == pytest.approx(difficulty)
    assert difficulty != pytest.approx(1 - updated.crossings.p_reach_shortest.mean())


def test_the_report_and_the_maps_show_the_place(result, whole, tmp_path):
    page = result.to_report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "南西" in page
    assert "北東" not in page
    ax = result.plot("buildings")
    assert ax.get_legend().get_texts()[-1].get_text() == "edge of the place"
    (ring,) = ax.collections[-1].get_paths()
    assert shapely.Polygon(ring.vertices).equals(shapely.box(0, 0, 100, 250))
    assert "edge of the place" not in [text.get_text() for text in whole.plot("buildings").get_legend().get_texts()]


def test_a_column_with_no_yes_changes_nothing(inputs, whole):
    unmarked = gq.Study(**with_margin(inputs, ["no", None, "no", "no"])).run()
    pd.testing.assert_frame_equal(unmarked.summary, whole.summary)
    assert [name for name, frame in unmarked.layers.items() if "in_margin" in frame] == ["zones"]
    assert unmarked.zones.in_margin.iloc[0] == "no"


def test_zones_that_are_all_margin_are_refused():
    with pytest.raises(gq.InputError, match="every usable zone has yes in in_margin"):
        gq.Study(**with_margin(town(1), "yes"), shaking=SHAKING).run()


def test_dask_refuses_a_margin_before_it_starts(tmp_path):
    given = with_margin(town(1))
    given["buildings"].to_file(tmp_path / "buildings.gpkg")
    study = gq.Study(buildings=tmp_path / "buildings.gpkg", zones=given["zones"], shaking=SHAKING)
    with pytest.raises(gq.InputError, match="Dask cannot leave a margin out"):
        study.run_on_dask(tmp_path / "result.gpkg")
    assert [path.name for path in tmp_path.iterdir()] == ["buildings.gpkg"]


HALVES = layer([shapely.box(-50, -50, 45, 50), shapely.box(45, -50, 140, 50)], in_margin=[False, True])


def test_a_fire_in_the_margin_burns_into_the_place():
    row = houses([(9 * step, 0) for step in range(10)], structure="wood", fire_resistance="bare_wood")
    fire = {"ignitions": layer([shapely.Point(81, 0)])}
    burnt = gq.Study(buildings=row, zones=HALVES, fire=fire, shaking=SHAKING).run()
    assert burnt.ignitions.in_margin.tolist() == [True]
    assert burnt.totals["burned"] == pytest.approx(of_place(burnt.buildings).p_burn.sum())
    assert burnt.totals["burned"] > 1


def test_a_route_leads_through_the_margin_to_a_site_in_it():
    streets = lines([(0, 0), (60, 0)], [(60, 0), (60, 40)], width_m=15)
    sites = layer([shapely.Point(60, 42)])
    fled = gq.Study(streets=streets, sites=sites, zones=HALVES, shaking=SHAKING).run()
    assert fled.route(of_place(fled.crossings).node_id.item()).in_margin.tolist() == [False, True]
    assert fled.totals["evacuation_difficulty"] == 0
    assert fled.totals["sites_joined"] == 0


def test_parts_of_one_zone_go_by_their_rows():
    zones = HALVES.assign(zone_id="one", population=100)
    counts = pd.DataFrame({"zone_id": ["one"], "count": [40], "structure": "wood"})
    assert gq.Study(zones=zones, building_counts=counts, shaking=SHAKING).run().totals["buildings"] == pytest.approx(20)
    no_house_in_it = gq.Study(zones=zones, buildings=houses([(0, 0)], residents=10), shaking=SHAKING).run()
    assert no_house_in_it.totals["residents_not_assessed"] == pytest.approx(90 / 2)


def test_a_place_smaller_than_a_cell_has_the_cell_that_it_lies_in():
    zones = layer([shapely.box(10, 10, 12, 12), shapely.box(20, 20, 900, 900)], in_margin=[False, True])
    cells = gq.Study(zones=zones, shaking=SHAKING).run().shaking
    assert of_place(cells).contains(shapely.Point(11, 11)).tolist() == [True]


def test_a_portfolio_warns_that_it_has_the_margin_in_it():
    insured = gq.Study(zones=HALVES, portfolio=PORTFOLIO, shaking={"mmi": 8}).run()
    assert said(insured.warnings, "portfolio", "margin too")
    assert said(in_japanese(insured, "warning"), "周辺部を含む")


def test_published_zones_cannot_be_worked_out_with_the_help_of_a_hidden_margin():
    # Were the margin's 12 houses hidden to cover the 3, the total less the other two zones would still be theirs.
    sizes = [3, 20, 30, 12]
    squares = [shapely.box(100 * number, -10, 100 * number + 99, 400) for number in range(4)]
    zones = layer(squares, zone_id=list("abcm"), municipality="town", in_margin=[False, False, False, True])
    spots = [(100 * number + 50, 12 * step) for number, size in enumerate(sizes) for step in range(size)]
    full = gq.Study(zones=zones, buildings=houses(spots), shaking=SHAKING).run()
    public = full.for_publication(10)

    assert public.zones.zone_id.tolist() == ["a", "b", "c"]
    assert public.zones.collapsed.isna().tolist() == [True, True, False]
    assert public.totals["buildings"] - public.zones.buildings.sum() == 3 + 20
    assert public.municipalities.collapsed.item() == pytest.approx(full.totals["collapsed"])
    assert "buildings_in_margin" not in public.totals


def test_a_place_of_few_buildings_publishes_no_total_however_large_its_margin():
    spots = [(0, 0), (0, 20)] + [(x, y) for x in range(60, 130, 12) for y in (-20, 0, 20)]
    public = gq.Study(zones=HALVES, buildings=houses(spots), shaking=SHAKING).run().for_publication(10)
    assert np.isnan(public.totals["collapsed"])


def test_hidden_streets_of_the_margin_do_not_cover_one_of_the_place():
    # One link with 2 houses is in the place, and four with 4 each are in the margin.
    paths = [[(-20, 0), (20, 0)], *([(60, y), (120, y)] for y in (-42, -14, 14, 42))]
    spots = [(-6, 7), (6, 7)] + [(x, y + 7) for x in (70, 82, 94, 106) for y in (-42, -14, 14, 42)]
    given = {"streets": lines(*paths, width_m=4), "buildings": houses(spots), "shaking": SHAKING}
    assert gq.Study(**given).run().for_publication(10).totals["blocked_km"] > 0
    public = gq.Study(**given, zones=HALVES).run().for_publication(10)
    assert np.isnan(public.totals["blocked_km"])
    assert public.streets.in_margin.sum() == 4


def rich_village(x, name):
    """`village`, with what the other subjects need, a house that has no value, and people who have no house."""
    given = village(x, name)
    given["buildings"].loc[0, "value"] = None
    given["zones"]["population"] = 60
    given["sites"] = layer([shapely.Point(x + 52, 52)])
    given["sources"] = layer([shapely.Point(x, 0)])
    given["zones"]["in_margin"] = name != "a"
    return given


def run_beside(far_villages, kind, **sections):
    """The result of a village with some pairs of others in its margin."""
    # One of a pair is on each side, so that the study's plane stays where it is.
    others = [rich_village(side * 2000 * (n + 1), f"m{side}{n}") for n in range(far_villages) for side in (-1, 1)]
    given = joined(rich_village(0, "a"), *others)
    if kind == "counts":
        counts = given["zones"][["zone_id"]].assign(count=30, structure="wood")
        lengths = given["zones"][["zone_id"]].assign(length_m=900, material="CIP", diameter_mm=100)
        given = {"zones": given["zones"], "building_counts": counts, "pipe_lengths": lengths}
    if kind == "zones":
        given = {"zones": given["zones"]}
    return gq.Study(**given, **sections).run()


QUAKES = pd.DataFrame([{"name": "one", "rate_per_year": 0.01, **TOKYO_QUAKE.model_dump(exclude_defaults=True)}])
# The number of trials and the brigades are stated, since their defaults follow the size of the whole input.
FIRE = {"trials": 50, "brigades": False}
# It stops short of the furthest village to the east.
BASE_MAP = layer([shapely.box(-5000, -999, 60, 999), shapely.box(60, -999, 3000, 999)], base_map=["fill", "hill"])
RICH = {
    "earthquake": TOKYO_QUAKE,
    "fire": FIRE,
    "water": {"crews": 2},
    "regional_loss": {},
    "liquefaction": {"base_map": BASE_MAP, "thresholds": THRESHOLDS},
    "evacuation": {"hour": 1},
    "uncertainty": {"realisations": 6, "ground_motion": False},
}
BUDGET = {"budget": 3, "cost_each": 1}
PLAIN = {"earthquake": TOKYO_QUAKE, "fire": FIRE, "uncertainty": RICH["uncertainty"]}
STUDIES = {
    "every subject": ("buildings", RICH | {"what_if": {"retrofit": {"where": {"structure": "wood"}}}}),
    "counts by zone": ("counts", {"earthquake": TOKYO_QUAKE, "uncertainty": RICH["uncertainty"]}),
    "zones alone": ("zones", {"earthquake": TOKYO_QUAKE}),
    "annual risk": ("buildings", PLAIN | {"annual_risk": {"earthquakes": QUAKES, "realisations": 0}}),
    **{
        goal: ("buildings", PLAIN | {"priorities": BUDGET | {"goal": goal}})
        for goal in ("deaths", "burned", "residents_cut_off", "people_without_water")
    },
}


@pytest.mark.parametrize("study", STUDIES)
def test_no_total_changes_when_far_villages_are_added_to_the_margin(study):
    kind, sections = STUDIES[study]
    few = run_beside(1, kind, **sections)
    many = run_beside(2, kind, **sections)
    assert few.totals.keys() == many.totals.keys()
    changed = {name for name, value in few.totals.items() if differ(value, many.totals[name])}
    assert changed <= {"buildings_in_margin"}
    if "priorities" in sections:
        assert len(many.programme)
        assert many.programme.intersects(shapely.box(-9, -30, 130, 130)).all()


@pytest.mark.parametrize("realisations", [0, 4])
def test_the_sources_of_annual_risk_add_up_to_that_of_the_places_buildings(realisations):
    yearly = run_beside(1, "buildings", **PLAIN, annual_risk={"earthquakes": QUAKES, "realisations": realisations})
    expected = of_place(yearly.buildings).annual_collapsed.sum()
    assert yearly.totals["annual_collapsed"] == pytest.approx(expected)
    assert 0.01 * yearly.annual_sources.collapsed.item() == pytest.approx(expected)


@pytest.mark.parametrize(("goal", "work"), [("deaths", "retrofit"), ("burned", "fireproof")])
def test_a_programme_gains_what_its_works_change_in_the_place(goal, work):
    row = houses([(9 * step, 0) for step in range(10)], structure="wood", year_built=1960, residents=3)
    study = gq.Study(buildings=row.assign(fire_resistance="bare_wood"), zones=HALVES, shaking=SHAKING)
    planned = study.replace(priorities=BUDGET | {"goal": goal}).run()
    assert not planned.buildings.in_margin[planned.programme.index].any()
    assert planned.totals["programme_before"] == pytest.approx(planned.totals[goal])
    change = study.what_if(**{work: planned.programme.index}).totals[f"{goal}_change"]
    assert planned.totals["programme_benefit"] == pytest.approx(-change)


def test_no_work_is_done_in_the_margin_though_its_houses_are_the_oldest():
    pair = houses([(0, 0), (90, 0)], structure="wood", year_built=[1975, 1950], residents=3)
    priorities = BUDGET | {"goal": "burned", "strategy": "oldest_first"}
    planned = gq.Study(buildings=pair, zones=HALVES, shaking=SHAKING, priorities=priorities).run()
    assert planned.programme.index.tolist() == [0]
