import pytest

import geoquake as gq
from geoquake._online.client import Client
from geoquake._online.places import Place, find_place
from publishers.server import status


@pytest.fixture
def find(mirror):
    with Client(gq.Connection(mirror=mirror.url), lambda step: None) as client:
        yield lambda place: find_place(place, client)


@pytest.mark.parametrize(
    ("place", "codes"),
    [
        ("甲町", "13901"),
        ("甲", "13901"),
        ("東京都 西多摩郡 甲町", "13901"),
        ("広島県府中市", "34208"),
        ("札幌市中央区", "01101"),
        ("札幌市　中央区", "01101"),
        ("札幌市", "01100"),
        ("茅ケ崎市", "14207"),
        ("大和郡山市", "29203"),
        ("甲町、丙町", "11901 13901"),
        (["乙町", 13901, "乙町"], "13901 13902"),
        ([13101, 13102, 13103, 13104], "13101 13102 13103 13104"),
        ("１３１１４", "13114"),
        (1101, "01101"),
        # Nakano's and Sapporo's codes with their check digits.
        ("131148", "13114"),
        ("011002", "01100"),
        ("熊本県", "43"),
        ("43000", "43"),
        (4, "04"),
    ],
)
def test_names_and_codes_as_people_write_them(find, place, codes):
    assert find(place) == Place(tuple(codes.split()))


@pytest.mark.parametrize("box", ["139.6,35.6,139.7,36", (139.6, 35.6, 139.7, 36), ["139.6", "35.6", "139.7", "36"]])
def test_four_degrees_are_a_box(find, box):
    assert find(box) == Place(box=(139.6, 35.6, 139.7, 36))


def test_japan_is_all_47_prefectures(find):
    assert find("日本").codes == tuple(f"{code:02}" for code in range(1, 48))


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("府中市", r"2 places.*東京都府中市 \(13206\), 広島県府中市 \(34208\)"),
        ("中央区", r"東京都中央区 \(13102\), 北海道札幌市中央区 \(01101\)"),
        ("札晃市", r"Did you mean 北海道札幌市 \(01100\)"),
        (["東京都", "甲町"], "13901 is within 13"),
        ("Nakano", "Japanese name or its code"),
        ("131149", "not the code"),
        ("48101", "not the code"),
        ("35.6,139.6,35.7,139.7", "west, south, east and north"),
        ("139.7,35.6,139.6,35.7", "west, south, east and north"),
        ("139.6,35.6", "four numbers"),
        (" ", "Give a place"),
        (None, "not NoneType"),
    ],
)
def test_an_unclear_place_is_refused_with_the_choices(find, place, words):
    with pytest.raises(gq.InputError, match=words):
        find(place)


def test_a_code_needs_no_list_of_names(find, mirror):
    mirror.fail("muni.js", status(403))
    with pytest.raises(gq.DownloadError, match="code, such as 13114, needs no list"):
        find("甲町")
    assert find("13901") == Place(("13901",))
