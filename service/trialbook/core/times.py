"""Dates and times: reading what clients send, and the forms that are stored and compared.

An *instant* is a count of microseconds since 1970 in UTC, so a difference is real elapsed time.
"""

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from time import time_ns
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field

from trialbook.core.errors import Refusal
from trialbook.core.inputs import invalid, quoted
from trialbook.language import Text

SECOND = 1_000_000
DAY = 86_400 * SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEARS = range(1900, 2200)
_DATE_LENGTH = len("2026-06-01")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d([.,]\d+)?)?(Z|[+-]\d\d(:?[0-5]\d){0,2})?)?", re.ASCII)
_EPOCH_MILLISECONDS = re.compile(r"\d{11,13}|0", re.ASCII)
_PLUS_LOST_IN_URL = re.compile(r"(:\d\d(?:\.\d+)?) (?=\d)")


def now() -> int:
    return time_ns() // 1000


def instant_of(moment: datetime) -> int:
    return round(moment.timestamp() * SECOND)


def local(instant: int, zone: ZoneInfo) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant)).astimezone(zone)


def utc_text(instant: int) -> str:
    """Of one fixed width, so that such texts sort as their instants do."""
    return f"{_utc_second(instant // SECOND)}.{instant % SECOND:06}Z"


@lru_cache(maxsize=8)
def _utc_second(second: int) -> str:
    return (_EPOCH + timedelta(seconds=second)).isoformat().removesuffix("+00:00")


@lru_cache(maxsize=8192)
def day_start(day: date, zone: ZoneInfo) -> int:
    return instant_of(datetime.combine(day, time(), zone))


_day = lru_cache(maxsize=8192)(date.fromisoformat)


def place(stored: str, zone: ZoneInfo) -> tuple[int, date]:
    """The instant and local day of a stored time; a bare date falls at the start of its day."""
    day = _day(stored[:_DATE_LENGTH])
    if len(stored) == _DATE_LENGTH:
        return day_start(day, zone), day
    return round(datetime.fromisoformat(stored).timestamp() * SECOND), day


def has_time(text: str) -> bool:
    return len(text) > _DATE_LENGTH


def to_store(sent: str, zone: ZoneInfo, field: str) -> str:
    """A client's date or time as it is stored: a bare date, or local time with its offset."""
    try:
        moment = datetime.fromisoformat(sent) if _ISO.fullmatch(sent) else None
    except ValueError:
        moment = None
    if moment and moment.tzinfo and moment.year in _YEARS:
        moment = moment.astimezone(zone)
    if moment is None or moment.year not in _YEARS:
        message = Text(
            "{field} '{sent}' is not a date or time from 1900 to 2199. "
            "Write it like 2026-06-01, 2026-06-01T09:30 or 2026-06-01T09:30:00+08:00."
        )
        raise Refusal("invalid_time", message.fill(field=field, sent=quoted(sent)), field=field)
    if not has_time(sent):
        return sent
    return (moment if moment.tzinfo else _in_zone(moment, zone, field)).isoformat()


def _in_zone(naive: datetime, zone: ZoneInfo, field: str) -> datetime:
    first, second = (naive.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if first.timestamp() < second.timestamp():
        code, what = "ambiguous_time", Text("happens twice")
    else:
        code, what = "nonexistent_time", Text("does not exist")
    message = Text(
        "{field} {time} {what} in {zone}, because the clocks change. Give its offset, as in {example}."
    ).fill(field=field, time=naive.isoformat(), what=what, zone=zone.key, example=first.isoformat())
    raise Refusal(code, message, field=field)


def to_record(sent: str, zone: ZoneInfo, field: str, present: int) -> str:
    """`to_store` for something that has happened; a phone's clock may be up to a day fast."""
    stored = to_store(sent, zone, field)
    is_of_earlier_day = stored[:_DATE_LENGTH] < _utc_second(present // SECOND)[:_DATE_LENGTH]
    if not is_of_earlier_day and place(stored, zone)[0] > present + DAY:
        message = Text(
            "{field} {time} is more than a day ahead of the server’s date, {today}. Check both clocks, and the date."
        )
        raise Refusal(
            "time_in_future",
            message.fill(field=field, time=stored, today=local(present, zone).date()),
            field=field,
        )
    return stored


def query_instant(sent: str, zone: ZoneInfo, field: str) -> int:
    """A time in a query: as in an event, or milliseconds since 1970 as Grafana sends them."""
    if _EPOCH_MILLISECONDS.fullmatch(sent):
        return int(sent) * 1000
    return place(to_store(_PLUS_LOST_IN_URL.sub(r"\1+", sent), zone, field), zone)[0]


@cache
def zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def _zone_name(name: str) -> str:
    if name not in zone_names():
        raise invalid(Text("is not a time zone. Use an IANA name such as Asia/Shanghai."))
    return name


ZoneName = Annotated[str, Field(max_length=64, examples=["Asia/Shanghai"]), AfterValidator(_zone_name)]
TimeText = Annotated[str, Field(max_length=64, examples=["2026-06-01", "2026-06-01T09:30:00+08:00"])]
