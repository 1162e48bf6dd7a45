"""Opening, recording and reading streams of any kind."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, TypeVar

import orjson

from trialbook.core import hash_chain, times
from trialbook.core.errors import Conflict, Damage, NotFound, Outage, Problem, Refusal, drop_frames
from trialbook.core.hash_chain import Event, Link
from trialbook.core.roles import Caller
from trialbook.core.streams import Draft, State
from trialbook.language import Text
from trialbook.logbook.append import Batch, PendingEvents, Receipt, sealed
from trialbook.logbook.cache import Cache
from trialbook.logbook.fold import S, checked_page, replay, start, stored
from trialbook.logbook.writer import Listener, Outcomes, Writer
from trialbook.store import log, projections
from trialbook.store.database import Database

T = TypeVar("T")

# No client can send an id with a slash, so the opening's id collides with none.
OPENING_ID = "/opened"
_LONG_BATCH = 1000
_TRIES_WITHOUT_LOCK = 2
_QUICK_WORK = 50_000


class Entry(NamedTuple):
    """A stream in a list, with its projection as JSON."""

    id: str
    card: str
    figures: str


def _is_quick(state: State, batches: Sequence[Batch]) -> bool:
    """At worst an event, such as an amendment, has all those before it examined again."""
    events = sum(len(batch.drafts) for batch in batches)
    unseen = sum(max(0, state.version - batch.seen) for batch in batches if batch.seen is not None)
    return events * (state.version + events) <= _QUICK_WORK and unseen <= _LONG_BATCH


class Logbook:
    def __init__(self, database: Database, cache_events: int, clock: Callable[[], int] = times.now) -> None:
        self.database = database
        self.clock = clock
        self.listeners: list[Listener] = []
        # Raises while the clock is in doubt. It is called before anything is dated, outside any transaction.
        self.require_clock: Callable[[Iterable[Draft]], None] = lambda _: None
        # In a worker: makes the server's appends to a stream wait until the job ends. A long one would lose every race.
        self.reserve: Callable[[type[State], str], object] = lambda *_: None
        self.cache = Cache(cache_events)
        self.writer = Writer(database, self.listeners, lambda: self.clock())

    def open(
        self,
        kind: type[State],
        id: str,
        sent: Mapping[str, Any],
        caller: Caller,
        opening: Callable[[int], Event],
    ) -> bool:
        """Start a stream with the event that `opening` makes for the present instant.

        False if the same request, `sent`, has opened it before.
        """
        stream, fingerprint = kind.stream(id), hash_chain.fingerprint(sent)
        first = self.links(kind, id, 0, 1, must_exist=False)
        if not first:
            self.require_clock(())
            present = self.clock()
            event = {**opening(present), "id": OPENING_ID, "fingerprint": fingerprint}
            link = sealed(event, stream, 1, hash_chain.NO_HASH, caller, times.utc_text(present))
            state = start(kind, link.text)
            with self.database.writing() as connection:
                if log.claim(connection, stream).version == 0:
                    log.append(connection, {stream: [link]})
                    projections.put(connection, stream, stored(state, state.project()))
                    return True
                first = log.page(connection, stream, 0, 1)
        if orjson.loads(first[0].text)["fingerprint"] != fingerprint:
            message = Text("The {noun} '{id}' exists already, opened with other details. Choose another id.")
            raise Conflict(f"{kind.kind}_exists", message.fill(noun=kind.noun, id=id), field="id")
        return False

    def record(self, kind: type[State], id: str, batch: Batch) -> Receipt:
        [outcome] = self.record_together(kind, id, [batch])
        if isinstance(outcome, Problem):
            raise outcome
        return outcome

    def record_together(self, kind: type[State], id: str, batches: Sequence[Batch]) -> Outcomes:
        """Append several requests with one commit. One that is refused does not fail the others."""
        self.require_clock(draft for batch in batches for draft in batch.drafts)
        with self.cache.holding(kind, id) as slot:
            for _ in range(_TRIES_WITHOUT_LOCK):
                with self.database.reading() as connection:
                    slot.caught_up(connection)
                if outcomes := self.writer.append({slot: batches}):
                    return outcomes[slot.stream]
            return self.writer.append({slot: batches}, lock_first=True)[slot.stream]

    def record_quick(self, batches: Mapping[tuple[type[State], str], Sequence[Batch]]) -> dict[str, Outcomes]:
        """Append to several streams with one commit. One that could keep the others waiting is left out."""
        self.require_clock(draft for own in batches.values() for batch in own for draft in batch.drafts)
        with ExitStack() as held:
            quick = {}
            for (kind, id), own in batches.items():
                slot = held.enter_context(self.cache.holding_if_free(kind, id))
                if slot and slot.state and _is_quick(slot.state, own):
                    quick[slot] = own
            try:
                return self.writer.append(quick) if quick else {}
            except (Outage, Damage) as problem:  # The commit may have gone through, so it is not tried again.
                drop_frames(problem)
                return {slot.stream: [problem] * len(own) for slot, own in quick.items()}

    def dry_run(
        self, kind: type[S], id: str, batch: Batch, look: Callable[[S], T]
    ) -> tuple[Receipt, T] | list[Problem]:
        """A dry run: what `look` sees in the state that the batch would leave, or every problem in it."""
        self.require_clock(batch.drafts)

        def tried(state: S, pending: PendingEvents) -> tuple[Receipt, T] | list[Problem]:
            outcome = pending.take(batch, most_problems=None)
            return (outcome, look(state)) if isinstance(outcome, Receipt) else outcome

        if len(batch.drafts) > _LONG_BATCH and len(batch.drafts) > self.head(kind, id).version:
            copy = self.past(kind, id)  # It costs less than the batch, and holds up no append.
            return tried(copy, self.writer.begin(copy, [batch]))
        with self.cache.holding(kind, id) as slot:
            with self.database.reading() as connection:
                state = slot.caught_up(connection)
            with self.writer.pending(slot, [batch]) as pending:
                return tried(state, pending)

    @contextmanager
    def reading(self, kind: type[S], id: str) -> Iterator[S]:
        """The stream's present state. Its appends wait meanwhile, so copy out what is needed and leave."""
        with self.cache.holding(kind, id) as slot:
            with self.database.reading() as connection:
                state = slot.caught_up(connection)
            yield state

    def is_in_memory(self, kind: type[State], id: str) -> bool:
        return self.cache.has(kind, id)

    def past(self, kind: type[S], id: str, *, version: int | None = None) -> S:
        """A state of the caller's own, as at a version or at the last."""
        last = self.head(kind, id)
        if version is not None and version > last.version:
            message = Text("There is no version {version}: the last is {last}.")
            raise Refusal(
                "unknown_version", message.fill(version=version, last=last.version), field="version"
            )
        with self.database.reading() as connection:
            head = None if version is None else log.head_at(connection, kind.stream(id), version)
            # If that event is missing, the replay up to the last head fails and says so.
            return replay(connection, kind, id, head or last)

    def version_at(self, kind: type[State], id: str, instant: int) -> int:
        """The last version that had been recorded by an instant."""

        def recorded_at(sequence: int) -> str:
            return str(orjson.loads(self.links(kind, id, sequence - 1, 1)[0].text)["recorded_at"])

        by, sequences = times.utc_text(instant), range(1, self.head(kind, id).version + 1)
        version = bisect_right(sequences, by, key=recorded_at)
        # An event that came by then shows that all before it had come too, whatever a wrong clock wrote on them.
        with self.database.reading() as connection:
            held = map(orjson.loads, log.with_key(connection, kind.stream(id), "received_at", version))
        if version := max([version, *(each["sequence"] for each in held if hash_chain.arrival(each) <= by)]):
            return version
        message = Text("The {noun} was not open yet at that time. Give a later one.")
        raise NotFound("not_yet_opened", message.fill(noun=kind.noun), field="known_at")

    def stored_figures(self, kind: type[State], id: str) -> str | None:
        """The current figures as JSON, by one indexed read. None if the projection was dropped or edited."""
        with self.database.reading() as connection:
            rows = projections.listed(connection, kind.kind, "", None, [kind.stream(id)])
        if not rows:
            raise kind.not_found(id)
        [(_, projection)] = rows
        return projection.figures if projection else None

    def entries(
        self,
        kind: type[State],
        after: str = "",
        limit: int | None = None,
        only: Collection[str] | None = None,
    ) -> list[Entry]:
        """Streams by id, from their projections. `only` limits them to some ids.

        A damaged stream that has no projection, as after an upgrade, is left out unless it alone is asked for.
        The daily check reports it.
        """
        with self.database.reading() as connection:
            names = None if only is None else [kind.stream(id) for id in only]
            rows = projections.listed(connection, kind.kind, after, limit, names)
        entries = []
        for stream, projection in rows:
            id = stream.partition("/")[2]
            if projection is None:
                try:
                    projection = self._projected(kind, id)
                except Damage:
                    if only is not None and len(only) == 1:
                        raise
                    continue
            entries.append(Entry(id, projection.card, projection.figures))
        if len(entries) < len(rows) == limit:
            entries += self.entries(kind, id, len(rows) - len(entries), only)
        return entries

    def _projected(self, kind: type[State], id: str) -> projections.Stored:
        with self.reading(kind, id) as state:
            return stored(state, state.project())

    def head(self, kind: type[State], id: str) -> log.Head:
        with self.database.reading() as connection:
            head = log.head(connection, kind.stream(id))
        if head is None:
            raise kind.not_found(id)
        return head

    def links(
        self, kind: type[State], id: str, after: int, limit: int, *, must_exist: bool = True
    ) -> list[Link]:
        """Events as they are stored, each checked against the hashes."""
        with self.database.reading() as connection:
            if head := log.head(connection, kind.stream(id)):
                return checked_page(connection, kind.stream(id), head, after, limit)
        if must_exist:
            raise kind.not_found(id)
        return []
