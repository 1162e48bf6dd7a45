"""A trial's terms, and closing it."""

from fastapi import Response

from trialbook.api.guard import TheService, TrialId, needs
from trialbook.trial.stream import Trial
from trialbook.web.held_records import held_records
from trialbook.web.outline import outline
from trialbook.web.page_request import ThePageRequest, page_router

router = page_router()


@router.get("/trials/{trial}/terms")
@needs("viewer")
def terms_page(asked: ThePageRequest, service: TheService, trial: TrialId) -> Response:
    phones = service.phones.of(trial) if asked.caller.has("engineer") else []
    with service.logbook.reading(Trial, trial) as state:
        found, unruled = outline(state), len(state.unruled_faults())
        held = held_records(
            state, [event for phone in phones for each in phone.held.refusals for event in each.events]
        )
    return asked.page("trial/terms.html", phones=phones, held=held, unruled=unruled, **found._asdict())
