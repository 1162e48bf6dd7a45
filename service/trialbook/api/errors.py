"""Every error as an RFC 9457 problem document."""

from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.routing import Match, Route

from trialbook.core import errors
from trialbook.core.errors import Problem
from trialbook.core.inputs import invalid_fields
from trialbook.core.logs import request_id
from trialbook.language import Language, Text, preferred_language

MEDIA_TYPE = "application/problem+json"


_STATUSES: dict[type, int] = {
    errors.CutShort: 400,
    errors.NotSignedIn: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.WrongMethod: 405,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.Refusal: 422,
    errors.TooFrequent: 429,
    errors.Bug: 500,
    errors.Outage: 503,
    errors.Damage: 503,
}
# A phone that is told to come back keeps its entries, so damage is answered as a long outage.
_DAMAGE_WAIT_SECONDS = 60


def status_of(problem: Problem) -> int:
    return next(_STATUSES[kind] for kind in type(problem).__mro__ if kind in _STATUSES)


def headers_of(problem: Problem) -> dict[str, str]:
    if isinstance(problem, errors.NotSignedIn):
        return {"WWW-Authenticate": 'Bearer realm="Trialbook"'}
    wait = _DAMAGE_WAIT_SECONDS if isinstance(problem, errors.Damage) else problem.wait_seconds
    return {} if wait is None else {"Retry-After": str(wait)}


class SingleProblem(BaseModel):
    code: str = Field(description="Stable; the docs list them.")
    detail: str = Field(description="What was wrong and what to do, in the language of Accept-Language.")
    index: int | None = Field(description="The event's position in the request, from 0.")
    field: str | None
    where: dict[str, str | int | None] = Field(description="In a file: its sheet, row and column.")


class ProblemDocument(SingleProblem):
    type: str
    title: str
    status: int
    request_id: str | None
    errors: list[SingleProblem] = Field(
        description="Every problem that was found. The first is repeated above."
    )


def _single(problem: Problem, language: Language) -> SingleProblem:
    return SingleProblem(
        code=problem.code,
        detail=problem.message.say(language),
        index=problem.index,
        field=problem.field,
        where=problem.where,
    )


def problem_response(request: Request, problem: Problem) -> Response:
    language = preferred_language(request.headers.get("accept-language"))
    status = status_of(problem)
    errors.drop_frames(problem)
    document = ProblemDocument(
        **dict(_single(problem, language)),
        type=f"urn:trialbook:problem:{problem.code}",
        title=HTTPStatus(status).phrase,
        status=status,
        request_id=request_id.get(),
        errors=[_single(each, language) for each in problem.errors or [problem]],
    )
    response = Response(document.model_dump_json(), status, headers_of(problem), MEDIA_TYPE)
    # Excel needs the Basic challenge. A browser would answer it with a password box over the page.
    # On plain HTTP it sends no Sec-Fetch-Mode, so the routes that only pages use never give that challenge.
    is_browser = any(name in request.headers for name in ("cookie", "sec-fetch-mode", "x-csrf-token"))
    is_api = request.scope["path"].startswith(("/v1/", "/metrics"))
    if isinstance(problem, errors.NotSignedIn) and is_api and not is_browser:
        response.headers.append("WWW-Authenticate", 'Basic realm="Trialbook"')
    return response


async def answer_error(request: Request, error: Exception) -> Response:
    """The application's exception handler."""
    if isinstance(error, Problem):
        return problem_response(request, error)
    if isinstance(error, RequestValidationError):
        errors.drop_frames(error)
        return problem_response(request, invalid_fields(error.errors(), skip=1))
    if isinstance(error, HTTPException):
        if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            return _wrong_method(request)
        message = Text("There is nothing at this address. /docs lists the routes.")
        return problem_response(request, errors.NotFound("no_such_route", message))
    message = Text("The service failed. Its log has the cause under this request_id.")
    response = problem_response(request, errors.Bug("internal_error", message))
    # This answer passes no middleware.
    response.headers.update({"X-Request-ID": request_id.get() or "", "X-Content-Type-Options": "nosniff"})
    return response


def _wrong_method(request: Request) -> Response:
    routes = (each.original_route for each in iter_route_contexts(request.app.routes))
    here = (
        each for each in routes if isinstance(each, Route) and each.matches(request.scope)[0] != Match.NONE
    )
    allowed = ", ".join(sorted({method for route in here for method in route.methods or ()})) or "GET"
    message = Text("This address takes only {allowed}.").fill(allowed=allowed)
    response = problem_response(request, errors.WrongMethod("method_not_allowed", message))
    response.headers["Allow"] = allowed
    return response
