"""Storing and reading the photos of a trial or inspection (docs/evidence.md)."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from sqlalchemy import Connection

from trialbook.core import images
from trialbook.core.errors import Conflict, Damage, NotFound, Problem, Refusal
from trialbook.core.inputs import together
from trialbook.core.streams import Draft, State
from trialbook.language import Text
from trialbook.logbook.book import Logbook
from trialbook.store import log, photos
from trialbook.store.database import Database
from trialbook.topics.photos import PhotoAttached, photos_of

MAX_PHOTOS = 5000
MAX_GIGABYTES = 2
MAX_TOTAL_BYTES = MAX_GIGABYTES * 1024**3


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def add_photo(
    logbook: Logbook, kind: type[State], id: str, content: bytes, *, is_checked: bool = False
) -> tuple[str, bool]:
    """Its SHA-256, and whether it is new. `is_checked` says that it has passed `check_photo`."""
    stream, sha256 = kind.stream(id), digest(content)
    logbook.head(kind, id)
    with logbook.database.reading() as connection:
        if photos.get(connection, stream, sha256) == content:
            return sha256, False
    if not is_checked:
        images.check_photo(content)
    with logbook.database.writing() as connection:
        log.head(connection, stream, lock=True)
        if photos.get(connection, stream, sha256) == content:  # a retry has overtaken this one
            return sha256, False
        photos.put(connection, stream, sha256, content)
        check_room(connection, stream)
    return sha256, True


def check_room(connection: Connection, stream: str) -> None:
    """Call it before the commit of new photos."""
    used = photos.usage(connection, stream)
    if used.photos > MAX_PHOTOS or used.size > MAX_TOTAL_BYTES:
        message = Text(
            "One trial or inspection can hold {count} photos, and {size} GB of them. This is full."
        )
        raise Conflict("too_many_photos", message.fill(count=MAX_PHOTOS, size=MAX_GIGABYTES))


def photo_bytes(logbook: Logbook, kind: type[State], id: str, sha256: str) -> bytes:
    """The very bytes that were posted. Raises `NotFound`, or `Damage` if they have changed."""
    with logbook.database.reading() as connection:
        content = photos.get(connection, kind.stream(id), sha256)
    if content is None:
        logbook.head(kind, id)
        message = Text("The {noun} '{id}' has no such photo.")
        raise NotFound("photo_not_found", message.fill(noun=kind.noun, id=id))
    if digest(content) != sha256:
        message = Text("The photo {sha256} was changed. Post the original again, or restore a backup.")
        raise Damage("changed_photo", message.fill(sha256=sha256))
    return content


def scaled_photo(logbook: Logbook, kind: type[State], id: str, sha256: str, longest: int) -> images.Picture:
    """As `photo_bytes`, but upright and with no side above `longest` pixels."""
    return images.scaled(photo_bytes(logbook, kind, id, sha256), longest)


def check_posted(logbook: Logbook, kind: type[State], id: str, drafts: Sequence[Draft]) -> None:
    """Refuse to attach a photo whose bytes the stream lacks. None is ever deleted, so this needs no lock."""
    wanted = {index: draft.sha256 for index, draft in enumerate(drafts) if isinstance(draft, PhotoAttached)}
    logbook.head(kind, id)
    with logbook.database.reading() as connection:
        there = photos.present(connection, kind.stream(id), set(wanted.values()))
    message = Text("No photo with this sha256 was posted here. Post its bytes first, then attach it.")
    if lacking := [index for index, sha256 in wanted.items() if sha256 not in there]:
        raise together([Refusal("unknown_photo", message, field="sha256", index=index) for index in lacking])


def photo_problems(
    state: State, read: Callable[[str], bytes | None], *, foreign: bool = False
) -> Iterator[Problem]:
    """Each photo that the log names and `read` does not give. A `foreign` one must also pass as a new one would."""
    stream = state.stream(state.id)
    for sha256, sequence in photos_of(state).named.items():
        content = read(sha256)
        if content is None:
            code, cause = "missing_photo", Text("is missing.")
        elif digest(content) != sha256:
            code, cause = "changed_photo", Text("does not match its hash: it was changed.")
        elif foreign and (why := _refusal(content)):
            code, cause = "changed_photo", Text("could not have been recorded: {why}").fill(why=why.message)
        else:
            continue
        message = Text("{stream}: the photo of record {sequence} ({sha256}) {cause}")
        filled = message.fill(stream=stream, sequence=sequence, sha256=sha256, cause=cause)
        yield Damage(code, filled, where={"stream": stream, "sequence": sequence})


def stored_photo_problems(database: Database, state: State) -> list[Problem]:
    with database.reading() as connection:
        return list(photo_problems(state, partial(photos.get, connection, state.stream(state.id))))


def _refusal(content: bytes) -> Refusal | None:
    try:
        images.check_photo(content)
    except Refusal as refusal:
        return refusal
    return None
