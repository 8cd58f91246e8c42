import json
import zipfile

import numpy as np
import pytest

import geoquake as gq
from builders import points, shakemap_grid

FAULT = gq.Fault(lon=135, lat=34.5, strike_deg=50, dip_deg=70, length_km=30, width_km=15, top_depth_km=1)


def rupture(path, geometry, **metadata):
    metadata = {"mag": 6.9, "lon": 135.1, "lat": 34.55, "depth": 12} | metadata
    path.write_text(json.dumps({"metadata": metadata, "features": [{"geometry": geometry}]}))
    return path


@pytest.mark.parametrize("version", [3, 4])
def test_grid_is_read_by_field_name_in_its_stated_units(tmp_path, version):
    (tmp_path / "grid.xml").write_text(shakemap_grid(version))
    with zipfile.ZipFile(tmp_path / "grid.xml.zip", "w") as archive:
        archive.write(tmp_path / "grid.xml", "grid.xml")
    spots = points([(139, 36), (139.25, 35.5), (140.01, 35.5)])
    for name in ("grid.xml", "grid.xml.zip"):
        field = gq.hazard.shaking_at(spots, gq.Shaking(path=tmp_path / name))
        np.testing.assert_allclose(field.pgv_cms, [10, 32.5, np.nan])
        np.testing.assert_allclose(field.pga_gal, [0.2 * 980.665, 0.2 * 980.665, np.nan])
    assert gq.hazard.values_at(spots, tmp_path / "grid.xml", "vs30")[0] == 300


def test_hazus_takes_the_magnitude_from_the_grid(tmp_path):
    (tmp_path / "grid.xml").write_text(shakemap_grid(4))
    soil = gq.Liquefaction(susceptibility="high")
    field = gq.hazard.shaking_at(points([(139.5, 35.5)]), gq.Shaking(path=tmp_path / "grid.xml"), liquefaction=soil)
    assert field.p_liquefaction[0] == pytest.approx(0.1075, abs=5e-5)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('nlon="3"', 'nlon="30000"', "Is the file complete"),
        ("</grid_data>", "", "not well-formed"),
        ("<shakemap_grid", '<!DOCTYPE a [<!ENTITY b "c">]><shakemap_grid', "entities"),
    ],
)
def test_a_broken_grid_is_refused(tmp_path, old, new, words):
    (tmp_path / "grid.xml").write_text(shakemap_grid(4).replace(old, new))
    assert words in gq.Study(shaking={"path": tmp_path / "grid.xml"}).check()[0]


def test_rupture_rings_are_planes_not_holes(tmp_path):
    faults = [FAULT, FAULT.replace(lon=135.4, strike_deg=230)]
    rings = [fault.corners()[[0, 1, 2, 3, 0]].tolist() for fault in faults]
    quake = gq.Earthquake(rupture=rupture(tmp_path / "r.json", {"type": "MultiPolygon", "coordinates": [rings]}))
    lon, lat = np.random.default_rng(0).uniform((134.5, 34), (136, 35), (50, 2)).T
    np.testing.assert_allclose(
        quake.distance_km(lon, lat), gq.Earthquake(magnitude=7, fault=faults).distance_km(lon, lat)
    )
    assert (quake.magnitude, quake.depth_km, quake.replace(magnitude=7.2).magnitude) == (6.9, 12, 7.2)


def test_point_rupture_is_a_hypocentre_and_another_file_brings_its_own_numbers(tmp_path):
    point = {"type": "Point", "coordinates": [135.1, 34.55, 12]}
    quake = gq.Earthquake(rupture=rupture(tmp_path / "a.json", point))
    assert quake.distance_km(135.1, 34.55) == pytest.approx(12)
    assert quake.replace(rupture=rupture(tmp_path / "b.json", point, mag=5.5)).magnitude == 5.5
    with pytest.raises(gq.InputError, match="magnitude"):
        gq.Earthquake(rupture=rupture(tmp_path / "c.json", point, mag=55))


def test_loma_prieta_grid_drives_a_study(shared):
    rows = np.loadtxt(
        (shared / "shakemap/loma-prieta-1989/grid.xml").read_text().split("grid_data>")[1].splitlines()[1:-1]
    )
    strong = rows[np.argsort(-rows[:, 3])[:400]]
    houses = points(strong[:, :2], structure="wood", year_built=1975)
    result = gq.Study(buildings=houses, shaking={"path": shared / "shakemap/loma-prieta-1989/grid.xml"}).run()
    np.testing.assert_allclose(result.buildings.pgv_cms, strong[:, 3], rtol=2e-3)
    np.testing.assert_allclose(result.buildings.pga_gal, strong[:, 2] * 9.80665, rtol=2e-3)
    assert 0 < result.totals["collapsed"] < 400
