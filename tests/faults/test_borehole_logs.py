"""Borehole logs mean what their format says, and one bad log stops nothing. The small logs are synthetic."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import geoquake as gq
from builders import said
from geoquake.io.formats._boreholes.soils import classify

pytestmark = pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning")
STRATUM = {"2.10": ("土質岩種区分", "土質岩種区分1"), "4.00": ("工学的地質区分名現場土質名",) * 2}


def element(name, **children):
    inner = "".join(f"<{name}_{tag}>{value}</{name}_{tag}>" for tag, value in children.items())
    return f"<{name}>{inner}</{name}>"


def water(level, date="2010-04-01", **more):
    return element("孔内水位", 測定年月日=date, 孔内水位=level, **more)


def spt(blows, driven, start=2.15, **more):
    return element("標準貫入試験", 開始深度=start, 合計打撃回数=blows, 合計貫入量=driven, **more)


def log(version="3.00", soil="細砂", levels=None, tests=None, extra="", lon=139, datum=1):
    """Four metres of one soil, with one test and one water level unless others are given."""
    tag, name = STRATUM.get(version, ("岩石土区分", "岩石土名"))
    place = {"経度_度": lon, "経度_分": 48, "経度_秒": 0, "緯度_度": 35, "緯度_分": 42, "緯度_秒": 0, "測地系": datum}
    parts = [f"<{key}>{value}</{key}>" for key, value in place.items()]
    parts.append(element(tag, 下端深度=4, **{name: soil}))
    parts.append(tests or spt(4, 300 if version >= "4" else 30))
    parts.append(water(1) if levels is None else levels)
    return f'<ボーリング情報 DTD_version="{version}">{"".join(parts)}{extra}</ボーリング情報>'


@pytest.fixture
def folder(tmp_path):
    def write(**logs):
        (tmp_path / "logs").mkdir(exist_ok=True)
        for name, text in logs.items():
            (tmp_path / "logs" / f"{name}.xml").write_text(text, encoding="utf-8")
        return tmp_path / "logs"

    return write


def study(path):
    grid = {"bounds": (139.79, 35.69, 139.81, 35.71), "cell_m": 1000}
    return gq.Study(shaking={"pga_gal": 400}, grid=grid, boreholes=path).run()


def table_of(names):
    place = {"borehole_id": "B", "lon": 139.8, "lat": 35.7, "groundwater_depth_m": 0, "n_value": 5}
    return pd.DataFrame({"soil": names, "depth_m": np.arange(len(names)) + 0.5, **place})


# Model-labelled, by the naming rules of the Japanese Geotechnical Society: 質 for much, 混じり for a little.
NAMES = {
    "sandy_silt": ["盛土・砂質シルト互層", "砂質シルト・粘土互層", "貝殻混り砂質シルト", "Sandy SILT"],
    "silt": ["埋土（砂混りシルト）・砂混りシルト互層", "砂・礫混りシルト", "砂質土混じりシルト", "ｼﾙﾄ層"],
    "clay": ["盛土（砂質粘土）", "崩積土(岩片混じり粘土)", "砂を含む粘土", "fill (sandy clay)"],
    "gravel": ["盛土・砂礫互層", "砂礫・盛土", "砂礫(強風化岩)", "砂利", "sand and gravel", "gravel, some sand"],
    "sand": ["埋土・砂互層", "粗砂混じり細砂", "細～中砂", "中砂　細砂・細砂互層", "S-M", "sand with silt"],
    "silty_sand": ["砂シルト互層", "砂・礫混じり粘土互層", "盛土(砂)・粘土互層", "細粒分質砂", "砂(シルト質)",
                   "SAND, silty"],
    "coarse_sand": ["礫質砂", "中～粗砂"],
    "rock": ["砂岩泥岩互層", "風化チャート", "軟岩Ⅱ", "礫質土　軟岩・軟岩互層", "砂質土丹", "sandstone"],
    "fill": ["表土", "盛土（玉石混り土砂）"],
    "peat": ["粘土質高有機質土(腐植土)"],
    None: ["礫混り土", "礫混り土砂", "瓦礫", "砂丘堆積物", "火山灰", "砂混じり"],
}  # fmt: skip


@pytest.mark.parametrize("soil", NAMES)
def test_a_compound_name_is_read_whole(soil):
    found = gq.Boreholes(table_of(NAMES[soil])).soil_names.set_index("soil_name").soil
    assert found.fillna("").to_dict() == dict.fromkeys(NAMES[soil], soil or "")


@given(
    lesser=st.lists(st.sampled_from(["砂", "粗砂", "礫", "シルト", "粘土", "玉石", "砂質土", "有機質土"]), max_size=3),
    word=st.sampled_from(["混り", "混じり", "まじり"]),
    form=st.sampled_from(["{}", "{}層", "盛土（{}）", "{}(埋土)", "盛土・{}", "崖錐堆積物　{}"]),
    main=st.sampled_from([("砂", "sand"), ("砂礫", "gravel"), ("シルト", "silt"), ("シルト質砂", "silty_sand")]),
)
def test_neither_a_lesser_part_nor_an_origin_changes_the_class(lesser, word, form, main):
    name = form.format("・".join(lesser) + word * bool(lesser) + main[0])
    assert classify(name).soil == main[1]


def test_the_result_lists_every_name_and_warns_of_those_with_no_class(folder, tmp_path):
    result = study(folder(a=log(soil="盛土・砂質シルト互層"), b=log(soil="崖錐"), c=log(), d=log()))
    assert result.boreholes.pl[0] == 0
    assert said(result.warnings, "1 name, 25.0% of the logged thickness, such as 崖錐")
    stored = gq.Result.from_geopackage(result.to_geopackage(tmp_path / "result.gpkg", project=False))
    assert stored.soil_names.fillna("").to_numpy().tolist() == [
        ["崖錐", "", "not known", 1, 4],
        ["細砂", "sand", "material", 2, 8],
        ["盛土・砂質シルト互層", "sandy_silt", "material", 1, 4],
    ]


def test_a_name_in_xml_can_be_given_a_class(folder):
    holes = gq.Boreholes(folder(a=log(soil="崖錐"), b=log()), values={"soil": {"崖錐": "sand"}})
    assert holes.pl(400)["a.xml"] == holes.pl(400)["b.xml"] > 0
    assert holes.soil_names.set_index("soil_name").basis["崖錐"] == "your translation"


def test_the_second_name_of_version_2_is_read(folder):
    second = "</土質岩種区分_土質岩種区分1><土質岩種区分_土質岩種区分2>粘土</土質岩種区分_土質岩種区分2>"
    text = log("2.10", "埋土").replace("</土質岩種区分_土質岩種区分1>", second)
    assert gq.Boreholes(folder(a=text)).soil_names.soil.tolist() == ["clay"]


@pytest.mark.parametrize(
    ("levels", "depth", "note"),
    [
        (water(0, ""), np.nan, "0 with no date"),
        (water(0, "0000-00-00"), np.nan, "0 with no date"),
        (water(2, ""), 2, None),
        (water(0), 0, "may stand for a blank"),
        (water(2) + water(0, "2010-04-02"), 2, None),
        (water(2) + water(0, "2010-04-02", 水位種別コード=12), 0, None),
        (water(3, 水位種別コード=91), np.nan, "dry"),
        (water(0, 水位種別備考="水位無し"), np.nan, "dry"),
        (water(-99.99), np.nan, "dry"),
        (water(312.5), np.nan, "below the end"),
        (water(-0.8), 0, "above the ground"),
        (water(2, 水位種別コード=13), 2, "confined"),
        (water(2, "2010-10-1") + water(3, "2010-9-30"), 2, None),
    ],
)
def test_only_a_true_reading_is_a_water_level(folder, levels, depth, note):
    ledger = gq.Ledger()
    site = gq.Boreholes(folder(a=log(levels=levels)), ledger=ledger).sites.iloc[0]
    assert site.groundwater_depth_m == pytest.approx(depth, nan_ok=True)
    assert site.status == ("no water level" if np.isnan(depth) else "ok")
    assert pd.isna(site.note) if note is None else note in site.note and said(ledger.warnings, note)


@pytest.mark.parametrize(
    ("version", "tests", "n_value"),
    [
        ("3.00", spt(0, 0, 備考="貫入不能"), 300),
        ("3.00", spt("00", "", 備考="自沈"), 0),
        ("3.00", spt(0, 45), 0),
        ("3.00", spt(0, 0), np.nan),
        ("3.00", spt("", "", **{"0_10打撃回数": 20, "0_10貫入量": 10, "10_20打撃回数": 30, "10_20貫入量": 5}), 100),
        ("3.00", spt(6, 300), 6),
        ("4.00", spt(6, 30), 6),
        ("4.00", spt(50, 50), 300),
        ("5.00", spt(6, 450), 4),
        ("1.10", spt(6, 45), 4),
    ],
)
def test_n_is_the_blows_for_30_cm(folder, version, tests, n_value):
    layers = gq.Boreholes(folder(a=log(version, tests=tests))).fl(400)
    assert layers.n_value.max() == pytest.approx(n_value, nan_ok=True)


@pytest.mark.parametrize(
    ("age", "liquefies"),
    [
        ({"コード": 11200}, False),
        ({"コード": 11100}, True),
        ({"コード": 11000}, True),
        ({"コード": 99999}, True),
        ({"時代名": "更新世"}, False),
        ({"形成年代上限": 111020000, "形成年代下限": 112110000}, False),
        ({"形成年代上限": 111010000, "形成年代下限": 111020000}, True),
        ({"形成年代上限": 111000000, "形成年代下限": 112110000}, True),
        ({"形成年代上限": "000000000", "形成年代下限": "000000000"}, True),
        ({"地質時代名": "新生代第四紀"}, True),
        ({"地質時代名": "第四紀更新世"}, False),
        ({"地質時代名": "中生代"}, False),
    ],
)
def test_only_ground_known_to_be_older_than_the_holocene_is_cleared(folder, age, liquefies):
    text = log("2.10" if "コード" in age else "3.00", extra=element("地質時代", 上端深度=0, 下端深度=4, **age))
    assert (gq.Boreholes(folder(a=text)).pl(400).item() > 0) == liquefies


def test_the_name_of_a_formation_tells_its_age(folder):
    text = log(extra=element("地層岩体区分", 上端深度=0, 下端深度=4, 地層岩体名="洪積砂層"))
    assert gq.Boreholes(folder(a=text)).pl(400).item() == 0


@pytest.mark.parametrize(("angle", "status"), [(10, "ok"), (60, "not vertical"), (90, "ok"), (180, "not vertical")])
@pytest.mark.parametrize(("version", "tag"), [("3.00", "掘進角度"), ("4.00", "角度")])
def test_an_inclined_hole_is_never_taken_as_vertical_in_silence(folder, version, tag, angle, status):
    result = study(folder(a=log(version, extra=f"<{tag}>{angle}</{tag}>")))
    assert result.boreholes.status.item() == status
    assert result.boreholes.pl.isna().item() == (status != "ok")
    assert said(result.warnings, "degrees" if status == "ok" else "not vertical")


def test_a_later_version_is_read_with_a_warning(folder):
    result = study(folder(a=log("5.00"), b=log("4.00")))
    assert result.boreholes.pl[0] == result.boreholes.pl[1] > 0
    assert said(result.warnings, "1 log (first: a.xml): The version is not from 2 to 4")


@pytest.mark.parametrize(
    ("bad", "words", "is_placed"),
    [
        (log(levels=water("0-1.5")), '<孔内水位_孔内水位>: "0-1.5" is not a number', True),
        (log().replace(">4</岩", ">40000</岩"), "over the limit", True),
        (log()[:-30], "not well-formed", False),
        (log(datum=""), "which datum", False),
        (log(lon=1399), "no position", False),
        (log(lon=39), "not in Japan", False),
        (log("9.00").replace("岩石土区分", "層"), "DTD_version", True),
    ],
    ids=["typo", "depth", "cut short", "datum", "impossible", "abroad", "version"],
)
def test_one_bad_log_gets_a_status_and_stops_nothing(folder, bad, words, is_placed):
    alone = gq.Boreholes(folder(good=log())).pl(400).item()
    result = study(folder(bad=bad))
    holes = result.boreholes.set_index("borehole_id")
    assert holes.status.to_dict() == {"bad.xml": "unreadable", "good.xml": "ok"}
    assert holes.pl.tolist() == pytest.approx([np.nan, alone], nan_ok=True)
    assert words in holes.note["bad.xml"]
    assert said(result.warnings, words)
    assert (holes.geometry["bad.xml"] is not None) == is_placed


def test_a_broken_archive_and_a_log_with_no_position_stop_nothing(folder):
    path = folder(good=log(), nowhere=log(lon=""))
    (path / "more.zip").write_bytes(b"PK cut short")
    result = study(path)
    assert result.boreholes.pl.notna().tolist() == [True, False, False]
    assert result.boreholes.status.tolist() == ["ok", "unreadable", "no geometry"]
    assert said(result.warnings, "no position for 1 borehole")


def test_logs_that_are_all_unreadable_are_an_error(folder):
    with pytest.raises(gq.InputError, match=r"a\.xml, <孔内水位_孔内水位>"):
        gq.Boreholes(folder(a=log(levels=water("?!"))))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 99), st.sampled_from(["", "0", "-1", "1e308", "9999", "x", "<", "約3", "1e-9"])),
        max_size=3,
    )
)
def test_no_value_in_one_log_changes_another(folder, edits):
    age = element("地質時代", 上端深度=0, 下端深度=4, 形成年代上限=111010000)
    parts = re.split(r"(?<=>)([^<>]+)(?=<)", log(extra=f"{age}<掘進角度>0</掘進角度><総掘進長>4</総掘進長>"))
    for place, value in edits:
        parts[place % (len(parts) // 2) * 2 + 1] = value
    pl = gq.Boreholes(folder(before=log(), mangled="".join(parts), past=log())).pl(400)
    assert pl["before.xml"] == pytest.approx(pl["past.xml"])
    assert pl["past.xml"] > 0


def test_all_the_fukui_logs_run_in_one_study(shared):
    result = study(shared / "japan/fukui-boreholes/logs.zip")
    holes = result.boreholes
    assert len(holes) == 994
    assert holes.note[holes.status == "unreadable"].str.contains("0-2.30").tolist() == [True]
    assert holes.pl.notna().equals(holes.status == "ok")
    names = result.soil_names
    # Whatever the classifier does, a sand has to be named as one, and not merely be a part of something else.
    sands = names.soil_name[names.soil.isin(["sand", "silty_sand", "coarse_sand"])]
    assert sands.str.contains("砂(?![礫利岩混質])|砂質土|マサ").all()
    assert names.thickness_m[names.soil.isna()].sum() < 0.03 * names.thickness_m.sum()
