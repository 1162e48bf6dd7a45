"""Cells that hold a date, a time of day or both."""

import contextlib
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal, NamedTuple, get_args

from trialbook.language import Text, either
from trialbook.sheets.cells.text import Cell, folded
from trialbook.sheets.findings import TO_FILL_IN, Likely, Unreadable, offer

DateOrder = Literal["ymd", "dmy", "mdy"]
ORDERS: frozenset[DateOrder] = frozenset(get_args(DateOrder))

_LONGEST = 60
_YEARS = range(1970, 2100)
_SERIAL_DAY_ZERO = date(1899, 12, 30)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"\(?(?:(?:星期|周)[一二三四五六日天]|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b)\)?,?")
_PART_OF_DAY = re.compile(r"(?<=[\d日号]) ?\(?(?:[上下]午|晚上|[白夜早中晚]班)\)?$")
_TIME = re.compile(
    r"(上午|凌晨|早上|下午|晚上)? ?(?<![\d:])(\d{1,2})"
    r"(?::(\d\d)(?::(\d\d)(\.\d{1,9})?)?|[时点](?:(\d{1,2})分?)?)"
    r" ?(am|pm)? ?(z|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_SERIAL = re.compile(r"(\d{5}|0)(?:[.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_CHINESE = re.compile(r"(?:(\d{4}|\d\d) ?年)? ?(\d{1,2}) ?月 ?(\d{1,2}) ?[日号]?", re.ASCII)
_DAY_AND_NAME = re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[ ./-]*([a-z]+)(?:[ .,/-]+(\d{4}|\d\d))?", re.ASCII)
_NAME_AND_DAY = re.compile(r"([a-z]+)[ .]*(\d{1,2})(?:st|nd|rd|th)?(?:[ ,]+(\d{4}))?", re.ASCII)
_NUMBERS = re.compile(r"(\d{1,4}) ?[./-] ?(\d{1,2})(?: ?[./-] ?(\d{1,4})\.?)?", re.ASCII)

_NOT_A_DATE = Text("is not a date or time. Write it like 2026-06-01 or 2026-06-01 14:30.")
_NO_YEAR = Text("has no year.")
_UNCLEAR_ORDER = Text("may be {dates}, and the other dates do not tell which.")
_OTHER_ORDER = Text(
    "is not a date in the order of day, month and year that was chosen, or that the others have."
)


class Moment(NamedTuple):
    day: date | None
    clock: time | None

    def __str__(self) -> str:
        return "T".join(part.isoformat() for part in self if part is not None)


class PastMidnight(Moment):
    """A time of day such as 24:30, which is on the day after its row's."""


def orders_shown(cells: Iterable[Cell], year: int | None) -> frozenset[DateOrder]:
    """The orders of day, month and year that fit all these cells; all three where they contradict."""
    orders = ORDERS
    for cell in cells:
        with contextlib.suppress(Unreadable):
            text = _parts(cell)[0]
            # 2026/6/1 is read alike in any order, and so says nothing of the other cells.
            if not text[:4].isdigit() and (days := _days(text, year)):
                orders = orders.intersection(days)
    return orders or ORDERS


def read_moment(cell: Cell, orders: frozenset[DateOrder], year: int | None) -> Moment:
    if serial := _SERIAL.fullmatch(folded(cell)):
        return _from_serial(float(serial[0].replace(",", ".")))
    # A time past midnight that has lost its format. 1.30 is rather someone's way to write 1:30.
    if not isinstance(cell, str) and 1 < cell < 2 and round(cell, 2) != cell:
        return PastMidnight(*_from_serial(cell - 1))
    text, clock, days_on = _parts(cell)
    if not text and clock is not None:
        return (PastMidnight if days_on else Moment)(None, clock)
    days = _days(text, year)
    if not days:
        raise Unreadable(_NOT_A_DATE)
    fitting = {order: day for order, day in days.items() if order in orders}
    if not fitting:
        raise Unreadable(_OTHER_ORDER, remedies=offer("date_order", sorted(days)))
    if len(set(fitting.values())) > 1:
        fitting = dict(sorted(fitting.items()))
        message = _UNCLEAR_ORDER.fill(dates=either(dict.fromkeys(map(str, fitting.values()))))
        raise Unreadable(message, "ambiguous_date", offer("date_order", fitting, Likely))
    return Moment(fitting.popitem()[1] + timedelta(days_on), clock)


def month_number(text: str) -> str:
    return str(_MONTH_NUMBERS.get(folded(text), text))


def _from_serial(serial: float) -> Moment:
    days, seconds = divmod(round(serial * 86_400), 86_400)
    moment = datetime.combine(_SERIAL_DAY_ZERO, time()) + timedelta(days, seconds)
    if serial < 1:
        return Moment(None, moment.time())
    if moment.year not in _YEARS:
        raise Unreadable(_NOT_A_DATE)
    return Moment(moment.date(), moment.time() if seconds else None)


def _parts(cell: Cell) -> tuple[str, time | None, int]:
    """The text of the date, the time of day, and 1 if that is 24:00 or later."""
    text = folded(cell)
    if len(text) > _LONGEST or not (isinstance(cell, str) or _COMPACT.fullmatch(text)):
        raise Unreadable(_NOT_A_DATE)
    text = _PART_OF_DAY.sub("", _WEEKDAY.sub("", text).strip())
    found = _TIME.search(text)
    if not found:
        return text, None, 0
    period, hours, minutes, seconds, fraction, chinese_minutes, suffix, offset = found.groups("")
    hour, minute = int(hours), int(minutes or chinese_minutes or 0)
    if period in ("下午", "晚上") or suffix == "pm":
        hour = 24 if (period, hour) == ("晚上", 12) else hour + 12 * (hour < 12)
    elif hour == 12 and (period == "凌晨" or suffix == "am"):
        hour = 0
    days_on = int(hour == 24 or (24 < hour < 48 and not found.start()))
    try:
        clock = time.fromisoformat(
            f"{hour - 24 * days_on:02}:{minute:02}:{seconds or '00'}{fraction}{offset.upper()}"
        )
    except ValueError:
        raise Unreadable(_NOT_A_DATE) from None
    return re.sub(r"(?<=\d)t$", "", text[: found.start()].strip(" ,")), clock, days_on


def _days(text: str, year: int | None) -> dict[DateOrder, date]:
    """What `text` means in each order in which it is a date."""
    readings: dict[DateOrder, tuple[str | None, str | int, str]]
    if found := _COMPACT.fullmatch(text) or _CHINESE.fullmatch(text):
        readings = dict.fromkeys(ORDERS, (found[1], found[2], found[3]))
    elif found := _DAY_AND_NAME.fullmatch(text):
        readings = dict.fromkeys(ORDERS, (found[3], _MONTH_NUMBERS.get(found[2], 0), found[1]))
    elif found := _NAME_AND_DAY.fullmatch(text):
        readings = dict.fromkeys(ORDERS, (found[3], _MONTH_NUMBERS.get(found[1], 0), found[2]))
    elif found := _NUMBERS.fullmatch(text):
        a, b, c = found.groups()
        if c is None:
            readings = {"ymd": (None, a, b), "dmy": (None, b, a), "mdy": (None, a, b)}
        elif len(a) == 4:
            readings = dict.fromkeys(ORDERS, (a, b, c))
        else:
            readings = {"ymd": (a, b, c), "dmy": (c, b, a), "mdy": (c, a, b)}
    else:
        return {}
    days = {}
    for order, (written_year, month, day) in readings.items():
        if month == 0:
            return {}
        if written_year is None and year is None:
            now = datetime.now(UTC).year
            raise Unreadable(_NO_YEAR, "ambiguous_date", offer("year", (now, now - 1, TO_FILL_IN), Likely))
        full_year = int(written_year or year or 0) + 2000 * (len(written_year or "") == 2)
        if full_year in _YEARS:
            with contextlib.suppress(ValueError):
                days[order] = date(full_year, int(month), int(day))
    return days
