"""The one fold over a stream's events. Live state, past versions, rebuilds and checks all go through it."""

from collections.abc import Iterable
from itertools import chain
from typing import TypeVar

import orjson
from sqlalchemy import Connection

from trialbook.core.errors import Damage, Problem
from trialbook.core.hash_chain import NO_HASH, SCHEMA, Event, Link, link_hash
from trialbook.core.streams import Projection, State
from trialbook.language import Text
from trialbook.store import log
from trialbook.store.projections import Stored

S = TypeVar("S", bound=State)

# What a fold raises on an event that no release wrote.
REPLAY_ERRORS = (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError)


def start(kind: type[S], text: str) -> S:
    state = kind(readable(orjson.loads(text)))
    state.head = link_hash(NO_HASH, text)
    return state


def advance(state: State, texts: Iterable[str]) -> None:
    """The head is computed, not read, so a state always names the very events that it was folded from."""
    for text in texts:
        event = orjson.loads(text)
        state.evolve(event if event["schema"] == SCHEMA else readable(event))
        state.version += 1
        state.head, state.recorded_at = link_hash(state.head, text), event["recorded_at"]


def catch_up(connection: Connection, state: State, head: log.Head) -> None:
    stream = state.stream(state.id)
    try:
        pages = log.texts(connection, stream, state.version, head.version)
        advance(state, chain.from_iterable(pages))
    except REPLAY_ERRORS as error:
        raise _damaged(stream) from error
    if (state.version, state.head) != head:
        raise _damaged(stream)


def replay(connection: Connection, kind: type[S], id: str, head: log.Head) -> S:
    first = log.page(connection, kind.stream(id), 0, 1, through=1)
    try:
        state = start(kind, first[0].text)
    except REPLAY_ERRORS as error:
        raise _damaged(kind.stream(id)) from error
    catch_up(connection, state, head)
    return state


def checked_page(connection: Connection, stream: str, head: log.Head, after: int, limit: int) -> list[Link]:
    """Events that are served without a fold. Each is tied to the one before, and the last to the next or the head."""
    if after >= head.version:
        return []
    first, last = max(after, 1), min(after + limit + 1, head.version)
    links = log.page(connection, stream, first - 1, last - first + 1, through=last)
    if len(links) != last - first + 1 or (last == head.version and links[-1].hash != head.hash):
        raise _damaged(stream)
    previous = links.pop(0).hash if after else NO_HASH
    for link in links:
        if link_hash(previous, link.text) != link.hash:
            raise _damaged(stream)
        previous = link.hash
    return links[:limit]


def _damaged(stream: str) -> Problem:
    message = Text(
        "The records of {stream} no longer match their hashes. Run trialbook verify, and restore a backup."
    )
    return Damage("broken_chain", message.fill(stream=stream))


def stored(state: State, projection: Projection) -> Stored:
    return Stored(state.version, projection.card.model_dump_json(), projection.figures.model_dump_json())


def readable(event: Event) -> Event:
    if event["schema"] != SCHEMA:
        message = Text("Event {sequence} was written by a newer release of Trialbook. Upgrade this one.")
        raise Damage("newer_event", message.fill(sequence=event["sequence"]))
    return event
