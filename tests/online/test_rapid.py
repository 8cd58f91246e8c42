"""From a bulletin to damage by municipality, in the synthetic country."""

import json

import geopandas as gpd
import pandas as pd
import pytest
from typer.testing import CliRunner

import geoquake as gq
from builders import said, shakemap_grid
from geoquake._online.jma import choose_latest, read_list
from geoquake._online.usgs import read_event
from geoquake.cli import app
from publishers import country, layouts
from publishers.server import WEB_PAGE, instead, status

CLASSES = ["4_or_less", "5_lower", "5_upper", "6_lower", "6_upper", "7"]


@pytest.fixture
def rapid(mirror):
    return lambda source="latest", **keys: gq.rapid(source, mirror=mirror.url, **keys)


@pytest.fixture
def bulletin(tmp_path):
    path = tmp_path / "bulletin.json"
    path.write_text(json.dumps(layouts.bulletin(country.stations())), encoding="utf-8")
    return path


def test_latest_gives_each_municipality_its_damage_ranges_and_people_by_intensity(rapid):
    result = rapid()
    table = result.municipalities.set_index("name")
    assert list(table.index) == ["丙町", "甲町", "乙町"]
    assert table.geometry["甲町"].contains(country.areas().representative_point()[0])
    assert list(table[[f"people_jma_{name}" for name in CLASSES]].sum(axis="columns")) == pytest.approx([420] * 3)
    for name in ("collapsed", "half_collapsed", "deaths", "injured"):
        assert table[name].sum() == pytest.approx(result.totals[name])
        assert ((table[f"{name}_low"] < table[name]) & (table[name] < table[f"{name}_high"])).all()
    assert said(result.assumptions, "stations are from", "VXSE5k_2.json (number 2")
    assert said(result.assumptions, "hypocentre", "VXSE61_0.json")


def test_the_kept_study_is_an_ordinary_one_of_that_hour_and_gives_the_same_figures(rapid, tmp_path):
    result = rapid(keep=tmp_path / "kept")
    again = gq.Study(tmp_path / "kept/study.toml").run()
    assert again.totals == pytest.approx(result.totals, nan_ok=True)
    conditions = json.loads(again.provenance.set_index("name")["value"]["conditions"])
    assert conditions == {"season": "winter", "time": "night", "year": 2031}
    with pytest.raises(gq.InputError, match="not empty"):
        rapid(keep=tmp_path / "kept")


def test_a_prefecture_near_the_source_that_cannot_be_had_is_named_first_and_never_as_no_damage(rapid, mirror, tmp_path):
    mirror.fail("code=11&coordSys", WEB_PAGE)
    result = rapid()
    assert list(result.municipalities["name"]) == ["甲町", "乙町"]
    assert said(result.warnings[:1], "埼玉県", "could not be assessed", "too low")
    page = result.to_report(tmp_path / "page.html", one_page=True).read_text(encoding="utf-8")
    assert page.index("could not be assessed") < page.index("<table")


def test_there_is_no_estimate_without_the_worst_shaken_prefecture_and_a_retry_can_keep_its_study(
    rapid, mirror, tmp_path
):
    mirror.fail("code=13&coordSys", status(403))
    with pytest.raises(gq.DownloadError, match="code=13&"):
        rapid(keep=tmp_path / "kept")
    mirror.faults.clear()
    assert rapid(keep=tmp_path / "kept").totals["collapsed"] > 0


def test_of_two_with_one_intensity_latest_is_the_larger(tmp_path):
    listed = json.loads(rows(("20310117060800", "6-", "5k"), ("20310117045000", "6-", "5k")))
    (tmp_path / "list.json").write_text(json.dumps([listed[0] | {"mag": "7.1"}, listed[1] | {"mag": "8.0"}]))
    assert choose_latest(read_list(tmp_path / "list.json"))[0] == "20310117045000"


def test_the_command_leaves_a_page_of_the_users_alone(mirror, bulletin, tmp_path):
    (tmp_path / "mine.html").write_text("mine")
    done = CliRunner().invoke(app, ["rapid", str(bulletin), "-o", str(tmp_path / "mine.gpkg"), "--mirror", mirror.url])
    assert (done.exit_code, (tmp_path / "mine.html").read_text()) == (1, "mine")


def test_ages_and_landform_that_fail_are_done_without_and_said_so(rapid, mirror):
    mirror.fail("statsId", status(500))
    mirror.fail("landform", status(403))
    result = rapid()
    assert result.totals["collapsed"] > 0
    assert said(result.warnings, "ages of the people of 埼玉県, 東京都")
    assert said(result.warnings, "from elevation alone")


def test_a_failed_tile_of_elevation_is_not_taken_for_sea(rapid, mirror):
    mirror.fail("dem_png", status(500))
    with pytest.raises(gq.DownloadError, match=r"run beforehand: geoquake download .*東京都"):
        rapid()


@pytest.mark.parametrize("offline", [False, True])
@pytest.mark.parametrize("suffix", [".json", ".xml"])
def test_what_was_downloaded_beforehand_serves_with_the_network_down(
    rapid, mirror, bulletin, tmp_path, offline, suffix
):
    with_network = rapid(bulletin, cache=tmp_path / "another").totals
    ready = gq.download("東京都,埼玉県", tmp_path / "region", mirror=mirror.url)
    assert "rapid can now assess 埼玉県, 東京都" in str(ready)
    mirror.close()
    if suffix == ".xml":
        bulletin = tmp_path / "bulletin.xml"
        bulletin.write_text(layouts.as_xml(layouts.bulletin(country.stations())), encoding="utf-8")
    assert rapid(bulletin, offline=offline).totals == pytest.approx(with_network, nan_ok=True)


def test_latest_is_never_answered_from_an_old_list(rapid, mirror):
    rapid()
    mirror.fail("list.json", status(503))
    for keys in ({}, {"offline": True}):
        with pytest.raises(gq.DownloadError, match="list of earthquakes"):
            rapid(**keys)


def test_a_revision_that_cannot_be_had_gives_way_to_the_one_before_with_a_warning(rapid, mirror):
    mirror.fail("VXSE5k_2", status(404))
    mirror.fail("VXSE61", instead(b"{}"))
    result = rapid(country.EVENT)
    assert said(result.assumptions, "stations are from", "VXSE5k_1.json")
    assert said(result.warnings, "VXSE5k_2.json, which could not be downloaded")
    assert said(result.warnings, "VXSE61_0.json, which could not be downloaded")


def rows(*events):
    """From each earthquake's id, its highest class, and the kind of its one bulletin."""
    return json.dumps(
        [layouts.list_row(f"{event}_{event}_VXSE{kind}_1.json", degree) for event, degree, kind in events]
    )


@pytest.mark.parametrize(
    ("events", "chosen", "words"),
    [
        ([("20310117090000", "3"), ("20310117050000", "4")], "20310117090000", ""),
        ([("20310117090000", "5-"), ("20310117050000", "7"), ("20310117040000", "6-")], "20310117050000", "strongest"),
        ([("20310117090000", "7"), ("20310117050000", "7")], "20310117090000", ""),
        ([("20310119090000", "2"), ("20310117050000", "7")], "20310119090000", "geoquake rapid 20310117050000"),
    ],
)
def test_latest_passes_over_the_first_days_aftershocks(tmp_path, events, chosen, words):
    (tmp_path / "list.json").write_text(rows(*((*event, "5k") for event in events)))
    event, notes = choose_latest(read_list(tmp_path / "list.json"))
    assert event == chosen
    assert [words in note.say("en") for note in notes] == [True] * bool(words)


def test_an_earthquake_with_only_its_first_bulletin_is_not_replaced_by_an_earlier_one(rapid, mirror):
    mirror.fail("list.json", instead(rows(("20310117100000", "7", "51"), (country.EVENT, "6+", "5k")).encode()))
    with pytest.raises(gq.DownloadError, match=r"has not yet given .* 20310117100000"):
        rapid()
    with pytest.raises(gq.InputError, match="has no earthquake 20300101000000"):
        rapid("20300101000000")


def test_a_name_in_the_list_that_is_no_bulletins_is_never_asked_for(tmp_path):
    listed = [layouts.list_row(name) for name in country.bulletins()]
    (tmp_path / "list.json").write_text(json.dumps([*listed, listed[0] | {"json": f"../{listed[0]['json']}"}]))
    assert list(read_list(tmp_path / "list.json")["file"]) == list(country.bulletins())


def test_the_saved_rows_of_jmas_list(shared):
    listed = read_list(shared / "services/reshaped/quake_list_4_rows.json")
    assert list(listed["kind"]) == ["51", "52", "5k", "5k"]
    assert choose_latest(listed) == ("20260829135933", [])


def station_list(count):
    properties = {"station_type": "seismic", "pgv": 90, "pga": 60}
    features = [
        {"id": str(number), "geometry": {"coordinates": country.lonlat(60 * number, 100)}, "properties": properties}
        for number in range(count)
    ]
    return json.dumps({"features": features}).encode()


def serve_usgs(mirror, files, hypocentre=(139.7, 35.7, 10)):
    replies = layouts.usgs_event("us7000test", hypocentre, 6.8, files)
    mirror.replies = lambda path: replies.get(path) or country.replies(path)


def test_a_usgs_event_goes_by_its_stations_or_else_its_grid_or_else_its_source(rapid, mirror, tmp_path):
    grid = {"grid.xml": shakemap_grid(4).encode()}
    serve_usgs(mirror, grid | {"stationlist.json": station_list(12)})
    by_stations = rapid("us7000test")
    assert (by_stations.totals["stations_used"], mirror.asked("grid.xml")) == (12, [])
    assert said(by_stations.assumptions, "USGS's us7000test", "2016-04-16 01:25 JST")

    serve_usgs(mirror, grid | {"stationlist.json": station_list(3)})
    by_grid = rapid("https://earthquake.usgs.gov/earthquakes/eventpage/us7000test/executive", refresh=True)
    lon, lat = by_grid.zones.geometry.x, by_grid.zones.geometry.y
    assert list(by_grid.zones["pgv_cms"]) == pytest.approx(list(10 + 10 * (lon - 139) + 40 * (36 - lat)), rel=1e-3)

    serve_usgs(mirror, {"grid.xml": grid["grid.xml"][:-30]})
    (tmp_path / "event.json").write_bytes(mirror.replies(layouts.usgs_path("us7000test")))
    from_source = rapid(tmp_path / "event.json", refresh=True)
    assert said(from_source.warnings, "grid.xml is not used", "not whole XML")
    assert said(from_source.warnings, "from its source alone")


def test_an_earthquake_far_from_japan_and_an_unknown_source_are_refused(rapid, mirror, tmp_path):
    serve_usgs(mirror, {}, hypocentre=(-122, 37, 10))
    with pytest.raises(gq.InputError, match="No part of Japan"):
        rapid("us7000test")
    with pytest.raises(gq.DownloadError, match="404"):
        rapid("us7000none")
    with pytest.raises(gq.InputError, match="no such file"):
        rapid(tmp_path / "absent.json")
    (tmp_path / "other.json").write_text("{}")
    with pytest.raises(gq.InputError, match="neither a JMA bulletin nor a USGS event"):
        rapid(tmp_path / "other.json")


def test_the_saved_usgs_event_prefers_the_weightiest_shakemap_that_stands(shared):
    event = read_event(shared / "services/usgs/event.json")
    assert event.hypocentre == {"magnitude": 9.1, "lon": 142.373, "lat": 38.297, "depth_km": 29}
    assert "/1594161746661/download/grid.xml" in event.files["grid.xml"].url
    assert len(event.files["grid.xml"].sha256) == 64


def test_the_command_writes_a_geopackage_and_one_page_in_japanese(mirror, bulletin, tmp_path):
    output = tmp_path / "out/rapid.gpkg"
    done = CliRunner().invoke(app, ["rapid", str(bulletin), "-o", str(output), "--lang", "ja", "--mirror", mirror.url])
    assert done.exit_code == 0, done.output
    stored = gpd.read_file(output, layer="municipalities")
    pd.testing.assert_series_equal(stored["collapsed"], gq.Result.from_geopackage(output).municipalities["collapsed"])
    worst = stored.loc[stored["collapsed"].idxmax()]
    page = output.with_suffix(".html").read_text(encoding="utf-8")
    for text in (page, done.output):
        assert said(
            [text], "被害の推計：架空の海 2031-01-17 05:46", f"1. {worst['name']}", "bulletin.json（第1報", "未入電"
        )
    assert said([page], "<svg", "震度別の人口", "出典：気象庁", "e-Stat")


def test_one_page_of_a_single_town_is_by_zone_and_needs_zones(town_result, tmp_path):
    page = town_result.to_report(tmp_path / "a.html", one_page=True).read_text(encoding="utf-8")
    worst = town_result.zones.nlargest(1, "collapsed")["name"].item()
    assert said([page], "The worst zones", f"1. {worst}", "<svg")
    with pytest.raises(gq.InputError, match=r"needs \[zones\]"):
        gq.Study(buildings=country.buildings()).run(gq.Shaking(pgv_cms=50)).to_report(
            tmp_path / "b.html", one_page=True
        )
