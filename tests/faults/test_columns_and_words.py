"""No name or word is guessed in silence, and `check` says how each file was understood."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines, points, read, said, town
from geoquake.cli import app

ROW = [(30 * step, 0) for step in range(3)]
STREET = [(0, 0), (100, 0)]
SHAKING = gq.Shaking(pgv_cms=80)


def check(folder, table, more=""):
    (folder / "b.csv").write_text(table, encoding="utf-8")
    (folder / "study.toml").write_text(
        f"[shaking]\npgv_cms = 80\n[buildings]\npath = 'b.csv'\n{more}", encoding="utf-8"
    )
    return CliRunner().invoke(app, ["check", str(folder / "study.toml")])


def facts(result, kind):
    return result.how_read[result.how_read["kind"] == kind]


@pytest.mark.parametrize(
    ("column", "cell", "expected", "headers"),
    [
        (
            "year_built",
            "昭和40年",
            1965,
            "建築年度 築年 新築年 建築年(西暦) 建築年（和暦） yr_built yrConstrtn yearOfCons",
        ),
        ("structure", "RC造", "rc", "構造区分 構造名 主構造 StructreTy buildingSt"),
        ("storeys", 9, 9, "階数(地上) 地上階 strysAbvG storeysAbo building_l"),
        ("height_m", 28, 28, "measuredHe measurHgt"),
        ("floor_area_m2", 120, 120, "延べ床面積 床面積 延床面積㎡ totalFlrAr totalFloor 延床面"),
        ("fire_resistance", "耐火", "fire_proof", "fireprfSTy fireproofS"),
    ],
)
def test_usual_and_shortened_names_are_recognised(column, cell, expected, headers):
    for header in headers.split():
        assert read(houses(ROW[:1], **{header: cell}), "buildings")[0][column].item() == expected, header


@pytest.mark.filterwarnings("ignore")
def test_shapefile_gives_what_the_geopackage_gives_and_says_which_names_it_completed(tmp_path):
    towers = houses(ROW, size=20, measuredHeight=31.0, storeysAboveGround=10, yearOfConstruction=2005)
    towers.to_file(tmp_path / "b.shp")
    result = gq.Study(buildings=tmp_path / "b.shp").run(SHAKING)
    assert result.totals["collapsed"] == pytest.approx(gq.Study(buildings=towers).run(SHAKING).totals["collapsed"])
    assert facts(result, "used").set_index("column").note["measuredHe"] == "taken for a shortened measuredHeight"


def test_value_under_a_name_that_is_only_likely_stops_nothing():
    found, ledger = read(houses(ROW, 構造区分=["木造", "第1種", "木造"]), "buildings")
    assert found.structure.isna().tolist() == [False, True, False]
    assert said(ledger.warnings, "第1種", "Taken as unknown")


@pytest.mark.parametrize(
    ("kind", "header", "column"),
    [
        ("buildings", "築年数", "year_built"),
        ("buildings", "YR_BLT", "year_built"),
        ("buildings", "strucure", "structure"),
        ("buildings", "hieght", "height_m"),
        ("buildings", "BLDG_FLOORS", "storeys"),
        ("streets", "総幅員値", "width_m"),
        ("pipes", "PIPE_DIA", "diameter_mm"),
    ],
)
def test_near_miss_is_not_used_and_gets_a_warning_with_its_cure(kind, header, column):
    frame = houses(ROW, **{header: 12}) if kind == "buildings" else lines(STREET, **{header: 12})
    found, ledger = read(frame, kind)
    assert found[column].isna().all()
    assert said(ledger.warnings, f'columns = {{ {column} = "{header}" }}')


def test_columns_that_mean_something_else_are_no_near_misses():
    frame = houses(ROW, structure="wood", building_id=[1, 2, 3], 地下階数=1, 標高=30.0, 用途地域="x", 建築面積=60)
    assert read(frame, "buildings")[1].warnings == []


def test_result_says_how_each_column_was_read_and_keeps_it(tmp_path):
    frame = houses([*ROW, ROW[0]], 構造=["木造", None, "RC造", "木造"], 築年数=30, memo="x")
    result = gq.Study(buildings=frame).run(SHAKING)
    assert facts(result, "file").rows.tolist() == [4]
    assert facts(result, "used")[["column", "taken_as", "rows"]].to_numpy().tolist() == [["構造", "structure", 3]]
    assert facts(result, "unused").column.tolist() == ["memo"]
    assert facts(result, "near_miss")[["column", "taken_as"]].to_numpy().tolist() == [["築年数", "year_built"]]
    estimated = facts(result, "estimated").set_index("taken_as").rows
    assert estimated[["structure", "year_built"]].tolist() == [1, 3]
    assert facts(result, "left_out")[["note", "rows"]].to_numpy().tolist() == [["duplicate", 1]]
    stored = gq.Result.from_geopackage(result.to_geopackage(tmp_path / "r.gpkg"))
    assert repr(stored) == repr(result)
    assert repr(result).index("築年数") < repr(result).index("Totally collapsed")
    for language, heading in (("en", "How the files were read"), ("ja", "ファイルの読み取り")):
        page = stored.to_report(tmp_path / "r.html", language).read_text(encoding="utf-8")
        assert "memo" in page[page.index(heading) :]


@given(st.lists(st.sampled_from(["構造", "階数", "高さ", "築年数", "memo", "Height (ft)", "x1", "名称"]), unique=True))
def test_every_column_of_a_file_is_accounted_for(headers):
    _, ledger = read(houses(ROW, **{header: "W" if header == "構造" else 7 for header in headers}), "buildings")
    assert {fact.column for fact in ledger.facts.values()} - {None} == set(headers)


def test_check_finds_no_problem_only_in_a_layer_that_it_understood(tmp_path):
    good = check(tmp_path, "lon,lat,構造,memo\n139.7,35.7,木造,x\n").stdout
    assert good.startswith("No problems found.")
    assert all(words in good for words in ("構造 -> structure (1)", "not used: memo", "year_built (1)"))
    for table, words in (
        ("lon,lat,A01,A02\n139.7,35.7,1,2\n", "none of its columns was recognised (A01, A02)"),
        ("lon,lat\n139.7,35.7\n", "No attribute of the buildings"),
        ("lon,lat,構造,築年数\n139.7,35.7,木造,40\n", "築年数"),
    ):
        outcome = check(tmp_path, table)
        assert outcome.exit_code == 0
        assert "No problems found" not in outcome.stdout
        assert words in " ".join(outcome.stdout.split())
    failing = check(tmp_path, "lon,lat,構造\n139.7,35.7,木造\n", "[what_if]\n")
    assert failing.exit_code == 1
    assert "No problems found" not in failing.stdout


def without_wood():
    name = "fragility.murao_yamazaki_2000"
    return {name: gq.models.catalogue()[name].table().query("structure != 'wood'")}


@pytest.mark.parametrize(
    "sections",
    [
        {"what_if": {"widen": {"where": {"width_m": "<4"}}}},
        {"what_if": {}},
        {"priorities": {"goal": "people_without_water", "budget": 1, "cost_each": 1}},
        {"tables": without_wood()},
        {"output": {"units": layer([shapely.box(5000, 5000, 6000, 6000)])}},
    ],
)
@pytest.mark.parametrize("source", [{"shaking": SHAKING}, {}])
def test_check_lists_what_would_stop_the_run(sections, source):
    study = gq.Study(buildings=houses(ROW, structure="wood"), **source, **sections)
    problems = study.check()
    with pytest.raises(gq.InputError) as stopped:
        study.run(SHAKING)
    assert problems == list(stopped.value.problems)


def test_check_goes_on_past_one_fault_and_leaves_the_study_as_it_was():
    priorities = {"goal": "people_without_water", "budget": 1, "cost_each": 1}
    assert len(gq.Study(buildings=houses(ROW), shaking=SHAKING, what_if={}, priorities=priorities).check()) == 2
    study = gq.Study(**town(0, blocks=3), earthquake=TOKYO_QUAKE, uncertainty={"realisations": 20})
    assert study.check() == []
    pd.testing.assert_frame_equal(study.run().realisations, study.replace().run().realisations)


def test_table_of_counts_given_as_buildings_points_to_building_counts():
    assert said(read(houses(ROW, number=200, structure="wood"), "buildings")[1].warnings, "number", "[building_counts]")
    assert read(houses(ROW, number=1, structure="wood"), "buildings")[1].warnings == []


@pytest.mark.parametrize("column", ["トンネル", "橋梁", "一方通行"])
def test_yes_and_no_come_from_closed_lists(column):
    own = {"トンネル": "tunnel", "橋梁": "bridge", "一方通行": "oneway"}[column]
    for words, expected in (("無し 無 なし × 0 FALSE 該当なし", 0), ("有り 有 あり ○ 1 TRUE 該当", 1)):
        for word in words.split():
            assert read(lines(STREET, **{column: word}), "streets")[0][own].item() == expected
    for word in ("多分", "no idea", 2):
        with pytest.raises(gq.InputError, match=f'"{word}" in 1 row'):
            read(lines(STREET, **{column: word}), "streets")


def test_joints_are_not_read_by_their_last_word():
    words = ["not resistant", "non-resistant", "DIP(NS)", "DIP-K", "無し"]
    pipes = lines(*[[(0, row), (9, row)] for row in range(5)], joints=words)
    assert read(pipes, "pipes")[0].resistant_joints.tolist() == [0, 0, 1, 0, 0]
    with pytest.raises(gq.InputError, match="hardly resistant"):
        read(lines(STREET, joints="hardly resistant"), "pipes")


def test_publishers_marks_for_unknown_are_unknown():
    assert np.isnan(read(lines(STREET, rnkWidth="その他"), "streets")[0].width_m.item())
    np.testing.assert_array_equal(read(houses(ROW[:2], height=[-1, 6.5]), "buildings")[0].height_m, [np.nan, 6.5])


@pytest.mark.parametrize(
    "columns", [{"layer": ["533945", "533946"]}, {"layer": ["1", "2"], "path": ["1.shp", "2.shp"]}]
)
def test_names_of_merged_files_are_no_levels(columns):
    crossing = lines([(0, 0), (100, 0)], [(50, -50), (50, 50)], width=6, **columns)
    assert len(gq.inventory.street_links(crossing, ledger=gq.Ledger())) == 4
    assert len(gq.inventory.street_links(crossing.assign(layer=[0, 1]).drop(columns="path", errors="ignore"))) == 2


def test_only_sites_for_earthquakes_or_for_any_hazard_are_used():
    def statuses(**columns):
        sites = layer(shapely.points([(0, 5), (50, 5), (100, 5)]), **columns)
        return gq.Study(streets=lines(STREET, width=6), sites=sites).run(SHAKING).sites

    national = statuses(P20_002=["A", "B", "C"], P20_007=[1, 0, 0], P20_009=[0, 1, 0], P20_012=[0, 0, 1])
    assert national.name[national.status == "ok"].tolist() == ["A", "C"]
    assert not (statuses(洪水="1", 地震="").status == "ok").any()


@pytest.mark.parametrize(("text", "span"), [("6強", "6.0 to 6.4"), ("6+", "6.0 to 6.4"), ("震度５弱", "4.5 to 4.9")])
def test_class_of_intensity_asks_for_its_number(text, span):
    with pytest.raises(gq.InputError, match=span):
        gq.Shaking(jma_intensity=text)


def test_quoted_number_is_a_number():
    assert gq.Ground(vs30="250").vs30 == gq.Ground(vs30="２５０").vs30 == 250
    with pytest.raises(gq.InputError, match="number alone"):
        gq.Ground(vs30="250 m/s")


@pytest.mark.parametrize("drawn", [True, False])
def test_mistyped_class_in_a_table_of_factors_is_queried(drawn):
    factors = pd.DataFrame({"class": ["soft", "sotf"], "pgv_factor": [2, 1.5], "bedrock_pgv_cms": [10, 50]})
    zones = layer([shapely.box(-99, -99, 999, 999)], microzone="soft") if drawn else "soft"
    study = gq.Study(buildings=houses(ROW), ground={"microzone": zones, "factors": factors})
    assert said(study.run(TOKYO_QUAKE).warnings, "sotf", "mistyped")


def test_towns_on_a_roll_match_however_they_are_cased():
    def losses(name):
        roll = pd.DataFrame({"town": [name], "value": [1e6], "material": ["wood"], "is_house": ["yes"]})
        towns = points([(174.9, -41.2), (174.8, -41.3)], town=["Lower Hutt", "Wellington"])
        return gq.Study(portfolio={"roll": roll, "towns": towns}).run(gq.Shaking(mmi=9)).portfolio_losses

    pd.testing.assert_frame_equal(losses("LOWER  HUTT"), losses("Lower Hutt"))


@pytest.mark.parametrize(
    ("kind", "columns", "column", "expected"),
    [
        ("buildings", {"階数": 3, "地上階数": 2}, "storeys", 2),
        ("buildings", {"床面積": 50, "延べ床面積": 100}, "floor_area_m2", 100),
        ("buildings", {"構造": "木造スレート葺平家建"}, "structure", "wood"),
        ("buildings", {"建築年": "昭和50年代"}, "year_built", 1980),
        ("buildings", {"建築年": "1899/12/30"}, "year_built", None),
        ("buildings", {"建築年": "0001-01-01"}, "year_built", None),
        ("buildings", {"評価額": "1,500万円"}, "value", 15e6),
        ("buildings", {"延床面積": "121坪"}, "floor_area_m2", 400),
        ("zones", {"人口": 200, "65歳以上(%)": 28.5}, "age_65_plus", None),
        ("streets", {"橋梁": "日本橋"}, "bridge", 1),
        ("pipes", {"口径": '10"'}, "diameter_mm", 254),
    ],
)
def test_cells_as_offices_write_them(kind, columns, column, expected):
    frame = lines(STREET, **columns) if kind in ("streets", "pipes") else houses(ROW[:1], **columns)
    found = read(frame, kind)[0][column].item()
    assert pd.isna(found) if expected is None else found == pytest.approx(expected)


def test_letters_and_digits_that_are_codes_are_not_taken_at_face_value():
    assert read(lines(STREET, STREET[::-1], 耐震管=["T", "F"]), "pipes")[0].resistant_joints.tolist() == [1, 0]
    with pytest.raises(gq.InputError, match=r"streets\.values\.width_m"):
        read(lines(STREET, 幅員区分=2), "streets")
    assert read(lines(STREET, 幅員区分=2), "streets", values={"width_m": {2: 9}})[0].width_m.item() == 9
    with pytest.raises(gq.InputError, match="木造一部鉄骨造2階建"):
        read(houses(ROW, 構造="木造一部鉄骨造2階建"), "buildings")


def test_code_that_two_municipalities_share_is_queried():
    zones = layer([shapely.box(0, 0, 99, 99), shapely.box(99, 0, 199, 99)], code="0010", municipality=["a", "b"])
    assert "several municipalities" in gq.Study(zones=zones).run(SHAKING).warnings[0]


def test_check_does_not_pass_a_layer_that_mostly_has_no_position(tmp_path):
    assert "No problems" not in check(tmp_path, "lon,lat,構造\n139.7,35.7,木造\n0,0,木造\n").stdout
