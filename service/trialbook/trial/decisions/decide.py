"""From a draft to the fields that are stored, if the trial can take it."""

from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from trialbook.core import times
from trialbook.core.errors import Closed, Conflict, Forbidden, Refusal
from trialbook.core.hash_chain import ENVELOPE, Event
from trialbook.core.inputs import parse
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, RecordVoided
from trialbook.language import Text
from trialbook.trial.decisions.checks import (
    check_renaming,
    check_shift,
    check_swap,
    check_terms,
    present_names,
)
from trialbook.trial.decisions.rulings import check_ruling, check_unruled
from trialbook.trial.model.events import (
    RECORD_MODELS,
    FaultRuled,
    MachineRenamed,
    NewTrial,
    RecordCorrected,
    TrialAmended,
)
from trialbook.trial.model.records import READERS, Fault, Record, Repair, fields
from trialbook.trial.model.rules import StandardTerms
from trialbook.trial.state import TrialState, amended, corrected


def opening(new: NewTrial, standard: StandardTerms, default_zone: str, present: int) -> Event:
    """A trial's first event. It holds the resolved rules, so no later release can move the verdict."""
    zone = new.timezone or default_zone
    overrides = new.rules.model_dump(exclude_unset=True) if new.rules else {}
    return {
        "type": "trial_opened",
        "occurred_at": times.local(present, ZoneInfo(zone)).isoformat(),
        "name": new.name,
        "standard": standard.id,
        "production": new.production,
        "timezone": zone,
        "currency": new.currency,
        "rules": standard.rules.overridden(overrides).model_dump(),
        "standard_terms": standard.model_dump(include=set(StandardTerms.model_fields)),
    }


def decide(trial: TrialState, draft: Draft, caller: Caller, present: int) -> Event:
    _check_is_open(trial, draft)
    event = _stored(draft, trial, present)
    if draft.type == "hours_logged":  # most events, and their check needs no record to be made
        check_shift(trial, event)
    elif draft.type in READERS:
        provisional = {**event, "sequence": trial.version + 1, "id": draft.id or ""}
        check_swap(trial, None, READERS[draft.type](provisional, trial.terms.zone), event)
    elif isinstance(draft, RecordCorrected):
        target = _target(trial, draft.target, caller, draft.sent()["changes"])
        if "made_by" in draft.sent()["changes"]:
            caller.require("engineer")
        event["changes"] = _correction(trial, target, draft, present)
        _note_role(event, target, caller)
    elif isinstance(draft, RecordVoided):
        target = _target(trial, draft.target, caller)
        for repair in trial.repairs_of(target.id):  # they go with their fault
            _target(trial, repair.id, caller)
        check_swap(trial, target, None, {})
        _note_role(event, target, caller)
    elif isinstance(draft, FaultRuled):
        if "caused_by" in draft.sent():
            event["caused_by"] = draft.caused_by
        check_ruling(trial, event)
    elif isinstance(draft, MachineRenamed):
        check_renaming(trial, event["machine"], draft.to)
    elif isinstance(draft, TrialAmended):
        event["changes"] = draft.sent()["changes"]
        check_terms(trial, amended(trial.terms, event["changes"]))
    elif topic := trial.topics.get(draft.type):
        topic.check(trial, event, caller)
    return event


def _note_role(event: Event, target: Record, caller: Caller) -> None:
    """Where questions ask whether an operator had the last word. An engineer's void of a fault needs no ruling."""
    voids_a_fault = isinstance(target, Fault) and event["type"] == "record_voided"
    if voids_a_fault or (isinstance(target, Fault | Repair) and not caller.has("engineer")):
        event["recorded_as"] = caller.role


def _check_is_open(trial: TrialState, draft: Draft) -> None:
    if draft.type == "trial_reopened":
        if not trial.closed:
            message = Text("The trial is open, so there is nothing to reopen.")
            raise Conflict("trial_not_closed", message, field="type")
    elif trial.closed and not draft.taken_when_closed:
        message = Text("The trial is closed and takes no more records. An engineer can reopen it.")
        raise Closed("trial_closed", message)


def _stored(draft: Draft, trial: TrialState, present: int) -> Event:
    """The draft with its defaults filled in, its machine's present name, and its times in the stored form."""
    zone = trial.terms.zone
    event = {name: value for name, value in vars(draft).items() if value is not None and name != "id"}
    if "machine" in event and draft.type != "machine_enrolled":
        event["machine"] = trial.machine_name(event["machine"])
    if "machines" in event:
        event["machines"] = present_names(trial, event["machines"])
    for name in ("started_at", "ended_at", "occurred_at"):
        if name in event:
            event[name] = times.to_record(event[name], zone, name, present)
    if "occurred_at" not in event:
        event["occurred_at"] = event.get("ended_at") or _local_text(present, zone)
    return event


@lru_cache(maxsize=4)  # the records of one commit share their present
def _local_text(instant: int, zone: ZoneInfo) -> str:
    return times.local(instant, zone).isoformat()


def _target(trial: TrialState, id: str, caller: Caller, changes: dict[str, Any] | None = None) -> Record:
    """The record that the caller may void or, with `changes`, correct."""
    if id in trial.voided:
        message = Text("Record '{id}' is already voided. To bring it back, post it again with a new id.")
        raise Conflict("record_voided", message.fill(id=id), field="target")
    record = trial.records.get(id)
    if record is None:
        message = Text(
            "There is no record '{id}'. Give the id of an enrolment, hours, a reading, a fault, a repair "
            "or a withdrawal. To undo a correction, correct the record again."
        )
        raise Refusal("unknown_record", message.fill(id=id), field="target")
    check_unruled(trial, record, caller, changes)
    if not caller.has("engineer") and fields(record)["token_id"] != caller.token_id:
        message = Text("Record '{id}' was made with another token. Ask an engineer to change it.")
        raise Forbidden("not_your_record", message.fill(id=id), field="target")
    return record


def _correction(trial: TrialState, old: Record, draft: RecordCorrected, present: int) -> dict[str, Any]:
    """The changes as they are stored, once the corrected record has passed as a new one would."""
    changes: dict[str, Any] = draft.sent()["changes"]
    before, zone = fields(old), trial.terms.zone
    model = RECORD_MODELS[before["type"]]
    for name, value in changes.items():
        if name not in model.model_fields:
            message = Text("A {type} record has no field {name}. Remove it from changes.")
            raise Refusal(
                "unknown_field", message.fill(type=before["type"], name=name), field=f"changes.{name}"
            )
        if name == "occurred_at" and value is None:
            message = Text("occurred_at cannot be removed. Give the right time.")
            raise Refusal("missing_field", message, field="changes.occurred_at")
    if changes.get("ended_at") and before.get("ended_at") == before["occurred_at"]:
        changes.setdefault("occurred_at", changes["ended_at"])  # a repair dated by its end stays so
    merged = {name: value for name, value in corrected(old, changes).items() if name not in ENVELOPE}
    after = _stored(parse(model, merged), trial, present)
    new = READERS[after["type"]]({**after, "sequence": old.sequence, "id": old.id}, zone)
    check_swap(trial, old, new, after)
    return {name: value if name in ENVELOPE else after.get(name) for name, value in changes.items()}
