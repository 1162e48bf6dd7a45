"""Checking a chain, in the database or in an exported file (docs/evidence.md)."""

import secrets
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import orjson

from trialbook.core import hash_chain
from trialbook.core.errors import Damage, Problem
from trialbook.core.hash_chain import Link
from trialbook.core.receipts import Signed
from trialbook.core.streams import State
from trialbook.language import Text
from trialbook.logbook.fold import REPLAY_ERRORS, advance, catch_up, readable, start, stored
from trialbook.logbook.issuing import issuing_of
from trialbook.logbook.kinds import KINDS
from trialbook.logbook.signing import headline
from trialbook.store import log, notes, projections
from trialbook.store.database import Database
from trialbook.trial.stream import Trial

Progress = Callable[[int], object]


class Checked(NamedTuple):
    """A stream whose chain holds. `heads` and `headlines` give the version and figures of each sought hash on it."""

    state: State
    projection: projections.Stored
    heads: dict[str, int]
    headlines: dict[str, dict[str, str]]
    issued: dict[int, str]  # the hash of each event that issues a report


def broken(stream: str, sequence: int, id: str | None, cause: Text) -> Problem:
    named = Text(" ('{id}')").fill(id=id) if id else ""
    message = Text("{stream}: record {sequence}{named} {cause}")
    filled = message.fill(stream=stream, sequence=sequence, named=named, cause=cause)
    return Damage("broken_chain", filled, where={"stream": stream, "sequence": sequence})


def check_chain(
    stream: str, links: Iterable[Link], sought: Collection[str], progress: Progress, *, foreign: bool = False
) -> Checked:
    """Fold a stream while checking every link, or raise a problem that names the first bad record.

    Anyone can compute hashes, so the events of a `foreign` log must also pass as new ones would.
    """
    state, heads, headlines, issued, link = None, {}, {}, {}, None
    try:
        for link in _sound(stream, links):
            if state is None:
                state = start(KINDS[stream.partition("/")[0]], link.text)
            else:
                if foreign:
                    _validate_imported(state, stream, link)
                advance(state, [link.text])
            if _issues(state):
                issued[link.sequence] = link.hash
            if link.hash in sought:
                heads[link.hash], headlines[link.hash] = link.sequence, headline(state)
            progress(1)
        if state is None:
            raise broken(stream, 1, None, _MISSING)
        return Checked(state, stored(state, state.project()), heads, headlines, issued)
    except REPLAY_ERRORS as error:
        if link is None:
            raise
        cause = Text("does not fit the records before it.")
        raise broken(stream, link.sequence, link.id, cause) from error


def _issues(state: State) -> bool:
    """Whether its last event issues a report."""
    issues = issuing_of(state).issues
    return bool(issues) and issues[-1].version == state.version


def _validate_imported(state: State, stream: str, link: Link) -> None:
    event = orjson.loads(link.text)
    if datetime.fromisoformat(event["recorded_at"]) < datetime.fromisoformat(state.recorded_at):
        raise broken(stream, link.sequence, link.id, Text("was recorded before the record that it follows."))
    try:
        state.validate_imported(readable(event))
    except Problem as problem:
        cause = Text("could not have been recorded: {why}").fill(why=problem.message)
        raise broken(stream, link.sequence, link.id, cause) from problem


_MISSING = Text("is missing.")


def _sound(stream: str, links: Iterable[Link]) -> Iterator[Link]:
    previous, ids = hash_chain.NO_HASH, set()
    for sequence, link in enumerate(links, 1):
        if link.sequence != sequence:
            raise broken(stream, sequence, None, Text("is missing or out of place."))
        if hash_chain.link_hash(previous, link.text) != link.hash:
            changed = Text("does not match its hash: it was changed.")
            raise broken(stream, sequence, link.id, changed)
        if _filed_as(link.text) != (stream, sequence, link.id):
            misfiled = Text("is filed under another stream, sequence or id than its own.")
            raise broken(stream, sequence, link.id, misfiled)
        if link.id in ids:
            raise broken(stream, sequence, link.id, Text("has the id of an earlier one."))
        ids.add(link.id)
        previous = link.hash
        yield link


def _filed_as(text: str) -> tuple[object, ...]:
    try:
        event = orjson.loads(text)
        return event["stream"], event["sequence"], event["id"]
    except (ValueError, LookupError, TypeError):
        return ()


def receipt_problem(receipt: Signed, checked: Checked | None) -> Problem | None:
    """Why the head that a receipt signs is not on a chain that was searched for it."""
    if checked is None or checked.state.stream(checked.state.id) != receipt.stream:
        message = Text("{name} is a receipt of another log: {stream}.")
    elif (
        checked.heads.get(receipt.head) == receipt.version
        or checked.issued.get(receipt.version) == receipt.head
    ):
        return None
    elif checked.state.version < receipt.version:
        message = Text(
            "{name} signs {version} records, and this log has fewer: it was cut short, or is older."
        )
    else:
        message = Text(
            "This is not the log that {name} signs: it was rewritten at or before record {version}."
        )
    filled = message.fill(name=receipt.name, stream=receipt.stream, version=receipt.version)
    return Damage("head_not_found", filled)


def check_stored(database: Database, stream: str, sought: Collection[str], progress: Progress) -> Checked:
    """Check a stream's chain, its head row and its projection. Appends may go on meanwhile."""
    with database.reading() as connection:
        # The log only grows, so the events up to a head that was read first are a consistent picture.
        last = log.last_sequence(connection, stream)
        version, head, projected = projections.with_head(connection, stream) or (0, hash_chain.NO_HASH, None)
        checked = check_chain(stream, log.read(connection, stream, max(last, version)), sought, progress)
    state = checked.state
    if state.version < version:
        raise broken(stream, state.version + 1, None, _MISSING)
    if (state.version, state.head) != (version, head):
        raise broken(
            stream,
            state.version,
            None,
            Text("is not the head that the database names."),
        )
    if projected not in (None, checked.projection):  # one that was dropped is not served
        message = Text(
            "{stream}: the chain holds, but the stored figures are not those of a replay. Run trialbook rebuild."
        )
        raise Damage("stale_projection", message.fill(stream=stream), where={"stream": stream})
    return checked


def rebuild(database: Database, stream: str, progress: Progress) -> State:
    """Project a stream anew. The replay holds no lock; only the last few events and the write do."""
    with database.reading() as connection:
        state = check_chain(stream, log.read(connection, stream), (), progress).state
    with database.writing() as connection:
        catch_up(connection, state, log.claim(connection, stream))
        right = stored(state, state.project())
        *_, old = projections.with_head(connection, stream) or (None,)
        if old not in (None, right):  # answers may have been made from it, and cached
            notes.put(connection, "figures mended", secrets.token_hex(8))
        projections.put(connection, stream, right)
    return state


def all_streams(database: Database, trial: str | None = None) -> dict[str, int]:
    """Each stream, or only that of `trial`, with its number of events."""
    with database.reading() as connection:
        names = [name for name in log.streams(connection) if trial is None or name == Trial.stream(trial)]
        if trial is not None and not names:
            raise Trial.not_found(trial)
        return {name: log.last_sequence(connection, name) for name in names}
