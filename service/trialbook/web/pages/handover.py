"""Takes in a phone's file from any page of a trial, and says in words what became of each entry."""

import asyncio

from fastapi import Request

from trialbook.api.guard import TheService, TrialId, needs
from trialbook.api.handovers import take_in_body
from trialbook.language import Language
from trialbook.logbook.handover import HandoverResult
from trialbook.logbook.handover_file import MAX_FILE_BYTES
from trialbook.service import Service
from trialbook.trial.stream import Trial
from trialbook.web.held_records import held_records
from trialbook.web.outline import outline
from trialbook.web.page_request import ThePageRequest, script_router
from trialbook.web.templating import render

router = script_router()


def _in_words(service: Service, trial: str, result: HandoverResult, language: Language) -> str:
    with service.logbook.reading(Trial, trial) as state:
        held = held_records(state, [event for entry in result.entries for event in entry.events])
        context = {"result": result, "held": held, "trial": outline(state).trial}
    return render("field/handed-over.html", language, context)


@router.post("/trials/{trial}/handover")
@needs("engineer", max_bytes=MAX_FILE_BYTES)
async def handover_in_words(
    request: Request, asked: ThePageRequest, service: TheService, trial: TrialId
) -> dict[str, str]:
    result = await take_in_body(request, service, asked.caller, trial, asked.language)
    return {"html": await asyncio.to_thread(_in_words, service, trial, result, asked.language)}
