"""Signing in and out. The cookie stands for a token, so revoking the token ends its sign-ins."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import Field

from trialbook.api.access import COOKIE, token_of
from trialbook.api.guard import GuardedRoute, TheCaller, TheService, needs, open_to_all
from trialbook.core.errors import Outage
from trialbook.core.inputs import Input
from trialbook.core.roles import Caller
from trialbook.logbook.field_keys import is_field_key
from trialbook.service import Service
from trialbook.web.page_request import ThePageRequest, script_router
from trialbook.web.qr_codes import qr_image
from trialbook.web.templating import path

SIGN_IN_DAYS = 180


class SignInRoute(GuardedRoute):
    """The only kind of route that takes a sign-in link's code in place of a token."""

    async def admit(self, request: Request) -> None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token.strip():
            return await super().admit(request)
        state = request.app.state
        secret = request.scope["secret"] = await asyncio.to_thread(
            state.service.tokens.redeemed, token.strip()
        )
        request.scope["caller"] = await state.authenticator.holder(secret, request)
        return None


router = script_router()
signing_in = APIRouter(route_class=SignInRoute, include_in_schema=False)


class LinkToDraw(Input):
    link: Annotated[str, Field(pattern=r"^https?://[!-~]{1,500}$")]


@router.get("/sign-in")
@open_to_all
def sign_in_form(asked: ThePageRequest) -> Response:
    return asked.page("sign-in.html", problem=None)


@signing_in.post("/session")
@needs("viewer")
def sign_in(request: Request, response: Response, caller: TheCaller) -> dict[str, str]:
    """The token comes as a Bearer header, which no log holds and no other site's form can send."""
    if secret := request.scope.get("secret"):
        # Behind a proxy that ends TLS, only the browser's own word tells that it used HTTPS.
        is_secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
        response.set_cookie(
            COOKIE, secret, SIGN_IN_DAYS * 86_400, secure=is_secure, httponly=True, samesite="lax"
        )
    return {"home": _home(caller)}


def _home(caller: Caller) -> str:
    trials = list(caller.trials or ())
    return path("field", *trials) if caller.role == "operator" and len(trials) == 1 else "/"


@router.get("/session")
@needs("viewer", takes_field_key=True)
def get_session(asked: ThePageRequest, service: TheService, response: Response) -> dict[str, object]:
    """The field page is kept on the phone, so it cannot carry these and asks for them here."""
    response.headers["Cache-Control"] = "no-store"
    caller = asked.caller
    return {
        "csrf": asked.csrf,
        "name": caller.name,
        "home": _home(caller),
        "now": _trusted_time(service),
        "person": _person(caller, token_of(asked.request), service),
    }


def _person(caller: Caller, secret: str, service: Service) -> dict[str, object]:
    """What a phone keeps of each person who signs in on it (static/field/people.js)."""
    trials = None if caller.trials is None else sorted(caller.trials)
    person: dict[str, object] = {
        "id": caller.token_id,
        "name": caller.name,
        "role": caller.role,
        "trials": trials,
    }
    if caller.has("operator") and not is_field_key(secret):
        person["key"] = service.field_keys.key_for(secret)
        person["seal"] = service.field_keys.sealing_key(caller.token_id, caller.name, trials)
    return person


def _trusted_time(service: Service) -> int | None:
    """In milliseconds. Phones go by it, so a clock that is in doubt gives none."""
    try:
        service.logbook.require_clock(())
    except Outage:
        return None
    return service.logbook.clock() // 1000


@router.delete("/session", status_code=204)
@needs("viewer")
def sign_out(response: Response) -> None:
    response.delete_cookie(COOKIE, httponly=True)


@router.post("/sign-in-code")
@needs("admin")
def draw_sign_in_code(sent: LinkToDraw, response: Response) -> dict[str, str]:
    response.headers["Cache-Control"] = "no-store"
    return {"image": qr_image(sent.link)}
