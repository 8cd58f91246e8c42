import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib import pyplot

import geoquake as gq
from builders import borehole_xml, layer, said

pytestmark = pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning")
PLACE = {"borehole_id": "B1", "lon": 139.8, "lat": 35.7, "groundwater_depth_m": 1}
CHECK = pd.DataFrame(
    {"top_m": [0, 4], "bottom_m": [4, 6], "n_value": 10, "fines_pct": [90, 20], "unit_weight_kn_m3": 18, **PLACE}
)


@pytest.fixture(scope="module")
def many():
    rng, count = np.random.default_rng(5), 60
    hole = np.repeat(np.arange(count), 20)
    return pd.DataFrame(
        {
            "borehole_id": hole,
            "lon": 139.8 + hole / 1000,
            "lat": 35.7,
            "groundwater_depth_m": rng.uniform(0, 11, count)[hole],
            "depth_m": np.tile(np.arange(1, 21), count),
            "n_value": rng.integers(0, 30, len(hole)),
            "soil": rng.choice(["細砂", "シルト質砂", "粘土", "砂礫"], len(hole)),
        }
    )


@pytest.mark.parametrize(
    ("settings", "fl"), [({"edition": 2012}, 0.576), ({"edition": 2012, "motion_type": 2}, 0.923), ({}, 0.616)]
)
def test_a_log_gives_the_check_values(settings, fl):
    holes = gq.Boreholes(CHECK, **settings)
    layers = holes.fl(0.3 * 980.665)
    assert layers.status.tolist() == ["too fine", "ok"]
    assert (layers.total_stress_kpa[1], layers.effective_stress_kpa[1]) == pytest.approx((90, 50.8))
    assert layers.fl[1] == pytest.approx(fl, abs=5e-4)
    assert holes.pl(0.3 * 980.665)["B1"] == pytest.approx((1 - fl) * 15, abs=0.01)
    assert holes.sites.not_assessed_m["B1"] == 14


def test_pl_is_the_integral_of_fl_and_never_falls(many):
    holes = gq.Boreholes(many)
    table, layers = holes.pl(np.linspace(0, 950, 20)), holes.fl(400)
    assert (np.diff(table, axis=1) >= 0).all()
    z = np.arange(0.0005, 20, 0.001)
    for name, rows in layers.groupby("borehole_id"):
        fl = rows.fl.fillna(9).to_numpy()[np.searchsorted(rows.bottom_m, z)]
        brute = (np.maximum(1 - fl, 0) * (10 - z / 2) * (z > holes.sites.groundwater_depth_m[name])).sum() / 1000
        assert table.loc[name, 400] == pytest.approx(brute, abs=0.01)


@pytest.mark.parametrize("pl", [5, 15])
def test_pga_at_pl_inverts_pl(many, pl):
    holes = gq.Boreholes(many.sample(frac=1, random_state=0))
    pga = holes.pga_at_pl(pl)
    never = np.isinf(pga)
    assert 0 < never.sum() < len(holes)
    np.testing.assert_allclose(holes.pl(pga.mask(never, 0))[~never], pl)
    assert (holes.pl(1e9)[never] <= pl).all()


def test_thresholds_are_the_median_of_each_class_and_drive_a_study(many, tmp_path):
    halves = [shapely.box(139.79, 35.69, 139.8305, 35.71), shapely.box(139.8305, 35.69, 139.87, 35.71)]
    base_map, holes = layer(halves, crs="EPSG:4326", base_map=["west", "east"]), gq.Boreholes(many)
    table = holes.thresholds(base_map)
    west = holes.pga_at_pl(5)[holes.sites.geometry.x < 139.8305]
    assert table.set_index("class").loc["west", ["partial_pga_gal", "boreholes"]].tolist() == [west.median(), 31]
    table.to_csv(tmp_path / "thresholds.csv", index=False)
    keys = {"shaking": {"pga_gal": west.median() + 1}, "grid": {"bounds": (139.8, 35.695, 139.86, 35.705)}}
    saved = gq.Study(liquefaction={"base_map": base_map, "thresholds": tmp_path / "thresholds.csv"}, **keys).run()
    direct = gq.Study(liquefaction={"base_map": base_map}, boreholes=many, **keys).run()
    assert saved.shaking.liquefaction.tolist() == direct.shaking.liquefaction.tolist()
    assert set(direct.shaking.query("base_map == 'west'").liquefaction) == {"partial"}
    np.testing.assert_allclose(direct.boreholes.pl, holes.pl(west.median() + 1))


def test_no_water_level_is_not_dry_ground():
    log = CHECK.drop(columns="groundwater_depth_m")
    assert gq.Boreholes(log).pl(300).isna().all()
    assert gq.Boreholes(log, groundwater_depth_m=1).pl(300)["B1"] == gq.Boreholes(CHECK).pl(300)["B1"]
    assert gq.Boreholes(log, groundwater_depth_m=10.5).pl(900)["B1"] == 0
    assert gq.Boreholes(CHECK.assign(fines_pct=20, n_value=np.nan)).sites.status["B1"] == "no layer assessed"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"top_m": [0, 3]}, "overlap at 3 m"),
        ({"lon": [139.8, 139.9]}, "different positions"),
        ({"soil": "cheese"}, "cheese"),
        ({"top_m": 4}, "not above"),
    ],
)
def test_faults_in_a_table_are_named(change, words):
    with pytest.raises(gq.InputError, match=words):
        gq.Boreholes(CHECK.assign(**change))


def test_all_versions_of_the_xml_agree(tmp_path):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.writestr("INDEX_D.XML", "<index/>")
        for version in ("2.00", "2.10", "3.00", "4.00"):
            archive.writestr(f"DATA/{version}.XML", borehole_xml(version).encode("cp932"))
    holes = gq.Boreholes(tmp_path / "logs.zip")
    assert len(holes) == 4
    assert holes.pl(350).nunique() == 1
    first = holes.fl(350).query("borehole_id == 'DATA/2.00.XML'")
    assert first.n_value.dropna().tolist() == [2, 8, 150]
    assert first.soil.unique().tolist() == ["fill", "silty_sand", "clay"]
    assert holes.sites.groundwater_depth_m.tolist() == [1.2] * 4
    figure = holes.plot(pga_gal=350)
    assert f"PL {holes.pl(350).iloc[0]:.1f}" in figure.get_suptitle()
    pyplot.close(figure)


def test_the_specimen_logs_agree_but_for_their_datum(shared):
    ledger = gq.Ledger()
    holes = gq.Boreholes(shared / "japan/borehole-xml", ledger=ledger)
    old, new = (rows.n_value.dropna().tolist() for _, rows in holes.fl(300).groupby("borehole_id"))
    assert (len(old), old[0], old) == (15, 2, pytest.approx(new))
    assert 400 < holes.sites.to_crs("EPSG:6674").geometry.agg(lambda two: two.iloc[0].distance(two.iloc[1])) < 480
    assert holes.sites.groundwater_depth_m.tolist() == [5.05, 5.05]
    assert said(ledger.assumptions, "Tokyo Datum")
