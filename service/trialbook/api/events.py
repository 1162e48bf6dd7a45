"""Recording, and the log as it is stored."""

from typing import Annotated

from fastapi import Query, Request, Response

from trialbook.api.answers import PAGE_SIZE, AfterSequence, Limit, Page
from trialbook.api.guard import TheService, TrialId, guarded_router, needs
from trialbook.api.streams import (
    REPEATED,
    ExpectedVersion,
    LoggedEvent,
    Seen,
    append,
    drafts_of,
    events_body,
    events_page,
)
from trialbook.logbook.append import Receipt
from trialbook.trial.model.events import EVENT_MODELS
from trialbook.trial.stream import Trial

router = guarded_router("recording")

YieldToLater = Annotated[
    bool,
    Query(
        description="For a sender that queues its events. A correction or void is refused with `overtaken` if "
        "someone has decided otherwise since its `occurred_at`."
    ),
]

_EXAMPLES = {
    "enrol": {"type": "machine_enrolled", "id": "m-A", "machine": "A", "ex_works_cost": 300000},
    "shift": {
        "type": "hours_logged",
        "id": "s-1",
        "machine": "A",
        "hours": 8.5,
        "work_hours": 7,
        "occurred_at": "2026-06-01",
    },
    "fault and repair": [
        {
            "type": "fault_reported",
            "id": "f-1",
            "machine": "A",
            "severity": "general",
            "component": "conveyor chain",
        },
        {"type": "repair_logged", "id": "r-1", "fault": "f-1", "hours": 2.5, "parts_cost": 450},
    ],
    "correction": {
        "type": "record_corrected",
        "id": "c-1",
        "target": "s-1",
        "changes": {"hours": 9.5},
        "reason": "Misread",
    },
}


@router.post(
    "/v1/trials/{trial}/events",
    status_code=201,
    response_model=Receipt,
    responses=REPEATED,
    openapi_extra=events_body(EVENT_MODELS, _EXAMPLES),
)
@needs("witness", takes_field_key=True)
async def record_events(
    request: Request,
    trial: TrialId,
    expected_version: ExpectedVersion = None,
    seen: Seen = None,
    yield_to_later: YieldToLater = False,
) -> Response:
    """One event or a list. A list lands whole or not at all, and an event with an `id` is stored only once.

    A witness may only object. Records need an operator, and the other events an engineer.
    """
    drafts = await drafts_of(request, EVENT_MODELS)
    return await append(request, Trial, trial, drafts, expected_version, seen, yield_to_later)


@router.get("/v1/trials/{trial}/events", response_model=Page[LoggedEvent, int])
@needs("viewer")
def list_events(
    service: TheService, trial: TrialId, after: AfterSequence = 0, limit: Limit = PAGE_SIZE
) -> Response:
    """The log, in the order in which it was recorded."""
    return events_page(service.logbook, Trial, trial, after, limit)
