"""The one way onto the log: decide outside the database's lock, then commit if the head has not moved since."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from queue import SimpleQueue
from typing import NamedTuple

from sqlalchemy import Connection

from trialbook.core.errors import Damage, Outage, Problem, drop_frames
from trialbook.core.streams import Projection, State
from trialbook.logbook.append import Batch, PendingEvents, Receipt
from trialbook.logbook.cache import Slot
from trialbook.logbook.fold import S, stored
from trialbook.store import log, projections
from trialbook.store.database import Database

_TRIES_WITHOUT_LOCK = 2
_MOST_SHARED_EVENTS = 200  # a longer append has a commit of its own


class Change(NamedTuple):
    """What one commit appends to a stream. `state` already holds it."""

    state: State
    pending: PendingEvents
    before: object  # the state's `verdict_status`
    after: object
    projection: Projection


# Runs inside the transaction, with a change for each of its streams. What it returns is called after the commit.
Listener = Callable[[Connection, Sequence[Change]], Callable[[], object] | None]


class Writer:
    def __init__(self, database: Database, listeners: Sequence[Listener], clock: Callable[[], int]) -> None:
        self._database, self._listeners, self._clock = database, listeners, clock
        self._waiting = SimpleQueue[tuple[Change, Future[bool]]]()
        self._thread = ThreadPoolExecutor(1, "commit")

    def append(self, slot: Slot[S], batches: Sequence[Batch]) -> list[Receipt | Problem]:
        """The caller holds the slot."""
        for _ in range(_TRIES_WITHOUT_LOCK):
            with self._database.reading() as connection:
                slot.caught_up(connection)
            with self.pending(slot, batches) as pending:
                outcomes, change = _decide(pending, batches)
                if change is None or self._commit(change):
                    pending.keep()
                    return outcomes
        # Other processes keep coming first. With the head locked before deciding, this one gets through.
        with ExitStack() as until_committed:
            with self._transaction() as (connection, store):
                slot.caught_up(connection, lock_head=True)
                pending = until_committed.enter_context(self.pending(slot, batches, connection))
                outcomes, change = _decide(pending, batches)
                store([change] if change else [])
            pending.keep()
            return outcomes

    @contextmanager
    def pending(
        self, slot: Slot[S], batches: Sequence[Batch], connection: Connection | None = None
    ) -> Iterator[PendingEvents]:
        """What the block applies to the slot's state is taken back, unless it calls `keep`."""
        state = slot.state
        assert state is not None
        pending = self.begin(state, batches, connection)
        slot.state = None  # and it stays so, if something unforeseen leaves it half changed
        try:
            yield pending
        finally:
            if pending.is_sound:
                pending.abandon()
                slot.state = state

    def begin(
        self, state: State, batches: Sequence[Batch], connection: Connection | None = None
    ) -> PendingEvents:
        """The database is asked only for the events whose ids come again."""
        ids = (id for batch in batches for id in batch.ids or (draft.id for draft in batch.drafts))
        if not (known := {id for id in ids if id and state.number_of(id)}):
            return PendingEvents(state, {}, self._clock())
        with nullcontext(connection) if connection else self._database.reading() as reading:
            earlier = log.with_ids(reading, state.stream(state.id), known)
        return PendingEvents(state, {link.id: link for link in earlier}, self._clock())

    def _commit(self, change: Change) -> bool:
        """False if nothing was stored, and it must be decided again."""
        if len(change.pending.links) > _MOST_SHARED_EVENTS:
            return self._commit_together([change])[0]
        self._waiting.put((change, is_stored := Future[bool]()))
        self._thread.submit(self._commit_waiting)
        return is_stored.result()

    def _commit_waiting(self) -> None:
        """Group commit: the changes that arrive during one commit share the next."""
        group = [self._waiting.get() for _ in range(self._waiting.qsize())]
        try:
            results = self._commit_together([change for change, _ in group]) if group else []
        except (Outage, Damage) as problem:
            drop_frames(problem)
            for _, is_stored in group:
                is_stored.set_exception(problem)
            return
        except Exception:  # Each is tried again, at last alone, so that only the one that caused it fails.
            results = [False] * len(group)
        for (_, is_stored), result in zip(group, results, strict=True):
            is_stored.set_result(result)

    def _commit_together(self, changes: Sequence[Change]) -> list[bool]:
        """A change is left out if another process has moved its stream's head, or has it locked."""
        with self._transaction() as (connection, store):
            heads = log.lock_free_heads(connection, [each.pending.stream for each in changes])
            current = [heads.get(each.pending.stream) == each.pending.base for each in changes]
            store([each for each, is_current in zip(changes, current, strict=True) if is_current])
        return current

    @contextmanager
    def _transaction(self) -> Iterator[tuple[Connection, Callable[[Sequence[Change]], None]]]:
        """Events, heads, projections and whatever the listeners store commit together."""
        afterwards: list[Callable[[], object] | None] = []

        def store(changes: Sequence[Change]) -> None:
            log.append(connection, {each.pending.stream: each.pending.links for each in changes})
            projections.put_all(
                connection, {each.pending.stream: stored(each.state, each.projection) for each in changes}
            )
            afterwards.extend(listener(connection, changes) for listener in self._listeners)

        with self._database.writing() as connection:
            yield connection, store
        for action in filter(None, afterwards):
            action()


def _decide(
    pending: PendingEvents, batches: Sequence[Batch]
) -> tuple[list[Receipt | Problem], Change | None]:
    """There is no change if every event was refused or was there already."""
    state = pending.state
    before = state.verdict_status()
    outcomes = [pending.answer(batch) for batch in batches]
    if not pending.links:
        return outcomes, None
    return outcomes, Change(state, pending, before, state.verdict_status(), state.project())
