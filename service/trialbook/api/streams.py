"""Appending to, listing and exporting a stream's events, for any kind of stream."""

import asyncio
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import quote

import orjson
from fastapi import Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from trialbook.api.answers import JSON
from trialbook.api.bodies import SMALL_BODY_BYTES
from trialbook.api.guard import caller_of, service_of
from trialbook.api.threads import in_thread
from trialbook.core import hash_chain
from trialbook.core.streams import MAX_EVENTS, Draft, State, parse_drafts
from trialbook.logbook.append import Batch, Receipt
from trialbook.logbook.book import Logbook
from trialbook.logbook.issuing import prepare_steps
from trialbook.logbook.photos import check_posted
from trialbook.logbook.transfer import ZipContents, check_for_zip, export, zip_pieces
from trialbook.service import Service
from trialbook.topics.issuing import ReportIssued, ReportSigned
from trialbook.topics.photos import PhotoAttached

JSON_LINES = "application/jsonl"
ZIP = "application/zip"
REPEATED: dict[int | str, dict[str, Any]] = {200: {"model": Receipt, "description": "All were duplicates."}}

ExpectedVersion = Annotated[
    int | None, Query(ge=0, le=2**53, description="Append only if the log is at this version.")
]
Seen = Annotated[
    int | None,
    Query(
        ge=0,
        le=2**53,
        description="The version that the sender was looking at. Refused with `changed_since` if something "
        "that these events bear on has changed since. Other new events are no obstacle.",
    ),
]


class LoggedEvent(BaseModel):
    """An event as it is stored: this envelope, and the fields of its type."""

    model_config = ConfigDict(extra="allow")

    sequence: int
    id: str
    type: str
    occurred_at: str
    recorded_at: str
    recorded_by: str = Field(description="The name of the token that posted it.")
    token_id: str
    stream: str
    hash: str


def events_body(models: Mapping[str, type[Draft]], examples: Mapping[str, object]) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes one event or a list. `document` adds the models."""
    refs = {name: f"#/components/schemas/{model.__name__}" for name, model in models.items()}
    one = {
        "oneOf": [{"$ref": ref} for ref in refs.values()],
        "discriminator": {"propertyName": "type", "mapping": refs},
    }
    schema = {"anyOf": [one, {"type": "array", "items": one, "minItems": 1, "maxItems": MAX_EVENTS}]}
    content = {"schema": schema, "examples": {name: {"value": value} for name, value in examples.items()}}
    return {"requestBody": {"required": True, "content": {JSON: content}}}


async def drafts_of(request: Request, models: Mapping[str, type[Draft]]) -> list[Draft]:
    sent = await request.json()
    if len(await request.body()) <= SMALL_BODY_BYTES:
        return parse_drafts(sent, models)
    return await asyncio.to_thread(parse_drafts, sent, models)


async def append(
    request: Request,
    kind: type[State],
    id: str,
    drafts: list[Draft],
    expected_version: int | None,
    seen: int | None,
    yields_to_later: bool = False,
) -> Response:
    service, caller, types = await service_of(request), await caller_of(request), set(map(type, drafts))
    # A role that is too low is refused by the append, and learns nothing of photos or of reports' numbers.
    if PhotoAttached in types and caller.has(PhotoAttached.needs):
        await in_thread(request, check_posted, service.logbook, kind, id, drafts)
    batch = Batch(drafts, caller, expected_version, seen=seen, yields_to_later=yields_to_later)
    receipt: Receipt
    if ReportIssued in types and caller.has(ReportIssued.needs):  # which writes the report's files
        receipt = await service.in_worker(caller.token_id, request.app.state.record_issue, kind, id, batch)
    else:
        if ReportSigned in types and caller.has(ReportSigned.needs):
            await in_thread(request, prepare_steps, service.logbook, kind, id, drafts)
        receipt = await request.app.state.appends.record(kind, id, batch)
    return Response(receipt.model_dump_json(), 201 if receipt.stored_any else 200, media_type=JSON)


def events_page(logbook: Logbook, kind: type[State], id: str, after: int, limit: int) -> Response:
    links = logbook.links(kind, id, after, limit + 1)
    page = {
        "items": [orjson.Fragment(hash_chain.line(link.text, link.hash)) for link in links[:limit]],
        "next": links[limit - 1].sequence if len(links) > limit else None,
    }
    return Response(orjson.dumps(page), media_type=JSON)


def attachment(name: str) -> dict[str, str]:
    """The header that names a download. A user's id goes in only percent-encoded."""
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


def log_download(logbook: Logbook, kind: type[State], id: str) -> Response:
    return StreamingResponse(
        export(logbook, kind, id), media_type=JSON_LINES, headers=attachment(f"{id}.jsonl")
    )


def _check_for_zip(service: Service, kind: type[State], id: str) -> ZipContents:
    return check_for_zip(service.logbook, service.signer, kind, id)


async def zip_download(service: Service, token_id: str, kind: type[State], id: str) -> Response:
    """A worker replays and checks the log. The file, which may hold gigabytes, is streamed from here."""
    contents = await service.in_worker(token_id, _check_for_zip, kind, id)
    pieces = zip_pieces(service.logbook, kind, id, contents)
    return StreamingResponse(pieces, media_type=ZIP, headers=attachment(f"{id}.zip"))
