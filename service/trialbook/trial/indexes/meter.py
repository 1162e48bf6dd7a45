"""A machine's hour meter: from readings, across replacements, to the machine's age."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from trialbook.trial.indexes.sorted_lists import add_or_remove
from trialbook.trial.model.records import Fault, Reading, is_total

_day = attrgetter("day")


class Mark(NamedTuple):
    """A reading on the scale of age. Marks sort by day and then by value, as bare dates must."""

    day: date
    age: int
    instant: int
    sequence: int
    reading: Reading


class Fitted(NamedTuple):
    """One physical meter: its first reading, the age then, and the replacement that brought it."""

    first: int
    age: int
    since: Reading | None


class Meter:
    def __init__(self, start: int, readings: Iterable[Reading] = ()) -> None:
        in_order = sorted(readings)
        self.start = start
        self.replacements = [each for each in in_order if each.new_value is not None]
        self._fitted = [Fitted(start, 0, None)]
        self.marks: list[Mark] = []
        for each in self.replacements:
            mark = self._mark(each, self._fitted[-1])
            self.marks.append(mark)
            self._fitted.append(Fitted(each.new_value or 0, mark.age, each))
        self.marks += [self.mark(each) for each in in_order if each.new_value is None]
        self.marks.sort()

    @property
    def hours(self) -> int:
        return self.marks[-1].age if self.marks else 0

    @property
    def showing(self) -> int:
        """The last reading of the meter that is fitted now."""
        return self._fitted[-1].first + self.hours - self._fitted[-1].age

    def with_changes(self, start: int, without: Reading | None, added: Reading | None) -> "Meter":
        readings = [mark.reading for mark in self.marks if mark.reading != without]
        return Meter(start, [*readings, added] if added else readings)

    def add_or_remove(self, reading: Reading, sign: int) -> None:
        """Add or remove a plain reading. A replacement moves ages, so it needs `with_changes`."""
        add_or_remove(self.marks, self.mark(reading), sign)

    def fitted(self, record: Reading | Fault, value: int) -> Fitted:
        """The meter that showed `value` at the time of `record`."""
        if isinstance(record, Reading) and record.new_value is not None:
            return self._fitted[self.replacements.index(record)]
        at = bisect_left(self.replacements, record.day, key=_day)
        while at < len(self.replacements) and _is_after(self.replacements[at], record, value):
            at += 1
        return self._fitted[at]

    def removal(self, fitted: Fitted) -> Reading | None:
        """The replacement that took a meter off, unless it is fitted still."""
        at = self._fitted.index(fitted)
        return self.replacements[at] if at < len(self.replacements) else None

    def age(self, record: Fault, value: int) -> int:
        fitted = self.fitted(record, value)
        return fitted.age + value - fitted.first

    def mark(self, reading: Reading) -> Mark:
        return self._mark(reading, self.fitted(reading, reading.value))

    @staticmethod
    def _mark(reading: Reading, fitted: Fitted) -> Mark:
        age = fitted.age + reading.value - fitted.first
        return Mark(reading.day, age, reading.instant, reading.sequence, reading)

    def against(self, reading: Reading, ignoring: Reading | None = None) -> Reading | None:
        """A neighbour against which `reading` would run backwards."""
        mark = self.mark(reading)
        at = bisect_left(self.marks, mark)
        for step, positions in ((-1, range(at - 1, -1, -1)), (1, range(at, len(self.marks)))):
            for position in positions:
                other = self.marks[position]
                if other.reading is ignoring or other.reading is reading:
                    continue
                if other.day != mark.day:
                    if (other.age - mark.age) * step < 0:
                        return other.reading
                    break
                if not reading.timed:
                    break
                if other.reading.timed:
                    if (other.instant - mark.instant) * step < 0:
                        return other.reading
                    break
        return None

    def lands_at(self, position: int) -> int:
        """When a reading's hours fall. One with a bare date follows the timed reading below it."""
        day = self.marks[position].day
        for earlier in range(position, -1, -1):
            mark = self.marks[earlier]
            if mark.day != day:
                break
            if mark.reading.timed:
                return mark.instant
        return self.marks[position].instant

    def has_only_totals(self, marks: Iterable[Mark]) -> bool:
        """Whether these are a data set's ages, which count from 0 and say nothing of the hours in a day."""
        return not self.start and all(is_total(mark.reading) for mark in marks)

    def age_before(self, position: int) -> int:
        return self.marks[position - 1].age if position else 0

    def positions_on(self, day: date) -> range:
        return range(bisect_left(self.marks, day, key=_day), bisect_right(self.marks, day, key=_day))


def _is_after(replacement: Reading, record: Reading | Fault, value: int) -> bool:
    """Whether `value` was read on the meter that `replacement` fitted, or on a later one."""
    if record.day != replacement.day:
        return record.day > replacement.day
    if record.timed and replacement.timed and record.instant != replacement.instant:
        return record.instant > replacement.instant
    # The times do not tell, so the value does: it belongs to the meter whose reading is nearer.
    run_on_new, left_on_old = value - (replacement.new_value or 0), replacement.value - value
    return left_on_old < 0 or 0 <= run_on_new < left_on_old
