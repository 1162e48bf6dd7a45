"""From a request's credentials to its caller."""

import asyncio
import base64
import hmac
from dataclasses import replace

from starlette.requests import Request

from trialbook.api.rates import RateLimiter
from trialbook.core.errors import BadToken, Forbidden, NotSignedIn, Problem, TooFrequent
from trialbook.core.roles import Caller
from trialbook.language import Text
from trialbook.logbook.field_keys import is_field_key
from trialbook.service import Service
from trialbook.store.shared_reads import SharedReads

COOKIE = "trialbook"
CSRF_HEADER = "X-CSRF-Token"
BURST_SECONDS = 4
BAD_TOKENS_A_MINUTE = 60

_SAFE_METHODS = ("GET", "HEAD")


def csrf_token(token: str) -> str:
    """What a signed-in page sends with each write. Another site can neither read nor compute it."""
    return hmac.new(token.encode(), b"csrf", "sha256").hexdigest()


class Authenticator:
    def __init__(self, service: Service, reads: SharedReads) -> None:
        self._tokens, self._field_keys = service.tokens, service.field_keys
        self._reads = reads
        rate = service.settings.rate_limit
        self._requests = RateLimiter(rate, rate * BURST_SECONDS) if rate else None
        self._bad_tokens = RateLimiter(BAD_TOKENS_A_MINUTE / 60, BAD_TOKENS_A_MINUTE) if rate else None

    async def caller(self, request: Request, takes_field_key: bool = False) -> Caller:
        token = token_of(request)
        if not (takes_field_key and is_field_key(token)):
            return await self.holder(token, request)
        secret = await asyncio.to_thread(self._field_keys.secret_in, token)
        caller = await self.holder(secret or token, request)
        return replace(caller, role="operator") if caller.has("operator") else caller

    async def holder(self, token: str, request: Request) -> Caller:
        """Bad tokens never lock out a good one, since a whole station may share one address."""
        caller = self._tokens.remembered(token) or await self._tokens.holder(token, self._reads)
        if caller is None:
            if self._bad_tokens and (
                wait := self._bad_tokens.wait(request.client.host if request.client else "")
            ):
                message = Text("Too many bad tokens came from this address. Wait, and check the token.")
                raise TooFrequent("too_many_bad_tokens", message, wait_seconds=wait)
            message = Text("The token is unknown or revoked. Ask an admin for a new one.")
            raise BadToken("invalid_token", message)
        if self._requests and (wait := self._requests.wait(caller.token_id)):
            message = Text("This token sends too many requests. Wait, then send this one again.")
            raise TooFrequent("too_many_requests", message, wait_seconds=wait)
        return caller


def token_of(request: Request) -> str:
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    if (scheme := scheme.lower()) == "bearer" and (token := value.strip()):
        return token
    writes = request.method not in _SAFE_METHODS
    if scheme == "basic":
        # A browser sends a remembered password with any site's form.
        if writes and _is_from_another_site(request):
            raise _forged()
        try:
            return base64.b64decode(value).decode(errors="replace").partition(":")[2]
        except ValueError:
            return ""
    if token := request.cookies.get(COOKIE, ""):
        if writes and not hmac.compare_digest(
            request.headers.get(CSRF_HEADER, "").encode(), csrf_token(token).encode()
        ):
            raise _forged()
        return token
    message = Text("This needs a token. Send it as 'Authorization: Bearer <token>', or sign in.")
    raise NotSignedIn("token_needed", message)


def _is_from_another_site(request: Request) -> bool:
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("host")


def _forged() -> Problem:
    message = Text(
        "The request did not come from one of this service's own pages. Reload the page and try again."
    )
    return Forbidden("csrf_failed", message)
