"""Folded streams, kept in memory. The log is the truth: each use first catches up from it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Generic
from weakref import WeakValueDictionary

from cachetools import LRUCache
from sqlalchemy import Connection

from trialbook.core.errors import Outage, Problem
from trialbook.core.streams import State
from trialbook.language import Text
from trialbook.logbook.fold import S, catch_up, replay
from trialbook.store import log
from trialbook.store.database import PATIENCE_SECONDS

# What a stream costs beside its events, so that many short ones are bounded too.
_OVERHEAD = 50
_MOMENT_SECONDS = 0.02


def busy() -> Problem:
    message = Text(
        "Other work on these records is taking a long time, and nothing was stored. "
        "Wait, then send the same request again."
    )
    return Outage("log_busy", message, wait_seconds=2)


class Slot(Generic[S]):
    """One stream's state. Whoever uses it holds the lock, and takes that before any connection."""

    def __init__(self, kind: type[S], id: str, cache: "Cache") -> None:
        self.kind, self.id, self.stream = kind, id, kind.stream(id)
        self.lock = threading.RLock()
        self.state: S | None = None
        self.events = 0
        self._cache = cache

    def caught_up(self, connection: Connection, *, lock_head: bool = False) -> S:
        head = log.head(connection, self.stream, lock=lock_head)
        if head is None:
            raise self.kind.not_found(self.id)
        if self.state and (self.state.version, self.state.head) == head:
            return self.state
        state, self.state = self.state, None  # stays None if the fold is cut short
        self._cache.make_room(self, head.version)
        # The log no longer leads to this state if the database was put back to a backup.
        if state and log.head_at(connection, self.stream, state.version) == (state.version, state.head):
            catch_up(connection, state, head)
        else:
            del state
            state = replay(connection, self.kind, self.id, head)
        self.state = state
        return state


class Cache:
    """Holds about `capacity` events. Streams in use stay, and so does the last used, however long it is."""

    def __init__(self, capacity: int) -> None:
        capacity = max(capacity, 1)
        self._recent = LRUCache[str, Slot[Any]](capacity, lambda slot: min(slot.events + _OVERHEAD, capacity))
        self._slots = WeakValueDictionary[str, Slot[Any]]()  # the recent ones, and those in use
        self._lock = threading.Lock()

    @contextmanager
    def holding(self, kind: type[S], id: str) -> Iterator[Slot[S]]:
        with self.holding_if_free(kind, id, PATIENCE_SECONDS) as slot:
            if slot is None:
                raise busy()
            yield slot

    @contextmanager
    def holding_if_free(self, kind: type[S], id: str, within_seconds: float = 0) -> Iterator[Slot[S] | None]:
        with self._lock:
            slot = self._slots.get(kind.stream(id)) or Slot(kind, id, self)
            self._slots[slot.stream] = slot
        if not slot.lock.acquire(timeout=within_seconds):
            yield None
            return
        try:
            yield slot
        finally:
            self.make_room(slot, slot.state.version if slot.state else 0)
            slot.lock.release()

    def make_room(self, slot: Slot[Any], events: int) -> None:
        with self._lock:
            self._recent.pop(slot.stream, None)
            slot.events = events
            if events:
                self._recent[slot.stream] = slot

    def has(self, kind: type[State], id: str) -> bool:
        """Whether its state can be had at once: it is folded, and nobody is long busy with it."""
        slot = self._slots.get(kind.stream(id))
        if not (slot and slot.lock.acquire(timeout=_MOMENT_SECONDS)):
            return False
        slot.lock.release()
        return slot.state is not None
