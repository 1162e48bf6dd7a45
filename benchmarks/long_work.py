"""What imports and reports do to polls and appends, and what those do to them."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from threading import Event

from benchmarks.histories import fill, long_history
from benchmarks.load import CONNECTIONS, POLL, Clients, Writers
from benchmarks.measuring import Bare, program, timed
from tests.support.events import enrol, shift

RAMP_SECONDS = 0.3  # for the load to reach the server, and to leave it


class Station:
    """A server with its users. Each long job gives its seconds, without those of preparing for it."""

    def __init__(self, bench, database):
        self._server = server = bench.trialbook(database)
        roles = ("viewer", "operator", "engineer", "engineer")
        viewer, operator, self._importer, self._reporter = (
            program(server.api.token(role, name=f"user {number}")) for number, role in enumerate(roles)
        )
        self.clients = {
            "polls": Clients(server, viewer, bench.trials, POLL),
            "appends": Writers(server, operator, bench.trials),
        }
        self.jobs = {"import": self._import, "report": self._report}
        size, self._numbers = bench.sizes.long_work_rows, count()
        rows = (f"A,2025-{n % 12 + 1:02}-{n % 28 + 1:02},{(n + 1) / 10_000}\n" for n in range(size))
        self._sheet = f"machine,date,hours\n{''.join(rows)}".encode()
        fill(server, "reported", long_history(size - 1))

    def _import(self):
        send, trial = Bare(self._server, self._importer), f"imported-{next(self._numbers)}"
        Bare(self._server)("/v1/trials", {"id": trial, "standard": "custom"})
        send(f"/v1/trials/{trial}/events", enrol())
        return timed(send, f"/v1/trials/{trial}/imports", self._sheet)

    def _report(self):
        send = Bare(self._server, self._reporter)
        send("/v1/trials/reported/events", shift(0.001))  # so that no cached answer serves
        return timed(send, "/v1/trials/reported/report")

    @contextmanager
    def busy(self):
        polls, appends = self.clients.values()
        with polls.running(CONNECTIONS // 2), appends.running(CONNECTIONS // 2):
            time.sleep(RAMP_SECONDS)
            yield
        time.sleep(RAMP_SECONDS)


def long_work(bench, targets):
    stations = {database: Station(bench, database) for database in ("SQLite", "PostgreSQL")}
    for database, station in stations.items():
        finished = beside_long_work(station, bench.sizes.long_work_seconds)
        for name, clients in station.clients.items():
            work = f"p99 of {name} beside imports and reports, on {database}"
            targets.at_most(work, clients.last.p99_ms, 100, "ms", aim=30, note=f"{clients.last}; {finished}")
    for name, job in stations["SQLite"].jobs.items():
        busy, idle = busy_and_idle(stations["SQLite"], job, bench.sizes)
        work, note = f"{name} on a busy server, against an idle one", f"{busy:.2f} s and {idle:.2f} s"
        targets.at_most(work, busy / idle, 3, aim=1.5, note=note)


def beside_long_work(station, seconds):
    """Says how many jobs finished under the load, which lasts until each kind has finished once."""
    done, finished = Event(), dict.fromkeys(station.jobs, 0)

    def repeat(name):
        while not done.is_set():
            station.jobs[name]()
            finished[name] += not done.is_set()

    with ThreadPoolExecutor() as pool, station.busy():
        runs = [pool.submit(repeat, name) for name in station.jobs]
        try:
            time.sleep(seconds)
            while not (all(finished.values()) or any(run.done() for run in runs)):
                time.sleep(0.1)
        finally:
            done.set()
    for run in runs:
        run.result()
    return ", ".join(f"{times} {name}s" for name, times in finished.items())


def busy_and_idle(station, job, sizes):
    """The seconds of the pair with the median ratio, or the next higher."""
    job()  # so that no pair pays for starting a worker on one side only
    pairs, end = [], time.monotonic() + sizes.long_work_seconds
    while not pairs or (len(pairs) < sizes.rounds and time.monotonic() < end):
        idle = job()
        with station.busy():
            pairs.append((job(), idle))
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
