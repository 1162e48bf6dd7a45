"""A stream as a JSON Lines or zip file: out of one installation, and into another with the same hashes."""

import codecs
import io
from collections.abc import Collection, Iterable, Iterator
from itertools import chain as joined
from typing import NamedTuple

import orjson

from trialbook.core import hash_chain
from trialbook.core.errors import Conflict, Problem, Refusal
from trialbook.core.hash_chain import Link
from trialbook.core.inputs import is_id, together
from trialbook.core.receipts import Signed, SignedReceipt
from trialbook.core.streams import State
from trialbook.language import Text
from trialbook.logbook.archive import Archive, is_zip, packed
from trialbook.logbook.book import Logbook
from trialbook.logbook.evidence import Checked, Progress, check_chain, receipt_problem
from trialbook.logbook.issued_files import all_stored_files, issued_files, restore_files, stored_file_problems
from trialbook.logbook.issuing import issuing_of, reserve_numbers
from trialbook.logbook.photos import check_room, photo_bytes, photo_problems, stored_photo_problems
from trialbook.logbook.signing import Signer
from trialbook.store import log, photos, projections
from trialbook.store.database import Database
from trialbook.topics.issuing import Issue
from trialbook.topics.photos import photos_of

MAX_LINE_LENGTH = 2_000_000
_PAGE = 2000
_HASH_PREFIX_LENGTH = len(hash_chain.line("{", hash_chain.NO_HASH))


class Restored(NamedTuple):
    state: State
    added: int
    photos_lacking: int


def export(logbook: Logbook, kind: type[State], id: str) -> Iterator[bytes]:
    """The log as it stands now. No connection is held while a slow client reads."""
    version = logbook.head(kind, id).version
    for after in range(0, version, _PAGE):  # damage is found before the first byte, so no download breaks off
        logbook.links(kind, id, after, _PAGE)
    return _pages(logbook, kind, id, version)


class ZipContents(NamedTuple):
    version: int
    receipt: SignedReceipt
    photos: list[str]
    issues: list[Issue]


def export_zip(logbook: Logbook, signer: Signer, kind: type[State], id: str) -> Iterator[bytes]:
    """With photos, reports and a receipt. Damage is found before the first byte, so no download breaks off."""
    return zip_pieces(logbook, kind, id, check_for_zip(logbook, signer, kind, id))


def check_for_zip(logbook: Logbook, signer: Signer, kind: type[State], id: str) -> ZipContents:
    """The long part of `export_zip`."""
    state = logbook.past(kind, id)
    if problems := stored_problems(logbook.database, state):
        raise together(problems)
    return ZipContents(
        state.version, signer.sign(state), list(photos_of(state).named), issuing_of(state).issues
    )


def zip_pieces(logbook: Logbook, kind: type[State], id: str, contents: ZipContents) -> Iterator[bytes]:
    named = ((sha256, photo_bytes(logbook, kind, id, sha256)) for sha256 in contents.photos)
    reports = all_stored_files(logbook.database, contents.issues)
    return packed(_pages(logbook, kind, id, contents.version), contents.receipt, named, reports)


def stored_problems(database: Database, state: State) -> list[Problem]:
    """What is wrong with the photos and reports that are kept beside a log."""
    return stored_photo_problems(database, state) + stored_file_problems(database, state)


def _pages(logbook: Logbook, kind: type[State], id: str, version: int) -> Iterator[bytes]:
    for after in range(0, version, _PAGE):
        links = logbook.links(kind, id, after, min(_PAGE, version - after))
        yield "".join(hash_chain.line(link.text, link.hash) + "\n" for link in links).encode()


class Export:
    """A file of either kind, to be read. Only a zip has an `archive`, and may have a `receipt`."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self.archive = Archive(file) if is_zip(file) else None
        self.receipt = self.archive.receipt() if self.archive else None
        # `check` finds these: the receipts of the reports' files, and the names of all those files.
        self.report_receipts: list[Signed] = []
        self.report_files: list[str] = []

    def read(self) -> tuple[str, Iterator[Link]]:
        if self.archive:
            return _read(self.archive.log())
        return _read(self._file)

    def check(
        self, stream: str, links: Iterable[Link], sought: Collection[str], progress: Progress
    ) -> Checked:
        """Its chain, and in a zip its receipt, photos and reports."""
        own = [self.receipt] if self.receipt else []
        checked = check_chain(stream, links, {*sought, *(each.head for each in own)}, progress, foreign=True)
        if self.archive:
            for issue in issuing_of(checked.state).issues:
                if found := issued_files(issue, self.archive.report_file):
                    self.report_receipts.append(found.receipt)
                    self.report_files += found.files
        own += self.report_receipts
        problems = [problem for each in own if (problem := receipt_problem(each, checked))]
        if self.archive:
            problems += photo_problems(checked.state, self.archive.photo, foreign=True)
        if problems:
            raise together(problems)
        return checked


def restore(database: Database, file: io.BufferedReader, progress: Progress) -> Restored:
    """Store a file's stream whole, or the part that continues what is there already. Nothing is sent."""
    exported = Export(file)
    stream, read = exported.read()
    links = list(read)
    return store_checked(database, exported, links, exported.check(stream, links, (), progress))


def store_checked(database: Database, exported: Export, links: list[Link], checked: Checked) -> Restored:
    state, projected, *_ = checked
    stream, named = state.stream(state.id), photos_of(state).named
    with database.writing() as connection:
        version = log.claim(connection, stream).version
        shared = min(version, len(links))
        if shared and log.head_at(connection, stream, shared) != (shared, links[shared - 1].hash):
            message = Text(
                "This database has another {noun} '{id}', with a different history. Nothing was changed. "
                "If it went on from a backup, trialbook merge adds the records that it lacks."
            )
            raise Conflict("diverged_log", message.fill(noun=state.noun, id=state.id))
        if version < len(links):
            log.append(connection, {stream: links[version:]})
            projections.put(connection, stream, projected)
            reserve_numbers(connection, state)
        for sha256 in named:
            if content := exported.archive and exported.archive.photo(sha256):
                photos.put(connection, stream, sha256, content)
        check_room(connection, stream)
        if exported.archive:
            restore_files(connection, state, exported.archive.report_file)
        lacking = len(named) - len(photos.present(connection, stream, named))
    return Restored(state, len(links) - shared, lacking)


def _read(file: io.BufferedReader) -> tuple[str, Iterator[Link]]:
    """The stream's name and its links, whatever line ends or byte-order mark the file got on its way."""
    utf16 = file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    lines = _lines(io.TextIOWrapper(file, "utf-16" if utf16 else "utf-8-sig"))
    first = next(lines, None)
    if first is None:
        raise _unreadable(1, Text("the file is empty"))
    stream = first[0]
    if not is_id(stream.partition("/")[2]):
        raise _unreadable(1, _NOT_A_RECORD)
    return stream, (link for _, link in joined([first], lines))


_NOT_A_RECORD = Text("it is not a whole record of a Trialbook log")


def _lines(file: io.TextIOWrapper) -> Iterator[tuple[str, Link]]:
    number = 0
    try:
        while line := file.readline(MAX_LINE_LENGTH):
            number += 1
            if line := line.strip(" \t\n\x1a"):
                yield _link(line, number)
    except UnicodeError:
        raise _unreadable(number + 1, Text("the text is not UTF-8")) from None


def _link(line: str, number: int) -> tuple[str, Link]:
    try:
        event = orjson.loads(line)
        hash, stream, sequence, id = event.pop("hash"), event["stream"], event["sequence"], event["id"]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _unreadable(number, _NOT_A_RECORD) from None
    if not (type(sequence) is int and all(isinstance(each, str) for each in (hash, stream, id))):
        raise _unreadable(number, _NOT_A_RECORD)
    text = "{" + line[_HASH_PREFIX_LENGTH:]
    if hash_chain.line(text, hash) != line:  # a JSON tool has written it anew
        text = hash_chain.canonical(event)
    return stream, Link(sequence, id, text, hash)


def _unreadable(number: int, cause: Text) -> Problem:
    message = Text("Line {number} cannot be read: {cause}. Export the log again, with format=jsonl.")
    return Refusal("unreadable_log", message.fill(number=number, cause=cause), where={"row": number})
