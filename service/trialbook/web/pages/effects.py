"""The dry run by which a page shows what a decision would do (static/deciding.js)."""

from collections.abc import Sequence
from functools import partial

from fastapi import Request
from pydantic import BaseModel

from trialbook.api.bodies import MEGABYTE
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.api.inspections import InspectionId
from trialbook.api.streams import Seen, drafts_of
from trialbook.api.threads import in_thread
from trialbook.core.inputs import together
from trialbook.core.streams import Draft
from trialbook.inspection.stream import Inspection
from trialbook.logbook.append import Batch
from trialbook.logbook.book import Logbook
from trialbook.logbook.inspections import attach_trials
from trialbook.logbook.issuing import context_of, prepare_steps
from trialbook.topics.issuing import ReportIssued, ReportSigned
from trialbook.trial.stream import Trial
from trialbook.web.effects import effect, standing
from trialbook.web.page_request import PageRequest, ThePageRequest, script_router

router = script_router()


class ShownLine(BaseModel):
    text: str
    weighty: bool


class Effect(BaseModel):
    version: int  # for which it holds
    lines: list[ShownLine]


@router.post("/trials/{trial}/effect")
@needs("witness", max_bytes=MEGABYTE)
async def trial_effect(
    request: Request, asked: ThePageRequest, service: TheService, trial: TrialId, seen: Seen = None
) -> Effect:
    drafts = await drafts_of(request, Trial.models)
    return await in_thread(request, _tried, service.logbook, Trial, trial, drafts, asked, seen)


@router.post("/inspections/{inspection}/effect")
@needs("witness", max_bytes=MEGABYTE)
async def inspection_effect(
    request: Request, asked: ThePageRequest, service: TheService, id: InspectionId, seen: Seen = None
) -> Effect:
    drafts = await drafts_of(request, Inspection.models)
    await in_thread(request, attach_trials, service.logbook, id, drafts, asked.caller)
    return await in_thread(request, _tried, service.logbook, Inspection, id, drafts, asked, seen)


def _tried(
    logbook: Logbook,
    kind: type[Trial | Inspection],
    id: str,
    drafts: Sequence[Draft],
    asked: PageRequest,
    seen: int | None,
) -> Effect:
    if any(isinstance(each, ReportSigned | ReportIssued) and asked.caller.has(each.needs) for each in drafts):
        prepare_steps(logbook, kind, id, drafts)
    look = partial(standing, context=context_of(logbook, kind, id))
    with logbook.reading(kind, id) as state:
        before = look(state)
        outcome = logbook.dry_run(kind, id, Batch(drafts, asked.caller, seen=seen), look)
    if isinstance(outcome, list):
        raise together(outcome)
    lines = [
        ShownLine(text=text.say(asked.language), weighty=weighty)
        for text, weighty in effect(before, outcome[1])
    ]
    return Effect(version=before.version, lines=lines)
