"""A trial's log, latest first, with the forms that change its records."""

from fastapi import Response

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.store.stamps import LOG
from trialbook.trial.stream import Trial
from trialbook.web.outline import outline
from trialbook.web.page_request import ThePageRequest, page_router
from trialbook.web.pagination import PageNumber, Pagination
from trialbook.web.record_rows import events_numbered, record_rows

router = page_router()


@router.get("/trials/{trial}/records")
@needs("viewer")
@cached(LOG)
def records_page(
    asked: ThePageRequest, service: TheService, trial: TrialId, page: PageNumber = 1
) -> Response:
    head = service.logbook.head(Trial, trial)

    pagination = Pagination.of(head.version, page)
    sequences = pagination.cut(range(head.version, 0, -1))
    events = events_numbered(service.logbook, trial, sequences[-1], len(sequences))[::-1]
    with service.logbook.reading(Trial, trial) as state:
        shown = {**outline(state)._asdict(), **record_rows(state, events)}
    return asked.live_page("trial/records.html", {**shown, "pagination": pagination, "events": events})
