"""A request id on every answer and log line, and one line for each request."""

import asyncio
import logging
import re
import secrets
import sys
import time
from collections.abc import Awaitable
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trialbook.api.bodies import header
from trialbook.core.logs import log_line, request_id

_SANE_ID = re.compile(rb"[\w.-]{1,64}")
_NO_SNIFFING = (b"x-content-type-options", b"nosniff")

logger = logging.getLogger("trialbook.request")


class Tracing:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._ids = map(f"{secrets.token_hex(4)}-{{:x}}".format, count(1))
        self._ended: list[tuple[int, dict[str, object]]] = []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        given = header(scope, b"x-request-id")
        id = given.decode() if given and _SANE_ID.fullmatch(given) else next(self._ids)
        request_id.set(id)

        def traced(message: Message) -> Awaitable[None]:
            if "status" in message:
                scope["status"] = message["status"]
                message["headers"] = [
                    *message.get("headers", ()),
                    (b"x-request-id", id.encode()),
                    _NO_SNIFFING,
                ]
            return send(message)

        scope["status"], started = 0, time.perf_counter()
        try:
            await self.app(scope, receive, traced)
        finally:
            # Polls would drown everything else. The query and headers are left out: they may hold a secret.
            level = logging.DEBUG if scope["status"] < 400 and scope["method"] == "GET" else logging.INFO
            if logger.isEnabledFor(level):
                caller = scope.get("caller")
                fields = {
                    "request_id": id,
                    "method": scope["method"],
                    "path": scope["path"],
                    "status": scope["status"],
                    "milliseconds": int((time.perf_counter() - started) * 10_000) / 10,
                    "token_id": caller and caller.token_id,
                }
                if not self._ended:
                    asyncio.get_running_loop().call_soon(self._write)
                self._ended.append((level, fields))

    def _write(self) -> None:
        """One write for all that ended in a turn of the loop. Through `logging`, a line costs a fifth of an append."""
        ended, self._ended, now = self._ended, [], datetime.now(UTC)
        lines = [log_line(now, level, logger.name, "request", fields) for level, fields in ended]
        with suppress(OSError):
            sys.stderr.write("\n".join(lines) + "\n")
