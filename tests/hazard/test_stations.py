import numpy as np
import pandas as pd
import pytest

import geoquake as gq
from builders import points, said

QUAKE = gq.Earthquake(magnitude=6.4, lon=139.7, lat=35.7, depth_km=15)
GROUND = gq.Ground(vs30=300)


@pytest.fixture(scope="module")
def stations():
    rng = np.random.default_rng(3)
    spots = points(rng.uniform((139.2, 35.3), (140.2, 36.1), (25, 2)))
    predicted = gq.hazard.shaking_at(spots, QUAKE, GROUND, cell_m=None)
    return spots.assign(pgv_cms=predicted.pgv_cms * 10 ** rng.normal(0.2, 0.15, 25))


def run(stations, ground=GROUND, **settings):
    grid = {"cell_m": 10000}
    return gq.Study(earthquake=QUAKE, ground=ground, stations={"data": stations, **settings}, grid=grid).run()


def test_with_no_nugget_the_field_passes_through_the_recordings(stations):
    field = gq.hazard.shaking_at(stations, QUAKE, GROUND, stations=gq.Stations(data=stations, nugget=0), cell_m=None)
    np.testing.assert_allclose(field.pgv_cms, stations.pgv_cms, rtol=1e-6)
    assert field.sigma_log10_pgv.max() < 1e-4


def test_left_out_errors_are_those_of_really_leaving_each_out(stations):
    left_out = run(stations).stations.left_out_pgv
    for row in (0, 7, 24):
        field = gq.hazard.shaking_at(stations.loc[[row]], QUAKE, GROUND, stations=stations.drop(row), cell_m=None)
        assert np.log10(stations.pgv_cms[row] / field.pgv_cms[row]) == pytest.approx(left_out[row])


def test_one_station_follows_the_closed_form():
    spots = points([(139.8, 35.7), (137.0, 35.7)])
    prior = gq.hazard.shaking_at(spots, QUAKE, GROUND, cell_m=None)
    field = gq.hazard.shaking_at(
        spots, QUAKE, GROUND, stations=spots[:1].assign(pgv=10 * prior.pgv_cms[0]), cell_m=None
    )
    shared = np.array([0.16 + 0.84 * 0.7, 0.16])
    np.testing.assert_allclose(np.log10(field.pgv_cms / prior.pgv_cms), shared, atol=1e-4)
    np.testing.assert_allclose(field.pga_gal / prior.pga_gal, field.pgv_cms / prior.pgv_cms)
    np.testing.assert_allclose(field.sigma_log10_pgv / prior.sigma_log10_pgv, np.sqrt(1 - shared**2), atol=1e-4)


def test_unusable_stations_stay_with_a_reason(stations):
    odd = points([(130, 33), (139.7, 35.7)], pgv_cms=[1, np.nan])
    result = run(pd.concat([stations, odd], ignore_index=True))
    assert result.stations.status.tolist()[-3:] == ["ok", "too far from the source", "no recording"]
    assert result.totals["stations_used"] == 25
    assert result.totals["rms_left_out_pgv"] < result.totals["rms_pgv"]
    assert 0.1 < result.totals["bias_pgv"] < 0.25


def test_recordings_do_not_condition_another_earthquake(stations):
    study = gq.Study(earthquake=QUAKE, ground=GROUND, stations=stations, grid={"cell_m": 10000})
    other = study.run(QUAKE.replace(magnitude=6.0))
    assert other.stations is None
    assert said(other.warnings, "[stations] was not used")
    assert study.run(QUAKE.replace(model="molas_yamazaki_1995")).stations is not None


def test_a_class_counts_for_less_than_a_measured_intensity():
    spot = points([(139.8, 35.7)])
    prior, measured, classed = (
        gq.hazard.shaking_at(spot, QUAKE, GROUND, stations=seen).pgv_cms[0]
        for seen in (None, spot.assign(計測震度=6.25), spot.assign(震度="６強"))
    )
    assert prior < classed < measured


def test_stations_of_another_region_or_in_g_are_refused(stations):
    with pytest.raises(gq.InputError, match="25 too far"):
        run(stations, max_distance_km=1)
    with pytest.raises(gq.InputError, match="looks like g"):
        run(stations.assign(pga=0.3))


@pytest.mark.parametrize(("event", "used", "before"), [("kumamoto-2016", 241, 0.246), ("kobe-1995", 20, 0.224)])
def test_real_recordings_lower_the_error(shared, event, used, before):
    folder = shared / "shakemap" / event
    study = gq.Study(
        earthquake={"rupture": folder / "rupture.json"}, stations=folder / "stationlist.json", grid={"cell_m": 5000}
    )
    result = study.run()
    assert result.stations.residual_pgv.count() == used
    assert result.totals["rms_pgv"] == pytest.approx(before, abs=0.002)
    assert result.totals["rms_left_out_pgv"] <= 0.19


def test_jma_bulletin_gives_the_earthquake_and_its_stations(shared):
    bulletin = shared / "japan/jma-intensity/i2001.dat"
    quake = gq.Earthquake.from_jma(bulletin, "2001-03-24 15:27", kind="intraslab")
    assert (quake.magnitude, quake.scale, quake.depth_km) == (6.7, "jma", 46.46)
    assert (quake.lon, quake.lat) == pytest.approx((132 + 41.62 / 60, 34 + 7.94 / 60))
    found = gq.Study(
        earthquake=quake, stations={"path": bulletin, "event": "2001-03-24 15:27"}, grid={"cell_m": 5000}
    ).run()
    # 1,040 stations have an acceleration, and one of them gives only the vector sum.
    assert (len(found.stations), found.stations.pga_gal.count()) == (1155, 1039)
    assert found.stations.jma_intensity.max() == 5.9
    assert gq.io.read_jma_events(bulletin).stations.max() == 1155
    assert "20010324152754" in gq.Study(earthquake=quake, stations=bulletin).check()[0]


def test_kobes_pseudo_station_has_no_position(shared):
    bulletin = shared / "japan/jma-intensity/i1995.dat"
    quake = gq.Earthquake.from_jma(bulletin, "199501170546")
    found = (
        gq.Study(earthquake=quake, stations={"path": bulletin, "event": "199501170546"}, grid={"cell_m": 5000})
        .run()
        .stations
    )
    assert len(found) == 94
    assert found.set_index("station_id").status["5399999"] == "no geometry"
