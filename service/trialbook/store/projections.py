"""Each stream's list entry and current figures, written in the transaction of its append."""

from collections.abc import Collection, Mapping
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, or_, select

from trialbook.store.database import insert_rows
from trialbook.store.shared_reads import KEYS, RowQuery
from trialbook.store.tables import ProjectionRow, StreamRow, table

_streams, _projections = table(StreamRow), table(ProjectionRow)
# A projection is served only while it is of the stream's own version.
_CURRENT = _streams.outerjoin(
    _projections,
    (_projections.c.stream == _streams.c.stream) & (_projections.c.version == _streams.c.version),
)
_OF_STREAM = _streams.c.stream == bindparam("key")
_REPLACE = (
    "ON CONFLICT (stream) DO UPDATE SET "
    "version = excluded.version, card = excluded.card, figures = excluded.figures, seal = excluded.seal"
)

_SEALED = (_streams.c.stream, *_projections.c["version", "card", "figures", "seal"])
CURRENT = RowQuery(
    select(_streams.c.stream.label("key"), *_SEALED).select_from(_CURRENT).where(_streams.c.stream.in_(KEYS)),
    lambda *row: unsealed(*row),
)


class Stored(NamedTuple):
    version: int
    card: str
    figures: str


def _seal(stream: str, stored: Stored) -> str:
    return sha256(f"{stream}\n{stored.version}\n{stored.card}\n{stored.figures}".encode()).hexdigest()


def unsealed(stream: str, version: int, card: str, figures: str, seal: str | None) -> Stored | None:
    """None if the projection was dropped or edited. Whoever forges the seal too is found by a replay."""
    stored = Stored(version, card, figures)
    return stored if seal is not None and seal == _seal(stream, stored) else None


def put(connection: Connection, stream: str, stored: Stored) -> None:
    put_all(connection, {stream: stored})


def put_all(connection: Connection, by_stream: Mapping[str, Stored]) -> None:
    """The caller holds the streams' locks."""
    rows = ((stream, *stored, _seal(stream, stored)) for stream, stored in by_stream.items())
    insert_rows(connection, "projections (stream, version, card, figures, seal)", rows, _REPLACE)


def with_head(connection: Connection, stream: str) -> tuple[int, str, Stored | None] | None:
    """The stream's version and head hash with its projection, sealed or not, in one reading."""
    columns = (_streams.c.version, _streams.c.head, _projections.c.card, _projections.c.figures)
    row = connection.execute(
        select(*columns).select_from(_CURRENT).where(_OF_STREAM), {"key": stream}
    ).first()
    if row is None:
        return None
    version, head, card, figures = row
    return version, head, None if card is None else Stored(version, card, figures)


def _of_kind(kind: str, after: str = "") -> ColumnElement[bool]:
    return (_streams.c.stream > f"{kind}/{after}") & (_streams.c.stream < f"{kind}0")  # "0" follows "/"


def mentioning(connection: Connection, kind: str, text: str) -> list[str]:
    """The ids of the streams whose card holds this text, or is not known."""
    holds = or_(_projections.c.seal.is_(None), _projections.c.card.contains(text, autoescape=True))
    query = select(_streams.c.stream).select_from(_CURRENT).where(_of_kind(kind), holds)
    return [stream.partition("/")[2] for stream in connection.scalars(query)]


def listed(
    connection: Connection, kind: str, after: str, limit: int | None, only: Collection[str] | None
) -> list[tuple[str, Stored | None]]:
    """(stream, projection) of one kind, by name. `only` holds names of streams."""
    query = (
        select(*_SEALED)
        .select_from(_CURRENT)
        .where(_of_kind(kind, after))
        .order_by(_streams.c.stream)
        .limit(limit)
    )
    if only is not None:
        query = query.where(_streams.c.stream.in_(only))
    return [(row[0], unsealed(*row)) for row in connection.execute(query)]
