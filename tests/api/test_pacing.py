"""With a made-up clock, which moves only when work sleeps or the test moves it."""

import asyncio
import contextvars

import pytest

from trialbook.core import pacing


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 100.0005

        def sleep(self, seconds):
            self.now += seconds

        def pause_of(self, work):
            start = self.now
            work.run(pacing.give_way)
            return round(1000 * (self.now - start))

        def begin(self, request):
            contextvars.Context().run(pacing.requests.begin, request)

    clock = Clock()
    monkeypatch.setattr(pacing, "perf_counter", lambda: clock.now)
    monkeypatch.setattr(pacing, "sleep", clock.sleep)
    monkeypatch.setattr(pacing, "requests", pacing.Requests())
    return clock


def test_a_job_pauses_only_while_a_young_request_is_under_way_and_never_for_good(clock):
    job = contextvars.Context()
    assert clock.pause_of(job) == 0
    clock.begin("poll")
    assert clock.pause_of(job) == 14
    assert clock.pause_of(job) == 0  # its part of the period
    clock.now += 0.006
    pacing.requests.end("poll")
    assert clock.pause_of(job) == 0
    clock.begin("report")
    clock.now += 0.2
    assert clock.pause_of(job) == 0


def test_work_gives_way_neither_at_its_start_nor_to_its_own_request(clock):
    page = contextvars.Context()
    page.run(pacing.requests.begin, "page")
    clock.now += 0.02
    clock.begin("poll")
    assert clock.pause_of(page) == 0
    clock.now += 0.06
    assert clock.pause_of(page) == 14
    pacing.requests.end("poll")
    clock.now += 0.006
    assert clock.pause_of(page) == 0


def test_the_event_loop_never_pauses(clock):
    async def on_loop():
        return clock.pause_of(contextvars.Context())

    clock.begin("poll")
    assert asyncio.run(on_loop()) == 0
