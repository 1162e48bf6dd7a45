"""Rounds of a group commit. A round runs in a thread: it decides the waiting writes, then commits them together.

When one write is slow, another round starts beside it and takes over the rest.
"""

import asyncio
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from typing import Any, Generic, TypeVar

from trialbook.logbook.book import Logbook
from trialbook.logbook.cache import Slot
from trialbook.logbook.writer import Write
from trialbook.store import log

# With this many requests, a commit's own cost is a small part of each.
_ENOUGH = 32
_MOST_STREAMS = 200  # of one commit
_MOST_SHARED_EVENTS = 200  # a write of more has a commit of its own
_SMALL = 32  # events of one write
_CROWDED = 12  # streams in one round
_SLOW_SECONDS = 0.01  # a round that begins no decision for this long is stuck
_JOINING_SECONDS = 0.001  # for the next request, since beside polls a turn of the loop is long
_THREADS = 16


class Waiting(Write, ABC):
    """A write that has its stream's turn. It ends with outcomes, with an error, or with neither if it was overtaken."""

    def __init__(self, slot: Slot[Any], *, alone: bool) -> None:
        super().__init__(slot, ())
        self.alone = alone  # whether it must have a commit of its own
        self.head: log.Head | None = None
        self.is_blind = False  # decided on the state as it is, with the head read only by the commit
        self.error: Exception | None = None

    @abstractmethod
    def gather(self) -> int:
        """Set `batches` as its round begins. Gives the number of their events."""


W = TypeVar("W", bound=Waiting)


class Rounds(Generic[W]):
    """Belongs to one event loop, on which it calls `finish` with the writes that have ended and given up their turns."""

    def __init__(self, logbook: Logbook, finish: Callable[[Sequence[W]], None]) -> None:
        self._logbook, self._finish = logbook, finish
        self._loop = asyncio.get_running_loop()
        self.arrived = 0  # requests since the last round began
        self._begun = 0  # counts decisions, to tell a round that is long from one that is stuck
        # A write passes through these. Any round may take it from one to the next.
        self._new, self._undecided, self._decided = deque[W](), deque[W](), deque[W]()
        self._starter: asyncio.Task[None] | None = None
        # Threads of its own, so that slow reports or imports cannot keep appends waiting for one.
        self._threads = ThreadPoolExecutor(_THREADS, "append")
        self._free_threads = asyncio.Semaphore(_THREADS)

    def add(self, write: W) -> None:
        self._new.append(write)
        self._keep_going()

    def close(self) -> None:
        self._threads.shutdown()

    def _keep_going(self) -> None:
        self._starter = self._starter or asyncio.create_task(self._start_rounds())

    async def _start_rounds(self) -> None:
        while self._new or self._undecided or self._decided:
            await self._let_others_join()
            await self._free_threads.acquire()
            self.arrived = 0
            new = list(islice(_taken(self._new), _MOST_STREAMS))
            for write in new:
                _prepare(write, is_crowded=len(new) >= _CROWDED)
            running = self._loop.run_in_executor(self._threads, self._round, new)
            running.add_done_callback(lambda _: self._free_threads.release())
            begun = None
            while not running.done() and begun != self._begun:
                begun = self._begun
                await asyncio.wait([running], timeout=_SLOW_SECONDS)
        self._starter = None

    async def _let_others_join(self) -> None:
        """Wait while requests keep coming. One needs a few turns of the loop from its socket to the queue."""
        seen = -1
        while seen < self.arrived < _ENOUGH:
            seen, until = self.arrived, time.monotonic() + _JOINING_SECONDS
            for _ in range(3):
                if seen == self.arrived and time.monotonic() < until:
                    await asyncio.sleep(0)

    def _round(self, new: Sequence[W]) -> None:
        if new:
            if looking := [write for write in new if not write.is_blind]:
                self._read_heads(looking)
            self._undecided.extend(new)
            if len(new) > 1:  # if that read was slow, nobody is watching this round any more
                self._loop.call_soon_threadsafe(self._keep_going)
        for write in _taken(self._undecided):
            self._begun += 1
            if not write.error:
                try:
                    self._decide(write)
                except Exception as error:
                    write.error = error
            if write.error or write.outcomes is not None:
                self._end([write])
            elif (
                write.decision
                and len(write.decision.appending.links) <= _MOST_SHARED_EVENTS
                and not write.alone
            ):
                self._decided.append(write)
            else:
                self._commit([write])
        while decided := list(islice(_taken(self._decided), _MOST_STREAMS)):
            self._commit(decided)

    def _read_heads(self, writes: Sequence[W]) -> None:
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

    def _decide(self, write: W) -> None:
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

    def _commit(self, writes: Sequence[W]) -> None:
        try:
            self._logbook.writer.commit(writes)
        except Exception as error:
            for write in writes:
                write.error = error
        self._end(writes)

    def _end(self, writes: Sequence[W]) -> None:
        for write in writes:
            self._logbook.cache.release(write.slot)
        self._loop.call_soon_threadsafe(self._finish, writes)


def _taken(queue: deque[W]) -> Iterator[W]:
    """Other threads may be taking from it too."""
    with suppress(IndexError):
        while True:
            yield queue.popleft()


def _prepare(write: Waiting, *, is_crowded: bool) -> None:
    """Only a small write takes a short cut, since it may have to be decided twice, and its trial examined later."""
    if write.gather() > _SMALL:
        return
    if not is_crowded:
        write.is_blind = write.slot.state is not None and not (write.slot.is_shared or write.slot.overtaken)
    elif write.projects == "with events":
        write.projects = "never"
