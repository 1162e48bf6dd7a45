"""What Trialbook is measured against. Each is served by uvicorn in one process, as Trialbook is."""

import os
from typing import Annotated, Literal
from uuid import NAMESPACE_URL, uuid5

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from fastapi import FastAPI, HTTPException, Request
from pydantic import BaseModel, Field
from scipy.special import gammaincinv

from benchmarks.histories import season
from tests.support.client import ADMIN_TOKEN

OFF = {"tracing": False, "metrics": False, "logs": False}  # as in Trialbook


class Posted(BaseModel):
    type: Literal["hours_logged", "fault_reported", "repair_logged"]
    id: str | None = None
    occurred_at: str | None = None
    machine: str | None = None
    hours: Annotated[float, Field(ge=0)] = 0
    work_hours: Annotated[float, Field(ge=0)] = 0
    severity: str | None = None
    fault: str | None = None


def authenticate(request):
    if request.headers.get("authorization") != f"Bearer {ADMIN_TOKEN}":
        raise HTTPException(401)


def figures(hours, faults, repair):
    return {
        "mtbf_hours": hours / faults if faults else None,
        "mtbf_lower_hours": hours / float(gammaincinv(faults + 1, 0.9)),
        "availability_pct": 100 * hours / (hours + repair) if hours else None,
    }


def empty():
    """The limit of this stack: a route that does nothing."""
    app = FastAPI(telemetry=OFF)

    @app.get("/v1/trials/{trial}/metrics")
    async def poll():
        return {}

    return app


class TrialAggregate(Aggregate):
    def __init__(self, name):
        self.hours = self.faults = self.repair = 0

    @staticmethod
    def create_id(name):
        return uuid5(NAMESPACE_URL, name)

    @event("Recorded")
    def record(self, posted):
        if posted["type"] == "hours_logged":
            self.hours += posted["hours"]
        elif posted["type"] == "repair_logged":
            self.repair += posted["hours"]
        elif posted["type"] == "fault_reported":
            self.faults += 1


def peer():
    """`eventsourcing` on SQLite, in WAL mode with every commit synced. It holds the same trials as Trialbook.

    It is given its best: its cache holds every aggregate and copies none, and its handlers run on the event loop,
    which is faster here than a thread for each request.
    """
    app = FastAPI(telemetry=OFF)
    trials = Application(
        env={
            "PERSISTENCE_MODULE": "eventsourcing.sqlite",
            "SQLITE_DBNAME": "peer.db",
            "AGGREGATE_CACHE_MAXSIZE": "1000",
            "DEEPCOPY_FROM_AGGREGATE_CACHE": "n",
        }
    )
    events = season(int(os.environ["EVENTS"]) - 1)
    for name in os.environ["TRIALS"].split():
        aggregate = TrialAggregate(name)
        for each in events:
            aggregate.record(each)
        trials.save(aggregate)
        trials.repository.get(aggregate.id)  # fills the cache

    @app.get("/v1/trials/{trial}/metrics")
    async def poll(request: Request, trial: str):
        authenticate(request)
        found = trials.repository.get(TrialAggregate.create_id(trial))
        return figures(found.hours, found.faults, found.repair)

    @app.post("/v1/trials/{trial}/events", status_code=201)
    async def append(request: Request, trial: str, posted: Posted):
        authenticate(request)
        found = trials.repository.get(TrialAggregate.create_id(trial))
        found.record(posted.model_dump(exclude_unset=True))
        trials.save(found)
        return {"sequence": found.version}

    return app
