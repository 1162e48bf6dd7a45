"""All trials at a glance."""

from contextlib import suppress

from fastapi import Response

from trialbook.api.answers import PAGE_SIZE, AfterId, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, needs
from trialbook.core.errors import Damage
from trialbook.logbook.book import Logbook
from trialbook.store.stamps import ALL_LOGS
from trialbook.topics.awaiting import Tally, tally
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import Metrics
from trialbook.trial.views.overview import TrialCard
from trialbook.web.page_request import ThePageRequest, page_router

router = page_router()


@router.get("/")
@needs("viewer")
@cached(ALL_LOGS)
def trials_page(asked: ThePageRequest, service: TheService, after: AfterId = None) -> Response:
    entries = service.logbook.entries(Trial, after or "", PAGE_SIZE + 1, asked.caller.trials)

    rows = ((TrialCard.model_validate_json(e.card), Metrics.model_validate_json(e.figures)) for e in entries)
    page = paged(rows, PAGE_SIZE, lambda row: row[0].id)
    return asked.live_page(
        "trials.html",
        {
            "rows": page["items"],
            "tallies": {card.id: _tally(service.logbook, card) for card, _ in page["items"]},
            "next": page["next"],
            "after": after,
            "standards": service.standards,
        },
    )


def _tally(logbook: Logbook, card: TrialCard) -> Tally:
    """Only a trial that is in memory can tell which are decisive: a list never replays. A damaged one stays in it."""
    if card.open_questions and card.verdict and logbook.is_in_memory(Trial, card.id):
        with suppress(Damage), logbook.reading(Trial, card.id) as trial:
            return tally(trial)
    return Tally(card.open_questions, 0)
