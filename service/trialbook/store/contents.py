"""A SQLite database as a whole: whether it has changed, and what a restore keeps of the one that it replaces."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing, suppress
from hashlib import sha256
from pathlib import Path

from sqlalchemy import Connection, LargeBinary, select, text
from sqlmodel import SQLModel

# The heads in `streams` stand for the events and their projections. The others change with no new record.
_NO_NEWS = ("events", "projections", "phones")
# Notes hold what users set, such as the station's name, beside what the server notes of its own running.
_USERS_NOTES = """
    name NOT IN ('backup', 'check', 'check begun', 'clock', 'figures mended', 'probe', 'verdicts before the upgrade')
    AND name NOT LIKE 'problem %'
"""


def _with_newer(table: str) -> str:
    return f"INSERT OR IGNORE INTO main.{table} SELECT * FROM replaced.{table}"


def _as_last(table: str) -> list[str]:
    return [f"DELETE FROM main.{table}", _with_newer(table)]


# What is not in the log is kept as it was last. Each list is one transaction.
_CARRIED = {
    "tokens": [
        _with_newer("tokens"),
        "UPDATE main.tokens SET revoked_at = (SELECT revoked_at FROM replaced.tokens old WHERE old.id = main.tokens.id)"
        " WHERE revoked_at IS NULL",
        *_as_last("sign_in_links"),
    ],
    "signing_keys": _as_last("signing_keys"),
    "subscriptions": [*_as_last("subscriptions"), _with_newer("receivers")],
    "station": ["INSERT OR REPLACE INTO main.notes SELECT * FROM replaced.notes WHERE name = 'station'"],
    "report_numbers": [_with_newer("report_numbers")],
}
_INSTALLATION = "SELECT value FROM notes WHERE name = 'installation'"
_SHARED = """
    SELECT 1 FROM tokens JOIN replaced.tokens USING (hash)
    UNION ALL SELECT 1 FROM events JOIN replaced.events USING (stream, sequence, hash) WHERE sequence = 1
"""


def digest(connection: Connection) -> str:
    """It changes whenever there is something new to back up. Photos are known by their keys."""
    summed = sha256()
    for name, table in sorted(SQLModel.metadata.tables.items()):
        if name not in _NO_NEWS:
            columns = [column for column in table.columns if not isinstance(column.type, LargeBinary)]
            query = select(*columns).order_by(*table.primary_key)
            for row in connection.execute(query.where(text(_USERS_NOTES)) if name == "notes" else query):
                summed.update(repr((name, *row)).encode())
    return summed.hexdigest()


def is_in_use(path: Path) -> bool:
    """Whether another process has the database open. Each holds a shared lock on a WAL database until it closes."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True, timeout=0)) as probe:
            probe.execute("PRAGMA locking_mode = EXCLUSIVE")
            probe.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return error.sqlite_errorname.startswith("SQLITE_BUSY")
    return False


def installation(path: Path) -> str | None:
    """What a database and all its backups have in common. One of format 1 has nothing of the kind."""
    with closing(sqlite3.connect(path)) as connection, suppress(sqlite3.OperationalError):
        return str(connection.execute(_INSTALLATION).fetchone()[0])
    return None


def carry_over(replaced: Path, restored: Path, made_by: str | None) -> list[str]:
    """Both are in this release's format, and `made_by` is the `installation` of the backup as it came.

    Gives the tables that could be read. Nothing is taken from a stranger, such as a new, empty database.
    """
    carried = []
    with closing(sqlite3.connect(restored)) as connection:
        connection.execute("ATTACH ? AS replaced", [str(replaced)])
        if not (made_by == installation(replaced) if made_by else connection.execute(_SHARED).fetchone()):
            return []
        for table, statements in _CARRIED.items():
            try:
                with connection:
                    for statement in statements:
                        connection.execute(statement)
            except sqlite3.DatabaseError:
                continue
            carried.append(table)
    return carried


def carry_numbers(backups: Iterable[Path], restored: Path, made_by: str | None) -> None:
    """Later backups know which report numbers were used, also when the database itself is lost."""
    with closing(sqlite3.connect(restored)) as connection, connection:
        for backup in backups:
            # Immutable, so that nothing is locked or written in the backup folder.
            address = f"{backup.resolve().as_uri()}?immutable=1"
            with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as other:
                if other.execute(_INSTALLATION).fetchall() == [(made_by,)]:
                    numbers = other.execute("SELECT number, stream FROM report_numbers").fetchall()
                    connection.executemany(
                        "INSERT OR IGNORE INTO report_numbers (number, stream) VALUES (?, ?)", numbers
                    )
