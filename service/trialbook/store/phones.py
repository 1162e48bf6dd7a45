"""What each phone last said of itself. It is no part of the log, and moves no figure."""

from sqlalchemy import BigInteger, Connection, Text, bindparam, delete, select
from sqlmodel import Field, SQLModel

from trialbook.store.database import upsert
from trialbook.store.tables import Key, table


class PhoneRow(SQLModel, table=True):
    __tablename__ = "phones"

    trial: str = Field(primary_key=True, sa_type=Key)
    phone: str = Field(primary_key=True, sa_type=Key)
    token_id: str = Field(sa_type=Key)
    name: str = Field(sa_type=Text)
    contacted_at: int = Field(sa_type=BigInteger)
    held: str = Field(sa_type=Text, description="JSON: what it had not got onto the log.")


_phones = table(PhoneRow)
_LISTED = select(_phones).where(_phones.c.trial == bindparam("key")).order_by(_phones.c.name, _phones.c.phone)


def get(connection: Connection, trial: str, phone: str) -> PhoneRow | None:
    query = select(_phones).where(_phones.c.trial == trial, _phones.c.phone == phone)
    row = connection.execute(query).mappings().first()
    return None if row is None else PhoneRow(**row)


def put(connection: Connection, row: PhoneRow, most_a_token: int) -> None:
    """Past `most_a_token` phones in the trial, the token's phone that was heard longest ago is forgotten."""
    values = row.model_dump()
    statement = upsert(connection, _phones).values(values)
    connection.execute(statement.on_conflict_do_update(index_elements=["trial", "phone"], set_=values))
    own = (_phones.c.trial == row.trial, _phones.c.token_id == row.token_id)
    latest = select(_phones.c.phone).where(*own).order_by(_phones.c.contacted_at.desc()).limit(most_a_token)
    connection.execute(delete(_phones).where(*own, _phones.c.phone.not_in(latest)))


def listed(connection: Connection, trial: str) -> list[PhoneRow]:
    return [PhoneRow(**row) for row in connection.execute(_LISTED, {"key": trial}).mappings()]
