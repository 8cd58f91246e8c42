"""No published number speaks of fewer than min_count buildings, households or residents."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines, points, said, town
from geoquake._notes import Count, Note, Private, Span, Words
from geoquake._notes.messages import BUILDING, OUT_OF_RANGE, PRIVATE_NUMBER, ZONE, rows_not_assessed
from geoquake._notes.storage import from_json, to_json
from geoquake.study._summary import note_rows
from geoquake.subjects._core.messages import OUTSIDE_UNITS
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects._core.publishing import Publishing
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._list import SUBJECTS

SHAKING = gq.Shaking(pgv_cms=100)
SUMMED = {
    "collapsed": "p_collapse",
    "deaths": "deaths",
    "residents": "residents",
    "repair_cost": "repair_cost",
    "contents_loss": "contents_loss",
}
COLUMNS, ROWS = 4, 3


def block(x, y, count):
    return [(100 * x + 10 + 16 * (step % 6), 100 * y + 10 + 16 * (step // 6)) for step in range(count)]


def squares(group_of_block):
    """A polygon for each group of the 100 m blocks."""
    blocks = [shapely.box(100 * x, 100 * y, 100 * x + 100, 100 * y + 100) for x in range(COLUMNS) for y in range(ROWS)]
    groups = sorted(set(group_of_block) - {-1})
    return groups, [shapely.union_all([blocks[at] for at in np.flatnonzero(group_of_block == one)]) for one in groups]


def random_study(seed):
    """Blocks of few and of many houses, in zones, municipalities and units that cut across each other."""
    rng = np.random.default_rng(seed)
    counts = rng.choice([0, 1, 2, 4, 9, 14, 30], COLUMNS * ROWS)
    counts[0] += 1
    xy = [spot for at, count in enumerate(counts) for spot in block(*divmod(at, ROWS), count)]
    size = len(xy)
    buildings = houses(
        xy,
        structure="wood",
        year_built=rng.integers(1950, 2020, size),
        residents=rng.integers(1, 6, size) * (rng.random(size) < rng.choice([0.5, 1])),
        value=np.where(rng.random(size) < rng.choice([0.3, 1]), rng.uniform(1e7, 3e7, size), np.nan),
    )
    zone_of_block, unit_of_block = np.hstack([[[0], [0]], rng.integers(-1, [[7], [4]], (2, len(counts) - 1))])
    zone_ids, zone_shapes = squares(zone_of_block)
    zones = layer(
        zone_shapes, zone_id=list(map(str, zone_ids)), municipality=rng.choice(["a", "b", "c"], len(zone_ids))
    )
    if rng.random() < 0.3:
        buildings["municipality"] = np.where(rng.random(size) < 0.03, "a", None)
    return gq.Study(buildings=buildings, zones=zones, output={"units": layer(squares(unit_of_block)[1])})


def published_sums(full, public, name):
    """A row of ones and zeros over the buildings for each published sum of a figure, found from the drawn shapes."""
    centres = full.buildings.centroid
    sets = [np.ones(len(centres), dtype=bool)] * bool(pd.notna(public.totals.get(name)))
    for areas in (public.zones, public.units):
        sets += [centres.within(shape).to_numpy() for shape in areas.geometry[areas[name].notna()]]
    in_zones = full.buildings.zone_id.map(full.zones.set_index("zone_id").municipality)
    if name == "collapsed" and pd.notna(public.totals.get("collapsed_outside_zones")):
        sets.append(full.buildings.zone_id.isna().to_numpy())
    town = full.buildings.municipality if name.startswith("contents") else in_zones
    towns = public.municipalities
    return sets + [(town == one).to_numpy() for one in towns.municipality[towns[name].notna()]]


def smallest_group_that_can_be_worked_out(sets, contributes):
    """By brute force: the fewest contributing buildings whose sum is a combination of the published sums."""
    matrix = np.array(sets, dtype=float).reshape(len(sets), len(contributes))[:, contributes]
    if not matrix.any():
        return np.inf
    pieces, sizes = np.unique(matrix, axis=1, return_counts=True)
    choices = np.array(list(itertools.product([0, 1], repeat=len(sizes))))[1:]
    derivable = (np.abs(choices @ scipy.linalg.null_space(pieces)) < 1e-9).all(axis=1)
    return (choices[derivable] @ sizes).min()


@settings(max_examples=25)
@given(seed=st.integers(0, 10_000), min_count=st.sampled_from([3, 10]))
def test_no_combination_of_published_sums_is_that_of_a_few_buildings(seed, min_count):
    full = random_study(seed).run(SHAKING)
    public = full.for_publication(min_count)
    for name, column in SUMMED.items():
        if name in full.totals:
            contributes = (full.buildings[column] > 0).to_numpy()
            assert smallest_group_that_can_be_worked_out(published_sums(full, public, name), contributes) >= min_count
    for name in ("zones", "units", "municipalities"):
        shown = public.layers[name].collapsed.dropna()
        pd.testing.assert_series_equal(shown, full.layers[name].collapsed[shown.index])
        people = public.layers[name].reindex(columns=["buildings", "residents", "households"])
        assert not ((people > 0) & (people < min_count - 1e-6)).any(axis=None)


def test_areas_that_are_large_enough_are_all_shown():
    buildings = houses([spot for x in range(4) for spot in block(x, 0, 12)], structure="wood", residents=3)
    zones = layer([shapely.box(100 * x, 0, 100 * x + 100, 100) for x in range(4)], municipality=list("aabb"))
    units = layer([shapely.box(0, 0, 100, 100), shapely.box(100, 0, 400, 100)])
    full = gq.Study(buildings=buildings, zones=zones, output={"units": units}).run(SHAKING)
    assert full.for_publication(13).zones.collapsed.isna().all()
    public = full.for_publication(12)
    for name in ("zones", "units", "municipalities"):
        pd.testing.assert_frame_equal(public.layers[name][list(SUMMED)[:3]], full.layers[name][list(SUMMED)[:3]])
    assert public.totals["deaths"] == full.totals["deaths"]


@pytest.mark.parametrize("with_zones", [True, False])
def test_municipality_of_one_house_is_suppressed(with_zones):
    xy = [*block(0, 0, 30), *block(1, 0, 12), *block(2, 0, 1)]
    buildings = houses(xy, structure="wood", residents=3, households=1, municipality=["a"] * 30 + ["b"] * 12 + ["c"])
    zones = layer([shapely.box(100 * x, 0, 100 * x + 100, 100) for x in range(3)], municipality=list("abc"))
    towns = (
        gq.Study(buildings=buildings, zones=zones if with_zones else None).run(SHAKING).for_publication().municipalities
    )
    assert towns.contents_loss.notna().tolist() == towns.households.notna().tolist() == [True, False, False]


def test_study_of_one_house_publishes_no_figure_of_it_anywhere():
    inputs = {
        "buildings": houses([(50, 8)], structure="wood", year_built=1975, residents=3, value=12_345_678),
        "zones": layer([shapely.box(-9, -99, 199, 99)], population=3),
        "streets": lines([(0, 0), (100, 0)], [(0, -90), (0, 90)], width=[4, 15]),
        "uncertainty": {"realisations": 20},
        "annual_risk": {"earthquakes": pd.DataFrame([{"rate": 0.01, "mw": 7, "lon": 139.83, "lat": 36, "depth": 9}])},
    }
    old = gq.Study(**inputs).run(TOKYO_QUAKE).for_publication()
    inputs["buildings"] = inputs["buildings"].assign(structure="rc", year_built=2015, residents=4, value=9e6)
    inputs["zones"] = inputs["zones"].assign(population=4)
    new = gq.Study(**inputs).run(TOKYO_QUAKE).for_publication()
    for name in old.layers.keys() - {"provenance", "summary"}:
        pd.testing.assert_frame_equal(old.layers[name], new.layers[name], obj=name)
    assert old.totals == pytest.approx(new.totals, nan_ok=True)
    assert not said(old.warnings, "0.")


@pytest.mark.parametrize("seed", range(3))
def test_streets_and_routes_that_are_shown_owe_nothing_to_a_house_on_a_lone_lane(seed):
    def publish(year):
        rng = np.random.default_rng(seed)
        rows = [(x, y) for y in (-7, 7) for x in range(15, 120, 12)]
        buildings = houses([*rows, (127, 40), (127, -50)], structure="wood", year_built=rng.integers(1960, 2000, 20))
        buildings.loc[18, "year_built"] = year
        paths = [
            [(0, -90), (0, 90)],
            [(0, 0), (120, 0)],
            [(120, 0), (120, 80)],
            [(120, 0), (120, -80)],
            [(120, 80), (200, 80)],
        ]
        zones = layer([shapely.box(-99, -99, 110, 99), shapely.box(110, -99, 299, 99)])
        full = gq.Study(buildings=buildings, zones=zones, streets=lines(*paths, width=[15, 4, 4, 4, 4])).run(SHAKING)
        return full, full.for_publication()

    (full, old), (other, new) = publish(1960), publish(2010)
    assert not full.streets.p_blocked.equals(other.streets.p_blocked)
    for name in ("streets", "crossings"):
        pd.testing.assert_frame_equal(old.layers[name], new.layers[name])
    assert old.zones.evacuation_difficulty.equals(new.zones.evacuation_difficulty)
    assert np.isnan([old.totals["blocked_km"], old.totals["evacuation_difficulty"]]).all()
    assert (old.streets.p_blocked > 0).sum() == 1
    assert (old.streets.status == "suppressed").sum() == 2
    assert not {"roadside_buildings", "coverage", "collapse_ratio"} & set(old.streets)


def test_change_of_one_retrofit_is_suppressed_and_that_of_many_is_not():
    study = gq.Study(buildings=houses(block(0, 0, 30), structure="wood", year_built=1960))
    one, many = (study.what_if(SHAKING, retrofit=list(range(count))).for_publication() for count in (1, 12))
    assert np.isnan(one.totals["collapsed_change"])
    assert many.totals["collapsed_change"] < 0
    assert "what_if" not in set(one.provenance.name)


def test_what_is_not_declared_is_left_out_and_notes_name_no_row():
    inputs = town(0, blocks=3)
    inputs["zones"]["secret"] = 1.0
    inputs["streets"]["owner"] = "somebody"
    inputs["buildings"] = pd.concat([inputs["buildings"], inputs["buildings"][:1]], ignore_index=True)
    full = gq.Study(**inputs).run(SHAKING)
    summary = pd.concat([full.summary, pd.DataFrame([{"kind": "total", "name": "secret", "value": 1.0}])])
    public = gq.Result({**full.layers, "secret": full.buildings, "summary": summary}).for_publication()
    assert not {"secret", "buildings", "clusters", "how_read"} & set(public.layers)
    assert not {"secret", "owner"} & {*public.zones, *public.streets, *public.totals}
    assert said(full.warnings, "1 row", "first: row")
    assert said(public.warnings, "fewer than 10 rows")
    assert not said(public.warnings, "first: row")


def test_small_roll_is_not_published():
    def public(rows):
        roll = points([(174.8, -41.3)] * rows, value=1e6, material="wood", is_house="yes")
        return gq.Study(portfolio={"roll": roll}, output={"publish": True}).run(gq.Shaking(mmi=9))

    assert "portfolio_losses" in public(10).layers
    assert "portfolio_losses" not in public(9).layers


def test_published_result_is_written_drawn_updated_and_published_again(tmp_path):
    public = gq.Study(**town(0), uncertainty={"realisations": 10}, output={"publish": True}).run(TOKYO_QUAKE)
    stored = gq.Result.from_geopackage(public.to_geopackage(tmp_path / "public.gpkg"))
    assert "suppressed" in stored.to_report(tmp_path / "public.html").read_text(encoding="utf-8")
    updated = stored.with_reports(stored.streets[["link_id"]][:1].assign(state="closed"))
    assert updated.for_publication().streets.p_passable[0] == 0
    assert stored.for_publication().totals["collapsed"] == public.totals["collapsed"]


def test_mean_of_realisations_that_hit_one_house_is_not_its_value():
    buildings = houses(block(0, 0, 20), structure="wood", year_built=2005, value=np.linspace(1e7, 3e7, 20))
    full = gq.Study(buildings=buildings, uncertainty={"realisations": 50}).run(gq.Shaking(pgv_cms=45))
    assert 0 < round((full.totals["collapsed_mean"] + full.totals["half_collapsed_mean"]) * 50) < 10
    public = full.for_publication()
    assert np.isnan([public.totals["repair_cost_mean"], public.totals["repair_cost_se"]]).all()
    assert public.totals["repair_cost"] == full.totals["repair_cost"]
    quakes = pd.DataFrame([{"rate": 0.01, "mw": 6.5, "lon": 139.83, "lat": 36, "depth": 12}])
    annual = gq.Study(buildings=buildings, annual_risk={"earthquakes": quakes, "realisations": 20}).run()
    assert 0 < (annual.buildings.annual_repair_cost > 0).sum() < 10
    assert np.isnan(annual.for_publication().totals["annual_repair_cost"])


def test_what_two_figures_would_give_away_together_is_suppressed():
    buildings = houses(block(0, 0, 20), structure=["wood"] * 19 + ["rc"], use=["house"] * 19 + ["Tanaka's"])
    zones = layer([shapely.box(0, 0, 100, 100)], population=60, age_0_14=10, age_15_64=49, age_65_plus=1)
    translated = {"data": buildings, "values": {"use": {"Tanaka's": "house"}}}
    public = gq.Study(buildings=translated, zones=zones).run(SHAKING).for_publication()
    assert public.zones[["debris_t", "debris_m3", "deaths_age_0_14", "deaths_age_15_64"]].isna().all(axis=None)
    assert public.zones[["collapsed", "deaths"]].notna().all(axis=None)
    assert not said(public.provenance.value, "Tanaka")


def test_new_subject_publishes_its_sums_and_what_it_declares_and_no_more(town_result):
    class Wells(Subject):
        name = "wells"
        layers = (LayerSpec("wells"), LayerSpec("owners"))
        quantities = (Quantity("wells_lost", adds_up=("p_well_lost",)),)
        publishing = Publishing(open_columns={"wells": ("depth_m",)})

        def prepare(self, district, ledger):
            return None

    def public(owners):
        has_well = np.arange(len(town_result.buildings)) < owners
        totals = pd.DataFrame({"kind": "total", "name": ["wells_lost", "deepest_m"], "value": [owners / 2, 30]})
        wells = pd.DataFrame({"depth_m": [30], "owner": ["Tanaka"]})
        layers = {
            "buildings": town_result.buildings.assign(p_well_lost=has_well / 2),
            "summary": pd.concat([town_result.summary, totals], ignore_index=True),
            "wells": wells,
            "owners": wells,
        }
        return gq.Result({**town_result.layers, **layers}).for_publication()

    SUBJECTS.append(Wells())
    try:
        few, many = public(9), public(10)
    finally:
        SUBJECTS.pop()
    assert np.isnan(few.totals["wells_lost"])
    assert many.totals["wells_lost"] == 5
    assert "deepest_m" not in many.totals
    assert list(many.layers["wells"]) == ["depth_m"]
    assert "owners" not in many.layers


@pytest.fixture(scope="module")
def street_of_houses():
    return gq.Study(buildings=houses(block(0, 0, 30), structure="wood")).run(SHAKING)


def with_warnings(result, rows):
    """The result with no notes but some rows of warnings."""
    totals = result.summary[result.summary.kind == "total"]
    return gq.Result({**result.layers, "summary": pd.concat([totals, rows], ignore_index=True)})


def warning_rows(result):
    return result.summary[result.summary.kind == "warning"]


def numbers_in(message):
    """Every number in the JSON of a message, apart from a count's decimals."""
    numbers = set()

    def collect(members):
        numbers.update(value for name, value in members.items() if type(value) in (int, float) and name != "decimals")

    json.loads(message, object_hook=collect)
    return numbers


def outside(count):
    return OUTSIDE_UNITS(buildings=count, file="units.gpkg")


def out_of_range(used):
    return OUT_OF_RANGE(model="m", argument="vs30", low=100, high=1500.5, used=used)


# The 30 houses are a large study for a min_count of 10, and a small one for 31.
@pytest.mark.parametrize(
    ("note", "min_count", "english", "japanese", "numbers"),
    [
        (rows_not_assessed("a", "duplicate", 3, 4711), 10, "a: fewer than 10 rows not", "a: 10行未満は", {10}),
        (rows_not_assessed("a", "duplicate", 10, 4711), 10, "a: 10 rows not assessed: duplicate.", "重複。", {10}),
        (rows_not_assessed("a", "duplicate", 1, 4711), 31, "a: # rows not assessed: duplicate.", "a: #行は", set()),
        (outside(Count(3, PRIVATE_NUMBER)), 10, "fewer than 10 of the buildings", "（10未満）棟は", {10}),
        (outside(Count(0, BUILDING)), 10, "0 buildings of", "0棟", {0}),
        (outside(Count(9.6, BUILDING)), 10, "10 buildings of", "10棟", {10}),
        (outside(Count(3, ZONE)), 10, "3 zones of", "3地区", {3}),
        (outside(Private("4711", Count(3, BUILDING))), 10, "fewer than 10 buildings of", "10棟未満", {10}),
        (outside(Words("4711 m", "約4711m")), 31, "# m of", "約#m", set()),
        (out_of_range(Span.of(72.4711, ".1f")), 10, "100 to 1500.5, and was used at 72.5.", "72.5 で", {100, 1500.5}),
        (out_of_range(Span(72, 4711)), 31, "vs30 # to #, and was used at # to #.", "vs30 #～# ですが、#～# で", set()),
    ],
)
def test_note_is_published_from_its_figures(street_of_houses, note, min_count, english, japanese, numbers):
    public = with_warnings(street_of_houses, note_rows("warning", [note])).for_publication(min_count)
    ((text, message),) = warning_rows(public)[["text", "message"]].to_numpy()
    assert english in text
    assert japanese in from_json(message, text).say("ja")
    assert numbers_in(message) == numbers
    assert "4711" not in text + message


def test_note_that_is_published_again_takes_the_higher_bound(street_of_houses):
    full = with_warnings(street_of_houses, note_rows("warning", [rows_not_assessed("a", "duplicate", 3, 1)]))
    once = full.for_publication(10)
    assert once.for_publication(10).summary.text.equals(once.summary.text)
    assert once.for_publication(20).warnings == ["a: fewer than 20 rows not assessed: duplicate."]


SENTENCE = 'a, column "use": cannot use "Tanaka" in 2 rows (first: row 4711). Taken as unknown. 3 wooden buildings.'


@pytest.mark.parametrize(
    "message",
    [
        None,
        json.dumps({"id": "of.a_later_release", "figures": {"cell": "Tanaka"}}),
        to_json(rows_not_assessed("Tanaka", "duplicate", 3, 4711)),
    ],
    ids=["none", "unknown", "edited"],
)
def test_sentence_with_no_readable_message_is_cleaned_and_given_none(street_of_houses, message):
    rows = pd.DataFrame([{"kind": "warning", "text": SENTENCE, "message": message}])
    public = with_warnings(street_of_houses, rows).for_publication()
    assert public.warnings == [
        'a, column "use": cannot use some values. Taken as unknown. fewer than 10 wooden buildings.'
    ]
    assert warning_rows(public).message.isna().all()


def test_result_of_the_first_release_is_published():
    stored = gq.Result.from_geopackage(Path(__file__).parents[2] / "fixtures/formats/version-1/result.gpkg")
    assert "message" not in stored.summary
    summary = stored.for_publication().summary
    assert summary.message.notna().tolist() == [False] * (len(summary) - 1) + [True]
    assert "秘匿" in from_json(summary.message.iloc[-1]).say("ja")


@pytest.mark.parametrize("min_count", [10, 31])
def test_no_row_cell_or_small_count_is_left_in_either_column_of_the_summary(min_count):
    buildings = houses(block(0, 0, 30), year_built=1960, 構造区分=["木造"] * 27 + ["Tanaka"] * 3)
    buildings = pd.concat([buildings, buildings[:7]]).set_axis(range(471100, 471137))
    units = layer([shapely.box(0, 0, 100, 66)])
    # No setting may share a number with the counts that are looked for.
    settings = {
        "defaults": {"storeys": 1, "house_max_storeys": 4, "wood_max_storeys": 4},
        "uncertainty": {"realisations": 20},
    }
    study = gq.Study(buildings=buildings, output={"units": units}, **settings)
    full = study.what_if(SHAKING, retrofit=[471101, 471102])
    public = full.for_publication(min_count)

    for secret in ("Tanaka", "4711", "first: row", "7 rows", "6 of the buildings"):
        assert said(full.warnings, secret)
        assert not said([*public.summary.text, *public.summary.message.dropna()], secret)
    for kind, text, message in public.summary.dropna(subset="message")[["kind", "text", "message"]].to_numpy():
        wording = from_json(message, text)
        assert isinstance(wording, Words if kind == "total" else Note)
        assert not numbers_in(message) & {2, 3, 6, 7}
    # A label is the same whatever the rows hold.
    others = study.replace(buildings=houses(block(0, 0, 24), structure="wood", year_built=1960))
    labels = others.what_if(SHAKING, retrofit=list(range(12))).summary.query("kind == 'total'")
    totals = public.summary.query("kind == 'total'")
    assert set(totals.text) <= set(labels.text)
    assert set(totals.message) <= set(labels.message)


def known_fire(xy, **sections):
    """Wooden houses, with a known fire in the first."""
    fire = {"ignitions": layer(shapely.points(xy[:1])), "hours": 6, "trials": 40}
    return gq.Study(buildings=houses(xy, structure="wood", year_built=1960), fire=fire, **sections)


CLOSE_ROWS = [(x, y) for x in range(10, 130, 10) for y in (-26, -16, -6, 6, 16, 26)]


def test_fire_that_reaches_three_houses_is_in_no_published_figure():
    far_off = [(x + 5000, y) for x, y in CLOSE_ROWS]
    full = known_fire([(0, 0), (9, 0), (18, 0), *far_off]).run(SHAKING)
    assert (full.buildings.p_burn > 0).sum() == 3
    public = full.for_publication()
    assert not {"ignitions", "fire_outlines"} & set(public.layers)
    assert public.fire_hours.burned.isna().all()
    figures = ["outbreaks", "burned", "burned_in_calm", "burned_in_wind", "destroyed"]
    assert np.isnan([public.totals[name] for name in figures]).all()
    assert said(public.warnings, "calm, in which fewer than 10 buildings burn", "fewer than 10 do")
    assert public.totals["collapsed"] == full.totals["collapsed"]


def test_published_hours_of_a_fire_differ_by_enough_buildings():
    study = known_fire(CLOSE_ROWS)
    full = study.run(SHAKING)
    public = full.for_publication()
    assert public.totals["burned_in_wind"] == full.totals["burned_in_wind"]
    shown = public.fire_hours.dropna()
    pd.testing.assert_frame_equal(shown, full.fire_hours.loc[shown.index])
    assert shown.hour.iloc[0] > 0
    assert len(shown) > 1
    assert shown.burned.iloc[-1] == pytest.approx(public.totals["burned"])

    # A run that ends at an hour gives each building's chance by then.
    fire = {"ignitions": layer(shapely.points(CLOSE_ROWS[:1])), "trials": 40}
    chances = [study.replace(fire=fire | {"hours": hour}).run(SHAKING).buildings.p_burn for hour in shown.hour]
    parts = (np.diff(chances, axis=0, prepend=0) > 1e-6).sum(axis=1)
    assert ((parts == 0) | (parts >= 10)).all()


def test_published_streets_and_sites_are_the_same_wherever_the_known_fire_is():
    def publish(xy):
        streets = lines([(0, -90), (0, 90)], [(0, 0), (65, 0)], [(65, 0), (130, 0)], width=[15, 4, 4])
        sites = layer(shapely.points([(0, 90)]))
        full = known_fire(xy, streets=streets, sites=sites, evacuation={"hour": 1}).run(SHAKING)
        return full, full.for_publication()

    (full, west), (other, east) = publish(CLOSE_ROWS), publish(CLOSE_ROWS[::-1])
    assert not np.allclose(full.streets.p_closed_by_fire, other.streets.p_closed_by_fire)
    for name in ("streets", "crossings", "sites"):
        pd.testing.assert_frame_equal(west.layers[name], east.layers[name])
    assert west.streets.p_blocked.notna().all()
    assert not {"p_surrounded", "surrounded"} & set(west.sites)
    assert np.isnan(full.for_publication(50).totals["closed_by_fire_km"])
    assert full.for_publication(1).totals["closed_by_fire_km"] == full.totals["closed_by_fire_km"]
    updated = west.with_reports(west.streets[["link_id"]][:1].assign(state="closed"))
    assert updated.for_publication().streets.p_passable[0] == 0
