"""A machine's faults, with running totals over those that count.

A change judges again only the groups that it touches: its own, and those whose age or day lies
between the old and the new hours of the machine.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from datetime import date
from operator import attrgetter, itemgetter
from typing import NamedTuple

from trialbook.core.times import DAY
from trialbook.trial.indexes.fault_groups import FaultGroup, assess
from trialbook.trial.indexes.flags import Flags
from trialbook.trial.indexes.intervals import IntervalUnion
from trialbook.trial.indexes.sorted_lists import add_or_remove
from trialbook.trial.indexes.usage import Usage
from trialbook.trial.model.events import SEVERITIES, Severity
from trialbook.trial.model.records import Fault, Repair
from trialbook.trial.model.rules import Terms
from trialbook.trial.model.units import DAY_OF_HOURS, UNIT

LONG_REPAIR = 12 * UNIT
# Edges before and after every record.
BEFORE_ALL, AFTER_ALL = -(2**62), 2**62


class Spending(NamedTuple):
    """Repair time given as a duration, and parts cost, at the time of the record that states them."""

    instant: int
    duration: int
    cost: int


def likeness(fault: Fault) -> tuple[int, int, str, str, int]:
    """An order in which two reports of one fault are neighbours: by stated age, or else by day and words."""
    age = fault.at_hours or fault.meter_reading or 0
    return age, 0 if age else fault.day.toordinal(), fault.component, fault.description, fault.sequence


class Faults:
    def __init__(self, repairs: Mapping[str, list[Repair]], flags: Flags) -> None:
        self.live: dict[str, Fault] = {}
        self.in_order: list[Fault] = []  # of time
        self.by_likeness: list[Fault] = []
        self.reassessed: set[str] = set()  # since the questions last looked
        self.consequences: dict[str, set[str]] = {}
        self.groups: dict[str, FaultGroup] = {}  # by the id of the first cause
        # Over the counted groups:
        self.by_severity: dict[Severity, int] = dict.fromkeys(SEVERITIES, 0)
        self.duration = self.cost = 0
        self.repair_intervals = IntervalUnion()
        self.counted: list[Fault] = []  # first causes, in time order
        self.spending: list[Spending] = []
        self.repaired_at: list[int] = []
        self._areas: list[int] = []
        self._interrupted: list[tuple[int, str]] = []  # those with an unfinished repair, by when they ended

        self._repairs = repairs
        self._flags = flags
        self._touched: dict[str, None] = {}
        self._by_age: list[tuple[int, str]] = []
        self._logged, self._cut_days = 0, (date.max, date.max)

    def add_or_remove(self, fault: Fault, sign: int) -> None:
        if sign > 0:
            self.live[fault.id] = fault
        else:
            del self.live[fault.id]
        add_or_remove(self.by_likeness, fault, sign, likeness)
        add_or_remove(self.in_order, fault, sign)
        self._touched[fault.id] = None
        if fault.caused_by is not None:
            self._touched[fault.caused_by] = None
            siblings = self.consequences.setdefault(fault.caused_by, set())
            siblings ^= {fault.id}
            if not siblings:
                del self.consequences[fault.caused_by]

    def touch(self, ids: Iterable[str]) -> None:
        self._touched.update(dict.fromkeys(ids))

    def with_causes(self, fault: Fault) -> list[Fault]:
        found = [fault]
        while (cause := found[-1].caused_by) is not None:
            found.append(self.live[cause])
        return found

    def first_cause(self, fault: Fault) -> Fault:
        """The first of its group. An unrelated fault adds nothing to its cause, so it heads a group of its own."""
        while fault.caused_by is not None and fault.related:
            fault = self.live[fault.caused_by]
        return fault

    def with_consequences(self, fault: Fault, *, only_related: bool = False) -> list[Fault]:
        found = [fault]
        for each in found:
            if ids := self.consequences.get(each.id):
                direct = (self.live[id] for id in ids)
                found += sorted(other for other in direct if other.related or not only_related)
        return found

    def area_at_first(self) -> int | None:
        """The area worked at the first counted fault; None while that fault does not state it."""
        return None if self.counted[0].at_area is None else self._areas[0]

    @property
    def has_interrupted(self) -> bool:
        return bool(self._interrupted)

    def unfinished_time(self, start: int, end: int) -> int:
        """The repair time from `start` to `end` of the faults whose repair is still unfinished at `end`."""
        groups = [self.groups[id] for _, id in self._interrupted[bisect_left(self._interrupted, (end,)) :]]
        if not groups:
            return 0
        records = (record for group in groups for record in group.records)
        durations = sum(record.duration or 0 for record in records if start <= record.instant < end)
        intervals = [interval for group in groups for interval in group.intervals]
        return durations + self.repair_intervals.covered_only_by(intervals, start, end)

    def recompute(self, usage: Usage, terms: Terms) -> None:
        logged, cut_days = usage.used.logged, (usage.cut_day or date.max, usage.past_from or date.max)
        if logged != self._logged and self._by_age:
            low, high = sorted((logged, self._logged))
            self._touch_ages(low, high)
            self._touch_ages(low + DAY_OF_HOURS, high + DAY_OF_HOURS)
        if cut_days != self._cut_days:
            for first, last in map(sorted, zip(cut_days, self._cut_days, strict=True)):
                if first != last:
                    self._touch_days(first, last)
        self._logged, self._cut_days = logged, cut_days
        if not self._touched:
            return

        causes = {}
        for id in self._touched:
            self._drop(id)
            if id in self.live:
                cause = self.first_cause(self.live[id])
                causes[cause.id] = cause
        self._touched = {}
        for id in causes:
            self._drop(id)
        for id, cause in causes.items():
            faults = self.with_consequences(cause, only_related=True)
            group = self.groups[id] = assess(faults, self._repairs, usage, terms)
            self._tally(group, 1)
            self.reassessed.update(fault.id for fault in group.faults)

    def _touch_ages(self, low: int, high: int) -> None:
        start, end = (bisect_right(self._by_age, edge, key=itemgetter(0)) for edge in (low, high))
        self.touch(id for _, id in self._by_age[start:end])

    def _touch_days(self, first: date, last: date) -> None:
        """In any time zone, a day lies within a day of the same date in UTC."""
        edges = ((day - date(1970, 1, 1)).days + margin for day, margin in ((first, -1), (last, 2)))
        start, end = (bisect_left(self.in_order, edge * DAY, key=attrgetter("instant")) for edge in edges)
        self.touch(fault.id for fault in self.in_order[start:end] if first <= fault.day <= last)

    def _drop(self, id: str) -> None:
        if id in self.groups:
            self._tally(self.groups.pop(id), -1)

    def _tally(self, group: FaultGroup, sign: int) -> None:
        cause = group.cause
        if group.age is not None:
            add_or_remove(self._by_age, (group.age, cause.id), sign)
        if group.excluded:
            if group.excluded == "past_cut" and group.age_in_doubt:
                self._flags.set("cut_in_doubt", cause.machine, cause.id, sign > 0)
            return

        self.by_severity[group.severity] += sign
        self.duration += sign * group.duration
        self.cost += sign * group.cost
        add_or_remove(self.counted, cause, sign)
        if cause.at_area is not None:
            add_or_remove(self._areas, cause.at_area, sign)
        if group.repaired_at is not None:
            add_or_remove(self.repaired_at, group.repaired_at, sign)
        if not all(repair.finished for repair in group.repairs):
            ended = AFTER_ALL if group.repaired_at is None else group.repaired_at
            add_or_remove(self._interrupted, (ended, cause.id), sign)
        for record in group.records:
            if record.duration or record.cost:
                add_or_remove(
                    self.spending, Spending(record.instant, record.duration or 0, record.cost), sign
                )
        for repair in group.repairs:
            if repair.interval:
                self.repair_intervals.add_or_remove(repair.interval, sign)
                if repair.time > LONG_REPAIR:
                    self._flags.set("long_repair", cause.machine, repair.id, sign > 0)
        for code, applies in (
            ("fatal_fault", group.severity == "fatal"),
            ("open_repair", group.repaired_at is None),
            ("age_in_doubt", group.age_in_doubt),
        ):
            if applies:
                self._flags.set(code, cause.machine, cause.id, sign > 0)
