import pandas as pd
import pytest

import geoquake as gq
from geoquake.io import read_layer

HEADER = ["code", "名称", "経度", "緯度", "構造", "階数", "建築年", "高さ"]
ROWS = [
    ["007", "桜台", "139.67", "35.75", "木造", "２階", "昭和56年", "6.5"],
    ["010", "氷川台", "139.68", "35.76", "RC造", "9999", "不明", "12"],
]


def text(separator=",", newline="\n", header=HEADER, rows=ROWS):
    return "".join(separator.join(row) + newline for row in [header, *rows])


def read(path, content, encoding="utf-8", **keys):
    path.write_bytes(content.encode(encoding))
    return read_layer({"path": path, **keys}, "buildings")


def assert_clean(found):
    assert found["code"].tolist() == ["007", "010"]
    assert found["名称"].tolist() == ["桜台", "氷川台"]
    assert found.structure.tolist() == ["wood", "rc"]
    assert found[["storeys", "year_built", "height_m"]].fillna(-1).to_numpy().tolist() == [[2, 1981, 6.5], [-1, -1, 12]]
    assert found.geometry.x.tolist() == [139.67, 139.68]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "euc_jp", "utf-16", "utf-16-le", "utf-16-be"])
def test_any_encoding(tmp_path, encoding):
    assert_clean(read(tmp_path / "建物 一覧.CSV", text(), encoding))


def test_western_code_page(tmp_path):
    found = read(tmp_path / "b.csv", "name,lon,lat\nCafé Müller,139.6,35.7\n", "cp1252")
    assert found["name"][0] == "Café Müller"


@pytest.mark.parametrize(
    "content",
    [
        text("\t"),
        text(newline="\r\n"),
        text(", "),
        text(";").replace(".", ","),
        "建物一覧\n\n令和2年,調べ\n" + text(),
        "sep=;\n" + text(";"),
        text(newline="\n,,,,,,,\n\n"),
        text(newline=",\n"),
        text(rows=[[f'"{cell}"' for cell in row] for row in ROWS]),
        text(header=["code", "名称", " ＬＯＮ", "Latitude", "STRUCTURE", "Floors", "Year Built", "Height (m)"]),
    ],
)
def test_any_layout(tmp_path, content):
    assert_clean(read(tmp_path / "b.csv", content))


def test_workbook_with_a_title(tmp_path):
    pd.DataFrame([["建物一覧", *[None] * 7], [None] * 8, HEADER, *ROWS]).to_excel(
        tmp_path / "b.xlsx", header=False, index=False
    )
    assert_clean(read_layer(tmp_path / "b.xlsx", "buildings"))


def test_unknown_category_names_file_column_value_count_row_and_cure(tmp_path):
    content = "title\n" + text(rows=[ROWS[0], *[[*ROWS[1][:4], "日干し", *ROWS[1][5:]]] * 2])
    with pytest.raises(
        gq.InputError, match=r'b.csv, column "構造".*"日干し" in 2 rows \(first: row 4\).*buildings.values.structure'
    ):
        read(tmp_path / "b.csv", content)
    assert read(tmp_path / "b.csv", content, values={"structure": {"日干し": "non_wood"}}).structure[1] == "non_wood"


def test_own_column_names(tmp_path):
    found = read(tmp_path / "b.csv", "e,n,h\n139.6,35.7,9\n", columns={"lon": "e", "lat": "n", "height_m": "h"})
    assert (found.height_m[0], found.geometry[0].y) == (9, 35.7)


def test_wkt_column(tmp_path):
    assert read(tmp_path / "b.csv", 'WKT,id\n"POLYGON ((0 0,2 0,2 3,0 3,0 0))",1\n', crs="EPSG:6677").area[0] == 6


def test_row_without_a_position_stays_with_a_status(tmp_path):
    assert read(tmp_path / "b.csv", "lon,lat,id\n139.6,35.7,1\n,,2\n0,0,3\n").status.tolist() == [
        "ok",
        *["no geometry"] * 2,
    ]


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        ("", {}, "empty"),
        ("lon,lat\n", {}, "no rows"),
        ("a,b\n1,2\n", {}, "no positions"),
        ("lon,lat\n35.7,139.6\n", {}, "swapped"),
        ("lon,lat\n-16000,-28000\n", {}, "no CRS"),
        ("lon,lat\n139.7,35.6\n1398,35.7\n139.9,35.8\n", {}, "row 3, at longitude 1398.*other rows are in degrees"),
        ("X,Y\n-28000,-16000\n", {"crs": "EPSG:6677"}, "northing"),
        ("lon,lat\n139.6,35.7\n139.6,35.7,3\n", {}, "row 3"),
        ('lon,lat,name\n139.6,35.7,"open\n139.6,35.7,b\n', {}, "quote"),
        ("lon,lat,height\n139.6,35.7,-4\n", {}, '"-4"'),
        ("lon,lat,storeys,storeys\n139.6,35.7,1,2\n", {}, "two columns"),
        ("lon,lat,hight\n139.6,35.7,4\n", {"columns": {"height_m": "height"}}, 'Did you mean "hight"'),
        ("lon,lat\n139.6,35.7\n", {"columns": {"hieght_m": "lon"}}, 'Did you mean "height_m"'),
    ],
)
def test_bad_table_is_explained(tmp_path, content, keys, words):
    with pytest.raises(gq.InputError, match=words):
        read(tmp_path / "b.csv", content, **keys)
