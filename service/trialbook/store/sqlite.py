"""SQLite: one file, shared by the workers and commands of one machine."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, QueuePool, create_engine

from trialbook.core.errors import Damage
from trialbook.language import Text
from trialbook.store.database import PATIENCE_SECONDS, Database, damaged
from trialbook.store.write_lock import WriteLock

_BACKUP_STEP = 1024
_PRAGMAS = (
    # In WAL mode only FULL keeps an acknowledged commit over a power cut; macOS also needs fullfsync.
    "synchronous = FULL",
    "fullfsync = ON",
    "foreign_keys = ON",
    # Appends write each trial's last few pages again and again. These keep that off the disk where they can.
    "cache_size = -5000",
    "wal_autocheckpoint = 8000",
    "temp_store = MEMORY",
)


class SqliteDatabase(Database):
    reads_block = False  # in WAL mode a reader waits for no writer

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.name = str(self.path)
        self.engine = create_engine(
            URL.create("sqlite", database=str(self.path)),
            creator=self._connect,
            poolclass=QueuePool,
            pool_size=4,
            max_overflow=-1,
            pool_use_lifo=True,  # a connection forgets its cached pages whenever another one commits
            isolation_level="AUTOCOMMIT",
            hide_parameters=True,
        )
        # Before SQLite 3.51.3, a checkpoint beside another connection's commit can corrupt the file.
        # A commit runs its checkpoint after it has let go of SQLite's own lock, so this one is held too.
        self._turn = WriteLock(Path(f"{self.path}.lock"))
        # Open from `prepare` to `close`. It keeps the WAL file in place, and can still copy a deleted database.
        self._anchor: sqlite3.Connection | None = None
        self._anchor_lock = threading.Lock()
        self._files: dict[str, tuple[int, int] | None] = {}

    def check_present(self) -> None:
        """Outside Windows, a file that is deleted or moved goes on taking writes, which nobody will find."""
        for name, identity in self._files.items():
            if _identity(name) != identity:
                message = Text(
                    "The database file {name} was deleted, moved or replaced while the server was running, so "
                    "nothing is stored. Put it back, or stop the server and restore the newest backup."
                )
                raise Damage("database_gone", message.fill(name=Path(name).name))

    def _connect(self) -> sqlite3.Connection:
        self.check_present()
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?mode=rw",  # never makes a file
            uri=True,
            timeout=PATIENCE_SECONDS,
            isolation_level=None,
            check_same_thread=False,
            cached_statements=256,  # each number of rows in a commit makes other statements
        )
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
        return connection

    @contextmanager
    def _transaction(self, connection: Connection) -> Iterator[None]:
        with self._turn:
            # A plain BEGIN would fail at once on its first write if another writer got in between.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            try:
                yield
                self.check_present()
                connection.commit()
            except BaseException:
                connection.rollback()
                raise
        self.check_present()

    def prepare(self) -> None:
        """A new file, or a restored backup, is not in WAL mode yet."""
        with self.reading() as connection:
            if connection.exec_driver_sql("PRAGMA journal_mode").scalar() != "wal":
                with self._turn:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            if self._anchor is None:
                self._anchor = self._connect()
                self._anchor.execute("SELECT count(*) FROM sqlite_master").fetchall()
                self._files = {name: _identity(name) for name in (str(self.path), f"{self.path}-wal")}

    def empty_wal(self) -> None:
        """Put the recent commits into the file itself, wherever it is now. A move leaves the WAL file behind."""
        with self._anchor_lock, self._turn, suppress(sqlite3.Error):
            assert self._anchor is not None
            self._anchor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()

    def copy_to(self, target: Path, progress: Callable[[int], object]) -> None:
        """One snapshot, taken while writers go on. The copy is a single file with no WAL beside it."""
        source = self._anchor
        assert source is not None
        with self._anchor_lock, closing(sqlite3.connect(target)) as copy:
            # Inside one read transaction, the copy does not start again whenever a writer commits.
            source.execute("BEGIN")
            try:
                source.execute("SELECT count(*) FROM streams").fetchall()
                source.backup(copy, pages=_BACKUP_STEP, progress=lambda *_: progress(_BACKUP_STEP))
                copy.execute("PRAGMA journal_mode = DELETE")
            except sqlite3.OperationalError as error:
                raise OSError(str(error)) from error
            except sqlite3.DatabaseError as error:
                raise damaged(str(error)) from error
            finally:
                source.rollback()
        check_structure(target)

    def close(self) -> None:
        with self._anchor_lock:
            if self._anchor:
                self._anchor.close()
                self._anchor, self._files = None, {}
        super().close()
        self._turn.close()


def check_structure(path: Path) -> None:
    """Of a file that this process does not have open otherwise."""
    with closing(sqlite3.connect(path)) as connection:
        try:
            [finding] = connection.execute("PRAGMA quick_check(1)").fetchone()
        except sqlite3.DatabaseError as error:
            finding = str(error)
    if finding != "ok":
        raise damaged(finding)


def _identity(name: str) -> tuple[int, int] | None:
    try:
        status = os.stat(name)  # noqa: PTH116
    except OSError:
        return None
    return status.st_dev, status.st_ino
