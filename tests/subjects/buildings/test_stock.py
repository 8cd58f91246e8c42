import numpy as np
import pandas as pd
import shapely

import geoquake as gq
from builders import houses, layer, said
from geoquake.inventory import complete_buildings


def row_of(count):
    return [(100 * place, 0) for place in range(count)]


def test_height_alone_gives_storeys_and_structure():
    ledger = gq.Ledger()
    found = complete_buildings(houses(row_of(5), measuredHeight=[4, 7.8, 9.7, 13.5, np.nan]), ledger=ledger)
    assert found.storeys.tolist() == [1, 2, 3, 4, 2]
    assert found.structure.tolist() == ["wood", "wood", "wood", "non_wood", "wood"]
    assert set(found.estimated) == {"structure,storeys,year_built,floor_area_m2,use,fire_resistance"}
    assert said(ledger.assumptions, "Storeys of 1 building with no height")


def test_large_or_tall_building_is_not_wooden():
    hall = layer([shapely.box(0, 0, 40, 40), shapely.box(100, 0, 110, 10)], storeys=[2, 2], height_m=[8, 14])
    assert complete_buildings(hall).structure.tolist() == ["non_wood", "non_wood"]


def test_what_is_known_is_never_overwritten_or_marked():
    known = houses(row_of(1), structure=["wood"], storeys=[5], height_m=[40], year_built=[1700])
    before = known.copy()
    assert complete_buildings(known).iloc[0][["structure", "storeys", "year_built", "estimated"]].tolist() == [
        "wood",
        5,
        1700,
        "floor_area_m2,use,fire_resistance",
    ]
    pd.testing.assert_frame_equal(known, before)


def test_defaults_are_settable():
    found = complete_buildings(houses(row_of(1)), gq.Defaults(storeys=6, structure="rc", year_built=1975)).iloc[0]
    assert (found.storeys, found.structure, found.year_built) == (6, "rc", 1975)


def test_estimates_stay_marked_through_a_second_step():
    once = complete_buildings(houses(row_of(2), storeys=[2, None], year_built=1990))
    pd.testing.assert_frame_equal(complete_buildings(once), once)
    assert once.estimated.tolist() == [
        f"{first},floor_area_m2,use,fire_resistance" for first in ("structure", "structure,storeys")
    ]
