"""Making, listing, revoking and recognising tokens, and the links that sign in with them."""

import hmac
import secrets
import time
from collections.abc import Callable
from hashlib import sha256
from typing import Annotated, Self

import orjson
from pydantic import BaseModel, Field, model_validator
from sqlalchemy import Connection

from trialbook.core import times
from trialbook.core.errors import BadToken, NotFound
from trialbook.core.inputs import Id, Input, Name, invalid, is_id, quoted
from trialbook.core.roles import Caller, Role
from trialbook.language import Text
from trialbook.store import sign_in_links, tokens
from trialbook.store.database import Database
from trialbook.store.shared_reads import RowQuery, SharedReads
from trialbook.store.sign_in_links import SignInLinkRow
from trialbook.store.tables import TokenRow

# Another process may honour a revoked token for this long.
REMEMBERED_SECONDS = 0.5
LINK_LIFETIME = times.DAY

_SESSION = "ts_"
_SETTING_HOLDER = Caller("setting", "admin", "admin")


def _caller(id: str, name: str, role: Role, trials: str | None) -> Caller:
    return Caller(id, name, role, None if trials is None else frozenset(orjson.loads(trials)))


_HOLDER, _SESSION_HOLDER = RowQuery(tokens.HOLDER, _caller), RowQuery(sign_in_links.SESSION_HOLDER, _caller)


class NewToken(Input):
    name: Name = Field(description="Stands in the log as `recorded_by`.")
    role: Role
    trials: Annotated[list[Id], Field(min_length=1, max_length=1000)] | None = Field(
        None, description="The only trials it may see. Leave out for all."
    )

    @model_validator(mode="after")
    def _admins_see_all(self) -> Self:
        if self.role == "admin" and self.trials is not None:
            message = Text("cannot limit an admin, who can make any token. Use the engineer role.")
            raise invalid(message, "trials")
        return self


class TokenView(BaseModel):
    id: str
    name: str
    role: Role
    trials: list[str] | None
    created_at: str
    revoked_at: str | None


class IssuedToken(TokenView):
    token: str = Field(description="Shown this once: only its hash is stored.")


class SignInLink(BaseModel):
    code: str = Field(description="Shown this once. The link is `/sign-in#token=` and this code.")
    expires_at: str


class Tokens:
    def __init__(
        self, database: Database, admin_token: str | None, clock: Callable[[], int] = times.now
    ) -> None:
        self._database = database
        self._admin_hash = _hash(admin_token) if admin_token else None
        self._clock = clock
        self._remembered: dict[str, tuple[float, Caller]] = {}

    def issue(self, new: NewToken) -> IssuedToken:
        with self._database.writing() as connection:
            return self._issue(connection, new)

    def issue_first(self) -> IssuedToken | None:
        """An admin token for a database that never had one, unless the settings hold one."""
        if self._admin_hash:
            return None
        with self._database.writing_alone() as connection:
            if any(row.role == "admin" for row in tokens.listed(connection)):
                return None
            return self._issue(connection, NewToken(name="admin", role="admin", trials=None))

    def _issue(self, connection: Connection, new: NewToken) -> IssuedToken:
        token, created_at = f"tb_{secrets.token_hex(24)}", self._clock()
        row = TokenRow(
            id=f"{created_at // 1000:011x}{secrets.token_hex(3)}",  # sorts by age
            hash=_hash(token),
            name=new.name,
            role=new.role,
            trials=None if new.trials is None else orjson.dumps(sorted(set(new.trials))).decode(),
            created_at=created_at,
            revoked_at=None,
        )
        tokens.add(connection, row)
        return IssuedToken(token=token, **dict(_view(row)))

    def listed(self, after: str = "", limit: int | None = None) -> list[TokenView]:
        with self._database.reading() as connection:
            return [_view(row) for row in tokens.listed(connection, after, limit)]

    def revoke(self, id: str) -> None:
        with self._database.writing() as connection:
            found = is_id(id) and tokens.revoke(connection, id, self._clock())
        self._remembered = {}
        if not found:
            raise _not_found(id)

    def issue_link(self, id: str) -> SignInLink:
        """A code that signs browsers in as the token's holder for a day. Their sign-ins outlast it."""
        code, salt = f"tl_{secrets.token_hex(24)}", secrets.token_hex(24)
        row = SignInLinkRow(
            hash=_hash(code),
            token_id=id,
            salt=salt,
            session_hash=_hash(_session(code, salt)),
            expires_at=self._clock() + LINK_LIFETIME,
        )
        with self._database.writing() as connection:
            if not (is_id(id) and tokens.is_live(connection, id)):
                raise _not_found(id)
            sign_in_links.add(connection, row)
        return SignInLink(code=code, expires_at=times.utc_text(row.expires_at))

    def redeemed(self, code: str) -> str:
        """What a browser keeps to stay signed in: a secret of its own for a link's code, or else the token itself."""
        with self._database.reading() as connection:
            link = sign_in_links.find(connection, _hash(code))
        if link is None:
            return code
        if self._clock() >= link.expires_at:
            message = Text(
                "This sign-in link has expired: it works for one day. Ask an admin to show a new one."
            )
            raise BadToken("link_expired", message)
        return _session(code, link.salt)

    def remembered(self, token: str) -> Caller | None:
        """The holder, if that is known without asking the database."""
        until, caller = self._remembered.get(token, (0, None))
        return caller if time.monotonic() < until else None

    async def holder(self, token: str, reads: SharedReads) -> Caller | None:
        # Both are taken before the read: a revocation during it replaces the dictionary, and this answer with it.
        remembered, until = self._remembered, time.monotonic() + REMEMBERED_SECONDS
        hash = _hash(token)
        caller: Caller | None = _SETTING_HOLDER
        if not (self._admin_hash and hmac.compare_digest(hash, self._admin_hash)):
            caller = await reads.get(_SESSION_HOLDER if token.startswith(_SESSION) else _HOLDER, hash)
        if caller is None:
            return None
        remembered[token] = (until, caller)
        return caller


def _hash(token: str) -> str:
    """A token is 192 random bits, so a fast hash with no salt is enough."""
    return sha256(token.encode(errors="replace")).hexdigest()


def _session(code: str, salt: str) -> str:
    """It takes both the link and the database to work this out, so neither an old photo nor a backup lets anyone in.

    Signing in stores nothing, so a restore signs no phone out unless its link is newer than the backup.
    """
    return _SESSION + hmac.new(salt.encode(), code.encode(), "sha256").hexdigest()[:48]


def _not_found(id: str) -> NotFound:
    message = Text("There is no token '{id}'. List the tokens to find its id.")
    return NotFound("token_not_found", message.fill(id=quoted(id)))


def _view(row: TokenRow) -> TokenView:
    return TokenView.model_validate(
        {
            **row.model_dump(),
            "trials": None if row.trials is None else orjson.loads(row.trials),
            "created_at": times.utc_text(row.created_at),
            "revoked_at": None if row.revoked_at is None else times.utc_text(row.revoked_at),
        }
    )
