"""Tokens, of which only the hash is stored."""

from sqlalchemy import Connection, func, insert, select, update

from trialbook.store.shared_reads import KEYS
from trialbook.store.tables import TokenRow, table

_tokens = table(TokenRow)

HOLDER = select(*_tokens.c["hash", "id", "name", "role", "trials"]).where(
    _tokens.c.hash.in_(KEYS), _tokens.c.revoked_at.is_(None)
)


def add(connection: Connection, row: TokenRow) -> None:
    connection.execute(insert(_tokens), row.model_dump())


def revoke(connection: Connection, id: str, instant: int) -> bool:
    """Whether there is such a token. Revoking it again keeps the first time."""
    change = (
        update(_tokens)
        .where(_tokens.c.id == id)
        .values(revoked_at=func.coalesce(_tokens.c.revoked_at, instant))
    )
    return connection.execute(change).rowcount > 0


def is_live(connection: Connection, id: str) -> bool:
    query = select(_tokens.c.id).where(_tokens.c.id == id, _tokens.c.revoked_at.is_(None))
    return connection.scalar(query) is not None


def listed(connection: Connection, after: str = "", limit: int | None = None) -> list[TokenRow]:
    query = select(_tokens).where(_tokens.c.id > after).order_by(_tokens.c.id).limit(limit)
    return [TokenRow(**row) for row in connection.execute(query).mappings()]
