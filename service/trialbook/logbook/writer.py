"""The one way onto the log: decide outside the database's lock, then commit if the head has not moved since."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import chain
from typing import Any, NamedTuple

from sqlalchemy import Connection

from trialbook.core.errors import Problem
from trialbook.core.jobs import failure_logged
from trialbook.core.streams import Projection, State
from trialbook.logbook.append import Batch, PendingEvents, Receipt
from trialbook.logbook.cache import Slot
from trialbook.logbook.fold import stored
from trialbook.store import log, projections
from trialbook.store.database import Database

Outcomes = list[Receipt | Problem]  # one for each batch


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

    def append(
        self, batches: Mapping[Slot[Any], Sequence[Batch]], *, lock_first: bool = False
    ) -> dict[str, Outcomes]:
        """One commit for several streams, whose slots the caller holds with their states.

        A stream is left out of the result, and as it was, if another process has moved its head or has it locked.
        That cannot happen with `lock_first`, but on SQLite every other writer then waits while this one decides.
        """
        outcomes: dict[str, Outcomes] = {}
        bases: dict[str, log.Head] = {}
        changes: list[Change] = []
        alongside: dict[str, list[Callable[[Connection], None]]] = {}
        with ExitStack() as undecided, ExitStack() as transaction:
            connection = transaction.enter_context(self._database.writing()) if lock_first else None
            for slot, own in batches.items():
                if connection:
                    slot.caught_up(connection, lock_head=True)
                pending = undecided.enter_context(self.pending(slot, own, connection))
                state, before = pending.state, pending.state.verdict_status()
                outcomes[slot.stream], bases[slot.stream] = (
                    [pending.answer(each) for each in own],
                    pending.base,
                )
                if pending.links:
                    changes.append(Change(state, pending, before, state.verdict_status(), state.project()))
                    alongside[slot.stream] = [each.alongside(pending) for each in own if each.alongside]

            # A refusal or a duplicate stores nothing, but it too holds only for the head that it was decided on.
            opening = self._database.writing if changes else self._database.reading
            connection = connection or transaction.enter_context(opening())
            heads = log.heads(connection, list(bases), lock=bool(changes))
            outcomes = {
                stream: each for stream, each in outcomes.items() if heads.get(stream) == bases[stream]
            }
            changes = [each for each in changes if each.pending.stream in outcomes]
            afterwards = self._store(connection, changes)
            for store in (store for each in changes for store in alongside[each.pending.stream]):
                store(connection)
            transaction.close()  # the commit
            for change in changes:
                change.pending.keep()
        for action in afterwards:
            with failure_logged("a listener failed after its commit"):
                action()
        return outcomes

    def _store(self, connection: Connection, changes: Sequence[Change]) -> list[Callable[[], object]]:
        """Events, heads, projections and whatever the listeners store commit together."""
        log.append(connection, {each.pending.stream: each.pending.links for each in changes})
        projections.put_all(
            connection, {each.pending.stream: stored(each.state, each.projection) for each in changes}
        )
        return [action for listener in self._listeners if (action := listener(connection, changes))]

    @contextmanager
    def pending(
        self, slot: Slot[Any], batches: Sequence[Batch], connection: Connection | None = None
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
        """The database is asked only for the events whose ids come again, and for those that a sender has not seen."""
        stream, earlier = state.stream(state.id), []

        def texts(after: int, through: int) -> Iterator[str]:
            with nullcontext(connection) if connection else self._database.reading() as reading:
                yield from chain.from_iterable(log.texts(reading, stream, after, through))

        ids = (id for batch in batches for id in batch.ids or (draft.id for draft in batch.drafts))
        if known := {id for id in ids if id and state.number_of(id)}:
            with nullcontext(connection) if connection else self._database.reading() as reading:
                earlier = log.with_ids(reading, stream, known)
        return PendingEvents(state, {link.id: link for link in earlier}, self._clock(), texts)
