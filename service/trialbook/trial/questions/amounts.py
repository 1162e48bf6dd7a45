"""Values that suggest a slip of unit or decimal point, by physical limits and by the neighbouring records."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from statistics import median

from trialbook.trial.indexes.fault_groups import FaultGroup
from trialbook.trial.indexes.faults import LONG_REPAIR
from trialbook.trial.indexes.machine import Machine
from trialbook.trial.indexes.meter import Mark
from trialbook.trial.model.records import Fault, Repair, Shift
from trialbook.trial.model.rules import Terms
from trialbook.trial.model.units import DAY_OF_HOURS, UNIT
from trialbook.trial.questions.findings import Finding, Stake, after, around, before

FASTEST_KM_H, _SLOWEST_KM_H = 20, 0.8  # of work in a field, with the turns
HARD_DAY = 16 * UNIT
_FACTOR = 2.5  # from the next shift, at which a value is worth a closer look
_ENOUGH = 3  # neighbours to judge by
_GRAVE = ("fatal", "serious")

_time, _cost = attrgetter("time"), attrgetter("cost")


def _length(shift: Shift) -> int:
    """A metered machine's shifts have only work hours."""
    return shift.hours or shift.work


def _area_rate(shift: Shift) -> float:
    return shift.area / (shift.hours or shift.work or UNIT)


def _speed(area: int, width: int, time: int) -> float:
    """In km/h."""
    return 10 * area * UNIT / (width * time)


def _differs(shifts: Sequence[Shift], at: int, measure: Callable[[Shift], float]) -> bool:
    """From the shift on either side."""
    shift = shifts[at]
    if value := measure(shift):
        least, most = value / _FACTOR, value * _FACTOR
        for other in shifts[at - 1 : at + 2 : 2] if at else shifts[1:2]:
            if not least < measure(other) < most:
                return True
    return False


def _peers(shifts: Sequence[Shift], at: int, measure: Callable[[Shift], float]) -> list[float]:
    """The neighbours' values, if this one differs enough from the next to be worth the look."""
    peers = [*filter(None, map(measure, around(shifts, at)))] if _differs(shifts, at, measure) else []
    return peers if len(peers) >= _ENOUGH else []


def _has_little_work(shift: Shift) -> bool:
    return 0 < shift.work * 10 <= shift.hours


def _is_too_fast(shift: Shift, width: int | None) -> bool:
    length = shift.hours or shift.work
    return bool(width and length and _speed(shift.area, width, length) > FASTEST_KM_H)


def may_be_unlikely(machine: Machine, at: int) -> bool:
    """If not, `shift_amounts` finds nothing."""
    shifts = machine.usage.shifts
    shift = shifts[at]
    if shift.area and (_differs(shifts, at, _area_rate) or _is_too_fast(shift, machine.enrolment.width)):
        return True
    return _has_little_work(shift) or _differs(shifts, at, _length)


def long_day(machine: Machine, at: int) -> Finding | None:
    shifts = machine.usage.shifts
    shift = shifts[at]
    if shift.hours > DAY_OF_HOURS:
        adjacent = [each for each in shifts[max(0, at - 1) : at + 2] if each is not shift]
        # One of a series of totals, which fits into the days between them.
        in_series = any(
            max(DAY_OF_HOURS, shift.hours / 4) < each.hours
            and shift.hours <= DAY_OF_HOURS * abs((shift.day - each.day).days)
            for each in adjacent
        )
        return None if in_series else Finding("long_day", shift, (), shift.hours)
    total = machine.usage.hours_on(shift.day)
    if total <= DAY_OF_HOURS or (at + 1 < len(shifts) and shifts[at + 1].day == shift.day):
        return None
    others = tuple(each for each in before(shifts, at) if each.day == shift.day)
    return (
        None
        if any(each.hours > DAY_OF_HOURS for each in others)
        else Finding("long_day", shift, others, total)
    )


def shift_amounts(machine: Machine, at: int, terms: Terms) -> Finding | None:
    shifts, width = machine.usage.shifts, machine.enrolment.width
    shift = shifts[at]
    length = shift.hours or shift.work
    if shift.area:
        rates, rate = _peers(shifts, at, _area_rate), _area_rate(shift)
        if rates and not median(rates) / 5 < rate < median(rates) * (4 if length else 6):
            return Finding("area_unlikely", shift, (), shift.area, round(shift.area * median(rates) / rate))
        if _is_too_fast(shift, width):
            return Finding("area_unlikely", shift, (machine.enrolment,), shift.area)
    if _has_little_work(shift):
        shares = [each.work / each.hours for each in around(shifts, at) if each.work and each.hours]
        if not shares or median(shares) > 0.3:
            return Finding("work_unlikely", shift, (), shift.work, shift.hours)
    lengths = _peers(shifts, at, _length)
    if not lengths or shift.hours > DAY_OF_HOURS:
        return None
    usual = round(median(lengths))
    is_borne_out = (shift.hours and shift.work) or (
        shift.area and any(each.area for each in around(shifts, at))
    )
    ends_plan = at + 1 == len(shifts) and machine.usage.used.logged == terms.plan.hours
    is_least = length * 8 <= usual or (length * 6 <= usual and length * 2.5 <= min(lengths))
    too_short = is_least and not (is_borne_out or ends_plan)
    return Finding("hours_unlikely", shift, (), length, usual) if too_short or length >= 5 * usual else None


def width_unlikely(machine: Machine, terms: Terms) -> Finding | None:
    """Too wide for the area that it works. One that is too narrow shows in every shift."""
    used, width = machine.usage.used, machine.enrolment.width
    if not (terms.rules.needs_width and width and used.area and used.engine >= DAY_OF_HOURS):
        return None
    is_slow = _speed(used.area, width, used.work or used.engine) < _SLOWEST_KM_H
    return Finding("width_unlikely", machine.enrolment, (), width) if is_slow else None


def meter_gain(machine: Machine, marks: Sequence[Mark], at: int, terms: Terms) -> Finding | None:
    mark, earlier = marks[at], before(marks, at)
    base = next((each for each in reversed(earlier) if each.day < mark.day), None)
    if base is None and len(earlier) < at:
        base = earlier[0]
    age, since = (base.age, base.day) if base else (0, machine.enrolment.day)
    gain, days = mark.age - age, max(1, (mark.day - since).days)
    meter = machine.usage.meter
    if gain <= DAY_OF_HOURS or (meter and meter.has_only_totals((mark, *earlier))):
        return None

    # The other intervals in sight, each as its gain and its gain a day.
    steps = [*pairwise(earlier), *pairwise([mark, *after(marks, at)])]
    others = [(b.age - a.age, (b.age - a.age) / max(1, (b.day - a.day).days)) for a, b in steps]
    if 0 < len(earlier) == at:
        others.append((marks[0].age, min(marks[0].age, HARD_DAY / 2)))
    most, fastest = (max((each[part] for each in others), default=0) for part in (0, 1))
    doubted = () if base else (machine.enrolment,)
    if gain > DAY_OF_HOURS * days:
        told_already = earlier and earlier[-1].age - age > DAY_OF_HOURS * days
        # Where the trial was entered after the fact, the day of the enrolment says nothing.
        first_of_series = not base and since >= mark.day and most * 3 >= gain
        return None if told_already or first_of_series else Finding("long_day", mark.reading, doubted, gain)
    rate, cut = gain / days, terms.plan.hours
    # A meter never runs backwards, so only the last reading can be ten times too high.
    tenfold = at + 1 == len(marks) and base and mark.reading.value >= 10 * base.reading.value
    if (
        (rate > HARD_DAY and rate > 2 * fastest)
        or (len(others) > 1 and rate >= 4 * fastest > 0)
        or (tenfold and cut and age < cut <= mark.age and gain >= 5 * most)
    ):
        return Finding("meter_jump", mark.reading, doubted, gain, days)
    # Over months any gain is possible, so the rate shows nothing. But no other record bears this one out.
    start = earlier[-1].age if earlier else 0
    step = mark.age - start
    if cut and start < cut and (step >= cut or (mark.age >= cut and step > max(cut / 2, 3 * most))):
        return Finding("plan_in_one_record", mark.reading, () if earlier else (machine.enrolment,), step)
    return None


def whole_area(shift: Shift, width: int | None, terms: Terms) -> Finding | None:
    """For a shift that states no time. Any other would be too fast or too long."""
    planned = terms.rules.min_area_hm2_per_m
    if planned and width and not _length(shift) and shift.area > planned * width / 2:
        return Finding("plan_in_one_record", shift, (), shift.area)
    return None


def _sums(faults: Sequence[Sequence[Fault | Repair]], measure: Callable[[Fault | Repair], int]) -> list[int]:
    return [total for records in faults if (total := sum(map(measure, records)))]


def _repair_time(
    record: Fault | Repair, fault: Fault, times: Sequence[int], is_whole: bool, group: FaultGroup
) -> Finding | None:
    """`times` are the neighbours'. `is_whole` says that the fault has no other repair time."""
    time, is_grave = record.time, fault.severity in _GRAVE
    if time > LONG_REPAIR:
        return Finding("long_repair", record, (), time)
    may_be_short = is_whole and fault.severity != "minor"
    if may_be_short and is_grave and time <= UNIT / 4:
        return Finding("repair_unlikely", record, (), time)
    if len(times) < 2:
        return None
    usual = round(median(times))
    is_quickest = len(times) >= _ENOUGH and time <= min(
        UNIT, usual / (3 if is_grave else 10), min(times) / 1.5
    )
    if may_be_short and is_quickest:
        return Finding("repair_unlikely", record, (), time)
    if time >= max(4 * UNIT, usual * (10 if is_grave else 5), 1.5 * max(times)):
        return Finding("repair_unlikely", record, (), time, usual)
    if group.excluded or not is_whole:
        return None
    if may_be_short and time <= min(1.5 * UNIT, usual / (2 if is_grave else 4)):
        return Finding("repair_unlikely", record, (), time, stake=Stake(repair=9 * time))
    if time >= max(5 * UNIT, usual * (4 if is_grave else 2)):
        return Finding("repair_unlikely", record, (), time, usual, Stake(repair=time // 10 - time))
    return None


def repair_amounts(
    machine: Machine, at: int, repairs_of: Mapping[str, Sequence[Repair]], group: FaultGroup
) -> Iterator[Finding]:
    """The times and costs of a fault and of its repairs."""
    faults, price = machine.faults.in_order, machine.enrolment.cost
    fault = faults[at]
    is_grave = fault.severity in _GRAVE
    own: list[Fault | Repair] = [fault, *repairs_of.get(fault.id, ())]
    whole, has_cost = sum(map(_time, own)), any(map(_cost, own))
    if not (whole or has_cost):
        return
    near = [each for each in around(faults, at) if each.severity != "minor" or fault.severity == "minor"]
    others: list[list[Fault | Repair]] = [[each, *repairs_of.get(each.id, ())] for each in near]
    times = _sums(others, _time) if whole else []
    costs = _sums(others, _cost) if has_cost else []
    dearer = 50 if len(costs) < _ENOUGH else 20 if is_grave else 8
    for record in own:
        cost = record.cost
        if record.time and (found := _repair_time(record, fault, times, record.time == whole, group)):
            yield found
        if price and cost > price / (1 if fault.severity == "fatal" else 2):
            yield Finding("cost_unlikely", record, (machine.enrolment,), cost, price)
        elif costs and cost * 100 >= (price or 0) and cost >= max(costs) * dearer:
            yield Finding("cost_unlikely", record, (), cost, max(costs))
