"""The files of issued reports, by stream and name."""

from collections.abc import Mapping

from sqlalchemy import Connection, LargeBinary, select
from sqlmodel import Field, SQLModel

from trialbook.store.database import upsert
from trialbook.store.tables import Key, table


class ReportFileRow(SQLModel, table=True):
    __tablename__ = "report_files"

    stream: str = Field(primary_key=True, sa_type=Key, foreign_key="streams.stream")
    name: str = Field(primary_key=True, sa_type=Key)
    content: bytes = Field(sa_type=LargeBinary)


_files = table(ReportFileRow)


def put(connection: Connection, stream: str, files: Mapping[str, bytes]) -> None:
    """The right bytes replace any that were damaged."""
    for name, content in files.items():
        statement = upsert(connection, _files).values(stream=stream, name=name, content=content)
        replaced = {"content": statement.excluded.content}
        connection.execute(statement.on_conflict_do_update(index_elements=["stream", "name"], set_=replaced))


def get(connection: Connection, stream: str, name: str) -> bytes | None:
    query = select(_files.c.content).where(_files.c.stream == stream, _files.c.name == name)
    content: bytes | None = connection.scalar(query)
    return content
