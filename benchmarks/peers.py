"""Polls, appends and replay, side by side with the baselines and on PostgreSQL."""

import sys
from functools import partial
from statistics import median

from benchmarks import baselines
from benchmarks.histories import fill, records, service_of
from benchmarks.measuring import Bare, settled, side_by_side, timed, wrk
from tests.support.client import ADMIN_TOKEN
from tests.support.events import enrol, shift
from tests.support.postgres import Postgres
from tests.support.servers import wait_for
from trialbook.server import tune_garbage_collection
from trialbook.trial.stream import Trial

REPLAYED = 100_000


def start_baseline(servers, name):
    command = (
        sys.executable,
        "-m",
        "uvicorn",
        "--factory",
        f"benchmarks.baselines:{name}",
        "--no-access-log",
    )
    server = servers.launch(command=command, PYTHONPATH=sys.path[0])
    wait_for(lambda: "Uvicorn running" in server.output)
    if name != "empty":
        for event in records(98):
            server.api.post("/v1/trials/t1/events", json=event).raise_for_status()
    return server


def start_trialbook(servers, replicas=1, **settings):
    """With a stored token, not the one from the settings, so that it is looked up as any user's is."""
    started = [settled(servers.start(**settings)) for _ in range(replicas)]
    api = started[0].api
    api.open()
    api.record(enrol(ex_works_cost=300_000), *records(98))
    return started, api.token("operator", ["t1"])


def throughput(servers, targets, rounds, seconds):
    def loads(started, token=ADMIN_TOKEN):
        return partial(wrk, [server.url for server in started], seconds=max(1, seconds // 2), token=token)

    with Postgres(durable=True) as postgres:
        sqlite, token = start_trialbook(servers)
        replicas, postgres_token = start_trialbook(servers, 2, TRIALBOOK_DATABASE_URL=postgres.new_database())
        contenders = {
            "empty FastAPI route": loads([start_baseline(servers, "empty")]),
            "plain SQLModel": loads([start_baseline(servers, "plain")]),
            "eventsourcing": loads([start_baseline(servers, "sourced")]),
            "Trialbook, SQLite": loads(sqlite, token),
            "Trialbook, PostgreSQL": loads(replicas[:1], postgres_token),
            "Trialbook, PostgreSQL, 2 replicas": loads(replicas, postgres_token),
        }
        for work, baseline, times, limits in (
            ("poll", "empty FastAPI route", rounds, (0.6, 0.9)),
            ("append", "eventsourcing", 2 * rounds + 1, (2, None)),
        ):
            runs = {name: partial(load, work) for name, load in contenders.items()}
            for name, found in side_by_side(runs.pop(baseline), runs, times).items():
                must, aim = limits if name == "Trialbook, SQLite" else (None, None)
                targets.rate(f"{work}s of one trial, {name} / {baseline}", found, must, aim)
        bulk = {"SQLite": bulk_rate(sqlite[0]), "PostgreSQL": bulk_rate(replicas[0])}
        for server in replicas:
            server.stop()
    for name, rate in bulk.items():
        targets.at_least(f"bulk appends of 10,000 events a request, {name}", rate, None, "events/s")


def bulk_rate(server):
    server.api.open(id="bulk")
    server.api.record(enrol(), trial="bulk")
    send = Bare(server)
    batches = [[shift(0.01, 0.01, id=f"{batch}-{n}") for n in range(10_000)] for batch in range(3)]
    return 10_000 / median(timed(send, "/v1/trials/bulk/events", batch) for batch in batches)


def replay(servers, targets, rounds, seconds):
    """From the file to the figures, in this process, with the same events on both sides."""
    fill(servers.folder / "replay.db", {"t1": REPLAYED})
    library = baselines.library(servers.folder / "library.db", cached=False)
    aggregate = baselines.TrialAggregate("t1")
    for event in records(REPLAYED - 1):
        aggregate.record(event)
    library.save(aggregate)
    tune_garbage_collection()  # as in a server, and for both sides
    with service_of(servers.folder / "replay.db") as service:
        found = side_by_side(
            lambda: 1 / timed(library.repository.get, aggregate.id),
            {"t1": lambda: 1 / timed(lambda: service.logbook.past(Trial, "t1").project())},
            2 * rounds + 1,
        )["t1"]
    note = f"{1 / found.ours:.2f} s and {1 / found.theirs:.2f} s"
    targets.at_least(f"replay of {REPLAYED:,} events / eventsourcing", found.ratio, 1.5, aim=4, note=note)
