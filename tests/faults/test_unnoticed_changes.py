"""Rules that could once be broken with no test failing. Every expected value is worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines
from geoquake.models import casualties

HOUSE = {"structure": "wood", "year_built": 1975, "storeys": 2, "fire_resistance": "fire_preventive", "residents": 4}
ZONE = layer([shapely.box(-999, -999, 999, 999)])
NO_FIRE = {"method": "none"}


def consequences(buildings, intensity=6.25, ledger=None, zones=ZONE, **sections):
    """What follows on a winter evening from the damage in the buildings' own columns."""
    damaged = buildings.assign(**{name: 0.0 for name in ("p_collapse", "p_half_or_worse") if name not in buildings})
    shaking = pd.DataFrame({"jma_intensity": intensity}, buildings.index)
    return gq.assess.fire_and_casualties(damaged, shaking, zones, ledger=ledger or gq.Ledger(), **sections)


def test_a_collapsed_building_that_is_not_wooden_kills_an_eighth_as_many():
    deaths = casualties.cabinet_office_2012(0.5, [True, False], occupants=30, residents_per_wooden_building=3)
    assert deaths == pytest.approx([0.338, 0.042])


def test_wooden_and_other_buildings_of_a_district_have_their_own_injury_rates():
    pair = houses([(0, 0), (50, 0)], **HOUSE | {"structure": ["wood", "rc"]})
    found = consequences(pair.assign(p_collapse=[0.1, 0.02], p_half_or_worse=[0.3, 0.04]), fire=NO_FIRE)
    # 0.12 times collapse plus half the half collapse, which is 0.2 and 0.03.
    assert found.injured.tolist() == pytest.approx([4 * 0.024, 4 * 0.0036])


@pytest.mark.parametrize("method", ["cabinet_office", "ogawa_2013", "geoquake_2026"])
def test_a_building_that_only_sinks_hurts_nobody_but_its_people_leave(method):
    sunk = houses([(0, 0)], **HOUSE, p_collapse=0.2, p_half_or_worse=0.2, p_collapse_shaking=0.0)
    sunk = sunk.assign(p_fall_down=0.0, p_furniture_falls=0.0)
    found = consequences(sunk, fire=NO_FIRE, casualties={"method": method}).iloc[0]
    assert (found.deaths, found.injured, found.seriously_injured) == (0, 0, 0)
    assert found.evacuees == pytest.approx(4 * 0.2)


def test_a_great_fire_injures_more_for_each_building_than_a_small_one():
    zones = layer([shapely.box(0, 0, 99, 99), shapely.box(100, 0, 199, 99)], zone_id=["great", "small"])
    zones["population"] = [3000, 300]
    counts = pd.DataFrame({"zone_id": zones.zone_id, "count": [1000, 100], "structure": "wood", "year_built": 1975})
    all_burn = {"fire.ogawa_2013": lambda p_outbreak, **_: 1 + 0 * p_outbreak}
    found = gq.Study(zones=zones, building_counts=counts, functions=all_burn).run(gq.Shaking(pgv_cms=0.1)).zones
    # Tokyo's formula: 0.053 + 0.137 injured for each of max(0.1308 n, 0.5206 n - 253.37).
    assert found.injured.tolist() == pytest.approx([0.19 * 267.23, 0.19 * 13.08], rel=1e-5)


@pytest.mark.parametrize(("factor", "burning_together"), [(1.49, 1), (1.51, 2)])
def test_distance_factor_multiplies_the_leap_of_fire(factor, burning_together):
    # Fire leaps 6 m from a fire-preventive house of 10 by 10 m, and the gap is 9 m.
    pair = houses([(0, 0), (19, 0)], size=10, use="house", **HOUSE)
    found = consequences(pair, fire={"method": "clusters", "distance_factor": factor})
    assert found.p_burn.tolist() == pytest.approx([1 - (1 - 0.000505 * 0.7) ** burning_together] * 2)


def test_unknown_use_rate_holds_for_unknown_uses_from_intensity_5_lower():
    row = houses([(0, 0), (50, 0), (100, 0), (150, 0)], use=[None, None, None, "house"], **HOUSE)
    found = consequences(row, [4.49, 4.5, 6.25, 6.25], fire={"method": "ogawa_2013", "unknown_use_rate": 0.02})
    assert found.p_outbreak.tolist() == pytest.approx([0, 0.02, 0.02, 0.000505])


@pytest.mark.parametrize(("width_m", "destinations"), [(11.99, 2), (12, 4)])
def test_a_street_of_exactly_12_m_is_a_destination(width_m, destinations):
    streets = lines([(0, 0), (50, 0)], [(0, 90), (50, 90)], width_m=[20, width_m])
    crossings = gq.Study(streets=streets).run(gq.Shaking(pgv_cms=50)).crossings
    assert crossings.is_destination.sum() == destinations


def test_a_bridge_falls_in_the_share_of_realisations_that_its_curve_gives():
    # The only way out crosses a bridge at its median PGV. The house stands too far back to block it.
    result = gq.Study(
        streets=lines([(-50, 0), (0, 0)], [(0, 0), (200, 0)], width_m=[15, 8]),
        bridges=layer([shapely.Point(100, 0)], median_pgv_cms=80, beta=0.5),
        buildings=houses([(190, 40)], **HOUSE),
        uncertainty={"realisations": 200, "ground_motion": False},
    ).run(gq.Shaking(pgv_cms=80))
    cut_off = result.realisations.residents_cut_off
    assert set(cut_off) == {0, 4}
    assert (cut_off == 4).mean() == pytest.approx(0.5, abs=3 * 0.5 / np.sqrt(200))


def test_of_21_realisations_the_range_runs_from_the_second_to_the_twentieth():
    study = gq.Study(buildings=houses([(0, 0)], households=1, **HOUSE), uncertainty={"realisations": 21})
    result = study.run(TOKYO_QUAKE)
    losses = sorted(result.realisations.contents_loss)
    assert len(set(losses)) == 21
    found = [result.totals[f"contents_loss_{name}"] for name in ("p05", "p50", "p95")]
    assert found == pytest.approx([losses[1], losses[10], losses[19]])


def test_widening_sets_the_facades_back_with_the_kerb():
    study = gq.Study(
        streets=lines([(0, 0), (40, 0)], width_m=4),
        buildings=houses([(20, 6.77)], height_m=7),
        blockage={"model": "moya_2020", "fallen_share": 1},
        functions={"fragility.murao_yamazaki_2000": lambda pgv_cms, **_: (1 + 0 * pgv_cms, 1 + 0 * pgv_cms)},
    )
    widened = study.what_if(gq.Shaking(pgv_cms=100), widen=[0], widen_to_m=6)
    # The wall stays 0.77 m from the kerb. Debris reaches 0.31 * 7 + 1.10 - 0.77 = 2.5 m on average, which is
    # just the width to spare. So it blocks in half of the falls that shed any.
    assert widened.streets.p_blocked[0] == pytest.approx((1 - 1.5 * np.exp(-0.43 * 7)) / 2, abs=1e-3)


def test_reach_by_any_route_counts_both_ways_round_and_on_foot_the_alley_too():
    # Three ways to one crossing, each between houses: two streets, and an alley that no vehicle fits.
    paths = [[(-50, 0), (0, 0)], *([(0, 0), (0, y), (100, y), (100, 0)] for y in (-60, 60)), [(0, 0), (100, 0)]]
    result = gq.Study(
        streets=lines(*paths, width_m=[15, 5, 5, 2]),
        buildings=houses([(50, -67), (50, 67), (50, 6)], **HOUSE),
        blockage={"cap": False},
        functions={"blockage.ieda_1997": lambda width_m, **_: 0.5 + 0 * width_m},
        uncertainty={"realisations": 400, "ground_motion": False},
    ).run(gq.Shaking(pgv_cms=100))
    far_end = result.crossings.cx[99:101, -1:1].iloc[0]
    assert far_end.p_reach_best == pytest.approx(1 / 2)
    assert (far_end.p_reach_any, far_end.p_reach_any_on_foot) == pytest.approx((3 / 4, 7 / 8), abs=0.06)


def test_deaths_by_the_other_method_include_those_by_fire():
    row = houses([(9 * step, 0) for step in range(30)], **HOUSE, use="restaurant")
    study = gq.Study(buildings=row, shaking={"pgv_cms": 100})
    official = study.replace(method="cabinet_office").run().totals
    assert official["deaths_fire"] > 0.01 * official["deaths"]
    assert study.run().totals["deaths_official"] == pytest.approx(official["deaths"])
