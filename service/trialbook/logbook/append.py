"""The append protocol: from batches of drafts to links on a stream's chain, each batch whole or not at all."""

import secrets
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain
from typing import NamedTuple

import orjson
from pydantic import BaseModel, Field
from sqlalchemy import Connection

from trialbook.core import hash_chain, times
from trialbook.core.errors import Conflict, Problem, VersionConflict
from trialbook.core.hash_chain import Event, Link
from trialbook.core.inputs import MAX_LISTED_ERRORS, together
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, State
from trialbook.language import Text
from trialbook.logbook.clock_watch import TOLERANCE
from trialbook.logbook.later_decisions import check_not_overtaken
from trialbook.logbook.new_links import NewLinks
from trialbook.logbook.seen import changed_since
from trialbook.store.log import Head


class Batch(NamedTuple):
    """One request's events."""

    drafts: Sequence[Draft]
    caller: Caller
    expected_version: int | None = None
    step: Callable[[int], object] | None = None  # told of every thousand drafts, for a progress bar
    envelope: Event | None = None  # further keys for the envelope of each event
    itemised: bool = True  # False where the receipt need not list each event, as the list is large
    ids: Iterable[str | None] | None = None  # those of the drafts, where to go through the drafts costs much
    seen: int | None = None  # the version that the sender was looking at
    yields_to_later: bool = False  # whether a change is refused if it was made before another decision
    # Called once the batch is decided, before the transaction. What it returns is stored in the same commit.
    alongside: "Callable[[PendingEvents], Callable[[Connection], None]] | None" = None


class Acknowledged(BaseModel):
    id: str
    sequence: int
    duplicate: bool = Field(description="It was there already, and nothing was stored.")


class Receipt(BaseModel):
    """Sent only once the events are on disk."""

    version: int
    head: str
    events: list[Acknowledged]

    @property
    def stored_any(self) -> bool:
        return not all(each.duplicate for each in self.events)


def sealed(event: Event, stream: str, sequence: int, previous: str, caller: Caller, recorded_at: str) -> Link:
    """Put the envelope on `event`, which has its id, and chain it to the hash before."""
    event.update(
        schema=hash_chain.SCHEMA,
        stream=stream,
        sequence=sequence,
        recorded_at=recorded_at,
        recorded_by=caller.name,
        token_id=caller.token_id,
    )
    text = hash_chain.canonical(event)
    return Link(sequence, event["id"], text, hash_chain.link_hash(previous, text))


class _Mark(NamedTuple):
    steps: int
    links: int
    version: int
    head: str
    recorded_at: str


class PendingEvents:
    """Applies batches to a state ahead of their commit, and can take any of it back."""

    def __init__(
        self,
        state: State,
        earlier: Mapping[str, Link],
        present: int,
        texts: Callable[[int, int], Iterable[str]] | None = None,
    ) -> None:
        """`earlier` holds the stored events that have one of the batches' ids.

        `texts` reads the stored events after one version, up to another. Only a batch with `seen` needs it.
        """
        self.state, self.stream = state, state.stream(state.id)
        self.base = Head(state.version, state.head)
        self.links = NewLinks(state.version + 1)
        self.is_sound = True  # False while a batch is half applied
        self._types: list[str] = []
        self._earlier, self._texts = earlier, texts
        self._present = present
        self._recorded_at = state.recorded_at
        self._last = times.instant_of(datetime.fromisoformat(state.recorded_at))  # the same, as an instant
        # After a clock that was far ahead, that is in the future. The true time then goes beside it.
        is_held = self._last > present + TOLERANCE
        self._received = {"received_at": times.utc_text(present)} if is_held else {}
        self._undo = state.journal.steps = []
        self._start = self._mark()

    def take(self, batch: Batch, *, most_problems: int | None = MAX_LISTED_ERRORS) -> Receipt | list[Problem]:
        """Apply a batch. If any event is refused, none is applied, and the problems come back."""
        if refusal := self._changed_since(batch):
            return [refusal]
        mark, problems, self.is_sound = self._mark(), [], False
        acknowledged: list[Acknowledged] = []
        # Replicas' clocks differ, and `known_at` needs this time never to run backwards. Each request has its
        # own, by which questions tell two equal records in one request from one that was sent twice.
        instant = max(self._present, self._last + 1)
        self._recorded_at = times.utc_text(instant)
        for index, draft in enumerate(batch.drafts):
            if batch.step and index % 1000 == 999:
                batch.step(1000)
            try:
                taken = self._take(draft, batch, mark.version)
                if batch.itemised or not (acknowledged or taken.duplicate):
                    acknowledged.append(taken)
            except Problem as problem:
                problems.append(problem.at(index).with_traceback(None))  # which holds on to the frames
                if isinstance(problem, VersionConflict) or len(problems) == most_problems:
                    break
        if problems:
            self._back_to(mark)
        self.is_sound = True
        if problems:
            return problems
        if self.state.version > mark.version:
            self._last = instant
        return Receipt(version=self.state.version, head=self.state.head, events=acknowledged)

    def answer(self, batch: Batch) -> Receipt | Problem:
        outcome = self.take(batch)
        return outcome if isinstance(outcome, Receipt) else together(outcome)

    def _changed_since(self, batch: Batch) -> Problem | None:
        seen, stored = batch.seen, self.base.version
        if (
            seen is None
            or seen == self.state.version
            or not all(batch.caller.has(each.needs) for each in batch.drafts)
        ):
            return None
        assert self._texts is not None
        unstored = (link.text for link in self.links if link.sequence > seen)
        later = map(orjson.loads, chain(self._texts(max(seen, 1), stored), unstored))
        return changed_since(self.state, batch.drafts, seen, later)

    def _take(self, draft: Draft, batch: Batch, version_before: int) -> Acknowledged:
        state = self.state
        batch.caller.require(draft.needs)
        fingerprint = None if draft.id is None else hash_chain.fingerprint(draft.sent())
        if first := self._with_id(draft.id):
            if fingerprint != orjson.loads(first.text).get("fingerprint"):
                raise _id_conflict(first.id, first.sequence)
            return Acknowledged(id=first.id, sequence=first.sequence, duplicate=True)
        if batch.expected_version not in (None, version_before):
            raise _version_conflict(batch.expected_version, version_before)

        event = state.decide(draft, batch.caller, self._present)
        if batch.yields_to_later:
            check_not_overtaken(state, event)
        event["id"] = draft.id or secrets.token_hex(10)
        if fingerprint:
            event["fingerprint"] = fingerprint
        if batch.seen is not None:
            event["seen"] = batch.seen
        if batch.envelope or self._received:
            event.update(batch.envelope or (), **self._received)
        link = sealed(event, self.stream, state.version + 1, state.head, batch.caller, self._recorded_at)
        state.evolve(event)
        state.version, state.head, state.recorded_at = link.sequence, link.hash, self._recorded_at
        self.links.append(link)
        self._types.append(event["type"])
        return Acknowledged(id=link.id, sequence=link.sequence, duplicate=False)

    def _with_id(self, id: str | None) -> Link | None:
        if id is None or (sequence := self.state.number_of(id)) is None:
            return None
        at = sequence - self.base.version - 1
        return self._earlier.get(id) if at < 0 else self.links[at]

    def events(self, types: Container[str]) -> Iterator[Event]:
        """Read from their texts when asked for: an import's events would take more memory than all else."""
        for at, type in enumerate(self._types):
            if type in types:
                yield orjson.loads(self.links[at].text)

    def keep(self) -> None:
        self.state.journal.steps = None

    def abandon(self) -> None:
        """Take back all that was not kept."""
        if self.state.journal.steps is not None:
            self._back_to(self._start)
            self.state.journal.steps = None

    def _mark(self) -> _Mark:
        state = self.state
        return _Mark(len(self._undo), len(self._types), state.version, state.head, state.recorded_at)

    def _back_to(self, mark: _Mark) -> None:
        self.state.journal.back_to(mark.steps)
        self.links.cut_to(mark.links)
        del self._types[mark.links :]
        self.state.version, self.state.head, self.state.recorded_at = (
            mark.version,
            mark.head,
            mark.recorded_at,
        )


def _id_conflict(id: str, sequence: int) -> Problem:
    message = Text(
        "Event '{id}' is already recorded with other content (sequence {sequence}), and that stands. To change "
        "it, post a record_corrected event with this id as its target. For a new event, use a new id."
    )
    return Conflict("id_conflict", message.fill(id=id, sequence=sequence), field="id")


def _version_conflict(expected: int | None, actual: int) -> Problem:
    message = Text(
        "The log is at version {actual}, not the expected {expected}. Read it again, then decide whether to resend."
    ).fill(actual=actual, expected=expected)
    return VersionConflict("version_conflict", message, field="expected_version")
