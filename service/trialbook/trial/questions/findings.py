"""What a check returns, and what all checks know of a record's neighbours and origin."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from sys import intern
from typing import Literal, NamedTuple, TypeVar

from trialbook.core import times
from trialbook.trial.model.records import Record, fields

T = TypeVar("T")

REACH = 6  # how many neighbours a check may see on each side

Code = Literal[
    "shift_twice",
    "reading_twice",
    "fault_twice",
    "repair_twice",
    "long_day",
    "hours_unlikely",
    "work_unlikely",
    "area_unlikely",
    "width_unlikely",
    "meter_jump",
    "plan_in_one_record",
    "long_repair",
    "repair_unlikely",
    "cost_unlikely",
    "age_in_doubt",
    "cut_in_doubt",
    "area_in_doubt",
    "no_area_at_first_fault",
    "date_far",
    "age_out_of_order",
    "repair_before_fault",
    "after_withdrawal",
    "work_hours_missing",
    "fault_undescribed",
    "fault_unrelated",
    "fault_past_cut",
    "fault_minor",
    "fault_consequence",
    "fault_downgraded",
    "fault_unsure",
    "fault_voided",
    "correction_undone",
    "repair_shortened",
]


class Stake(NamedTuple):
    """What the other way to take a record would add to the trial's counted faults, R and open repairs."""

    faults: int = 0
    repair: int = 0
    open: int = 0


class Finding(NamedTuple):
    """`stated` and `usual` are the value in doubt and what it was held against, in the field's exact unit."""

    code: Code
    record: Record
    others: tuple[Record, ...] = ()  # those that may be wrong instead
    stated: int = 0
    usual: int = 0
    stake: Stake | None = None  # only for a borderline finding, which is asked while a limit turns on it

    @property
    def records(self) -> tuple[Record, ...]:
        return self.record, *self.others


def before(track: Sequence[T], at: int) -> Sequence[T]:
    return track[max(0, at - REACH) : at]


def after(track: Sequence[T], at: int) -> Sequence[T]:
    return track[at + 1 : at + 1 + REACH]


def around(track: Sequence[T], at: int) -> list[T]:
    return [*before(track, at), *after(track, at)]


class Origin(NamedTuple):
    """The same for the records of one request: each request has a `recorded_at` of its own.

    In logs of the first release, requests that shared a commit share it. The token tells most of those apart.
    """

    token: str
    recorded_at: str


@lru_cache(maxsize=64)  # neighbours ask for each other's
def origin(record: Record) -> Origin:
    event = fields(record)
    return Origin(intern(event["token_id"]), event["recorded_at"])


def is_dated_at_entry(record: Record) -> bool:
    """Then the server's clock bears its date out, or gave it."""
    event = fields(record)
    entered = times.instant_of(datetime.fromisoformat(event.get("received_at") or event["recorded_at"]))
    return abs(entered - record.instant) < 2 * times.DAY
