"""A machine's hours, work and area, and how much of them lies within the cut."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from trialbook.core.times import has_time
from trialbook.trial.indexes.flags import Flags
from trialbook.trial.indexes.meter import Meter
from trialbook.trial.indexes.sorted_lists import spans
from trialbook.trial.model.records import Enrolment, Reading, Shift, fields
from trialbook.trial.model.units import DAY_OF_HOURS, UNIT

_TOGETHER = UNIT  # an hour
_WHOLE = Fraction(1)

_hours, _work, _area, _unstated, _day = map(attrgetter, ("hours", "work", "area", "unstated", "day"))


class Used(NamedTuple):
    """`logged` is all engine time. The others stop at the cut."""

    logged: int = 0
    engine: int = 0
    work: int = 0
    area: int = 0


class Prefix:
    """Sums over the first `count` shifts. Moving it costs only the shifts that it passes."""

    __slots__ = ("area", "count", "hours", "unstated", "work")

    def __init__(self) -> None:
        self.count = self.hours = self.work = self.area = self.unstated = 0

    def take(self, shifts: Sequence[Shift], sign: int) -> None:
        self.count += sign * len(shifts)
        self.hours += sign * sum(map(_hours, shifts))
        self.work += sign * sum(map(_work, shifts))
        self.area += sign * sum(map(_area, shifts))
        self.unstated += sign * sum(map(_unstated, shifts))

    def move(self, shifts: list[Shift], count: int) -> None:
        if count > self.count:
            self.take(shifts[self.count : count], 1)
        elif count < self.count:
            self.take(shifts[count : self.count], -1)


class Usage:
    def __init__(self, enrolment: Enrolment, flags: Flags) -> None:
        self.shifts: list[Shift] = []
        self.meter: Meter | None = None
        self.used = Used()
        self.cut_day: date | None = None  # the local day on which the hours reached the cut
        self.past_from: date | None = None  # from this day on, a fault with no age is past the cut
        self.unstated_work = 0  # the most that shifts with blank work hours may add within the cut
        self._machine, self._enrolled_on = enrolment.machine, enrolment.day
        self._flags = flags
        self._by_day: dict[date, int] = {}
        self._planned: int | None = None
        # Shifts within `_whole` count in full, and those from there to `_reached` by `_share`.
        self._whole, self._reached, self._all = Prefix(), Prefix(), Prefix()
        self._share = _WHOLE
        self._early = Prefix()  # for `area_before`
        self.enrol(enrolment)

    @property
    def logged_work(self) -> int:
        return self._all.work

    @property
    def logged_area(self) -> int:
        return self._all.area

    def hours_on(self, day: date) -> int:
        """Those of its shifts."""
        return self._by_day.get(day, 0)

    def area_before(self, day: date) -> int:
        """Quick while the day moves little from one call to the next."""
        self._early.move(self.shifts, bisect_left(self.shifts, day, key=_day))
        return self._early.area

    def enrol(self, enrolment: Enrolment) -> None:
        self._enrolled_on = enrolment.day
        start = enrolment.meter_start
        if start is None:
            self.meter = None
        else:
            self._fit(self.meter.with_changes(start, None, None) if self.meter else Meter(start))

    def add_or_remove_shift(self, shift: Shift, sign: int) -> None:
        shifts = self.shifts
        if sign > 0 and (not shifts or shifts[-1] < shift):
            shifts.append(shift)
        else:
            at = bisect_left(shifts, shift)
            if sign > 0:
                shifts.insert(at, shift)
            else:
                del shifts[at]
            for prefix in (self._whole, self._reached, self._all, self._early):
                if at < prefix.count:
                    prefix.take((shift,), sign)
        before = self._by_day.get(day := shift.day, 0)
        after = self._by_day[day] = before + sign * shift.hours
        if not after:
            del self._by_day[day]
        if (before > DAY_OF_HOURS) != (after > DAY_OF_HOURS):
            self._flag_day(day, after > DAY_OF_HOURS)

    def swap_reading(self, old: Reading | None, new: Reading | None) -> None:
        meter = self.meter
        assert meter is not None
        if any(each and each.new_value is not None for each in (old, new)):
            self._fit(meter.with_changes(meter.start, old, new))
            return
        for reading, sign in ((old, -1), (new, 1)):
            if reading:
                meter.add_or_remove(reading, sign)
                self._review_day(meter, reading.day)
                following = meter.positions_on(reading.day).stop
                if following < len(meter.marks):
                    self._review_day(meter, meter.marks[following].day)

    def _fit(self, meter: Meter) -> None:
        self.meter = meter
        self._flags.clear("long_day", self._machine)
        for day in {mark.day for mark in meter.marks}:
            self._review_day(meter, day)

    def _review_day(self, meter: Meter, day: date) -> None:
        """A reading shows all the hours since the one before, so it may show 24 for each day since."""
        on_day = meter.positions_on(day)
        since = meter.marks[on_day.start - 1].day if on_day.start else self._enrolled_on
        gain = meter.age_before(on_day.stop) - meter.age_before(on_day.start)
        is_long = gain > DAY_OF_HOURS * max(1, (day - since).days)
        ends = (meter.marks[at] for at in (max(0, on_day.start - 1), on_day.start, on_day.stop - 1))
        self._flag_day(day, is_long and not meter.has_only_totals(ends))

    def _flag_day(self, day: date, raised: bool) -> None:
        self._flags.set("long_day", self._machine, f"{self._machine} {day}", raised)

    def recompute(self, planned: int | None) -> None:
        """Find the cut again, starting from where it was."""
        self._planned = planned
        self._all.move(self.shifts, len(self.shifts))
        logged = self.meter.hours if self.meter else self._all.hours
        if planned is None or logged < planned:
            self.cut_day, self.past_from, self._share = None, None, _WHOLE
            for prefix in (self._whole, self._reached):
                prefix.move(self.shifts, len(self.shifts))
        elif self.meter:
            self._cut_by_meter(self.meter, planned)
        else:
            self._cut_by_shifts(planned)
        whole, reached = self._whole, self._reached
        work = whole.work + self._prorated(reached.work - whole.work)
        area = whole.area + self._prorated(reached.area - whole.area)
        self.used = Used(logged, self._within_cut(logged), work, area)
        self.unstated_work = whole.unstated + self._prorated(reached.unstated - whole.unstated)
        if self.meter and self.unstated_work:
            self.unstated_work = max(0, self.used.engine - work)

    def _reach_cut(self, day: date, ran_on: date | None) -> None:
        """`ran_on` is the day of the first shift or meter interval that lies wholly beyond the cut."""
        self.cut_day, self.past_from = day, ran_on and max(ran_on, day + timedelta(1))

    def _cut_by_shifts(self, planned: int) -> None:
        shifts, count, hours = self.shifts, self._whole.count, self._whole.hours
        while hours >= planned:
            count -= 1
            hours -= shifts[count].hours
        while hours + shifts[count].hours < planned:
            hours += shifts[count].hours
            count += 1
        self._whole.move(shifts, count)
        self._reached.move(shifts, count + 1)
        self._share = Fraction(planned - hours, shifts[count].hours)
        beyond = (shifts[at].day for at in range(count + 1, len(shifts)) if shifts[at].hours)
        self._reach_cut(shifts[count].day, next(beyond, None))

    def _cut_by_meter(self, meter: Meter, planned: int) -> None:
        """The shifts between the last reading short of the cut and the next one are prorated."""
        above = bisect_left(meter.marks, planned, key=attrgetter("age"))
        below, crossing = above - 1, meter.marks[above]
        beyond = bisect_right(meter.marks, crossing.age, key=attrgetter("age"))
        self._reach_cut(crossing.day, meter.marks[beyond].day if beyond < len(meter.marks) else None)
        # Where the order within a day is unknown, only the day's ends can share out its shifts.
        if below >= 0 and not self._divides(meter, below):
            below = meter.positions_on(meter.marks[below].day).start - 1
        if not self._divides(meter, above):
            above = meter.positions_on(crossing.day)[-1]
        whole, before = self._covered(meter, below) if below >= 0 else 0, meter.age_before(below + 1)
        self._whole.move(self.shifts, whole)
        self._reached.move(self.shifts, max(whole, self._covered(meter, above)))
        self._share = Fraction(planned - before, meter.marks[above].age - before)

    def _divides(self, meter: Meter, position: int) -> bool:
        """Whether each shift is known to lie before or after this reading."""
        mark = meter.marks[position]
        if position == meter.positions_on(mark.day)[-1]:
            return True
        at = bisect_left(self.shifts, mark.day, key=_day)  # one with a bare date is the first of its day
        firsts = (fields(shift)["occurred_at"] for shift in self.shifts[at : at + 1] if shift.day == mark.day)
        return mark.reading.timed and all(map(has_time, firsts))

    def _covered(self, meter: Meter, position: int) -> int:
        """How many shifts have their engine hours in this reading or an earlier one."""
        mark, shifts, on_day = (
            meter.marks[position],
            self.shifts,
            meter.positions_on(meter.marks[position].day),
        )
        if not mark.reading.timed:
            return bisect_right(shifts, mark.day, key=_day)
        # A reading and its shift are entered together, in either order. The first of the last hour shows which.
        since = mark.instant - _TOGETHER
        earliest = meter.marks[on_day[bisect_left(on_day, since, key=meter.lands_at)]]
        if bisect_left(shifts, (since,)) < bisect_left(shifts, (earliest.instant, earliest.sequence)):
            return bisect_left(shifts, (mark.instant, mark.sequence))
        until = (mark.instant + _TOGETHER, 0)
        if position + 1 < len(meter.marks) and (following := meter.marks[position + 1]).reading.timed:
            until = min(until, (following.instant, following.sequence))
        return bisect_left(shifts, until)

    def _prorated(self, amount: int) -> int:
        return amount and amount * self._share.numerator // self._share.denominator

    def _within_cut(self, hours: int) -> int:
        return hours if self._planned is None else min(hours, self._planned)

    def counted_shifts(self) -> tuple[list[Shift], list[Shift], Fraction]:
        """The shifts that count in full, those that the cut falls in, and the share of these that counts."""
        whole, reached = self._whole.count, self._reached.count
        return self.shifts[:whole], self.shifts[whole:reached], self._share

    def by_period(self, edges: Sequence[int]) -> Iterator[tuple[int, Used]]:
        """What falls between each pair of `edges`; a period may come more than once, or not at all."""
        shifts, whole, reached = self.shifts, self._whole.count, self._reached.count
        for period, start, end in spans(len(shifts), lambda at: shifts[at].instant, edges):
            if end == start + 1 <= whole:  # the usual day of a machine, and most of a daily series' cost
                only = shifts[start]
                yield period, Used(_hours(only), _hours(only), _work(only), _area(only))
                continue
            full = shifts[start : min(end, whole)]
            amounts = [sum(map(amount, full)) for amount in (_hours, _work, _area)]
            logged = amounts[0] + sum(map(_hours, shifts[max(start, whole) : end]))
            if start < reached and end > whole:
                # As a difference of running sums, so that the periods add up to the whole exactly.
                for index, amount in enumerate((_hours, _work, _area)):
                    to_start = sum(map(amount, shifts[whole:start]))
                    to_end = sum(map(amount, shifts[whole : min(end, reached)]))
                    amounts[index] += self._prorated(to_end) - self._prorated(to_start)
            yield period, Used(logged, *amounts)
        if meter := self.meter:
            for period, start, end in spans(len(meter.marks), meter.lands_at, edges):
                first, last = meter.age_before(start), meter.age_before(end)
                yield period, Used(last - first, self._within_cut(last) - self._within_cut(first))
