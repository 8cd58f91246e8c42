"""A number's unit comes from its format or from the user, and an odd number is queried."""

import math

import numpy as np
import pandas as pd
import pytest
import scipy.io
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines, points, read, said, shakemap_grid, write_raster
from geoquake.io._columns.plausible import USUAL
from geoquake.io._columns.quantities import MOTIONS, VS30, WETNESS
from geoquake.io._columns.units import own_unit
from geoquake.io.formats._boreholes.table import BOREHOLES
from geoquake.subjects._list import all_schemas

ROW = [(30 * step, 0) for step in range(5)]
STREET = [(0, 0), (100, 0)]
HERE = points([(139.7, 35.7)])
BOX = (139.6, 35.6, 139.8, 35.8)
G = 980.665


def shake(**keys):
    ledger = gq.Ledger()
    return gq.hazard.shaking_at(HERE, gq.Shaking(**keys), ledger=ledger).iloc[0], ledger


def esri_float(path, value, nodata=999):
    """A synthetic raster of 2 by 2 pixels, laid out as ShakeMap's are."""
    np.full(4, value, "<f4").tofile(path)
    header = dict(NROWS=2, NCOLS=2, NBITS=32, PIXELTYPE="FLOAT", BYTEORDER="I", NODATA=nodata)  # noqa: C408
    header |= {"ULXMAP": 139.65, "ULYMAP": 35.75, "XDIM": 0.1, "YDIM": 0.1}
    path.with_suffix(".hdr").write_text("".join(f"{name} {number}\n" for name, number in header.items()))
    return path


def netcdf(path, **variables):
    with scipy.io.netcdf_file(path, "w") as file:
        for axis, start, unit in (("lat", 35.6, "degrees_north"), ("lon", 139.6, "degrees_east")):
            file.createDimension(axis, 3)
            variable = file.createVariable(axis, "d", (axis,))
            variable[:] = start + 0.1 * np.arange(3)
            variable.units = unit
        for name, (value, unit) in variables.items():
            variable = file.createVariable(name, "f", ("lat", "lon"))
            variable[:] = value
            variable.units = unit
    return path


@pytest.mark.parametrize(
    ("column", "unit", "number", "expected"),
    [
        ("height_m", "ft", 100, 30.48),
        ("height_m", "cm", 1250, 12.5),
        ("floor_area_m2", "坪", 121, 400),
        ("floor_area_m2", "sq ft", 1000, 92.90304),
        ("value", "千円", 15_000, 15e6),
    ],
)
def test_stated_unit_is_converted_whether_the_user_the_header_or_a_row_states_it(
    tmp_path, column, unit, number, expected
):
    by_user, ledger = read(houses(ROW[:1], size=12, **{column: number}), "buildings", units={column: unit})
    assert by_user[column].item() == pytest.approx(expected)
    assert not said(ledger.warnings, "unusual")
    header = {"height_m": "高さ", "floor_area_m2": "延床面積", "value": "評価額"}[column]
    assert read(houses(ROW[:1], **{f"{header}（{unit}）": number}), "buildings")[0][column].item() == pytest.approx(
        expected
    )
    (tmp_path / "b.csv").write_text(f"経度,緯度,{header}\n度,度,[{unit}]\n139.7,35.7,{number}\n", encoding="utf-8")
    assert read(tmp_path / "b.csv", "buildings")[0][column].item() == pytest.approx(expected)


def test_cell_with_its_own_unit_keeps_it_and_codes_for_unknown_are_not_converted():
    found, _ = read(houses(ROW[:4], height=["10", "4 m", "9999", "12'"]), "buildings", units={"height_m": "ft"})
    np.testing.assert_allclose(found.height_m, [3.048, 4, np.nan, 3.6576])


@given(metres=st.floats(3, 100), unit=st.sampled_from([("ft", 0.3048), ("in", 0.0254), ("cm", 0.01), ("mm", 0.001)]))
def test_any_height_comes_back_from_any_unit(metres, unit):
    found, _ = read(houses(ROW[:1], height=metres / unit[1]), "buildings", units={"height_m": unit[0]})
    assert found.height_m.item() == pytest.approx(metres)


@pytest.mark.parametrize(
    ("units", "words"),
    [({"height_m": "g"}, "not a unit of height_m"), ({"storeys": "m"}, "has no unit"), ({"height": "m"}, "height_m")],
)
def test_unit_that_cannot_be_is_refused(units, words):
    with pytest.raises(gq.InputError, match=words):
        read(houses(ROW, height=7), "buildings", units=units)


@pytest.mark.parametrize(
    ("kind", "frame", "words"),
    [
        ("buildings", houses(ROW, height=[700, 750, 800, 850, 900]), 'height_m = "cm"'),
        ("buildings", houses(ROW, height=[22, 24, 26, 28, 30]), 'height_m = "ft"'),
        ("buildings", houses(ROW, height=22, storeys=2), 'height_m = "ft"'),
        ("buildings", houses(ROW, height=[7, 7, 7, 7, 7], storeys=[2, 2, 20, 2, 2]), "1 row (first: row 2)"),
        ("buildings", houses(ROW, height=[7, 7, 7, 700, 7]), "1 row (first: row 3)"),
        ("buildings", houses(ROW, storeys=2, floor_area_m2=128 * 10.76), "ft2"),
        ("buildings", houses(ROW, storeys=2, floor_area_m2=128 / 3.3), "坪"),
        ("buildings", houses(ROW, year_built=[1980, 1980, 2091, 1980, 1980]), "year_built"),
        ("pipes", lines(STREET, diameter=16), 'diameter_mm = "in"'),
        ("streets", lines(STREET, width=250), 'width_m = "cm"'),
        ("zones", layer([shapely.box(0, 0, 99, 99)], population=40, households=100), "swapped"),
    ],
)
def test_odd_numbers_run_with_a_warning_that_names_the_unit_or_the_row(kind, frame, words):
    assert said(read(frame, kind)[1].warnings, words)


def test_usual_numbers_get_no_warning_and_a_confirmed_unit_is_not_queried():
    usual = houses(ROW, height=[3, 7, 10, 31, 16], storeys=[1, 2, 3, 10, 1], floor_area_m2=[60, 120, 180, 600, 64])
    assert read(usual, "buildings")[1].warnings == []
    assert read(lines(STREET, diameter=20), "pipes", units={"diameter_mm": "mm"})[1].warnings == []


def test_number_beyond_the_limits_names_the_likely_unit():
    with pytest.raises(gq.InputError, match='diameter_mm = "in"'):
        read(lines(STREET, diameter=6), "pipes")


def test_pipes_in_inches_break_as_the_same_pipes_in_millimetres():
    def repairs(diameter, **keys):
        pipes = {"data": lines(STREET, diameter=diameter, material="CIP"), **keys}
        return gq.Study(pipes=pipes).run(gq.Shaking(pgv_cms=80)).totals["pipe_repairs"]

    assert repairs(16, units={"diameter_mm": "in"}) == repairs(406.4) < repairs(16)


def test_every_physical_quantity_has_a_usual_range():
    columns = [column for schema in (*all_schemas().values(), BOREHOLES) for column in schema.columns]
    measured = {column.name for column in (*columns, VS30, *WETNESS, *MOTIONS.values()) if own_unit(column.name)}
    # Money and people can be of any size.
    assert {name for name in measured - USUAL.keys() if own_unit(name) != "one"} == set()


@pytest.mark.parametrize(
    ("name", "value", "measure", "expected"),
    [
        ("pgv_mean.flt", math.log(80), "pgv_cms", 80),
        ("pga_mean.flt", math.log(0.5), "pga_gal", 0.5 * G),
        ("pga_mean.flt", 0, "pga_gal", G),
        ("pga.flt", 60, "pga_gal", 0.6 * G),
        ("pgv.flt", 60, "pgv_cms", 60),
    ],
)
def test_shakemap_raster_is_read_in_shakemaps_unit(tmp_path, name, value, measure, expected):
    found, ledger = shake(path=esri_float(tmp_path / name, value), crs="EPSG:4326")
    assert found[measure] == pytest.approx(expected, rel=1e-6)
    assert said(ledger.assumptions, "ShakeMap raster")


def test_shakemap_deviation_is_refused_and_a_users_own_raster_keeps_its_unit(tmp_path):
    with pytest.raises(gq.InputError, match="deviation"):
        shake(path=esri_float(tmp_path / "pgv_std.flt", 0.5), crs="EPSG:4326")
    assert shake(path=esri_float(tmp_path / "pga.flt", 400, nodata=-9999), crs="EPSG:4326")[0].pga_gal == 400


@pytest.mark.parametrize(
    ("measure", "unit", "value", "expected"),
    [
        ("pgv_cms", "ln(cm/s)", math.log(80), 80),
        ("pga_gal", "ln(g)", -1, G / math.e),
        ("pgv_cms", "log10(m/s)", 0, 100),
    ],
)
def test_raster_in_logarithms_needs_only_its_unit(tmp_path, measure, unit, value, expected):
    write_raster(path := tmp_path / "map.tif", [[value]], BOX)
    for keys in (
        {"path": path, "field": measure, "unit": unit},
        {measure: {"path": path, "units": {measure: unit}}},
        {measure: path, "units": {measure: unit}},
    ):
        assert shake(**keys)[0][measure] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("measure", "value", "unit"), [("pgv_cms", 4.4, "ln(cm/s)"), ("pga_gal", 60, "%g"), ("pgv_cms", 800, "mm/s")]
)
def test_motion_that_looks_like_another_unit_is_queried(tmp_path, measure, value, unit):
    write_raster(tmp_path / "map.tif", [[value]], BOX)
    assert said(shake(**{measure: tmp_path / "map.tif"})[1].warnings, unit)


def test_negative_motion_names_the_logarithm_and_peaks_are_held_against_each_other(tmp_path):
    write_raster(tmp_path / "map.tif", [[-0.7]], BOX)
    with pytest.raises(gq.InputError, match=r"ln\(g\)"):
        shake(pga_gal=tmp_path / "map.tif")
    assert said(shake(pga_gal=50, pgv_cms=90)[1].warnings, "times PGV")
    assert not said(shake(pga_gal=700, pgv_cms=90)[1].warnings, "times PGV")


def test_shakemap_grid_is_never_converted_twice(tmp_path):
    (path := tmp_path / "grid.xml").write_text(shakemap_grid(4))
    found, ledger = shake(path=path, field="pga", unit="%g")
    assert found.pga_gal == shake(path=path)[0].pga_gal
    assert said(ledger.warnings, "states its own units")


def test_netcdf_gives_each_variable_in_the_unit_that_its_conventions_spell(tmp_path):
    one = netcdf(tmp_path / "one.nc", velocity=(1.9, "m s-1"))
    two = netcdf(tmp_path / "two.nc", pgv=(190, "cm s-1"), pga=(9, "m s-2"))
    assert shake(pgv_cms={"path": one, "crs": 4326})[0].pgv_cms == pytest.approx(190)
    assert shake(pgv_cms={"path": two, "crs": 4326, "layer": "pgv"})[0].pgv_cms == 190
    assert shake(path=two, crs=4326)[0][["pgv_cms", "pga_gal"]].tolist() == [190, 900]
    with pytest.raises(gq.InputError, match="It has: pg"):
        shake(mmi={"path": two, "crs": 4326})


def test_ground_in_other_units_is_converted_or_queried(tmp_path):
    write_raster(tmp_path / "feet.tif", [[1000]], BOX, unit="ft/s")
    assert gq.hazard.shaking_at(HERE, TOKYO_QUAKE, {"vs30": tmp_path / "feet.tif"}).vs30.item() == pytest.approx(304.8)
    write_raster(tmp_path / "km.tif", [[0.3]], BOX)
    with pytest.raises(gq.InputError, match='vs30 = "km/s"'):
        gq.hazard.shaking_at(HERE, TOKYO_QUAKE, {"vs30": tmp_path / "km.tif"})


def test_gsi_width_classes_are_codes_and_a_measured_width_comes_first():
    roads = lines(*[[(0, 50 * row), (100, 50 * row)] for row in range(7)], rnkWidth=[0, 1, 2, 3, 4, 4, 6])
    roads["Width"] = [None] * 5 + [30.0, None]
    np.testing.assert_array_equal(read(roads, "streets")[0].width_m, [1.5, 4.25, 9.25, 16.25, 19.5, 30, np.nan])
    named = read(roads, "streets", columns={"width_m": "rnkWidth"})[0]
    assert named.width_m[:3].tolist() == [1.5, 4.25, 9.25]


def test_tokyos_gsi_streets_have_the_widths_of_their_classes(shared):
    found, ledger = read(shared / "japan/tokyo23/streets.parquet", "streets")
    by_class = found.rnkWidth.map({0: 1.5, 1: 4.25, 2: 9.25, 3: 16.25, 4: 19.5})
    pd.testing.assert_series_equal(found.width_m, found.Width.fillna(by_class), check_names=False)
    assert (found.tunnel == 1).equals(found.ftCode % 10 == 4)
    assert ledger.warnings == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lon": 13.98}, "km from your data. Check lon and lat."),
        ({"lon": -139.8}, "West is negative"),
        ({"kind": "crustal", "depth_km": 150}, "seldom crustal"),
    ],
)
def test_mistyped_earthquake_is_the_first_warning(changes, words):
    study = gq.Study(buildings=houses(ROW, structure="wood"), ground={"vs30": 250})
    assert words in study.run(TOKYO_QUAKE.replace(**changes)).warnings[0]


def test_great_earthquake_offshore_is_not_queried():
    tohoku = gq.Earthquake(magnitude=9, lon=142.9, lat=38.1, depth_km=24, kind="interface")
    assert not said(gq.Study(buildings=houses(ROW)).run(tohoku).warnings, "from your data")


@pytest.mark.parametrize("stray", [(139.7, 3.57), (0, 0)])
def test_stray_building_is_named_and_changes_nothing_else(stray):
    town = [(139.7 + step / 1000, 35.7) for step in range(6)]
    clean = gq.Study(buildings=points(town, structure="wood")).run(TOKYO_QUAKE)
    result = gq.Study(buildings=points([*town, stray], structure="wood")).run(TOKYO_QUAKE)
    assert result.buildings.status.tolist() == ["ok"] * 6 + ["far from the other rows"]
    assert "row 6" in result.warnings[0]
    assert result.totals["collapsed"] == pytest.approx(clean.totals["collapsed"])
    assert not said(result.warnings, "outside Japan")


def test_building_on_a_far_island_is_assessed_with_a_warning():
    found, ledger = read(points([(139.7, 35.7), (139.71, 35.7), (139.72, 35.7), (142.19, 27.09)]), "buildings")
    assert (found.status == "ok").all()
    assert said(ledger.warnings, "far from the others", "row 3")
