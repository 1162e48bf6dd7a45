"""Whether a fault counts. A fault and its consequences are judged together, as one fault group."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from operator import attrgetter
from typing import Literal, NamedTuple

from trialbook.trial.indexes.usage import Usage
from trialbook.trial.model.events import SEVERITIES, Severity
from trialbook.trial.model.records import Fault, Interval, Repair
from trialbook.trial.model.rules import Terms
from trialbook.trial.model.units import DAY_OF_HOURS

Exclusion = Literal["voided", "consequence", "unrelated", "past_cut", "minor_in_batch"]


class FaultGroup(NamedTuple):
    """One fault in the sense of the figures. Most groups are a single report."""

    cause: Fault
    faults: Sequence[Fault]  # the first cause and its related consequences
    repairs: Sequence[Repair]
    severity: Severity  # the worst in the group
    age: int | None  # as stated for the first cause
    age_in_doubt: bool
    past_cut: bool
    excluded: Exclusion | None
    duration: int  # repair time given as durations
    cost: int
    repaired_at: int | None  # when its repair was finished; None while it is open

    @property
    def records(self) -> list[Fault | Repair]:
        return [*self.faults, *self.repairs]

    @property
    def time(self) -> int:
        """The repair time that its records state, with no regard to overlaps."""
        return sum(record.time for record in self.records)

    @property
    def intervals(self) -> list[Interval]:
        return [repair.interval for repair in self.repairs if repair.duration is None and repair.interval]


def stated_age(fault: Fault, usage: Usage) -> int | None:
    if fault.meter_reading is not None and usage.meter:
        return usage.meter.age(fault, fault.meter_reading)
    return fault.at_hours


def assess(
    faults: Sequence[Fault], repairs_of: Mapping[str, list[Repair]], usage: Usage, terms: Terms
) -> FaultGroup:
    """Judge a group, given with its first cause first."""
    cause = faults[0]
    severity = cause.severity if len(faults) == 1 else min((f.severity for f in faults), key=SEVERITIES.index)
    repairs = [repair for fault in faults for repair in repairs_of.get(fault.id, ())]

    age, cut, logged = stated_age(cause, usage), terms.plan.hours, usage.used.logged
    if age is None:
        past_cut, in_doubt = usage.past_from is not None and usage.past_from <= cause.day, False
    else:
        above_cut = cut is not None and age > cut
        past_cut = above_cut and age <= logged
        in_doubt = age > logged and (above_cut or age > logged + DAY_OF_HOURS)
        in_doubt |= past_cut and usage.cut_day is not None and cause.day < usage.cut_day

    excluded: Exclusion | None = None
    if not cause.related:
        excluded = "unrelated"  # B.2.3
    elif past_cut:
        excluded = "past_cut"  # B.1.1
    elif severity == "minor" and terms.production == "batch":
        excluded = "minor_in_batch"  # B.4.1

    duration = cost = 0
    ends = []
    records: list[Fault | Repair] = [*faults, *repairs]
    for record in records:
        cost += record.cost
        if record.duration is not None:
            duration += record.duration
            ends.append(record.instant)
        elif isinstance(record, Repair) and record.interval:
            ends.append(_end(record))
    repaired_at = max(cause.instant, min(ends)) if ends else None
    for unfinished in {repair.fault for repair in repairs if not repair.finished}:
        end = _finished_at(repairs_of[unfinished])
        repaired_at = None if end is None or repaired_at is None else max(repaired_at, end)
    return FaultGroup(
        cause,
        tuple(faults),
        tuple(repairs),
        severity,
        age,
        in_doubt,
        past_cut,
        excluded,
        duration,
        cost,
        repaired_at,
    )


def _end(repair: Repair) -> int:
    return (
        repair.interval[1] - 1 if repair.interval else repair.instant
    )  # an interval does not hold its own end


def _finished_at(repairs: Sequence[Repair]) -> int | None:
    """The end of the repair that follows the last unfinished one."""
    following = list(takewhile(attrgetter("finished"), reversed(repairs)))
    return _end(following[-1]) if following else None
