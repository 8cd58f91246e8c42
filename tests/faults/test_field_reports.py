"""After field reports the totals are those of the layers, and a report's time is read as people write it."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import shapely
from every_figure import TOTALS, assert_same_figures, differ, figures, village

import geoquake as gq
from builders import houses, layer, lines, said

SHAKING = gq.Shaking(pgv_cms=90)
BRIDGE_DOWN = pd.DataFrame({"bridge_id": ["a"], "state": "closed"})


@pytest.fixture(scope="module")
def result():
    return gq.Study(**village()).run(SHAKING)


@pytest.mark.parametrize(("state", "median_pgv_cms"), [("closed", 1), ("open", 2000)])
def test_a_reported_bridge_gives_every_figure_of_a_study_that_is_sure_of_it(state, median_pgv_cms):
    # Reports do not change which fires the brigades reach. The next test holds that they say so.
    inputs = village() | {"fire": {"brigades": False}}
    result = gq.Study(**inputs).run(SHAKING)
    inputs["bridges"] = inputs["bridges"].assign(median_pgv_cms=median_pgv_cms, beta=0.1)
    sure = figures(gq.Study(**inputs).run(SHAKING))
    reported = figures(result.with_reports(BRIDGE_DOWN.assign(state=state)))
    keys = [key for key in sure if not key[1].endswith("_estimate") and key[1] not in ("median_pgv_cms", "beta")]
    assert_same_figures({key: reported[key] for key in keys}, {key: sure[key] for key in keys})
    assert differ(reported[TOTALS, "highway_lane_km_lost"], result.totals["highway_lane_km_lost"])


def test_reports_say_once_that_they_leave_the_fires_as_they_were(result):
    reported = result.with_reports(BRIDGE_DOWN).with_reports(BRIDGE_DOWN.assign(state="open"))
    assert reported.totals["burned"] == result.totals["burned"]
    assert sum("change no figure of fire" in warning for warning in reported.warnings) == 1
    assert not said(result.warnings, "change no figure of fire")


def test_a_highway_that_is_reported_closed_loses_its_lanes_in_the_total(result):
    closed = result.with_reports(pd.DataFrame({"link_id": [0], "network": "highways", "state": "closed"}))
    assert closed.totals["highway_lane_km_lost"] == pytest.approx(2 * 0.1, rel=1e-3)


def test_withdrawing_every_report_brings_back_every_figure(result):
    reports = pd.concat([BRIDGE_DOWN, pd.DataFrame({"link_id": [2, 5], "state": ["closed", "open"]})])
    back = figures(result.with_reports(reports).with_reports(reports.assign(state="withdrawn")))
    assert_same_figures({key: back[key] for key in figures(result)}, figures(result))


def test_no_crossing_keeps_a_figure_that_was_drawn_before_the_reports():
    study = gq.Study(**village(), shaking=SHAKING)
    plain = study.what_if(retrofit=[0]).crossings
    drawn = study.replace(uncertainty={"ground_motion": False, "realisations": 3}).what_if(retrofit=[0])
    after = drawn.with_reports(BRIDGE_DOWN).with_reports(BRIDGE_DOWN)
    from_draws = drawn.crossings.columns.difference(plain.columns)
    assert len(from_draws) == 4
    assert after.crossings[from_draws].isna().all(axis=None)
    assert sum("ignores the field reports" in text for text in after.warnings) == 1


def test_a_zone_whose_street_is_reported_open_no_longer_lacks_its_crossings():
    streets = lines([(-50, 0), (0, 0)], [(0, 0), (100, 0)], width_m=[15, 5])
    result = gq.Study(streets=streets, zones=layer([shapely.box(50, -9, 120, 9)])).run(SHAKING)
    after = result.with_reports(result.streets.query("width_m == 5")[["link_id"]].assign(state="open"))
    assert result.zones.status.item() == "no crossing assessed"
    assert (after.zones.status.item(), after.zones.evacuation_difficulty.item()) == ("ok", 0)


def test_a_divided_road_counts_once_in_every_total():
    """The same kilometre of four lanes, drawn as one line and as two."""
    whole = lines([(0, 0), (1000, 0)], lanes=4, width_m=10)
    halves = lines([(0, -3), (1000, -3)], [(1000, 3), (0, 3)], lanes=2, width_m=5, oneway="yes")
    totals = []
    for road in (whole, halves):
        road = road.assign(road_class="primary")
        result = gq.Study(highways=road, streets=road).run(SHAKING)
        closed = result.with_reports(result.highways[["link_id"]].assign(state="closed", network="highways"))
        totals.append({name: value for name, value in closed.totals.items() if "_km" in name})
    assert totals[1] == pytest.approx(totals[0], rel=1e-4, nan_ok=True)
    assert [totals[1][name] for name in ("highways_km", "highway_lane_km_lost")] == pytest.approx([1, 4], rel=1e-3)


def test_one_way_highways_that_cannot_be_paired_are_said_to_count_apart():
    halves = lines([(0, -3), (500, -3)], [(500, 3), (0, 3)], lanes=2, oneway="yes")
    result = gq.Study(highways=halves, buildings=houses([(9, 30)])).run(SHAKING)
    assert said(result.assumptions, "2 highway links", "road of its own")


def times_of(result, times):
    reports = pd.DataFrame({"report_id": range(len(times)), "time": times, "bridge_id": "a", "state": "open"})
    log = result.with_reports(reports).reports
    return log.sort_values("report_id", key=lambda ids: ids.astype(int)).time.tolist()


def test_times_are_read_as_people_and_programs_write_them(result):
    written = {
        "2026-01-05T09:30:00": [
            *(
                "令和8年1月5日 9:30",
                "令和８年１月５日（月）午前９時３０分",
                "R8.1.5 9:30",
                "R08/01/05 09:30",
                "㋿8年1月5日9時半",
            ),
            *(
                "2026年1月5日 月曜日 9時30分頃",
                "2026/1/5 9:30 AM",
                "2026.1.5 9:30:00",
                "2026-01-0509:30",
                "2026/1/5 0930",
            ),
            *("202601050930", "20260105_093000", "20260105T003000Z", "2026-01-05 00:30 UTC", "2026-01-04T19:30-05:00"),
            *("5 Jan 2026 09:30", "January 5, 2026 9:30 a.m.", "Mon, 05 Jan 2026 00:30:00 GMT", "2026/1/5 9:30 (JST)"),
            # Excel's day 45658 is 1 January 2025, and Unix time 1767225600 is 1 January 2026 in UTC.
            *(45658 + 369 + 9.5 / 24, "46027.395833", 1767225600 + 4 * 86400 + 1800, "1767573000000"),
            datetime(2026, 1, 5, 9, 30),
        ],
        "2026-01-05T21:00:00": ["2026/1/5 午後9時", "2026-01-05 9pm", "2026年1月5日21時", "2026/1/5 PM9:00"],
        "2026-01-05T12:10:00": ["2026/1/5 午後0時10分", "2026/1/5 12:10 PM"],
        "2026-01-05T00:00:00": ["2026/1/4 24:00", "2026/1/5 12:00 AM", 46027, "20260105"],
        "2019-05-01T01:30:00": ["令和元年5月1日 1:30", "平成31年4月30日 25:30"],
    }
    expected = [f"{time}+09:00" for time, forms in written.items() for _ in forms]
    assert times_of(result, [form for forms in written.values() for form in forms]) == expected


@pytest.mark.parametrize(
    "time",
    [
        *("1/5/2026 9:30", "1月5日 9:30", "9:30", 0.396, 2026, "26/1/5 9:30", "2026/2/30", "2026/1/5 9:75"),
        *("2026/1/5 9:30-10:00", "2026/1/112:30", "2026/1/5 午前12時", "5 Foo 2026"),
    ],
)
def test_a_time_that_could_be_two_or_none_is_refused(result, time):
    with pytest.raises(gq.InputError, match="whole date and the year first"):
        times_of(result, [time])


def test_any_second_survives_being_an_excel_serial(result):
    seconds = np.random.default_rng(0).integers(0, 10**9, 40)
    expected = pd.Timestamp("2000-01-01", tz="Asia/Tokyo") + pd.to_timedelta(seconds, "s")
    assert times_of(result, 36526 + seconds / 86400) == [time.isoformat() for time in expected]
