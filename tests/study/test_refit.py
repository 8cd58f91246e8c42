"""Fitting to a synthetic catalogue, whose counts come from whole studies under known coefficients."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib import pyplot

import geoquake as gq
from builders import points, said

# The synthetic counts are expected values.
pytestmark = pytest.mark.filterwarnings("ignore:.*no whole number")

# PGV, magnitude and latitude.
SHAKINGS = {
    "a": (90, 7.0, 35),
    "b": (45, 7.3, 35),
    "c": (110, 6.1, 35),
    "d": (120, 7.0, 39),
    "e": (70, 6.6, 39),
    "f": (30, 6.8, 35),
}
COLUMNS = {
    "collapsed": "total_collapse",
    "half_collapsed": "half_collapse",
    "deaths": "direct_deaths",
    "injured": "injured",
}


def named(model, **values):
    table = gq.models.catalogue()[model].table()
    return table.assign(value=table["name"].map(values).fillna(table["value"]))


def true_tables():
    curves = gq.models.catalogue()["fragility.geoquake_2026"].table()
    shift = np.log(130) - curves.query("structure == 'wood' and from_year == 1972").lambda_collapse.item()
    curves[["lambda_collapse", "lambda_fall"]] += shift
    return {
        "fragility.geoquake_2026": curves.assign(zeta=0.55, lambda_half=curves.lambda_collapse + np.log(0.5)),
        "fragility.short_period_factor": named("fragility.short_period_factor", short_period=0.3),
        "fragility.north_east_factor": named("fragility.north_east_factor", factor=0.8),
        "casualties.geoquake_2026": named(
            "casualties.geoquake_2026",
            deaths_in_fallen=0.03,
            deaths_by_objects=1e-4,
            injured_in_collapsed=0.2,
            injured_by_objects=0.002,
        ),
        "record.errors": named("record.errors", damaging_pgv=0),
    }


@pytest.fixture(scope="module")
def studies():
    return {
        name: gq.Study(
            zones=points([(141, lat)], population=240_000, households=100_000, area_m2=1e8),
            building_counts={"from_census": True},
            shaking={"pgv_cms": pgv, "magnitude": magnitude},
        )
        for name, (pgv, magnitude, lat) in SHAKINGS.items()
    }


@pytest.fixture(scope="module")
def catalogue(studies):
    totals = {name: study.replace(tables=true_tables()).run().totals for name, study in studies.items()}
    return pd.DataFrame(totals).T[list(COLUMNS)].rename(columns=COLUMNS).rename_axis("id").reset_index()


@pytest.fixture(scope="module")
def with_an_outlier(catalogue, studies):
    spoiled = catalogue.assign(total_collapse=catalogue.total_collapse * np.where(catalogue.id == "a", 4, 1))
    return gq.refit(spoiled, studies)


def test_the_true_coefficients_are_found(catalogue, studies):
    found = gq.refit(catalogue, studies)
    assert found.coefficients.loc["all"].tolist() == pytest.approx(
        [130, 0.55, 0.3, 0.8, 0.5, 0.03, 1e-4, 0.2, 0.002], rel=0.01
    )
    assert found.scores.rms_log10.max() < 0.01


def test_an_earthquake_has_no_part_in_its_own_estimate(with_an_outlier, catalogue, studies):
    row = with_an_outlier.left_out.set_index(["id", "total"]).loc["a", "collapsed"]
    assert row.estimate == pytest.approx(catalogue.total_collapse[0], rel=0.01)
    assert row.error == pytest.approx(-np.log10(4), abs=0.01)
    rerun = studies["a"].replace(tables=with_an_outlier.tables_without["a"]).run().totals
    assert [rerun["collapsed"], rerun["collapsed_low"]] == pytest.approx([row.estimate, row.low], rel=1e-3)


def test_the_errors_of_those_left_out_become_the_range(with_an_outlier):
    errors = with_an_outlier.tables["record.errors"].set_index("name").value
    rows = with_an_outlier.left_out.query("total == 'collapsed'")
    by_hand = np.log10((rows.estimate + 10) / (rows.observed + 10))
    assert errors["collapsed_recorded"] == pytest.approx(np.sqrt(np.mean(by_hand**2)))
    assert errors["earthquakes"] == 6
    assert errors["damaging_pgv"] > 0.05
    # No earthquake of this catalogue was predicted from its source, so that error stays as it was.
    assert errors["collapsed_predicted"] == gq.models.record.errors()["collapsed_predicted"]


def test_the_curves_error_is_what_the_scatter_of_shaking_leaves_unexplained():
    # One village, so that all its shaking scatters as one, by the deviation that the station leaves there.
    village = gq.Study(
        zones=points([(135, 35)], population=2_400_000, households=1_000_000, area_m2=1e9),
        building_counts={"from_census": True},
        earthquake={"magnitude": 7, "lon": 135.1, "lat": 35, "depth_km": 10},
        stations=points([(135.05, 35)], pgv_cms=60),
    )
    result = village.run()
    scatter = result.shaking.sigma_log10_pgv.item()
    counts = [result.totals["collapsed"] * factor for factor in (0.3, 1, 3)]
    studies = dict.fromkeys("abc", village)
    hold = ["width", "short_period", "north_east"]
    found = gq.refit(pd.DataFrame({"id": list(studies), "total_collapse": counts}), studies, hold=hold)

    # With one coefficient free, the error of collapse is that of the median, by which PGV would have to change.
    missed = np.log10(found.coefficients.median_cms.drop("all"))
    needed = 3 * missed.mean() - 2 * missed
    unexplained = np.sqrt(np.mean((missed - needed) ** 2) - scatter**2)
    errors = found.tables["record.errors"].set_index("name").value
    assert errors["damaging_pgv"] == pytest.approx(unexplained, rel=0.1)


def test_saved_tables_serve_a_study_and_the_fit_is_drawn(with_an_outlier, studies, tmp_path):
    files = {path.stem: path for path in with_an_outlier.to_folder(tmp_path / "fitted")}
    from_files, in_memory = (studies["b"].replace(tables=one).run() for one in (files, with_an_outlier.tables))
    assert from_files.totals == pytest.approx(in_memory.totals, rel=1e-4)
    assert from_files.models.standing["fragility.geoquake_2026"] == "user"
    figure = with_an_outlier.plot()
    assert [len(ax.lines[-1].get_xdata()) for ax in figure.axes] == [6] * 4
    pyplot.close(figure)


def test_a_catalogue_of_study_files_with_few_counts_moves_only_what_is_free(tmp_path):
    (tmp_path / "zones.csv").write_text("lon,lat,population,households,area_m2\n135,35,24000,10000,1e7\n")
    study = '[shaking]\npgv_cms = {}\n[zones]\npath = "zones.csv"\n[building_counts]\nfrom_census = true\n'
    rows = ["地震名,study,全壊"]
    for name, pgv, collapsed in (("甲", 60, 900), ("乙", 90, 2200), ("丙", 40, 250), ("丁", 40, "")):
        (tmp_path / f"{name}.toml").write_text(study.format(pgv))
        rows.append(f"{name},{name}.toml,{collapsed}")
    (tmp_path / "record.csv").write_text("\n".join(rows), encoding="cp932")
    with pytest.warns(gq.GeoquakeWarning, match="want of total_collapse: 丁"):
        found = gq.refit(tmp_path / "record.csv", hold=["width", "short_period", "north_east"])
    assert found.coefficients.median_cms["all"] < 130
    assert found.coefficients.drop(columns="median_cms").nunique().max() == 1


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda table: table[:3], {}, "takes 6 earthquakes"),
        (lambda table: table.replace("f", "g"), {}, 'no study for the earthquake "g"'),
        (lambda table: table.replace("f", "a"), {}, 'two rows for "a"'),
        (lambda table: table.drop(columns="total_collapse"), {}, "no column total_collapse"),
        (lambda table: table, {"hold": ["widht"]}, 'Did you mean "width"'),
        (lambda table: pd.DataFrame({"id": range(201), "total_collapse": 1}), {}, "limit is 200"),
    ],
)
def test_a_catalogue_that_cannot_be_fitted_is_refused(catalogue, studies, change, keys, message):
    with pytest.raises(gq.InputError, match=message):
        gq.refit(change(catalogue), studies, **keys)


def test_a_count_with_a_point_for_thousands_is_named(catalogue, studies):
    ledger = gq.Ledger()
    with pytest.raises(gq.InputError):
        gq.refit(catalogue[:1].round().assign(total_collapse="6.500"), studies, ledger=ledger)
    assert said(ledger.warnings, "total_collapse is 6.5", "thousands")


def test_buildings_beyond_the_map_of_shaking_are_counted_in_a_warning():
    shaken_area = gpd.GeoDataFrame({"pgv_cms": [60]}, geometry=[shapely.box(134.9, 34.9, 135.1, 35.1)], crs=6668)
    study = gq.Study(
        buildings=points([(135, 35), (135.2, 35), (135.2, 35.01)], structure="wood", year_built=1975),
        shaking={"pgv_cms": shaken_area},
    )
    counts = pd.DataFrame({"id": list("abc"), "total_collapse": [0, 1, 1]})
    ledger = gq.Ledger()
    gq.refit(counts, dict.fromkeys("abc", study), hold=["width", "short_period", "north_east"], ledger=ledger)
    sentence = 'The study of "a" has no shaking at 2 buildings, which the fit leaves out.'
    assert sentence in ledger.warnings
    assert "2棟" in ledger.notes[sentence].say("ja")


def test_noto_2007_comes_out_as_it_happened(shared):
    japan = shared / "japan"
    census = pd.read_parquet(japan / "earthquakes/census_2015.parquet")
    fault = {"lon": 136.59, "lat": 37.21, "strike_deg": 58, "dip_deg": 53, "length_km": 18.6, "width_km": 14.5}
    totals = (
        gq.Study(
            earthquake={"magnitude": 6.6, "depth_km": 10.7, "fault": fault | {"top_depth_km": 1.5}},
            stations=japan / "earthquakes/stations/2007-noto.csv",
            ground={"terrain": {"elevation": japan / "ground/elevation_250m.tif"}},
            zones=census[census.KEY_CODE.str[:2].isin(["16", "17"])],
            building_counts={"from_census": True},
            conditions={"year": 2007, "time": "noon"},
        )
        .run()
        .totals
    )
    for name, observed in {"collapsed": 686, "half_collapsed": 1740, "injured": 356}.items():
        assert observed / 2 < totals[name] < observed * 2, name
