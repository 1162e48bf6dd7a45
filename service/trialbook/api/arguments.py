"""A handler's arguments, in a few microseconds. The framework's general way costs more than a whole poll."""

from collections.abc import Awaitable, Callable, Iterator
from dataclasses import fields
from functools import lru_cache, partial
from inspect import iscoroutinefunction
from typing import Any

from fastapi import Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.dependencies.utils import request_params_to_args
from starlette.datastructures import QueryParams
from starlette.types import Scope

from trialbook.core.errors import Refusal

Values = dict[str, Any]
Call = Callable[[Request], Awaitable[Response]]

_LONGEST_REMEMBERED = 300
_KNOWN = {
    "call",
    "name",
    "path",
    "scope",
    "use_cache",
    "dependencies",
    "path_params",
    "query_params",
    "request_param_name",
}


class Arguments:
    """Calls every dependency for every request, as the framework does. Only validated parameters are remembered.

    It knows path and query parameters, the request, and dependencies that are coroutines and take only such.
    """

    def __init__(self, handler: Dependant, check_query: Callable[[QueryParams], None]) -> None:
        self._check_query = check_query
        self._handler, self._dependencies = handler, list(handler.dependencies)
        self._dependants = list({each.call: each for each in _in_order(handler)}.values())
        self._knows_all = all(map(_is_simple, _in_order(handler)))
        self._steps: list[tuple[Any, str | None, list[tuple[str, Callable[..., Awaitable[Any]]]]]] = [
            (
                each.call,
                each.request_param_name,
                [(sub.name, sub.call) for sub in each.dependencies if sub.name and sub.call],
            )
            for each in self._dependants
        ]

    def call_for(self, scope: Scope) -> Call | None:
        """What calls the dependencies and the handler. None if the request is one for the framework."""
        if not (self._knows_all and self._dependencies == self._handler.dependencies):
            return None
        query = scope["query_string"]
        if query.startswith(b"_") or b"&_" in query:
            query = b"&".join([part for part in query.split(b"&") if not part.startswith(b"_")])
        validated = _validated if len(query) + len(scope["path"]) > _LONGEST_REMEMBERED else _remembered
        in_path, in_query = validated(self, tuple(scope["path_params"].items())), validated(self, query)
        return None if in_path is None or in_query is None else partial(self._call, in_path, in_query)

    async def _call(self, in_path: list[Values], in_query: list[Values], request: Request) -> Response:
        results: dict[object, Any] = {}
        for (call, request_name, needed), path, given in zip(self._steps, in_path, in_query, strict=True):
            values = {**path, **given}
            if request_name:
                values[request_name] = request
            for name, dependency in needed:
                values[name] = results[dependency]
            results[call] = await call(**values)
        response: Response = results[self._handler.call]
        return response

    def validated(self, sent: bytes | tuple[tuple[str, str], ...]) -> list[Values] | None:
        """For each step, its values from a query or from a path. None if one is not valid."""
        if isinstance(sent, bytes):
            try:
                self._check_query(query := QueryParams(sent))
            except Refusal:  # which is for a caller who has been admitted
                return None
            found = [request_params_to_args(each.query_params, query) for each in self._dependants]
        else:
            found = [request_params_to_args(each.path_params, dict(sent)) for each in self._dependants]
        return None if any(errors for _, errors in found) else [values for values, _ in found]


_validated = Arguments.validated
_remembered = lru_cache(8192)(_validated)


def _in_order(dependant: Dependant) -> Iterator[Dependant]:
    for each in dependant.dependencies:
        yield from _in_order(each)
    yield dependant


def _is_simple(dependant: Dependant) -> bool:
    """Whatever else it asks of the framework, now or in a later version, is left to the framework."""
    asked = {each.name for each in fields(dependant) if getattr(dependant, each.name)}
    is_per_request = dependant.use_cache and dependant.scope != "lifespan"
    return asked <= _KNOWN and is_per_request and iscoroutinefunction(dependant.call)
