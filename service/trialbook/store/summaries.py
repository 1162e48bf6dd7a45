"""Stored summaries, which nothing deletes, and how far the schedule has got with each trial."""

from sqlalchemy import Connection, bindparam, select, update

from trialbook.store.database import upsert
from trialbook.store.notify_tables import SummaryCursorRow, SummaryRow
from trialbook.store.tables import StreamRow, table

_summaries, _cursors, _streams = table(SummaryRow), table(SummaryCursorRow), table(StreamRow)
_LATEST = (
    select(_summaries)
    .where(_summaries.c.stream == bindparam("key"))
    .order_by(_summaries.c.week.desc())
    .limit(bindparam("limit"))
)


def add(connection: Connection, row: SummaryRow) -> bool:
    """False if the week has one already. Of two that race, the second waits for the first to commit."""
    statement = (
        upsert(connection, _summaries).on_conflict_do_nothing().execution_options(preserve_rowcount=True)
    )
    return connection.execute(statement, row.model_dump()).rowcount == 1


def get(connection: Connection, stream: str, week: str) -> str | None:
    query = select(_summaries.c.body).where(_summaries.c.stream == stream, _summaries.c.week == week)
    body: str | None = connection.scalar(query)
    return body


def listed(connection: Connection, stream: str, before: str | None, limit: int) -> list[SummaryRow]:
    """Latest week first."""
    query = _LATEST if before is None else _LATEST.where(_summaries.c.week < before)
    rows = connection.execute(query, {"key": stream, "limit": limit})
    return [SummaryRow(**row) for row in rows.mappings()]


def behind(connection: Connection, kind: str, week: str) -> list[tuple[str, str | None]]:
    """(stream, cursor) of the streams of one kind whose cursor is before `week`, or that have none."""
    query = (
        select(_streams.c.stream, _cursors.c.week)
        .select_from(_streams.outerjoin(_cursors, _cursors.c.stream == _streams.c.stream))
        .where(_streams.c.stream.startswith(f"{kind}/"), _cursors.c.week.is_(None) | (_cursors.c.week < week))
    )
    return [(stream, cursor) for stream, cursor in connection.execute(query)]


def ahead(connection: Connection, kind: str, week: str) -> list[str]:
    """The streams that were dealt with past the start of `week`, which is not over."""
    cursors = select(_cursors.c.stream).where(_cursors.c.week > week)
    stored = select(_summaries.c.stream).where(_summaries.c.week >= week)
    return [name for name in connection.scalars(cursors.union(stored)) if name.startswith(f"{kind}/")]


def set_aside(connection: Connection, stream: str, weeks: list[str], under: str) -> None:
    """File summaries under another name, where nothing reads them, so that their weeks can be made again."""
    these = update(_summaries).where(_summaries.c.stream == stream, _summaries.c.week.in_(weeks))
    connection.execute(these.values(stream=f"{under}/{stream}"))


def rewind(connection: Connection, stream: str, week: str) -> None:
    this = update(_cursors).where(_cursors.c.stream == stream, _cursors.c.week > week)
    connection.execute(this.values(week=week))


def advance(connection: Connection, stream: str, week: str) -> None:
    """A slow replica does not move a cursor back."""
    statement = upsert(connection, _cursors).on_conflict_do_update(
        index_elements=["stream"], set_={"week": week}, where=_cursors.c.week < week
    )
    connection.execute(statement, {"stream": stream, "week": week})
