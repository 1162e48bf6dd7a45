"""Voiding what an import added, except what later records rest on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Any

from pydantic import BaseModel, Field

from trialbook.core.errors import Closed, Conflict, NotFound, Problem, VersionConflict
from trialbook.core.inputs import Input, Reason, quoted
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, RecordVoided
from trialbook.language import Language, Text
from trialbook.logbook.append import Batch
from trialbook.logbook.book import Logbook
from trialbook.sheets.history import import_of, revised_with
from trialbook.sheets.limits import MAX_LISTED
from trialbook.trial.model.records import Enrolment, Record, Repair, fields
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import Metrics, metrics

_ATTEMPTS = 5
_NOT_FOUND = Text("There is no import '{id}' in this trial. Check the list of imports.")
_REPAIRED = Text("A repair that did not come with this import was logged for the fault.")
_OVERTAKEN = Text("The trial kept changing meanwhile, and nothing was voided. Try again.")


class Undo(Input):
    reason: Reason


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
    logbook: Logbook, trial: str, id: str, undo: Undo, caller: Caller, language: Language
) -> UndoResult:
    corrections = _count_corrections(logbook, trial, id)
    for _ in range(_ATTEMPTS):
        with suppress(VersionConflict):
            own, kept = _void(logbook, trial, id, undo.reason, caller)
            break
    else:
        raise Conflict("import_overtaken", _OVERTAKEN)
    with logbook.reading(Trial, trial) as state:
        standing, figures = sum(each.id in state.records for each in own), metrics(state)
    return UndoResult(
        id=id,
        version=figures.version,
        voided=len(own) - standing,
        kept=standing,
        kept_records=[
            KeptRecord(record=record, message=why.say(language))
            for record, why in [*kept.items()][:MAX_LISTED]
        ],
        corrections_kept=corrections,
        metrics=figures,
    )


def _count_corrections(logbook: Logbook, trial: str, id: str) -> int:
    """Those that the import made, if there is such an import."""
    with logbook.reading(Trial, trial) as state:
        revisions, records = state.revisions.copy(), [*state.records.values(), *state.voided.values()]
    corrections = sum(event["import_id"] == id for event in revised_with("import_id", revisions))
    if not corrections and not any(_made_by(id, records)):
        raise NotFound("import_not_found", _NOT_FOUND.fill(id=quoted(id)))
    return corrections


def _void(
    logbook: Logbook, trial: str, id: str, reason: str, caller: Caller
) -> tuple[list[Record], dict[str, Text]]:
    """Gives the import's records that stood before, and why some were kept."""
    with logbook.reading(Trial, trial) as state:
        records = list(state.records.values())
    records = list(_made_by(id, records))
    # Last first, and machines last of all, so that nothing is voided before what rests on it.
    records.sort(key=attrgetter("sequence"), reverse=True)
    records.sort(key=lambda record: isinstance(record, Enrolment))
    logbook.reserve(Trial, trial)
    with logbook.reading(Trial, trial) as state:
        targets, kept = _sort_out(state, records)

        def step(_: int) -> None:
            state.totals  # noqa: B018 (adding up frees what the voided faults held)

        batch = Batch(
            _Voids(targets, reason), caller, state.version, step, {"undoes": id}, itemised=False, ids=[None]
        )
        try:
            if targets:
                logbook.record(Trial, trial, batch)
            return records, kept
        except Problem as problem:
            if problem.index is None:
                raise
        outcome = logbook.dry_run(Trial, trial, batch, lambda _: None)
        for refused in outcome if isinstance(outcome, list) else ():
            kept[targets[refused.index or 0]] = _why_kept(refused)
        if targets := [target for target in targets if target not in kept]:
            logbook.record(Trial, trial, batch._replace(drafts=_Voids(targets, reason)))
    return records, kept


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
    if isinstance(problem, Closed | VersionConflict):
        problem.index = None
        raise problem
    return problem.message
