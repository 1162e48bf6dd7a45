"""Joining a row's dates and times of day into the times of its events."""

from datetime import datetime, time, timedelta
from typing import Any

from trialbook.language import Text
from trialbook.sheets.cells.moments import Moment, PastMidnight

_NONE = Moment(None, None)
_NO_TIME = (None, time())
_NO_DAY = Text("This time of day has no date. Add the date, or a column of dates.")
_NO_CLOCK = Text("A repair's start and end need a time of day. Add it, or give the repair hours.")


def join_times(values: dict[str, Any], *, in_workbook: bool) -> tuple[str, Text] | None:
    """Replace the moments among `values` by ISO text, or give a field at fault and what is wrong."""
    dated, timed = values.pop("date", _NONE), values.pop("time", _NONE)
    day = dated.day or timed.day
    # Programs that export dates write them as midnight.
    clock = (
        timed.clock if timed.clock not in _NO_TIME else dated.clock if dated.clock not in _NO_TIME else None
    )
    if day and clock and isinstance(timed, PastMidnight):
        day += timedelta(days=1)
    row_day = dated.day or timed.day
    if day:
        values["date"] = (datetime.combine(day, clock) if clock else day).isoformat()
    elif dated.clock or timed.clock:
        return "date" if dated.clock else "time", _NO_DAY
    if "repair_hours" in values and "type" not in values and day:
        # The stated duration is hands-on time; the span from start to end may include waiting.
        values.pop("started_at", None)
        values.pop("ended_at", None)
    ends = {name: values[name] for name in ("started_at", "ended_at") if name in values}
    for name, (own_day, own_clock) in ends.items():
        # A workbook stores midnight as it does a bare date.
        if own_clock is None and not (in_workbook and any(end.clock for end in ends.values())):
            return name, _NO_CLOCK
        own_clock = own_clock or time()
        if isinstance(ends[name], PastMidnight) and row_day and (day is None or day <= row_day):
            own_day = row_day + timedelta(days=1)
        if own_day is None and day and clock and own_clock.isoformat() < clock.isoformat():
            day += timedelta(days=1)  # 23:30 to 00:30 crosses midnight.
        day, clock = own_day or day, own_clock
        if day is None:
            return name, _NO_DAY
        values[name] = datetime.combine(day, clock).isoformat()
    return None
