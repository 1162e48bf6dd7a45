"""Group commit: the requests that arrive during one commit share the next, whatever their streams.

Here each stream's requests wait in line, and are answered. `rounds` decides and commits them.

A projection costs more than all the rest of an append. So in a crowded round it *lags*: it is stored a few
seconds later, once for all the appends of those seconds. Until then, readers compute it from the state.
"""

import asyncio
import time
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from trialbook.core.errors import Outage, Problem
from trialbook.core.inputs import is_id
from trialbook.core.streams import MAX_EVENTS, State
from trialbook.logbook.append import Batch, Receipt
from trialbook.logbook.book import Logbook
from trialbook.logbook.cache import Slot
from trialbook.logbook.rounds import Rounds, Waiting
from trialbook.logbook.turns import Busy
from trialbook.store.database import PATIENCE_SECONDS

LAG_SECONDS = 4.0
_LONGEST_PAUSE_SECONDS = 0.05


class _Request(NamedTuple):
    batch: Batch
    answer: asyncio.Future[Receipt]
    deadline: float


class _Line:
    """What waits to be written to one stream. It has at most one write under way."""

    def __init__(self, kind: type[State], id: str) -> None:
        self.kind, self.id, self.stream = kind, id, kind.stream(id)
        self.requests = deque[_Request]()
        self.is_busy = False
        self.singly = 0  # how many of the first requests must each have a commit of their own
        self.pause = 0.0
        self.lag: asyncio.TimerHandle | None = None  # runs while the projection lags
        self.is_due = False  # whether that time is up


class _Queued(Waiting):
    def __init__(self, slot: Slot[Any], line: _Line) -> None:
        super().__init__(slot, alone=line.singly > 0)
        self.line = line

    def gather(self) -> int:
        """Take the requests that have come by now, up to the size of one large request."""
        batches, events = [], 0
        for request in self.line.requests:
            batches.append(request.batch)
            events += len(request.batch.drafts)
            if self.alone or events >= MAX_EVENTS:
                break
        self.batches = batches
        if self.line.is_due:
            self.projects = "always"
        return events


class GroupCommitter:
    """Belongs to one event loop. A client that hangs up does not stop a commit that is under way."""

    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self._loop = asyncio.get_running_loop()
        self._lines: dict[str, _Line] = {}  # by stream
        self._rounds = Rounds(logbook, self._finish)
        self._tasks: set[asyncio.Task[None]] = set()

    def record(self, kind: type[State], id: str, batch: Batch) -> asyncio.Future[Receipt]:
        if (line := self._lines.get(kind.stream(id))) is None:
            if not is_id(id):  # which could fail the query that it shares with others
                raise kind.not_found(id)
            line = self._lines[kind.stream(id)] = _Line(kind, id)
        answer = self._loop.create_future()
        line.requests.append(_Request(batch, answer, time.monotonic() + PATIENCE_SECONDS))
        self._rounds.arrived += 1
        if not line.is_busy:
            self._go_on(line)
        return answer

    async def close(self) -> None:
        while self._lines:
            for line in [each for each in self._lines.values() if each.lag]:
                self._end_lag(line)
            await asyncio.sleep(0.001)
        self._rounds.close()

    def _go_on(self, line: _Line) -> None:
        """Begin the line's next write, if it has one."""
        line.is_busy = bool(line.requests) or line.is_due
        if not line.is_busy:
            if not line.lag:
                del self._lines[line.stream]
            return
        slot = self._logbook.cache.slot(line.kind, line.id)
        deadline = line.requests[0].deadline if line.requests else time.monotonic() + PATIENCE_SECONDS
        if time.monotonic() < deadline and slot.turns.take_if_free():
            self._rounds.add(_Queued(slot, line))
        else:
            task = asyncio.create_task(self._wait_for_turn(slot, line, deadline))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _wait_for_turn(self, slot: Slot[Any], line: _Line, deadline: float) -> None:
        try:
            if time.monotonic() >= deadline:
                raise Busy(slot.turns)
            await slot.turns.take_on_loop(deadline)
        except Busy as busy:
            line.is_due = False
            _tell(line, [busy] if line.requests else [])
            self._go_on(line)
        else:
            self._rounds.add(_Queued(slot, line))

    def _finish(self, writes: Sequence[_Queued]) -> None:
        for write in writes:
            line = write.line
            if write.outcomes is None and not write.error:  # another process came first, or has the stream
                self._loop.call_later(line.pause, self._go_on, line)
                line.pause = min(line.pause + 0.001, _LONGEST_PAUSE_SECONDS)
                continue
            line.pause = 0.0
            if write.projects == "always":  # whatever came of it: the log does not depend on a projection
                line.is_due = False
            elif write.slot.lags and not (line.lag or line.is_due):
                line.lag = self._loop.call_later(LAG_SECONDS, self._end_lag, line)
            if line.lag and write.has_projected:
                line.lag.cancel()
                line.lag = None
            if write.outcomes is not None:
                _tell(line, write.outcomes)
            elif write.error and (write.alone or write.in_doubt or isinstance(write.error, Outage)):
                _tell(line, [write.error] * len(write.batches))
            else:  # Nothing was stored. Let it fail only the request that caused it.
                line.singly = len(write.batches)
            write.error = None  # its frames hold the write, and that cycle would keep the state
            self._go_on(line)

    def _end_lag(self, line: _Line) -> None:
        assert line.lag
        line.lag.cancel()
        line.lag, line.is_due = None, True
        if not line.is_busy:
            self._go_on(line)


def _tell(line: _Line, outcomes: Sequence[Receipt | Problem | Exception]) -> None:
    line.singly = max(0, line.singly - len(outcomes))
    for outcome in outcomes:
        answer = line.requests.popleft().answer
        if answer.cancelled():
            continue
        if isinstance(outcome, Exception):
            answer.set_exception(outcome)
        else:
            answer.set_result(outcome)
