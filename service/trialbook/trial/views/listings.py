"""Machines and faults as clients get them, each traceable to its events."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, Field

from trialbook.core.hash_chain import Event
from trialbook.language import Text
from trialbook.trial.indexes.fault_groups import Exclusion, stated_age
from trialbook.trial.indexes.intervals import length, merged
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.model import formulas
from trialbook.trial.model.events import MachineRole, Severity, UnrelatedReason
from trialbook.trial.model.records import Fault, Repair, fields
from trialbook.trial.model.units import MONEY_UNIT, UNIT
from trialbook.trial.state import TrialState

SEVERITY_NAMES: dict[Severity, Text] = {
    "fatal": Text("fatal"),
    "serious": Text("serious"),
    "general": Text("general"),
    "minor": Text("minor"),
}
# Why a fault does not count.
EXCLUSION_NAMES: dict[Exclusion, Text] = {
    "voided": Text("Voided"),
    "consequence": Text("A consequence of another fault"),
    "unrelated": Text("Unrelated (B.2.3)"),
    "past_cut": Text("Past the cut (B.1.1)"),
    "minor_in_batch": Text("Minor, in batch production (B.4.1)"),
}


class Revision(BaseModel):
    """An event that made, changed or voided a record."""

    sequence: int
    id: str
    type: str
    recorded_at: str
    recorded_by: str
    made_by: str | None = Field(None, description="Who entered it on a phone, by the sender's word.")
    reason: str | None
    changes: dict[str, Any] | None = Field(description="The new values of a correction.")
    previous: dict[str, Any] | None = Field(description="The values that it replaced.")


class Ruling(BaseModel):
    """An engineer's classification of a fault."""

    id: str
    sequence: int
    recorded_at: str
    recorded_by: str
    severity: Severity
    related: bool
    unrelated_reason: UnrelatedReason | None
    caused_by: str | None
    cause: str | None
    reason: str | None


class MachineView(BaseModel):
    machine: str
    id: str = Field(description="Of its enrolment: the target of a correction.")
    sequence: int
    occurred_at: str
    role: MachineRole
    model: str | None
    ex_works_cost: float | None
    working_width_m: float | None
    meter_start: float | None
    last_reading: float | None = Field(description="What its present meter last showed.")
    withdrawn: bool
    operating_hours: float
    logged_hours: float
    work_hours: float
    area_hm2: float
    faults: int
    repair_hours: float
    open_repairs: int
    mtbf_hours: float | None
    availability_pct: float | None
    history: list[Revision]


class RepairView(BaseModel):
    id: str
    sequence: int
    occurred_at: str
    hours: float = Field(description="As stated, or from start to end.")
    started_at: str | None
    ended_at: str | None
    parts_cost: float | None
    action: str | None
    finished: bool
    voided: bool
    history: list[Revision]


class FaultView(BaseModel):
    id: str
    sequence: int
    occurred_at: str
    machine: str
    severity: Severity
    severity_unsure: bool | None = Field(None, description="The operator could not tell the severity.")
    related: bool
    unrelated_reason: UnrelatedReason | None
    caused_by: str | None
    at_hours: float | None
    meter_reading: float | None
    age_hours: float | None = Field(description="From `at_hours` or `meter_reading`.")
    at_area_hm2: float | None
    component: str | None
    description: str | None
    counted: bool
    excluded_because: Exclusion | None = Field(
        description="A `consequence` is no fault of its own: it is judged with `first_cause`."
    )
    first_cause: str | None
    counted_severity: Severity | None = Field(description="The worst of this fault and its consequences.")
    repair_hours: float | None = Field(description="Of this report and its repairs; null while it has none.")
    parts_cost: float = Field(description="Of this report and its repairs.")
    open: bool = Field(
        description="With its consequences, it has no repair time yet, or an unfinished repair."
    )
    ruling: Ruling | None = Field(description="Null also once a correction has reclassified the fault.")
    repairs: list[RepairView]
    history: list[Revision]


def revisions(trial: TrialState, id: str) -> list[Revision]:
    events = trial.history(id)
    values, found = dict(events[0]), []
    for event in events:
        changes = event.get("changes")
        previous = changes and {name: values.get(name) for name in changes}
        values.update(changes or {})
        found.append(Revision(**{**_stated(Revision, event), "previous": previous}))
    return found


def _stated(model: type[BaseModel], event: Event) -> dict[str, Any]:
    return {name: event.get(name) for name in model.model_fields}


def machines(trial: TrialState, after: int = 0) -> Iterator[MachineView]:
    """In the order of their enrolment, from the sequence after `after`."""
    return (_machine(trial, each) for each in trial.machines.values() if each.enrolment.sequence > after)


def _machine(trial: TrialState, machine: Machine) -> MachineView:
    totals, reading = machine.totals, machine.last_reading
    computed = {
        "last_reading": None if reading is None else reading / UNIT,
        "withdrawn": machine.withdrawal is not None,
        "operating_hours": totals.operating / UNIT,
        "logged_hours": totals.logged / UNIT,
        "work_hours": totals.work / UNIT,
        "area_hm2": totals.area / UNIT,
        "faults": totals.faults,
        "repair_hours": totals.repair / UNIT,
        "open_repairs": totals.open,
        "mtbf_hours": formulas.mtbf(totals.operating, totals.faults),
        "availability_pct": formulas.availability_pct(totals.operating, totals.repair),
        "history": revisions(trial, machine.enrolment.id),
    }
    return MachineView(**{**_stated(MachineView, fields(machine.enrolment)), **computed})


def faults(trial: TrialState, after: int = 0, machine: str | None = None) -> Iterator[FaultView]:
    """Every fault that was ever reported, in the order of the log, from the sequence after `after`."""
    for at in range(bisect_right(trial.reported, after, key=lambda each: each[0]), len(trial.reported)):
        fault = trial.fault(trial.reported[at][1])
        if machine in (None, fault.machine):
            yield fault_view(trial, fault)


def shown_faults(trial: TrialState) -> Iterator[FaultView]:
    """All but those of an import that was undone."""
    return (fault_view(trial, trial.fault(id)) for _, id in trial.shown_faults())


def shown_revisions(trial: TrialState) -> Iterator[list[Revision]]:
    """The history of each record that was changed or voided, but for those of an import that was undone."""
    return (revisions(trial, id) for id in trial.revisions if not trial.is_undone(id))


def exclusion(trial: TrialState, fault: Fault) -> Exclusion | None:
    """Why a live fault is not counted as one of its own."""
    return trial.group_of(fault).excluded or (None if fault.caused_by is None else "consequence")


def fault_view(trial: TrialState, fault: Fault) -> FaultView:
    live = trial.repairs_of(fault.id)
    durations = [d for d in (fault.duration, *(repair.duration for repair in live)) if d is not None]
    intervals = [repair.interval for repair in live if repair.interval]
    repairs = sorted([*live, *trial.voided_repairs.get(fault.id, ())], key=lambda each: each.sequence)
    ruling = trial.rulings.get(fault.id)
    computed = {
        "ruling": ruling and Ruling(**_stated(Ruling, ruling | {"caused_by": fault.caused_by})),
        "age_hours": None if fault.at_hours is None else fault.at_hours / UNIT,
        "counted": False,
        "excluded_because": "voided",
        "open": False,
        "repair_hours": (sum(durations) + length(merged(intervals))) / UNIT
        if durations or intervals
        else None,
        "parts_cost": (fault.cost + sum(repair.cost for repair in live)) / MONEY_UNIT,
        "repairs": [_repair(trial, repair) for repair in repairs],
        "history": revisions(trial, fault.id),
    }
    if fault.id not in trial.voided:
        machine = trial.machines[fault.machine]
        group = trial.group_of(fault)
        is_cause, age = fault.id == group.cause.id, stated_age(fault, machine.usage)
        excluded = exclusion(trial, fault)
        computed |= {
            "age_hours": None if age is None else age / UNIT,
            "counted": excluded is None,
            "excluded_because": excluded,
            "first_cause": fault.caused_by and machine.faults.with_causes(fault)[-1].id,
            "counted_severity": None if excluded else group.severity,
            "open": is_cause and group.repaired_at is None,
        }
    return FaultView(**{**_stated(FaultView, fields(fault)), **computed})


def _repair(trial: TrialState, repair: Repair) -> RepairView:
    time = length([repair.interval]) if repair.interval else repair.duration or 0
    computed = {
        "hours": time / UNIT,
        "finished": repair.finished,
        "voided": repair.id in trial.voided,
        "history": revisions(trial, repair.id),
    }
    return RepairView(**{**_stated(RepairView, fields(repair)), **computed})
