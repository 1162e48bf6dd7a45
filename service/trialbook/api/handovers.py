"""A phone's entries, handed over as a file."""

import asyncio

from fastapi import Request, Response

from trialbook.api.guard import TheCaller, TheService, TrialId, guarded_router, needs
from trialbook.core.errors import TooLarge
from trialbook.core.roles import Caller
from trialbook.language import Language, preferred_language
from trialbook.logbook.handover import HandoverResult, take_in
from trialbook.logbook.handover_file import MAX_FILE_BYTES, check_kind, read_handover, too_large
from trialbook.service import Service
from trialbook.trial.stream import Trial

router = guarded_router("recording")

_A_FILE = {
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


def _take_in(
    service: Service, trial: str, content: bytes, caller: Caller, language: Language
) -> HandoverResult:
    file = read_handover(
        content, trial, lambda each: service.field_keys.sealing_key(each.id, each.name, each.trials)
    )
    return take_in(service.logbook, trial, file, service.tokens.listed(), caller, language)


async def take_in_body(
    request: Request, service: Service, caller: Caller, trial: str, language: Language
) -> HandoverResult:
    try:
        content = await request.body()
    except TooLarge:
        raise too_large() from None
    await asyncio.to_thread(service.logbook.head, Trial, trial)
    check_kind(content)
    return await service.in_worker(
        caller.token_id, _take_in, trial, content, caller, language, size=len(content)
    )


@router.post(
    "/v1/trials/{trial}/handovers",
    status_code=201,
    responses={200: {"model": HandoverResult, "description": "Nothing was stored."}},
    openapi_extra={"requestBody": _A_FILE},
)
@needs("engineer", max_bytes=MAX_FILE_BYTES)
async def take_handover(
    request: Request, response: Response, service: TheService, caller: TheCaller, trial: TrialId
) -> HandoverResult:
    """The body is a file that the field log made. Each entry is recorded once, as its maker's, or is refused alone."""
    language = preferred_language(request.headers.get("accept-language"))
    result = await take_in_body(request, service, caller, trial, language)
    response.status_code = 201 if result.having("stored") else 200
    return result
