import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, truncnorm

import geoquake as gq
from builders import TOKYO_QUAKE, points, said

CURVES = pd.DataFrame(
    {"class": ["a", "a", "b", "b"], "state": ["light", "heavy"] * 2, "median": [40, 110, 70, 190], "beta": 0.5}
)
ASSETS = pd.DataFrame(
    {"lon": [139.7, 139.7, 139.9], "lat": 35.7, "taxonomy": ["a", "b", "a"], "number": [1, 10, 2]}, list("xyz")
)


def test_states_are_the_gaps_between_lognormal_curves():
    found = gq.assess.damage_states(ASSETS, gq.Shaking(pgv_cms=80), CURVES)
    light, heavy = norm.cdf(np.log(80 / np.array([70, 190])) / 0.5)
    assert found.assets.loc["y"].tolist() == pytest.approx([10 * (1 - light), 10 * (light - heavy), 10 * heavy, "ok"])
    assert found.totals.iloc[0].tolist() == pytest.approx(found.assets.iloc[:, :3].sum().tolist())


def test_mean_over_fields_is_the_integral_over_the_cut_normal():
    site = gq.hazard.shaking_at(points([(139.7, 35.7)]), TOKYO_QUAKE, gq.Ground(vs30=200), cell_m=None).iloc[0]
    expected = truncnorm(-1, 1).expect(
        lambda z: norm.cdf(np.log(site.pgv_cms * 10 ** (site.sigma_log10_pgv * z) / 110) / 0.5)
    )
    found = gq.assess.damage_states(
        ASSETS[:1], TOKYO_QUAKE, CURVES, gq.Ground(vs30=200), realisations=2000, truncation=1
    )
    assert found.assets.heavy["x"] == pytest.approx(expected, abs=3 * found.totals.heavy.sem())


def test_rows_that_cannot_be_assessed_are_null():
    assets, ledger = ASSETS.assign(lon=[np.nan, 139.7, 139.9], taxonomy=["a", None, "a"]), gq.Ledger()
    found = gq.assess.damage_states(assets, TOKYO_QUAKE, CURVES, ledger=ledger)
    assert found.assets.status.tolist() == ["no geometry", "no class", "ok"]
    assert found.assets.heavy.isna().tolist() == [True, True, False]
    assert found.totals.to_numpy().sum() == pytest.approx(2)
    assert said(ledger.warnings, "2 rows")


@pytest.mark.parametrize(
    ("assets", "curves", "words"),
    [
        (ASSETS.assign(taxonomy="c"), CURVES, 'Unknown class "c"'),
        (ASSETS.rename(columns={"lon": "lat", "lat": "lon"}), CURVES, "swapped"),
        (ASSETS, CURVES[:3], "one row for each state"),
        (ASSETS, CURVES[::-1], "light to heavy"),
    ],
)
def test_faults_are_named(assets, curves, words):
    with pytest.raises(gq.InputError, match=words):
        gq.assess.damage_states(assets, TOKYO_QUAKE, curves)
