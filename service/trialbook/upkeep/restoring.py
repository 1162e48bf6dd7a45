"""Putting a backup in the place of a SQLite database, with nothing destroyed (docs/operations.md)."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from trialbook.core import times
from trialbook.core.errors import Conflict, Problem, Refusal
from trialbook.language import Text
from trialbook.logbook import evidence, transfer
from trialbook.logbook.book import Logbook
from trialbook.logbook.kinds import KINDS
from trialbook.logbook.signing import Signer
from trialbook.store import contents, log
from trialbook.store.database import Database
from trialbook.store.sqlite import check_structure
from trialbook.upkeep.backup_folder import stamp

_PARTS = ("", "-wal", "-shm")


class Missing(NamedTuple):
    """Records of the replaced database that the backup lacks. `export` holds them, if they could be read."""

    stream: str
    records: int
    export: Path | None


class Restoration(NamedTuple):
    kept: Path | None  # the folder of the replaced file
    carried: list[str]  # the tables that were taken from it
    missing: list[Missing] | None  # None if it could not be read


# Opens the database at a path, in this release's format, or refuses it.
Opener = Callable[[Path], AbstractContextManager[Logbook]]


def restore(backup: Path, path: Path, opened: Opener, progress: evidence.Progress) -> Restoration:
    """The backup is checked, and made ready beside the database, before the database is touched."""
    if contents.is_in_use(path):
        raise Conflict("database_in_use", Text("The database is in use. Stop the server, then restore."))
    with tempfile.TemporaryDirectory(prefix="restoring-", dir=path.parent) as scratch:
        restored = _copied(backup, Path(scratch, "restored.db"))
        try:
            check_structure(restored)
            made_by = contents.installation(restored)
            with opened(restored) as new:
                for stream in evidence.all_streams(new.database):
                    evidence.rebuild(new.database, stream, progress)
        except Problem as problem:
            message = Text("{file} cannot be restored, and nothing was changed. Try an earlier backup.")
            raise Refusal("unusable_backup", message.fill(file=backup), errors=[problem]) from problem
        contents.carry_numbers(backup.parent.glob("*-backup-*.db"), restored, made_by)
        if not any(Path(f"{path}{part}").exists() for part in _PARTS):
            restored.replace(path)
            return Restoration(None, [], None)

        folder = Path(tempfile.mkdtemp(prefix=f"{path.stem}-replaced-{stamp(times.now())}-", dir=path.parent))
        carried, missing = [], None
        with suppress(Problem, sqlite3.Error, FileNotFoundError):
            replaced = _copied(
                path, Path(scratch, "replaced.db")
            )  # so that the one that is kept stays as it is
            with opened(replaced) as old, opened(restored) as new:
                carried = contents.carry_over(replaced, restored, made_by)
                lacking = _lacking(old.database, new.database)
                missing = [
                    Missing(stream, count, _exported(old, stream, folder)) for stream, count in list(lacking)
                ]
        for part in _PARTS:
            with suppress(FileNotFoundError):
                Path(f"{path}{part}").replace(folder / f"{path.name}{part}")
        restored.replace(path)
    return Restoration(folder, carried, missing)


def _copied(source: Path, target: Path) -> Path:
    """With the WAL file of a database that was not closed in order."""
    for part in ("", "-wal") if Path(f"{source}-wal").exists() else ("",):
        copy = Path(f"{target}{part}")
        copy.touch(0o600)
        shutil.copyfile(f"{source}{part}", copy)
        with copy.open("rb+") as file:
            os.fsync(file.fileno())
    return target


def _lacking(old: Database, new: Database) -> Iterator[tuple[str, int]]:
    with old.reading() as before, new.reading() as after:
        for stream in log.streams(before):
            held = {link.id for link in log.read(after, stream)}
            if count := sum(link.id not in held for link in log.read(before, stream)):
                yield stream, count


def _exported(logbook: Logbook, stream: str, folder: Path) -> Path | None:
    kind, _, id = stream.partition("/")
    path = folder / f"{kind}-{quote(id, safe='')}.zip"
    try:
        with path.open("wb") as file:
            file.writelines(transfer.export_zip(logbook, Signer(logbook), KINDS[kind], id))
    except Problem:
        path.unlink()
        return None
    return path
