"""The numbers of issued reports, so that none is used twice."""

from sqlalchemy import Connection, select
from sqlmodel import Field, SQLModel

from trialbook.store.database import upsert
from trialbook.store.tables import Key, table


class ReportNumberRow(SQLModel, table=True):
    __tablename__ = "report_numbers"

    number: str = Field(primary_key=True, sa_type=Key)
    stream: str = Field(sa_type=Key)


_numbers = table(ReportNumberRow)


def is_taken(connection: Connection, number: str) -> bool:
    return connection.scalar(select(_numbers.c.stream).where(_numbers.c.number == number)) is not None


def take(connection: Connection, number: str, stream: str) -> bool:
    """False if it was taken. Of two that race, the second waits for the first to commit."""
    statement = upsert(connection, _numbers).values(number=number, stream=stream).on_conflict_do_nothing()
    return connection.execute(statement, execution_options={"preserve_rowcount": True}).rowcount == 1
