"""An append in two steps: it is decided outside the database's lock, and stored if the head has not moved since."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import nullcontext
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection

from trialbook.core.errors import Problem
from trialbook.core.hash_chain import Event
from trialbook.core.streams import Projection, State
from trialbook.logbook.append import Appending, Batch, Receipt
from trialbook.logbook.cache import Slot
from trialbook.logbook.fold import stored
from trialbook.store import log, projections
from trialbook.store.database import Database

# After other processes have come first this often in a row, an append is decided under the lock, to get through.
_MOST_OVERTAKEN = 2

_id = attrgetter("id")


class Change(NamedTuple):
    """What one commit appends to a stream. `state` already holds it."""

    state: State
    events: Callable[[Container[str]], Iterator[Event]]  # those of the given types
    first: int  # the sequence of the first
    before: object  # the state's `verdict_status`, or None if nobody watches it
    after: object
    projection: Projection | None  # None while it lags


# Runs inside the transaction, with a change for each of its streams. What it returns is called after the commit.
Listener = Callable[[Connection, Sequence[Change]], Callable[[], object] | None]


class _Decision(NamedTuple):
    base: log.Head
    appending: Appending
    outcomes: list[Receipt | Problem]
    change: Change
    projected: projections.Stored | None


class Write:
    """One attempt to append some requests to a stream. Its maker has the slot's turn until it is over."""

    def __init__(self, slot: Slot[Any], batches: Sequence[Batch]) -> None:
        self.slot, self.batches = slot, batches
        self.projects: Literal["with events", "always", "never"] = "with events"
        self.is_watched = True
        self.decision: _Decision | None = None  # while the state holds events that are not committed
        self.outcomes: list[Receipt | Problem] | None = None  # set only once they are final
        self.in_doubt = False  # whether its commit began and then failed
        self.has_projected = False  # whether its commit stored the projection

    def abandon(self) -> None:
        """If the commit went through after all, the next use catches up with it."""
        if decision := self.decision:
            self.decision = self.slot.state = None
            decision.appending.abandon()
            self.slot.state = decision.change.state


class Writer:
    def __init__(self, database: Database, listeners: Sequence[Listener], clock: Callable[[], int]) -> None:
        self._database, self._listeners, self._clock = database, listeners, clock

    def appending(self, state: State, batches: Sequence[Batch], connection: Connection | None) -> Appending:
        """The database is asked only for the events whose ids come again."""
        known = {
            id
            for batch in batches
            for id in batch.ids or map(_id, batch.drafts)
            if id and state.number_of(id)
        }
        if not known:
            return Appending(state, {}, self._clock())
        with nullcontext(connection) if connection else self._database.reading() as reading:
            earlier = log.with_ids(reading, state.stream(state.id), known)
        return Appending(state, {link.id: link for link in earlier}, self._clock())

    def decide(self, write: Write) -> None:
        """The slot has been caught up. A write that has no outcomes after this needs `commit`."""
        if write.slot.overtaken < _MOST_OVERTAKEN:
            self._decide(write, None)

    def _decide(self, write: Write, connection: Connection | None) -> None:
        slot, state = write.slot, write.slot.state
        assert state is not None
        if write.projects == "with events":
            slot.project_if_lagging(state)
        base = log.Head(state.version, state.head)
        before = slot.verdict_status(state) if write.is_watched else None
        appending = self.appending(state, write.batches, connection)
        slot.state = None  # and it stays so, if something unforeseen leaves it half changed
        outcomes = [appending.answer(batch) for batch in write.batches]
        if appending.links or write.projects == "always":
            projection = None if write.projects == "never" else slot.projection(state)
            after = slot.verdict_status(state) if write.is_watched else None
            change = Change(state, appending.events, base.version + 1, before, after, projection)
            write.decision = _Decision(
                base, appending, outcomes, change, projection and stored(state, projection)
            )
        else:
            appending.commit()
            write.outcomes = outcomes
        slot.state = state

    def commit(self, writes: Sequence[Write], *, wait: bool = False) -> None:
        """One transaction for all. A write is left without outcomes if another process has moved its stream's head.

        It is the same if another has locked the head, unless this may `wait`.
        """
        try:
            with self._database.writing() as connection:
                heads = log.heads(
                    connection, [each.slot.stream for each in writes], "wait" if wait else "skip"
                )
                current = [each for each in writes if self._is_current(connection, each, heads)]
                afterwards = self._store(
                    connection, {each.slot.stream: each.decision for each in current if each.decision}
                )
                for write in current:
                    write.in_doubt = True
            for write in current:
                assert write.decision
                write.decision.appending.commit()
                write.has_projected = write.decision.projected is not None
                write.slot.overtaken, write.slot.lags = 0, not write.has_projected
                write.outcomes, write.decision, write.in_doubt = write.decision.outcomes, None, False
        finally:
            for write in writes:
                write.abandon()
        for action in afterwards:
            action()

    def _is_current(self, connection: Connection, write: Write, heads: dict[str, log.Head]) -> bool:
        slot, head = write.slot, heads.get(write.slot.stream)
        if head and not write.decision:
            slot.brought_to(connection, head)
            self._decide(write, connection)
        if write.decision and write.decision.base == head:
            return True
        slot.overtaken += write.outcomes is None
        return False

    def _store(
        self, connection: Connection, by_stream: Mapping[str, _Decision]
    ) -> list[Callable[[], object]]:
        adding = {stream: each for stream, each in by_stream.items() if each.appending.links}
        log.append(connection, {stream: each.appending.links for stream, each in adding.items()})
        projections.put_all(
            connection, {stream: each.projected for stream, each in by_stream.items() if each.projected}
        )
        if not (changes := [each.change for each in adding.values()]):
            return []
        return [action for listener in self._listeners if (action := listener(connection, changes))]
