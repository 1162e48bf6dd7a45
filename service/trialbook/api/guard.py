"""Every route names the role that it needs, or that it is open to all. The role is checked first."""

from collections.abc import Callable, Coroutine
from functools import cached_property
from inspect import iscoroutinefunction
from typing import Annotated, Any, NamedTuple, TypeVar

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute
from starlette.datastructures import QueryParams
from starlette.types import Receive, Scope

from trialbook.api.bodies import MAX_BODY_BYTES, BoundedRequest
from trialbook.core.errors import Refusal
from trialbook.core.inputs import is_id, quoted
from trialbook.core.roles import Caller, Role
from trialbook.language import Text
from trialbook.service import Service
from trialbook.trial.stream import Trial

EndpointT = TypeVar("EndpointT", bound=Callable[..., Any])


class Needs(NamedTuple):
    role: Role | None  # None for a route that is open to all
    max_bytes: int
    takes_field_key: bool = False


def needs(
    role: Role, *, max_bytes: int = MAX_BODY_BYTES, takes_field_key: bool = False
) -> Callable[[EndpointT], EndpointT]:
    """Goes below the router's decorator. Only what a phone needs to send its entries takes a field key."""

    def mark(endpoint: EndpointT) -> EndpointT:
        endpoint.needs = Needs(role, max_bytes, takes_field_key)  # type: ignore[attr-defined]
        return endpoint

    return mark


def open_to_all(endpoint: EndpointT) -> EndpointT:
    """In place of `needs`, for a route that holds no data."""
    endpoint.needs = Needs(None, MAX_BODY_BYTES)  # type: ignore[attr-defined]
    return endpoint


class GuardedRoute(APIRoute):
    """An endpoint without `needs` or `open_to_all` fails when it is declared, so none is open by mistake.

    Where the path names a `trial`, a token that is limited to others is told that there is none.
    """

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self.needs: Needs = endpoint.needs  # type: ignore[attr-defined]
        super().__init__(path, endpoint, **options)

    def request(self, scope: Scope, receive: Receive) -> Request:
        if self.body_field:  # JSON, whatever its Content-Type: `curl -d` calls it a form
            others = [header for header in scope["headers"] if header[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json")]
        request = BoundedRequest(scope, receive)
        request.max_bytes = self.needs.max_bytes
        return request

    async def admit(self, request: Request) -> None:
        if self.needs.role is None:
            return
        authenticator = request.app.state.authenticator
        caller = request.scope["caller"] = await authenticator.caller(request, self.needs.takes_field_key)
        if (trial := request.path_params.get("trial")) is not None:
            check_sees(caller, trial)
        caller.require(self.needs.role)

    @cached_property
    def _query_names(self) -> frozenset[str]:
        """The parameters that the route's own OpenAPI description gives it."""
        [operations] = get_openapi(title=self.name, version="1", routes=[self])["paths"].values()
        parameters = (each for operation in operations.values() for each in operation.get("parameters", ()))
        return frozenset(each["name"] for each in parameters if each["in"] == "query")

    def _check_query(self, query: QueryParams) -> None:
        """A mistyped filter would give the whole trial's figures. A leading _ is left for clients that defeat caches."""
        for name in query if self.path.startswith("/v1/") else ():
            if name not in self._query_names and not name.startswith("_"):
                message = Text("There is no parameter {name} here. This route takes: {known}.")
                known = ", ".join(sorted(self._query_names)) or Text("none")
                raise Refusal(
                    "unknown_field", message.fill(name=quoted(name), known=known), field=quoted(name)
                )

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, is_async = super().get_route_handler(), iscoroutinefunction(self.endpoint)

        async def guarded(given: Request) -> Response:
            request = self.request(given.scope, given.receive)
            await self.admit(request)
            if request.scope["query_string"]:
                self._check_query(request.query_params)
            if self.body_field and await request.body():
                await request.json()  # here, since FastAPI would turn its problems into a bare 400
            if is_async:
                return await handle(request)
            async with request.app.state.threads.one_for(request):
                return await handle(request)

        return guarded


def check_sees(caller: Caller, trial: str) -> None:
    if not (is_id(trial) and caller.sees(trial)):
        raise Trial.not_found(trial)


def guarded_router(tag: str) -> APIRouter:
    return APIRouter(
        route_class=GuardedRoute, tags=[tag], generate_unique_id_function=lambda route: route.name
    )


async def caller_of(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


async def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheCaller = Annotated[Caller, Depends(caller_of)]
TheService = Annotated[Service, Depends(service_of)]
TrialId = Annotated[str, Path(description="The trial's id.", examples=["t1"])]
