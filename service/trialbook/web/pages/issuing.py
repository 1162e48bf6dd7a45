"""The pages on which a report gets its particulars, is signed and is issued, for trials and inspections alike."""

from typing import Annotated, NamedTuple

from fastapi import Query, Response

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.api.inspections import InspectionId
from trialbook.api.issuing import issuing_view
from trialbook.core.inputs import is_id
from trialbook.core.roles import Caller
from trialbook.inspection.scheme import Scheme
from trialbook.inspection.stream import Inspection
from trialbook.language import Text
from trialbook.logbook.inspections import check_sees_inspection, inspection_cards
from trialbook.logbook.issuing import station_of
from trialbook.logbook.second_look import outside_of, slips_of
from trialbook.logbook.trials import trial_cards
from trialbook.service import Service
from trialbook.store.stamps import ALL_LOGS, LOG, STATION
from trialbook.topics.context import context_changes
from trialbook.topics.particulars import Particulars
from trialbook.trial.stream import Trial
from trialbook.web.outline import outline
from trialbook.web.page_request import PageRequest, ThePageRequest, page_router
from trialbook.web.particulars_form import condition_rows, instrument_rows
from trialbook.web.templating import path
from trialbook.web.wording import issuing_words

router = page_router()

Stream = Trial | Inspection
Earlier = Annotated[str, Query(alias="from", max_length=200)]

# The rest describes one test, and would be false of another.
_LASTING = {
    "product",
    "client",
    "client_address",
    "manufacturer",
    "manufacturer_address",
    "site",
    "staff",
    "instruments",
}
_EXPECTED = ("client", "manufacturer", "site", "machines", "sampling", "conditions", "instruments")
_MOST_NAMED = 10


class _Subject(NamedTuple):
    """What these pages need of either kind of stream. `elsewhere` holds the particulars that it states itself."""

    context: dict[str, object]
    stated: Particulars
    machines: list[str]
    elsewhere: set[str]
    scheme: Scheme | None


def _subject(service: Service, state: Stream) -> _Subject:
    stated, kinds = state.particulars.stated, f"{state.kind}s"
    shared = {
        "api": path("v1", kinds, state.id),
        "here": path(kinds, state.id),
        "issuing_words": issuing_words,
        "version": state.version,
    }
    if isinstance(state, Trial):
        standard = service.standards.get(state.terms.standard.id)
        plates = [
            each.model_copy(update={"machine": state.machine_name(each.machine)})
            for each in stated.machines or ()
        ]
        context = {
            **shared,
            **outline(state)._asdict(),
            "frame": "trial/frame.html",
            "timezone": state.terms.timezone,
        }
        stated = stated.model_copy(update={"machines": plates})
        return _Subject(
            context, stated, list(state.machines), set(), standard.inspection if standard else None
        )
    own = state.terms.particulars
    context = {
        **shared,
        "name": own.name or state.id,
        "frame": "issuing/inspection-frame.html",
        "timezone": state.zone.key,
    }
    elsewhere = {name for name, value in (("manufacturer", own.maker), ("site", own.place)) if value}
    return _Subject(
        context, stated, [*state.terms.samples, *filter(None, [own.spare])], elsewhere, state.scheme
    )


@router.get("/trials/{trial}/issuing")
@needs("viewer")
@cached(LOG, STATION)
def trial_issuing_page(asked: ThePageRequest, service: TheService, trial: TrialId) -> Response:
    return _issuing_page(asked, service, Trial, trial)


@router.get("/inspections/{inspection}/issuing")
@needs("viewer")
@cached(ALL_LOGS, STATION)
def inspection_issuing_page(asked: ThePageRequest, service: TheService, id: InspectionId) -> Response:
    return _issuing_page(asked, service, Inspection, id)


def _issuing_page(asked: PageRequest, service: Service, kind: type[Stream], id: str) -> Response:
    station, outside = station_of(service.database), outside_of(service.logbook, kind, id)
    with service.logbook.reading(kind, id) as state:
        subject, current = _subject(service, state), state.issuing.current(state)
        slips = slips_of(state, service.standards)
        blank = [
            name for name in _EXPECTED if not getattr(subject.stated, name) and name not in subject.elsewhere
        ]
        context = {
            "view": issuing_view(state, outside, slips),
            "outside": outside,
            "slips": slips,
            **_signatures(state, outside.context),
            **_since_the_issue(state),
            "is_closed": state.closed,
            "current": current and current.number,
            "next_step": state.issuing.next_step(state, outside.context),
            "unsettled": [
                text for what, text in state.issuing.lacking(state) if what in ("answer", "ruling")
            ],
            "blank": [
                *([] if station else [Text("Testing body")]),
                *(issuing_words.PARTICULARS[name] for name in blank),
            ],
        }
    return asked.live_page("issuing/issuing.html", {"station": station, **subject.context, **context})


def _signatures(state: Stream, context: str) -> dict[str, object]:
    """By step: who can withdraw each, why one has lapsed, and what has changed after one that stands."""
    issuing, standing = state.issuing, state.issuing.signatures(state, context)
    changes = []
    for first in issuing.signed[:1]:
        changes += [issuing_words.change_in_words(state, each) for each in issuing.changes_after(first)]
        changes += context_changes(first.get("context"), context)
    withdrawn = issuing.withdrawn_signature
    return {
        "withdrawn_signature": withdrawn and issuing_words.change_in_words(state, withdrawn),
        "signers": {each["step"]: each["recorded_by"] for each in issuing.signatures(state)},
        "lapsed": {each["step"]: each["recorded_by"] for each in issuing.signed[len(standing) :]},
        "changed_after_signing": changes[-_MOST_NAMED:],
    }


def _since_the_issue(state: Stream) -> dict[str, object]:
    """What no report holds."""
    last = state.issuing.issues[-1:]
    changes = [each for issue in last for each in state.issuing.changes_after(issue.event)]
    objections = [
        each for issue in last for each in state.objections.raised if each["sequence"] > issue.version
    ]
    others = [issuing_words.change_in_words(state, each) for each in changes if each not in objections]
    return {"late_objections": objections, "changed_after_issue": others[-_MOST_NAMED:]}


@router.get("/trials/{trial}/particulars")
@needs("engineer")
def trial_particulars_page(
    asked: ThePageRequest, service: TheService, trial: TrialId, earlier: Earlier = ""
) -> Response:
    return _particulars_page(asked, service, Trial, trial, earlier)


@router.get("/inspections/{inspection}/particulars")
@needs("engineer")
def inspection_particulars_page(
    asked: ThePageRequest, service: TheService, id: InspectionId, earlier: Earlier = ""
) -> Response:
    return _particulars_page(asked, service, Inspection, id, earlier)


def _particulars_page(
    asked: PageRequest, service: Service, kind: type[Stream], id: str, earlier: str
) -> Response:
    with service.logbook.reading(kind, id) as state:
        subject, is_signed = _subject(service, state), bool(state.issuing.signatures(state))
        is_issued = state.issuing.current(state) is not None
        linked = [Trial.stream(each) for each in state.trials] if isinstance(state, Inspection) else []
    stated, logbook, caller = subject.stated, service.logbook, asked.caller
    if earlier:
        # A linked trial ran on the very machines that are inspected.
        names = _LASTING | {"machines", "sampling"} if earlier in linked else _LASTING
        copied = _particulars_of(service, caller, earlier)
        stated = stated.model_copy(update={name: value for name, value in copied if name in names and value})
    others = [
        *((Trial.stream(card.id), card.name or card.id) for card in trial_cards(logbook, only=caller.trials)),
        *((Inspection.stream(card.id), card.name or card.id) for card in inspection_cards(logbook, caller)),
    ]
    plates = {each.machine: each for each in stated.machines or ()}
    return asked.page(
        "issuing/particulars.html",
        **subject.context,
        stated=stated,
        elsewhere=subject.elsewhere,
        plates=[(name, plates.get(name)) for name in subject.machines],
        conditions=condition_rows(stated, subject.scheme),
        instruments=instrument_rows(stated, subject.scheme),
        others=[each for each in others if each[0] != kind.stream(id)],
        earlier=earlier,
        is_signed=is_signed,
        is_issued=is_issued,
    )


def _particulars_of(service: Service, caller: Caller, stream: str) -> Particulars:
    name, _, id = stream.partition("/")
    kind: type[Stream] = Inspection if name == Inspection.kind else Trial
    if kind is Inspection:
        check_sees_inspection(service.logbook, caller, id)
    elif not (is_id(id) and caller.sees(id)):
        raise Trial.not_found(id)
    with service.logbook.reading(kind, id) as state:
        return state.particulars.stated
