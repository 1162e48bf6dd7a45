"""A request id on every answer and log line, and one line for each request."""

import asyncio
import logging
import re
import secrets
import sys
import time
from contextlib import suppress
from itertools import count

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trialbook.core import pacing
from trialbook.core.logs import log_line, request_id

_SANE_ID = re.compile(rb"[\w.-]{1,64}")

logger = logging.getLogger("trialbook.request")


class Tracing:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._ids = map(f"{secrets.token_hex(4)}-{{:x}}".format, count(1))
        self._lines: list[str] = []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        given = next((value for name, value in scope["headers"] if name == b"x-request-id"), b"")
        id = given.decode() if given and _SANE_ID.fullmatch(given) else next(self._ids)
        request_id.set(id)
        started, status = time.perf_counter(), 0

        async def traced(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = ((b"x-request-id", id.encode()), (b"x-content-type-options", b"nosniff"))
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        pacing.requests.begin(traced)
        try:
            await self.app(scope, receive, traced)
        finally:
            pacing.requests.end(traced)
            # Polls would drown everything else. The query and headers are left out: they may hold a secret.
            level = logging.DEBUG if status < 400 and scope["method"] == "GET" else logging.INFO
            if logger.isEnabledFor(level):
                caller = scope.get("caller")
                line = log_line(
                    level,
                    logger.name,
                    "request",
                    method=scope["method"],
                    path=scope["path"],
                    status=status,
                    milliseconds=round((time.perf_counter() - started) * 1000, 1),
                    token_id=caller and caller.token_id,
                )
                if not self._lines:
                    asyncio.get_running_loop().call_soon(self._write)
                self._lines.append(line + "\n")

    def _write(self) -> None:
        """One write for all that ended in a turn of the loop. Through `logging`, a line costs a fifth of an append."""
        lines, self._lines = self._lines, []
        with suppress(OSError):
            sys.stderr.write("".join(lines))
