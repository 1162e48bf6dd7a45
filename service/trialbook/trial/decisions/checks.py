"""Whether a record may be added, changed or voided, given the other records."""

from collections.abc import Iterable
from itertools import product

from trialbook.core.errors import Conflict, Problem, Refusal, UnknownFault, UnknownMachine
from trialbook.core.hash_chain import Event
from trialbook.language import Text
from trialbook.trial.decisions.meter_checks import check_fault_reading, check_meter, check_reading, meter_of
from trialbook.trial.indexes.fault_groups import stated_age
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.model.events import MAX_REPAIR_HOURS
from trialbook.trial.model.fields import SHIFT_AMOUNTS
from trialbook.trial.model.records import (
    Enrolment,
    Fault,
    Maintenance,
    Reading,
    Record,
    Repair,
    Shift,
    Withdrawal,
)
from trialbook.trial.model.rules import Terms
from trialbook.trial.model.units import UNIT
from trialbook.trial.state import TrialState

MAX_GROUP = 100
MAX_REPAIRS = 100

_SHIFT_AMOUNTS = tuple(name for name in SHIFT_AMOUNTS if name != "hours")


def check_swap(trial: TrialState, old: Record | None, new: Record | None, event: Event) -> None:
    """Refuse to put `new`, whose fields are `event`, in the place of `old`. Either may be missing."""
    if old is not None and not isinstance(old, Repair):
        stays = new is not None and not isinstance(new, Repair) and new.machine == old.machine
        if not stays:
            _check_leaving(trial.ledger.machines[old.machine], old)
            old = None
    match new:
        case Shift():
            check_shift(trial, event)
        case Reading():
            check_reading(_test_machine(trial, new.machine), old if isinstance(old, Reading) else None, new)
        case Fault():
            _check_fault(_test_machine(trial, new.machine), new)
        case Repair():
            _check_repair(trial, new)
        case Maintenance():
            _test_machine(trial, new.machine)
        case Enrolment():
            _check_enrolment(trial, new, is_change=old is not None)
        case Withdrawal():
            if _test_machine(trial, new.machine).withdrawal and old is None:
                message = Text("Machine '{id}' is already withdrawn.").fill(id=new.machine)
                raise Conflict("already_withdrawn", message, field="machine")


def check_terms(trial: TrialState, terms: Terms) -> None:
    machines = trial.ledger.machines.values()
    _check_widths((machine.enrolment for machine in machines), terms, "changes.rules")
    if terms.timezone != trial.terms.timezone and any(machine.has_records for machine in machines):
        message = Text(
            "The time zone fixes the day of every record, and this trial has records. "
            "Void them first, or open a new trial."
        )
        raise Conflict("would_orphan", message, field="changes.timezone")


def check_renaming(trial: TrialState, name: str, to: str) -> None:
    _machine(trial, name)
    if to in trial.ledger.machines:
        message = Text("A machine is already called '{id}'. Choose another name.")
        raise Conflict("name_in_use", message.fill(id=to), field="to")
    if trial.machine_name(to) != name:
        _check_not_former(trial, to, "to")


def present_names(trial: TrialState, machines: list[str]) -> list[str]:
    return [_machine(trial, trial.machine_name(name), "machines").id for name in machines]


def _check_not_former(trial: TrialState, name: str, field: str) -> None:
    if (present := trial.machine_name(name)) != name:
        message = Text(
            "'{name}' is the old name of machine '{id}', and still takes its late entries. Choose another name."
        )
        raise Conflict("name_in_use", message.fill(name=name, id=present), field=field)


def _machine(trial: TrialState, id: str, field: str = "machine") -> Machine:
    machine = trial.ledger.machines.get(id)
    if machine is None:
        message = Text("There is no machine '{id}' in this trial. Check its spelling, or enrol it first.")
        raise UnknownMachine("unknown_machine", message.fill(id=id), field=field)
    return machine


def _test_machine(trial: TrialState, id: str) -> Machine:
    machine = _machine(trial, id)
    if machine.enrolment.spare:
        message = Text(
            "Machine '{id}' is a spare and takes no records. To use it, correct the role in record '{record}' to test."
        )
        raise Refusal("spare_machine", message.fill(id=id, record=machine.enrolment.id), field="machine")
    return machine


def _in_use(machine: Machine, field: str) -> Problem:
    message = Text(
        "Machine '{id}' has records that this would leave behind. Void or move them first, or withdraw the machine."
    )
    return Conflict("would_orphan", message.fill(id=machine.id), field=field)


def _check_leaving(machine: Machine, record: Record) -> None:
    """The record is voided, or moved to another machine."""
    if isinstance(record, Enrolment) and machine.has_records:
        raise _in_use(machine, "target")
    if isinstance(record, Fault) and (consequences := machine.faults.consequences.get(record.id)):
        message = Text("Fault '{other}' names '{id}' as its cause. Correct or void that one first.").fill(
            other=min(consequences), id=record.id
        )
        raise Conflict("would_orphan", message, field="target")
    if isinstance(record, Reading) and record.new_value is not None:
        meter = meter_of(machine, "target")
        check_meter(machine, meter.with_changes(meter.start, record, None), "target")


def _check_enrolment(trial: TrialState, new: Enrolment, *, is_change: bool) -> None:
    _check_widths([new], trial.terms, "working_width_m")
    _check_not_former(trial, new.machine, "machine")
    machine = trial.ledger.machines.get(new.machine)
    if machine is None:
        return
    if not is_change:
        message = Text("Machine '{id}' is already enrolled. To change it, correct record '{record}'.").fill(
            id=new.machine, record=machine.enrolment.id
        )
        raise Conflict("already_enrolled", message, field="machine")
    if new.spare and machine.has_records:
        raise _in_use(machine, "role")
    meter = machine.usage.meter
    if meter and new.meter_start is not None:
        if new.meter_start != meter.start:
            check_meter(machine, meter.with_changes(new.meter_start, None, None), "meter_start")
    elif meter or new.meter_start is not None:  # the source of its engine hours would change
        by_meter = any(fault.meter_reading is not None for fault in machine.faults.live.values())
        if by_meter or machine.usage.shifts or (meter and meter.marks):
            raise _in_use(machine, "meter_start")


def _check_widths(enrolments: Iterable[Enrolment], terms: Terms, field: str) -> None:
    if terms.rules.needs_width:
        for each in enrolments:
            if each.width is None and not each.spare:
                message = Text(
                    "The rules count area per metre of width. Give machine '{id}' its working_width_m."
                )
                raise Refusal("width_needed", message.fill(id=each.machine), field=field)


def check_shift(trial: TrialState, event: Event) -> None:
    machine = _test_machine(trial, event["machine"])
    if machine.usage.meter is None:
        if "hours" not in event:
            message = Text(
                "Machine '{id}' has no hour meter, so its engine hours come from these records. Give hours."
            )
            raise Refusal("missing_field", message.fill(id=machine.id), field="hours")
    elif "hours" in event:
        message = Text(
            "Machine '{id}' takes its engine hours from its meter. Leave hours out, and post a meter reading."
        )
        raise Refusal("metered_machine", message.fill(id=machine.id), field="hours")
    elif not any(name in event for name in _SHIFT_AMOUNTS):
        message = Text("The record says nothing. Give one of: {names}.")
        raise Refusal("missing_field", message.fill(names=", ".join(_SHIFT_AMOUNTS)), field="work_hours")


def _check_fault(machine: Machine, new: Fault) -> None:
    faults = machine.faults
    if new.meter_reading is not None:
        check_fault_reading(meter_of(machine, "meter_reading"), new, "meter_reading")
    own = faults.with_consequences(new)
    for consequence in own[1:]:
        _check_order(machine, new, consequence, "occurred_at")
    if new.caused_by is None:
        return
    if any(fault.id == new.caused_by for fault in own):
        message = Text(
            "Fault '{id}' would be its own cause, by way of '{cause}'. Name the first cause, or none."
        )
        raise Refusal("cause_loop", message.fill(id=new.id, cause=new.caused_by), field="caused_by")
    cause = faults.live.get(new.caused_by)
    if cause is None:
        message = Text(
            "Machine '{machine}' has no live fault '{id}'. Name an earlier fault of the same machine."
        )
        raise UnknownFault(
            "unknown_fault", message.fill(machine=machine.id, id=new.caused_by), field="caused_by"
        )
    # Against every earlier link, since one in between may state no age or no time of day.
    for earlier, later in product(faults.with_causes(cause), own):
        _check_order(machine, earlier, later, "caused_by")
    if (
        len({fault.id for fault in (*own, *faults.with_consequences(faults.with_causes(cause)[-1]))})
        > MAX_GROUP
    ):
        message = Text(
            "A fault and its consequences may be {limit} reports at most. Describe further damage in one of them."
        )
        raise Refusal("chain_too_long", message.fill(limit=MAX_GROUP), field="caused_by")


def _check_order(machine: Machine, cause: Fault, consequence: Fault, field: str) -> None:
    both_timed = cause.timed and consequence.timed
    later = cause.instant > consequence.instant if both_timed else cause.day > consequence.day
    first, second = stated_age(cause, machine.usage), stated_age(consequence, machine.usage)
    if later or (first is not None and second is not None and first > second):
        message = Text(
            "Fault '{cause}' would be later than its consequence, by date or by age. Check both faults."
        )
        raise Refusal("cause_is_later", message.fill(cause=cause.id), field=field)


def _check_repair(trial: TrialState, new: Repair) -> None:
    if not isinstance(trial.records.get(new.fault), Fault):
        message = Text(
            "There is no live fault '{id}'. Give the id of the fault's event, and report the fault first."
        )
        raise UnknownFault("unknown_fault", message.fill(id=new.fault), field="fault")
    if new.interval and new.interval[1] < new.interval[0]:
        message = Text(
            "The repair ends before it starts. Check both times, and the date if it ran past midnight."
        )
        raise Refusal("ends_before_start", message, field="ended_at")
    if new.interval and new.interval[1] - new.interval[0] > MAX_REPAIR_HOURS * UNIT:
        message = Text("The repair would last more than {limit} h. Check the year of both times.")
        raise Refusal("invalid_field", message.fill(limit=MAX_REPAIR_HOURS), field="ended_at")
    if sum(each.id != new.id for each in trial.repairs_of(new.fault)) >= MAX_REPAIRS:
        message = Text("A fault may have {limit} repairs at most. Correct one of them to add the time.")
        raise Refusal("too_many_repairs", message.fill(limit=MAX_REPAIRS), field="fault")
