"""Voiding what an import added, except what later records rest on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Any

from pydantic import BaseModel, Field

from trialbook.core.errors import ChangedSince, Closed, Conflict, NotFound, Outage, Problem, VersionConflict
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Input, Reason, quoted
from trialbook.core.questions import question_order
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, RecordVoided
from trialbook.language import Language, Text
from trialbook.language.formats import when
from trialbook.logbook.append import Batch
from trialbook.logbook.book import Logbook
from trialbook.sheets.history import revised_with
from trialbook.sheets.limits import MAX_LISTED
from trialbook.sheets.memory import give_back
from trialbook.sheets.saved_choices import forget
from trialbook.trial.model.imports import import_of
from trialbook.trial.model.packing import has_field, unpack
from trialbook.trial.model.records import Enrolment, Record, Repair, fields
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import Metrics, metrics

_ATTEMPTS = 5
_NOT_FOUND = Text("There is no import '{id}' in this trial. Check the list of imports.")
_REPAIRED = Text("A repair that did not come with this import was logged for the fault.")
_CHANGE = Text("{name}, {time}: {what}")
_CHANGED = Text("Nothing was undone, because the records have changed again. {change}")
_OVERTAKEN = Text("The trial kept changing meanwhile, and nothing was voided. Try again.")


class Undo(Input):
    reason: Reason


class Asking(BaseModel):
    dry_run: bool = Field(default=False, description="Tell what the undo would do, and void nothing.")
    seen: int | None = Field(
        default=None,
        ge=0,
        le=2**53,
        description="The `version` of a dry run. Refused with `changed_since` if it did not list all the changes.",
    )


class LostChange(BaseModel):
    sequence: int
    message: str = Field(description="Who changed what.")


class KeptRecord(BaseModel):
    record: str
    message: str = Field(description="What rests on it.")


class UndoResult(BaseModel):
    id: str
    version: int
    voided: int
    kept: int = Field(description="Records of the import that stay, because other records rest on them.")
    kept_records: list[KeptRecord] = Field(description="The first 1,000 of those, without their own repairs.")
    corrections_kept: int = Field(description="The import's corrections of earlier records. They stand.")
    changed: int = Field(
        0, description="Later corrections, rulings, photos and so on that go with the records."
    )
    changes: list[LostChange] = Field([], description="The first 1,000 of those.")
    metrics: Metrics


class _Voids(Sequence[Draft]):
    def __init__(self, targets: list[str], reason: str) -> None:
        self._targets, self._reason = targets, reason

    def __len__(self) -> int:
        return len(self._targets)

    def __getitem__(self, index: Any) -> Any:
        return RecordVoided.model_validate(
            {"type": "record_voided", "target": self._targets[index], "reason": self._reason}
        )


def undo_import(
    logbook: Logbook, trial: str, id: str, undo: Undo, caller: Caller, language: Language, asking: Asking
) -> UndoResult:
    corrections = _count_corrections(logbook, trial, id)
    for _ in range(_ATTEMPTS):
        with suppress(VersionConflict):
            result = _undo(logbook, trial, id, undo.reason, caller, language, asking)
            if result.voided and not asking.dry_run:
                with suppress(Outage):  # The undo is stored, and that is what the answer must say.
                    forget(logbook.database, trial, id)
            return result.model_copy(update={"corrections_kept": corrections})
    raise Conflict("import_overtaken", _OVERTAKEN)


def _count_corrections(logbook: Logbook, trial: str, id: str) -> int:
    """Those that the import made, if there is such an import."""
    with logbook.reading(Trial, trial) as state:
        revisions, records = state.revisions.copy(), [*state.records.values(), *state.voided.values()]
    corrections = sum(event["import_id"] == id for event in revised_with("import_id", revisions))
    if not corrections and not any(_made_by(id, records)):
        raise NotFound("import_not_found", _NOT_FOUND.fill(id=quoted(id)))
    return corrections


def _undo(
    logbook: Logbook, trial: str, id: str, reason: str, caller: Caller, language: Language, asking: Asking
) -> UndoResult:
    with logbook.reading(Trial, trial) as state:
        records = list(state.records.values())
    records = list(_made_by(id, records))
    # Last first, and machines last of all, so that nothing is voided before what rests on it.
    records.sort(key=attrgetter("sequence"), reverse=True)
    records.sort(key=lambda record: isinstance(record, Enrolment))
    if not asking.dry_run:
        logbook.reserve(Trial, trial)
    with logbook.reading(Trial, trial) as state:
        (targets, kept), changes, version = _sort_out(state, records), _changes(state, id), state.version
        if unseen := [it for _, it in changes if asking.seen is not None and it["sequence"] > asking.seen]:
            raise ChangedSince("changed_since", _CHANGED.fill(change=_told(state, unseen[0])), field="seen")

        def step(_: int) -> None:
            give_back()
            state.totals  # noqa: B018 (adding up frees what the voided faults held)

        def result(after: Trial) -> UndoResult:
            standing = sum(each.id in after.records for each in records)
            lost = [event for target, event in changes if after.is_undone(target)]
            return UndoResult(
                id=id,
                version=version if asking.dry_run else after.version,
                voided=len(records) - standing,
                kept=standing,
                kept_records=[
                    KeptRecord(record=record, message=why.say(language))
                    for record, why in [*kept.items()][:MAX_LISTED]
                ],
                corrections_kept=0,
                changed=len(lost),
                changes=[
                    LostChange(sequence=each["sequence"], message=_told(after, each).say(language))
                    for each in lost[:MAX_LISTED]
                ],
                metrics=metrics(after),
            )

        def batch() -> Batch:
            voids = _Voids([target for target in targets if target not in kept], reason)
            return Batch(voids, caller, version, step, {"undoes": id}, itemised=False, ids=[None])

        # The trial tells which voids it refuses. Mostly there are none, so a real undo tries that first.
        if asking.dry_run or not _record(logbook, trial, batch()):
            while isinstance(outcome := logbook.dry_run(Trial, trial, batch(), result), list):
                tried = [target for target in targets if target not in kept]
                kept |= {tried[refused.index or 0]: _why_kept(refused) for refused in outcome}
            if asking.dry_run:
                return outcome[1]
            if not _record(logbook, trial, batch()):
                raise Conflict("import_overtaken", _OVERTAKEN)
    with logbook.reading(Trial, trial) as after:
        return result(after)


def _record(logbook: Logbook, trial: str, batch: Batch) -> bool:
    """False if one of the voids was refused."""
    try:
        if batch.drafts:
            logbook.record(Trial, trial, batch)
    except Problem as problem:
        if problem.index is None:
            raise
        return False
    return True


def _changes(state: Trial, id: str) -> list[tuple[str, Event]]:
    """What was done to the import's records since, in the order of the log, each with its record."""
    revised = (unpack(each) for each in state.revisions.later() if not has_field(each, "undoes"))
    photos = ({"type": "photo_attached", **dict(photo)} for photo in state.photos)
    events = (*filter(None, state.rulings.values()), *revised, *photos, *state.objections.raised)
    found = {event["sequence"]: (event.get("target") or event["fault"], event) for event in events}
    ids = {each.sequence: each.id for each in state.records.values()} if state.answers.latest else {}
    for question, answer in state.answers.latest.items():
        found[answer["sequence"]] = ids.get(question_order(question)[0], ""), answer
    return [
        (target, event)
        for _, (target, event) in sorted(found.items())
        if (target in state.records or target in state.voided)
        and not state.is_undone(target)
        and import_of(fields(state.record(target))) == id
    ]


def _told(state: Trial, event: Event) -> Text:
    time = when(event["recorded_at"], state.terms.timezone)
    return _CHANGE.fill(name=event["recorded_by"], time=time, what=state.in_words(event))


def _made_by(id: str, records: list[Record]) -> Iterator[Record]:
    return (record for record in records if import_of(fields(record)) == id)


def _sort_out(state: Trial, records: list[Record]) -> tuple[list[str], dict[str, Text]]:
    """Those to void, and those to keep. A repair goes or stays with its fault."""
    own = {record.id for record in records}
    targets, kept = [], {}
    for record in records:
        if any(repair.id not in own for repair in state.repairs_of(record.id)):
            kept[record.id] = _REPAIRED
        elif record.id in state.records and not (isinstance(record, Repair) and record.fault in own):
            targets.append(record.id)
    return targets, kept


def _why_kept(problem: Problem) -> Text:
    if problem.index is None or isinstance(problem, Closed | VersionConflict):
        problem.index = None
        raise problem
    return problem.message
