"""The pages of an inspection."""

from fastapi import Response

from trialbook.api.answers import PAGE_SIZE, AfterId, paged
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, needs
from trialbook.api.inspections import InspectionId
from trialbook.core.roles import Caller
from trialbook.inspection.stream import Inspection
from trialbook.logbook.book import Logbook
from trialbook.logbook.inspections import inspection_cards, inspection_detail, with_accounts
from trialbook.logbook.trials import trial_cards
from trialbook.store.stamps import ALL_LOGS
from trialbook.topics.awaiting import awaiting, tally
from trialbook.topics.photos import sample_target
from trialbook.trial.views.overview import TrialCard
from trialbook.web.page_request import ThePageRequest, page_router
from trialbook.web.wording.linked_trial_sentences import listings

router = page_router()


@router.get("/inspections")
@needs("viewer")
@cached(ALL_LOGS)
def inspections_page(asked: ThePageRequest, service: TheService, after: AfterId = None) -> Response:
    cards = inspection_cards(service.logbook, asked.caller, after or "")
    page = paged(cards, PAGE_SIZE, lambda card: card.id)
    return asked.page(
        "inspection/list.html",
        cards=page["items"],
        next=page["next"],
        after=after,
        standards=service.standards,
    )


@router.get("/new-inspection")
@needs("engineer")
def new_inspection_page(asked: ThePageRequest, service: TheService) -> Response:
    return asked.page(
        "inspection/new.html",
        standards=[each for each in service.standards.values() if each.inspection],
        trials=_closed_trials(service.logbook, asked.caller),
        zone=service.settings.timezone,
    )


@router.get("/inspections/{inspection}")
@needs("viewer")
@cached(ALL_LOGS)
def inspection_page(asked: ThePageRequest, service: TheService, id: InspectionId) -> Response:
    context = _context(service.logbook, id, asked.caller)
    return asked.page("inspection/page.html", trials=_closed_trials(service.logbook, asked.caller), **context)


def _context(logbook: Logbook, id: str, caller: Caller) -> dict[str, object]:
    whole = with_accounts(logbook, inspection_detail(logbook, id, caller=caller))
    with logbook.reading(Inspection, id) as inspection:
        return {
            "inspection": whole,
            "scheme": inspection.scheme,
            "spare_is_named": inspection.terms.spare_is_named,
            "draft": whole.status == "open",
            "photos": inspection.photos.by_record(),
            "awaiting": awaiting(inspection),
            "answered": list(inspection.questions("answered")),
            "tally": tally(inspection),
            "item_of": {record.fields["id"]: record.place[1] for record in inspection.live_records()},
            "sample_target": sample_target,
            "listings": listings,
        }


def _closed_trials(logbook: Logbook, caller: Caller) -> list[TrialCard]:
    cards = trial_cards(logbook, only=caller.trials)
    return [card for card in cards if card.status == "closed" and card.verdict in ("pass", "fail")]
