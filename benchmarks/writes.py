"""What phones send, spread over 200 trials of 260 events: alone, and beside imports and reports of other trials."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from threading import Event

from trialbook.logbook.group_commit import LAG_SECONDS

from benchmarks.histories import SEASON_DAYS, SEASON_START, records
from benchmarks.measuring import CONNECTIONS, Bare, run_wrk, side_by_side
from benchmarks.peers import start_baseline
from benchmarks.reads import TRIALS, filled
from tests.notify.receivers import LOOPBACK, HttpReceiver, subscribe
from tests.support.client import ADMIN_TOKEN
from tests.support.events import enrol, shift
from tests.support.postgres import Postgres

BETWEEN_SHIFTS = 4 * 3600  # as in writes.lua
IMPORTED_ROWS = REPORTED_EVENTS = 10_000
MUSTS = {"SQLite": 1.5, "PostgreSQL": 1}


class Phones:
    """Each run's shifts follow on from those of the run before."""

    def __init__(self, server, token=ADMIN_TOKEN):
        self.server, self._token = server, token
        self._next = int(SEASON_START.timestamp()) + SEASON_DAYS * 86_400

    def __call__(self, work, seconds, connections=CONNECTIONS):
        arguments = [self._token, work, str(len(TRIALS)), str(self._next)]
        load = run_wrk([self.server.url], Path(__file__).with_suffix(".lua"), arguments, seconds, connections)
        if work == "append":
            self._next += (int(load.per_second * seconds / len(TRIALS)) + 2) * BETWEEN_SHIFTS
        return load


def writes(servers, targets, rounds, seconds):
    library = Phones(start_baseline(servers, "sourced"))
    brief = max(1, seconds // 2)
    long = max(seconds, int(LAG_SECONDS) + 1)  # so that a run holds the storing of the figures that lag
    with Postgres(durable=True) as postgres, closing(HttpReceiver()) as receiver:
        ours = {
            "SQLite": started(servers),
            "PostgreSQL": started(servers, TRIALBOOK_DATABASE_URL=postgres.new_database()),
        }
        watched = started(servers, TRIALBOOK_DATABASE_URL="sqlite:///watched.db", **LOOPBACK)
        subscribe(watched.server.api, receiver, topics=["alert"])
        crowds = {**ours, "SQLite with a subscriber to alerts": watched}
        runs = {name: partial(crowd, each, long) for name, each in crowds.items()}
        for name, found in side_by_side(partial(library, "append", long), runs, 2 * rounds - 1).items():
            targets.rate(f"appends over 200 trials, {name} / `eventsourcing`", found, MUSTS.get(name), 3)
        watched.server.stop()
        runs = {name: partial(each, "append", brief, 1) for name, each in ours.items()}
        for name, found in side_by_side(partial(library, "append", brief, 1), runs, rounds).items():
            targets.rate(f"one client's appends, {name} / `eventsourcing`", found, aim=1)
        for name, phones in ours.items():
            beside_long_work(name, phones, targets, 30 * seconds)
        ours["PostgreSQL"].server.stop()


def crowd(phones, seconds):
    """The figures that still lag at its end must not slow the next run."""
    load = phones("append", seconds)
    time.sleep(LAG_SECONDS)
    return load


def started(servers, **settings):
    server = filled(servers.start(**settings))
    return Phones(server, server.api.token("operator"))


def beside_long_work(database, phones, targets, seconds):
    server, done, numbers = phones.server, Event(), count()
    server.api.open(id="reported")
    server.api.record(enrol(), *records(REPORTED_EVENTS - 2), trial="reported")
    rows = "".join(f"A,2025-{n % 12 + 1:02}-{n % 28 + 1:02},{n / 10_000}\n" for n in range(IMPORTED_ROWS))

    def imports(send):
        trial = f"imported-{next(numbers)}"
        send("/v1/trials", {"id": trial, "standard": "custom"})
        send(f"/v1/trials/{trial}/events", enrol())
        send(f"/v1/trials/{trial}/imports", f"machine,date,hours\n{rows}".encode())

    def reports(send):
        send("/v1/trials/reported/events", shift(0.001))  # so that no kept answer will do
        send("/v1/trials/reported/report")

    def repeat(work):
        send, times = Bare(server), 0
        while not done.is_set():
            work(send)
            times += not done.is_set()
        return times

    with ThreadPoolExecutor() as pool:
        runs = {work.__name__: pool.submit(repeat, work) for work in (imports, reports)}
        try:
            loads = {work: pool.submit(phones, work, seconds, 8) for work in ("poll", "append")}
            found = {work: load.result() for work, load in loads.items()}
        finally:
            done.set()
    assert all(run.result() for run in runs.values()), "the load must span a whole import and a whole report"
    meanwhile = " and ".join(f"{run.result()} {name}" for name, run in runs.items())
    for work, load in found.items():
        name = f"p99 of {work}s beside nonstop imports and reports, {database}"
        targets.at_most(name, load.p99_ms, 100, "ms", note=f"{load}; beside {meanwhile}")
