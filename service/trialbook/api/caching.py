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
from trialbook.store.shared_reads import RowQuery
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
            model = request.scope["route"].response_model

            async def compute() -> Response:
                if iscoroutinefunction(handler):
                    return _response(model, await handler(**values))
                return await in_thread(request, lambda: _response(model, handler(**values)))

            query = of_station if not stream_of(request) else then if values.get("version") else now
            return await cached_answer(request, values, query if unchanged else None, compute)

        added = Parameter("request", Parameter.KEYWORD_ONLY, annotation=Request)
        del endpoint.__wrapped__
        vars(endpoint).update(
            __signature__=declared.replace(parameters=[*declared.parameters.values(), added]),
            stamps=unchanged,
        )
        return endpoint

    return decorate


async def cached_answer(
    request: Request,
    arguments: dict[str, Any],
    query: RowQuery[bytes] | None,
    compute: Callable[[], Awaitable[Response]],
) -> Response:
    """`query` reads the stamps. An argument with a `cache_key` is known by that."""
    state, headers = request.app.state, request.headers
    responses: ResponseCache = state.responses
    given = {
        name: getattr(value, "cache_key", value)
        for name, value in arguments.items()
        if value is not None and type(value) not in _NOT_IN_THE_KEY
    }
    key = Key(
        request.scope["route"].path,
        request.scope["caller"].token_id,
        blake2b(ascii(given).encode(), digest_size=16).hexdigest(),
        "gzip" in headers.get("accept-encoding", ""),
    )
    if_none_match = ",".join(headers.getlist("if-none-match"))
    if query is None:
        return await responses.uncached(key, if_none_match, await compute())
    stamp = partial(state.reads.get, query, stream_of(request), arguments.get("version") or 0)
    return await responses.answer(key, if_none_match, stamp, compute)


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def _response(model: Any, result: object) -> Response:
    """As the framework would write a handler's result."""
    if isinstance(result, Response):
        return result
    adapter = _adapter(model)
    return Response(adapter.dump_json(adapter.validate_python(result), by_alias=True), media_type=JSON)
