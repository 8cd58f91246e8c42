"""Formulas at their limits and class boundaries, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from geoquake import InputError
from geoquake.models import (
    amplification,
    blockage,
    bridges,
    casualties,
    catalogue,
    contents,
    damage_cost,
    debris,
    fire,
    fragility,
    homes,
    intensity,
    liquefaction,
    mmi,
    pipes,
    property_loss,
    record,
    soil,
    stock,
)


def named(**values):
    return pd.DataFrame({"name": list(values), "value": list(values.values())})


def table_of(name):
    return catalogue()[name].table()


def test_deaths_by_collapse_never_pass_the_people_inside():
    assert casualties.cabinet_office_2012(1, True, occupants=5, residents_per_wooden_building=0.01) == 5
    assert casualties.ogawa_2013(0.5, 0, [True, False], 100).collapse == pytest.approx([3.4, 0.4])


def test_tokyos_injuries_peak_at_a_quarter_and_never_fall_below_the_serious_ones():
    found = casualties.tokyo_2022_injuries([0, 0, 0, 0, 0.8], [0, 0.5, 0.75, 1, 0])
    assert found.injured == pytest.approx([0, 0.03, 0.01, 0.01, 0.02472])
    assert found.seriously_injured == pytest.approx([0, 0, 0, 0, 0.02472])


def test_a_building_takes_its_share_of_its_districts_fire():
    found = casualties.tokyo_2022_fire(outbreaks=1, burned=10, burned_in_district=[0, 1000])
    m = np.array([1.308, 2.6723])
    assert found.injured == pytest.approx(0.834 + 0.19 * m)
    assert found.seriously_injured == pytest.approx(0.238 + 0.053 * m)


def test_scatter_widens_the_curve_of_falling_furniture():
    # A scatter of 1.2 in ln PGV and the curve's own 0.5 make 1.3.
    assert casualties.furniture_falls(34 * np.exp(1.3), 1.2 / np.log(10)) == pytest.approx(0.841345)


def test_debris_by_weight_and_volume():
    found = debris.tokyo_2022(100, [True, False], p_collapse=0.2, p_half_or_worse=0.6, p_burn=0.5)
    # 50 m² burn. Of the other 50, 20 are wrecked.
    assert found.debris_t == pytest.approx([12 + 11.5, 20 + 11.5])
    assert found.debris_m3 == pytest.approx([23.5 * 1.9, 20 * 0.64 + 11.5 * 1.9])


def test_outbreaks_run_straight_between_the_middles_of_the_classes():
    # A theatre in summer, in per cent: 0.0043 at 5-lower, 0.0116 at 5-upper, 0.0832 at 6-upper and 0.1865 at 7.
    found = fire.tokyo_fire_department_2007("theater", [4.5, 4.625, 4.75, 5, 6.5, 6.75, 9], "summer")
    assert found * 100 == pytest.approx([0, 0.00215, 0.0043, 0.00795, 0.13485, 0.1865, 0.1865])


def test_first_aid_and_the_night_are_the_councils():
    assert fire.first_aid([4, 4.5, 5, 5.99, 6, 6.5], interpolate=False) == pytest.approx([0.67] * 4 + [0.3, 0.15])
    assert fire.first_aid([4, 4.6, 6]) == pytest.approx([0.67, 0.67, 0.485])
    assert fire.night_factor("summer") == pytest.approx(0.71383, abs=1e-5)


def test_fire_leaps_further_from_a_larger_building_and_is_never_more_than_certain():
    assert fire.kato_2006("bare_wood", 400) == pytest.approx(16.3018, abs=1e-4)
    assert fire.ogawa_2013(0.9, "fire_preventive") == 1
    assert fire.at_least_one([[0.1, 0.2, 0.5], [0, 0, 0]]) == pytest.approx([0.64, 0])


def test_bridge_damage_sets_in_between_6_lower_and_6_upper():
    found = bridges.tokyo_2022([5.75, 6, 6.25, np.nan, 7], [1970, 1970, 1970, 1970, np.nan])
    assert_allclose(found.p_major, [0, 0.041, 0.082, np.nan, np.nan])
    assert bridges.lognormal([0, 80, 80 * np.exp(0.4)], 80, 0.4) == pytest.approx([0, 0.5, 0.841345])


def test_a_street_with_no_width_to_spare_blocks_as_often_as_iedas_b():
    # All wooden and all old, b is 1.23 and is held to 1. With ln X4 = ln X5 = -1 it is 1.23 / 1.483^1.37.
    share = np.array([1, np.exp(-1)])
    assert blockage.ieda_1997(2, 3.5, 50, 1, 2, 1, share, share) == pytest.approx([1, 0.71687], abs=1e-5)


def test_full_coverage_adds_its_term_to_iedas_reach():
    # a = 4.24 + 0.356 + 11.9 - 2.18 = 14.316, and the spare width is 1.39 a.
    assert blockage.ieda_1997(3.5 + 1.39 * 14.316, 3.5, 0, 1, 1, 1, 1, 1) == pytest.approx(1.23 / np.e)


def test_debris_that_reaches_under_a_metre_still_blocks():
    # a = 4.24 * 0.25^0.404 + 0.356 - 2.18 = 0.59777, and the spare width is 1.39 a.
    assert blockage.ieda_1997(3.5 + 1.39 * 0.59777, 3.5, 0, 0.25, 1, 0, 1, 1) == pytest.approx(1.23 / np.e, rel=1e-4)


@pytest.mark.parametrize("share", [-0.01, 1.01])
def test_a_share_just_outside_0_to_1_is_refused(share):
    with pytest.raises(InputError, match="fractions"):
        blockage.ieda_1997(4, 3.5, 50, share, 2, 0.6, 0.8, 0.1)
    with pytest.raises(InputError, match="fraction"):
        contents.intensity_from_collapse(share)
    with pytest.raises(InputError, match="fraction"):
        damage_cost.birss_1985(8, "house", table=table_of("damage_cost.birss_1985").assign(mean=share))


def test_tokyos_blockage_is_a_probability_and_needs_a_width():
    assert_allclose(blockage.tokyo_2022([3, np.nan], 1, 0), [1, np.nan])


def test_a_low_wall_sheds_nothing_and_one_on_the_kerb_of_a_narrow_lane_blocks_it():
    assert blockage.moya_2020(4, 3.5, 1, height_m=0.9, setback_m=0) == 0
    assert blockage.debris_section(0.9, 0) == 0
    # With no width to spare, debris blocks if it passes the kerb, and its mean reach is the setback.
    assert blockage.moya_2020(2, 3.5, 1, 30, 10.4) == pytest.approx(0.5, abs=1e-5)


def test_contents_on_the_third_and_sixth_floors_feel_more():
    upstairs = contents.saeki_2000(6, [2, 3, 5, 6, np.nan], 5e6)
    assert_allclose(upstairs, [*contents.saeki_2000([6, 6.3, 6.3, 6.7], 1, 5e6), np.nan])
    assert np.isnan(contents.saeki_2000(6, 1, np.nan))


def test_collapse_tells_the_intensity_only_between_none_and_all():
    # Half collapse at ln PGV = 4.71.
    assert_allclose(contents.intensity_from_collapse([0, 0.5, 1]), [np.nan, 6.41151, np.nan], atol=1e-5)
    assert contents.merged_intensity(0.5, [100, 101], 5, 10) == pytest.approx([5, 6.41151], abs=1e-5)
    assert contents.tong_1996(0.1) == pytest.approx(0.29)


def test_a_curve_through_three_intensities_and_its_correlation():
    assert contents.fit_curve([5, 6, 7], [158.655, 500, 841.345], 1000) == pytest.approx((6, 1, 1), abs=1e-5)
    levels = [5, 5.5, 6, 6.5, 7]
    lost = np.array([0, 4, 3, 9, 10])
    curve = contents.fit_curve(levels, lost, 10)
    assert curve.r == pytest.approx(np.corrcoef(curve(levels), lost)[0, 1])


@pytest.mark.parametrize(
    ("levels", "lost", "words"),
    [
        ([5, 6, 7], [-1, 5, 9], "from 0"),
        ([5, 6, 7], [1, 5, 11], "from 0"),
        ([5, 5.04, 7], [1, 5, 9], "three or more"),
        ([5, 6, 7], [9, 5, 1], "rises"),
        ([5, 6, 7], [5, 5, 5], "rises"),
    ],
)
def test_a_survey_that_gives_no_curve_is_refused(levels, lost, words):
    with pytest.raises(InputError, match=words):
        contents.fit_curve(levels, lost, 10)


def test_a_damage_curve_is_straight_in_its_logarithm_and_starts_one_unit_below():
    curve = pd.DataFrame({"building_class": "house", "mmi": [9, 7], "mean": [0.4, 0.1], "cov": [0.2, 0.4]})
    found = damage_cost.birss_1985([5, 6, 6.5, 8, 11], "house", table=curve)
    assert found.mean == pytest.approx([0, 0, 0.05, 0.2, 0.4])
    assert found.cov == pytest.approx([0.4, 0.4, 0.4, 0.3, 0.2])
    with pytest.raises(InputError, match="one row"):
        damage_cost.birss_1985(8, "house", table=curve.assign(mmi=7))


def test_munich_res_shares_are_table_1():
    assert damage_cost.munich_re_1978(range(6, 13)) == pytest.approx([0.2, 0.25, 0.333, 0.5, 0.667, 0.8, 0.9], abs=5e-4)


def test_birss_gives_a_third_for_the_contents_of_houses():
    assert damage_cost.birss_1985_contents([True, False]) == pytest.approx([1 / 3, 0.6])


def test_a_burned_building_costs_all_its_value_once():
    assert damage_cost.by_damage_state(0.1, 0.3, p_burn=[0.5, 1]) == pytest.approx([0.6, 1])


def test_the_north_east_factor_fades_over_half_a_degree_at_each_edge():
    lon = [139.25, 141, 149.25, 141, 139.25, 150, 141]
    lat = [39, 37.05, 44, 46.25, 37.05, 44, 47]
    found = fragility.north_east_factor(lon, lat, table=named(factor=1 / 16))
    assert found == pytest.approx([0.25, 0.25, 0.25, 0.25, 0.5, 1, 1])


def test_homes_stand_from_the_year_after_they_are_built():
    table = pd.DataFrame([["houses_wood", 1950, 1959, 1000, 10]], columns=table_of("homes.standing").columns)
    found = homes.standing("houses_wood", [1954, 1955], 1955, table=table)
    assert found == pytest.approx([1000 * np.exp(-0.01), 0])
    assert homes.standing("houses_wood", 1959, 1979, table=table) == pytest.approx(1000 * np.exp(-4))


def test_retrofit_by_hand():
    table = named(since_year=2000, rate_per_year=np.log(2) / 10)
    assert homes.retrofitted_share([2010, 2020], table=table) == pytest.approx([0.5, 0.75])


def test_house_share_by_hand_and_held_to_the_range_of_its_fit():
    table = named(intercept=2, density=-1, household_size=1)
    found = homes.house_share([100, 1, 1e6], [3, 1, 9], table=table)
    odds = np.array([3, np.e * 1.2, np.exp(2 - np.log10(40_000)) * 4])
    assert found == pytest.approx(odds / (1 + odds))


def test_household_growth_by_hand():
    table = named(aged_intercept=1, aged=2, intercept=-3, density=0.5, household_size=2, most=9)
    found = homes.household_growth(100, np.e, [np.nan, 0.2, 0.01, 0.9], table=table)
    assert found == pytest.approx([0, 1 + 2 * np.log(1 / 4), 1 + 2 * np.log(12 / 88), 1 + 2 * np.log(55 / 45)])


def test_a_users_types_of_building_are_scaled_to_shares_and_checked():
    table = table_of("homes.typical_buildings")
    scaled = homes.typical_buildings(table=table.assign(share=table.share * 50))
    assert scaled.groupby("kind").share.sum().tolist() == pytest.approx([1] * 4)
    for faulty in (table.assign(storeys=0), table[table.kind != "houses_wood"]):
        with pytest.raises(InputError, match="no zeros"):
            homes.typical_buildings(table=faulty)


def test_every_intensity_class_starts_at_its_bound():
    bounds = np.array([0.5, 1.5, 2.5, 3.5, 4.5, 5, 5.5, 6, 6.5])
    classes = ["0", "1", "2", "3", "4", "5-lower", "5-upper", "6-lower", "6-upper", "7"]
    assert intensity.jma_class(bounds).tolist() == classes[1:]
    assert intensity.jma_class(bounds - 0.01).tolist() == classes[:-1]


def test_no_motion_is_the_foot_of_each_scale():
    for relation in (intensity.fujimoto_midorikawa_2005, intensity.midorikawa_1999, intensity.tong_yamazaki_1996):
        assert relation(0) == 0
    assert intensity.worden_2012([0, 1, 1000]) == pytest.approx([1, 3.78, 10])
    assert intensity.worden_2012(2) == pytest.approx(4.22251, abs=1e-5)


def test_rake_and_ground_change_class_at_their_bounds():
    by_rake = mmi.dowrick_rhoades_2005(7, 0, 10, rake_deg=[-90, -45, 45, 135, -135, 45.5, 134.5, -45.5]).mmi
    slip = 0.1 * np.log10(10.28)
    assert by_rake[1:] - by_rake[0] == pytest.approx([slip] * 4 + [0.042 * 7] * 2 + [0])
    by_ground = mmi.dowrick_rhoades_2005(
        5, 100, 10, vs30=[179.5, 180, 360, 360.5, 760, 760.5, 1500, 1500.5, np.nan]
    ).mmi
    assert_allclose(by_ground - by_ground[3], [1, 0.5, 0.5, 0, 0, -0.5, -0.5, -1, np.nan])


def test_a_place_on_an_isoseismal_is_within_it_and_isoseismals_must_nest():
    assert_allclose(mmi.elliptical([10, 10.1, 20.1], 0, [8, 7], [10, 20], [5, 5.5]), [8, 7, np.nan])
    for faulty in (([8, 8], [20, 10], [9, 5]), ([8, 7], [10, 10], [5, 9]), ([8, 7], [10, 20], [5, 5])):
        with pytest.raises(InputError, match="inside"):
            mmi.elliptical(0, 0, *faulty)


def test_zhus_ground_liquefies_from_3_cm_s_and_up_to_620_m_s():
    found = liquefaction.zhu_2017([2.99, 3, 50, 50], [200, 200, 620, 620.5], 1000, 1, 1).probability
    assert (found > 0).tolist() == [False, True, True, False]


def test_bedrock_motions_by_hand():
    assert amplification.si_midorikawa_bedrock(140, 20) == pytest.approx((100, 20))
    table = pd.DataFrame({"measure": ["pga", "pgv"], "c": [-1, -2]})
    assert amplification.molas_yamazaki_bedrock(300, 50, table=table) == pytest.approx((30, 0.5))


def test_pipes_break_only_above_a_threshold_and_need_a_diameter():
    assert pipes.jwwa_1998([15, 16]) == pytest.approx([0, 3.11e-3])
    assert pipes.jwwa_1998_pga([50, 100, 101]) == pytest.approx([0, 0, 2.88e-6])
    assert_allclose(pipes.jwwa_1998_factors("cast_iron", [50, 100, np.nan]), [1.6, 1, np.nan])
    assert pipes.repair_days([0, 0.25], 0, crews=1) == pytest.approx([0, 3.5])


def test_alas_two_terms_by_size_and_joint():
    table = pd.DataFrame(
        {"material": ["steel", "resistant_joints"], "k1": [1, 5], "k1_large": [2, 0], "k2": [3, 6], "k2_large": [4, 0]}
    )
    kinds = {"material": "steel", "diameter_mm": [399, 400, 100], "resistant_joints": [False, False, True]}
    assert pipes.ala_2001(100, **kinds, table=table) == pytest.approx(0.2415 * np.array([1, 2, 5]))
    # 10 cm of ground failure: 2.583 * 10^0.319 = 5.3842.
    found = pipes.ala_2001(0, **kinds, p_liquefaction=0.5, displacement_m=0.1, table=table)
    assert found == pytest.approx(5.3842 / 2 * np.array([3, 4, 6]), rel=1e-4)
    assert pipes.ala_2001(0, "steel", 100, displacement_m=1) == pipes.ala_2001(0, "steel", 100, p_liquefaction=1) == 0


def test_the_loss_ratio_holds_to_the_damage_radius_and_never_passes_one():
    assert property_loss.kuribayashi_tazaki_1979(7, 100, 0) == pytest.approx(7.9e-7 * 10**4.06)
    assert property_loss.kuribayashi_tazaki_1979(10, 0, 1) == 1


EVENTS = pd.DataFrame({"event": list("abcde"), "magnitude": [6, 6.5, 7, 7.5, 8], "loss": [1.0, 3, 2, 9, 30]})
CELLS = pd.DataFrame(
    {"event": list("abcde"), "distance_km": [5, 9, 60, 20, 70], "soft_ground": [0, 1, 0, 1, 0], "assets": 1e4}
)


def test_the_fits_correlations_are_equation_13():
    found = property_loss.fit_constants(EVENTS, CELLS)
    ground = np.where(CELLS.soft_ground, found.g_soft, found.g_firm)
    fitted = 1e4 * ground * 10 ** (found.alpha * EVENTS.magnitude + found.beta * CELLS.distance_km)
    for r, seen, predicted in ((found.r, EVENTS.loss, fitted), (found.r_log, np.log(EVENTS.loss), np.log(fitted))):
        assert 1 - r**2 == pytest.approx(((seen - predicted) ** 2).sum() / ((seen - seen.mean()) ** 2).sum())


@pytest.mark.parametrize(
    ("events", "cells", "words"),
    [
        (EVENTS[:4], CELLS, "five or more"),
        (EVENTS.assign(loss=0), CELLS, "above zero"),
        (EVENTS.assign(event="a"), CELLS, "different"),
        (EVENTS.drop(columns="loss"), CELLS, "events needs loss"),
        (EVENTS, CELLS.assign(assets=np.nan), "cells needs assets"),
        (EVENTS, CELLS.assign(distance_km=40), '"a" has no assets'),
    ],
)
def test_earthquakes_that_cannot_be_fitted_are_refused(events, cells, words):
    with pytest.raises(InputError, match=words):
        property_loss.fit_constants(events, cells)


@pytest.mark.parametrize(("total", "offset"), [("half_collapsed", 10), ("deaths", 2), ("injured", 10)])
def test_an_error_is_measured_above_its_offset(total, offset):
    assert record.log_error(9 * offset, 0, total) == pytest.approx(1)


def test_the_range_of_a_small_estimate_shrinks_with_it_and_stops_at_zero():
    # The 95 % factor is 10, and the offset half of 10.
    assert record.count_range(0.5, 1 / 1.644854) == pytest.approx((0, 50), rel=1e-5)


# At 100 kPa N1 is N; and at the surface under 1 g, with no water, FL is the strength RL.
UNIT_LOAD = {"pga_gal": 980.665, "depth_m": 0, "total_stress_kpa": 100, "effective_stress_kpa": 100}


def strength(na):
    return 0.0882 * np.sqrt(na / 1.7) + 1.6e-6 * max(na - 14, 0) ** 4.5


@pytest.mark.parametrize(
    ("n_value", "fines", "d50", "na_2012", "na_2017"),
    [
        (10, 5, 0.2, 10, 0.85 * 10 + 2.1),
        (14.5, 5, 1.9, 14.5, 14.5),
        (10, 28, 1.9, 1.36 * 10 + 1, 1.6 * 12.47 - 2.47),
        (5, 82, 0.2, 3.1 * 5 + 4, 5.5 * 7.47 - 2.47),
        (30, 28, 20, 0.64 * 30, 0.64 * 30),
        (0, 0, 0.2, 0, 2.1),
    ],
)
def test_strength_in_each_branch_of_fines_and_grain_size(n_value, fines, d50, na_2012, na_2017):
    layer = {"n_value": n_value, "fines_pct": fines, "d50_mm": d50, **UNIT_LOAD}
    assert soil.road_association_2012(**layer) == pytest.approx(strength(na_2012))
    assert soil.road_association_2017(**layer) == pytest.approx(strength(na_2017))


def test_inland_motion_raises_strength_by_a_factor_from_1_to_2():
    layers = {"n_value": [1, 10, 30], "fines_pct": 0, **UNIT_LOAD}
    factor = soil.road_association_2012(motion_type=2, **layers) / soil.road_association_2012(**layers)
    assert factor == pytest.approx([1, 3.3 * strength(10) + 0.67, 2])


def test_storeys_at_the_heights_where_they_change():
    assert stock.storeys_from_height([1, 4.99, 5, 8.99, 9]).tolist() == [1, 1, 2, 2, 3]


def test_a_users_ages_are_spread_over_their_years_and_checked():
    table = pd.DataFrame({"structure": ["wood", "wood", "non_wood"], "from_year": [1950, 1960, 1990]})
    table = table.assign(to_year=[1959, 1960, 1990], share=[30, 10, 0.5])
    assert stock.share_built_before([1955, 1960, 1961], True, table=table) == pytest.approx([0.375, 0.75, 1])
    for faulty in (table.assign(to_year=1959), table.assign(share=[30, -1, 1]), table.assign(share=0)):
        with pytest.raises(InputError, match="age table"):
            stock.share_built_before(1955, True, table=faulty)
