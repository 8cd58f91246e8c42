"""The step function for bridges."""

import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import geoquake as gq
from builders import TOKYO_QUAKE, layer, said
from geoquake.assess import bridge_damage

GROUND = gq.Ground(vs30=180)


@pytest.fixture
def bridges():
    shapes = [shapely.Point(0, 0), shapely.LineString([(900, 0), (940, 0)]), shapely.box(0, 700, 30, 710), None]
    listed = layer(shapes, 架設年=["昭和40年", None, "1990", "1960"], median_pgv_cms=[None, None, 100, None], beta=0.5)
    return listed.assign(owner=list("abcd")).set_axis([40, 30, 20, 10])


@pytest.mark.parametrize("interpolate", [True, False])
def test_it_equals_the_layer_of_a_study(bridges, interpolate):
    study = gq.Study(bridges={"data": bridges, "interpolate": interpolate}, ground=GROUND).run(TOKYO_QUAKE)
    ledger = gq.Ledger()
    shaking = gq.hazard.shaking_at(bridges, TOKYO_QUAKE, GROUND, ledger=ledger)
    step = bridge_damage(bridges, shaking, interpolate=interpolate, ledger=ledger)
    assert_geodataframe_equal(step, study.bridges)
    assert (step.p_major > 0).tolist() == [True, True, True, False]
    assert step.index.equals(bridges.index)
    assert said(ledger.assumptions, "Design code of 1 bridge with no year")


def test_a_bridge_without_shaking_or_without_a_place_has_no_result_and_says_why(bridges):
    shaking = pd.DataFrame({"jma_intensity": [6.3, np.nan, 6.3, 6.3], "pgv_cms": 100}, bridges.index)
    step = bridge_damage(bridges, shaking, ledger=gq.Ledger())
    np.testing.assert_allclose(step.p_major, [0.082, np.nan, 0.5, np.nan])
    assert step.status.tolist() == ["ok", "no shaking data", "ok", "no geometry"]


def test_it_needs_only_the_measures_that_its_bridges_use(bridges):
    shaking = pd.DataFrame({"pgv_cms": 100}, bridges.index)
    assert bridge_damage(bridges.loc[[20]], shaking.loc[[20]]).p_major.item() == pytest.approx(0.5)
    with pytest.raises(gq.InputError, match="shaking has no column jma_intensity"):
        bridge_damage(bridges, shaking, ledger=gq.Ledger())


def test_shaking_on_another_index_is_refused(bridges):
    shaking = pd.DataFrame({"jma_intensity": 6.3, "pgv_cms": 100}, bridges.index[::-1])
    with pytest.raises(gq.InputError, match="same index as the bridges"):
        bridge_damage(bridges, shaking, ledger=gq.Ledger())


def test_assessed_bridges_can_be_assessed_again(bridges):
    weak, strong = (pd.DataFrame({"jma_intensity": jma, "pgv_cms": 100.0}, bridges.index) for jma in (5.0, 6.3))
    again = bridge_damage(bridge_damage(bridges, weak, ledger=gq.Ledger()), strong, ledger=gq.Ledger())
    np.testing.assert_allclose(again.p_major, [0.082, 0.082, 0.5, np.nan])
