import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import geoquake as gq
from builders import houses, layer
from geoquake.io._geopackage import layer as layer_writer
from geoquake.io._geopackage.result import write_geopackage

SHAKING = gq.Shaking(pgv_cms=80)


def test_result_comes_back_whole(town_result, tmp_path):
    saved = gq.Result.from_geopackage(town_result.to_geopackage(tmp_path / "new folder" / "r.gpkg"))
    assert list(saved.layers) == list(town_result.layers)
    assert repr(saved) == repr(town_result)
    for name in ("shaking", "buildings", "zones", "streets", "crossings"):
        assert_geodataframe_equal(saved.layers[name], town_result.layers[name], check_dtype=False)
    node = saved.crossings.node_id[saved.crossings.length_best_m.idxmax()]
    assert saved.route(node, "best").link_id.tolist() == town_result.route(node, "best").link_id.tolist()


def test_large_layers_are_stored_just_as_small_ones(town_result, tmp_path, monkeypatch):
    square, line = shapely.box(0, 0, 9, 9), shapely.LineString([(0, 0), (5, 5)])
    columns = {"text": ["あ", None, "c", "d"], "flag": [True, None, False, True], "n": pd.array([1, None, 3, 4])}
    layers = dict(town_result.layers) | {
        "polygons": layer([square, None, shapely.MultiPolygon([square]), shapely.Polygon()], **columns),
        "lines": layer([line, shapely.MultiLineString([line, line]), line], crs="+proj=tmerc +lon_0=140"),
        "points": layer([shapely.MultiPoint([(1, 2)]), shapely.Point(3, 4)], day=pd.Timestamp("2024-01-01").date()),
        "heights": layer([shapely.Point(1, 2, 3)] * 2),
        "times": layer([square] * 2, seen=pd.Timestamp("2024-01-01 16:10", tz="Asia/Tokyo")),
        "mixture": layer([square, line]),
    }

    def stored(path):
        write_geopackage(path, layers)
        with closing(sqlite3.connect(path)) as database:
            tables = ["gpkg_geometry_columns", "gpkg_spatial_ref_sys", *layers]
            queries = [ask.format(name) for name in tables for ask in ("select * from {}", "pragma table_info({})")]
            return [database.execute(query).fetchall() for query in [*queries, "pragma user_version"]]

    plain, write, direct = stored(tmp_path / "plain.gpkg"), pyogrio.write_arrow, []
    monkeypatch.setattr(layer_writer, "_MANY", 2)
    monkeypatch.setattr(pyogrio, "write_arrow", lambda *args, **keys: direct.append(args[2]) or write(*args, **keys))
    assert stored(tmp_path / "direct.gpkg") == plain
    assert {"buildings", "streets", "polygons", "lines", "points"} <= set(direct)


def test_version_is_one_that_qgis_3_22_accepts(town_result, tmp_path):
    with closing(sqlite3.connect(town_result.to_geopackage(tmp_path / "r.gpkg"))) as database:
        assert database.execute("pragma user_version").fetchone() == (10300,)


def test_awkward_columns_are_kept_under_safe_names(tmp_path):
    own = {
        "fid": [7, 7],
        "geom": ["a", "b"],
        "p_collapse": [9, 9],
        "Note": ["x", "y"],
        "NOTE": [1, "z"],
        "tags": [[1, 2], None],
    }
    buildings = houses([(0, 0), (20, 0)], **own, status=["sold", "let"]).set_axis(pd.Index(["p", "q"], name="key"))
    path = gq.Study(buildings=buildings).run(SHAKING).to_geopackage(tmp_path / "r.gpkg")
    row = pyogrio.read_dataframe(path, layer="buildings").iloc[0]
    names = [
        "fid_input",
        "geom_input",
        "p_collapse_input",
        "Note",
        "NOTE_input",
        "tags",
        "status_input",
        "status",
        "key",
    ]
    assert row[names].tolist() == [7, "a", 9, "x", "1", "[1, 2]", "sold", "ok", "p"]


@pytest.mark.parametrize(
    ("failure", "raised"), [(OSError(28, "No space left"), gq.OutputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_failed_write_leaves_the_earlier_result_and_nothing_else(town_result, tmp_path, monkeypatch, failure, raised):
    path = town_result.to_geopackage(tmp_path / "r.gpkg")
    before, write = {file: file.read_bytes() for file in (path, path.with_suffix(".qgs"))}, pyogrio.write_dataframe

    def fail_at_streets(frame, draft, name, *args, **keys):
        if name == "streets":
            raise failure
        write(frame, draft, name, *args, **keys)

    monkeypatch.setattr(pyogrio, "write_dataframe", fail_at_streets)
    with pytest.raises(raised):
        town_result.to_geopackage(path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_input_is_never_overwritten_even_through_a_link(tmp_path):
    houses([(0, 0)]).to_file(tmp_path / "b.gpkg")
    (tmp_path / "link.gpkg").symlink_to(tmp_path / "b.gpkg")
    with pytest.raises(gq.OutputError, match="input"):
        gq.Study(buildings=tmp_path / "b.gpkg").run(SHAKING).to_geopackage(tmp_path / "link.gpkg")


def test_result_from_a_later_format_is_refused(town_result, tmp_path):
    path = town_result.to_geopackage(tmp_path / "r.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("update provenance set value = '99' where name = 'format_version'")
    with pytest.raises(gq.InputError, match="Upgrade"):
        gq.Result.from_geopackage(path)
