"""Adding the records of a lost branch to a log that has gone on from a backup (docs/operations.md)."""

import io
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple, cast

import orjson

from trialbook.core.errors import Conflict, Problem, Refusal
from trialbook.core.hash_chain import ENVELOPE, Event, arrival
from trialbook.core.questions import record_number
from trialbook.core.roles import Caller, Role
from trialbook.core.streams import State, parse_draft
from trialbook.language import Text
from trialbook.logbook.append import Batch
from trialbook.logbook.book import Logbook
from trialbook.logbook.evidence import Progress
from trialbook.logbook.issuing import reserve_numbers
from trialbook.logbook.later_decisions import overridden
from trialbook.logbook.photos import add_photo, check_posted
from trialbook.logbook.transfer import Export, store_checked
from trialbook.store import log, tokens
from trialbook.topics.photos import PhotoAttached, photos_of

# These vouch for the log as it stood, or copy from another. It stands otherwise now, so a person must decide again.
_JUDGEMENTS = (
    "_closed",
    "_reopened",
    "_signed",
    "_issued",
    "_answered",
    "_linked",
    "_unlinked",
    "signature_withdrawn",
)
_OVERRIDDEN = Text("{author} had recorded: {lost}. Later {name} recorded {number}, which stands: {what}.")


class LeftOut(NamedTuple):
    event: Event
    why: Text


class Merged(NamedTuple):
    stream: str
    added: int
    left_out: list[LeftOut]


def merge(logbook: Logbook, file: io.BufferedReader, progress: Progress) -> Merged:
    """A file that continues the log keeps its hashes. Otherwise each record that is not there is posted anew."""
    exported = Export(file)
    stream, read = exported.read()
    links = list(read)
    checked = exported.check(stream, links, (), progress)
    state, events = checked.state, [orjson.loads(link.text) for link in links]
    with logbook.database.reading() as connection:
        shared = min(log.last_sequence(connection, stream), len(links))
        has_diverged = shared and log.head_at(connection, stream, shared) != (shared, links[shared - 1].hash)
        held = {link.id: orjson.loads(link.text) for link in log.read(connection, stream)}
        roles = {row.id: cast(Role, row.role) for row in tokens.listed(connection)}
    if not has_diverged:
        return Merged(stream, store_checked(logbook.database, exported, links, checked).added, [])

    def is_taken(event: Event) -> bool:
        """An id that the server made has no fingerprint, and is never made twice."""
        return len({event.get("fingerprint"), held.get(event["id"], {}).get("fingerprint")} - {None}) == 2

    if is_taken(events[0]):
        message = Text(
            "The file is of another {noun} '{id}', opened with other details. Nothing was changed."
        )
        raise Conflict("diverged_log", message.fill(noun=state.noun, id=state.id))
    for sha256 in photos_of(state).named:
        if content := exported.archive and exported.archive.photo(sha256):
            add_photo(logbook, type(state), state.id, content)
    left_out = [
        LeftOut(each, Text("Its id has since been given to another record."))
        for each in filter(is_taken, events)
    ]
    lost = [each for each in events if each["id"] not in held]
    with logbook.database.writing() as connection:
        reserve_numbers(connection, state)
    with logbook.reading(type(state), state.id) as present:
        same = {each["id"]: each for each in events if not is_taken(each)}
        records = (each for each in lost if not each["type"].endswith(_JUDGEMENTS))
        yielding = {
            id: _OVERRIDDEN.fill(
                author=same[id]["recorded_by"],
                lost=state.in_words(same[id]),
                name=later["recorded_by"],
                number=record_number(later["sequence"]),
                what=present.in_words(later),
            )
            for id, later in overridden(present, held.values(), same, records).items()
        }
    refused = [LeftOut(same[id], why) for id, why in yielding.items()] + [
        each
        for _, together in groupby((each for each in lost if each["id"] not in yielding), arrival)
        for each in _post_again(logbook, state, list(together), roles)
    ]
    return Merged(
        stream, len(lost) - len(refused), sorted(left_out + refused, key=lambda each: each.event["sequence"])
    )


def _post_again(
    logbook: Logbook, state: State, events: list[Event], roles: Mapping[str, Role]
) -> list[LeftOut]:
    """What came in one commit goes in one again, but a record that is refused holds back no other."""
    left_out, batches = [], []
    for event in events:
        try:
            batches.append((event, _batch(logbook, state, event, roles)))
        except Refusal as problem:
            left_out.append(LeftOut(event, problem.message))
    outcomes = logbook.record_together(type(state), state.id, [batch for _, batch in batches])
    pairs = zip(batches, outcomes, strict=True)
    return left_out + [
        LeftOut(event, outcome.message) for (event, _), outcome in pairs if isinstance(outcome, Problem)
    ]


def _batch(logbook: Logbook, state: State, event: Event, roles: Mapping[str, Role]) -> Batch:
    """In its author's name, and with its fingerprint, so that a phone which sends it again is told that it is there."""
    if event["type"].endswith(_JUDGEMENTS):
        raise Refusal("diverged_log", Text("An engineer must do this again, if it still holds."))
    models = state.models
    draft = parse_draft(
        {name: event[name] for name in models[event["type"]].model_fields if name in event}, models
    )
    if isinstance(draft, PhotoAttached):
        check_posted(logbook, type(state), state.id, [draft])
    # The command line and the admin token of the settings have no row. Each has a word for its id.
    role = roles.get(
        event["token_id"], "admin" if event["token_id"] in ("setting", "command-line") else draft.needs
    )
    caller = Caller(event["token_id"], event["recorded_by"], role)
    envelope = {name: value for name, value in event.items() if name in ENVELOPE and name != "received_at"}
    return Batch([draft], caller, envelope={"first_recorded_at": arrival(event), **envelope})
