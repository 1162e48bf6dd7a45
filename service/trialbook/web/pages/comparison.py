"""Two trials side by side."""

from fastapi import Response

from trialbook.analysis.comparison import compare, side
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, check_sees, needs
from trialbook.core.inputs import Id
from trialbook.store.stamps import ALL_LOGS
from trialbook.trial.stream import Trial
from trialbook.trial.views.overview import TrialCard
from trialbook.web.page_request import ThePageRequest, page_router

TRIALS_OFFERED = 1000
router = page_router()


@router.get("/compare")
@needs("viewer")
@cached(ALL_LOGS)
def comparison_page(
    asked: ThePageRequest, service: TheService, before: Id | None = None, after: Id | None = None
) -> Response:
    entries = service.logbook.entries(Trial, "", TRIALS_OFFERED, asked.caller.trials)
    cards = (TrialCard.model_validate_json(entry.card) for entry in entries)
    sides = []
    for id in (before, after) if before and after and before != after else ():
        check_sees(asked.caller, id)
        with service.logbook.reading(Trial, id) as trial:
            sides.append(side(trial))
    return asked.page(
        "analysis/comparison.html",
        trials={card.id: f"{card.name} · {card.id}" if card.name else card.id for card in cards},
        before=before,
        after=after,
        found=compare(sides[0], sides[1]) if sides else None,
    )
