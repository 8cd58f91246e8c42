"""JMA's bulletins in JSON and XML, as an earthquake with its stations."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

import geoquake as gq
from builders import points, said
from geoquake.geo._fields.kriging import Correlation, Kriging
from geoquake.study._init import write_study
from publishers import country, layouts

NOT_REPORTED = "震度５弱以上未入電"
KUMAMOTO = "services/www.jma.go.jp/bosai/quake/data"
HOUSE = points([country.lonlat(100, 100)])


def written(path, stations=None, **keys):
    content = layouts.bulletin(country.stations() if stations is None else stations, **keys)
    path.write_text(layouts.as_xml(content) if path.suffix == ".xml" else json.dumps(content), encoding="utf-8")
    return path


def run(bulletin, **sections):
    return gq.Study(earthquake={"bulletin": bulletin}, buildings=HOUSE, **sections).run()


@pytest.fixture
def revisions(tmp_path):
    for name, content in country.bulletins().items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def test_a_bulletin_shakes_as_its_hypocentre_and_a_table_of_its_classes_do(tmp_path):
    lon, lat, classes = zip(*country.stations(), strict=True)
    table = pd.DataFrame({"lon": lon, "lat": lat, "jma_class": classes})
    quake = {"magnitude": 7.0, "scale": "jma", "lon": 139.7, "lat": 35.7, "depth_km": 10}
    by_hand = gq.Study(earthquake=quake, stations=table, buildings=HOUSE).run()
    result = run(written(tmp_path / "a.json"))
    assert result.totals == pytest.approx(by_hand.totals, nan_ok=True)
    assert list(result.stations["jma_class"]) == ["6-upper", "6-lower", "5-lower or more"]
    in_a_step = gq.hazard.shaking_at(HOUSE, gq.Earthquake(bulletin=tmp_path / "a.json"), ledger=gq.Ledger())
    assert in_a_step["pgv_cms"].item() == pytest.approx(result.buildings["pgv_cms"].item())


def test_xml_takes_its_positions_from_the_list_by_name_and_says_which_it_lacks(tmp_path):
    with pytest.raises(gq.InputError, match=r"Put JMA's stations\.json beside it"):
        run(written(tmp_path / "a.xml"))
    (tmp_path / "stations.json").write_bytes(country.replies(layouts.JMA_STATIONS))
    assert run(tmp_path / "a.xml").totals == pytest.approx(run(written(tmp_path / "a.json")).totals, nan_ok=True)

    (tmp_path / "stations.json").write_text(json.dumps(json.loads(country.replies(layouts.JMA_STATIONS))[:2]))
    result = run(tmp_path / "a.xml")
    assert list(result.stations["status"]) == ["ok", "ok", "no geometry"]
    assert said(result.warnings, "no position is known for 1 station")


def test_a_folder_gives_the_latest_stations_and_the_refined_hypocentre_and_says_which(revisions):
    quake = gq.Earthquake(bulletin=revisions)
    assert (quake.lat, quake.lon, quake.depth_km, quake.magnitude) == pytest.approx((35.775, 139.67, 16, 6.9))
    result = run(revisions)
    assert len(result.stations) == 3
    assert said(result.assumptions, "stations are from", "VXSE5k_2.json (number 2, issued 2031-01-17 05:55 JST)")
    assert said(result.assumptions, "hypocentre", "VXSE61_0.json (issued 2031-01-17 09:00 JST)")


def test_a_bulletin_is_known_whatever_the_order_of_its_keys(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(layouts.bulletin(country.stations() * 30), sort_keys=True))
    assert gq.Earthquake(bulletin=tmp_path).magnitude == 7


def test_a_named_file_is_used_as_it_is_with_a_word_of_the_later_one(revisions):
    result = run(next(revisions.glob("*5k_1.json")))
    assert len(result.stations) == 1
    assert said(result.warnings, "A later bulletin", "VXSE61_0.json")


def test_the_users_keys_come_before_the_bulletins(tmp_path):
    path = written(tmp_path / "a.json", position="+37.7+141.7-60000/")
    guessed = gq.Earthquake(bulletin=path)
    stated = gq.Earthquake(bulletin=path, magnitude=6.8, kind="interface")
    assert (guessed.scale, guessed.kind) == ("jma", "intraslab")
    assert (stated.magnitude, stated.scale, stated.kind, stated.depth_km) == (6.8, "moment", "interface", 60)
    assert said(run(written(tmp_path / "b.json")).assumptions, "taken as crustal", "stand-in")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stations": []}, "no stations yet"),
        ({"Status": "訓練"}, "It is no real earthquake"),
        ({"position": "+35.7+139.7-400000/"}, "No station of the bulletin is within 200 km"),
    ],
)
def test_a_doubtful_bulletin_is_warned_of(tmp_path, keys, words):
    assert said(run(written(tmp_path / "a.json", **keys)).warnings, words)


def test_the_stations_are_not_applied_to_an_epicentre_far_from_the_bulletins(tmp_path):
    study = gq.Study(earthquake={"bulletin": written(tmp_path / "a.json")}, buildings=HOUSE)
    assert study.run(study.earthquake.replace(lon=139.75)).stations is not None
    moved = study.run(study.earthquake.replace(lon=141.0))
    assert moved.stations is None
    assert said(moved.warnings, "over 100 km")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"magnitude": "Ｍ８を超える巨大地震"}, "gives no magnitude.*Give the magnitude"),
        ({"magnitude": "2.3"}, "too small to do damage"),
        ({"position": "+35.7+139.7/"}, "gives no depth"),
        ({"position": ""}, "gives no hypocentre"),
        ({"position": "35N 139E"}, "is not a position"),
        ({"position": "+135.7+39.7-10000/"}, "swapped"),
        ({"InfoType": "取消"}, "cancelled"),
        ({"EventID": ""}, "not a JMA earthquake bulletin"),
    ],
)
@pytest.mark.parametrize("name", ["a.json", "a.xml"])
def test_a_bulletin_that_cannot_be_used_says_why(tmp_path, name, keys, words):
    with pytest.raises(gq.InputError, match=words):
        gq.Earthquake(bulletin=written(tmp_path / name, **keys))


def test_a_folder_of_two_earthquakes_and_an_oversized_file_are_refused(revisions):
    written(revisions / "other.json", EventID="20310118000000")
    with pytest.raises(gq.InputError, match="2 earthquakes"):
        gq.Earthquake(bulletin=revisions)
    (revisions / "other.json").write_bytes(b" " * (20 * 10**6 + 1))
    with pytest.raises(gq.InputError, match="larger than 20 MB"):
        gq.Earthquake(bulletin=revisions / "other.json")


def test_another_bulletin_is_corrected_by_its_own_stations_and_not_by_the_studys(tmp_path):
    first = written(tmp_path / "a.json")
    study = gq.Study(earthquake={"bulletin": first}, stations=first, buildings=HOUSE)
    result = study.run(gq.Earthquake(bulletin=written(tmp_path / "b.json", country.stations()[:1])))
    assert len(result.stations) == 1


def test_an_ensemble_scatters_less_beside_the_bulletins_stations(tmp_path):
    def spread(stations):
        sections = {"buildings": country.buildings(), "uncertainty": {"realisations": 60, "model_error": False}}
        totals = gq.Study(earthquake={"bulletin": written(tmp_path / "a.json", stations)}, **sections).run().totals
        return totals["collapsed_se"] / totals["collapsed_mean"]

    assert spread(country.stations()) < spread([])


def intensity_beside(tmp_path, degree, magnitude):
    """At a house beside one station of some class, with another station 60 km away."""
    stations = [(140.3, 35.9, "3")] + ([] if degree is None else [(*country.lonlat(100, 100), degree)])
    return run(written(tmp_path / "a.json", stations, magnitude=magnitude)).buildings["jma_intensity"].item()


def test_not_yet_reported_raises_weak_shaking_and_leaves_strong_shaking_alone(tmp_path):
    assert intensity_beside(tmp_path, None, "4.5") + 0.3 < intensity_beside(tmp_path, NOT_REPORTED, "4.5")
    strong = intensity_beside(tmp_path, None, "7.6")
    assert intensity_beside(tmp_path, NOT_REPORTED, "7.6") == pytest.approx(strong, abs=0.02)
    assert intensity_beside(tmp_path, "5-", "7.6") < strong - 0.3


CORRELATION = Correlation(common=0.3, range_km=60, nugget=0.3)


@pytest.mark.parametrize("floor", [-8, -0.4, 0.0, 0.3, 2.0])
def test_one_floor_gives_the_moments_of_a_truncated_normal(floor):
    nothing = np.empty(0)
    here = np.array([139.0]), np.array([35.0])
    fit = Kriging(CORRELATION, nothing, nothing, nothing, nothing).with_floors(*here, np.array([floor]), 0.25)
    mean, unexplained = fit.at(*here)
    # A place beside the station shares all its variance but the nugget.
    shared = 1 - CORRELATION.local
    cut = truncnorm(floor / 0.25, np.inf)
    assert mean[0] == pytest.approx(0.25 * shared * cut.mean(), abs=1e-4)
    assert unexplained[0] == pytest.approx(1 - shared**2 * (1 - cut.var()), abs=1e-4)


def test_classes_and_floors_together_come_near_rejection_sampling():
    lon = np.array([139.0, 139.1, 139.05, 139.15, 139.08])
    lat = np.array([35.0, 35.0, 35.05, 35.1, 35.02])
    covariance = CORRELATION.between(lon, lat, lon, lat) + CORRELATION.local * np.eye(5)
    fields = np.random.default_rng(0).multivariate_normal(np.zeros(5), covariance, 1_000_000)
    # The first station has a class, one deviation wide. The next three have floors, and the last is only a place.
    floors = np.array([0.5, 0.8, -1.0])
    kept = fields[(np.abs(fields[:, 0] + 0.2) < 0.5) & (fields[:, 1:4] > floors).all(axis=1), 4]

    of_class = Kriging(CORRELATION, lon[:1], lat[:1], np.array([-0.2]), np.array([1 / 12]))
    mean, unexplained = of_class.with_floors(lon[1:4], lat[1:4], floors, 1.0).at(lon[4:], lat[4:])
    assert (mean[0], unexplained[0]) == pytest.approx((kept.mean(), kept.var()), abs=0.02)


def test_kumamotos_real_bulletins(shared):
    quake = gq.Earthquake(bulletin=shared / KUMAMOTO)
    # As in the catalogue of earthquakes, which has JMA's refined hypocentre.
    assert (quake.lon, quake.lat, quake.depth_km, quake.magnitude) == pytest.approx(
        (130.6783, 32.625, 16, 7.1), abs=1e-4
    )
    result = gq.Study(earthquake=quake, grid={"cell_m": 5000}).run()
    classes = result.stations["jma_class"].value_counts()
    assert (classes.sum(), classes["7"], classes["5-lower or more"]) == (1248, 2, 4)
    assert said(result.warnings, "tsunami")
    with pytest.raises(gq.InputError, match="shaking by region"):
        gq.Earthquake(bulletin=next((shared / KUMAMOTO).glob("*VXSE51*")))


def test_fukushimas_real_xml_with_a_list_of_four_years_later(shared, tmp_path):
    shutil.copy(shared / "services/reshaped/stations_with_codes_2026-03.json", tmp_path / "stations.json")
    shutil.copy(next((shared / "services/www.data.jma.go.jp").rglob("20220316*.xml")), tmp_path / "a.xml")
    result = gq.Study(earthquake={"bulletin": tmp_path / "a.xml"}, grid={"cell_m": 10000}).run()
    # The counts of the data folder's README.
    assert (len(result.stations), result.stations.geometry.notna().sum()) == (2366, 2312)


def test_init_writes_a_study_for_a_bulletin(tmp_path):
    write_study([written(tmp_path / "a.json")], tmp_path / "study.toml")
    assert gq.Study(tmp_path / "study.toml").earthquake.bulletin.name == "a.json"
