"""In a crowded round the stored figures lag behind the log. No reader may notice."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.client import serving
from tests.support.events import enrol, shift
from tests.support.servers import wait_for
from trialbook.logbook import evidence, group_commit, rounds
from trialbook.trial.stream import Trial

NEVER = 60  # seconds


@pytest.fixture(autouse=True)
def crowded(api, monkeypatch):
    api.open()
    api.record(enrol(), shift(1))
    monkeypatch.setattr(rounds, "_CROWDED", 1)
    monkeypatch.setattr(group_commit, "LAG_SECONDS", NEVER)


def is_stored(api):
    return api.service.logbook.stored_figures(Trial, "t1") is not None


def end_lag(api):
    committer = api.app.app.state.committer
    api.portal.call(lambda: committer._end_lag(committer._lines["trial/t1"]))
    wait_for(lambda: is_stored(api))


def listed(api):
    [card] = api.items("/v1/trials")
    return card["version"], card["operating_hours"]


@pytest.mark.both_databases
def test_every_reader_on_every_replica_sees_the_append_at_once(api, environ, clock):
    api.record(shift(2))
    with serving(environ, clock) as other:
        for server in (api, other):
            assert server.metrics()["operating_hours"] == 3
            assert listed(server) == (4, 3)
    assert evidence.check_stored(api.service.database, "trial/t1", (), lambda _: None).state.version == 4
    assert not is_stored(api)


@pytest.mark.both_databases
def test_they_are_stored_by_themselves(api, monkeypatch):
    monkeypatch.setattr(group_commit, "LAG_SECONDS", 0.01)
    api.record(shift(2))
    wait_for(lambda: is_stored(api))
    assert api.metrics()["operating_hours"] == 3
    wait_for(lambda: not api.app.app.state.committer._lines)


def test_storing_them_moves_no_etag(api):
    api.record(shift(2))
    before = {path: api.get(path) for path in ("/v1/trials/t1/metrics", "/v1/trials")}
    end_lag(api)
    for path, answer in before.items():
        assert api.get(path, headers={"If-None-Match": answer.headers["etag"]}).status_code == 304
    assert api.service.logbook.stored_figures(Trial, "t1") == before["/v1/trials/t1/metrics"].text


def test_a_server_that_stops_stores_them(api, environ, clock):
    with serving(environ, clock) as other:
        other.record(shift(2))
        assert not is_stored(api)
    assert is_stored(api)


@pytest.mark.both_databases
def test_figures_that_are_stored_late_hold_what_another_process_added(api, environ, clock):
    api.record(shift(2))
    with serving(environ, clock) as other:
        other.record(shift(4))
        end_lag(api)
        assert api.metrics()["operating_hours"] == 7


def test_the_list_does_not_wait_for_a_trial_whose_figures_lag(api):
    api.record(shift(2))
    with ThreadPoolExecutor() as pool, api.service.logbook.reading(Trial, "t1"):
        assert pool.submit(listed, api).result(10) == (4, 3)


def test_an_append_that_stores_them_ends_the_lag(api, monkeypatch):
    api.record(shift(2))
    monkeypatch.setattr(rounds, "_CROWDED", 12)
    api.record(shift(4))
    assert is_stored(api)
    wait_for(lambda: not api.app.app.state.committer._lines)


def test_they_are_stored_though_the_state_was_dropped_and_a_duplicate_came(api, environ, clock, monkeypatch):
    api.open(id="other")
    with serving({**environ, "TRIALBOOK_CACHE_EVENTS": "300"}, clock) as small:
        small.record(shift(2, id="twice"))
        monkeypatch.setattr(rounds, "_CROWDED", 12)
        small.record(enrol(), *[shift(0.1)] * 290, trial="other")
        assert not small.service.logbook.is_in_memory(Trial, "t1")
        assert small.try_record(shift(2, id="twice")).status_code == 200
    assert is_stored(api)
