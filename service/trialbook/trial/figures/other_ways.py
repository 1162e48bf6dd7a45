"""The other ways to take the records of a finding: what they would be if the doubt were right."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from trialbook.core import times
from trialbook.trial.model.events import SEVERITIES
from trialbook.trial.model.records import (
    READERS,
    Enrolment,
    Fault,
    Maintenance,
    Reading,
    Record,
    Repair,
    Shift,
    fields,
)
from trialbook.trial.questions.fewer_faults import worst_stated
from trialbook.trial.questions.findings import Finding
from trialbook.trial.state import TrialState

_MU_A_HECTARE = 15

Swap = tuple[Record | None, Record | None]
Way = Sequence[Swap]  # one other way to take the records


def other_ways(trial: TrialState, finding: Finding) -> Iterator[Way]:
    record = finding.record
    match finding.code, record:
        case (("shift_twice" | "reading_twice" | "fault_twice" | "repair_twice"), _):
            yield from map(without, finding.records)
        case "correction_undone", _:
            yield [(record, _as_last_corrected(trial, record))]
        case "repair_shortened", Fault():
            yield [(record, _with_time(record, record.time + finding.usual - finding.stated))]
        case "after_withdrawal", _:
            yield without(record)
        case "date_far", Shift() | Fault():
            yield from _redated(trial, record)
        case "work_hours_missing", Shift():
            yield [(record, record._replace(work=record.hours or _unstated_share(trial, record), unstated=0))]
            yield [(record, record._replace(unstated=0))]
        case "work_hours_missing", Reading():
            hours = trial.machines[record.machine].usage.used.engine
            yield [
                (
                    None,
                    Shift(
                        0, 0, f"/{record.id}", record.machine, date.min, False, 0, hours, 0, 0, record.packed
                    ),
                )
            ]
        case (("fault_undescribed" | "cost_unlikely"), _):
            return
        case "plan_in_one_record", Shift():
            yield without(record)
        case (("long_day" | "meter_jump" | "plan_in_one_record"), Reading()):
            yield from _reread(record, finding)
        case _, Shift():
            yield from _rescaled_shift(record, finding)
        case (("long_repair" | "repair_unlikely"), Fault() | Repair()):
            longer = finding.code == "repair_unlikely" and not finding.usual
            for factor in (60, 10) if longer else (1 / 60, 1 / 10):
                yield [(record, _with_time(record, round(record.time * factor)))]
        case "width_unlikely", Enrolment():
            yield from ([(record, record._replace(width=finding.stated // by or 1))] for by in (10, 100))
        case (("area_in_doubt" | "no_area_at_first_fault"), Fault()):
            by_date = trial.machines[record.machine].area_before_first_fault
            yield [(record, record._replace(at_area=by_date))]
        case (("age_in_doubt" | "cut_in_doubt" | "age_out_of_order"), Fault()):
            logged = trial.machines[record.machine].usage.used.logged
            for each in finding.records:
                assert isinstance(each, Fault)
                yield from ([(each, each._replace(at_hours=age, meter_reading=None))] for age in (0, logged))
                if each.at_area:
                    yield from (
                        [(each, each._replace(at_area=area))]
                        for area in (each.at_area * 10, each.at_area // 10)
                    )
        case "fault_unsure", Fault():
            yield from ([(record, record._replace(severity=severity))] for severity in SEVERITIES)
        case _, Fault():
            yield as_counted(trial, record)


def without(record: Record) -> Way:
    if isinstance(record, Fault):  # its consequences and repairs still need it
        return [(record, record._replace(related=False, caused_by=None))]
    return [(record, None)] if isinstance(record, Shift | Reading | Repair | Maintenance) else []


def as_counted(trial: TrialState, fault: Fault) -> Way:
    """As a fault of its own, related, within the cut, and as severe as it was ever said to be."""
    severity = min(worst_stated(trial.history(fault.id)), "general", key=SEVERITIES.index)
    counted = fault._replace(related=True, caused_by=None, at_hours=0, meter_reading=None, severity=severity)
    if fault.id in trial.records:
        return [(fault, counted)]
    machine = trial.machines.get(fault.machine)
    if machine is None or machine.enrolment.spare:
        return []
    return [(None, counted), *((None, each) for each in trial.voided_with(fault.id))]


def _as_last_corrected(trial: TrialState, record: Record) -> Record:
    """As an engineer left it, but still tied to the machine and the fault that it names now."""
    first, *corrections = trial.history(record.id)
    last = max(at for at, each in enumerate(corrections) if each["token_id"] != first["token_id"])
    for each in corrections[: last + 1]:
        first |= each["changes"]
    first |= {name: fields(record).get(name) for name in ("machine", "fault", "caused_by")}
    event = {name: value for name, value in first.items() if value is not None}
    return READERS[event["type"]](event, trial.terms.zone)._replace(packed=record.packed)


def _redated(trial: TrialState, record: Shift | Fault) -> Iterator[Way]:
    """To the day before the machine's other hours, and to the day after them."""
    usage = trial.machines[record.machine].usage
    dated = usage.meter.marks if usage.meter and usage.meter.marks else usage.shifts
    days = [each.day for each in (*dated[:3], *dated[-3:]) if abs((each.day - record.day).days) > 1]
    for day in (min(days) - timedelta(1), max(days) + timedelta(1)) if days else ():
        yield [(record, record._replace(day=day, instant=times.day_start(day, trial.terms.zone)))]


def _unstated_share(trial: TrialState, shift: Shift) -> int:
    """On a metered machine, any one shift may hold all the work that is not stated."""
    used = trial.machines[shift.machine].usage.used
    return max(0, min(used.engine, trial.terms.plan.work or used.engine) - used.work)


def _reread(reading: Reading, finding: Finding) -> Iterator[Way]:
    if reading.new_value is not None:
        yield [(reading, reading._replace(value=reading.value - finding.stated * 9 // 10))]
        return
    yield [(reading, None)]
    for enrolment in finding.others:
        if isinstance(enrolment, Enrolment):
            yield [(enrolment, enrolment._replace(meter_start=(enrolment.meter_start or 0) + finding.stated))]


def _rescaled_shift(shift: Shift, finding: Finding) -> Iterator[Way]:
    def hours(factor: float) -> Way:
        length = round((shift.hours or shift.work) * factor)
        if not shift.hours:
            return [(shift, shift._replace(work=length))]
        return [
            (
                shift,
                shift._replace(
                    hours=length, work=min(shift.work, length), unstated=shift.unstated and length
                ),
            )
        ]

    if finding.code == "area_unlikely":
        too_small = finding.stated < finding.usual
        yield [(shift, shift._replace(area=finding.usual or shift.area // _MU_A_HECTARE))]
        yield hours(0.1 if too_small else 10)
    elif finding.code == "work_unlikely":
        yield [(shift, shift._replace(work=shift.work * 10))]
        yield hours(0.1)
    else:
        yield hours(10 if finding.stated < finding.usual else 0.1)
        if finding.code == "long_day":
            yield from map(without, finding.records)


def _with_time(record: Fault | Repair, time: int) -> Record:
    if isinstance(record, Repair) and record.interval:
        return record._replace(interval=(record.interval[0], record.interval[0] + time))
    return record._replace(duration=time)
