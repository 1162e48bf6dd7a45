"""Each machine's history on the scale of age: its faults, stated or estimated, and its observed end."""

from bisect import bisect_left
from datetime import date, timedelta
from itertools import accumulate
from typing import NamedTuple
from zoneinfo import ZoneInfo

from trialbook.core.times import day_start
from trialbook.stats.histories import History
from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.model.records import Fault
from trialbook.trial.model.units import UNIT
from trialbook.trial.views.snapshot import MachineSnapshot, Snapshot

# An estimate is no finer than an hour meter, or records typed seconds apart would pass for a trend.
_RESOLUTION = UNIT // 10
_END_OF_DAY = -1  # in place of a sequence: ahead of whatever is timed at the next midnight


class Ages(NamedTuple):
    histories: list[History]
    estimated: int
    unknown: int  # faults of machines that have no history
    by_fault: dict[str, int]  # in ticks, by the id of the first cause


def fault_ages(trial: Snapshot) -> Ages:
    histories, estimated, unknown, by_fault = [], 0, 0, {}
    for machine in trial.machines:
        counted = machine.counted
        aged = ages_of(counted, machine, trial.terms.zone)
        ages = [age for age, _ in aged]
        by_fault.update({group.cause.id: age for age, group in aged})
        # A stated age may run ahead of the hours while the day's shift is not yet logged.
        end = max([machine.engine, *ages])
        if not end:
            unknown += len(counted)
            continue
        unknown += len(counted) - len(aged)
        estimated += sum(not has_own_age(group) for _, group in aged)
        ended_by_fault = end in ages and end != trial.terms.plan.hours
        histories.append(History(end / UNIT, sorted(age / UNIT for age in ages), ended_by_fault))
    return Ages(histories, estimated, unknown, by_fault)


def has_own_age(group: FaultGroup) -> bool:
    return group.age is not None and not group.age_in_doubt


def ages_of(
    groups: list[FaultGroup], machine: MachineSnapshot, zone: ZoneInfo
) -> list[tuple[int, FaultGroup]]:
    """Each with its stated or estimated age in ticks. A machine with no hours allows no estimate."""
    aged = [(group.age or 0, group) for group in groups if has_own_age(group)]
    undated = [group for group in groups if not has_own_age(group)]
    if undated and machine.engine:
        curve = _HoursCurve(machine, min(group.cause for group in undated).day, zone)
        aged += [(min(curve.age_at(group.cause), machine.engine), group) for group in undated]
    return aged


class _HoursCurve:
    """A machine's hours against the calendar. Hours land when logged, or at the end of a bare date's day."""

    def __init__(self, machine: MachineSnapshot, first_fault_day: date, zone: ZoneInfo) -> None:
        self._zone = zone
        if machine.marks is None:
            shifts = [shift for shift in machine.whole_shifts + machine.crossing_shifts if shift.hours]
            first_day = shifts[0].day
            landed = sorted((self._lands(s.instant, s.sequence, s.day), s.hours) for s in shifts)
            moments = [moment for moment, _ in landed]
            ages = list(accumulate(hours for _, hours in landed))
        else:
            first_day = machine.marks[0].day
            moments = sorted(self._lands(mark.instant, mark.sequence, mark.day) for mark in machine.marks)
            ages = [mark.age for mark in machine.marks]
        start = min(machine.enrolled_at, day_start(min(first_day, first_fault_day), zone))
        # The records of one bare date share a moment, and the last of them holds the whole day.
        age_by_moment = {(start, _END_OF_DAY): 0, **dict(zip(moments, ages, strict=True))}
        self._moments, self._ages = list(age_by_moment), list(age_by_moment.values())

    def _day_end(self, day: date) -> int:
        return day_start(day + timedelta(days=1), self._zone)

    def _lands(self, instant: int, sequence: int, day: date) -> tuple[int, int]:
        bare = instant == day_start(day, self._zone)
        return (self._day_end(day), _END_OF_DAY) if bare else (instant, sequence)

    def age_at(self, fault: Fault) -> int:
        """Between the hours before and after the fault, in proportion to the time; a bare date is noon."""
        bare = fault.instant == day_start(fault.day, self._zone)
        instant = (fault.instant + self._day_end(fault.day)) // 2 if bare else fault.instant
        after = bisect_left(self._moments, (instant, fault.sequence))
        if after == len(self._ages):
            return self._ages[-1]
        (since, _), (until, _) = self._moments[after - 1 : after + 1]
        low, high = self._ages[after - 1 : after + 1]
        gained, elapsed = high - low, until - since
        # More hours than time has passed: the record is a total, and its date says nothing.
        age = low + (gained * (instant - since) // elapsed if gained < elapsed else gained // 2)
        return min(high, age + -age % _RESOLUTION)
