"""Which summaries are due. That is kept in the database, so any process may ask at any time."""

import threading
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import orjson

from trialbook.core import times
from trialbook.core.hash_chain import Event, arrival
from trialbook.core.jobs import failure_logged
from trialbook.logbook.book import Logbook
from trialbook.logbook.clock_watch import TOLERANCE
from trialbook.logbook.trials import trial_card
from trialbook.notify.settings import WeeklyTime
from trialbook.notify.weekly.archive import Summaries
from trialbook.store import deliveries, summaries
from trialbook.trial.figures.windows import AFTER_ALL
from trialbook.trial.model.periods import Period
from trialbook.trial.state import TrialState
from trialbook.trial.stream import Trial
from trialbook.trial.views.overview import TrialCard

# Of weeks that were missed, all are stored but only the latest are sent: a few after an outage,
# and one for a trial that arrives with a past of its own.
_SENT_AFTER_OUTAGE = 4
_SENT_ON_ARRIVAL = 1
_MOST_WEEKS = 20_000
_EARLIEST_ZONE = "Pacific/Kiritimati"


class Schedule:
    def __init__(self, logbook: Logbook, maker: Summaries, time: WeeklyTime) -> None:
        self._logbook = logbook
        self._maker = maker
        self._time = time

    def make_due(self, stopping: threading.Event | None = None) -> None:
        stopping = stopping or threading.Event()
        self._logbook.require_clock(())
        now = self._logbook.clock()
        newest_week = Period.holding(now, "week", ZoneInfo(_EARLIEST_ZONE))
        self._take_back_premature(newest_week, now)
        with self._logbook.database.reading() as connection:
            behind = summaries.behind(connection, Trial.kind, newest_week.name)
        for stream, cursor in behind:
            if stopping.is_set():
                return
            trial = stream.partition("/")[2]
            with failure_logged("a summary could not be made", trial=trial):
                self._catch_up(trial, cursor, now, stopping)

    def _take_back_premature(self, newest_week: Period, now: int) -> None:
        """What was made while the clock was ahead would hide the real summaries of those weeks."""
        with self._logbook.database.reading() as connection:
            ahead = summaries.ahead(connection, Trial.kind, newest_week.name)
        limit = now + TOLERANCE
        for stream in ahead:
            with self._logbook.database.writing() as connection:
                stored = summaries.listed(connection, stream, None, _MOST_WEEKS)
                weeks = [
                    row.week for row in stored if orjson.loads(row.body)["made_at"] > times.utc_text(limit)
                ]
                summaries.set_aside(connection, stream, weeks, under=f"premature-{now}")
                summaries.rewind(connection, stream, min([newest_week.moved(-1).name, *weeks]))
                deliveries.cancel_made_after(connection, stream.partition("/")[2], "summary.weekly", limit)

    def _catch_up(self, trial: str, cursor: str | None, now: int, stopping: threading.Event) -> None:
        card = trial_card(self._logbook, trial)
        zone = ZoneInfo(card.timezone)
        opened = times.place(card.opened_at, zone)[0]
        first = Period.week(cursor, zone) if cursor else Period.holding(opened, "week", zone)
        not_yet = Period.holding(now, "week", zone)
        if now < self._time_in(not_yet):
            not_yet = not_yet.moved(-1)
        weeks = [first.moved(each) for each in range(first.periods_to(not_yet))]
        if cursor and not weeks:
            return

        # A trial that was closed long ago need not be folded every week.
        if weeks and not (card.closed_at and self._closed_by(card, opened, zone) <= first.start):
            with self._logbook.reading(Trial, trial) as state:
                spells = _open_spells(state)
            sent = weeks[-(_SENT_AFTER_OUTAGE if cursor else _SENT_ON_ARRIVAL) :]
            for week in weeks:
                if stopping.is_set():
                    return
                if any(max(start, week.start) < min(end, week.end) for start, end in spells):
                    self._maker.make(trial, week.name, send=week in sent)
        with self._logbook.database.writing() as connection:
            summaries.advance(connection, Trial.stream(trial), first.moved(len(weeks)).name)

    def _closed_by(self, card: TrialCard, opened: int, zone: ZoneInfo) -> int:
        """An instant by which a closed trial had been closed, from its last event alone."""
        [link] = self._logbook.links(Trial, card.id, card.version - 1, 1)
        last: Event = orjson.loads(link.text)
        if last["type"] == "trial_closed":
            return _closed(last, opened, zone)
        return times.place(arrival(last), zone)[0]

    def _time_in(self, week: Period) -> int:
        """When, in `week`, the summary of the week before falls due."""
        day = week.first_day + timedelta(self._time.weekday)
        return times.instant_of(datetime.combine(day, self._time.time, week.zone))


def _open_spells(trial: TrialState) -> list[tuple[int, int]]:
    """From the opening and each reopening to the closing after it."""
    zone = trial.terms.zone
    events = [trial.opening, *(event for event in trial.lifecycle_events if event["type"] != "trial_amended")]
    starts = [times.place(event["occurred_at"], zone)[0] for event in events[::2]]
    ends = [_closed(event, starts[0], zone) for event in events[1::2]]
    return list(zip(starts, [*ends, AFTER_ALL], strict=False))


def _closed(closing: Event, opened: int, zone: ZoneInfo) -> int:
    """A trial takes records until its closing is recorded, whatever earlier day that states.

    Only one that ended before it was entered has nothing to report of the days in between.
    """
    stated, recorded = (times.place(each, zone)[0] for each in (closing["occurred_at"], arrival(closing)))
    return stated if stated < opened else max(stated, recorded)
