"""Opening and reading an inspection: all that joins it to the trials on the same log."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from typing import TypeVar

from trialbook.core import times
from trialbook.core.errors import Forbidden, Problem, drop_frames
from trialbook.core.hash_chain import Link
from trialbook.core.inputs import is_id
from trialbook.core.roles import COMMAND_LINE, Caller
from trialbook.core.serials import plain_name
from trialbook.core.streams import Draft
from trialbook.inspection.decide import opening
from trialbook.inspection.events import NewInspection, TrialLinked
from trialbook.inspection.overview import InspectionCard, InspectionDetail, InspectionWarning, detail, warning
from trialbook.inspection.reliability import TrialCopy, copy_of
from trialbook.inspection.scheme import Item
from trialbook.inspection.stream import Inspection
from trialbook.inspection.trial_account import account_of
from trialbook.language import Text
from trialbook.logbook.book import Logbook
from trialbook.standards.catalog import Catalog, standard_named
from trialbook.store import projections
from trialbook.trial.stream import Trial
from trialbook.trial.views.overview import TrialCard

CardT = TypeVar("CardT", bound=InspectionCard)

TRIAL_MOVED = ("linked_trial_reopened", "linked_trial_recomputed", "linked_trial_questioned")
_PAGE = 100
_TAKEN = ("verdict", "operating_hours", "faults", "availability_pct")


def open_inspection(
    logbook: Logbook, catalog: Catalog, default_zone: str, new: NewInspection, caller: Caller
) -> bool:
    """False if this same request has opened it before."""
    caller.require("engineer")
    if not _sees(caller, [new.trial] if new.trial else []):
        message = Text(
            "Your token is limited to some trials. Name one of them as the trial, or ask an admin for another token."
        )
        raise Forbidden("trial_not_covered", message, field="trial")
    standard = standard_named(catalog, new.standard)
    copy_trial = partial(_copy_trial, logbook, caller, standard.id)
    first_event = partial(opening, new, standard, standard.inspection, default_zone, copy_trial)
    sent = new.model_dump(exclude_unset=True, exclude_none=True)
    return logbook.open(Inspection, new.id, sent, caller, first_event)


def attach_trials(logbook: Logbook, id: str, drafts: Sequence[Draft], caller: Caller) -> None:
    """Give each `trial_linked` its trial. Call it before the append, which can read no other stream."""
    links = [draft for draft in drafts if isinstance(draft, TrialLinked)]
    if not links:
        return
    with logbook.reading(Inspection, id) as inspection:
        standard, items = inspection.opening["standard"], list(inspection.terms.items.values())
    copy = cache(partial(_copy_trial, logbook, caller, standard, items=items))
    for link in links:
        try:
            link.attach(copy(link.trial))
        except Problem as problem:
            drop_frames(problem)
            link.attach(problem)


def check_sees_inspection(logbook: Logbook, caller: Caller, id: str) -> None:
    if not is_id(id):
        raise Inspection.not_found(id)
    if caller.trials is not None:
        entries = logbook.entries(Inspection, only=[id])
        if not (entries and _sees(caller, InspectionCard.model_validate_json(entries[0].card).trials)):
            raise Inspection.not_found(id)


def inspection_detail(
    logbook: Logbook, id: str, version: int | None = None, *, caller: Caller | None = None
) -> InspectionDetail:
    past = None if version is None else logbook.past(Inspection, id, version=version)
    with nullcontext(past) if past else logbook.reading(Inspection, id) as inspection:
        whole, judged_at = detail(inspection), inspection.judged_at
    return with_other_logs(logbook, whole, judged_at, caller=caller)


def with_other_logs(
    logbook: Logbook,
    whole: InspectionDetail,
    judged_at: str,
    *,
    caller: Caller | None = None,
    as_known_then: bool = False,
) -> InspectionDetail:
    """Adds the warnings that come from them. `as_known_then` leaves out what became of the trials after its version.

    With no `caller` it is for all who may see the inspection, as a report is.
    """
    if earlier := _rejected_before(logbook, whole, judged_at):
        trials = caller.trials if caller else frozenset(whole.trials) or None
        reader = replace(COMMAND_LINE, trials=trials)
        whole.warnings.insert(
            0, warning("rejected_before", [each.id for each in earlier if _sees(reader, each.trials)])
        )
    return _flagged(logbook, whole, whole.recorded_at if as_known_then else None)


def with_accounts(logbook: Logbook, whole: InspectionDetail) -> InspectionDetail:
    """The first release kept only a trial's figures, so the rest is read from the trial as it was linked."""
    for name in ("trial", "retest_trial"):
        copy: TrialCopy | None = getattr(whole, name)
        if copy and copy.account is None and _links_from(logbook, copy):
            account = account_of(logbook.past(Trial, copy.id, version=copy.version))
            setattr(whole, name, copy := copy.model_copy(update={"account": account}))
            if whole.model and copy.other_models(whole.model):
                whole.warnings.insert(0, warning("linked_trial_of_other_model", [copy.id]))
    return whole


def _rejected_before(logbook: Logbook, whole: InspectionDetail, judged_at: str) -> list[InspectionCard]:
    """The other inspections that had rejected one of its machines by then."""
    with logbook.database.reading() as connection:
        ids = projections.mentioning(connection, Inspection.kind, '"rejected_at":"')
    entries = logbook.entries(Inspection, only=[id for id in ids if id != whole.id])
    return [
        card
        for card in (InspectionCard.model_validate_json(entry.card) for entry in entries)
        if card.rejected_at and card.rejected_at <= judged_at and _share_a_machine(card, whole)
    ]


def _share_a_machine(one: InspectionCard, other: InspectionCard) -> bool:
    """A model's code gives its kind and size, so two makers may well have the same."""
    if one.standard != other.standard or plain_name(one.model or "") != plain_name(other.model or ""):
        return False
    short, long = sorted((plain_name(each.maker or "") for each in (one, other)), key=len)
    is_one_maker = short in long  # also where one is blank, or is written in short
    if _is_only_counted(one) or _is_only_counted(other):
        is_one_maker = bool(one.model) and is_one_maker and bool(short) == bool(long)
    return is_one_maker and not set(map(plain_name, one.samples)).isdisjoint(map(plain_name, other.samples))


def _is_only_counted(card: InspectionCard) -> bool:
    """Samples called 1, 2… have no serial numbers, and could be any machines."""
    return card.samples == [str(at + 1) for at in range(len(card.samples))]


def inspection_cards(logbook: Logbook, caller: Caller, after: str = "") -> Iterator[InspectionCard]:
    """Those that the caller may see, by id."""
    while entries := logbook.entries(Inspection, after, _PAGE):
        for entry in entries:
            card = InspectionCard.model_validate_json(entry.card)
            if _sees(caller, card.trials):
                yield _flagged(logbook, card)
        after = entries[-1].id


def outdated_links(logbook: Logbook) -> Iterator[tuple[str, InspectionWarning]]:
    """The inspections that hold figures which their trial no longer gives, since a rule was corrected."""
    for card in inspection_cards(logbook, COMMAND_LINE):
        yield from ((card.id, each) for each in card.warnings if each.code == "linked_trial_recomputed")


def _sees(caller: Caller, trials: Sequence[str]) -> bool:
    """An inspection's log holds figures of every trial that was ever linked, so all must be the caller's."""
    return caller.trials is None or (bool(trials) and caller.trials.issuperset(trials))


def _copy_trial(logbook: Logbook, caller: Caller, standard: str, id: str, items: Sequence[Item]) -> TrialCopy:
    if not caller.sees(id):
        raise Trial.not_found(id)
    with logbook.reading(Trial, id) as trial:
        return copy_of(trial, standard, items)


def _flagged(logbook: Logbook, card: CardT, until: str | None = None) -> CardT:
    """Add what has become of the linked trials, which the inspection's own log cannot know."""
    for trial in filter(None, (card.trial, card.retest_trial)):
        if flag := _flag(logbook, trial, until):
            card.warnings.insert(0, flag)
    return card


def _flag(logbook: Logbook, copy: TrialCopy, until: str | None) -> InspectionWarning | None:
    links = _links_from(logbook, copy)
    if not links:
        return warning("linked_trial_absent", [copy.id])
    if len(links) > 1 and _reopened_since(logbook, copy, until):
        return warning("linked_trial_reopened", [copy.id])
    now = _trial_card(logbook, copy, until)
    if any(getattr(now, name) != getattr(copy, name) for name in _TAKEN):
        return warning("linked_trial_recomputed", [copy.id])
    if copy.open_questions is not None and now.open_questions > copy.open_questions:
        return warning("linked_trial_questioned", [copy.id])
    return None


def _links_from(logbook: Logbook, copy: TrialCopy) -> list[Link]:
    """The event at which the trial was linked, and any next one. Empty if this database lacks it."""
    links = logbook.links(Trial, copy.id, copy.version - 1, 2, must_exist=False)
    return links if links and links[0].hash == copy.head else []


def _reopened_since(logbook: Logbook, copy: TrialCopy, until: str | None) -> bool:
    with logbook.reading(Trial, copy.id) as trial:
        later = [event for event in trial.lifecycle_events if event["sequence"] > copy.version]
    return any(until is None or event["recorded_at"] <= until for event in later)


def _trial_card(logbook: Logbook, copy: TrialCopy, until: str | None) -> TrialCard:
    if until is None:
        return TrialCard.model_validate_json(logbook.entries(Trial, only=[copy.id])[0].card)
    known = logbook.version_at(Trial, copy.id, times.instant_of(datetime.fromisoformat(until)))
    card = logbook.past(Trial, copy.id, version=max(known, copy.version)).project().card
    assert isinstance(card, TrialCard)
    return card
