"""The zip export: a log with its photos, issued reports and a receipt, and reading one that may have been packed anew."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from trialbook.core import images
from trialbook.core.errors import Problem, Refusal, TooLarge
from trialbook.core.inputs import quoted
from trialbook.core.receipts import MAX_RECEIPT_BYTES, Signed, SignedReceipt, read_receipt
from trialbook.language import Text
from trialbook.logbook.photos import MAX_PHOTOS, MAX_TOTAL_BYTES

LOG, RECEIPT = "log.jsonl", "receipt.json"
MAX_LOG_BYTES = 1024**3
# A log packs to about a fifth, since hashes do not pack at all. A small one is let through whatever it does.
MAX_RATIO, SMALL_LOG_BYTES = 200, 4 * 1024**2
MAX_REPORT_BYTES = 128 * 1024**2  # of one file
# macOS adds an entry of its own for each file.
MAX_ENTRIES = 2 * MAX_PHOTOS + 100

_PHOTO_NAME = re.compile(r"([0-9a-f]{64})\.\w+")
_REPORT_NAME = re.compile(r"report-\d+\.[a-z]+\.(html|docx|json)")
_LEFT_BY_SYSTEMS = re.compile(r"|\._.*|\.ds_store|thumbs\.db|desktop\.ini")
_ENCRYPTED = 1
# What zipfile raises on a damaged file. A wrong offset gives OSError, and a wrong name ValueError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)


class _Written(io.RawIOBase):
    """What a zip file has written since it was last taken."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, content: bytes) -> int:  # type: ignore[override]
        self._parts.append(bytes(content))
        return len(content)

    def take(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


def packed(
    log: Iterable[bytes],
    receipt: SignedReceipt,
    photos: Iterable[tuple[str, bytes]],
    reports: Iterable[tuple[str, bytes]],
) -> Iterator[bytes]:
    """A zip file, piece by piece. Photos are deflated too, since some programs cannot stream a stored entry."""
    written = _Written()
    with zipfile.ZipFile(written, "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open(LOG, "w") as entry:
            for page in log:
                entry.write(page)
                yield written.take()
        archive.writestr(RECEIPT, receipt.model_dump_json(indent=2))
        for sha256, content in photos:
            archive.writestr(f"photos/{sha256}.{images.format_of(content).suffix}", content, compresslevel=0)
            yield written.take()
        for name, content in reports:
            archive.writestr(f"reports/{name}", content)
            yield written.take()
    yield written.take()


def is_zip(file: io.BufferedReader) -> bool:
    return file.peek(2)[:2] == b"PK"


class Archive:
    """Files are known by their names alone, in whatever folder. None is ever unpacked to a disk."""

    def __init__(self, file: IO[bytes]) -> None:
        with _reading():
            self._zip = zipfile.ZipFile(file)
        if len(self._zip.infolist()) > MAX_ENTRIES:
            raise _too_large(Text("it has more than {limit} files").fill(limit=MAX_ENTRIES))
        self._entries: dict[str, zipfile.ZipInfo] = {}  # by name, or by a photo's SHA-256
        self._others: list[str] = []
        for entry in self._zip.infolist():
            self._file(entry)
        if LOG not in self._entries:
            raise _unreadable(Text("it holds no {name}").fill(name=LOG))
        log = self._entries[LOG]
        if log.file_size > min(MAX_LOG_BYTES, max(SMALL_LOG_BYTES, MAX_RATIO * log.compress_size)):
            cause = Text("its log unpacks to more than 1 GB, or to more than {ratio} times its size")
            raise _too_large(cause.fill(ratio=MAX_RATIO))
        reports = sum(entry.file_size for key, entry in self._entries.items() if _REPORT_NAME.fullmatch(key))
        if reports > MAX_TOTAL_BYTES:
            raise _too_large(Text("its reports unpack to more than 2 GB"))
        if sum(entry.file_size for entry in self._entries.values() if entry is not log) - reports > (
            MAX_TOTAL_BYTES + MAX_RECEIPT_BYTES
        ):
            raise _too_large(Text("its photos are more than one trial can hold"))

    def _file(self, entry: zipfile.ZipInfo) -> None:
        name = re.split(r"[/\\]", entry.filename)[-1].lower()
        photo = _PHOTO_NAME.fullmatch(name)
        key = photo[1] if photo else LOG if name.endswith(".jsonl") else name
        if _LEFT_BY_SYSTEMS.fullmatch(name):
            return
        if not (photo or key in (LOG, RECEIPT) or _REPORT_NAME.fullmatch(key)):
            self._others.append(entry.filename)
        elif key in self._entries:  # one would be checked, and a reader might open the other
            raise _unreadable(Text("it holds {name} twice").fill(name=key))
        elif entry.flag_bits & _ENCRYPTED:
            raise _unreadable(Text("it has a password"))
        elif entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _unreadable(Text("it is packed by another method than Deflate"))
        else:
            self._entries[key] = entry

    def log(self) -> io.BufferedReader:
        with _reading():
            return io.BufferedReader(_Unpacking(self._zip.open(self._entries[LOG])))

    def receipt(self) -> Signed | None:
        content = self._read(RECEIPT, MAX_RECEIPT_BYTES)
        return None if content is None else read_receipt(content, RECEIPT)

    def photo(self, sha256: str) -> bytes | None:
        return self._read(sha256, images.MAX_PHOTO_BYTES)

    def report_file(self, name: str) -> bytes | None:
        return self._read(name, MAX_REPORT_BYTES)

    def beside(self, covered: Iterable[str]) -> list[str]:
        """The names of the files that are none of the log, the receipt, and these photos and reports' files."""
        known = {LOG, RECEIPT, *covered}
        return self._others + [entry.filename for key, entry in self._entries.items() if key not in known]

    def _read(self, key: str, limit: int) -> bytes | None:
        entry = self._entries.get(key)
        if entry is None:
            return None
        if entry.file_size > limit:
            raise _too_large(Text("{name} is larger than it can be").fill(name=quoted(entry.filename)))
        # Without a size, `read` would unpack all that there is, whatever size the entry claims.
        with _reading(), self._zip.open(entry) as opened:
            return opened.read(entry.file_size + 1)


class _Unpacking(io.RawIOBase):
    """An entry whose damage is a refusal, whoever happens to be reading it."""

    def __init__(self, entry: IO[bytes]) -> None:
        self._entry = entry

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "memoryview | bytearray") -> int:  # type: ignore[override]
        with _reading():
            content = self._entry.read(len(buffer))
        buffer[: len(content)] = content
        return len(content)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise _unreadable(Text("it is damaged or cut short")) from error


def _unreadable(cause: Text) -> Problem:
    message = Text("The zip file cannot be read: {cause}. Use the export as it was downloaded.")
    return Refusal("unreadable_archive", message.fill(cause=cause))


def _too_large(cause: Text) -> Problem:
    return TooLarge("archive_too_large", Text("The zip file is refused: {cause}.").fill(cause=cause))
