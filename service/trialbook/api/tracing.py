"""A request id on every answer and log line, and one line for each request."""

import logging
import random
import re
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trialbook.core.logs import request_id

_SANE_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_NO_SNIFFING = (b"x-content-type-options", b"nosniff")

logger = logging.getLogger("trialbook.request")


class TracingMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        given = Headers(raw=scope["headers"]).get("x-request-id", "")
        request_id.set(id := given if _SANE_ID.fullmatch(given) else f"{random.getrandbits(64):016x}")
        status, started = 500, time.perf_counter()

        async def traced(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", id.encode()), _NO_SNIFFING]
            await send(message)

        try:
            await self.app(scope, receive, traced)
        finally:
            # Polls would drown everything else. The query and headers are left out: they may hold a secret.
            level = logging.DEBUG if status < 400 and scope["method"] == "GET" else logging.INFO
            if logger.isEnabledFor(level):
                caller = scope.get("caller")
                fields = {
                    "method": scope["method"],
                    "path": scope["path"],
                    "status": status,
                    "milliseconds": round((time.perf_counter() - started) * 1000, 1),
                    "token_id": caller and caller.token_id,
                }
                logger.log(level, "request", extra={"fields": fields})
