"""The same shift, reading, fault or repair, sent in two requests. The later of the two is the one in doubt."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter, countOf

from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.indexes.faults import LONG_REPAIR, Faults, likeness
from trialbook.trial.indexes.meter import Mark
from trialbook.trial.model.records import Fault, Repair, Shift, fields
from trialbook.trial.model.units import UNIT
from trialbook.trial.questions.findings import REACH, Finding, Stake, around, origin

ROUNDING = UNIT // 20  # a phone's 8 h 20 min is a sheet's 8.3
SAME_FAULT_WITHIN = 12 * UNIT  # two reports this close may be of one fault, also across midnight
_NIGHT = 18 * UNIT  # daily shifts are further apart than this

_RECURRING = 3  # other faults in sight with the same words

_amounts, _time = attrgetter("hours", "work", "area"), attrgetter("time")


def _agree(one: int | None, other: int | None, within: int = ROUNDING) -> bool:
    """A blank agrees with anything."""
    return not one or not other or abs(one - other) <= within


def may_be_twice(shifts: Sequence[Shift], at: int) -> bool:
    shift = shifts[at]
    for other in shifts[at - 1 : at + 2 : 2] if at else shifts[1:2]:
        if _may_overlap(shift, other) or _is_equal_and_close(shift, other):
            return True
    return False


def shift_twice(shifts: Sequence[Shift], at: int) -> Finding | None:
    """For a shift that `may_be_twice`."""
    shift = shifts[at]
    near = around(shifts, at)
    for other in near:
        if other.sequence < shift.sequence and _same_shift(shift, other, near):
            return Finding("shift_twice", shift, (other,))
    return None


def _may_overlap(shift: Shift, other: Shift) -> bool:
    if shift.timed and other.timed:
        return abs(shift.instant - other.instant) < 0.75 * (shift.hours or shift.work or UNIT)
    return shift.day == other.day


def _is_equal_and_close(shift: Shift, other: Shift) -> bool:
    """As when one is sent again later that day, or the next morning."""
    if shift.hours != other.hours or shift.work != other.work or shift.area != other.area:
        return False
    if shift.day == other.day:
        return shift.area > 0
    if shift.timed and other.timed:
        return abs(shift.instant - other.instant) < _NIGHT
    return shift.timed != other.timed and abs((shift.day - other.day).days) == 1


def _same_shift(shift: Shift, other: Shift, near: Sequence[Shift]) -> bool:
    overlaps, follows = _may_overlap(shift, other), _is_equal_and_close(shift, other)
    if not (overlaps or follows) or (mine := origin(shift)) == (theirs := origin(other)):
        return False
    two_people = mine.token != theirs.token
    if follows and len(near) > 3:
        # Where the amounts differ from shift to shift, two that are the same in all of them are no chance.
        is_telling = countOf(map(_amounts, near), _amounts(shift)) == 1
        if is_telling and shift.area > 0:
            return True
        if (is_telling or (two_people and shift.timed and other.timed)) and not _works_nights(near):
            return True
    if not overlaps:
        return False
    amounts = _amounts(shift), _amounts(other)
    equal = all(map(_agree, *amounts)) and any(map(min, *amounts))
    if shift.timed and other.timed:
        # One machine cannot run two shifts at once. Two people seldom give quite the same figures.
        nearly = abs(shift.hours - other.hours) <= shift.hours / 6
        return equal or (two_people and nearly and abs(shift.instant - other.instant) < shift.hours / 4)
    one, two = fields(shift), fields(other)
    told_apart = ("mass_t", "fuel_kg") if two_people else ("mass_t", "fuel_kg", "note")
    if not equal or any(one.get(name) and two.get(name) and one[name] != two[name] for name in told_apart):
        return False
    return two_people or not _is_routine(shift, near)


def _works_nights(shifts: Sequence[Shift]) -> bool:
    return any(b.instant - a.instant < _NIGHT for a, b in pairwise(shifts))


def _is_routine(shift: Shift, near: Sequence[Shift]) -> bool:
    """Whether two such shifts a day are entered one by one on other days too, as a day and a night shift are."""
    alike = [each for each in near if _amounts(each) == _amounts(shift)]
    days = Counter(each.day for each in alike)
    singly = len({origin(each) for each in (shift, *alike)}) > len(alike)
    return singly and days.pop(shift.day, 0) == 1 and [*days.values()].count(2) >= 2


def reading_twice(marks: Sequence[Mark], at: int) -> Finding | None:
    """An idle machine shows the same hours on other days. A meter is not replaced twice with the same readings."""
    reading = marks[at].reading
    for other in (mark.reading for mark in around(marks, at) if mark.reading.value == reading.value):
        is_same = other.new_value == reading.new_value and (
            other.day == reading.day or other.new_value is not None
        )
        if is_same and other.sequence < reading.sequence and origin(other) != origin(reading):
            return Finding("reading_twice", reading, (other,))
    return None


def fault_twice(
    faults: Faults, at: int, repairs_of: Mapping[str, Sequence[Repair]], group: FaultGroup
) -> Finding | None:
    fault = faults.in_order[at]
    alike = around(faults.by_likeness, bisect_left(faults.by_likeness, likeness(fault), key=likeness))
    near = {other.id: other for other in (*reversed(around(faults.in_order, at)), *alike)}
    earlier = [
        other for other in near.values() if other.sequence < fault.sequence and _may_be_one(fault, other)
    ]
    if earlier:
        request = origin(fault)
        earlier = [other for other in earlier if origin(other) != request]
    if not earlier:
        return None
    own = repairs_of.get(fault.id, ())[:REACH]

    def twin_by(is_same: Callable[[Fault, Fault], bool], *, is_near: bool = True) -> Fault | None:
        twins = (other for other in earlier if _is_near(fault, other) == is_near and is_same(fault, other))
        return next(
            (each for each in twins if not _repaired_apart(own, repairs_of.get(each.id, ())[:REACH])), None
        )

    def is_resent(fault: Fault, other: Fault) -> bool:
        time = other.time + sum(each.time for each in repairs_of.get(other.id, ())[:REACH])
        return _resent(fault, other, (group.time, time), near.values())

    if twin := twin_by(_same_fault):
        return Finding("fault_twice", fault, (twin,))
    if group.excluded or len(group.faults) > 1:
        return None
    if twin := twin_by(_retold) or twin_by(is_resent, is_near=False):
        stake = Stake(-1, -group.time, -(group.repaired_at is None))
        return Finding("fault_twice", fault, (twin,), stake=stake)
    return None


def _repaired_apart(some: Sequence[Repair], others: Sequence[Repair]) -> bool:
    """Whether both were repaired from a start to an end, and never at the same time."""
    pairs = [(a.interval, b.interval) for a in some if a.interval for b in others if b.interval]
    return bool(pairs) and all(a[1] <= b[0] or b[1] <= a[0] for a, b in pairs)


def _same_age(fault: Fault, other: Fault) -> bool:
    return (
        0 < (fault.at_hours or 0) == other.at_hours or 0 < (fault.meter_reading or 0) == other.meter_reading
    )


def _is_near(fault: Fault, other: Fault) -> bool:
    return abs((fault.day - other.day).days) <= 1 or _same_age(fault, other)


def _may_be_one(fault: Fault, other: Fault) -> bool:
    """Whether neither their ages nor a cause set them apart."""
    return (
        (not fault.at_hours or _agree(fault.at_hours, other.at_hours, UNIT))
        and (not fault.meter_reading or _agree(fault.meter_reading, other.meter_reading, UNIT))
        and fault.caused_by != other.id
        and other.caused_by != fault.id
    )


def _retold(fault: Fault, other: Fault) -> bool:
    """Borderline: another person's report of the same day, or the same words again the next day."""
    if not _agree(fault.duration, other.duration, UNIT // 2):
        return False
    if _same_words(fault.component, other.component) and _same_words(fault.description, other.description):
        return True
    is_close = fault.day == other.day or (
        fault.timed and other.timed and abs(fault.instant - other.instant) < SAME_FAULT_WITHIN
    )
    return is_close and origin(fault).token != origin(other).token


def _resent(fault: Fault, other: Fault, times: tuple[int, int], near: Iterable[Fault]) -> bool:
    """Borderline: the same fault days later. `times` are the whole repair times of the two."""
    part, words = (
        _same_words(fault.component, other.component),
        _same_words(fault.description, other.description),
    )
    if not ((part or words) and _agree(*times, UNIT // 2) and _agree(fault.at_area, other.at_area)):
        return False
    if False in (part, words) and not (all(times) and _agree(*times) and _agree(fault.cost, other.cost, 0)):
        return False
    # Where one part fails again and again, one more such report is to be expected, unless another person sends it.
    if words and origin(fault).token != origin(other).token:
        return True
    alike = (
        _same_words(fault.description, each.description)
        if words
        else _same_words(fault.component, each.component)
        for each in near
    )
    return countOf(alike, True) < _RECURRING


def _same_fault(fault: Fault, other: Fault) -> bool:
    same_age = _same_age(fault, other)
    days, apart = abs((fault.day - other.day).days), abs(fault.instant - other.instant)
    two_people, both_timed = origin(fault).token != origin(other).token, fault.timed and other.timed
    same_class = fault.severity == other.severity
    same_repair = _agree(fault.duration, other.duration, UNIT // 4 if two_people else ROUNDING)
    part = _same_words(fault.component, other.component)
    words = _same_words(fault.description, other.description)
    if days and not same_age and not (both_timed and apart < SAME_FAULT_WITHIN):
        # A part may well fail again the next day, but not at the very same cost or area.
        telling = (
            two_people
            or (words and 0 < fault.cost == other.cost)
            or 0 < (fault.at_area or 0) == other.at_area
        )
        return telling and same_class and same_repair and (words is not False if part is None else part)
    if part or (part is None and words):
        return True
    if part is None and words is None:
        return (same_class or same_repair) if two_people else (same_class and same_repair)
    if same_class and same_repair and 0 < fault.cost == other.cost:
        return True  # as when one sheet comes in two languages
    # Two people have their own words for one fault.
    by_phone_and_sheet = fault.timed != other.timed
    same_area = 0 < (fault.at_area or 0) == other.at_area
    at_once = same_age or same_area or by_phone_and_sheet or (both_timed and apart <= 2 * UNIT)
    return two_people and same_repair and (at_once or (same_class and bool(fault.time and other.time)))


def _same_words(one: str, other: str) -> bool | None:
    """None if either is blank."""
    short, long = sorted(("".join(each.casefold().split()) for each in (one, other)), key=len)
    return (short in long and not (short != long and short[-1].isdigit())) if short else None


def repairs_twice(fault: Fault, repairs: Sequence[Repair], group: FaultGroup) -> Iterator[Finding]:
    """The fault's own repair time is one of them."""
    own: list[Fault | Repair] = [fault] if fault.duration else []
    for at, repair in enumerate(repairs):
        near = (*own, *around(repairs, at))
        earlier = [each for each in near if each.sequence < repair.sequence]
        if twin := next((each for each in earlier if _same_repair(repair, each)), None):
            yield Finding("repair_twice", repair, (twin,))
        elif not group.excluded and (
            twin := max((each for each in earlier if _may_repeat(repair, each)), key=_time, default=None)
        ):
            if max(repair.time, twin.time) > LONG_REPAIR:
                continue  # it is asked about as too long
            # Borderline: a repair that was finished has another time. Either of the two may be the true one.
            stake = Stake(repair=_overlap(repair, twin) - max(repair.time, twin.time))
            yield Finding("repair_twice", repair, (twin,), stake=stake)


def _overlap(repair: Repair, other: Fault | Repair) -> int:
    if isinstance(other, Repair) and repair.interval and other.interval:
        return max(0, min(repair.interval[1], other.interval[1]) - max(repair.interval[0], other.interval[0]))
    return 0


def _may_repeat(repair: Repair, other: Fault | Repair) -> bool:
    if not (repair.time and other.time) or origin(repair) == origin(other):
        return False
    if isinstance(other, Repair) and not (min(repair, other).finished or _overlap(repair, other)):
        return repair.day == other.day and not max(repair, other).finished  # else it goes on with that one
    return True


def _same_repair(repair: Repair, other: Fault | Repair) -> bool:
    mine, theirs = repair.time, other.time
    if abs(mine - theirs) > max(mine, theirs) / 4 or not _may_repeat(repair, other):
        return False
    if isinstance(other, Repair) and _repaired_apart([repair], [other]):
        return False
    return _agree(mine, theirs) or origin(repair).token != origin(other).token
