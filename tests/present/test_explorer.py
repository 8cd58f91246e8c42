import pytest

import geoquake as gq
from builders import TOKYO_QUAKE, town


@pytest.fixture
def study():
    return gq.Study(**town(0), ground={"vs30": 200})


def test_click_and_sliders_run_that_earthquake(study):
    explorer = study.replace(earthquake=TOKYO_QUAKE).explore(basemap=False)
    picture = explorer._overlay.url
    explorer._shape.value, explorer._kind.value = "Epicentre", "crustal"
    explorer._clicked(type="click", coordinates=[36.0, 139.8])
    explorer._magnitude.value, explorer._depth.value = 5.5, 10
    assert explorer.result.totals == pytest.approx(
        study.run(gq.Earthquake(magnitude=5.5, lon=139.8, lat=36, depth_km=10)).totals, nan_ok=True
    )
    assert explorer._overlay.url != picture
    explorer._shown.value = ("streets", "p_blocked")
    assert "blockage by debris" in explorer._panel.value


def test_dragged_ends_make_the_fault_and_a_bad_one_is_explained(study):
    explorer = study.explore(basemap=False)
    explorer._shape.value = "Fault"
    explorer._ends[0].location, explorer._ends[1].location = [36, 139.7], [36.2, 139.7]
    (fault,) = explorer.earthquake.fault
    assert (fault.lon, fault.lat, fault.strike_deg, fault.length_km) == pytest.approx((139.7, 36, 0, 22.19), abs=0.01)
    explorer._ends[1].location = [36, 139.7]
    assert "earthquake before" in explorer._panel.value
    assert explorer.earthquake.fault == (fault,)
