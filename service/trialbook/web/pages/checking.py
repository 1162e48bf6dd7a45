"""Checking an export: in the browser alone, or by recomputing it here. Neither stores anything."""

from io import BufferedReader, BytesIO
from itertools import count
from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import Field

from trialbook.api.bodies import MEGABYTE
from trialbook.api.guard import TheService, needs, open_to_all
from trialbook.api.streams import attachment
from trialbook.core.errors import Problem, TooLarge
from trialbook.core.receipts import read_receipt
from trialbook.core.workers import MAX_HELD_BYTES
from trialbook.inspection import overview as inspections
from trialbook.inspection.stream import Inspection
from trialbook.language import Language, Text
from trialbook.logbook.audit import Audit, audit_export, signed_line
from trialbook.service import Service
from trialbook.trial.stream import Trial
from trialbook.web.check.page import check_page
from trialbook.web.outline import outline
from trialbook.web.page_request import Context, ThePageRequest, page_router, script_router
from trialbook.web.templating import render

MAX_RECORDS = 200_000
MAX_RECEIPTS = 100

router = page_router()
scripts_router = script_router()

Receipts = Annotated[
    list[Annotated[str, Field(pattern=r"^[0-9]{1,9}:", max_length=300)]],
    Query(
        default_factory=list, max_length=MAX_RECEIPTS, description="SIZE:NAME of each receipt in the body."
    ),
]


@router.get("/check")
@open_to_all
def check_an_export(asked: ThePageRequest, download: bool = False) -> Response:
    html, policy = check_page(asked.language)
    headers = {"Content-Security-Policy": f"{policy}; frame-ancestors 'none'", "Cache-Control": "no-store"}
    return HTMLResponse(html, headers=headers | (attachment("trialbook-check.html") if download else {}))


@router.get("/recompute")
@needs("viewer")
def recompute_page(asked: ThePageRequest) -> Response:
    return asked.page("check/recompute.html", most_megabytes=MAX_HELD_BYTES // MEGABYTE)


@scripts_router.post("/recompute")
@needs("viewer", max_bytes=MAX_HELD_BYTES)
async def recompute(
    request: Request, asked: ThePageRequest, service: TheService, receipt: Receipts
) -> dict[str, str]:
    """The body is the receipts, one after another, and then the export."""
    body = await request.body()
    html = await service.in_worker(
        asked.caller.token_id, _answer, body, receipt, asked.language, size=len(body)
    )
    return {"html": html}


def _answer(service: Service, body: bytes, receipts: list[str], language: Language) -> str:
    try:
        context = _recomputed(_audit(body, receipts), service.signer.fingerprint)
    except Problem as problem:
        context = {"problems": problem.errors or [problem], "signed": [], "cautions": []}
    return render("check/recomputed.html", language, context)


def _audit(body: bytes, receipts: list[str]) -> Audit:
    kept, start, seen = [], 0, count(1)
    for size, _, name in (each.partition(":") for each in receipts):
        kept.append(read_receipt(body[start : start + int(size)], name))
        start += int(size)

    def step(_: int) -> None:
        if next(seen) > MAX_RECORDS:
            message = Text(
                "The log has more than {limit} records, too many for this page. Use trialbook verify."
            )
            raise TooLarge("archive_too_large", message.fill(limit=MAX_RECORDS))

    return audit_export(BufferedReader(BytesIO(body[start:])), kept, (), step)


def _recomputed(audit: Audit, own_key: str) -> Context:
    state = audit.checked.state
    signed = [(signed_line(each), each.fingerprint == own_key) for each in audit.receipts]
    context = {"problems": audit.problems, "signed": signed, "cautions": audit.cautions}
    if isinstance(state, Trial):
        return {**context, **outline(state)._asdict()}
    assert isinstance(state, Inspection)
    return {**context, "inspection": inspections.detail(state)}
