"""The questions of a trial or an inspection."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field

from trialbook.api.answers import PAGE_SIZE, KnownAt, Limit, Page, Version, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, guarded_router, needs
from trialbook.api.inspections import InspectionId
from trialbook.core.questions import Question, QuestionState
from trialbook.inspection.stream import Inspection
from trialbook.language import Language, preferred_language
from trialbook.logbook.trials import trial_as_of
from trialbook.store.stamps import LOG
from trialbook.topics.questions import Questioned

router = guarded_router("questions")

Wanted = Annotated[QuestionState | None, Query(description="By default, both.")]
AfterQuestion = Annotated[
    str | None, Query(pattern="^[0-9]{1,16}-", max_length=128, description="The `next` of the page before.")
]


async def _spoken(request: Request) -> Language:
    return preferred_language(request.headers.get("accept-language"))


Spoken = Annotated[Language, Depends(_spoken)]


class QuestionView(BaseModel):
    id: str = Field(description="The same on every replica, and after a rebuild.")
    code: str = Field(description="Stable; the docs list them.")
    message: str = Field(description="What looks wrong and what to do, in the language of Accept-Language.")
    records: list[str] = Field(description="The ids of the events in doubt, the likeliest first.")
    state: QuestionState
    decisive: bool = Field(
        description="Taking the records the other way would change the verdict, or whether a pass is possible."
    )
    answer: str | None = Field(description="Null while it is open, also after an answer has lapsed.")
    answered_by: str | None
    answered_at: str | None


def _view(question: Question, language: Language) -> QuestionView:
    answer = question.answer or {}
    return QuestionView(
        id=question.id,
        code=question.code,
        message=question.text.say(language),
        records=list(question.records),
        state=question.state,
        decisive=question.decisive,
        answer=answer.get("answer"),
        answered_by=answer.get("recorded_by"),
        answered_at=answer.get("recorded_at"),
    )


def _page(
    language: Language, stream: Questioned, state: QuestionState | None, after: str | None, limit: int
) -> Any:
    views = (_view(each, language) for each in stream.questions(state, after=after))
    return paged(views, limit, lambda each: each.id)


@router.get("/v1/trials/{trial}/questions", response_model=Page[QuestionView, str])
@needs("viewer")
@cached(LOG)
def list_questions(
    language: Spoken,
    service: TheService,
    trial: TrialId,
    state: Wanted = None,
    after: AfterQuestion = None,
    limit: Limit = PAGE_SIZE,
    version: Version = None,
    known_at: KnownAt = None,
) -> Any:
    """What looks wrong in the records, and every objection, in the order of the log."""
    with trial_as_of(service.logbook, trial, version, known_at) as stream:
        return _page(language, stream, state, after, limit)


@router.get("/v1/inspections/{inspection}/questions", response_model=Page[QuestionView, str])
@needs("viewer")
@cached(LOG)
def list_inspection_questions(
    language: Spoken,
    service: TheService,
    id: InspectionId,
    state: Wanted = None,
    after: AfterQuestion = None,
    limit: Limit = PAGE_SIZE,
    version: Version = None,
) -> Any:
    """What looks wrong in the records, and every objection, in the order of the log."""
    if version is not None:
        return _page(language, service.logbook.past(Inspection, id, version=version), state, after, limit)
    with service.logbook.reading(Inspection, id) as stream:
        return _page(language, stream, state, after, limit)
