"""How a route says what its answer is made from, so that it is cached and has an ETag."""

from collections.abc import Awaitable, Callable
from functools import cache, partial, wraps
from hashlib import blake2b
from inspect import Parameter, iscoroutinefunction, signature
from typing import Any

from fastapi import Request, Response
from pydantic import TypeAdapter

from trialbook.api.answers import JSON
from trialbook.api.response_cache import Key, ResponseCache
from trialbook.api.threads import in_thread, stream_of
from trialbook.core.roles import Caller
from trialbook.service import Service
from trialbook.store import stamps
from trialbook.store.stamps import LOG, LOG_AT_VERSION, Stamp

Endpoint = Callable[..., Awaitable[Response]]

_NOT_IN_THE_KEY = (Service, Caller)  # the caller's token is part of every key


def cached(*unchanged: Stamp) -> Callable[[Callable[..., Any]], Endpoint]:
    """Goes below `needs`. The handler is called only when one of these stamps has moved, or for a new key.

    The key is the route, the token and the handler's arguments. So the handler cannot take the request:
    a dependency reads a header for it. Dependencies run for every request. Given a `version`, `LOG` means the
    log up to there. With no stamp the handler is always called, and its answer only gets an ETag.
    """
    now, of_station = stamps.of_streams(*unchanged), stamps.of_station(*unchanged)
    then = stamps.of_streams(*(LOG_AT_VERSION if each is LOG else each for each in unchanged))

    def decorate(handler: Callable[..., Any]) -> Endpoint:
        declared = signature(handler)
        if any(each.annotation in (Request, Response) for each in declared.parameters.values()):
            raise TypeError(f"{handler.__name__} is cached, so it can take neither request nor response")

        @wraps(handler)
        async def endpoint(request: Request, **values: Any) -> Response:
            state, route = request.app.state, request.scope["route"]
            responses: ResponseCache = state.responses

            async def compute() -> Response:
                if iscoroutinefunction(handler):
                    return _response(route.response_model, await handler(**values))
                return await in_thread(request, lambda: _response(route.response_model, handler(**values)))

            takes_gzip = "gzip" in request.headers.get("accept-encoding", "")
            key = Key(route.path, request.scope["caller"].token_id, _arguments(values), takes_gzip)
            if_none_match = ",".join(request.headers.getlist("if-none-match"))
            if not unchanged:
                return await responses.uncached(key, if_none_match, await compute())
            stream, version = stream_of(request), values.get("version") or 0
            query = of_station if not stream else then if version else now
            stamp = partial(state.reads.get, query, stream, version)
            return await responses.answer(key, if_none_match, stamp, compute)

        added = Parameter("request", Parameter.KEYWORD_ONLY, annotation=Request)
        del endpoint.__wrapped__
        vars(endpoint).update(
            __signature__=declared.replace(parameters=[*declared.parameters.values(), added]),
            stamps=unchanged,
        )
        return endpoint

    return decorate


def _arguments(values: dict[str, Any]) -> str:
    """An argument with a `cache_key` is known by that."""
    keys = [getattr(each, "cache_key", each) for each in values.values() if type(each) not in _NOT_IN_THE_KEY]
    return blake2b(ascii(keys).encode(), digest_size=16).hexdigest()


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def _response(model: Any, result: object) -> Response:
    """As the framework would write a handler's result."""
    if isinstance(result, Response):
        return result
    adapter = _adapter(model)
    return Response(adapter.dump_json(adapter.validate_python(result), by_alias=True), media_type=JSON)
