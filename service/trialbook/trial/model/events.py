"""The events that clients send about a trial, and the checks that need nothing but the event."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, create_model, model_validator

from trialbook.core.hash_chain import Event
from trialbook.core.inputs import Changes, Id, Input, Line, Name, Paragraph, Reason, invalid
from trialbook.core.scopes import (
    CONTENT,
    EVENTS,
    OBJECTIONS,
    RECORDS,
    REPORTS,
    TERMS,
    Scope,
    Subject,
    fields_of,
)
from trialbook.core.streams import Closing, Correction, Draft, RecordVoided, Reopening, State
from trialbook.core.times import TimeText, ZoneName, has_time
from trialbook.language import Text
from trialbook.topics.actions import Actions
from trialbook.topics.components import Components
from trialbook.topics.issuing import Issuing
from trialbook.topics.particulars import ParticularsTopic
from trialbook.topics.photos import Photos
from trialbook.topics.questions import Answers, Objections, Questioned
from trialbook.trial.model.rules import Production, RuleChanges
from trialbook.trial.model.units import ticks

MAX_REPAIR_HOURS = 10_000

Severity = Literal["fatal", "serious", "general", "minor"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
UnrelatedReason = Literal["outside_limits", "operator_error", "bad_repair", "external"]
MachineRole = Literal["test", "spare"]

Hours = Annotated[float, Field(ge=0, le=100_000)]
RepairHours = Annotated[float, Field(ge=0, le=MAX_REPAIR_HOURS)]
Amount = Annotated[float, Field(ge=0, le=1_000_000)]
Cost = Annotated[float, Field(ge=0, le=100_000_000_000)]
Currency = Annotated[str, Field(pattern="^[A-Z]{3}$", description="An ISO 4217 code.")]


class NewTrial(Input):
    """Opens a trial. `rules` overrides those of the standard, and null there removes a limit."""

    id: Id
    standard: Id
    name: Name | None = None
    production: Production = "batch"
    timezone: ZoneName | None = None
    currency: Currency = "CNY"
    rules: RuleChanges | None = None


def _machine(state: State, name: str) -> Subject:
    return (*CONTENT, "machines", state.machine_name(name))


class _NewRecord(Draft):
    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*RECORDS, event["sequence"])])


class _MachineChange(Draft):
    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([(*RECORDS, event["sequence"]), _machine(state, event["machine"])])


class MachineEnrolled(_MachineChange):
    """Puts a machine on the trial. With `meter_start`, its engine hours come from its hour meter."""

    type: Literal["machine_enrolled"]
    machine: Id
    role: MachineRole = "test"
    model: Line | None = None
    ex_works_cost: Annotated[Cost, Field(ge=0.01)] | None = None
    working_width_m: Annotated[float, Field(ge=0.01, le=100)] | None = None
    meter_start: Amount | None = None


class HoursLogged(_NewRecord):
    """A shift, or any other stretch of running."""

    needs = "operator"

    type: Literal["hours_logged"]
    machine: Id
    hours: Hours | None = Field(None, description="Engine hours. Left out on a metered machine.")
    work_hours: Hours | None = Field(None, description="Pure work within the engine hours.")
    shift_hours: Hours | None = Field(None, description="The whole shift, with stops.")
    area_hm2: Amount | None = None
    mass_t: Amount | None = None
    fuel_kg: Amount | None = None
    note: Paragraph | None = None

    @model_validator(mode="after")
    def _work_lies_within(self) -> Self:
        for name, whole in (("hours", self.hours), ("shift_hours", self.shift_hours)):
            if whole is not None and ticks(self.work_hours or 0) > ticks(whole):
                message = Text(
                    "({work:.10g}) is above {name} ({whole:.10g}), of which it is a part. Check both."
                )
                raise invalid(message.fill(work=self.work_hours, name=name, whole=whole), "work_hours")
        return self


class MeterRead(_NewRecord):
    """What the hour meter showed."""

    needs = "operator"

    type: Literal["meter_read"]
    machine: Id
    reading: Amount


class MeterReplaced(_MachineChange):
    """A new meter, or a rollover: the old one's last reading and the new one's first."""

    needs = "operator"

    type: Literal["meter_replaced"]
    machine: Id
    old_reading: Amount
    new_reading: Amount


def _check_relation(related: bool, reason: UnrelatedReason | None) -> None:
    if not related and reason is None:
        message = Text("is needed for an unrelated fault (B.2.3). Give one of: {reasons}.")
        raise invalid(message.fill(reasons=", ".join(get_args(UnrelatedReason))), "unrelated_reason")
    if related and reason is not None:
        message = Text("is only for an unrelated fault. Set related to false, or unrelated_reason to null.")
        raise invalid(message, "unrelated_reason")


class FaultReported(_NewRecord):
    """A fault, with its repair if that is already done."""

    needs = "operator"

    type: Literal["fault_reported"]
    machine: Id
    severity: Severity
    severity_unsure: bool | None = Field(
        None,
        description="With `general`: the operator could not tell. It is a question until it is ruled on.",
    )
    related: bool = True
    unrelated_reason: UnrelatedReason | None = None
    caused_by: Id | None = Field(None, description="The fault of which this one is only a consequence.")
    at_hours: Amount | None = Field(None, description="The machine's engine hours in this trial so far.")
    meter_reading: Amount | None = None
    at_area_hm2: Amount | None = Field(None, description="The area the machine had worked in this trial.")
    component: Line | None = None
    description: Paragraph | None = None
    repair_hours: RepairHours | None = None
    parts_cost: Cost | None = None

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        _check_relation(self.related, self.unrelated_reason)
        if self.at_hours is not None and self.meter_reading is not None:
            message = Text("and at_hours both give the fault's age. Keep one.")
            raise invalid(message, "meter_reading")
        return self


class RepairLogged(Draft):
    """Hands-on repair time, as a duration or as a start and an end."""

    needs = "operator"

    type: Literal["repair_logged"]
    fault: Id
    hours: RepairHours | None = None
    started_at: TimeText | None = None
    ended_at: TimeText | None = None
    parts_cost: Cost | None = None
    action: Paragraph | None = None
    finished: bool = Field(True, description="While a fault's latest repair says false, its repair is open.")

    @model_validator(mode="after")
    def _has_one_kind_of_time(self) -> Self:
        ends = {"started_at": self.started_at, "ended_at": self.ended_at}
        if (self.hours is None) == all(end is None for end in ends.values()):
            message = Text(
                "or else started_at and ended_at must give the repair time. Give exactly one of the two."
            )
            raise invalid(message, "hours")
        for name, end in ends.items():
            if self.hours is None and not has_time(end or ""):
                message = Text(
                    "needs a date and a time of day, like 2026-06-01T09:30. Or give hours instead."
                )
                raise invalid(message, name)
        return self

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        repairs = (*RECORDS, state.number_of(event["fault"]), "repairs")
        return Scope([(*RECORDS, event["sequence"]), (*repairs, event["sequence"])], [repairs])


class MaintenanceLogged(_NewRecord):
    """Planned servicing. It is on the record, but is neither a fault nor repair time."""

    needs = "operator"

    type: Literal["maintenance_logged"]
    machine: Id
    hours: RepairHours = Field(description="How long it took.")
    note: Paragraph | None = None


class MachineWithdrawn(_MachineChange):
    """The machine keeps its hours and faults in the totals, but need not finish the plan."""

    type: Literal["machine_withdrawn"]
    machine: Id
    reason: Reason


RECORD_MODELS: dict[str, type[Draft]] = {
    "machine_enrolled": MachineEnrolled,
    "hours_logged": HoursLogged,
    "meter_read": MeterRead,
    "meter_replaced": MeterReplaced,
    "fault_reported": FaultReported,
    "repair_logged": RepairLogged,
    "maintenance_logged": MaintenanceLogged,
    "machine_withdrawn": MachineWithdrawn,
}

_CHANGEABLE: dict[str, Any] = {
    name: (field.rebuild_annotation() | None, None)
    for model in reversed(RECORD_MODELS.values())
    for name, field in model.model_fields.items()
    if name not in ("type", "id")
}
RecordChanges = create_model(
    "RecordChanges",
    __base__=Changes,
    __doc__="Fields of the target and their new values. Null removes a field.",
    **dict(sorted(_CHANGEABLE.items())),
)

_NO_CHANGES = Text("is empty. Name the fields to change.")


class RecordCorrected(Correction):
    """Changes fields of a record. The result is checked like a new record, and the history stays."""

    changes: RecordChanges  # type: ignore[valid-type]

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.sent()["changes"]:
            raise invalid(_NO_CHANGES, "changes")
        return self


class FaultRuled(Draft):
    """An engineer's classification of a fault. An operator can then neither void nor reclassify it."""

    taken_when_closed = True  # if it changes nothing

    type: Literal["fault_ruled"]
    fault: Id
    severity: Severity
    related: bool
    unrelated_reason: UnrelatedReason | None = None
    caused_by: Id | None = Field(
        None,
        description="The fault of which it is only a consequence, or null for a fault of its own. "
        "Left out, it stays as it is.",
    )
    cause: Paragraph | None = Field(None, description="What brought the fault about.")
    reason: Paragraph | None = Field(None, description="Why it is classified so.")

    def sent(self) -> dict[str, Any]:
        """A null `caused_by` is a decision, so it is kept."""
        return super().sent() | self.model_dump(include={"caused_by"}, exclude_unset=True)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        _check_relation(self.related, self.unrelated_reason)
        return self

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        fault = (*RECORDS, state.number_of(event["fault"]))
        settled = [(*fault, name) for name in ("severity", "related", "unrelated_reason", "caused_by")]
        cause = state.subjects_of(event["caused_by"]) if event.get("caused_by") else []
        raising = _raising_questions(state, event["fault"]) if event["sequence"] > state.version else []
        objections = (*OBJECTIONS, state.number_of(event["fault"]))
        return Scope(settled, [fault, *cause, *raising, objections, REPORTS])


def _raising_questions(state: State, fault: str) -> list[Subject]:
    """The reports that raise an open question on a fault. One that came later was not before whoever rules."""
    assert isinstance(state, Questioned)
    doubts = state.open_doubts([fault])
    ids = {id for each in doubts if each.code == "fault_twice" for id in each.records}
    if any(each.code == "fault_minor" for each in doubts):  # another fault may have made it decisive
        ids.update(state.unruled_faults())
    return [(*EVENTS, state.number_of(id)) for id in ids]


class MachineRenamed(Draft):
    """Its records follow, and the old name still takes late entries."""

    type: Literal["machine_renamed"]
    machine: Id
    to: Id

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope([_machine(state, event["machine"]), _machine(state, event["to"])])


class TrialChanges(Changes):
    """Only the fields that are given change, also within `rules`."""

    name: Name | None = None
    production: Production = "batch"
    timezone: ZoneName = Field("UTC", description="Only until the first hours, reading or fault.")
    currency: Currency = "CNY"
    rules: RuleChanges = Field(default_factory=lambda: RuleChanges.model_validate({}))


class TrialAmended(Draft):
    """Changes the terms. A change of rules or production is listed as a deviation."""

    type: Literal["trial_amended"]
    changes: TrialChanges
    reason: Reason

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.sent()["changes"] in ({}, {"rules": {}}):
            raise invalid(_NO_CHANGES, "changes")
        return self

    @classmethod
    def scope(cls, state: State, event: Event) -> Scope:
        return Scope(fields_of(TERMS, event["changes"]))


class TrialClosed(Closing):
    """Fixes the verdict: a closed trial takes no more records."""

    type: Literal["trial_closed"]
    reason: Paragraph | None = None


class TrialReopened(Reopening):
    """Lets a closed trial take records again. It is listed as a deviation."""

    type: Literal["trial_reopened"]
    reason: Paragraph | None = None


EVENT_MODELS: dict[str, type[Draft]] = {
    **RECORD_MODELS,
    "record_corrected": RecordCorrected,
    "record_voided": RecordVoided,
    "fault_ruled": FaultRuled,
    "machine_renamed": MachineRenamed,
    "trial_amended": TrialAmended,
    "trial_closed": TrialClosed,
    "trial_reopened": TrialReopened,
    **ParticularsTopic.models,
    **Issuing.models,
    **Photos.models,
    **Answers.models,
    **Objections.models,
    **Components.models,
    **Actions.models,
}
