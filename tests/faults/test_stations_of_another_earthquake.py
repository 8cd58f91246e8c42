"""Recordings correct the earthquake that they recorded, however it is modelled, and no other."""

import pandas as pd
import pytest

import geoquake as gq
from builders import TOKYO_QUAKE, points, said

SPOTS = points([(139.81, 35.92), (139.77, 35.88)])
FAULT = {"lon": 139.8, "lat": 35.8, "strike_deg": 0, "dip_deg": 90, "length_km": 30, "width_km": 20, "top_depth_km": 30}
ANOTHER = {
    "magnitude": 7.2,
    "lon": 139.9,
    "lat": 35.8,
    "depth_km": 90,
    "scale": "jma",
    "kind": "interface",
    "fault": FAULT,
}
THE_SAME = {
    "model": "molas_yamazaki_1995",
    "point_source": True,
    "min_distance_km": 5,
    "intensity_model": "midorikawa_1999",
}


@pytest.fixture(scope="module")
def study():
    return gq.Study(earthquake=TOKYO_QUAKE, buildings=SPOTS, stations={"data": SPOTS.assign(pgv_cms=70)})


# A rupture file stands for a fault and a hypocentre, and a bulletin brings stations of its own.
@pytest.mark.parametrize("key", sorted(gq.Earthquake.model_fields.keys() - {"rupture", "bulletin"}))
def test_every_key_either_makes_another_earthquake_or_only_models_it(study, key):
    result = study.run(TOKYO_QUAKE.replace(**{key: (ANOTHER | THE_SAME)[key]}))
    assert said(result.warnings, "[stations] was not used") == (key in ANOTHER)
    assert (result.stations is None) == (key in ANOTHER)


def test_an_earthquake_that_is_only_a_fault_is_another_when_the_fault_moves(study):
    own = study.replace(earthquake={"magnitude": 7, "fault": FAULT})
    assert own.run(gq.Earthquake(magnitude=7, fault=FAULT)).stations is not None
    assert own.run(gq.Earthquake(magnitude=7, fault=FAULT | {"strike_deg": 90})).stations is None


def test_recordings_do_not_correct_the_rarest_earthquake_of_the_annual_risk(study):
    table = pd.DataFrame({"magnitude": [7], "lon": 139.8, "lat": 35.9, "depth_km": 40, "rate_per_year": 0.01})
    result = study.replace(earthquake=None, annual_risk={"earthquakes": table, "realisations": 0}).run()
    assert said(result.warnings, "[stations] was not used")
