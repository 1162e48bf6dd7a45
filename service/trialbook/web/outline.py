"""What every page of a trial shows of it, copied out while its lock is held."""

from collections.abc import Iterable
from typing import NamedTuple

from trialbook.core.hash_chain import Event
from trialbook.core.questions import Question
from trialbook.language import Text
from trialbook.logbook.book import Logbook
from trialbook.topics.awaiting import Tally
from trialbook.topics.photos import Photo
from trialbook.trial.state import TrialState
from trialbook.trial.stream import Trial
from trialbook.trial.views.listings import FaultView
from trialbook.trial.views.metrics import Metrics, metrics
from trialbook.trial.views.names import record_number, worded_warning
from trialbook.trial.views.overview import TrialDetail, detail
from trialbook.trial.views.tally import tally_of
from trialbook.web.wording import labels


class Outline(NamedTuple):
    trial: TrialDetail
    figures: Metrics
    warnings: dict[str, Text]  # by code
    photos: dict[str, tuple[Photo, ...]]  # by record
    tally: Tally
    objections: dict[str, list[Question]]  # by the event that they dispute


def outline(trial: TrialState) -> Outline:
    figures = metrics(trial)
    warnings = {each.code: worded_warning(trial, each) for each in figures.warnings}
    return Outline(
        detail(trial), figures, warnings, trial.photos.by_record(), tally_of(trial), _objections(trial)
    )


def _objections(trial: TrialState) -> dict[str, list[Question]]:
    found: dict[str, list[Question]] = {}
    if raised := [each["id"] for each in trial.objections.raised]:
        for question in trial.questions(about=raised):
            found.setdefault(question.records[0], []).append(question)
    return found


def outline_of(logbook: Logbook, id: str) -> dict[str, object]:
    """As the context of a page that needs nothing else of the trial."""
    with logbook.reading(Trial, id) as trial:
        return outline(trial)._asdict()


def numbers(trial: TrialState, ids: Iterable[str]) -> dict[str, str]:
    return {id: record_number(number) for id in ids if (number := trial.number_of(id))}


def numbers_named_in(trial: TrialState, events: Iterable[Event]) -> dict[str, str]:
    """The numbers of the records to which these events, or sets of changes, refer."""
    naming = [name for name, label in labels.FIELDS.items() if label.kind == "record"]
    named = (event[name] for event in events for name in naming if event.get(name))
    return numbers(trial, (id for each in named for id in (each if isinstance(each, list) else [each])))


def numbers_for_faults(trial: TrialState, faults: Iterable[FaultView]) -> dict[str, str]:
    named: list[Event] = []
    for fault in faults:
        named += ({"caused_by": fault.caused_by}, {"caused_by": fault.first_cause})
        history = [*fault.history, *(each for repair in fault.repairs for each in repair.history)]
        named += (values for each in history for values in (each.changes, each.previous) if values)
    return numbers_named_in(trial, named)
