"""Group commit: the requests that arrive during one commit share the next, whatever their streams.

A *round* runs in a thread: it decides the waiting writes one by one, then commits them together. When one write
is slow, another round starts beside it and takes over the rest.

A projection costs more than all the rest of an append. So in a crowded round it *lags*: it is stored a few
seconds later, once for all the appends of those seconds. Until then, readers compute it from the state.
"""

import asyncio
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from trialbook.core.errors import Outage, Problem
from trialbook.core.inputs import is_id
from trialbook.core.pacing import begin_work
from trialbook.core.streams import MAX_EVENTS, State
from trialbook.logbook.append import Batch, Receipt
from trialbook.logbook.book import Logbook
from trialbook.logbook.cache import Slot
from trialbook.logbook.turns import Busy
from trialbook.logbook.writer import Write
from trialbook.store import log
from trialbook.store.database import PATIENCE_SECONDS

# With this many requests, a commit's own cost is a small part of each.
_ENOUGH = 32
_MOST_STREAMS = 200  # of one commit
_MOST_SHARED_EVENTS = 200  # a write of more has a commit of its own
_CROWDED = 12  # streams in one round
LAG_SECONDS = 4.0
_SLOW_SECONDS = 0.01  # a round that begins no decision for this long is stuck
_JOINING_SECONDS = 0.001  # for the next request, since beside polls a turn of the loop is long
_THREADS = 16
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


class _Queued(Write):
    def __init__(self, slot: Slot[Any], line: _Line) -> None:
        super().__init__(slot, ())
        self.line, self.alone = line, line.singly > 0
        self.head: log.Head | None = None
        self.is_blind = False  # decided on the state as it is, with the head read only by the commit
        self.error: Exception | None = None

    def gather(self, *, is_crowded: bool) -> None:
        """Take the requests that have come by now, up to the size of one large request."""
        batches, events = [], 0
        for request in self.line.requests:
            batches.append(request.batch)
            events += len(request.batch.drafts)
            if self.alone or events >= MAX_EVENTS:
                break
        self.batches = batches
        slot, is_small = self.slot, events <= _ENOUGH
        is_likely_current = slot.state is not None and not (slot.is_shared or slot.overtaken)
        self.is_blind = is_small and is_likely_current and not is_crowded
        if self.line.is_due:
            self.projects = "always"
        elif is_crowded and is_small:
            self.projects = "never"


class GroupCommitter:
    """Belongs to one event loop. A client that hangs up does not stop a commit that is under way."""

    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self._loop = asyncio.get_running_loop()
        self._lines: dict[str, _Line] = {}  # by stream
        self._arrived = 0
        self._begun = 0  # counts decisions, to tell a round that is long from one that is stuck
        self._tasks: set[asyncio.Task[None]] = set()
        # A write that has its stream's turn passes through these. Any round may take it from one to the next.
        self._new, self._undecided, self._decided = deque[_Queued](), deque[_Queued](), deque[_Queued]()
        self._starter: asyncio.Task[None] | None = None
        # Threads of its own, so that slow reports or imports cannot keep appends waiting for one.
        self._threads = ThreadPoolExecutor(_THREADS, "append")
        self._free_threads = asyncio.Semaphore(_THREADS)

    def record(self, kind: type[State], id: str, batch: Batch) -> asyncio.Future[Receipt]:
        if (line := self._lines.get(kind.stream(id))) is None:
            if not is_id(id):  # which could fail the query that it shares with others
                raise kind.not_found(id)
            line = self._lines[kind.stream(id)] = _Line(kind, id)
        answer = self._loop.create_future()
        line.requests.append(_Request(batch, answer, time.monotonic() + PATIENCE_SECONDS))
        self._arrived += 1
        if not line.is_busy:
            self._go_on(line)
        return answer

    async def close(self) -> None:
        while self._lines:
            for line in [each for each in self._lines.values() if each.lag]:
                self._end_lag(line)
            await asyncio.sleep(0.001)
        self._threads.shutdown()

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
            self._queue(slot, line)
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
            self._queue(slot, line)

    def _queue(self, slot: Slot[Any], line: _Line) -> None:
        self._new.append(_Queued(slot, line))
        self._keep_going()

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
            if write.outcomes is not None:
                _tell(line, write.outcomes)
            elif write.error and (write.alone or write.in_doubt or isinstance(write.error, Outage)):
                _tell(line, [write.error] * len(write.batches))
            else:  # Nothing was stored. Let it fail only the request that caused it.
                line.singly = len(write.batches)
            self._go_on(line)

    def _end_lag(self, line: _Line) -> None:
        assert line.lag
        line.lag.cancel()
        line.lag, line.is_due = None, True
        if not line.is_busy:
            self._go_on(line)

    def _keep_going(self) -> None:
        self._starter = self._starter or asyncio.create_task(self._start_rounds())

    async def _start_rounds(self) -> None:
        while self._new or self._undecided or self._decided:
            await self._let_others_join()
            await self._free_threads.acquire()
            self._arrived = 0
            new = list(islice(_taken(self._new), _MOST_STREAMS))
            for write in new:
                write.gather(is_crowded=len(new) >= _CROWDED)
            running = self._loop.run_in_executor(self._threads, self._round, new)
            running.add_done_callback(lambda _: self._free_threads.release())
            begun = None
            while not running.done() and begun != self._begun:
                begun = self._begun
                await asyncio.wait([running], timeout=_SLOW_SECONDS)
        self._starter = None

    async def _let_others_join(self) -> None:
        """Wait while requests keep coming. One needs a few turns of the loop from its socket to the queue."""
        turns, until = 0, time.monotonic() + _JOINING_SECONDS
        while (seen := self._arrived) < _ENOUGH and turns < 3 and time.monotonic() < until:
            await asyncio.sleep(0)
            turns, until = (
                (turns + 1, until) if seen == self._arrived else (0, time.monotonic() + _JOINING_SECONDS)
            )

    def _round(self, new: Sequence[_Queued]) -> None:
        if new:
            if looking := [write for write in new if not write.is_blind]:
                self._read_heads(looking)
            self._undecided.extend(new)
            if len(new) > 1:  # if that read was slow, nobody is watching this round any more
                self._loop.call_soon_threadsafe(self._keep_going)
        for write in _taken(self._undecided):
            self._begun += 1
            begin_work()
            if not write.error:
                try:
                    self._decide(write)
                except Exception as error:
                    write.error = error
            if write.error or write.outcomes is not None:
                self._end([write])
            elif write.decision and len(write.decision.links) <= _MOST_SHARED_EVENTS and not write.alone:
                self._decided.append(write)
            else:
                self._commit([write])
        while decided := list(islice(_taken(self._decided), _MOST_STREAMS)):
            self._commit(decided)

    def _read_heads(self, writes: Sequence[_Queued]) -> None:
        try:
            with self._logbook.database.reading() as connection:
                heads = log.heads(connection, streams := [write.slot.stream for write in writes])
                # In a small round, to ask would cost more than it saves.
                watched = (
                    set(self._logbook.watched(connection, streams)) if len(writes) >= _CROWDED else heads
                )
            for write in writes:
                write.head, write.is_watched = heads.get(write.slot.stream), write.slot.stream in watched
        except Exception as error:
            for write in writes:
                write.error = error

    def _decide(self, write: _Queued) -> None:
        logbook, slot = self._logbook, write.slot
        logbook.require_clock(draft for batch in write.batches for draft in batch.drafts)
        if not write.is_blind and (slot.state is None or (slot.state.version, slot.state.head) != write.head):
            with logbook.database.reading() as connection:
                slot.brought_to(connection, write.head)
        logbook.writer.decide(write)
        if write.is_blind and write.outcomes is not None:  # no commit will show that the state was current
            write.outcomes, write.is_blind = None, False
            self._read_heads([write])
            if not write.error:
                self._decide(write)

    def _commit(self, writes: Sequence[_Queued]) -> None:
        try:
            self._logbook.writer.commit(writes)
        except Exception as error:
            for write in writes:
                write.error = error
        self._end(writes)

    def _end(self, writes: Sequence[_Queued]) -> None:
        for write in writes:
            self._logbook.cache.release(write.slot)
        self._loop.call_soon_threadsafe(self._finish, writes)


def _taken(queue: deque[_Queued]) -> Iterator[_Queued]:
    """Other threads may be taking from it too."""
    with suppress(IndexError):
        while True:
            yield queue.popleft()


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
