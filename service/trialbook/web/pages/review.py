"""The review of a trial: its open questions, the faults that await a ruling, and the answers given."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Generic, NamedTuple, TypeVar

from fastapi import Query, Response

from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, needs
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Id
from trialbook.core.questions import Question
from trialbook.logbook.book import Logbook
from trialbook.store.stamps import LOG
from trialbook.topics.awaiting import awaiting
from trialbook.trial.model.events import RECORD_MODELS
from trialbook.trial.model.records import Fault, Record, Repair, fields
from trialbook.trial.questions.fewer_faults import SETTLED_BY_RULING
from trialbook.trial.stream import Trial
from trialbook.web.outline import outline
from trialbook.web.page_request import Context, ThePageRequest, page_router
from trialbook.web.pagination import PageNumber, Pagination
from trialbook.web.record_rows import events_numbered, record_rows

T = TypeVar("T")

RECORDS_SHOWN = 4  # of one question. A page of its own has the rest
router = page_router()


class Listed(NamedTuple, Generic[T]):
    rows: Sequence[T]
    total: int
    pagination: Pagination


def _listed(items: Sequence[T], page: int) -> Listed[T]:
    pagination = Pagination.of(len(items), page)
    return Listed(pagination.cut(items), len(items), pagination)


@router.get("/trials/{trial}/review")
@needs("viewer")
@cached(LOG)
def review_page(
    asked: ThePageRequest,
    service: TheService,
    trial: TrialId,
    page: PageNumber = 1,
    unruled_page: PageNumber = 1,
    answered_page: PageNumber = 1,
    only: Annotated[Id | None, Query(alias="question")] = None,
) -> Response:
    """With `question`, that question alone, and `page` goes through its records."""

    with service.logbook.reading(Trial, trial) as state:
        found = outline(state)._asdict()
        if only and (question := _named(state, only)):
            records = _listed(question.records, page)
            questions, shown = [question], {question.id: records.rows}
            lists: Context = {"only": question, "its_records": records}
            faults: Sequence[str] = ()
        else:
            opened, without_ruling = _listed(awaiting(state), page), state.unruled_faults()
            in_doubt = {id for each in awaiting(state) for id in _faults_of(state, each)}
            unruled = _listed([id for id in without_ruling if id not in in_doubt], unruled_page)
            answered = _listed(sorted(state.questions("answered"), key=_latest_first), answered_page)
            questions, faults = [*opened.rows, *answered.rows], unruled.rows
            shown = {each.id: each.records[:RECORDS_SHOWN] for each in questions}
            lists = {"only": None, "opened": opened, "unruled": unruled, "answered": answered}
            found["unruled_in_doubt"] = len(without_ruling) - unruled.total
        ids = [*faults, *(id for records in shown.values() for id in records)]
        found |= {
            **lists,
            "shown": shown,
            "by_ruling": {each.id for each in questions if each.code in SETTLED_BY_RULING},
            "on_faults": {each.id for each in questions if _faults_of(state, each)},
        }
        events, others = _as_recorded(state, ids)
    return asked.live_page("trial/review.html", found | _rows(service.logbook, trial, events, others))


def _latest_first(question: Question) -> int:
    return -question.answer["sequence"] if question.answer else 0


def _named(trial: Trial, id: str) -> Question | None:
    doubt = trial.doubt_named(id)
    return (
        next((each for each in trial.questions(about=doubt.records) if each.id == id), None)
        if doubt
        else None
    )


def _faults_of(trial: Trial, question: Question) -> set[str]:
    """Those that it names, or whose repairs it names."""
    records = (trial.records.get(id) or trial.voided.get(id) for id in question.records)
    return {
        each.fault if isinstance(each, Repair) else each.id
        for each in records
        if isinstance(each, Fault | Repair)
    }


def _restoration(trial: Trial, fault: str) -> list[Event]:
    """The events that report a voided fault again, with the repairs that went with it. A second click adds nothing."""

    def again(record: Record) -> Event:
        stated = fields(record)
        names = RECORD_MODELS[stated["type"]].model_fields
        return {name: stated[name] for name in names if name in stated} | {"id": f"again-{record.sequence}"}

    report, repairs = again(trial.fault(fault)), trial.voided_with(fault)
    return [report, *(again(each) | {"fault": report["id"]} for each in repairs)]


def _as_recorded(trial: Trial, ids: Iterable[str]) -> tuple[list[Event], list[int]]:
    """The records among `ids`, and the numbers of the events that are no records."""
    events, others = [], []
    for id in dict.fromkeys(ids):
        if id in trial.records or id in trial.voided:
            events.append(fields(trial.record(id)))
        elif number := trial.number_of(id):
            others.append(number)
    return events, others


def _rows(logbook: Logbook, trial: str, events: list[Event], others: list[int]) -> dict[str, object]:
    """A ruling, correction or void comes with the record that it was about."""
    changes = [event for number in others for event in events_numbered(logbook, trial, number, 1)]
    subjects = {each["id"]: id for each in changes if (id := each.get("target") or each.get("fault"))}
    with logbook.reading(Trial, trial) as state:
        events = [*events, *changes, *_as_recorded(state, subjects.values())[0]]
        events += _as_recorded(state, (each["fault"] for each in events if each["type"] == "repair_logged"))[
            0
        ]
        voided = [each["id"] for each in events if each["id"] in state.voided]
        faults = [each["id"] for each in events if isinstance(state.records.get(each["id"]), Fault)]
        repairs = {id: [fields(each) for each in state.repairs_of(id)] for id in faults}
        return {
            **record_rows(state, [*events, *(each for own in repairs.values() for each in own)]),
            "events": {each["id"]: each for each in events},
            "repairs": repairs,
            "subjects": subjects,
            "voids": {id: state.history(id)[-1] for id in voided},
            "restorations": {
                id: _restoration(state, id) for id in voided if isinstance(state.voided[id], Fault)
            },
            "left_out": {id: state.group_of(state.fault(id)).excluded for id in faults},
        }
