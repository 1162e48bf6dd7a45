"""The states in memory stay within `TRIALBOOK_CACHE_EVENTS`, also while one is being folded or used."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.api.test_holding_up import waiting_for_a_stream
from tests.inspection.machines import link
from tests.support.client import ok
from tests.support.events import enrol, shift
from tests.support.servers import wait_for
from trialbook.core.errors import Outage
from trialbook.language import Text
from trialbook.logbook import cache
from trialbook.trial.stream import Trial

TRIALS = ("a", "b", "c")


@pytest.fixture
def environ(environ):
    return {**environ, "TRIALBOOK_CACHE_EVENTS": "500"}  # room for two


@pytest.fixture
def logbook(api):
    for trial in TRIALS:
        api.open(id=trial)
        api.record(enrol(), *[shift(0.1)] * 150, trial=trial)
    return api.service.logbook


def use(logbook, trial):
    with logbook.reading(Trial, trial) as state:
        return state


def test_room_is_made_before_a_fold(logbook, monkeypatch):
    held, replay = [], cache.replay

    def watched(*arguments):
        held.extend(trial for trial in TRIALS if logbook.is_in_memory(Trial, trial))
        return replay(*arguments)

    use(logbook, "b"), use(logbook, "c")
    monkeypatch.setattr(cache, "replay", watched)
    use(logbook, "a")
    assert held == ["c"]


def test_a_state_in_use_is_not_dropped_since_that_would_free_nothing(logbook):
    with logbook.reading(Trial, "a") as oldest:
        use(logbook, "b"), use(logbook, "c")
    assert not logbook.is_in_memory(Trial, "b")
    assert use(logbook, "a") is oldest


@pytest.fixture
def assert_freed_once_dropped(logbook, monkeypatch):
    """Every state of "a", with no garbage collection: in a server, a full one may be hours away."""
    states, begin = weakref.WeakSet([use(logbook, "a")]), Trial.__init__
    monkeypatch.setattr(Trial, "__init__", lambda state, opening: begin(state, opening) or states.add(state))

    def check():
        use(logbook, "b"), use(logbook, "c")
        wait_for(lambda: all(state.id != "a" for state in states), 5)

    gc.disable()
    yield check
    gc.enable()


@pytest.mark.parametrize("address", ["/v1/trials/a/faults", "/trials/a/terms"])
def test_a_read_that_had_to_wait_keeps_no_state(
    api, logbook, assert_freed_once_dropped, address, monkeypatch
):
    with ThreadPoolExecutor() as pool, logbook.reading(Trial, "a"):
        waiting = waiting_for_a_stream(monkeypatch)
        reader = pool.submit(api.get, address)
        wait_for(lambda: waiting)
    assert reader.result().status_code == 200
    assert_freed_once_dropped()


@pytest.mark.parametrize("address", ["/v1/trials/a/faults", "/trials/a/faults"])
def test_a_refused_read_keeps_no_state(api, assert_freed_once_dropped, address):
    assert api.get(address, params={"machine": "unknown"}).status_code == 404
    assert_freed_once_dropped()


@pytest.mark.parametrize("is_outage", [True, False])
def test_a_failed_commit_keeps_no_state(api, logbook, assert_freed_once_dropped, is_outage):
    """Any other failure than an outage is followed by a try alone, which gets through here."""

    def fail_once(*_):
        logbook.listeners.remove(fail_once)
        try:
            raise OSError("the cause")
        except OSError as cause:
            raise Outage("database_unavailable", Text("none")) if is_outage else ValueError from cause

    logbook.listeners.append(fail_once)
    assert api.try_record(shift(1), trial="a").status_code == (503 if is_outage else 201)
    assert_freed_once_dropped()


def test_a_refused_export_keeps_no_state(api, assert_freed_once_dropped):
    head, _, tail = api.get("/v1/trials/a/export").content.rpartition(b'"hours":0.1')
    answer = api.post("/recompute", content=head + b'"hours":0.2' + tail)
    assert "does not match its hash" in answer.json()["html"]
    assert_freed_once_dropped()


def test_a_refused_link_to_a_trial_keeps_no_state(api, assert_freed_once_dropped):
    opening = {"id": "i1", "standard": "t-cama-75-2022", "kind": "factory", "samples": ["1"]}
    ok(api.post("/v1/inspections", json=opening), 201)
    assert api.post("/v1/inspections/i1/events", json=link("a")).is_client_error
    assert_freed_once_dropped()
