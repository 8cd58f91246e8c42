"""From a name to a study that runs, in the synthetic country."""

import json
import tomllib
from datetime import date

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from typer.testing import CliRunner

import geoquake as gq
from builders import city_gml, said
from geoquake._online.plateau import read_catalogue
from geoquake._online.tiles import covering
from geoquake.cli import app
from publishers import country, layouts
from publishers.server import WEB_PAGE, instead, status

DATA = {
    "zones.gpkg", "ages.csv", "buildings.gpkg", "streets.gpkg", "elevation.tif", "landform.tif", "sites.gpkg",
    "shelters.gpkg",
}  # fmt: skip


@pytest.fixture
def download(mirror, tmp_path):
    return lambda place="甲町", **keys: gq.download(
        place, tmp_path / "town", mirror=mirror.url, **{"margin_m": 100} | keys
    )


def names(done):
    return {file.name for file in done.files}


def layer(done, name):
    return gpd.read_file(done.study.with_name(f"{name}.gpkg"))


def value_at(done, name, x, y):
    with rasterio.open(done.study.with_name(name)) as raster:
        point = country.on_ground([shapely.Point(x, y)]).to_crs(raster.crs).geometry[0]
        return next(raster.sample([(point.x, point.y)])).item()


def command(mirror, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--mirror", mirror.url])


def test_a_name_gives_a_study_whose_totals_are_for_that_town_alone(download, tmp_path):
    done = download()
    assert (names(done), done.problems) == (DATA, ())
    assert {file.name for file in done.study.parent.glob("[!.]*")} == DATA | {"study.toml", "credits.txt"}
    result = gq.Study(done).run()
    assert result.totals["buildings"] == 2 * 64
    assert result.totals["residents"] == pytest.approx(sum(country.PEOPLE))
    assert list(result.municipalities["municipality"]) == ["13901"]
    # Four rows of houses to the north and four columns to the east are within 100 m.
    assert len(result.buildings) == 2 * 64 + 4 * 16 + 4 * 8
    own = result.zones[~result.zones["in_margin"]]
    assert list(own["name"]) == ["髙台1丁目", "髙台2丁目"]
    assert list(own["age_65_plus"]) == pytest.approx([90, 36])

    page = result.to_report(tmp_path / "report.html", "ja").read_text(encoding="utf-8")
    for words in ("甲町", "国土地理院ベクトルタイル提供実験を加工して作成", "国勢調査の小地域", str(date.today())):
        assert words in page


def test_the_margin_crosses_into_the_next_prefecture_and_keeps_its_share_of_people(download):
    zones = layer(download(only="zones"), "zones").set_index("KEY_CODE")
    margin = zones[zones["in_margin"]]
    assert dict(margin["JINKO"]) == pytest.approx({"13902001001": 150, "11901001001": 150, "11901001002": 60}, abs=1)


def test_streets_keep_their_classes_and_levels_and_kerbs_are_left_out(download):
    streets = layer(download(only="streets", margin_m=1000), "streets")
    assert len(streets) == len(country.streets())
    assert streets["rnkWidth"].value_counts().to_dict() == {1: len(streets) - 1, 3: 1}
    assert set(streets["lvOrder"]) == {0}


def test_detailed_landform_lies_over_the_coarse_and_elevation_is_in_metres(download):
    done = download(only="ground")
    assert value_at(done, "landform.tif", 100, 100) == 10301
    assert value_at(done, "landform.tif", 700, 100) == 51
    assert value_at(done, "elevation.tif", -2000, 100) == pytest.approx(country.HEIGHT_M)


def test_land_below_the_sea_is_negative_and_the_sea_has_no_value(download, mirror):
    def coast(lon, lat):
        return np.where(lon < country.lonlat(200, 100)[0], -1.5, np.nan)

    def serve(handler, body):
        handler.serve(layouts.elevation_png(*map(int, handler.path.removesuffix(".png").split("/")[-3:]), coast))

    mirror.fail("dem_png", serve)
    done = download(only="ground")
    assert value_at(done, "elevation.tif", 100, 100) == -1.5
    assert np.isnan(value_at(done, "elevation.tif", 300, 100))


def test_several_towns_and_a_box(mirror, tmp_path):
    def own_people(place, folder):
        zones = layer(gq.download(place, tmp_path / folder, only="zones", mirror=mirror.url), "zones")
        return zones["JINKO"][~zones["in_margin"]].sum()

    assert own_people(["甲町", 11901], "two") == 2 * sum(country.PEOPLE)
    # It holds the middles of 甲町's second area and 乙町's first.
    assert own_people([*country.lonlat(250, 50), *country.lonlat(550, 150)], "box") == sum(country.PEOPLE)
    assert own_people([*country.lonlat(10, 10), *country.lonlat(20, 20)], "corner") == country.PEOPLE[0]


@pytest.mark.parametrize(("place", "words"), [("13999", "no municipality 13999"), ("150,30,151,31", "no census area")])
def test_a_place_that_the_census_lacks_is_refused(download, place, words):
    with pytest.raises(gq.InputError, match=words):
        download(place)


def one_tile():
    """The path of a vector tile that holds some of the town."""
    lon, lat = country.lonlat(100, 100)
    zoom, x, y = covering(shapely.Point(lon, lat), 16)[0]
    return f"bvmap/{zoom}/{x}/{y}.pbf"


def cut_tile(handler, body):
    handler.reply(200, body[: len(body) // 2])


@pytest.mark.parametrize("fault", [status(500), status(403), WEB_PAGE, cut_tile, instead(b"\x1a\x03abc")])
def test_one_failed_tile_is_never_taken_for_empty_land(download, mirror, fault):
    mirror.fail(one_tile(), fault)
    with pytest.warns(gq.GeoquakeWarning, match="Buildings and streets could not be downloaded"):
        done = download()
    assert names(done) == DATA - {"buildings.gpkg", "streets.gpkg"}
    assert "# MISSING: Buildings and streets" in done.study.read_text(encoding="utf-8")
    assert gq.Study(done).run().totals["residents"] == pytest.approx(sum(country.PEOPLE))


def test_a_missing_tile_is_no_failure_but_people_with_no_building_are_counted(download, mirror):
    only_east = layouts.vector_tiles({"building": country.buildings().cx[country.lonlat(200, 0)[0] :, :]})
    mirror.replies = lambda path: only_east.get(path) if "bvmap" in path else country.replies(path)
    done = download(only="zones,buildings", margin_m=1000)
    assert done.problems == ()
    assert "300 people live in census areas where the data has no building" in str(done)


@pytest.mark.parametrize(
    ("part", "file"), [("bvmap", "buildings.gpkg"), ("dem_png", "elevation.tif"), ("landform", "landform.tif")]
)
def test_a_map_with_no_tile_at_all_has_moved_and_is_asked_for_again(download, mirror, part, file):
    mirror.fail(part, status(404))
    with pytest.warns(gq.GeoquakeWarning, match="address may have changed"):
        assert file not in names(download())
    mirror.faults.clear()
    assert file in names(download())


@pytest.mark.parametrize(
    ("part", "fault", "lost"),
    [
        ("statsId", WEB_PAGE, {"ages.csv"}),
        ("statsId", instead(layouts.zipped({"readme.txt": b"gone"})), {"ages.csv"}),
        ("landformclassification", instead(b'{"error": 1}'), {"landform.tif"}),
        ("dem_png", instead(b"\x89PNG\r\n\x1a\n....IEND\xaeB`\x82"), {"elevation.tif"}),
        ("_1.csv", instead(b"a,b\n1,2\n"), {"shelters.gpkg"}),
    ],
)
def test_one_source_failing_leaves_a_study_that_runs_and_a_second_try_completes_it(download, mirror, part, fault, lost):
    mirror.fail(part, fault)
    with pytest.warns(gq.GeoquakeWarning, match="by hand"):
        done = download()
    assert names(done) == DATA - lost
    assert gq.Study(done).run().totals["buildings"] == 2 * 64

    mirror.faults.clear()
    tiles_before = len(mirror.asked("bvmap"))
    again = download()
    assert (names(again), again.problems, again.study.name) == (DATA, (), "study.toml")
    assert len(mirror.asked("bvmap")) == tiles_before


@pytest.mark.parametrize(("code", "name"), [("11", "埼玉県"), ("13", "東京都")])
def test_a_margin_goes_without_the_census_that_fails_and_the_town_keeps_its_own(download, mirror, code, name):
    mirror.fail(f"code={code}&coordSys", status(500))
    done = download()
    assert said(str(done).splitlines(), f"margin may be in {name}", "answered 500")
    assert gq.Study(done).run().totals["residents"] == pytest.approx(sum(country.PEOPLE))


def test_no_other_prefecture_is_fetched_once_the_land_is_covered(download, mirror):
    download([*country.lonlat(50, 250), *country.lonlat(350, 350)], only="zones", margin_m=0)
    assert mirror.asked("code=13&coordSys") == []


def test_without_the_census_a_name_has_no_border_but_a_box_gets_the_rest(download, mirror, tmp_path):
    mirror.fail("dlserveyId", status(503))
    with pytest.raises(gq.DownloadError, match="Ask for a box"):
        download()
    assert not (tmp_path / "town").exists()
    with pytest.warns(gq.GeoquakeWarning, match="Census areas"):
        done = download([*country.lonlat(0, 0), *country.lonlat(200, 200)], margin_m=0)
    assert gq.Study(done).run().totals["buildings"] == 64


@pytest.mark.parametrize("fault", [status(404), status(500)])
def test_sites_come_from_the_tiles_if_the_lists_cannot_be_had(download, mirror, fault):
    mirror.fail("_2.csv", fault)
    done = download(only="sites")
    assert "they are from GSI's tiles" in str(done)
    sites = layer(done, "sites")
    assert sites[["施設・場所名", "地震", "大規模な火事"]].to_numpy().tolist() == [["公園", "1", "1"]]


def test_a_second_download_keeps_what_the_user_edited(download):
    first = download(only="zones")
    edited = first.study.read_text(encoding="utf-8").replace("7.0", "6.5")
    first.study.write_text(edited, encoding="utf-8")
    assert download(only="zones").study == first.study
    second = download(only="ground")
    assert first.study.read_text(encoding="utf-8") == edited
    assert "The new one is study.new-1.toml" in str(second)
    keys = tomllib.loads(second.study.read_text(encoding="utf-8"))
    assert (second.study.name, keys["zones"]["path"]) == ("study.new-1.toml", "zones.gpkg")
    assert {"Census areas", "Elevation"} <= {credit["data"] for credit in keys["credits"]}
    with pytest.raises(gq.OutputError, match="holds the download of 13901"):
        download("乙町")
    first.study.with_name("streets.gpkg").write_bytes(b"mine")
    with pytest.raises(gq.OutputError, match=r"streets\.gpkg is not from a download"):
        download()


def test_the_placeholder_lies_under_the_people_and_not_between_two_towns(download):
    quake = gq.Study(download(["丙町", "乙町"], only="zones")).earthquake
    assert country.areas()[2:].contains(shapely.Point(quake.lon, quake.lat)).any()


@pytest.fixture
def plateau(mirror):
    """A catalogue in which two cities list one building's file, and a third an older edition of it."""
    lon, lat = country.lonlat(100, 100)
    gml = city_gml("3.0", True).replace("35.7000", f"{lat:.4f}").replace("35.7001", f"{lat + 1e-4:.4f}")
    gml = gml.replace("139.7000", f"{lon:.4f}").replace("139.7001", f"{lon + 1e-4:.4f}")
    code = gq.geo.mesh.code([lon], [lat], 3)[0]
    files = {f"assets.cms.plateau.reearth.io/{city}.gml": gml.encode() for city in "ab"}
    files["assets.cms.plateau.reearth.io/c.gml"] = gml.replace(">7.5<", ">6.0<").encode()
    cities = [
        {"year": year, "files": {"bldg": [{"code": code, "url": f"https://{path}", "fileSize": size}]}}
        for path, year, size in zip(files, (2025, 2025, 2020), (60e6, 60e6, 50e6), strict=True)
    ]
    catalogue = json.dumps({"cities": cities}).encode()
    mirror.replies = lambda path: catalogue if "datacatalog" in path else files.get(path) or country.replies(path)


@pytest.mark.usefixtures("plateau")
def test_plateau_says_its_size_before_any_file_and_each_building_comes_once(download, mirror):
    told = []

    def confirm(sentence):
        told.append((sentence, len(mirror.asked(".gml"))))
        return True

    done = download(plateau=True, confirm=confirm, only="zones,buildings")
    assert told == [("PLATEAU's buildings of this place are 110 MB in 2 files.", 0)]
    buildings = gq.Study(done).run().buildings
    assert buildings[["height_m", "structure"]].to_numpy().tolist() == [[7.5, "wood"]]


@pytest.mark.usefixtures("plateau")
def test_the_command_fetches_no_plateau_file_until_it_is_agreed_to(mirror, tmp_path):
    arguments = ["download", "甲町", "-o", tmp_path / "town", "--plateau", "--only", "zones,buildings"]
    refused = command(mirror, *arguments)
    assert (refused.exit_code, mirror.asked(".gml")) == (1, [])
    assert said([refused.output], "110 MB", "--yes")
    assert command(mirror, *arguments, "--yes").exit_code == 0


def test_the_saved_plateau_catalogue_gives_the_sizes_that_it_states(shared):
    files = read_catalogue(shared / "services/reshaped/citygml_r_shinagawa.json")
    assert {file.size for file in files if file.mesh == "53393517"} == {72_854_117}


def test_the_command_speaks_japanese_and_ends_with_1_if_anything_is_missing(mirror, tmp_path):
    done = command(mirror, "download", "甲町", "乙町", "-o", tmp_path / "a", "--only", "zones", "--lang", "ja")
    assert done.exit_code == 0
    assert said([done.output], "甲町・乙町", "小地域 4 地区（人口 840 人）")
    mirror.fail("dem_png", status(500))
    partly = command(mirror, "download", "甲町", "-o", tmp_path / "b", "--only", "ground")
    assert partly.exit_code == 1
    assert said([partly.output], "landform.tif", "Error: Elevation could not be downloaded")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"only": "zone"}, 'Did you mean "zones"'),
        ({"margin_m": -1}, "margin should be"),
        ({"only": "zones", "plateau": True}, "not among the parts"),
        ({"offline": True, "refresh": True}, "one of the two"),
        ({"cash": "a"}, 'Did you mean "cache"'),
    ],
)
def test_bad_arguments_are_refused_before_any_request(download, mirror, keys, words):
    with pytest.raises(gq.InputError, match=words):
        download(**keys)
    assert mirror.requests == []


def test_the_list_of_sources_can_be_given_back_as_addresses(tmp_path):
    listed = CliRunner().invoke(app, ["sources"]).output
    (tmp_path / "addresses.toml").write_text(listed.replace("dem_png", "dem5a_png"), encoding="utf-8")
    changed = CliRunner().invoke(app, ["sources", "--addresses", str(tmp_path / "addresses.toml")]).output
    assert "dem5a_png" in tomllib.loads(changed)["elevation"]


def test_the_check_tries_every_source_and_names_those_that_fail(mirror, tmp_path):
    done = command(mirror, "sources", "--check")
    outcomes = {line.split()[1]: line.split()[0] for line in done.stdout.splitlines()}
    assert list(outcomes) == list(tomllib.loads(CliRunner().invoke(app, ["sources"]).output))
    # The synthetic country has no Nakano.
    assert (outcomes["census_areas"], outcomes["census_ages"], outcomes["jma_bulletin"]) == ("FAILED", "ok", "ok")
    assert done.exit_code == 1
    assert not (tmp_path / "cache").exists()
