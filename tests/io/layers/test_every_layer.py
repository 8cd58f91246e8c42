"""Each kind of untidy file, for each kind of layer."""

import zipfile

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import layer, said
from geoquake.subjects._list import all_schemas

SHAPES = {
    "point": shapely.points([(0, 0), (50, 50)]),
    "line": [shapely.LineString([(0, y), (40, y + 10)]) for y in (0, 50)],
    "polygon": [shapely.box(x, 0, x + 10, 10) for x in (0, 50)],
}
# Columns as a Japanese office types them, and what they mean.
TYPED = {
    "buildings": {
        "構造": (["木造", "RC造"], "structure", ["wood", "rc"]),
        "建築年": (["S56", "9999"], "year_built", [1981, np.nan]),
    },
    "zones": {
        "KEY_CODE": (["011", "012"], "zone_id", ["011", "012"]),
        "人口": (["1,234", "X"], "population", [1234, np.nan]),
    },
    "streets": {"幅員": (["4 m", "不明"], "width_m", [4, np.nan])},
    "highways": {"車線数": (["４", "-9999"], "lanes", [4, np.nan])},
    "bridges": {"架設年": (["昭和56年", "0001"], "year_built", [1981, np.nan])},
    "pipes": {
        "管種": (["DIP", "VP"], "material", ["ductile_iron", "pvc"]),
        "口径": (["φ150", "不明"], "diameter_mm", [150, np.nan]),
    },
    "sites": {"施設名": (["桜台公園", "A&B"], "name", ["桜台公園", "A&B"])},
}
pytestmark = [
    pytest.mark.parametrize("kind", all_schemas()),
    pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning"),
]


def clean(kind):
    typed = {name: cells for name, (cells, *_) in TYPED.get(kind, {}).items()}
    return layer(SHAPES[all_schemas()[kind].shapes[0]], 備考=["練馬区桜台", "<script>"], **typed)


def assert_understood(source, kind, within_m=0.02, **options):
    found = gq.io.read_layer(source, kind, **options)
    assert found["備考"].tolist() == ["練馬区桜台", "<script>"]
    assert found.status.tolist() == ["ok", "ok"]
    assert found.to_crs(clean(kind).crs).hausdorff_distance(clean(kind)).max() < within_m
    for _, name, meant in TYPED.get(kind, {}).values():
        np.testing.assert_equal(found[name].tolist(), meant)


def test_zipped_cp932_shapefile_in_upper_case(tmp_path, kind):
    clean(kind).to_file(tmp_path / "a.shp", encoding="cp932")
    with zipfile.ZipFile(path := tmp_path / "区の データ.ZIP", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{suffix}", f"DATA.{suffix.upper()}")
    assert_understood(path, kind)


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8-sig", ","), ("cp932", ";"), ("utf-16", "\t"), ("xlsx", "")]
)
def test_table_under_a_title(tmp_path, kind, encoding, separator):
    table = clean(kind).to_wkt().rename(columns={"geometry": " ＷＫＴ "})
    if encoding == "xlsx":
        table.to_excel(path := tmp_path / "a.xlsx", index=False, startrow=2)
    else:
        text = table.to_csv(index=False, sep=separator, lineterminator="\r\n")
        (path := tmp_path / "a.csv").write_bytes(f"台帳\r\n\r\n{text}\r\n".encode(encoding))
    assert_understood(gq.Layer(path=path, crs=clean(kind).crs), kind)


@pytest.mark.parametrize("crs", [4612, 3857, "+proj=tmerc +lon_0=139 +datum=WGS84 +units=ft", 4301])
def test_other_crs_in_three_dimensions(kind, crs):
    moved, ledger = clean(kind).to_crs(crs), gq.Ledger()
    assert_understood(moved.set_geometry(moved.force_3d(5)), kind, ledger=ledger)
    assert said(ledger.assumptions, "Tokyo Datum", "to within") == (crs == 4301)


def test_no_crs_and_swapped_axes_are_named(kind):
    with pytest.raises(gq.InputError, match="has no CRS"):
        gq.io.read_layer(clean(kind).set_crs(None, allow_override=True), kind)
    degrees = clean(kind).to_crs(4326)
    with pytest.raises(gq.InputError, match="swapped"):
        gq.io.read_layer(degrees.set_geometry(degrees.transform(lambda xy: xy[:, ::-1])), kind)


def test_no_row_or_awkward_column_vanishes(kind):
    rows = clean(kind).iloc[[0, 1, 1]].reset_index(drop=True).assign(status=1, Status=2, tags=[[1], [2], []])
    rows.loc[1:, "geometry"] = [None, shapely.Polygon()]
    found = gq.io.read_layer(rows, kind)
    assert found.status.tolist() == ["ok", "no geometry", "no geometry"]
    assert found.filter(regex="(?i)status_input").iloc[0].tolist() == [1, 2]
    assert found.tags.tolist() == [[1], [2], []]


def test_layer_elsewhere_gives_both_extents(kind):
    far, other = (
        clean(kind).set_geometry(clean(kind).translate(90_000)),
        "streets" if kind == "buildings" else "buildings",
    )
    (problem, *_) = gq.Study(
        **{"pipes": clean("pipes"), other: clean(other), kind: far}, water={"default_diameter_mm": 100}
    ).check()
    assert "do not overlap" in problem
    assert problem.count("longitude") == 2
