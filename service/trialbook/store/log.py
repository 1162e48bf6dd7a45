"""The append-only log: one stream a trial or inspection, numbered from 1 without holes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import starmap
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select, text

from trialbook.core.hash_chain import NO_HASH, Link
from trialbook.store.database import insert_rows, upsert
from trialbook.store.tables import EventRow, StreamRow, table

_PAGE = 5000
_IDS_A_QUERY = 500

_streams, _events = table(StreamRow), table(EventRow)
_HEAD = select(_streams.c.version, _streams.c.head).where(_streams.c.stream == bindparam("key"))
_LOCK_HEAD = _HEAD.with_for_update(key_share=True)  # FOR NO KEY UPDATE
_MOVE_HEADS = "ON CONFLICT (stream) DO UPDATE SET version = excluded.version, head = excluded.head"
_HEADS = select(*_streams.c["stream", "version", "head"]).where(
    _streams.c.stream.in_(bindparam("streams", expanding=True))
)
_LOCK_HEADS = _HEADS.with_for_update(key_share=True, skip_locked=True)
_LINKS = select(_events.c.sequence, _events.c.id, _events.c.body, _events.c.hash).where(
    _events.c.stream == bindparam("key")
)
# Left to itself, SQLite scans the whole stream for a list of ids.
_BY_ID = {
    dialect: text(
        f"SELECT sequence, id, body, hash FROM events {hint} WHERE stream = :key AND id IN :ids"
    ).bindparams(bindparam("ids", expanding=True))
    for dialect, hint in (("sqlite", "INDEXED BY events_id_once"), ("postgresql", ""))
}
_AFTER = (
    _LINKS.where(_events.c.sequence > bindparam("after"), _events.c.sequence <= bindparam("through"))
    .order_by(_events.c.sequence)
    .limit(bindparam("limit"))
)
_LAST = 2**62
# JSON holds no raw line break. SQLite joins rows as it walks the primary key, and the hashes check their order.
_RANGE = "FROM events WHERE stream = :key AND sequence > :after AND sequence <= :through"
_TEXTS = {
    "sqlite": text(f"SELECT group_concat(body, char(10)) FROM (SELECT body {_RANGE} ORDER BY sequence)"),
    "postgresql": text(f"SELECT string_agg(body, chr(10) ORDER BY sequence) {_RANGE}"),
}


class Head(NamedTuple):
    version: int
    hash: str


def head(connection: Connection, stream: str, *, lock: bool = False) -> Head | None:
    """With `lock`, other writers of this stream wait until the transaction ends."""
    row = connection.execute(_LOCK_HEAD if lock else _HEAD, {"key": stream}).first()
    return None if row is None else Head(*row)


def heads(connection: Connection, streams: Sequence[str], *, lock: bool = False) -> dict[str, Head]:
    """With `lock`, those that another transaction has locked are left out."""
    rows = connection.execute(_LOCK_HEADS if lock else _HEADS, {"streams": streams}).all()
    return {stream: Head(version, hash) for stream, version, hash in rows}


def head_at(connection: Connection, stream: str, version: int) -> Head | None:
    found = page(connection, stream, version - 1, 1, through=version)
    return Head(version, found[0].hash) if found else None


def claim(connection: Connection, stream: str) -> Head:
    """Lock a stream's head, making an empty one if need be. Of two that race, one waits for the other."""
    empty = {"stream": stream, "version": 0, "head": NO_HASH}
    connection.execute(upsert(connection, _streams).on_conflict_do_nothing(), empty)
    return Head(*connection.execute(_LOCK_HEAD, {"key": stream}).one())


def append(connection: Connection, by_stream: Mapping[str, Sequence[Link]]) -> None:
    """The caller holds the heads' locks."""
    events = ((stream, *link) for stream, links in by_stream.items() for link in links)
    insert_rows(connection, "events (stream, sequence, id, body, hash)", events)
    moved = [
        (stream, last.sequence, last.hash) for stream, links in by_stream.items() for last in (links[-1],)
    ]
    insert_rows(connection, "streams (stream, version, head)", moved, _MOVE_HEADS)


def texts(connection: Connection, stream: str, after: int, through: int) -> Iterator[list[str]]:
    """Only the events' texts, a page at a time and each page as one value: the quickest read for a fold."""
    statement = _TEXTS[connection.dialect.name]
    for start in range(after, through, _PAGE):
        joined = connection.scalar(
            statement, {"key": stream, "after": start, "through": min(start + _PAGE, through)}
        )
        yield joined.split("\n") if joined else []


def page(connection: Connection, stream: str, after: int, limit: int, through: int = _LAST) -> list[Link]:
    rows = connection.execute(_AFTER, {"key": stream, "after": after, "through": through, "limit": limit})
    return list(starmap(Link, rows.all()))


def read(connection: Connection, stream: str, through: int = _LAST) -> Iterator[Link]:
    """A page at a time, so that memory does not grow with the stream."""
    after = 0
    while links := page(connection, stream, after, _PAGE, through):
        yield from links
        after = links[-1].sequence
        if len(links) < _PAGE:
            return


def with_ids(connection: Connection, stream: str, ids: Collection[str]) -> list[Link]:
    wanted, found = list(ids), list[Link]()
    for start in range(0, len(wanted), _IDS_A_QUERY):
        part = wanted[start : start + _IDS_A_QUERY]
        found += starmap(
            Link, connection.execute(_BY_ID[connection.dialect.name], {"key": stream, "ids": part})
        )
    return found


def with_key(connection: Connection, stream: str, key: str, after: int) -> list[str]:
    """The texts of the later events that have a key. It reads all the later events."""
    query = select(_events.c.body).where(
        _events.c.stream == stream,
        _events.c.sequence > after,
        _events.c.body.contains(f'"{key}":', autoescape=True),
    )
    return list(connection.scalars(query))


def last_sequence(connection: Connection, stream: str) -> int:
    last: int | None = connection.scalar(
        select(func.max(_events.c.sequence)).where(_events.c.stream == stream)
    )
    return last or 0


def streams(connection: Connection) -> list[str]:
    """Every stream that has a head or an event, so that one whose head was removed is still seen."""
    names = select(_streams.c.stream).union(select(_events.c.stream).where(_events.c.sequence == 1))
    return sorted(connection.scalars(names))
