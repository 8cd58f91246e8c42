"""Files that an earlier release wrote still open whole, and its study files still run. They are in fixtures/formats."""

import html
import json
import re
import shutil
import sqlite3
import tomllib
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely

import geoquake as gq
from builders import FIXTURES, ROOT, blocks

VERSION_1 = FIXTURES / "formats" / "version-1"
RESULTS = sorted(FIXTURES.glob("formats/*/*.gpkg"))
ON_DASK = [path for path in RESULTS if path.with_suffix(".parquet").is_dir()]
IN_MEMORY = [path for path in RESULTS if path not in ON_DASK]
FIRST_RELEASES_LAYERS = """
    annual_sources boreholes bridge_links bridges building_counts buildings clusters crossings ensemble exceedance
    highways municipalities pipe_lengths pipes portfolio portfolio_losses programme provenance realisations reports
    return_periods shaking sites stations streets summary thresholds units water_nodes zones
"""
# In a GeoPackage, a shape's well-known binary follows 8 bytes of header and a box, whose size is coded in the header.
HEADER_BYTES = 8
BOX_BYTES = (0, 32, 48, 48, 64)
JAPANESE = re.compile("[ぁ-んァ-ン一-龥]")


def for_each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


def study_of(path):
    name = "study.toml" if path.name == "result.gpkg" else f"{path.stem}.toml"
    return gq.Study.from_file(path.with_name(name))


def shape_in(blob):
    if blob is None:
        return None
    box_code = (blob[3] >> 1) & 0b111
    return shapely.from_wkb(blob[HEADER_BYTES + BOX_BYTES[box_code] :]).wkb


def read_with_sqlite(path):
    """Each layer's columns as lists, and each layer's EPSG code, read without geoquake or GDAL."""
    layers = {}
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        # The styles are no data of the result: each save writes them anew.
        tables = database.execute("SELECT table_name FROM gpkg_contents WHERE table_name != 'layer_styles'").fetchall()
        for (name,) in tables:
            cursor = database.execute(f'SELECT * FROM "{name}" ORDER BY fid')
            rows = cursor.fetchall()
            columns = {column[0]: [row[place] for row in rows] for place, column in enumerate(cursor.description)}
            del columns["fid"]
            if "geom" in columns:
                columns["geometry"] = [shape_in(blob) for blob in columns.pop("geom")]
            layers[name] = columns
        epsg_codes = dict(database.execute("SELECT table_name, srs_id FROM gpkg_geometry_columns"))
    return layers, epsg_codes


def cells(column):
    """A column as `read_with_sqlite` gives it."""
    if isinstance(column, gpd.GeoSeries):
        return [None if shape is None else shape.wkb for shape in column]
    return [None if pd.isna(value) else value for value in column.tolist()]


def assert_holds_all_of(result, path):
    layers, epsg_codes = read_with_sqlite(path)
    assert result.layers.keys() == layers.keys()
    for name, columns in layers.items():
        for column, values in columns.items():
            assert cells(result.layers[name][column]) == values, f"{name}.{column}"
    assert {name: result.layers[name].crs.to_epsg() for name in epsg_codes} == epsg_codes


def assert_has_stored_columns(result, path):
    layers, _ = read_with_sqlite(path)
    assert layers.keys() <= result.layers.keys()
    missing = {name: columns.keys() - set(result.layers[name].columns) for name, columns in layers.items()}
    assert {name: columns for name, columns in missing.items() if columns} == {}


def test_stored_results_have_rows_of_every_layer_that_the_first_release_wrote():
    with_rows = set()
    for path in VERSION_1.glob("*.gpkg"):
        layers, _ = read_with_sqlite(path)
        with_rows |= {name for name, columns in layers.items() if any(columns.values())}
    assert with_rows == set(FIRST_RELEASES_LAYERS.split())


@for_each(RESULTS)
def test_stored_result_opens_with_every_value(path):
    assert_holds_all_of(gq.Result.from_geopackage(path), path)


@for_each(RESULTS)
def test_stored_result_keeps_every_value_when_it_is_saved_again(path, tmp_path):
    again = gq.Result.from_geopackage(path).to_geopackage(tmp_path / "again.gpkg")
    assert_holds_all_of(gq.Result.from_geopackage(again), path)

    layers, epsg_codes = read_with_sqlite(path)
    layers_again, epsg_codes_again = read_with_sqlite(again)
    assert epsg_codes_again == epsg_codes
    for name, columns in layers.items():
        assert {column: layers_again[name][column] for column in columns} == columns, name


@for_each(IN_MEMORY)
def test_stored_study_runs_and_gives_every_stored_column(path):
    assert_has_stored_columns(study_of(path).run(), path)


@for_each(ON_DASK)
def test_stored_study_runs_on_dask_over_its_old_result_and_gives_every_stored_column(path, tmp_path):
    stored_folder = path.with_suffix(".parquet")
    output = shutil.copy(path, tmp_path)
    # A folder is replaced only if it is known for an earlier result.
    folder = shutil.copytree(stored_folder, tmp_path / stored_folder.name)
    result = study_of(path).run_on_dask(output, workers=1, mesh=4)

    assert_has_stored_columns(result, path)
    assert {file.name for file in folder.iterdir()} == {file.name for file in stored_folder.iterdir()}
    assert set(gpd.read_parquet(stored_folder).columns) <= set(gpd.read_parquet(folder).columns)


@for_each(ON_DASK)
def test_stored_geoparquet_folder_opens_with_every_value(path):
    folder = path.with_suffix(".parquet")
    rows = [row for file in sorted(folder.glob("*.parquet")) for row in pq.read_table(file).to_pylist()]
    buildings = gpd.read_parquet(folder)
    assert json.loads((folder / "_geoquake.json").read_text()) == {"format_version": 1}
    assert list(buildings.columns) == list(rows[0])
    for column in buildings:
        stored = [None if pd.isna(row[column]) else row[column] for row in rows]
        assert cells(buildings[column]) == stored, column
    assert buildings["p_collapse"].sum() == pytest.approx(gq.Result.from_geopackage(path).totals["collapsed"])


@for_each(ON_DASK)
def test_stored_geoparquet_folder_is_read_as_buildings(path):
    folder = path.with_suffix(".parquet")
    stored = gpd.read_parquet(folder).sort_values("building_id")
    read = gq.io.read_layer(folder, "buildings").sort_values("building_id")
    for column in ("building_id", "structure", "storeys", "year_built", "floor_area_m2", "geometry"):
        assert cells(read[column]) == cells(stored[column]), column


def test_stored_field_reports_are_read_as_the_first_release_read_them():
    layers, _ = read_with_sqlite(VERSION_1 / "town.gpkg")
    slow_sections = ("uncertainty", "annual_risk", "what_if", "priorities")
    unreported = study_of(VERSION_1 / "town.gpkg").replace(reports=None, **dict.fromkeys(slow_sections)).run()
    reported = unreported.with_reports(gq.Layer(path=VERSION_1 / "field-reports.csv", crs="EPSG:4326"))

    stored = layers["reports"]
    # Positions are projected anew, and another PROJ may round them otherwise.
    stored_points = gpd.GeoSeries.from_wkb(stored.pop("geometry"))
    assert reported.reports.get_coordinates().to_numpy() == pytest.approx(stored_points.get_coordinates().to_numpy())
    assert {column: cells(reported.reports[column]) for column in stored} == stored
    for name in ("streets", "bridges"):
        assert cells(reported.layers[name]["reported"]) == layers[name]["reported"]


def test_stored_result_takes_further_field_reports():
    stored = gq.Result.from_geopackage(VERSION_1 / "town.gpkg")
    updated = stored.with_reports(pd.DataFrame({"link_id": [1], "state": ["open"]}))
    assert stored.streets.set_index("link_id").loc[1, "p_passable"] == 0
    assert updated.streets.set_index("link_id").loc[1, "p_passable"] == 1
    assert len(updated.reports) == len(stored.reports) + 1


@for_each(RESULTS)
def test_japanese_report_of_a_stored_result_has_its_notes_in_japanese(path, tmp_path):
    stored = gq.Result.from_geopackage(path)
    page = stored.to_report(tmp_path / "report.html", "ja").read_text(encoding="utf-8")
    items = [html.unescape(item) for item in re.findall("<li>(.*?)</li>", page, re.DOTALL)]
    notes = [*stored.warnings, *stored.assumptions]
    assert len(items) >= len(notes) > 0
    assert [note for note in notes if note in items] == []
    assert [item for item in items if not JAPANESE.search(item)] == []


def test_upgrade_page_gives_the_settings_for_the_first_releases_figures():
    stored = gq.Result.from_geopackage(VERSION_1 / "result.gpkg")
    settings = tomllib.loads(blocks(ROOT / "docs" / "upgrading.md", "toml")[0])
    study = gq.Study.from_file(VERSION_1 / "study.toml")
    quake = study.earthquake.replace(point_source=settings.pop("earthquake")["point_source"])
    rerun = study.replace(earthquake=quake, **settings).run()
    # The last two tell of the run, in words that may change.
    for name in stored.layers.keys() - {"summary", "provenance"}:
        figures = stored.layers[name].select_dtypes(["number", "bool"])
        pd.testing.assert_frame_equal(rerun.layers[name][figures.columns], figures, check_dtype=False, obj=name)
    assert {name: rerun.totals[name] for name in stored.totals} == pytest.approx(stored.totals, nan_ok=True)
