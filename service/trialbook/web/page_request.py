"""A request for a page: who asks, in which language, and the headers that every page carries."""

from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse

from trialbook.api.access import COOKIE, csrf_token
from trialbook.api.errors import answer_error, headers_of, status_of
from trialbook.api.guard import GuardedRoute
from trialbook.core.errors import BadToken, NotFound, NotSignedIn, Problem, drop_frames
from trialbook.core.inputs import field_problem
from trialbook.core.roles import ROLES, Caller, Role
from trialbook.language import Language, Text, preferred_language
from trialbook.upkeep.problems import TITLES
from trialbook.web.templating import OLD_BROWSER_SCRIPT, allowed, paper_policy, render

LANGUAGE_COOKIE = "trialbook_language"

_POLICY = (
    f"default-src 'none'; script-src 'self' {allowed(OLD_BROWSER_SCRIPT)}; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; manifest-src 'self'; worker-src 'self'; form-action 'self'; base-uri 'none'"
)

Context = Mapping[str, object]


class Visitor(NamedTuple):
    """What a template knows of the person who is signed in."""

    name: str
    token_id: str
    csrf: str
    role: Role

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


@dataclass(frozen=True)
class PageRequest:
    request: Request

    @property
    def language(self) -> Language:
        request = self.request
        in_query = request.query_params.get("lang") if request.scope["query_string"] else None
        chosen = in_query or request.cookies.get(LANGUAGE_COOKIE)
        return preferred_language(chosen or request.headers.get("accept-language"))

    @property
    def caller(self) -> Caller:
        caller: Caller = self.request.scope["caller"]
        return caller

    @property
    def csrf(self) -> str:
        return csrf_token(self.request.cookies.get(COOKIE, ""))

    @property
    def cache_key(self) -> tuple[Language, str]:
        """All that a page takes from the request, beside the caller."""
        return self.language, self.csrf

    @property
    def _troubles(self) -> list[Text]:
        """What is wrong with the installation. A station may have no subscription, so every page says it."""
        return [TITLES[code] for code in self.request.app.state.service.caretaker.problems.present()]

    def page(self, template: str, /, **context: object) -> Response:
        caller = self.request.scope.get("caller")
        visitor = caller and Visitor(caller.name, caller.token_id, self.csrf, caller.role)
        html = render(template, self.language, {"visitor": visitor, "troubles": self._troubles, **context})
        return HTMLResponse(html, headers=PAGE_HEADERS)

    def live_page(self, template: str, context: Context) -> Response:
        """A page that polls itself. Its route must be cached, which puts the ETag into it."""
        return self.page(template, is_live=True, **context)


async def _page_request(request: Request) -> PageRequest:
    return PageRequest(request)


ThePageRequest = Annotated[PageRequest, Depends(_page_request)]


class PageRoute(GuardedRoute):
    """Shows a refusal as a page, and the sign-in form to whoever is not signed in."""

    def shows_refusals(self, request: Request) -> bool:
        return True

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def shown(request: Request) -> Response:
            if not self.shows_refusals(request):
                return await handle(request)
            try:
                return await handle(request)
            except RequestValidationError as error:
                first = error.errors()[0]
                return _problem_page(PageRequest(request), field_problem(first, first["loc"][1:]))
            except Problem as problem:
                return _problem_page(PageRequest(request), problem)

        return shown


class ReportRoute(PageRoute):
    """A route of the API that people also open from a link or a bookmark."""

    def shows_refusals(self, request: Request) -> bool:
        return _is_browsing(request)


def page_router() -> APIRouter:
    return APIRouter(route_class=PageRoute, include_in_schema=False)


def script_router() -> APIRouter:
    """For what the pages' scripts ask: guarded, and refused with a problem document."""
    return APIRouter(route_class=GuardedRoute, include_in_schema=False)


async def answer_not_found(request: Request, error: Exception) -> Response:
    """The exception handler for an address that no route has."""
    if not _is_browsing(request):
        return await answer_error(request, error)
    problem = NotFound("no_such_route", Text("There is no page at this address."))
    return _problem_page(PageRequest(request), problem)


def _is_browsing(request: Request) -> bool:
    """A program that wants a report may ask for text/html too, but only a browser asks for XHTML."""
    return "application/xhtml+xml" in request.headers.get("accept", "")


def paper_response(html: bytes) -> Response:
    """A report. Users' text in it is escaped, so the first <style> is its own."""
    style = html.decode(errors="replace").partition("<style>")[2].partition("</style>")[0]
    return HTMLResponse(html, headers=_headers(paper_policy(style)))


def _problem_page(asked: PageRequest, problem: Problem) -> Response:
    drop_frames(problem)
    template = "sign-in.html" if isinstance(problem, NotSignedIn) else "problem.html"
    response = asked.page(
        template, problem=problem, status=status_of(problem), has_ended=isinstance(problem, BadToken)
    )
    response.status_code = status_of(problem)
    response.headers.update(headers_of(problem))
    return response


def _headers(policy: str) -> dict[str, str]:
    return {
        "Content-Security-Policy": f"{policy}; frame-ancestors 'none'",
        "Referrer-Policy": "no-referrer",
        "Cache-Control": "no-store",
    }


PAGE_HEADERS = _headers(_POLICY)
