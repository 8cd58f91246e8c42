import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoquake as gq
from geoquake.io._maps.terrain import GSI_CODES
from geoquake.models import terrain
from geoquake.models.amplification import LANDFORMS
from geoquake.subjects.water._repairs import GROUND_TYPES

ROUND = pd.DataFrame(
    {"intercept": [2], "elevation": 0.1, "local_relief": 0.2, "wide_relief": 0.05, "max_vs30": 700, "sigma_log10": 0.1}
)
METRES = st.floats(0, 3000)


def test_relief_follows_its_equation():
    # The three logarithms are 2, 1 and 2.
    assert terrain.vs30_from_relief(99, 27, 297, table=ROUND) == pytest.approx((10**2.5, 0.1))


def test_no_ground_is_stiffer_than_the_table_allows():
    assert terrain.vs30_from_relief(3000, 900, 900, table=ROUND).vs30 == 700


def test_ground_below_the_sea_is_as_at_sea_level():
    assert terrain.vs30_from_relief(-4, 0, 0, table=ROUND).vs30 == pytest.approx(100)


def test_missing_terrain_gives_neither_vs30_nor_error():
    assert np.isnan(terrain.vs30_from_relief([np.nan, 5, 5], [1, np.nan, 1], [1, 1, np.nan])).all()
    assert np.isnan(terrain.vs30_from_landform([None])).all()


@given(measures=st.tuples(METRES, METRES, METRES), more=st.tuples(METRES, METRES, METRES))
def test_higher_or_rougher_ground_is_never_softer(measures, more):
    assert terrain.vs30_from_relief(*np.add(measures, more)).vs30 >= terrain.vs30_from_relief(*measures).vs30


def test_by_landform_alone_valleys_are_softer_than_terraces_and_those_than_mountains():
    *valleys, terrace, mountain = terrain.vs30_from_landform(
        ["flood_plain", "shallow_valley", "lowland", "terrace", "mountain"]
    ).vs30
    assert max(valleys) < terrace < mountain


def test_every_group_of_codes_has_a_vs30_and_known_classes():
    classes = terrain.gsi_classes([*GSI_CODES, "valley_floor"])
    assert set(classes.landform) <= set(LANDFORMS)
    assert set(classes.ground_type) <= set(GROUND_TYPES)
    assert np.isfinite(terrain.vs30_from_landform(list(GSI_CODES))).all()


def test_no_code_is_in_two_groups():
    assert pd.Series(GSI_CODES).explode().is_unique


def test_unknown_group_is_refused():
    with pytest.raises(gq.InputError, match='Unknown group "delta"'):
        terrain.vs30_from_landform(["delta"])
