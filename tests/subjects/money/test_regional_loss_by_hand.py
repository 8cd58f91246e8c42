"""The regional loss of one zone, against values worked out by hand."""

import pytest

import geoquake as gq
from builders import houses

SHAKING = gq.Shaking(pgv_cms=100, jma_intensity=6.3)


def run(source=SHAKING, **sections):
    return gq.Study(**sections).run(source)


@pytest.mark.parametrize(
    ("ground", "soft"),
    [
        ({"vs30": 299}, True),
        ({"vs30": 300}, False),
        *(({"landform": name}, True) for name in ("valley_bottom", "filled_land", "dry_riverbed")),
        *(({"landform": name}, False) for name in ("loam_terrace", "rocky_shore")),
    ],
)
def test_regional_loss_takes_slow_ground_and_lowland_for_alluvium(ground, soft):
    quake = gq.Earthquake(magnitude=7, scale="jma", lon=139.8333333, lat=36, depth_km=20)
    found = run(quake, zones=houses([(0, 0)], population=100), ground=ground, regional_loss={}).zones
    assert found.property_loss[0] == pytest.approx(2.77e8 * (1.9e-6 if soft else 7.9e-7) * 10**4.34, rel=1e-3)
    assert found.property_prices[0] == "JPY, 1970 prices"
