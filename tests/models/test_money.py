import numpy as np
import pandas as pd
import pytest

import geoquake as gq
from builders import reference
from geoquake.models import contents, damage_cost, mmi, property_loss


def test_allen_matches_openquake():
    for kind, t in reference("allen_2012_mmi").groupby("distance_type"):
        np.testing.assert_allclose(
            mmi.allen_2012(t.mw, t.distance_km, kind == "rhypo"), [t.mmi, t.sigma_mmi], rtol=1e-3
        )


def test_dowrick_and_rhoades_match_openquake():
    t = reference("dowrick_rhoades_2005_mmi")
    source = (t.mw, t.rrup_km, t.hypo_depth_km, t.event_type.to_numpy(dtype=str), t.rake_deg)
    np.testing.assert_allclose(mmi.dowrick_rhoades_2005(*source, t.vs30_m_s), [t.mmi, t.sigma_mmi], rtol=1e-3)
    np.testing.assert_allclose(mmi.dowrick_rhoades_2005(*source).mmi, t.mmi_no_site_term, rtol=1e-3)


def test_interpolated_ellipses_are_straight_in_log_distance():
    found = mmi.elliptical([0, 100, 200, 0], [0, 0, 0, 150], [7, 9], [400, 100], [150, 50], interpolate=True)
    np.testing.assert_allclose(found, [9, 9, 8, 7])


def test_households_own_what_table_3_sums_to():
    np.testing.assert_allclose(
        contents.saeki_2000(np.inf, 1, [3.9e6, 4e6, 1e7, 1.1e7]), [3.007e6, 4.547e6, 4.547e6, 6.214e6]
    )


@pytest.mark.parametrize(("mu", "sigma"), [(6.27, 0.878), (5.05, 0.364)])
def test_the_fit_recovers_a_curve_from_a_drawn_survey(mu, sigma):
    rng = np.random.default_rng(0)
    intensity, floor, owned = (
        rng.uniform(4, 6.6, 20_000).round(1),
        rng.integers(1, 9, 20_000),
        rng.integers(1, 9, 20_000),
    )
    truth = contents.Curve(mu, sigma, 1)
    felt = intensity + 0.3 * (floor >= 3) + 0.4 * (floor >= 6)
    found = contents.fit_curve(intensity, rng.binomial(owned, truth(felt)), owned, floor)
    assert found == pytest.approx(truth, abs=0.015)
    assert contents.fit_curve(felt, owned * truth(felt), owned) == pytest.approx(truth, abs=1e-6)
    assert contents.saeki_2000(6, 1, 5e6, True, table=found.table("clothing"))[-1] == pytest.approx(1.5e6 * found(6))


def test_the_fit_is_weighted_by_the_items_possessed():
    x = np.array([5.0, 5.5, 6, 6.5, 7])
    share, owned = contents.Curve(6, 0.5, 1)(x) + np.array([0.3, 0, 0, 0, 0]), np.array([1, 1e6, 1e6, 1e6, 1e6])
    assert contents.fit_curve(x, share * owned, owned)[:2] == pytest.approx((6, 0.5), abs=1e-4)


def test_the_four_constants_are_recovered():
    rng, events = np.random.default_rng(1), property_loss.earthquakes()[["event", "magnitude"]]
    cells = events.loc[events.index.repeat(80)].assign(
        distance_km=rng.uniform(0, 1, 1440), assets=rng.uniform(1, 9, 1440)
    )
    cells["distance_km"] *= 1.3 * property_loss.damage_radius_km(cells.magnitude)
    cells["soft_ground"] = rng.random(1440) < np.repeat(rng.random(18), 80)
    true = property_loss.Constants(2e-6, 7e-6, 0.5, -0.004, 1, 1)
    share = np.where(cells.soft_ground, 7e-6, 2e-6) * 10 ** (0.5 * cells.magnitude - 0.004 * cells.distance_km)
    loss = (share * cells.assets * (cells.distance_km <= 10 ** (cells.magnitude / 2 - 1.5))).groupby(level=0).sum()
    found = property_loss.fit_constants(events.assign(loss=loss), cells)
    assert found == pytest.approx(true, rel=1e-5)
    assert property_loss.kuribayashi_tazaki_1979(6, 0, True, table=found.table()) == pytest.approx(7e-3, rel=1e-4)
    assert 0.8 < property_loss.fit_constants(events.assign(loss=loss * rng.lognormal(0, 0.3, 18)), cells).r_log < 1
    with pytest.raises(gq.InputError, match="one kind of ground"):
        property_loss.fit_constants(events.assign(loss=loss), cells.assign(soft_ground=True))


def test_the_papers_data():
    events, capital = property_loss.earthquakes(), property_loss.capital_shares()
    assert (len(events), events.magnitude.min(), events.magnitude.max()) == (18, 6.1, 8.1)
    assert capital.assets_yen.sum() == pytest.approx(82_715e9)
    assert capital.groupby("group").share.sum().round(3).tolist() == [0.094, 0.254, 0.397, 0.255]
    assert property_loss.kuribayashi_tazaki_1979(7.9, 282, True) == 0
    np.testing.assert_allclose(property_loss.assets_1970([1e6, 3e5]), [1.879e12, np.nan])
    assert property_loss.national_wealth(1e12) == pytest.approx(1e6 * 10 ** (1.03 + 0.937 * 6))


def test_the_stand_in_curves_are_parallel_ordered_and_rising():
    classes = ["masonry", "concrete_to_1935", "concrete_1936_1977", "concrete_from_1978"]
    mean = damage_cost.birss_1985(np.arange(5.5, 12.5, 0.25)[:, np.newaxis], classes).mean
    assert (np.diff(mean, axis=0) >= 0).all()
    assert (np.diff(mean, axis=1) < 0).all()
    np.testing.assert_allclose(mean[:, 3] / mean[:, 2], 0.25, rtol=0.01)
    assert tuple(damage_cost.birss_1985([5, 9], "house").cov) == (0.2, 0.2)
    assert pd.isna(damage_cost.birss_1985(np.nan, "house").mean)
