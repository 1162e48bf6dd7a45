"""Reads the file in which a phone hands its entries over, and which static/field/handover-file.js writes.

It is UTF-8 text, since browsers share no zip or JSON file. Blank lines and the spaces around a line do not count:

    Trialbook hand-over 1
    A sentence for whoever opens it.
    {"trial": …, "people": [{"id": …, "name": …, "trials": …, "as_operator": …}]}
    {"by": …, "events": […]}           a line for each entry, in the order in which they are to go in
    seal DIGEST MAC…                   the SHA-256 of the lines above, and each person's HMAC of that
    photo BASE64                       a line for each photo that an event names by its SHA-256
"""

import base64
import hmac
import re
from codecs import BOM_UTF8
from collections.abc import Callable
from hashlib import sha256
from typing import Annotated, Any, NamedTuple

import orjson
from pydantic import Field

from trialbook.core.errors import Problem, Refusal, TooLarge
from trialbook.core.inputs import Id, Input, Name, quoted
from trialbook.language import Text
from trialbook.logbook.phones import MAX_PEOPLE_A_PHONE

MAX_FILE_MEGABYTES = 25
MAX_FILE_BYTES = MAX_FILE_MEGABYTES * 1024**2
MAX_ENTRIES = 2000
MAX_PHOTOS = 200
MAX_TEXT_BYTES = 4 * 1024**2  # all but the photos
MAX_LINE_BYTES = 256 * 1024

_FIRST_LINE = re.compile(rb"\s*Trialbook hand-over (\d{1,3})\s")
_SEAL, _PHOTO = b"seal ", b"photo "
# A messenger may put a blank line after each.
_MAX_LINES = 2 * (MAX_ENTRIES + MAX_PHOTOS) + 20


class Person(Input):
    """As the server described them to the phone. Their sealing key holds for just this id, name and trials."""

    id: Id
    name: Name
    trials: Annotated[list[Id], Field(max_length=1000)] | None
    as_operator: bool = False
    """The phone has only their field key, with which it would send with an operator's rights."""


class _Heading(Input):
    trial: Id
    people: Annotated[list[Person], Field(min_length=1, max_length=MAX_PEOPLE_A_PHONE)]


class Entry(Input):
    """Its events go in together or not at all."""

    by: Id
    events: Annotated[
        list[Annotated[dict[str, Any], Field(max_length=50)]], Field(min_length=1, max_length=10)
    ]
    if_lost: Id | None = None
    """It was sent before, and goes in only if the log lacks this record, which a waiting entry is about."""


class Handover(NamedTuple):
    people: list[Person]
    entries: list[Entry]
    photos: dict[str, bytes]


def read_handover(content: bytes, trial: str, key_of: Callable[[Person], str]) -> Handover:
    """Nothing costly is read before the seals have held."""
    lines = _lines(content)
    at = next((at for at, line in enumerate(lines) if line.startswith(_SEAL)), 0)
    sealed, (digest, *macs), photo_lines = (
        lines[:at],
        lines[at].removeprefix(_SEAL).split(b" ", 99),
        lines[at + 1 :],
    )
    if at < 4 or sha256(b"\n".join(sealed)).hexdigest().encode() != digest:
        raise _altered()
    if (
        len(sealed) - 3 > MAX_ENTRIES
        or len(photo_lines) > MAX_PHOTOS
        or sum(map(len, sealed)) > MAX_TEXT_BYTES
        or max(map(len, sealed)) > MAX_LINE_BYTES
    ):
        raise too_large()
    try:
        heading = _Heading.model_validate(orjson.loads(sealed[2]))
        _check_seals(heading.people, digest, macs, key_of)
        if heading.trial != trial:
            message = Text("This file is for the trial '{id}'. Open that trial, and drop the file there.")
            raise Refusal("handover_of_other_trial", message.fill(id=quoted(heading.trial)))
        entries = [Entry.model_validate(orjson.loads(line)) for line in sealed[3:]]
        pictures = [base64.b64decode(line.removeprefix(_PHOTO), validate=True) for line in photo_lines]
    except ValueError:
        raise _altered() from None
    photos = {sha256(picture).hexdigest(): picture for picture in pictures}
    named = {
        str(each.get("sha256"))
        for entry in entries
        for each in entry.events
        if each.get("type") == "photo_attached"
    }
    if named != photos.keys() or not {entry.by for entry in entries} <= {each.id for each in heading.people}:
        raise _altered()
    return Handover(heading.people, entries, photos)


def check_kind(content: bytes) -> None:
    """Cheap enough for the server's own process."""
    found = _FIRST_LINE.match(content[:100].removeprefix(BOM_UTF8))
    if not found:
        message = Text(
            "This is not a file from the field log. Use the .txt file that the driver made with “Hand over by file”, "
            "as it came. A spreadsheet goes to the Import page."
        )
        raise Refusal("not_a_handover", message)
    if found[1] != b"1":
        raise Refusal(
            "not_a_handover", Text("A later release of Trialbook made this file. Upgrade the server.")
        )


def _lines(content: bytes) -> list[bytes]:
    check_kind(content)
    if len(content) > MAX_FILE_BYTES or max(content.count(b"\n"), content.count(b"\r")) > _MAX_LINES:
        raise too_large()
    return [line for each in content.removeprefix(BOM_UTF8).splitlines() if (line := each.strip())]


def _check_seals(
    people: list[Person], digest: bytes, macs: list[bytes], key_of: Callable[[Person], str]
) -> None:
    right = (hmac.new(key_of(person).encode(), digest, "sha256").hexdigest().encode() for person in people)
    if not hmac.compare_digest(b" ".join(right), b" ".join(macs)):
        message = Text(
            "The seal on this file is not from a sign-in to this server. The file is for another Trialbook, or it "
            "was altered. Nothing was stored."
        )
        raise Refusal("handover_not_sealed_here", message)


def _altered() -> Problem:
    message = Text(
        "This file was changed or cut short after the phone made it. Nothing was stored. Ask the driver to send it again."
    )
    return Refusal("handover_altered", message)


def too_large() -> Problem:
    message = Text(
        "A file from a phone holds at most {size} MB, {entries} entries and {photos} photos. This one is larger, "
        "so no phone made it as it is."
    ).fill(size=MAX_FILE_MEGABYTES, entries=MAX_ENTRIES, photos=MAX_PHOTOS)
    return TooLarge("handover_too_large", message)
