"""Records: what the events that can be corrected say now, in exact units.

Each is a tuple that sorts in time order, and holds only what the figures need. The rest is in
`packed`, which is its event with all corrections applied.
"""

from collections.abc import Callable
from datetime import date, datetime
from functools import lru_cache
from sys import intern
from typing import NamedTuple
from zoneinfo import ZoneInfo

from trialbook.core.hash_chain import Event
from trialbook.core.times import has_time, place
from trialbook.trial.model.events import SEVERITIES, Severity
from trialbook.trial.model.packing import has_field, pack, unpack
from trialbook.trial.model.units import money, optional_ticks, ticks

Interval = tuple[int, int]

_shared_ticks = lru_cache(maxsize=4096)(ticks)  # equal amounts then share their memory
_SEVERITIES = {severity: severity for severity in SEVERITIES}  # and so do these


class Enrolment(NamedTuple):
    instant: int
    sequence: int
    id: str
    machine: str
    day: date
    spare: bool
    cost: int | None
    width: int | None
    meter_start: int | None
    on_test_since: int  # the sequence of the event that made it a test machine
    packed: bytes


class Shift(NamedTuple):
    """An `hours_logged` record. What it does not state is 0."""

    instant: int
    sequence: int
    id: str
    machine: str
    day: date
    timed: bool
    hours: int
    work: int
    area: int
    unstated: int  # 0 if it states its work hours; else its engine hours, and at least one tick
    packed: bytes


class Reading(NamedTuple):
    """A meter reading or, with `new_value`, the last reading of a meter that was replaced."""

    instant: int
    sequence: int
    id: str
    machine: str
    day: date
    timed: bool
    value: int
    new_value: int | None
    packed: bytes


class Fault(NamedTuple):
    instant: int
    sequence: int
    id: str
    machine: str
    day: date
    timed: bool
    severity: Severity
    related: bool
    caused_by: str | None
    at_hours: int | None
    meter_reading: int | None
    at_area: int | None
    duration: int | None
    cost: int
    component: str  # empty if it is not stated, like the next
    description: str
    packed: bytes

    @property
    def time(self) -> int:
        """The repair time that the report itself states."""
        return self.duration or 0


class Repair(NamedTuple):
    instant: int
    sequence: int
    id: str
    fault: str
    day: date
    finished: bool
    duration: int | None
    interval: Interval | None
    cost: int
    packed: bytes

    @property
    def time(self) -> int:
        return self.interval[1] - self.interval[0] if self.interval else self.duration or 0


class Maintenance(NamedTuple):
    instant: int
    sequence: int
    id: str
    machine: str
    day: date
    hours: int
    packed: bytes


class Withdrawal(NamedTuple):
    instant: int
    sequence: int
    id: str
    machine: str
    day: date
    packed: bytes


Record = Enrolment | Shift | Reading | Fault | Repair | Maintenance | Withdrawal


def fields(record: Record) -> Event:
    """Every field of the record as it stands now, with the envelope of its first event."""
    return unpack(record.packed)


def has_own_date(event: Event) -> bool:
    """A record that was given no date is dated when it is recorded."""
    if not has_time(event["occurred_at"]):
        return True
    occurred, recorded = (datetime.fromisoformat(event[key]) for key in ("occurred_at", "recorded_at"))
    return abs((recorded - occurred).total_seconds()) > 2


def is_total(reading: Reading) -> bool:
    """One from a sheet that gave no date, such as a data set's final age, says nothing of any one day."""
    return has_field(reading.packed, "import_id") and not has_own_date(fields(reading))


def renamed(record: Record, machine: str) -> Record:
    if isinstance(record, Repair):
        return record
    return record._replace(machine=machine, packed=pack(fields(record) | {"machine": machine}))


def _enrolment(e: Event, zone: ZoneInfo) -> Enrolment:
    instant, day = place(e["occurred_at"], zone)
    return Enrolment(
        instant,
        e["sequence"],
        e["id"],
        e["machine"],
        day,
        e["role"] == "spare",
        money(e["ex_works_cost"]) if "ex_works_cost" in e else None,
        optional_ticks(e.get("working_width_m")),
        optional_ticks(e.get("meter_start")),
        e["sequence"],
        pack(e),
    )


def _shift(e: Event, zone: ZoneInfo) -> Shift:
    instant, day = place(when := e["occurred_at"], zone)
    hours = _shared_ticks(e["hours"]) if "hours" in e else 0
    work, unstated = (_shared_ticks(e["work_hours"]), 0) if "work_hours" in e else (0, hours or 1)
    area = _shared_ticks(e["area_hm2"]) if "area_hm2" in e else 0
    machine, timed, packed = intern(e["machine"]), has_time(when), pack(e)
    # As `Shift(...)` would, in a third of the time: most of a long replay is spent here.
    return tuple.__new__(
        Shift, (instant, e["sequence"], e["id"], machine, day, timed, hours, work, area, unstated, packed)
    )


def _reading(e: Event, zone: ZoneInfo) -> Reading:
    instant, day = place(e["occurred_at"], zone)
    value = ticks(e["reading"] if "reading" in e else e["old_reading"])
    new_value = optional_ticks(e.get("new_reading"))
    timed = has_time(e["occurred_at"])
    return Reading(instant, e["sequence"], e["id"], e["machine"], day, timed, value, new_value, pack(e))


def _fault(e: Event, zone: ZoneInfo) -> Fault:
    instant, day = place(e["occurred_at"], zone)
    return Fault(
        instant,
        e["sequence"],
        e["id"],
        intern(e["machine"]),
        day,
        has_time(e["occurred_at"]),
        _SEVERITIES[e["severity"]],
        e["related"],
        e.get("caused_by"),
        optional_ticks(e.get("at_hours")),
        optional_ticks(e.get("meter_reading")),
        optional_ticks(e.get("at_area_hm2")),
        optional_ticks(e.get("repair_hours")),
        money(e.get("parts_cost", 0)),
        intern(e.get("component", "")),
        e.get("description", ""),
        pack(e),
    )


def _repair(e: Event, zone: ZoneInfo) -> Repair:
    interval = (place(e["started_at"], zone)[0], place(e["ended_at"], zone)[0]) if "ended_at" in e else None
    (instant, day), finished = place(e["occurred_at"], zone), e.get("finished", True)
    if interval and interval[1] == instant:
        instant = interval[1]  # one number in memory, not two
    duration, cost = optional_ticks(e.get("hours")), money(e.get("parts_cost", 0))
    return Repair(
        instant,
        e["sequence"],
        e["id"],
        e["fault"],
        day,
        finished,
        duration,
        interval,
        cost,
        pack(e),
    )


def _maintenance(e: Event, zone: ZoneInfo) -> Maintenance:
    instant, day = place(e["occurred_at"], zone)
    return Maintenance(instant, e["sequence"], e["id"], e["machine"], day, ticks(e["hours"]), pack(e))


def _withdrawal(e: Event, zone: ZoneInfo) -> Withdrawal:
    instant, day = place(e["occurred_at"], zone)
    return Withdrawal(instant, e["sequence"], e["id"], e["machine"], day, pack(e))


READERS: dict[str, Callable[[Event, ZoneInfo], Record]] = {
    "machine_enrolled": _enrolment,
    "hours_logged": _shift,
    "meter_read": _reading,
    "meter_replaced": _reading,
    "fault_reported": _fault,
    "repair_logged": _repair,
    "maintenance_logged": _maintenance,
    "machine_withdrawn": _withdrawal,
}
