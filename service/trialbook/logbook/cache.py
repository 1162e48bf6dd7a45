"""Folded streams, kept in memory. The log is the truth: each use first catches up from it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, cast

from sqlalchemy import Connection

from trialbook.core.streams import Projection, State
from trialbook.logbook.fold import S, catch_up, replay
from trialbook.logbook.turns import Turns
from trialbook.store import log

# What a stream costs beside its events, so that many short ones are bounded too.
_OVERHEAD = 50


class Slot(Generic[S]):
    """One stream's state. Whoever uses it has the turn, and takes that before any connection."""

    def __init__(self, kind: type[S], id: str, make_room: Callable[["Slot[Any]", int], None]) -> None:
        self.kind, self.id, self.stream = kind, id, kind.stream(id)
        self._make_room = make_room
        self.turns = Turns(self.stream)
        self.thread: int | None = None  # the one that is inside `holding`
        self.overtaken = 0  # how many appends in a row another process has come before
        self.is_shared = False  # whether another process has appended since this one folded the stream
        self.state: S | None = None
        self.weight = 0
        self.lags = False  # whether this process has appended without storing the projection
        self._projected: tuple[str, Projection] | None = None
        self._verdict_status: tuple[str, object] | None = None

    def caught_up(self, connection: Connection) -> S:
        state = self.brought_to(connection, log.head(connection, self.stream))
        self.project_if_lagging(state)
        return state

    def brought_to(self, connection: Connection, head: log.Head | None) -> S:
        """`head` must have been read during this turn."""
        state, self.state = self.state, None  # stays None if the fold is cut short
        if head is None:
            raise self.kind.not_found(self.id)
        if state is None or (state.head != head.hash and self._was_restored(connection, state)):
            state = None
            self._make_room(self, head.version)
            state = replay(connection, self.kind, self.id, head)
        elif state.head != head.hash:
            self.is_shared = True
            self._make_room(self, head.version)
            catch_up(connection, state, head)
        self.state = state
        return state

    def _was_restored(self, connection: Connection, state: State) -> bool:
        """Whether the database was put back to a backup under this process."""
        return log.head_at(connection, self.stream, state.version) != (state.version, state.head)

    def projection(self, state: State) -> Projection:
        if self._projected is None or self._projected[0] != state.head:
            self._projected = (state.head, state.project())
        return self._projected[1]

    def project_if_lagging(self, state: State) -> None:
        """At the start of a turn that may be long, so that the list of all streams need not wait for its end."""
        if self.lags:
            self.projection(state)

    def projection_at(self, head: log.Head) -> Projection | None:
        """If it has been computed. This needs no turn."""
        projected = self._projected
        return projected[1] if projected and projected[0] == head.hash else None

    def verdict_status(self, state: State) -> object:
        if self._verdict_status is None or self._verdict_status[0] != state.head:
            self._verdict_status = (state.head, state.verdict_status())
        return self._verdict_status[1]


class Cache:
    """Holds about `capacity` events, and makes room before each fold. Streams in use stay, as does the last used."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._slots: OrderedDict[str, Slot[State]] = OrderedDict()
        self._weight = 0
        self._lock = threading.Lock()

    def slot(self, kind: type[S], id: str) -> Slot[S]:
        """Whoever takes its turn ends that with `release`."""
        stream = kind.stream(id)
        with self._lock:
            if stream not in self._slots:
                self._slots[stream] = Slot[State](kind, id, self._weigh)
            self._slots.move_to_end(stream)
            return cast(Slot[S], self._slots[stream])

    def has(self, kind: type[State], id: str) -> bool:
        """Whether its state can be had at once: it is folded, and nobody is busy with it."""
        slot = self._slots.get(kind.stream(id))
        return slot is not None and slot.state is not None and not slot.turns.is_long

    def projection_at(self, kind: type[State], id: str, head: log.Head) -> Projection | None:
        slot = self._slots.get(kind.stream(id))
        return slot.projection_at(head) if slot else None

    def release(self, slot: Slot[Any]) -> None:
        self._weigh(slot, slot.state.version if slot.state else 0)
        slot.turns.release()

    @contextmanager
    def holding(self, kind: type[S], id: str) -> Iterator[Slot[S]]:
        """A thread may hold one stream within itself."""
        slot = self.slot(kind, id)
        if slot.thread == threading.get_ident():
            yield slot
            return
        slot.turns.take()
        slot.thread = threading.get_ident()
        try:
            yield slot
        finally:
            slot.thread = None
            self.release(slot)

    def _weigh(self, slot: Slot[State], events: int) -> None:
        # A slot that was dropped just before its turn stays right for its user, who checks the log's head anyway.
        with self._lock:
            if self._slots.get(slot.stream) is not slot:
                return
            self._weight -= slot.weight
            if not events:
                del self._slots[slot.stream]
                return
            slot.weight = events + _OVERHEAD
            self._weight += slot.weight
            while self._weight > self._capacity and (oldest := self._oldest_unused()):
                self._weight -= self._slots.pop(oldest.stream).weight

    def _oldest_unused(self) -> Slot[State] | None:
        return next((each for each in self._slots.values() if not each.turns.is_taken), None)
