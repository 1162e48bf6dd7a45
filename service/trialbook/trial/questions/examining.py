"""Which checks each record gets, and which records a change makes worth another look."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, count
from operator import attrgetter
from typing import NamedTuple, Protocol

from trialbook.core.hash_chain import Event
from trialbook.trial.indexes.faults import likeness
from trialbook.trial.indexes.ledger import Ledger
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.model.records import Enrolment, Fault, Maintenance, Reading, Record, Repair, Shift
from trialbook.trial.model.revisions import Revisions
from trialbook.trial.model.rules import Terms
from trialbook.trial.questions import amounts, dates, fewer_faults, repeats, shorter_repairs
from trialbook.trial.questions.findings import REACH, Finding, T

_id, _day = attrgetter("id"), attrgetter("day")

Found = Sequence[Finding | None]


class Examined(Protocol):
    """What the checks read of a trial."""

    terms: Terms
    ledger: Ledger
    voided: dict[str, Record]
    revisions: Revisions
    rulings: dict[str, Event | None]
    ruled_past_cut: dict[str, bool]

    @property
    def voided_repairs(self) -> Mapping[str, Sequence[Repair]]: ...

    def history(self, id: str) -> list[Event]: ...

    def edition(self, id: str) -> object: ...


class Bounds(NamedTuple):
    """What the checks take from a machine as a whole, rather than from a record's neighbours."""

    season: tuple[date, date] | None
    cut_day: date
    first_fault: str | None  # only where the verdict rests on it

    @classmethod
    def of(cls, machine: Machine, terms: Terms) -> "Bounds":
        counted = machine.faults.counted
        first = counted[0].id if counted and terms.rules.min_work_to_first_fault_hm2_per_m else None
        return cls(dates.season(machine), machine.usage.cut_day or date.max, first)


class Examiner:
    """For the records of one machine. A fault is examined together with its repairs."""

    def __init__(self, trial: Examined, machine: Machine, striking: set[str]) -> None:
        """It keeps in `striking` the shifts that stand out from the two on each side. Only those see further."""
        self._striking = striking
        self._trial, self._machine, self._terms = trial, machine, trial.terms
        self._shifts, self._faults = machine.usage.shifts, machine.faults.in_order
        self._marks = machine.usage.meter.marks if machine.usage.meter else []
        rules = trial.terms.rules
        self._needs_work = rules.min_work_hours is not None or rules.time_basis == "work"
        self._asks_rulings = rules.gives_verdict
        self._has_revisions = bool(trial.revisions)
        self.bounds = Bounds.of(machine, trial.terms)

    def everything(self) -> Iterator[tuple[str, Found]]:
        others: list[Record] = [self._machine.enrolment, *self._machine.maintenance]
        return chain(
            zip(map(_id, self._shifts), map(self._shift, count()), strict=False),
            zip((each.reading.id for each in self._marks), map(self._reading, count()), strict=False),
            zip(map(_id, self._faults), map(self._fault, count()), strict=False),
            zip(map(_id, others), map(self.examine, others), strict=True),
        )

    def examine(self, record: Record) -> Found:
        match record:
            case Shift():
                return self._shift(bisect_left(self._shifts, record))
            case Reading():
                return self._reading(self._position_of(record))
            case Fault():
                return self._fault(bisect_left(self._faults, record))
            case Enrolment():
                return [amounts.width_unlikely(self._machine, self._terms)]
            case Maintenance():
                return [self._withdrawn(record)]
        return ()

    def _position_of(self, reading: Reading) -> int:
        assert self._machine.usage.meter
        return bisect_left(self._marks, self._machine.usage.meter.mark(reading)[:4])

    def _withdrawn(self, record: Shift | Reading | Fault | Maintenance) -> Finding | None:
        withdrawal = self._machine.withdrawal
        return dates.after_withdrawal(record, withdrawal) if withdrawal else None

    def _undone(self, record: Record) -> Finding | None:
        if self._asks_rulings and record.id in self._trial.revisions:
            return fewer_faults.correction_undone(record, self._trial.history(record.id))
        return None

    def _shift(self, at: int) -> Found:
        machine, shifts = self._machine, self._shifts
        shift = shifts[at]
        lacks_work = shift.unstated and self._needs_work and shift.day <= self.bounds.cut_day
        may_be_twice, may_be_far = repeats.may_be_twice(shifts, at), dates.may_be_far(shifts, at)
        may_be_unlikely = amounts.may_be_unlikely(machine, at)
        if may_be_twice or may_be_far or may_be_unlikely:
            self._striking.add(shift.id)
        else:
            self._striking.discard(shift.id)
        return (
            repeats.shift_twice(shifts, at) if may_be_twice else None,
            amounts.long_day(machine, at)
            or (amounts.shift_amounts(machine, at, self._terms) if may_be_unlikely else None),
            amounts.whole_area(shift, machine.enrolment.width, self._terms),
            dates.far_from_others(shifts, at, shift) if may_be_far else None,
            self._withdrawn(shift) if machine.withdrawal else None,
            self._undone(shift) if self._has_revisions else None,
            Finding("work_hours_missing", shift) if lacks_work else None,
        )

    def _reading(self, at: int) -> Found:
        marks, usage = self._marks, self._machine.usage
        reading = marks[at].reading
        lacks_work = self._needs_work and at + 1 == len(marks) and usage.cut_day and not self._shifts
        return (
            repeats.reading_twice(marks, at),
            amounts.meter_gain(self._machine, marks, at, self._terms),
            dates.far_from_others(marks, at, reading),
            self._withdrawn(reading),
            self._undone(reading),
            Finding("work_hours_missing", reading) if lacks_work else None,
        )

    def _fault(self, at: int) -> Found:
        trial, machine, fault = self._trial, self._machine, self._faults[at]
        group = machine.faults.groups[machine.faults.first_cause(fault).id]
        repairs = trial.ledger.repairs.get(fault.id, ())
        undone = [self._undone(fault), *map(self._undone, repairs)] if self._has_revisions else []
        found = [
            repeats.fault_twice(machine.faults, at, trial.ledger.repairs, group),
            *repeats.repairs_twice(fault, repairs, group),
            *amounts.repair_amounts(machine, at, trial.ledger.repairs, group),
            dates.fault_far(machine, at, self.bounds.season),
            *dates.repair_dates(fault, repairs),
            dates.fault_age(machine, at, group, self.bounds.season, self._terms),
            self._withdrawn(fault),
            *undone,
        ]
        if not (fault.component.strip() or fault.description.strip()):
            found.append(Finding("fault_undescribed", fault))
        if fault.id == self.bounds.first_fault:
            found.append(dates.first_fault_area(machine))
        if self._asks_rulings:
            history = trial.history(fault.id) if fault.id in trial.revisions else ()
            ruling, was_past_cut = trial.rulings.get(fault.id), trial.ruled_past_cut.get(fault.id, False)
            is_early = fewer_faults.is_too_early(fault, machine.enrolment.width, self._terms.rules)
            found.append(fewer_faults.lowered(fault, group, history, ruling, was_past_cut, is_early))
            if self._has_revisions and not (group.excluded or any(undone)):
                own: list[Fault | Repair] = [fault, *repairs, *trial.voided_repairs.get(fault.id, ())]
                histories = {each.id: trial.history(each.id) for each in own if each.id in trial.revisions}
                found.append(shorter_repairs.repair_shortened(fault, own, histories, self._terms.zone))
        return found

    def affected(self, changed: Sequence[Record], old: Bounds) -> set[str]:
        """The records whose findings may differ since `changed` came or went, and the bounds were `old`."""
        shifts, marks, faults, new = self._shifts, self._marks, self._faults, self.bounds
        near: list[Record] = [self._machine.enrolment, *changed, *shifts[-1:]]
        if marks:
            near.append(marks[-1].reading)
        for record in changed:
            if isinstance(record, Shift):
                at = bisect_left(shifts, record[:2])
                near += [
                    each for each in _within_reach(shifts, at) if at <= REACH or each.id in self._striking
                ]
                near += shifts[max(0, at - 2) : at + 3]
                end_of_day = bisect_right(shifts, record.day, key=_day)
                near += shifts[max(0, end_of_day - 1) : end_of_day]
            elif isinstance(record, Reading):
                near += (mark.reading for mark in _within_reach(marks, self._position_of(record)))
            elif isinstance(record, Fault):
                alike = self._machine.faults.by_likeness
                near += _within_reach(faults, bisect_left(faults, record[:2]))
                near += _within_reach(alike, bisect_left(alike, likeness(record), key=likeness))
        if self._needs_work:
            near += _between(shifts, old.cut_day, new.cut_day)
        if old.season and new.season:
            for edges in zip(old.season, new.season, strict=True):
                near += _between(faults, *edges)
        elif old.season != new.season:
            near += faults
        firsts = filter(None, (old.first_fault, new.first_fault))
        return {*map(_id, near), *firsts, *self._machine.faults.reassessed}


def of_voided(trial: Examined, id: str) -> Found:
    record = trial.voided.get(id)
    if isinstance(record, Fault) and trial.terms.rules.gives_verdict:
        return [fewer_faults.voided(record, trial.history(id)[-1])]
    return ()


def _within_reach(track: Sequence[T], at: int) -> Sequence[T]:
    """And one further, since a check also knows whether there is more than it sees."""
    return track[max(0, at - REACH - 1) : at + REACH + 2]


def _between(track: Sequence[Shift] | Sequence[Fault], one: date, other: date) -> Sequence[Record]:
    if one == other:
        return ()
    return track[
        bisect_left(track, min(one, other), key=_day) : bisect_right(track, max(one, other), key=_day)
    ]
