"""No trial holds up another. Work is stopped at a gate, so nothing here depends on how long anything takes."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import orjson
import pytest

from tests.support.client import ok, refused, serving
from tests.support.events import correct, enrol, fault, repair, shift, void
from tests.support.jobs import import_with_a_stop
from tests.support.servers import wait_for
from trialbook.api.threads import ThreadShares
from trialbook.core.errors import Conflict
from trialbook.language import Text
from trialbook.logbook import cache
from trialbook.trial.stream import Trial

NEVER = 60  # seconds after which a test has hung


@pytest.fixture(autouse=True)
def trials(api):
    for id in ("t1", "t2", "t3"):
        api.open(id=id)
        api.record(enrol(), shift(1, id="s"), trial=id)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(60) as threads:
        yield threads


@contextmanager
def stopped_at(monkeypatch, is_gate):
    """Deciding a draft for which `is_gate` holds lasts until the block ends. Gives a wait for that to begin."""
    reached, opened, decide = threading.Event(), threading.Event(), Trial.decide

    def gated(trial, draft, *others):
        if is_gate(draft):
            reached.set()
            assert opened.wait(NEVER)
        return decide(trial, draft, *others)

    monkeypatch.setattr(Trial, "decide", gated)
    try:
        yield lambda: wait_for(reached.is_set)
    finally:
        opened.set()


def waiting_for_a_stream(monkeypatch):
    """Grows by one for each request that asks for a thread."""
    asking, one_for = [], ThreadShares.one_for
    monkeypatch.setattr(ThreadShares, "one_for", lambda *given: asking.append(1) or one_for(*given))
    return asking


def others_go_on(api, pool):
    assert pool.submit(api.record, shift(2), trial="t2").result(NEVER)["version"] == 4
    assert pool.submit(api.metrics, "t2", machine="A").result(NEVER)["operating_hours"] == 3


@pytest.mark.both_databases
def test_a_batch_of_corrections_holds_up_no_other_trial_and_shows_nothing_early(api, pool, monkeypatch):
    corrections = [correct("s", hours=n % 9 + 1) | {"id": f"c{n}"} for n in range(999)]
    with stopped_at(monkeypatch, lambda draft: draft.id == "c998") as reach:
        posting = pool.submit(api.record, *corrections)
        reach()
        others_go_on(api, pool)
        assert api.metrics()["version"] == 3
    assert posting.result()["version"] == 1002
    assert api.metrics(machine="A")["operating_hours"] == 9


def test_a_correction_reads_no_earlier_ones(api, monkeypatch):
    """Or a batch of 9,999 would take as long as 50 million of them."""
    operator = api.token("operator")
    api.record(fault(id="f"), token=operator)
    read, loads = [], orjson.loads
    monkeypatch.setattr(orjson, "loads", lambda text: read.append(1) or loads(text))
    api.record(*(correct("f", repair_hours=n % 9 + 1) for n in range(500)), token=operator)
    assert len(read) < 500 * 20


def test_an_import_that_is_being_checked_holds_up_no_other_trial(api, pool, monkeypatch, tmp_path):
    sheet = "machine,date,hours\nA,2026-06-02,5\nA,2026-06-03,7\n"
    gate = tmp_path / "gate"
    monkeypatch.setattr("trialbook.api.imports._import", partial(import_with_a_stop, gate))
    importing = pool.submit(api.post, "/v1/trials/t1/imports", content=sheet)
    wait_for(gate.exists)
    others_go_on(api, pool)
    gate.unlink()
    assert importing.result().is_success
    assert api.metrics()["operating_hours"] == 13


@pytest.mark.both_databases
def test_readers_of_a_locked_trial_leave_threads_for_the_others(api, pool, monkeypatch):
    """They are more than any pool has threads, and no two ask the same."""
    waiting = waiting_for_a_stream(monkeypatch)
    with api.service.logbook.reading(Trial, "t1"):
        readers = [pool.submit(api.metrics, machine="A", confidence=0.5 + n / 100) for n in range(45)]
        wait_for(lambda: len(waiting) >= len(readers))
        others_go_on(api, pool)
        assert not any(each.done() for each in readers)
    assert [each.result()["operating_hours"] for each in readers] == [1] * 45


def test_waiting_for_a_trial_ends_in_503_and_leaves_no_trace(api, monkeypatch):
    with monkeypatch.context() as patch, api.service.logbook.reading(Trial, "t1"):
        patch.setattr(cache, "PATIENCE_SECONDS", 0.05)
        for response in (api.try_record(shift(2)), api.get("/v1/trials/t1/metrics?machine=A")):
            refused(response, 503, "log_busy")
            assert response.headers["retry-after"] == "2"
    assert api.record(shift(4))["version"] == 4
    assert api.metrics(machine="A")["operating_hours"] == 5


@pytest.mark.both_databases
def test_an_append_that_another_process_overtakes_is_decided_again(api, environ, clock, monkeypatch):
    decide, overtakings = Trial.decide, [shift(2), shift(4)]
    with serving(environ, clock) as other:

        def overtaken(trial, draft, *others):
            if draft.id == "late" and overtakings:
                other.record(overtakings.pop())
            return decide(trial, draft, *others)

        monkeypatch.setattr(Trial, "decide", overtaken)
        assert api.record(shift(8, id="late"))["version"] == 6
        assert api.metrics(machine="A")["operating_hours"] == other.metrics()["operating_hours"] == 15


@pytest.mark.both_databases
def test_an_append_is_judged_by_what_another_process_has_added(api, environ, clock):
    with serving(environ, clock) as other:
        other.record(fault(id="f"))
        other.record(shift(2, id="again"), trial="t2")
        other.record(void("s"), trial="t3")
    assert api.record(repair("f", hours=1))["version"] == 5
    assert ok(api.try_record(shift(2, id="again"), trial="t2"))["version"] == 4
    refused(api.try_record(correct("s", hours=3), trial="t3"), 409, "record_voided")


@pytest.mark.both_databases
@pytest.mark.parametrize("error", [None, Conflict("id_conflict", Text("none"))])
def test_trials_share_a_commit_and_one_that_fails_in_it_fails_no_other(api, monkeypatch, error):
    commits, queue = [], api.app.state.appends

    def listener(connection, changes):
        commits.append(ids := sorted(change.state.id for change in changes))
        if "first" in ids:
            wait_for(lambda: len(queue._waiting) == 4)
        if error and "t2" in ids:
            raise error

    api.open(id="first")
    api.record(enrol(), trial="first")
    api.service.logbook.listeners.append(listener)
    with ThreadPoolExecutor(4) as pool:
        pool.submit(api.record, shift(2), trial="first")
        wait_for(lambda: commits)
        t1, t2, t3 = pool.map(lambda id: api.try_record(shift(2), trial=id), ("t1", "t2", "t3"))
    assert commits[1] == ["t1", "t2", "t3"]
    assert ok(t1, 201)["version"] == ok(t3, 201)["version"] == 4
    assert t2.status_code == (409 if error else 201)
    assert api.metrics("t2", machine="A")["operating_hours"] == (1 if error else 3)
