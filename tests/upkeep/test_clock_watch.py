"""Which movements of the clock are doubted, and what ends the doubt."""

import time

import pytest

from tests.support.client import ok, refused, serving
from tests.support.events import enrol, shift
from trialbook.core import times
from trialbook.logbook.clock_watch import ClockWatch


@pytest.mark.parametrize(
    ("days", "is_doubted"),
    [
        ([200], False),  # a winter
        ([365], True),
        ([-0.4], False),  # the wrong time zone
        ([-3], True),
        ([40, 41, 44, 4], False),  # ahead over a weekend, and put right
        ([40, -30], True),
        ([200, 230, 259, 270, 150], True),  # the winter is long past
    ],
)
def test_the_last_of_these_readings(api, clock, days, is_doubted):
    doubts = []
    for day in (0, *days):
        clock.offset = round(day * times.DAY)
        doubts.append(ClockWatch(api.service.database, clock).look() is not None)
    assert doubts == [False] * len(days) + [is_doubted]


@pytest.mark.parametrize(("days", "ends"), [(365, True), (-365, False)])
def test_an_hour_ends_the_doubt_only_of_a_clock_that_went_forward(api, clock, monkeypatch, days, ends):
    watch = ClockWatch(api.service.database, clock)
    watch.look()
    clock.offset = days * times.DAY
    assert watch.look().code == "clock_in_doubt"
    monotonic = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + 3601)
    assert (watch.look() is None) == ends


def test_an_admin_confirms_a_clock_that_was_wrong_from_the_first_start(environ, clock):
    clock.offset = 365 * times.DAY
    with serving(environ, clock) as api:
        ClockWatch(api.service.database, clock).look()
    with serving(environ, None) as api:
        refused(api.post("/v1/trials", json={"id": "t1", "standard": "custom"}), 503, "clock_in_doubt")
        assert "This date is right" in api.get("/status").text
        assert ok(api.post("/v1/status/clock"))["problems"] == []
        api.open()


def test_a_series_that_one_wrong_year_makes_too_long_names_the_record(api):
    api.open()
    api.record(enrol(), shift(8, on="2026-06-01"), shift(8, on="1926-06-02", id="slip"))
    problem = refused(api.get("/v1/trials/t1/series"), 422, "series_too_long")
    assert "'slip'" in problem["detail"] and "1926-06-02" in problem["detail"]
    assert api.get("/trials/t1").status_code == 200


def test_after_a_restart_a_record_dated_today_ends_the_doubt(environ, clock):
    clock.offset = -400 * times.DAY
    with serving(environ, clock) as api:
        api.open()
        ClockWatch(api.service.database, clock).look()
    with serving(environ, None) as api:
        refused(api.try_record(enrol() | {"occurred_at": "2020-01-01"}), 503, "clock_in_doubt")
        api.record(enrol() | {"occurred_at": times.utc_text(times.now())[:10]})
