"""Factory and type inspections."""

import asyncio
from typing import Annotated, Any, Literal

from fastapi import Body, Depends, Path, Request, Response
from starlette.concurrency import run_in_threadpool

from trialbook.api.answers import (
    PAGE_SIZE,
    AfterId,
    AfterSequence,
    Limit,
    Page,
    Version,
    paged,
)
from trialbook.api.bodies import MEGABYTE
from trialbook.api.caching import cached
from trialbook.api.guard import TheCaller, TheService, guarded_router, needs
from trialbook.api.streams import (
    JSON_LINES,
    REPEATED,
    ZIP,
    ExpectedVersion,
    LoggedEvent,
    Seen,
    append,
    drafts_of,
    events_body,
    events_page,
    log_download,
    zip_download,
)
from trialbook.inspection.events import EVENT_MODELS, NewInspection
from trialbook.inspection.overview import InspectionCard, InspectionDetail
from trialbook.inspection.stream import Inspection
from trialbook.logbook.append import Receipt
from trialbook.logbook.inspections import (
    attach_trials,
    check_sees_inspection,
    inspection_cards,
    inspection_detail,
    open_inspection,
)
from trialbook.store.stamps import ALL_LOGS

router = guarded_router("inspections")

_OPENINGS = [
    {
        "id": "i1",
        "standard": "t-cama-118-2025",
        "kind": "type",
        "configuration": {"running_gear": "wheeled", "mass_kg": 6500, "cab": "sealed"},
        "declared": {"productivity_t_per_h": 10, "unloading_time_s": 15, "collected_mass_kg": 300},
    },
    {"id": "i2", "standard": "t-cama-75-2022", "kind": "factory", "samples": ["SN-0412"]},
]
_EVENTS = {
    "readings": {
        "type": "item_recorded",
        "id": "1-brake",
        "sample": "1",
        "item": "service_brake",
        "readings": {"stopping_distances_m": [4.8, 5.1, 5.7]},
        "conforming": True,
    },
    "check": {
        "type": "item_recorded",
        "sample": "2",
        "item": "appearance",
        "conforming": False,
        "note": "Runs in the paint of the bin",
    },
    "trial": {"type": "trial_linked", "trial": "t1"},
}


def _seen(
    service: TheService,
    caller: TheCaller,
    inspection: Annotated[str, Path(description="The inspection's id.", examples=["i1"])],
) -> str:
    check_sees_inspection(service.logbook, caller, inspection)
    return inspection


InspectionId = Annotated[str, Depends(_seen)]


async def _may_send(request: Request, caller: TheCaller) -> None:
    """As on every route, a role that is too low is the first refusal. Here the role depends on the events."""
    if not caller.has("engineer"):
        sent = await request.json()
        for each in sent if isinstance(sent, list) else [sent]:
            if not (isinstance(each, dict) and each.get("type") == "objection_raised"):
                caller.require("engineer")


@router.post(
    "/v1/inspections",
    status_code=201,
    responses={200: {"model": InspectionDetail, "description": "A repeat."}},
)
@needs("engineer", max_bytes=MEGABYTE)
def create_inspection(
    service: TheService,
    caller: TheCaller,
    response: Response,
    new: Annotated[NewInspection, Body(examples=_OPENINGS)],
) -> InspectionDetail:
    """Open an inspection. Its items and limits are copied into its first event."""
    if not open_inspection(service.logbook, service.standards, service.settings.timezone, new, caller):
        check_sees_inspection(service.logbook, caller, new.id)
        response.status_code = 200
    return inspection_detail(service.logbook, new.id, caller=caller)


@router.get("/v1/inspections", response_model=Page[InspectionCard, str])
@needs("viewer")
@cached(ALL_LOGS)
def list_inspections(
    service: TheService, caller: TheCaller, after: AfterId = None, limit: Limit = PAGE_SIZE
) -> Any:
    """Inspections by id, with their verdicts."""
    return paged(inspection_cards(service.logbook, caller, after or ""), limit, lambda card: card.id)


@router.get("/v1/inspections/{inspection}")
@needs("viewer")
@cached(ALL_LOGS)
def get_inspection(
    service: TheService, caller: TheCaller, id: InspectionId, version: Version = None
) -> InspectionDetail:
    """Every item with its limits and findings, the count of each class, the verdict and what is missing."""
    return inspection_detail(service.logbook, id, version, caller=caller)


@router.post(
    "/v1/inspections/{inspection}/events",
    status_code=201,
    response_model=Receipt,
    responses=REPEATED,
    openapi_extra=events_body(EVENT_MODELS, _EVENTS),
    dependencies=[Depends(_may_send)],
)
@needs("witness", max_bytes=MEGABYTE)
async def record_inspection_events(
    request: Request,
    service: TheService,
    caller: TheCaller,
    id: InspectionId,
    expected_version: ExpectedVersion = None,
    seen: Seen = None,
) -> Response:
    """One event or a list. A list lands whole or not at all, and an event with an `id` is stored only once.

    A witness may only object. Records need an engineer.
    """
    drafts = await drafts_of(request, EVENT_MODELS)
    await asyncio.to_thread(attach_trials, service.logbook, id, drafts, caller)
    return await append(request, Inspection, id, drafts, expected_version, seen)


@router.get("/v1/inspections/{inspection}/events", response_model=Page[LoggedEvent, int])
@needs("viewer")
def list_inspection_events(
    service: TheService, id: InspectionId, after: AfterSequence = 0, limit: Limit = PAGE_SIZE
) -> Response:
    """The log, in the order in which it was recorded."""
    return events_page(service.logbook, Inspection, id, after, limit)


@router.get(
    "/v1/inspections/{inspection}/export",
    response_class=Response,
    responses={200: {"content": {JSON_LINES: {}, ZIP: {}}}},
)
@needs("viewer")
async def export_inspection(
    service: TheService, caller: TheCaller, id: InspectionId, format: Literal["jsonl", "zip"] = "jsonl"
) -> Response:
    """The whole log with its hashes, which `trialbook verify` checks with no server and no trial.

    `zip` has that log, its photos and a signed receipt.
    """
    if format == "zip":
        return await zip_download(service, caller.token_id, Inspection, id)
    return await run_in_threadpool(log_download, service.logbook, Inspection, id)
