"""People by intensity, and the ranges of municipalities."""

import numpy as np
import pytest
import shapely
from scipy.stats import t

import geoquake as gq
from builders import layer, said

CENSUS = {"building_counts": {"from_census": True}}
# Intensity 5.2 west of x = 250 m, 6.6 from there to 2,000 m, and none beyond.
SHAKING = gq.Shaking(
    jma_intensity={
        "data": layer([shapely.box(-9, -9, 250, 1009), shapely.box(250, -9, 2000, 1009)], jma_intensity=[5.2, 6.6])
    }
)


def zones(people, towns):
    squares = [shapely.box(1000 * number, 0, 1000 * (number + 1), 1000) for number in range(len(people))]
    return layer(squares, zone_id=list("abc")[: len(people)], population=people, municipality=towns)


def test_people_are_shared_among_the_classes_by_area_and_missing_shaking_is_in_none():
    result = gq.Study(zones=zones([8000, 500, 70], ["13101", "13101", "13102"]), **CENSUS).run(SHAKING)
    first, second, unshaken = (row for _, row in result.zones.iterrows())
    assert (first["people_jma_5_upper"], first["people_jma_7"]) == pytest.approx((2000, 6000))
    assert (second["people_jma_5_upper"], second["people_jma_7"], second["people_jma_4_or_less"]) == (0, 500, 0)
    assert unshaken.filter(like="people_jma_").isna().all()
    towns = result.municipalities.set_index("municipality")
    assert (towns["people_jma_7"]["13101"], towns["jma_intensity_max"]["13101"]) == pytest.approx((6500, 6.6))
    assert towns.loc["13102", ["people_jma_7", "collapsed_low", "collapsed_high"]].isna().all()


def test_a_municipality_has_the_range_of_an_earthquake_with_no_stations_up_to_all_it_has():
    result = gq.Study(zones=zones([80_000, 500], ["13101", "13102"]), **CENSUS).run(SHAKING)
    town = result.municipalities.iloc[0]
    errors = gq.models.record.errors()
    factor = 10 ** (t.ppf(0.95, errors["earthquakes"]) * errors["deaths_predicted"])
    assert town["deaths_low"] == pytest.approx((town["deaths"] + 2) / factor - 2)
    assert town["deaths_high"] == pytest.approx((town["deaths"] + 2) * factor - 2)
    assert town["collapsed_high"] == pytest.approx(town["buildings"])
    assert said(result.assumptions, "municipality errs more", "stand-in")


def test_the_official_method_has_no_ranges():
    study = gq.Study(zones=zones([8000, 500], ["13101", "13102"]), method="cabinet_office", **CENSUS)
    assert list(study.run(SHAKING).municipalities.filter(regex="_(low|high)$")) == []


def test_a_published_result_hides_a_range_with_its_figure():
    result = gq.Study(zones=zones([8000, 4], ["13101", "13102"]), **CENSUS).run(SHAKING).for_publication()
    ranges = result.municipalities.filter(regex="_(low|high)$")
    assert np.isnan(result.municipalities["collapsed"].iloc[1])
    assert ranges.iloc[1].isna().all()
    assert list(result.zones.filter(like="people_jma_")) == []
