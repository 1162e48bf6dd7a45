"""Sign-in links. As with tokens, nothing that is stored lets anyone in."""

from sqlalchemy import BigInteger, Connection, Text, UniqueConstraint, insert, select
from sqlmodel import Field, SQLModel

from trialbook.store.shared_reads import KEYS
from trialbook.store.tables import Key, TokenRow, table


class SignInLinkRow(SQLModel, table=True):
    __tablename__ = "sign_in_links"
    __table_args__ = (UniqueConstraint("session_hash", name="sign_in_links_session_once"),)

    hash: str = Field(primary_key=True, sa_type=Key)
    token_id: str = Field(sa_type=Key, foreign_key="tokens.id")
    salt: str = Field(sa_type=Text)
    session_hash: str = Field(sa_type=Key)
    expires_at: int = Field(sa_type=BigInteger)


_links, _tokens = table(SignInLinkRow), table(TokenRow)

SESSION_HOLDER = (
    select(_links.c.session_hash, *_tokens.c["id", "name", "role", "trials"])
    .join_from(_links, _tokens)
    .where(_links.c.session_hash.in_(KEYS), _tokens.c.revoked_at.is_(None))
)


def add(connection: Connection, row: SignInLinkRow) -> None:
    connection.execute(insert(_links), row.model_dump())


def find(connection: Connection, hash: str) -> SignInLinkRow | None:
    row = connection.execute(select(_links).where(_links.c.hash == hash)).mappings().first()
    return None if row is None else SignInLinkRow(**row)
