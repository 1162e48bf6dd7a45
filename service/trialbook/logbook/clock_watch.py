"""Noticing a wrong clock before it dates a record, since the log cannot be rewritten (docs/operations.md).

The database remembers the last time that was trusted. A clock that has jumped away from it is in doubt, and
writes wait. A year switched off looks just like a clock that is a year ahead, so doubt must end by itself.
"""

import logging
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from trialbook.core import times
from trialbook.core.errors import Outage, Problem
from trialbook.core.streams import Draft
from trialbook.core.times import DAY, SECOND
from trialbook.language import Text
from trialbook.store import notes
from trialbook.store.database import Database

# Replicas differ, and a clock may be set by the wrong time zone.
TOLERANCE = DAY
# Longer than any pause between two seasons, and shorter than a wrong year.
_LEAP = 300 * DAY
_LEAP_DOUBTED_SECONDS = 3600
# For this long after a gap, a clock that goes back into it is taken to have been put right.
_GAP_REMEMBERED = 60 * DAY
_NOTED_EVERY = 600 * SECOND

logger = logging.getLogger(__name__)


class Trusted(NamedTuple):
    """The last trusted instant, and the ends of the longest recent gap in the trusted instants."""

    last: int
    gap_start: int = 0
    gap_end: int = 0

    def explains(self, now: int) -> bool:
        earliest = self.gap_start if self.last - self.gap_end < _GAP_REMEMBERED else self.last
        return earliest - TOLERANCE <= now <= self.last + _LEAP

    def moved_to(self, now: int) -> "Trusted":
        if now < self.last - TOLERANCE:
            return Trusted(now)
        remembered = self.gap_end - self.gap_start if now - self.gap_end < _GAP_REMEMBERED else 0
        if now - self.last > max(TOLERANCE, remembered):
            return Trusted(now, self.last, now)
        return self._replace(last=now)


class ClockWatch:
    def __init__(self, database: Database, clock: Callable[[], int]) -> None:
        self._database = database
        self._clock = clock
        self._looked_at = 0
        self._doubted_since: float | None = None

    def require(self, drafts: Iterable[Draft] = ()) -> None:
        """Raise while the clock is in doubt. Records that their sender dates today show that it is right."""
        now = self._clock()
        if abs(now - self._looked_at) > _NOTED_EVERY or self._doubted_since is not None:
            if not self.look():
                return
            latest = max((draft.occurred_at or "" for draft in drafts), default="")[: len("2026-06-01")]
            if doubt := self.look(confirmed=latest in {_day(now + each) for each in (-DAY, 0, DAY)}):
                raise doubt

    def look(self, *, confirmed: bool = False) -> Problem | None:
        """Note the time if it can be trusted, or else say why not."""
        now = self._clock()
        with self._database.reading() as connection:
            noted = notes.get(connection, "clock")
        trusted = Trusted(*noted) if noted else Trusted(now)
        if not (confirmed or trusted.explains(now)):
            since = self._doubted_since = self._doubted_since or time.monotonic()
            if now < trusted.last or time.monotonic() - since < _LEAP_DOUBTED_SECONDS:
                return _doubt(now, trusted.last)
        if not noted or not -TOLERANCE <= now - trusted.last <= _NOTED_EVERY:
            with self._database.writing() as connection:
                notes.put(connection, "clock", list(trusted.moved_to(now)))
            if abs(now - trusted.last) > TOLERANCE:
                fields = {"from": times.utc_text(trusted.last), "to": times.utc_text(now)}
                logger.warning("the clock jumped, or the server was off", extra={"fields": fields})
        self._looked_at, self._doubted_since = now, None
        return None


def _day(instant: int) -> str:
    return times.utc_text(instant).partition("T")[0]


def _doubt(now: int, last: int) -> Problem:
    message = Text(
        "The server’s clock says {now}, but it last said {last}. New records wait until the server’s date is "
        "put right, or an admin confirms it on the status page."
    )
    return Outage("clock_in_doubt", message.fill(now=_day(now), last=_day(last)), wait_seconds=60)
